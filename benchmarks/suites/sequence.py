"""What a PNG sequence costs beyond drawing and encoding its frames."""

import json
import time
from collections.abc import Iterator
from statistics import median

from figures import Figure, Target, time_ratio
from harness import THREADS, Harness, Json, run_json
from inputs import CAPTURES, capture

TIMED_FRAMES = 60


def compare(harness: Harness, name: str) -> Figure:
    model, cameras = capture(harness, name)
    transforms = json.loads(cameras.read_text())
    views = transforms["frames"]
    repeated = [views[frame % len(views)] for frame in range(1 + TIMED_FRAMES)]
    long_orbit = harness.json_file(f"{name}.sequence.json", transforms | {"frames": repeated})
    encoder = harness.tool("benchmark_png")
    pictures = sorted(harness.render(f"{name}-views", model, cameras).glob("*.png"))

    def milliseconds(frames: int) -> float:
        folder = harness.picture_folder(f"{name}-sequence")
        options = ["--frames", f":{frames}", "--threads", str(THREADS)]
        start = time.perf_counter()
        harness.terrazzo("render", model, "--cameras", long_orbit, *options, "-o", folder)
        return 1000 * (time.perf_counter() - start)

    def sequence() -> Json:
        return {"median_ms": (milliseconds(1 + TIMED_FRAMES) - milliseconds(1)) / TIMED_FRAMES}

    def encode() -> Json:
        return {"median_ms": run_json(encoder, harness.path("encoded.png"), *pictures)["mean_ms"]}

    whole, encoding, bare = harness.times(sequence, encode, harness.bench(model, cameras))
    rest = [total - part for total, part in zip(whole, encoding, strict=True)]
    ratio = time_ratio(f"{name}: PNG sequence less the encoder / bare frames", rest, bare, Target("at most", 1.5))
    detail = f"sequence {median(whole):.1f}, encoder {median(encoding):.1f} ms; {ratio.detail}"
    return Figure(ratio.name, ratio.value, ratio.unit, ratio.target, detail)


def measure(harness: Harness) -> Iterator[Figure]:
    for name in CAPTURES:
        yield compare(harness, name)
