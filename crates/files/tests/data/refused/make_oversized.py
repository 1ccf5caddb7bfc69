"""Writes the files in oversized/, which are small but declare more than any machine holds.

Needs numpy, netCDF4 and h5py.
"""

import os
from pathlib import Path

import h5py
import netCDF4
import numpy as np

folder = Path(__file__).parent / "oversized"
folder.mkdir(exist_ok=True)
os.chdir(folder)

GRID = {"lat": np.linspace(-90, 90, 5), "lon": np.arange(8) * 45.0}
ZSTANDARD = 32015

# The slices have no coordinate, and no chunk of them is written.
with netCDF4.Dataset("endless_slices.nc", "w") as file:
    file.createDimension("time", 2**50)
    for name, values in GRID.items():
        file.createDimension(name, values.size)
        file.createVariable(name, "f8", [name])[:] = values
    for name in "uv":
        file.createVariable(name, "f4", list(file.dimensions), chunksizes=[1, 5, 8])

# Each variable is loaded on opening, since doubles would round its fill value.
with netCDF4.Dataset("long_times.nc", "w") as file:
    file.createDimension("time", 2**16)
    for k in range(4):
        times = file.createVariable(f"t{k}", "i8", ["time"], chunksizes=[64], fill_value=2**60)
        times.units = "seconds since 2000-01-01"

# The labels are never written, so each is the long fill value.
with netCDF4.Dataset("long_labels.nc", "w") as file:
    file.createDimension("member", 2**12)
    file.createVariable("member", str, ["member"], chunksizes=[64], fill_value="x" * 8000)

with h5py.File("group_cycle.h5", "w", libver="latest") as file:
    group = file.create_group("member")
    group["itself"] = group

# There are 2**30 paths to the last group.
with h5py.File("shared_groups.h5", "w", libver="latest") as file:
    group = file
    for _ in range(30):
        group["b"] = group.create_group("a")
        group = group["a"]


def zeros_in_zstandard(megabytes: int) -> bytes:
    """A frame of run-length blocks of 128 KiB, after RFC 8878."""
    block = (2**17 << 3 | 2).to_bytes(3, "little") + b"\0"
    return b"\x28\xb5\x2f\xfd\x00\x58" + block * 8 * megabytes + b"\x01\0\0"


def write_chunks(path: str, chunk: tuple[int, int], megabytes: int) -> None:
    """A wind whose one chunk has this shape, and unpacks to this size whether that fits or not."""
    is_matlab = path.endswith(".mat")
    with h5py.File(path, "w", userblock_size=512 * is_matlab) as file:
        file.update(GRID)
        options = {"compression": ZSTANDARD, "allow_unknown_filter": True, "maxshape": (None, None)}
        file.create_dataset("u", (5, 8), "f8", chunks=chunk, **options)
        file["u"].id.write_direct_chunk((0, 0), zeros_in_zstandard(megabytes))
        file["v"] = file["u"]
        for dataset in file.values():
            dataset.attrs["MATLAB_class"] = np.bytes_("double")
    if is_matlab:
        with open(path, "r+b") as raw:
            raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")


for extension in "h5", "mat":
    write_chunks(f"huge_chunk.{extension}", (16384, 16384), 1)
    write_chunks(f"swelling_chunk.{extension}", (5, 8), 100)
