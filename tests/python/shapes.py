"""Small models and cameras whose pictures can be worked out by hand."""

import numpy as np

import terrazzo as tz

# At the origin, looking along +Z. A point (x, y, z) falls on pixel (16 + 32 x / z, 16 + 32 y / z).
CAMERA = tz.Camera(33, 33, [[32, 0, 16.5], [0, 32, 16.5], [0, 0, 1]])


def splats(positions, color=(1, 0, 0), size=0.2):
    count = len(positions)
    sh = np.tile((np.array(color) - 0.5) / 0.28209479, (count, 1, 1))
    return tz.Gaussians(positions, np.full((count, 3), np.log(size)), [[0, 0, 0, 1]] * count, [9] * count, sh)


def square(z, **looks):
    return tz.Mesh([[-1, -1, z], [1, -1, z], [1, 1, z], [-1, 1, z]], [[0, 1, 2], [0, 2, 3]], **looks)


def hybrid():
    """A red splat, id 1, before a green square, id 2."""
    scene = tz.Scene(background=(0, 0, 1))
    scene.add(splats([[0, 0, 3]]), name="splat")
    scene.add(square(4, colors=[[0, 1, 0]] * 4), name="square")
    return scene


def ball(count=600):
    turn, height = 2.39996 * np.arange(count), np.linspace(-1, 1, count)
    across = np.sqrt(1 - height**2)
    return splats(np.column_stack([across * np.cos(turn), height, across * np.sin(turn)]), size=0.06)
