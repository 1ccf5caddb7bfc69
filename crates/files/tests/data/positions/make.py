"""Writes the wind of `../make.py` on the grids of models, with each model's names and attributes.

Run it in this folder. The HEALPix centres are ducc0's, and the rotations SciPy's.
"""

import ducc0
import numpy as np
import xarray as xr
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

NORTH, EAST = {"units": "degrees_north"}, {"units": "degrees_east"}
X, Y = ({"standard_name": f"sea_water_{axis}_velocity"} for axis in "xy")
SIDES = "Zonal", "Meridional"
LAT, LON = np.linspace(-90, 90, 7), np.arange(8) * 45.0


def wind(lat, lon):
    p, q = np.radians(lat), np.radians(lon)
    u = np.cos(p) + 0.5 * np.cos(p) * np.sin(p) * np.sin(2 * q) + 0.3 * np.cos(q)
    return u, 0.5 * np.cos(p) * np.cos(2 * q) - 0.3 * np.sin(p) * np.sin(q)


def mesh(lat=LAT, lon=LON):
    return np.meshgrid(lat, lon, indexing="ij")


def frame(lat, lon):
    """Up, east and north."""
    p, q = np.radians(lat), np.radians(lon)
    up = np.stack([np.cos(p) * np.cos(q), np.cos(p) * np.sin(q), np.sin(p)], -1)
    east = np.stack([-np.sin(q), np.cos(q), 0 * q], -1)
    return up, east, np.cross(up, east)


def degrees(points):
    x, y, z = np.moveaxis(points, -1, 0)
    return np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])


def rotated(pole_lat, pole_lon, twist=0.0, shift=0.0, lats=LAT, lons=LON):
    """Latitude, longitude, the wind along x and y, and the angle from east to x."""
    turn = Rotation.from_euler("ZYZ", [pole_lon, 90 - pole_lat, 180 - twist], degrees=True)
    up, x, y = (a @ turn.as_matrix().T for a in frame(*mesh(lats, lons + shift)))
    lat, lon = degrees(up)
    (_, east, north), (u, v) = frame(lat, lon), wind(lat, lon)
    vector = u[..., None] * east + v[..., None] * north
    angle = np.arctan2((x * north).sum(-1), (x * east).sum(-1))
    return lat, lon, (vector * x).sum(-1), (vector * y).sum(-1), angle


def save(name, axes, **variables):
    """A variable is its values on `axes`, those and its attributes, or as xarray takes it."""
    full = {k: v if isinstance(v, tuple) else (v, {}) for k, v in variables.items()}
    data = xr.Dataset({k: v if len(v) == 3 else (axes, *v) for k, v in full.items()})
    data.to_netcdf(f"{name}.nc", format="NETCDF3_CLASSIC")


def curved_grids():
    lat, lon, x, y, angle = rotated(55, 20)
    where, (u, v) = {"lat": lat, "lon": lon}, wind(lat, lon)
    save("ocean", ("j", "i"), uo=(x, X), vo=(y, Y), **where)
    save("ocean_x_first", ("i", "j"), uo=(x.T, X), vo=(y.T, Y), lat=lat.T, lon=lon.T)
    flipped = {"uo": (x[::-1], X), "vo": (y[::-1], Y), "lat": lat[::-1], "lon": lon[::-1]}
    save("ocean_falling_y", ("y", "x"), y=("y", LAT[::-1], {}), **flipped)
    save("ocean_left_handed", ("j", "i"), **flipped)
    save("ocean_mirrored", ("j", "i"), **flipped | {"vo": (-y[::-1], Y)})
    both = {"uo": (np.flip(x), X), "vo": (np.flip(y), Y), "lat": np.flip(lat), "lon": np.flip(lon)}
    save("ocean_both_falling", ("y", "x"), y=("y", LAT[::-1], {}), x=("x", LON[::-1], {}), **both)
    against = {"uo": (-np.flip(x), X), "vo": (-np.flip(y), Y)}
    save("ocean_upside_down", ("j", "i"), **both | against)
    nominal = {
        "yh": ("yh", LAT, NORTH | {"long_name": "nominal latitude"}),
        "xh": ("xh", LON, EAST),
    }
    save("mom6", ("yh", "xh"), uo=(x, X), vo=(y, Y), **nominal)
    listed = {"coordinates": "geolon geolat"}
    save("mom5", ("yh", "xh"), u=(x, X | listed), v=(y, Y | listed), **nominal)
    save("mom_grid", ("yh", "xh"), geolat=lat, geolon=lon, **nominal)
    zonal, meridional = ({"long_name": f"{s} Velocity", "units": "cm/s"} for s in SIDES)
    save("long_names", ("j", "i"), urot=(u, zonal), vrot=(v, meridional), **where)
    save("one_long_name", ("j", "i"), urot=(u, zonal), **where)
    save("never_filled", ("j", "i"), u=u, v=v, lat=0 * lat, lon=0 * lon)
    save("unsaid_along_grid", ("j", "i"), u=x, v=y, **where)
    save("unsaid_eastward", ("j", "i"), u=u, v=v, **where)
    save("eastward", ("j", "i"), u=(u, {"standard_name": "eastward_wind"}), v=v, **where)
    tracers = dict(zip(["lat", "lon"], rotated(55, 20, shift=10), strict=False))
    pop = {"coordinates": "ULONG ULAT", "long_name": "Velocity in grid-x direction"}
    own = {"ULAT": lat, "ULONG": lon, "ANGLE": (angle, {"units": "radians"})}
    flat = {k: a.ravel() for k, a in tracers.items()}
    flat |= {k: (a[0].ravel(), a[1]) if k == "ANGLE" else a.ravel() for k, a in own.items()}
    at_u = {"coordinates": pop["coordinates"]}
    save("angle_of_a_list", "n", UVEL=(x.ravel(), pop), VVEL=(y.ravel(), at_u), **flat)
    at_tracers = {"coordinates": "lon lat"}
    save("curved_staggered", ("j", "i"), UVEL=(x, pop), VVEL=(y, at_tracers), **own, **tracers)

    axes = ("Time", "south_north", "west_east")
    names = ["XLAT", "XLONG", "U10", "V10", "COSALPHA", "SINALPHA"]
    for name, poles in ("wrf", [55, 55]), ("wrf_moving", [55, 40]):
        times = [
            (*parts[:4], np.cos(parts[4]), np.sin(parts[4]))
            for parts in (rotated(pole, 20) for pole in poles)
        ]
        save(name, axes, **dict(zip(names, np.stack(times, 1), strict=True)))

    *_, x, y, _ = rotated(39.25, -162, twist=30)
    pole = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 39.25,
        "grid_north_pole_longitude": -162.0,
        "north_pole_grid_longitude": 30.0,
    }
    mapped = {"grid_mapping": "pole"}
    along = {"u": (x, mapped | {"standard_name": "grid_eastward_wind"}), "v": (y, mapped)}
    for name, lat, lon in ("rotated_pole", "rlat", "rlon"), ("rotated_as_lat_lon", "lat", "lon"):
        axes = {lat: (lat, LAT, {}), lon: (lon, LON, {})}
        save(name, (lat, lon), pole=((), np.bytes_(""), pole), **along, **axes)


def c_grids():
    """Cells of 0.1°, with each model's numbering of their faces."""
    centres, faces = 20 + 0.1 * np.arange(9), 19.95 + 0.1 * np.arange(10)

    def curved(letter, axes, lats, lons, attributes):
        lat, lon, x, y, _ = rotated(55, 20, lats=lats, lons=lons)
        listed = attributes | {"coordinates": f"lon_{letter} lat_{letter}"}
        where = {f"lat_{letter}": (axes, lat, {}), f"lon_{letter}": (axes, lon, {})}
        return where | {letter: (axes, x if letter == "u" else y, listed)}

    u = curved("u", ("y", "x_stag"), centres, faces, {})
    save("c_outer_faces", (), **u, **curved("v", ("y_stag", "x"), faces, centres, {}))
    # Not the usual wind, but that of a rough stream function at the corners.
    psi = np.random.default_rng(0).normal(size=(10, 10))
    u = curved("u", ("south_north", "west_east_stag"), centres, faces, {})
    v = curved("v", ("south_north_stag", "west_east"), faces, centres, {})
    u["u"][1][:] = -np.diff(psi, axis=0)
    v["v"][1][:] = np.diff(psi, axis=1) / np.cos(np.radians(faces))[:, None]
    save("c_rough", (), **u, **v)
    save(
        "c_rough_x_first", (), **{k: (at[::-1], x.T, rest) for k, (at, x, rest) in (u | v).items()}
    )
    at_u, at_v = (
        {"standard_name": f"sea_water_{axis}_velocity_at_{letter}_location"}
        for axis, letter in ("xu", "yv")
    )
    u = curved("u", ("eta_rho", "xi_u"), centres, faces[1:-1], at_u)
    v = curved("v", ("eta_v", "xi_rho"), faces[1:-1], centres, at_v)
    u["u"][1][4, 4] = -999
    save("c_inner_faces", (), **u, **v)
    save("c_east_faces", (), **curved("u", ("y", "x"), centres, faces[1:], X))
    save("c_north_faces", (), **curved("v", ("y", "x"), faces[1:], centres, Y))
    save(
        "c_region",
        (),
        u=(("time", "y", "xu"), np.stack([wind(*mesh(centres, faces[:-1]))[0]] * 2), {}),
        v=(("time", "yv", "x"), np.stack([wind(*mesh(faces[:-1], centres))[1]] * 2), {}),
        y=("y", centres, NORTH),
        xu=("xu", faces[:-1], EAST),
        yv=("yv", faces[:-1], NORTH),
        x=("x", centres, EAST),
    )


def healpix():
    def cells(scheme, indices, nside=2):
        colatitude, lon = np.degrees(ducc0.healpix.Healpix_Base(nside, scheme).pix2ang(indices)).T
        values = wind(90 - colatitude, lon)
        return {k: (x, {"grid_mapping": "crs"}) for k, x in zip("uv", values, strict=True)}

    def crs(**attributes):
        return (), 0, {"grid_mapping_name": "healpix", **attributes}

    whole, part = np.arange(48), np.random.default_rng(0).permutation(48)[:40]
    marked = {"standard_name": "healpix_index"}
    for name, scheme in ("ring", "RING"), ("nest", "NEST"):
        old = crs(healpix_nside=2, healpix_order=name)
        save(f"healpix_{name}", "cell", crs=old, **cells(scheme, whole))
    level = crs(refinement_level=1, indexing_scheme="nested")
    save("healpix_part", "n", crs=level, index=(part, marked), **cells("NEST", part))
    for scheme, indices in ("nuniq", part + 16), ("zuniq", (2 * part + 1) * 4.0**28):
        index, mapping = (indices, marked), crs(indexing_scheme=scheme)
        save(f"healpix_{scheme}", "n", crs=mapping, index=index, **cells("NEST", part))
    save("healpix_no_order", "cell", crs=crs(healpix_nside=2), **cells("RING", whole))


def lists():
    counts = np.array([8, 12, 16, 16, 12, 8])
    rings = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(6)[0]))[::-1]
    lat, lon = np.repeat(rings, counts), np.concatenate([np.arange(n) * 360 / n for n in counts])
    u, v = wind(lat, lon)
    save(
        "cdo_reduced", "rgrid", u=u, v=v, reduced_points=("lat", counts, {}), lat=("lat", rings, {})
    )
    save("mesh_values", "ncells", u=u, v=v)
    p, q = np.radians([lat, lon])
    save("mpas", "nCells", latCell=p, lonCell=q, latEdge=("e", p[:9], {}), lonEdge=("e", q[:9], {}))
    icon = [{"units": "radian", "standard_name": f"grid_{x}itude"} for x in ("lat", "long")]
    save("icon", "cell", clat=(p, icon[0]), clon=(q, icon[1]))

    nodes = frame(lat, lon)[0]
    corners = ConvexHull(nodes).simplices
    on_faces = {"mesh": "mesh", "location": "face"}
    u, v = ((c, on_faces) for c in wind(*degrees(nodes[corners].sum(1))))
    topology = {"node_coordinates": "lon lat", "face_node_connectivity": "faces"}
    faces = ("corner", "face"), corners.T + 1, {"start_index": 1}
    where = {"lat": ("node", lat, NORTH), "lon": ("node", lon, EAST)}
    save("ugrid", "face", u=u, v=v, mesh=((), 0, topology), faces=faces, **where)

    a, b = mesh(*[np.tan(np.linspace(-0.6, 0.6, 4))] * 2)
    faces = [np.roll(np.stack([s + 0 * a, a, s * b], -1), k, -1) for s in (1, -1) for k in range(3)]
    lat, lon = degrees(np.stack(faces))
    u, v = wind(lat, lon)
    save("cube", ("nf", "Ydim", "Xdim"), U=u, V=v, lats=lat, lons=lon)
    save("cube_along_grid", ("nf", "Ydim", "Xdim"), U=(u, X), V=(v, Y), lats=lat, lons=lon)


def plain_grids():
    u, v = wind(*mesh())
    east = wind(*mesh(LAT[1:] - 15, LON + 22.5))[0]
    packing = {"scale_factor": 1e-4, "valid_range": np.int16([-2, 2])}
    packed = {k: (np.int16(np.round(1e4 * c)), packing) for k, c in zip("uv", (u, v), strict=True)}
    save("unpacked_range", ("lat", "lon"), lat=("lat", LAT, {}), lon=("lon", LON, {}), **packed)
    south, west = {"units": "degrees_south"}, {"units": "degreeW"}
    save("south_west", ("y", "x"), u=u, v=v, y=("y", -LAT, south), x=("x", -LON % 360, west))
    save(
        "c_grid_u",
        ("lat", "lon"),
        lat=("lat", LAT[1:] - 15, NORTH),
        lon=("lon", LON + 22.5, EAST),
        u=east,
    )
    save("c_grid_v", ("lat", "lon"), lat=("lat", LAT, NORTH), lon=("lon", LON, EAST), v=v)
    save(
        "c_grid_in_one_file",
        (),
        ua=(("time", "yu", "xu"), np.stack([east] * 3), {}),
        va=(("xv", "yv", "time"), np.stack([v] * 3).T, {}),
        yu=("yu", LAT[1:] - 15, NORTH),
        xu=("xu", LON + 22.5, EAST),
        yv=("yv", LAT, NORTH),
        xv=("xv", LON, EAST),
    )
    squares = {
        "poles": (np.linspace(-90, 90, 7), np.arange(7) * 360 / 7),
        "seam": (np.arange(24) * 7.5 - 86.25, np.arange(24) * 15.0),
        "region": (np.linspace(-60, 60, 7), np.arange(7) * 40.0),
    }
    for name, (lat, lon) in squares.items():
        u, v = wind(*mesh(lat, lon))
        np.savez(f"square_{name}.npz", lat=lat, lon=lon, u=u, v=v)
        np.savez(f"square_{name}_lon_first.npz", lat=lat, lon=lon, u=u.T, v=v.T)


curved_grids()
healpix()
lists()
plain_grids()
c_grids()
