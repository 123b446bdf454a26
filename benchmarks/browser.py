"""Engines that run in headless Chromium."""

from pathlib import Path

from figures import Figure
from harness import ROOT, BenchmarkError, Harness, Json, run_json

PEERS = ROOT / "benchmarks" / "peers"
PAGES = {"PlayCanvas": "playcanvas", "three.js": "three"}


def draw(engine: str, *arguments: Path) -> Json:
    if not (PEERS / "node_modules").is_dir():
        raise BenchmarkError(f"{engine} is not installed; run npm install in {PEERS}")
    return run_json("node", PEERS / "browser.mjs", PAGES[engine], *arguments)


def compare_model(harness: Harness, engine: str, model: Path, cameras: Path, decibels: float) -> Figure:
    name = cameras.name.partition(".")[0]
    theirs = harness.picture_folder(f"{name}-{PAGES[engine]}")
    draw(engine, model, cameras, theirs)
    return harness.agreement(f"{name}: PSNR to {engine}", harness.render(name, model, cameras), theirs, decibels)
