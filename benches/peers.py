"""Times one peer on one case, in a process of its own, and prints a line of JSON.

Usage: peers.py ducc0|shtns DEGREE gl|random|healpix THREADS
"""

import json
import os
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
Result = dict[str, float]


def best(call: Callable[[], object], before: Callable[[], object] = lambda: None) -> float:
    """The least time of at least three calls in 0.25 s, as favest's benchmark takes it."""
    times: list[float] = []
    deadline = time.perf_counter() + 0.25
    while len(times) < 3 or time.perf_counter() < deadline:
        before()
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def flat_spectrum(degree: int) -> Array:
    """Both kinds of coefficient of a real field, order by order."""
    size = (degree + 1) * (degree + 2)
    coefficients = np.random.default_rng(1).standard_normal((2, size)).view(complex)
    coefficients[:, : degree + 1].imag = 0
    coefficients[:, 0] = 0
    return coefficients


def relative_error(found: Array, expected: Array) -> float:
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))


def time_ducc0(degree: int, points: str, threads: int) -> Result:
    import ducc0

    sht = ducc0.sht
    settings: dict[str, Any] = {"spin": 1, "lmax": degree, "nthreads": threads}
    count = 2 * (degree + 1) ** 2
    if points == "gl":
        settings["geometry"] = "GL"
        adjoint, forward = sht.synthesis_2d, sht.analysis_2d
        field = np.empty((2, degree + 1, 2 * degree + 2))
    elif points == "random":
        draws = np.random.default_rng(2).random((count, 2))
        draws[:, 0] = np.arccos(2 * draws[:, 0] - 1)
        draws[:, 1] *= 2 * np.pi
        settings |= {"loc": draws, "epsilon": 1e-12}
        adjoint, forward = sht.synthesis_general, sht.adjoint_synthesis_general
        field = np.empty((2, count))
    else:
        settings |= ducc0.healpix.Healpix_Base(degree // 2, "RING").sht_info()
        adjoint, forward = sht.synthesis, sht.adjoint_synthesis
        field = np.empty((2, 12 * (degree // 2) ** 2))
    given = flat_spectrum(degree)
    back = np.empty_like(given)
    result = {
        "adjoint_s": best(lambda: adjoint(alm=given, map=field, **settings)),
        "forward_s": best(lambda: forward(alm=back, map=field, **settings)),
    }
    return result | ({"round_trip": relative_error(back, given)} if points == "gl" else {})


def time_shtns(degree: int, threads: int) -> Result:
    import shtns

    plan = shtns.sht(degree, nthreads=threads)
    plan.set_grid(degree + 1, 2 * degree + 2, shtns.sht_gauss | shtns.SHT_THETA_CONTIGUOUS, 1e-14)
    given = flat_spectrum(degree)
    back = np.empty_like(given)
    field = plan.synth(*given)

    def adjoint() -> None:
        plan.SHsphtor_to_spat(*given, *field)

    # Its analysis overwrites the field, which is made again outside the timing.
    forward_s = best(lambda: plan.spat_to_SHsphtor(*field, *back), before=adjoint)
    error = relative_error(back, given)
    return {"forward_s": forward_s, "adjoint_s": best(adjoint), "round_trip": error}


def peak_megabytes() -> float:
    """Linux's own figure where there is one, as `getrusage` inherits the parent's peak."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def main() -> None:
    peer, degree, points, threads = sys.argv[1:]
    os.environ["OMP_NUM_THREADS"] = threads
    if peer == "ducc0":
        result = time_ducc0(int(degree), points, int(threads))
    else:
        result = time_shtns(int(degree), int(threads))
    result["peak_mb"] = peak_megabytes()
    print(json.dumps(result))


if __name__ == "__main__":
    main()
