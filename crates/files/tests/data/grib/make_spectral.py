"""Writes the folder `harmonics` with ecCodes: vorticity and divergence in each spectral packing.

Beside each file, a table has what ecCodes reads from it. Run it in this folder.
"""

from pathlib import Path

import eccodes
import numpy as np

DEGREE = 9
ORDERS, DEGREES = np.triu_indices(DEGREE + 1)


def message(edition: int, packing: str, name: str, seed: int) -> bytes:
    values = np.random.default_rng(seed).normal(size=(DEGREES.size, 2))
    values *= 1e-5 * (DEGREES > 0)[:, None] / (1 + DEGREES[:, None])
    values[ORDERS == 0, 1] = 0
    values[0, 0] = 1e-8
    subset, packing = (DEGREE, "complex") if packing == "floats" else (3, packing)
    handle = eccodes.codes_grib_new_from_samples(f"sh_pl_grib{edition}")
    keys = dict.fromkeys("JKM", DEGREE) | dict.fromkeys(["JS", "KS", "MS"], subset)
    for key, value in (keys | {"shortName": name, "bitsPerValue": 16}).items():
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, values.ravel())
    eccodes.codes_set(handle, "packingType", f"spectral_{packing}")
    return bytes(eccodes.codes_get_message(handle))


def main() -> None:
    Path("harmonics").mkdir(exist_ok=True)
    for edition in 1, 2:
        for packing in "simple", "complex", "floats":
            messages = [message(edition, packing, name, k) for k, name in enumerate(["vo", "d"])]
            Path(f"harmonics/{packing}{edition}.grib").write_bytes(b"".join(messages))
            read = [eccodes.codes_get_values(eccodes.codes_new_from_message(m)) for m in messages]
            columns = np.column_stack([DEGREES, ORDERS, *(x.reshape(-1, 2) for x in read)])
            np.savetxt(f"harmonics/{packing}{edition}.txt", columns, "%.15g")


if __name__ == "__main__":
    main()
