"""Handles, placements, styles and lights of a scene's objects."""

import json
import pickle

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import terrazzo as tz
from scene_test import InFolder
from shapes import CAMERA, ball, hybrid, splats, square

QUARTER_TURN = (0, 0, 0.5**0.5, 0.5**0.5)  # about Z


class Handles(InFolder):
    def test_a_removed_object_is_not_its_namesake(self):
        scene = hybrid()
        old, kept = scene["splat"], scene["square"]
        scene.remove(old)
        new = scene.add(splats([[0, 0, 2]]), name="splat")
        with self.assertRaisesRegex(KeyError, "'splat' has been removed"):
            old.translation = (1, 0, 0)
        self.assertEqual((old in scene, new in scene, old == new), (False, True, False))
        kept.translation = (0, 0, 1)
        self.assertEqual([item.translation[2] for item in scene.objects], [1, 0])
        self.assertEqual({kept, new}, {scene["square"], scene["splat"]})

    def test_the_children_of_a_copied_group_are_its_own(self):
        scene = tz.Scene()
        cart = scene.add(name="cart")
        wheel = scene.add(splats([[0, 0, 3]]), name="wheel", parent=cart)
        twin = scene.add(cart)
        twin["wheel"].translation = (0.75, 0, 0)
        assert_array_equal(scene.render(CAMERA, "id").id[16, [16, 24]], [wheel.id, twin.children[0].id])
        self.assertEqual((twin["wheel"].parent, twin.parent), (twin, None))
        scene.remove(cart)
        self.assertNotIn(wheel, scene)
        with self.assertRaisesRegex(ValueError, "another scene"):
            tz.Scene().add(parent=twin)

    def test_unnamed_objects_are_reached(self):
        splats([[0, 0, 3]]).save(self.folder / "one.ply")
        (self.folder / "s.json").write_text(json.dumps({"objects": [{"children": [{"file": "one.ply"}] * 2}]}))
        scene = tz.Scene(self.folder / "s.json")
        first, second = scene.objects[0].children
        scene.remove(first)
        second.translation = (0.75, 0, 0)
        assert_array_equal(scene.render(CAMERA, "id").id[16, [16, 24]], [0, 2])

    def test_an_id_is_shared_and_the_others_stay(self):
        splats([[0, 0, 3]]).save(self.folder / "one.ply")
        scene = tz.Scene(*[self.folder / "one.ply"] * 3)
        for item, x in zip(scene.objects, (-0.75, 0, 0.75), strict=True):
            item.translation = (x, 0, 0)
        scene.objects[0].id = scene.objects[2].id = 40
        assert_array_equal(scene.render(CAMERA, "id").id[16, [8, 16, 24]], [40, 2, 40])
        for item, value in [(scene.objects[0], 0), (scene.add(), 5)]:
            with self.assertRaises(ValueError):
                item.id = value


class Placements(InFolder):
    def test_rotation_and_scale_follow_a_matrix(self):
        item = tz.Scene().add()
        item.matrix = [[0, -3, 0, 5], [2, 0, 0, 6], [0, 0, 4, 7], [0, 0, 0, 1]]
        assert_allclose(item.rotation, QUARTER_TURN, atol=1e-9)
        assert_allclose(item.scale, [2, 3, 4])
        item.rotation = (0, 0, 0, 1)
        assert_allclose(item.matrix[:3], [[2, 0, 0, 5], [0, 3, 0, 6], [0, 0, 4, 7]], atol=1e-9)
        item.scale = 1
        assert_allclose(item.matrix[:3], [[1, 0, 0, 5], [0, 1, 0, 6], [0, 0, 1, 7]], atol=1e-9)
        item.matrix = np.diag([1, -2, 1, 1])
        assert_allclose([*item.scale, *item.rotation], [1, -2, 1, 0, 0, 0, 1], atol=1e-9)

    def test_world_matrices_and_bounds_follow_parents_and_keyframes(self):
        square(0).save(self.folder / "square.ply")
        keys = {"translation": {"times": [0, 2], "values": [[0, 0, 0], [0, 0, 8]]}}
        tile = {"name": "tile", "file": "square.ply", "keyframes": keys}
        (self.folder / "s.json").write_text(
            json.dumps({"objects": [{"translation": [5, 0, 0], "scale": 2, "children": [tile]}]})
        )
        scene = tz.Scene(self.folder / "s.json", splats([[-7, 0, 0]]))
        assert_allclose(scene["tile"].world_matrix(1)[:3], [[2, 0, 0, 5], [0, 2, 0, 0], [0, 0, 2, 8]])
        assert_allclose(scene.bounds(1), [[-7, -2, 0], [7, 2, 8]])
        scene["tile"].visible = False
        assert_allclose(scene["tile"].bounds(1), [[3, -2, 8], [7, 2, 8]])
        assert_allclose(scene.bounds(), [[-7, 0, 0]] * 2)
        self.assertIsNone(tz.Scene().bounds())

    def test_floor_north_and_meters_stand_a_scene_upright(self):
        scene = tz.Scene(square(4))
        self.assertEqual((scene.floor, scene.north, scene.meters_per_unit), (None, None, None))
        scene.up, scene.floor, scene.north, scene.meters_per_unit = (0, 0, 1), (0, 0, 3), (0, 1, 0), 2
        scene.save(self.folder / "level.glb", upright=True)
        assert_allclose(tz.Scene(self.folder / "level.glb").bounds(), [[-2, 2, -2], [2, 2, 2]], atol=1e-5)
        scene.floor = None
        self.assertIsNone(scene.floor)


class Levels(InFolder):
    def test_a_level_is_loaded_whole_or_streamed_to_a_budget(self):
        path = self.folder / "ball" / "lod-meta.json"
        ball(4000).save(path)
        self.assertAlmostEqual(len(tz.Scene(path, lod=1)["ball"].model), 2000, delta=100)
        camera = tz.Camera.look_at((0, 0, 3), (0, 0, 0), width=128, height=128)
        exact = tz.Scene(path).render(camera).color.astype(float)
        streamed = tz.Scene(streaming={"budget": 10})
        streamed.add(path)
        for scene in (pickle.loads(pickle.dumps(streamed)), streamed):
            self.assertEqual(scene.streaming, {"budget": 10})
            self.assertGreater(np.abs(scene.render(camera).color - exact).mean(), 1)
            scene.streaming = {"spacing": 0.01}
            self.assertLess(np.abs(scene.render(camera).color - exact).mean(), 0.1)
        for keywords in ({"lod": 1, "streaming": {}}, {"streaming": {"budget": 0}}):
            with self.assertRaisesRegex(ValueError, "streaming"):
                tz.Scene(path, **keywords)


class Styles(InFolder):
    def test_a_tint_colours_children(self):
        scene = tz.Scene()
        scene.add(square(4, colors=[[1, 1, 1]] * 4), parent=scene.add(name="group"))
        scene["group"].tint = (0, 1, 0)
        assert_array_equal(scene.render(CAMERA).color[16, 16], [0, 255, 0, 255])

    def test_styles_draw_as_those_of_a_scene_file(self):
        ball().save(self.folder / "ball.ply")
        style = {
            "translation": [0, 0, 4],
            "tint": [0.5, 1, 1],
            "splat_scale": 0.5,
            "opacity_scale": 0.75,
            "sh_order": 0,
            "filter_variance": 0.25,
            "splat_depth": "center",
            "cutouts": [{"shape": "box", "removes": True, "translation": [1, 0, 0]}],
        }
        (self.folder / "s.json").write_text(json.dumps({"objects": [{"file": "ball.ply", **style}]}))
        stored, scene = tz.Scene(self.folder / "s.json"), tz.Scene(self.folder / "ball.ply")
        for key, value in style.items():
            setattr(scene["ball"], key, value)
            assert_array_equal(getattr(stored.objects[0], key), value)
        for layer in ("color", "depth"):
            assert_array_equal(*(getattr(each.render(CAMERA, layer), layer) for each in (stored, scene)))

    def test_bad_styles_are_refused(self):
        item = hybrid()["splat"]
        for key, value, cause in [
            ("tint", (-1, 0, 0), "tint must be"),
            ("splat_scale", np.nan, "splat_scale must be"),
            ("sh_order", 4, "from 0 to 3"),
            ("cutouts", [{"shape": "box", "scal": np.ones(3)}], "did you mean 'scale'"),
        ]:
            with self.subTest(key), self.assertRaisesRegex(ValueError, cause):
                setattr(item, key, value)

    def test_a_texture_needs_no_alpha(self):
        card = square(4, uvs=[[0, 0], [1, 0], [1, 1], [0, 1]], texture=np.full((2, 2, 3), (255, 0, 0), np.uint8))
        scene = tz.Scene(card)
        scene.add_light("ambient")
        red, green, _, alpha = scene.render(CAMERA).color[16, 16]
        self.assertTrue(red > 200 and green < 70 and alpha == 255)


class Lights(InFolder):
    def test_lights_are_listed_changed_and_removed(self):
        scene = tz.Scene(square(4))
        studio = scene.render(CAMERA).color
        scene.add_light("ambient", color=(1, 0, 0))
        self.assertEqual(scene.lights, (tz.Light("ambient", color=(1, 0, 0)),))
        scene.lights = [scene.lights[0].replace(color=(0, 0, 1))]
        assert_array_equal(scene.render(CAMERA).color[16, 16, :3] > 200, [False, False, True])
        scene.lights = []
        assert_array_equal(scene.render(CAMERA).color, studio)

    def test_every_setting_reaches_the_scene_file(self):
        cone = {"intensity": 2, "direction": [1, 0, 0], "position": [1, 2, 3], "range": 9, "inner_angle": 5}
        shadow = {"size": 256, "center": [0, 1, 0], "radius": 3, "reach": 7}
        keywords = cone | {f"shadow_{key}": value for key, value in shadow.items()} | {"shadow": 0.25, "softness": 8}
        scene = tz.Scene()
        scene.add_light(tz.Light("spot", **keywords))
        scene.save(self.folder / "s.json")
        stored = json.loads((self.folder / "s.json").read_text())["lights"]
        self.assertEqual(stored, [{"type": "spot", **cone, "shadow": shadow | {"strength": 0.25, "softness": 8}}])
        for key, value in keywords.items():
            assert_array_equal(getattr(scene.lights[0], key), value)
        self.assertIsNone(scene.lights[0].replace(shadow=0).shadow_size)

    def test_an_object_carries_a_light(self):
        scene = tz.Scene(square(4))
        lamp = scene.add(translation=(0.75, 0, 3.8))
        lamp.light = tz.Light("point", intensity=0.02)
        self.assertEqual(scene.render(CAMERA).color[16, :, 0].argmax(), 22)
        lamp.light = None
        self.assertIsNone(lamp.light)

    def test_bad_settings_are_refused(self):
        for keywords in [{"shadow_size": 256}, {"shadow": 2}, {"inner_angle": 50}, {"range": 0}, {"file": "a.hdr"}]:
            with self.subTest(keywords), self.assertRaisesRegex(ValueError, next(iter(keywords))):
                tz.Light("spot", **keywords)
