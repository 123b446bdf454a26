"""terrazzo.mujoco, against MuJoCo's own rays and physics."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from types import SimpleNamespace

import mujoco
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import terrazzo as tz
from shapes import ball, splats
from terrazzo.mujoco import Mirror, Scan, add_convex_parts, add_height_field

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("TERRAZZO_DATA", "no data")).resolve()
GARDEN = DATA / "splats/garden.sog"
PANDA = ROOT / "build/robosuite/robosuite/models/assets/robots/panda/robot.xml"

ABOVE = '<camera name="above" pos="0 0 4" fovy="40"/>'
ASSETS = """<hfield name="hills" nrow="3" ncol="4" size=".4 .3 .3 .1" elevation="0 0 1 2 0 3 1 0 1 0 0 0"/>
    <mesh name="spike" vertex="-.4 -.3 -.1 .4 -.3 -.1 .3 .3 -.1 -.3 .3 -.1 .1 0 .3"/>"""
GEOMS = [
    'type="plane" size=".4 .3 .1"',
    'type="hfield" hfield="hills"',
    'type="sphere" size=".35"',
    'type="capsule" size=".2 .2"',
    'type="ellipsoid" size=".4 .3 .2"',
    'type="cylinder" size=".3 .2"',
    'type="box" size=".3 .25 .2"',
    'type="mesh" mesh="spike"',
]


def spec_of(world, assets=""):
    return mujoco.MjSpec.from_string(f"<mujoco><asset>{assets}</asset><worldbody>{world}</worldbody></mujoco>")


def started(spec):
    model = spec.compile()
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    return model, data


def cast(model, data, camera, size, groups=None, points=None):
    """The body, plus 1, and the depth that MuJoCo's rays find, at `points` of the picture or at each pixel's centre."""
    (width, height), index = size, model.camera(camera).id
    if points is None:
        points = np.dstack(np.meshgrid(np.arange(width), np.arange(height))) + 0.5
    x, y = points[..., 0] - width / 2, height / 2 - points[..., 1]
    focal = height / 2 / np.tan(np.radians(model.cam_fovy[index]) / 2)
    rays = np.dstack([x / focal, y / focal, -np.ones_like(x)]).reshape(-1, 3) @ data.cam_xmat[index].reshape(3, 3).T
    mask = None if groups is None else np.isin(np.arange(6), groups).astype(np.uint8)
    geoms, depths = np.zeros((len(rays), 1), np.int32), np.zeros(len(rays))
    for number, ray in enumerate(rays):
        depths[number] = mujoco.mj_ray(model, data, data.cam_xpos[index], ray, mask, True, -1, geoms[number])
    ids = np.where(geoms >= 0, model.geom_bodyid[geoms] + 1, 0)
    return ids.reshape(x.shape), depths.reshape(x.shape)


def settle(model, data, seconds):
    """Runs, and returns how far any body moved in the last fifth of a second."""
    mujoco.mj_step(model, data, nstep=round(seconds / model.opt.timestep))
    before = data.xpos.copy()
    mujoco.mj_step(model, data, nstep=100)
    return np.abs(data.xpos - before).max()


def slab(x, y, z, step=0.025):
    """Points that cover a rectangle at one height."""
    return np.stack(np.meshgrid(np.arange(*x, step), np.arange(*y, step), [z]), axis=-1).reshape(-1, 3)


# Z is up. A floor, a step 0.3 high over positive x and y, and a ceiling.
ROOM = np.vstack([slab((-1, 1), (-1, 1), 0), slab((0.2, 0.8), (0.4, 0.8), 0.3), slab((-1, 1), (-1, 1), 2, 0.05)])


def room():
    model = splats(ROOM)
    return model.replace(log_scales=np.log([[0.03, 0.03, 0.001]] * len(ROOM)))


class Geoms(unittest.TestCase):
    def test_every_type_is_where_rays_find_it(self):
        for geom in GEOMS:
            with self.subTest(geom):
                body = f'<body pos=".1 0 0" euler="-40 10 0"><geom {geom} pos="0 .1 0" euler="0 20 30"/></body>'
                model, data = started(spec_of(f'<camera name="c" pos="0 0 4" fovy="18"/>{body}', ASSETS))
                frame = Mirror(model).render(data, "c", ["id", "median_depth"], size=(120, 100))
                ids, depths = cast(model, data, "c", (120, 100))
                agrees = (frame.id == ids) & (np.abs(frame.median_depth - depths) < 0.005)
                self.assertGreater((ids == 2).sum(), 1000)
                self.assertGreater(agrees[(ids > 0) | (frame.id > 0)].mean(), 0.97)

    def test_an_endless_plane_reaches_the_horizon(self):
        model, data = started(spec_of('<camera name="c" pos="0 0 1" zaxis="0 -1 0"/><geom type="plane" size="0 0 1"/>'))
        ids = Mirror(model).render(data, "c", "id", size=(20, 20)).id
        assert_array_equal(ids[:, 10], [0] * 10 + [1] * 10)

    def test_groups_are_the_viewers_less_hulls(self):
        look = 'contype="0" conaffinity="0" group="1"'
        model, _ = started(
            spec_of(f"""<geom name="floor" type="plane" size="1 1 1"/><geom name="prop" size="2" {look}/>
                <body name="arm"><geom name="hull" size=".2"/><geom name="look" size=".18" {look}/>
                  <geom name="hull 2" size=".1"/><body name="pad"><geom name="hull 3" size=".1"/></body></body>
                <body name="ball"><geom name="skin" size=".2"/><geom name="dot" size=".02" {look}/>
                  <geom name="hidden" size=".3" group="3"/><geom name="clear" size=".3" rgba="1 1 1 0"/></body>""")
        )

        def shown(**options):
            return {geom.name for body in Mirror(model, **options).bodies for geom in body.children}

        self.assertEqual(shown(), {"world/floor", "world/prop", "arm/look", "ball/skin", "ball/dot"})
        hulls = {"arm/hull", "arm/hull 2", "pad/hull 3"}
        self.assertEqual(shown(groups=[0, 3]), {"world/floor", "ball/skin", "ball/hidden", *hulls})

    def test_a_geoms_colour_overrides_its_materials(self):
        geoms = '<geom size=".4" pos="-.6 0 0" material="m"/><geom size=".4" pos=".6 0 0" material="m" rgba="0 0 1 1"/>'
        model, data = started(spec_of(ABOVE + geoms, '<material name="m" rgba="0 1 0 1"/>'))
        color = Mirror(model).render(data, "above", size=(20, 20)).color
        assert_array_equal(color[10, [5, 14], :3].argmax(axis=1), [1, 2])

    def textured(self, geom, kind, texels, material="", camera=ABOVE):
        """The strongest channel in each quarter of a geom that fills the middle of the picture."""
        uv_mesh = """<mesh name="sheet" vertex="-1 -1 0 1 -1 0 1 1 0 -1 1 0 0 0 -3"
            face="0 1 2 0 2 3 1 0 4 2 1 4 3 2 4 0 3 4" texcoord="1 0 0 0 0 1 1 1 0 0"/>"""
        spec = spec_of(f'{camera}<geom {geom} material="m"/>', f'{uv_mesh}<material name="m" texture="t" {material}/>')
        picture = np.kron(255 * np.eye(3)[texels], np.ones((8, 8, 1))).astype(np.uint8)
        spec.add_texture(name="t", type=kind, height=len(picture), width=16, nchannel=3).data = picture.tobytes()
        model, data = started(spec)
        return Mirror(model).render(data, 0, size=(40, 40)).color[14:26:11, 14:26:11, :3].argmax(axis=-1)

    # The expected pictures of textures are what MuJoCo's OpenGL renderer shows.
    def test_a_flat_texture_is_laid_as_mujoco_lays_it(self):
        flat, texels = mujoco.mjtTexture.mjTEXTURE_2D, np.array([[0, 1], [2, 2]])
        assert_array_equal(self.textured('type="plane" size="1 1 1"', flat, texels), texels)
        assert_array_equal(self.textured('type="box" size="1 1 .1"', flat, texels), texels)
        assert_array_equal(self.textured('type="mesh" mesh="sheet"', flat, texels), texels[::-1, ::-1])
        assert_array_equal(self.textured('type="plane" size="0 0 1"', flat, texels), texels)
        repeated = self.textured('type="plane" size="1 1 1"', flat, texels, 'texrepeat="2 1"')
        assert_array_equal(repeated, texels[:, ::-1])

    def test_a_cube_texture_has_a_picture_for_each_side(self):
        cube, texels = mujoco.mjtTexture.mjTEXTURE_CUBE, np.zeros((12, 2), int)
        texels[8:10], texels[0:2] = [[0, 1], [2, 2]], 1
        for geom in ['type="box" size="1 1 1"', 'size="1"']:
            assert_array_equal(self.textured(geom, cube, texels), [[0, 1], [2, 2]])
            assert_array_equal(self.textured(geom, cube, texels, camera='<camera pos="4 0 0" zaxis="1 0 0"/>'), 1)


class Scenes(unittest.TestCase):
    def setUp(self):
        self.model, self.data = started(spec_of('<body><geom size="1"/></body><body name="unseen"/>'))
        self.mirror = Mirror(self.model)

    def test_an_added_object_takes_no_id_of_a_body(self):
        self.assertGreater(self.mirror.scene.add(splats([[0, 0, 0]])).id, self.mirror.id("unseen"))

    def test_a_mirror_pickles(self):
        camera = tz.Camera.look_at((0, -4, 0), (0, 0, 0), up=(0, 0, 1), width=9, height=9)
        twin = pickle.loads(pickle.dumps(self.mirror))
        self.assertEqual(twin.render(self.data, camera, "id").id[4, 4], 2)


class Deformables(unittest.TestCase):
    def test_a_flex_and_a_skin_follow_their_bodies(self):
        cloth = """<flexcomp name="cloth" type="grid" count="2 2 1" spacing=".6 .6 .6" dim="2" pos="-1 0 0" radius=".01"
            rgba="1 0 0 1"><edge equality="true"/></flexcomp>"""
        skin = """<skin vertex=".7 -.3 0 1.3 -.3 0 1.3 .3 0 .7 .3 0" face="0 1 2 0 2 3" rgba="0 0 1 1">
            <bone body="bone" bindpos="0 0 0" bindquat="1 0 0 0" vertid="0 1 2 3" vertweight="1 1 1 1"/></skin>"""
        model, data = started(spec_of(f'{ABOVE}{cloth}<body name="bone" mocap="true"/>', skin))
        mirror = Mirror(model)
        data.qpos[1::3], data.mocap_pos[0, 1] = 0.8, -0.8
        mujoco.mj_forward(model, data)
        frame = mirror.render(data, "above", ["color", "id"], size=(41, 41))
        assert_array_equal(frame.id[[9, 31, 20, 20], [6, 34, 6, 34]], [model.nbody + 1, model.nbody + 2, 0, 0])
        assert_array_equal(frame.color[[9, 31], [6, 34], :3].argmax(axis=1), [0, 2])
        with self.assertRaisesRegex(ValueError, "one state at a time"):
            mirror.render([data], "above")


class Cameras(unittest.TestCase):
    def spot(self, lens, size=None):
        """Where a small ball at (0.5, 0.3, -2) from the camera is in the picture, and the picture's shape."""
        model, data = started(spec_of(f'<camera {lens}/><geom size=".05" pos=".5 .3 -2"/>'))
        alpha = Mirror(model).render(data, 0, size=size).color[..., 3]
        return np.average(np.argwhere(alpha)[:, ::-1] + 0.5, axis=0, weights=alpha[alpha > 0]), alpha.shape

    def test_intrinsics(self):
        # MuJoCo's manual has principalpixel = ((W - 1) / 2 - cx, (H - 1) / 2 - cy), with OpenCV's cx and cy.
        lens = 'resolution="200 100" sensorsize=".02 .01" focalpixel="150 120" principalpixel="10 -5"'
        expected = np.array([90 + 150 * 0.25, 55 - 120 * 0.15])
        for size, factor, shape in [(None, 1, (100, 200)), ((400, 200), 2, (200, 400))]:
            spot, drawn = self.spot(lens, size)
            assert_allclose(spot, factor * expected, atol=0.2)
            self.assertEqual(drawn, shape)

    def test_other_projections(self):
        assert_allclose(self.spot('projection="orthographic" fovy="2"', (300, 200))[0], [200, 70], atol=0.2)
        across = np.array([0.25, -0.15])
        radius = np.linalg.norm(across)
        bent = self.spot('fovy="90" distortion="0.5"', (400, 400))[0]
        assert_allclose(bent, 200 + 200 * across * (1 + 0.5 * radius**2), atol=0.2)
        fisheye = self.spot('fovy="90" projection="fisheye"', (400, 400))[0]
        assert_allclose(fisheye, 200 + 200 * across / radius * np.arctan(radius), atol=0.2)


class Batches(unittest.TestCase):
    def setUp(self):
        arm = """<body name="arm"><joint/><geom type="box" size=".5 .1 .1" pos=".5 0 0"/>
            <camera name="riding" pos=".5 0 2"/><body name="tip" pos="1 0 0"><geom size=".2"/></body></body>"""
        self.model = spec_of(ABOVE + arm + '<geom size=".2" pos=".5 .5 0"/>').compile()
        self.mirror = Mirror(self.model)
        self.states = [mujoco.MjData(self.model) for _ in range(3)]
        for angle, data in enumerate(self.states):
            data.qpos = angle
            mujoco.mj_forward(self.model, data)

    def ids(self, state, cameras, **options):
        return self.mirror.render(state, cameras, "id", size=(48, 32), **options).id

    def test_a_list_and_arrays_give_each_states_picture(self):
        cameras = ["above", "riding", tz.Camera.look_at((0, -3, 1), (0, 0, 0), up=(0, 0, 1))]
        each = np.array([[self.ids(data, camera) for camera in cameras] for data in self.states])
        rays = np.array([cast(self.model, data, "riding", (48, 32))[0] for data in self.states])
        self.assertGreater((each[:, 1] == rays).mean(), 0.99)
        assert_array_equal(self.ids(self.states, cameras), each)
        assert_array_equal(self.ids(self.states[1], cameras), each[1])

        # MJX has floats, and 3x3 rotations.
        def stacked(name, *shape):
            return np.float32([getattr(data, name).reshape(-1, *shape) for data in self.states])

        arrays = SimpleNamespace(
            xpos=stacked("xpos", 3),
            xmat=stacked("xmat", 3, 3),
            cam_xpos=stacked("cam_xpos", 3),
            cam_xmat=stacked("cam_xmat", 3, 3),
        )
        assert_array_equal(self.ids(arrays, "riding"), each[:, 1])

    def test_options_are_by_body(self):
        ids = self.ids(self.states[:2], "above", visible=[[True, True, False], [True, False, True]])
        self.assertEqual([set(np.unique(world)) for world in ids], [{0, 1, 2}, {0, 1, self.mirror.id("tip")}])

    def test_faults_are_named(self):
        data, other = self.states[0], started(spec_of(ABOVE))[1]
        for error, words, call in [
            (ValueError, "call mj_forward", lambda: self.ids(mujoco.MjData(self.model), "above")),
            (ValueError, r"needs \(3, 3\)", lambda: self.ids(other, "above")),
            (ValueError, "is empty", lambda: self.ids([], "above")),
            (ValueError, "needs a batch", lambda: self.ids(data, "above", tints=np.ones((1, 3, 3)))),
            (KeyError, "riding", lambda: self.ids(data, "wrist")),
            (ValueError, "size must be", lambda: self.mirror.render(data, "above", size=(0, 4))),
            (ValueError, "not a batch", lambda: self.mirror.update(self.states)),
            (ValueError, "groups must", lambda: Mirror(self.model, groups=[6])),
            (TypeError, "must map bodies", lambda: Mirror(self.model, {"world": "room.sog"})),
            (TypeError, "must be a mujoco.MjModel", lambda: Mirror(data)),
        ]:
            with self.subTest(words), self.assertRaisesRegex(error, words):
                call()


class Scans(unittest.TestCase):
    def test_a_scene_file_says_how_it_stands(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        ball().save(folder / "ball.ply")
        keys = {"up": [1, 0, 0], "north": [0, 0, 1], "floor": [-1, 0, 0], "meters_per_unit": 0.25}
        objects = [{"file": "ball.ply"}, {"file": "ball.ply", "translation": [0, 0, 3]}]
        (folder / "scene.json").write_text(json.dumps({"objects": objects, **keys}))
        scan = Scan(folder / "scene.json")
        assert_allclose(scan.matrix @ [1, 0, 2, 1], [0, 0.5, 0.5, 1], atol=1e-12)
        moved = Scan(folder / "scene.json", meters_per_unit=1, turn=90, pos=(0, 0, 5))
        assert_allclose(moved.matrix @ [1, 0, 2, 1], [-2, 0, 7, 1], atol=1e-12)

        # It takes the place of its body's geom, goes where the body goes, and all of it has the body's id.
        bodies = '<body name="toy"><freejoint/><geom size="2"/></body><body pos="-1 0 0"><geom size=".1"/></body>'
        model, data = started(spec_of(ABOVE + bodies))
        data.qpos[:2] = 1, -0.75
        mujoco.mj_forward(model, data)
        ids = Mirror(model, {"toy": scan}).render(data, "above", "id", size=(41, 41)).id
        assert_array_equal([ids[20, 35], ids[31, 35], ids[20, 20], ids[20, 6]], [2, 2, 0, 3])

    def test_the_world_loses_only_its_ground(self):
        model, data = started(spec_of(ABOVE + '<geom type="plane" size="9 9 1"/><geom size=".1" pos="1 0 0"/>'))
        scan = Scan(ball(), up=(0, 0, 1), meters_per_unit=0.2)
        ids = Mirror(model, {"world": scan}).render(data, "above", "id", size=(41, 41)).id
        assert_array_equal(ids[20, [5, 20, 34]], [0, 1, 1])

    def test_a_tilted_scan_is_levelled_by_its_ground(self):
        tilt = np.zeros(9)
        mujoco.mju_quat2Mat(tilt, np.array([0.85, 0.52, 0.05, 0.05]) / np.linalg.norm([0.85, 0.52, 0.05, 0.05]))
        tilt = tilt.reshape(3, 3)  # it turns +Z to 27 degrees from -Y, which is up in most captures
        model = splats(ROOM @ tilt.T + [3, 4, 5])
        for scan in [Scan(model), Scan(model, up=tilt[:, 2]), Scan(model, up=(0, -1, 0), level=True)]:
            assert_allclose(model.positions @ scan.matrix[2, :3] + scan.matrix[2, 3], ROOM[:, 2], atol=0.01)
        assert_allclose(Scan(model, up=(0, -1, 0)).matrix[2, :3], [0, -1, 0], atol=1e-12)

    def test_an_object_stands_on_its_thin_leg(self):
        leg = np.linspace([0, 0, -2], [0, 0, -1], 20)
        scan = Scan(splats(np.vstack([ball().positions, leg])), up=(0, 0, 1))
        self.assertAlmostEqual(scan.matrix[2, 3], 2, delta=0.1)


class Colliders(unittest.TestCase):
    def test_boxes_rest_on_a_height_field(self):
        places = [(0.5, 0.6), (0.5, -0.6), (-0.5, 0.6), (1.2, 0)]
        box = '<body pos="{} {} .5"><freejoint/><geom type="box" size=".05 .05 .05"/></body>'
        spec = spec_of("".join(box.format(*place) for place in places))
        add_height_field(spec, Scan(room(), up=(0, 0, 1), floor=(0, 0, 0)), size=(1.2, 1), center=(0.2, 0), cell=0.05)
        model, data = started(spec)
        self.assertLess(settle(model, data, 1), 0.001)
        assert_allclose(data.xpos[1:], np.column_stack([places, [0.35, 0.05, 0.05, 0.05]]), atol=0.01)

    def test_convex_parts_keep_a_hollow(self):
        # An L on its back: a box must land on the low arm, where one hull would have a slope.
        scene = tz.Scene()
        corners = np.array(np.meshgrid([0, 1], [0, 1], [0, 1], indexing="ij")).reshape(3, -1).T
        faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
        cube = tz.Mesh(corners, np.array(faces)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))
        scene.add(cube, scale=(1, 0.4, 0.2))
        scene.add(cube, scale=(0.2, 0.4, 0.8))
        path = Path(self.enterContext(tempfile.TemporaryDirectory())) / "l.ply"
        scene.save(path)
        spec = spec_of("""<geom type="plane" size="2 2 1"/><body name="l" pos="0 0 .05"><freejoint/></body>
            <body pos=".6 .2 .6"><freejoint/><geom type="box" size=".05 .05 .05"/></body>""")
        parts = add_convex_parts(spec, Scan(path, up=(0, 0, 1), floor=(0, 0, 0)), body="l")
        model, data = started(spec)
        self.assertGreater(len(parts), 1)
        self.assertLess(settle(model, data, 1), 0.002)
        assert_allclose(data.xpos[1:], [[0, 0, 0], [0.6, 0.2, 0.25]], atol=0.03)

    def test_faults_are_named(self):
        scan = Scan(ball(), up=(0, 0, 1))
        for error, words, options in [
            (tz.Error, "no surface", {"center": (50, 0)}),
            (ValueError, "at most 1024 cells", {"cell": 1e-6}),
            (ValueError, "more than 0", {"cell": 0}),
            (ValueError, "two finite numbers", {"size": 2}),
            (KeyError, "no body named 'table'", {"body": "table"}),
        ]:
            with self.subTest(words), self.assertRaisesRegex(error, words):
                add_height_field(spec_of(""), scan, **options)


def run(*arguments, folder=None):
    environment = os.environ | {"PYTHONPATH": str(Path(tz.__file__).parents[1])}
    subprocess.run(
        [sys.executable, "-B", *arguments], cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL
    )


class Programs(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_terrazzo_does_not_import_mujoco(self):
        run("-c", "import sys, terrazzo; assert 'mujoco' not in sys.modules")

    def test_the_rover_is_seen_on_its_scan(self):
        room().save(self.folder / "room.ply")
        options = ["--up", "0", "0", "1", "--meters-per-unit", "2", "--seconds", "0.2"]
        run(ROOT / "examples/mujoco_rover.py", "room.ply", *options, folder=self.folder)
        ids = np.load(self.folder / "rover.npz")["id"]
        self.assertEqual(ids.shape, (2, 2, 360, 480))
        self.assertLessEqual({1, 2}, set(np.unique(ids[1, 1])))


NEEDS_PANDA = unittest.skipUnless(PANDA.is_file(), "`make test` has not fetched robosuite's Panda")


@unittest.skipUnless(DATA.is_dir(), "TERRAZZO_DATA names no folder")
class RealData(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        # As in examples/mujoco_arm.py, the origin is on the table.
        cls.garden = Scan(GARDEN, meters_per_unit=0.55, pos=(-0.6, 0, -0.74))

    @NEEDS_PANDA
    def test_the_arm_agrees_with_mujocos_rays(self):
        spec = mujoco.MjSpec.from_file(str(PANDA))
        spec.worldbody.add_camera(name="side", pos=(1.1, -1, 0.8), xyaxes=(1, 1.1, 0, -0.22, 0.2, 1), fovy=40)
        model, data = started(spec)
        mirror = Mirror(model, {"world": self.garden})
        size = (1280, 720)
        samples = np.array([[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]])
        for step in [0, 10, 19]:
            data.qpos = [step / 10 - 1, -0.4, 0, step / 40 - 2.4, 0, 2, 0.8]
            mujoco.mj_forward(model, data)
            frame = mirror.render(data, "side", ["id", "median_depth"], size=size)
            ids, depths = cast(model, data, "side", size, groups=[1])
            errors = np.where(frame.id == ids, np.abs(frame.median_depth - depths), np.inf)
            arm, drawn = ids > 0, frame.id > mirror.id("world")
            agreeing = (errors[arm] < 0.005).mean()
            print(
                f"Of {arm.sum()} pixels {agreeing:.2%} agree within 5 mm, {(errors[arm] < 0.001).mean():.2%} within "
                f"1 mm and {np.isfinite(errors[arm]).mean():.2%} in id; {(drawn & ~arm).sum()} more are drawn"
            )
            self.assertGreater(agreeing, 0.995)

            # A pixel has four samples, so at an edge it may show what the ray through its centre just misses.
            extra = drawn & (frame.id != ids)
            at_samples, _ = cast(model, data, "side", size, [1], np.argwhere(extra)[:, None, ::-1] + samples)
            self.assertGreater((at_samples == frame.id[extra, None]).any(axis=1).mean(), 0.99)

    @NEEDS_PANDA
    def test_the_example_is_short_and_its_arm_moves(self):
        example = ROOT / "examples/mujoco_arm.py"
        self.assertLess(len(example.read_text().splitlines()), 15)
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        run(example, PANDA, GARDEN, folder=folder)
        first, last = (np.asarray(Image.open(folder / f"arm-{step:02}.png"), int) for step in (0, 19))
        self.assertTrue(0.02 < (np.abs(first - last).max(axis=-1) > 30).mean() < 0.3)

    def test_boxes_rest_on_the_gardens_table_and_ground(self):
        turns = np.arange(6) + 0.5
        ring = np.column_stack([np.cos(turns), np.sin(turns)])
        places = np.vstack([0.5 * ring, 1.2 * ring]) - [0.4, 0.05]
        box = '<body pos="{} {} {}"><freejoint/><geom type="box" size=".04 .04 .04"/></body>'
        spec = spec_of("".join(box.format(*place, 0.15 if n < 6 else -0.55) for n, place in enumerate(places)))
        add_height_field(spec, self.garden, center=(-0.4, 0))
        model, data = started(spec)
        self.assertLess(settle(model, data, 2), 0.002)
        assert_allclose(data.xpos[1:, 2] - 0.04, [0] * 6 + [-0.74] * 6, atol=0.04)
