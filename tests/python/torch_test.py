"""terrazzo.torch, against PyTorch's own gradient check."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from functools import partial
from pathlib import Path

import torch

import terrazzo
from terrazzo.torch import render_gaussians, render_triangles

torch.set_num_threads(1)

DATA = Path(os.environ.get("TERRAZZO_DATA", "no data")).resolve()
CAMERAS = [terrazzo.Camera.look_at((x, 0.5, 4), (0, 0, 0), fov=30, width=24, height=20) for x in (-1.5, 0, 1.5)]
CENTERS = torch.tensor([[-0.4, 0.1, -0.8], [0.3, -0.2, 0.0], [0.0, 0.3, 0.8]], dtype=torch.float64)


def noise(*shape):
    return 2 * torch.rand(*shape, dtype=torch.float64) - 1


def gaussians(log_scale):
    return [CENTERS.clone(), log_scale + 0.3 * noise(3, 3), 0.3 + noise(3, 4).abs(), noise(3), 0.4 * noise(3, 4, 3)]


def triangles(size):
    arms = size * torch.tensor([[1, 0, 0.1], [-0.5, 0.9, 0], [-0.5, -0.9, -0.1]])
    return [CENTERS[:, None] + arms + 0.1 * noise(3, 3, 3), 2 + 0.3 * noise(3), 1 + noise(3), 0.4 * noise(3, 4, 3)]


def wall(z, color):
    """An unlit square that hides the middle of each picture."""
    corners = [(-0.7, -0.6, z), (0.7, -0.6, z), (0.7, 0.6, z), (-0.7, 0.6, z)]
    return terrazzo.Mesh(corners, [(0, 1, 2), (0, 2, 3)], colors=[color] * 4)


class OnCpu(unittest.TestCase):
    backend = "cpu"

    def setUp(self):
        torch.manual_seed(1)
        self.gaussians = partial(render_gaussians, backend=self.backend)
        self.triangles = partial(render_triangles, backend=self.backend)

    def check_gradients(self, render, values, share=0.01):
        """The splats fill the picture, so no pixel jumps at 1/255. The step suits floats, and SH kept as halves."""

        def layers(*own):
            color, depth = render(*own)
            return torch.cat([color, depth[..., None]], -1)

        weights = 0.4 + noise(*layers(*values).shape)

        def loss(*own):
            return (layers(*own) * weights).sum()

        for index, value in enumerate(values):
            inputs = [*values[:index], value.clone().requires_grad_(), *values[index + 1 :]]
            largest = torch.autograd.grad(loss(*inputs), inputs[index])[0].abs().max().item()
            self.assertGreater(largest, 1)
            self.assertTrue(torch.autograd.gradcheck(loss, inputs, eps=1 / 32, atol=largest * share, rtol=0))

    def test_gaussians_pass_a_gradient_check(self):
        self.check_gradients(partial(self.gaussians, CAMERAS[0], background=(0.2, 0.5, 0.9)), gaussians(0.2))

    def test_triangles_pass_a_gradient_check(self):
        # A GPU's colours from SH move in steps of half floats, which the finite differences see.
        share = 0.02 if self.backend == "gpu" else 0.01
        self.check_gradients(partial(self.triangles, CAMERAS[0], background=(0.2, 0.5, 0.9)), triangles(8), share)

    def both_kinds(self):
        return (self.gaussians, gaussians(0.2)), (self.triangles, triangles(8))

    def test_cameras_and_backgrounds_pass_a_gradient_check(self):
        poses = torch.stack([torch.tensor(camera.pose) for camera in CAMERAS[:2]])
        lens = torch.tensor(CAMERAS[0].intrinsics)

        def draw(render, values, pose_changes, lens_change, backgrounds):
            """Each number of the change has about the same effect."""
            pose = poses + torch.nn.functional.pad(pose_changes / 4, (0, 0, 0, 1))
            zoom, offset = lens_change.mul(16).unbind()
            intrinsics = lens + torch.nn.functional.pad(torch.cat([zoom.diag(), offset[:, None]], 1), (0, 0, 0, 1))
            return render(CAMERAS[:2], *values, pose=pose, intrinsics=intrinsics, background=backgrounds)

        for render, values in self.both_kinds():
            values[-1] = values[-1][:, :1]  # a pose that shears would shear the directions of SH too
            self.check_gradients(partial(draw, render, values), [0 * noise(2, 3, 4), 0 * noise(2, 2), noise(2, 3)])

    def test_moving_the_camera_is_moving_the_splats_the_other_way(self):
        for render, values in self.both_kinds():
            pose = torch.tensor(CAMERAS[0].pose, requires_grad=True)
            color = render(CAMERAS[0], values[0].requires_grad_(), *values[1:], pose=pose).color
            (color * noise(*color.shape)).sum().backward()
            torch.testing.assert_close(pose.grad[:3, 3], -values[0].grad.reshape(-1, 3).sum(0), rtol=1e-3, atol=1e-3)

    def test_channels_among_a_scene_pass_a_gradient_check(self):
        fixed = terrazzo.Gaussians([(0.5, 0, 1.5)], [(-1, -1, -1)], [(0, 0, 0, 1)], [0], [[(1, 0, -1)]])
        scene = terrazzo.Scene(wall(-0.45, (0.9, 0.2, 0.4, 0.6)), fixed)
        for render, values in self.both_kinds():
            self.check_gradients(partial(render, CAMERAS[1], scene=scene), [*values[:-1], noise(3, 4)], 0.02)

    def test_a_mesh_hides_splats_and_has_only_three_channels(self):
        values = [*gaussians(-0.5)[:-1], 1 + noise(3, 5)]
        color, depth = self.gaussians(CAMERAS[1], *values, scene=terrazzo.Scene(wall(1.5, (1, 0.2, 0.6))))
        torch.testing.assert_close(color[10, 12], torch.tensor([1, 0.2, 0.6, 0, 0, 1]).double(), rtol=0, atol=3e-3)
        self.assertAlmostEqual(depth[10, 12].item(), 2.52, delta=0.02)
        torch.testing.assert_close(color[:, 0], self.gaussians(CAMERAS[1], *values).color[:, 0], rtol=0, atol=1e-5)

    def test_a_list_of_cameras_gives_the_pictures_of_a_scene(self):
        values = gaussians(-1.2)
        scene = terrazzo.Scene(terrazzo.Gaussians(*(value.numpy() for value in values)), background=(1, 0, 0.4))
        pictures = self.gaussians(CAMERAS, *values, background=(1, 0, 0.4)).color
        for picture, camera in zip(pictures, CAMERAS, strict=True):
            expected = torch.tensor(scene.render(camera).color).double()
            torch.testing.assert_close(255 * picture.clamp(0, 1), expected, rtol=0, atol=1)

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
        self.check_fit(self.gaussians, gaussians(-1.2))

    def test_triangles_fit_a_small_scene(self):
        self.check_fit(self.triangles, triangles(1))

    def test_a_wrong_tensor_is_named(self):
        values = gaussians(0)
        with self.assertRaisesRegex(ValueError, "rotations"):
            render_gaussians(CAMERAS[0], *values[:2], values[2][:, :3], *values[3:])
        with self.assertRaisesRegex(TypeError, "sh must be a tensor of floats, not torch.int64"):
            render_gaussians(CAMERAS[0], *values[:4], values[4].long())
        with self.assertRaisesRegex(ValueError, "positions has a value that is not a number"):
            render_gaussians(CAMERAS[0], values[0] * torch.nan, *values[1:])
        with self.assertRaisesRegex(ValueError, "background must have the shape"):
            render_gaussians(CAMERAS[0], *values, background=(1, 1))
        with self.assertRaisesRegex(ValueError, "cameras of the same size"):
            render_gaussians([CAMERAS[0], CAMERAS[0].resized(8, 8)], *values)


class OnGpu(OnCpu):
    backend = "gpu"


@unittest.skipUnless(DATA.is_dir(), "TERRAZZO_DATA names no folder")
class RealData(unittest.TestCase):
    def test_a_camera_five_degrees_off_finds_a_held_out_photograph(self):
        lego, example = DATA / "photos/lego", Path(__file__).parents[2] / "examples/track_camera.py"
        with tempfile.TemporaryDirectory() as run:
            terrazzo.train(lego, run, downscale=5, iterations=600, budget=15000)
            inputs = (f"{run}/model.ply", lego / "transforms_test.json", lego / "test/r_0.png")
            output = subprocess.check_output([sys.executable, example, *inputs], text=True)
        errors = [tuple(map(float, pair)) for pair in re.findall(r"(\S+) degrees and (\S+) units", output)]
        self.assertAlmostEqual(errors[0][0], 5, delta=0.01)
        self.assertLess(errors[-1][0], 0.2)
        self.assertLess(errors[-1][1], errors[0][1] / 20)
