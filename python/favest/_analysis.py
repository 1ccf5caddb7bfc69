"""From the options of a call to the library's prepared analysis."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core, _positions
from ._cache import Cache, digest
from ._notices import report, warn
from ._positions import Coordinates, Positions
from ._values import Array, Shape, at_each_point, flag, number, whole, word

COMPONENTS = ("east-north", "grid", "mirrored-grid")


def _smoothness(name: str, value: Any) -> str:
    return value if isinstance(value, str) else repr(number(name, value))


@dataclass(frozen=True)
class Settings:
    """The options that are plain values. None leaves the choice to the library."""

    degree: int | None = None
    engine: str | None = None
    threads: int | None = None
    radius: float | None = None
    missing: str | None = None
    fit: bool = False
    min_degree: int = 0
    taper: bool = False
    clip: float | None = None
    covariance: bool = False
    smoothness: str | None = None
    tolerance: float | None = None
    max_iterations: int | None = None


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "degree": whole,
    "engine": word,
    "threads": whole,
    "radius": number,
    "missing": word,
    "fit": flag,
    "min_degree": whole,
    "taper": flag,
    "clip": number,
    "smoothness": _smoothness,
    "tolerance": number,
    "max_iterations": whole,
}
_NAMES = (
    *_CHECKS,
    "along",
    *("weights", "errors", "points", "points_grid", "grid", "v_lat", "v_lon", "components"),
)

_analyses: Cache[_core.Analysis] = Cache()


def noise(errors: Any, along: Any, shape: Shape) -> list[Array | None]:
    """The standard errors of shape (N, 2), their correlations, and the lines of sight."""
    # Three numbers may also be the errors of three points.
    is_triple = isinstance(errors, tuple | list) and len(errors) == 3
    is_triple = is_triple and (shape != (3,) or any(np.ndim(part) for part in errors))
    is_pair = isinstance(errors, tuple | list) and len(errors) == 2
    pair = errors[:2] if is_pair or is_triple else (errors, errors)
    both = None if errors is None else [at_each_point("errors", part, shape) for part in pair]
    return [
        None if both is None else np.stack(both, axis=-1),
        at_each_point("the correlation", errors[2], shape) if is_triple else None,
        # Where the azimuth is missing, so is the value.
        None if along is None else np.nan_to_num(at_each_point("along", along, shape)),
    ]


def along_lines(speed: Any, azimuth: Any) -> tuple[Any, Any]:
    """East and north of the vector that a speed along a line of sight shows."""
    angle = np.radians(np.asarray(azimuth, np.float64))
    if angle.size > 3 and 0 < np.nanmax(abs(angle)) <= np.radians(2 * np.pi):
        warn("the azimuths of `along` look like radians, but are taken as degrees")
    return speed * np.sin(angle), speed * np.cos(angle)


def _estimated_bytes(analysis: _core.Analysis, points: int, settings: Settings) -> int:
    """The memory that a cached analysis holds.

    Each thread has a workspace, with copies of a field and of its coefficients. The factors cover
    the growth of resident memory on 721 x 1440 points with holes, in a fit of 200,000 points at
    degree 100, and on NFFT3 at degree 179.
    """
    workspaces = settings.threads or os.cpu_count() or 1
    per_point, per_coefficient = (32, 48) if analysis.is_transform else (160, 400)
    if (settings.engine or "").lower() == "nfft":
        per_coefficient += 1200
    return workspaces * (per_point * points + per_coefficient * analysis.degree**2)


class Request:
    """The checked options of one call, for `arrays` on `lat` and `lon`."""

    def __init__(self, lat: Any, lon: Any, arrays: list[Array], options: Mapping[str, Any]) -> None:
        for name in options:
            if name not in _NAMES:
                raise TypeError(f"there is no option {name!r}; they are {', '.join(_NAMES)}")
        given = {name: value for name, value in options.items() if value is not None}
        self.settings = Settings(
            **{name: check(name, given[name]) for name, check in _CHECKS.items() if name in given}
        )

        shapes: list[Shape | None] = [array.shape for array in arrays] or [None]
        self.where = _positions.coordinates(lat, lon, given.get("grid"), shapes[0])
        self.north: Coordinates | None = None
        if "v_lat" in given or "v_lon" in given:
            v_lat, v_lon = given.get("v_lat", lat), given.get("v_lon", lon)
            self.north = _positions.coordinates(v_lat, v_lon, given.get("grid"), shapes[-1])
            if _positions.key(self.north) == _positions.key(self.where):
                self.north = None
        self.points: Positions | None = None
        if "points" in given:
            self.points = _positions.of_option(given["points"], given.get("points_grid", True))

        self.components = word("components", given.get("components", COMPONENTS[0]))
        if self.components not in COMPONENTS:
            allowed = ", ".join(COMPONENTS)
            raise ValueError(f"components is {self.components!r}, but must be one of {allowed}")
        if self.north and self.components != COMPONENTS[0]:
            raise ValueError("staggered components must point east and north")

        self.weights = None
        if "weights" in given:
            self.weights = at_each_point("weights", given["weights"], self.where.shape)
        self.noise = noise(given.get("errors"), given.get("along"), self.where.shape)

    def analysis(self) -> _core.Analysis:
        """The prepared analysis, from the cache if an equal one is there."""
        places = map(_positions.key, (self.where, self.north, self.points))
        lists = (None if x is None else digest(x) for x in (self.weights, *self.noise))
        return _analyses.get((self.settings, *places, *lists), self._prepare)

    def reported_analysis(self, at_points: bool) -> _core.Analysis:
        """Like `analysis`, and also report its notes and warnings, for results at points or not."""
        analysis = self.analysis()
        report(analysis.notices(at_points))
        return analysis

    def _prepare(self) -> tuple[_core.Analysis, int]:
        positions = _positions.for_library(self.where)
        if self.weights is not None:
            positions = positions.with_weights(self.weights)
        others = self.north, self.points
        north, points = (None if x is None else _positions.for_library(x) for x in others)
        analysis = _core.Analysis(positions, north, points, self.noise, self.settings)
        size = sum(map(_positions.size, (self.where, *others)))
        return analysis, _estimated_bytes(analysis, size, self.settings)
