"""Cameras for generated scenes."""

import math

from harness import Json

VIEWS = 12
LENS = {"w": 1280, "h": 720, "fl_x": 772.0, "fl_y": 772.0, "cx": 640.0, "cy": 360.0}


def orbit(distance: float, elevation_degrees: float) -> Json:
    """A transforms.json that circles the origin, with +Y up."""
    rise, level = math.sin(math.radians(elevation_degrees)), math.cos(math.radians(elevation_degrees))
    frames = []
    for view in range(VIEWS):
        sine, cosine = math.sin(math.tau * view / VIEWS), math.cos(math.tau * view / VIEWS)
        right = [cosine, 0, -sine]
        up = [-rise * sine, level, -rise * cosine]
        back = [level * sine, rise, level * cosine]
        rows = [[right[axis], up[axis], back[axis], distance * back[axis]] for axis in range(3)]
        frames.append({"file_path": f"{view:04}.png", "transform_matrix": [*rows, [0, 0, 0, 1]]})
    return LENS | {"frames": frames}
