"""The triangles of each type of geom, in the geom's frame, with the texture coordinates that MuJoCo gives it."""

from dataclasses import dataclass, replace
from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Type = mujoco.mjtGeom

SIDES = 64  # of a round shape, whose faces then stray by 0.12% of its radius
ENDLESS = 1000  # metres
SHARP_COSINE = 0.8  # as in MuJoCo's renderer, a corner whose normal is further from its face's is drawn flat


@dataclass(frozen=True)
class Shape:
    positions: Array
    normals: Array
    uvs: Array | None
    triangles: Array
    unscaled: Array  # the positions on the unit shape that it was made of, by which a cube texture is looked up

    def scaled(self, factors: Array) -> "Shape":
        return replace(self, positions=self.positions * factors, normals=unit(self.normals / factors))


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30))


def joined(*shapes: Shape) -> Shape:
    starts = np.cumsum([0, *(len(shape.positions) for shape in shapes[:-1])])
    return Shape(
        np.concatenate([shape.positions for shape in shapes]),
        np.concatenate([shape.normals for shape in shapes]),
        np.concatenate([shape.uvs for shape in shapes if shape.uvs is not None]),
        np.concatenate([shape.triangles + start for shape, start in zip(shapes, starts, strict=True)]),
        np.concatenate([shape.unscaled for shape in shapes]),
    )


def lattice(rows: int, columns: int) -> Array:
    """(rows, columns, 2) texture coordinates that run from 0 to 1, across and then down."""
    return np.stack(np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows)), axis=-1)


def sheet(positions: Array, normals: Array, uvs: Array) -> Shape:
    """A grid of vertices whose first row is the top, as seen from outside. Cells are split as a height field's are."""
    index = np.arange(positions[..., 0].size).reshape(positions.shape[:2])
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, :-1], index[1:, 1:]
    return Shape(
        positions.reshape(-1, 3),
        np.broadcast_to(normals, positions.shape).reshape(-1, 3),
        uvs.reshape(-1, 2),
        np.stack([c, b, a, c, d, b], axis=-1).reshape(-1, 3),
        positions.reshape(-1, 3),
    )


def square(center: Array, right: Array, down: Array, cells: int = 1) -> Shape:
    uvs = lattice(cells + 1, cells + 1)
    return sheet(center + (2 * uvs - 1) @ np.array([right, down]), unit(np.cross(down, right)), uvs)


def lathe(radii: Array, heights: Array, tilts: Array) -> Shape:
    """A profile from the top down, turned about Z. `tilts` are the angles from +Z to its normals."""
    uvs = lattice(len(radii), SIDES + 1)
    turn = 2 * np.pi * (uvs[0, :, 0] % 1)

    def turned(out: Array, up: Array) -> Array:
        return np.stack([np.outer(out, np.cos(turn)), np.outer(out, np.sin(turn)), np.outer(up, turn * 0 + 1)], -1)

    return sheet(turned(radii, heights), turned(np.sin(tilts), np.cos(tilts)), uvs)


def dome(first: float, last: float) -> Shape:
    """The band of a sphere between two angles from +Z."""
    tilts = np.linspace(first, last, round((last - first) / (2 * np.pi) * SIDES) + 1)
    return lathe(np.sin(tilts), np.cos(tilts), tilts)


def tube(cells: int) -> Shape:
    return lathe(np.ones(cells + 1), np.linspace(1, -1, cells + 1), np.full(cells + 1, np.pi / 2))


def cylinder(cells: int) -> Shape:
    radii, ones = np.linspace(0, 1, cells + 1), np.ones(cells + 1)
    caps = [lathe(radii, ones, 0 * ones), lathe(radii[::-1], -ones, np.pi * ones)]
    return joined(tube(cells), *(replace(cap, uvs=(cap.positions[:, :2] + 1) / 2) for cap in caps))


def box(cells: int) -> Shape:
    x, y, z = np.eye(3)
    parts = []
    for center, right, down in [(z, x, -y), (x, y, -z), (-y, x, -z)]:
        side = square(center, right, down, cells)
        opposite = side.positions - 2 * center  # its texture is a mirror image
        parts += [side, Shape(opposite, -side.normals, side.uvs, side.triangles[:, ::-1], opposite)]
    return joined(*parts)


def capsule(size: Array, cells: int) -> Shape:
    parts = [tube(cells).scaled(size)]
    for first, up in [(0, np.array([0, 0, 1])), (np.pi / 2, np.array([0, 0, -1]))]:
        end = dome(first, first + np.pi / 2)
        parts.append(replace(end, positions=size[0] * end.positions + size[2] * up, unscaled=end.unscaled + up))
    return joined(*parts)


def plane(size: Array, reach: float, cells: int) -> Shape:
    """Along an endless axis it goes out to `reach`."""
    half = np.where(size[:2] > 0, size[:2], reach)
    return square(np.zeros(3), np.array([half[0], 0, 0]), np.array([0, -half[1], 0]), cells)


def height_field(model: mujoco.MjModel, field: int) -> Shape:
    rows, columns = model.hfield_nrow[field], model.hfield_ncol[field]
    half_x, half_y, height, base = model.hfield_size[field]
    z = height * model.hfield_data[model.hfield_adr[field] :][: rows * columns].reshape(rows, columns)[::-1]
    uvs = lattice(rows, columns)
    top = np.dstack([(2 * uvs - 1) * [half_x, -half_y], z])
    parts = [sheet(top, unit(np.cross(np.gradient(top, axis=0), np.gradient(top, axis=1))), uvs)]
    for quarter, normal in enumerate([(0, -1, 0), (-1, 0, 0), (0, 1, 0), (1, 0, 0)]):
        rim, rim_uvs = np.rot90(top, quarter)[-1], np.rot90(uvs, quarter)[-1]
        wall = np.stack([rim, rim * [1, 1, 0] - [0, 0, base]])
        parts.append(sheet(wall, np.array(normal), np.stack([rim_uvs, rim_uvs])))
    return joined(*parts, square(np.array([0, 0, -base]), np.array([half_x, 0, 0]), np.array([0, half_y, 0])))


def mesh(model: mujoco.MjModel, index: int) -> Shape:
    """MuJoCo indexes positions, normals and texture coordinates apart, so each combination becomes a vertex."""
    faces = slice(model.mesh_faceadr[index], model.mesh_faceadr[index] + model.mesh_facenum[index])
    vertices = model.mesh_face[faces].astype(np.int64)
    corners = model.mesh_vert[model.mesh_vertadr[index] + vertices]
    flat = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))[:, None]
    normal_ids = model.mesh_facenormal[faces]
    normals = model.mesh_normal[model.mesh_normaladr[index] + normal_ids]
    is_sharp = (normals * flat).sum(axis=-1) < SHARP_COSINE
    normals = np.where(is_sharp[..., None], flat, normals)
    normal_ids = np.where(is_sharp, model.mesh_normalnum[index] + np.arange(len(flat))[:, None], normal_ids)

    keys = (vertices * (normal_ids.max() + 1) + normal_ids).ravel()
    uvs = None
    if model.mesh_texcoordadr[index] >= 0:
        uv_ids = model.mesh_facetexcoord[faces].ravel()
        uvs = model.mesh_texcoord[model.mesh_texcoordadr[index] + uv_ids]
        keys = np.unique(keys, return_inverse=True)[1] * (uv_ids.max() + 1) + uv_ids
    _, first, triangles = np.unique(keys, return_index=True, return_inverse=True)
    positions = corners.reshape(-1, 3)[first]
    uvs = None if uvs is None else uvs[first]
    return Shape(positions, normals.reshape(-1, 3)[first], uvs, triangles.reshape(-1, 3), positions)


def half_sizes(model: mujoco.MjModel, geom: int) -> Array:
    """A geom's size along each axis. A capsule's leaves out its ends."""
    size = model.geom_size[geom]
    match Type(model.geom_type[geom]):
        case Type.mjGEOM_SPHERE:
            size = size[[0, 0, 0]]
        case Type.mjGEOM_CAPSULE | Type.mjGEOM_CYLINDER:
            size = size[[0, 0, 1]]
    return np.asarray(size)


def shape_of(model: mujoco.MjModel, geom: int, cells: int = 1) -> Shape:
    """Flat sides have `cells` along each edge."""
    size, data = half_sizes(model, geom), model.geom_dataid[geom]
    match Type(model.geom_type[geom]):
        case Type.mjGEOM_PLANE:
            return plane(size, max(ENDLESS, model.vis.map.zfar * model.stat.extent), cells)
        case Type.mjGEOM_HFIELD:
            return height_field(model, data)
        case Type.mjGEOM_MESH | Type.mjGEOM_SDF:
            return mesh(model, data)
        case Type.mjGEOM_CAPSULE:
            return capsule(size, cells)
        case Type.mjGEOM_SPHERE | Type.mjGEOM_ELLIPSOID:
            return dome(0, np.pi).scaled(size)
        case Type.mjGEOM_CYLINDER:
            return cylinder(cells).scaled(size)
        case Type.mjGEOM_BOX:
            return box(cells).scaled(size)
        case other:
            raise ValueError(f"geom {geom} is of the type {other.name}, which cannot be drawn")
