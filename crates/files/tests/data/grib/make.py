"""Writes this folder with ecCodes: the wind of `../make.py` in many forms of GRIB.

Run it in this folder. Slice k of a variable holds k + 1 times the wind.
"""

from pathlib import Path
from typing import Any

import eccodes
import numpy as np
import pyproj

Keys = dict[str, Any]


def box(north: float, south: float, west: float, east: float) -> Keys:
    """The first and the last point."""
    return {
        "latitudeOfFirstGridPointInDegrees": north,
        "latitudeOfLastGridPointInDegrees": south,
        "longitudeOfFirstGridPointInDegrees": west,
        "longitudeOfLastGridPointInDegrees": east,
    }


def regular(rows: int, columns: int, *corners: float) -> Keys:
    north, south, west, east = corners
    return box(*corners) | {
        "Nj": rows,
        "Ni": columns,
        "iDirectionIncrementInDegrees": abs(east - west) / (columns - 1),
        "jDirectionIncrementInDegrees": abs(north - south) / (rows - 1),
    }


GLOBE = regular(7, 8, 90, -90, 0, 315)
RINGS = np.degrees(np.arcsin(-np.polynomial.legendre.leggauss(8)[0]))
OCTAHEDRAL = np.array([20, 24, 28, 32, 32, 28, 24, 20])


def message(sample: str, keys: Keys, name: str, factor: int = 1, **options: Any) -> bytes:
    """The options are the `positions` of the values, the `angle` from east to the first
    component, a `hole`, and keys to set at the end."""
    handle = eccodes.codes_grib_new_from_samples(sample)
    for key, value in (keys | {"shortName": name}).items():
        (eccodes.codes_set_array if key == "pl" else eccodes.codes_set)(handle, key, value)
    lat, lon = options.pop("positions", None) or np.meshgrid(
        np.linspace(90, -90, 7), np.arange(8) * 45.0, indexing="ij"
    )
    p, q = np.radians(lat).ravel(), np.radians(lon).ravel()
    u = np.cos(p) + 0.5 * np.cos(p) * np.sin(p) * np.sin(2 * q) + 0.3 * np.cos(q)
    v = 0.5 * np.cos(p) * np.cos(2 * q) - 0.3 * np.sin(p) * np.sin(q)
    angle = np.ravel(options.pop("angle", 0.0))
    u, v = u * np.cos(angle) + v * np.sin(angle), v * np.cos(angle) - u * np.sin(angle)
    values = factor * (v if "v" in name else u)
    if options.pop("hole", False):
        eccodes.codes_set(handle, "bitmapPresent", 1)
        values[10:13] = eccodes.codes_get(handle, "missingValue")
    eccodes.codes_set(handle, "bitsPerValue", options.pop("bits", 20))
    eccodes.codes_set_values(handle, values)
    for key, value in options.items():
        eccodes.codes_set(handle, key, value)
    return bytes(eccodes.codes_get_message(handle))


def save(name: str, messages: list[bytes]) -> None:
    Path(f"{name}.grib").write_bytes(b"".join(messages))


def wind(name: str, sample: str, keys: Keys = GLOBE, **options: Any) -> None:
    """Two days, the later one first."""
    keys = keys | {"level": 850, "dataTime": 600}
    dated = [(keys | {"dataDate": 20240228 + k}, k + 1) for k in (1, 0)]
    save(name, [message(sample, keys, c, k, **options) for keys, k in dated for c in "uv"])


def mesh(lats: Any, lons: Any) -> list[Any]:
    return list(np.meshgrid(lats, lons, indexing="ij"))


def reduced(rings: slice, west: float = 0, east: float = 360) -> list[Any]:
    circles = [np.arange(-n, n) * 360 / n for n in OCTAHEDRAL[rings]]
    rows = [lons[(lons >= west) & (lons <= east)] for lons in circles]
    return [np.repeat(RINGS[rings], [len(row) for row in rows]), np.concatenate(rows)]


def grids(edition: int) -> None:
    ll, gg = f"regular_ll_pl_grib{edition}", f"regular_gg_pl_grib{edition}"
    thin = f"reduced_gg_pl_32_grib{edition}"
    lats, lons = np.linspace(90, -90, 7), np.arange(8) * 45.0
    wind(f"winds/simple{edition}", ll, GLOBE | {"decimalScaleFactor": 6})
    wind(f"holes{edition}", ll, hole=True)
    keys = regular(7, 8, -90, 90, 315, 0)
    keys |= {"iScansNegatively": 1, "jScansPositively": 1, "jPointsAreConsecutive": 1}
    wind(f"winds/backwards{edition}", ll, keys, positions=[x.T for x in mesh(-lats, lons[::-1])])
    where = mesh(np.linspace(60, 30, 7), np.linspace(-20, 15, 8))
    wind(f"winds/region{edition}", ll, regular(7, 8, 60, 30, -20, 15), positions=where)
    keys = box(RINGS[0], RINGS[-1], 0, 360 - 360 / 7) | {"N": 4, "Nj": 8, "Ni": 7}
    keys |= {"iDirectionIncrementInDegrees": 360 / 7}
    wind(f"winds/gaussian{edition}", gg, keys, positions=mesh(RINGS, np.arange(7) * 360 / 7))
    keys = {"N": 4, "Nj": 8, "pl": OCTAHEDRAL} | box(RINGS[0], RINGS[-1], 0, 348.75)
    wind(f"winds/octahedral{edition}", thin, keys, positions=reduced(slice(8), 0, 359))
    keys = {"N": 4, "Nj": 4, "pl": OCTAHEDRAL[1:5]} | box(RINGS[1], RINGS[4], -45, 100)
    wind(f"winds/reduced_region{edition}", thin, keys, positions=reduced(slice(1, 5), -45, 100))


def on_map(name: str, edition: int, keys: Keys, proj: str, first: list[float], step: float) -> None:
    """A grid of 7 by 8 points from `first` on, whose positions and directions are PROJ's."""
    crs, keys = pyproj.CRS(proj), dict(keys)
    flags = 64 * keys.pop("earthIsOblate", 0)
    inverse = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform
    if "ob_tran" in proj:
        inverse = pyproj.Transformer.from_crs(crs, "+proj=longlat +R=1", always_xy=True).transform
    else:
        first = list(pyproj.Proj(crs)(*first))
    signs = 2 * keys["jScansPositively"] - 1, 1 - 2 * keys.get("iScansNegatively", 0)
    y, x = mesh(
        first[1] + signs[0] * step * np.arange(7), first[0] + signs[1] * step * np.arange(8)
    )
    (lon, lat), (a, b), (c, d) = (inverse(x + k * 1e-4 * step, y) for k in (0, 1, -1))
    angle = np.arctan2(b - d, ((a - c + 180) % 360 - 180) * np.cos(np.radians(lat)))
    options = {"positions": [lat, lon], "angle": angle * keys["uvRelativeToGrid"]}
    # ecCodes does not name this flag in every template.
    keys["resolutionAndComponentFlags"] = 8 * keys.pop("uvRelativeToGrid") + flags
    wind(f"maps/{name}{edition}", f"GRIB{edition}", keys, **options)


def maps(edition: int) -> None:
    def grid(kind: str, lon: float, lat: float, **more: float) -> Keys:
        size = ("Di", "Dj") if kind == "mercator" else ("Dx", "Dy")
        keys = {"gridType": kind, "Ni": 8, "Nj": 7, "jScansPositively": 1, "uvRelativeToGrid": 1}
        keys |= {
            "latitudeOfFirstGridPointInDegrees": lat,
            "longitudeOfFirstGridPointInDegrees": lon,
        }
        return keys | {f"{name}InMetres": 5e4 for name in size} | more

    sphere = "+R=6367470"
    keys = grid("lambert", 230, 30, LoVInDegrees=265, Latin1InDegrees=25, Latin2InDegrees=25)
    proj = f"+proj=lcc +lon_0=265 +lat_1=25 +lat_2=25 {sphere}"
    on_map("lambert", edition, keys, proj, [230, 30], 5e4)
    keys = grid("lambert", 150, -20, LoVInDegrees=135, Latin1InDegrees=-10, Latin2InDegrees=-40)
    keys |= {"jScansPositively": 0, "iScansNegatively": 1}
    keys |= {"earthIsOblate": 1} if edition == 1 else {"shapeOfTheEarth": 2}
    proj = "+proj=lcc +lon_0=135 +lat_1=-10 +lat_2=-40 +a=6378160 +b=6356775"
    on_map("southern_secant", edition, keys, proj, [150, -20], 5e4)
    for name, sign, lon in ("arctic", 1, 210), ("antarctic", -1, 120):
        keys = grid("polar_stereographic", lon, 88 * sign, orientationOfTheGridInDegrees=250)
        keys |= {"projectionCentreFlag": 64 - 64 * sign}
        keys |= {"LaDInDegrees": 60 * sign} if edition == 2 else {}
        proj = f"+proj=stere +lat_0={90 * sign} +lat_ts={60 * sign} +lon_0=250 {sphere}"
        on_map(name, edition, keys, proj, [lon, 88 * sign], 5e4)
    keys = grid("mercator", 178, 15, LaDInDegrees=20)
    on_map("mercator", edition, keys, f"+proj=merc +lon_0=180 +lat_ts=20 {sphere}", [178, 15], 5e4)
    proj = "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +lon_0=10 +R=1"
    for name, flag in ("rotated", 1), ("rotated_eastward", 0):
        keys = {"gridType": "rotated_ll", "jScansPositively": 1} | regular(7, 8, -10, 20, -15, 20)
        keys |= {"latitudeOfSouthernPoleInDegrees": -40, "longitudeOfSouthernPoleInDegrees": 10}
        on_map(name, edition, keys | {"uvRelativeToGrid": flag}, proj, [-15, -10], 5)


def sections(whole: bytes) -> dict[int, bytes]:
    found, start = {}, 16
    while start < len(whole) - 4:
        end = start + int.from_bytes(whole[start : start + 4])
        found[whole[start + 4]], start = whole[start:end], end
    return found


def joined(first: bytes, second: bytes) -> bytes:
    """One message of two fields, of which the second refers to the bitmap of the first."""
    more = sections(second)
    body = first[16:-4] + more[4] + more[5] + bytes([0, 0, 0, 6, 6, 254]) + more[7] + b"7777"
    return first[:8] + (16 + len(body)).to_bytes(8) + body


def pair(edition: int, keys: Keys, factor: int = 1, first: int = 0, **options: Any) -> list[bytes]:
    """u and v with further keys. In a local table they have the number `first` and the next."""
    if edition == 1 and keys.get("centre", 98) != 98 and not first:
        keys, first = keys | {"table2Version": 2}, 33
    sample, numbers = f"regular_ll_pl_grib{edition}", [first, first + 1]
    last = [keys | ({"indicatorOfParameter": number} if first else {}) for number in numbers]
    return [
        message(sample, GLOBE, c, factor, **options, **more)
        for c, more in zip("uv", last, strict=True)
    ]


def of_ncep(product: int, factor: int = 1) -> list[bytes]:
    """A pair with NCEP's extension for ensembles, which ecCodes reads but does not write."""
    messages = []
    for whole in pair(1, {"centre": 7}, factor):
        section = (45).to_bytes(3) + whole[11:36] + bytes(12) + bytes([1, 5, 1, product, 255])
        messages.append(b"GRIB" + (len(whole) + 17).to_bytes(3) + b"\1" + section + whole[36:])
        handle = eccodes.codes_new_from_message(messages[-1])
        assert eccodes.codes_get(handle, "productIdentifier") == product
    return messages


def statistics() -> None:
    """Pairs of messages that are a wind, and pairs that are not."""

    def ranges(centre: int, *codes: int) -> list[Any]:
        return [(1, {"centre": centre, "timeRangeIndicator": c, "P1": 6, "P2": 6}) for c in codes]

    def types(edition: int, names: str) -> list[Any]:
        return [(edition, {"setLocalDefinition": 1, "marsType": name}) for name in names.split()]

    def processed(centre: int, *codes: int) -> list[Any]:
        keys = {"centre": centre, "productDefinitionTemplateNumber": 8}
        return [(2, keys | {"typeOfStatisticalProcessing": code}) for code in codes]

    def derived(*codes: int) -> list[Any]:
        return [(2, {"productDefinitionTemplateNumber": 2, "derivedForecast": c}) for c in codes]

    means = ranges(98, 7, 51, 115, 124, 128, 130, 133) + ranges(34, 128) + ranges(78, 13)
    means += ranges(7, 131, 132) + types(1, "fcmean taem wem cm") + types(2, "fcmean")
    means += processed(7, 192, 193, 205) + derived(1, 6)
    save("means", [m for edition, keys in means for m in pair(edition, keys)] + of_ncep(2))
    others = ranges(98, 2, 119, 131) + ranges(34, 131, 132) + ranges(7, 124, 128, 135)
    others += types(1, "fcstdev taes ses wes cs ea ef fcmax efi ep") + types(2, "fcstdev ea")
    others += processed(7, 6, 195, 202) + processed(98, 193) + derived(2, 4)
    messages = [m for edition, keys in others for m in pair(edition, keys, 2)] + of_ncep(11, 2)
    # A mean of maxima.
    for whole in pair(2, processed(98, 0)[0][1] | {"numberOfTimeRanges": 2}, 2):
        handle = eccodes.codes_new_from_message(whole)
        eccodes.codes_set_array(handle, "typeOfStatisticalProcessing", [0, 2])
        messages.append(bytes(eccodes.codes_get_message(handle)))
    save("not_winds", messages)
    tables = [(233, 253, 33), (7, 131, 33), (46, 254, 33), (46, 254, 130), (82, 130, 33)]
    tables += [(86, 203, 23), (98, 160, 131), (98, 170, 131), (98, 180, 165), (98, 190, 131)]
    local = [pair(1, {"centre": c, "table2Version": table}, 1, first) for c, table, first in tables]
    save("local_tables", [m for both in local for m in both])


def ensembles() -> None:
    """Five members that start a day apart, each with two steps; or with the same two end times."""
    for name, shortening in ("lagged", 0), ("lagged_to_one_end", 24):
        messages = []
        for k, (member, step) in enumerate(np.ndindex(5, 2)):
            keys = {"localDefinitionNumber": 12, "number": member, "dataDate": 20210801 + member}
            messages += pair(1, keys | {"step": 200 + step - shortening * member}, k + 1)
        save(name, messages[::-1])


def staggered() -> None:
    ll, lats, lons = "regular_ll_pl_grib2", np.linspace(75, -75, 6), np.arange(8) * 45.0
    where = mesh(np.linspace(90, -90, 7), lons + 22.5)
    grids = [(regular(7, 8, 90, -90, 22.5, 337.5), where)]
    grids += [(regular(6, 8, 75, -75, 0, 315), mesh(lats, lons))]
    fields = [(k, height + "uv"[k], 3 if height else 1) for height in ("", "10") for k in (0, 1)]
    save("staggered", [message(ll, grids[k][0], c, n, positions=grids[k][1]) for k, c, n in fields])


def compressions() -> None:
    """Rough integers: as u in simple packing, and as v compressed in one way on each level."""
    random, keys = np.random.default_rng(0), regular(20, 45, 90, -90, 0, 352)
    ways: list[tuple[int, Keys]] = [
        (bits, {"packingType": "grid_ccsds", "ccsdsBlockSize": block, "ccsdsRsi": interval} | more)
        for bits, block, interval, more in [
            (16, 32, 128, {}),
            (8, 8, 100, {}),
            (12, 16, 3, {}),
            (24, 64, 1, {}),
            (30, 8, 70, {}),
            (2, 8, 5, {"ccsdsFlags": 30}),
            (4, 8, 5, {"ccsdsFlags": 30}),
            (8, 8, 7, {"ccsdsFlags": 6}),
            (16, 8, 7, {"ccsdsFlags": 15}),
        ]
    ]
    differences = {"packingType": "grid_complex_spatial_differencing"}
    ways += [(16, {"packingType": "grid_complex"})]
    ways += [(16, differences | {"orderOfSpatialDifferencing": order}) for order in (1, 2)]
    ways += [(bits, way | {"holes": True}) for bits, way in ways[-3:]]
    messages = []
    for level, (bits, way) in enumerate(ways):
        most = 2**bits - 1
        # White noise, a walk, rare small steps, values at both ends of the range, and a long run.
        stretches = [
            random.integers(0, most, 70),
            most // 2 + random.integers(-20, 21, 100).cumsum(),
            most // 2 + (random.random(130) < 0.08).cumsum(),
            random.choice([0, 1, most - 1, most], 40),
            np.zeros(560),
        ]
        values = np.clip(np.concatenate(stretches), 0, most)
        values[-30] = most
        way, holes = dict(way), np.r_[0, 2, 75:80, 300:500, 899] if "holes" in way else []
        values[holes] = -1
        way.pop("holes", None)
        for name, packing in ("u", {"bitmapPresent": int(len(holes) > 0)}), ("v", way):
            handle = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
            named = {"shortName": name, "level": level + 1, "missingValue": -1}
            for key, value in (keys | named | packing | {"bitsPerValue": bits}).items():
                eccodes.codes_set(handle, key, value)
            eccodes.codes_set_values(handle, values)
            assert (eccodes.codes_get_values(handle) == values).all(), (bits, way)
            messages.append(bytes(eccodes.codes_get_message(handle)))
    save("compressions", messages)


def main() -> None:
    ll = "regular_ll_pl_grib2"
    grids(1)
    grids(2)
    maps(1)
    maps(2)
    statistics()
    ensembles()
    staggered()
    compressions()
    for packing in "complex", "complex_spatial_differencing", "ccsds", "jpeg", "ieee":
        wind(f"winds/{packing}", ll, packingType=f"grid_{packing}")
    # ecCodes writes no PNG image that is larger than the plain values.
    where = mesh(np.linspace(90, -90, 13), np.arange(24) * 15.0)
    keys = regular(13, 24, 90, -90, 0, 345)
    wind("winds/png", ll, keys, positions=where, packingType="grid_png")
    lat, lon = mesh(np.linspace(90, -90, 7), np.arange(8) * 45.0)
    lon[1::2] = lon[1::2, ::-1]
    wind("winds/alternating", ll, positions=[lat, lon], alternativeRowScanning=1)
    days = [(GLOBE | {"dataDate": 20240228 + k}, k + 1) for k in (0, 1)]
    pairs = [[message(ll, keys, c, k, hole=True) for c in "uv"] for keys, k in days]
    save("two_fields", [joined(*pair) for pair in pairs])

    # Two steps, members and levels, less the last v; then other kinds of level, and a spectrum.
    for edition in 1, 2:
        sample, messages = f"regular_ll_pl_grib{edition}", []
        ensemble = {"productDefinitionTemplateNumber": 1} if edition == 2 else {}
        for k, (step, member, level) in enumerate(np.ndindex(2, 2, 2)):
            keys = GLOBE | ensemble | {"dataDate": 20240229, "dataTime": 600, "step": 6 * step}
            keys |= {"numberOfForecastsInEnsemble": 2, "number": member, "level": [500, 850][level]}
            messages += [message(sample, keys, c, k + 1) for c in ("uv" if k < 7 else "u")]
        for name, factor in ("10u", 1), ("10v", 1), ("100u", 3), ("100v", 3):
            messages.append(message(f"regular_ll_sfc_grib{edition}", GLOBE, name, factor))
        messages += [message(sample, GLOBE | {"typeOfLevel": "hybrid"}, c, 5) for c in "uv"]
        save(f"forecast{edition}", messages)
    spectral = eccodes.codes_grib_new_from_samples("sh_pl_grib2")
    eccodes.codes_set(spectral, "shortName", "vo")
    for key in "JKM":
        eccodes.codes_set(spectral, key, 20)
    eccodes.codes_set_values(spectral, np.ones(21 * 22))
    save("spectral", [eccodes.codes_get_message(spectral)])
    twisted = GLOBE | {"angleOfRotationInDegrees": 30}
    save("twisted", [message("rotated_ll_pl_grib2", twisted, c) for c in "uv"])


if __name__ == "__main__":
    main()
