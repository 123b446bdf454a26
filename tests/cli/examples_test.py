"""Every example scene draws, moves if it should, and saves as the same scene."""

import json
import os
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

from jsonschema import Draft7Validator
from PIL import Image

from program import ROOT, ProgramTest

SCHEMA = Draft7Validator(json.loads((ROOT / "docs/scene.schema.json").read_text(encoding="utf-8")))
DATA = Path(os.environ.get("TERRAZZO_DATA", "no data")).resolve()
STILL = {"styles", "lenses"}


class Examples(ProgramTest):
    def picture(self, scene, time):
        self.succeed(f"render {scene} --time {time} --size 96x54 -o picture.png")
        with Image.open(self.folder / "picture.png") as image:
            return list(image.getdata())

    def test_each_scene(self):
        scenes = self.folder / "scenes"
        shutil.copytree(ROOT / "examples/scenes", scenes, ignore=shutil.ignore_patterns("generated"))
        subprocess.run([sys.executable, scenes / "generate.py"], check=True)
        listing = (scenes / "README.md").read_text(encoding="utf-8")
        paths = sorted(scenes.glob("*.json"))
        self.assertEqual(len(paths), listing.count(".json` |"))
        for path in paths:
            with self.subTest(path.name):
                scene = f"scenes/{path.name}"
                self.assertEqual(self.report(f"convert {scene} -o saved.json")["warnings"], [])
                for file in (path, self.folder / "saved.json"):
                    SCHEMA.validate(json.loads(file.read_text(encoding="utf-8")))
                picture = self.picture(scene, 0.6)
                self.assertGreater(len(set(picture)), 100)
                self.assertTrue(self.picture("saved.json", 0.6) == picture)
                self.assertEqual(self.picture(scene, 0) == picture, path.stem in STILL)

    @unittest.skipUnless(DATA.is_dir(), "TERRAZZO_DATA names no folder")
    def test_the_fox_darkens_the_grass(self):
        scene = json.loads((ROOT / "examples/real-data/fox.json").read_text(encoding="utf-8"))
        SCHEMA.validate(scene)
        (self.folder / "data").symlink_to(DATA)
        self.write("shaded.json", scene)
        scene["lights"][1]["shadow"]["strength"] = 0  # the fox is lit, so this changes only the splats
        self.write("plain.json", scene)
        pairs = zip(self.picture("plain.json", 0.6), self.picture("shaded.json", 0.6), strict=True)
        losses = [sum(plain) - sum(shaded) for plain, shaded in pairs]
        self.assertEqual(min(losses), 0)
        self.assertTrue(10 < sum(loss > 30 for loss in losses) < len(losses) / 20)
