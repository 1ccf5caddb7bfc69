"""Grids, random winds on them, and their Helmholtz decomposition by ducc0."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import ducc0
import numpy as np
from peers import Array, flat_spectrum

EARTH_RADIUS = 6_371_200.0
GEOMETRIES = {"poles": "CC", "no-poles": "F1", "gauss": "GL"}
TITLES = {"poles": "with poles", "no-poles": "without poles", "gauss": "Gaussian"}


@dataclass(frozen=True)
class Grid:
    """Rings from north to south, each starting at longitude 0. `kind` is a key of GEOMETRIES."""

    kind: str
    latitudes: int
    longitudes: int

    def __str__(self) -> str:
        return f"{self.latitudes}×{self.longitudes} {TITLES[self.kind]}"

    @property
    def shape(self) -> tuple[int, int]:
        return self.latitudes, self.longitudes

    @property
    def degree(self) -> int:
        """The highest that the grid resolves."""
        return min(self.latitudes - (2 if self.kind == "poles" else 1), (self.longitudes - 1) // 2)

    @cached_property
    def degrees(self) -> Array:
        """The degree of each of ducc0's coefficients."""
        return np.triu_indices(self.degree + 1)[1]

    def analysis(self, field: Array, threads: int) -> Array:
        """`field` has one scalar, or the southward and eastward components."""
        return np.asarray(ducc0.sht.analysis_2d(map=field, **self.options(len(field) - 1, threads)))

    def synthesis(self, coefficients: Array, spin: int, threads: int, **more: Any) -> Array:
        options = self.options(spin, threads) | {"ntheta": self.latitudes, "nphi": self.longitudes}
        return np.asarray(ducc0.sht.synthesis_2d(alm=coefficients, **options | more))

    def options(self, spin: int, threads: int) -> dict[str, Any]:
        geometry = GEOMETRIES[self.kind]
        return {"spin": spin, "lmax": self.degree, "geometry": geometry, "nthreads": threads}


def random_winds(grid: Grid, slices: int, threads: int) -> Iterator[tuple[Array, Array]]:
    """Single-precision u and v whose energy falls as the square of the degree.

    Each slice is another mixture of one wind and its quarter turn, which is quick to make.
    """
    spectrum = flat_spectrum(grid.degree) * 30 * (1.0 + grid.degrees) ** -1.5
    south, east = grid.synthesis(spectrum, 1, threads)
    for a, b in np.random.default_rng(3).standard_normal((slices, 2)):
        yield (a * east + b * south).astype(np.float32), (b * east - a * south).astype(np.float32)


class Helmholtz:
    """What a careful user of ducc0 would write. It works in the precision `real`."""

    def __init__(self, grid: Grid, threads: int, real: type = np.float32) -> None:
        self.grid, self.threads, self.real = grid, threads, real
        wavenumbers = np.sqrt(grid.degrees * (grid.degrees + 1.0)) / EARTH_RADIUS
        inverses = np.divide(1, wavenumbers, out=np.zeros_like(wavenumbers), where=wavenumbers > 0)
        self.to_derivative: Array = (-wavenumbers).astype(real)
        self.to_potential: Array = inverses.astype(real)

    def analysis(self, u: Array, v: Array) -> Array:
        """The curl-free and the divergence-free coefficients."""
        return self.grid.analysis(np.array([-v, u], dtype=self.real), self.threads)

    def scalar(self, coefficients: Array, **more: Any) -> Array:
        return np.asarray(self.grid.synthesis(coefficients[None], 0, self.threads, **more)[0])

    def vorticity_and_divergence(self, u: Array, v: Array) -> Array:
        """Of shape (2, slices, latitudes, longitudes)."""
        results: Array = np.empty((2, *u.shape), self.real)
        for index in range(len(u)):
            divergence, vorticity = self.analysis(u[index], v[index]) * self.to_derivative
            self.scalar(vorticity, map=results[:1, index])
            self.scalar(divergence, map=results[1:, index])
        return results

    def everything(self, u: Array, v: Array) -> dict[str, Array]:
        """The eight results of one slice, under the command's names."""
        curl_free, div_free = self.analysis(u, v)
        chi_south, chi_east, psi_south, psi_east = (
            component
            for part in (curl_free, div_free)
            for component in self.grid.synthesis(part[None], 1, self.threads, mode="GRAD_ONLY")
        )
        return {
            "vorticity": self.scalar(div_free * self.to_derivative),
            "divergence": self.scalar(curl_free * self.to_derivative),
            "stream_function": self.scalar(div_free * self.to_potential),
            "velocity_potential": self.scalar(curl_free * self.to_potential),
            "u_div_free": psi_south,
            "v_div_free": psi_east,
            "u_curl_free": chi_east,
            "v_curl_free": -chi_south,
        }
