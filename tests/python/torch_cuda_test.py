"""terrazzo.torch on memory that it shares with CUDA.

Lavapipe stands in for the GPU, and mock_cuda.cpp for NVIDIA's driver. PyTorch has no CUDA here, so its tensors claim to
be on it, and reach the mock's memory by the addresses that the host has for it.
"""

import ctypes
import os
import unittest
import warnings
from unittest.mock import patch

import torch

import mock_cuda
import terrazzo as tz
from rasterization_test import COUNT, HEIGHT, WIDTH, some_inputs
from terrazzo.torch import _drawing, rasterization

os.environ["TERRAZZO_VALIDATE_VULKAN"] = "1"
LAVAPIPE = next(gpu.index for gpu in tz.devices().gpus if gpu.kind == "software")
DEVICE_BIT = 1 << 62  # as in mock_cuda.cpp


def from_dlpack(array):
    if not isinstance(array, tz.CudaArray):
        return torch.from_numpy(array)
    source = mock_cuda.Tensor(array)
    floats = (ctypes.c_float * source.shape[0]).from_address(source.address - DEVICE_BIT)
    return torch.frombuffer(floats, dtype=torch.float32)


def results(inputs):
    picture = rasterization(*inputs, WIDTH, HEIGHT, render_mode="RGB+D", backend="gpu", gpu=LAVAPIPE)[0]
    return picture, *torch.autograd.grad(picture.square().sum(), inputs)


class Cuda(unittest.TestCase):
    def setUp(self):
        torch.manual_seed(1)
        self.inputs = [value.requires_grad_() for value in some_inputs(COUNT, 5)]
        self.expected = [value.detach() for value in results(self.inputs)]
        self.addCleanup(_drawing._IDLE.clear)
        self.enterContext(patch.object(torch.Tensor, "is_cuda", True))
        self.enterContext(patch.object(torch, "from_dlpack", from_dlpack))
        mock_cuda.take_counts()

    def test_the_shaders_work_in_cudas_memory_which_is_imported_once(self):
        with warnings.catch_warnings(action="error"):
            for _ in range(2):
                torch.testing.assert_close(results(self.inputs), self.expected, rtol=0, atol=0)
        self.assertEqual(mock_cuda.take_counts(), {"imports": 4})  # values and gradients, for two cameras

    def test_memory_that_cuda_refuses_is_copied_with_a_warning(self):
        mock_cuda.LIBRARY.mockRefuseImports(True)
        self.addCleanup(mock_cuda.LIBRARY.mockRefuseImports, False)
        with self.assertWarnsRegex(UserWarning, "through the host: .*operation not supported"):
            torch.testing.assert_close(results(self.inputs), self.expected, rtol=0, atol=0)
