"""One million opaque triangles, against Mesa's llvmpipe with 4x MSAA."""

import math
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from figures import Figure, Target, time_ratio
from harness import Harness, run_json
from orbit import orbit

AROUND = 1000
ACROSS = 500

HEADER = f"""ply
format binary_little_endian 1.0
element vertex {AROUND * ACROSS}
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
element face {2 * AROUND * ACROSS}
property list uchar int vertex_indices
end_header
"""


def vertex(ring: int, step: int) -> bytes:
    u, v = math.tau * ring / AROUND, math.tau * step / ACROSS
    ripple = math.sin(24 * u) * math.sin(10 * v)
    tube = 0.4 + 0.04 * ripple
    radius = 1 + tube * math.cos(v)
    color = (round(140 + 110 * wave) for wave in (ripple, math.sin(3 * u), math.cos(v)))
    return struct.pack("<3f3B", radius * math.cos(u), tube * math.sin(v), radius * math.sin(u), *color)


def quad(ring: int, step: int) -> bytes:
    a, b, c, d = (
        (ring + along) % AROUND * ACROSS + (step + over) % ACROSS for along, over in ((0, 0), (0, 1), (1, 1), (1, 0))
    )
    return struct.pack("<B3iB3i", 3, a, b, c, 3, a, c, d)


def write_torus(path: Path) -> None:
    with path.open("wb") as file:
        file.write(HEADER.encode())
        for record in (vertex, quad):
            file.writelines(record(ring, step) for ring in range(AROUND) for step in range(ACROSS))


def measure(harness: Harness) -> Iterator[Figure]:
    mesh = harness.generated("torus.ply", write_torus)
    cameras = harness.cameras("torus", orbit(distance=3.2, elevation_degrees=35))
    pictures = harness.picture_folder("torus-llvmpipe")
    peer = partial(run_json, harness.tool("benchmark_llvmpipe"), mesh, cameras, pictures)
    ours, theirs = harness.times(harness.bench(mesh, cameras), peer)
    yield time_ratio("1M triangles: Terrazzo / llvmpipe", ours, theirs, Target("at most", 1))
    yield harness.agreement("1M triangles: PSNR to llvmpipe", harness.render("torus", mesh, cameras), pictures, 40)
