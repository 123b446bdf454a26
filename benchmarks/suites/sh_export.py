"""SH textures outside Terrazzo: the GLSL shader and the baked GLB, in headless Chromium."""

import json
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from PIL import Image, ImageChops, ImageOps, ImageStat

import browser
from figures import Figure, Target
from harness import THREADS, Harness, Json
from inputs import data

TRAINING = ("--method", "sh-mesh", "--minutes", "1", "--threads", str(THREADS))
VIEWS = 3  # the shader takes seconds a frame on llvmpipe
DISTANCES = {"near": (1, Target("at least", 35)), "far": (4, None)}


def shrunk(transforms: Json, factor: int) -> Json:
    """As small in the picture as from that many times as far."""
    return transforms | {key: transforms[key] // factor for key in ("w", "h", "fl_x", "fl_y", "cx", "cy")}


def colors(path: Path) -> Image.Image:
    with Image.open(path) as image:
        return image.convert("RGB")


def edge_psnrs(ours: Path, theirs: Path, wires: Path) -> tuple[float, float]:
    """Within a pixel of the faces' edges, which is where a wireframe changes the picture, and elsewhere."""
    errors: tuple[list[float], list[float]] = ([], [])
    for path in sorted(ours.glob("*.png")):
        picture = colors(path)
        edges = ImageChops.difference(picture, colors(wires / path.name)).convert("L").point([0] + [255] * 255)
        difference = ImageChops.difference(picture, colors(theirs / path.name))
        for each, mask in zip(errors, (edges, ImageChops.invert(edges)), strict=True):
            each.extend((rms / 255) ** 2 for rms in ImageStat.Stat(difference, mask).rms)
    at_edges, elsewhere = (-10 * math.log10(fmean(each)) for each in errors)
    return at_edges, elsewhere


def upside_down(harness: Harness, model: Path, cameras: Path) -> Path:
    """The shader's pictures, drawn so and turned back. OpenGL's samples are Terrazzo's, but counted from the bottom."""
    transforms = json.loads(cameras.read_text())
    transforms |= {"fl_y": -transforms["fl_y"], "cy": transforms["h"] - transforms["cy"]}
    folder = browser.pictures(harness, "GLSL", model, harness.cameras("upside-down", transforms))
    for path in folder.glob("*.png"):
        ImageOps.flip(colors(path)).save(path)
    return folder


def exported(harness: Harness, model: Path, name: str, *options: str) -> tuple[Path, str]:
    path = harness.path(name)
    start = time.perf_counter()
    harness.terrazzo("convert", model, "-o", path, "--threads", str(THREADS), *options)
    return path, f"{path.stat().st_size / 1e6:.0f} MB in {time.perf_counter() - start:.1f} s"


def measure(harness: Harness) -> Iterator[Figure]:
    dataset = data("photos/living-room")
    run = harness.generated(
        "living-room-export", lambda path: harness.terrazzo("train", dataset, "-o", path, *TRAINING)
    )
    model = run / "model.safetensors"
    for_gpu, gpu_cost = exported(harness, model, "living-room.glsl.safetensors")
    baked, baked_cost = exported(harness, model, "living-room.glb")
    # Seams are judged on colours that both programs hold.
    matte, _ = exported(harness, model, "living-room-matte.safetensors", "--sh-degree", "0")
    baked_matte, _ = exported(harness, matte, "living-room-matte.glb")

    texels = harness.terrazzo("info", model)["texels"]
    yield Figure("texels", texels / 1e6, " million", None, f"for a GPU {gpu_cost}; GLB {baked_cost}")
    transforms = json.loads((dataset / "transforms.json").read_text())
    transforms["frames"] = transforms["frames"][:: len(transforms["frames"]) // VIEWS][:VIEWS]
    for name, (factor, target) in DISTANCES.items():
        cameras = harness.cameras(name, shrunk(transforms, factor))
        ours = harness.render(f"{name}-sh", model, cameras)
        theirs = browser.pictures(harness, "GLSL", for_gpu, cameras)
        yield replace(harness.agreement(f"{name}: the shader to Terrazzo", ours, theirs, 0), target=target)
        yield harness.agreement(
            "the same, with samples in the same places", ours, upside_down(harness, for_gpu, cameras), 35
        )
        theirs = browser.pictures(harness, "three.js", baked, cameras)
        yield replace(harness.agreement(f"{name}: the GLB in three.js to Terrazzo", ours, theirs, 0), target=None)
        wires = harness.picture_folder(f"{name}-wires")
        harness.terrazzo("render", matte, "--cameras", cameras, "--debug-view", "wireframe", "-o", wires)
        theirs = browser.pictures(harness, "three.js", baked_matte, cameras)
        edges, inside = edge_psnrs(harness.render(f"{name}-matte", matte, cameras), theirs, wires)
        yield Figure("the same at degree 0, at the edges of faces", edges, " dB", target, f"elsewhere {inside:.1f} dB")
