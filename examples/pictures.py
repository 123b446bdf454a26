#!/usr/bin/env python3
"""Draws the labelled pictures of docs/pictures.

    make demo examples
    python3 examples/pictures.py [NAME...]

It needs NumPy, Pillow and the font DejaVu Sans. The pictures of the robot need TERRAZZO_DATA, as the benchmarks do.
"""

import argparse
import json
import math
import os
import struct
import subprocess
import tempfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

ROOT = Path(__file__).resolve().parent.parent
SCENES = ROOT / "examples/scenes"
ROBOT = Path(os.environ.get("TERRAZZO_DATA", "data")).resolve() / "splats/playbot"
ROBOT_MIDDLE, ROBOT_DISTANCE = np.array([0, -0.45, 0]), 2.2
BACKGROUND = (24, 28, 34, 255)
SMALL, WIDE, SQUARE = (320, 200), (480, 300), (320, 320)
SHEET_WIDTH, LABEL_HEIGHT = 960, 24

Json = dict[str, Any]
Panels = dict[str, Image.Image]


@dataclass(frozen=True)
class Studio:
    build: Path
    folder: Path
    threads: int

    def run(self, *words: object) -> None:
        command = [self.build / "terrazzo", *words, "--threads", self.threads, "--quiet"]
        subprocess.run(list(map(str, command)), cwd=self.folder, check=True)

    def write(self, name: str, content: Json) -> Path:
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(content), encoding="utf-8")
        return path

    def draw(self, source: Path | str, size: tuple[int, int], *options: object) -> Image.Image:
        self.run("render", source, "-o", "panel.png", "--size", "{}x{}".format(*size), "--alpha", *options)
        return Image.open(self.folder / "panel.png").convert("RGBA")

    def draw_robot(self, source: Path | str, *options: object) -> Image.Image:
        """From a place that no photograph has."""
        return self.draw(source, SQUARE, "--cameras", self.write("eye.json", robot_views([(0.5, 0.25)])), *options)

    def train(self, run: str, steps: int, *options: object) -> str:
        """On 48 pictures of the robot."""
        if not (self.folder / "photos").exists():
            views = self.write("photos/transforms.json", robot_views([(2.4 * n, n / 48 - 0.1) for n in range(48)]))
            self.run("render", ROBOT, "--cameras", views, "--alpha", "-o", "photos")
        if not (self.folder / run).exists():
            self.run("train", "photos", "-o", run, "--iterations", steps, "--holdout", 0, *options)
        return run

    def robot_mesh(self, faces: int) -> str:
        self.run("mesh", ROBOT, "--lod", 2, "--faces", faces, "-o", f"{faces}.ply")
        return f"{faces}.ply"


def robot_views(angles: Sequence[tuple[float, float]]) -> Json:
    """A transforms.json with a camera at each azimuth and elevation. The robot's up is -Y."""
    frames = []
    for number, (around, above) in enumerate(angles):
        back = np.array([math.sin(around) * math.cos(above), -math.sin(above), -math.cos(around) * math.cos(above)])
        right = np.array([math.cos(around), 0, math.sin(around)])
        pose = np.column_stack([right, np.cross(back, right), back, ROBOT_MIDDLE + ROBOT_DISTANCE * back])
        frames.append({"file_path": f"{number:04}.png", "transform_matrix": pose.tolist()})
    return {"w": SQUARE[0], "h": SQUARE[1], "fl_x": 420, "frames": frames}


def order(studio: Studio) -> Panels:
    *rings, camera = json.loads((SCENES / "crossing.json").read_text(encoding="utf-8"))["objects"]
    farther, nearer = (ring | {"file": str(SCENES / ring["file"])} for ring in rings)

    def draw(*objects: Json) -> Image.Image:
        return studio.draw(studio.write("rings.json", {"objects": [*objects, camera]}), WIDE, "--time", 0.7)

    return {
        "Exact order": draw(farther, nearer),
        "Per-object order": Image.alpha_composite(draw(farther), draw(nearer)),
    }


def read_exr(path: Path, size: tuple[int, int], channels: int) -> NDArray[np.float32]:
    """Only as Terrazzo writes them: floats, in zipped blocks of 16 rows. Channels are in the order of their names."""
    data, (width, height) = path.read_bytes(), size
    at = 8
    while data[at]:  # an attribute is its name, its type, its length and its value
        at = data.index(0, data.index(0, at) + 1) + 1
        at += 4 + int.from_bytes(data[at : at + 4], "little")
    blocks = []
    for start in struct.unpack_from(f"<{math.ceil(height / 16)}Q", data, at + 1):
        row, length = struct.unpack_from("<ii", data, start)
        block = data[start + 8 : start + 8 + length]
        if length < 4 * width * channels * min(16, height - row):
            steps = np.frombuffer(zlib.decompress(block), np.uint8)
            block = (np.cumsum(steps ^ 128, dtype=np.uint8) ^ 128).reshape(2, -1).T.tobytes()
        blocks.append(block)
    return np.frombuffer(b"".join(blocks), np.float32).reshape(height, channels, width).transpose(0, 2, 1)


def layers(studio: Studio) -> Panels:
    demo = studio.build / "demo"
    options = ("--cameras", demo / "transforms.json", "--layers", "color,depth,normal,id")
    color = studio.draw(demo / "scene.json", WIDE, *options)
    depth = read_exr(studio.folder / "panel.depth.exr", WIDE, 1)[..., 0]
    normal = read_exr(studio.folder / "panel.normal.exr", WIDE, 3)[..., ::-1]
    ids = np.asarray(Image.open(studio.folder / "panel.id.png"))[..., None]
    near, far = np.percentile(depth[depth > 0], [0, 100])
    shown = {
        "color": np.asarray(color) / 255,
        "depth": np.where(depth > 0, (far - depth) / (far - near), 0),
        "normal": normal / 2 + 0.5,
        "id": np.where(ids > 0, 0.55 + 0.4 * np.cos(2.4 * ids + np.array([0, 2, 4])), 0),
    }
    return {name: Image.fromarray((255 * values.clip(0, 1)).astype(np.uint8)) for name, values in shown.items()}


def debug_views(studio: Studio) -> Panels:
    demo = studio.build / "demo"
    return {
        view: studio.draw(demo / "scene.json", SMALL, "--cameras", demo / "transforms.json", "--debug-view", view)
        for view in ("points", "point-indices", "boxes", "chunk-bounds", "wireframe", "overdraw")
    }


def lenses(studio: Studio) -> Panels:
    cameras = {"pinhole": "pinhole", "distorted": "barrel", "orthographic": "plan"}
    panels = {label: studio.draw(SCENES / "lenses.json", SMALL, "--camera", name) for label, name in cameras.items()}
    return panels | {
        "fisheye": studio.draw(SCENES / "lenses.json", SQUARE, "--camera", "fisheye"),
        "equirectangular": studio.draw(SCENES / "lenses.json", (640, 320), "--camera", "panorama"),
    }


def scenes(studio: Studio) -> Panels:
    names = ("styles.json", "cutouts.json", "lights.json", "shadows.json")
    return {name: studio.draw(SCENES / name, WIDE, "--time", 0.6) for name in names}


def bending(studio: Studio) -> Panels:
    return {f"{time} s": studio.draw(SCENES / "bending.json", WIDE, "--time", time) for time in (0, 1.2)}


def occlusion(studio: Studio) -> Panels:
    cube, ball = str(SCENES / "models/cube.obj"), str(SCENES / "generated/ball.ply")
    wall = {"file": cube, "occluder": cube, "translation": [0.35, 0.55, 1.2], "scale": [2.2, 1.1, 0.1]}
    balls = [
        {"file": ball, "translation": [0.8 * x, 0.3, -0.9 * z], "scale": 0.6} for x in range(-2, 3) for z in (0, 1)
    ]
    eye = {"translation": [0, 1.4, 5], "camera": {"target": [0, 0.4, 0], "fov": 30}}
    objects = [{"file": str(SCENES / "generated/lawn.ply")}, wall | {"occluder_margin": 0.05}, *balls, eye]
    scene = studio.write("wall.json", {"objects": objects})
    return {
        "The picture": studio.draw(scene, WIDE),
        "What is culled": studio.draw(scene, WIDE, "--debug-view", "hidden"),
    }


def levels(studio: Studio) -> Panels:
    studio.run("convert", ROBOT, "--sh-degree", 0, "-o", "levels/lod-meta.json")
    return {f"--budget {budget}": studio.draw_robot("levels", "--budget", budget) for budget in (130000, 32000, 4000)}


def surfaces(studio: Studio) -> Panels:
    return {
        "Splats": studio.draw_robot(ROBOT),
        "--faces 30000": studio.draw_robot(studio.robot_mesh(30000)),
        "--faces 1500, as a wireframe": studio.draw_robot(studio.robot_mesh(1500), "--debug-view", "wireframe"),
    }


def training(studio: Studio) -> Panels:
    runs = {f"{steps} steps": studio.draw_robot(studio.train(f"run-{steps}", steps)) for steps in (50, 1000)}
    return runs | {"The truth": studio.draw_robot(ROBOT)}


def triangles(studio: Studio) -> Panels:
    few = ("--method", "triangles", "--budget", 6000)
    soft, solid = studio.train("soft", 1000, *few), studio.train("solid", 1000, *few, "--opaque")
    return {
        "Soft": studio.draw_robot(soft),
        "--opaque": studio.draw_robot(solid),
        "Its edges": studio.draw_robot(solid, "--debug-view", "wireframe"),
    }


def sh_textures(studio: Studio) -> Panels:
    mesh = studio.robot_mesh(5000)
    return {
        "The mesh, with vertex colours": studio.draw_robot(mesh),
        "With an SH texture": studio.draw_robot(studio.train("texture", 600, "--method", "sh-mesh", "--mesh", mesh)),
        "The truth": studio.draw_robot(ROBOT),
    }


def sheet(panels: Panels) -> Image.Image:
    """In rows, each panel under its label."""
    places, x, y = [], 0, 0
    for panel in panels.values():
        places.append((x, y))
        x, y = (x + panel.width, y) if x + panel.width < SHEET_WIDTH else (0, y + LABEL_HEIGHT + panel.height)
    result = Image.new("RGBA", (SHEET_WIDTH, y), BACKGROUND)
    pen, font = ImageDraw.Draw(result), ImageFont.truetype("DejaVuSans.ttf", 14)
    for (label, panel), (x, y) in zip(panels.items(), places, strict=True):
        result.alpha_composite(panel.convert("RGBA"), (x, y + LABEL_HEIGHT))
        pen.text((x + 8, y + 4), label, font=font)
    return result.convert("RGB")


def main() -> None:
    makers: list[Callable[[Studio], Panels]] = [order, layers, debug_views, lenses, scenes, bending, occlusion]
    makers += [levels, surfaces, training, triangles, sh_textures]
    pictures = {make.__name__.replace("_", "-"): make for make in makers}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"all, unless some are named: {', '.join(pictures)}")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the folder with terrazzo and demo")
    parser.add_argument("--threads", type=int, default=0)
    options = parser.parse_args()
    if unknown := set(options.names) - set(pictures):
        parser.error(f"no picture is named {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder:
        studio = Studio(options.build.resolve(), Path(folder), options.threads)
        for name in options.names or pictures:
            sheet(pictures[name](studio)).save(ROOT / f"docs/pictures/{name}.jpg", quality=82, optimize=True)


if __name__ == "__main__":
    main()
