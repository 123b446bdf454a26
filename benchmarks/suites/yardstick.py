"""Against a rasterizer that does nothing but Gaussians, in AVX-512."""

import hashlib
from collections.abc import Iterator
from functools import partial

from figures import Figure, Target, time_ratio
from harness import THREADS, Harness, path_from_environment, require_avx512, run, run_json
from inputs import CAPTURES, capture
from towns import town

COMPILE = ("g++", "-std=c++20", "-O3", "-march=native", "-fopenmp", "-w")


def measure(harness: Harness) -> Iterator[Figure]:
    require_avx512()
    source = path_from_environment("TERRAZZO_YARDSTICK", "yardstick.cpp or its folder")
    if source.is_dir():
        source /= "yardstick.cpp"
    digest = hashlib.sha256(source.read_bytes()).hexdigest()[:8]
    program = harness.generated(f"yardstick-{digest}", lambda path: run(*COMPILE, source, "-o", path))
    street = town(harness, "splats", blocks=3)
    scenes = {name: capture(harness, name) for name in CAPTURES}
    scenes["a street of 2M splats"] = street / "town.ply", street / "street.json"
    for name, (model, cameras) in scenes.items():
        peer = partial(run_json, program, model, cameras, str(THREADS))
        ours, theirs = harness.times(harness.bench(model, cameras), peer)
        yield time_ratio(f"{name}: Terrazzo / yardstick", ours, theirs, Target("at most", 0.6))
