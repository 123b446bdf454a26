"""Models as other programs write them."""

import gzip
import json
import math
import random
import re
import struct

import numpy as np

from case_files import CaseTest
from program import ROOT
from splat_files import position, random_splats, read_splats, write_splats


def opacity(splat):
    return 1 / (1 + math.exp(-splat["opacity"]))


class Dialects(CaseTest):
    def splats_of(self, name):
        self.succeed(f"convert {name} -o converted.ply")
        return read_splats(self.folder / "converted.ply")

    def check_like_twin(self, model, twin, tolerance=0):
        expected = self.picture(twin)
        self.assertGreater(expected.max(), 50)
        self.assertLessEqual(np.abs(self.picture(model) - expected).max(), tolerance)

    def test_each_is_drawn_as_its_twin(self):
        for case, extension, tolerance in [
            ("cloudcompare-splats", "ply", 0),
            ("half-float-ply", "ply", 1),
            ("ply-bare-header-line", "ply", 0),
            ("postshot-antialias-tag", "ply", 0),
            ("ply-alpha-zero", "ply", 0),
            ("spark-lod-spz", "spz", 1),
            ("obj-exr-texture", "obj", 1),
        ]:
            with self.subTest(case):
                self.use(case)
                self.check_like_twin(f"input.{extension}", f"twin.{extension}", tolerance)

    def test_a_guess_is_told(self):
        for case, name, words in [
            ("half-float-ply", "input.ply", "half floats"),
            ("ply-bare-header-line", "input.ply", "line 3 of the header"),
            ("ply-alpha-zero", "input.ply", "alpha of all zeros"),
            ("ply-alpha-zero", "points.ply", "alpha of all zeros"),
            ("spark-lod-spz", "input.spz", "1 coarser"),
            ("gltf-log-scale", "log.gltf", "logarithms"),
        ]:
            with self.subTest(case):
                self.use(case)
                self.assertIn(words, self.warnings(f"info {name}"))

    def test_points_whose_alpha_is_zero(self):
        self.use("ply-alpha-zero")
        self.check_like_twin("points.ply", "points-twin.ply")

    def test_colours_and_alpha_in_a_narrower_range_than_their_type(self):
        self.use("ply-alpha-zero")
        for kind, alpha, words in [("ushort", 255, "8-bit"), ("uchar", 1, "opaque")]:
            header = "ply\nformat ascii 1.0\nelement vertex 3\n" + "".join(f"property float {a}\n" for a in "xyz")
            header += "".join(f"property {kind} {name}\n" for name in ("red", "green", "blue", "alpha"))
            header += "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
            corners = "".join(f"{xy} 0 200 120 40 {alpha}\n" for xy in ("-9 -9", "9 -9", "0 9"))
            self.write("narrow.ply", header + corners + "3 0 1 2\n")
            self.assertIn(words, self.warnings("info narrow.ply"))
            self.succeed("render narrow.ply --size 32x32 -o narrow.png")
            self.assertEqual(self.pixels("narrow.png").max(axis=(0, 1)).tolist(), [200, 120, 40])

    def test_sog_version_3(self):
        self.use("sog-v3")
        read = self.splats_of("v3.sog")
        self.assertEqual(len(read), 16)
        for splat in read_splats(self.folder / "source.ply"):
            match = min(read, key=lambda other, splat=splat: math.dist(position(other), position(splat)))
            self.assertLess(math.dist(position(match), position(splat)), 1e-3)
            self.assertAlmostEqual(opacity(match), opacity(splat), delta=0.01)
            self.assertAlmostEqual(abs(sum(match[f"rot_{i}"] * splat[f"rot_{i}"] for i in range(4))), 1, delta=1e-3)

    def test_linear_opacity(self):
        self.use("ply-opacity-linear")
        np.testing.assert_allclose([opacity(splat) for splat in self.splats_of("linear.ply")], [0.8] * 16, atol=1e-6)
        write_splats(self.folder / "dense.ply", [splat | {"opacity_linear": 1.5} for splat in random_splats(3)])
        self.assertIn("3 opacities above 1", self.warnings("info dense.ply"))

    def test_logarithmic_scales_in_a_gltf(self):
        self.use("gltf-log-scale")
        np.testing.assert_allclose([math.exp(s["scale_1"]) for s in self.splats_of("log.gltf")], [0.05] * 3, rtol=1e-5)

    def test_an_unknown_flag_of_an_spz_is_named(self):
        self.use("spark-lod-spz")
        plain = bytearray(gzip.decompress((self.folder / "twin.spz").read_bytes()))
        plain[14] |= 0x10
        (self.folder / "flag.spz").write_bytes(gzip.compress(plain))
        self.assertIn("unknown flags 0x10", self.warnings("info flag.spz"))

    def test_draco_in_the_mode_of_a_strip(self):
        glb = (ROOT / "tests/io/files/gltf/hill.draco.glb").read_bytes()
        (length,) = struct.unpack_from("<I", glb, 12)
        document = json.loads(glb[20 : 20 + length])
        document["meshes"][0]["primitives"][0]["mode"] = 5
        text = json.dumps(document).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text + glb[20 + length :]
        (self.folder / "strip.glb").write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body)
        self.succeed("convert strip.glb -o strip.obj")
        self.assertEqual((self.folder / "strip.obj").read_text().count("\nf "), 2 * 17 * 17)


class WhatAFileSaysOfItself(CaseTest):
    def test_the_anti_aliased_mode_survives_a_conversion(self):
        self.use("postshot-antialias-tag")
        self.succeed("convert input.ply -o again.ply")
        self.assertTrue(self.report("info again.ply")["antialiased"])
        off = (self.folder / "input.ply").read_bytes().replace(b"aliasing=1", b"aliasing=0")
        (self.folder / "off.ply").write_bytes(off)
        self.assertFalse(self.report("info off.ply")["antialiased"])

    def test_up_survives_a_conversion_or_is_reported_lost(self):
        self.use("brush-up-vector")
        for name in ("again.ply", "again.compressed.ply"):
            self.assertEqual(self.warnings(f"convert input.ply -o {name}"), "")
            np.testing.assert_allclose(self.report(f"info {name}")["up"], [0.6, -0.8, 0], atol=1e-6)
        self.assertIn("up direction", self.warnings("convert input.ply -o again.spz"))

    def test_a_scene_sets_the_size_of_the_filter(self):
        self.use("mip-filter-size")
        self.write("scene.json", {"objects": [{"filter_variance": 0.1, "children": [{"file": "input.ply"}]}]})
        self.succeed("convert scene.json -o saved.json")
        peak = 255 * 0.09 / 0.19
        for device in ("--backend reference", "--backend cpu", f"--gpu {self.software_gpu()}"):
            drawn = self.picture("saved.json", options=device)
            np.testing.assert_allclose(drawn[32, 32:34, 0], [peak, peak * math.exp(-0.5 / 0.19)], atol=1)
        self.assertIn("filter size", self.warnings("convert scene.json -o baked.ply"))
        self.write("wide.json", {"objects": [{"file": "input.ply", "filter_variance": 2}]})
        self.assertIn("filter_variance must be from", self.refusal("info wide.json"))

    def test_illum_0_is_unlit_also_after_a_conversion(self):
        self.use("obj-illum-0")
        self.succeed("convert input.obj -o again.obj")
        for model in ("input.obj", "again.obj"):
            for cameras in ("camera.json", "slanted.json"):
                self.assertEqual(self.picture(model, cameras)[32, 32].tolist(), [150, 90, 40])
        self.write("skin.mtl", "newmtl skin\nillum 0\nKd 0 0 0\nKe 1 0 0\n")
        self.assertEqual(self.picture("input.obj")[32, 32, 0], 255)


class Refusals(CaseTest):
    def test_a_known_format_is_named_with_a_remedy(self):
        self.use("lcc-message")
        for name in ("meta.lcc", "."):
            self.assertRegex(self.refusal(f"info {name}"), "LCC.*splat-transform")
        self.use("scaffold-gs-message")
        self.assertRegex(self.refusal("info point_cloud.ply"), "Scaffold-GS.*train --method anchors")
        self.write("scan.las", "LASF")
        self.assertRegex(self.refusal("info scan.las"), "point cloud.*CloudCompare")

    def test_random_bytes_are_neither_splats_nor_bad_json(self):
        noise = random.Random(1).randbytes(3200)
        (self.folder / "noise.splat").write_bytes(noise)
        self.assertIn("is no .splat", self.refusal("info noise.splat"))
        for start in (b"", b"{"):
            (self.folder / "noise.json").write_bytes(start + noise)
            self.assertIn("is a binary file", self.refusal("info noise.json"))

    def test_a_damaged_exr_gets_one_clean_line(self):
        self.use("obj-exr-texture")
        whole = (self.folder / "skin.exr").read_bytes()
        size = b"lineOrder\0lineOrder\0\1\0\0\0"
        for damaged, cause in [
            (whole.replace(size, size.replace(b"\1", b"\2") + b"\0"), "an attribute has the wrong size"),
            (re.sub(rb"(chlist\0....)\w\0.", b"\\1\x1b\0\x09", whole, flags=re.DOTALL), "bad EXR image"),
        ]:
            (self.folder / "skin.exr").write_bytes(damaged)
            warning = self.warnings("info input.obj")
            self.assertIn(cause, warning)
            self.assertTrue(warning.isprintable(), warning)

    def test_a_model_that_loses_every_splat(self):
        write_splats(self.folder / "lost.ply", [splat | {"x": math.nan} for splat in random_splats(5)])
        self.assertRegex(self.refusal("render lost.ply -o lost.png"), "lost.ply: has nothing.* 5: .*NaN")

    def test_nan_and_comments_in_a_scene_are_named(self):
        for text, cause in [('{"objects": [{"opacity": NaN}]}', "NaN"), ('{// mine\n"objects": []}', "comments")]:
            self.write("scene.json", text)
            self.assertIn(cause, self.refusal("info scene.json"))


class Surfaces(CaseTest):
    def test_a_sheet_has_no_rooms(self):
        self.use("mesh-flat")
        for name in ("plane", "point"):
            line = f"mesh {name}.ply -o out.ply --faces 500"
            self.assertEqual(self.report(line)["views"], self.report(f"{line} --viewpoint outside")["views"])

    def test_up_is_turned_to_y(self):
        self.write("sheet.obj", "v 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\nf 1 2 3 4\n")
        self.succeed("mesh sheet.obj -o upright.obj --up z --voxel 0.02")
        lines = (self.folder / "upright.obj").read_text().splitlines()
        np.testing.assert_allclose([float(line.split()[2]) for line in lines if line.startswith("v ")], 1, atol=0.05)
