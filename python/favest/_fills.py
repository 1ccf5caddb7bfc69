"""Fill values that a file did not declare, so that xarray left them among the data."""

import math
from typing import Any

import numpy as np

from . import _core
from ._notices import warn
from ._values import contiguous, numeric, precision


def without_fills(name: str, field: Any, site_axes: int, is_component: bool) -> Any:
    """The field with NaN for such values. Its last `site_axes` axes hold the points."""
    array = numeric(name, field)
    if array.dtype.kind == "c":
        return array
    array = contiguous(array, precision(array))
    points = math.prod(array.shape[-site_axes:])
    found = _core.undeclared_fills(array, points, is_component)
    if not found:
        return array
    slices = array.reshape(-1, points).copy()
    for index, fill in found:
        slices[index, slices[index] == fill] = np.nan
    warn(
        f"{name} has the value {found[0][1]:g}, which stands so far from the others that it is "
        "taken as missing; if it is real, pass NumPy arrays, which are used as they are"
    )
    return slices.reshape(array.shape)
