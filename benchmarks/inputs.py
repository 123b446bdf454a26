"""The real data that the suites draw."""

import json
from pathlib import Path

from harness import Harness, path_from_environment

SOURCES = {
    "playbot": ["splats/playbot/0_0/meta.json"],
    "flowers": [f"splats/flowers/0_{chunk}/meta.json" for chunk in range(4)],
    "garden": ["splats/garden.sog"],
}
CAPTURES = ("playbot", "flowers")  # The CPU's suites draw these.


def data(relative: str) -> Path:
    return path_from_environment("TERRAZZO_DATA", "the folder of real data") / relative


def capture(harness: Harness, name: str) -> tuple[Path, Path]:
    """A capture as one PLY, which every peer reads, and its cameras."""
    sources = [data(source) for source in SOURCES[name]]
    model = harness.generated(f"{name}.ply", lambda path: harness.terrazzo("convert", *sources, "-o", path))
    return model, harness.cameras(name, json.loads(data(f"cameras/{name}.json").read_text()))
