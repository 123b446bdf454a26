"""Datasets and camera files as other programs write them."""

import json
import math
import shutil

import numpy as np
from PIL import Image

from case_files import CaseTest

TRAIN = "-o run --overwrite --iterations 30 --threads 1"


class DatasetTest(CaseTest):
    def train(self, dataset):
        report = self.report(f"train {dataset} {TRAIN}")
        report["names"] = [camera["img_name"] for camera in json.loads((self.folder / "run/cameras.json").read_text())]
        report["warnings"] = "\n".join(report["warnings"])
        return report

    def edit(self, name, change):
        document = json.loads((self.folder / name).read_text())
        change(document)
        self.write(name, document)

    def as_transforms(self, dataset):
        """Replaces a COLMAP model of one pinhole camera with the same in a transforms.json."""
        model = self.folder / dataset / "sparse/0"

        def rows(name):
            return [line.split() for line in (model / name).read_text().splitlines() if line and line[0] != "#"]

        frames = []
        for row in rows("images.txt"):
            w, *axis = map(float, row[1:5])
            cross = np.cross(np.eye(3), axis)
            world_from_camera = (np.eye(3) + 2 * w * cross + 2 * cross @ cross).T
            place = -world_from_camera @ np.array(row[5:8], float)
            matrix = np.column_stack([world_from_camera * [1, -1, -1], place])
            frames.append({"file_path": f"images/{row[9]}", "transform_matrix": matrix.tolist()})
        width, height, focal = map(float, rows("cameras.txt")[0][2:5])
        self.write(f"{dataset}/transforms.json", {"w": width, "h": height, "fl_x": focal, "frames": frames})
        shutil.rmtree(model.parent)


class Parts(DatasetTest):
    def test_the_largest_model_is_taken(self):
        self.use("colmap-largest-model")
        self.assertEqual(len(self.train("input")["names"]), 14)
        self.assertEqual(len(self.train("input/sparse/0")["names"]), 2)
        (self.folder / "input/sparse/1").rename(self.folder / "input/sparse/3")
        self.assertEqual(len(self.train("input")["names"]), 14)
        self.write("input/sparse/3/cameras.txt", "1 PINHOLE")
        self.assertIn("sparse/3/cameras.txt", self.refusal(f"train input {TRAIN}"))

    def test_masks_are_found_in_both_layouts(self):
        self.use("realityscan-masks")
        (self.folder / "jpeg/masks").rename(self.folder / "jpeg/Masks")
        for dataset, least in [("input", 60), ("beside", 60), ("jpeg", 30)]:
            with self.subTest(dataset):
                self.assertGreater(self.report(f"eval truth.ply {dataset}")["psnr"], least)
                self.as_transforms(dataset)
                self.assertGreater(self.report(f"eval truth.ply {dataset}")["psnr"], least)

    def test_masks_that_match_nothing_are_reported(self):
        self.use("realityscan-masks")
        for mask in list((self.folder / "input/masks").iterdir()):
            mask.rename(mask.with_name(f"other-{mask.name}"))
        self.assertIn("masks matches a photograph", self.warnings("eval truth.ply input"))

    def test_reduced_copies_in_another_format_stand_in(self):
        self.use("realityscan-masks")
        (self.folder / "twin/images_2").mkdir()
        for path in (self.folder / "twin/images").iterdir():
            with Image.open(path) as image:
                image.convert("RGB").reduce(2).save(self.folder / "twin/images_2" / f"{path.stem}.jpg")
        (self.folder / "twin/images/0002.png").unlink()
        shutil.copytree(self.folder / "twin", self.folder / "other")
        self.as_transforms("other")
        for dataset in ("twin", "other"):
            self.assertEqual(len(self.train(dataset)["names"]), 6, "one that was removed stays out")
            shutil.rmtree(self.folder / dataset / "images")
            self.assertEqual(len(self.train(dataset)["names"]), 7)

    def test_up_follows_the_exif_orientation(self):
        self.use("portrait-exif-up-arc")
        self.train(".")
        self.assertEqual(json.loads((self.folder / "run/scene.json").read_text())["up"], [0, 1, 0])

    def test_tiff_photographs(self):
        self.use("realityscan-masks")
        self.as_transforms("jpeg")
        for path in list((self.folder / "jpeg/images").iterdir()):
            with Image.open(path) as image:
                image.save(path.with_suffix(".tif"), compression="tiff_lzw")
            path.unlink()
        transforms = self.folder / "jpeg/transforms.json"
        transforms.write_text(transforms.read_text().replace(".png", ".tif"))
        self.assertGreater(self.report("eval truth.ply jpeg")["psnr"], 30)

    def test_heic_is_named(self):
        self.use("heic-folder")
        self.assertRegex(self.refusal("train . -o run"), "HEIC.*convert")


class OneBadRecord(DatasetTest):
    def test_a_camera_of_nan(self):
        self.use("colmap-nan-camera")
        report = self.train("input")
        self.assertEqual(len(report["names"]), 13)
        self.assertEqual([view["name"] for view in report["per_view"]], ["0000.png", "0008.png"])
        self.assertRegex(report["warnings"], r"1 cameras are unusable.*\.png.*focal length")

    def test_a_stray_camera(self):
        self.use("stray-camera")
        report = self.train("input")
        self.assertIn("0005.png", report["warnings"])
        self.assertGreater(report["psnr"], self.train("twin")["psnr"] - 1)

    def test_a_point(self):
        self.use("stray-camera")
        with (self.folder / "twin/sparse/0/points3D.txt").open("a") as points:
            points.write("\n9999 nan 0 0 1 2 3 0.5\n")
        self.assertRegex(self.train("twin")["warnings"], "1 points are unusable.*9999")

    def test_a_pose_in_a_transforms_file(self):
        self.use("realityscan-masks")
        self.as_transforms("twin")
        self.edit("twin/transforms.json", lambda root: root["frames"][3].update(transform_matrix=[[math.nan] * 4] * 4))
        report = self.train("twin")
        self.assertRegex(report["warnings"], "images/0006.png.*NaN")
        self.assertEqual([view["name"] for view in report["per_view"]], ["images/0000.png"])
        self.assertEqual(len(report["names"]), 6)

    def test_photographs(self):
        self.use("realityscan-masks")
        self.write("twin/images/0002.png", "no picture")
        cut = self.folder / "twin/images/0004.png"
        cut.write_bytes(cut.read_bytes()[:100])
        report = self.train("twin")
        self.assertEqual(report["steps"], 30)
        self.assertIn("0002.png", report["warnings"])
        self.assertEqual(report["warnings"].count("0004.png"), 1)

    def test_one_of_two_held_out_photographs(self):
        self.use("stray-camera")
        cut = self.folder / "twin/images/0000.png"
        cut.write_bytes(cut.read_bytes()[:100])
        report = self.train("twin")
        self.assertEqual(report["views"], 1)
        self.assertRegex(report["warnings"], "0000.png.*not scored")

    def test_the_first_step_does_not_wait_for_every_photograph(self):
        """A damaged photograph is named once it is decoded."""
        self.use("realityscan-masks")
        self.as_transforms("twin")
        whole = (self.folder / "twin/images/0000.png").read_bytes()
        for index in range(1000):
            (self.folder / f"twin/{index}.png").write_bytes(whole[:100] if index % 3 == 2 else whole)
        self.edit(
            "twin/transforms.json",
            lambda root: root.update(frames=[root["frames"][i % 8] | {"file_path": f"{i}.png"} for i in range(1000)]),
        )
        decoded = self.warnings("train twin -o run --iterations 1 --holdout 0 --threads 1").count("left out")
        self.assertTrue(0 < decoded < 100, decoded)


class DepthMaps(DatasetTest):
    def check_wall(self):
        self.succeed("mesh transforms.json -o wall.obj")
        lines = (self.folder / "wall.obj").read_text().splitlines()
        depths = [float(line.split()[3]) for line in lines if line.startswith("v ")]
        self.assertGreater(len(depths), 100)
        np.testing.assert_allclose(depths, -2, atol=0.02)

    def test_each_shows_a_wall(self):
        for case in ("exr-rgbaz", "exr-dwaa", "depth-npy"):
            with self.subTest(case):
                self.use(case)
                self.check_wall()

    def test_arrays_of_any_type_and_order(self):
        self.use("depth-npy")
        depth = np.full((24, 32), 2000)
        depth[:, :4] = 0
        results = set()
        for array in (depth.astype("f8"), depth.astype("u2")[..., None], np.asfortranarray(depth.astype("f2"))):
            for index in range(3):
                np.save(self.folder / f"d{index}.npy", array)
            self.check_wall()
            results.add((self.folder / "wall.obj").read_text())
        self.assertEqual(len(results), 1)
        np.save(self.folder / "d1.npy", np.zeros((24, 32, 3)))
        self.assertIn("d1.npy: the NumPy array must have one value", self.warnings("mesh transforms.json -o wall.obj"))
        self.check_wall()


class CameraFiles(CaseTest):
    def test_comments_and_nan(self):
        self.use("nan-json")
        self.succeed("render c1.ply --cameras transforms.json -o frames/")
        self.use("ngp-comments")
        self.assertEqual(self.picture("c1.ply", "transforms.json").shape, (48, 64, 3))

    def test_a_camera_path_from_nerfstudio(self):
        self.use("nerfstudio-camera-path")
        frames = {}
        for name in ("camera_path", "twin"):
            files = self.report(f"render model.ply --cameras {name}.json -o {name}/")["files"]
            frames[name] = np.array([self.pixels(file) for file in files])
        self.assertEqual(len(frames["twin"]), 4)
        self.assertGreater(frames["twin"].max(), 50)
        np.testing.assert_array_equal(frames["camera_path"], frames["twin"])
