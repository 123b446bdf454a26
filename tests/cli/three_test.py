"""Animated glTF files must put their vertices where three.js does."""

import json
import math
import os
import random
import shutil
import struct
import unittest
from pathlib import Path

import npm
from program import ProgramTest

DATA = Path(os.environ.get("TERRAZZO_DATA", "no data")) / "meshes"
TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
COMPONENT_TYPES = {"B": 5121, "h": 5122, "H": 5123, "f": 5126}


class RandomRig:
    """A morphed mesh on a chain of three joints, a rigid mesh on the last, and a clip for each interpolation."""

    VERTICES = 30
    TIMES = (0.25, 0.5, 1.25, 2)

    def __init__(self):
        self.random = random.Random(1)
        self.buffer = b""
        self.json = {"asset": {"version": "2.0"}, "accessors": [], "bufferViews": [], "scenes": [{"nodes": [0, 1]}]}
        shape = {"POSITION": self.accessor(self.rows(self.VERTICES, 3))}
        skinning = {
            "JOINTS_0": self.accessor([[*self.random.sample(range(3), 3), 0] for _ in range(self.VERTICES)], "B"),
            "WEIGHTS_0": self.accessor([[51, 102, 102, 0], [255, 0, 0, 0]] * (self.VERTICES // 2), "B", True),
        }
        targets = [{"POSITION": self.accessor(self.rows(self.VERTICES, 3))}, {"POSITION": self.sparse([2, 3, 17])}]
        self.json["meshes"] = [
            {"primitives": [{"attributes": shape | skinning, "targets": targets}], "weights": [0.3, 0.6]},
            {"primitives": [{"attributes": shape}]},
        ]
        self.json["nodes"] = [{"mesh": 0, "skin": 0, "translation": [5, 0, 0]}]
        self.json["nodes"] += [self.placement() | {"children": [child]} for child in (2, 3, 4)]
        self.json["nodes"] += [self.placement() | {"mesh": 1}]
        binds = [[1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, *offset, 1] for offset in self.rows(3, 3)]
        self.json["skins"] = [{"joints": [3, 1, 2], "inverseBindMatrices": self.accessor(binds)}]
        self.json["animations"] = [self.clip(name) for name in ("STEP", "LINEAR", "CUBICSPLINE")]

    def rows(self, count, width, low=-1):
        return [[self.random.uniform(low, 1) for _ in range(width)] for _ in range(count)]

    def rotations(self, count):
        return [[value / math.hypot(*row) for value in row] for row in self.rows(count, 4)]

    def placement(self):
        return {"translation": self.rows(1, 3)[0], "rotation": self.rotations(1)[0], "scale": self.rows(1, 3, 0.6)[0]}

    def append(self, kind, item):
        self.json[kind].append(item)
        return len(self.json[kind]) - 1

    def view(self, rows, code):
        content = b"".join(struct.pack(f"<{len(row)}{code}", *row) for row in rows)
        view = {"buffer": 0, "byteOffset": len(self.buffer), "byteLength": len(content)}
        self.buffer += content + bytes(-len(content) % 4)
        return self.append("bufferViews", view)

    def accessor(self, rows, code="f", normalized=False):
        layout = {"type": TYPES[len(rows[0])], "componentType": COMPONENT_TYPES[code], "normalized": normalized}
        bounds = {name: list(map(pick, zip(*rows, strict=True))) for name, pick in (("min", min), ("max", max))}
        return self.append("accessors", {"bufferView": self.view(rows, code), "count": len(rows)} | layout | bounds)

    def sparse(self, vertices):
        indices = {"bufferView": self.view([vertices], "H"), "componentType": COMPONENT_TYPES["H"]}
        values = {"bufferView": self.view(self.rows(len(vertices), 3), "f")}
        layout = {"type": "VEC3", "componentType": COMPONENT_TYPES["f"], "min": [-1] * 3, "max": [1] * 3}
        sparse = {"count": len(vertices), "indices": indices, "values": values}
        return self.append("accessors", {"count": self.VERTICES, "sparse": sparse} | layout)

    def clip(self, interpolation):
        count = len(self.TIMES) * (3 if interpolation == "CUBICSPLINE" else 1)
        quantized = [[round(32767 * value) for value in row] for row in self.rotations(count)]
        outputs = [
            (0, "weights", self.accessor(self.rows(2 * count, 1))),
            (1, "translation", self.accessor(self.rows(count, 3))),
            (2, "rotation", self.accessor(self.rotations(count))),
            (3, "rotation", self.accessor(quantized, "h", True)),
            (3, "scale", self.accessor(self.rows(count, 3, 0.8))),
        ]
        times = self.accessor([[time] for time in self.TIMES])
        return {
            "samplers": [{"input": times, "output": out, "interpolation": interpolation} for _, _, out in outputs],
            "channels": [{"sampler": i, "target": {"node": n, "path": path}} for i, (n, path, _) in enumerate(outputs)],
        }

    def glb(self):
        text = json.dumps(self.json | {"buffers": [{"byteLength": len(self.buffer)}]}).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text
        chunks += struct.pack("<I4s", len(self.buffer), b"BIN") + self.buffer
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


class Three(ProgramTest):
    def corners_at(self, clip, time):
        play = {"clip": clip, "offset": time, "repeat": "once"}
        self.write("scene.json", {"version": 1, "objects": [{"file": "model.glb", "play": play}]})
        self.succeed("convert scene.json -o posed.obj")
        lines = [line.split() for line in (self.folder / "posed.obj").read_text().splitlines() if line]
        vertices = [[float(word) for word in line[1:4]] for line in lines if line[0] == "v"]
        return [vertices[int(word.split("/")[0]) - 1] for line in lines if line[0] == "f" for word in line[1:]]

    def assert_clips_match(self, count, tolerance):
        clips = self.report("info model.glb")["clips"]
        self.assertEqual(len(clips), count)
        for index, clip in enumerate(clips):
            times = [clip["duration"] * share for share in (0, 0.19, 0.43, 0.81, 1.5)]
            arguments = map(str, (npm.FOLDER / "pose_gltf.mjs", "model.glb", index, *times))
            poses = json.loads(npm.run("node", *arguments, cwd=self.folder))
            self.assertGreater(max(max(map(math.dist, poses[0], pose)) for pose in poses), 100 * tolerance)
            for time, expected in zip(times, poses, strict=True):
                with self.subTest(clip=index, time=time):
                    corners = self.corners_at(index, time)
                    self.assertEqual(len(corners), len(expected))
                    self.assertLess(max(map(math.dist, corners, expected)), tolerance)

    def test_generated_rig(self):
        (self.folder / "model.glb").write_bytes(RandomRig().glb())
        self.assert_clips_match(3, tolerance=5e-4)  # three.js does not normalize the quantized rotations

    @unittest.skipUnless(DATA.is_dir(), "TERRAZZO_DATA names no folder")
    def test_fox(self):
        shutil.copy(DATA / "Fox.glb", self.folder / "model.glb")
        self.assert_clips_match(3, tolerance=1e-3)  # the fox is 155 units long

    @unittest.skipUnless(DATA.is_dir(), "TERRAZZO_DATA names no folder")
    def test_morph_stress_test(self):
        shutil.copy(DATA / "morph-stress-test.glb", self.folder / "model.glb")
        self.assert_clips_match(3, tolerance=1e-5)
