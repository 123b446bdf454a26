"""What a second thread gives."""

from collections.abc import Iterator

from figures import Figure, Target, time_ratio
from harness import Harness
from inputs import CAPTURES, capture


def measure(harness: Harness) -> Iterator[Figure]:
    for name in CAPTURES:
        model, cameras = capture(harness, name)
        one, two = harness.times(harness.bench(model, cameras, threads=1), harness.bench(model, cameras, threads=2))
        yield time_ratio(f"{name}: one thread / two", one, two, Target("at least", 1.7))
