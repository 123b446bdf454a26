"""Meshes with SH textures must look the same after `convert`, also in a browser."""

import gzip
import json
import math
import os
import re
import shutil
import struct
import unittest

import numpy as np
from PIL import Image

import npm
from program import ROOT, ProgramTest

PEERS = ROOT / "benchmarks/peers"
HAS_BROWSER = shutil.which(os.environ.get("CHROMIUM", "/usr/bin/chromium")) and (PEERS / "node_modules").is_dir()
SH_DC = 0.28209479
APEX_STEPS = 32768
MIRROR = [[0, 0, 1, 0], [0.1, 1, 0, 0], [1.1, 0, 0, 0], [0, 0, 0, 1]]  # with a stretch and a shear

# Prints how many corners the example's loader draws of a file. Its WebGL agrees to everything.
LOAD_WITHOUT_A_GPU = """
import { readFileSync } from 'node:fs';
const { loadShMesh } = await import(process.argv[1]);
const own = { NO_ERROR: 0, getError: () => 0, drawArrays: (mode, first, count) => console.log(count) };
const gl = new Proxy(own, { get: (_, name) => own[name] ?? (() => true) });
loadShMesh(gl, new Uint8Array(readFileSync(process.argv[2])).buffer).draw([], []);
"""


def smooth_color(points):
    return 0.5 + 0.35 * np.sin(5 * points + [0, 1, 2])


def texel_centers(corners, spacing):
    """A face's grid, and where its texels are."""
    base = int(np.argmax(np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1)))
    start, end, top = np.roll(corners, -base, axis=0)
    apex = round(APEX_STEPS * (top - start) @ (end - start) / ((end - start) @ (end - start)))
    up = top - start - apex / APEX_STEPS * (end - start)
    columns, rows = (max(1, round(np.linalg.norm(side) / spacing)) for side in (end - start, up))
    places = []
    for row in range(rows):
        height = columns * (2 * row + 1) / (2 * rows * APEX_STEPS)
        left, right = apex * height, columns - (APEX_STEPS - apex) * height
        inside = range(math.ceil(left - 0.5), math.floor(right - 0.5) + 1) or [math.floor((left + right) / 2)]
        places += [((column + 0.5) / columns, (row + 0.5) / rows) for column in inside]
    return (columns, rows, apex, base), start + np.array(places) @ [end - start, up]


class Cave:
    """A closed, creased surface about the origin. Its faces are shuffled, so that those of an atlas are strangers."""

    RINGS, SECTORS = 10, 16

    def __init__(self):
        self.random = np.random.default_rng(1)
        polar, turn = np.mgrid[0 : math.pi : (self.RINGS + 1) * 1j, 0 : math.tau : math.tau / self.SECTORS]
        radius = 1 + 0.08 * np.sin(polar) * self.random.uniform(-1, 1, polar.shape)
        unit = np.stack([np.sin(polar) * np.cos(turn), np.cos(polar), np.sin(polar) * np.sin(turn)], axis=-1)
        self.positions = (radius[..., None] * unit).reshape(-1, 3)
        here = np.arange(polar.size).reshape(polar.shape)
        beside = np.roll(here, -1, axis=1)
        halves = [(here[1:-1], here[2:], beside[1:-1]), (beside[:-2], here[1:-1], beside[1:-1])]
        self.triangles = self.random.permutation(np.concatenate([np.stack(half, -1).reshape(-1, 3) for half in halves]))
        faces = [texel_centers(self.positions[face], self.random.choice([0.012, 0.016])) for face in self.triangles]
        self.grids = [grid for grid, _ in faces]
        self.centers = np.concatenate([centers for _, centers in faces])

    def write(self, path, degree, noise=0.0, ewa=True, **more):
        texels = self.random.normal(0, noise, (len(self.centers), 3, (degree + 1) ** 2)) / (degree + 1)
        texels[:, :, 1:] += self.random.normal(0, noise / 4, texels[0, :, 1:].shape)
        texels[:, :, 0] += (smooth_color(self.centers) - 0.5) / SH_DC
        tensors = {name: ("F32", "<f4", values) for name, values in ({"positions": self.positions} | more).items()}
        tensors |= {"triangles": ("U32", "<u4", self.triangles), "grids": ("U16", "<u2", self.grids)}
        tensors["texels"] = ("F16", "<f2", texels)
        metadata = {"format": "terrazzo sh-mesh", "version": "1", "sh_degree": str(degree), "ewa": json.dumps(ewa)}
        header, content = {"__metadata__": metadata}, b""
        for name, (dtype, code, values) in tensors.items():
            array = np.asarray(values, code)
            offsets = [len(content), len(content) + array.nbytes]
            header[name] = {"dtype": dtype, "shape": array.shape, "data_offsets": offsets}
            content += array.tobytes()
        text = json.dumps(header).encode()
        path.write_bytes(struct.pack("<Q", len(text)) + text + content)


def psnr(first, second):
    return -10 * math.log10(np.mean((first - second) ** 2) + 1e-12)


def gpu_interface(content):
    """All of a .glsl.safetensors that a loader depends on. The shaders' bodies and the tables' words go together."""
    header = json.loads(content[8 : 8 + struct.unpack_from("<Q", content)[0]])
    metadata = header.pop("__metadata__")
    shaders = metadata.pop("vertex_shader"), metadata.pop("fragment_shader")
    inputs = re.findall(r"^(?:in|uniform) .*?;", shaders[0], re.MULTILINE)
    inputs += re.findall(r"^uniform .*?;", shaders[1], re.MULTILINE)
    return metadata, sorted(inputs), {name: (tensor["dtype"], tensor["shape"]) for name, tensor in header.items()}


class CaveTest(ProgramTest):
    cave = Cave()

    def setUp(self):
        super().setUp()
        # A pixel is half a texel wide in the first view, and three texels in the second.
        poses = [[[1, 0, 0, 0.1], [0, 1, 0, 0.1], [0, 0, 1, z], [0, 0, 0, 1]] for z in (-0.7, 0.7)]
        frames = [{"file_path": f"{view}.png", "transform_matrix": pose} for view, pose in enumerate(poses)]
        cameras = {"w": 96, "h": 72, "fl_x": 42, "fl_y": 42, "cx": 48, "cy": 36, "frames": frames}
        self.write("cameras.json", cameras)
        self.write("upside-down.json", cameras | {"fl_y": -42})

    def write_scene(self, **placement):
        self.write("scene.json", {"version": 1, "objects": [{"file": "cave.safetensors"} | placement]})

    def read_pictures(self):
        files = sorted((self.folder / "pictures").iterdir())
        return np.stack([np.asarray(Image.open(file).convert("RGB")) for file in files]) / 255

    def rendered(self, line):
        self.succeed(f"render {line} --cameras cameras.json -o pictures")
        return self.read_pictures()

    def in_browser(self, page, model, cameras="cameras.json"):
        npm.run("node", PEERS / "browser.mjs", page, model, cameras, "pictures", cwd=self.folder)
        return self.read_pictures()


class Convert(CaveTest):
    def test_a_glb_is_valid_and_looks_the_same(self):
        self.cave.write(self.folder / "cave.safetensors", 0, noise=0.4, ewa=False)
        self.write_scene(matrix=MIRROR, tint=[0.9, 0.7, 0.5])
        self.succeed("convert scene.json -o cave.glb")
        # glTF filters in linear light, and an SH texture its encoded values, so they differ between texels.
        self.assertGreater(psnr(self.rendered("cave.glb"), self.rendered("scene.json")), 37)
        issues = json.loads(npm.run("node", npm.FOLDER / "validate_gltf.mjs", "cave.glb", cwd=self.folder))["issues"]
        self.assertEqual((issues["numErrors"], issues["numWarnings"]), (0, 0), issues)

    def test_each_mesh_format_keeps_the_colours_and_warns_once(self):
        self.cave.write(self.folder / "cave.safetensors", 1)
        self.write("tile.off", "OFF\n3 1 0\n5 0 0\n5 1 0\n5 0 1\n3 0 1 2 255 0 0\n")
        lights = [{"type": "ambient", "color": [1, 1, 1]}]
        expected = self.rendered("cave.safetensors")[0]
        for extension, decibels in {"gltf": 45, "obj": 25, "ply": 25, "off": 17}.items():
            with self.subTest(extension):
                said = self.succeed(f"convert tile.off cave.safetensors cave.safetensors -o all.{extension}").stderr
                self.assertEqual(said.count("an SH texture becomes"), 1, said)
                self.assertEqual(self.report(f"info all.{extension}")["count"], 2 * len(self.cave.triangles) + 1)
                self.write("lit.json", {"version": 1, "lights": lights, "objects": [{"file": f"all.{extension}"}]})
                self.assertGreater(psnr(self.rendered("lit.json")[0], expected), decibels)

    def test_a_crop_of_a_mirrored_mesh_keeps_its_texture(self):
        self.cave.write(self.folder / "cave.safetensors", 2, noise=0.4)
        self.write_scene(matrix=MIRROR)
        self.succeed("convert scene.json -o mirrored.safetensors")
        self.succeed("convert mirrored.safetensors --box -2,-2,-2,2,2,0 -o half.safetensors")
        self.assertAlmostEqual(self.report("info half.safetensors")["texels"] / len(self.cave.centers), 0.5, delta=0.1)
        self.assertGreater(psnr(self.rendered("half.safetensors")[0], self.rendered("mirrored.safetensors")[0]), 60)

    def test_cuts_bands(self):
        self.cave.write(self.folder / "cave.safetensors", 3, noise=0.4)
        self.succeed("convert cave.safetensors --sh-degree 1 -o cut.safetensors")
        report = self.report("info cut.safetensors")
        self.assertEqual((report["sh_degree"], report["texels"]), (1, len(self.cave.centers)))
        whole = np.frombuffer((self.folder / "cave.safetensors").read_bytes()[-96 * len(self.cave.centers) :], "<f2")
        self.assertTrue(whole.reshape(-1, 16)[:, :4].tobytes() in (self.folder / "cut.safetensors").read_bytes())

    def test_points_have_the_colours_of_the_texture(self):
        self.cave.write(self.folder / "cave.safetensors", 0)
        dots, surface = self.rendered("cave.safetensors --debug-view points"), self.rendered("cave.safetensors")
        full = dots.max(axis=-1) > 0.8 * surface.max(axis=-1)
        self.assertGreater(full.sum(), 10)
        self.assertLess(np.abs(dots - surface)[full].mean(), 0.2)

    def test_the_file_for_a_gpu_needs_an_sh_texture_and_is_not_read(self):
        self.write("tile.off", "OFF\n3 1 0\n5 0 0\n5 1 0\n5 0 1\n3 0 1 2\n")
        self.assertIn("needs a mesh with an SH", self.attempt("convert tile.off -o a.glsl.safetensors").stderr)
        self.cave.write(self.folder / "cave.safetensors", 0)
        self.assertIn("is left out", self.succeed("convert tile.off cave.safetensors -o a.glsl.safetensors").stderr)
        self.assertIn("is not a model", self.attempt("info a.glsl.safetensors").stderr)
        self.write("b.glsl.safetensors", "nonsense")
        self.assertIn("no known model format", self.attempt("info b.glsl.safetensors").stderr)

    def test_the_file_for_a_gpu_is_still_of_version_1_and_the_example_loads_that(self):
        kept = gzip.decompress((ROOT / "tests/cli/files/version-1.glsl.safetensors.gz").read_bytes())
        shutil.copy(ROOT / "tests/io/files/sh-mesh-version-1.safetensors", self.folder / "mesh.safetensors")
        self.succeed("convert mesh.safetensors -o new.glsl.safetensors")
        self.assertEqual(gpu_interface((self.folder / "new.glsl.safetensors").read_bytes()), gpu_interface(kept))
        (self.folder / "kept").write_bytes(kept)
        loader = (ROOT / "examples/webgl/sh_mesh.mjs").as_uri()
        corners = npm.run("node", "--input-type=module", "-e", LOAD_WITHOUT_A_GPU, loader, "kept", cwd=self.folder)
        self.assertEqual(int(corners), 3 * self.report("info mesh.safetensors")["count"])


@unittest.skipUnless(HAS_BROWSER, "needs Chromium, and 'npm install' in benchmarks/peers")
class Browser(CaveTest):
    def assert_shader_agrees(self):
        self.succeed("convert scene.json -o cave.glsl.safetensors")
        # OpenGL counts rows from the bottom, so only then are its four samples where Terrazzo's are.
        theirs = self.in_browser("sh_glsl", "cave.glsl.safetensors", "upside-down.json")[:, ::-1]
        near, far = map(psnr, theirs, self.rendered("scene.json"))
        self.assertGreater(near, 42)
        self.assertGreater(far, 35)

    def test_shader_on_a_mirrored_bent_and_tinted_mesh(self):
        bent = self.cave.positions[:, [1, 2, 0]] + 0.05 * np.sin(3 * self.cave.positions)
        self.cave.write(self.folder / "cave.safetensors", 3, noise=0.4, moved_positions=bent)
        self.write_scene(matrix=MIRROR, tint=[1, 0.9, 0.7])
        self.assert_shader_agrees()

    def test_shader_without_ewa_on_texels_that_do_not_fill_their_pixels(self):
        self.cave.write(self.folder / "cave.safetensors", 2, noise=0.2, ewa=False)
        self.write_scene()
        self.assert_shader_agrees()

    def test_three_shows_no_seams(self):
        """The colours are smooth, so a pixel that is far off has read outside its chart."""
        self.cave.write(self.folder / "cave.safetensors", 0)
        self.succeed("convert cave.safetensors -o cave.glb")
        errors = 255 * np.abs(self.in_browser("three", "cave.glb") - self.rendered("cave.safetensors"))
        self.assertLess(errors[0].max(), 5)
        self.assertLess(errors[1].max(), 7)
