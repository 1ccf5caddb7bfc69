"""Vorticity and divergence from Zarr to Zarr on a local cluster, with one worker and with two.

The wind is several times as large as the workers' memory limit. It needs favest, xarray, zarr,
dask and distributed, and room for twice the wind in the folder for temporary files.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import dask.array
import distributed
import numpy as np
import xarray as xr

import favest

RADIUS = 6_371_200.0
# Dask's functions have no annotations.
lazy: Any = dask.array
cluster: Any = distributed


def write_wind(store: Path, slices: int, latitudes: int, chunk: int) -> int:
    """Write solid rotations, each at a speed of its own, and return their bytes."""
    lat = np.linspace(90, -90, latitudes)
    lon = np.linspace(0, 360, 2 * (latitudes - 1), endpoint=False)
    phi, lam = np.meshgrid(np.radians(lat), np.radians(lon), indexing="ij")
    speed = 10 + lazy.arange(slices, chunks=chunk, dtype="f4")[:, None, None] / slices
    dims = ("time", "lat", "lon")
    # The axis of rotation goes through the equator, so the wind crosses the poles.
    u, v = -np.sin(phi) * np.cos(lam), np.sin(lam)
    wind = xr.Dataset(
        {"u": (dims, speed * u.astype("f4")), "v": (dims, speed * v.astype("f4"))},
        {"time": np.arange(slices), "lat": lat, "lon": lon},
    )
    wind.to_zarr(store, encoding=uncompressed(wind), consolidated=False)
    return int(wind.nbytes)


def uncompressed(dataset: xr.Dataset) -> dict[Any, Any]:
    """Without compression, the time does not depend on how smooth the wind is."""
    return {name: {"compressors": None} for name in dataset.data_vars}


def run(source: Path, target: Path, workers: int, memory_limit: int) -> float:
    """The seconds from opening the wind to the last write, without the cluster's start."""
    with cluster.Client(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=memory_limit,
        host="127.0.0.1",
        dashboard_address=None,
    ):
        start = time.perf_counter()
        wind = xr.open_zarr(source, consolidated=False)
        parts = favest.helmholtz(wind.u, wind.v, outputs=["vorticity", "divergence"])
        parts.to_zarr(target, mode="w", encoding=uncompressed(parts), consolidated=False)
        return time.perf_counter() - start


def check(target: Path) -> None:
    """Compare the result with the closed form, since a wrong answer has no speed."""
    parts = xr.open_zarr(target, consolidated=False)
    scale = 2 * (10 + parts.time / parts.time.size) / RADIUS
    shape = np.cos(np.radians(parts.lat)) * np.cos(np.radians(parts.lon))
    errors = [abs(parts.vorticity / scale - shape).max(), abs(parts.divergence / scale).max()]
    # Rounding in single precision grows with the degree, and is greatest at the poles.
    if not all(float(error) < 0.01 for error in errors):
        raise SystemExit(f"the results are wrong by {[float(error) for error in errors]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slices", type=int, default=384)
    parser.add_argument("--latitudes", type=int, default=721)
    parser.add_argument("--chunk", type=int, default=2, help="slices in a chunk")
    parser.add_argument("--memory", type=int, default=800, help="each worker's limit in MB")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "wind.zarr"), Path(folder, "parts.zarr")
        size = write_wind(source, args.slices, args.latitudes, args.chunk) / 1e6
        print(f"{size:.0f} MB of wind, {size / args.memory:.1f} times a worker's {args.memory} MB")
        for workers in (1, 2):
            seconds = run(source, target, workers, args.memory * 10**6)
            check(target)
            print(f"{workers} worker{'s' * (workers > 1)}: {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main()
