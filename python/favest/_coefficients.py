"""The coefficients of tangent fields, as arrays."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._values import Array, allocate_many, contiguous, numeric, precision, reals, whole, word


def complex_arrays(**given: ArrayLike) -> list[Array]:
    """The arrays, contiguous and complex, in their own precision."""
    arrays = [numeric(name, values) for name, values in given.items()]
    dtype = np.promote_types(precision(*arrays), np.complex64)
    return [contiguous(array, dtype) for array in arrays]


def check_components(components: Any) -> int:
    """Return the number of a vector's components, if it is 2 or 3."""
    count = whole("components", components)
    if count not in (2, 3):
        raise ValueError(f"components is {count}, but must be 2 (east, north) or 3 (x, y, z)")
    return count


def _row_by_row(given: list[Array], length: int, work: Callable[..., None]) -> list[Array]:
    """New arrays with rows of this length, which `work` fills in double precision."""
    batch = given[0].shape[:-1]
    out = allocate_many(len(given), (*batch, length), np.complex128)
    work([contiguous(array, np.complex128) for array in given], out, math.prod(batch))
    return [array.astype(given[0].dtype, copy=False) for array in out]


def _rotated(given: list[Array], matrix: ArrayLike) -> list[Array]:
    rows = reals("the matrix", matrix)
    if rows.shape != (3, 3):
        raise ValueError(f"the matrix has shape {rows.shape}, but must have (3, 3)")
    return _row_by_row(
        given, given[0].shape[-1], lambda a, out, count: _core.rotate(a, rows.tolist(), out, count)
    )


def _converted(given: list[Array], name: str, back: bool, length: int) -> list[Array]:
    name = word("the convention", name)
    return _row_by_row(
        given, length, lambda a, out, count: _core.change_convention(a, name, back, out, count)
    )


def rotated_scalar(coefficients: ArrayLike, matrix: ArrayLike) -> Array:
    """The coefficients of f(Rᵀx), from those of shape (…, (L+1)²) that `forward_scalar` gives."""
    given = complex_arrays(coefficients=coefficients)
    if not given[0].ndim:
        raise ValueError("the coefficients are one number, but must have the shape (…, (L+1)²)")
    return _rotated(given, matrix)[0]


class Coefficients:
    """The curl-free and divergence-free coefficients of a tangent field, or of a batch.

    `curl_free` and `div_free` are complex arrays of shape (…, L(L+2)), with degree l and order m
    at index l(l+1) + m - 1. With n = √(l(l+1)), they multiply ∇Y_lm / n and x × ∇Y_lm / n.
    `components` is what `Plan.adjoint` gives by default: 2 for east and north, or 3 for x, y and z.
    A transform sets it to the number of components of its field.
    """

    __module__ = "favest"

    def __init__(self, curl_free: ArrayLike, div_free: ArrayLike, *, components: int = 3) -> None:
        self.curl_free, self.div_free = complex_arrays(curl_free=curl_free, div_free=div_free)
        self.components = check_components(components)
        shape = self.curl_free.shape
        if shape != self.div_free.shape:
            raise ValueError(f"curl_free has shape {shape} and div_free {self.div_free.shape}")
        if not shape or shape[-1] == 0 or self.degree * (self.degree + 2) != shape[-1]:
            raise ValueError(f"the coefficients have shape {shape}, but must have (…, L(L+2))")

    @staticmethod
    def zeros(degree: int) -> "Coefficients":
        """The coefficients of the zero field."""
        length = whole("degree", degree) * (degree + 2)
        return Coefficients(np.zeros(length, complex), np.zeros(length, complex))

    @staticmethod
    def index(l: int, m: int) -> int:  # noqa: E741
        """The index of degree l and order m on the last axis."""
        if l < 1 or abs(m) > l:
            raise ValueError(f"there is no coefficient of degree {l} and order {m}")
        return l * (l + 1) + m - 1

    @property
    def degree(self) -> int:
        """The highest degree, L."""
        return math.isqrt(self.curl_free.shape[-1] + 1) - 1

    def with_degree(self, degree: int) -> "Coefficients":
        """A copy that is truncated, or padded with zeros."""
        length = whole("degree", degree) * (degree + 2)
        kept = min(length, self.curl_free.shape[-1])
        padding = [(0, 0)] * (self.curl_free.ndim - 1) + [(0, length - kept)]
        parts = (np.pad(part[..., :kept], padding) for part in (self.curl_free, self.div_free))
        return Coefficients(*parts, components=self.components)

    def rotated(self, matrix: ArrayLike) -> "Coefficients":
        """The field R T(Rᵀx), for the 3 x 3 matrix R of a rotation."""
        parts = _rotated([self.curl_free, self.div_free], matrix)
        return Coefficients(*parts, components=self.components)

    def to_convention(self, name: str) -> tuple[Array, Array]:
        """The two arrays of "healpy", "shtns" or "mignard-klioner", for a real field.

        They list the orders m ≥ 0, with degree l at index m(2L+1-m)/2 + l.
        """
        length = (self.degree + 1) * (self.degree + 2) // 2
        first, second = _converted([self.curl_free, self.div_free], name, False, length)
        return first, second

    @staticmethod
    def from_convention(name: str, first: ArrayLike, second: ArrayLike) -> "Coefficients":
        """The inverse of `to_convention`."""
        given = complex_arrays(first=first, second=second)
        if given[0].shape != given[1].shape or not given[0].ndim:
            raise ValueError(f"the arrays have the shapes {given[0].shape} and {given[1].shape}")
        length = max(math.isqrt(2 * given[0].shape[-1]) ** 2 - 1, 0)
        return Coefficients(*_converted(given, name, True, length))

    def __repr__(self) -> str:
        batch = self.curl_free.shape[:-1]
        return f"<Coefficients: degree {self.degree}{f', batch {batch}' if batch else ''}>"
