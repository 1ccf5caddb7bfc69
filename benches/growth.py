"""How the whole command's CPU time and peak memory grow with ten times the input.

Usage: growth.py COMMAND, as in `python benches/growth.py target/release/favest`. It needs NumPy
and netCDF4. CPU time should grow at most tenfold. Memory should stay level for NetCDF and GRIB,
which are streamed, and may grow in step for text, which is held in memory.
"""

import argparse
import json
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FACTOR = 10

# A process inherits its parent's peak memory, so the command gets a small parent of its own.
LAUNCHER = """
import json, resource, subprocess, sys
run = subprocess.run(sys.argv[1:], capture_output=True, text=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
figures = {"cpu_s": usage.ru_utime + usage.ru_stime, "peak_mb": usage.ru_maxrss * 1024 / 1e6}
sys.exit(run.stderr) if run.returncode else print(json.dumps(figures))
"""

# The grid of the NCEP reanalysis, with a spacing of 2.5°.
LATITUDES, LONGITUDES = np.linspace(90, -90, 73), np.arange(144) * 2.5
MESH = [axis.ravel() for axis in np.meshgrid(LATITUDES, LONGITUDES, indexing="ij")]


def wind(lat: Array, lon: Array) -> list[Array]:
    """A smooth wind with a little noise, which is the same at each time."""
    p, q = np.radians(lat), np.radians(lon)
    noise = np.random.default_rng(0).normal(size=(2, lat.size))
    return [20 * np.cos(p) + 6 * np.cos(q) + noise[0], -6 * np.sin(p) * np.sin(q) + noise[1]]


def rows(lat: Array, lon: Array) -> list[str]:
    columns = zip(lat, lon, *wind(lat, lon), strict=True)
    return [f"{p:.5f},{q:.5f},{u:.3f},{v:.3f}\n" for p, q, u, v in columns]


def netcdf_slices(path: Path, count: int) -> None:
    with netCDF4.Dataset(path, "w") as file:
        for name, values in [("time", np.arange(count)), ("lat", LATITUDES), ("lon", LONGITUDES)]:
            file.createDimension(name, None if name == "time" else values.size)
            file.createVariable(name, "f8", [name])[:] = values
        for name, field in zip("uv", wind(*MESH), strict=True):
            variable = file.createVariable(name, "f4", list(file.dimensions))
            variable[:] = np.broadcast_to(field.reshape(LATITUDES.size, -1), variable.shape)


def text_slices(path: Path, count: int) -> None:
    one_slice = rows(*MESH)
    with path.open("w") as file:
        file.write("time,lat,lon,u,v\n")
        for time in range(count):
            file.write(f"{time},".join(["", *one_slice]))


def stations(path: Path, count: int) -> None:
    z, turns = np.random.default_rng(1).uniform(-1, 1, (2, count))
    path.write_text("".join(["lat,lon,u,v\n", *rows(np.degrees(np.arcsin(z)), 180 * turns)]))


def catalogue(path: Path, count: int) -> None:
    """Stations with correlated errors, of which one in a hundred is an outlier."""
    rng = np.random.default_rng(1)
    lat, lon = np.degrees(np.arcsin(rng.uniform(-1, 1, count))), rng.uniform(0, 360, count)
    u, v = wind(lat, lon)
    u[::100] += 40
    table = [lat, lon, u, v, *rng.uniform(0.7, 1.5, (2, count)), rng.uniform(-0.5, 0.5, count)]
    heading = "lat,lon,u,v,u_error,v_error,rho"
    np.savetxt(path, np.transpose(table), "%.5f", ",", header=heading, comments="")


def daily_files(folder: Path, count: int) -> None:
    folder.mkdir()
    for day in range(count):
        netcdf_slices(folder / f"{day}.nc", 1)
        with netCDF4.Dataset(folder / f"{day}.nc", "a") as file:
            file["time"].units, file["time"][0] = "days since 2000-01-01", day


def currents(path: Path, count: int) -> None:
    netcdf_slices(path, count)
    is_land = ((abs(MESH[0]) < 50) & (MESH[1] % 180 < 50)).reshape(LATITUDES.size, -1)
    with netCDF4.Dataset(path, "a") as file:
        for name in "uv":
            file[name][:] = np.where(is_land, np.nan, file[name][:])


def grib_message(parameter: int, hour: int, values: Array, degree: int = 0) -> bytes:
    """GRIB 2 in simple packing of 16 bits: a forecast at 850 hPa, on the grid or up to a degree."""
    sign, pole, step, count = 1 << 31, 90_000_000, 2_500_000, values.size
    corners = struct.pack(">IIBIIIIB", pole, 0, 48, sign | pole, 4 * pole - step, step, step, 0)
    shape = struct.pack(">B15xII8x", 6, LONGITUDES.size, LATITUDES.size)
    least = float(np.floor(values.min()))
    sections = {
        1: struct.pack(">HHBBBHBBBBBBB", 7, 0, 2, 0, 1, 2020, 1, 1, 0, 0, 0, 0, 1),
        3: struct.pack(">xI4x", count) + shape + corners,
        4: struct.pack(">4xBBB5xBIBxI", 2, parameter, 2, 1, hour, 100, 85_000) + b"\xff" * 6,
        5: struct.pack(">I2xfH2xBx", count, least, 0x8000 | 8, 16),
        6: b"\xff",
        7: ((values - least) * 2**8).round().astype(">u2").tobytes(),
    }
    if degree:
        sections[3] = struct.pack(">xI2xHIIIBB", count + 1, 50, degree, degree, degree, 1, 1)
        sections[5] = struct.pack(">IHfH2xBf", count, 50, least, 0x8000 | 8, 16, 0)
    body = b"".join(struct.pack(">IB", 5 + len(data), k) + data for k, data in sections.items())
    return b"GRIB" + struct.pack(">3xBQ", 2, 20 + len(body)) + body + b"7777"


def grib_messages(path: Path, count: int) -> None:
    components = wind(*MESH)
    with path.open("wb") as file:
        for k in range(count):
            file.write(grib_message(2 + k % 2, k // 2, components[k % 2]))


def spectral_messages(path: Path, count: int) -> None:
    values = np.random.default_rng(0).normal(size=640 * 641 - 1)
    with path.open("wb") as file:
        for k in range(count):
            file.write(grib_message(12 + k % 2, k // 2, values, 639))


HELMHOLTZ = "helmholtz --outputs vorticity,divergence"
FIT = "fit --degree 10 --errors u_error,v_error,rho --clip 4 --report report.json"


@dataclass(frozen=True)
class Case:
    """One way in which an input grows, from its usual `size`."""

    name: str
    file: str
    write: Callable[[Path, int], None]
    size: int
    words: str = HELMHOLTZ


CASES = [
    Case("Slices of 73×144 in NetCDF-4", "wind.nc", netcdf_slices, 500),
    Case("Slices of 73×144 in CSV", "wind.csv", text_slices, 30),
    Case("Stations in CSV, degree 30", "wind.csv", stations, 100_000, f"{HELMHOLTZ} --degree 30"),
    Case("GRIB messages of 73×144", "wind.grib", grib_messages, 1000),
    Case("Daily files of 73×144", "days", daily_files, 100),
    Case("Slices of 73×144 with land", "sea.nc", currents, 10, "helmholtz --missing land"),
    Case("Spectral GRIB messages of T639, to wind", "vo_d.grib", spectral_messages, 6, "wind"),
    Case("Stations in CSV, with covariance and clipping", "sky.csv", catalogue, 100_000, FIT),
]


def measure(command: str, case: Case, size: int) -> dict[str, float]:
    print(f"{case.name}: {size}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder) / case.file, Path(folder) / "parts.nc"
        case.write(source, size)
        files = map(str, source.iterdir() if source.is_dir() else [source])
        words = [str(Path(command).resolve()), *case.words.split(), *files, "-o", str(target)]
        words += ["--precision", "single", "--threads", "2"]
        launch = [sys.executable, "-S", "-c", LAUNCHER, *words]
        figures: dict[str, float] = json.loads(subprocess.check_output(launch, cwd=folder))
    return figures


def row(command: str, case: Case, scale: float) -> str:
    size = 2 * max(1, round(case.size * scale / 2))  # GRIB messages come in pairs.
    usual, large = (measure(command, case, n) for n in (size, FACTOR * size))
    cells = [case.name, f"{size:,} → {FACTOR * size:,}"]
    for key, digits in [("cpu_s", 2), ("peak_mb", 0)]:
        cells.append(f"{usual[key]:.{digits}f} → {large[key]:.{digits}f}")
        cells.append(f"**{large[key] / usual[key]:.1f}**")
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the path of the favest command")
    parser.add_argument("--scale", type=float, default=1, help="a factor for all the sizes")
    arguments = parser.parse_args()
    lines = [row(arguments.command, case, arguments.scale) for case in CASES]
    print("| What grows | Count | CPU time, s | Ratio | Peak memory, MB | Ratio |")
    print("| --- " * 6 + "|", *lines, sep="\n")


if __name__ == "__main__":
    main()
