"""Runs favest and its peers side by side, and prints the tables of docs/performance.md.

Start it with benches/run, which installs the peers.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from peers import Array, Result, relative_error

HERE = Path(__file__).resolve().parent
CASES = [
    ("gl", 250),
    ("gl", 1000),
    ("gl", 2250),
    ("random", 250),
    ("random", 1000),
    ("healpix", 1000),
]
NAMES = {"gl": "Gauss–Legendre", "random": "Random points", "healpix": "HEALPix"}
DIRECTIONS = ["forward_s", "adjoint_s"]


def output(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(
        words, cwd=HERE.parent, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


@cache
def benchmark() -> str:
    build = "cargo bench --workspace --bench transform --no-run --message-format=json"
    messages = [json.loads(line) for line in output(*build.split()).splitlines()]
    built = (m for m in messages if m.get("executable") and m["target"]["name"] == "transform")
    return str(next(built)["executable"])


def measure(who: str, points: str, degree: int, threads: int) -> Result:
    """`who` is a peer, or one of our engines followed by options of the benchmark."""
    print(f"{who}, {points}, L = {degree}, {threads} threads", file=sys.stderr)
    name, *options = who.split()
    if name in ("ducc0", "shtns"):
        text = output(sys.executable, HERE / "peers.py", name, degree, points, threads)
    else:
        text = output(benchmark(), degree, points, name, threads, *options)
    figures = json.loads(next(line for line in text.splitlines() if line.startswith("{")))
    return {key: value for key, value in figures.items() if value is not None}


def in_turns(runs: list[tuple[str, int]], points: str, degree: int, rounds: int) -> list[Result]:
    """The least of each figure. Taking turns spreads a busy machine's noise over all."""
    turns = [
        [measure(who, points, degree, threads) for who, threads in runs] for _ in range(rounds)
    ]
    by_run = zip(*turns, strict=True)
    return [
        {key: min(result[key] for result in results) for key in results[0]} for results in by_run
    ]


def row(*cells: object) -> str:
    return "| " + " | ".join(str(cell) for cell in cells) + " |"


def table(heads: list[str], rows: list[str]) -> None:
    print(row(*heads), row(*["---"] * len(heads)), *rows, "", sep="\n", flush=True)


def milliseconds(result: Result) -> str:
    return " / ".join(f"{float(f'{1e3 * result[d]:.3g}'):g}" for d in DIRECTIONS)


def ratios(ours: Result, *others: Result) -> str:
    return " / ".join(f"{ours[d] / min(other[d] for other in others):.2f}" for d in DIRECTIONS)


def cost(result: Result) -> str:
    error = f", {result['round_trip']:.0e}" if "round_trip" in result else ""
    return f"{result['peak_mb']:.0f} MB{error}"


def speed(threads: int, rounds: int) -> None:
    peak = threads * 1e9 * json.loads(output(benchmark(), "peak"))["gflops"]
    times, details, costs = [], [], []
    for points, degree in CASES:
        peers = ["ducc0", "shtns"] if points == "gl" else ["ducc0"]
        runs = [("native", threads), ("native cartesian", threads), ("native", 1)]
        runs += [(peer, threads) for peer in peers]
        ours, cartesian, single, *theirs = in_turns(runs, points, degree, rounds)
        nfft = measure("nfft once", points, degree, threads) if degree <= 1000 else None
        case = f"{NAMES[points]}, L = {degree}"
        all_four = [ours, nfft, *theirs, None][:4]
        shown = [milliseconds(result) if result else "" for result in all_four]
        times.append(row(case, *shown, f"**{ratios(ours, *theirs)}**"))

        pairs = degree if points == "healpix" else (degree + 1) / 2
        operations = 2 * 5 * degree**2 / 2 * pairs
        share = " / ".join(f"{100 * operations / peak / ours[d]:.0f}%" for d in DIRECTIONS)
        plan = f"{2 * ours['plan_s'] / sum(ours[d] for d in DIRECTIONS):.1f}"
        details.append(row(case, ratios(cartesian, ours), ratios(single, ours), plan, share))
        costs.append(row(case, *[cost(result) if result else "" for result in all_four]))
    engines = ["Native", "NFFT3", "ducc0", "SHTns"]
    table(["Forward / adjoint, ms", *engines, "Native ÷ fastest peer"], times)
    heads = ["Native", "Cartesian ÷ east–north", f"1 thread ÷ {threads}", "Plan ÷ transform"]
    table([*heads, f"Share of {peak / 1e9:.0f} GFLOP/s"], details)
    table(["Peak memory, round trip", *engines], costs)


def agreement(points: str, degree: int, threads: int) -> list[float]:
    """The relative L2 distances of our forward and adjoint transforms from ducc0's."""
    import ducc0

    with tempfile.TemporaryDirectory() as folder:
        output(benchmark(), degree, points, "native", threads, "once", f"dump={folder}")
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


def accuracy(threads: int) -> None:
    cases = [("gl", 2250), ("random", 1000), ("healpix", 1000)]
    found = {case: agreement(*case, threads) for case in cases}
    rows = [
        row(f"{NAMES[p]}, L = {degree}", *(f"{e:.1e}" for e in found[p, degree]))
        for p, degree in cases
    ]
    table(["Distance from ducc0", "Forward", "Adjoint"], rows)
    if not all(error < 1e-11 for errors in found.values() for error in errors):
        sys.exit("favest and ducc0 disagree")


def scaling(path: Path, threads: int, rounds: int) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    degrees = [63, 125, 250, 500, 1000, 2250]
    runs = [(who, threads) for who in ("ducc0", "shtns", "native")]
    by_degree = [in_turns(runs, "gl", degree, rounds) for degree in degrees]
    nfft = [measure("nfft once", "gl", degree, threads) for degree in degrees[:-1]]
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


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("--only", choices=["speed", "accuracy", "scaling"])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3, help="turns that each program takes")
    parser.add_argument("--plot", type=Path, default=HERE.parent / "target" / "scaling.png")
    arguments = parser.parse_args()
    if arguments.only in (None, "speed"):
        speed(arguments.threads, arguments.rounds)
    if arguments.only in (None, "accuracy"):
        accuracy(arguments.threads)
    if arguments.only in (None, "scaling"):
        scaling(arguments.plot, arguments.threads, arguments.rounds)


if __name__ == "__main__":
    main()
