#!/usr/bin/env python3
"""Draws docs/pictures/order.png: the rings of scenes/crossing.json in exact order, and one after the other."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw

ROOT = Path(__file__).resolve().parent.parent
SCENES = ROOT / "examples/scenes"
SIZE = (480, 300)
TIME = "0.7"
BACKGROUND = (24, 28, 34)


def draw(objects: list[dict[str, Any]], folder: Path) -> Image.Image:
    scene, picture = folder / "scene.json", folder / "picture.png"
    placed = [each | {"file": str(SCENES / each["file"])} if "file" in each else each for each in objects]
    scene.write_text(json.dumps({"objects": placed}), encoding="utf-8")
    options = ["--time", TIME, "--size", "{}x{}".format(*SIZE), "--alpha", "--quiet"]
    subprocess.run([ROOT / "build/terrazzo", "render", scene, "-o", picture, *options], check=True)
    return Image.open(picture).convert("RGBA")


def main() -> None:
    farther, nearer, camera = json.loads((SCENES / "crossing.json").read_text(encoding="utf-8"))["objects"]
    panels = {"Exact order": [[farther, nearer]], "Per-object order": [[farther], [nearer]]}
    sheet = Image.new("RGBA", (SIZE[0] * len(panels), SIZE[1]), BACKGROUND)
    with tempfile.TemporaryDirectory() as folder:
        for column, (label, passes) in enumerate(panels.items()):
            for objects in passes:
                sheet.alpha_composite(draw([*objects, camera], Path(folder)), (column * SIZE[0], 0))
            ImageDraw.Draw(sheet).text((column * SIZE[0] + 12, 10), label)
    sheet.convert("RGB").save(ROOT / "docs/pictures/order.png", optimize=True)


if __name__ == "__main__":
    main()
