"""Lazy results: one task for each chunk of slices, which computes all the outputs."""

import math
import operator
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import dask.array
import dask.config
import numpy as np
from dask.base import tokenize
from dask.delayed import delayed
from dask.utils import parse_bytes

if TYPE_CHECKING:
    from ._job import Job

# Dask's functions have no annotations.
_array: Any = dask.array


def lazy_results(job: "Job", fields: Mapping[str, Any], site_axes: int) -> dict[str, Any]:
    """Apply `job` to fields whose last `site_axes` axes hold the points, and compute nothing."""
    arrays = [_array.asanyarray(field) for field in fields.values()]
    if any(math.isnan(length) for array in arrays for length in array.shape):
        raise ValueError("the sizes of the chunks are unknown; call compute_chunk_sizes() first")
    if not site_axes:
        raise ValueError("lat and lon are single numbers, but must be arrays")
    batch = arrays[0].shape[:-site_axes]
    if any(array.shape[:-site_axes] != batch for array in arrays):
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise ValueError(f"{' and '.join(fields)} have the different shapes {shapes}")

    # A batch of no slices checks the arguments, and shows the results' names, shapes and types.
    empty = [np.empty((0, *array.shape[-site_axes:]), array.dtype) for array in arrays]
    samples = job(dict(zip(fields, empty, strict=True)))
    degree = {"degree": samples.pop("degree")} if "degree" in samples else {}

    slice_bytes = sum(math.prod(a.shape[1:]) * a.itemsize for a in [*empty, *samples.values()])
    chunks = _batch_chunks(arrays, site_axes, slice_bytes)
    leading = tuple(f"batch{axis}" for axis in range(len(batch)))
    operands: list[Any] = []
    for name, array in zip(fields, arrays, strict=True):
        sites = tuple(f"{name}{axis}" for axis in range(site_axes))
        operands += [array.rechunk(chunks + (-1,) * site_axes), leading + sites]

    if job.options.get("threads") is None:
        # Dask already runs a task on every core.
        job = replace(job, options={**job.options, "threads": 1})
    # The job is a node of its own, so that the graph holds the positions only once.
    node = delayed(job, name=f"favest-options-{tokenize(job)}", traverse=False)
    together = _array.blockwise(
        _run,
        leading,
        node,
        None,
        *operands,
        names=tuple(fields),
        concatenate=True,
        token=f"favest-{job.function}",
        meta=np.empty((0,) * len(batch), object),
    )
    return degree | {name: _pick(together, name, sample) for name, sample in samples.items()}


def _batch_chunks(arrays: list[Any], site_axes: int, slice_bytes: int) -> tuple[Any, ...]:
    """The input's chunks along the batch, split if they are too large with all their points."""
    model = max(arrays, key=lambda array: math.prod(array.numblocks[:-site_axes]))
    chunks: tuple[Any, ...] = model.chunks[:-site_axes]
    slices = max(1, parse_bytes(dask.config.get("array.chunk-size")) // max(1, slice_bytes))
    is_joined = any(math.prod(array.numblocks[-site_axes:]) > 1 for array in arrays)
    if not is_joined or math.prod(map(max, chunks)) <= slices:
        return chunks
    lengths: list[int] = []
    for along_axis in reversed(chunks):
        lengths.insert(0, max(1, min(max(along_axis), slices // math.prod(lengths))))
    return tuple(lengths)


def _run(job: "Job", *chunks: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return job(dict(zip(names, chunks, strict=True)))


def _pick(together: Any, name: str, sample: Any) -> Any:
    """One output, from chunks that each hold a dictionary of all of them."""
    leading = tuple(range(together.ndim))
    sites = dict(enumerate(sample.shape[1:], together.ndim))
    return _array.blockwise(
        operator.itemgetter(name),
        leading + tuple(sites),
        together,
        leading,
        new_axes=sites,
        token=name,
        meta=np.empty((0,) * (together.ndim + len(sites)), sample.dtype),
    )
