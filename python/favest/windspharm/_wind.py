"""The methods that the interfaces for arrays and for DataArrays share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

import numpy as np

from ._grid import Array, Grid

Field = TypeVar("Field")

# The Earth's angular velocity in radians a second, rounded as in windspharm.
EARTH_ROTATION = 7.292e-5


class Wind(ABC, Generic[Field]):
    """A wind on a global grid, whose results are of the type ``Field``.

    ``truncation`` is the highest degree of a triangular truncation. It raises ValueError unless
    it is from 0 to ``nlat - 1``, which is the default.
    """

    _grid: Grid

    @abstractmethod
    def _components(self) -> tuple[Array, Array]:
        """Return u and v as arrays (lat, lon, ...), from north to south."""

    @abstractmethod
    def _result(self, quantity: str, values: Array) -> Field:
        """Return an array (lat, lon, ...) in the form that the caller gets."""

    def _outputs(self, truncation: int | None, *names: str) -> list[Field]:
        arrays = self._grid.helmholtz(*self._components(), names, truncation)
        return [self._result(name, values) for name, values in zip(names, arrays, strict=True)]

    def _coriolis(self, omega: float | None) -> Array:
        u, _ = self._components()
        rate = EARTH_ROTATION if omega is None else omega
        try:
            by_latitude = 2.0 * rate * np.sin(np.radians(self._grid.lat))
        except (TypeError, ValueError) as error:
            raise ValueError(f"invalid value for omega: {omega!r}") from error
        return np.full(u.shape, by_latitude.reshape(-1, *[1] * (u.ndim - 1)))

    def magnitude(self) -> Field:
        """Return the wind speed, in the precision of the components."""
        u, v = self._components()
        return self._result("speed", np.hypot(u, v, dtype=np.result_type(u, v, 1.0)))

    def vrtdiv(self, truncation: int | None = None) -> tuple[Field, Field]:
        """Return the relative vorticity and the divergence, up to the degree ``truncation``."""
        vorticity, divergence = self._outputs(truncation, "vorticity", "divergence")
        return vorticity, divergence

    def vorticity(self, truncation: int | None = None) -> Field:
        """Return the relative vorticity, up to the degree ``truncation``."""
        return self._outputs(truncation, "vorticity")[0]

    def divergence(self, truncation: int | None = None) -> Field:
        """Return the horizontal divergence, up to the degree ``truncation``."""
        return self._outputs(truncation, "divergence")[0]

    def planetaryvorticity(self, omega: float | None = None) -> Field:
        """Return the Coriolis parameter, as float64.

        ``omega`` is the planet's angular velocity in radians a second, by default 7.292e-5.
        """
        return self._result("coriolis", self._coriolis(omega))

    def absolutevorticity(self, omega: float | None = None, truncation: int | None = None) -> Field:
        """Return the sum of ``planetaryvorticity(omega)`` and ``vorticity(truncation)``."""
        planetary = self._coriolis(omega)
        [relative] = self._grid.helmholtz(*self._components(), ["vorticity"], truncation)
        return self._result("absolute_vorticity", planetary + relative)

    def sfvp(self, truncation: int | None = None) -> tuple[Field, Field]:
        """Return the stream function and the velocity potential, up to ``truncation``."""
        psi, chi = self._outputs(truncation, "stream_function", "velocity_potential")
        return psi, chi

    def streamfunction(self, truncation: int | None = None) -> Field:
        """Return the stream function, of zero mean, up to the degree ``truncation``."""
        return self._outputs(truncation, "stream_function")[0]

    def velocitypotential(self, truncation: int | None = None) -> Field:
        """Return the velocity potential, of zero mean, up to the degree ``truncation``."""
        return self._outputs(truncation, "velocity_potential")[0]

    def helmholtz(self, truncation: int | None = None) -> tuple[Field, Field, Field, Field]:
        """Return u and v of the irrotational part, then u and v of the non-divergent part."""
        names = "u_curl_free", "v_curl_free", "u_div_free", "v_div_free"
        u_chi, v_chi, u_psi, v_psi = self._outputs(truncation, *names)
        return u_chi, v_chi, u_psi, v_psi

    def irrotationalcomponent(self, truncation: int | None = None) -> tuple[Field, Field]:
        """Return u and v of the part that has no vorticity, up to the degree ``truncation``."""
        u, v = self._outputs(truncation, "u_curl_free", "v_curl_free")
        return u, v

    def nondivergentcomponent(self, truncation: int | None = None) -> tuple[Field, Field]:
        """Return u and v of the part that has no divergence, up to the degree ``truncation``."""
        u, v = self._outputs(truncation, "u_div_free", "v_div_free")
        return u, v
