"""The five analyses on NumPy arrays, against closed forms."""

import logging
import multiprocessing
import os
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import favest
from favest import _analysis, _arrays, _cache

LAT, LON = np.linspace(90, -90, 19), np.arange(36) * 10.0
GRID = {"lat": LAT, "lon": LON, "radius": 1}

pytestmark = pytest.mark.filterwarnings("error::favest.FavestWarning")


def exact(lat, lon):
    """All that follows from ψ = -sin φ and χ = sin φ cos φ cos λ on the unit sphere."""
    phi, lam = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    psi, chi = -np.sin(phi), np.sin(phi) * np.cos(phi) * np.cos(lam)
    parts = {
        "vorticity": -2 * psi,
        "divergence": -6 * chi,
        "stream_function": psi,
        "velocity_potential": chi,
        "u_div_free": np.cos(phi),
        "v_div_free": 0 * phi,
        "u_curl_free": -np.sin(phi) * np.sin(lam),
        "v_curl_free": np.cos(2 * phi) * np.cos(lam),
    }
    return parts | {"u": parts["u_div_free"] + parts["u_curl_free"], "v": parts["v_curl_free"]}


TRUTH = exact(LAT[:, None], LON)
U, V = TRUTH["u"], TRUTH["v"]


def check(results, truth=TRUTH, atol=1e-12):
    assert results
    for name, values in results.items():
        assert values.shape == truth[name].shape
        assert_allclose(values, truth[name], rtol=0, atol=atol, err_msg=name)


def scattered(count):
    random = np.random.default_rng(1)
    return np.degrees(np.arcsin(random.uniform(-1, 1, count))), random.uniform(0, 360, count)


@pytest.mark.parametrize("engine, atol", [("native", 1e-12), ("direct", 1e-11), ("nfft", 1e-8)])
def test_helmholtz_on_every_engine(engine, atol):
    parts = favest.helmholtz(U, V, **GRID, engine=engine)
    assert len(parts) == 8
    check(parts, atol=atol)


def test_the_default_radius_is_the_earths():
    parts = favest.helmholtz(U, V, lat=LAT, lon=LON, outputs=["vorticity"])
    assert list(parts) == ["vorticity"]
    check({"vorticity": parts["vorticity"] * 6_371_200})


@pytest.mark.parametrize("dtype", ["<f4", ">f4", "<f8", ">f8", "c8", ">c16"])
@pytest.mark.parametrize("layout", ["C", "F", "strided"])
def test_batches_keep_their_precision_in_any_layout(dtype, layout):
    factors = np.arange(1, 7).reshape(2, 3, 1, 1) / (6j if "c" in dtype else 6)
    u, v = (np.array(factors * x, dtype, order="F" if layout == "F" else "C") for x in (U, V))
    if layout == "strided":
        u, v = (np.repeat(x[..., ::-1], 2, axis=-1)[..., ::-2] for x in (u, v))
    parts = favest.helmholtz(u, v, **GRID)
    assert {x.dtype for x in parts.values()} == {np.dtype(dtype).newbyteorder("=")}
    truth = {name: factors * x for name, x in TRUTH.items()}
    check(parts, truth, 1e-4 if dtype[-2:] in ("f4", "c8") else 1e-12)


def test_an_empty_batch_gives_empty_results():
    empty = np.empty((0, 19, 36))
    assert favest.helmholtz(empty, empty, **GRID)["vorticity"].shape == (0, 19, 36)
    assert favest.spectrum(empty, empty, **GRID)["total"].shape == (0, 17)
    assert favest.regrid(empty, **GRID, points="gl:3").shape == (0, 4, 8)


def test_contiguous_input_is_not_copied():
    u = np.tile(U.astype("f4"), (200, 1, 1))
    u.flags.writeable = False
    tracemalloc.start()
    favest.helmholtz(u, u, **GRID, degree=17, outputs=["vorticity"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert u.nbytes <= peak < 1.5 * u.nbytes


def test_spectrum():
    found = favest.spectrum(np.stack([U, 2 * U]), np.stack([V, 2 * V]), **GRID, degree=3)
    assert_array_equal(found["degree"], [1, 2, 3])
    # The integrals of the squared speed: 8π/3 for the rotation, and 6 ∫χ² = 8π/5.
    rotation, outflow = np.outer([1, 4], [1, 0, 0]) / 3, np.outer([1, 4], [0, 1, 0]) / 5
    assert_allclose(found["div_free"], 4 * np.pi * rotation, atol=1e-12)
    assert_allclose(found["curl_free"], 4 * np.pi * outflow, atol=1e-12)
    assert_allclose(found["total"], 4 * np.pi * (rotation + outflow), atol=1e-12)


@pytest.mark.parametrize("first", ["vorticity", "stream_function"])
@pytest.mark.parametrize("second", ["divergence", "velocity_potential"])
def test_wind(first, second):
    check(favest.wind(**{first: TRUTH[first], second: TRUTH[second]}, **GRID))


def test_gradient():
    found = favest.gradient(TRUTH["velocity_potential"], **GRID)
    check(found, {"u": TRUTH["u_curl_free"], "v": TRUTH["v_curl_free"]})


@pytest.mark.parametrize(
    "points, points_grid, shape",
    [
        ("gl:5", True, (6, 12)),
        (favest.Rule.regular(5, 8), True, (5, 8)),
        ("healpix:2", True, (48,)),
        (([10, 20, 35], [5, 50, 300]), True, (3, 3)),
        (([10, 20, 35], [5, 50, 300]), False, (3,)),
        ((52.0, 13.0), False, ()),
    ],
)
def test_regrid(points, points_grid, shape):
    lat, lon, is_grid = _arrays.result_positions(points, points_grid)
    truth = exact(lat[:, None] if is_grid else lat, lon)
    assert truth["u"].shape == shape
    options = {**GRID, "points": points, "points_grid": points_grid}
    check(favest.regrid(U, V, **options), truth, 1e-10)
    check({"divergence": favest.regrid(TRUTH["divergence"], **options)}, truth, 1e-10)


@pytest.mark.parametrize("shape", [(600,), (20, 30)])
def test_lists_and_meshes_are_fitted(shape):
    lat, lon = (x.reshape(shape) for x in scattered(600))
    truth = exact(lat, lon)
    parts = favest.helmholtz(truth["u"], truth["v"], lat=lat, lon=lon, radius=1, degree=4)
    check(parts, truth, 1e-9)


def test_a_square_batch_of_lists_needs_grid_false():
    lat, lon = scattered(60)
    truth = {name: np.tile(x, (60, 1)) for name, x in exact(lat, lon).items()}
    options = {"lat": lat, "lon": lon, "radius": 1, "degree": 2, "grid": False}
    check(favest.helmholtz(truth["u"], truth["v"], **options), truth, 1e-9)


def test_weights_and_errors_discount_a_bad_value():
    lat, lon = scattered(300)
    truth, is_bad = exact(lat, lon), np.arange(300) == 7
    options = {"lat": lat, "lon": lon, "radius": 1, "degree": 2, "fit": True, "smoothness": 0}
    for extra in ({"weights": 1.0 - is_bad}, {"errors": (1 + 1e6 * is_bad, 1.0)}):
        check(favest.helmholtz(truth["u"] + is_bad, truth["v"], **options, **extra), truth, 1e-8)


def test_staggered_components():
    v_lat, v_lon = LAT[1:] + 5, LON + 5
    v = exact(v_lat[:, None], v_lon)["v"]
    check(favest.helmholtz(U, v, **GRID, v_lat=v_lat, v_lon=v_lon), atol=1e-11)


def test_components_along_a_tilted_grid():
    # A solid rotation about the grid's own pole, which lies on the x axis, runs along its rows.
    phi, lam = np.meshgrid(np.radians(np.arange(-88, 90, 4)), np.radians(np.arange(2, 360, 4)))
    phi, lam = phi.T, lam.T
    y, z, x = np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)
    mesh = {"lat": np.degrees(np.arcsin(z)), "lon": np.degrees(np.arctan2(y, x)), "radius": 1}
    parts = favest.helmholtz(np.cos(phi), 0 * phi, **mesh, degree=3, components="grid")
    assert_allclose(parts["vorticity"], 2 * x, atol=1e-3)
    parts = favest.helmholtz(0 * phi, np.cos(phi), **mesh, degree=3, components="mirrored-grid")
    assert_allclose(parts["divergence"], 2 * x, atol=1e-3)


def test_nan_and_masks_are_missing():
    hole = np.zeros(U.shape, bool)
    hole[8, 5] = True
    masked = np.ma.array(np.where(hole, 1e20, U), mask=hole)
    for u, v in ((np.where(hole, np.nan, U), V), (masked, V), ([masked], [V])):
        with pytest.warns(favest.FavestWarning) as caught:
            psi = favest.helmholtz(u, v, **GRID)["stream_function"].reshape(U.shape)
        assert caught[0].filename == __file__
        assert_allclose(psi, np.where(hole, np.nan, TRUTH["stream_function"]), atol=1e-3)
        with pytest.raises(ValueError, match="point 293.*missing"):
            favest.helmholtz(u, v, **GRID, missing="refuse")
    assert masked.data[8, 5] == 1e20


def test_a_regional_split_warns_each_time():
    lat, lon = np.arange(20.0, 50), np.arange(10.0, 50)
    truth = exact(lat[:, None], lon)
    for _ in range(2):
        with pytest.warns(favest.FavestWarning, match="region"):
            parts = favest.helmholtz(truth["u"], truth["v"], lat=lat, lon=lon, radius=1)
        assert_allclose(parts["vorticity"], truth["vorticity"], atol=2e-3)


def test_notes_are_logged(caplog):
    with caplog.at_level(logging.INFO, "favest"):
        favest.wind(TRUTH["vorticity"], **GRID)
    assert "has no divergence" in caplog.text


def test_the_default_degree():
    assert _arrays.default_degree(LAT, LON) == 17


@pytest.mark.parametrize(
    "change, error, words",
    [
        ({"degree": -1}, ValueError, "negative"),
        ({"degree": 0}, ValueError, "degree"),
        ({"degree": 10**30}, ValueError, "too large"),
        ({"degree": 2.5}, TypeError, "whole number"),
        ({"degre": 2}, TypeError, "no option 'degre'"),
        ({"engine": "fast"}, ValueError, "nfft, native or direct"),
        ({"radius": -1}, ValueError, "radius"),
        ({"radius": "1"}, TypeError, "radius"),
        ({"smoothness": "much"}, ValueError, "smoothness"),
        ({"outputs": ["curl"]}, ValueError, "one of vorticity"),
        ({"outputs": []}, ValueError, "empty"),
        ({"points": "gl:x"}, ValueError, "not a size"),
        ({"points": 3}, TypeError, "points"),
        ({"lat": LAT * 2}, ValueError, "sphere"),
        ({"lat": None}, TypeError, "lat"),
        ({"u": U.T}, ValueError, "last axes"),
        ({"u": U[None]}, ValueError, "differ in shape"),
        ({"u": "wind"}, TypeError, "numbers"),
        ({"weights": [1, 2]}, ValueError, "weights"),
        ({"components": "grid"}, ValueError, "two dimensions"),
        ({"u": np.broadcast_to(U, (10**10, 19, 36))}, MemoryError, "memory|allocate"),
    ],
)
def test_bad_input_is_named(change, error, words):
    with pytest.raises(error, match=words):
        favest.helmholtz(**{"u": U, "v": V, **GRID, **change})


def test_changed_positions_are_not_taken_from_the_cache():
    lon = LON.copy()
    for _ in range(2):
        truth = exact(LAT[:, None], lon)
        check(favest.regrid(U, V, **GRID, points=(LAT, lon)), truth, 1e-10)
        lon += 3


def test_the_cache_keeps_to_its_bound(monkeypatch):
    monkeypatch.setenv("FAVEST_CACHE_MB", "10")
    cache, made = _cache.Cache(), []
    for key in "abacab":
        cache.get(key, lambda key=key: (made.append(key), 4_000_000))
    assert made == list("abcb") and len(cache) == 2


def solve_and_check(_=None):
    check(favest.helmholtz(U, V, **GRID, threads=2))


def test_threads_share_an_analysis():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(solve_and_check, range(16)))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*")
def test_a_forked_child_works():
    solve_and_check()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        pool.apply_async(solve_and_check).get(timeout=120)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_stops_long_work(request):
    # A job in the background of a shell starts with this signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))
    # Left alone, these sums would take minutes. The timer runs only if the GIL is released.
    options = {"engine": "direct", "threads": 2, "radius": 1}
    analysis = _analysis.Request(LAT, LON, [], options).analysis()
    u, vorticity = np.ones((20_000, 19, 36), "f4"), np.zeros((20_000, 19, 36), "f4")
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        analysis.helmholtz([u, u], ["vorticity"], [vorticity])
    assert not vorticity[-1].any()
    check(favest.helmholtz(U, V, lat=LAT, lon=LON, **options), atol=1e-11)
