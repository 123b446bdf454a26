"""The viewer in headless Chromium, which shares the two cores."""

import csv
import json
import os
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from figures import Figure, Target
from harness import ROOT, THREADS, Harness, Json, run_json
from inputs import capture, data


def run_script(harness: Harness, *words: str | Path, script: str = "viewer.mjs") -> Json:
    os.environ["TERRAZZO_PROGRAM"] = str(harness.build / "terrazzo")
    return run_json("node", ROOT / "benchmarks" / script, *words, "--threads", str(THREADS))


def measure(harness: Harness) -> Iterator[Figure]:
    model, _ = capture(harness, "playbot")
    (reports,) = harness.interleave(lambda: run_script(harness, "drag", model, *harness.backend))
    rates = [report["fps"] for report in reports]
    width = median(report["mean_width"] for report in reports)
    detail = f"rounds {min(rates):.1f} to {max(rates):.1f}; {width:.0f} pixels wide on average"
    yield Figure("playbot: frames a second while dragged", median(rates), "", Target("at least", 25), detail)


def measure_cleaning(harness: Harness) -> Iterator[Figure]:
    """Five gardens side by side are one file of 5M splats, seen from the middle one's first held-out camera."""
    gardens = harness.path("gardens.json")
    places = [(0, 0, 0), (40, 0, 0), (-40, 0, 0), (0, -20, 40), (0, 20, -40)]
    garden = str(data("splats/garden.sog"))
    gardens.write_text(json.dumps({"objects": [{"file": garden, "translation": place} for place in places]}))
    model = harness.path("gardens.ply")
    run_json(harness.build / "terrazzo", "convert", gardens, "-o", model, "--json")
    pose = json.loads(data("cameras/garden.json").read_text())["frames"][0]["transform_matrix"]
    gardens.write_text(json.dumps({"objects": [{"matrix": pose, "camera": {"fov": 48}}, {"file": model.name}]}))
    report = run_script(harness, gardens, *harness.backend, script="cleaning.mjs")
    model.unlink()
    times = {name: median(rounds) for name, rounds in report["milliseconds"].items()}
    frame = times.pop("frame")
    for name, time in times.items():
        detail = f"{time / frame:.1f} frames of {frame:.0f} ms; {report['splats']:,} splats"
        yield Figure(f"{name}, and the next frame", time, "ms", Target("at most", 250), detail)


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
    report = run_script(harness, "train", data("photos/castle"), *options)
    # The run's own clock stops while it waits for a frame.
    seconds = (folder / "metrics.csv").stat().st_mtime - (folder / "settings.json").stat().st_mtime
    with (folder / "metrics.csv").open() as table:
        rows = list(csv.DictReader(table))
    waiting = 100 * (seconds / (float(rows[-1]["seconds"]) - float(rows[0]["seconds"])) - 1)
    browser = 100 * report["busy_cores"]  # in full, since both threads of a step wait for the one that is held up
    detail = f"{waiting:.1f}% waiting for frames, {browser:.1f}% of a core in the browser; {seconds:.0f} s"
    yield Figure("castle: what an idle page adds to a run", waiting + browser, "%", Target("at most", 10), detail)
