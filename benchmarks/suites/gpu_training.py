"""Training on a GPU: its tests, a step beside the GPU yardstick, gsplat and the CPU, and the papers' scores."""

import csv
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from statistics import fmean, median

from figures import Figure, Row, Target, time_ratio
from harness import Harness, Json, run_json
from inputs import capture, data
from on_gpu import checks, gsplat, roofline, yardstick
from on_gpu.device import Device, preferred_device
from on_gpu.outcomes import Series, attempt
from suites.gpu import listed
from suites.training import score

# A dataset and the options of each method, for the cost of its step.
STEP_RUNS = {
    "Gaussians": ("lego", "--budget", "200000"),
    "triangles": ("lego", "--budget", "200000", "--method", "triangles"),
    "anchors": ("lego", "--budget", "40000", "--method", "anchors"),
    "SH mesh": ("living-room", "--method", "sh-mesh"),
}


@dataclass(frozen=True)
class Goal:
    dataset: str
    method: str
    budget: int
    seconds: int
    psnr: float
    ssim: float | None = None


GOALS = (
    Goal("garden", "gaussians", 1_000_000, 25, 26.9),
    Goal("garden", "gaussians", 1_500_000, 60, 27.4, 0.865),
    Goal("garden", "gaussians", 2_000_000, 90, 27.3),
    Goal("garden", "triangles", 2_000_000, 240, 27.0, 0.855),
    Goal("lego", "gaussians", 300_000, 20, 35.5),
)


def walls(series: Series) -> list[float]:
    return [report["step_ms"]["wall"] for report in series.reports]


def parts(series: Series) -> Figure:
    steps = [report["step_ms"] for report in series.reports]
    times = [{key: ms for key, ms in step.items() if not key.startswith(("wall", "device"))} for step in steps]
    scores = "{psnr_spoiled:.1f} to {psnr_trained:.1f} dB".format(**series.reports[0])
    return Figure("", median(walls(series)), " ms", None, f"{listed(times)}; {scores}")


def beside_peers(harness: Harness, device: Device, name: str, peaks: Series) -> Iterator[Row]:
    steps = 6 if harness.quick else 240
    shot = capture(harness, name)
    tool = harness.tool("benchmark_step")
    ours = Series(partial(run_json, tool, *shot, str(steps), str(device.index), timeout=harness.timeout))
    theirs = Series(lambda: yardstick.bench(harness, yardstick.program(harness), device, shot, steps))
    harness.interleave(ours, theirs)
    harness.reports.update({f"{name}: step": ours.finished, f"{name}: the yardstick's step": theirs.finished})

    def from_gsplat() -> Figure:
        step = gsplat.bench(harness, gsplat.prepare(harness), shot, steps)["step_ms"]
        return time_ratio("", [step] * harness.rounds, walls(ours), device.judged(harness, Target("at least", 2.5)))

    target = device.judged(harness, Target("at most", 0.8))
    yield attempt(f"{name}: a step, Terrazzo / yardstick", lambda: time_ratio("", walls(ours), walls(theirs), target))
    yield attempt(f"{name}: a step, gsplat / Terrazzo", from_gsplat)
    yield attempt(f"{name}: a step", partial(parts, ours))
    yield attempt(f"{name}: the yardstick's step", partial(parts, theirs))
    yield from roofline.stage_rows(
        name,
        roofline.OF_A_STEP,
        lambda: ours.reports[0]["work"],
        lambda: [report["step_ms"] for report in ours.reports],
        peaks,
    )


def train(harness: Harness, name: str, dataset: str, *options: str) -> Json:
    """Adds `wall`, the seconds of the whole process."""
    smaller = ("--downscale", "8") if harness.quick else ()
    start = time.monotonic()
    run = harness.path(f"gpu-run-{name}")
    report = harness.terrazzo("train", data(f"photos/{dataset}"), "-o", run, "--overwrite", *options, *smaller)
    harness.reports[f"run: {name}"] = report = report | {"wall": time.monotonic() - start}
    harness.reports[f"metrics: {name}"] = (run / "metrics.csv").read_text()
    return report


def late_step(harness: Harness, method: str) -> float:
    """The mean over the last sixth of a run, after densification has ended."""
    name = f"{method}-{harness.backend[1]}"
    steps = train(harness, name, *STEP_RUNS[method], "--iterations", "12" if harness.quick else "1500")["steps"]
    rows = csv.DictReader(harness.reports[f"metrics: {name}"].splitlines())
    return fmean(float(row["step_ms"]) for row in rows if int(row["step"]) > steps * 5 / 6)


def beside_the_cpu(harness: Harness, device: Device) -> Iterator[Row]:
    on_gpu = cache(partial(late_step, harness))

    def speedup(method: str) -> Figure:
        target = device.judged(harness, Target("at least", 10))
        return time_ratio("", [late_step(harness.on_cpu(), method)], [on_gpu(method)], target)

    def of_triangles() -> Figure:
        target = device.judged(harness, Target("at most", 1.5))
        return time_ratio("", [on_gpu("triangles")], [on_gpu("Gaussians")], target)

    for method in STEP_RUNS:
        yield attempt(
            f"{method}: a step on {len(os.sched_getaffinity(0))} cores / on the GPU", partial(speedup, method)
        )
    yield attempt("a step of triangles / of Gaussians", of_triangles)


def reaching(harness: Harness, device: Device, goal: Goal) -> Iterator[Row]:
    name = f"{goal.dataset}, {goal.method}, {goal.seconds} s"
    minutes = (2 if harness.quick else goal.seconds - 1) / 60  # A second is left to start and to end the process.
    budget = 10_000 if harness.quick else goal.budget
    options = ("--method", goal.method, "--minutes", str(minutes), "--budget", str(budget))
    run = Series(partial(train, harness, f"{goal.dataset}-{goal.method}-{goal.seconds}", goal.dataset, *options))
    run()

    def whole() -> Figure:
        target = device.judged(harness, Target("at most", goal.seconds))
        return Figure(
            "", run.reports[0]["wall"], " s", target, "the loop took {seconds:.1f} s".format(**run.reports[0])
        )

    def ssim(least: float) -> Figure:
        return Figure(
            "", 100 * run.reports[0]["ssim"], "%", device.judged(harness, Target("at least", 100 * least)), ""
        )

    target = device.judged(harness, Target("at least", goal.psnr))
    yield attempt(f"{name}: held-out PSNR", lambda: score("", run.reports[0], target))
    if goal.ssim:
        yield attempt(f"{name}: SSIM", partial(ssim, goal.ssim))
    yield attempt(f"{name}: the whole process", whole)


def measure_steps(harness: Harness) -> Iterator[Row]:
    device = preferred_device(harness)
    yield device.note()
    harness = device.on(harness)
    yield attempt("tests that fail", partial(checks.run_tests, harness, "train_tests"))
    peaks = roofline.measure_peaks(harness, device)
    yield from roofline.peak_rows(peaks)
    for name in ("playbot", "garden"):
        yield from beside_peers(harness, device, name, peaks)


def measure_methods(harness: Harness) -> Iterator[Row]:
    device = preferred_device(harness)
    yield device.note()
    yield from beside_the_cpu(device.on(harness), device)


def measure_runs(harness: Harness) -> Iterator[Row]:
    device = preferred_device(harness)
    yield device.note()
    for goal in GOALS:
        yield from reaching(device.on(harness), device, goal)
