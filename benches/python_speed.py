"""The Python package on batches of single-precision winds, beside the best peer for each grid.

It needs favest and ducc0. The rows beside ectrans need its benchmark (Debian: ectrans-utils), and
are left out without it. Plans are kept from an earlier call, and the least time counts.
"""

import argparse
import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import ducc0
import numpy as np
from harness import check_agreement, in_turns, row, table
from peers import Array, Result, flat_spectrum, relative_error
from winds import EARTH_RADIUS, Grid, Helmholtz, random_winds

import favest

ECTRANS = "ectrans-benchmark-sp"
DERIVATIVES = ["vorticity", "divergence"]
# The work of a row, and our way and the peer's to time it.
Case = tuple[str, Callable[[], Result], Callable[[], Result]]


def timed(call: Callable[[], object]) -> Result:
    start = time.perf_counter()
    call()
    return {"seconds": time.perf_counter() - start}


def regular(slices: int, grid: Grid, threads: int) -> Case:
    u, v = map(np.array, zip(*random_winds(grid, slices, threads), strict=True))
    lat = np.linspace(90, -90, grid.latitudes)
    lon = np.linspace(0, 360, grid.longitudes, endpoint=False)
    ours = partial(favest.helmholtz, u, v, lat=lat, lon=lon, outputs=DERIVATIVES, threads=threads)
    theirs = partial(Helmholtz(grid, threads).vorticity_and_divergence, u, v)
    check_agreement([relative_error(np.array(list(ours().values())), theirs())], 1e-4)
    work = f"Vorticity and divergence, {slices} × {grid}, beside ducc0"
    return work, partial(timed, ours), partial(timed, theirs)


class Winds:
    """Copies of one wind of a degree, at colatitudes and longitudes in radians."""

    def __init__(self, places: Array, degree: int, slices: int, threads: int) -> None:
        degrees = np.triu_indices(degree + 1)[1]
        self.spectrum = flat_spectrum(degree) * 30 * (1.0 + degrees) ** -1.5
        self.to_derivative = -np.sqrt(degrees * (degrees + 1.0)) / EARTH_RADIUS
        self.ducc: dict[str, Any] = {"lmax": degree, "nthreads": threads}
        at = partial(ducc0.sht.synthesis_general, loc=places, epsilon=1e-10, **self.ducc)
        self.field = at(alm=self.spectrum, spin=1).astype(np.float32)
        self.vorticity = at(alm=self.spectrum[1:] * self.to_derivative, spin=0)[0]
        self.u, self.v = (np.tile(part, (slices, 1)) for part in (self.field[1], -self.field[0]))
        lat, lon = 90 - np.degrees(places[:, 0]), np.degrees(places[:, 1])
        self.options: dict[str, Any] = {"lat": lat, "lon": lon, "degree": degree}
        self.options["threads"] = threads


def gaussian(name: str, degree: int, threads: int) -> Case:
    half = int(name[1:])
    north = 20 + 4 * np.arange(half) if name[0] == "O" else np.full(half, 4 * half)
    lengths = np.concatenate([north, north[::-1]])
    longitudes = np.concatenate([np.linspace(0, 2 * np.pi, n, endpoint=False) for n in lengths])
    places = np.stack([np.repeat(ducc0.misc.GL_thetas(2 * half), lengths), longitudes], axis=1)
    winds = Winds(places, degree, 37, threads)
    ours = partial(favest.spectrum, winds.u, winds.v, **winds.options)
    power = abs(winds.spectrum[1]) ** 2
    energy = power.sum() - power[: degree + 1].sum() / 2
    check_agreement([abs(ours()["div_free"][0].sum() / energy - 1)], 1e-5)

    def ectrans() -> Result:
        words = [ECTRANS, "-t", str(degree), "-g", name, *"-l 37 -f 0 --vordiv -n 2".split()]
        settings = {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
        environment = os.environ | settings | {"ECTRANS_USE_MPI": "0"}
        said = subprocess.run(words, env=environment, capture_output=True, text=True, check=True)
        direct = said.stdout.partition("Direct transforms")[2]
        return {"seconds": float(re.findall(r"min +\(s\): +(\S+)", direct)[0])}

    return f"Analysis, 37 × {name}, L = {degree}, beside ectrans", partial(timed, ours), ectrans


def cubed_sphere(cells: int) -> Array:
    edge = np.tan(np.linspace(-np.pi / 4, np.pi / 4, 2 * cells + 1)[1::2])
    face = np.stack([np.ones((cells, cells)), *np.meshgrid(edge, edge)], axis=-1).reshape(-1, 3)
    faces = [sign * np.roll(face, turn, axis=1) for sign in (1, -1) for turn in range(3)]
    return np.asarray(ducc0.healpix.vec2ang(np.concatenate(faces)))


def mesh(kind: str, size: int, degree: int, threads: int) -> Case:
    """ducc0's LSMR stops at 1e-6, which on scattered points takes double precision."""
    sht, slices = ducc0.sht, 8
    if kind == "HEALPix":
        base = ducc0.healpix.Healpix_Base(size, "RING")
        places, on, real = base.pix2ang(np.arange(12 * size**2)), base.sht_info(), "f4"
        solve, synthesis = sht.pseudo_analysis, sht.synthesis
    else:
        places = cubed_sphere(size)
        on, real = {"loc": places}, "f8"
        solve, synthesis = sht.pseudo_analysis_general, partial(sht.synthesis_general, epsilon=1e-6)
    winds = Winds(places, degree, slices, threads)
    ours = partial(favest.helmholtz, winds.u, winds.v, outputs=DERIVATIVES, **winds.options)
    check_agreement([relative_error(ours()["vorticity"][0], winds.vorticity)], 1e-5)

    def lsmr() -> None:
        for _ in range(slices):
            field = winds.field.astype(real)
            found = solve(map=field, spin=1, maxiter=100, epsilon=1e-6, **on, **winds.ducc)[0]
            for part in found * winds.to_derivative.astype(real):
                synthesis(alm=part[None], spin=0, **on, **winds.ducc)

    work = f"Vorticity and divergence, {slices} × {kind} {size}, L = {degree}, beside ducc0's LSMR"
    return work, partial(timed, ours), partial(timed, lsmr)


def rotation(degree: int, threads: int) -> tuple[str, Callable[[], Result], Callable[[], Result]]:
    """A vector's coefficients, beside `rotate_alm` on each part. Ours takes all processors."""
    orders, degrees = np.triu_indices(degree + 1)
    re, im = np.random.default_rng(0).normal(size=(2, 2, degrees.size)) * (degrees > 0)
    pair = re + 1j * im * (orders > 0)
    ours = favest.Coefficients.from_convention("healpy", *pair)
    turn = partial(ours.rotated, np.array([[0.6, 0, 0.8], [0, 1, 0], [-0.8, 0, 0.6]]))

    def peer() -> list[Array]:
        return [ducc0.sht.rotate_alm(c, degree, 0, np.arcsin(0.8), 0, threads) for c in pair]

    def run(work: Callable[[], Any]) -> Result:
        start = time.perf_counter()
        work()
        return {"seconds": time.perf_counter() - start}

    np.testing.assert_allclose(turn().to_convention("healpy"), peer(), atol=1e-10)
    return f"Rotation of a vector, L = {degree}", partial(run, turn), partial(run, peer)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    batches = [(37, 721, 1440), (72, 361, 576), (2000, 73, 144)]
    cases = [partial(regular, slices, Grid("poles", *shape)) for slices, *shape in batches]
    if shutil.which(ECTRANS):
        cases += [partial(gaussian, "F320", 639), partial(gaussian, "O320", 319)]
    cases += [partial(mesh, "HEALPix", 256, 512), partial(mesh, "cubed sphere", 96, 160)]
    cases.append(partial(rotation, 1000))
    rows = []
    for case in cases:
        work, *runs = case(arguments.threads)
        ours, theirs = (result["seconds"] for result in in_turns(runs, arguments.rounds))
        rows.append(row(work, f"{ours:.2f}", f"{theirs:.2f}", f"**{ours / theirs:.2f}**"))
    table(["Work, s", "favest", "Peer", "favest ÷ peer"], rows)


if __name__ == "__main__":
    main()
