"""Engines that run in headless Chromium."""

from pathlib import Path

from figures import Figure
from harness import ROOT, BenchmarkError, Harness, Json, run_json

PEERS = ROOT / "benchmarks" / "peers"
PAGES = {"PlayCanvas": "playcanvas", "Spark": "spark", "three.js": "three", "GLSL": "sh_glsl"}


def draw(engine: str, *arguments: Path) -> Json:
    if not (PEERS / "node_modules").is_dir():
        raise BenchmarkError(f"{engine} is not installed; run npm install in {PEERS}")
    return run_json("node", PEERS / "browser.mjs", PAGES[engine], *arguments)


def pictures(harness: Harness, engine: str, model: Path, cameras: Path) -> Path:
    folder = harness.picture_folder(f"{cameras.name.partition('.')[0]}-{PAGES[engine]}")
    draw(engine, model, cameras, folder)
    return folder


def compare_model(harness: Harness, engine: str, model: Path, cameras: Path, decibels: float) -> Figure:
    name = cameras.name.partition(".")[0]
    theirs = pictures(harness, engine, model, cameras)
    return harness.agreement(f"{name}: PSNR to {engine}", harness.render(name, model, cameras), theirs, decibels)
