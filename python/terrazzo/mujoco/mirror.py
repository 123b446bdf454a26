"""A scene that follows a MuJoCo model."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Protocol

import mujoco
import numpy as np
from numpy.typing import ArrayLike, NDArray

import terrazzo as tz
from terrazzo.mujoco.cameras import lens_of
from terrazzo.mujoco.deformables import Deformables
from terrazzo.mujoco.geoms import meshes_of, shown_geoms
from terrazzo.mujoco.scan import Scan, shown_below

VIEWER_GROUPS = [0, 1, 2]
GROUND_TYPES = (mujoco.mjtGeom.mjGEOM_PLANE, mujoco.mjtGeom.mjGEOM_HFIELD)
FLIP_Y_AND_Z = (1, -1, -1, 1)  # MuJoCo's cameras look along -Z with +Y up

CameraKey = str | int | tz.Camera


class State(Protocol):
    """An MjData, or any object with these arrays, such as MJX's Data. A batch adds a first axis for the worlds."""

    @property
    def xpos(self) -> ArrayLike: ...
    @property
    def xmat(self) -> ArrayLike: ...
    @property
    def cam_xpos(self) -> ArrayLike: ...
    @property
    def cam_xmat(self) -> ArrayLike: ...


def poses_in(state: State | Sequence[State], prefix: str, count: int) -> NDArray[np.float64]:
    """(count, 4, 4) or (B, count, 4, 4), of the state's arrays whose names are `prefix` and pos or mat."""
    if isinstance(state, Sequence) and not state:
        raise ValueError("the batch of states is empty")
    positions, rotations = (
        np.asarray([getattr(one, name) for one in state] if isinstance(state, Sequence) else getattr(state, name))
        for name in (prefix + "pos", prefix + "mat")
    )
    if positions.ndim not in (2, 3) or positions.shape[-2:] != (count, 3) or rotations.size != 3 * positions.size:
        raise ValueError(
            f"{prefix}pos and {prefix}mat have the shapes {positions.shape} and {rotations.shape}, but this model "
            f"needs ({count}, 3) and ({count}, 9), or a batch of those"
        )
    poses = np.zeros((*positions.shape[:-1], 4, 4))
    poses[..., :3, :3], poses[..., :3, 3], poses[..., 3, 3] = rotations.reshape(*positions.shape, 3), positions, 1
    if not poses[..., 0, :3].any(axis=-1).all():
        raise ValueError(f"the state's {prefix}mat is not computed yet; call mj_forward or mj_step first")
    return poses


def index_of(model: mujoco.MjModel, kind: str, key: str | int) -> int:
    """MuJoCo's own look-up raises an error that lists the names that there are."""
    return int(getattr(model, kind)(key).id)


class Mirror:
    """A scene with an object for each body of `model`. A body's value in the id layer is its index plus 1.

    `scans` maps bodies to scans that replace their geoms; for the world, only planes and height fields are replaced.
    `groups` are the geom groups to draw. By default they are those of MuJoCo's viewer, without collision hulls.
    """

    def __init__(
        self,
        model: mujoco.MjModel,
        scans: Mapping[str, Scan] | Mapping[int, Scan] | None = None,
        *,
        groups: Collection[int] | None = None,
        background: ArrayLike | None = None,
        backend: str = "cpu",
        gpu: int | None = None,
    ) -> None:
        if not isinstance(model, mujoco.MjModel):
            raise TypeError(f"model must be a mujoco.MjModel, not {type(model).__module__}.{type(model).__name__}")
        if not isinstance(scans or {}, Mapping) or not all(isinstance(scan, Scan) for scan in (scans or {}).values()):
            raise TypeError("scans must map bodies to Scans, as in {'world': Scan('room.sog')}")
        scanned = {index_of(model, "body", body): scan for body, scan in (scans or {}).items()}
        shown = VIEWER_GROUPS if groups is None else list(groups)
        if not set(shown) <= set(range(mujoco.mjNGROUP)):
            raise ValueError(f"groups must be numbers from 0 to {mujoco.mjNGROUP - 1}, not {groups}")
        if np.isin(model.flex_group[model.flex_dim == 1], shown).any():
            warnings.warn("the model's flexes of one dimension are not drawn", stacklevel=2)
        self.model = model
        self.scene = tz.Scene(background=background, backend=backend, gpu=gpu)
        self.scene.up = (0, 0, 1)
        # Every body is at the top of the tree, since MuJoCo gives its pose in the world.
        self.bodies = tuple(self._add(None, model.body(body).name or f"body {body}") for body in range(model.nbody))

        def is_replaced(geom: int) -> bool:
            body = model.geom_bodyid[geom]
            return body in scanned and (body > 0 or mujoco.mjtGeom(model.geom_type[geom]) in GROUND_TYPES)

        geoms = [geom for geom in shown_geoms(model, shown, with_hulls=groups is not None) if not is_replaced(geom)]
        for geom, mesh in zip(geoms, meshes_of(model, geoms), strict=True):
            body = self.bodies[model.geom_bodyid[geom]]
            placed = self._add(mesh, f"{body.name}/{model.geom(geom).name or geom}", body)
            placed.translation, placed.rotation = model.geom_pos[geom], np.roll(model.geom_quat[geom], -1)
        for number, scan in scanned.items():
            scan.add_to(self.scene, self.bodies[number])
        for number, body in enumerate(self.bodies):
            for placed in shown_below(body.children):
                placed.id = number + 1

        at_rest = mujoco.MjData(model)
        mujoco.mj_kinematics(model, at_rest)
        mujoco.mj_flex(model, at_rest)
        self._deformables = Deformables(self.scene, model, at_rest, shown)
        self._reserve_ids(model.nbody + model.nflex + model.nskin)
        self.update(at_rest)

    def _reserve_ids(self, last: int) -> None:
        """An object that is added later gets the id after the highest, which must not be that of an unseen body."""
        if last not in self.scene.ids:
            holder = self._add(tz.Mesh(np.eye(3), [(0, 1, 2)]), "last id")
            holder.id, holder.visible = last, False

    def _add(self, mesh: tz.Mesh | None, name: str, parent: tz.SceneObject | None = None) -> tz.SceneObject:
        return self.scene.add(mesh, name=None if name in self.scene else name, parent=parent)

    def id(self, body: str | int) -> int:
        """The body's value in the id layer."""
        return index_of(self.model, "body", body) + 1

    def matrices(self, state: State | Sequence[State]) -> NDArray[np.float64]:
        """The poses of `bodies`: (N, 4, 4), or (B, N, 4, 4) for a batch, as `Scene.render_worlds` takes them."""
        return poses_in(state, "x", self.model.nbody)

    def update(self, state: State) -> None:
        """Moves the scene's bodies to one state."""
        matrices = self.matrices(state)
        if matrices.ndim != 3:
            raise ValueError("update takes one state, not a batch")
        for body, matrix in zip(self.bodies, matrices, strict=True):
            body.matrix = matrix
        if self._deformables.objects:
            if not isinstance(state, mujoco.MjData):
                raise TypeError("the model has flexes or skins, so its state must be an MjData")
            self._deformables.update(state)

    def camera(self, state: State, camera: str | int, size: tuple[int, int] | None = None) -> tz.Camera:
        """Returns one of the model's cameras, posed as in a state. `size` is the width and the height."""
        lens, pose = self._view(state, camera, size)
        return lens.moved(pose)

    def _view(
        self, state: State | Sequence[State], camera: CameraKey, size: tuple[int, int] | None
    ) -> tuple[tz.Camera, NDArray[np.float64]]:
        if isinstance(camera, tz.Camera):
            return camera if size is None else camera.resized(*size), camera.pose
        index = index_of(self.model, "camera", camera)
        poses = poses_in(state, "cam_x", self.model.ncam)[..., index, :, :]
        return lens_of(self.model, index, size), poses * FLIP_Y_AND_Z

    def render(
        self,
        state: State | Sequence[State],
        cameras: CameraKey | Sequence[CameraKey],
        layers: str | Sequence[str] = ("color",),
        *,
        size: tuple[int, int] | None = None,
        **options: Any,  # noqa: ANN401
    ) -> tz.Frame:
        """Draws one state or a batch, through cameras of the model or of your own.

        Each layer gains an axis for a batch, and then one for a list of cameras. One state moves the scene, as `update`
        does. `options` go to `Scene.render`, or for a batch to `Scene.render_worlds`, whose objects are `bodies`.
        """
        keys = cameras if isinstance(cameras, Sequence) and not isinstance(cameras, str) else [cameras]
        is_list = keys is cameras
        if not keys:
            raise ValueError("cameras is empty")
        matrices = self.matrices(state)
        views = [self._view(state, key, size) for key in keys]
        if matrices.ndim == 3:
            if for_batches := sorted(options.keys() & {"tints", "visible", "lights"}):
                raise ValueError(f"{for_batches[0]} needs a batch of states; for one state, change mirror.scene")
            self.update(state)  # type: ignore[arg-type]
            posed = [lens.moved(pose) for lens, pose in views]
            return self.scene.render(posed if is_list else posed[0], layers, **options)

        if self._deformables.objects:
            raise ValueError("a batch shares its meshes, so it cannot draw flexes or skins; draw one state at a time")
        worlds = len(matrices)
        lenses = [lens for lens, _ in views]
        poses = np.stack([np.broadcast_to(pose, (worlds, 4, 4)) for _, pose in views], axis=1)
        return self.scene.render_worlds(
            [lenses] * worlds if is_list else lenses[0],
            layers,
            camera_poses=poses if is_list else poses[:, 0],
            objects=self.bodies,
            matrices=matrices,
            **options,
        )
