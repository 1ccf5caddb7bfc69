"""Writes `winds/` and `refused/`: one wind in many forms, by NumPy, SciPy and the NetCDF library.

Run it in this folder. `../common/mod.rs` has the same formula.
"""

from pathlib import Path

import netCDF4
import numpy as np
import scipy.io

LAT = np.linspace(90, -90, 7)
LON = np.arange(8) * 45.0
TIME = np.array([0.0, 31.0])


def wind(lat=LAT, lon=LON):
    """East and north, as time × lat × lon."""
    scale, p, q = np.meshgrid([1, 2], np.radians(lat), np.radians(lon), indexing="ij")
    u = np.cos(p) + 0.5 * np.cos(p) * np.sin(p) * np.sin(2 * q) + 0.3 * np.cos(q)
    v = 0.5 * np.cos(p) * np.cos(2 * q) - 0.3 * np.sin(p) * np.sin(q)
    return scale * u, scale * v


def netcdf(path, names=("u", "v"), lat=LAT, lon=LON, order=(0, 1, 2), **options):
    kind = options.pop("kind", "f8")
    axes = options.pop("axes", ("time", "lat", "lon"))
    attributes = options.pop("attributes", {})
    standard = options.pop("standard", (None, None))
    change = options.pop("change", lambda file: None)
    with netCDF4.Dataset(path, "w", format=options.pop("format", "NETCDF3_CLASSIC")) as file:
        units = ("days since 2000-01-01", "degrees_north", "degrees_east")
        for name, values, unit in zip(axes, (TIME, lat, lon), units, strict=True):
            file.createDimension(name, None if values is TIME and order[0] == 0 else len(values))
            axis = file.createVariable(name, "f8" if kind == "f8" else "f4", name)
            axis[:], axis.units = values, unit
        for name, values, standard_name in zip(names, wind(lat, lon), standard, strict=True):
            if name:
                variable = file.createVariable(name, kind, [axes[k] for k in order], **options)
                variable.setncatts({"units": "m/s", **attributes})
                if standard_name:
                    variable.standard_name = standard_name
                variable[:] = values.transpose(order)
        change(file)


def put(name, index, value):
    return lambda file: file[name].__setitem__(index, value)


def absurd(file):
    for name in ("lat", "lon"):
        file.createDimension(name, 2_000_000)
        file.createVariable(name, "f8", name, chunksizes=[10])
    for name in ("u", "v"):
        file.createVariable(name, "f4", ("lat", "lon"), chunksizes=[10, 10])


for folder in ("winds", "refused"):
    Path(folder).mkdir(exist_ok=True)
U, V = wind()
PACKED = {"scale_factor": 1e-4, "add_offset": 0.5, "valid_range": np.float32([-125, 160])}
GAUSSIAN = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(6)[0]))

netcdf("winds/classic.nc")
netcdf("winds/cdf5_northward.nc", lat=LAT[::-1], format="NETCDF3_64BIT_DATA")
netcdf("winds/offset_from_west.nc", lon=LON - 180, format="NETCDF3_64BIT_OFFSET")
netcdf("winds/repeated_column.nc", ("U10", "V10"), lon=np.arange(9) * 45.0)
netcdf("winds/time_last.nc", ("ua", "va"), order=(2, 1, 0))
netcdf("winds/time_between.nc", order=(1, 0, 2), format="NETCDF4_CLASSIC")
netcdf("winds/gaussian_single.nc", lat=GAUSSIAN, kind="f4")
netcdf("winds/packed.nc", ("uwnd", "vwnd"), kind="i2", attributes=PACKED, fill_value=32766)
netcdf(
    "winds/deflated_cf_names.nc",
    ("a", "b"),
    axes=("time", "j", "i"),
    standard=("eastward_wind", "northward_wind"),
    format="NETCDF4",
    compression="zlib",
    chunksizes=(2, 4, 5),
)
netcdf("only_u.nc", ("uwnd", None))
netcdf("only_v.nc", (None, "vwnd"), order=(2, 0, 1), axes=("time", "latitude", "longitude"))

np.savez(
    "winds/plain.npz", lat=LAT, lon=LON, u=U, v=V, time=TIME, note="text", rows=np.zeros(1, "i4,f8")
)
np.savez_compressed(
    "winds/compressed_fortran_big_endian.npz",
    latitude=LAT.astype(">i2"),
    longitude=LON.astype(">f4"),
    U=np.asfortranarray(U, ">f8"),
    V=V.astype("f4"),
)
np.savez("winds/lon_lat_time.npz", lat=LAT, lon=LON, u=U.T, v=V.T)
MESH = dict(zip(("lon", "lat"), np.meshgrid(LON, LAT), strict=True))
np.savez("winds/mesh.npz", u=U, v=V, **MESH)
LIST = {name: values.ravel() for name, values in MESH.items()}
np.savez("winds/list.npz", u=U.reshape(2, -1), v=V.reshape(2, -1), **LIST)
scipy.io.savemat("winds/lon_lat_time.mat", {"lat": LAT, "lon": LON[:, None], "u": U.T, "v": V.T})
scipy.io.savemat(
    "winds/compressed_mesh.mat",
    {"u": np.moveaxis(U, 0, -1), "v": np.moveaxis(V, 0, -1), **MESH},
    do_compression=True,
)

netcdf("refused/fill.nc", fill_value=-5.0, change=put("v", (1, 2, 3), -5.0))
netcdf("refused/never_written.nc", change=put("time", 2, 59.0))
netcdf("refused/packed_never_written.nc", kind="i2", attributes=PACKED, change=put("time", 2, 59.0))
netcdf("refused/regional.nc", lat=LAT / 4 + 40, lon=LON / 8)
netcdf("refused/only_v_shifted.nc", (None, "vwnd"), lon=LON + 1)
netcdf("refused/only_v_in_knots.nc", (None, "vwnd"), attributes={"units": "knots"})
with netCDF4.Dataset("refused/absurd.nc", "w") as dataset:
    absurd(dataset)
np.savez("refused/ambiguous_axes.npz", lat=LAT, lon=LON, u=np.ones((8, 7, 7)), v=np.ones((8, 7, 7)))
np.savez("refused/two_winds.npz", lat=LAT, lon=LON, u10=U, v10=V, u100=U, v100=V)
np.savez("refused/wrong_shape.npz", lat=LAT, lon=LON, u=U[:, 1:], v=V[:, 1:])
np.savez("refused/wrong_length.npz", curl_free=np.ones(9, complex), div_free=np.ones(9, complex))
scipy.io.savemat("refused/wrong_table.mat", {"F1": np.ones((5, 2)), "F2": np.ones((5, 2))})
