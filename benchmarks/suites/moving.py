"""A thousand objects that all move, and the same at rest."""

import math
from collections.abc import Iterator
from functools import partial

from figures import Figure, Target, time_ratio
from harness import Harness, Json
from inputs import capture
from suites.objects import by_place, write_parts

# Small, so that both scenes cover the same pixels. How far an object moves does not change the work of moving it.
SWAY = 0.002


def sway(index: int) -> Json:
    """Cubic keys for all three parts of a transform, with another period and direction for each object."""
    step = [SWAY * math.sin(index + 2 * axis) for axis in range(3)]
    back = [-value for value in step]
    track = {"times": [0, 0.3 + index / 2000], "interpolation": "cubic", "repeat": "ping-pong"}
    return {
        "translation": track | {"values": [back, step]},
        "rotation": track | {"values": [[*back, 1], [*step, 1]]},
        "scale": track | {"values": [1 + back[0], 1 + step[0]]},
    }


def measure(harness: Harness) -> Iterator[Figure]:
    model, cameras = capture(harness, "playbot")
    parts = sorted(harness.generated("playbot-by_place", partial(write_parts, model, by_place)).iterdir())
    resting = harness.scene("resting", [{"file": str(part)} for part in parts])
    moving = harness.scene("moving", [{"file": str(part), "keyframes": sway(i)} for i, part in enumerate(parts)])
    moved, rested = harness.times(harness.bench(moving, cameras), harness.bench(resting, cameras))
    yield time_ratio("playbot in 1,000 objects: all moving / at rest", moved, rested, Target("at most", 1.1))
