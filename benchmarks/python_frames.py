"""Times frames drawn from Python, and prints what `terrazzo bench --json` would call median_ms."""

import argparse
import json
import time
from collections.abc import Callable
from functools import partial
from statistics import median

import terrazzo as tz

BATCH_VIEWS = 64
BATCH_SIDE = 128
PASSES = 3


def milliseconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["frame", "calls", "batch"])
    parser.add_argument("model")
    parser.add_argument("cameras")
    options = parser.parse_args()
    scene = tz.Scene(options.model)
    cameras = tz.load_cameras(options.cameras)
    if options.what == "frame":
        times = [milliseconds(partial(scene.render, camera)) for camera in cameras * (1 + PASSES)][len(cameras) :]
    else:
        views = scene.orbit(BATCH_VIEWS, width=BATCH_SIDE, height=BATCH_SIDE)
        scene.render(views[:4])
        draw = {"batch": lambda: scene.render(views), "calls": lambda: [scene.render(view) for view in views]}
        times = [milliseconds(draw[options.what]) for _ in range(PASSES)]
    print(json.dumps({"median_ms": median(times)}))


if __name__ == "__main__":
    main()
