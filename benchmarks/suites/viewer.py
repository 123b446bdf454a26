"""The viewer in headless Chromium, which shares the two cores."""

import csv
import os
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from figures import Figure, Target
from harness import ROOT, THREADS, Harness, Json, run_json
from inputs import capture, data


def in_browser(harness: Harness, *words: str | Path) -> Json:
    os.environ["TERRAZZO_PROGRAM"] = str(harness.build / "terrazzo")
    return run_json("node", ROOT / "benchmarks" / "viewer.mjs", *words, "--threads", str(THREADS))


def measure(harness: Harness) -> Iterator[Figure]:
    model, _ = capture(harness, "playbot")
    (reports,) = harness.interleave(lambda: in_browser(harness, "drag", model, *harness.backend))
    rates = [report["fps"] for report in reports]
    width = median(report["mean_width"] for report in reports)
    detail = f"rounds {min(rates):.1f} to {max(rates):.1f}; {width:.0f} pixels wide on average"
    yield Figure("playbot: frames a second while dragged", median(rates), "", Target("at least", 25), detail)


def measure_training(harness: Harness) -> Iterator[Figure]:
    """Two runs differ by more than a page costs, so its two parts are counted within one."""
    folder = harness.path("watched")
    options: tuple[str | Path, ...] = (
        "-o",
        folder,
        "--overwrite",
        "--downscale=2",
        "--iterations=3000",
        *harness.backend,
    )
    report = in_browser(harness, "train", data("photos/castle"), *options)
    # The run's own clock stops while it waits for a frame.
    seconds = (folder / "metrics.csv").stat().st_mtime - (folder / "settings.json").stat().st_mtime
    with (folder / "metrics.csv").open() as table:
        rows = list(csv.DictReader(table))
    waiting = 100 * (seconds / (float(rows[-1]["seconds"]) - float(rows[0]["seconds"])) - 1)
    browser = 100 * report["busy_cores"]  # in full, since both threads of a step wait for the one that is held up
    detail = f"{waiting:.1f}% waiting for frames, {browser:.1f}% of a core in the browser; {seconds:.0f} s"
    yield Figure("castle: what an idle page adds to a run", waiting + browser, "%", Target("at most", 10), detail)
