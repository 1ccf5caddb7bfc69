"""Writes the files in containers/, each with u = lat + lon / 1000 and v = -u, or a multiple.

Needs numpy, xarray, netCDF4, h5py and hdf5storage.
"""

import gzip
import os
import zipfile
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import xarray as xr

folder = Path(__file__).parent / "containers"
folder.mkdir(exist_ok=True)
os.chdir(folder)
for old in Path().iterdir():
    old.unlink()

lat, lon = np.array([60.0, 0, -60]), np.arange(4) * 90.0
u = lat[:, None] + lon / 1000
plain = {"lat": lat, "lon": lon, "u": u, "v": -u}
grid = xr.Dataset({"u": (("lat", "lon"), u), "v": (("lat", "lon"), -u)}, {"lat": lat, "lon": lon})

grid.to_netcdf("zstandard.nc", encoding={name: {"compression": "zstd"} for name in "uv"})
Path("table.csv.gz").write_bytes(gzip.compress(grid.to_dataframe().to_csv().encode(), mtime=0))
hdf5storage.savemat(
    "version_7_3.mat", plain | {"note": "text", "none": np.zeros((0, 3)), "z": u + 2j * u}
)
with h5py.File("plain.h5", "w") as file:
    file.update(plain)
grid.to_netcdf("mixed.nc")
with h5py.File("mixed.nc", "a") as file:
    file["notes"] = np.arange(3)
grid.to_netcdf("groups.nc")
(2 * grid).drop_vars(["lat", "lon"]).to_netcdf("groups.nc", mode="a", group="member")
(3 * grid).isel(lat=[1, 2]).to_netcdf("groups.nc", mode="a", group="member/south")
grid.to_netcdf("one_group.nc", group="data")
ranged = grid.copy(deep=True)
ranged.u.attrs["valid_range"] = np.array([-32765, -8765], "i2")
ranged.v.attrs["missing_value"] = "-60.09f"
ranged.to_netcdf("masks.nc", format="NETCDF3_CLASSIC")
with zipfile.ZipFile("zarr.zip", "w") as store:
    store.writestr(".zgroup", '{"zarr_format": 2}')

time = np.array([1_600_000_000_000_000_001, 1_600_086_400_000_000_001])
series = xr.concat([grid, 2 * grid], "time").expand_dims(model=["first", "zwölf"], axis=1)
series = series.assign_coords(
    time=("time", time, {"units": "nanoseconds since 1970-01-01"}),
    valid=(
        "time",
        [0.25, 59],
        {"units": "days since 2000-01-01", "calendar": "noleap", "bounds": "span"},
    ),
    span=(("time", "nv"), [[0, 1], [59, 60]]),
)
series.lat.attrs["bounds"] = "lat_bnds"
series["lat_bnds"] = (("lat", "nv"), lat[:, None] + [30, -30])
series.assign_attrs(history="made").to_netcdf("series.nc", unlimited_dims=["time"])
np.savez(
    "dates.npz",
    **plain | {"u": np.stack([u, 2 * u]), "v": -np.stack([u, 2 * u])},
    time=np.array(["2020-02-29", "2020-03-01T06"], "M8[ns]"),
)
