"""The coefficients of tangent fields, as arrays."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._values import Array, contiguous, numeric, precision, whole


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

    def __repr__(self) -> str:
        batch = self.curl_free.shape[:-1]
        return f"<Coefficients: degree {self.degree}{f', batch {batch}' if batch else ''}>"
