"""Posing, with the colmap on the PATH; and the choice of frames and reuse of poses, with a stand-in that is quick."""

import json
import os
import re
import shutil
import subprocess
import sys
import unittest

import numpy as np
from PIL import Image, ImageFilter

import yard
from program import PROGRAM, ROOT, ProgramTest

BRIEF = "--iterations 2 --budget 50 --downscale 8"

# It logs each call with its list, and puts every image that it was given on a line.
STAND_IN = """
import json, pathlib, sys
from PIL import Image
options = dict(zip(sys.argv[2::2], sys.argv[3::2]))
listed = options.get("--image_list_path") or options.get("--match_list_path")
if options:
    with open(pathlib.Path(__file__).parent / "calls", "a") as log:
        lines = pathlib.Path(listed).read_text().splitlines() if listed else []
        print(json.dumps({"command": sys.argv[1], "list": lines, **options}), file=log)
if sys.argv[1] == "mapper":
    (model := pathlib.Path(options["--output_path"], "0")).mkdir()
    files = list(enumerate(sorted(pathlib.Path(options["--image_path"]).iterdir())))
    sizes = ["{} {}".format(*Image.open(file).size) for _, file in files]
    (model / "cameras.txt").write_text("".join(f"{i} SIMPLE_PINHOLE {sizes[i]} 99 50 50\\n" for i, _ in files))
    (model / "images.txt").write_text("".join(f"{i} 1 0 0 0 {i / 9} 0 4 {i} {file.name}\\n\\n" for i, file in files))
"""


class FootageTest(ProgramTest):
    def film(self, name, pictures, options="-pix_fmt yuv420p -crf 12"):
        (self.folder / name).parent.mkdir(exist_ok=True)
        source = f"-f rawvideo -pix_fmt rgb24 -s {pictures[0].width}x{pictures[0].height} -r 10 -i -"
        command = ["ffmpeg", "-v", "error", "-y", *source.split(), *options.split(), f"file:{name}"]
        subprocess.run(command, cwd=self.folder, input=b"".join(each.tobytes() for each in pictures), check=True)

    def photograph(self, folder, angles, name="{:03}.jpg"):
        (self.folder / folder).mkdir(exist_ok=True)
        for angle in angles:
            yard.picture(angle).save(self.folder / folder / name.format(angle), quality=95)

    def read(self, name):
        return json.loads((self.folder / name).read_text())


@unittest.skipUnless(shutil.which("colmap"), "needs colmap")
class RealColmapTest(FootageTest):
    def test_a_video_and_photographs_become_a_level_scene(self):
        self.film("in/-a clip: #1.MOV", [yard.picture(angle) for angle in range(0, 72, 9)])
        self.photograph("in", range(72, 108, 9), "# still {:03}%.jpg")
        posed = self.report("pose in -o data --threads 1")
        self.assertEqual((posed["posed"], posed["cameras"], posed["warnings"]), (12, 2, []))
        self.assertTrue(self.report("pose in -o data")["up_to_date"])

        self.assertIn("floor on the ground", self.report(f"train data -o run --holdout 0 {BRIEF}")["leveling"])
        scene, cameras = self.read("run/scene.json"), self.read("run/cameras.json")
        self.assertEqual(cameras[0]["img_name"], "# still 072%.jpg")
        offsets = np.array([camera["position"] for camera in cameras]) - scene["floor"]
        slopes = offsets @ scene["up"] / np.linalg.norm(offsets, axis=1)
        np.testing.assert_allclose(slopes, yard.eye_at(0)[2] / np.linalg.norm(yard.eye_at(0)), atol=0.03)

    def test_pictures_that_do_not_overlap(self):
        (self.folder / "in").mkdir()
        for seed in range(3):
            noise = np.random.default_rng(seed).integers(0, 255, (20, 20), np.uint8)
            Image.fromarray(noise).resize((100, 100), Image.BICUBIC).save(self.folder / f"in/{seed}.png")
        self.assertRegex(self.attempt("pose in -o data").stderr, "in: none of the 3 pictures .* do not overlap")
        self.assertFalse((self.folder / "data").exists())


class StandInTest(FootageTest):
    def setUp(self):
        super().setUp()
        (self.folder / "bin").mkdir()
        self.write("bin/colmap", f"#!{sys.executable}{STAND_IN}")
        self.write("bin/calls", "")
        (self.folder / "bin/colmap").chmod(0o755)

    def attempt(self, line, **options):
        return super().attempt(line, env={**os.environ, "PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}"})

    def calls(self, command):
        calls = map(json.loads, (self.folder / "bin/calls").read_text().splitlines())
        return [call for call in calls if call["command"] == command]

    def test_no_time_left_is_given_before_a_pair_is_matched(self):
        slow = 'if "--match_list_path" in options:\n    import time\n    time.sleep(1.5)\n'
        self.write("bin/colmap", f"#!{sys.executable}{STAND_IN}{slow}")
        self.photograph("in", range(0, 36, 9))
        # A terminal gets progress several times a second, and a pipe only every five seconds.
        reader, terminal = os.openpty()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, terminal)
        os.set_blocking(reader, False)
        path = {"PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}"}
        command = [PROGRAM, "pose", "in", "-o", "data"]
        subprocess.run(command, cwd=self.folder, env=os.environ | path, stdout=terminal, stderr=terminal, check=True)
        endings = re.findall(r"Matching pairs 0 of 6, \d+:\d\d (\w+)", os.read(reader, 4096).decode())
        self.assertEqual(set(endings), {"elapsed"})

    def frames(self, dataset="data"):
        return sorted((self.folder / dataset / "images").iterdir())

    def numbers(self, dataset="data"):
        return [int(frame.stem[-6:]) for frame in self.frames(dataset)]

    def test_blurred_repeated_and_blank_frames_are_left_out(self):
        pictures = [Image.new("RGB", (yard.WIDTH, yard.HEIGHT))] * 2
        for angle in range(0, 60, 10):
            sharp = yard.picture(angle)
            shaken = sharp.transform(sharp.size, Image.AFFINE, (0.99, 0, 2, 0, 0.99, 1), Image.BILINEAR)
            pictures += [shaken, sharp, shaken, yard.picture(angle + 5).filter(ImageFilter.BoxBlur(2))]
        self.film("a.mp4", pictures)
        self.succeed("pose a.mp4 -o data")
        self.assertEqual(self.numbers(), [3, 7, 11, 15, 19, 23])

    def test_frames_are_spread_by_motion_and_loops_are_closed(self):
        angles = [*range(0, 180, 6), *[180] * 60, *range(180, 366, 6)]
        pictures = {angle: yard.picture(angle) for angle in set(angles)}
        self.film("a.mp4", [pictures[angle] for angle in angles], "-pix_fmt yuv420p -preset ultrafast")
        self.succeed("pose a.mp4 -o few --frames 10")
        gaps = np.diff([angles[number] for number in self.numbers("few")])
        self.assertEqual(len(gaps), 9)
        self.assertTrue(gaps.min() >= 12 and gaps.max() <= 60, gaps)

        self.write("bin/calls", "")
        self.succeed("pose a.mp4 -o data --threads 3")
        names = [frame.name for frame in self.frames()]
        self.assertEqual(len(names), 61)
        pairs = [pair for call in self.calls("matches_importer") for pair in call["list"]]
        self.assertLess(len(pairs), 61 * 60 / 4)
        self.assertLessEqual({f"{names[0]} {names[-1]}", f"{names[1]} {names[2]}"}, set(pairs))
        (extraction,) = self.calls("feature_extractor")
        self.assertEqual(extraction["--FeatureExtraction.num_threads"], "3")
        self.assertEqual(extraction["--FeatureExtraction.max_image_size"], "1600")

    def test_a_rotated_video_of_variable_rate(self):
        pictures = [yard.picture(angle) for angle in range(0, 40, 10)]
        self.film("flat.mp4", pictures, "-vf setpts=N*N/3/TB -fps_mode vfr -pix_fmt yuv420p -crf 12")
        # The matrix of the track's header, as a phone that is held upright writes it, turns the picture clockwise.
        video = bytearray((self.folder / "flat.mp4").read_bytes())
        start = video.index(b"tkhd") + 44
        video[start : start + 20] = np.array([0, 1 << 16, 0, -1 << 16, 0], ">i4").tobytes()
        (self.folder / "a.mov").write_bytes(video)
        self.assertEqual(self.report("pose a.mov -o data")["warnings"], [])
        self.assertEqual(self.numbers(), [0, 1, 2, 3])
        wanted = np.rot90(np.asarray(pictures[2], float), -1)
        self.assertLess(abs(np.asarray(Image.open(self.frames()[2])) - wanted).mean(), 4)

    def test_hdr_grey_stays_grey(self):
        # ITU-R BT.2408 puts an 18% grey card at a signal of 38% in both systems. In sRGB it is 118.
        pictures = [yard.picture(angle) for angle in range(0, 30, 10)]
        for each in pictures:
            each.paste((97, 97, 97), (0, 0, 32, 32))
        for transfer, wanted in (("arib-std-b67", 118), ("smpte2084", 100)):  # PQ's grey is 26 of 203 cd/m²
            self.film("a.mkv", pictures, f"-c:v ffv1 -pix_fmt yuv420p10le -vf setparams=color_trc={transfer}")
            self.succeed("pose a.mkv -o data --overwrite")
            np.testing.assert_allclose(Image.open(self.frames()[0]).getpixel((12, 12)), wanted, atol=3)

    def test_damaged_videos(self):
        pictures = [yard.picture(angle) for angle in range(0, 100, 10)]
        for name, options in (("in/late.mp4", ""), ("in/early.mp4", "-movflags +faststart")):
            self.film(name, pictures, f"-g 1 {options}")
            os.truncate(self.folder / name, (self.folder / name).stat().st_size // 2)
        self.assertIn("late.mp4: has no index", self.attempt("pose in/late.mp4 -o data").stderr)
        self.assertIn("none.mp4: ", self.attempt("train none.mp4 -o run").stderr)
        self.assertRegex(" ".join(self.report("pose in -o data")["warnings"]), "skipped.*late.mp4.*early.* cut short")
        self.assertIn(len(self.frames()), range(3, 7))
        self.film("still.mp4", pictures[:1] * 5)
        self.assertIn("has 1 readable and distinct picture", self.attempt("pose still.mp4 -o other").stderr)

    def test_a_run_poses_again_only_when_its_input_has_changed(self):
        self.film("a.mp4", [yard.picture(angle) for angle in range(0, 50, 10)])
        trained = self.report(f"train a.mp4 -o run {BRIEF}")
        shutil.copy(self.folder / "a.mp4", self.folder / "b.mp4")
        self.assertEqual(self.report("eval run b.mp4")["per_view"], trained["per_view"])
        self.succeed("train a.mp4 -o run --resume")
        self.succeed(f"train a.mp4 -o run --overwrite {BRIEF}")
        self.succeed("train a.mp4 -o longer --init run --iterations 2 --downscale 8")
        self.assertEqual(len(self.calls("mapper")), 1)

        self.film("a.mp4", [yard.picture(angle) for angle in range(0, 60, 10)])
        for line in ("eval run a.mp4", "train a.mp4 -o run --resume"):
            self.assertIn("same videos", self.attempt(line).stderr)
        self.assertEqual(self.report(f"train a.mp4 -o run --overwrite --holdout 5 {BRIEF}")["views"], 2)
        self.assertEqual(len(self.calls("mapper")), 2)

    def test_a_new_run_keeps_the_frames_and_the_scale_of_init(self):
        self.film("a.mp4", [yard.picture(angle) for angle in range(0, 60, 10)])
        self.succeed(f"train a.mp4 -o run --frames 4 {BRIEF}")
        scene = json.loads((self.folder / "run/scene.json").read_text())
        self.write("run/scene.json", json.dumps({**scene, "meters_per_unit": 0.25}))
        self.succeed("train a.mp4 -o longer --init run/model.ply --iterations 2 --downscale 8")
        self.assertEqual(len(self.calls("mapper")), 1)
        self.assertEqual(json.loads((self.folder / "longer/scene.json").read_text())["meters_per_unit"], 0.25)
        other = self.attempt("train a.mp4 -o other --init run --frames 5 --iterations 2 --downscale 8")
        self.assertIn("does not fit", other.stderr)

        self.assertIn("own poses", self.attempt(f"train run/poses/images -o run --overwrite {BRIEF}").stderr)
        self.assertEqual(len(self.frames("run/poses")), 4)

    def test_pose_replaces_its_own_masks_and_no_added_picture(self):
        self.photograph("in", range(0, 40, 10))
        shutil.copytree(self.folder / "in", self.folder / "in/masks")
        self.succeed("pose in -o data")
        self.assertEqual(len(list((self.folder / "data/masks").iterdir())), 4)
        self.photograph("other", range(0, 30, 10))
        self.write("data/images/mine.png", "")
        self.assertIn("images/mine.png", self.attempt("pose other -o data --overwrite").stderr)
        (self.folder / "data/images/mine.png").unlink()
        self.succeed("pose other -o data --overwrite")
        self.assertFalse((self.folder / "data/masks").exists())

    def test_poses_of_an_earlier_release_resume(self):
        self.photograph("in", range(0, 40, 10))
        self.succeed(f"train in -o run {BRIEF}")
        (self.folder / "run/poses/sparse/0").rename(self.folder / "model")
        shutil.rmtree(self.folder / "run/poses")
        (self.folder / "model").rename(self.folder / "run/poses")
        self.assertEqual(self.report("train in -o run --resume")["views"], 1)
        self.assertEqual(len(self.calls("mapper")), 1)

    def test_a_record_of_version_1_still_fits_its_photographs(self):
        case = ROOT / "tests/cli/cases/stray-camera/input"
        shutil.copytree(case / "images", self.folder / "in")
        shutil.copytree(case, self.folder / "data")
        shutil.copy(ROOT / "tests/cli/files/posing-version-1.json", self.folder / "data/posing.json")
        self.assertTrue(self.report("pose in -o data")["up_to_date"])

    def test_pose_replaces_no_picture_of_the_user(self):
        self.photograph("in", range(0, 40, 10))
        self.succeed("pose in -o in/data")
        self.assertTrue(self.report("pose in -o in/data")["up_to_date"])
        self.photograph("in", [50])
        self.assertIn("--overwrite", self.attempt("pose in -o in/data").stderr)
        self.assertEqual(self.report("pose in -o in/data --overwrite")["posed"], 5)

        (self.folder / "own").mkdir()
        self.photograph("own/images", range(0, 30, 10))
        self.assertEqual(self.report("pose own -o own")["posed"], 3)
        self.assertIn("images of its own", self.attempt("pose in -o own --overwrite").stderr)
        self.assertEqual(len(self.frames("own")), 3)

    def test_photographs_of_one_device_share_a_camera(self):
        (self.folder / "in").mkdir()
        for index, model in enumerate("abab"):
            (exif := Image.Exif())[0x110] = f"Phone {model}"
            yard.picture(10 * index).save(self.folder / f"in/{index}.jpg", exif=exif)
        self.write("in/0.MOV", "the video of a Live Photo")
        self.assertEqual(self.report("pose in -o data")["warnings"], [])
        lists = [call["list"] for call in self.calls("feature_extractor")]
        self.assertCountEqual(lists, [["0.jpg", "2.jpg"], ["1.jpg", "3.jpg"]])


if __name__ == "__main__":
    unittest.main()
