"""Small valid scene files and files of cameras."""

import json
from collections.abc import Iterator
from pathlib import Path

from mesh_seeds import TRIANGLE
from parts import image, part

KEPT_SCENES = Path(__file__).resolve().parents[1] / "scene/files"
POSE = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 4], [0, 0, 0, 1]]


def scene() -> Iterator[bytes]:
    model = part("square.obj", TRIANGLE)
    for file in sorted(KEPT_SCENES.glob("*.json")):
        yield part("scene.json", file.read_bytes()) + model
    yield part("scene.json", json.dumps({"objects": [{"file": "square.obj"}]}).encode("utf-16")) + model


def cameras() -> Iterator[bytes]:
    blender = {"camera_angle_x": 0.7, "frames": [{"file_path": "./a", "transform_matrix": POSE}]}
    yield part("transforms.json", blender) + image("a.png", 4, 3, 0)
    frames = [{"transform_matrix": POSE[:3], "fl_y": 9, "k1": 0.1}, {"transform_matrix_start": POSE, "x_fov": 60}]
    lens = {"w": 8, "h": 6, "fl_x": 8, "cx": 4, "cy": 3, "camera_model": "OPENCV", "distortion_params": [0, 0]}
    yield part("transforms.json", {**lens, "is_fisheye": False, "frames": frames})
