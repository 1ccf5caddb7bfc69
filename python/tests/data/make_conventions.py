"""Writes conventions.npz: a rough field, and what healpy and SHTns make of it."""

import healpy
import numpy as np
import shtns

DEGREE, NSIDE = 7, 4

orders, degrees = np.triu_indices(DEGREE + 1)
parts = np.random.default_rng(0).normal(size=(2, 2, degrees.size)) * (degrees > 0)
pair = parts[0] + 1j * parts[1] * (orders > 0)
south, east = healpy.alm2map_spin(pair, NSIDE, 1, DEGREE)
colatitudes, longitudes = healpy.pix2ang(NSIDE, np.arange(12 * NSIDE**2))
plan = shtns.sht(DEGREE)
vectors = [
    plan.SHqst_to_point(0 * pair[0], *pair, np.cos(colatitude), longitude)
    for colatitude, longitude in zip(colatitudes, longitudes, strict=True)
]
np.savez(
    "conventions.npz",
    pair=pair,
    healpy=np.stack([east, -south], axis=-1),
    shtns=np.array([(east, -south) for _, south, east in vectors]),
)
