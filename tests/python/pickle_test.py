"""Pickles and copies."""

import copy
import json
import os
import pickle
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import terrazzo as tz
import train_test
from scene_test import LAYERS, InFolder
from shapes import CAMERA, ball, hybrid, splats, square


def again(value):
    return pickle.loads(pickle.dumps(value))


def card():
    texture = np.array([[[255, 0, 0], [0, 255, 0]]], np.uint8)
    return square(4, uvs=[[0, 0], [1, 0], [1, 1], [0, 1]], texture=texture, roughness=0.5)


def assert_same_pictures(one, other, camera=CAMERA, time=0):
    frames = [scene.render(camera, LAYERS, time=time) for scene in (one, other)]
    assert frames[0].id.any(), "nothing is in view"
    for name in LAYERS:
        assert_array_equal(*(getattr(frame, name) for frame in frames))


class World(tz.Scene):
    pass


class Pickles(InFolder):
    def test_a_camera_keeps_its_lens(self):
        pose = tz.Camera.look_at((0.2, 0.1, 0), (0, 0, 3)).pose
        camera = tz.Camera(33, 20, CAMERA.intrinsics, pose, distortion=[0.3, 0.1, 0.02, 0.01], near=3.5)
        assert_array_equal(*(hybrid().render(each, "float_color").float_color for each in (camera, again(camera))))

    def test_each_kind_of_model(self):
        triangle = tz.TriangleSplats([[[-1, -1, 3], [1, -1, 3], [0, 1, 3]]], [0.3], [5], np.full((1, 4, 3), 0.3))
        points = tz.PointCloud([[0, 0, 3]], colors=[[1, 0, 1]])
        for model in (splats([[0, 0, 3]]), triangle, points, card()):
            with self.subTest(model):
                self.assertIs(type(again(model)), type(model))
                assert_same_pictures(tz.Scene(model), tz.Scene(again(model)))
                self.assertTrue(np.shares_memory(copy.deepcopy(model).positions, model.positions))

    def test_a_light_carries_its_panorama(self):
        (self.folder / "red.hdr").write_bytes(b"#?RADIANCE\n\n-Y 1 +X 2\n" + bytes([128, 0, 0, 128]) * 2)
        light = tz.Light("environment", file=self.folder / "red.hdr", shadow=0.5, softness=3)
        (self.folder / "red.hdr").unlink()
        scene = tz.Scene(square(4))
        scene.add_light(again(light))
        self.assertEqual(scene.lights, (light,))
        assert_allclose(scene.render(CAMERA).color[16, 16, :3], [188, 0, 0], atol=6)

    def test_a_frame(self):
        frame = hybrid().render([CAMERA] * 2, ["depth", "id"])
        for other in (again(frame), copy.deepcopy(frame)):
            assert_array_equal(other.id[:, 16, 23], [2, 2])
            self.assertFalse(hasattr(other, "color") or np.shares_memory(other.id, frame.id))

    def test_a_scene_of_files_and_of_models_in_memory(self):
        splats([[0, 0, 3]]).save(self.folder / "one.ply")
        keys = {"translation": {"times": [0, 1], "values": [[0, 0, 0], [1, 0, 0]]}}
        (self.folder / "s.json").write_text(json.dumps({"objects": [{"file": "one.ply", "keyframes": keys}]}))
        self.addCleanup(os.chdir, Path.cwd())
        os.chdir(self.folder)
        scene = tz.Scene("s.json", background=(0, 0, 1))
        scene.add("s.json", translation=(0, 1, 0))
        scene.add(card(), parent=scene.add(scale=1.5)).id = 70
        scene["model"].tint = (1, 0.5, 1)
        scene.add_light("directional", direction=(0, 1, 1), shadow=0.5)
        sheet = square(0, colors=[[1, 1, 0]] * 4)
        scene.add(sheet, translation=(-1, -1, 4)).deform(tz.Binding(sheet, sheet), sheet.positions / 2)
        stored = pickle.dumps(scene)
        os.chdir("/")
        assert_same_pictures(scene, pickle.loads(stored), time=0.5)
        (self.folder / "one.ply").unlink()
        with self.assertRaisesRegex(tz.FileError, "a pickled scene: .*one.ply"):
            pickle.loads(stored)

    def test_instances_are_stored_once(self):
        scene = tz.Scene(ball())
        alone = len(pickle.dumps(scene))
        scene.add(scene["model"])
        self.assertLess(len(pickle.dumps(scene)), 1.1 * alone)
        self.assertTrue(np.shares_memory(*(item.model.positions for item in again(scene).objects)))

    def test_a_copy_is_changed_on_its_own_and_handles_go_with_it(self):
        world = World(splats([[0, 0, 3]]))
        world.robot = world["model"]
        for other in (again(world), copy.deepcopy(world)):
            other.robot.translation = (0.75, 0, 0)
            assert_array_equal([each.render(CAMERA, "id").id[16, 24] for each in (world, other)], [0, 1])
        shallow = copy.copy(world)
        shallow.remove("model")
        self.assertIn(world.robot, world)

    def test_a_later_version_is_refused(self):
        restored, (kind, _, value), _ = CAMERA.__reduce__()
        with self.assertRaisesRegex(tz.Error, "of version 2, but this Terrazzo reads version 1"):
            restored(kind, 2, value)

    def test_version_1_still_loads(self):
        stored = pickle.loads((Path(__file__).parent / "files" / "version-1.pickle").read_bytes())
        scene = hybrid()
        scene.add(card(), translation=(-1.5, 0, 0))
        scene.add_light("spot", direction=(0, 0, 1), intensity=20, shadow=0.25)
        assert_array_equal(stored["camera"].intrinsics, CAMERA.intrinsics)
        assert_same_pictures(scene, stored["scene"], stored["camera"])
        self.assertEqual((stored["light"], stored["object"]), (scene.lights[0], stored["scene"]["square"]))
        assert_array_equal(stored["frame"].id[16, [16, 23, 30]], [1, 2, 0])


class TrainedModels(train_test.Dataset):
    def test_anchors_and_sh_meshes(self):
        square(0).replace(positions=square(0).positions / 3).save(self.data / "square.ply")
        for method, options in [("anchors", {}), ("sh-mesh", {"meshes": [self.data / "square.ply"]})]:
            with self.subTest(method):
                result = tz.train(self.data, self.data / method, method=method, iterations=20, budget=2000, **options)
                model = tz.Scene(result.model).objects[0].model
                assert_same_pictures(tz.Scene(model), tz.Scene(again(model)), tz.load_cameras(self.data)[1])
