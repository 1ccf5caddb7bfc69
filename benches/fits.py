"""Least squares on scattered points: `favest fit` beside ducc0's LSMR.

favest's time is that of the whole command, with its files and its test of the points.
"""

import re
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import ducc0
import numpy as np
from harness import Settings, in_turns, row, table
from peers import Array, Result, flat_spectrum

DEGREE = 60
LAYOUTS = ["even", "clustered", "with a gap"]
# Each noise is a share of the field's rms, and each tolerance is given to both programs.
NOISES = [0.0, 0.05]
TOLERANCE = 1e-10
MOST_ITERATIONS = 1000


def positions(layout: str, count: int) -> Array:
    """Colatitudes and longitudes. The gap is the cap south of 45°S."""
    rng = np.random.default_rng(1)
    z = rng.uniform(-np.sqrt(0.5) if layout == "with a gap" else -1, 1, count)
    if layout == "clustered":
        z = np.append(z, rng.uniform(0.98, 1, count))
    return np.column_stack([np.arccos(z), rng.uniform(0, 2 * np.pi, len(z))])


def values(coefficients: Array, degree: int, points: Array) -> Array:
    """The southward and eastward components."""
    return np.asarray(
        ducc0.sht.synthesis_general(
            alm=coefficients, spin=1, lmax=degree, loc=points, epsilon=1e-12
        )
    )


def save(path: Path, points: Array, **more: Array) -> None:
    columns = {"lat": 90 - np.degrees(points[:, 0]), "lon": np.degrees(points[:, 1])} | more
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, delimiter=",", header=",".join(columns), comments="")


class Problem:
    """Samples of a field whose energy falls as the cube of the degree, and points to judge on."""

    def __init__(self, folder: Path, layout: str, noise: float, degree: int) -> None:
        self.folder, self.degree = folder, degree
        field = flat_spectrum(degree) / (1.0 + np.triu_indices(degree + 1)[1]) ** 2
        self.points = positions(layout, 6 * (degree + 1) ** 2)
        self.data = values(field, degree, self.points)
        self.data += np.random.default_rng(2).normal(0, noise * self.data.std(), self.data.shape)
        self.everywhere = positions("even", 2000)
        self.truth = values(field, degree, self.everywhere)
        save(folder / "in.csv", self.points, u=self.data[1], v=-self.data[0])
        save(folder / "points.csv", self.everywhere)

    def error(self, found: Array) -> float:
        return float(np.linalg.norm(found - self.truth) / np.linalg.norm(self.truth))

    def favest(self, settings: Settings) -> Result:
        run = partial(subprocess.run, cwd=self.folder, check=True, capture_output=True, text=True)
        command = settings.command()
        options = f"-L {self.degree} --tolerance {TOLERANCE} --threads {settings.threads}"
        start = time.perf_counter()
        report = run([command, "fit", "in.csv", "-o", "fit.npz", *options.split()]).stdout
        seconds = time.perf_counter() - start
        run([command, "adjoint", "fit.npz", "--points", "points.csv", "-o", "out.npz"])
        with np.load(self.folder / "out.npz") as out:
            error = self.error(np.array([-out["v"].ravel(), out["u"].ravel()]))
        (iterations,) = re.findall(r"after (\d+) iterations", report)
        return {"seconds": seconds, "iterations": int(iterations), "error": error}

    def ducc0(self, settings: Settings) -> Result:
        start = time.perf_counter()
        found, _, iterations, *_ = ducc0.sht.pseudo_analysis_general(
            lmax=self.degree,
            map=self.data,
            loc=self.points,
            spin=1,
            nthreads=settings.threads,
            maxiter=MOST_ITERATIONS,
            epsilon=TOLERANCE,
        )
        seconds = time.perf_counter() - start
        error = self.error(values(found, self.degree, self.everywhere))
        return {"seconds": seconds, "iterations": iterations, "error": error}


def least_squares(settings: Settings, degree: int) -> None:
    rows = []
    for layout in LAYOUTS:
        for noise in NOISES:
            with tempfile.TemporaryDirectory() as folder:
                problem = Problem(Path(folder), layout, noise, degree)
                both = in_turns(
                    [partial(problem.favest, settings), partial(problem.ducc0, settings)],
                    settings.rounds,
                )
            forms = {"seconds": ".3g", "iterations": ".0f", "error": ".1e"}
            cells = (" / ".join(format(r[key], forms[key]) for r in both) for key in forms)
            rows.append(row(layout, f"{noise:.0%}", *cells))
    heads = ["Seconds, favest / ducc0", "Iterations of the last fit", "Error on the whole sphere"]
    table([f"Points, L = {degree}", "Noise", *heads], rows)
