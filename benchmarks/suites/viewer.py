"""The viewer in headless Chromium, which shares the two cores."""

import os
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from figures import Figure, Target, time_ratio
from harness import ROOT, THREADS, Harness, Json, run_json
from inputs import capture, data


def in_browser(harness: Harness, *words: str | Path) -> Json:
    os.environ["TERRAZZO_PROGRAM"] = str(harness.build / "terrazzo")
    return run_json("node", ROOT / "benchmarks" / "viewer.mjs", *words, "--threads", str(THREADS))


def measure(harness: Harness) -> Iterator[Figure]:
    model, _ = capture(harness, "playbot")
    (reports,) = harness.interleave(lambda: in_browser(harness, "drag", model))
    rates = [report["fps"] for report in reports]
    width = median(report["mean_width"] for report in reports)
    detail = f"rounds {min(rates):.1f} to {max(rates):.1f}; {width:.0f} pixels wide on average"
    yield Figure("playbot: frames a second while dragged", median(rates), "", Target("at least", 25), detail)


def measure_training(harness: Harness) -> Iterator[Figure]:
    run = (data("photos/castle"), "-o", harness.path("watched"), "--overwrite", "--downscale=2", "--iterations=1500")

    def timed(report: Json) -> float:
        """From its settings to its last checkpoint: the run's own clock leaves out the time that a page takes."""
        folder = Path(report["model"]).parent
        return 1000 * ((folder / "metrics.csv").stat().st_mtime - (folder / "settings.json").stat().st_mtime)

    watched, alone = harness.interleave(
        lambda: {"ms": timed(in_browser(harness, "train", *run))},
        lambda: {"ms": timed(harness.terrazzo("train", *run, "--threads", str(THREADS)))},
    )
    times = ([report["ms"] for report in reports] for reports in (watched, alone))
    yield time_ratio("castle: a run with an idle page / alone", next(times), next(times), Target("at most", 1.1))
