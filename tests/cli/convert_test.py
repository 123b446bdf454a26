import math
import resource
from functools import partial

from commands_test import red_square
from program import ProgramTest
from splat_files import position, random_splats, read_splats, write_splats

OUTPUTS = ("a.ply", "a.compressed.ply", "a.splat", "a.spz", "a.sog", "meta.json", "a.glb")


class Convert(ProgramTest):
    def setUp(self):
        super().setUp()
        write_splats(self.folder / "in.ply", random_splats(400))
        self.splats = read_splats(self.folder / "in.ply")

    def convert(self, arguments):
        report = self.report(f"convert {arguments} -o out.ply")
        return report, read_splats(self.folder / "out.ply")

    def check_keeps(self, arguments, reason, keeps):
        report, kept = self.convert(arguments)
        expected = [splat for splat in self.splats if keeps(splat)]
        self.assertTrue(0 < len(expected) < len(self.splats))
        self.assertEqual([{name: splat[name] for name in expected[0]} for splat in kept], expected)
        self.assertEqual(report["dropped"], {reason: len(self.splats) - len(expected)})

    def test_crops_where_a_scene_puts_things_and_before_its_own_move(self):
        self.check_keeps("in.ply --box 1,1,9,-1,0,2", "splats outside the box", lambda s: s["y"] < 1 and s["z"] > 2)
        self.write("scene.json", {"objects": [{"file": "in.ply", "translation": [-8, 0, 0]}]})
        _, kept = self.convert("scene.json --sphere -8,1,1,0.9 --translate 0,5,0")
        expected = [splat["z"] for splat in self.splats if math.dist(position(splat), (0, 1, 1)) < 0.9]
        self.assertEqual([splat["z"] for splat in kept], expected)

    def test_crops_a_mesh_by_the_centres_of_its_triangles(self):
        self.write("square.ply", red_square())
        report = self.report("convert square.ply --box -9,0,-9,9,9,9 -o out.ply")
        self.assertEqual(report["dropped"], {"triangles outside the box": 1})
        self.assertIn(b"element vertex 3\n", (self.folder / "out.ply").read_bytes())

    def test_drops_faint_splats(self):
        self.check_keeps("in.ply --min-opacity 0.5", "splats that are faint", lambda splat: splat["opacity"] > 0)
        self.write("scene.json", {"objects": [{"file": "in.ply", "opacity": 0.5}]})
        _, kept = self.convert("scene.json --min-opacity 0.25")
        self.assertEqual(len(kept), sum(splat["opacity"] > 0 for splat in self.splats))

    def test_drops_strays_even_beside_a_heap_in_one_place(self):
        self.splats += [self.splats[0]] * 1000 + [self.splats[1] | {"x": x} for x in (-20, 30, 30.5)]
        write_splats(self.folder / "in.ply", self.splats)
        self.check_keeps("in.ply --drop-strays 10", "splats that stray", lambda splat: abs(splat["x"]) < 2)

    def test_lowers_the_sh_degree_of_each_channel(self):
        _, kept = self.convert("in.ply --sh-degree 1")
        higher = [value for name, value in kept[7].items() if name.startswith("f_rest")]
        self.assertEqual(higher, [self.splats[7][f"f_rest_{i}"] for i in (0, 1, 2, 15, 16, 17, 30, 31, 32)])

    def test_scales_then_turns_about_x_y_and_z_then_moves(self):
        _, kept = self.convert("in.ply --translate 10,0,0 --rotate 90,0,90 --scale -2,2,2")
        x, y, z = position(self.splats[0])
        self.assertLess(math.dist(position(kept[0]), (10 + 2 * z, -2 * x, 2 * y)), 1e-5)

    def test_splats_come_back_from_gltf_as_they_were(self):
        self.succeed("convert in.ply -o a.glb")
        report, kept = self.convert("a.glb")
        self.assertEqual(report["warnings"], [])
        names = [name for name in self.splats[0] if not name.startswith("rot_")]
        for before, after in zip(self.splats, kept, strict=True):
            self.assertLess(max(abs(before[name] - after[name]) for name in names), 1e-5)
        bounds = self.report("info in.ply")["bounds"]
        for name in OUTPUTS[1:-1]:
            self.succeed(f"convert a.glb -o {name}")
            self.assertLess(math.dist(self.report(f"info {name}")["bounds"]["max"], bounds["max"]), 0.01, name)

    def test_gltf_keeps_its_coordinates_with_an_up_or_another_format_or_without_splats(self):
        self.succeed("convert in.ply -o a.glb")
        self.write("scene.json", {"up": [0, 1, 0], "objects": [{"file": "a.glb"}]})
        for inputs in ("scene.json", "a.glb in.ply"):
            report, kept = self.convert(inputs)
            self.assertEqual(kept[0]["y"], -self.splats[0]["y"])
            self.assertEqual((report["warnings"], self.report("info out.ply")["up"]), ([], [0, 1, 0]))
        self.write("square.ply", red_square())
        self.succeed("convert square.ply --translate 5,5,0 -o a.glb")
        self.succeed("convert a.glb -o out.ply")
        self.assertEqual(self.report("info out.ply")["bounds"], self.report("info a.glb")["bounds"])

    def test_tells_of_properties_that_are_not_read(self):
        write_splats(self.folder / "in.ply", [self.splats[0] | {"nx": 1} | {f"p{i}": 0 for i in range(10)}])
        (warning,) = self.convert("in.ply")[0]["warnings"]
        self.assertRegex(warning, "not read: vertex 'p0', .* vertex 'p7' and 2 more$")
        report = self.report("info in.ply")
        self.assertEqual((len(report["unread"]), report["warnings"]), (10, []))

    def test_tells_of_each_loss(self):
        self.splats[0]["f_dc_0"] = 1000
        self.splats[1]["x"] = math.nan
        write_splats(self.folder / "in.ply", self.splats)
        self.write("square.ply", red_square())
        self.write("scene.json", {"background": [1, 1, 1], "objects": [{"file": "in.ply"}, {"file": "square.ply"}]})
        report = self.report("convert scene.json -o out/meta.json")
        self.assertEqual(report["clipped"], {"color": 1})
        self.assertEqual(report["dropped"], {"splats with NaN or infinite values": 1})
        self.assertEqual({self.folder / name for name in report["files"]}, set((self.folder / "out").iterdir()))
        for words in ("NaN", "meshes are left out", "clipped 1 color value", "background"):
            self.assertIn(words, "\n".join(report["warnings"]))

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def check_fails_and_changes_nothing(self, line, status, cause, **options):
        before = self.contents()
        result = self.attempt(line, **options)
        self.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
        self.assertRegex(result.stderr, rf"\Aterrazzo: .*{cause}.*\n\Z")
        self.assertEqual(self.contents(), before)

    def test_a_full_disk_leaves_the_older_files_whole(self):
        for name in OUTPUTS:
            with self.subTest(name):
                sizes = [
                    (self.folder / file).stat().st_size for file in self.report(f"convert in.ply -o {name}")["files"]
                ]
                # Of several files, all but the largest fit.
                room = int(0.9 * max(sizes))
                limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room, room))
                line = f"convert in.ply --scale 2 -o {name}"
                self.check_fails_and_changes_nothing(line, 1, "cannot write: File too large", preexec_fn=limit)

    def test_one_blocked_file_leaves_the_others_whole(self):
        self.succeed("convert in.ply --sh-degree 0 -o meta.json")
        (self.folder / "shN_labels.webp").mkdir()
        self.check_fails_and_changes_nothing("convert in.ply --scale 2 -o meta.json", 1, "shN_labels.webp: .*folder")

    def test_refusals(self):
        for arguments, status, cause in (
            ("--box 7,7,7,8,8,8", 1, "nothing is left to write after dropping 400 splats outside the box"),
            ("--scale 1e39", 1, "too large for a float"),
            ("--box 1,2,3", 2, "--box must be two corners"),
            ("--sphere 0,0,0,-1", 2, "positive radius"),
            ("--min-opacity 50", 2, "from 0 to 1"),
            ("--drop-strays 0.5", 2, "above 1"),
            ("--sh-degree 4", 2, "from 0 to 3"),
            ("--scale 1,0,1", 2, "other than 0"),
            ("--rotate nan,0,0", 2, "degrees"),
        ):
            with self.subTest(arguments):
                self.check_fails_and_changes_nothing(f"convert in.ply {arguments} -o in.ply", status, cause)
