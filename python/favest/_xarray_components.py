"""Whether two DataArrays belong together, and which way their components point."""

import re
from typing import Any

import numpy as np
import xarray as xr

from . import _core
from ._notices import warn
from ._xarray_sites import Sites, is_x_axis

ALONG_X = re.compile("grid_x|i_axis|grid_relative|u_momentum|grid_(east|north)|(^|_)[xy](_|$)")
EASTWARD = "ua uas east u_east ue umet evel uvel_e".split()


def check_slices(fields: dict[str, xr.DataArray], sites: list[Sites]) -> None:
    """Refuse a pair that differs in anything but its positions."""
    (first, a), (second, b) = fields.items()
    slices = [
        {dim: length for dim, length in field.sizes.items() if dim not in own.dims}
        for field, own in zip((a, b), sites, strict=True)
    ]
    if slices[0] != slices[1]:
        raise ValueError(f"{first} has the slices {slices[0]}, but {second} has {slices[1]}")
    positions = {*sites[0].coords, *sites[1].coords}
    # A grid's axes are its positions, but the labels of a mesh's cells must agree.
    skipped = {dim for own in sites if own.is_grid for dim in own.dims}
    for name in a.coords:
        if name not in b.coords or name in positions or skipped & set(a[name].dims):
            continue
        ours: Any = a[name].variable
        if not ours.broadcast_equals(b[name].variable):
            raise ValueError(
                f"{first} and {second} differ in the coordinate {name!r}; "
                "select the same values of both, or drop it"
            )


def staggering(fields: dict[str, xr.DataArray], sites: list[Sites]) -> dict[str, Any]:
    """The options for a v on a grid of its own. Any other difference of positions is refused."""
    first, second = sites
    if first.matches(second):
        return {}
    names = " and ".join(fields)
    if "v" not in fields or not (first.is_grid and second.is_grid):
        raise ValueError(f"{names} have different coordinates; bring them to common points first")
    if first.is_reordering_of(second):
        raise ValueError(
            f"{names} have the same points, but different coordinates; sort them alike"
        )
    return {"v_lat": second.lat, "v_lon": second.lon}


def directions(u: xr.DataArray, v: xr.DataArray, sites: Sites, given: str | None) -> dict[str, Any]:
    """The option that rotates the components to east and north, if they need it."""
    if given == "east-north" or (sites.is_grid and given in (None, "grid")):
        return {}
    if sites.is_grid or given not in (None, "grid", "mirrored-grid"):
        # The layer below refuses these.
        return {"components": given}
    stated = [_is_along_grid(u), _is_along_grid(v)]
    if given is None and True not in stated:
        if len(sites.dims) == 2 and False not in stated:
            doubt = "the grid is curved, and u does not say whether it points east or along x"
            advice = "say which with components='east-north' or components='grid'"
            if u.attrs:
                raise ValueError(f"{doubt}; {advice}")
            warn(f"{doubt}, so it is taken to point east; {advice}")
        return {}
    if len(sites.dims) < 2:
        raise ValueError(
            "the components lie along the grid's own axes, but a list of points has none; "
            "rotate them first, or give components='east-north' if they do point east and north"
        )
    x = sites.dims[-1]
    if not is_x_axis(u, x):
        raise ValueError(f"the components lie along the grid; rename its x axis in {u.dims} to 'x'")
    if x in u.indexes and not u.indexes[x].is_monotonic_increasing:
        raise ValueError(
            f"the components lie along the grid, so {x!r} must grow; use sortby({x!r})"
        )
    y = sites.dims[-2]
    y_grows = y not in u.indexes or u.indexes[y].is_monotonic_increasing
    if given is None and _is_right_handed(sites) == (not y_grows):
        raise ValueError(
            f"the components lie along the grid, but {y!r} grows to the right of {x!r}; give "
            "components='grid' if v points to the left of u, or else components='mirrored-grid'"
        )
    return {"components": given or "grid"}


def _is_right_handed(sites: Sites) -> bool | None:
    """Whether the next row lies to the left of a row, seen from above; None on a skew grid."""
    lat, lon = (np.ravel(angles).astype(np.float64) for angles in (sites.lat, sites.lon))
    return _core.is_right_handed(lat, lon, np.shape(sites.lat)[-2:])


def _is_along_grid(component: xr.DataArray) -> bool | None:
    """Whether a component lies along the grid, or None if its name and attributes do not say."""
    attrs, name = component.attrs, str(component.name).lower()
    standard, long = (
        re.sub(r"\W+", "_", str(attrs.get(key, "")).lower())
        for key in ("standard_name", "long_name")
    )
    # Converters from GRIB write `eastward_wind` whatever this flag says.
    if "GRIB_uvRelativeToGrid" in attrs:
        return str(attrs["GRIB_uvRelativeToGrid"]) not in ("0", "0.0")
    for text in (standard, long, name):
        if ALONG_X.search(text):
            return True
        if "eastward" in text or "northward" in text:
            return False
    is_of_wrf = "MemoryOrder" in attrs or any("west_east" in str(dim) for dim in component.dims)
    if name == "vozocrtx" or (is_of_wrf and name in ("u", "u10")):
        return True
    return False if name in EASTWARD and not is_of_wrf else None
