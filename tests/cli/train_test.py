"""Trains a tiny generated scene, as a user would."""

import csv
import json
import os
import shutil
import signal
import sys
import unittest

import numpy as np
from PIL import Image
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

from balls import BALLS, SIDE, VIEWS, BallsTest, depth_map, pose
from program import ROOT

SHORT = "train data --iterations 120 --sh-degree 1 --budget 150 --threads 1"

# It checks what it is asked, and answers with the model in the folder beside it.
MOCK_COLMAP = """
import pathlib, shutil, sys
options = dict(zip(sys.argv[2::2], sys.argv[3::2]))
if any(name.startswith("--Sift") for name in options):
    sys.exit("log\\nunrecognised option '--SiftExtraction.use_gpu'")
if sys.argv[1] == "mapper":
    shutil.copytree(pathlib.Path(__file__).parent / "model", options["--output_path"] + "/0")
"""


def on_white(image):
    rgba = np.asarray(image, float) / 255
    return rgba[..., :3] * rgba[..., 3:] + 1 - rgba[..., 3:]


class TrainTest(BallsTest):
    def test_it_learns_the_scene_and_scores_as_scikit_image_does(self):
        trained = self.report("train data -o run --iterations 500 --budget 400 --sh-degree 0")
        self.assertGreater(trained["psnr"], 29)
        self.assertLessEqual(trained["primitives"], 400)
        scored = self.report("eval run data")
        self.assertEqual([view["name"] for view in scored["per_view"]], ["00.png", "08.png", "16.png"])
        self.assertAlmostEqual(scored["psnr"], trained["psnr"], delta=0.01)

        self.succeed("render run --cameras data --frames 8:9 --background 1,1,1 -o drawn/")
        (picture,) = (self.folder / "drawn").iterdir()
        drawn = np.asarray(Image.open(picture).convert("RGB"), float) / 255
        wanted = on_white(Image.open(self.folder / "data/08.png"))
        options = {"gaussian_weights": True, "sigma": 1.5, "use_sample_covariance": False, "channel_axis": 2}
        view = scored["per_view"][1]
        self.assertAlmostEqual(view["ssim"], structural_similarity(drawn, wanted, data_range=1, **options), delta=2e-5)
        self.assertAlmostEqual(view["psnr"], peak_signal_noise_ratio(wanted, drawn, data_range=1), delta=1e-3)

        rows = list(csv.DictReader((self.folder / "run/metrics.csv").read_text().splitlines()))
        self.assertEqual(rows[-1]["step"], "500")
        self.assertIn("08.png", (self.folder / "run/report.html").read_text())
        self.assertEqual(len(json.loads((self.folder / "run/cameras.json").read_text())), VIEWS - 3)

    def test_a_killed_run_resumes_to_the_same_bytes(self):
        self.succeed(f"{SHORT} --refine-poses -o whole")
        self.stop_at_a_checkpoint(f"{SHORT} --refine-poses", signal.SIGKILL)
        self.assertFalse((self.folder / "run/model.ply").exists())
        self.assertIn("--resume", self.attempt(f"{SHORT} -o run").stderr)
        self.assertIn("seed", self.attempt("train data -o run --resume --seed 3").stderr)
        self.succeed("train data -o run --resume --threads 2 --cache-mb 1")
        self.assertEqual(self.model("run"), self.model("whole"))

    def test_triangles_learn_the_scene(self):
        trained = self.report("train data -o run --method triangles --iterations 500 --budget 400 --sh-degree 0")
        self.assertGreater(trained["psnr"], 24)
        described = self.report("info run/model.ply")
        self.assertEqual((described["kind"], described["count"]), ("triangle-splats", trained["primitives"]))
        self.assertAlmostEqual(self.report("eval run data")["psnr"], trained["psnr"], delta=0.01)
        self.assertIn("need --method triangles", self.attempt("train data -o other --opaque").stderr)

    def test_options_that_do_not_fit_the_method_are_bad_usage(self):
        for options in ("--opaque", "--opaque --resume", "--memory-mb 9", "--method anchors --sh-degree 1"):
            self.assertEqual(self.attempt(f"train data -o run {options}").returncode, 2, options)
        self.succeed("train data -o run --method triangles --no-view-pruning --iterations 1")
        self.succeed("train data -o run --no-view-pruning --resume")

    def test_anchors_learn_the_scene_and_bake_to_gaussians(self):
        trained = self.report("train data -o run --method anchors --iterations 400 --budget 150")
        self.assertGreater(trained["psnr"], 27)
        described = self.report("info run/model.anchors.safetensors")
        self.assertEqual((described["kind"], described["count"]), ("anchors", trained["primitives"]))
        self.assertAlmostEqual(self.report("eval run data")["psnr"], trained["psnr"], delta=0.05)
        self.assertIn("anchors become plain Gaussians", self.succeed("convert run -o baked.ply --fit-steps 0").stderr)
        self.assertGreater(self.report("eval baked.ply data")["psnr"], 24)
        self.succeed("convert run -o fitted.ply --fit-steps 600")
        self.assertGreater(self.report("eval fitted.ply data")["psnr"], trained["psnr"] - 2.5)
        self.assertIn("need --method anchors", self.attempt("train data -o other --proxy auto").stderr)

    def test_anchors_behind_a_proxy_resume_to_the_same_bytes_and_fewer_are_decoded(self):
        corners = [" ".join(map(str, BALLS[0][0] + 0.4 * sign * axis)) for axis in np.eye(3) for sign in (1, -1)]
        faces = [f"3 {x} {y} {z}" for x in (0, 1) for y in (2, 3) for z in (4, 5)]
        self.write("core.off", "\n".join(["OFF", "6 8 0", *corners, *faces]))
        line = "train data --method anchors --proxy core.off --iterations 160 --budget 200 --threads 1"
        self.succeed(f"{line} -o whole")
        self.stop_at_a_checkpoint(line, signal.SIGKILL)
        self.succeed("train data -o run --resume --threads 2")
        resumed, whole = (self.folder / run / "model.anchors.safetensors" for run in ("run", "whole"))
        self.assertEqual(resumed.read_bytes(), whole.read_bytes())
        behind, alone = (
            self.report(f"bench {model} --cameras data --size 128x128")["culling"]["decoded_anchors"]
            for model in ("run", resumed)
        )
        self.assertLess(behind, alone)

    def assert_automatic_proxy_lies_on_the_balls(self):
        self.succeed("train data -o run --method anchors --proxy auto --iterations 4 --budget 200")
        self.succeed("convert run/model.proxy.ply -o proxy.obj")
        lines = (self.folder / "proxy.obj").read_text().splitlines()
        points = np.array([line.split()[1:4] for line in lines if line.startswith("v ")], float)
        gaps = np.abs([np.linalg.norm(points - center, axis=1) - radius for center, radius, _ in BALLS])
        self.assertLess(np.median(gaps.min(axis=0)), 0.12)  # two pixels
        self.assertEqual(set(gaps.argmin(axis=0)), {0, 1, 2})

    def test_an_automatic_proxy_comes_from_a_first_run(self):
        self.assert_automatic_proxy_lies_on_the_balls()

    def test_an_automatic_proxy_comes_from_depth_maps(self):
        for index, frame in enumerate(self.frames):
            frame["depth_file_path"] = f"{index:02}-depth.png"
            depth_map(pose(index)).save(self.folder / "data" / frame["depth_file_path"])
        self.write_frames()
        self.assert_automatic_proxy_lies_on_the_balls()

    def test_opaque_triangles_score_the_same_in_every_format(self):
        trained = self.report("train data -o run --method triangles --opaque --iterations 600 --budget 400")
        self.assertGreater(trained["psnr"], 22)  # seeds give 24 to 27 dB, and an untrained model 16
        self.assertEqual(self.report("info run/model.glb")["triangles"], trained["primitives"])
        for name in ("run", "solid.ply", "solid.off"):
            if name != "run":
                self.succeed(f"convert run -o {name}")
            self.assertAlmostEqual(self.report(f"eval {name} data")["psnr"], trained["psnr"], delta=0.05)

    def test_a_killed_run_of_triangles_resumes_to_the_same_bytes(self):
        line = f"{SHORT} --method triangles --opaque"
        self.succeed(f"{line} -o whole")
        self.stop_at_a_checkpoint(line, signal.SIGKILL)
        self.succeed("train data -o run --resume --threads 2")
        self.assertEqual((self.folder / "run/model.glb").read_bytes(), (self.folder / "whole/model.glb").read_bytes())

    def test_ctrl_c_leaves_a_model(self):
        self.stop_at_a_checkpoint(SHORT, signal.SIGINT)
        self.assertGreater(self.report("eval run/model.ply data")["psnr"], 10)

    def test_held_out_images_do_not_touch_training_and_a_run_is_not_replaced_unasked(self):
        self.succeed(f"{SHORT} -o run")
        first = self.model("run")
        self.assertEqual(self.attempt(f"{SHORT} -o run --seed 1").returncode, 1)
        self.assertEqual(self.model("run"), first)
        for index in (0, 8, 16):
            Image.new("RGB", (SIDE, SIDE), "purple").save(self.folder / f"data/{index:02}.png")
        self.assertLess(self.report(f"{SHORT} -o run --overwrite")["psnr"], 10)
        self.assertEqual(self.model("run"), first)

    def test_a_run_does_not_replace_its_own_inputs(self):
        self.succeed("train data -o run --iterations 2 --budget 50")
        first = self.model("run")
        for mesh in ("run", "run/model.ply"):
            self.assertIn("is an input", self.attempt(f"{SHORT} -o run --overwrite --mesh {mesh}").stderr)
        self.assertEqual(self.model("run"), first)
        (self.folder / "run/poses").mkdir()
        self.write("run/poses/notes.txt", "mine")
        self.succeed("train data -o run --iterations 2 --budget 50 --overwrite")
        self.assertTrue((self.folder / "run/poses/notes.txt").exists())

    def test_a_run_is_held_to_its_poses_its_split_and_its_size(self):
        trained = self.report("train data -o run --iterations 20 --budget 50 --downscale 2")
        self.assertAlmostEqual(self.report("eval run data")["psnr"], trained["psnr"], delta=0.01)
        self.assertIn("may have been trained on", self.attempt("eval run data --holdout 3").stderr)
        self.assertIn("11x11", self.attempt("eval run data --downscale 4").stderr)
        self.frames[1]["transform_matrix"] = pose(40).tolist()
        self.write_frames()
        self.assertIn("other poses", self.attempt("train data -o run --resume").stderr)

    def test_what_a_mask_hides_does_not_touch_training(self):
        Image.fromarray(np.tile(np.arange(SIDE) > 12, (SIDE, 1))).save(self.folder / "data/mask.png")
        self.frames[3]["mask_path"] = "mask.png"
        self.write_frames()
        self.succeed(f"{SHORT} -o clean")
        with Image.open(self.folder / "data/03.png") as image:
            image.paste("yellow", (0, 0, 12, SIDE))
            image.save(self.folder / "data/03.png")
        self.succeed(f"{SHORT} -o marked")
        self.assertEqual(self.model("marked"), self.model("clean"))

    def test_gaussians_learn_only_what_a_mesh_leaves(self):
        center, radius, color = BALLS[0]
        turns, rises = np.meshgrid(np.linspace(0, 2 * np.pi, 25), np.linspace(0, np.pi, 13))
        points = np.stack([np.cos(turns) * np.sin(rises), np.sin(turns) * np.sin(rises), np.cos(rises)], axis=-1)
        lines = ["COFF", "325 288 0"]
        lines += [" ".join(map(str, (*point, *color, 255))) for point in points.reshape(-1, 3) * radius + center]
        lines += [f"4 {i} {i + 25} {i + 26} {i + 1}" for i in range(300) if i % 25 < 24]
        self.write("ball.off", "\n".join(lines))
        self.succeed("train data -o run --iterations 300 --budget 200 --sh-degree 0 --mesh ball.off")
        self.assertGreater(self.report("eval run data")["psnr"], 26)
        self.assertLess(self.report("eval run/model.ply data")["psnr"], 18)

    def test_a_run_of_version_1_resumes(self):
        shutil.copytree(ROOT / "tests/train/files/run-version-1", self.folder / "run")
        resumed = self.report("train data -o run --resume")
        self.assertEqual(resumed["steps"], 120)
        self.assertGreater(resumed["psnr"], 17)
        (self.folder / "run/checkpoint.safetensors").write_bytes(b"<html>cut")
        self.assertIn("checkpoint.safetensors: ", self.attempt("train data -o run --resume").stderr)

    def test_runs_of_triangles_and_anchors_of_version_1_resume(self):
        # The first step's time shows that the run did not begin anew.
        for method, first_step, least_psnr in (("triangles", "0.540", 18), ("anchors", "0.926", 19.5)):
            with self.subTest(method):
                shutil.copytree(ROOT / f"tests/train/files/{method}-run-version-1", self.folder / method)
                resumed = self.report(f"train data -o {method} --resume")
                self.assertEqual(resumed["steps"], 120)
                self.assertGreater(resumed["psnr"], least_psnr)
                rows = csv.DictReader((self.folder / method / "metrics.csv").read_text().splitlines())
                self.assertEqual(next(rows)["step_ms"], first_step)

    def test_gps_gives_the_scene_metres_and_north(self):
        # A unit is 10 m, and north is +X, so east is -Y. At 45° south, a degree is 111,132 m north and 78,847 m east.
        for index, frame in enumerate(self.frames):
            north, west, _ = 10 * pose(index)[:, 3]
            exif = Image.Exif()
            exif[0x8825] = {
                1: "S",
                2: (44, 59, 60 - north / 111132 * 3600),
                3: "W",
                4: (70, 0, 30 + west / 78847 * 3600),
            }
            Image.open(path := self.folder / "data" / frame["file_path"]).save(path, exif=exif.tobytes())
        self.assertIn("from GPS", self.succeed(f"{SHORT} -o run").stdout)
        scene = json.loads((self.folder / "run/scene.json").read_text())
        self.assertAlmostEqual(scene["meters_per_unit"], 10, delta=0.01)
        np.testing.assert_allclose([scene["north"], scene["up"]], [[1, 0, 0], [0, 0, 1]], atol=1e-3)
        np.testing.assert_allclose(scene["floor"], [0, 0, -0.6], atol=0.15)

    def test_bare_photographs_are_posed_by_colmap(self):
        (self.folder / "data/transforms.json").unlink()
        (self.folder / "bin/model").mkdir(parents=True)
        environment = {**os.environ, "PATH": str(self.folder / "bin")}
        self.assertIn("apt install colmap", self.attempt(f"{SHORT} -o run", env=environment).stderr)
        self.assertFalse((self.folder / "run").exists())

        self.write("bin/colmap", f"#!{sys.executable}{MOCK_COLMAP}")
        (self.folder / "bin/colmap").chmod(0o755)
        self.write("bin/model/cameras.txt", f"1 SIMPLE_PINHOLE {SIDE} {SIDE} {2 * SIDE} 16 16")
        self.write("bin/model/images.txt", "".join(f"{i} 1 0 0 0 {i / 9} 0 4 1 0{i}.png\n\n" for i in range(3)))
        result = self.attempt("train data -o run --iterations 2 --budget 50", env=environment)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("14 photographs could not be posed", result.stderr)
        self.assertEqual(self.report("eval run data")["views"], 1)


if __name__ == "__main__":
    unittest.main()
