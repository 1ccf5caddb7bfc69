"""Points on the sphere, with or without quadrature weights."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._cache import digest
from ._values import Array, Shape, reals, whole, word

# The name of a constructor of the extension module's rule, and its arguments.
Recipe = tuple[Any, ...]

# Rounding to this many decimals undoes the error of converting a grid's latitudes to degrees.
# Longitudes have one more digit before the point, so they keep one decimal fewer.
_DECIMALS = 13


def _rule(recipe: Recipe, inner: _core.Rule | None = None) -> Rule:
    rule = Rule.__new__(Rule)
    constructor, *arguments = recipe
    if inner is None and constructor == "recognize":
        inner = arguments[0]._inner.recognize()
    rule._inner = getattr(_core.Rule, constructor)(*arguments) if inner is None else inner
    rule._recipe = recipe
    return rule


def _of_sizes(kind: str, **sizes: int) -> Rule:
    return _rule(("of_sizes", kind, tuple(whole(*size) for size in sizes.items())))


def _list_recipe(constructor: str, rows: ArrayLike, width: int, weights: Any) -> Recipe:
    name = constructor.removeprefix("from_")
    rows = reals(name, rows).copy()
    if rows.ndim != 2 or rows.shape[1] != width:
        raise ValueError(f"{name} has shape {rows.shape}, but must have (N, {width})")
    return constructor, rows, None if weights is None else reals("weights", weights).flatten()


def _of_computed_points(inner: _core.Rule) -> Rule:
    """A rule that pickles as its points, so that a worker needs neither its file nor a search."""
    return _rule(("from_points", inner.points().reshape(-1, 3), inner.weights()))


class Rule:
    """Where a field is sampled, and the weights of the forward transform.

    `Rule(points, weights)` takes unit vectors of shape (N, 3). Without weights, a rule serves the
    adjoint and `fit`. The named grids run from north to south, with longitude fastest and starting
    at 0, and their weights sum to 4π.
    """

    __module__ = "favest"
    _inner: _core.Rule
    _recipe: Recipe

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None) -> None:
        self._recipe = _list_recipe("from_points", points, 3, weights)
        self._inner = _core.Rule.from_points(*self._recipe[1:])

    @staticmethod
    def from_points(points: ArrayLike, weights: ArrayLike | None = None) -> Rule:
        """The same as `Rule(points, weights)`."""
        return Rule(points, weights)

    @staticmethod
    def from_angles(angles: ArrayLike, weights: ArrayLike | None = None) -> Rule:
        """Points of shape (N, 2), as longitude and colatitude in radians."""
        return _rule(_list_recipe("from_angles", angles, 2, weights))

    @staticmethod
    def parse(name: str) -> Rule:
        """A rule as the command names it, such as "gl:30", "regular:73x144" or "healpix:16"."""
        inner = _core.Rule.parse(word("a rule's name", name))
        return _rule(("parse", name), inner) if inner.grid() else _of_computed_points(inner)

    @staticmethod
    def gauss_legendre(degree: int) -> Rule:
        """The Gaussian grid of degree + 1 latitudes and twice as many longitudes."""
        return _of_sizes("gauss_legendre", degree=degree)

    @staticmethod
    def gauss_legendre_grid(latitudes: int, longitudes: int) -> Rule:
        """A Gaussian grid of any size."""
        return _of_sizes("gauss_legendre_grid", latitudes=latitudes, longitudes=longitudes)

    @staticmethod
    def regular(latitudes: int, longitudes: int) -> Rule:
        """An equally spaced grid that includes both poles."""
        return _of_sizes("regular", latitudes=latitudes, longitudes=longitudes)

    @staticmethod
    def regular_without_poles(latitudes: int, longitudes: int) -> Rule:
        """An equally spaced grid that stops half a step short of the poles."""
        return _of_sizes("regular_without_poles", latitudes=latitudes, longitudes=longitudes)

    @staticmethod
    def reduced_gaussian(lengths: Iterable[int]) -> Rule:
        """Gaussian latitudes with these numbers of points, from pole to pole."""
        sizes = tuple(whole("a ring's length", length) for length in lengths)
        return _rule(("of_sizes", "reduced_gaussian", sizes))

    @staticmethod
    def octahedral(n: int) -> Rule:
        """ECMWF's octahedral grid, with n latitudes in each hemisphere."""
        return _of_sizes("octahedral", n=n)

    @staticmethod
    def healpix(nside: int, *, nested: bool = False) -> Rule:
        """The centres of the HEALPix cells, in ring order or else nested."""
        return _of_sizes("healpix_nested" if nested else "healpix", nside=nside)

    @staticmethod
    def design(t: int) -> Rule:
        """Computes a symmetric spherical t-design."""
        return _of_computed_points(_of_sizes("design", t=t)._inner)

    @staticmethod
    def read_design(path: str | os.PathLike[str]) -> Rule:
        """Reads a spherical design from one of Womersley's text files, or from a .mat file."""
        return _of_computed_points(_core.Rule.read_design(os.fspath(path)))

    def recognize(self) -> Rule | None:
        """The known grid that these points are, in their order and with its weights, or None."""
        inner = self._inner.recognize()
        return None if inner is None else _rule(("recognize", self), inner)

    @property
    def points(self) -> Array:
        """The unit vectors, of shape (N, 3)."""
        return self._inner.points().reshape(-1, 3)

    @property
    def angles(self) -> Array:
        """Longitude and colatitude in radians, of shape (N, 2)."""
        return self._inner.angles().reshape(-1, 2)

    @property
    def lat(self) -> Array:
        """The latitude of each point in degrees."""
        latitudes: Array = np.round(90 - np.degrees(self.angles[:, 1]), _DECIMALS)
        return latitudes

    @property
    def lon(self) -> Array:
        """The longitude of each point in degrees."""
        longitudes: Array = np.round(np.degrees(self.angles[:, 0]), _DECIMALS - 1)
        return longitudes

    @property
    def weights(self) -> Array | None:
        """The quadrature weights, of shape (N,), or None."""
        return self._inner.weights()

    @property
    def shape(self) -> Shape:
        """(latitudes, longitudes) for a named grid whose rings are all alike, or else (N,)."""
        # A recognised grid keeps the caller's order, which may be any.
        rectangle = None if self._recipe[0] == "recognize" else self._inner.rectangle()
        return rectangle or (len(self),)

    @property
    def resolved_degree(self) -> int | None:
        """The highest degree that `Plan.analyze` finds exactly, if this is such a grid."""
        return self._inner.resolved_degree()

    def exact_degree(self, up_to: int | None = None) -> int:
        """The highest degree for which `Plan.forward` is exact."""
        return self._inner.exact_degree(None if up_to is None else whole("up_to", up_to))

    @cached_property
    def _key(self) -> Hashable:
        return tuple(digest(x) if isinstance(x, np.ndarray) else x for x in self._recipe)

    def __eq__(self, other: object) -> bool:
        """Whether the two were made in the same way from the same values."""
        return isinstance(other, Rule) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __len__(self) -> int:
        return len(self._inner)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rule, (self._recipe,)

    def __repr__(self) -> str:
        return f"<Rule: {self._inner.grid() or f'{len(self)} points'}>"
