"""Triangle splats beside Gaussians, their opaque form in an engine, and what each part of their training gives."""

from collections.abc import Iterator
from functools import partial

from browser import compare_model
from figures import Figure, Target, time_ratio
from harness import Harness, Json
from inputs import data
from suites.training import lego_cameras, score, train, train_to_budget

METHODS = ("triangles", "gaussians")
LEGO = ("--downscale", "2", "--budget", "60000")
RUNS = {"lego": (*LEGO, "--iterations", "5000"), "dog": ("--budget", "50000", "--iterations", "3000")}
ABLATION = ("--method", "triangles", "--downscale", "2", "--iterations", "3000")
VARIANTS = {
    "whole": (),
    "another seed": ("--seed", "1"),
    "no opacity loss": ("--opacity-weight", "0"),
    "no size loss": ("--size-weight", "0"),
    "no distortion loss": ("--distortion-weight", "0"),
    "no normal loss": ("--normal-weight", "0"),
    "no pruning by views": ("--no-view-pruning",),
}


def shortfall(name: str, lower: Json, higher: Json, decibels: float) -> Figure:
    detail = f"{lower['psnr']:.2f} and {higher['psnr']:.2f} dB; {lower['seconds']:.0f} and {higher['seconds']:.0f} s"
    return Figure(name, higher["psnr"] - lower["psnr"], " dB", Target("at most", decibels), detail)


def measure_quality(harness: Harness) -> Iterator[Figure]:
    soft = {}
    for dataset, options in RUNS.items():
        soft[dataset], gaussians = (
            train(harness, dataset, harness.path(f"{dataset}-{method}"), "--method", method, *options)
            for method in METHODS
        )
        yield shortfall(f"{dataset}: triangles below Gaussians", soft[dataset], gaussians, 1.5)
    yield score("lego at 400x400", soft["lego"], Target("at least", 30))
    yield Figure("the same: time", soft["lego"]["seconds"] / 60, " minutes", Target("at most", 15), "")

    run = harness.path("lego-opaque")
    train(harness, "lego", run, "--method", "triangles", "--opaque", *RUNS["lego"])
    exported = harness.terrazzo("eval", run, data("photos/lego"))
    yield Figure(
        "lego: opaque GLB below soft",
        soft["lego"]["psnr"] - exported["psnr"],
        " dB",
        Target("at most", 4),
        f"{exported['psnr']:.2f} dB",
    )
    yield compare_model(harness, "three.js", run / "model.glb", lego_cameras(harness, 400), 30)


def measure_cost(harness: Harness) -> Iterator[Figure]:
    runs = {method: harness.path(f"lego-{method}-step") for method in METHODS}
    options = (*LEGO, "--iterations", "1000")
    trained = harness.interleave(
        *(partial(train_to_budget, harness, "lego", run, "--method", method, *options) for method, run in runs.items())
    )
    ours, theirs = ([report["step_ms"] for report in reports] for reports in trained)
    yield time_ratio("lego: a step of triangles / of Gaussians", ours, theirs, Target("at most", 1.4))
    ours, theirs = harness.times(*(harness.bench(run, run / "cameras.json") for run in runs.values()))
    yield time_ratio("lego: a frame of triangles / of Gaussians", ours, theirs, Target("at most", 1.4))


def measure_ablation(harness: Harness) -> Iterator[Figure]:
    for dataset in ("dog", "castle"):
        for name, options in VARIANTS.items():
            yield score(f"{dataset}, {name}", train(harness, dataset, harness.path("ablation"), *ABLATION, *options))
