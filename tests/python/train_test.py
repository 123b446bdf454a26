"""Training with a callback, on a few pictures of a disc."""

import json
import signal
import tempfile
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import terrazzo as tz


class Dataset(unittest.TestCase):
    def setUp(self):
        self.data = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.run_folder = self.data / "run"
        y, x = np.mgrid[-16:16, -16:16] + 0.5
        picture = Image.fromarray((np.hypot(x, y) < 10)[..., None] * np.array([230, 40, 30, 255], np.uint8))
        frames = []
        for view in range(9):
            picture.save(self.data / f"{view}.png")
            pose = tz.Camera.look_at([4 * np.sin(0.7 * view), 0, 4 * np.cos(0.7 * view)], [0, 0, 0]).pose
            frames.append({"file_path": f"{view}.png", "transform_matrix": (pose * [1, -1, -1, 1]).tolist()})
        (self.data / "transforms.json").write_text(json.dumps({"w": 32, "h": 32, "fl_x": 64, "frames": frames}))

    def train(self, **options):
        return tz.train(self.data, self.run_folder, iterations=100, budget=100, sh_degree=0, **options)


class Training(Dataset):
    def test_messages_name_keywords_and_keep_the_names_of_files(self):
        with self.assertRaisesRegex(tz.Error, '^offsets= and proxy= need method="anchors"$'):
            self.train(offsets=3)
        with self.assertRaisesRegex(tz.Error, "proxy_margin= and proxy_growth=False need proxy="):
            self.train(proxy_growth=False)
        with self.assertWarnsRegex(UserWarning, "so depth_weight= does nothing"):
            self.train(depth_weight=0.1, callback=lambda step: False)
        with self.assertRaisesRegex(tz.FileError, "take --resume 2.ply"):
            tz.Scene("take --resume 2.ply")

    def test_a_callback_watches_and_stops_a_run_that_then_resumes(self):
        steps = []

        def watch(step):
            steps.append(step)
            self.assertEqual(step.render(step.cameras[0]).color.shape, (32, 32, 4))
            return step.step < 5

        self.assertTrue(self.train(callback=watch).stopped_early)
        self.assertEqual([step.step for step in steps], [1, 2, 3, 4, 5])
        with self.assertRaisesRegex(tz.Error, "only inside the callback"):
            steps[0].render(tz.load_cameras(self.data)[0])

        reports = []
        result = self.train(if_exists="resume", progress=reports.append)
        self.assertEqual((result.steps, reports[-1].done), (100, reports[-1].total))
        self.assertGreater(result.held_out.psnr, 16)
        self.assertAlmostEqual(tz.evaluate(self.run_folder, self.data).psnr, result.held_out.psnr, places=2)
        self.assertEqual(len(tz.Gaussians.load(result.model)), result.primitives)

    def test_a_run_begins_on_the_cpu_and_ends_on_a_gpu(self):
        self.assertEqual(self.train(callback=lambda step: step.step < 50).device.backend, "cpu")
        software = next(gpu.index for gpu in tz.devices().gpus if gpu.kind == "software")
        with self.assertWarnsRegex(UserWarning, "no real GPU"):
            result = self.train(if_exists="resume", backend="gpu", gpu=software)
        self.assertEqual((result.steps, result.device.backend), (100, "gpu"))
        self.assertGreater(result.held_out.psnr, 16)

    def test_ctrl_c_ends_a_run_that_has_no_callback_and_leaves_a_model(self):
        def interrupt(*_):
            if (self.run_folder / "settings.json").exists():
                signal.setitimer(signal.ITIMER_REAL, 0)
                raise KeyboardInterrupt

        self.addCleanup(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, interrupt))
        signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
        with self.assertRaises(KeyboardInterrupt):
            tz.train(self.data, self.run_folder, iterations=10_000_000, budget=100)
        self.assertGreater(len(tz.Gaussians.load(self.run_folder)), 0)
