"""Against a rasterizer that does nothing but Gaussians, in AVX-512."""

import hashlib
from collections.abc import Iterator
from functools import partial

from figures import Figure, Target, time_ratio
from harness import THREADS, Harness, path_from_environment, run, run_json
from inputs import CAPTURES, capture

COMPILE = ("g++", "-std=c++20", "-O3", "-march=native", "-fopenmp", "-w")


def measure(harness: Harness) -> Iterator[Figure]:
    source = path_from_environment("TERRAZZO_YARDSTICK", "yardstick.cpp or its folder")
    if source.is_dir():
        source /= "yardstick.cpp"
    digest = hashlib.sha256(source.read_bytes()).hexdigest()[:8]
    program = harness.generated(f"yardstick-{digest}", lambda path: run(*COMPILE, source, "-o", path))
    for name in CAPTURES:
        model, cameras = capture(harness, name)
        peer = partial(run_json, program, model, cameras, str(THREADS))
        ours, theirs = harness.times(harness.bench(model, cameras), peer)
        yield time_ratio(f"{name}: Terrazzo / yardstick", ours, theirs, Target("at most", 1.25))
