"""The five analyses on NumPy arrays, whose last axes are the positions and the others a batch."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._analysis import Request
from ._notices import report
from ._positions import Points, result_positions, to_east_north
from ._values import Array, allocate_many, contiguous, fields, word

__all__ = [
    "OUTPUTS",
    "default_degree",
    "gradient",
    "helmholtz",
    "is_fitted",
    "other_field",
    "regrid",
    "result_positions",
    "spectrum",
    "wind",
    "wind_scalars",
]

OUTPUTS = tuple(_core.output_names())


class _Call:
    """Fields that have been checked against their positions, and their analysis."""

    def __init__(
        self,
        given: Mapping[str, ArrayLike],
        lat: Any,
        lon: Any,
        options: Mapping[str, Any],
        at_points: bool = True,
    ) -> None:
        self.arrays = fields(given)
        request = Request(lat, lon, self.arrays, options)
        is_vector = "v" in given
        if not is_vector and (request.north or request.components != "east-north"):
            raise ValueError("v_lat, v_lon and components describe u and v, but this is a scalar")
        places = request.where, request.north or request.where
        batches = [
            where.batch_of(name, array)
            for where, name, array in zip(places, given, self.arrays, strict=False)
        ]
        if batches[0] != batches[-1]:
            shapes = (f"{name} has {x.shape}" for name, x in zip(given, self.arrays, strict=True))
            raise ValueError(f"the arrays differ in shape: {' and '.join(shapes)}")
        self.batch = batches[0]
        self.arrays = to_east_north(request.components, request.where, self.arrays)
        self.analysis = request.reported_analysis(at_points)
        self._result_shape = (request.where if request.points is None else request.points).shape

    def results(self, count: int) -> list[Array]:
        return allocate_many(count, self.batch + self._result_shape, self.arrays[0].dtype)


def helmholtz(
    u: ArrayLike,
    v: ArrayLike,
    *,
    lat: ArrayLike,
    lon: ArrayLike,
    outputs: Iterable[str] | str | None = None,
    _face_vorticity: Array | None = None,
    _face_divergence: Array | None = None,
    **options: Any,
) -> dict[str, Array]:
    """The chosen outputs of the Helmholtz decomposition, by default all of `OUTPUTS`."""
    if isinstance(outputs, str):
        outputs = [outputs]
    chosen = OUTPUTS if outputs is None else outputs
    names = list(dict.fromkeys(word("an output", name) for name in chosen))
    if not names:
        raise ValueError(f"outputs is empty; choose among {', '.join(OUTPUTS)}")
    call = _Call({"u": u, "v": v}, lat, lon, options)
    results = call.results(len(names))
    dtype = call.arrays[0].dtype
    of_faces = [contiguous(x, dtype) for x in (_face_vorticity, _face_divergence) if x is not None]
    report(call.analysis.helmholtz([*call.arrays, *of_faces], names, results))
    return dict(zip(names, results, strict=True))


def other_field(
    u: ArrayLike, v: ArrayLike | None = None, *, lat: Any, lon: Any, **options: Any
) -> _Call:
    """A wind or a scalar that is ready for its spectrum."""
    if options.get("points") is not None:
        raise TypeError("a spectrum has no points")
    given = {"the scalar": u} if v is None else {"u": u, "v": v}
    return _Call(given, lat, lon, options, at_points=False)


def spectrum(
    u: ArrayLike, v: ArrayLike | None = None, *, against: _Call | None = None, **options: Any
) -> dict[str, Array]:
    """`degree`, and each of the spectrum's columns."""
    call = other_field(u, v, **options)
    if against and len(against.arrays) != len(call.arrays):
        raise ValueError("a scalar cannot be set against a vector")
    if against and against.batch != call.batch:
        raise ValueError(
            f"the slices have the shape {call.batch}, but those of against {against.batch}"
        )
    last = min(each.analysis.degree for each in (call, against or call))
    degrees = np.arange(0 if v is None else 1, last + 1)
    names = _core.spectrum_names(v is None, against is not None)
    columns = allocate_many(len(names), (*call.batch, len(degrees)), np.float64)
    other = (against.analysis, against.arrays) if against else None
    report(call.analysis.spectra(call.arrays, other, last, columns))
    real = call.arrays[0].real.dtype
    if any((abs(column) > np.finfo(real).max).any() for column in columns):
        raise ValueError("the energy overflows single precision; give the field in double")
    rounded = (column.astype(real, copy=False) for column in columns)
    return {"degree": degrees, **dict(zip(names, rounded, strict=True))}


def wind_scalars(
    vorticity: Any, divergence: Any, stream_function: Any, velocity_potential: Any
) -> dict[str, Any]:
    """The one or two scalars that a wind is to be made from, by name."""
    scalars = {
        "vorticity": vorticity,
        "divergence": divergence,
        "stream_function": stream_function,
        "velocity_potential": velocity_potential,
    }
    given = {name: scalar for name, scalar in scalars.items() if scalar is not None}
    if not 1 <= len(given) <= 2:
        raise ValueError(
            "give vorticity or stream_function, divergence or velocity_potential, or one of each"
        )
    return given


def wind(
    vorticity: ArrayLike | None = None,
    divergence: ArrayLike | None = None,
    *,
    stream_function: ArrayLike | None = None,
    velocity_potential: ArrayLike | None = None,
    lat: ArrayLike,
    lon: ArrayLike,
    **options: Any,
) -> dict[str, Array]:
    """`u` and `v` from vorticity or stream function, and divergence or velocity potential."""
    given = wind_scalars(vorticity, divergence, stream_function, velocity_potential)
    call = _Call(given, lat, lon, options)
    u, v = call.results(2)
    report(call.analysis.wind(call.arrays, list(given), [u, v]))
    return {"u": u, "v": v}


def regrid(
    u: ArrayLike,
    v: ArrayLike | None = None,
    *,
    lat: ArrayLike,
    lon: ArrayLike,
    points: Points | None = None,
    **options: Any,
) -> dict[str, Array] | Array:
    """`u` and `v` on `points`, or one array for a scalar. Without `points`, it only truncates."""
    given = {"the scalar": u} if v is None else {"u": u, "v": v}
    call = _Call(given, lat, lon, {**options, "points": points})
    results = call.results(len(given))
    report(call.analysis.regrid(call.arrays, results))
    return results[0] if v is None else dict(zip(given, results, strict=True))


def gradient(
    scalar: ArrayLike, *, lat: ArrayLike, lon: ArrayLike, **options: Any
) -> dict[str, Array]:
    """The eastward and northward components `u` and `v` of a scalar's gradient."""
    call = _Call({"the scalar": scalar}, lat, lon, options)
    u, v = call.results(2)
    report(call.analysis.gradient(call.arrays, [u, v]))
    return {"u": u, "v": v}


def default_degree(lat: ArrayLike, lon: ArrayLike, **options: Any) -> int:
    """The degree of a spectrum with these options, which is 0 on a regional grid.

    If `lat` and `lon` have equal lengths and `grid` is not given, they are taken as the axes of a
    grid if both are monotonic.
    """
    return Request(lat, lon, [], options).analysis().degree


def is_fitted(options: Mapping[str, Any]) -> bool:
    """Whether a call with these options, which include `lat` and `lon`, uses least squares."""
    others = {
        name: value for name, value in options.items() if name not in ("lat", "lon", "outputs")
    }
    return Request(options["lat"], options["lon"], [], others).analysis().is_fit
