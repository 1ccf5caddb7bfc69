"""One grid of each kind, and rough winds whose vorticity ducc0 gives at any point."""

from dataclasses import dataclass
from typing import Any, Self

import ducc0
import numpy as np
from peers import Array, flat_spectrum
from winds import EARTH_RADIUS, Grid

Fields = dict[str, Array]


@dataclass(frozen=True)
class Points:
    """Latitudes and longitudes in degrees, and the points' relative areas, all of one shape."""

    lat: Array
    lon: Array
    area: Array

    @classmethod
    def towards(cls, x: Array, y: Array, z: Array) -> Self:
        """The points count equally."""
        lat, lon = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        return cls(lat, lon % 360, np.ones_like(lat))

    @property
    def unit_vectors(self) -> Array:
        lat, lon = np.radians(self.lat), np.radians(self.lon)
        return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)

    def part(self, index: Any) -> "Points":
        return Points(self.lat[index], self.lon[index], self.area[index])

    def box(self, south: float, north: float, west: float, east: float) -> Array:
        return (self.lat >= south) & (self.lat <= north) & ((self.lon - west) % 360 <= east - west)


def degrees_up_to(degree: int) -> Array:
    """The degree of each of ducc0's coefficients."""
    return np.triu_indices(degree + 1)[1]


def values_at(points: Points, coefficients: Array, degree: int) -> Array:
    """One scalar from one row of coefficients; south and east from two."""
    places = np.radians(np.column_stack([90 - points.lat.ravel(), points.lon.ravel() % 360]))
    values = ducc0.sht.synthesis_general(
        alm=coefficients, spin=len(coefficients) - 1, lmax=degree, loc=places, epsilon=3e-13
    )
    return np.asarray(values).reshape(-1, *points.lat.shape)


@dataclass(frozen=True)
class Flow:
    """Curl-free and divergence-free coefficients, in ducc0's layout."""

    coefficients: Array
    degree: int

    @classmethod
    def rough(cls, degree: int, order: int | None = None) -> Self:
        """Its energy falls as the degree to the power −5/3, so its vorticity rises to the end."""
        orders, degrees = np.triu_indices(degree + 1)
        amplitudes = (1.0 + degrees) ** (-4 / 3) * (orders <= (order or degree))
        return cls(flat_spectrum(degree) * amplitudes, degree)

    @classmethod
    def analysed(cls, wind: Fields, degree: int) -> Self:
        """`wind` is on a regular grid with both poles."""
        field = np.array([-wind["v"], wind["u"]])
        return cls(ducc0.sht.analysis_2d(map=field, spin=1, lmax=degree, geometry="CC"), degree)

    def at(self, points: Points) -> Fields:
        south, east = values_at(points, self.coefficients, self.degree)
        degrees = degrees_up_to(self.degree)
        curl = -np.sqrt(degrees * (degrees + 1.0)) / EARTH_RADIUS * self.coefficients[1:]
        return {"u": east, "v": -south, "vorticity": values_at(points, curl, self.degree)[0]}


def currents(points: Points, degree: int) -> Fields:
    """ψ is a rough scalar times the depth of a random ocean, so that no flow crosses a coast."""
    coasts = 8
    gauss = Grid("gauss", degree + 1, 2 * degree + 2)
    depth, eddies = (
        Flow.rough(coasts).coefficients[:1],
        Flow.rough(degree - coasts).coefficients[1:],
    )
    depth[0, 0] = 1
    eddies /= 1.0 + degrees_up_to(degree - coasts)
    # The product's degree is the sum of the factors', so its analysis is exact.
    psi = gauss.synthesis(depth, 0, 1, lmax=coasts) * gauss.synthesis(
        eddies, 0, 1, lmax=degree - coasts
    )
    div_free = gauss.analysis(psi, 1)[0] * np.sqrt(gauss.degrees * (gauss.degrees + 1.0))
    sea = values_at(points, depth, coasts)[0] > 0
    fields = Flow(np.array([0 * div_free, div_free]), degree).at(points)
    return {name: np.where(sea, values, np.nan) for name, values in fields.items()}


def rings(latitudes: Array, longitudes: Array) -> Points:
    lat, lon = np.meshgrid(latitudes, longitudes, indexing="ij")
    return Points(lat, lon, np.cos(np.radians(lat)))


def regular(rows: int, columns: int) -> Points:
    return rings(np.linspace(90, -90, rows), np.arange(columns) * 360 / columns)


def gaussian_latitudes(rows: int) -> Array:
    return np.asarray(90 - np.degrees(ducc0.misc.GL_thetas(rows)))


def reduced(northern_lengths: list[int]) -> Points:
    lengths = northern_lengths + northern_lengths[::-1]
    lat = np.repeat(gaussian_latitudes(len(lengths)), lengths)
    lon = np.concatenate([np.arange(length) * 360 / length for length in lengths])
    return Points(lat, lon, np.cos(np.radians(lat)) / np.repeat(lengths, lengths))


def healpix(nside: int) -> Points:
    return Points.towards(
        *ducc0.healpix.Healpix_Base(nside, "RING").pix2vec(np.arange(12 * nside**2)).T
    )


def cubed_sphere(cells: int) -> Points:
    """Equiangular, as a list of points."""
    ticks = np.tan(np.pi / 4 * (2 * np.arange(cells) + 1 - cells) / cells)
    face = np.array(np.meshgrid([-1, 1], ticks, ticks)).reshape(3, -1)
    return Points.towards(*np.hstack([np.roll(face, turn, axis=0) for turn in range(3)]))


def fibonacci(count: int) -> Points:
    lat = np.degrees(np.arcsin(np.linspace(-1, 1, 2 * count + 1)[1::2]))
    return Points(lat, np.arange(count) * 720 / (1 + 5**0.5) % 360, np.ones(count))


def scattered(count: int, random: np.random.Generator) -> Points:
    return Points.towards(*random.standard_normal((3, count)))


def stereographic(rows: int, columns: int, step: float) -> Points:
    """A map around 45°N 0°E, with the step in degrees."""
    north, east = np.meshgrid(
        *(np.radians(step) / 2 * (np.arange(n) - n / 2) for n in (rows, columns)), indexing="ij"
    )
    up = (1 - east**2 - north**2) / 2
    return Points.towards((up - north) / 2**0.5, east, (up + north) / 2**0.5)


def tripolar(step: int) -> Points:
    """Regular from 78°S to 60°N. Beyond, the rows are arcs through two poles on that circle."""
    south = rings(np.arange(-78 + step / 2, 60, step), np.arange(step / 2, 360, step))
    # Bipolar coordinates (σ, τ) of the stereographic plane, in which the circle has the radius 1.
    lon = np.radians(south.lon[0])
    tau = np.arctanh(np.cos(lon))
    sigma = np.sign(np.sin(lon)) * np.pi / 2 * (1 - np.arange(step / 2, 30, step)[:, None] / 30)
    x, y = (
        np.tan(np.radians(15))
        / (np.cosh(tau) + np.cos(sigma))
        * np.array(np.broadcast_arrays(np.sinh(tau), np.sin(sigma)))
    )
    cap = Points.towards(x, y, (1 - x**2 - y**2) / 2)
    areas = [south.area, 0.25 * cap.area]
    return Points(
        np.vstack([south.lat, cap.lat]), np.vstack([south.lon, cap.lon]), np.vstack(areas)
    )


@dataclass(frozen=True)
class Kind:
    """A grid, and the degree and order up to which its wind goes."""

    title: str
    points: Points
    degree: int
    order: int | None = None
    ocean: bool = False

    def fields(self) -> Fields:
        if self.ocean:
            return currents(self.points, self.degree)
        return Flow.rough(self.degree, self.order).at(self.points)


# The northern rings of ECMWF's N32.
N32 = [20, 27, 36, 40, 45, 50, 60, 64, 72, 75, 80, 90, 90, 96, 100, 108, 108, 120, 120, 120] + [
    128
] * 12


def kinds() -> list[Kind]:
    """Harmonics get a wind that fills their default degree, and differences six points a wave."""
    half_degree = np.arange(0, 40, 0.5)
    return [
        Kind("Regular, 73×144", regular(73, 144), 71),
        Kind("Gaussian, 94×192", rings(gaussian_latitudes(94), np.arange(192) * 1.875), 93),
        Kind("Rows finer than columns, 143×144", regular(143, 144), 141, order=71),
        Kind("Classic reduced Gaussian, N32", reduced(N32), 63),
        Kind("Octahedral, O48", reduced(list(range(20, 212, 4))), 52),
        Kind("HEALPix, nside 32", healpix(32), 64),
        Kind("Cubed sphere, C48", cubed_sphere(48), 95),
        Kind("Fibonacci mesh, 10,000 points", fibonacci(10_000), 81),
        Kind("Global ocean, 1°", rings(np.arange(-89.5, 90), np.arange(0.5, 360)), 60, ocean=True),
        Kind("Tripolar ocean, 1°", tripolar(1), 60, ocean=True),
        Kind("Region, latitude–longitude, 0.5°", rings(20 + half_degree, half_degree), 120),
        Kind("Region, projected, 0.5°", stereographic(80, 80, 0.5), 120),
    ]
