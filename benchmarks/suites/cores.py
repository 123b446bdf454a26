"""The CPU back end on every core of the machine: what they give a frame, and what a step costs there."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from figures import Figure, Target, time_ratio
from harness import Harness, median_times, run_json
from inputs import capture

MOST_ROUNDS = 2  # A round takes over ten seconds on two cores.
MOST_VIEWS = 6


def measure(harness: Harness) -> Iterator[Figure]:
    harness = replace(harness, rounds=min(harness.rounds, MOST_ROUNDS), views=min(harness.views, MOST_VIEWS))
    cores = len(os.sched_getaffinity(0))
    playbot = capture(harness, "playbot")
    one, every = harness.times(harness.bench(*playbot, threads=1), harness.bench(*playbot, threads=cores))
    yield time_ratio(f"playbot: a frame on one thread / on {cores}", one, every, None)

    garden = capture(harness, "garden")
    train = partial(run_json, harness.tool("benchmark_step"), *garden, str(4 * harness.views))
    alone, frames, steps = harness.interleave(harness.bench(*garden, threads=1), harness.bench(*garden, cores), train)
    harness.reports["cores"] = {"one thread": alone, "frames": frames, "steps": steps}
    every = median_times(frames)
    yield time_ratio(f"garden: a frame on one thread / on {cores}", median_times(alone), every, None)
    walls = [report["step_ms"]["wall"] for report in steps]
    name = f"garden, {frames[0]['splats']:,} Gaussians on {cores} cores: step / frame"
    yield time_ratio(name, walls, every, Target("at most", 5))
