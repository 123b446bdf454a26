"""Videos and sequences of `render`."""

import json
import os
import signal
import subprocess

from commands_test import WithFiles, cameras
from program import PROGRAM

COLOR = "--background 0.2,0.6,0.4"
BACKGROUND = (51, 153, 102)


class Videos(WithFiles):
    def tool(self, *words):
        return subprocess.run(words, cwd=self.folder, capture_output=True, check=True).stdout

    def stream(self, name):
        report = self.tool("ffprobe", "-count_frames", "-show_streams", "-of", "json", f"file:{name}")
        return json.loads(report)["streams"][0]

    def frame(self, name, number, *decoder):
        scale = "scale=flags=accurate_rnd+full_chroma_int"
        options = ["-vf", f"select=eq(n\\,{number}),{scale}", "-frames:v", "1", "-pix_fmt", "rgba", "-y", "frame.png"]
        self.tool("ffmpeg", *decoder, "-i", f"file:{name}", *options)
        return self.image("frame.png")

    def assert_near(self, found, expected):
        self.assertLessEqual(max(abs(a - b) for a, b in zip(found, expected, strict=False)), 4, found)

    def test_each_format_keeps_the_frames_their_order_and_their_colours(self):
        for name, codec in (("a.mp4", "h264"), ("a.webm", "vp9"), ("a.GIF", "gif")):
            with self.subTest(name):
                report = self.report(f"render square.ply --cameras two.json --size 192x128 --fps 25 {COLOR} -o {name}")
                self.assertEqual((report["files"], report["frames"]), ([name], 2))
                stream = self.stream(name)
                self.assertEqual([stream[key] for key in ("codec_name", "nb_read_frames")], [codec, "2"])
                if codec == "gif":
                    self.assertEqual(self.image(name).info["duration"], 40)
                else:
                    self.assertEqual(stream["r_frame_rate"], "25/1")
                    tags = [stream[f"color_{key}"] for key in ("space", "primaries", "transfer", "range")]
                    self.assertEqual(tags, ["bt709", "bt709", "iec61966-2-1", "tv"])
                self.assert_near(self.frame(name, 0).getpixel((96, 48)), (255, 0, 0))
                self.assert_near(self.frame(name, 1).getpixel((96, 48)), BACKGROUND)
        self.assertEqual(list(self.folder.glob(".*")), [])

    def test_odd_sides_grow_only_in_mp4(self):
        for name, size, warnings in (("a.mp4", (34, 22), 1), ("a.webm", (33, 21), 0), ("a.gif", (33, 21), 0)):
            report = self.report(f"render square.ply --orbit 2 --size 33x21 {COLOR} -o {name}")
            frame = self.frame(name, 0)
            self.assertEqual((frame.size, len(report["warnings"])), (size, warnings))
            self.assert_near(frame.getpixel((size[0] - 1, size[1] - 1)), BACKGROUND)

    def test_alpha(self):
        for name, decoder in (("a.webm", ("-c:v", "libvpx-vp9")), ("a.gif", ())):
            self.succeed(f"render square.ply --cameras two.json --alpha -o {name}")
            alpha = self.frame(name, 1, *decoder).getchannel("A")
            self.assert_near([alpha.getpixel((24, 10)), alpha.getpixel((24, 24))], (0, 255))

    def test_a_name_is_only_a_name(self):
        for name in ("-y.mp4", "take:1/%d$(x);'.gif", "-folder/pipe:1.webm"):
            self.succeed(f"render square.ply --cameras two.json --output={name}")
            self.assertEqual(self.stream(name)["nb_read_frames"], "2")

    def test_cameras_of_other_sizes_take_the_first_size(self):
        mixed = cameras(0, 0)
        mixed["frames"][1] |= {"w": 96, "h": 64, "fl_x": 64, "fl_y": 64}
        self.write("mixed.json", mixed)
        self.succeed("render square.ply --cameras mixed.json --frames 1: -o a.gif")
        self.assertEqual(self.image("a.gif").convert("RGB").getbbox(), (16, 8, 32, 24))

    def test_a_scene_at_rest_is_circled(self):
        self.assertEqual(self.report("render square.ply --size 16x16 --fps 2 -o a.gif")["frames"], 12)
        self.assertNotEqual(self.frame("a.gif", 0).tobytes(), self.frame("a.gif", 2).tobytes())

    def test_what_a_video_cannot_hold_is_refused(self):
        for options, cause in (("--alpha -o a.mp4", "alpha"), ("--layers depth -o a.webm", "only colour")):
            result = self.attempt(f"render square.ply {options}")
            self.assertEqual(result.returncode, 2)
            self.assertIn(cause, result.stderr)
        self.assertIn("at most 50", self.attempt("render square.ply --fps 60 -o a.gif").stderr)


class StandInEncoder(WithFiles):
    """The PATH has only a folder of the test's, with a script in the place of ffmpeg."""

    def start(self, script, model="square.ply"):
        (self.folder / "bin").mkdir(exist_ok=True)
        if script:
            self.write("bin/ffmpeg", f"#!/bin/sh\nPATH={os.defpath}\n{script}\n")
            (self.folder / "bin/ffmpeg").chmod(0o755)
        self.write("a.mp4", "older")
        line = [PROGRAM, "render", model, "--orbit", "9000", "--size", "200x200", "-o", "a.mp4"]
        environment = os.environ | {"PATH": str(self.folder / "bin")}
        return subprocess.Popen(line, cwd=self.folder, env=environment, stderr=subprocess.PIPE, text=True)

    def assert_ends(self, process, status, message):
        self.assertEqual((process.communicate()[1], process.returncode), (message, status))
        self.assertEqual((self.folder / "a.mp4").read_text(), "older")
        self.assertEqual(list(self.folder.glob(".*")), [])

    def test_a_missing_program_is_found_before_the_model_is_read(self):
        self.assert_ends(self.start(None, "absent.ply"), 1, "terrazzo: a.mp4: needs ffmpeg, which is not on the PATH\n")

    def test_a_missing_encoder_is_too(self):
        process = self.start("echo Unknown encoder >&2; exit 1", "absent.ply")
        self.assert_ends(process, 1, "terrazzo: a.mp4: ffmpeg failed: Unknown encoder\n")

    def test_a_failure_on_the_way_keeps_the_older_file(self):
        script = 'head -c 500000 >/dev/null; case "$*" in *null*) exit;; esac; echo No space left >&2; exit 1'
        self.assert_ends(self.start(script), 1, "terrazzo: a.mp4: ffmpeg failed: No space left\n")

    def test_being_stopped_does_too(self):
        script = 'case "$*" in *null*) ;; *) kill -TERM $PPID;; esac; exec cat >/dev/null'
        self.assert_ends(self.start(script), -signal.SIGTERM, "")


class Sequences(WithFiles):
    def contents(self, name):
        return {path.name: path.read_bytes() for path in (self.folder / name).iterdir()}

    def test_parts_have_the_names_and_bytes_of_the_whole(self):
        for index, views in enumerate(("--orbit 7 --size 48x32", "--path two.json --duration 0.7 --fps 10")):
            line = f"render square.ply splats.ply {views} --layers color,depth,id"
            self.succeed(f"{line} -o whole{index}")
            for part, threads in (("5:99", 1), (":2", 2), ("2:5", 3)):
                self.succeed(f"{line} --frames {part} --threads {threads} -o parts{index}")
            self.assertEqual(len(self.contents(f"whole{index}")), 21)
            self.assertEqual(self.contents(f"parts{index}"), self.contents(f"whole{index}"))
            self.succeed(f"{line} --frames 3:4 -o one.png")
            self.assertEqual((self.folder / "one.png").read_bytes(), self.contents(f"whole{index}")["0003.png"])

    def test_a_path_runs_from_its_first_key_to_its_last(self):
        self.succeed("render square.ply --path two.json --fps 3 -o out")
        self.assertEqual([self.image(f"out/000{frame}.png").getbbox()[1] for frame in range(3)], [8, 12, 16])

    def test_colmap_and_inria_cameras_give_the_picture_of_transforms(self):
        self.write("cameras.txt", "1 PINHOLE 48 32 32 32 24 16\n")
        self.write("images.txt", "1 0 1 0 0 0 1 4 1 a.jpg\n\n")
        pose = {"position": [0, 1, 4], "rotation": [[1, 0, 0], [0, -1, 0], [0, 0, -1]]}
        self.write("inria.json", [{"width": 48, "height": 32, "fx": 32, "fy": 32} | pose])
        for name in (".", "inria.json"):
            self.succeed(f"render square.ply --cameras {name} -o out.png")
            self.assertEqual(self.image("out.png").getbbox(), (16, 16, 32, 32))

    def test_bad_usage(self):
        for options, cause in {
            "--frames 3": "such as 10:20",
            "--frames 3:3": "such as 10:20",
            "--orbit 3 --frames 3:": "the sequence is 0:3",
            "--fps 1/0": "--fps",
            "--time nan": "--time",
            "--duration 1e9": "limit of 250000 frames",
            "--cameras two.json --duration 2": "make it a path",
            "--cameras two.json --lens fisheye": "excludes",
            "--camera eye": "no camera",
            "--lens zoom": "fisheye or equirectangular",
            "--fov 180": "under 180",
            "--lens orthographic --fov 40": "only a pinhole or a fisheye",
            "--debug-view heat": "overdraw or hidden",
        }.items():
            with self.subTest(options):
                result = self.attempt(f"render square.ply -o out {options}")
                self.assertEqual(result.returncode, 2, result.stderr)
                self.assertIn(cause, result.stderr)


class MovingScenes(WithFiles):
    """Seen from one.json, the square's left edge goes from pixel 0 to 32 in two seconds."""

    def setUp(self):
        super().setUp()
        slide = {"translation": {"times": [0, 2], "values": [[-2, 0, 0], [2, 0, 0]]}}
        lens = {"size": [48, 32], "focal": [32, 32]}
        objects = [
            {"file": "square.ply", "keyframes": slide},
            {"name": "fixed", "translation": [0, 0, 4], "camera": lens},
            {"keyframes": slide, "children": [{"name": "beside", "translation": [0, 0, 4], "camera": lens}]},
        ]
        self.write("scene.json", {"objects": objects})

    def left_edges(self, options):
        return [self.image(name).getbbox()[0] for name in self.report(f"render scene.json {options}")["files"]]

    def test_time_runs_at_the_frame_rate(self):
        self.assertEqual(self.left_edges("--fps 2 -o out"), [0, 8, 16, 24])
        self.assertEqual(self.left_edges("--fps 2 --frames 2:3 -o out.png"), [16])
        self.assertEqual(self.left_edges("--time 1 --fps 2 -o out"), [16, 24])
        self.assertEqual(self.left_edges("--time 1 --fps 1 --duration 3 -o out"), [16, 32, 32])
        self.assertEqual(self.left_edges("--cameras two.json --fps 1 -o out"), [0, 16])

    def test_a_time_alone_holds_the_scene_still(self):
        self.assertEqual(self.left_edges("--time 0.5 -o out"), [8])
        self.assertEqual(self.left_edges("--time 0.5 --cameras two.json -o out"), [8, 8])

    def test_a_named_camera_moves_with_its_parent(self):
        self.assertEqual(self.left_edges("--camera beside --fps 1 -o out"), [16, 16])

    def test_an_automatic_view_keeps_still_and_holds_the_whole_motion(self):
        edges = self.left_edges("--lens pinhole --size 64x64 --fps 2 --duration 2.5 -o out")
        self.assertEqual(edges, sorted(set(edges)))
        self.assertTrue(0 < edges[0] < 8 and 56 < self.image("out/0004.png").getbbox()[2] < 64)
