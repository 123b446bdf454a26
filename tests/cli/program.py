"""Runs the program that TERRAZZO_PROGRAM names, in a fresh folder."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("TERRAZZO_PROGRAM", ROOT / "build/terrazzo")).resolve()


class ProgramTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, content):
        (self.folder / name).write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")

    def attempt(self, line, **options):
        command = [PROGRAM, *line.split()]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False, **options)

    def succeed(self, line, **options):
        result = self.attempt(line, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def report(self, line, **options):
        return json.loads(self.succeed(line + " --json", **options).stdout)

    def software_gpu(self):
        """The number of lavapipe, which the tests need, and which need not be a machine's only device."""
        return next(gpu["index"] for gpu in self.report("devices")["gpus"] if gpu["kind"] == "software")
