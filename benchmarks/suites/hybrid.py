"""What meshes cost among splats."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from figures import Figure, Target, time_ratio
from harness import BenchmarkError, Harness, Json
from inputs import capture, data

HOUSE = "meshes/house.glb"
BOWL = "demo/bowl.obj"
UPSIDE_DOWN = [1, 0, 0, 0]  # in the capture, up is -Y and the ground is y = 0


def standing(harness: Harness, mesh: Path, width: float, foot: tuple[float, float, float]) -> Json:
    """A scene object that is upright, `width` across, and has the middle of its base at `foot`."""
    bounds = harness.terrazzo("info", mesh)["bounds"]
    low, high = bounds["min"], bounds["max"]
    centred = {"file": str(mesh), "translation": [-(low[0] + high[0]) / 2, -low[1], -(low[2] + high[2]) / 2]}
    scale = width / (high[0] - low[0])
    return {"translation": foot, "rotation": UPSIDE_DOWN, "scale": [scale] * 3, "children": [centred]}


def among_meshes(harness: Harness, model: Path, name: str = "hybrid", lights: Sequence[Json] = ()) -> Path:
    """A scene of playbot in the glass bowl, beside the house."""
    bowl = harness.build / BOWL
    if not bowl.is_file():
        raise BenchmarkError(f"{bowl} is missing; run make demo first")
    objects = [
        {"file": str(model)},
        standing(harness, data(HOUSE), width=2, foot=(1.2, 0.05, 0.6)),
        standing(harness, bowl, width=1.6, foot=(0, 0, 0)),
    ]
    return harness.json_file(f"{name}.scene.json", {"version": 1, "lights": lights, "objects": objects})


def measure(harness: Harness) -> Iterator[Figure]:
    model, cameras = capture(harness, "playbot")
    scene = among_meshes(harness, model)
    lit = among_meshes(harness, model, "hybrid-lit", [{"type": "environment", "shadow": True}])
    harness.render("hybrid", scene, cameras)
    harness.render("hybrid-lit", lit, cameras)
    mixed, shaded, alone = harness.times(*(harness.bench(each, cameras) for each in (scene, lit, model)))
    yield time_ratio("playbot: with house and glass bowl / alone", mixed, alone, Target("at most", 1.6))
    yield time_ratio("playbot: with those, a shadow and captured light / alone", shaded, alone, Target("at most", 2))
