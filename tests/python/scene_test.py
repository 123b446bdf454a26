"""Models, cameras and scenes, drawn into arrays."""

import json
import tempfile
import threading
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import terrazzo as tz
from shapes import CAMERA, ball, hybrid, splats, square

LAYERS = ["color", "float_color", "depth", "median_depth", "normal", "id"]


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))


class Models(InFolder):
    def test_arrays_are_read_only_and_outlive_their_model(self):
        positions = splats([[1, 2, 3]]).positions
        assert_array_equal(positions, [[1, 2, 3]])
        with self.assertRaisesRegex(ValueError, "read-only"):
            positions[0, 0] = 5

    def test_a_rotation_is_x_y_z_w(self):
        half = np.sqrt(0.5)
        needle = splats([[0, 0, 3]]).replace(log_scales=np.log([[1, 0.01, 0.01]]), rotations=[[0, 0, half, half]])
        ids = tz.Scene(needle).render(CAMERA, "id").id
        self.assertEqual((ids[22, 16], ids[16, 22]), (1, 0))

    def test_each_kind_comes_back_from_a_file(self):
        corners = np.arange(18).reshape(2, 3, 3) ** 2
        triangles = tz.TriangleSplats(corners, [1, 2], [0, 1], np.ones((2, 4, 3)))
        for index, model in enumerate([ball(), square(1), tz.PointCloud(corners[0].T), triangles]):
            model.save(self.folder / f"{index}.ply")
            assert_array_equal(type(model).load(self.folder / f"{index}.ply").positions, model.positions)
        with self.assertRaisesRegex(tz.FileError, "0.ply: holds no Mesh"):
            tz.Mesh.load(self.folder / "0.ply")

    def test_a_texture_starts_at_its_top_left(self):
        texture = np.kron([[[255, 0, 0, 255]], [[0, 255, 0, 255]]], np.ones((4, 4, 1))).astype(np.uint8)
        color = tz.Scene(square(4, uvs=[[0, 0], [1, 0], [1, 1], [0, 1]], texture=texture)).render(CAMERA).color
        self.assertEqual((color[12, 16, :3].argmax(), color[20, 16, :3].argmax()), (0, 1))

    def test_faults_are_named(self):
        one, mesh, scene = splats([[0, 0, 3]]), square(1), hybrid()
        for error, message, call in [
            (ValueError, r"positions must have shape \(N, 3\), not \(3,\)", lambda: one.replace(positions=[1, 2, 3])),
            (TypeError, "sh must hold real numbers, not complex", lambda: one.replace(sh=one.sh * 1j)),
            (ValueError, "1, 4, 9 or 16", lambda: one.replace(sh=np.ones((1, 5, 3)))),
            (ValueError, "NaN", lambda: one.replace(positions=[[np.nan, 0, 0]])),
            (TypeError, "triangles must hold integers, not float64", lambda: mesh.replace(triangles=np.ones((1, 3)))),
            (ValueError, "triangles must be from 0", lambda: mesh.replace(triangles=[[0, 1, -1]])),
            (ValueError, "uses vertex 9", lambda: mesh.replace(triangles=[[0, 1, 9]])),
            (ValueError, "colors must be from 0 to 1", lambda: mesh.replace(colors=[[255, 0, 0]] * 4)),
            (ValueError, "transposed", lambda: CAMERA.moved(np.eye(4) + np.eye(4, k=-3))),
            (ValueError, "did you mean 'depth'", lambda: scene.render(CAMERA, ["dept"])),
            (ValueError, "one size", lambda: scene.render([CAMERA, CAMERA.resized(8, 8)])),
            (ValueError, "taken", lambda: scene.add(one, name="splat")),
            (AttributeError, "not asked for", lambda: scene.render(CAMERA).depth),
            (KeyError, "did you mean 'splat'", lambda: scene["splats"]),
            (TypeError, "a path or a Model", lambda: tz.Scene(3)),
            (tz.Error, "each side", lambda: CAMERA.resized(100000, 1)),
            (tz.FileError, "absent.ply", lambda: tz.Scene(self.folder / "absent.ply")),
            (tz.FileError, "'splat' is in no file", lambda: scene.save(self.folder / "scene.json")),
        ]:
            with self.subTest(message), self.assertRaisesRegex(error, message):
                call()


class Scenes(InFolder):
    def test_later_frames_take_no_memory_that_a_view_still_holds(self):
        scene = hybrid()
        rows = scene.render(CAMERA, LAYERS).color[8:]
        expected = rows.copy()
        for shade in (0.2, 0.4, 0.6, 0.8):
            scene.background = (shade, 0, 0)
            self.assertEqual(scene.render(CAMERA).color[0, 0, 0], round(255 * shade))
        del scene
        assert_array_equal(rows, expected)

    def test_layers_of_a_hybrid_scene(self):
        scene = hybrid()
        frame = scene.render(CAMERA, LAYERS)
        assert_allclose(frame.color[16, [16, 23, 30], :3], [[252, 3, 0], [0, 255, 0], [0, 0, 255]], atol=2)
        assert_array_equal(frame.id[16, [16, 23, 30]], [1, 2, 0])
        assert_allclose(frame.median_depth[16, [16, 23, 30]], [3, 4, 0], atol=1e-3)
        assert_allclose(frame.normal[16, 23], [0, 0, -1], atol=0.02)
        self.assertEqual(scene.ids, {1: "splat", 2: "square"})

    def test_a_batch_equals_its_views(self):
        self.addCleanup(tz.set_threads, 0)
        tz.set_threads(3)
        scene = hybrid()
        cameras = scene.orbit(7, width=40, height=24)
        batch = scene.render(cameras, LAYERS)
        frames = [scene.render(camera, LAYERS) for camera in cameras]
        self.assertEqual(batch.color.shape, (7, 24, 40, 4))
        for name in LAYERS:
            assert_array_equal(getattr(batch, name), [getattr(frame, name) for frame in frames])

    def test_changes_show_in_the_next_frame(self):
        scene = hybrid()
        splat = scene["splat"]
        scene.render(CAMERA)
        splat.model = splat.model.replace(positions=[[0.375, 0, 3]])
        splat.translation = (0, 0.75, 0)
        self.assertEqual(scene.render(CAMERA, "id").id[24, 20], 1)
        twin = scene.add(splat, translation=(0, -0.75, 0))
        scene.remove("splat")
        assert_array_equal(scene.render(CAMERA, "id").id[[8, 23], 20], [3, 2])
        self.assertEqual((twin.id, list(scene)), (3, ["square", "splat 2"]))
        with self.assertRaises(KeyError):
            splat.visible = False

    def test_an_object_drops_onto_another_or_says_that_there_is_none(self):
        scene = tz.Scene()
        scene.up = (0, 0, 1)
        scene.add(square(1), name="floor")
        mat = scene.add(square(4), name="mat")
        scene.drop("mat")
        assert_allclose(mat.translation, [0, 0, -3], atol=1e-3)
        mat.translation = (9, 0, 0)
        with self.assertRaisesRegex(tz.Error, "'mat' has nothing below it"):
            scene.drop("mat")

    def test_a_panorama_lights_a_mesh(self):
        (self.folder / "red.hdr").write_bytes(b"#?RADIANCE\n\n-Y 1 +X 2\n" + bytes([128, 0, 0, 128]) * 2)
        (self.folder / "card.obj").write_text("mtllib card.mtl\nusemtl m\nv -1 -1 4\nv 0 1 4\nv 1 -1 4\nf 1 2 3\n")
        (self.folder / "card.mtl").write_text("newmtl m\nKd 1 1 1\n")
        scene = tz.Scene(self.folder / "card.obj")
        scene.add_light("environment", file=self.folder / "red.hdr")
        assert_allclose(scene.render(CAMERA).color[16, 16, :3], [188, 0, 0], atol=6)

    def test_a_scene_file_is_saved_and_included(self):
        splats([[0, 0, 3]]).save(self.folder / "one.ply")
        scene = tz.Scene()
        scene.add(name="cart", scale=2)
        scene.add(self.folder / "one.ply", parent="cart", translation=(0.75, 0, 0))
        scene.save(self.folder / "scene.json")
        self.assertEqual(json.loads((self.folder / "scene.json").read_text())["objects"][0]["scale"], 2)
        outer = tz.Scene()
        outer.add(self.folder / "scene.json")
        self.assertEqual(outer.render(CAMERA, "id").id[16, 24], 1)

    def test_another_thread_may_change_a_scene_during_a_batch(self):
        scene = hybrid()
        scene.add(ball(), translation=(0, 0, 9))
        frames, splat, changes = [], scene["splat"], 0
        thread = threading.Thread(target=lambda: frames.append(scene.render([CAMERA] * 200, "id")))
        thread.start()
        while thread.is_alive():
            splat.visible = not splat.visible
            changes += 1
        self.assertGreater(changes, 1)
        self.assertEqual(len(np.unique(frames[0].id[:, 16, 16])), 1)

    def test_a_mesh_can_be_filled_textured_and_scaled(self):
        model = ball()
        options = {"faces": 200, "voxel": 0.15, "cameras": tz.Scene(model).orbit(6, width=48, height=48)}
        mesh = tz.make_mesh(model, fill_holes=True, texture=128, upright=True, meters_per_unit=3, **options)
        self.assertAlmostEqual(np.median(np.linalg.norm(mesh.positions, axis=1)), 3, delta=0.45)
        self.assertIsNone(mesh.colors)
        for refused in ({"max_hole": 1}, {"texture": 10}, {"meters_per_unit": 2}):
            with self.assertRaisesRegex(ValueError, next(iter(refused))):
                tz.make_mesh(model, **refused)

    def test_meshing_binding_and_deforming(self):
        model = ball()
        proxy = tz.make_mesh(model, faces=200, voxel=0.15, cameras=tz.Scene(model).orbit(6, width=48, height=48))
        self.assertAlmostEqual(np.median(np.linalg.norm(proxy.positions, axis=1)), 1, delta=0.15)
        tz.Binding(model, proxy).save(self.folder / "binding.safetensors")
        binding = tz.Binding.load(self.folder / "binding.safetensors", model)
        moved = 0.5 * binding.proxy.positions + (1, 0, 4)
        assert_allclose(binding.deformed(moved).positions, 0.5 * model.positions + (1, 0, 4), atol=1e-3)
        scene = tz.Scene(model)
        scene["model"].deform(binding, moved)
        assert_array_equal(scene.render(CAMERA, "id").id[16, [16, 24]], [0, 1])
