#!/usr/bin/env python3
"""Writes the splat models and the glTFs that the example scenes use, to generated/ beside this file."""

import base64
import colorsys
import json
import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parent / "generated"
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
SH_DC = 0.28209479177387814
OPACITY = 0.9
WAVE_FRAMES = 24

Vector = tuple[float, float, float]
Json = dict[str, Any]


@dataclass(frozen=True)
class Splat:
    """A round one."""

    position: Vector
    radius: float
    color: Vector
    sheen: Vector = (0, 0, 0)  # the side from which it looks brighter

    def dc(self) -> list[float]:
        return [(channel - 0.5) / SH_DC for channel in self.color]

    def ply_record(self) -> list[float]:
        x, y, z = self.sheen
        logit = math.log(OPACITY / (1 - OPACITY))
        return [*self.position, *self.dc(), *[y, -z, x] * 3, logit, *[math.log(self.radius)] * 3, 1, 0, 0, 0]


def shaded(hue: float, saturation: float, upwards: float) -> Vector:
    return colorsys.hsv_to_rgb(hue, saturation, 0.72 + 0.25 * upwards)


def ball(count: int = 6000) -> Iterator[Splat]:
    """A beach ball of radius 0.5."""
    for index in range(count):
        y = 1 - (2 * index + 1) / count
        angle = GOLDEN_ANGLE * index % math.tau
        x, z = math.sqrt(1 - y * y) * math.cos(angle), math.sqrt(1 - y * y) * math.sin(angle)
        stripe = int(angle / math.tau * 8)
        color = shaded(stripe / 9, 0.05 if stripe % 2 or abs(y) > 0.95 else 0.8, y)
        yield Splat((x / 2, y / 2, z / 2), 0.015, color, (0.25 * x, 0.25 * y, 0.25 * z))


def ring(count: int = 4000) -> Iterator[Splat]:
    """A white torus round Z, to be tinted."""
    for index in range(count):
        around, across = math.tau * index / count, GOLDEN_ANGLE * index
        reach = 0.6 + 0.12 * math.cos(across)
        position = (reach * math.cos(around), reach * math.sin(around), 0.12 * math.sin(across))
        yield Splat(position, 0.018, shaded(0, 0, math.cos(across) * math.sin(around)))


def disc(count: int, radius: float) -> Iterator[tuple[float, float]]:
    for index in range(count):
        reach = radius * math.sqrt((index + 0.5) / count)
        yield reach * math.cos(GOLDEN_ANGLE * index), reach * math.sin(GOLDEN_ANGLE * index)


def lawn() -> Iterator[Splat]:
    """A mown disc of radius 2.5 at Y = 0."""
    for x, z in disc(12000, 2.5):
        yield Splat((x, 0, z), 0.03, shaded(0.27, 0.65, 0.15 * math.sin(91 * x * z) - 0.4 * (math.floor(2 * x) % 2)))


def wave(phase: float) -> Iterator[Splat]:
    for x, z in disc(3000, 1):
        height = math.sin(9 * math.hypot(x, z) - phase)
        yield Splat((x, 0.08 * height, z), 0.024, shaded(0.58, 0.6 - 0.25 * height, height))


def write_ply(name: str, splats: Iterator[Splat]) -> None:
    fields = ["x", "y", "z", "f_dc_0", "f_dc_1", "f_dc_2", *(f"f_rest_{index}" for index in range(9)), "opacity"]
    fields += [*(f"scale_{axis}" for axis in range(3)), *(f"rot_{part}" for part in range(4))]
    records = [struct.pack(f"<{len(fields)}f", *splat.ply_record()) for splat in splats]
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(records)}"]
    header += [*(f"property float {field}" for field in fields), "end_header\n"]
    (FOLDER / name).write_bytes("\n".join(header).encode() + b"".join(records))


class Gltf:
    def __init__(self) -> None:
        self.data = bytearray()
        self.views: list[Json] = []
        self.accessors: list[Json] = []

    def accessor(self, rows: Sequence[Sequence[float]]) -> int:
        packed = b"".join(struct.pack(f"<{len(row)}f", *row) for row in rows)
        columns = list(zip(*struct.iter_unpack(f"<{len(rows[0])}f", packed), strict=True))
        kind = "SCALAR" if len(columns) == 1 else f"VEC{len(columns)}"
        accessor = {"bufferView": len(self.views), "componentType": 5126, "count": len(rows), "type": kind}
        self.accessors.append(accessor | {"min": list(map(min, columns)), "max": list(map(max, columns))})
        self.views.append({"buffer": 0, "byteOffset": len(self.data), "byteLength": len(packed)})
        self.data += packed
        return len(self.accessors) - 1

    def mesh(self, splats: Sequence[Splat]) -> Json:
        attributes = {
            "POSITION": self.accessor([splat.position for splat in splats]),
            "KHR_gaussian_splatting:ROTATION": self.accessor([(0, 0, 0, 1)] * len(splats)),
            "KHR_gaussian_splatting:SCALE": self.accessor([[splat.radius] * 3 for splat in splats]),
            "KHR_gaussian_splatting:OPACITY": self.accessor([[OPACITY]] * len(splats)),
            "KHR_gaussian_splatting:SH_DEGREE_0_COEF_0": self.accessor([splat.dc() for splat in splats]),
        }
        extensions = {"KHR_gaussian_splatting": {"kernel": "ellipse", "colorSpace": "srgb_rec709_display"}}
        return {"primitives": [{"mode": 0, "attributes": attributes, "extensions": extensions}]}

    def clip(self, name: str, node: int, path: str, values: Sequence[Sequence[float]]) -> Json:
        """With a key every half second."""
        times = self.accessor([[key / 2] for key in range(len(values))])
        channel = {"sampler": 0, "target": {"node": node, "path": path}}
        return {"name": name, "channels": [channel], "samplers": [{"input": times, "output": self.accessor(values)}]}

    def write(self, name: str, content: Json, extensions: Sequence[str]) -> None:
        uri = "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        storage = {"buffers": [{"byteLength": len(self.data), "uri": uri}], "bufferViews": self.views}
        head = {"asset": {"version": "2.0"}, "extensionsUsed": extensions, "accessors": self.accessors}
        (FOLDER / name).write_text(json.dumps(head | content | storage), encoding="utf-8")


def write_gyroscope() -> None:
    """A ball in a ring, as splat nodes with two clips."""
    gltf = Gltf()
    turns = [(0, math.sin(quarter * math.pi / 4), 0, math.cos(quarter * math.pi / 4)) for quarter in range(5)]
    content = {
        "scene": 0,
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"name": "ring", "mesh": 0}, {"name": "ball", "mesh": 1, "scale": [0.6, 0.6, 0.6]}],
        "meshes": [gltf.mesh(list(ring())), gltf.mesh(list(ball()))],
        "animations": [
            gltf.clip("spin", 0, "rotation", turns),
            gltf.clip("bob", 1, "translation", [(0, height, 0) for height in (0, 0.6, 0, -0.6, 0)]),
        ],
    }
    gltf.write("gyroscope.gltf", content, ["KHR_gaussian_splatting"])


def write_marbles() -> None:
    """A ball of glass and one of steel, as meshes."""
    steps, gltf = 48, Gltf()

    def corner(row: int, column: int) -> Vector:
        down, around = math.pi * row / steps, math.tau * column / steps
        return math.sin(down) * math.sin(around), math.cos(down), math.sin(down) * math.cos(around)

    square = ((0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1))
    points = gltf.accessor([corner(i // steps + row, i + column) for i in range(steps**2) for row, column in square])
    glass: Json = {
        "KHR_materials_transmission": {"transmissionFactor": 1},
        "KHR_materials_volume": {"thicknessFactor": 1},
    }
    materials: dict[str, Json] = {
        "glass": {"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0}, "extensions": glass},
        "steel": {"pbrMetallicRoughness": {"roughnessFactor": 0.05}},
    }
    for name, material in materials.items():
        mesh = {"primitives": [{"attributes": {"POSITION": points, "NORMAL": points}, "material": 0}]}
        content = {"scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}], "meshes": [mesh], "materials": [material]}
        gltf.write(f"{name}.gltf", content, list(glass))


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    write_ply("ball.ply", ball())
    write_ply("ring.ply", ring())
    write_ply("lawn.ply", lawn())
    for frame in range(WAVE_FRAMES):
        write_ply(f"wave-{frame:04}.ply", wave(math.tau * frame / WAVE_FRAMES))
    write_gyroscope()
    write_marbles()


if __name__ == "__main__":
    main()
