"""Layers in CUDA's memory. Lavapipe stands in for the GPU, and mock_cuda.cpp for NVIDIA's driver."""

import ctypes.util
import os
import subprocess
import sys
import unittest
import warnings

import numpy as np

from mock_cuda import LIBRARY, Tensor, take_counts
from shapes import CAMERA, hybrid
from worlds_test import LAYERS, on_gpu, shift

os.environ["TERRAZZO_VALIDATE_VULKAN"] = "1"
CUDA = 2  # DLPack's number for it


def draw(scene, count, layers="median_depth", z=0, **options):
    poses = [shift(0, 0, z - world) for world in range(count)]
    return scene.render_worlds(CAMERA, layers, camera_poses=poses, **options)


class Cuda(unittest.TestCase):
    def setUp(self):
        self.enterContext(warnings.catch_warnings(action="error"))
        self.scene = on_gpu(hybrid())
        take_counts()

    def test_layers_reach_dlpack_with_no_copy(self):
        frame, expected = draw(self.scene, 3, LAYERS, device="cuda"), draw(self.scene, 3, LAYERS)
        self.assertEqual(take_counts(), {"imports": 6})
        for name in LAYERS:
            layer, values = getattr(frame, name), getattr(expected, name)
            self.assertEqual((layer.shared, layer.__dlpack_device__(), Tensor(layer).device), (True, *[(CUDA, 1)] * 2))
            self.assertEqual((layer.shape, layer.dtype), (values.shape, values.dtype))
            np.testing.assert_array_equal(Tensor(layer).read_now(), values, strict=True)
            np.testing.assert_array_equal(np.asarray(layer), values, strict=True)

    def test_a_tensor_outlives_its_scene_and_later_frames(self):
        tensor = Tensor(draw(self.scene, 2, device="cuda").median_depth)
        draw(self.scene, 2, z=-1, device="cuda")
        del self.scene
        np.testing.assert_allclose(tensor.read_now()[:, 12, 12], [4, 5], rtol=1e-5)

    def test_a_freed_layer_is_used_again_once_cuda_has_read_it(self):
        read = Tensor(draw(self.scene, 2, device="cuda").median_depth).start_reading()
        later = draw(self.scene, 2, z=-1, device="cuda").median_depth
        self.assertEqual(take_counts(), {"imports": 1})
        np.testing.assert_allclose([read[0, 12, 12], Tensor(later).read_now()[0, 12, 12]], [4, 5], rtol=1e-5)
        del self.scene, later
        self.assertEqual(take_counts(), {"destroyed imports": 1})

    def test_out_is_drawn_in_place_if_it_is_shared_and_else_copied_within_the_gpu(self):
        with self.assertWarnsRegex(UserWarning, "a copy from the host: the CPU draws"):
            foreign = draw(hybrid(), 2, device="cuda").median_depth
        self.assertEqual((foreign.shared, take_counts()), (False, {"bytes from host": 2 * 33 * 33 * 4}))
        np.testing.assert_allclose(Tensor(foreign).read_now()[:, 12, 12], [4, 5], rtol=1e-5)
        own = draw(self.scene, 2, device="cuda").median_depth
        for out, copied in ((own, None), (foreign, 2 * 33 * 33 * 4)):
            frame = draw(self.scene, 2, "id", z=-1, out={"median_depth": out})
            self.assertEqual((frame.id[0, 12, 12], take_counts().get("bytes within device")), (2, copied))
            np.testing.assert_allclose(Tensor(out).read_now()[:, 12, 12], [5, 6], rtol=1e-5)

    def test_memory_that_cuda_refuses_is_copied_with_a_warning(self):
        LIBRARY.mockRefuseImports(True)
        self.addCleanup(LIBRARY.mockRefuseImports, False)
        with self.assertWarnsRegex(UserWarning, "a copy from the host: .*operation not supported"):
            color = self.scene.render(CAMERA, device="cuda").color
        self.assertEqual((color.shared, Tensor(color).device), (False, (CUDA, 1)))
        self.assertEqual(Tensor(color).read_now()[10, 10].tolist(), [0, 255, 0, 255])

    @unittest.skipIf(ctypes.util.find_library("cuda"), "this machine has CUDA")
    def test_without_a_driver_the_error_says_so(self):
        code = "from shapes import *; hybrid().render(CAMERA, device='cuda')"
        result = subprocess.run([sys.executable, "-B", "-c", code], capture_output=True, text=True, check=False)
        self.assertIn("Error: CUDA needs NVIDIA's driver", result.stderr)
