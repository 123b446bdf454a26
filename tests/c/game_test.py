"""Plays examples/game on an X server of its own, and looks at that server's screen."""

import os
import shutil
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

BUILD = Path(os.environ.get("TERRAZZO_BUILD", Path(__file__).resolve().parents[2] / "build"))
WIDTH, HEIGHT = 960, 540


def red_of_apple(picture):
    red, green, blue = np.moveaxis(picture, -1, 0)
    return (red > 90) & (green < 0.42 * red) & (blue < 0.42 * red) & (blue > 0.45 * green)


class GameTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.program = shutil.copy(BUILD / "terrazzo_game", self.folder)

    def start(self, *command, **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        process = self.enterContext(subprocess.Popen(command, **pipes, **options))
        self.addCleanup(process.terminate)
        return process

    def screen(self, folder):
        dump = (folder / "Xvfb_screen0").read_bytes()
        self.assertEqual(struct.unpack(">2I", dump[16:24]), (WIDTH, HEIGHT))
        return np.frombuffer(dump[-WIDTH * HEIGHT * 4 :], np.uint8).reshape(HEIGHT, WIDTH, 4)[..., 2::-1].astype(int)

    def play(self, *words, env=None, **options):
        """Returns the game, and a function that holds a key and then reports on the apple and the screen."""
        screen = f"-displayfd 1 -nolisten tcp -extension GLX -screen 0 {WIDTH}x{HEIGHT}x24"
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        server = self.start("Xvfb", *screen.split(), "-fbdir", folder)
        display = {"DISPLAY": f":{int(server.stdout.readline())}", "SDL_VIDEODRIVER": "x11"}
        game = self.start(self.program, "--script", *words, env=os.environ | display | (env or {}), **options)

        def hold(key, steps):
            print(key, steps, file=game.stdin, flush=True)
            line = game.stdout.readline()
            self.assertRegex(line, r"^\d( [-.\d]+){3}$")
            down, *heights = line.split()
            return int(down), float(heights[1]), self.screen(folder)

        return game, hold

    def test_the_apple_is_knocked_off_its_pedestal(self):
        subprocess.run([BUILD / "make_demo", self.folder / "demo"], check=True)
        game, hold = self.play()

        down, height, before = hold("X", 30)
        self.assertEqual(down, 0)
        self.assertGreater(height, 0.8)
        on_pedestal = np.s_[235:300, 450:510]
        self.assertGreater(red_of_apple(before)[on_pedestal].mean(), 0.5)
        pedestal = np.s_[380:440, 440:520]  # the game's own, in front of the capture's floor
        self.assertEqual(len(np.unique(before[pedestal].reshape(-1, 3), axis=0)), 1)

        down, height, after = hold("Space", 240)
        self.assertEqual(down, 1)
        self.assertLess(height, 0.35)
        self.assertLess(red_of_apple(after)[on_pedestal].mean(), 0.1)
        np.testing.assert_array_equal(after[pedestal], before[pedestal])

        # From the side it shows on the floor, well under where it stands once the game starts again.
        hold("D", 45)
        fallen, standing = red_of_apple(hold("Down", 4)[2]), red_of_apple(hold("R", 1)[2])
        rows_fallen, rows_standing = np.nonzero(fallen & ~standing)[0], np.nonzero(standing & ~fallen)[0]
        self.assertGreater(len(rows_fallen), 1000)
        self.assertGreater(rows_fallen.mean(), rows_standing.mean() + 30)

        hold("A", 45)
        self.assertEqual(hold("W", 110)[0], 1, "walking into it also knocks it over")
        hold("Escape", 0)
        self.assertEqual(game.wait(10), 0)

    def test_vulkan_shows_what_the_cpu_does(self):
        subprocess.run([BUILD / "make_demo", self.folder / "demo"], check=True)
        # The layer writes its findings among the game's lines, and the loader says that it has loaded the layer.
        validated = {
            "VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation",
            "VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT",
            "VK_LOADER_DEBUG": "layer",
        }
        log = self.folder / "log"
        game, hold_on_vulkan = self.play("--vulkan", env=validated, stderr=self.enterContext(log.open("w")))
        _, hold_on_cpu = self.play()
        for key, steps in [("Space", 12), ("D", 60)]:
            expected = hold_on_cpu(key, steps)[2]
            hold_on_vulkan(key, steps)
            shown = hold_on_vulkan("X", 0)[2]  # the frame before has surely been presented by now
            self.assertGreater(10 * np.log10(255**2 / np.mean((shown - expected) ** 2)), 45, key)
            self.assertGreater(red_of_apple(shown).sum(), 500)
        self.assertNotIn("Validation", game.communicate("", timeout=60)[0])
        self.assertEqual(game.returncode, 0)
        self.assertRegex(log.read_text(), "Insert.* layer.*VK_LAYER_KHRONOS_validation")

    def test_what_is_missing_is_named(self):
        for words, status, text in [([], 1, "make demo"), (["a.ply", "b.ply"], 1, "a.ply: "), (["a.ply"], 2, "Usage")]:
            result = subprocess.run([self.program, *words], capture_output=True, text=True, check=False)
            self.assertEqual(result.returncode, status)
            self.assertIn(text, result.stderr)
