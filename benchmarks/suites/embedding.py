"""What a frame costs through the C header, with and without an engine's depth buffer."""

from collections.abc import Iterator
from functools import partial

from figures import Figure, time_ratio
from harness import THREADS, Harness, run_json
from inputs import CAPTURES, capture

WALLS = {"no depth buffer": "none", "an empty one": "inf", "a wall through it": "1", "a wall before it": "0.5"}


def measure(harness: Harness) -> Iterator[Figure]:
    tool = harness.tool("benchmark_embedding")
    folder = harness.picture_folder("embedding")
    for name in CAPTURES:
        model, cameras = capture(harness, name)
        draw = partial(run_json, tool, model, cameras, str(THREADS))
        programs = [partial(draw, wall, folder / f"{name}-{wall}.png") for wall in WALLS.values()]
        bench, *others = harness.times(harness.bench(model, cameras), *programs)
        for label, times in zip(WALLS, others, strict=True):
            yield time_ratio(f"{name}: C header with {label} / bench", times, bench, None)
