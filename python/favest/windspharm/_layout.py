"""Where a DataArray has its latitudes and longitudes, and which grid they are."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import xarray as xr

from ._grid import GRID_TYPES, Array, Grid, eastward_longitudes, latitudes

# Latitudes may be off by this many degrees, as in windspharm.
LATITUDE_TOLERANCE = 5e-4
# Longitudes may be off by this share of a step. That admits rounding, but no missing column.
LONGITUDE_TOLERANCE = 0.05

# A dimension is recognised by any one of these: its name, its units or its axis attribute.
_MARKS = {
    "latitude": (("latitude", "lat"), "degrees_north", "Y"),
    "longitude": (("longitude", "lon"), "degrees_east", "X"),
}


class Layout:
    """Converts a DataArray to an array (lat, lon, ...) from north to south, and back."""

    def __init__(self, field: xr.DataArray) -> None:
        self._lat = _dimension(field, "latitude")
        self._lon = _dimension(field, "longitude")
        self._has_longitudes = self._lon in field.coords
        self._dims = field.dims
        ordered = self.north_to_south(field)
        self._coords = {dim: ordered[dim].variable for dim in field.dims}
        self._axes = field.dims.index(self._lat), field.dims.index(self._lon)

    def north_to_south(self, field: xr.DataArray) -> xr.DataArray:
        """Return the field with its northernmost latitude first."""
        lat = field[self._lat].values
        ascends = lat.size > 1 and lat[0] < lat[1]
        return field.isel({self._lat: slice(None, None, -1)}) if ascends else field

    def values(self, field: xr.DataArray) -> Array:
        """Return the field's numbers as (lat, lon, ...)."""
        return np.moveaxis(self.north_to_south(field).values, self._axes, (0, 1))

    def restore_axes(self, values: Array) -> Array:
        """Return an array (lat, lon, ...) with the field's order of axes."""
        return np.moveaxis(values, (0, 1), self._axes)

    def label(self, values: Array, name: str, attrs: dict[str, str]) -> xr.DataArray:
        """Return an array (lat, lon, ...) with the coordinates of the field's dimensions."""
        return xr.DataArray(self.restore_axes(values), self._coords, self._dims, name, attrs)

    def grid(self, radius: float) -> Grid:
        """Return the global grid of the coordinates, free of their rounding."""
        lat, lon = (self._coords[dim].values for dim in (self._lat, self._lon))
        exact = _exact_longitudes(lon) if self._has_longitudes else eastward_longitudes(len(lon))
        return Grid(_exact_latitudes(lat), exact, radius)


def _dimension(field: xr.DataArray, kind: str) -> Hashable:
    names, units, axis = _MARKS[kind]
    found = [
        dim
        for dim in field.dims
        if dim in names
        or field[dim].attrs.get("units") == units
        or field[dim].attrs.get("axis") == axis
    ]
    if not found:
        raise ValueError(f"cannot find a {kind} coordinate among the dimensions {field.dims}")
    if len(found) > 1:
        raise ValueError(f"multiple {kind} coordinates are not allowed: {found}")
    return found[0]


def _exact_latitudes(given: Array) -> Array:
    for gridtype in GRID_TYPES:
        for exact in latitudes(gridtype, len(given)):
            if np.abs(given - exact).max() <= LATITUDE_TOLERANCE:
                return exact
    steps = np.diff(given)
    if np.abs(steps - steps[0]).max() < LATITUDE_TOLERANCE:
        cause = "equally-spaced latitudes are invalid (they may be non-global)"
    else:
        cause = "latitudes are neither equally-spaced or Gaussian"
    raise ValueError(f"{cause}; favest.helmholtz takes other grids")


def _exact_longitudes(given: Array) -> Array:
    """Return the longitudes counted from the first, as no result depends on the origin."""
    relative = given.astype(np.float64) - float(given[0])
    eastward, closed = eastward_longitudes(len(given)), np.linspace(0.0, 360.0, len(given))
    for exact in (eastward, -eastward, closed, -closed):
        misfit = (relative - exact + 180.0) % 360.0 - 180.0
        if np.abs(misfit).max() <= LONGITUDE_TOLERANCE * abs(exact[1]):
            return exact
    raise ValueError(
        "longitudes must be in degrees and circle the globe in equal steps; "
        "favest.helmholtz takes other grids"
    )
