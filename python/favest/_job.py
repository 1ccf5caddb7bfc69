"""A call of `_arrays` without its fields, which can be pickled and sent to a dask worker."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import _arrays
from ._conversion import Conversion


@dataclass(frozen=True)
class Job:
    """The name of a function of `_arrays`, and all its arguments but the fields."""

    function: str
    options: Mapping[str, Any]
    conversion: Conversion

    def __call__(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        """The results by name. A regridded scalar is called `scalar`."""
        results = getattr(_arrays, self.function)(**self.conversion(dict(stored)), **self.options)
        return dict(results) if isinstance(results, Mapping) else {"scalar": results}

    def results(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        """As a call, but lazy if any of the arrays is."""
        # A cross spectrum pairs the slices of two fields, whose chunks need not agree.
        if self.function == "other_field" or self.options.get("against") is not None:
            return self({name: x.compute() if is_lazy(x) else x for name, x in stored.items()})
        if not any(map(is_lazy, stored.values())):
            return self(stored)
        from ._dask import lazy_results

        return lazy_results(self, stored, self.conversion.site_axes)


def is_lazy(array: Any) -> bool:
    """Whether this is a dask array. It does not import dask."""
    return hasattr(array, "__dask_graph__") and hasattr(array, "rechunk")
