"""The typed stubs say what the module has."""

import unittest
from pathlib import Path

from nanobind.stubgen import StubGen

import terrazzo
from terrazzo import _core


class Stubs(unittest.TestCase):
    maxDiff = None

    def test_match_the_module(self):
        generator = StubGen(_core)
        generator.put(_core)
        stored = Path(terrazzo.__file__).with_name("_core.pyi").read_text(encoding="utf-8")
        self.assertEqual(stored, generator.get(), "`make python` writes them anew")
