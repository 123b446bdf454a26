"""Against PlayCanvas on the same CPU: its speed, and its picture."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from figures import Figure, Target, time_ratio
from harness import ROOT, BenchmarkError, Harness, Json, run_json
from inputs import CAPTURES, capture

PEERS = ROOT / "benchmarks" / "peers"


def playcanvas(*arguments: Path) -> Json:
    if not (PEERS / "node_modules").is_dir():
        raise BenchmarkError(f"PlayCanvas is not installed; run npm install in {PEERS}")
    return run_json("node", PEERS / "playcanvas.mjs", *arguments)


def measure(harness: Harness) -> Iterator[Figure]:
    for name in CAPTURES:
        model, cameras = capture(harness, name)
        ours, theirs = harness.times(harness.bench(model, cameras), partial(playcanvas, model, cameras))
        yield time_ratio(f"{name}: PlayCanvas / Terrazzo", theirs, ours, Target("at least", 50))


def compare_model(harness: Harness, name: str, model: Path, cameras: Path) -> Figure:
    theirs = harness.picture_folder(f"{name}-playcanvas")
    playcanvas(model, cameras, theirs)
    return harness.agreement(f"{name}: PSNR to PlayCanvas", harness.render(name, model, cameras), theirs, 40)


def compare_pictures(harness: Harness) -> Iterator[Figure]:
    yield compare_model(harness, "playbot", *capture(harness, "playbot"))
