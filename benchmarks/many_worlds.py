"""Times worlds that each have a Panda arm in a scan, with their own joints and camera, and prints median_ms."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from statistics import median

import mujoco
import numpy as np
from numpy.typing import NDArray

import terrazzo as tz
from python_frames import PASSES, milliseconds
from terrazzo.mujoco import Mirror, Scan

SPLATS = 300_000
SIDE = 128
JOINTS = np.array([0, -0.4, 0, -2.2, 0, 2, 0.8])
PARAMETERS = ("positions", "log_scales", "rotations", "opacity_logits", "sh")


def camera_at(angle: float, height: float) -> tz.Camera:
    eye = (1.4 * np.cos(angle), 1.4 * np.sin(angle), height)
    return tz.Camera.look_at(eye, (0, 0, 0.35), up=(0, 0, 1), width=SIDE, height=SIDE)


def prepare(robot: Path, garden: Path, folder: Path, count: int) -> None:
    """The room is the splats of the garden that show most from its table, on which the arm stands."""
    folder.mkdir()
    upright = tz.Scene()
    Scan(garden, meters_per_unit=0.55, pos=(-0.6, 0, -0.74)).add_to(upright)
    upright.save(folder / "room.ply")
    whole = tz.Gaussians.load(folder / "room.ply")
    areas = np.exp(np.sort(whole.log_scales)[:, 1:].sum(axis=1))
    shown = areas / (1 + np.exp(-whole.opacity_logits)) / (1 + np.square(whole.positions).sum(axis=1))
    kept = np.sort(np.argsort(-shown)[:SPLATS])
    room = {name: getattr(whole, name)[kept] for name in PARAMETERS}
    tz.Gaussians(**room).save(folder / "room.ply")

    random = np.random.default_rng(1)
    cameras = [camera_at(random.uniform(-np.pi, np.pi), random.uniform(0.6, 1.1)) for _ in range(count)]
    model = mujoco.MjModel.from_xml_path(str(robot))
    mirror, data = Mirror(model), mujoco.MjData(model)
    matrices = []
    for _ in cameras:
        data.qpos = JOINTS + random.uniform(-0.5, 0.5, len(JOINTS))
        mujoco.mj_kinematics(model, data)
        matrices.append(mirror.matrices(data))
    poses = [camera.pose for camera in cameras]
    np.savez(folder / "worlds.npz", poses=poses, matrices=matrices, intrinsics=cameras[0].intrinsics, side=SIDE, **room)


def drawing(options: argparse.Namespace) -> Callable[[], object]:
    with np.load(options.folder / "worlds.npz") as worlds:
        poses: NDArray[np.float64] = worlds["poses"]
        matrices: NDArray[np.float64] = worlds["matrices"]
    if options.one_camera:
        poses[:] = poses[0]
    camera = camera_at(0, 1)
    mirror = Mirror(mujoco.MjModel.from_xml_path(str(options.robot)))
    scene = tz.Scene() if options.what == "splats" else mirror.scene
    scene.add(options.folder / "room.ply")
    if options.gpu is not None:
        scene.set_backend("gpu", gpu=options.gpu)

    def call(world: int) -> tz.Frame:
        for body, matrix in zip(mirror.bodies, matrices[world], strict=True):
            body.matrix = matrix
        return scene.render(camera.moved(poses[world]))

    def batch() -> None:
        arm = {} if options.what == "splats" else {"objects": mirror.bodies, "matrices": matrices}
        color = scene.render_worlds(camera, camera_poses=poses, device=options.device, **arm).color  # type: ignore[arg-type]
        if isinstance(color, tz.CudaArray) and not color.shared:
            raise SystemExit("the pictures reached CUDA through the host")

    return (lambda: np.stack([call(world).color for world in range(len(poses))])) if options.what == "calls" else batch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["prepare", "calls", "batch", "splats"])
    parser.add_argument("robot", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--garden", type=Path)
    parser.add_argument("--worlds", type=int, default=256)
    parser.add_argument("--one-camera", action="store_true", help="all worlds take the camera of the first")
    parser.add_argument("--gpu", type=int)
    parser.add_argument("--device", default="cpu")
    parser.add_argument("--passes", type=int, default=PASSES)
    options = parser.parse_args()
    if options.what == "prepare":
        prepare(options.robot, options.garden, options.folder, options.worlds)
        return
    draw = drawing(options)
    draw()
    print(json.dumps({"median_ms": median(milliseconds(draw) for _ in range(options.passes))}))


if __name__ == "__main__":
    main()
