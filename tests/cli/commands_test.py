import re

from PIL import Image

from program import ROOT, ProgramTest

SPLAT_FIELDS = "x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3"
RED = (255, 0, 0)


def ply(elements, rows):
    return f"ply\nformat ascii 1.0\n{elements}end_header\n" + "".join(f"{row}\n" for row in rows)


def properties(kind, names):
    return "".join(f"property {kind} {name}\n" for name in names.split())


def splats(*positions):
    header = f"element vertex {len(positions)}\n" + properties("float", SPLAT_FIELDS)
    return ply(header, [f"{position} -2 2 -2 9 -2 -2 -2 1 0 0 0" for position in positions])


def red_square():
    header = "element vertex 4\n" + properties("float", "x y z") + properties("uchar", "red green blue")
    header += "element face 1\nproperty list uchar int vertex_indices\n"
    return ply(header, [f"{corner} 0 255 0 0" for corner in ("-1 -1", "1 -1", "1 1", "-1 1")] + ["4 0 1 2 3"])


def cameras(*heights):
    """Each is 4 in front of the square, which is then 16 pixels wide."""
    poses = [[[1, 0, 0, 0], [0, 1, 0, y], [0, 0, 1, 4], [0, 0, 0, 1]] for y in heights]
    frames = [{"file_path": f"absent{9 - index}", "transform_matrix": pose} for index, pose in enumerate(poses)]
    return {"w": 48, "h": 32, "fl_x": 32, "fl_y": 32, "frames": frames}


class WithFiles(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("square.ply", red_square())
        self.write("splats.ply", splats("0 0 1", "0.5 -0.25 2"))
        self.write("one.json", cameras(0))
        self.write("two.json", cameras(0, 1))

    def image(self, name):
        with Image.open(self.folder / name) as image:
            return image.copy()


class Render(WithFiles):
    def test_defaults_to_an_opaque_1280_by_720_image_on_black(self):
        self.succeed("render square.ply -o out.png")
        image = self.image("out.png")
        self.assertEqual((image.mode, image.size), ("RGB", (1280, 720)))
        self.assertEqual([image.getpixel((0, 0)), image.getpixel((640, 360))], [(0, 0, 0), RED])

    def test_folder_follows_the_order_of_the_cameras(self):
        for backend in ("cpu", "reference"):
            self.succeed(f"render square.ply --cameras two.json --backend {backend} -o {backend}")
            self.assertEqual(self.image(f"{backend}/0000.png").getbbox(), (16, 8, 32, 24))
            self.assertEqual(self.image(f"{backend}/0001.png").getbbox(), (16, 16, 32, 32))

    def test_size_keeps_the_view(self):
        self.succeed("render square.ply --cameras one.json --size 96x64 -o out.png")
        self.assertEqual(self.image("out.png").getbbox(), (32, 16, 64, 48))

    def test_near_plane_cuts(self):
        self.succeed("render square.ply --cameras one.json --near 4.1 -o out.png")
        self.assertIsNone(self.image("out.png").getbbox())

    def test_up_turns_the_picture(self):
        self.write("tower.json", {"objects": [{"file": "square.ply", "scale": [0.1, 1, 1]}]})
        for up, tall in (("-y", True), ("x", False)):
            self.succeed(f"render tower.json --up {up} --size 64x64 -o out.png")
            left, top, right, bottom = self.image("out.png").getbbox()
            self.assertEqual(bottom - top > right - left, tall)

    def test_background_option_wins_over_the_scene(self):
        self.write("scene.json", {"background": [0, 0, 1], "objects": []})
        for option, color in (("", (0, 0, 255)), ("--background 0,1,0.2", (0, 255, 51)), ("--alpha", (0, 0, 0, 0))):
            self.succeed(f"render scene.json --size 2x2 -o out.png {option}")
            self.assertEqual(self.image("out.png").getpixel((0, 0)), color)

    def test_layers_and_ids(self):
        report = self.report("render square.ply splats.ply --cameras one.json --layers color,depth,normal,id -o a.jpg")
        self.assertEqual(report["files"], ["a.jpg", "a.depth.exr", "a.normal.exr", "a.id.png"])
        self.assertEqual([(each["id"], each["name"]) for each in report["objects"]], [(1, "square"), (2, "splats")])
        self.assertEqual(self.image("a.jpg").size, (48, 32))
        self.assertEqual([self.image("a.id.png").getpixel(at) for at in ((0, 0), (17, 9), (24, 16))], [0, 1, 2])

    def test_bytes_do_not_depend_on_threads(self):
        for threads in (1, 3):
            result = self.succeed(
                f"render square.ply splats.ply --orbit 2 --size 200x150 -o {threads} --quiet --threads {threads}"
            )
            self.assertEqual(result.stdout + result.stderr, "")
        self.assertEqual((self.folder / "1/0001.png").read_bytes(), (self.folder / "3/0001.png").read_bytes())


class OtherCommands(WithFiles):
    def test_info(self):
        report = self.report("info splats.ply")
        self.assertEqual((report["kind"], report["count"], report["sh_degree"]), ("gaussians", 2, 0))
        self.assertEqual(report["bounds"], {"min": [0, -0.25, 1], "max": [0.5, 0, 2]})
        self.assertRegex(self.succeed("info square.ply").stdout, r"kind +mesh\n(.*\n)*count +2 triangles")

    def test_info_says_what_was_dropped(self):
        self.write("damaged.ply", splats("0 0 0", "nan 0 0"))
        report = self.report("info damaged.ply")
        self.assertEqual((report["count"], sum(report["dropped"].values())), (1, 1))
        self.assertIn("damaged.ply", report["warnings"][0])

    def test_convert_merges_and_bakes(self):
        self.write("scene.json", {"objects": [{"file": "splats.ply", "translation": [10, 0, 0], "scale": 2}]})
        self.succeed("convert scene.json splats.ply -o both.ply")
        report = self.report("info both.ply")
        self.assertEqual((report["count"], report["bounds"]), (4, {"min": [0, -0.5, 1], "max": [11, 0, 4]}))

    def test_bench(self):
        report = self.report("bench splats.ply square.ply --cameras two.json --threads 1")
        self.assertTrue(0 < report["min_ms"] <= report["median_ms"] <= report["max_ms"])
        self.assertTrue(report["min_ms"] <= report["mean_ms"] <= report["max_ms"])
        self.assertEqual(
            list(report["stages_ms"]), ["scene", "shadows", "occluders", "cull", "project", "bin", "blend"]
        )
        self.assertEqual([report[key] for key in ("width", "splats", "triangles", "threads")], [48, 2, 2, 1])
        self.assertGreater(report["peak_resident_bytes"], 1e6)

    def test_the_peak_of_memory_is_not_that_of_the_caller(self):
        ballast = b"x" * 600_000_000
        self.assertLess(self.report("bench splats.ply --size 48x32 --orbit 1")["peak_resident_bytes"], len(ballast))

    def test_bench_runs_on_each_instruction_set_that_it_offers(self):
        offered = re.findall(r"\b[A-Z][A-Z0-9_]+\b", self.attempt("bench splats.ply --simd none").stderr)
        names = [name for name in offered if name not in ("SIMD", "CPU")]
        self.assertTrue(names)
        for name in names:
            self.assertEqual(self.report(f"bench splats.ply --size 8x8 --simd {name}")["simd"], name)

    def test_version(self):
        self.assertRegex(self.succeed("--version").stdout, r"\Aterrazzo \d+\.\d+\.\d+\n\Z")

    def test_help_has_examples_and_the_manual_has_each_option(self):
        manual = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
        for command in ("render", "bench", "info", "convert"):
            text = self.succeed(f"{command} --help").stdout
            self.assertIn(f"Examples:\n  terrazzo {command} ", text)
            for option in re.findall(r"--[a-z-]+", text):
                self.assertIn(option, manual)

    def test_the_help_of_convert_names_each_format_that_is_written(self):
        manual = (ROOT / "docs/reference/formats.md").read_text(encoding="utf-8")
        written = re.findall(r"^\|[^|]*\|([^|]*)\|[^|]*\|[^|]*\| yes \|", manual, flags=re.MULTILINE)
        endings = set(re.findall(r"`(\.[\w.]+)`", "".join(written)))
        self.assertIn(".off", endings)
        self.assertLessEqual(endings, set(re.findall(r" (\.[\w.]+)", self.succeed("convert --help").stdout)))


class Failures(WithFiles):
    def check(self, status, cases):
        before = sorted(self.folder.iterdir())
        for line, cause in cases.items():
            with self.subTest(line):
                result = self.attempt(line)
                self.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
                self.assertRegex(result.stderr, rf"\Aterrazzo: .*{re.escape(cause)}.*\n\Z")
                self.assertEqual(sorted(self.folder.iterdir()), before)

    def test_bad_usage(self):
        render = "render square.ply -o out.png"
        self.check(
            2,
            {
                "": "command",
                "paint": "paint",
                "render square.ply": "--output",
                f"{render} --size 0x5": "--size",
                f"{render} --size 99999x5": "16384",
                f"{render} --background 255,0,0": "from 0 to 1",
                f"{render} --layers color,heat": "heat",
                f"{render} --threads -1": "--threads",
                f"{render} --up 0,0,0": "--up",
                f"{render} --near 0": "--near",
                f"{render} --backend cuda": "auto, gpu, cpu or reference",
                f"{render} --gpu -1": "--gpu",
                f"{render} --backend cpu --gpu 0": "--gpu excludes --backend cpu",
                "bench square.ply --backend reference --gpu 0": "--gpu excludes --backend reference",
                "bench square.ply --simd AVX2 --backend gpu": "--simd times the back end cpu",
                "view missing.ply --backend cpu --gpu 0": "--gpu excludes",
                "eval missing.ply data --backend cpu --gpu 0": "--gpu excludes",
                "mesh missing.ply -o out.ply --backend cpu --gpu 0": "--gpu excludes",
                f"{render} --orbit 2": "name a folder",
                f"{render} --orbit 1 --cameras one.json": "excludes",
            },
        )

    def test_bad_input(self):
        self.write("empty.ply", "")
        self.write("cut.ply", splats("0 0 0", "1 1 1")[:-20])
        self.check(
            1,
            {
                "info absent.ply": "absent.ply",
                "info empty.ply": "empty.ply",
                "info one.json": "holds cameras",
                "render cut.ply -o out": "cut.ply",
                "render square.ply --cameras absent.json -o out": "absent.json",
                "render square.ply --size 2x2 -o square.ply/out.png": "square.ply/out.png",
                "convert splats.ply -o out.xyz": "out.xyz",
            },
        )
