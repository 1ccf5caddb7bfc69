"""Uses a newly installed package, in an environment that has nothing else but NumPy."""

import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import favest

folder = Path(favest.__file__).parent
assert folder.is_relative_to(sys.prefix), folder
assert (folder / "py.typed").exists() and (folder / "_core.pyi").exists()
strays = [x for x in folder.rglob("*") if x.suffix in (".rs", ".toml", ".md", ".txt", ".mat")]
assert not strays, strays
assert find_spec("xarray") is None and find_spec("dask") is None

lat, lon = np.linspace(90, -90, 7), np.arange(12) * 30
u = np.cos(np.radians(lat))[:, None] * np.ones(12)
for engine in ("native", "nfft"):
    parts = favest.helmholtz(u, 0 * u, lat=lat, lon=lon, radius=1, engine=engine)
    np.testing.assert_allclose(parts["vorticity"][:, 0], 2 * np.sin(np.radians(lat)), atol=1e-9)
print(f"favest {favest.__version__} works in {folder}")
