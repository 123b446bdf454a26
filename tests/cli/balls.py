"""A tiny dataset of three balls, for the tests of training."""

import subprocess
import time

import numpy as np
from PIL import Image

from program import PROGRAM, ProgramTest

SIDE = 32
VIEWS = 17
BALLS = [
    ((0.5, 0, 0), 0.45, (230, 40, 30)),
    ((-0.4, 0.3, 0.2), 0.35, (20, 90, 220)),
    ((0, -0.5, -0.3), 0.3, (30, 200, 60)),
]


def pose(index):
    """From the camera to the world, with the camera looking along -Z at the origin."""
    turn, rise = 2.4 * index, np.sin(1.7 * index) * 0.7
    back = np.array([np.cos(turn) * np.cos(rise), np.sin(turn) * np.cos(rise), np.sin(rise)])
    right = np.cross([0, 0, 1], back) / np.cos(rise)
    return np.column_stack([right, np.cross(back, right), back, 4 * back])


def rays_of(matrix, side):
    across = (np.arange(side) + 0.5) / side - 0.5
    x, y = np.meshgrid(across, across)
    rays = np.stack([x / 2, -y / 2, -np.ones_like(x)], axis=-1) @ matrix[:, :3].T
    return rays / np.linalg.norm(rays, axis=-1, keepdims=True)


def depth_map(matrix):
    """In millimetres."""
    rays = rays_of(matrix, SIDE)
    nearest = np.full((SIDE, SIDE), np.inf)
    for center, radius, _ in BALLS:
        inside = radius**2 - np.sum(np.cross(rays, center - matrix[:, 3]) ** 2, axis=-1)
        nearest = np.minimum(nearest, np.where(inside > 0, rays @ (center - matrix[:, 3]) - abs(inside) ** 0.5, np.inf))
    return Image.fromarray(np.nan_to_num(-1000 * nearest * (rays @ matrix[:, 2]), posinf=0).astype(np.uint16))


def photograph(matrix):
    """Three balls, ray traced here, so that nothing of the program makes its own target."""
    rays = rays_of(matrix, 4 * SIDE)
    pixels = np.zeros((*rays.shape[:2], 4), np.uint8)
    for center, radius, color in sorted(BALLS, key=lambda ball: -np.linalg.norm(ball[0] - matrix[:, 3])):
        pixels[np.linalg.norm(np.cross(rays, center - matrix[:, 3]), axis=-1) < radius] = (*color, 255)
    return Image.fromarray(pixels).resize((SIDE, SIDE), Image.BOX)


class BallsTest(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "data").mkdir()
        self.frames = [{"file_path": f"{i:02}.png", "transform_matrix": pose(i).tolist()} for i in range(VIEWS)]
        for index, frame in enumerate(self.frames):
            photograph(pose(index)).save(self.folder / "data" / frame["file_path"])
        self.write_frames()

    def write_frames(self):
        self.write("data/transforms.json", {"w": SIDE, "h": SIDE, "fl_x": 2 * SIDE, "frames": self.frames})

    def model(self, run):
        return (self.folder / run / "model.ply").read_bytes()

    def stop_at_a_checkpoint(self, line, number):
        command = [PROGRAM, *line.split(), "-o", "run", "--checkpoint-every", "0.001"]
        with subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL) as process:
            metrics = self.folder / "run/metrics.csv"
            while process.poll() is None and not (metrics.exists() and metrics.read_text().count("\n") > 4):
                time.sleep(0.001)
            process.send_signal(number)
        self.assertNotEqual(process.returncode, 0)
