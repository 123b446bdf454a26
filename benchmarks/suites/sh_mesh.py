"""SH textures: how well they are learned, what each part brings, and what they cost."""

import filecmp
import json
import math
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from figures import Figure, Target, time_ratio
from harness import THREADS, Harness, Json
from inputs import data
from orbit import frame
from suites.training import score

LENS = {"w": 640, "h": 480, "fl_x": 400.0, "fl_y": 400.0, "cx": 320.0, "cy": 240.0}
PATH_VIEWS = 160
FAR_VIEWS = 24
STEPS = ("--iterations", "1500")
SH_MESH = ("--method", "sh-mesh")
CAP_MB = 400


def write_shiny(source: Path, path: Path) -> None:
    """The same GLB, lit and polished."""
    whole = source.read_bytes()
    (length,) = struct.unpack_from("<I", whole, 12)
    document = json.loads(whole[20 : 20 + length])
    for material in document["materials"]:
        for key in ("extensions", "emissiveFactor", "emissiveTexture"):
            material.pop(key, None)
        material["pbrMetallicRoughness"] |= {"roughnessFactor": 0.35, "metallicFactor": 0.1}
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + whole[20 + length :]
    path.write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)


def gallery(harness: Harness) -> Path:
    """A room of ten units with a polished floor, a fox and two crates."""
    room, fox = (
        harness.generated(f"shiny-{name}", partial(write_shiny, data(f"meshes/{name}")))
        for name in ("vr-gallery.glb", "Fox.glb")
    )
    crate = str(data("meshes/crate/crate.obj"))
    objects = [
        {"file": str(room)},
        {"file": str(fox), "scale": 0.018, "translation": [3, 0, -1], "play": {"clip": False}},
        {"file": crate, "scale": 0.5, "translation": [-3, 0.5, 2.5], "rotation": [0, 0.3, 0, 1]},
        {"file": crate, "scale": 0.7, "translation": [-1, 0.7, -4.2]},
    ]
    lamps = [{"type": "point", "position": [x, 3.5, z], "intensity": 3} for x, z in ((-2, -2), (2.5, 0), (-1, 2.5))]
    lights = [{"type": "ambient", "intensity": 0.35}, *lamps]
    return harness.json_file("gallery.scene.json", {"version": 1, "lights": lights, "objects": objects})


def view_from(number: int, eye: list[float], azimuth: float, pitch: float) -> Json:
    return frame(number, azimuth, -pitch, 0, eye)


def on_path(number: int) -> Json:
    """Three rounds at eye height about the middle of the room, looking about."""
    angle = 3 * math.tau * number / PATH_VIEWS
    eye = [1.5 * math.cos(angle), 1.6 + 0.2 * math.sin(angle / 3), 1.5 * math.sin(angle)]
    return view_from(number, eye, 7 * angle / 3, 0.45 * math.sin(1.7 * angle) - 0.1)


def off_path(number: int) -> Json:
    """Near the walls, low and high, and looking into the room: about two units from the path."""
    angle = math.tau * (number + 0.5) / FAR_VIEWS
    high = number % 2 == 0
    eye = [3.4 * math.sin(angle), 3 if high else 1.4, 3.4 * math.cos(angle)]
    return view_from(number, eye, angle + 0.5 * math.sin(3 * number), -0.4 if high else 0.05)


def photographed(harness: Harness, name: str, frames: list[Json]) -> Path:
    def write(folder: Path) -> None:
        cameras = harness.json_file(f"{name}.cameras.json", LENS | {"frames": frames})
        harness.terrazzo("render", gallery(harness), "--cameras", cameras, "-o", folder)
        cameras.rename(folder / "transforms.json")

    return harness.generated(name, write)


def gallery_views(harness: Harness) -> Path:
    return photographed(harness, "gallery-views", [on_path(number) for number in range(PATH_VIEWS)])


def train(harness: Harness, dataset: Path, name: str, *options: str | Path) -> tuple[Path, Json]:
    run = harness.path(name)
    return run, harness.terrazzo("train", dataset, "-o", run, "--overwrite", "--threads", str(THREADS), *options)


def train_gallery(harness: Harness, name: str, *options: str) -> tuple[Path, Json]:
    return train(harness, gallery_views(harness), name, *SH_MESH, "--mesh", gallery(harness), *options)


def far_psnr(harness: Harness, run: Path) -> float:
    truth = photographed(harness, "gallery-far", [off_path(number) for number in range(FAR_VIEWS)])
    return harness.agreement("", harness.render(f"{run.name}-far", run, truth), truth, 0).value


def measure_quality(harness: Harness) -> Iterator[Figure]:
    textured, report = train_gallery(harness, "gallery-sh", "--minutes", "2")
    yield score("gallery, SH textures", report, Target("at least", 38))
    splats, report = train(harness, gallery_views(harness), "gallery-gaussians", "--minutes", "2")
    yield score("gallery, Gaussians", report)
    ours, theirs = far_psnr(harness, textured), far_psnr(harness, splats)
    detail = f"{ours:.2f} against {theirs:.2f} dB"
    yield Figure("far from the path: SH textures less Gaussians", ours - theirs, " dB", Target("at least", 3), detail)


def measure_scans(harness: Harness) -> Iterator[Figure]:
    _, report = train(harness, data("photos/living-room"), "living-room-sh", *SH_MESH, "--minutes", "5")
    yield score("living room, 5 minutes", report, Target("at least", 30))
    for name, options in {"kitchen": (), "kitchen-residual": ("--residual",)}.items():
        yield score(name, train(harness, data("photos/kitchen"), f"{name}-sh", *SH_MESH, *STEPS, *options)[1])


def measure_ablation(harness: Harness) -> Iterator[Figure]:
    cases = {
        "adaptive, EWA": (),
        "adaptive, no EWA": ("--no-ewa",),
        "spacing 0.02, EWA": ("--texel-spacing", "0.02"),
        "spacing 0.01, EWA": ("--texel-spacing", "0.01"),
        "spacing 0.01, no EWA": ("--texel-spacing", "0.01", "--no-ewa"),
    }
    for name, options in cases.items():
        run, report = train_gallery(harness, "gallery-ablation", *STEPS, *options)
        megabytes = (run / "model.safetensors").stat().st_size / 1e6
        yield Figure(name, report["psnr"], " dB", None, f"far {far_psnr(harness, run):.2f} dB; {megabytes:.0f} MB")


def measure_paging(harness: Harness) -> Iterator[Figure]:
    options = ("--texel-spacing", "0.0045", "--iterations", "140")
    free, unpaged = train_gallery(harness, "gallery-free", *options)
    capped, paged = train_gallery(harness, "gallery-capped", *options, "--memory-mb", str(CAP_MB))
    model = capped / "model.safetensors"
    yield Figure("textures / memory cap", model.stat().st_size / 1e6 / CAP_MB, "x", Target("at least", 4), "")
    detail = f"{paged['seconds']:.0f} s; with no cap {unpaged['seconds']:.0f} s"
    yield Figure("peak of the process", paged["peak_resident_bytes"] / 1e6, " MB", Target("at most", CAP_MB), detail)
    differs = not filecmp.cmp(model, free / model.name, shallow=False)
    yield Figure("models that differ in any byte", differs, "", Target("at most", 0), "")


def measure_cost(harness: Harness) -> Iterator[Figure]:
    runs = {"gallery": harness.path("gallery-sh"), "living room": harness.path("living-room-sh")}
    if not runs["gallery"].exists():
        train_gallery(harness, runs["gallery"].name, *STEPS)
    if not runs["living room"].exists():
        train(harness, data("photos/living-room"), runs["living room"].name, *SH_MESH, *STEPS)
    for name, run in runs.items():
        model, baked = run / "model.safetensors", harness.path("baked.glb")
        harness.terrazzo("convert", model, "-o", baked)
        views = json.loads((run / "cameras.json").read_text())
        cameras = harness.path("sh-cost.cameras.json")
        cameras.write_text(json.dumps(views[:: max(1, len(views) // harness.views)]))
        for size in ("1280x720", "640x480"):
            sh, plain = harness.times(*(harness.bench(file, cameras, size=size) for file in (model, baked)))
            yield time_ratio(f"{name} at {size}: SH texture / plain texture", sh, plain, Target("at most", 2))
