"""Makes the manual's tables of errors.

Usage: errors.py COMMAND FOLDER [TABLE...], as in `python benches/errors.py target/release/favest .`
The folder holds the walk-through's two files. It needs NumPy, netCDF4 and ducc0.
"""

import argparse
import re
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
import specimens
from harness import row, table
from peers import Array
from specimens import Fields, Points

RESULTS = {
    "vorticity": "Vorticity",
    "divergence": "Divergence",
    "stream_function": "ψ",
    "velocity_potential": "χ",
}
DRAWS = range(5)


@dataclass(frozen=True)
class Command:
    """Runs favest on files in a folder of its own."""

    program: Path
    folder: Path

    def write(self, points: Points, wind: Fields, medium: str = "wind") -> Path:
        path = self.folder / "input.nc"
        with netCDF4.Dataset(path, "w") as file:
            axes = [f"axis{k}" for k in range(points.lat.ndim)]
            for axis, length in zip(axes, points.lat.shape, strict=True):
                file.createDimension(axis, length)
            for name, values, attributes in [
                ("lat", points.lat, {"units": "degrees_north"}),
                ("lon", points.lon, {"units": "degrees_east"}),
                ("u", wind["u"], {"units": "m s-1", "standard_name": f"eastward_{medium}"}),
                ("v", wind["v"], {"units": "m s-1", "standard_name": f"northward_{medium}"}),
            ]:
                variable = file.createVariable(name, "f8", axes)
                variable.setncatts(attributes)
                variable[:] = values
        return path

    def run(self, *words: object) -> tuple[Fields, str]:
        """The results, and the notes."""
        path = self.folder / "output.nc"
        line = [str(word) for word in (self.program, *words, "-o", path)]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(done.stderr)
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            return {name: np.array(x[:]) for name, x in file.variables.items()}, done.stderr

    def helmholtz(self, points: Points, wind: Fields, *words: object) -> Fields:
        return self.run("helmholtz", self.write(points, wind), *words)[0]


def rms(values: Array, weights: Array) -> float:
    """Over the points that have a weight."""
    return float(np.sqrt(np.average(values[weights > 0] ** 2, weights=weights[weights > 0])))


def two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def january(folder: Path) -> tuple[Points, Fields]:
    wind = {}
    for name in "uv":
        with netCDF4.Dataset(folder / f"{name}wnd_mean.nc") as file:
            wind[name] = np.array(file[f"{name}wnd"][0], float)
    return specimens.regular(73, 144), wind


def without(wind: Fields, hole: Array) -> Fields:
    return {name: np.where(hole, np.nan, values) for name, values in wind.items()}


def holes(favest: Command, grid: Points, wind: Fields) -> None:
    """The two tables on holes, from which docs/methods.md takes its rows."""
    whole = favest.helmholtz(grid, wind)

    def percentages(found: Fields, hole: Array, among: Array) -> list[float]:
        return [
            100
            * rms(found[name] - whole[name], grid.area * among)
            / rms(whole[name], grid.area * ~hole)
            for name in RESULTS
        ]

    hole = grid.box(-90, -72, 0, 360) | grid.box(27, 41, 73, 103) | grid.box(-35, -5, 288, 294)
    fills = [
        favest.helmholtz(grid, without(wind, hole), "--missing", m) for m in ("smooth", "zero")
    ]
    nearest = (grid.unit_vectors @ grid.unit_vectors[hole].T).max(-1)
    distance = np.round(np.degrees(np.arccos(np.minimum(nearest, 1))), 6)
    rows = []
    for near, far in [(0, 2.5), (2.5, 5), (5, 10), (10, 20), (20, 180), (0, 180)]:
        among = ~hole & (distance > near) & (distance <= far)
        pairs = zip(*(percentages(found, hole, among) for found in fills), strict=True)
        rows.append(
            row(f"{near}° to {far}°", *(f"{two_digits(a)} ({two_digits(b)})" for a, b in pairs))
        )
    table(["Distance from the nearest missing point", *RESULTS.values()], rows)

    chances = [np.random.default_rng(seed).random(grid.lat.shape) for seed in DRAWS]
    rows = []
    others: dict[str, list[Array]] = {
        "10% of the points, at random": [np.less(chance, 0.1) for chance in chances],
        "North of 60°N, from 0° to 200°E": [grid.box(61, 90, 0, 200)],
        "0–40°N, 20°W–25°E": [grid.box(0, 40, 340, 385)],
        "All of 10°S–10°N": [grid.box(-10, 10, 0, 360)],
        "98% of the points, at random": [np.less(chance, 0.98) for chance in chances],
    }
    for title, draws in others.items():
        errors = [percentages(favest.helmholtz(grid, without(wind, h)), h, ~h) for h in draws]
        rows.append(row(title, *map(two_digits, np.median(errors, axis=0))))
    table(["Missing points", *RESULTS.values()], rows)


def stations(favest: Command, grid: Points, wind: Fields) -> None:
    """The table on scattered data in docs/fits.md."""

    def observed(points: Points) -> Array:
        return (points.lat >= -45) & ~points.box(-90, 90, 155, 245)

    def errors(flow: specimens.Flow, noise: float, seed: int, words: list[str]) -> list[float]:
        random = np.random.default_rng(seed)
        anywhere = specimens.scattered(3000, random)
        points = anywhere.part(np.flatnonzero(observed(anywhere))[:1000])
        values = {
            name: x + noise * random.standard_normal(1000) for name, x in flow.at(points).items()
        }
        path = favest.write(points, values)
        found = favest.run("regrid", path, "--degree", 30, "--points", "regular:73x144", *words)[0]
        wrong = found["u"] - flow.at(grid)["u"]
        return [rms(wrong, grid.area * observed(grid)), abs(wrong[~observed(grid)]).max()]

    rows = []
    for degree, noise, words in [
        (2, 0.1, []),
        (2, 1, []),
        (2, 5, []),
        (71, 1, []),
        (71, 1, ["--smoothness", "0"]),
    ]:
        flow = specimens.Flow.analysed(wind, degree)
        medians = np.median([errors(flow, noise, seed, words) for seed in DRAWS], axis=0)
        rows.append(
            row(" ".join([f"To degree {degree}", *words]), noise, *map(two_digits, medians))
        )
    table(["Wind", "Noise", "Rms error where there are stations", "Largest error in the gap"], rows)


def regions(favest: Command, grid: Points, wind: Fields) -> None:
    """The table on regions in docs/methods.md."""
    whole = favest.helmholtz(grid, wind)

    def percentages(name: str, box: tuple[int, int, int, int]) -> list[float]:
        inside = grid.box(*box)
        part = np.ix_(inside.any(1), inside.any(0))
        region, expected = grid.part(part), whole[name][part]
        wrong = favest.helmholtz(region, {k: x[part] for k, x in wind.items()})[name] - expected
        steps = np.minimum.outer(
            *(np.minimum(np.arange(n), np.arange(n)[::-1]) for n in wrong.shape)
        )
        bands = [steps == 0, steps == 1, steps == 2, steps >= 4]
        return [100 * rms(wrong, region.area * band) / rms(expected, region.area) for band in bands]

    rows = []
    for title, boxes in {
        "middle latitudes": [(20, 60, 120, 200), (-60, -20, 20, 120), (25, 55, 230, 300)],
        "50–90°N 0–90°E": [(50, 90, 0, 90)],
    }.items():
        for name in ("vorticity", "divergence"):
            worst = np.max([percentages(name, box) for box in boxes], axis=0)
            rows.append(row(f"{RESULTS[name]}, {title}", *map(two_digits, worst)))
    table(["Grid steps from the edge", "0", "1", "2", "4 or more"], rows)


def grids(favest: Command, _grid: Points, _wind: Fields) -> None:
    """The first table in docs/methods.md, but for its column of methods."""
    rows = []
    for kind in specimens.kinds():
        expected = kind.fields()
        path = favest.write(kind.points, expected, "sea_water_velocity" if kind.ocean else "wind")
        found, notes = favest.run("helmholtz", path, "--outputs", "vorticity")
        area = kind.points.area * np.isfinite(expected["u"])
        error = rms(found["vorticity"] - expected["vorticity"], area) / rms(
            expected["vorticity"], area
        )
        degree = re.search(r"the degree is (\d+)", notes)
        rows.append(row(kind.title, degree[1] if degree else "", kind.degree, f"{error:.0e}"))
    table(["Grid", "Default degree", "Degree of the wind", "Error"], rows)


def main() -> None:
    tables: dict[str, Callable[[Command, Points, Fields], None]] = {
        make.__name__: make for make in (grids, holes, stations, regions)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("tables", nargs="*", help=", ".join(tables))
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in given.tables or tables:
            tables[name](Command(given.command.resolve(), Path(folder)), *january(given.folder))


if __name__ == "__main__":
    main()
