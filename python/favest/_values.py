"""The caller's values, in the forms that the extension module takes."""

import math
import numbers
import operator
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _core

Array = NDArray[Any]
Shape = tuple[int, ...]


def whole(name: str, value: Any) -> int:
    """Check and return a count, such as a degree."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    count = operator.index(value)
    if not 0 <= count <= sys.maxsize:
        raise ValueError(f"{name} is {count}, which is {'negative' if count < 0 else 'too large'}")
    return count


def number(name: str, value: Any) -> float:
    """Check and return one real number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        array = np.asarray(value)
        if array.ndim or array.dtype.kind not in "iuf":
            raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)


def word(name: str, value: Any) -> str:
    """Check and return a string."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {value!r}")
    return value


def flag(name: str, value: Any) -> bool:
    """Check and return True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def numeric(name: str, values: Any) -> Array:
    """An array of numbers, which is still masked if it was."""
    if isinstance(values, list | tuple):
        # The items may be masked arrays, whose masks np.asarray would drop.
        values = np.ma.asarray(values)
    array: Array = np.asanyarray(values)
    if np.ma.isMaskedArray(array) and not np.ma.is_masked(array):
        array = np.asarray(array)
    if array.dtype.kind not in "iufc":
        found = "None" if values is None else f"values of type {array.dtype}"
        raise TypeError(f"{name} must hold numbers, not {found}")
    return array


def precision(*arrays: Array) -> np.dtype[Any]:
    """Single precision if all arrays have at most that, and complex if any is."""
    types = [array.dtype for array in arrays]
    single = all(type_.char in "efF" for type_ in types)
    if any(type_.kind == "c" for type_ in types):
        return np.dtype(np.complex64 if single else np.complex128)
    return np.dtype(np.float32 if single else np.float64)


def contiguous(array: Array, dtype: DTypeLike) -> Array:
    """The array in C order with NaN for its mask. It is copied only if it must be."""
    plain = np.asarray(array)
    masked = np.ma.is_masked(array)
    if plain.dtype == dtype and plain.flags.c_contiguous and plain.flags.aligned and not masked:
        return plain
    copy = allocate(plain.shape, dtype)
    np.copyto(copy, plain, casting="same_kind")
    if masked:
        np.copyto(copy, np.nan, where=np.ma.getmaskarray(array))
    return copy


def fields(given: Mapping[str, ArrayLike]) -> list[Array]:
    """The named arrays, contiguous and of one type."""
    arrays = [numeric(name, values) for name, values in given.items()]
    dtype = precision(*arrays)
    return [contiguous(array, dtype) for array in arrays]


def reals(name: str, values: Any) -> Array:
    """A contiguous array of doubles."""
    array = numeric(name, values)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} must be real, not complex")
    return contiguous(array, np.float64)


def at_each_point(name: str, values: Any, shape: Shape) -> Array:
    """One double for each point, from values that are flat or that broadcast to `shape`."""
    array = reals(name, values)
    if array.shape == (math.prod(shape),):
        return array
    try:
        spread = np.broadcast_to(array, shape)
    except ValueError:
        raise ValueError(f"{name} has shape {array.shape}, but the points have {shape}") from None
    return contiguous(spread, np.float64).reshape(-1)


def allocate(shape: Shape, dtype: DTypeLike) -> Array:
    """An empty array, or MemoryError where the system would kill the process for filling it."""
    return allocate_many(1, shape, dtype)[0]


def allocate_many(count: int, shape: Shape, dtype: DTypeLike) -> list[Array]:
    """Like `allocate`, for arrays that must fit together."""
    _core.require_memory(count * math.prod(shape) * np.dtype(dtype).itemsize)
    return [np.empty(shape, dtype) for _ in range(count)]
