"""Going on from a trained model with --init, and shrinking one."""

import json
import signal
import unittest

import numpy as np
from PIL import Image

from balls import BallsTest

FIRST = "train data --iterations 300 --budget 400 --sh-degree 1"


class InitTest(BallsTest):
    def test_the_first_step_loses_nothing(self):
        for method in ("gaussians", "triangles", "anchors"):
            with self.subTest(method):
                first = self.report(f"train data -o {method} --method {method} --iterations 300 --budget 300")
                again = self.report(f"train data -o more-{method} --init {method} --method {method} --iterations 1")
                self.assertAlmostEqual(again["psnr"], first["psnr"], delta=0.1)

    def test_it_takes_any_splat_file_and_improves_on_it(self):
        self.succeed("train data -o first --iterations 80 --budget 200 --antialiased")
        self.succeed("convert first -o first.spz")
        before = self.report("eval first.spz data")["psnr"]
        self.assertAlmostEqual(
            self.report("train data -o a --init first.spz --iterations 1")["psnr"], before, delta=0.1
        )
        self.assertGreater(self.report("train data -o b --init first.spz --iterations 600")["psnr"], before + 2)

    def test_a_model_of_another_kind_gives_its_points(self):
        self.succeed(f"{FIRST} -o first")
        result = self.succeed("train data -o run --init first --method triangles --iterations 500 --json")
        self.assertIn("first: is not a model of --method triangles", result.stderr)
        self.assertGreater(json.loads(result.stdout)["psnr"], 23)

    def test_what_the_new_photographs_miss_stays_and_what_the_model_lacks_is_added(self):
        whole = self.report(f"{FIRST} -o first")["psnr"]
        self.succeed("convert first --box 0.05,-2,-2,2,2,2 -o part.ply")
        self.succeed("convert first --translate 0,0,300 -o away.ply")
        self.write("both.json", {"objects": [{"file": "part.ply"}, {"file": "away.ply"}]})
        self.assertGreater(self.report("train data -o run --init both.json --iterations 700")["psnr"], whole - 2)
        self.succeed("convert run --sphere 0,0,300,50 -o kept.ply")
        self.assertEqual(self.report("info kept.ply")["count"], self.report("info away.ply")["count"])

    def test_a_model_in_another_frame_gets_a_warning(self):
        self.succeed(f"{FIRST} -o first")
        self.succeed("convert first --translate 0,0,1.5 -o moved.ply")
        self.assertIn(
            "moved.ply: looks like none", self.succeed("train data -o a --init moved.ply --iterations 1").stderr
        )
        self.assertNotIn("looks like none", self.succeed("train data -o b --init first --iterations 1").stderr)

    def test_it_resumes_to_the_same_bytes_without_the_model(self):
        self.succeed(f"{FIRST} -o first")
        self.succeed("convert first -o first.ply")
        line = "train data --init first.ply --iterations 300 --threads 1"
        self.succeed(f"{line} -o whole")
        self.stop_at_a_checkpoint(line, signal.SIGKILL)
        (self.folder / "first.ply").unlink()
        self.succeed(f"{line} -o run --resume")
        self.assertEqual(self.model("run"), self.model("whole"))

    def test_refusals_leave_the_model(self):
        self.succeed(f"{FIRST} -o first")
        model = self.model("first")
        self.write("flat.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        for options, cause in (
            ("-o first --overwrite --init first", "is an input of the run"),
            ("-o first --overwrite --init first/model.ply", "is an input of the run"),
            ("-o run --init first --budget 10", "over the budget"),
            ("-o run --init flat.obj", "flat.obj: holds no splats"),
            ("-o run --init absent.ply", "absent.ply"),
            ("-o run --init first --method sh-mesh", "takes no --init"),
        ):
            self.assertIn(cause, self.attempt(f"train data --iterations 1 {options}").stderr)
        self.assertEqual(self.model("first"), model)


class ShrinkTest(BallsTest):
    def test_a_shrunk_model_beats_a_merged_level_of_its_size(self):
        self.succeed(f"{FIRST} -o run")
        self.succeed("convert run -o merged/lod-meta.json")
        merged = self.report("eval merged data --lod 3")["psnr"]
        count = self.report("info merged --lod 3")["count"]
        for source in ("run", "run/model.ply"):  # The first has cameras, and the second gets automatic ones.
            self.assertLessEqual(
                self.report(f"shrink {source} -o small.ply --count {count} --iterations 600")["count"], count
            )
            self.assertGreater(self.report("eval small.ply data")["psnr"], merged + 1)

    def test_a_streamed_sog_gets_trained_levels_and_then_merged_ones(self):
        self.succeed(f"{FIRST} -o run")
        copies = [{"file": "run/model.ply", "translation": [2 * (i % 4), 2 * (i // 4), 0]} for i in range(12)]
        self.write("many.json", {"objects": copies})
        counts = self.report("shrink many.json -o levels/lod-meta.json --iterations 150")["counts"]
        stored = json.loads((self.folder / "levels/lod-meta.json").read_text())["counts"]
        self.assertEqual(counts[0], self.report("info many.json")["count"])
        self.assertEqual(stored[:4], [*counts, (counts[2] + 1) // 2])
        self.assertLessEqual(counts[2], counts[0] // 4)
        pictures = []
        for source in ("many.json", "levels --lod 2"):
            self.succeed(f"render {source} --cameras data --frames 0:1 -o drawn.png")
            pictures.append(np.asarray(Image.open(self.folder / "drawn.png"), float))
        self.assertLess(np.abs(pictures[0] - pictures[1]).mean(), 0.15 * pictures[0].mean())

    def test_levels_of_a_gltf_are_turned_as_convert_turns_them(self):
        self.succeed(f"{FIRST} -o run")
        self.succeed("convert run -o run.glb")
        for command in ("shrink", "convert"):
            self.succeed(f"{command} run.glb -o {command}/lod-meta.json")
        self.assertEqual(self.report("info shrink")["bounds"], self.report("info convert")["bounds"])

    def test_anchors_outside_a_run_are_only_baked_whatever_lies_beside_them(self):
        self.succeed("train data -o run --method anchors --iterations 50")
        self.succeed("convert run -o baked.ply --fit-steps 0")
        (self.folder / "run/cameras.json").write_text("[")
        self.succeed("convert run -o damaged.ply")
        self.assertEqual((self.folder / "damaged.ply").read_bytes(), (self.folder / "baked.ply").read_bytes())

    def test_a_model_within_the_count_is_left_as_it_is(self):
        self.succeed(f"{FIRST} -o run")
        self.succeed("convert run -o plain.ply")
        self.succeed("shrink run -o same.ply --count 100000")
        self.assertEqual((self.folder / "same.ply").read_bytes(), (self.folder / "plain.ply").read_bytes())

    def test_refusals(self):
        self.succeed(f"{FIRST} -o run")
        self.succeed("convert run --translate 0,0,300 -o away.ply")
        self.write("flat.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        for options, status, cause in (
            ("run -o small.ply", 2, "--count is required"),
            ("run -o small.ply --count 0", 2, "--count"),
            ("run -o small.txt --count 5", 1, "small.txt"),
            ("run -o small.obj --count 5", 1, "small.obj: is of a format that holds no Gaussians"),
            ("flat.obj -o small.ply --count 5", 1, "flat.obj: has no Gaussians"),
            ("away.ply -o small.ply --count 5 --cameras data", 1, "away.ply: is not seen by any of the cameras"),
        ):
            result = self.attempt(f"shrink {options}")
            self.assertIn(cause, result.stderr)
            self.assertEqual(result.returncode, status)
        self.assertFalse((self.folder / "small.ply").exists())


if __name__ == "__main__":
    unittest.main()
