"""Against PlayCanvas and Spark on the same CPU: their speed, and the picture of the first."""

from collections.abc import Iterator
from functools import partial

from browser import compare_model, draw
from figures import Figure, Target, time_ratio
from harness import Harness
from inputs import CAPTURES, capture


def measure(harness: Harness, engine: str, target: Target | None) -> Iterator[Figure]:
    for name in CAPTURES:
        model, cameras = capture(harness, name)
        ours, theirs = harness.times(harness.bench(model, cameras), partial(draw, engine, model, cameras))
        yield time_ratio(f"{name}: {engine} / Terrazzo", theirs, ours, target)


def measure_playcanvas(harness: Harness) -> Iterator[Figure]:
    return measure(harness, "PlayCanvas", Target("at least", 50))


def measure_spark(harness: Harness) -> Iterator[Figure]:
    return measure(harness, "Spark", None)


def compare_pictures(harness: Harness) -> Iterator[Figure]:
    yield compare_model(harness, "PlayCanvas", *capture(harness, "playbot"), 40)
