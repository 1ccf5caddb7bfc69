"""The time of vorticity and divergence from Python, beside ducc0, spharmgrid and skyborn.

It needs favest and ducc0. Either of the other two is skipped if it cannot be imported. They are
slow, so their time is that of a sample of the slices, scaled up to all.
"""

import argparse
import importlib
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from harness import check_agreement, row, table
from peers import Array
from winds import Grid, Helmholtz, random_winds

import favest

CASES = [(37, Grid("poles", 721, 1440)), (2000, Grid("poles", 73, 144))]
TINY = [(3, Grid("poles", 19, 36))]
# One slice of the fine grid, and enough of the coarse one to spread the cost of a call.
SAMPLE_POINTS = 10**6
Method = Callable[[Array, Array], Any]


def axes(grid: Grid) -> dict[str, Any]:
    return {
        "lat": np.linspace(90, -90, grid.latitudes),
        "lon": np.linspace(0, 360, grid.longitudes, endpoint=False),
    }


def ours(grid: Grid, threads: int, u: Array, v: Array) -> Any:
    parts = favest.helmholtz(
        u, v, **axes(grid), outputs=["vorticity", "divergence"], threads=threads
    )
    return parts["vorticity"], parts["divergence"]


def spharmgrid(grid: Grid, threads: int, u: Array, v: Array) -> Any:
    package, xarray = map(importlib.import_module, ("spharmgrid", "xarray"))
    wind = (xarray.DataArray(part, axes(grid), ("time", "lat", "lon")) for part in (u, v))
    parts = package.kinematics(*wind, sht_threads=threads)
    return parts["vo"].values, parts["d"].values


def skyborn(u: Array, v: Array) -> Any:
    package = importlib.import_module("skyborn.windspharm.standard")
    wind = package.VectorWind(np.moveaxis(u, 0, -1), np.moveaxis(v, 0, -1))
    return [np.moveaxis(np.atleast_3d(part), -1, 0) for part in wind.vrtdiv()]


def seconds(method: Method, u: Array, v: Array) -> float:
    start = time.perf_counter()
    method(u, v)
    return time.perf_counter() - start


def distance(results: Any, expected: Array) -> float:
    return float(np.linalg.norm(np.asarray(results) - expected) / np.linalg.norm(expected))


def measure(slices: int, grid: Grid, threads: int, rounds: int) -> str:
    u, v = map(np.array, zip(*random_winds(grid, slices, threads), strict=True))
    pair: list[Method] = [
        partial(ours, grid, threads),
        Helmholtz(grid, threads).vorticity_and_divergence,
    ]
    count = min(slices, max(1, SAMPLE_POINTS // u[0].size))
    sample = u[:count], v[:count]
    expected = pair[1](*sample)
    check_agreement([distance(pair[0](*sample), expected)], 1e-3)
    turns = [[seconds(method, u, v) for method in pair] for _ in range(rounds)]
    own, ducc = np.min(turns, axis=0)
    cells = []
    others: dict[str, Method] = {
        "spharmgrid": partial(spharmgrid, grid, threads),
        "skyborn": skyborn,
    }
    for name, method in others.items():
        try:
            off = distance(method(*sample), expected)
        except ImportError as error:
            print(f"{name} is skipped: {error}")
            cells.append("skipped")
            continue
        print(f"{name} differs from ducc0 by {off:.1e} on {count} × {grid}")
        cells.append(f"{slices / count * min(seconds(method, *sample) for _ in range(rounds)):.3g}")
    return row(f"{slices} × {grid}", f"{own:.3g}", f"{ducc:.3g}", f"{own / ducc:.2f}", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--tiny", action="store_true", help="only check that it runs")
    args = parser.parse_args()
    rows = [measure(*case, args.threads, args.rounds) for case in (TINY if args.tiny else CASES)]
    print("Seconds in f32, the least of the rounds. * is scaled up from the sample above.\n")
    table(["Wind", "favest", "ducc0", "Ratio", "spharmgrid*", "skyborn*"], rows)


if __name__ == "__main__":
    main()
