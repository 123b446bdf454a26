"""--upright and --distance, in convert and in mesh."""

import json

import numpy as np
from PIL import Image

from mesh_test import TETRAHEDRON, write_walls
from program import ProgramTest
from splat_files import position, random_splats, read_splats, write_splats

# East is north x up, which is -Y. So (x, y, z) goes to (-2 (y - 2), 2 (z - 3), -2 (x - 1)).
SURVEYED = {"up": [0, 0, 1], "north": [1, 0, 0], "floor": [1, 2, 3], "meters_per_unit": 2}
POINT = (2, 4, 6)
UPRIGHT_POINT = (-4, 6, -2)
UPRIGHT_TETRAHEDRON = [[0, -6, 0], [4, 0, 2]]


class UprightTest(ProgramTest):
    def setUp(self):
        super().setUp()
        write_splats(self.folder / "splat.ply", [random_splats(1, 0)[0] | dict(zip("xyz", POINT, strict=True))])
        self.write("shape.obj", TETRAHEDRON)

    def scene(self, file, **keys):
        self.write("scene.json", {"version": 1, "objects": [{"file": file}]} | keys)

    def bounds(self, name):
        bounds = self.report(f"info {name}")["bounds"]
        return np.array([bounds["min"], bounds["max"]])

    def check_center(self, name, expected, tolerance=1e-5):
        np.testing.assert_allclose(self.bounds(name).mean(axis=0), expected, atol=tolerance)


class Convert(UprightTest):
    def test_splats_stand_as_each_format_has_them(self):
        self.scene("splat.ply", **SURVEYED)
        self.succeed("convert scene.json --upright -o out.ply")
        (splat,) = read_splats(self.folder / "out.ply")
        np.testing.assert_allclose(position(splat), (4, -6, -2), atol=1e-5)
        before = read_splats(self.folder / "splat.ply")[0]
        sizes = [sorted(np.exp(own[f"scale_{axis}"]) for axis in range(3)) for own in (before, splat)]
        np.testing.assert_allclose(sizes[1], 2 * np.array(sizes[0]), rtol=1e-4)
        for name in ("a.compressed.ply", "a.splat", "a.spz", "a.sog", "a/meta.json", "b/lod-meta.json"):
            with self.subTest(name):
                self.succeed(f"convert scene.json --upright -o {name}")
                self.check_center(name, (4, -6, -2), 2e-3)
        for name in ("a.glb", "a.gltf"):
            with self.subTest(name):
                self.succeed(f"convert scene.json --upright -o {name}")
                self.check_center(name, UPRIGHT_POINT)

    def test_a_model_with_a_saved_scene_is_warned_of(self):
        self.write("splat.scene.json", {"objects": [{"file": "splat.ply"}]})
        self.assertIn("splat.scene.json was saved", self.attempt("convert splat.ply -o a.spz").stderr)

    def test_shrink_takes_it_too(self):
        self.scene("splat.ply", **SURVEYED)
        for name in ("a.ply", "b/lod-meta.json"):
            with self.subTest(name):
                self.succeed(f"shrink scene.json --upright --count 5 --iterations 2 -o {name}")
                self.check_center(name, (4, -6, -2), 2e-3)

    def test_meshes_have_plus_y_up_in_every_format(self):
        self.scene("shape.obj", **SURVEYED)
        for name in ("a.glb", "a.gltf", "a.obj", "a.off", "a.ply"):
            with self.subTest(name):
                self.succeed(f"convert scene.json --upright -o {name}")
                np.testing.assert_allclose(self.bounds(name), UPRIGHT_TETRAHEDRON, atol=1e-5)

    def test_what_the_scene_does_not_know_is_left(self):
        cases = (
            ({}, (-2, -4, 6)),  # a PLY of splats has -Y up
            ({"up": [0, 0, 5]}, (2, 6, -4)),
            ({"up": [0.6, 0.8, 0]}, (-0.8, 4.4, 6)),
            ({"floor": [1, 5, 0]}, (-1, 1, 6)),
            ({"meters_per_unit": 0.5}, (-1, -2, 3)),
            ({"up": [0, 1, 0], "north": [0, 7, 1]}, (-2, 4, -6)),  # only its level part counts
            ({"up": [0, 1, 0], "north": [-1, 0, 0]}, (-6, 4, 2)),
            ({"up": [0.6, 0.8, 0], "north": [3, 4, 0]}, (-0.8, 4.4, 6)),  # it has no level part
            ({"up": [0.6, 0.8, 0], "north": [-3, -4, 0]}, (-0.8, 4.4, 6)),
        )
        for keys, expected in cases:
            with self.subTest(keys):
                self.scene("splat.ply", **keys)
                self.succeed("convert scene.json --upright -o out.glb")
                self.check_center("out.glb", expected)

    def test_a_distance_takes_the_place_of_the_unit(self):
        self.scene("splat.ply", **SURVEYED)
        self.succeed("convert scene.json --upright --distance 1,1,1,4,5,1,2.5 -o out.glb")
        self.check_center("out.glb", (-1, 1.5, -0.5))
        for line, words in (
            ("--distance 0,0,0,1,0,0,1", "--upright"),
            ("--upright --distance 1,1,1,1,1,1,2", "two different points"),
            ("--upright --distance 0,0,0,1,0,0,-1", "two different points"),
        ):
            result = self.attempt(f"convert scene.json {line} -o refused.glb")
            self.assertEqual(result.returncode, 2)
            self.assertIn(words, result.stderr)

    def test_edits_come_before_it_and_a_placement_after(self):
        self.scene("splat.ply", **SURVEYED)
        line = "convert scene.json --upright --scale 0.5 --rotate 0,90,0 --translate 10,0,0"
        self.succeed(f"{line} --sphere 2,4,6,0.1 -o out.glb")
        self.check_center("out.glb", (9, 3, 2))
        self.succeed(f"{line} -o out.ply")
        self.check_center("out.ply", (-9, -3, 2))
        self.succeed(f"{line} -o out.json")
        self.check_center("out.json", (9, 3, 2))
        written = json.loads((self.folder / "out.json").read_text())
        for key, expected in (("up", (0, 1, 0)), ("north", (-1, 0, 0)), ("floor", (10, 0, 0)), ("meters_per_unit", 2)):
            np.testing.assert_allclose(written[key], expected, atol=1e-12)

    def test_a_scene_file_is_upright_for_good(self):
        self.scene("splat.ply", **SURVEYED)
        self.succeed("convert scene.json --upright -o once.json")
        written = json.loads((self.folder / "once.json").read_text())
        self.assertEqual([written[key] for key in SURVEYED], [[0, 1, 0], [0, 0, -1], [0, 0, 0], 1])
        self.succeed("convert once.json --upright -o twice.json")
        self.assertEqual(json.loads((self.folder / "twice.json").read_text()), written)
        self.succeed("convert twice.json -o out.glb")
        self.check_center("out.glb", UPRIGHT_POINT)

    def test_a_scene_file_keeps_its_picture(self):
        camera = {"translation": [3, 3, 4], "camera": {"target": [0, 0.5, 1]}}
        lights = [
            {"type": "directional", "direction": [-1, 0, -1], "intensity": 0.3},
            {"type": "point", "position": [2, 2, 2], "intensity": 2},
        ]
        self.write("scene.json", {"objects": [{"file": "shape.obj"}, camera], "lights": lights} | SURVEYED)
        self.succeed("convert scene.json --upright -o out.json")
        pictures = []
        for name in ("scene", "out"):
            self.succeed(f"render {name}.json --size 48x48 --backend cpu -o {name}.png")
            pictures.append(np.asarray(Image.open(self.folder / f"{name}.png"), int))
        self.assertGreater(pictures[0].max(), 100)
        self.assertLess(np.abs(pictures[0] - pictures[1]).mean(), 0.2)

    def test_a_stretched_scene_keeps_its_floor_level(self):
        """The floor x + y = 0 becomes x / 2 + y = 0."""
        self.scene("splat.ply", up=[1, 1, 0])
        self.succeed("convert scene.json --scale 2,1,1 -o out.json")
        up = json.loads((self.folder / "out.json").read_text())["up"]
        np.testing.assert_allclose(up, np.array([1, 2, 0]) / np.sqrt(5), atol=1e-12)
        self.succeed("convert scene.json --scale 1,-1,1 -o out.json")
        up = json.loads((self.folder / "out.json").read_text())["up"]
        np.testing.assert_allclose(up, np.array([1, -1, 0]) / np.sqrt(2), atol=1e-12)

    def test_map_coordinates_keep_their_digits(self):
        far = [500000.25, 4000000.25, 100]
        self.write(
            "scene.json", {"objects": [{"file": "splat.ply", "translation": far}], "up": [0, 0, 1], "floor": far}
        )
        self.succeed("convert scene.json --upright -o out.ply")
        self.check_center("out.ply", (-2, -6, -4))


class Mesh(UprightTest):
    def vertices(self, name):
        self.succeed(f"convert {name} -o vertices.obj")
        lines = (self.folder / "vertices.obj").read_text().splitlines()
        return np.array([line.split()[1:4] for line in lines if line.startswith("v ")], float)

    def test_it_lies_on_what_convert_writes(self):
        self.scene("shape.obj", **SURVEYED)
        (self.folder / "run").mkdir()
        self.write("run/scene.json", {"objects": [{"file": "../shape.obj"}]} | SURVEYED)
        self.succeed("mesh scene.json --voxel 0.1 -o plain.ply")
        x, y, z = self.vertices("plain.ply").T
        for source, scale, options in (("scene.json", 2, ""), ("run", 3, "--distance 0,0,0,0,2,0,6")):
            with self.subTest(source):
                self.assertEqual(self.report(f"mesh {source} --voxel 0.1 --upright {options} -o a.glb")["warnings"], [])
                np.testing.assert_allclose(self.vertices("a.glb"), scale * np.c_[2 - y, z - 3, 1 - x], atol=1e-5)
                self.succeed(f"convert {source} --upright {options} -o b.glb")
                np.testing.assert_allclose(self.bounds("a.glb"), self.bounds("b.glb"), atol=0.25 * scale)

    def test_a_bare_model_is_turned_over_or_warned_of(self):
        ball = {"opacity": 9} | {f"scale_{axis}": -1 for axis in range(3)}
        splat = read_splats(self.folder / "splat.ply")[0] | ball
        write_splats(self.folder / "splat.ply", [splat | {"x": x} for x in (1.5, 2, 2.5)])
        line = "mesh splat.ply --voxel 0.15"
        self.succeed("convert splat.ply --upright -o b.glb")
        self.succeed(f"{line} --upright -o a.glb")
        for name in ("a.glb", "b.glb"):
            self.check_center(name, (-2, -4, 6), 0.1)
        (warning,) = self.report(f"{line} -o a.glb")["warnings"]
        self.assertRegex(warning, "a.glb: .*upside down.*--upright")
        self.check_center("a.glb", POINT, 0.1)
        for rest in ("--up y -o a.glb", "-o a.ply"):
            self.assertEqual(self.report(f"{line} {rest}")["warnings"], [])
            self.check_center(rest.split()[-1], POINT, 0.1)
        self.assertEqual(self.attempt(f"{line} --upright --up z -o a.glb").returncode, 2)

    def test_a_dataset_goes_by_its_cameras(self):
        # From (0, -5, 0) along +Y with +Z up, so the wall is at y = -3, and then at z = 3.
        write_walls(self.folder, [2000], [[1, 0, 0, 0], [0, 0, -1, -5], [0, 1, 0, 0], [0, 0, 0, 1]])
        self.succeed("mesh . --upright -o wall.glb")
        np.testing.assert_allclose(self.bounds("wall.glb")[:, 2], 3, atol=1e-3)
        (warning,) = self.report("mesh . -o wall.glb")["warnings"]
        self.assertRegex(warning, "tilted.*--upright")
