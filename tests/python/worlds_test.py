"""Scene.render_worlds and the keyword out. Each world is compared with a scene that is changed and drawn alone."""

import unittest
import warnings

import numpy as np
import torch

import terrazzo as tz
from devices_test import lavapipe
from shapes import CAMERA, ball, hybrid, square

LAYERS = ("color", "float_color", "depth", "median_depth", "normal", "id")


def shift(x, y, z):
    matrix = np.eye(4)
    matrix[:3, 3] = x, y, z
    return matrix


def turn(angle):
    matrix = np.eye(4)
    matrix[::2, ::2] = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    return matrix


def room():
    """A ball of splats, and a square with a see-through child that both cut through it."""
    scene = tz.Scene(background=(0, 0, 1))
    scene.add(ball(), name="ball", translation=(0, 0, 4))
    scene.add(square(0, colors=[[0, 1, 0]] * 4), name="arm")
    scene.add(square(0, colors=[[1, 1, 0]] * 4), name="hand", parent="arm").opacity = 0.5
    return scene


def on_gpu(scene):
    with warnings.catch_warnings(action="ignore"):
        scene.set_backend("gpu", gpu=lavapipe().index)
    return scene


class Worlds(unittest.TestCase):
    def check_each_world(self, make, camera=CAMERA):
        count, views = 5, 2
        poses = [[turn(0.1 * (b - v)) @ shift(0.1 * b, 0.3 * v, 0) for v in range(views)] for b in range(count)]
        matrices = [[shift(0.3 * b, 0, 3.5) @ turn(0.2 * b), shift(-1, 0.2 * b, -0.3)] for b in range(count)]
        visible = [[b != 3, b != 1] for b in range(count)]
        scene, alone = make(), make()
        worlds = scene.render_worlds(
            camera, LAYERS, camera_poses=poses, objects=["arm", scene["hand"]], matrices=matrices, visible=visible
        )
        self.assertEqual(worlds.color.shape, (count, views, camera.height, camera.width, 4))
        self.assertEqual(set(np.unique(worlds.id)), {0, 1, 2, 3})
        for b, v in np.ndindex(count, views):
            for name, matrix, shown in zip(("arm", "hand"), matrices[b], visible[b], strict=True):
                alone[name].matrix, alone[name].visible = matrix, shown
            frame = alone.render(camera.moved(poses[b][v]), LAYERS)
            for layer in LAYERS:
                np.testing.assert_array_equal(getattr(worlds, layer)[b, v], getattr(frame, layer), f"{layer} {b} {v}")
        np.testing.assert_array_equal(scene["arm"].matrix, np.eye(4))

    def test_each_world_is_a_single_frame_on_the_cpu(self):
        self.check_each_world(room)

    def test_each_world_is_a_single_frame_on_the_gpu(self):
        self.check_each_world(lambda: on_gpu(room()))

    def test_worlds_on_the_gpu_share_a_curved_lens_and_have_their_own_probes(self):
        def make():
            scene = on_gpu(room())
            scene.add(square(5, base_color=(1, 1, 1, 1)), parent="arm", scale=0.2).id = 2
            scene.add_light("environment")
            return scene

        self.check_each_world(make, tz.Camera(33, 33, CAMERA.intrinsics, projection="fisheye"))

    def test_worlds_with_one_camera_share_only_the_splats_that_are_the_same(self):
        tz.set_threads(1)
        self.addCleanup(tz.set_threads, 0)
        camera = CAMERA.resized(150, 70)
        # The ball stays for four worlds at a time. It moves, changes its colour, and is then left without meshes.
        matrices = [[shift(0.2 * b - 1, 0, 3.5) @ turn(0.1 * b), shift(0.5 * (b >= 4), 0, 4)] for b in range(16)]
        tints = [[(1, 1, 1), (1 if b < 8 else 0.5, 1, 1)] for b in range(16)]
        visible = [[b < 12 or b == 15, True] for b in range(16)]
        for layers in (("float_color",), LAYERS):
            scene = room()
            arguments = {"objects": ["arm", "ball"], "matrices": matrices, "tints": tints, "visible": visible}
            worlds = scene.render_worlds(camera, layers, **arguments)
            for b in range(16):
                scene["arm"].matrix, scene["ball"].matrix = matrices[b]
                scene["ball"].tint, scene["arm"].visible = tints[b][1], visible[b][0]
                frame = scene.render(camera, layers)
                for layer in layers:
                    np.testing.assert_array_equal(getattr(worlds, layer)[b], getattr(frame, layer), f"{layer} {b}")

    def test_tints_multiply_colours(self):
        colors = hybrid().render_worlds(CAMERA, objects=["square"], tints=[[[1, 1, 1]], [[1, 0.2, 1]]]).color
        self.assertEqual(colors[:, 10, 10, :3].tolist(), [[0, 255, 0], [0, 51, 0]])

    def test_each_world_has_its_own_lights(self):
        scene = tz.Scene(square(4, base_color=(1, 1, 1, 1)))
        lights = [[tz.Light("ambient", color=color)] for color in ((1, 0, 0), (0, 0, 1))]
        for each in (scene, on_gpu(tz.Scene(square(4, base_color=(1, 1, 1, 1))))):
            colors = each.render_worlds(CAMERA, lights=lights).color[:, 16, 16, :3]
            self.assertEqual((colors > 200).tolist(), [[True, False, False], [False, False, True]])

    def test_the_cameras_give_the_axes(self):
        scene, away = hybrid(), CAMERA.moved(turn(np.pi))
        self.assertEqual(scene.render_worlds(CAMERA, "id").id[..., 16, 16].tolist(), [1])
        self.assertEqual(scene.render_worlds([CAMERA, away], "id").id[..., 16, 16].tolist(), [1, 0])
        ids = scene.render_worlds([[CAMERA, away], [away, CAMERA]], "id", objects=["splat"], visible=[[1], [0]]).id
        self.assertEqual(ids[..., 16, 16].tolist(), [[1, 0], [0, 2]])

    def test_bad_arguments_are_named(self):
        scene, two = hybrid(), [CAMERA, CAMERA]
        for message, cameras, arguments in (
            ("at least one camera", [], {}),
            ("at least one camera", CAMERA, {"camera_poses": np.zeros((0, 4, 4))}),
            ("as many cameras", [two, [CAMERA]], {}),
            (r"matrices must have shape \(2, 1, 4, 4\)", two, {"objects": ["splat"], "matrices": [[np.eye(4)]]}),
            ("transposed", CAMERA, {"objects": ["splat"], "matrices": [[shift(1, 2, 3).T]]}),
            ("tints must be finite", CAMERA, {"objects": ["splat"], "tints": [[[np.nan] * 3]]}),
            ("a list for each of the 2 worlds", two, {"lights": [[]]}),
            ("device cannot be 'gpu'", two, {"device": "gpu"}),
            ("no scale", CAMERA, {"camera_poses": [np.diag([2, 2, 2, 1])]}),
            ("'splat' twice", CAMERA, {"objects": ["splat", scene["splat"]]}),
            ("another scene", CAMERA, {"objects": [hybrid()["splat"]]}),
        ):
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                scene.render_worlds(cameras, **arguments)


class Out(unittest.TestCase):
    def test_the_callers_arrays_and_tensors_are_drawn_into(self):
        depth, ids = np.zeros((2, 33, 33), np.float32), torch.zeros(2, 33, 33, dtype=torch.int32)
        frame = hybrid().render_worlds([CAMERA] * 2, out={"depth": depth, "id": ids})
        self.assertIs(frame.depth, depth)
        self.assertIs(frame.id, ids)
        self.assertEqual((ids[:, 10, 10].tolist(), frame.color.shape), ([2, 2], (2, 33, 33, 4)))
        np.testing.assert_allclose(depth[:, 10, 10], 4, rtol=1e-5)
        color = np.zeros((33, 33, 4), np.uint8)
        hybrid().render(CAMERA, out={"color": color})
        self.assertEqual(color[10, 10].tolist(), [0, 255, 0, 255])

    def test_an_array_that_does_not_fit_is_refused(self):
        fitting = np.zeros((33, 33), np.float32)
        for error, message, out in (
            (TypeError, "must hold float32", {"depth": np.zeros((33, 33))}),
            (TypeError, "can be written", {"depth": np.broadcast_to(fitting, (33, 33))}),
            (ValueError, r"shape \(33, 33\), not \(32, 33\)", {"depth": fitting[1:]}),
            (ValueError, "contiguous", {"depth": fitting.T}),
            (ValueError, "cannot be 'dept'", {"dept": fitting}),
        ):
            with self.subTest(message), self.assertRaisesRegex(error, message):
                hybrid().render(CAMERA, out=out)
