"""From stored numbers to fields. Everything here can be pickled and sent to a dask worker."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._notices import report
from ._values import Array, Shape, allocate, contiguous, numeric, precision


@dataclass(frozen=True)
class Storage:
    """A variable's packing, and the values that it declares missing."""

    rules: bytes
    is_unpacked: bool
    # The attributes may have been copied onto floats that are already unpacked.
    may_be_stale: bool

    @staticmethod
    def declared(
        attributes: list[tuple[str, str]],
        of_values: np.dtype[Any],
        of_range: np.dtype[Any] | None,
        is_unpacked: bool,
        may_be_stale: bool,
    ) -> "Storage | None":
        """None if the attributes leave nothing to do."""
        range_code = None if of_range is None else of_range.str[1:]
        rules = _core.storage(attributes, of_values.str[1:], range_code, is_unpacked)
        is_packed = any(key in ("scale_factor", "add_offset") for key, _ in attributes)
        return None if rules is None else Storage(rules, is_unpacked, may_be_stale and is_packed)

    def __call__(self, stored: Array) -> Array:
        if self.may_be_stale and (not stored.any() or (stored % 1 > 0).any()):
            return stored
        values = allocate(stored.shape, precision(stored))
        np.copyto(values, stored)
        _core.decode(self.rules, self.is_unpacked, values)
        return values


@dataclass(frozen=True)
class Conversion:
    """Turns arrays whose last `site_axes` axes hold the stored points into the fields `roles`."""

    steps: bytes
    roles: tuple[str, ...]
    site_axes: int
    storages: Sequence[Storage | None] = ()
    # For each role, the shape of its sites if that is not the stored one, and whether the
    # longitude comes first in it.
    shapes: Sequence[tuple[Shape, bool]] = ()

    @staticmethod
    def of_bare_arrays(roles: Sequence[str], site_axes: int) -> "Conversion":
        """For arrays that come without any description."""
        return Conversion(_core.bare_conversion(roles), tuple(roles), site_axes)

    def __call__(self, given: dict[str, Any]) -> dict[str, Array]:
        arrays = [numeric(name, values) for name, values in given.items()]
        for index, storage in enumerate(self.storages):
            arrays[index] = storage(arrays[index]) if storage else arrays[index]
        dtype = precision(*arrays)
        arrays = [contiguous(array, dtype) for array in arrays]
        batch = arrays[0].shape[: -self.site_axes]
        if any(array.shape[: -self.site_axes] != batch for array in arrays):
            # The analysis says what is wrong with them.
            return dict(zip(self.roles, arrays, strict=False))
        parts = arrays
        if is_complex := dtype.kind == "c":
            parts = [np.ascontiguousarray(part) for z in arrays for part in (z.real, z.imag)]
        converted, notes = _core.convert(self.steps, parts, math.prod(batch), is_complex)
        report(notes)
        if converted and is_complex:
            converted = [
                re + 1j * im for re, im in zip(converted[::2], converted[1::2], strict=True)
            ]
        shapes = self.shapes or [(array.shape[len(batch) :], False) for array in arrays]
        fields = {}
        for role, values, (shape, is_lon_first) in zip(
            self.roles, converted or arrays, shapes, strict=False
        ):
            values = values.reshape(batch + shape)
            fields[role] = values.swapaxes(-1, -2) if is_lon_first else values
        return fields
