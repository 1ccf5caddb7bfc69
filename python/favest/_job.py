"""A call of `_arrays` without its fields, which can be pickled and sent to a dask worker."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import _arrays
from ._fills import without_fills


@dataclass(frozen=True)
class Job:
    """The name of a function of `_arrays`, and all its arguments but the fields."""

    function: str
    options: Mapping[str, Any]
    # For DataArrays, which come from files: the number of last axes that hold the points.
    site_axes: int | None = None

    def __call__(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        """The results by name. A regridded scalar is called `scalar`."""
        if self.site_axes:
            fields = {
                name: without_fills(name, field, self.site_axes, "v" in fields)
                for name, field in fields.items()
            }
        results = getattr(_arrays, self.function)(**fields, **self.options)
        return dict(results) if isinstance(results, Mapping) else {"scalar": results}


def is_lazy(array: Any) -> bool:
    """Whether this is a dask array. It does not import dask."""
    return hasattr(array, "__dask_graph__") and hasattr(array, "rechunk")
