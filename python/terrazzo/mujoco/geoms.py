"""Chooses the geoms to draw, and makes a mesh of each with its material."""

from collections.abc import Collection
from dataclasses import replace

import mujoco
import numpy as np

import terrazzo as tz
from terrazzo.mujoco.cube_map import cube_mapped
from terrazzo.mujoco.shapes import Array, Shape, Type, half_sizes, shape_of

Role = mujoco.mjtTextureRole

UNSET_RGBA = (0.5, 0.5, 0.5, 1)  # any other colour of a geom overrides its material's
CUBE_MAP_CELLS = 16  # a cube texture is not linear across a flat side


def rgba_of(model: mujoco.MjModel, geom: int) -> Array:
    material, own = model.geom_matid[geom], model.geom_rgba[geom]
    return np.asarray(np.clip(model.mat_rgba[material] if material >= 0 and (own == UNSET_RGBA).all() else own, 0, 1))


def is_hull(model: mujoco.MjModel, geom: int) -> bool:
    """Whether it is a collider in group 0 that a visual geom of its body stands for, as robosuite has them."""
    body = model.geom_bodyid[geom]
    others = slice(model.body_geomadr[body], model.body_geomadr[body] + model.body_geomnum[body])
    is_visual = np.isin(model.geom_group[others], (1, 2)) & (model.geom_contype[others] == 0)
    is_visual &= model.geom_conaffinity[others] == 0
    # A small marker on a body does not stand for it, and nor does something elsewhere on it.
    radii = model.geom_rbound[others]
    apart = np.linalg.norm(model.geom_pos[others] - model.geom_pos[geom], axis=1)
    covers = (radii > model.geom_rbound[geom] / 2) & (apart < radii)
    collides = model.geom_contype[geom] or model.geom_conaffinity[geom]
    return bool(model.geom_group[geom] == 0 and collides and model.geom_rbound[geom] > 0 and any(is_visual & covers))


def shown_geoms(model: mujoco.MjModel, groups: Collection[int] | None) -> list[int]:
    if groups is not None and not set(groups) <= set(range(mujoco.mjNGROUP)):
        raise ValueError(f"groups must be numbers from 0 to {mujoco.mjNGROUP - 1}, not {groups}")
    chosen = np.flatnonzero(mujoco.MjvOption().geomgroup) if groups is None else list(groups)
    geoms = np.flatnonzero(np.isin(np.clip(model.geom_group, 0, mujoco.mjNGROUP - 1), chosen)).tolist()
    return [geom for geom in geoms if rgba_of(model, geom)[3] > 0 and (groups is not None or not is_hull(model, geom))]


def texels_of(model: mujoco.MjModel, texture: int) -> Array:
    height, width, channels = model.tex_height[texture], model.tex_width[texture], model.tex_nchannel[texture]
    stored = model.tex_data[model.tex_adr[texture] :][: height * width * channels].reshape(height, width, channels)
    texels = np.full((height, width, 4), 255, np.uint8)
    texels[..., : max(channels, 3)] = stored if channels >= 3 else stored[..., :1]
    return texels


def textured_shape(model: mujoco.MjModel, geom: int, texture: int) -> Shape:
    material, size = model.geom_matid[geom], half_sizes(model, geom)
    size = np.where(size > 0, size, 1)
    scale = size if model.mat_texuniform[material] else np.ones(3)
    if mujoco.mjtTexture(model.tex_type[texture]) != mujoco.mjtTexture.mjTEXTURE_2D:
        height, width = model.tex_height[texture], model.tex_width[texture]
        return cube_mapped(shape_of(model, geom, CUBE_MAP_CELLS), scale, width, is_stacked=height != width)

    shape, repeat = shape_of(model, geom), model.mat_texrepeat[material] * scale[:2]
    if shape.uvs is None or Type(model.geom_type[geom]) == Type.mjGEOM_HFIELD:
        return replace(shape, uvs=shape.positions[:, :2] / size[:2] * [0.5, -0.5] * repeat - 0.5)
    return replace(shape, uvs=shape.uvs * repeat)


def mesh_of(model: mujoco.MjModel, geom: int) -> tz.Mesh:
    material = model.geom_matid[geom]
    texture, metallic, shininess, roughness = -1, 0.0, 0.5, -1.0
    if material >= 0:
        texture = model.mat_texid[material, [int(Role.mjTEXROLE_RGB), int(Role.mjTEXROLE_RGBA)]].max()
        metallic, roughness = model.mat_metallic[material], model.mat_roughness[material]
        shininess = model.mat_shininess[material] if model.mat_specular[material] > 0 else 0
    if roughness < 0:
        roughness = (2 / (128 * max(shininess, 0) + 2)) ** 0.25  # it gives a highlight as wide as Blinn's
    shape = shape_of(model, geom) if texture < 0 else textured_shape(model, geom, texture)
    return tz.Mesh(
        shape.positions,
        shape.triangles,
        normals=shape.normals,
        uvs=None if texture < 0 else shape.uvs,
        texture=None if texture < 0 else texels_of(model, texture),
        base_color=rgba_of(model, geom),
        metallic=float(np.clip(metallic, 0, 1)),
        roughness=float(min(roughness, 1)),
    )


def meshes_of(model: mujoco.MjModel, geoms: list[int]) -> list[tz.Mesh]:
    """Geoms that look alike share one mesh."""
    fields = [model.geom_type, model.geom_dataid, model.geom_matid, model.geom_size, model.geom_rgba]
    looks = [row.tobytes() for row in np.column_stack(fields)[geoms]]
    meshes = {look: mesh_of(model, geom) for look, geom in dict(zip(looks, geoms, strict=True)).items()}
    return [meshes[look] for look in looks]
