"""Flexes and skins, whose triangles MuJoCo works out for each state."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property

import mujoco
import numpy as np

import terrazzo as tz
from terrazzo.mujoco.materials import lit_mesh, texture_of
from terrazzo.mujoco.shapes import Shape

NOT_DECOR = int(mujoco.mjtCatBit.mjCAT_STATIC) | int(mujoco.mjtCatBit.mjCAT_DYNAMIC)


class Deformables:
    """An object for each skin in `groups`, and for each material of each flex. Their ids follow the bodies'."""

    def __init__(self, scene: tz.Scene, model: mujoco.MjModel, data: mujoco.MjData, groups: Collection[int]) -> None:
        self._model = model
        self._groups = list(groups)
        self.objects: list[tz.SceneObject] = []
        for geom, number, shape in self._shapes(data):
            texture = -1 if shape.uvs is None else texture_of(model, geom.matid)
            repeated = shape if shape.uvs is None else replace(shape, uvs=shape.uvs * geom.texrepeat)
            self.objects.append(scene.add(lit_mesh(model, repeated, geom.matid, texture, geom.rgba)))
            self.objects[-1].id = model.nbody + 1 + number

    @cached_property
    def _options(self) -> mujoco.MjvOption:
        options = mujoco.MjvOption()
        options.geomgroup = options.sitegroup = options.tendongroup = np.zeros(mujoco.mjNGROUP)
        options.flexgroup = options.skingroup = np.isin(np.arange(mujoco.mjNGROUP), self._groups)
        return options

    @cached_property
    def _view(self) -> mujoco.MjvScene:
        model = self._model
        return mujoco.MjvScene(model, maxgeom=model.nflex * (model.nmat + 1) + model.nskin + 1)

    def __getstate__(self) -> dict[str, object]:
        """MuJoCo cannot pickle those two, so a copy makes its own."""
        return {name: value for name, value in vars(self).items() if name not in ("_options", "_view")}

    def update(self, data: mujoco.MjData) -> None:
        for placed, (_, _, shape) in zip(self.objects, self._shapes(data), strict=True):
            mesh = placed.model
            assert isinstance(mesh, tz.Mesh)
            placed.model = mesh.replace(positions=shape.positions, normals=shape.normals)

    def _shapes(self, data: mujoco.MjData) -> Iterator[tuple[mujoco.MjvGeom, int, Shape]]:
        """Each has its number among the flexes and then the skins. A rope has no triangles, and is left out."""
        model, view = self._model, self._view
        mujoco.mjv_updateScene(model, data, self._options, None, mujoco.MjvCamera(), NOT_DECOR, view)
        for geom in view.geoms[: view.ngeom]:
            if geom.objtype == int(mujoco.mjtObj.mjOBJ_SKIN):
                yield geom, model.nflex + geom.objid, self._skin(geom.objid)
            elif geom.objtype == int(mujoco.mjtObj.mjOBJ_FLEX) and view.flexfaceused[geom.objid]:
                yield geom, geom.objid, self._flex(geom)

    def _skin(self, skin: int) -> Shape:
        model, view = self._model, self._view
        count, first_uv = model.skin_vertnum[skin], model.skin_texcoordadr[skin]
        positions, normals = (
            values.reshape(-1, 3)[view.skinvertadr[skin] :][:count] for values in (view.skinvert, view.skinnormal)
        )
        uvs = model.skin_texcoord[first_uv:][:count] if first_uv >= 0 else None
        triangles = model.skin_face[model.skin_faceadr[skin] :][: model.skin_facenum[skin]]
        return Shape(positions, normals, uvs, triangles, positions)

    def _flex(self, geom: mujoco.MjvGeom) -> Shape:
        view = self._view
        # Of a flex with several materials, a geom's size says which faces it has.
        first, count = map(int, geom.size[1:] if geom.dataid >= 0 else (0, view.flexfaceused[geom.objid]))
        corners = 3 * (view.flexfaceadr[geom.objid] + first) + np.arange(3 * count)
        positions, normals = view.flexface.reshape(-1, 3)[corners], view.flexnormal.reshape(-1, 3)[corners]
        uvs = view.flextexcoord.reshape(-1, 2)[corners] if geom.texcoord else None
        return Shape(positions, normals, uvs, np.arange(3 * count).reshape(-1, 3), positions)
