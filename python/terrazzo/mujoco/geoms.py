"""Chooses the geoms to draw, and makes a mesh of each with its material."""

from collections.abc import Collection
from dataclasses import replace

import mujoco
import numpy as np

import terrazzo as tz
from terrazzo.mujoco.cube_map import cube_mapped
from terrazzo.mujoco.materials import lit_mesh, texture_of
from terrazzo.mujoco.shapes import Array, Shape, Type, half_sizes, shape_of

UNSET_RGBA = (0.5, 0.5, 0.5, 1)  # any other colour of a geom overrides its material's
CUBE_MAP_CELLS = 16  # a cube texture is not linear across a flat side


def rgba_of(model: mujoco.MjModel, geom: int) -> Array:
    material, own = model.geom_matid[geom], model.geom_rgba[geom]
    return np.asarray(model.mat_rgba[material] if material >= 0 and (own == UNSET_RGBA).all() else own)


def hulls_of(model: mujoco.MjModel) -> Array:
    """Marks the colliders of group 0 that visual geoms stand for. A viewer shows that group."""
    collides = (model.geom_contype | model.geom_conaffinity) != 0
    is_visual = np.isin(model.geom_group, (1, 2)) & ~collides
    radii = model.geom_rbound  # a plane's is 0
    is_collider = (model.geom_group == 0) & collides & (radii > 0)
    is_hull = np.zeros(model.ngeom, bool)
    for geom in np.flatnonzero(is_collider):
        looks = is_visual & (model.geom_bodyid == model.geom_bodyid[geom])
        apart = np.linalg.norm(model.geom_pos[looks] - model.geom_pos[geom], axis=1)
        # A small marker on a body does not stand for it, and nor does something elsewhere on it.
        is_hull[geom] = ((radii[looks] > radii[geom] / 2) & (apart < radii[looks])).any()

    # Where most of a robot's colliders are hulls, so are those that have bodies to themselves.
    robots = model.body_rootid[model.geom_bodyid]
    is_dressed = np.bincount(robots, 2 * is_hull - is_collider, model.nbody) > 0
    return np.asarray(is_hull | (is_collider & is_dressed[robots] & (robots > 0)))


def shown_geoms(model: mujoco.MjModel, groups: Collection[int], with_hulls: bool) -> list[int]:
    is_shown = np.isin(np.clip(model.geom_group, 0, mujoco.mjNGROUP - 1), list(groups))
    if not with_hulls:
        is_shown &= ~hulls_of(model)
    return [geom for geom in np.flatnonzero(is_shown).tolist() if rgba_of(model, geom)[3] > 0]


def textured_shape(model: mujoco.MjModel, geom: int, texture: int) -> Shape:
    material, size = model.geom_matid[geom], half_sizes(model, geom)
    size = np.where(size > 0, size, 1)
    scale = size if model.mat_texuniform[material] else np.ones(3)
    if mujoco.mjtTexture(model.tex_type[texture]) != mujoco.mjtTexture.mjTEXTURE_2D:
        height, width = model.tex_height[texture], model.tex_width[texture]
        return cube_mapped(shape_of(model, geom, CUBE_MAP_CELLS), scale, width, is_stacked=height != width)

    shape, repeat = shape_of(model, geom), model.mat_texrepeat[material] * scale[:2]
    is_endless = Type(model.geom_type[geom]) == Type.mjGEOM_PLANE and model.geom_size[geom, :2].min() <= 0
    if shape.uvs is None or is_endless or Type(model.geom_type[geom]) == Type.mjGEOM_HFIELD:
        return replace(shape, uvs=shape.positions[:, :2] / size[:2] * [0.5, -0.5] * repeat - 0.5)
    return replace(shape, uvs=shape.uvs * repeat)


def mesh_of(model: mujoco.MjModel, geom: int) -> tz.Mesh:
    material = model.geom_matid[geom]
    texture = texture_of(model, material)
    shape = shape_of(model, geom) if texture < 0 else textured_shape(model, geom, texture)
    return lit_mesh(model, shape, material, texture, rgba_of(model, geom))


def meshes_of(model: mujoco.MjModel, geoms: list[int]) -> list[tz.Mesh]:
    """Geoms that look alike share one mesh."""
    fields = [model.geom_type, model.geom_dataid, model.geom_matid, model.geom_size, model.geom_rgba]
    looks = [row.tobytes() for row in np.column_stack(fields)[geoms]]
    meshes = {look: mesh_of(model, geom) for look, geom in dict(zip(looks, geoms, strict=True)).items()}
    return [meshes[look] for look in looks]
