"""windspharm's interface for xarray."""

from __future__ import annotations

import numpy as np
import xarray as xr

from ._grid import EARTH_RADIUS, Array, Grid, check_settings, complete
from ._layout import Layout
from ._wind import Wind

__all__ = ["VectorWind"]

_SPEED, _RATE, _POTENTIAL = "m s**-1", "s**-1", "m**2 s**-1"

# windspharm's name, units, standard name and long name for each quantity.
_LABELS = {
    "u": ("u", _SPEED, "eastward_wind", "eastward_component_of_wind"),
    "v": ("v", _SPEED, "northward_wind", "northward_component_of_wind"),
    "speed": ("speed", _SPEED, "wind_speed", "wind_speed"),
    "vorticity": ("vorticity", _RATE, "atmosphere_relative_vorticity", "relative_vorticity"),
    "divergence": ("divergence", _RATE, "divergence_of_wind", "horizontal_divergence"),
    "coriolis": ("coriolis", _RATE, "coriolis_parameter", "planetary_vorticity"),
    "absolute_vorticity": (
        "absolute_vorticity",
        _RATE,
        "atmosphere_absolute_vorticity",
        "absolute_vorticity",
    ),
    "stream_function": (
        "streamfunction",
        _POTENTIAL,
        "atmosphere_horizontal_streamfunction",
        "streamfunction",
    ),
    "velocity_potential": (
        "velocity_potential",
        _POTENTIAL,
        "atmosphere_horizontal_velocity_potential",
        "velocity potential",
    ),
    "u_curl_free": ("u_chi", _SPEED, "", "irrotational_eastward_wind"),
    "v_curl_free": ("v_chi", _SPEED, "", "irrotational_northward_wind"),
    "u_div_free": ("u_psi", _SPEED, "", "non_divergent_eastward_wind"),
    "v_div_free": ("v_psi", _SPEED, "", "non_divergent_northward_wind"),
}


class VectorWind(Wind[xr.DataArray]):
    """A wind on a global regular or Gaussian grid, given as DataArrays.

    ``u`` and ``v`` are the eastward and the northward component, with the same dimensions and
    coordinates. They are loaded and copied; ``favest.helmholtz`` keeps chunked input lazy.
    Results have the input's order of dimensions, and always run from north to south.

    ``rsphere`` is the radius in metres. ``legfunc`` is "stored" or "computed", and has no effect.

    Anything but DataArrays raises TypeError. Missing values, coordinates that differ and other
    grids raise ValueError.
    """

    def __init__(
        self,
        u: xr.DataArray,
        v: xr.DataArray,
        rsphere: float = EARTH_RADIUS,
        legfunc: str = "stored",
    ) -> None:
        if not (isinstance(u, xr.DataArray) and isinstance(v, xr.DataArray)):
            raise TypeError("u and v must be xarray.DataArray instances")
        if u.dims != v.dims:
            raise ValueError(
                f"u and v must have the same dimension coordinates, but have {u.dims} and {v.dims}"
            )
        for dim in u.dims:
            if not np.array_equal(u[dim].values, v[dim].values):
                raise ValueError(
                    f"u and v must have the same dimension coordinate values, but {dim!r} differs"
                )
        self._layout = Layout(u)
        self._u = complete(self._layout.values(u), "u and v").copy(order="K")
        self._v = complete(self._layout.values(v), "u and v").copy(order="K")
        check_settings(self._u.shape, rsphere, legfunc)
        self._grid = self._layout.grid(float(rsphere))

    def u(self) -> xr.DataArray:
        """Return the eastward component."""
        return self._result("u", self._u)

    def v(self) -> xr.DataArray:
        """Return the northward component."""
        return self._result("v", self._v)

    def gradient(
        self, chi: xr.DataArray, truncation: int | None = None
    ) -> tuple[xr.DataArray, xr.DataArray]:
        """Return the eastward and the northward component of the gradient of ``chi``.

        ``chi`` has as many latitudes and longitudes as the wind, and any other dimensions, in
        any order. It is refused for the same reasons as a component of the wind.
        """
        layout, grid, values = self._scalar(chi, "chi")
        east, north = grid.gradient(values, truncation)
        zonal, meridional = f"zonal_gradient_of_{chi.name}", f"meridional_gradient_of_{chi.name}"
        return (
            layout.label(east, zonal, {"long_name": zonal}),
            layout.label(north, meridional, {"long_name": meridional}),
        )

    def truncate(self, field: xr.DataArray, truncation: int | None = None) -> xr.DataArray:
        """Return a scalar field up to the degree ``truncation``, with its name and attributes.

        It is given as to ``gradient``.
        """
        layout, grid, values = self._scalar(field, "field")
        truncated = layout.restore_axes(grid.truncate(values, truncation))
        return layout.north_to_south(field).copy(data=truncated)

    def _scalar(self, field: xr.DataArray, name: str) -> tuple[Layout, Grid, Array]:
        if not isinstance(field, xr.DataArray):
            raise TypeError("scalar field must be an xarray.DataArray")
        layout = Layout(field)
        values = complete(layout.values(field), name)
        self._grid.check_fits(values, name)
        return layout, layout.grid(self._grid.radius), values

    def _components(self) -> tuple[Array, Array]:
        return self._u, self._v

    def _result(self, quantity: str, values: Array) -> xr.DataArray:
        name, *texts = _LABELS[quantity]
        attrs = zip(("units", "standard_name", "long_name"), texts, strict=True)
        return self._layout.label(values, name, {key: text for key, text in attrs if text})
