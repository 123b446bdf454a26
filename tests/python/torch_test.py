"""terrazzo.torch, against PyTorch's own gradient check."""

import unittest

import torch

import terrazzo
from terrazzo.torch import render_gaussians, render_triangles

torch.set_num_threads(1)

CAMERAS = [terrazzo.Camera.look_at((x, 0.5, 4), (0, 0, 0), fov=30, width=24, height=20) for x in (-1.5, 0, 1.5)]
CENTERS = torch.tensor([[-0.4, 0.1, -0.8], [0.3, -0.2, 0.0], [0.0, 0.3, 0.8]], dtype=torch.float64)


def noise(*shape):
    return 2 * torch.rand(*shape, dtype=torch.float64) - 1


def gaussians(log_scale):
    return [CENTERS.clone(), log_scale + 0.3 * noise(3, 3), 0.3 + noise(3, 4).abs(), noise(3), 0.4 * noise(3, 4, 3)]


def triangles(size):
    arms = size * torch.tensor([[1, 0, 0.1], [-0.5, 0.9, 0], [-0.5, -0.9, -0.1]])
    return [CENTERS[:, None] + arms + 0.1 * noise(3, 3, 3), 2 + 0.3 * noise(3), 1 + noise(3), 0.4 * noise(3, 4, 3)]


class TorchTest(unittest.TestCase):
    def setUp(self):
        torch.manual_seed(1)

    def check_gradients(self, render, values):
        """The splats fill the picture, so no pixel jumps at 1/255. The step suits floats, and SH kept as halves."""
        weights = 0.4 + noise(20, 24, 5)

        def loss(*own):
            color, depth = render(CAMERAS[0], *own, background=(0.2, 0.5, 0.9))
            return (torch.dstack([color, depth]) * weights).sum()

        for index, value in enumerate(values):
            inputs = [*values[:index], value.clone().requires_grad_(), *values[index + 1 :]]
            largest = torch.autograd.grad(loss(*inputs), inputs[index])[0].abs().max().item()
            self.assertGreater(largest, 1)
            self.assertTrue(torch.autograd.gradcheck(loss, inputs, eps=1 / 32, atol=largest / 100, rtol=0))

    def test_gaussians_pass_a_gradient_check(self):
        self.check_gradients(render_gaussians, gaussians(0.2))

    def test_triangles_pass_a_gradient_check(self):
        self.check_gradients(render_triangles, triangles(8))

    def check_fit(self, render, truth):
        photographs = [render(camera, *truth).color for camera in CAMERAS]
        values = [(value + 0.25 * noise(*value.shape)).float().requires_grad_() for value in truth]
        optimizer = torch.optim.Adam(values, 0.02)
        losses = []
        for _ in range(150):
            optimizer.zero_grad()
            # All three frames are alive when the backward pass begins.
            drawn = [render(camera, *values).color for camera in CAMERAS]
            loss = (torch.stack(drawn) - torch.stack(photographs)).square().mean()
            loss.backward()
            optimizer.step()
            losses.append(loss.item())
        self.assertLess(losses[-1], losses[0] / 100)

    def test_gaussians_fit_a_small_scene(self):
        self.check_fit(render_gaussians, gaussians(-1.2))

    def test_triangles_fit_a_small_scene(self):
        self.check_fit(render_triangles, triangles(1))

    def test_a_wrong_tensor_is_named(self):
        values = gaussians(0)
        with self.assertRaisesRegex(ValueError, "rotations"):
            render_gaussians(CAMERAS[0], *values[:2], values[2][:, :3], *values[3:])
        with self.assertRaisesRegex(TypeError, "sh must be a tensor of floats, not torch.int64"):
            render_gaussians(CAMERAS[0], *values[:4], values[4].long())
