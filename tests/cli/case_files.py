"""Small inputs in the folder `cases`, each made for this project with one trait of files that people have."""

import shutil
from pathlib import Path

import numpy as np
from PIL import Image

from program import ProgramTest


class CaseTest(ProgramTest):
    def use(self, case):
        shutil.copytree(Path(__file__).parent / "cases" / case, self.folder, dirs_exist_ok=True)

    def picture(self, model, cameras="camera.json", options=""):
        self.succeed(f"render {model} --cameras {cameras} -o drawn.png {options}")
        return self.pixels("drawn.png")

    def pixels(self, name):
        with Image.open(self.folder / name) as image:
            return np.asarray(image.convert("RGB")).astype(int)

    def refusal(self, line, **options):
        result = self.attempt(line, **options)
        self.assertEqual(result.returncode, 1, result.stderr)
        return result.stderr

    def warnings(self, line):
        return "\n".join(self.report(line)["warnings"])
