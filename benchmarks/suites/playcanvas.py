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


def compare_pictures(harness: Harness) -> Iterator[Figure]:
    model, cameras = capture(harness, "playbot")
    theirs = harness.picture_folder("playbot-playcanvas")
    playcanvas(model, cameras, theirs)
    yield harness.agreement("playbot: PSNR to PlayCanvas", harness.render("playbot", model, cameras), theirs, 40)
