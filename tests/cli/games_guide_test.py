"""Runs the blocks of docs/guides/games.md, and checks what the guide says that they produce."""

import re
import subprocess
import unittest

import numpy as np
from PIL import Image

from program import PROGRAM, ROOT, ProgramTest

BUILD = PROGRAM.parent
GUIDE = (ROOT / "docs/guides/games.md").read_text(encoding="utf-8")


def blocks(language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```$", GUIDE, flags=re.DOTALL | re.MULTILINE))


@unittest.skipUnless((BUILD / "libterrazzo_c.so").exists(), "needs the C library")
class GamesGuide(ProgramTest):
    def follow_the_guide(self):
        """The folder stands for a checkout that is already built, so the lines that build it are left out."""
        build = self.folder / "build"
        build.mkdir()
        (self.folder / "src").symlink_to(ROOT / "src")
        (build / "terrazzo").symlink_to(PROGRAM)
        for library in BUILD.glob("libterrazzo_c.so*"):
            (build / library.name).symlink_to(library)
        subprocess.run([BUILD / "make_demo", build / "demo"], check=True)
        (build / "demo/draw.c").write_text(blocks("c"), encoding="utf-8")
        script = re.sub(r"^(make demo|cmake --build .*)$", "", blocks("sh"), flags=re.MULTILINE)
        result = subprocess.run(["bash", "-ec", script], cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.folder = build / "games"

    def picture(self, name):
        with Image.open(self.folder / name) as image:
            return np.asarray(image.convert("RGB"), dtype=int)

    def frames(self, video):
        command = ["ffmpeg", "-v", "error", "-i", video, "-f", "rawvideo", "-pix_fmt", "gray", "-"]
        pixels = subprocess.run(command, cwd=self.folder, capture_output=True, check=True).stdout
        return np.frombuffer(pixels, np.uint8).reshape(-1, 360, 640).astype(int)

    def test_each_step(self):
        self.follow_the_guide()

        red, green, _ = np.moveaxis(self.picture("set.png"), -1, 0)
        self.assertGreater((red > green + 40).sum(), 500, "the apple shows through the bowl")
        for video, seconds in (("shot.mp4", 2), ("bend.mp4", 1)):
            frames = self.frames(video)
            self.assertAlmostEqual(len(frames), 30 * seconds, delta=1)
            self.assertGreater((abs(frames[0] - frames[-1]) > 20).mean(), 0.01, video)
        self.assertEqual(len(list(self.folder.glob("still*"))), 4)

        grapes, bent, prop, collider = (
            self.report(f"info {name}") for name in ("grapes.ply", "bent.ply", "prop.glb", "collider.glb")
        )
        self.assertEqual(bent["splats"], grapes["splats"])
        self.assertGreater(bent["bounds"]["max"][1], grapes["bounds"]["max"][1] + 0.1, "the tip curls upwards")
        self.assertTrue(4000 < prop["splats"] <= 5000)
        self.assertTrue(400 < collider["triangles"] <= 500)
        for corner in ("min", "max"):
            np.testing.assert_allclose(collider["bounds"][corner], prop["bounds"][corner], atol=0.15)
        for name in ("prop.png", "collider.png"):
            self.assertGreater(self.picture(name).any(axis=-1).mean(), 0.01, name)

        left, right = np.hsplit(self.picture("frame.ppm"), 2)
        self.assertEqual((left[0, 0].tolist(), right[0, -1].tolist()), ([128] * 3, [0] * 3))
        self.assertGreater((left != 128).any(axis=-1).mean(), 0.01, "some grapes are in front of the wall")
        self.assertGreater(right.any(axis=-1).mean(), 0.05)
