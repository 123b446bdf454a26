"""Levels of detail, from convert to render and bench."""

import json

from program import ProgramTest
from splat_files import random_splats, write_splats


class Streaming(ProgramTest):
    def setUp(self):
        super().setUp()
        write_splats(self.folder / "a.ply", random_splats(200))
        self.succeed("convert a.ply --translate 5,0,0 --sh-degree 0 -o b.ply")
        self.succeed("convert a.ply b.ply -o both/lod-meta.json")

    def test_inputs_become_leaves_with_levels_that_halve(self):
        index = json.loads((self.folder / "both/lod-meta.json").read_text())
        self.assertEqual(index["counts"][:4], [400, 200, 100, 50])
        self.assertEqual([leaf["lods"]["0"]["count"] for leaf in index["tree"]["children"]], [200, 200])
        self.assertEqual(self.report("info both --lod 2")["count"], 100)

    def test_exact_is_the_default_and_options_override_the_scene_file(self):
        self.write("scene.json", {"streaming": {"budget": 100}, "objects": [{"file": "both"}]})
        bench = "--size 320x240 --orbit 2 --once"
        self.assertIsNone(self.report(f"bench both {bench}")["streaming"])
        self.assertEqual(self.report("info scene.json")["count"], 400)
        report = self.report(f"bench scene.json {bench}")
        self.assertEqual((report["frames"], report["splats"]), (2, 400))
        self.assertIn(report["streaming"]["max_splats"], range(51, 101))
        self.assertEqual(self.report(f"bench scene.json {bench} --budget 400")["streaming"]["max_splats"], 400)

    def test_a_named_level_overrides_the_scene_file(self):
        self.write("scene.json", {"streaming": {"budget": 10}, "objects": [{"file": "both"}]})
        for level, splats in ((0, 400), (2, 100)):
            report = self.report(f"bench scene.json --size 8x8 --orbit 1 --once --lod {level}")
            self.assertEqual((report["streaming"], report["splats"]), (None, splats))

    def test_says_what_cannot_be_done(self):
        self.assertIn("nothing is streamed", self.succeed("render a.ply --stream --size 8x8 -o a.png").stderr)
        self.assertEqual(self.attempt("render both --stream --lod 2 -o a.png").returncode, 2)
        self.assertEqual(self.attempt("render both --budget 0 -o a.png").returncode, 2)
        before = (self.folder / "both/lod-meta.json").read_bytes()
        failure = self.attempt("convert a.ply b.ply --sphere 0,99,0,1 -o both/lod-meta.json")
        self.assertIn("nothing is left to write after dropping 400", failure.stderr)
        self.assertEqual((self.folder / "both/lod-meta.json").read_bytes(), before)
