"""The keywords backend and gpu. Lavapipe stands in for a GPU."""

import os
import subprocess
import sys
import unittest

import terrazzo as tz
from shapes import CAMERA, hybrid, square

TOO_LARGE = """
import terrazzo as tz
from shapes import CAMERA, ball
scene = tz.Scene(ball(100000), backend="auto", gpu={gpu})
scene.render([CAMERA, CAMERA])
print(scene.device.backend)
"""

FORKED = """
import os
import terrazzo as tz
from shapes import CAMERA, hybrid
scene = hybrid()
scene.set_backend("gpu", gpu={gpu})
scene.render(CAMERA)
if os.fork() == 0:
    for attempt in (lambda: scene.render(CAMERA), lambda: tz.Scene(backend="gpu")):
        try:
            attempt()
        except tz.Error as error:
            print("spawn" in str(error))
    scene.set_backend("auto", gpu={gpu})
    print(scene.render(CAMERA, "id").id[16, 16], scene.device.backend, flush=True)
    os._exit(0)
os.wait()
"""


def lavapipe():
    return next(gpu for gpu in tz.devices().gpus if gpu.kind == "software")


class Devices(unittest.TestCase):
    def test_a_scene_draws_on_the_cpu_until_it_is_given_a_gpu(self):
        scene = hybrid()
        self.assertEqual((scene.device.backend, scene.device.driver), ("cpu", None))
        with self.assertWarnsRegex(UserWarning, "llvmpipe.* is no real GPU"):
            scene.set_backend("gpu", gpu=lavapipe().index)
        for ids in (scene.render(CAMERA, "id").id, *scene.render([CAMERA, CAMERA], "id").id):
            self.assertEqual([ids[16, 16], ids[10, 10], ids[0, 0]], [1, 2, 0])
        self.assertEqual((scene.device.backend, scene.device.name), ("gpu", lavapipe().name))

    def test_auto_warns_and_goes_on_with_the_cpu(self):
        command = [sys.executable, "-B", "-c", TOO_LARGE.format(gpu=lavapipe().index)]
        small = os.environ | {"TERRAZZO_GPU_MEMORY_MB": "1"}
        result = subprocess.run(command, env=small, capture_output=True, text=True, check=False)
        self.assertEqual(result.stdout, "cpu\n", result.stderr)
        self.assertRegex(result.stderr, "UserWarning: .*using the CPU instead")

    def test_a_forked_child_is_refused_the_gpu_and_draws_on_the_cpu(self):
        command = [sys.executable, "-B", "-c", FORKED.format(gpu=lavapipe().index)]
        result = subprocess.run(command, capture_output=True, text=True, check=False, timeout=120)
        self.assertEqual(result.stdout, "True\nTrue\n1 cpu\n", result.stderr)

    def test_a_refused_back_end_leaves_the_one_before(self):
        scene = tz.Scene(backend="reference")
        with self.assertRaisesRegex(ValueError, "backend cannot be 'cuda'"):
            scene.set_backend("cuda")
        with self.assertRaisesRegex(ValueError, "gpu needs the backend"):
            scene.set_backend("cpu", gpu=0)
        with self.assertRaisesRegex(tz.Error, "there is no GPU"):
            scene.set_backend("gpu", gpu=999)
        self.assertEqual(scene.device.backend, "reference")

    def test_make_mesh_takes_the_choice(self):
        with self.assertRaisesRegex(tz.Error, "there is no GPU"):
            tz.make_mesh(square(4), cameras=[CAMERA], backend="gpu", gpu=999)


if __name__ == "__main__":
    unittest.main()
