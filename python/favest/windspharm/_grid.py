"""The grids that windspharm takes, and the library's calls on arrays (lat, lon, ...)."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .. import _arrays
from .._notices import warn
from .._rule import Rule

Array = NDArray[Any]

EARTH_RADIUS = 6.3712e6
GRID_TYPES = ("regular", "gaussian")
# SPHEREPACK takes no smaller grid.
FEWEST_LATITUDES = 3
FEWEST_LONGITUDES = 4


def latitudes(gridtype: str, count: int) -> list[Array]:
    """Return the latitudes that a type of grid may have, in degrees from north to south.

    SPHEREPACK's regular rows run from pole to pole. windspharm takes an even number of them to
    stop half a step short, and these come second.
    """
    if gridtype == "gaussian":
        return [np.unique(Rule.gauss_legendre_grid(count, FEWEST_LONGITUDES).lat)[::-1]]
    firsts = [90.0] if count % 2 else [90.0, 90.0 - 90.0 / count]
    return [np.linspace(first, -first, count) for first in firsts]


def eastward_longitudes(count: int) -> Array:
    """Return longitudes that circle the globe in equal steps, in degrees."""
    return np.linspace(0.0, 360.0, count, endpoint=False)


def check_settings(shape: Sequence[int], rsphere: float, legfunc: str) -> None:
    """Refuse what pyspharm refuses. windspharm has one message for all of it."""
    if shape[0] < FEWEST_LATITUDES or shape[1] < FEWEST_LONGITUDES:
        cause = f"a grid needs {FEWEST_LATITUDES} latitudes and {FEWEST_LONGITUDES} longitudes"
    elif not rsphere > 0:
        cause = f"rsphere is {rsphere!r}, but must be positive"
    elif legfunc not in ("stored", "computed"):
        cause = f"legfunc is {legfunc!r}, but must be 'stored' or 'computed'"
    else:
        return
    raise ValueError(f"invalid input dimensions: {cause}")


def complete(values: Array, name: str) -> Array:
    """Return the values as a plain array, unless any is masked or NaN."""
    plain = np.asarray(values)
    if np.ma.is_masked(values) or np.isnan(plain).any():
        raise ValueError(f"{name} cannot contain missing values")
    return plain


@dataclass(frozen=True, eq=False)
class Grid:
    """A global grid on a sphere, with its positions in degrees."""

    lat: Array
    lon: Array
    radius: float

    def check_fits(self, field: Array, name: str) -> None:
        """Refuse a field with other numbers of latitudes and longitudes."""
        shape = len(self.lat), len(self.lon)
        if field.shape[:2] != shape:
            raise ValueError(
                f"{name} is not compatible: its grid is {field.shape[:2]}, and the wind's {shape}"
            )

    def helmholtz(
        self, u: Array, v: Array, outputs: Sequence[str], truncation: int | None
    ) -> list[Array]:
        """Return the library's outputs of these names, from one analysis."""
        degree = self._degree(truncation)
        if degree == 0:
            return [np.zeros(u.shape, np.float32) for _ in outputs]
        results = _arrays.helmholtz(
            _to_library(u),
            _to_library(v),
            lat=self.lat,
            lon=self.lon,
            outputs=list(outputs),
            degree=degree,
            radius=self.radius,
        )
        return [_from_library(results[name]) for name in outputs]

    def gradient(self, scalar: Array, truncation: int | None) -> tuple[Array, Array]:
        """Return the eastward and the northward component of a gradient."""
        degree = self._degree(truncation)
        if degree == 0:
            return np.zeros(scalar.shape, np.float32), np.zeros(scalar.shape, np.float32)
        results = _arrays.gradient(
            _to_library(scalar), lat=self.lat, lon=self.lon, degree=degree, radius=self.radius
        )
        return _from_library(results["u"]), _from_library(results["v"])

    def truncate(self, scalar: Array, truncation: int | None) -> Array:
        """Return a scalar field without the degrees above the truncation."""
        degree = self._degree(truncation)
        result = _arrays.regrid(
            _to_library(scalar), lat=self.lat, lon=self.lon, degree=max(degree, 1)
        )
        field = _from_library(cast(Array, result))
        if degree > 0:
            return field
        # The library's lowest degree is 1, which cancels in a mean around the globe.
        around = field[:, :-1] if abs(self.lon[-1]) == 360.0 else field
        return np.full(scalar.shape, around.mean(axis=(0, 1), dtype=np.float64), np.float32)

    def _degree(self, truncation: int | None) -> int:
        highest = len(self.lat) - 1
        wanted = highest if truncation is None else operator.index(truncation)
        if not 0 <= wanted <= highest:
            raise ValueError(f"truncation must be between 0 and {highest}, but is {wanted}")
        resolved = _arrays.default_degree(self.lat, self.lon, grid=True)
        # A grid with poles always lacks the last degree, which is not worth a warning.
        if resolved < min(wanted, highest - 1):
            warn(
                f"these {len(self.lon)} longitudes resolve degree {resolved}, so the truncation is "
                f"{resolved} and not {wanted}; give truncation={resolved} to accept that"
            )
        return min(wanted, resolved)


def _to_library(field: Array) -> Array:
    return np.moveaxis(field, (0, 1), (-2, -1))


def _from_library(field: Array) -> Array:
    return np.moveaxis(field, (-2, -1), (0, 1)).astype(np.float32, copy=False)
