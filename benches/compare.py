"""Runs favest and its peers side by side, and prints the tables of docs/performance.md.

Start it with benches/run, which installs the peers.
"""

import argparse
import sys
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import fits
import grids
import job
import numpy as np
from harness import (
    HERE,
    Settings,
    check_agreement,
    figures,
    in_turns,
    milliseconds,
    output,
    ratios,
    row,
    table,
)
from peers import Array, Result, relative_error
from winds import GEOMETRIES, Grid

GROUPS = ["speed", "spread", "accuracy", "scaling", "regular", "scalar", "vorticity", "job", "fit"]
CASES = [
    ("gl", 63),
    ("gl", 127),
    ("gl", 250),
    ("gl", 777),
    ("gl", 1000),
    ("gl", 1201),
    ("gl", 2250),
    ("random", 250),
    ("random", 1000),
    ("healpix", 1000),
]
LARGEST_CASES = [("gl", 2250), ("random", 1000), ("healpix", 1000)]
NAMES = {"gl": "Gauss–Legendre", "random": "Random points", "healpix": "HEALPix"}
DIRECTIONS = ["forward_s", "adjoint_s"]


def measure(settings: Settings, who: str, points: str, degree: int, threads: int) -> Result:
    """`who` is a peer, or one of our engines followed by options of the benchmark."""
    print(f"{who}, {points}, L = {degree}, {threads} threads", file=sys.stderr)
    name, *options = who.split()
    if name in ("ducc0", "shtns"):
        return figures(sys.executable, HERE / "peers.py", name, degree, points, threads)
    return figures(settings.benchmark("transform"), degree, points, name, threads, *options)


def compare(
    settings: Settings, runs: list[tuple[str, int]], points: str, degree: int
) -> list[Result]:
    return in_turns(
        [partial(measure, settings, who, points, degree, threads) for who, threads in runs],
        settings.rounds,
    )


def cost(result: Result) -> str:
    error = f", {result['round_trip']:.0e}" if "round_trip" in result else ""
    return f"{result['peak_mb']:.0f} MB{error}"


def speed(settings: Settings, cases: list[tuple[str, int]], with_nfft: bool) -> None:
    threads, with_shtns = settings.threads, find_spec("shtns") is not None
    if not with_shtns:
        print("SHTns is not installed, so ducc0 is the only peer.\n")
    peak = threads * 1e9 * figures(settings.benchmark("transform"), "peak")["gflops"]
    times, details, costs = [], [], []
    for points, degree in cases:
        peers = ["ducc0", "shtns"] if points == "gl" and with_shtns else ["ducc0"]
        runs = [("native", threads), ("native", 1)]
        runs += [(peer, threads) for peer in peers]
        ours, single, *theirs = compare(settings, runs, points, degree)
        nfft = None
        if with_nfft and degree <= 1000:
            nfft = measure(settings, "nfft once", points, degree, threads)
        case = f"{NAMES[points]}, L = {degree}"
        all_four = [ours, nfft, *theirs, None][:4]
        shown = [milliseconds(result, DIRECTIONS) if result else "" for result in all_four]
        times.append(row(case, *shown, f"**{ratios(DIRECTIONS, ours, *theirs)}**"))

        pairs = degree if points == "healpix" else (degree + 1) / 2
        operations = 2 * 5 * degree**2 / 2 * pairs
        share = " / ".join(f"{100 * operations / peak / ours[d]:.0f}%" for d in DIRECTIONS)
        plan = f"{2 * ours['plan_s'] / sum(ours[d] for d in DIRECTIONS):.1f}"
        details.append(row(case, ratios(DIRECTIONS, single, ours), plan, share))
        costs.append(row(case, *[cost(result) if result else "" for result in all_four]))
    engines = ["Native", "NFFT3", "ducc0", "SHTns"]
    table(["Forward / adjoint, ms", *engines, "Native ÷ fastest peer"], times)
    heads = ["Native", f"1 thread ÷ {threads}", "Plan ÷ transform"]
    table([*heads, f"Share of {peak / 1e9:.0f} GFLOP/s"], details)
    table(["Peak memory, round trip", *engines], costs)


def spread(settings: Settings) -> None:
    """Small transforms are at the mercy of where and when a process's threads wake."""
    rows = []
    for degree in 31, 63, 127:
        results = [measure(settings, "native", "gl", degree, settings.threads) for _ in range(30)]
        times = [sum(result[d] for d in DIRECTIONS) for result in results]
        rows.append(row(f"L = {degree}", f"{max(times) / np.median(times):.1f}"))
    table(["Gauss–Legendre", "Slowest of 30 processes ÷ median"], rows)


def agreement(program: str, points: str, degree: int, threads: int) -> list[float]:
    """The relative L2 distances of our forward and adjoint transforms from ducc0's."""
    import ducc0

    with tempfile.TemporaryDirectory() as folder:
        output(program, degree, points, "native", threads, "once", f"dump={folder}")
        data: dict[str, Array] = {file.name: np.fromfile(file) for file in Path(folder).iterdir()}
    longitude, colatitude = data["angles"].reshape(-1, 2).T
    settings: dict[str, Any] = {"spin": 1, "lmax": degree, "nthreads": threads}
    if points == "random":
        settings |= {"loc": np.stack([colatitude, longitude], axis=1), "epsilon": 3e-13}
        adjoint, forward = ducc0.sht.synthesis_general, ducc0.sht.adjoint_synthesis_general
    else:
        theta, starts, counts = np.unique(colatitude, return_index=True, return_counts=True)
        settings |= {"theta": theta, "phi0": longitude[starts]}
        settings |= {"ringstart": starts.astype(np.uint64), "nphi": counts.astype(np.uint64)}
        adjoint, forward = ducc0.sht.synthesis, ducc0.sht.adjoint_synthesis

    def south_east(name: str) -> Array:
        east, north = data[name].reshape(-1, 2).T
        return np.stack([-north, east])

    ours = np.ascontiguousarray(data["forward"].view(complex).reshape(-1, 2).T)
    return [
        relative_error(ours, forward(map=south_east("field") * data["weights"], **settings)),
        relative_error(south_east("adjoint"), adjoint(alm=ours, **settings)),
    ]


def accuracy(settings: Settings, cases: list[tuple[str, int]]) -> None:
    program = settings.benchmark("transform")
    found = {case: agreement(program, *case, settings.threads) for case in cases}
    rows = [
        row(f"{NAMES[p]}, L = {degree}", *(f"{e:.1e}" for e in found[p, degree]))
        for p, degree in cases
    ]
    table(["Distance from ducc0", "Forward", "Adjoint"], rows)
    check_agreement([error for errors in found.values() for error in errors], 1e-11)


def scaling(settings: Settings, path: Path) -> None:
    from matplotlib.figure import Figure

    threads = settings.threads
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    degrees = [63, 125, 250, 500, 1000, 2250]
    runs = [(who, threads) for who in ("ducc0", "shtns", "native")]
    by_degree = [compare(settings, runs, "gl", degree) for degree in degrees]
    nfft = [measure(settings, "nfft once", "gl", degree, threads) for degree in degrees[:-1]]
    labels = ["favest, NFFT3", "ducc0", "SHTns", "favest, native"]
    for label, results in zip(labels, [nfft, *zip(*by_degree, strict=True)], strict=True):
        seconds = [sum(result[d] for d in DIRECTIONS) for result in results]
        axes.loglog(degrees[: len(seconds)], seconds, "o-", label=label)
    axes.set_xticks(degrees, [str(degree) for degree in degrees])
    axes.set_xticks([], minor=True)
    axes.set(xlabel="degree L", ylabel="forward + adjoint (s)")
    axes.set_title(f"Gauss–Legendre grid, {threads} threads")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=100)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    add = parser.add_argument
    add("--only", choices=GROUPS, nargs="+", default=GROUPS, help="the groups of rows to run")
    add("--threads", type=int, default=2)
    add("--rounds", type=int, default=3, help="turns that each program takes")
    add("--plot", type=Path, default=HERE.parent / "target" / "scaling.png")
    add("--profile", default="release", help="cargo's profile")
    add("--no-nfft", action="store_true", help="leave NFFT3, which is slow, out of `speed`")
    add("--points", choices=NAMES, help="only these points in `speed` and `accuracy`")
    add("--degree", type=int, help="only this degree in `speed`, `accuracy` and `fit`")
    add("--grid", type=int, nargs=2, metavar=("LAT", "LON"), help="only this size of grid")
    add("--kind", choices=GEOMETRIES, default="poles", help="of --grid in `regular` and `scalar`")
    add("--slices", type=int, default=37, help="of --grid in `vorticity` and `job`")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    settings = Settings(arguments.threads, arguments.rounds, arguments.profile)

    def chosen(cases: list[tuple[str, int]]) -> list[tuple[str, int]]:
        kept = (case for case in cases if arguments.points in (None, case[0]))
        return list(dict.fromkeys((points, arguments.degree or degree) for points, degree in kept))

    regular, every_grid, batches = grids.REGULAR, grids.GAUSSIAN + grids.REGULAR, grids.BATCHES
    if arguments.grid:
        regular = every_grid = [Grid(arguments.kind, *arguments.grid)]
        batches = [(arguments.slices, Grid("poles", *arguments.grid))]
    groups = {
        "speed": partial(speed, settings, chosen(CASES), not arguments.no_nfft),
        "spread": partial(spread, settings),
        "accuracy": partial(accuracy, settings, chosen(LARGEST_CASES)),
        "scaling": partial(scaling, settings, arguments.plot),
        "regular": partial(grids.vectors, settings, regular),
        "scalar": partial(grids.scalars, settings, every_grid),
        "vorticity": partial(grids.vorticity, settings, batches),
        "job": partial(job.whole_jobs, settings, batches),
        "fit": partial(fits.least_squares, settings, arguments.degree or fits.DEGREE),
    }
    for name in arguments.only:
        groups[name]()


if __name__ == "__main__":
    main()
