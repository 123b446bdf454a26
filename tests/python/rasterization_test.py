"""terrazzo.torch.rasterization, against gsplat's formulas in plain PyTorch."""

import unittest

import numpy
import torch

import plain_splatting
import terrazzo
from terrazzo.torch import rasterization

torch.set_num_threads(1)

WIDTH, HEIGHT, COUNT = 37, 29, 40
EYES = [(-1.5, 0.5, 4), (2, -0.5, 3)]
NAMES = ("means", "quats", "scales", "opacities", "colors", "viewmats", "Ks")


def noise(*shape):
    return 2 * torch.rand(*shape, dtype=torch.float64) - 1


def some_inputs(*color_shape):
    """Some Gaussians lie far outside the picture and reach into it, and one is behind the cameras."""
    means, scales = 1.2 * noise(COUNT, 3), (noise(COUNT, 3) - 2).exp()
    means[:3], scales[:3] = torch.tensor([[2.9, 0, 0], [0, 2.2, 0.3], [0, 0, 9]]), scales[:3] + 0.5
    poses = [terrazzo.Camera.look_at(eye, (0, 0, 0)).pose for eye in EYES]
    ks = torch.tensor([[[44, 0, 17], [0, 48, 16], [0, 0, 1]], [[35, 0, 20], [0, 33, 13], [0, 0, 1.0]]]).double()
    viewmats = torch.tensor(numpy.array(poses)).inverse()
    return [means, noise(COUNT, 4), scales, 0.5 + 0.4 * noise(COUNT), 0.6 * noise(*color_shape), viewmats, ks]


class OnCpu(unittest.TestCase):
    backend = "cpu"

    def setUp(self):
        torch.manual_seed(1)

    def draw(self, *inputs, **options):
        return rasterization(*inputs, WIDTH, HEIGHT, backend=self.backend, **options)

    def assert_near(self, found, expected, share, name=""):
        self.assertEqual(found.shape, expected.shape, name)
        self.assertGreater(expected.norm(), 0, name)
        self.assertLess((found - expected).norm() / expected.norm(), share, name)

    def test_one_background_serves_all_cameras_and_a_nan_spares_their_gradients(self):
        inputs = some_inputs(COUNT, 3)
        inputs[0][5] = torch.nan
        inputs[5].requires_grad_()
        plain, alphas, _ = self.draw(*inputs)
        colors, _, meta = self.draw(*inputs, backgrounds=torch.ones(3).double())
        self.assert_near(colors, plain + 1 - alphas, 1e-6)
        (colors.sum() + meta["depths"].sum()).backward()
        self.assertTrue(inputs[5].grad.isfinite().all())

    def compare(self, inputs, loss_scale=1, **options):
        learned = dict(zip(NAMES, inputs, strict=True))
        if "backgrounds" in options:
            learned["backgrounds"] = options["backgrounds"]
        for value in learned.values():
            value.requires_grad_()
        if "RGB" not in options.get("render_mode", "RGB"):
            del learned["colors"]
        found = torch.cat(self.draw(*inputs, **options)[:2], -1)
        expected = torch.cat(plain_splatting.rasterization(*inputs, WIDTH, HEIGHT, **options)[:2], -1)
        # Where next to nothing is drawn, one Gaussian at the threshold of alpha decides the expected depth.
        counts = expected[..., -1:].detach() > (0.05 if "ED" in options.get("render_mode", "") else -1)
        for channel in range(expected.shape[-1]):
            self.assert_near((found * counts)[..., channel], (expected * counts)[..., channel], 1e-3, channel)
        weights = (0.3 + noise(*expected.shape)) * counts * loss_scale
        gradients = (torch.autograd.grad((x * weights).sum(), list(learned.values())) for x in (found, expected))
        for name, own, theirs in zip(learned, *gradients, strict=True):
            self.assert_near(own, theirs, 5e-3, name)

    def test_sh_of_each_degree(self):
        for degree in range(4):
            with self.subTest(degree=degree):
                self.compare(some_inputs(COUNT, 16, 3), sh_degree=degree, backgrounds=noise(2, 3))

    def test_each_render_mode(self):
        for mode in ("D", "ED", "RGB+D", "RGB+ED"):
            with self.subTest(mode=mode):
                self.compare(some_inputs(COUNT, 3), render_mode=mode, packed=False)

    def test_any_number_of_channels(self):
        for count in (1, 8):
            with self.subTest(count=count):
                self.compare(some_inputs(COUNT, count), backgrounds=noise(2, count), render_mode="RGB+D")

    def test_colours_for_each_camera(self):
        self.compare(some_inputs(2, COUNT, 3))
        self.compare(some_inputs(2, COUNT, 4, 3), sh_degree=1)

    def test_the_antialiased_mode_and_the_size_of_the_filter(self):
        self.compare(some_inputs(COUNT, 3), rasterize_mode="antialiased", eps2d=1.1)

    def test_the_planes_and_the_least_radius(self):
        self.compare(some_inputs(COUNT, 3), near_plane=3.2, far_plane=4.6, radius_clip=5)

    def test_a_view_may_scale(self):
        inputs = some_inputs(COUNT, 4, 3)
        inputs[5][:, :3] *= 1.7
        self.compare(inputs, sh_degree=1, render_mode="RGB+D")

    def test_values_and_losses_of_any_size(self):
        for color_scale, loss_scale in ((1e7, 1e-14), (1e-3, 1e9)):
            inputs = some_inputs(COUNT, 3)
            inputs[4] *= color_scale
            self.compare(inputs, loss_scale)

    def test_channels_keep_every_bit_of_a_float(self):
        inputs = some_inputs(COUNT, 1)
        inputs[4] = (1 + 2e-5 * torch.arange(7.0)).double().expand(COUNT, 7)
        channels, alphas, _ = self.draw(*inputs)
        self.assertLess((channels - alphas * inputs[4][0]).abs().max(), 2e-6)

    def test_an_opaque_gaussian_lets_a_thousandth_through(self):
        one = [torch.tensor([row]) for row in ([0, 0, 1.0], [1.0, 0, 0, 0], [99.0] * 3, 1.0, [1.0])]
        alphas = self.draw(*one, torch.eye(4)[None], some_inputs(1)[6][:1])[1]
        self.assertAlmostEqual(alphas.max().item(), 0.999, delta=2e-4)

    def test_meta_has_what_densification_reads(self):
        inputs = [value.requires_grad_() for value in some_inputs(COUNT, 3)]
        weights = noise(2, HEIGHT, WIDTH, 4)
        picture, _, known = plain_splatting.rasterization(*inputs, WIDTH, HEIGHT, render_mode="RGB+D")
        by_pixel = torch.stack(torch.autograd.grad((picture * weights).sum(), [each["offsets"] for each in known]))
        expected = {name: torch.stack([each[name] for each in known]) for name in known[0]}
        for packed in (False, True):
            picture, _, meta = self.draw(*inputs, render_mode="RGB+D", packed=packed, absgrad=True)
            meta["means2d"].retain_grad()
            (picture * weights).sum().backward()
            self.assertEqual((meta["width"], meta["height"], meta["n_cameras"]), (WIDTH, HEIGHT, 2))
            listed = (meta["camera_ids"], meta["gaussian_ids"]) if packed else (meta["radii"] > 0).all(-1)
            own = slice(None) if packed else listed
            missed = expected["shown"].clone()
            missed[listed] = False
            self.assertFalse(missed.any())
            self.assertLess(len(meta["radii"][own]), 2 * COUNT - 1)
            for name in ("means2d", "depths", "conics", "opacities"):
                self.assert_near(meta[name][own], expected[name][listed], 1e-3, name)
            self.assert_near(meta["radii"][own], expected["radii"][listed], 0.02)
            self.assert_near(meta["means2d"].grad[own], by_pixel.sum(1)[listed], 5e-3)
            self.assert_near(meta["means2d"].absgrad[own], by_pixel.abs().sum(1)[listed], 5e-3)

    def test_a_loss_on_the_projected_means_reaches_the_gaussians(self):
        inputs = [value.requires_grad_() for value in some_inputs(COUNT, 3)]
        meta = self.draw(*inputs)[2]
        known = plain_splatting.rasterization(*inputs, WIDTH, HEIGHT)[2]
        expected = torch.stack([each["means2d"] for each in known])[meta["camera_ids"], meta["gaussian_ids"]]
        found, expected = (torch.autograd.grad(x.square().sum(), inputs[0])[0] for x in (meta["means2d"], expected))
        self.assert_near(found, expected, 1e-6)

    def test_leading_axes_are_models_of_their_own(self):
        models = [some_inputs(COUNT, 3), some_inputs(COUNT, 3)]
        pictures, _, meta = self.draw(*map(torch.stack, zip(*models, strict=True)))
        for index, inputs in enumerate(models):
            self.assert_near(pictures[index], plain_splatting.rasterization(*inputs, WIDTH, HEIGHT)[0], 1e-3)
        self.assertEqual(meta["batch_ids"].unique().tolist(), [0, 1])

    def test_gaussians_that_cannot_be_drawn_are_left_out(self):
        inputs = some_inputs(COUNT, 3)
        expected = self.draw(*(value[:-4] for value in inputs[:5]), *inputs[5:])[0]
        inputs[0][-1], inputs[1][-2], inputs[2][-3], inputs[3][-4] = torch.nan, 0, torch.inf, 0
        found = self.draw(*(value.requires_grad_() for value in inputs[:5]), *inputs[5:])[0]
        self.assert_near(found, expected, 1e-6)
        found.sum().backward()
        for value in inputs[:5]:
            self.assertTrue(value.grad.isfinite().all() and (value.grad[-4:] == 0).all())

    def test_no_gaussians_leave_the_background(self):
        inputs, backgrounds = some_inputs(COUNT, 5), noise(2, 5)
        empty = [value[:0].requires_grad_() for value in inputs[:5]]
        picture, _, meta = self.draw(*empty, *inputs[5:], backgrounds=backgrounds)
        picture.sum().backward()
        self.assertTrue((picture == backgrounds[:, None, None]).all())
        self.assertEqual((empty[0].grad.shape, meta["means2d"].shape), ((0, 3), (0, 2)))

    def test_what_is_wrong_or_missing_is_named(self):
        inputs = some_inputs(COUNT, 3)
        for name, value in {"with_ut": True, "camera_model": "fisheye", "sparse_grad": True}.items():
            with self.assertRaisesRegex(NotImplementedError, name):
                self.draw(*inputs, **{name: value})
        for name, value in {"render_mode": "N", "backgrounds": noise(4), "eps2d": -1}.items():
            with self.assertRaisesRegex(ValueError, name):
                self.draw(*inputs, **{name: value})
        with self.assertRaisesRegex(ValueError, r"colors must have the shape \(40, K, 3\)"):
            self.draw(*inputs, sh_degree=0)


class OnGpu(OnCpu):
    backend = "gpu"
