"""Makes coastlines.bin from land-50m.json of the npm package world-atlas 2.0.2.

    python coastlines.py land-50m.json coastlines.bin

The outline is Natural Earth's 1:50m land, which is in the public domain. The result is pairs of
longitude and latitude in hundredths of a degree, as little-endian 16-bit integers. A pair of
-32768 ends a line.
"""

import json
import struct
import sys
from pathlib import Path

END = (-32768, -32768)


def main(source: Path, target: Path) -> None:
    topology = json.loads(source.read_text())
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    pairs: list[tuple[int, int]] = []
    for arc in topology["arcs"]:
        x = y = 0
        for dx, dy in arc:
            x, y = x + dx, y + dy
            lon, lat = (round(100 * (t * scale[k] + shift[k])) for k, t in enumerate((x, y)))
            # Polygons are cut along the date line, and that cut is no coast.
            if pairs and abs(lon) == abs(pairs[-1][0]) == 18000:
                pairs.append(END)
            pairs.append((lon, lat))
        pairs.append(END)
    target.write_bytes(b"".join(struct.pack("<hh", *pair) for pair in pairs))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
