"""`favest helmholtz` from file to file, beside a script on ducc0 with netCDF4 or ecCodes.

Both read a wind from single-precision NetCDF-4 or 16-bit GRIB, and write their results in single
precision. The files are in memory where the system has /dev/shm, and the script's start-up is not
counted.
"""

import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import eccodes
import netCDF4
import numpy as np
from harness import Settings, check_agreement, figures, in_turns, row, table
from peers import Array, Result, relative_error
from winds import Grid, Helmholtz, random_winds

# Both sides round to single precision along the way, and each may be off by 1e-5.
TOLERANCE = 2e-5

PACKINGS = {
    "GRIB, simple": "grid_simple",
    "GRIB, complex": "grid_complex_spatial_differencing",
    "GRIB, CCSDS": "grid_ccsds",
}
PLAIN, DEFLATED = "NetCDF", "deflated NetCDF"
# The levels that a deflated chunk spans.
CHUNK = 7

# A process inherits its parent's peak memory, so the command gets a small parent of its own.
LAUNCHER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
run = subprocess.run(sys.argv[1:], capture_output=True, text=True)
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6
sys.exit(run.stderr) if run.returncode else print(json.dumps({"total_s": seconds, "peak_mb": peak}))
"""


# The slices, their grid, their storage, and whether all eight results are wanted or two.
Job = tuple[int, Grid, str, bool]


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


def write_winds(path: Path, storage: str, slices: int, grid: Grid, winds: Iterable[Any]) -> None:
    if storage not in PACKINGS:
        with new_file(path, slices, grid) as file:
            chunks = min(CHUNK, slices), grid.latitudes // 3 + 1, grid.longitudes // 3
            how = {"zlib": True, "complevel": 1, "chunksizes": chunks}
            for name, values in zip("uv", zip(*winds, strict=True), strict=True):
                settings = how if storage == DEFLATED else {}
                file.createVariable(name, "f4", list(file.dimensions), **settings)[:] = values
        return
    step = 360 / grid.longitudes
    keys = {"Ni": grid.longitudes, "Nj": grid.latitudes, "bitsPerValue": 16}
    degrees = {"latitudeOfFirstGridPoint": 90.0, "latitudeOfLastGridPoint": -90.0}
    degrees |= {"longitudeOfFirstGridPoint": 0, "longitudeOfLastGridPoint": 360 - step}
    degrees |= {"iDirectionIncrement": step, "jDirectionIncrement": 180 / (grid.latitudes - 1)}
    with path.open("wb") as out:
        for level, wind in enumerate(winds, 1):
            for name, component in zip("uv", wind, strict=True):
                message = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
                eccodes.codes_set_key_vals(message, keys | {"shortName": name, "level": level})
                for key, value in degrees.items():
                    eccodes.codes_set(message, key + "InDegrees", value)
                eccodes.codes_set_values(message, component.ravel().astype(float))
                eccodes.codes_set(message, "packingType", PACKINGS[storage])
                eccodes.codes_write(message, out)
                eccodes.codes_release(message)


def read_winds(path: Path, storage: str, grid: Grid) -> Iterator[tuple[Array, Array]]:
    if storage in PACKINGS:
        with eccodes.FileReader(str(path)) as messages:
            fields = (message.data.reshape(grid.shape) for message in messages)
            yield from zip(fields, fields, strict=True)
        return
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        for first in range(0, len(file["u"]), CHUNK):
            yield from zip(*(file[name][first : first + CHUNK] for name in "uv"), strict=True)


def script(source: Path, target: Path, job: Job, threads: int) -> Result:
    slices, grid, storage, is_whole = job
    target.unlink(missing_ok=True)
    start = time.perf_counter()
    helmholtz = Helmholtz(grid, threads)
    with new_file(target, slices, grid) as results:
        for index, (u, v) in enumerate(read_winds(source, storage, grid)):
            if is_whole:
                put(results, index, helmholtz.everything(u, v))
            else:
                vorticity, divergence = helmholtz.vorticity_and_divergence(u[None], v[None])[:, 0]
                put(results, index, {"vorticity": vorticity, "divergence": divergence})
    return {"total_s": time.perf_counter() - start}


def command(program: str, source: Path, target: Path, is_whole: bool, threads: int) -> Result:
    target.unlink(missing_ok=True)
    words = [program, "helmholtz", source, "-o", target, "--precision", "single"]
    words += [] if is_whole else ["--outputs", "vorticity,divergence"]
    return figures(sys.executable, "-S", "-c", LAUNCHER, *words, "--threads", threads)


def distances(found: Path, expected: Path) -> list[float]:
    """Of each result, on the first slice and the last."""
    with netCDF4.Dataset(found) as ours, netCDF4.Dataset(expected) as theirs:
        ours.set_auto_mask(False)
        # GRIB has an axis of times too.
        return [
            relative_error(
                ours[name][..., index, :, :].squeeze().astype(float),
                np.array(theirs[name][index], float),
            )
            for name in theirs.variables.keys() - theirs.dimensions.keys()
            for index in (0, -1)
        ]


def case(settings: Settings, job: Job) -> tuple[str, list[float]]:
    slices, grid, storage, is_whole = job
    work = f"{'Eight' if is_whole else 'Two'} results, {slices} × {grid}, {storage}"
    print(work, file=sys.stderr)
    program, threads = settings.command(), settings.threads
    with tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None) as name:
        source, found, expected = (Path(name) / f"{n}.nc" for n in ("wind", "favest", "script"))
        source = source.with_suffix(".grib" if storage in PACKINGS else ".nc")
        write_winds(source, storage, slices, grid, random_winds(grid, slices, threads))
        ours, theirs = in_turns(
            [
                lambda: command(program, source, found, is_whole, threads),
                lambda: script(source, expected, job, threads),
            ],
            settings.rounds,
        )
        errors = distances(found, expected)
    times = [f"{result['total_s']:.2f}" for result in (ours, theirs)]
    ratio, peak = f"**{ours['total_s'] / theirs['total_s']:.2f}**", f"{ours['peak_mb']:.0f} MB"
    return row(work, *times, ratio, peak, f"{max(errors):.0e}"), errors


def whole_jobs(settings: Settings, batches: list[tuple[int, Grid]]) -> None:
    jobs = [(slices, grid, PLAIN, True) for slices, grid in batches]
    slices, grid = batches[0]
    jobs += [(min(slices, 21), grid, storage, False) for storage in [DEFLATED, *PACKINGS]]
    cases = [case(settings, job) for job in jobs]
    heads = ["The whole job, s", "Command", "Script", "Command ÷ script", "Peak memory", "Distance"]
    table(heads, [line for line, _ in cases])
    check_agreement([error for _, errors in cases for error in errors], TOLERANCE)
