"""Wraps a cube texture round a shape, as texture coordinates in the six sides stacked from the top down."""

import numpy as np

from terrazzo.mujoco.shapes import Array, Shape, unit

# OpenGL's sides, in MuJoCo's order. Each has its axis, and the directions of right and down in its picture.
SIDES = np.array(
    [
        [[1, 0, 0], [0, 0, -1], [0, -1, 0]],
        [[-1, 0, 0], [0, 0, 1], [0, -1, 0]],
        [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
        [[0, -1, 0], [1, 0, 0], [0, 0, -1]],
        [[0, 0, 1], [1, 0, 0], [0, -1, 0]],
        [[0, 0, -1], [-1, 0, 0], [0, -1, 0]],
    ]
)
EDGE_PLANES = np.array([[1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]])


def split(corners: Array, normal: Array) -> Array:
    """Cuts (triangles, 3, values) by a plane through the origin. The first three values say where a corner is."""
    heights = corners[..., :3] @ normal
    slack = 1e-6 * np.abs(corners[..., :3]).max(axis=(1, 2))
    crosses = (heights.min(axis=1) < -slack) & (heights.max(axis=1) > slack)
    above = heights[crosses] > 0
    alone = np.where(above.sum(axis=1) == 1, above.argmax(axis=1), above.argmin(axis=1))
    order = (alone[:, None] + np.arange(3)) % 3
    a, b, c = np.take_along_axis(corners[crosses], order[..., None], axis=1).transpose(1, 0, 2)
    at_a, at_b, at_c = np.take_along_axis(heights[crosses], order, axis=1).T[..., None]
    ab, ac = a + (b - a) * at_a / (at_a - at_b), a + (c - a) * at_a / (at_a - at_c)
    return np.concatenate(
        [corners[~crosses], *(np.stack(piece, axis=1) for piece in [(a, ab, ac), (ab, b, c), (ab, c, ac)])]
    )


def cube_mapped(shape: Shape, scale: Array, texels: int, is_stacked: bool) -> Shape:
    """A vertex looks up its unscaled position times `scale`. Unless `is_stacked`, one picture is on all sides."""
    corners = np.hstack([shape.unscaled * scale, shape.positions, shape.normals])[shape.triangles]
    for normal in EDGE_PLANES:
        corners = split(corners, normal)
    directions = corners[..., :3]
    side = (directions.sum(axis=1) @ SIDES[:, 0].T).argmax(axis=1)
    local = np.einsum("tij,tcj->tci", SIDES[side], directions)
    # Half a texel is kept from each edge, so that the next side does not bleed in.
    uvs = np.clip(0.5 + 0.5 * local[..., 1:] / np.maximum(local[..., :1], 1e-30), 0.5 / texels, 1 - 0.5 / texels)
    if is_stacked:
        uvs[..., 1] = (uvs[..., 1] + side[:, None]) / 6
    unscaled, positions, normals = np.hsplit(corners.reshape(-1, 9), 3)
    return Shape(positions, unit(normals), uvs.reshape(-1, 2), np.arange(len(positions)).reshape(-1, 3), unscaled)
