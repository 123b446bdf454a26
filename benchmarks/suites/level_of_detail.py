"""Flights through a town of 5M splats and one of 50M, with levels of detail loaded on demand."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

from figures import Figure, Target
from harness import THREADS, Harness, Json
from towns import town

SMALL_BLOCKS = 5
LARGE_BLOCKS = 16


def fly(harness: Harness, folder: Path, *options: str) -> Json:
    """Once, by a new process, so every frame pays for the files that it is the first to need."""
    cameras = folder / "flight.json"
    before = os.times()
    report = harness.terrazzo(
        "bench", folder / "town", "--cameras", cameras, "--once", f"--threads={THREADS}", *options
    )
    after = os.times()
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return report | {"cpu_ms": 1000 * seconds / report["frames"]}


def describe(report: Json) -> str:
    levels = report["streaming"]
    return (
        f"median {report['median_ms']:.0f}, slowest {report['max_ms']:.0f} ms; {levels['mean_splats']:,} of "
        f"{report['splats']:,} splats; {levels['files_read']} files in {report['frames']} frames"
    )


def likeness(harness: Harness, name: str, folder: Path) -> Figure:
    cameras = harness.cameras(name, json.loads((folder / "flight.json").read_text()))
    exact = harness.render(f"{name}-exact", folder / "town", cameras)
    streamed = harness.picture_folder(f"{name}-streamed")
    harness.terrazzo("render", folder / "town", "--cameras", cameras, "--stream", "-o", streamed)
    figure = harness.agreement(f"{name}: chosen levels against exact", exact, streamed, 0)
    return Figure(figure.name, figure.value, figure.unit, None, figure.detail)


def measure(harness: Harness) -> Iterator[Figure]:
    small, large = (town(harness, "streamed", blocks=blocks) for blocks in (SMALL_BLOCKS, LARGE_BLOCKS))
    exact, few, many = fly(harness, small), fly(harness, small, "--stream"), fly(harness, large, "--stream")
    yield Figure("5M exact: mean frame", exact["mean_ms"], " ms", None, f"median {exact['median_ms']:.0f} ms")
    yield Figure("5M streamed: mean frame", few["mean_ms"], " ms", None, describe(few))
    yield Figure("50M streamed: mean frame", many["mean_ms"], " ms", None, describe(many))
    for name, other in (("streamed", few), ("exact", exact)):
        ratio = many["mean_ms"] / other["mean_ms"]
        yield Figure(f"50M streamed / 5M {name}", ratio, "x", Target("at most", 2), "means, with loading")
        detail = f"{many['cpu_ms']:.0f} / {other['cpu_ms']:.0f} ms a frame, of the whole process"
        yield Figure(f"50M streamed / 5M {name}: CPU time", many["cpu_ms"] / other["cpu_ms"], "x", None, detail)
    cached = f"{many['streaming']['max_cache_bytes'] / 1e9:.2f} GB in the cache"
    yield Figure("50M streamed: memory", many["peak_resident_bytes"] / 1e9, " GB", Target("at most", 4), cached)
    yield likeness(harness, "5M", small)
    yield likeness(harness, "50M", large)
