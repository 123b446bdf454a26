"""Memory for each splat of an SH3 model, and what ten times the splats cost."""

from collections.abc import Iterator
from pathlib import Path

from figures import Figure, Target, time_ratio
from harness import Harness, median_times
from inputs import data
from orbit import orbit

ROWS = 10
COLUMNS = 20
SPACING = 0.25


def pack_of_dogs(harness: Harness, every: int) -> Path:
    """One PLY with a dog in some cells of a grid. All are in view and few overlap, so work grows with their number."""
    dogs = [
        {
            "file": str(data("splats/dog/dog.ply")),
            "rotation": [1, 0, 0, 0],
            "translation": [(column - (COLUMNS - 1) / 2) * SPACING, 0, (row - (ROWS - 1) / 2) * SPACING],
        }
        for row in range(ROWS)
        for column in range(COLUMNS)
        if (column + 3 * row) % every == 0
    ]
    name = f"dogs-{len(dogs)}"
    scene = harness.scene(name, dogs)
    return harness.generated(f"{name}.ply", lambda path: harness.terrazzo("convert", scene, "-o", path))


def measure(harness: Harness) -> Iterator[Figure]:
    cameras = harness.cameras("dogs", orbit(distance=6.8, elevation_degrees=70))
    many, few = harness.interleave(*(harness.bench(pack_of_dogs(harness, every), cameras) for every in (1, 10)))
    many_bytes, few_bytes = (max(report["peak_resident_bytes"] for report in reports) for reports in (many, few))
    splats = many[0]["splats"]
    detail = f"{many_bytes / 1e6:.0f} MB at the peak, {splats:,} splats"
    yield Figure("SH3: memory a splat", many_bytes / splats, " bytes", Target("at most", 450), detail)
    yield time_ratio("10x the splats: time", median_times(many), median_times(few), Target("at most", 11))
    detail = f"{many_bytes / 1e6:.0f} / {few_bytes / 1e6:.0f} MB"
    yield Figure("10x the splats: memory", many_bytes / few_bytes, "x", Target("at most", 11), detail)
