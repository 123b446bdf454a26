"""A run or a video that is stopped, or that runs out of room, loses nothing and leaves nothing half written."""

import json
import os
import resource
import signal
import subprocess
import time

from PIL import Image

from case_files import CaseTest
from program import PROGRAM
from splat_files import random_splats, write_splats

TRAIN = "train ds -o run --threads 1 --backend cpu"
SH_MESH = f"{TRAIN} --method sh-mesh --mesh ball.obj"


def file_limit(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


class LostWork(CaseTest):
    def start(self, line, pattern):
        """Returns once a file matches `pattern`."""
        process = subprocess.Popen([PROGRAM, *line.split()], cwd=self.folder, stderr=subprocess.PIPE, text=True)
        self.enterContext(process)
        self.addCleanup(process.kill)
        while not any(self.folder.glob(pattern)):
            self.assertIsNone(process.poll())
            time.sleep(0.005)
        return process

    def scene(self):
        return json.loads((self.folder / "run/scene.json").read_text())

    def test_resuming_keeps_the_edits_of_the_scene(self):
        self.use("final-checkpoint")
        self.succeed(f"{TRAIN} --iterations 20")
        edited = self.scene() | {"background": [1, 0, 0]}
        self.write("run/scene.json", edited)
        self.succeed(f"{TRAIN} --resume")
        self.assertEqual(self.scene(), edited)

    def test_a_residual_joins_the_edited_scene_once(self):
        self.use("paged-checkpoint")
        line = f"{SH_MESH} --residual --iterations 600 --checkpoint-every 0.001"
        process = self.start(line, "run/checkpoint.safetensors")
        process.terminate()
        process.wait()
        self.write("run/scene.json", self.scene() | {"background": [1, 0, 0]})
        for _ in range(2):
            self.succeed(f"{TRAIN} --resume")
            files = [item["file"] for item in self.scene()["objects"]]
            self.assertEqual(files, ["model.safetensors", "residual/model.ply"])
            self.assertEqual(self.scene()["background"], [1, 0, 0])
        (self.folder / "run/scene.json").unlink()
        self.succeed(f"{TRAIN} --resume")
        self.assertEqual([item["file"] for item in self.scene()["objects"]], files)

    def test_the_model_is_saved_though_the_checkpoint_does_not_fit(self):
        self.use("final-checkpoint")
        self.succeed("train ds -o whole --threads 1 --backend cpu --iterations 400")
        model = (self.folder / "whole/model.ply").read_bytes()
        error = self.refusal(f"{TRAIN} --iterations 400", **file_limit(len(model) + 1))
        self.assertIn("checkpoint.safetensors: cannot write", error)
        self.assertEqual((self.folder / "run/model.ply").read_bytes(), model)

    def test_a_step_that_fails_halfway_leaves_the_last_checkpoint(self):
        self.use("paged-checkpoint")
        line = f"{SH_MESH} --iterations 400 --memory-mb 1 --checkpoint-every 0.000001"
        self.assertIn("cannot hold pages", self.refusal(line, **file_limit(200 * 1024)))
        self.assertTrue((self.folder / "run/checkpoint.safetensors").exists())
        self.assertEqual(self.report(f"{line} --resume")["steps"], 400)

    def test_signals_stop_a_run_and_it_is_saved(self):
        self.use("final-checkpoint")
        for signals in ([signal.SIGHUP], [signal.SIGPIPE], [signal.SIGTERM] * 20):
            with self.subTest(signals[0].name):
                folder = signals[0].name
                line = f"train ds -o {folder} --backend cpu --iterations 1000000 --checkpoint-every 0.01"
                process = self.start(line, f"{folder}/checkpoint.safetensors")
                for number in signals:
                    process.send_signal(number)
                    time.sleep(0.0001)
                self.assertEqual(process.wait(), -signals[0])
                self.assertGreater(self.report(f"info {folder}/model.ply")["splats"], 0)

    def test_a_stopped_video_leaves_no_file(self):
        write_splats(self.folder / "splats.ply", random_splats(50))
        for number in (signal.SIGHUP, signal.SIGTERM):
            process = self.start("render splats.ply --orbit 100000 --size 64x64 -o film.mp4", ".*.part")
            for _ in range(2):
                process.send_signal(number)
                time.sleep(0.0001)
            self.assertEqual(process.wait(), -number)
            self.assertEqual([path.name for path in self.folder.iterdir()], ["splats.ply"])

    def test_a_stopped_conversion_leaves_no_file(self):
        write_splats(self.folder / "splats.ply", random_splats(200) * 200)
        process = self.start("convert splats.ply -o splats.sog --threads 1", ".*.part")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), -signal.SIGINT)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["splats.ply"])

    def test_an_input_that_shrinks_is_named(self):
        path = self.folder / "large.obj"
        path.write_text("v 1 2 3\n" * 4_000_000)
        process = self.start("info large.obj --threads 1", path.name)
        with open(f"/proc/{process.pid}/maps", encoding="utf-8") as mappings:
            seen = 0
            # The file is first mapped for a moment, to see whether it is a scene.
            while seen < 5:
                mappings.seek(0)
                seen = seen + 1 if path.name in mappings.read() else 0
                self.assertIsNone(process.poll())
                time.sleep(0.001)
        os.truncate(path, 0)
        self.assertEqual(process.wait(), 1)
        self.assertIn("large.obj: shrank", process.stderr.read())

    def test_a_long_start_is_reported_when_time_is_short(self):
        self.use("final-checkpoint")
        for path in self.folder.glob("ds/*.png"):
            with Image.open(path) as image:
                image.resize((1200, 1200 * image.height // image.width)).save(path, compress_level=0)
        self.assertIn("that --minutes gives", self.warnings(f"{TRAIN} --minutes 0.001"))
