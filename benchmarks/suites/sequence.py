"""What a PNG sequence costs beyond drawing and encoding its frames.

The three times are subtracted and divided, so all are alike: mean wall time a frame, of the same views and threads.
"""

import json
import time
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from figures import Figure, Target, time_ratio
from harness import THREADS, Harness, Json, run_json
from inputs import CAPTURES, capture

TIMED_ORBITS = 5


def compare(harness: Harness, name: str, threads: int) -> Figure:
    model, cameras = capture(harness, name)
    transforms = json.loads(cameras.read_text())
    views = transforms["frames"]
    frames = TIMED_ORBITS * len(views)
    orbits = harness.json_file(f"{name}.sequence.json", transforms | {"frames": views * (1 + TIMED_ORBITS)})
    encoder = harness.tool("benchmark_png")
    pictures = sorted(harness.render(f"{name}-views", model, cameras).glob("*.png"))

    def milliseconds(count: int) -> float:
        folder = harness.picture_folder(f"{name}-sequence")
        options = ["--frames", f":{count}", "--threads", str(threads)]
        start = time.perf_counter()
        harness.terrazzo("render", model, "--cameras", orbits, *options, "-o", folder)
        return 1000 * (time.perf_counter() - start)

    def sequence() -> Json:
        return {"mean_ms": (milliseconds(len(views) + frames) - milliseconds(len(views))) / frames}

    def encode() -> Json:
        return run_json(encoder, str(threads), str(frames), harness.picture_folder(f"{name}-encoded"), *pictures)

    rounds = harness.interleave(sequence, encode, harness.bench(model, cameras, threads))
    whole, encoding, bare = ([report["mean_ms"] for report in reports] for reports in rounds)
    rest = [total - part for total, part in zip(whole, encoding, strict=True)]
    title = f"{name}, threads {threads}: PNG sequence less the encoder / bare frames"
    ratio = time_ratio(title, rest, bare, Target("at most", 1.5))
    return replace(ratio, detail=f"sequence {median(whole):.1f}, encoder {median(encoding):.1f} ms; {ratio.detail}")


def measure(harness: Harness) -> Iterator[Figure]:
    for name in CAPTURES:
        for threads in (1, THREADS):
            yield compare(harness, name, threads)
