"""Rays, lidar, optical flow and shutters, against values that can be worked out by hand."""

import copy
import json
import shutil
import tempfile
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import terrazzo as tz
from shapes import CAMERA, ball, hybrid, splats

ORIGIN, AHEAD = (0, 0, 0), (0, 0, 1)
SCENE_FILES = Path(__file__).parents[1] / "scene/files"
CORNERS = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
FACING = [[0, 2, 1], [0, 3, 2]]


def wall(z, half=1, **looks):
    return tz.Mesh(CORNERS * half + [0, 0, z], FACING, **looks)


def turn_about_y(degrees):
    return [0, np.sin(np.radians(degrees) / 2), 0, np.cos(np.radians(degrees) / 2)]


def pose(position=ORIGIN, degrees_about_y=0):
    sine, cosine = np.sin(np.radians(degrees_about_y)), np.cos(np.radians(degrees_about_y))
    return np.vstack([np.column_stack([[[cosine, 0, sine], [0, 1, 0], [-sine, 0, cosine]], position]), [0, 0, 0, 1]])


def scene_of(model, **placement):
    scene = tz.Scene()
    scene.add(model, name="it", **placement)
    return scene


def ids_at(scene, xs, y=0):
    return scene.raycast([[x, y, 0] for x in xs], AHEAD).id.tolist()


def lenses():
    placed = pose((0.1, -0.2, 0.3), 5)
    intrinsics = [[30, 0, 21], [0, 32, 15], [0, 0, 1]]
    around = [[20 / np.pi, 0, 20], [0, 30 / np.pi, 15], [0, 0, 1]]
    return [
        tz.Camera(40, 30, intrinsics, placed),
        tz.Camera(40, 30, intrinsics, placed, distortion=[-0.1, 0.02, 0.003, -0.002]),
        tz.Camera(40, 30, intrinsics, placed, projection="fisheye", distortion=[0.05, 0, 0, 0]),
        tz.Camera(40, 30, intrinsics, placed, projection="orthographic"),
        tz.Camera(40, 30, around, placed, projection="equirectangular"),
    ]


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def scene_with(self, *objects):
        (self.folder / "scene.json").write_text(json.dumps({"version": 1, "objects": objects}))
        return tz.Scene(self.folder / "scene.json")


class Cameras(unittest.TestCase):
    def test_a_pinhole(self):
        pixels, depths = CAMERA.project([[1, -2, 4], [0, 0, -1]])
        assert_array_equal(pixels, [[24.5, 0.5], [np.nan, np.nan]])
        assert_array_equal(depths, [4, -1])
        assert_array_equal(CAMERA.unproject([4, 0], [24.5, 0.5]), [[1, -2, 4], [np.nan] * 3])
        assert_allclose(CAMERA.rays()[1][0, 24], np.array([1, -2, 4]) / np.sqrt(21))

    def test_a_fisheye_measures_angles_and_distances(self):
        camera = tz.Camera(99, 99, [[10, 0, 50], [0, 10, 50], [0, 0, 1]], projection="fisheye")
        pixel, depth = camera.project([3, 0, -3])
        assert_allclose([*pixel, depth], [50 + 7.5 * np.pi, 50, np.sqrt(18)])
        self.assertTrue(np.isnan(camera.rays([0.5, 0.5])[1]).all())
        self.assertEqual(hybrid().raycast(*camera.rays()).id[[0, 49], [0, 49]].tolist(), [0, 1])

    def test_every_lens_puts_its_depth_layer_on_the_wall_and_back(self):
        scene = tz.Scene(wall(4, half=3))
        centers = np.stack(np.meshgrid(np.arange(40), np.arange(30)), axis=-1) + 0.5
        for camera in lenses():
            with self.subTest(camera):
                frame = scene.render(camera, ["color", "median_depth"])
                inside = frame.color[..., 3] == 255
                self.assertGreater(inside.sum(), 50)
                points = camera.unproject(frame.median_depth)[inside]
                assert_allclose(points[:, 2], 4, atol=2e-3)
                assert_allclose(camera.project(points)[0], centers[inside], atol=1e-8)
                assert_allclose(scene.raycast(*camera.rays()).point[inside], points, atol=2e-3)


class Rays(InFolder):
    def test_a_mesh_is_hit_from_its_front(self):
        model = wall(0)
        scene = scene_of(model, translation=(0, 0, 4), rotation=turn_about_y(30), scale=(-3, 2, 5))
        hits = scene.raycast([[1, 0, 0], [9, 0, 0]], (0, 0, 7))
        assert_allclose(hits.distance, [4 - np.tan(np.pi / 6), np.inf], rtol=1e-6)
        assert_allclose(hits.normal, [[-0.5, 0, -np.sqrt(0.75)], ORIGIN], atol=1e-6)
        assert_allclose(hits.point, [[1, 0, hits.distance[0]], [np.nan] * 3])
        self.assertEqual(hits.id.tolist(), [1, 0])

    def test_only_a_two_sided_mesh_is_hit_from_behind(self):
        wall(0).save(self.folder / "both.glb")
        both = (self.folder / "both.glb").read_bytes()
        (self.folder / "front.glb").write_bytes(both.replace(b"doubleSided", b"ignoredName"))
        for name, behind in [("both.glb", 1), ("front.glb", 0)]:
            for mirror in (1, -1):
                hits = scene_of(self.folder / name, scale=(mirror, 1, 1)).raycast(
                    [[0, 0, -1], AHEAD], [AHEAD, [0, 0, -1]]
                )
                self.assertEqual(hits.id.tolist(), [1, behind])
                assert_allclose(hits.normal[:, 2], [-1, behind])

    def test_see_through_meshes_add_up(self):
        scene = tz.Scene(wall(1), wall(2), wall(3), wall(4))
        for name in scene:
            scene[name].opacity = 0.25
        # The ray runs along the faces' shared edge. 0.75 ** 3 is the first power under a half.
        self.assertEqual(scene.raycast(ORIGIN, AHEAD).distance, 3)

    def test_a_texture_can_let_rays_through(self):
        texture = np.array([[[9, 9, 9, 255], [9, 9, 9, 0]]], np.uint8)
        scene = tz.Scene(wall(1, uvs=(CORNERS[:, :2] + 1) / 2, texture=texture), wall(2))
        self.assertEqual(ids_at(scene, [-0.5, 0.5]), [1, 2])

    def test_a_gaussian_stops_rays_out_to_half_its_peak(self):
        scene = scene_of(splats([[0, 0, 3]], size=0.2))
        edge = 0.2 * np.sqrt(2 * np.log(2))
        self.assertEqual(ids_at(scene, [0.99 * edge, 1.01 * edge]), [1, 0])
        scene["it"].splat_scale = 7
        self.assertEqual(ids_at(scene, [6.9 * edge, 7.1 * edge]), [1, 0])
        scene["it"].opacity_scale = 0.49
        self.assertEqual(ids_at(scene, [0]), [0])

    def test_an_opacity_scale_brings_back_a_faint_splat(self):
        scene = scene_of(splats([[0, 0, 3]]).replace(opacity_logits=[-7]))
        self.assertEqual(ids_at(scene, [0.2]), [0])
        scene["it"].opacity_scale = 2000
        self.assertEqual(ids_at(scene, [0.2]), [1])

    def test_a_flat_gaussian_is_hit_on_its_plane(self):
        disc = splats([ORIGIN]).replace(log_scales=[[0, 0, -30]], rotations=[turn_about_y(45)])
        scene = scene_of(disc, translation=(0, 0, 3))
        hits = scene.raycast((0.5, 0, 0), AHEAD)
        assert_allclose([hits.distance, *hits.normal], [2.5, -np.sqrt(0.5), 0, -np.sqrt(0.5)], atol=1e-5)
        scene["it"].splat_depth = "center"
        assert_allclose(scene.raycast((0.5, 0, 0), AHEAD).distance, 3)

    def test_splats_add_up_in_order_across_objects(self):
        depths = np.random.default_rng(1).permutation(200) + 1.0
        faint = np.full(100, np.log(0.02 / 0.98))
        halves = [splats([[0, 0, z] for z in part]).replace(opacity_logits=faint) for part in np.split(depths, 2)]
        hits = tz.Scene(*halves).raycast(ORIGIN, AHEAD)
        median = np.ceil(np.log(0.5) / np.log(0.98))
        assert_allclose(hits.distance, median, rtol=1e-6)
        self.assertEqual(hits.id, 1 if median in depths[:100] else 2)

    def test_a_splat_counts_by_its_share_in_front_of_a_mesh(self):
        for z, expected in [(2.98, 1), (3.02, 2)]:
            self.assertEqual(ids_at(tz.Scene(splats([[0, 0, z]]), wall(3)), [0]), [expected])

    def test_a_triangle_splat_has_its_window(self):
        # The inradius is 1, so with a sigma of 1 the window is the distance to the nearest edge.
        triangle = tz.TriangleSplats([[[0, 0, 2], [4, 0, 2], [0, 3, 2]]], [1], [9], np.zeros((1, 1, 3)))
        hits = tz.Scene(triangle).raycast([[1, 0.49, 0], [1, 0.51, 0]], AHEAD)
        assert_allclose(hits.distance, [np.inf, 2])
        assert_allclose(hits.normal[1], [0, 0, -1])

    def test_points_close_the_gaps_between_them(self):
        grid = np.stack(np.meshgrid(np.arange(9), np.arange(9), [5]), axis=-1).reshape(-1, 3)
        hits = tz.Scene(tz.PointCloud(grid)).raycast([[4, 4, 0], [4.5, 4.5, 0], [10, 4, 0]], AHEAD)
        assert_allclose(hits.distance, [5, 5, np.inf])

    def test_anchors_agree_with_their_picture(self):
        scene = tz.Scene(SCENE_FILES.parents[1] / "io/files/version-1.anchors.safetensors")
        camera = scene.orbit(1, width=96, height=96)[0]
        drawn, cast = scene.render(camera, "id").id > 0, scene.raycast(*camera.rays()).id > 0
        self.assertGreater((drawn & cast).sum() / (drawn | cast).sum(), 0.7)

    def test_cutouts_and_hidden_objects(self):
        scene = scene_of(splats([[0, 0, 3], [2, 0, 3]]))
        scene["it"].cutouts = [{"shape": "box", "translation": [2, 0, 3], "removes": True}]
        self.assertEqual(ids_at(scene, [0, 2]), [1, 0])
        scene["it"].visible = False
        self.assertEqual(ids_at(scene, [0, 2]), [0, 0])

    def test_a_subset_hides_what_it_hides_in_a_picture(self):
        for name in ["five-points.ply", "subset-version-1.safetensors"]:
            shutil.copy(SCENE_FILES / name, self.folder)
        scene = self.scene_with({"file": "five-points.ply", "subset": "subset-version-1.safetensors"})
        points = tz.PointCloud.load(self.folder / "five-points.ply").positions
        above = np.array([0.1, 0.2, 1])
        cameras = [tz.Camera.look_at(point + above, point, width=33, height=33) for point in points]
        drawn = scene.render(cameras, "id").id[:, 16, 16]
        self.assertEqual(drawn.tolist(), [0, 1, 1, 0, 1])
        assert_allclose(scene.raycast(points - np.array([0.5, 0, 0]), (1, 0, 0)).distance, [1.5, 0.5, 0.5, 1.5, 0.5])

    def test_splats_lie_on_their_surface(self):
        splats([[0, 0, 3.1]]).save(self.folder / "splat.ply")
        wall(3).save(self.folder / "wall.ply")
        scene = self.scene_with({"file": "splat.ply", "surface": {"file": "wall.ply", "band": 0.5}})
        assert_allclose(scene.raycast((0.1, 0, 0), AHEAD).distance, 3, rtol=1e-6)

    def test_a_deformed_model_is_hit_where_it_is(self):
        scene = scene_of(splats([[0, 0, 3]]))
        scene["it"].deform(tz.Binding(scene["it"].model, wall(3)), CORNERS + np.array([1, 0, 5]))
        assert_allclose(scene.raycast([ORIGIN, (1, 0, 0)], AHEAD).distance, [np.inf, 5], rtol=1e-5)

    def test_instances_far_from_the_origin(self):
        scene, model = tz.Scene(), wall(0, half=0.01)
        places = np.array([[1e8 + 0.1 * index, 0, 1] for index in range(20)])
        for place in places:
            scene.add(model, translation=place)
        hits = scene.raycast(places - AHEAD, AHEAD)
        assert_array_equal(hits.id, np.arange(1, 21))
        assert_allclose(hits.distance, 1)

    def test_agrees_with_the_layers(self):
        scene = scene_of(ball(3000), translation=(0, 0, 4), rotation=turn_about_y(20), scale=(1, 0.8, 1.2))
        scene.add(wall(0, half=1.5), translation=(0, 0, 4), rotation=turn_about_y(40))
        camera = CAMERA.resized(200, 200)
        frame = scene.render(camera, ["id", "median_depth", "normal"])
        hits = scene.raycast(*camera.rays())
        self.assertGreater(np.mean(hits.id == frame.id), 0.99)
        both = (hits.id == frame.id) & (hits.id > 0)
        self.assertLess(np.quantile(abs(hits.point[..., 2] - frame.median_depth)[both], 0.9), 0.02)
        self.assertGreater(np.quantile((hits.normal * frame.normal).sum(axis=-1)[both], 0.05), 0.99)

    def test_no_rays_and_no_objects(self):
        self.assertEqual(hybrid().raycast(ORIGIN, np.zeros((0, 3))).normal.shape, (0, 3))
        self.assertEqual(tz.Scene().raycast(ORIGIN, AHEAD).distance, np.inf)

    def test_faults_are_named(self):
        scene = hybrid()
        for call, message in [
            (lambda: scene.raycast(ORIGIN, [AHEAD, ORIGIN]), "direction of ray 1 is zero"),
            (lambda: scene.raycast((np.inf, 0, 0), AHEAD), "origin of ray 0 is infinite"),
            (lambda: scene.raycast((0, 0), AHEAD), r"origins must have shape \(..., 3\), not \(2,\)"),
            (lambda: scene.raycast([ORIGIN] * 2, [AHEAD] * 3), "origins and directions do not fit"),
            (lambda: scene.raycast(ORIGIN, AHEAD, min_range=2, max_range=1), "minimum range must be"),
            (lambda: scene.lidar(np.diag([2, 2, 2, 1]), AHEAD), "must be a rotation and a translation"),
            (lambda: tz.spinning_pattern([91]), "elevation must be"),
            (lambda: tz.spinning_pattern([0], 0), "columns"),
            (lambda: CAMERA.unproject(np.ones((3, 4))), "depth and the camera's pixels do not fit"),
            (lambda: scene.render_exposure(CAMERA, exposure=2), "from 0 to 1"),
            (lambda: scene.render_exposure(CAMERA, samples=0), "samples"),
            (lambda: scene.render_exposure(CAMERA, end_camera=CAMERA.resized(5, 5)), "only in their poses"),
        ]:
            with self.subTest(message), self.assertRaisesRegex((ValueError, tz.Error), message):
                call()


class Lidar(unittest.TestCase):
    def test_a_spinning_pattern(self):
        pattern = tz.spinning_pattern([30, 0], 4)
        assert_allclose(pattern[:, 1], [[0, np.sqrt(0.75), 0.5], [0, 1, 0]], atol=1e-15)

    def test_points_are_in_the_sensors_frame_and_within_its_range(self):
        scene = tz.Scene(wall(1.5, half=99), wall(4, half=99))
        facing_z = pose((7, 0, 1), -90)
        hits = scene.lidar(facing_z, tz.spinning_pattern([0], 12), min_range=1.2, max_range=5)
        side = 3 * np.tan(np.pi / 6)
        assert_allclose(hits.point[hits.id > 0], [[3, 0, 0], [3, side, 0], [3, -side, 0]], atol=1e-5)
        assert_allclose(hits.normal[0, 1], [-1, 0, 0], atol=1e-6)


class Flow(InFolder):
    def test_parallax_and_occlusion(self):
        scene = tz.Scene(wall(2, half=0.28), wall(8, half=9))
        result = scene.optical_flow(CAMERA, end_camera=CAMERA.moved(pose((0.25, 0, 0))))
        columns = np.arange(33)
        assert_allclose(result.flow[16, :, 0], np.where(abs(columns - 16) <= 4, -4, -1), atol=1e-4)
        assert_allclose(result.flow[..., 1], 0, atol=1e-4)
        self.assertTrue(result.valid.all())
        self.assertEqual(columns[~result.visible[16]].tolist(), [0, 9, 10, 11])

    def test_an_object_turns_between_two_states(self):
        before = scene_of(wall(0), translation=(0, 0, 4))
        after = copy.copy(before)
        after["it"].rotation = turn_about_y(30)
        result = before.optical_flow(CAMERA, end_scene=after)
        assert_allclose(result.flow[16, 20], [32 * 0.5 * np.sqrt(0.75) / 3.75 - 4, 0], atol=1e-4)
        self.assertEqual((result.visible[16, 20], result.valid[0, 0]), (True, False))
        after["it"].visible = False
        self.assertFalse(before.optical_flow(CAMERA, end_scene=after).valid.any())

    def test_hiding_one_of_two_namesakes_moves_nothing(self):
        before = scene_of(splats([[0, 0, 4]]))
        other = before.add(before["it"], name="other", translation=(1, 0, 0))
        other.id = before["it"].id
        after = copy.copy(before)
        after["it"].visible = False
        result = before.optical_flow(CAMERA, end_scene=after)
        self.assertEqual((result.valid[16, 16], result.valid[16, 24]), (False, True))
        assert_allclose(result.flow, 0, atol=1e-4)

    def test_the_child_of_a_turning_parent_goes_along_an_arc(self):
        before = tz.Scene()
        before.add(name="hinge", rotation=turn_about_y(-60))
        before.add(wall(0), parent="hinge", translation=(0, 0, 4))
        after = copy.copy(before)
        after["hinge"].rotation = turn_about_y(60)
        frame = before.render_exposure(CAMERA, "median_depth", end_scene=after, samples=1)
        self.assertAlmostEqual(frame.median_depth[16, 16], 4, places=3)  # the chord's middle is at 2

    def test_keyframes_between_two_times(self):
        splats([[0, 0, 4]]).save(self.folder / "splat.ply")
        keys = {"translation": {"times": [0, 2], "values": [[0, 0, 0], [0, 1, 0]]}}
        result = self.scene_with({"file": "splat.ply", "keyframes": keys}).optical_flow(CAMERA, end_time=1)
        assert_allclose(result.flow[16, 16], [0, 4], atol=1e-4)
        self.assertTrue(result.visible[16, 16])

    def test_deformation(self):
        for model in [splats([[0.5, 0, 4]]), wall(4)]:
            before, after = scene_of(model), scene_of(model)
            after["it"].deform(tz.Binding(model, wall(4)), CORNERS * [2, 1, 1] + [0, 0, 4])
            assert_allclose(before.optical_flow(CAMERA, end_scene=after).flow[16, 20], [4, 0], atol=1e-3)

    def test_a_panorama_flows_across_its_seam(self):
        camera = tz.Camera(36, 18, [[18 / np.pi, 0, 18], [0, 18 / np.pi, 9], [0, 0, 1]], projection="equirectangular")
        result = tz.Scene(ball(3000)).optical_flow(camera, end_camera=camera.moved(pose(ORIGIN, 20)))
        self.assertTrue(result.valid[9].all())
        assert_allclose(result.flow[9, :, 0], -2, atol=1e-4)


class Exposure(InFolder):
    # The right edge of a white bar goes from x = 16 to x = 24 of the picture.
    BAR = tz.Mesh(CORNERS * [2, 9, 1] + [-2.0625, 0, 4], FACING, colors=np.ones((4, 3)))

    def motions(self):
        self.BAR.save(self.folder / "bar.ply")
        keys = {"translation": {"times": [1, 3], "values": [[0, 0, 0], [1, 0, 0]]}}
        still = scene_of(self.BAR)
        carried = scene_of(self.BAR)
        carried["it"].deform(tz.Binding(self.BAR, self.BAR), self.BAR.positions + np.array([1, 0, 0]))
        return [
            (still, {"end_camera": CAMERA.moved(pose((-1, 0, 0)))}),
            (still, {"end_scene": scene_of(self.BAR, translation=(1, 0, 0))}),
            (still, {"end_scene": carried}),
            (self.scene_with({"file": "bar.ply", "keyframes": keys}), {"time": 1, "end_time": 3}),
        ]

    def test_blur_is_a_ramp_in_linear_light(self):
        for scene, motion in self.motions():
            with self.subTest(motion):
                frame = scene.render_exposure(CAMERA, ["float_color", "color", "id"], **motion)
                ramp = np.clip((24 - (np.arange(8, 33) + 0.5)) / 8, 0, 1)
                assert_allclose(frame.float_color[16, 8:, 3], ramp, atol=0.02)
                assert_allclose(((frame.float_color[16, 8:, 0] + 0.055) / 1.055) ** 2.4, ramp, atol=0.04)
                assert_allclose(scene.render_exposure(CAMERA, **motion).color, frame.color, atol=1)
                self.assertEqual(frame.id[16, 19:21].tolist(), [1, 0])

    def test_a_rolling_shutter_leans_an_edge(self):
        for scene, motion in self.motions():
            with self.subTest(motion):
                frame = scene.render_exposure(CAMERA, ["color", "id"], exposure=0, readout=1, samples=33, **motion)
                edges = 16 + 8 * (np.arange(33) + 0.5) / 33
                assert_allclose(8 + frame.color[:, 8:, 3].sum(axis=1) / 255, edges, atol=0.15)
                assert_allclose(8 + frame.id[:, 8:].sum(axis=1), edges, atol=0.7)

    def test_a_turn_follows_its_arc(self):
        model = splats([[0, 0, 4]])
        start, end = (scene_of(model, rotation=turn_about_y(degrees)) for degrees in (-60, 60))
        frame = start.render_exposure(CAMERA, "median_depth", end_scene=end, samples=1)
        assert_allclose(frame.median_depth[16, 16], 4, rtol=1e-5)

    def test_splats_are_deformed_half_way(self):
        model = splats([[0, 0, 4]])
        start, end = scene_of(model), scene_of(model)
        end["it"].deform(tz.Binding(model, wall(4)), CORNERS + np.array([0, 0, 6]))
        frame = start.render_exposure(CAMERA, "median_depth", end_scene=end, samples=1)
        assert_allclose(frame.median_depth[16, 16], 5, rtol=1e-4)

    def test_nothing_that_stands_still_changes(self):
        scene = hybrid()
        for shutter in [{"exposure": 0}, {"exposure": 0.3, "readout": 0.9, "samples": 7}]:
            assert_array_equal(scene.render_exposure(CAMERA, **shutter).color, scene.render(CAMERA).color)
