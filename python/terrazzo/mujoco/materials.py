"""MuJoCo's materials as Terrazzo's. The number of a missing material or texture is -1."""

import mujoco
import numpy as np

import terrazzo as tz
from terrazzo.mujoco.shapes import Array, Shape

COLOR_ROLES = [int(mujoco.mjtTextureRole.mjTEXROLE_RGB), int(mujoco.mjtTextureRole.mjTEXROLE_RGBA)]


def texture_of(model: mujoco.MjModel, material: int) -> int:
    return int(model.mat_texid[material, COLOR_ROLES].max()) if material >= 0 else -1


def texels_of(model: mujoco.MjModel, texture: int) -> Array:
    height, width, channels = model.tex_height[texture], model.tex_width[texture], model.tex_nchannel[texture]
    texels = model.tex_data[model.tex_adr[texture] :][: height * width * channels].reshape(height, width, channels)
    return np.asarray(texels if channels >= 3 else texels[..., [0, 0, 0]])


def lit_mesh(model: mujoco.MjModel, shape: Shape, material: int, texture: int, rgba: Array) -> tz.Mesh:
    metallic, shininess, roughness = 0.0, 0.5, -1.0
    if material >= 0:
        metallic, roughness = model.mat_metallic[material], model.mat_roughness[material]
        shininess = model.mat_shininess[material] if model.mat_specular[material] > 0 else 0
    if roughness < 0:
        roughness = (2 / (128 * max(shininess, 0) + 2)) ** 0.25  # it gives a highlight as wide as Blinn's
    return tz.Mesh(
        shape.positions,
        shape.triangles,
        normals=shape.normals,
        uvs=None if texture < 0 else shape.uvs,
        texture=None if texture < 0 else texels_of(model, texture),
        base_color=np.clip(rgba, 0, 1),
        metallic=float(np.clip(metallic, 0, 1)),
        roughness=float(min(roughness, 1)),
    )
