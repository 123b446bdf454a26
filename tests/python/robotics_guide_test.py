"""Runs the Python blocks of docs/guides/robotics.md, and checks what the guide says that they produce."""

import contextlib
import io
import os
import re
import runpy
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import terrazzo as tz

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TERRAZZO_PROGRAM", ROOT / "build/terrazzo")).resolve().parent


class RoboticsGuide(unittest.TestCase):
    def follow_the_guide(self):
        """Returns the program's variables. Its folder stays the working folder until the test ends."""
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        subprocess.run([BUILD / "make_demo", folder], check=True)
        guide = (ROOT / "docs/guides/robotics.md").read_text(encoding="utf-8")
        blocks = re.findall(r"^```python\n(.*?)^```$", guide, flags=re.DOTALL | re.MULTILINE)
        (folder / "guide.py").write_text("".join(blocks), encoding="utf-8")
        self.enterContext(contextlib.chdir(folder))
        with contextlib.redirect_stdout(io.StringIO()):
            return runpy.run_path("guide.py")

    def test_each_step(self):
        made = self.follow_the_guide()

        self.assertAlmostEqual(made["data"].body("block").xpos[2], 0.03, delta=0.005)

        frame, block = made["frame"], made["mask"]
        red, _, blue, _ = frame.color[block].mean(axis=0)
        self.assertGreater(blue, 1.5 * red)
        self.assertAlmostEqual(frame.median_depth[block].mean(), 0.75, delta=0.05)
        self.assertEqual(len(list(Path().glob("front*"))), 3)

        hits = made["hits"]
        self.assertEqual(hits.distance.shape, (32, 512))
        assert_array_equal(np.isinf(hits.distance), hits.id == 0)
        self.assertIn(made["mirror"].id("block"), hits.id)
        self.assertEqual(len(tz.PointCloud.load("lidar.ply")), np.count_nonzero(hits.id))

        colors = made["batch"].color
        self.assertEqual(colors.shape, (16, 2, 128, 128, 4))
        self.assertEqual(len({view.tobytes() for view in colors[:, 0]}), 16)
        self.assertEqual(len(list(Path("worlds").iterdir())), 32)

        self.assertEqual(made["observations"].shape, (16, 3, 128, 128))
        assert_array_equal(made["pixels"], made["mirror"].render(made["states"], "wrist", size=(128, 128)).color)
        assert_allclose(made["shift"].detach(), (0.1, -0.05, 0), atol=0.01)
