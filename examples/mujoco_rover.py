"""Drives a mesh rover in a circle through a scan with MuJoCo, and gathers colour, depth and ids from two cameras.

    pip install . mujoco
    python examples/mujoco_rover.py scan.sog -o rover.npz

MuJoCo only steps the physics, on a flat floor, so neither a GPU nor a screen is needed.
"""

import argparse
from pathlib import Path
from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray

import terrazzo as tz

FRAME_RATE = 10
WIDTH, HEIGHT = 480, 360
LAYERS = ["color", "median_depth", "id"]  # the mean depth would also show the faintest splats


def prism(sides: int, x: float, y: float, z: float) -> str:
    """The corners of a prism along Y. MuJoCo makes the faces."""
    turns = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    return " ".join(f"{x * np.cos(turn):.5f} {side} {z * np.sin(turn):.5f}" for turn in turns for side in (-y, y))


def wheel(name: str, y: float) -> str:
    return f"""<body pos="0.03 {y} 0"><joint name="{name}" axis="0 1 0" armature="0.0005"/>
      <geom type="cylinder" size="0.04 0.01" zaxis="0 1 0"/>
      <geom name="{name} wheel" type="mesh" mesh="wheel" rgba="0.2 0.2 0.2 1" contype="0" conaffinity="0"/></body>"""


ROVER = f"""
<mujoco>
  <option integrator="implicitfast"/>
  <asset>
    <mesh name="hull" vertex="{prism(6, 0.09, 0.05, 0.025)}"/>
    <mesh name="mast" vertex="{prism(4, 0.015, 0.02, 0.05)}"/>
    <mesh name="wheel" vertex="{prism(24, 0.04, 0.01, 0.04)}"/>
  </asset>
  <worldbody>
    <geom type="plane" size="5 5 1"/>
    <body pos="0 -0.7 0.04">
      <freejoint/>
      <geom name="hull" type="mesh" mesh="hull" rgba="0.95 0.45 0.1 1"/>
      <geom name="mast" type="mesh" mesh="mast" pos="-0.03 0 0.055" rgba="0.9 0.9 0.9 1"/>
      <geom type="sphere" size="0.01" pos="-0.06 0 -0.03" condim="1" priority="1"/>
      <camera name="onboard" pos="-0.03 0.03 0.12" xyaxes="1 0 0 0 -0.2 1" fovy="80"/>
      <camera name="chase" pos="-0.55 -0.4 0.35" xyaxes="0.7 -0.7 0 0.25 0.25 0.93" fovy="55"/>
      {wheel("left", 0.065)} {wheel("right", -0.065)}
    </body>
  </worldbody>
  <actuator><velocity joint="left" kv="0.05"/><velocity joint="right" kv="0.05"/></actuator>
</mujoco>"""


def pose(position: NDArray[np.float64], rotation: NDArray[np.float64]) -> NDArray[np.float64]:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation.reshape(3, 3), position
    return matrix


def add_meshes(scene: tz.Scene, model: Any, parent: str) -> dict[int, tz.SceneObject]:  # noqa: ANN401
    """An object for each mesh geom of any MuJoCo model, by the geom's number."""
    objects = {}
    for geom in map(int, np.flatnonzero(model.geom_type == int(mujoco.mjtGeom.mjGEOM_MESH))):
        mesh = model.geom_dataid[geom]
        positions = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
        triangles = model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]]
        shape = tz.Mesh(positions, triangles, base_color=model.geom_rgba[geom], roughness=0.5)
        objects[geom] = scene.add(shape, name=model.geom(geom).name or None, parent=parent)
    return objects


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scan", type=Path, help="a model, a scene file or a run's folder")
    parser.add_argument("-o", "--output", type=Path, default=Path("rover.npz"))
    parser.add_argument("--center", type=float, nargs=3, default=[0, 0, 0], help="of the circle, on the scan's floor")
    parser.add_argument("--seconds", type=float, default=4)
    options = parser.parse_args()

    scene = tz.Scene(options.scan, background=(0.8, 0.85, 0.9))
    up = scene.up / np.linalg.norm(scene.up)
    side = np.cross(up, np.eye(3)[np.abs(up).argmin()])
    side /= np.linalg.norm(side)
    scan_from_mujoco = pose(np.array(options.center), np.column_stack([side, np.cross(up, side), up]))
    scene.add(name="mujoco").matrix = scan_from_mujoco
    scene.add_light("ambient", intensity=0.4)
    scene.add_light("directional", direction=0.4 * side - up, intensity=0.8, shadow=0.5)

    model = mujoco.MjModel.from_xml_string(ROVER)
    data = mujoco.MjData(model)
    data.ctrl = [6.8, 8.2]
    objects = add_meshes(scene, model, "mujoco")
    lenses = [tz.Camera.look_at((0, 0, 0), (0, 0, 1), fov=fov, width=WIDTH, height=HEIGHT) for fov in model.cam_fovy]

    frames = []
    for _ in range(max(1, round(options.seconds * FRAME_RATE))):
        mujoco.mj_step(model, data, nstep=round(1 / FRAME_RATE / model.opt.timestep))
        for geom, placed in objects.items():
            placed.matrix = pose(data.geom_xpos[geom], data.geom_xmat[geom])
        # MuJoCo's cameras look along -Z with +Y up.
        poses = [scan_from_mujoco @ pose(*at) * [1, -1, -1, 1] for at in zip(data.cam_xpos, data.cam_xmat, strict=True)]
        cameras = [lens.moved(matrix) for lens, matrix in zip(lenses, poses, strict=True)]
        frames.append(scene.render(cameras, LAYERS))

    layers: dict[str, Any] = {name: np.stack([getattr(f, name) for f in frames]) for name in LAYERS}
    np.savez(options.output, **layers)
    print(f"Wrote {options.output}: {len(frames)} steps of {len(lenses)} cameras; ids {scene.ids}")


if __name__ == "__main__":
    main()
