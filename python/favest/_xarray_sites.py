"""The positions of a DataArray's values."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

# The degrees by which single precision may move an angle below 360°.
ROUNDING = 2e-5
# MPAS and ICON give these in radians, often without saying so.
IN_RADIANS = re.compile("(lat|lon)(cell|vertex|edge)|[cve](lat|lon)")
SLICE_AXES = re.compile(r"(valid_)?times?(_counter)?|t|step|p?lev(el)?|depth|member|number")
X_AXES = "x i ni nx nlon rlon lon west_east xi_rho xh".split()


@dataclass(frozen=True)
class Angle:
    """The names and attributes by which a latitude or a longitude is recognised."""

    keyword: str
    standard_name: str
    sides: tuple[str, str]
    usual: re.Pattern[str]
    of_models: re.Pattern[str]

    def side(self, coordinate: xr.DataArray) -> str | None:
        """The side that units such as `degrees_west` or `degreeW` name."""
        units = str(coordinate.attrs.get("units", "")).strip()
        # The s of a plural is not south. Only a capital after a small letter is, as in `degreeS`.
        if re.fullmatch("deg(ree)?s", units.lower()) and not re.search("[a-z]S$", units):
            return None
        match = re.fullmatch(r"(?:degrees?|degs?|°)[_ ]*(\w+)", units.lower())
        return next((side for side in self.sides if match and match[1] in (side, side[0])), None)

    def rank(self, coordinate: xr.DataArray) -> int | None:
        """How sure it is that a coordinate holds this angle: 0 is best."""
        name, standard = str(coordinate.name).lower(), coordinate.attrs.get("standard_name")
        is_of_model = bool(self.of_models.fullmatch(name))
        # ICON marks its true positions as CF marks rotated ones.
        is_rotated = standard == f"grid_{self.standard_name}" and not is_of_model
        if is_rotated or name in (f"r{self.keyword}", f"grid_{self.standard_name}"):
            return None
        is_marked = standard == self.standard_name or self.side(coordinate) is not None
        if self.usual.fullmatch(name):
            return 0 if is_marked else 2
        return 1 if is_marked else 3 if is_of_model else None

    def find(self, holder: xr.DataArray | xr.Dataset, given: Any) -> xr.DataArray:
        """The coordinate that `given` is or names, or else the likeliest of the holder's."""
        if isinstance(given, xr.DataArray):
            return given
        names = holder.variables if isinstance(holder, xr.Dataset) else holder.coords
        advice = f"give its name or a DataArray as {self.keyword}="
        if isinstance(given, str):
            if given not in names:
                raise ValueError(f"there is no coordinate {given!r} among {list(names)}")
            return holder[given]
        if given is not None:
            raise TypeError(f"for DataArrays, the {self.standard_name} needs named axes; {advice}")
        ranks = {name: self.rank(holder[name]) for name in names if holder[name].ndim}
        # xarray attaches every position on the same axes, such as those of POP's tracers.
        listed = _listed_coordinates(holder)
        if any(ranks.get(name) is not None for name in listed):
            ranks = {name: rank for name, rank in ranks.items() if name in listed}
        best = min((rank for rank in ranks.values() if rank is not None), default=None)
        if best is None:
            raise ValueError(f"found no {self.standard_name} among {list(ranks)}; {advice}")
        found = [name for name, rank in ranks.items() if rank == best]
        if len(found) > 1:
            raise ValueError(f"each of {found} may be the {self.standard_name}; {advice}")
        absent = [n for n in listed if n not in names and self.of_models.fullmatch(n.lower())]
        if absent and not self.usual.fullmatch(str(found[0]).lower()):
            raise ValueError(
                f"the field names {absent[0]!r} as its {self.standard_name}, which is absent, and "
                f"{found[0]!r} may be only a nominal one; give the right one as {self.keyword}="
            )
        return holder[found[0]]

    def in_degrees(self, coordinate: xr.DataArray) -> xr.Variable:
        """Degrees to the north or east, without the axes along which they stay the same."""
        values, units = np.asarray(coordinate.values, np.float64), _units(coordinate)
        name = str(coordinate.name)
        if units in ("rad", "radian", "radians") or (
            not units and IN_RADIANS.fullmatch(name.lower())
        ):
            values = np.degrees(values)
            if self is LATITUDE:
                # In single precision, π/2 lies beyond the pole.
                values = np.where(abs(abs(values) - 90) < ROUNDING, np.copysign(90, values), values)
        elif units not in ("", "1") and not re.match("(decimal.|arc.?)?deg|°", units):
            raise ValueError(f"{name!r} is in {units!r}, but a position is in degrees or radians")
        elif self.side(coordinate) == self.sides[1]:
            values = -values
        angles = xr.Variable(coordinate.dims, values)
        for dim in coordinate.dims:
            if angles.ndim > 1 and angles.size and (angles == angles.isel({dim: 0})).values.all():
                angles = angles.isel({dim: 0})
        return angles


LATITUDE = Angle(
    "lat",
    "latitude",
    ("north", "south"),
    re.compile("lat(itude)?(s|_0|_deg)?|nav_lat|xlat"),
    re.compile(
        "lat(cell|vertex|edge|_rho|_[uv])|[cvetu]lat|grid_center_lat|grid_latt|xlat_[muv]"
        "|geolat(_[uv])?|gphi[tuv]"
    ),
)
LONGITUDE = Angle(
    "lon",
    "longitude",
    ("east", "west"),
    re.compile("lon(gitude)?(s|_0|_deg)?|long|lng|nav_lon|xlong"),
    re.compile(
        "lon(cell|vertex|edge|_rho|_[uv])|[cve]lon|[tu]long?|grid_center_lon|grid_lont|xlong_[muv]"
        "|geolon(_[uv])?|glam[tuv]"
    ),
)


@dataclass(frozen=True)
class Sites:
    """Positions in degrees: the two axes of a grid, or arrays with all the dimensions `dims`."""

    dims: tuple[Hashable, ...]
    lat: NDArray[np.float64]
    lon: NDArray[np.float64]
    is_grid: bool
    coords: Mapping[Hashable, xr.Variable]

    def matches(self, other: "Sites") -> bool:
        """Whether both have the same points in the same order."""
        return self.is_grid == other.is_grid and (
            _is_close(self.lat, other.lat) and _is_close(self.lon, other.lon)
        )

    def is_reordering_of(self, other: "Sites") -> bool:
        """Whether two grids have the same points in any order."""
        return _is_close(np.sort(self.lat), np.sort(other.lat)) and _is_close(
            np.sort(self.lon % 360), np.sort(other.lon % 360)
        )


def locate(holder: xr.DataArray | xr.Dataset, lat: Any = None, lon: Any = None) -> Sites:
    """The sites of a field, or of a Dataset that describes a grid or a mesh."""
    found = LATITUDE.find(holder, lat), LONGITUDE.find(holder, lon)
    for angle, coordinate in zip((LATITUDE, LONGITUDE), found, strict=True):
        if not coordinate.ndim or any(
            holder.sizes.get(d) != n for d, n in coordinate.sizes.items()
        ):
            raise ValueError(
                f"the {angle.standard_name} has the axes {dict(coordinate.sizes)}, "
                f"but the field has {dict(holder.sizes)}"
            )
        for dim in set(coordinate.indexes) & set(holder.indexes):
            if not coordinate.indexes[dim].equals(holder.indexes[dim]):
                raise ValueError(f"the {angle.standard_name} and the field differ in {dim!r}")
    lats, lons = LATITUDE.in_degrees(found[0]), LONGITUDE.in_degrees(found[1])
    dims = tuple(dict.fromkeys(lats.dims + lons.dims))
    is_grid = lats.ndim == lons.ndim == 1 and len(dims) == 2
    if not is_grid and len(dims) > 1:
        for dim in dims:
            if SLICE_AXES.fullmatch(str(dim).lower()):
                raise ValueError(
                    f"the positions change along {dim!r}; take one slice with isel(), "
                    "or stack() the axes if it is all one field"
                )
        dims = tuple(sorted(dims, key=lambda dim: is_x_axis(holder, dim)))
        sizes = {dim: holder.sizes[dim] for dim in dims}
        lats, lons = spread(lats, sizes), spread(lons, sizes)
    coords = {c.name: c.variable for c in found if c.name is not None}
    return Sites(dims, lats.values, lons.values, is_grid, coords)


def spread(values: xr.Variable, sizes: Mapping[Hashable, int]) -> xr.Variable:
    """The values with these axes in this order, repeated along those that they lack."""
    lacking = {dim: length for dim, length in sizes.items() if dim not in values.dims}
    return (
        xr.DataArray(values.values, dims=values.dims)
        .expand_dims(lacking)
        .transpose(*sizes)
        .variable
    )


def is_x_axis(holder: xr.DataArray | xr.Dataset, dim: Hashable) -> bool:
    """Whether its name or its attributes make this the x axis of a curved grid."""
    attrs = holder[dim].attrs
    return (
        str(dim).lower() in X_AXES
        or attrs.get("axis") == "X"
        or attrs.get("standard_name") in ("grid_longitude", "projection_x_coordinate")
    )


def _listed_coordinates(holder: xr.DataArray | xr.Dataset) -> list[str]:
    """The names in CF's attribute `coordinates`, which xarray moves to the encoding."""
    if isinstance(holder, xr.Dataset):
        return []
    return str(holder.attrs.get("coordinates") or holder.encoding.get("coordinates") or "").split()


def _units(coordinate: xr.DataArray) -> str:
    return str(coordinate.attrs.get("units", "")).strip().lower()


def _is_close(first: NDArray[np.float64], second: NDArray[np.float64]) -> bool:
    return first.shape == second.shape and np.allclose(first, second, 0, ROUNDING, equal_nan=True)
