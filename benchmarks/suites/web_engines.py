"""Against PlayCanvas on the same CPU: its speed, and its picture."""

from collections.abc import Iterator
from functools import partial

from browser import compare_model, draw
from figures import Figure, Target, time_ratio
from harness import Harness
from inputs import CAPTURES, capture


def measure(harness: Harness) -> Iterator[Figure]:
    for name in CAPTURES:
        model, cameras = capture(harness, name)
        ours, theirs = harness.times(harness.bench(model, cameras), partial(draw, "PlayCanvas", model, cameras))
        yield time_ratio(f"{name}: PlayCanvas / Terrazzo", theirs, ours, Target("at least", 50))


def compare_pictures(harness: Harness) -> Iterator[Figure]:
    yield compare_model(harness, "PlayCanvas", *capture(harness, "playbot"), 40)
