"""How well meshes that are put into a capture match a path tracer's picture of the room with them in it."""

import math
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from figures import Figure, Target
from harness import ROOT, Harness, Json, run
from suites.training import train

SAMPLES = 16
STEPS = 2500
AROUND = 20  # pixels from a mesh, of 320 across
# The way that each light travels to the meshes, as someone who knows the room would set it.
LIGHTS = {"lamp": [-0.9, -2.4, 0.6], "window": [-2.5, -1.4, 0]}

Point = tuple[float, float, float]


def ring(around: float, across: float) -> tuple[Point, Point]:
    normal = (math.cos(across) * math.cos(around), math.cos(across) * math.sin(around), math.sin(across))
    return (-0.4 + 0.22 * math.cos(around), 0.31 + 0.22 * math.sin(around), 0), normal


def ball(around: float, across: float) -> tuple[Point, Point]:
    latitude = (across - math.pi) / 2
    normal = (math.cos(latitude) * math.sin(around), math.sin(latitude), math.cos(latitude) * math.cos(around))
    return (0.4, 0.25, 0.1), normal


def write_mesh(path: Path, core: Callable[[float, float], tuple[Point, Point]], radius: float, material: str) -> None:
    """The surface that lies `radius` from a core, which gives a point and a normal for two angles."""
    steps = 48
    lines = [f"mtllib {path.stem}.mtl", "usemtl own"]
    for vertex in range((steps + 1) ** 2):
        point, normal = core(*(math.tau * part / steps for part in divmod(vertex, steps + 1)))
        lines.append("v {:.6f} {:.6f} {:.6f}".format(*(p + radius * n for p, n in zip(point, normal, strict=True))))
        lines.append("vn {:.6f} {:.6f} {:.6f}".format(*normal))
    for first in (row * (steps + 1) + column + 1 for row in range(steps) for column in range(steps)):
        lines.append("f " + " ".join(f"{first + step}//{first + step}" for step in (0, steps + 1, steps + 2, 1)))
    path.write_text("\n".join(lines) + "\n")
    path.with_suffix(".mtl").write_text(f"newmtl own\n{material}\n")


def install_mitsuba(folder: Path) -> None:
    requirements = ROOT / "benchmarks/peers/mitsuba-requirements.txt"
    run(ROOT / "build/venv/bin/python", "-m", "pip", "install", "--quiet", "--target", folder, "-r", requirements)


def trace_room(harness: Harness, light: str, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    write_mesh(folder / "matt.obj", ring, 0.09, "Kd 0.7 0.6 0.5\nPr 1\nPm 0")
    write_mesh(folder / "glossy.obj", ball, 0.25, "Kd 0.9 0.8 0.6\nPr 0.25\nPm 1")
    python = ("env", f"PYTHONPATH={harness.generated('mitsuba', install_mitsuba)}", ROOT / "build/venv/bin/python")
    run(*python, ROOT / "benchmarks/peers/with_mitsuba.py", folder, light, str(SAMPLES))


def errors(pictures: Path, truth: Path, prefix: str = "") -> dict[str, float]:
    """The root mean square error in 8-bit steps: on the meshes, around them, and in both."""
    import numpy as np  # Few suites need these.
    from PIL import Image, ImageFilter

    squares: dict[str, list[float]] = {"on": [], "around": []}
    for view, picture in enumerate(sorted(pictures.glob("*.png"))):
        drawn = np.asarray(Image.open(picture).convert("RGB"), dtype=float)
        error = ((drawn - np.asarray(Image.open(truth / f"{prefix}{view}.png"))) ** 2).mean(axis=2)
        mask = Image.open(truth / f"mask-{view}.png").convert("L")
        on, near = np.asarray(mask) > 0, np.asarray(mask.filter(ImageFilter.MaxFilter(2 * AROUND + 1))) > 0
        squares["on"] += error[on].tolist()
        squares["around"] += error[near & ~on].tolist()
    squares["both"] = squares["on"] + squares["around"]
    return {part: math.sqrt(sum(values) / len(values)) for part, values in squares.items()}


def measure_room(harness: Harness, light: str) -> Iterator[Figure]:
    room = harness.generated(f"room-{light}", partial(trace_room, harness, light))
    trained = harness.path(f"room-{light}-run")
    train(harness, room / "empty", trained, "--iterations", str(STEPS))
    cameras = room / "truth/transforms.json"

    def drawn(name: str, lights: list[Json], depth: str) -> dict[str, float]:
        capture = {"file": str(trained / "model.ply"), "splat_depth": depth}
        meshes = [{"file": str(room / f"{mesh}.obj")} for mesh in ("matt", "glossy")]
        scene = harness.json_file("room.scene.json", {"up": [0, 1, 0], "lights": lights, "objects": [capture, *meshes]})
        return errors(harness.render(f"room-{light}-{name}", scene, cameras), room / "truth")

    sun = {"type": "directional", "direction": LIGHTS[light], "intensity": 0.6, "shadow": {"reach": 0, "softness": 0}}
    captured = drawn("captured", [{"type": "environment", "shadow": True}], "plane")
    others = {
        "the studio light": drawn("studio", [], "center"),
        "lights set by hand": drawn("by-hand", [{"type": "ambient", "intensity": 0.3}, sun], "center"),
    }
    empty = errors(harness.render(f"room-{light}", trained / "model.ply", cameras), room / "truth", "empty-")
    detail = f"on {captured['on']:.1f}, around {captured['around']:.1f}; the empty room's own is {empty['both']:.1f}"
    yield Figure(f"room with a {light}: error with captured light", captured["both"], "", None, detail)
    for name, other in others.items():
        detail = f"{other['both']:.1f}: on {other['on']:.1f}, around {other['around']:.1f}"
        yield Figure(f"the same / with {name}", captured["both"] / other["both"], "x", Target("at most", 0.5), detail)


def measure(harness: Harness) -> Iterator[Figure]:
    for light in LIGHTS:
        yield from measure_room(harness, light)
