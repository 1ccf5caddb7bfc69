"""Fast vector spherical harmonic transforms, and the Helmholtz decomposition of winds.

    parts = favest.helmholtz(u, v, lat=lat, lon=lon)
    parts["vorticity"]

`helmholtz`, `spectrum`, `wind`, `regrid` and `gradient` choose the method and the degree for you.
`Rule`, `Plan`, `Coefficients` and `fit` are the transforms themselves. Warnings are of the class
`FavestWarning`, and notes go to the logger "favest" at the level INFO.
"""

from ._coefficients import Coefficients, rotated_scalar
from ._core import VERSION as _VERSION
from ._dispatch import gradient, helmholtz, regrid, spectrum, wind
from ._fit import Fit, fit
from ._notices import FavestWarning
from ._plan import Plan
from ._rule import Rule

__version__ = _VERSION

__all__ = [
    "Coefficients",
    "FavestWarning",
    "Fit",
    "Plan",
    "Rule",
    "fit",
    "gradient",
    "helmholtz",
    "regrid",
    "rotated_scalar",
    "spectrum",
    "wind",
]
