"""Drives a mesh rover in a circle through a scan with MuJoCo, and gathers colour, depth and ids from two cameras.

    pip install '.[mujoco]'
    python examples/mujoco_rover.py scan.sog -o rover.npz

The rover drives on a height field of the scan. MuJoCo only steps the physics, so neither a GPU nor a screen is needed.
"""

import argparse
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from terrazzo.mujoco import Mirror, Scan, add_height_field

FRAME_RATE = 10
CAMERAS = ["onboard", "chase"]
LAYERS = ["color", "median_depth", "id"]  # the mean depth would also show the faintest splats


def prism(sides: int, x: float, y: float, z: float) -> str:
    """The corners of a prism along Y. MuJoCo makes the faces."""
    turns = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    return " ".join(f"{x * np.cos(turn):.5f} {side} {z * np.sin(turn):.5f}" for turn in turns for side in (-y, y))


def wheel(name: str, y: float) -> str:
    return f"""<body name="{name}" pos="0.03 {y} 0"><joint name="{name}" axis="0 1 0" armature="0.0005"/>
      <geom type="cylinder" size="0.04 0.01" zaxis="0 1 0" group="3"/>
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
    <body name="rover" pos="0 -1 0.1">
      <freejoint/>
      <geom name="hull" type="mesh" mesh="hull" rgba="0.95 0.45 0.1 1"/>
      <geom name="mast" type="mesh" mesh="mast" pos="-0.03 0 0.055" rgba="0.9 0.9 0.9 1"/>
      <geom type="sphere" size="0.01" pos="-0.06 0 -0.03" condim="1" priority="1" group="3"/>
      <camera name="onboard" pos="-0.03 0.03 0.12" xyaxes="1 0 0 0 -0.2 1" fovy="80"/>
      <camera name="chase" pos="-0.55 -0.4 0.35" xyaxes="0.7 -0.7 0 0.25 0.25 0.93" fovy="55"/>
      {wheel("left", 0.065)} {wheel("right", -0.065)}
    </body>
  </worldbody>
  <actuator><velocity joint="left" kv="0.05"/><velocity joint="right" kv="0.05"/></actuator>
</mujoco>"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scan", type=Path, help="a model, a scene file or a run's folder")
    parser.add_argument("-o", "--output", type=Path, default=Path("rover.npz"))
    parser.add_argument("--center", type=float, nargs=3, help="of the circle, on the scan's floor")
    parser.add_argument("--up", type=float, nargs=3, help="if the scan's ground does not show it")
    parser.add_argument("--meters-per-unit", type=float)
    parser.add_argument("--seconds", type=float, default=4)
    options = parser.parse_args()

    scan = Scan(options.scan, up=options.up, floor=options.center, meters_per_unit=options.meters_per_unit)
    spec = mujoco.MjSpec.from_string(ROVER)
    add_height_field(spec, scan, size=(1.6, 1.6), cell=0.04, top=0.25)  # the rover fits under anything higher
    model = spec.compile()
    data = mujoco.MjData(model)
    data.ctrl = [7, 8]

    mirror = Mirror(model, {"world": scan}, background=(0.8, 0.85, 0.9))
    mirror.scene.add_light("ambient", intensity=0.4)
    mirror.scene.add_light("directional", direction=(0.4, 0, -1), intensity=0.8, shadow=0.5)

    frames = []
    for _ in range(max(1, round(options.seconds * FRAME_RATE))):
        mujoco.mj_step(model, data, nstep=round(1 / FRAME_RATE / model.opt.timestep))
        frames.append(mirror.render(data, CAMERAS, LAYERS, size=(480, 360)))

    layers: dict[str, Any] = {name: np.stack([getattr(f, name) for f in frames]) for name in LAYERS}
    np.savez(options.output, **layers)
    ids = {mirror.id(body): placed.name for body, placed in enumerate(mirror.bodies)}
    print(f"Wrote {options.output}: {len(frames)} steps of {len(CAMERAS)} cameras; ids {ids}")


if __name__ == "__main__":
    main()
