"""What the program does with damaged, mistaken and hostile files."""

import io
import json
import os
import random
import select
import socket
import struct
import subprocess
import unittest
import zipfile
import zlib

from PIL import Image

from program import PROGRAM, ProgramTest

FIELDS = ["x", "y", "z", "scale_0", "scale_1", "scale_2", "opacity", "f_dc_0", "f_dc_1", "f_dc_2"]
FIELDS += ["rot_0", "rot_1", "rot_2", "rot_3"]
CAMERA = {"fl_x": 1000, "frames": [{"transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 20], [0, 0, 0, 1]]}]}
TEXTURED = "mtllib m.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n"


def ply(splats, count=None):
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {count or len(splats)}\n"
    header += "".join(f"property float {name}\n" for name in FIELDS) + "end_header\n"
    return header.encode() + b"".join(struct.pack("<14f", *splat) for splat in splats)


def cloud(count, scales=(-3, -1), opacities=(-2, 4)):
    uniform = random.Random(1).uniform
    ranges = [(-1, 1)] * 3 + [scales] * 3 + [opacities] + [(-1, 1)] * 7
    return [[uniform(*limits) for limits in ranges] for _ in range(count)]


def png(claimed_side=1):
    file = io.BytesIO()
    Image.new("RGBA", (1, 1), (1, 2, 3, 255)).save(file, "PNG")
    header = b"IHDR" + struct.pack(">II", claimed_side, claimed_side) + file.getvalue()[24:29]
    return file.getvalue()[:12] + header + struct.pack(">I", zlib.crc32(header)) + file.getvalue()[33:]


def sog_meta(image):
    ranges = {"mins": [0] * 3, "maxs": [1] * 3}
    return {
        "means": {**ranges, "shape": [1, 3], "files": [image, image]},
        "scales": {**ranges, "files": [image]},
        "quats": {"files": [image]},
        "sh0": {"mins": 0, "maxs": 1, "files": [image]},
    }


def sog(entries, image="a.png"):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in {"meta.json": json.dumps(sog_meta(image)), **entries}.items():
            writer.writestr(name, content)
    return archive.getvalue()


def gltf(uri, count=3):
    return {
        "asset": {"version": "2.0"},
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": count}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": uri, "byteLength": 36}],
    }


class BadInput(ProgramTest):
    def write(self, name, content):
        if isinstance(content, bytes):
            (self.folder / name).write_bytes(content)
        else:
            super().write(name, content)

    def refuse(self, name, content, cause):
        with self.subTest(name=name, cause=cause):
            self.write(name, content)
            result = self.attempt(f"info {name}")
            self.assertEqual(result.returncode, 1)
            self.assertEqual(len(result.stderr.splitlines()), 1, result.stderr)
            self.assertIn(name, result.stderr)
            self.assertIn(cause, result.stderr)

    def picture(self, model):
        self.write("camera.json", {**CAMERA, "w": 128, "h": 128})
        messages = self.succeed(f"render {model} --cameras camera.json -o out.png").stderr
        with Image.open(self.folder / "out.png") as image:
            return image.tobytes(), messages

    def peak_megabytes(self, line):
        with subprocess.Popen([PROGRAM, *line.split(), "--quiet"], cwd=self.folder) as process:
            _, status, usage = os.wait4(process.pid, 0)
        self.assertEqual(status, 0)
        return usage.ru_maxrss / 1024

    def test_nan_in_any_field_drops_only_that_splat(self):
        good = cloud(20)
        spoiled = [[*good[field][:field], float("nan"), *good[field][field + 1 :]] for field in range(len(FIELDS))]
        self.write("good.ply", ply(good))
        self.write("mixed.ply", ply(good[:5] + spoiled + good[5:]))
        expected, _ = self.picture("good.ply")
        self.assertGreater(len(set(expected)), 100)
        pixels, messages = self.picture("mixed.ply")
        self.assertEqual(pixels, expected)
        self.assertIn("mixed.ply: dropped 14: splats with NaN", messages)

    def test_values_activated_twice_get_a_warning(self):
        for splats, suspects in [
            (cloud(200), []),
            (cloud(200, scales=(0.001, 0.1)), ["scales"]),
            (cloud(200, opacities=(0, 1)), ["opacities"]),
            (cloud(200, (0.001, 0.1), (0, 1)), ["scales", "opacities"]),
            (cloud(200, (0, 0), (1, 1)), []),
            (cloud(3, (0, 1), (0, 1)), []),
        ]:
            self.write("a.ply", ply(splats))
            _, messages = self.picture("a.ply")
            found = [kind for kind in ("scales", "opacities") if f"a.ply: {kind} look activated twice" in messages]
            self.assertEqual(found, suspects)

    def test_splats_that_each_fill_the_screen_draw_in_bounded_memory(self):
        # A list of the splats for each 64 x 64 pixels would take 120 MB.
        self.write("camera.json", {**CAMERA, "w": 1920, "h": 1080})
        self.write("small.ply", ply(cloud(100, scales=(-6, -5)) * 300))
        self.write("huge.ply", ply(cloud(100, scales=(5, 6), opacities=(3, 4)) * 300))
        usual = self.peak_megabytes("render small.ply --cameras camera.json --threads 2 -o out.png")
        peak = self.peak_megabytes("render huge.ply --cameras camera.json --threads 2 -o out.png")
        self.assertLess(peak, usual + 40)
        with Image.open(self.folder / "out.png") as image:
            self.assertGreater(image.convert("L").getextrema()[0], 0)

    def test_cut_files(self):
        self.refuse("a.ply", ply(cloud(2))[:-1], "cut short")
        self.refuse("a.sog", sog({"a.png": png()})[:-30], "cut short")
        self.refuse("a.glb", struct.pack("<4sII", b"glTF", 2, 100), "cut short")
        self.refuse("a.json", '{"objects": [', "unexpected end")

    def test_counts_larger_than_the_file(self):
        self.refuse("a.ply", ply(cloud(2), count=2**60), f"fewer than the {2**60}")
        self.write("a.bin", bytes(36))
        self.refuse("a.gltf", gltf("a.bin", count=2**31), "runs past the end")

    def test_archive_bombs(self):
        self.refuse("a.sog", sog({"a.png": bytes(20_000_000)}), "would unpack to 20000000 bytes")

    def test_deep_and_cyclic_scenes(self):
        self.refuse("a.json", '{"objects":' + '[{"children":' * 100 + "[]" + "}]" * 100 + "}", "more than 64 deep")
        self.refuse("a.json", '{"objects":' + "[" * 1_000_000, "more than 256 deep")
        self.refuse("a.json", {"objects": [{"file": "a.json"}]}, "cannot include itself")
        nodes = [{"children": [1]}, {"children": [0]}]
        self.refuse("a.gltf", {"asset": {"version": "2.0"}, "nodes": nodes}, "cycle")

    def test_a_path_cannot_break_the_line_of_its_message(self):
        self.refuse("a.json", {"objects": [{"file": "a\nb.ply"}]}, "objects[0].file must be the path of a file")

    def test_absurd_image_sizes(self):
        self.refuse("a.sog", sog({"a.png": png(2**30)}), "a side must be from 1 to 16384")
        self.write("a.obj", TEXTURED)
        self.write("m.mtl", "newmtl a\nmap_Kd a.png\n")
        self.write("a.png", png(2**30))
        self.assertRegex(self.picture("a.obj")[1], "a.obj: texture 'a.png' is left out: .* from 1 to 16384")
        self.write("vast.json", {**CAMERA, "w": 10**9, "h": 10**9})
        self.assertRegex(self.attempt("render a.obj --cameras vast.json -o b.png").stderr, "vast.json: w .* to 16384")

    def test_missing_texture(self):
        self.write("a.obj", TEXTURED)
        self.write("m.mtl", "newmtl a\nmap_Kd gone.png\n")
        pixels, messages = self.picture("a.obj")
        self.assertIn("a.obj: texture 'gone.png' is left out: there is no such file", messages)
        self.assertGreater(len(set(pixels)), 2)

    def test_web_page_under_a_models_name(self):
        for extension in ("ply", "sog", "spz", "splat", "ksplat", "glb", "gltf", "obj", "off", "stl", "json"):
            self.refuse(f"a.{extension}", "\n<!DOCTYPE html>\n<title>Sign in</title>".ljust(64), "is a web page")

    def test_an_archive_is_never_unpacked(self):
        (self.folder / "in").mkdir()
        escapes = {"../escaped": "x", str(self.folder / "absolute"): "x"}
        self.write("in/a.sog", sog({"a.png": png(), **escapes}))
        self.succeed("convert in/a.sog -o in/a.ply")
        self.assertEqual(sorted(path.name for path in self.folder.rglob("*")), ["a.ply", "a.sog", "in"])
        self.refuse("in/a.sog", sog({"../a.png": png()}, image="../a.png"), "outside the model's folder")

    def test_no_url_is_fetched(self):
        server = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        self.refuse("a.gltf", gltf(url), "is a URL")
        self.refuse("meta.json", sog_meta(url), "is a URL")
        self.refuse("a.json", {"objects": [{"file": url}]}, "is a URL")
        self.write("a.obj", f"mtllib {url}\n{TEXTURED}")
        self.write("m.mtl", f"newmtl a\nmap_Kd {url}\n")
        self.assertEqual(self.picture("a.obj")[1].count("is a URL"), 2)
        self.assertEqual(select.select([server], [], [], 0)[0], [])


if __name__ == "__main__":
    unittest.main()
