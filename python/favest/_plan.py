"""The transforms between samples and coefficients."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _core
from ._coefficients import Coefficients, check_components, complex_arrays
from ._rule import Rule
from ._values import Array, Shape, allocate, allocate_many, contiguous, fields, number, whole, word


def check_rule(rule: Any) -> Rule:
    """A rule, given as itself or by its name."""
    if isinstance(rule, str):
        return Rule.parse(rule)
    if not isinstance(rule, Rule):
        raise TypeError(f"rule must be a Rule or a rule's name, not {type(rule).__name__}")
    return rule


def vector_field(rule: Rule, field: ArrayLike) -> Array:
    """A contiguous array of shape (…, N, 2 or 3)."""
    (array,) = fields({"field": field})
    if array.shape[-2:] not in ((len(rule), 2), (len(rule), 3)):
        raise ValueError(f"field has shape {array.shape}, but must have (…, {len(rule)}, 2 or 3)")
    return array


def in_precision_of(field: Array, coefficients: Array) -> Array:
    """The coefficients, rounded to single precision if the field has that."""
    try:
        with np.errstate(over="raise"):
            return contiguous(coefficients, np.promote_types(field.dtype, np.complex64))
    except FloatingPointError:
        message = "the coefficients overflow single precision; give the field in double"
        raise ValueError(message) from None


def _plan(rule: Rule, degree: int, options: dict[str, Any]) -> "Plan":
    return Plan(rule, degree, **options)


class Plan:
    """The transforms up to `degree` on the points of `rule`. Threads may share a plan.

    `engine` is "native", "nfft" (the paper's NFFT3) or "direct" (plain sums). `threads` is 0 for
    all processors. `accuracy` is the relative error that the native engine may make on scattered
    points, by default 1e-12.

    A vector field has shape (…, N, 2) for east and north, or (…, N, 3) for x, y and z, and a
    scalar field (…, N). Either may be real or complex, and keeps its precision. A scalar's
    coefficients are an array of shape (…, (L+1)²), with degree l and order m at l(l+1) + m.

    The methods raise ValueError for a wrong shape, and for a value that is masked or not finite.
    """

    __module__ = "favest"

    def __init__(
        self,
        rule: Rule | str,
        degree: int,
        *,
        engine: str = "native",
        threads: int = 0,
        accuracy: float | None = None,
    ) -> None:
        self._rule, self._degree = check_rule(rule), whole("degree", degree)
        self._options: dict[str, Any] = {
            "engine": word("engine", engine),
            "threads": whole("threads", threads),
            "accuracy": None if accuracy is None else number("accuracy", accuracy),
        }
        self._inner = _core.Plan(self._rule._inner, self._degree, **self._options)

    @property
    def rule(self) -> Rule:
        """The points and their weights."""
        return self._rule

    @property
    def degree(self) -> int:
        """The highest degree, L."""
        return self._degree

    @property
    def engine(self) -> str:
        """The engine's name: "native", "nfft" or "direct"."""
        return self._inner.engine

    def forward(self, field: ArrayLike) -> Coefficients:
        """The sums of the field against each harmonic, with the rule's weights."""
        return self._vector_sums(field, exact=False)

    def analyze(self, field: ArrayLike) -> Coefficients:
        """Like `forward`, but on a grid it is exact up to the rule's `resolved_degree`."""
        return self._vector_sums(field, exact=True)

    def forward_scalar(self, field: ArrayLike) -> Array:
        """`forward` of a scalar field."""
        return self._scalar_sums(field, exact=False)

    def analyze_scalar(self, field: ArrayLike) -> Array:
        """`analyze` of a scalar field."""
        return self._scalar_sums(field, exact=True)

    def adjoint(
        self,
        coefficients: Coefficients,
        components: int | None = None,
        *,
        dtype: DTypeLike | None = None,
    ) -> Array:
        """The field at the rule's points, by default with the coefficients' own `components`.

        It is real if the coefficients have exactly the symmetry of a real field's, and otherwise
        complex. `dtype` overrules that, and a real one gives the real part.
        """
        if not isinstance(coefficients, Coefficients):
            raise TypeError(f"expected Coefficients, not {type(coefficients).__name__}")
        # The caller may have replaced the arrays, so they are checked again.
        checked = Coefficients(coefficients.curl_free, coefficients.div_free)
        if checked.degree != self.degree:
            raise ValueError(
                f"the coefficients have degree {checked.degree} and the plan {self.degree}; "
                "see `with_degree`"
            )
        width = check_components(coefficients.components if components is None else components)
        return self._evaluate([checked.curl_free, checked.div_free], (width,), dtype)

    def adjoint_scalar(self, coefficients: ArrayLike, *, dtype: DTypeLike | None = None) -> Array:
        """`adjoint` of a scalar's coefficients."""
        (array,) = complex_arrays(coefficients=coefficients)
        length = (self.degree + 1) ** 2
        if array.shape[-1:] != (length,):
            raise ValueError(f"coefficients has shape {array.shape}, but must have (…, {length})")
        return self._evaluate([array], (), dtype)

    def _vector_sums(self, field: ArrayLike, exact: bool) -> Coefficients:
        array = vector_field(self.rule, field)
        shape = (*array.shape[:-2], self.degree * (self.degree + 2))
        parts = allocate_many(2, shape, np.complex128)
        self._inner.forward(array, array.shape[-1], exact, parts)
        curl_free, div_free = (in_precision_of(array, part) for part in parts)
        return Coefficients(curl_free, div_free, components=array.shape[-1])

    def _scalar_sums(self, field: ArrayLike, exact: bool) -> Array:
        (array,) = fields({"field": field})
        if array.shape[-1:] != (len(self.rule),):
            raise ValueError(f"field has shape {array.shape}, but must have (…, {len(self.rule)})")
        sums = allocate((*array.shape[:-1], (self.degree + 1) ** 2), np.complex128)
        self._inner.forward(array, 1, exact, [sums])
        return in_precision_of(array, sums)

    def _evaluate(self, parts: list[Array], value: Shape, dtype: DTypeLike | None) -> Array:
        *batch, length = parts[0].shape
        doubles = [contiguous(part, np.complex128) for part in parts]
        if dtype is None:
            dtype = (parts[0].real if _core.are_real(doubles, length) else parts[0]).dtype
        if np.dtype(dtype) not in (np.float32, np.float64, np.complex64, np.complex128):
            raise TypeError(f"dtype must be float32, float64, complex64 or complex128, not {dtype}")
        field = allocate((*batch, len(self.rule), *value), dtype)
        self._inner.adjoint(doubles, value[0] if value else 1, field)
        return field

    def __reduce__(self) -> tuple[Any, ...]:
        return _plan, (self.rule, self.degree, self._options)

    def __repr__(self) -> str:
        return f"<Plan: degree {self.degree}, engine {self.engine}, on {self.rule!r}>"
