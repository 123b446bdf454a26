"""The castle trained in blocks on a local cluster, with one worker killed, beside one run."""

import json
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from figures import Figure, Target
from harness import THREADS, BenchmarkError, Harness
from inputs import data
from killing import kill_a_worker

BLOCKS = 4
STEPS_PER_VIEW = 80
POLISH = 10
SIZE = ("--downscale", "2")


def has_checkpoint(words: str) -> bool:
    run = re.search(r" -o (.*/run) ", words)
    return run is not None and (Path(run[1]) / "checkpoint.safetensors").exists()


def train_blocks(harness: Harness, blocks: Path, seed: int) -> None:
    command: list[str | Path] = [harness.build / "terrazzo", "cluster", "train", blocks, *SIZE, *harness.backend]
    command += ["--seed", str(seed)]
    command += ["--steps-per-view", str(STEPS_PER_VIEW), "--checkpoint-every", "3", "--quiet"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as driver:
        kill_a_worker(driver, has_checkpoint, with_command=True)
        _, errors = driver.communicate()
    if driver.returncode != 0:
        raise BenchmarkError(errors.strip())


def measure(harness: Harness) -> Iterator[Figure]:
    """Each round has a seed of its own. A block, with its polish, takes as many steps on each view as the one run."""
    photos = data("photos/castle")
    folder = harness.path("cluster")
    shutil.rmtree(folder, ignore_errors=True)
    whole, joined = [], []
    for seed in range(harness.rounds):
        blocks, run, scene = (folder / f"{name}-{seed}" for name in ("blocks", "run", "scene"))
        split = harness.terrazzo("split", photos, "-o", blocks, "--blocks", str(BLOCKS))
        train_blocks(harness, blocks, seed)
        merged = harness.terrazzo("merge", blocks, "-o", scene, "--polish", str(POLISH))
        joined.append(merged | harness.terrazzo("eval", scene, photos, *SIZE))
        steps = (STEPS_PER_VIEW + POLISH) * split["views"]
        options = ["--iterations", str(steps), "--seed", str(seed), "--threads", str(THREADS)]
        whole.append(harness.terrazzo("train", photos, "-o", run, *SIZE, *options))

    views = json.dumps([block["views"] for block in split["blocks"]])
    means = []
    for name, reports, count in (("one run", whole, "primitives"), (f"blocks of {views} views", joined, "count")):
        scores = [report["psnr"] for report in reports]
        means.append(fmean(scores))
        detail = f"seeds {', '.join(f'{score:.2f}' for score in scores)}; {reports[0][count]} splats"
        yield Figure(f"castle, {name}: held-out PSNR", means[-1], " dB", None, detail)
    yield Figure("castle: blocks less one run", means[1] - means[0], " dB", Target("at least", -0.3), "the means")
