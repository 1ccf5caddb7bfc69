"""Bring arrays into the layout of ``standard.VectorWind``, and results back from it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._grid import Array

__all__ = ["get_recovery", "order_latdim", "prep_data", "recover_data", "reverse_latdim"]


def prep_data(data: Array, dimorder: str) -> tuple[Array, dict[str, Any]]:
    """Return the data as (lat, lon, fields), and what ``recover_data`` needs to undo that.

    ``dimorder`` has one letter for each axis, as in "tzyx". It raises ValueError unless it has
    "y" for latitude and "x" for longitude.
    """
    if not {"x", "y"} <= set(dimorder):
        raise ValueError(f"a latitude-longitude grid is required, but {dimorder!r} lacks x or y")
    moved = np.moveaxis(data, (dimorder.index("y"), dimorder.index("x")), (0, 1))
    info = {
        "intermediate_shape": moved.shape,
        "intermediate_order": "yx" + "".join(axis for axis in dimorder if axis not in "xy"),
        "original_order": dimorder,
    }
    return moved.reshape(*moved.shape[:2], math.prod(moved.shape[2:])), info


def recover_data(pdata: Array, info: Mapping[str, Any]) -> Array:
    """Return an array (lat, lon, fields) in the layout that ``prep_data`` noted in ``info``."""
    original = info["original_order"]
    unfolded = pdata.reshape(info["intermediate_shape"])
    return np.moveaxis(unfolded, (0, 1), (original.index("y"), original.index("x")))


def get_recovery(info: Mapping[str, Any]) -> Callable[..., list[Array]]:
    """Return a function that applies ``recover_data`` to each of its arguments."""

    def recover(*arrays: Array) -> list[Array]:
        """Return a list of the arrays in their original layout."""
        return [recover_data(array, info) for array in arrays]

    return recover


def reverse_latdim(u: Array, v: Array, axis: int = 0) -> tuple[Array, Array]:
    """Return copies of ``u`` and ``v`` that are reversed along ``axis``, their latitude."""
    return np.flip(u, axis).copy(), np.flip(v, axis).copy()


def order_latdim(latdim: Array, u: Array, v: Array, axis: int = 0) -> tuple[Array, Array, Array]:
    """Return copies of the latitudes ``latdim``, ``u`` and ``v`` that run from north to south.

    ``axis`` is the latitude axis of ``u`` and ``v``.
    """
    if latdim[0] < latdim[-1]:
        return latdim[::-1].copy(), *reverse_latdim(u, v, axis)
    return latdim.copy(), u.copy(), v.copy()
