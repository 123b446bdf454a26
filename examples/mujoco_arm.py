import sys  # The arguments are a Panda's robot.xml and garden.sog; see docs/reference/mujoco.md.

import mujoco

import terrazzo as tz
from terrazzo.mujoco import Mirror, Scan

data = mujoco.MjData(model := mujoco.MjModel.from_xml_path(sys.argv[1]))
mirror = Mirror(model, {"world": Scan(sys.argv[2], meters_per_unit=0.55, pos=(-0.6, 0, -0.74))})
camera = tz.Camera.look_at((1.1, -1, 0.8), (0, 0, 0.35), up=(0, 0, 1), width=640, height=480)
for step in range(20):
    data.qpos = [step / 10 - 1, -0.4, 0, step / 40 - 2.4, 0, 2, 0.8]
    mujoco.mj_forward(model, data)
    mirror.render(data, camera).save(f"arm-{step:02}.png")
