"""The same splats as one object and as a thousand."""

import re
import struct
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from figures import Figure, Target, time_ratio
from harness import Harness
from inputs import capture

SIDE = 10
OBJECTS = SIDE**3
HEADER_END = b"end_header\n"

Splats = list[bytes]  # PLY records of floats, which begin with x, y and z


def runs(splats: Splats, count: int) -> list[Splats]:
    return [splats[len(splats) * run // count : len(splats) * (run + 1) // count] for run in range(count)]


def coordinate(axis: int, splat: bytes) -> float:
    return float(struct.unpack_from("<f", splat, 4 * axis)[0])


def by_place(splats: Splats) -> list[Splats]:
    """Boxes with equal numbers of splats, like the things in a scene."""
    cells = [splats]
    for axis in range(3):
        cells = [part for cell in cells for part in runs(sorted(cell, key=partial(coordinate, axis)), SIDE)]
    return cells


def in_turn(splats: Splats) -> list[Splats]:
    """The worst case: every object is spread over the whole model."""
    return [splats[first::OBJECTS] for first in range(OBJECTS)]


def write_parts(model: Path, split: Callable[[Splats], list[Splats]], folder: Path) -> None:
    header, body = model.read_bytes().split(HEADER_END, 1)
    size = 4 * header.count(b"property float")
    folder.mkdir(exist_ok=True)
    for index, part in enumerate(split([body[start : start + size] for start in range(0, len(body), size)])):
        part_header = re.sub(rb"element vertex \d+", b"element vertex %d" % len(part), header)
        (folder / f"{index:03}.ply").write_bytes(b"".join([part_header, HEADER_END, *part]))


def measure(harness: Harness) -> Iterator[Figure]:
    model, cameras = capture(harness, "playbot")
    whole_pictures = harness.render("playbot", model, cameras)
    for label, split in (("by place", by_place), ("in turn", in_turn)):
        name = f"playbot-{split.__name__}"
        folder = harness.generated(name, partial(write_parts, model, split))
        scene = harness.scene(name, [{"file": str(part)} for part in sorted(folder.iterdir())])
        parts, whole = harness.times(harness.bench(scene, cameras), harness.bench(model, cameras))
        title = f"playbot in 1,000 objects, {label}"
        yield time_ratio(f"{title} / in one", parts, whole, Target("at most", 1.2))
        yield harness.agreement(f"{title}: PSNR to one", harness.render(name, scene, cameras), whole_pictures, 50)
