"""Least squares, for points that have no quadrature rule."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._analysis import Settings, along_lines, noise
from ._coefficients import Coefficients
from ._notices import report, warn
from ._plan import check_rule, in_precision_of, vector_field
from ._rule import Rule
from ._values import allocate_many, at_each_point, contiguous, flag, number, numeric, whole, word


@dataclass(frozen=True, eq=False)
class Fit:
    """What `fit` found. For a batch, each figure is an array with a value for each field.

    `residual` is the weighted norm of the misfit, relative to the norm of the data. `converged`
    says whether the tolerance was reached, and `underdetermined` whether the points are too few or
    leave gaps too wide for the degree.

    `statistics` is None unless the fit had `errors`, `along`, `clip` or `covariance`. Then it is a
    dictionary, or for a batch an array of them, with the entries of the command's report:
    `rotation`, `glide`, their `_error`, `chi2`, `degrees_of_freedom` and `rejected`. With
    `covariance` it also has `curl_free_error` and `div_free_error`, whose real and imaginary parts
    are the errors of those parts, and `covariance`, of the 2L(L+2) real parameters. In each part,
    index l(l+1) + m - 1 is the real part of c_lm for m ≥ 0, and else the imaginary part of c_l|m|.
    """

    coefficients: Coefficients
    residual: Any
    iterations: Any
    converged: Any
    underdetermined: Any
    statistics: Any = None


def fit(
    rule: Rule | str,
    field: ArrayLike,
    degree: int,
    *,
    weights: ArrayLike | None = None,
    smoothness: float | str | None = 0.0,
    tolerance: float | None = None,
    max_iterations: int | None = None,
    engine: str = "native",
    threads: int = 0,
    errors: Any = None,
    along: ArrayLike | None = None,
    clip: float | None = None,
    covariance: bool = False,
) -> Fit:
    """The field of `degree` that is nearest to the samples, of shape (…, N, 2 or 3).

    `weights` says how much each point counts; the rule's own are not used. A point whose value is
    NaN or masked is left out. `smoothness` is the λ of a penalty that damps degree l by
    1 + λ l(l+1). As in the command, "auto" chooses it by cross-validation, "1e-6:2" is one of the
    second order, and None is "auto" only if the points do not determine the degree well. The
    iteration stops at `tolerance` (1e-12) or after `max_iterations` (1000).

    `errors`, `along` and `clip` are those of `helmholtz`; with `along`, the field is a speed of
    shape (…, N). `covariance` asks for that of the coefficients, up to degree 30.

    A fit that does not converge or is underdetermined gives a FavestWarning.
    """
    rule, degree = check_rule(rule), whole("degree", degree)
    if along is not None:
        azimuths = at_each_point("along", along, (len(rule),))
        field = np.ma.stack(along_lines(numeric("the speed", field), azimuths), axis=-1)
    array = vector_field(rule, field)
    batch, width = array.shape[:-2], array.shape[-1]
    if weights is not None:
        weights = at_each_point("weights", weights, (len(rule),))
    if max_iterations is not None:
        max_iterations = whole("max_iterations", max_iterations)
    is_reported = flag("covariance", covariance) or any(
        x is not None for x in (errors, along, clip)
    )
    if is_reported and smoothness is not None and not isinstance(smoothness, str):
        smoothness = repr(number("smoothness", smoothness))
    is_chosen = smoothness is None or isinstance(smoothness, str)
    settings = SimpleNamespace(
        smoothness=smoothness if is_chosen else number("smoothness", smoothness),
        tolerance=None if tolerance is None else number("tolerance", tolerance),
        max_iterations=max_iterations,
        engine=word("engine", engine),
        threads=whole("threads", threads),
    )

    if is_chosen:
        alike = np.ones(len(rule)) if weights is None else weights
        positions = _core.Positions.of_rule(rule._inner).with_weights(alike)
        clip = None if clip is None else number("clip", clip)
        choices = Settings(degree, fit=True, clip=clip, covariance=covariance, **vars(settings))
        known = noise(errors, along, (len(rule),))
        analysis = _core.Analysis(positions, None, None, known, choices)
        report(analysis.notices(False) if is_reported else [])

    parts = allocate_many(2, (*batch, degree * (degree + 2)), np.complex128)
    figures = [np.empty(batch, dtype) for dtype in (float, int, bool, bool)]
    statistics = np.full(batch, None, object)
    for index in np.ndindex(batch):
        samples = contiguous(array[index], np.promote_types(array.dtype, np.float64))
        missing = np.isnan(samples).any(axis=-1)
        if missing.all():
            raise ValueError(
                f"all values of the field{f' at {index}' if index else ''} are missing"
            )
        settings.weights = weights
        if missing.any():
            settings.weights = np.where(missing, 0.0, 1.0 if weights is None else weights)
        if is_chosen:
            found, entries, notices = analysis.fit(samples, width, is_reported)
            statistics[index] = entries and _as_arrays(entries)
            report(notices)
        else:
            found = _core.fit(rule._inner, samples, width == 3, degree, settings)
        for result, value in zip(parts + figures, found, strict=True):
            result[index] = value

    converged, underdetermined = figures[2:]
    if underdetermined.any() and not is_chosen:
        warn(f"the points may not determine degree {degree}; lower it, or give `smoothness='auto'`")
    elif not converged.all() and not is_chosen:
        warn("the fit stopped short of its tolerance; raise `max_iterations`")
    curl_free, div_free = (in_precision_of(array, part) for part in parts)
    coefficients = Coefficients(curl_free, div_free, components=width)
    told = (
        figure if batch else figure.item() for figure in [*figures, statistics][: 4 + is_reported]
    )
    return Fit(coefficients, *told)


def _as_arrays(entries: dict[str, Any]) -> dict[str, Any]:
    found = {name: np.array(x) if isinstance(x, list) else x for name, x in entries.items()}
    found["rejected"] = found["rejected"].astype(np.intp)
    if found["covariance"] is not None:
        found["covariance"] = found["covariance"].reshape(2 * len(found["curl_free_error"]), -1)
    return {name: entry for name, entry in found.items() if entry is not None}
