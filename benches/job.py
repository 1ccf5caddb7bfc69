"""`favest helmholtz` from file to file, beside a script on ducc0 and netCDF4.

Both read a single-precision NetCDF-4 wind and write all eight results in single precision. The
files are in memory where the system has /dev/shm, and the script's start-up is not counted.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from harness import Settings, check_agreement, figures, in_turns, row, table
from peers import Result, relative_error
from winds import Grid, Helmholtz, random_winds

# Both sides round to single precision along the way, and each may be off by 1e-5.
TOLERANCE = 2e-5

# A process inherits its parent's peak memory, so the command gets a small parent of its own.
LAUNCHER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
run = subprocess.run(sys.argv[1:], capture_output=True, text=True)
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6
sys.exit(run.stderr) if run.returncode else print(json.dumps({"total_s": seconds, "peak_mb": peak}))
"""


def new_file(path: Path, slices: int, grid: Grid) -> Any:
    file = netCDF4.Dataset(path, "w")
    file.set_fill_off()
    for name, values in [
        ("level", np.arange(slices)),
        ("latitude", np.linspace(90, -90, grid.latitudes)),
        ("longitude", np.linspace(0, 360, grid.longitudes, endpoint=False)),
    ]:
        file.createDimension(name, values.size)
        file.createVariable(name, "f8", [name])[:] = values
    return file


def put(file: Any, index: int, fields: dict[str, Any]) -> None:
    for name, values in fields.items():
        if name not in file.variables:
            file.createVariable(name, "f4", list(file.dimensions))
        file[name][index] = values


def script(source: Path, target: Path, slices: int, grid: Grid, threads: int) -> Result:
    target.unlink(missing_ok=True)
    start = time.perf_counter()
    helmholtz = Helmholtz(grid, threads)
    with netCDF4.Dataset(source) as wind, new_file(target, slices, grid) as results:
        wind.set_auto_mask(False)
        for index in range(slices):
            put(results, index, helmholtz.everything(wind["u"][index], wind["v"][index]))
    return {"total_s": time.perf_counter() - start}


def command(program: str, source: Path, target: Path, threads: int) -> Result:
    target.unlink(missing_ok=True)
    words = [program, "helmholtz", source, "-o", target, "--precision", "single"]
    return figures(sys.executable, "-S", "-c", LAUNCHER, *words, "--threads", threads)


def distances(found: Path, expected: Path) -> list[float]:
    """Of each result, on the first slice and the last."""
    with netCDF4.Dataset(found) as ours, netCDF4.Dataset(expected) as theirs:
        ours.set_auto_mask(False)
        return [
            relative_error(ours[name][index].astype(float), np.array(theirs[name][index], float))
            for name in theirs.variables.keys() - theirs.dimensions.keys()
            for index in (0, -1)
        ]


def case(settings: Settings, slices: int, grid: Grid) -> tuple[str, list[float]]:
    print(f"whole job, {slices} × {grid}", file=sys.stderr)
    program, threads = settings.command(), settings.threads
    with tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None) as name:
        source, found, expected = (Path(name) / f"{n}.nc" for n in ("wind", "favest", "script"))
        with new_file(source, slices, grid) as file:
            for index, (u, v) in enumerate(random_winds(grid, slices, threads)):
                put(file, index, {"u": u, "v": v})
        ours, theirs = in_turns(
            [
                lambda: command(program, source, found, threads),
                lambda: script(source, expected, slices, grid, threads),
            ],
            settings.rounds,
        )
        errors = distances(found, expected)
    times = [f"{result['total_s']:.2f}" for result in (ours, theirs)]
    ratio, peak = f"**{ours['total_s'] / theirs['total_s']:.2f}**", f"{ours['peak_mb']:.0f} MB"
    return row(f"{slices} × {grid}", *times, ratio, peak, f"{max(errors):.0e}"), errors


def whole_jobs(settings: Settings, batches: list[tuple[int, Grid]]) -> None:
    cases = [case(settings, *batch) for batch in batches]
    heads = ["The whole job, s", "Command", "Script", "Command ÷ script", "Peak memory", "Distance"]
    table(heads, [line for line, _ in cases])
    check_agreement([error for _, errors in cases for error in errors], TOLERANCE)
