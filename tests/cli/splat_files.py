"""Binary PLY files of splats, as lists of dictionaries."""

import random
import re
import struct


def random_splats(count, sh_degree=3):
    """In a box of 1 x 2 x 3 that has a corner at the origin, so that no turn or mirror maps it onto itself."""
    uniform = random.Random(1).uniform
    ranges = {"x": (0, 1), "y": (0, 2), "z": (0, 3), "opacity": (-3, 3)}
    ranges |= {f"f_dc_{i}": (-1.5, 1.5) for i in range(3)}
    ranges |= {f"f_rest_{i}": (-0.8, 0.8) for i in range(3 * (sh_degree + 1) ** 2 - 3)}
    ranges |= {f"scale_{i}": (-5, -2) for i in range(3)}
    ranges |= {f"rot_{i}": (-1, 1) for i in range(4)}
    return [{name: uniform(*bounds) for name, bounds in ranges.items()} for _ in range(count)]


def write_splats(path, splats):
    names = list(splats[0])
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(splats)}\n"
    header += "".join(f"property float {name}\n" for name in names) + "end_header\n"
    values = [splat[name] for splat in splats for name in names]
    path.write_bytes(header.encode() + struct.pack(f"<{len(values)}f", *values))


def read_splats(path):
    header, body = path.read_bytes().split(b"end_header\n", 1)
    names = re.findall(r"property float (\w+)", header.decode())
    return [dict(zip(names, values, strict=True)) for values in struct.iter_unpack(f"<{len(names)}f", body)]


def position(splat):
    return splat["x"], splat["y"], splat["z"]
