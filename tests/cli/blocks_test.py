"""split on a generated street, and merge on runs that are made up here."""

import json
import math
import shutil
import struct
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

from program import ROOT, ProgramTest
from splat_files import random_splats, read_splats, write_splats
from street import NAMES, place_of, write_street

SH_DC = 0.28209479177387814
QUICK = "--iterations 400 --sh-degree 0 --budget 1000 --threads 1"


class SplitTest(ProgramTest):
    def blocks(self, folder="blocks"):
        blocks = json.loads((self.folder / folder / "blocks.json").read_text())["blocks"]
        return [
            each | json.loads((self.folder / folder / each["name"] / "transforms.json").read_text()) for each in blocks
        ]

    def test_blocks_take_the_views_that_show_their_regions(self):
        write_street(self.folder / "data")
        self.assertEqual(self.report("split data -o blocks --blocks 3")["views"], 21)
        owners = []
        for block in self.blocks():
            places = np.arange(-5.01, 20, 0.02)
            own = [x for x in places if all(np.dot(s["normal"], (x, -6, 0.1)) >= s["offset"] for s in block["region"])]
            owners += own
            training = {Path(name).name for name in block["train_filenames"]}
            self.assertEqual(len(training), block["views"])
            self.assertLessEqual({Path(name).name for name in block["test_filenames"]}, set(NAMES[::8]))
            self.assertFalse(training & set(NAMES[::8]))
            gaps = {name: min(abs(x - place_of(name)) for x in own) for name in set(NAMES) - set(NAMES[::8])}
            self.assertEqual(sum(gap < 0.02 for gap in gaps.values()), 7)
            self.assertLessEqual({name for name, gap in gaps.items() if gap < 0.02}, training)
            self.assertLess(len(training), 14)
            for name in block["train_filenames"]:
                self.assertTrue(
                    (self.folder / "blocks" / block["name"] / name).samefile(self.folder / "data" / name[-6:])
                )
        self.assertEqual(sorted(owners), list(places))
        self.assertGreater(sum(block["views"] for block in self.blocks()), 21)

    def test_a_block_holds_out_nothing_of_its_own(self):
        write_street(self.folder / "data")
        views = self.report("split data -o blocks --holdout 0")["blocks"][0]["views"]
        self.assertEqual(self.report("train blocks/000 -o run --iterations 1")["views"], 0)
        self.assertEqual(len(json.loads((self.folder / "run/cameras.json").read_text())), views)

    def test_masks_and_depth_maps_are_kept(self):
        write_street(self.folder / "data", depth_unit_scale_factor=0.01)
        transforms = json.loads((self.folder / "data/transforms.json").read_text())
        transforms["frames"][1] |= {"mask_path": "02.png", "depth_file_path": "03.png"}
        self.write("data/transforms.json", transforms)
        self.succeed("split data -o blocks --blocks 1")
        (block,) = self.blocks()
        layers = (
            block["frames"][1]["mask_path"],
            block["frames"][1]["depth_file_path"],
            block["depth_unit_scale_factor"],
        )
        self.assertEqual(layers, ("../../data/02.png", "../../data/03.png", 0.01))

    def test_lenses_are_kept(self):
        write_splats(self.folder / "a.ply", random_splats(200, 0))
        lenses = {
            "OPENCV": {"k1": -0.2, "p1": 0.03, "s3": 0.1, "cx": 10},
            "FULL_OPENCV": {"k1": 0.1, "k4": 0.5},
            "OPENCV_FISHEYE": {"k1": 0.1, "k4": 0.01, "fisheye_crop_radius": 9},
            "EQUIRECTANGULAR": {},
        }
        for model, keys in lenses.items():
            with self.subTest(model):
                write_street(self.folder / model, camera_model=model, **keys)
                self.succeed(f"split {model} -o {model}/blocks --blocks 1")
                pictures = []
                for cameras in (model, f"{model}/blocks/000"):
                    self.succeed(f"render a.ply --cameras {cameras} --frames 1:2 -o a.png")
                    pictures.append(np.asarray(Image.open(self.folder / "a.png"), int))
                self.assertGreater(pictures[0].max(), 50)
                self.assertLessEqual(abs(pictures[0] - pictures[1]).max(), 1)

    def test_a_street_at_map_coordinates_trains_and_merges(self):
        write_street(self.folder / "data", origin=(500_000.3, 5_000_000.3, 100))
        for block in self.report("split data -o blocks")["blocks"]:
            self.succeed(f"train {block['dataset']} -o {block['dataset']}/run {QUICK}")
        scores = []
        for steps in (0, 20):
            self.succeed(f"merge blocks -o scene --polish {steps} --threads 1")
            scores.append(self.report("eval scene data")["psnr"])
        self.assertGreater(scores[0], 22)  # flat grey scores 11
        self.assertGreater(scores[1], scores[0])
        self.assertEqual({path.name for path in (self.folder / "scene").iterdir()}, {"model", "scene.json"})

    def test_refusals(self):
        write_street(self.folder / "data")
        self.succeed("split data -o blocks")
        for line, cause in {
            "split data -o blocks": "blocks: already has blocks",
            "split data -o other --blocks 22": "data: its cameras have too few distinct positions",
            "merge blocks -o scene": "blocks/000/run: is not a finished run",
            "merge data -o scene": "data: has no blocks.json",
        }.items():
            with self.subTest(line):
                result = self.attempt(line)
                self.assertEqual(result.returncode, 1)
                self.assertIn(cause, result.stderr)


def splat(place, size, grey, opacity=0.9):
    values = dict(zip("xyz", place, strict=True)) | {"opacity": math.log(opacity / (1 - opacity))}
    values |= {f"f_dc_{i}": (grey - 0.5) / SH_DC for i in range(3)} | {f"scale_{i}": math.log(size) for i in range(3)}
    return values | {f"rot_{i}": float(i == 0) for i in range(4)}


def wall(grey):
    """At z = 4, before cameras that look along +Z."""
    return [splat((x + 0.25, y, 4), 0.4, grey) for x in np.arange(-8, 8, 0.5) for y in np.arange(-3, 3.1, 0.5)]


class MergeTest(ProgramTest):
    """Block 000 has x < 0 and block 001 the rest. They share the view from x = 0."""

    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "tests/cli/files/blocks-version-1", self.folder / "blocks")

    def write_runs(self, left, right):
        for name, splats, places in (("000", left, (-4, 0)), ("001", right, (0, 0.5))):
            run = self.folder / "blocks" / name / "run"
            run.mkdir(parents=True)
            write_splats(run / "model.ply", splats)
            shutil.copy(ROOT / "tests/train/files/run-version-1/settings.json", run)
            lens = {"width": 32, "height": 32, "fx": 32, "fy": 32, "rotation": np.eye(3).tolist()}
            self.write(run / "cameras.json", [lens | {"img_name": str(x), "position": [x, 0, 0]} for x in places])
            self.write(run / "scene.json", {"version": 1, "objects": [{"file": "model.ply"}]})
            self.write(run.parent / "transforms.json", {"train_filenames": [str(x) for x in places]})

    def merged(self):
        report = self.report("merge blocks -o scene --polish 0")
        self.succeed("convert scene/model -o all.ply")
        return report, read_splats(self.folder / "all.ply")

    def test_blocks_are_trimmed_and_their_exposures_levelled(self):
        self.write_runs(wall(0.4), wall(0.9))
        report, splats = self.merged()
        self.assertEqual(report["dropped"], {"outside": len(wall(0)), "floaters": 0})
        places = [sorted((round(s["x"], 2), round(s["y"], 1)) for s in each) for each in (splats, wall(0))]
        self.assertEqual(*places)
        np.testing.assert_allclose([0.5 + SH_DC * each["f_dc_0"] for each in splats], math.sqrt(0.4 * 0.9), atol=0.01)

    def test_fog_before_the_camera_of_another_block_goes(self):
        fog, wire, unseen = (splat((x, 0, 2), size, 1) for x, size in ((-0.1, 0.2), (-0.1, 0.001), (-6, 0.2)))
        self.write_runs([*wall(0.5), fog, wire, unseen], wall(0.5))
        report, splats = self.merged()
        self.assertEqual(report["dropped"]["floaters"], 1)
        near = [(round(each["x"], 1), round(math.exp(each["scale_0"]), 3)) for each in splats if each["z"] < 3]
        self.assertEqual(sorted(near), [(-6, 0.2), (-0.1, 0.001)])

    def test_backdrops_become_one_shell_whatever_region_they_lie_in(self):
        left = [splat((-2, 0, 30), 3, 0.5, 0.95), splat((28, 0, 0), 3, 0.5, 0.95)]
        self.write_runs(wall(0.5) + left, [*wall(0.5), splat((0.25, 0, 20), 2, 0.5, 0.95)])
        self.assertEqual(len(self.merged()[1]), len(wall(0)))
        shell = [
            (s["x"], s["y"], s["z"], math.exp(s["scale_0"])) for s in read_splats(self.folder / "scene/backdrop.ply")
        ]
        radius = 25 * 4.5 / 2
        expected = [(-1.75, 0, radius, radius / 10), (radius - 1.75, 0, 0, radius / 10)]
        np.testing.assert_allclose(sorted(shell), expected, atol=0.01)

    def test_a_run_on_other_views_is_refused(self):
        self.write_runs(wall(0.5), wall(0.5))
        self.write("blocks/001/transforms.json", {"train_filenames": ["0"]})
        self.assertIn("001/run: was trained on '0.5'", self.attempt("merge blocks -o scene").stderr)

    def test_a_run_that_was_stopped_is_refused(self):
        self.write_runs(wall(0.5), wall(0.5))
        header = json.dumps({"progress": {"dtype": "F64", "shape": [1], "data_offsets": [0, 8]}}).encode()
        checkpoint = struct.pack("<Q", len(header)) + header + struct.pack("<d", 0.5)
        (self.folder / "blocks/001/run/checkpoint.safetensors").write_bytes(checkpoint)
        self.assertIn("001/run: is not a finished run", self.attempt("merge blocks -o scene").stderr)

    def test_a_bad_manifest_is_refused(self):
        block = {"name": "a", "views": 1, "region": []}
        for manifest, cause in (
            ({"version": 2}, "is of version 2"),
            ({"version": 1, "blocks": [block | {"name": "../a"}]}, "blocks[0].name must be made of letters"),
            ({"version": 1, "blocks": [block, block]}, "blocks[1].name repeats the name of an earlier block"),
        ):
            self.write("blocks/blocks.json", manifest)
            self.assertIn(f"blocks.json: {cause}", self.attempt("merge blocks -o scene").stderr)


if __name__ == "__main__":
    unittest.main()
