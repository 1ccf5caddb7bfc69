"""Writes chunks.nc: one array in each kind of chunked storage that the reader unpacks itself."""

import netCDF4
import numpy as np

SHAPE = {"time": 3, "level": 3, "lat": 7, "lon": 40}
KINDS = {
    "shuffled": {"datatype": "f4", "zlib": True, "chunksizes": (2, 2, 4, 16)},
    "deflated": {"datatype": "f8", "zlib": True, "shuffle": False, "chunksizes": (1, 2, 7, 33)},
    "big": {"datatype": ">f8", "zlib": True, "endian": "big", "chunksizes": (1, 1, 3, 40)},
    "plain": {"datatype": "f4", "chunksizes": (3, 1, 5, 24)},
    "unfinished": {"datatype": "f4", "zlib": True, "chunksizes": (1, 3, 7, 20)},
}

with netCDF4.Dataset("chunks.nc", "w") as file:
    for name, size in SHAPE.items():
        file.createDimension(name, size)
    values = (np.arange(3 * 3 * 7 * 40) ** 2 % 1009 / 8).reshape(*SHAPE.values())
    for name, storage in KINDS.items():
        times = 2 if name == "unfinished" else 3
        file.createVariable(name, dimensions=tuple(SHAPE), **storage)[:times] = values[:times]
