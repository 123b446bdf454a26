"""What Python adds to a frame, and what a batch of small views saves."""

from collections.abc import Iterator
from functools import partial

from figures import Figure, Target, time_ratio
from harness import Harness, run_json
from inputs import capture, data


def measure(harness: Harness) -> Iterator[Figure]:
    timed = partial(run_json, *harness.python("python_frames.py"))
    small = data("splats/dog/dog.ply"), data("cameras/dog.json")
    for name, (model, cameras) in {"dog": small, "playbot": capture(harness, "playbot")}.items():
        ours, native = harness.times(partial(timed, "frame", model, cameras), harness.bench(model, cameras))
        yield time_ratio(f"{name}: a frame from Python / from C++", ours, native, Target("at most", 1.05))
        calls, batch = harness.times(partial(timed, "calls", model, cameras), partial(timed, "batch", model, cameras))
        yield time_ratio(f"{name}: 64 calls at 128x128 / one batch", calls, batch, Target("at least", 1))
