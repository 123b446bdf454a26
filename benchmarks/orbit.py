"""Cameras for generated scenes."""

import math
from collections.abc import Sequence

from harness import Json

VIEWS = 12
LENS = {"w": 1280, "h": 720, "fl_x": 772.0, "fl_y": 772.0, "cx": 640.0, "cy": 360.0}


def frame(view: int, azimuth: float, elevation: float, distance: float, center: Sequence[float] = (0, 0, 0)) -> Json:
    """It looks at `center`, with +Y up. Angles are in radians."""
    rise, level = math.sin(elevation), math.cos(elevation)
    sine, cosine = math.sin(azimuth), math.cos(azimuth)
    right = [cosine, 0, -sine]
    up = [-rise * sine, level, -rise * cosine]
    back = [level * sine, rise, level * cosine]
    rows = [[right[axis], up[axis], back[axis], center[axis] + distance * back[axis]] for axis in range(3)]
    return {"file_path": f"{view:04}.png", "transform_matrix": [*rows, [0, 0, 0, 1]]}


def orbit(distance: float, elevation_degrees: float) -> Json:
    """A transforms.json that circles the origin."""
    elevation = math.radians(elevation_degrees)
    return LENS | {"frames": [frame(view, math.tau * view / VIEWS, elevation, distance) for view in range(VIEWS)]}


def sphere(low: Sequence[float], high: Sequence[float], views: int, side: int) -> Json:
    """A transforms.json of square views of a box from all round, on a Fibonacci spiral."""
    center = [(a + b) / 2 for a, b in zip(low, high, strict=True)]
    turn = math.pi * (3 - math.sqrt(5))
    distance = 1.8 * math.dist(low, high)
    frames = [frame(k, k * turn, math.asin(1 - (2 * k + 1) / views), distance, center) for k in range(views)]
    return {"w": side, "h": side, "fl_x": 2 * side, "fl_y": 2 * side, "cx": side / 2, "cy": side / 2, "frames": frames}
