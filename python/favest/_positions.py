"""The positions of an array's values: on a grid, on a mesh, or at the points of a rule."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._cache import digest
from ._rule import Rule
from ._units import in_units
from ._values import Array, Shape, contiguous, flag, reals

Points = Rule | str | tuple[ArrayLike, ArrayLike]

# A design takes long to compute, and each chunk of a lazy array would ask for it again.
_named_rule = lru_cache(maxsize=4)(Rule.parse)


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Latitudes and longitudes in degrees: the axes of a grid, or else those of each point."""

    lat: Array
    lon: Array
    is_grid: bool

    @property
    def shape(self) -> Shape:
        return (self.lat.size, self.lon.size) if self.is_grid else self.lat.shape

    def batch_of(self, name: str, array: Array) -> Shape:
        """The leading axes of an array of fields."""
        leading = array.ndim - len(self.shape)
        if leading < 0 or array.shape[leading:] != self.shape:
            raise ValueError(
                f"{name} has shape {array.shape}, but its last axes must be {self.shape}, "
                f"as {'(lat, lon)' if self.is_grid else 'the points'} are"
            )
        return array.shape[:leading]


def _is_monotonic(axis: Array) -> bool:
    steps = np.diff(axis)
    return bool((steps > 0).all() or (steps < 0).all())


def coordinates(lat: Any, lon: Any, grid: bool | None, shape: Shape | None = None) -> Coordinates:
    """The positions of an array of `shape`. If `grid` is None, the shapes decide."""
    lat, lon = (
        reals(name, in_units(name, x, "degree")) for name, x in (("lat", lat), ("lon", lon))
    )
    grid = None if grid is None else flag("grid", grid)
    if lat.ndim == lon.ndim == 1:
        if grid is None and lat.size != lon.size:
            grid = True
        elif grid is None and shape is not None:
            grid = shape[-2:] == (lat.size, lon.size)
        elif grid is None:
            grid = _is_monotonic(lat) and _is_monotonic(lon)
        if grid:
            return Coordinates(lat, lon, True)
    elif grid and min(lat.ndim, lon.ndim) < 2:
        return _of_short_axes(lat, lon)
    if lat.shape != lon.shape:
        raise ValueError(
            f"lat has shape {lat.shape} and lon {lon.shape}, but they must be the two axes of a "
            "grid, or both have a value for every point"
        )
    return Coordinates(lat, lon, False)


def _of_short_axes(lat: Array, lon: Array) -> Coordinates:
    """A grid of which an axis is a single number."""
    if max(lat.ndim, lon.ndim) > 1:
        raise ValueError(f"lat has shape {lat.shape} and lon {lon.shape}, but axes must be 1-D")
    return Coordinates(lat.reshape(-1), lon.reshape(-1), True)


Positions = Coordinates | Rule


def of_option(points: Any, points_grid: bool) -> Positions:
    """The positions that the option `points` describes."""
    if isinstance(points, str):
        return _named_rule(points)
    if isinstance(points, Rule):
        return points
    if not isinstance(points, tuple | list) or len(points) != 2:
        raise TypeError('points must be a Rule, a name such as "gl:30", or a pair (lat, lon)')
    return coordinates(points[0], points[1], flag("points_grid", points_grid))


def size(where: Positions | None) -> int:
    """The number of points."""
    return 0 if where is None else math.prod(where.shape)


def key(where: Positions | None) -> Hashable:
    """A key for the cache that is equal for equal positions."""
    if isinstance(where, Coordinates):
        return digest(where.lat), digest(where.lon), where.is_grid
    return where


def for_library(where: Positions) -> _core.Positions:
    """The positions as the extension module takes them."""
    if isinstance(where, Rule):
        return _core.Positions.of_rule(where._inner)
    return _core.Positions(where.lat.reshape(-1), where.lon.reshape(-1), where.is_grid)


def result_positions(points: Points, points_grid: bool = True) -> tuple[Array, Array, bool]:
    """The latitudes and longitudes of results on `points`, and whether they are a grid's axes."""
    where = of_option(points, points_grid)
    if isinstance(where, Coordinates):
        return where.lat, where.lon, where.is_grid
    if len(where.shape) == 1:
        return where.lat, where.lon, False
    columns = where.shape[1]
    return where.lat[::columns].copy(), where.lon[:columns].copy(), True


def to_east_north(components: str, where: Coordinates, wind: list[Array]) -> list[Array]:
    """The wind in eastward and northward components."""
    if components == "east-north":
        return wind
    if where.lat.ndim < 2:
        raise ValueError(f'components="{components}" needs lat and lon of two dimensions')
    if wind[0].dtype.kind == "c":
        raise TypeError(f'components="{components}" needs a real field')
    x, y = (np.array(component, np.float64) for component in wind)
    if components == "mirrored-grid":
        np.negative(y, out=y)
    _core.rotate_to_east_north(where.lat.reshape(-1), where.lon.reshape(-1), where.shape[-2:], x, y)
    return [contiguous(component, wind[0].dtype) for component in (x, y)]
