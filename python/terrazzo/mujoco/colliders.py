"""Gives a MuJoCo model a scan to collide with."""

import itertools
from collections.abc import Callable

import mujoco
import numpy as np
from numpy.typing import ArrayLike, NDArray

import terrazzo as tz
from terrazzo.mujoco.scan import Scan

COLLIDER_GROUP = 3  # hidden by MuJoCo's viewer and by a Mirror
SAMPLES = 3  # along each side of a cell
MAX_CELLS = 1024  # along each side of a height field
# A floor that was photographed at a slant is partly see-through from straight above, which would leave pits.
OPACITY_SCALE = 4
SURFACE_FACES = 5000
# CoACD's usual search takes minutes on a scan.
QUICK_SEARCH = {"mcts_nodes": 10, "mcts_iterations": 40, "mcts_max_depth": 2}


def body_in(spec: mujoco.MjSpec, name: str) -> mujoco.MjsBody:
    body = spec.body(name)
    if body is None:
        raise KeyError(f"the model has no body named '{name}'; it has {[body.name for body in spec.bodies]}")
    return body


def free_name(stem: str, assets: list[mujoco.MjsMesh] | list[mujoco.MjsHField]) -> str:
    taken = {asset.name for asset in assets}
    return next(name for number in itertools.count() if (name := f"{stem}_{number}") not in taken)


def add_collider(body: mujoco.MjsBody, **attributes: object) -> mujoco.MjsGeom:
    """It collides and lies on the scan, whatever the defaults of the body's class say."""
    return body.add_geom(
        **{"pos": (0, 0, 0), "quat": (1, 0, 0, 0)} | attributes, group=COLLIDER_GROUP, contype=1, conaffinity=1
    )


def upright_scene(scan: Scan, opacity_scale: float = 1) -> tz.Scene:
    scene = tz.Scene()
    scene.up = (0, 0, 1)
    scan.add_to(scene).opacity_scale = opacity_scale
    return scene


def heights_under(scan: Scan, eye: NDArray[np.float64], counts: NDArray[np.int64], cell: float) -> NDArray[np.float64]:
    """The heights at a grid's points, from the row of least y. They are NaN where nothing is seen."""
    width, height = (SAMPLES * counts).tolist()
    pose = np.diag([1.0, -1, -1, 1])
    pose[:3, 3] = eye
    intrinsics = np.array([[SAMPLES / cell, 0, width / 2], [0, SAMPLES / cell, height / 2], [0, 0, 1]])
    camera = tz.Camera(width, height, intrinsics, pose, projection="orthographic")
    depth = upright_scene(scan, OPACITY_SCALE).render(camera, "median_depth").median_depth[::-1]
    samples = depth.reshape(counts[1], SAMPLES, counts[0], SAMPLES).swapaxes(1, 2).reshape(*counts[::-1], -1)
    # The median drops floaters and pinholes. Where most samples see nothing, it is 0.
    median = np.median(samples, axis=-1)
    return np.where(median > 0, eye[2] - median, np.nan)


def add_height_field(
    spec: mujoco.MjSpec,
    scan: Scan,
    *,
    size: ArrayLike = (2, 2),
    center: ArrayLike = (0, 0),
    cell: float = 0.02,
    top: float = 1.5,
    body: str = "world",
) -> mujoco.MjsGeom:
    """Adds the scan's highest surface below `top`, extending `size` to each side of `center`. Returns the geom.

    Lengths are in metres, in the body's frame. Cells where the scan has no surface get the others' median height.
    """
    owner = body_in(spec, body)
    half, middle = np.asarray(size, float), np.asarray(center, float)
    if half.shape != (2,) or middle.shape != (2,) or not np.isfinite([*half, *middle, cell, top]).all():
        raise ValueError("size and center must be two finite numbers each, and cell and top must be finite")
    if min(*half, cell) <= 0:
        raise ValueError("size and cell must be more than 0")
    if 2 * half.max() / cell > MAX_CELLS:
        raise ValueError(f"a height field has at most {MAX_CELLS} cells a side; give a larger cell or a smaller size")
    cells = np.maximum(np.round(2 * half / cell), 1).astype(np.int64)
    heights = heights_under(scan, np.append(middle, top), cells + 1, cell)
    if np.isnan(heights).all():
        raise tz.Error(f"the scan has no surface within {half.tolist()} of {middle.tolist()} and below {top} m")
    heights = np.nan_to_num(heights, nan=np.nanmedian(heights))

    # MuJoCo stretches the values to run from 0 to 1.
    lowest, rise = heights.min(), np.ptp(heights)
    field = spec.add_hfield(
        name=free_name("scan", spec.hfields),
        nrow=heights.shape[0],
        ncol=heights.shape[1],
        size=[*(cells * cell / 2), max(rise, 1e-6), 0.1],
        userdata=(heights - lowest).ravel().tolist(),
    )
    return add_collider(owner, type=mujoco.mjtGeom.mjGEOM_HFIELD, hfieldname=field.name, pos=[*middle, lowest])


def add_convex_parts(
    spec: mujoco.MjSpec,
    scan: Scan,
    *,
    body: str = "world",
    concavity: float = 0.1,
    max_parts: int = 32,
    progress: Callable[[tz.Progress], object] | None = None,
) -> list[mujoco.MjsGeom]:
    """Meshes a scanned object, splits the mesh with CoACD, and adds a geom for each convex part. Returns the geoms.

    `concavity` is CoACD's threshold, from 0.01 to 1. `progress` is called during meshing, and turns on CoACD's log.
    """
    import coacd  # a height field does not need it

    owner = body_in(spec, body)
    if not 0.01 <= concavity <= 1:
        raise ValueError(f"concavity must be from 0.01 to 1, not {concavity}")
    if max_parts < 1:
        raise ValueError(f"max_parts must be at least 1, not {max_parts}")
    surface = tz.make_mesh(
        upright_scene(scan), faces=SURFACE_FACES, viewpoint="outside", fill_holes=True, progress=progress
    )
    coacd.set_log_level("error" if progress is None else "info")
    parts = coacd.run_coacd(
        coacd.Mesh(surface.positions, surface.triangles), threshold=concavity, max_convex_hull=max_parts, **QUICK_SEARCH
    )
    geoms = []
    for positions, triangles in parts:
        mesh = spec.add_mesh(
            name=free_name("scan", spec.meshes),
            uservert=positions.ravel().tolist(),
            userface=triangles.ravel().tolist(),
            scale=(1, 1, 1),
        )
        geoms.append(add_collider(owner, type=mujoco.mjtGeom.mjGEOM_MESH, meshname=mesh.name))
    return geoms
