"""The command mesh."""

import json
import shutil

import numpy as np
from PIL import Image

from program import ProgramTest

TETRAHEDRON = "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


def write_walls(folder, millimetres, pose=((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 5), (0, 0, 0, 1))):
    """A view for each depth of a wall that fills it, by default all from (0, 0, 5) along -Z."""
    frames = []
    for view, depth in enumerate(millimetres):
        Image.new("RGB", (40, 40), (204, 102, 51)).save(folder / f"{view}.png")
        Image.fromarray(np.full((40, 40), depth, np.uint16)).save(folder / f"{view}.depth.png")
        frames.append({"file_path": f"{view}.png", "depth_file_path": f"{view}.depth.png", "transform_matrix": pose})
    (folder / "transforms.json").write_text(json.dumps({"w": 40, "h": 40, "fl_x": 40, "fl_y": 40, "frames": frames}))


class MeshTest(ProgramTest):
    def bounds(self, name):
        bounds = self.report(f"info {name}")["bounds"]
        return np.array([bounds["min"], bounds["max"]])

    def refuse(self, line, words, status=1):
        result = self.attempt(line)
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertIn(words, result.stderr)
        self.assertFalse((self.folder / "out.ply").exists())

    def test_a_dataset_gives_a_coloured_wall_in_its_own_frame(self):
        write_walls(self.folder, [2000])
        for name in ("wall.ply", "wall.glb", "wall.obj", "wall.off"):
            report = self.report(f"mesh . -o {name} --faces 100")
            self.assertIn(report["faces"], range(90, 101))
            np.testing.assert_allclose(self.bounds(name)[:, 2], 3, atol=1e-3)
            np.testing.assert_allclose(self.bounds(name)[:, 0], [-1, 1], atol=0.1)
        for name in ("wall.ply", "wall.glb"):
            self.succeed(f"render {name} --cameras transforms.json -o seen.png")
            self.assertEqual(Image.open(self.folder / "seen.png").getpixel((20, 20)), (204, 102, 51))

    def test_held_out_views_are_left_out_only_on_request(self):
        write_walls(self.folder, [2060, 2000, 2000])
        for option, views, z in (("", 3, 2.98), ("--holdout 8", 2, 3)):
            self.assertEqual(self.report(f"mesh transforms.json -o wall.ply {option}")["views"], views)
            np.testing.assert_allclose(self.bounds("wall.ply")[:, 2], z, atol=1e-3)

    def test_a_run_is_seen_by_its_own_cameras(self):
        write_walls(self.folder, [2000, 2000])
        self.write("shape.obj", TETRAHEDRON)
        (self.folder / "run").mkdir()
        self.write("run/scene.json", {"version": 1, "objects": [{"file": "../shape.obj"}]})
        pose = {"position": [0, 0, -4], "rotation": np.eye(3).tolist()}
        self.write("run/cameras.json", [{"width": 40, "height": 40, "fx": 30, "fy": 30} | pose])
        self.assertEqual(self.report("mesh run -o out.ply --voxel 0.1")["views"], 1)
        self.assertLess(self.bounds("out.ply")[1, 2], 0.3)
        self.assertEqual(self.report("mesh run -o out.ply --voxel 0.1 --cameras transforms.json")["views"], 2)
        self.assertGreater(self.bounds("out.ply")[1, 2], 2.5)

    def test_a_texture_keeps_the_detail_of_a_photograph(self):
        write_walls(self.folder, [2000])
        photograph = np.kron(np.random.default_rng(1).integers(0, 256, (8, 8, 3)), np.ones((5, 5, 1))).astype(np.uint8)
        Image.fromarray(photograph).save(self.folder / "0.png")
        for name in ("wall.glb", "wall.gltf", "wall.obj"):
            with self.subTest(name):
                self.assertEqual(self.report(f"mesh . -o {name} --faces 20 --texture 64")["texture"], 64)
                self.succeed(f"render {name} --cameras transforms.json -o seen.png")
                middles = np.s_[7:35:5, 7:35:5]
                seen = np.asarray(Image.open(self.folder / "seen.png"))
                np.testing.assert_allclose(seen[middles], photograph[middles].astype(int), atol=2)
        # A PLY has no material to say that it is unlit.
        _, image = self.report("mesh . -o wall.ply --faces 20 --texture 64")["files"]
        self.assertIn(b"comment TextureFile " + image.encode(), (self.folder / "wall.ply").read_bytes())

    def test_a_hole_in_a_wall_is_filled_but_not_its_rim(self):
        write_walls(self.folder, [2000])
        depths = np.full((40, 40), 2000, np.uint16)
        depths[12:28, 12:28] = 0  # 0.8 a side
        Image.fromarray(depths).save(self.folder / "0.depth.png")
        for options, filled, left, color in (
            ("", 0, None, (0, 0, 0)),
            ("--fill-holes --max-hole 0.7", 0, 2, (0, 0, 0)),
            ("--fill-holes --max-hole 1.6", 1, 1, (204, 102, 51)),
            ("--fill-holes --faces 50 --texture 64", 1, 1, (204, 102, 51)),
        ):
            with self.subTest(options):
                report = self.report(f"mesh . -o wall.glb {options}")
                self.assertEqual((report["filled_holes"], report["open_borders"]), (filled, left))
                np.testing.assert_allclose(self.bounds("wall.glb")[:, 2], 3, atol=1e-3)
                self.succeed("render wall.glb --cameras transforms.json -o seen.png")
                self.assertEqual(Image.open(self.folder / "seen.png").getpixel((20, 20)), color)
        result = self.succeed("mesh . -o wall.glb --fill-holes")
        self.assertIn("filled 1 hole, and left 1 open border", result.stdout + result.stderr)

    def test_a_model_without_colour_gets_no_texture(self):
        self.write("shape.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 2 0\n3 0 1 2\n")
        report = self.report("mesh shape.off -o out.glb --voxel 0.2 --texture 64")
        self.assertIsNone(report["texture"])
        self.assertEqual(report["warnings"], ["shape.off: has no colour, so no texture is baked"])

    def test_too_few_faces_are_explained(self):
        write_walls(self.folder, [2000])
        (warning,) = self.report("mesh . -o out.ply --voxel 0.2 --faces 5000")["warnings"]
        self.assertIn("voxels of 0.2 give only", warning)

    def test_refusals_name_their_file(self):
        write_walls(self.folder, [0])
        self.write("shape.obj", TETRAHEDRON)
        self.write("faint.json", {"version": 1, "objects": [{"file": "shape.obj", "opacity": 0.1}]})
        self.refuse("mesh transforms.json -o out.ply", "transforms.json: has no reading")
        self.refuse("mesh faint.json -o out.ply", "faint.json: has no surface")
        self.refuse("mesh shape.obj -o out.ply --voxel 1e-7", "shape.obj: voxels of 1e-07 need more memory")
        self.refuse("mesh shape.obj -o out.ply --holdout 8", "shape.obj: is not a dataset")
        self.refuse("mesh missing.ply -o out.sog", "out.sog: is of a format that holds no mesh")
        self.refuse("mesh shape.obj -o out.ply --faces 0", "--faces must be", status=2)
        self.refuse("mesh missing.ply -o out.off --texture 64", "out.off: is of a format that holds no texture")
        self.refuse("mesh shape.obj -o out.ply --texture 9000", "--texture must be", status=2)
        self.refuse("mesh shape.obj -o out.ply --max-hole 1", "--fill-holes", status=2)
        shutil.copy(self.folder / "shape.obj", self.folder / "0.depth.png")
        self.refuse("mesh . -o out.ply", "0.depth.png: ")
