"""Whether the outer rows of a wind without coordinates lie on the poles.

A pole has one vector, so its row is a wave of order 1 in which ``u + iv`` turns once with the
longitude. Some files hold a constant there instead. What else a row holds grows in proportion to
its distance from the pole, or faster. So a row half a step away has about a third as much of it
as the next row, and a pole has none.
"""

from __future__ import annotations

import numpy as np

from .._notices import warn
from ._grid import Array

# Outer rows are poles if they hold less than this share of what the next rows do, and are not if
# they hold more than the second. Half a step from a pole, orders 0 and 2 have 1/3, and order 3 1/9.
ON_POLE, OFF_POLE = 0.03, 0.1
# Less than this share of the wind may be the rounding of single precision.
ROUNDING = 1e-6


def reaches_poles(u: Array, v: Array) -> bool:
    """Tell from arrays (lat, lon, ...). If they cannot tell, warn and return False."""
    rows = [0, -1, 1, -2]
    wind = (u[rows].astype(np.float64) + 1j * v[rows]).reshape(4, u.shape[1], -1)
    power = (np.abs(np.fft.fft(wind, axis=1)) ** 2).sum(axis=2)
    noise = ROUNDING**2 * power.sum()
    # A constant row is a pole, unless the next is constant too, as in a zonal flow.
    outer, inner = power[:2, 1:].sum(axis=1), power[2:, 1:].sum(axis=1)
    is_constant = (outer < ON_POLE**2 * np.minimum(inner, power[:2, 0])) & (inner > noise)
    # What a pole may hold is exp(-i lon) in the north, and exp(i lon) in the south.
    power[0::2, -1] = power[1::2, 1] = 0.0
    power[:2][is_constant] = 0.0
    outer, inner = power[:2].sum(), power[2:].sum()
    if inner > noise and outer < ON_POLE**2 * inner:
        return True
    if (inner <= noise or outer < OFF_POLE**2 * inner) and (u.any() or v.any()):
        warn(
            f"the wind does not show whether these {len(u)} latitudes include the poles, so they "
            "are taken to stop half a step short; favest.windspharm.xarray reads coordinates"
        )
    return False
