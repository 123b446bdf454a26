"""Learns the texture of a wall, whose photographs are ray traced here."""

import filecmp
import json
import shutil
import signal
import subprocess
import time

import numpy as np
from PIL import Image

from program import PROGRAM, ROOT, ProgramTest
from street import write_street

SIDE = 40
VIEWS = 9
WALL = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n"
TRAIN = "train data --method sh-mesh --iterations 200"
BRIEFLY = "train data --method sh-mesh --iterations 10"


def photograph(eye):
    """Colour and depth. The wall's blue follows the view, and the sky has a ramp."""
    across = (np.arange(3 * SIDE) + 0.5) / (3 * SIDE) - 0.5
    right, up = np.meshgrid(across, -across)
    x, y = eye[0] + eye[2] * right, eye[1] + eye[2] * up
    on_wall = (abs(x) < 1) & (abs(y) < 1)
    wall = np.stack([0.5 + 0.4 * np.sin(6 * x), 0.5 + 0.4 * np.cos(5 * y), 0.5 + 0.4 * right], axis=-1)
    sky = np.stack([0.3 + 0.4 * up, 0.5 + 0 * up, 0.8 + 0 * up], axis=-1)
    color = np.where(on_wall[..., None], wall, sky).reshape(SIDE, 3, SIDE, 3, 3).mean(axis=(1, 3))
    return np.uint8(np.round(255 * color)), np.uint16(1000 * eye[2] * on_wall[1::3, 1::3])


class ShMesh(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("wall.obj", WALL)
        (self.folder / "data").mkdir()
        self.frames = []
        for index in range(VIEWS):
            eye = [0.4 * np.sin(2.4 * index + 1) * (index % 8 > 0), 0.3 * np.cos(2.4 * index) * (index % 8 > 0), 2.4]
            for name, pixels in zip((f"{index}.png", f"{index}-depth.png"), photograph(eye), strict=True):
                Image.fromarray(pixels).save(self.folder / "data" / name)
            matrix = np.eye(4)
            matrix[:3, 3] = eye
            self.frames.append({"file_path": f"{index}.png", "transform_matrix": matrix.tolist()})
        self.write_transforms(self.frames)

    def write_transforms(self, frames):
        self.write("data/transforms.json", {"w": SIDE, "h": SIDE, "fl_x": SIDE, "frames": frames})

    def add_depth(self):
        self.write_transforms([f | {"depth_file_path": f"{i}-depth.png"} for i, f in enumerate(self.frames)])

    def model(self, run):
        return (self.folder / run / "model.safetensors").read_bytes()

    def files_of(self, run):
        return [each["file"] for each in json.loads((self.folder / run / "scene.json").read_text())["objects"]]

    def test_it_learns_alike_with_any_threads_and_when_paged(self):
        report = self.report(f"{TRAIN} --mesh wall.obj -o run --threads 1")
        self.assertGreater(report["psnr"], 32)
        self.assertEqual(self.report("eval run data")["psnr"], report["psnr"])
        self.assertEqual(self.files_of("run"), ["model.safetensors", "backdrop.safetensors"])
        self.succeed(f"{TRAIN} --mesh wall.obj -o paged --threads 3 --memory-mb 0")
        self.assertTrue(self.model("paged") == self.model("run"))

    def test_a_stopped_run_resumes_to_the_same_model(self):
        longer = "train data --method sh-mesh --iterations 900 --mesh wall.obj --sh-degree 1 --threads 1"
        self.succeed(f"{longer} -o whole")
        command = [PROGRAM, *f"{longer} -o run --checkpoint-every 0.02 --quiet".split()]
        with subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None and not (self.folder / "run/checkpoint.safetensors").exists():
                time.sleep(0.002)
            process.send_signal(signal.SIGINT)
        self.succeed(f"{longer} -o run --resume")
        self.assertTrue(self.model("run") == self.model("whole"))

    def test_without_a_mesh_it_needs_depth_maps(self):
        self.assertIn("needs --mesh", self.attempt(f"{TRAIN} -o run").stderr)
        self.add_depth()
        self.assertGreater(self.report(f"{TRAIN} -o run")["psnr"], 24)

    def test_a_mesh_in_another_frame_is_named(self):
        self.add_depth()
        for change in ("--translate 30,0,0", "--translate 0,0,1"):
            self.succeed(f"convert wall.obj {change} -o moved.obj")
            result = self.attempt(f"{TRAIN} --mesh moved.obj -o run")
            self.assertEqual(result.returncode, 1)
            self.assertIn("moved.obj: is not in the frame of the cameras", result.stderr)

    def test_a_run_with_a_backdrop_exports_its_model(self):
        self.succeed(f"{BRIEFLY} --mesh wall.obj -o run")
        for name in ("a.glsl.safetensors", "a.safetensors"):
            self.assertIn("all but the first mesh", self.succeed(f"convert run -o {name}").stderr)
        self.assertEqual(self.report("info a.safetensors")["count"], 2)

    def test_a_moved_vertex_must_be_finite(self):
        self.succeed(f"{BRIEFLY} --mesh wall.obj -o run")
        self.succeed("convert run/model.safetensors --translate 1233,0,0 -o moved.safetensors")
        path = self.folder / "moved.safetensors"
        path.write_bytes(path.read_bytes().replace(np.float32(1234).tobytes(), np.float32("nan").tobytes(), 1))
        self.assertIn("moved.safetensors: needs a finite place", self.attempt("info moved.safetensors").stderr)

    def test_a_vast_floor_is_cut_only_near_the_cameras(self):
        self.write("floor.obj", "v -1e4 -1e4 0\nv 1e4 -1e4 0\nv 0 1e4 0\nf 1 2 3\n")
        self.assertLess(self.report(f"{BRIEFLY} --mesh floor.obj -o run")["primitives"], 200_000)
        self.assertLess(self.report("info run")["count"], 1000)

    def test_it_names_what_it_cannot_use(self):
        self.write("dots.obj", "v 0 0 1\nv 0 1 1\n")
        self.assertIn("are left out", self.succeed(f"{BRIEFLY} --mesh wall.obj --mesh dots.obj -o run").stderr)
        self.assertIn("needs --method sh-mesh", self.attempt("train data -o other --memory-mb 100").stderr)

    def test_losses_on_depth_go_to_the_residual(self):
        self.add_depth()
        weights = "--depth-weight 0.1 --normal-weight 0.001 --distortion-weight 0.01"
        self.succeed(f"{BRIEFLY} --mesh wall.obj -o plain --residual")
        self.succeed(f"{BRIEFLY} --mesh wall.obj -o run --residual --memory-mb 100 {weights}")
        self.assertTrue(self.model("run") == self.model("plain"))
        self.assertFalse(filecmp.cmp(*(self.folder / run / "residual/model.ply" for run in ("run", "plain")), False))

    def test_a_run_of_version_1_resumes_in_its_search_for_a_spacing(self):
        write_street(self.folder / "street")
        shutil.copytree(ROOT / "tests/train/files/sh-mesh-run-version-1", self.folder / "run")
        resumed = self.report("train street -o run --resume")
        self.assertEqual(resumed["steps"], 120)
        self.assertGreater(resumed["psnr"], 30)
        first_row = (self.folder / "run/metrics.csv").read_text().splitlines()[1]
        self.assertTrue(first_row.endswith(",0.532"), "it began anew")

    def test_gaussians_take_what_the_mesh_lacks(self):
        self.write("half.obj", WALL.replace("f 1 2 3 4", "f 1 2 3"))
        report = self.report(f"{TRAIN} --mesh half.obj -o run --residual --sh-degree 1")
        self.assertEqual(self.files_of("run"), ["model.safetensors", "residual/model.ply"])
        self.assertEqual(self.report("eval run data")["psnr"], report["psnr"])
        self.assertGreater(report["psnr"], self.report("eval run/model.safetensors data")["psnr"] + 5)
