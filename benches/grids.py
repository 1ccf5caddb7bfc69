"""Work on latitude–longitude grids, in memory, beside ducc0."""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from harness import Settings, check_agreement, figures, in_turns, milliseconds, ratios, row, table
from peers import Result, best, flat_spectrum, relative_error
from winds import Grid, Helmholtz, random_winds

# Spacings of 2.5°, 1.5°, 1°, 0.5° and 0.25°.
SPACINGS = [(72, 144), (120, 240), (180, 360), (360, 720), (720, 1440)]
REGULAR = [
    grid
    for rings, columns in SPACINGS
    for grid in (Grid("poles", rings + 1, columns), Grid("no-poles", rings, columns))
]
# NCEP's T62, and ECMWF's F160 and F320.
GAUSSIAN = [Grid("gauss", 94, 192), Grid("gauss", 320, 640), Grid("gauss", 640, 1280)]
# ERA5's pressure levels, and a long series of the NCEP reanalysis.
BATCHES = [(37, Grid("poles", 721, 1440)), (2000, Grid("poles", 73, 144))]

DOUBLE_TOLERANCE = 1e-11
SINGLE_TOLERANCE = 1e-5


def beside(
    settings: Settings, work: str, grid: Grid, folder: Path, peer: Callable[[], Result]
) -> list[Result]:
    """Our figures, the peer's, and ours on one thread. Our results are left in the folder."""
    print(f"{work}, {grid}", file=sys.stderr)
    program = [settings.benchmark("grids"), work, grid.kind, *grid.shape, grid.degree]
    runs = [partial(figures, *program, threads, folder) for threads in (1, settings.threads)]
    single, ours, theirs = in_turns([*runs, peer], settings.rounds)
    return [ours, theirs, single]


def report(
    title: str, settings: Settings, cases: dict[str, tuple[list[Result], list[float]]], limit: float
) -> None:
    rows = []
    for case, ((ours, theirs, single), distances) in cases.items():
        keys = list(ours)
        times = [milliseconds(result, keys) for result in (ours, theirs)]
        shares = [f"**{ratios(keys, ours, theirs)}**", ratios(keys, single, ours)]
        rows.append(row(case, *times, *shares, f"{max(distances):.0e}"))
    heads = ["Native", "ducc0", "Native ÷ ducc0", f"1 thread ÷ {settings.threads}", "Distance"]
    table([f"{title}, ms", *heads], rows)
    check_agreement([d for _, distances in cases.values() for d in distances], limit)


def vector_case(settings: Settings, grid: Grid) -> tuple[list[Result], list[float]]:
    field = grid.synthesis(flat_spectrum(grid.degree), 1, settings.threads)
    analysis = partial(grid.analysis, field, settings.threads)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.stack([field[1], -field[0]], axis=-1).tofile(folder / "field")
        results = beside(settings, "vector", grid, folder, lambda: {"analysis_s": best(analysis)})
        found = np.fromfile(folder / "analysis", complex).reshape(-1, 2).T
    return results, [relative_error(found, analysis())]


def scalar_case(settings: Settings, grid: Grid) -> tuple[list[Result], list[float]]:
    synthesis = partial(grid.synthesis, flat_spectrum(grid.degree)[:1], 0, settings.threads)
    field = synthesis()
    analysis = partial(grid.analysis, field, settings.threads)

    def peer() -> Result:
        return {"analysis_s": best(analysis), "synthesis_s": best(synthesis)}

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        field.tofile(folder / "field")
        return beside(settings, "scalar", grid, folder, peer), [
            relative_error(np.fromfile(folder / "analysis", complex), analysis()[0]),
            relative_error(np.fromfile(folder / "synthesis"), field.ravel()),
        ]


def vorticity_case(settings: Settings, slices: int, grid: Grid) -> tuple[list[Result], list[float]]:
    u, v = map(np.stack, zip(*random_winds(grid, slices, settings.threads), strict=True))

    def peer() -> Result:
        start = time.perf_counter()
        Helmholtz(grid, settings.threads).vorticity_and_divergence(u, v)
        return {"total_s": time.perf_counter() - start}

    # The yardstick is in double precision, for a few slices across the batch.
    some = np.unique(np.linspace(0, slices - 1, 4).astype(int))
    exact = Helmholtz(grid, settings.threads, np.float64).vorticity_and_divergence(u[some], v[some])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        u.tofile(folder / "u")
        v.tofile(folder / "v")
        results = beside(settings, "vorticity", grid, folder, peer)
        found = [np.fromfile(folder / n, np.float32) for n in ("vorticity", "divergence")]
    pairs = zip(found, exact, strict=True)
    return results, [relative_error(ours.reshape(u.shape)[some], theirs) for ours, theirs in pairs]


def vectors(settings: Settings, grids: list[Grid]) -> None:
    cases = {str(grid): vector_case(settings, grid) for grid in grids}
    report("Vector analysis", settings, cases, DOUBLE_TOLERANCE)


def scalars(settings: Settings, grids: list[Grid]) -> None:
    cases = {str(grid): scalar_case(settings, grid) for grid in grids}
    report("One real scalar, analysis / synthesis", settings, cases, DOUBLE_TOLERANCE)


def vorticity(settings: Settings, batches: list[tuple[int, Grid]]) -> None:
    cases = {f"{count} × {grid}": vorticity_case(settings, count, grid) for count, grid in batches}
    report("Vorticity and divergence in f32", settings, cases, SINGLE_TOLERANCE)
