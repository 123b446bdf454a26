"""`terrazzo deform`, and deformed frames that `convert` exports."""

import math
import os
import unittest
from pathlib import Path

from program import ProgramTest
from splat_files import position, random_splats, read_splats, write_splats

DATA = Path(os.environ.get("TERRAZZO_DATA", "no data")).resolve()
CORNERS = [(x, y, z) for z in (0, 3) for y in (0, 2) for x in (0, 1)]
SIDES = "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"


def turned(point):
    x, y, z = point
    return 5 - 2 * x, 2 * y, -2 * z


class Deform(ProgramTest):
    def setUp(self):
        super().setUp()
        self.splats = random_splats(40, sh_degree=1)
        write_splats(self.folder / "a.ply", self.splats)
        self.write_box("rest.obj", CORNERS)
        self.write_box("turned.obj", map(turned, CORNERS))

    def write_box(self, name, corners):
        self.write(name, "".join(f"v {x} {y} {z}\n" for x, y, z in corners) + SIDES)

    def assert_turned(self, name):
        for before, after in zip(self.splats, read_splats(self.folder / name), strict=True):
            self.assertLess(math.dist(position(after), turned(position(before))), 1e-4)
            self.assertAlmostEqual(after["scale_0"], before["scale_0"] + math.log(2), places=4)
            for key, sign in (("f_rest_0", 1), ("f_rest_1", -1), ("f_rest_2", -1)):  # of y, z and x
                self.assertAlmostEqual(after[key], sign * before[key], places=4)

    def test_an_unmoved_proxy_changes_no_byte(self):
        self.succeed("deform a.ply --proxy rest.obj --to rest.obj -o same.ply")
        self.succeed("convert a.ply -o plain.ply")
        self.assertEqual((self.folder / "same.ply").read_bytes(), (self.folder / "plain.ply").read_bytes())

    def test_a_saved_binding_serves_a_sequence_and_no_other_model(self):
        report = self.report("deform a.ply --proxy rest.obj --save-binding b.safetensors")
        self.assertEqual((report["count"], report["proxy_faces"]), (40, 12))
        self.write_box("pose-9.obj", CORNERS)
        self.write_box("pose-10.obj", map(turned, CORNERS))
        report = self.report("deform a.ply --binding b.safetensors --to pose-#.obj -o out/###.ply")
        self.assertEqual(report["files"], ["out/009.ply", "out/010.ply"])
        self.assert_turned("out/010.ply")

        write_splats(self.folder / "other.ply", self.splats[::-1])
        result = self.attempt("deform other.ply --binding b.safetensors --to turned.obj -o no.ply")
        self.assertEqual(result.returncode, 1)
        self.assertIn("b.safetensors: was made for another model", result.stderr)

    def test_a_mismatch_of_vertex_counts_is_named(self):
        self.write("few.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        result = self.attempt("deform a.ply --proxy rest.obj --to few.obj -o no.ply")
        self.assertEqual(result.returncode, 1)
        self.assertIn("few.obj: the moved proxy has 3 vertices, but 8 at rest", result.stderr)
        self.assertFalse((self.folder / "no.ply").exists())

    def test_bad_usage(self):
        for options in ("--proxy rest.obj", "--proxy rest.obj -o b.ply", "--proxy rest.obj --to #.obj -o b.ply"):
            self.assertEqual(self.attempt(f"deform a.ply {options}").returncode, 2, options)

    def test_convert_exports_a_frame(self):
        deform = {"proxy": "rest.obj", "to": "turned.obj", "amount": {"times": [0, 2], "values": [0, 1]}}
        self.write("scene.json", {"objects": [{"file": "a.ply", "deform": deform}]})
        self.succeed("convert scene.json --time 2 -o frame.ply")
        self.assert_turned("frame.ply")

    @unittest.skipUnless(DATA.is_dir(), "TERRAZZO_DATA names no folder")
    def test_splats_on_the_vertices_of_a_gltf_follow_its_skin_and_its_morphs(self):
        for name, clip in (("Fox", "Run"), ("morph-stress-test", "TheWave")):
            (self.folder / "rig.glb").unlink(missing_ok=True)
            (self.folder / "rig.glb").symlink_to(DATA / f"meshes/{name}.glb")
            rest, posed = (self.vertices({"clip": each}) for each in (False, clip))
            tiny = self.splats[0] | {f"scale_{axis}": -12 for axis in range(3)}
            write_splats(self.folder / "on.ply", [tiny | dict(zip("xyz", point, strict=True)) for point in rest])
            self.succeed(f"deform on.ply --proxy rig.glb --clip {clip} --time 0.4 -o moved.ply")
            moved = map(position, read_splats(self.folder / "moved.ply"))
            errors = sorted(map(math.dist, moved, posed))
            self.assertLess(errors[len(errors) * 99 // 100], 0.01 * max(map(math.dist, rest, posed)), name)

    def vertices(self, play):
        self.write("rig.json", {"objects": [{"file": "rig.glb", "play": play}]})
        self.succeed("convert rig.json --time 0.4 -o rig.off")
        lines = (self.folder / "rig.off").read_text().splitlines()
        return [tuple(map(float, line.split()[:3])) for line in lines[2 : 2 + int(lines[1].split()[0])]]
