"""The exported web page in Chromium with no network, against Terrazzo's picture of the source from the same camera."""

import json
from collections.abc import Iterator
from dataclasses import replace

from figures import Figure
from harness import ROOT, Harness, Json, run_json
from inputs import SOURCES, data

MODELS = {
    "dog": "splats/dog/dog.ply",
    "plant": "splats/plant.splat",
    "playbot": SOURCES["playbot"][0],
    "garden": SOURCES["garden"][0],
}
SHRINKING = 2  # WebGL in software is slow.


def first_camera(name: str) -> Json:
    """As an object of a scene file."""
    transforms = json.loads(data(f"cameras/{name}.json").read_text())
    rows = transforms["frames"][0]["transform_matrix"]
    size = [transforms["w"] // SHRINKING, transforms["h"] // SHRINKING]
    focal = [transforms["fl_x"] / SHRINKING, transforms["fl_y"] / SHRINKING]
    return {"matrix": rows, "camera": {"size": size, "focal": focal}}


def measure(harness: Harness) -> Iterator[Figure]:
    for name, model in MODELS.items():
        camera = first_camera(name)
        scene = harness.scene(f"{name}-page", [{"file": str(data(model))}, camera])
        page = harness.path(f"{name}.html")
        ours, theirs = (harness.picture_folder(f"{name}-page-{side}") for side in ("terrazzo", "chromium"))
        harness.terrazzo("convert", scene, "-o", page)
        harness.terrazzo("render", scene, "-o", ours / "first.png")
        size = map(str, camera["camera"]["size"])
        report = run_json("node", ROOT / "benchmarks" / "web_page.mjs", page, *size, theirs / "first.png")
        figure = harness.agreement(f"{name}: PSNR of the exported page", ours, theirs, 30)
        yield replace(figure, detail=f"{page.stat().st_size / 1e6:.1f} MB; drawn after {report['seconds']:.0f} s")
