"""What Terrazzo writes, as npm's splat-transform and glTF validator see it."""

import json
import math
import re

from PIL import Image

import npm
from commands_test import red_square
from program import ProgramTest
from splat_files import position, random_splats, read_splats, write_splats

# The largest error in a position, log scale, quaternion component, opacity, base colour and higher SH coefficient.
# Each is a little over half a step of the format, for the ranges of random_splats().
EXACT = (1e-6,) * 6
SPZ = (1.3e-4, 0.032, 0.002, 0.002, 0.0131, 0.067)
SOG = (5e-5, 0.03, 0.008, 0.002, 0.03, 0.02)
TOLERANCES = {
    "a.ply": EXACT,
    "a.compressed.ply": (0.001, 0.0015, 0.002, 0.002, 0.006, 0.016),
    "a.splat": (1e-6, 1e-6, 0.01, 0.002, 0.007, None),
    "a.spz": SPZ,
    "a.spz --spz-version 3": SPZ,
    "a.sog": SOG,
    "meta.json": SOG,
}


def values(splat, prefix):
    return [splat[name] for name in sorted(splat) if name.startswith(prefix)]


def attributes(splat):
    rotation = values(splat, "rot_")
    length = math.hypot(*rotation)
    # q and -q are one rotation, and products of pairs are the same for both.
    products = [a * b / length**2 / 2 for a in rotation for b in rotation]
    opacity = (1 + math.tanh(splat["opacity"] / 2)) / 2
    return position(splat), values(splat, "scale_"), products, [opacity], values(splat, "f_dc"), values(splat, "f_rest")


class SplatTransform(ProgramTest):
    def setUp(self):
        super().setUp()
        write_splats(self.folder / "in.ply", random_splats(300))
        self.splats = read_splats(self.folder / "in.ply")

    def splat_transform(self, *arguments):
        npm.run("splat-transform", "--overwrite", "--gpu", "cpu", *arguments, cwd=self.folder)

    def check_same(self, name, tolerances):
        read = read_splats(self.folder / name)
        self.assertEqual(len(read), len(self.splats))
        for splat in self.splats:
            match = min(read, key=lambda other, splat=splat: math.dist(position(other), position(splat)))
            for expected, actual, tolerance in zip(attributes(splat), attributes(match), tolerances, strict=True):
                if tolerance is not None:
                    error = max(abs(a - b) for a, b in zip(expected, actual, strict=True))
                    self.assertLessEqual(error, tolerance, (expected, actual))

    def test_reads_the_same_values_the_same_way_up(self):
        for output, tolerances in TOLERANCES.items():
            with self.subTest(output):
                self.succeed(f"convert in.ply -o {output}")
                self.splat_transform(output.split()[0], "theirs.ply")
                self.check_same("theirs.ply", tolerances)

    def test_its_default_sog_is_read(self):
        self.splat_transform("in.ply", "theirs.sog")
        self.splat_transform("theirs.sog", "decoded.ply")
        self.splats = read_splats(self.folder / "decoded.ply")
        self.succeed("convert theirs.sog -o ours.ply")
        self.check_same("ours.ply", (1e-4,) * 6)

    def test_reads_the_levels_of_a_streamed_sog(self):
        self.succeed("convert in.ply -o levels/lod-meta.json")
        self.splat_transform("--select-lod", "0", "levels/lod-meta.json", "theirs.ply")
        self.check_same("theirs.ply", SOG)

    def test_a_glb_is_like_its_own(self):
        """It reads no GLB, so the two files are compared as Terrazzo reads them, which undoes the half turn."""
        self.succeed("convert in.ply -o ours.glb")
        self.splat_transform("in.ply", "theirs.glb")
        for name in ("ours", "theirs"):
            self.succeed(f"convert {name}.glb -o {name}.ply")
            self.check_same(f"{name}.ply", (1e-5,) * 6)


def is_splat_attribute_name(issue):
    """The validator does not know KHR_gaussian_splatting, and refuses the names that its specification sets."""
    names = r"/KHR_gaussian_splatting:(ROTATION|SCALE|OPACITY|SH_DEGREE_[0-3]_COEF_[0-6])$"
    return issue["code"] == "MESH_PRIMITIVE_INVALID_ATTRIBUTE" and re.search(names, issue["pointer"])


class Validator(ProgramTest):
    def errors(self, name):
        report = json.loads(npm.run("node", npm.FOLDER / "validate_gltf.mjs", name, cwd=self.folder))
        self.assertGreater(report["info"]["totalVertexCount"], 0)
        return [issue for issue in report["issues"]["messages"] if issue["severity"] == 0]

    def test_refuses_the_attribute_names_of_splat_transform_too(self):
        """When a newer validator fails this, remove is_splat_attribute_name."""
        write_splats(self.folder / "splats.ply", random_splats(20))
        npm.run("splat-transform", "--gpu", "cpu", "splats.ply", "theirs.glb", cwd=self.folder)
        self.assertTrue(any(map(is_splat_attribute_name, self.errors("theirs.glb"))))

    def test_finds_no_other_errors(self):
        write_splats(self.folder / "splats.ply", random_splats(20))
        write_splats(self.folder / "plain.ply", random_splats(1, sh_degree=0))
        self.write("square.ply", red_square())
        Image.new("RGBA", (2, 2), (255, 0, 0, 128)).save(self.folder / "red.png")
        self.write("card.mtl", "newmtl red\nmap_Kd red.png\n")
        self.write(
            "card.obj",
            "mtllib card.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvn 0 0 2\nf 1/1/1 2/1/1 3/1/1\n",
        )
        shear = [[-1, 0.5, 0, 1], [0, 2, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
        files = ("splats.ply", "plain.ply", "square.ply", "card.obj")
        self.write("scene.json", {"objects": [{"file": file, "matrix": shear, "opacity": 0.5} for file in files]})
        for inputs in (*files, " ".join(files), "scene.json"):
            with self.subTest(inputs):
                self.succeed(f"convert {inputs} -o out.glb")
                self.assertEqual([issue for issue in self.errors("out.glb") if not is_splat_attribute_name(issue)], [])

    def test_accepts_a_baked_texture(self):
        self.write("square.ply", red_square())
        self.assertEqual(self.report("mesh square.ply --voxel 0.2 --faces 50 --texture 128 -o out.glb")["texture"], 128)
        self.assertEqual(self.errors("out.glb"), [])
