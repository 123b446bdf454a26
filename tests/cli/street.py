"""A dataset of a painted wall, photographed while walking along it. The wall is the plane y = 0, and +Z is up."""

import json

import numpy as np
from PIL import Image

SIDE = 24
DISTANCE = 6
SPAN = 2  # of the wall, in one view
NAMES = [f"{index:02}.png" for index in range(24)]


def place_of(name):
    return 0.5 * int(name[-6:-4])


def paint(x, z):
    return 128 + 100 * np.stack([np.sin(3 * x), np.cos(2 * x + 3 * z), np.sin(4 * z)], axis=-1)


def write_street(folder, origin=(0, 0, 0), side=SIDE, **keys):
    folder.mkdir()
    across = ((np.arange(side) + 0.5) / side - 0.5) * SPAN
    frames = []
    for index, name in enumerate(NAMES):
        x, z = place_of(name), 0.1 * (index % 3)
        Image.fromarray(paint(*np.meshgrid(x + across, z - across)).astype(np.uint8)).save(folder / name)
        eye = np.add(origin, (x, -DISTANCE, z)).tolist()
        frames.append(
            {"file_path": name, "transform_matrix": [[1, 0, 0, eye[0]], [0, 0, -1, eye[1]], [0, 1, 0, eye[2]]]}
        )
    points = [(x, z) for x in np.arange(-1, 12.6, 0.2) for z in np.arange(-1, 1.3, 0.2)]
    header = [
        "ply",
        "format ascii 1.0",
        f"element vertex {len(points)}",
        *(f"property double {axis}" for axis in "xyz"),
    ]
    header += [*(f"property uchar {channel}" for channel in ("red", "green", "blue")), "end_header"]
    rows = [" ".join(map(str, [*np.add(origin, (x, 0, z)), *paint(x, z).astype(int)])) for x, z in points]
    (folder / "points.ply").write_text("\n".join(header + rows) + "\n")
    transforms = {"w": side, "h": side, "fl_x": side * DISTANCE / SPAN, "ply_file_path": "points.ply", "frames": frames}
    (folder / "transforms.json").write_text(json.dumps(transforms | keys))
