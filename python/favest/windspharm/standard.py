"""windspharm's interface for NumPy arrays."""

from __future__ import annotations

from ._grid import (
    EARTH_RADIUS,
    GRID_TYPES,
    Array,
    Grid,
    check_settings,
    complete,
    eastward_longitudes,
    latitudes,
)
from ._poles import reaches_poles
from ._wind import Wind

__all__ = ["VectorWind"]


class VectorWind(Wind[Array]):
    """A wind on a global grid, given as arrays.

    ``u`` and ``v`` are the eastward and the northward component, of the shape (nlat, nlon) or
    (nlat, nlon, fields), and are copied. Latitudes run from north to south, and longitudes
    eastward. ``favest.windspharm.tools`` brings other layouts into this one.

    ``gridtype`` is "regular" or "gaussian". A regular grid has the poles if nlat is odd. If nlat
    is even, the wind in the first and the last row tells whether they are the poles or half a
    step from them. ``rsphere`` is the radius in metres. ``legfunc`` is "stored" or "computed",
    and has no effect.

    Missing values, other shapes and other settings raise ValueError.
    """

    def __init__(
        self,
        u: Array,
        v: Array,
        gridtype: str = "regular",
        rsphere: float = EARTH_RADIUS,
        legfunc: str = "stored",
    ) -> None:
        self.u = complete(u, "u and v").copy(order="K")
        self.v = complete(v, "u and v").copy(order="K")
        shape = self.u.shape
        if shape != self.v.shape:
            raise ValueError(f"u and v must be the same shape, but are {shape} and {self.v.shape}")
        if len(shape) not in (2, 3):
            raise ValueError(f"u and v must be rank 2 or 3 arrays, but have the shape {shape}")
        self.gridtype = gridtype.lower()
        if self.gridtype not in GRID_TYPES:
            raise ValueError(f"invalid grid type: {gridtype!r}; give 'regular' or 'gaussian'")
        check_settings(shape, rsphere, legfunc)
        choices = latitudes(self.gridtype, shape[0])
        lat = choices[0] if len(choices) == 1 or reaches_poles(self.u, self.v) else choices[1]
        self._grid = Grid(lat, eastward_longitudes(shape[1]), float(rsphere))

    def gradient(self, chi: Array, truncation: int | None = None) -> tuple[Array, Array]:
        """Return the eastward and the northward component of the gradient of ``chi``.

        ``chi`` lies on the wind's grid, and may hold another number of fields. Missing values
        and other shapes raise ValueError.
        """
        return self._grid.gradient(self._scalar(chi, "chi"), truncation)

    def truncate(self, field: Array, truncation: int | None = None) -> Array:
        """Return a scalar field up to the degree ``truncation``. It is given as to ``gradient``."""
        return self._grid.truncate(self._scalar(field, "field"), truncation)

    def rotationalcomponent(self, truncation: int | None = None) -> tuple[Array, Array]:
        """Return the same as ``nondivergentcomponent``."""
        return self.nondivergentcomponent(truncation)

    def divergentcomponent(self, truncation: int | None = None) -> tuple[Array, Array]:
        """Return the same as ``irrotationalcomponent``."""
        return self.irrotationalcomponent(truncation)

    def _scalar(self, field: Array, name: str) -> Array:
        values = complete(field, name)
        if values.ndim > 3:
            raise ValueError(f"{name} is not compatible: it has {values.ndim} axes, not 2 or 3")
        self._grid.check_fits(values, name)
        return values

    def _components(self) -> tuple[Array, Array]:
        return self.u, self.v

    def _result(self, quantity: str, values: Array) -> Array:
        return values
