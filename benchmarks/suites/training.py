"""Training: what a step costs, and how good the held-out views are after a given time."""

import csv
import json
import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

from browser import compare_model
from figures import Figure, Target, time_ratio
from harness import THREADS, BenchmarkError, Harness, Json, median_times
from inputs import data

LARGE = 200_000
LARGE_RUN = ("--budget", str(LARGE), "--iterations", "1500")
OPENSPLAT_GAUSSIANS = 3243
OPENSPLAT_STEP_MS = 1260  # as recorded in docs/benchmarks.md; no package has the program


def train(harness: Harness, dataset: str | Path, run: Path, *options: str) -> Json:
    """`dataset` is a folder, or the name of one in the real data."""
    photos = dataset if isinstance(dataset, Path) else data(f"photos/{dataset}")
    return harness.terrazzo("train", photos, "-o", run, "--overwrite", "--threads", str(THREADS), *options)


def train_to_budget(harness: Harness, dataset: str, run: Path, *options: str) -> Json:
    """Adds `step_ms`: the mean of the steps at full size with all but 2% of the budget, growth included."""
    report = train(harness, dataset, run, *options)
    budget = json.loads((run / "settings.json").read_text())["budget"]
    rows = csv.DictReader((run / "metrics.csv").read_text().splitlines())
    times = [
        float(row["step_ms"]) for row in rows if row["reduction"] == "1" and int(row["primitives"]) > 0.98 * budget
    ]
    if not times:
        raise BenchmarkError(f"{run} never reached its budget of {budget}")
    return report | {"step_ms": fmean(times)}


def measure_step(harness: Harness) -> Iterator[Figure]:
    run = harness.path("lego-step")
    trained, drawn = harness.interleave(
        partial(train_to_budget, harness, "lego", run, *LARGE_RUN), harness.bench(run, run / "cameras.json")
    )
    steps = [report["step_ms"] for report in trained]
    yield time_ratio("lego, 200,000 Gaussians: step / frame", steps, median_times(drawn), Target("at most", 5))
    peak = max(report["peak_resident_bytes"] - report["cache_bytes"] for report in trained)
    yield Figure("the same: memory a Gaussian", peak / LARGE, " bytes", Target("at most", 1000), f"{peak / 1e6:.0f} MB")

    small = ("--budget", str(OPENSPLAT_GAUSSIANS), "--iterations", "1000")
    (reports,) = harness.interleave(partial(train_to_budget, harness, "dog", harness.path("dog-step"), *small))
    ours = [report["step_ms"] for report in reports]
    theirs = [OPENSPLAT_STEP_MS] * len(ours)
    yield time_ratio("dog: OpenSplat's recorded step / Terrazzo's", theirs, ours, Target("at least", 30))


def lego_cameras(harness: Harness, side: int) -> Path:
    transforms = json.loads(data("photos/lego/transforms_test.json").read_text())
    middle = side / 2
    focal = middle / math.tan(transforms["camera_angle_x"] / 2)
    lens = {"w": side, "h": side, "fl_x": focal, "fl_y": focal, "cx": middle, "cy": middle}
    return harness.cameras(f"lego-{side}", transforms | lens)


def compare_pictures(harness: Harness) -> Iterator[Figure]:
    run = harness.path("lego-step")
    if not (run / "model.ply").exists():
        train(harness, "lego", run, *LARGE_RUN)
    yield compare_model(harness, "PlayCanvas", run / "model.ply", lego_cameras(harness, 800), 40)


def score(name: str, report: Json, target: Target | None = None) -> Figure:
    detail = "SSIM {ssim:.4f}; {steps} steps, {primitives} primitives, {seconds:.0f} s".format(**report)
    return Figure(f"{name}: held-out PSNR", report["psnr"], " dB", target, detail)


def held_out(harness: Harness, dataset: str, minutes: int, target: Target | None = None) -> Figure:
    report = train(harness, dataset, harness.path(f"{dataset}-{minutes}-minutes"), "--minutes", str(minutes))
    return score(f"{dataset}, {minutes} minutes", report, target)


def measure_lego(harness: Harness) -> Iterator[Figure]:
    yield held_out(harness, "lego", 3, Target("at least", 36))


def measure_garden(harness: Harness) -> Iterator[Figure]:
    report = train(harness, "garden", harness.path("garden-10-minutes"), "--minutes", "10")
    yield score("garden, 10 minutes", report, Target("at least", 26.9))
    yield Figure("the same: SSIM", 100 * report["ssim"], "%", Target("at least", 84), "")


def measure_lego_hour(harness: Harness) -> Iterator[Figure]:
    yield held_out(harness, "lego", 60, Target("at least", 35))


def measure_captures(harness: Harness) -> Iterator[Figure]:
    for dataset, first_release in (("dog", 24.3), ("castle", 29.9)):
        yield held_out(harness, dataset, 5, Target("at least", first_release))
