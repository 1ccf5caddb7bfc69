"""Lazy results equal eager ones, on every kind of scheduler."""

import multiprocessing
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import favest
from favest import _arrays

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
xr = pytest.importorskip("xarray")
GRID: dict[str, Any] = {"lat": np.linspace(90, -90, 13), "lon": np.arange(24) * 15.0}
U, V = np.random.default_rng(2).standard_normal((2, 6, 13, 24)).astype("f4")
WIND = xr.Dataset({"u": (("time", "lat", "lon"), U), "v": (("time", "lat", "lon"), V)}, GRID)
CALLS = {
    "helmholtz": lambda u, v, **more: favest.helmholtz(u, v, **more),
    "spectrum": lambda u, v, **more: favest.spectrum(u, v, **more),
    "wind": lambda u, v, **more: favest.wind(stream_function=u, velocity_potential=v, **more),
    "regrid": lambda u, v, **more: favest.regrid(u, v, points=([5, 9], [0, 7, 50]), **more),
    "scalar": lambda u, v, **more: {"scalar": favest.regrid(u, points="gl:5", **more)},
    "gradient": lambda u, v, **more: favest.gradient(u, **more),
}


def refuse(*args: Any, **options: Any) -> None:
    raise AssertionError("something was computed")


def check_same(results: Any, expected: Any) -> None:
    assert list(results) == list(expected)
    for name, values in expected.items():
        assert (results[name].shape, results[name].dtype) == (values.shape, values.dtype)
        np.testing.assert_allclose(results[name], values, atol=1e-5 * float(abs(values).max()))


@pytest.fixture
def analysed(monkeypatch: pytest.MonkeyPatch) -> list[tuple[int, Any]]:
    """The slices and the threads of each analysis."""
    calls, original = [], _arrays.helmholtz

    def record(u: Any, v: Any, **options: Any) -> Any:
        if len(u):
            calls.append((len(u), options.get("threads")))
        return original(u, v, **options)

    monkeypatch.setattr(_arrays, "helmholtz", record)
    return calls


@pytest.mark.parametrize("call", CALLS.values(), ids=list(CALLS))
def test_results_are_lazy_and_equal_the_eager_ones(call: Any) -> None:
    with dask.config.set(scheduler=refuse):
        labelled = call(WIND.u.chunk(time=4, lat=5), WIND.v.chunk(time=3, lon=7), radius=1)
        bare = call(da.from_array(U, (2, 5, 24)), V, radius=1, **GRID)
    assert all(dask.is_dask_collection(part) for part in labelled.values())
    assert all(dask.is_dask_collection(bare[name]) for name in labelled)
    check_same(labelled, call(WIND.u, WIND.v, radius=1))
    check_same(bare, call(U, V, radius=1, **GRID))


def test_a_single_slice_and_a_list_of_points() -> None:
    check_same(
        favest.helmholtz(da.from_array(U[0], 5), V[0], **GRID), favest.helmholtz(U[0], V[0], **GRID)
    )
    ds = WIND.stack(cell=["lat", "lon"])
    lazy = ds.chunk(cell=100)
    check_same(favest.helmholtz(lazy.u, lazy.v, degree=3), favest.helmholtz(ds.u, ds.v, degree=3))


@pytest.mark.filterwarnings("ignore:.*missing")
def test_gaps_in_only_some_chunks() -> None:
    ds = WIND.copy(deep=True)
    ds.u[4, 5, 5] = np.nan
    lazy = ds.chunk(time=2)
    check_same(favest.spectrum(lazy.u, lazy.v), favest.spectrum(ds.u, ds.v))


def test_each_chunk_is_analysed_once_on_one_thread(analysed: Any, tmp_path: Path) -> None:
    ds = WIND.chunk(time=2, lat=4)
    favest.helmholtz(ds.u, ds.v).compute()
    assert analysed == [(2, 1)] * 3
    pytest.importorskip("zarr")
    favest.helmholtz(ds.u, ds.v, threads=2).to_zarr(tmp_path / "parts.zarr", consolidated=False)
    assert analysed[3:] == [(2, 2)] * 3


def test_joining_latitudes_does_not_make_one_huge_chunk() -> None:
    ds = WIND.chunk(lat=1)
    with dask.config.set({"array.chunk-size": 2 * 10 * U[0].nbytes}):
        assert favest.helmholtz(ds.u, ds.v).vorticity.chunks == ((2, 2, 2), (13,), (24,))


def test_results_with_other_options_are_other_tasks() -> None:
    ds = WIND.chunk(time=3)
    one, two = dask.compute(*(favest.gradient(ds.u, radius=radius).u for radius in (1, 2)))
    np.testing.assert_allclose(one, 2 * two, atol=1e-4)


def test_wrong_arguments_are_refused_at_once() -> None:
    u = da.from_array(U, 2)
    with pytest.raises(ValueError, match="vortex"):
        favest.helmholtz(u, u, outputs=["vortex"], **GRID)
    with pytest.raises(ValueError, match="shapes"):
        favest.helmholtz(u, u[:1], **GRID)


def test_a_lazy_result_pickles() -> None:
    ds = WIND.chunk(time=2)
    copy = pickle.loads(pickle.dumps(favest.helmholtz(ds.u, ds.v)))
    check_same(copy.compute(), favest.helmholtz(WIND.u, WIND.v))


def test_a_cluster_of_processes() -> None:
    distributed = pytest.importorskip("distributed")
    ds = WIND.chunk(time=2, lat=7)
    with distributed.Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ):
        results = favest.helmholtz(ds.u, ds.v).compute()
    check_same(results, favest.helmholtz(WIND.u, WIND.v))


def on_two_threads() -> Any:
    ds = WIND.chunk(time=3)
    return favest.helmholtz(ds.u, ds.v, threads=2).compute(scheduler="synchronous")


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_after_a_fork() -> None:
    expected = on_two_threads()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        check_same(pool.apply_async(on_two_threads).get(timeout=60), expected)
