"""Pictures of mottled balls on mottled ground, with enough detail for COLMAP. Z is up, and the ground is at 0."""

import numpy as np
from PIL import Image
from scipy.ndimage import map_coordinates

WIDTH, HEIGHT, FOCAL = 256, 192, 280
BALLS = [((0, 0, 0.5), 0.5), ((0.3, 0.9, 0.3), 0.3), ((0.5, -0.8, 0.35), 0.35)]
NOISE = np.random.default_rng(1).random((32, 32, 32))


def eye_at(degrees):
    return np.array([2.6 * np.cos(np.radians(degrees)), 2.6 * np.sin(np.radians(degrees)), 2.2])


def picture(degrees):
    eye = eye_at(degrees)
    forward = (0, 0, 0.3) - eye
    forward /= np.linalg.norm(forward)
    right = np.cross(forward, (0, 0, 1))
    right /= np.linalg.norm(right)
    x, y = np.meshgrid(np.arange(WIDTH) + 0.5 - WIDTH / 2, np.arange(HEIGHT) + 0.5 - HEIGHT / 2)
    rays = FOCAL * forward + x[..., None] * right + y[..., None] * np.cross(forward, right)
    rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
    nearest = -eye[2] / rays[..., 2]
    for center, radius in BALLS:
        inside = radius**2 - np.sum(np.cross(rays, center - eye) ** 2, axis=-1)
        nearest = np.minimum(nearest, np.where(inside > 0, rays @ (center - eye) - abs(inside) ** 0.5, np.inf))
    points = np.moveaxis(eye + nearest[..., None] * rays, -1, 0)
    grey = sum(map_coordinates(NOISE, points * scale, order=1, mode="grid-wrap") for scale in (3.1, 11)) / 2
    return Image.fromarray((255 * np.clip(2 * grey - 0.5, 0, 1)[..., None] * (1, 0.9, 0.7)).astype(np.uint8))
