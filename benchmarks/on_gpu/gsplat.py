"""gsplat, a CUDA rasterizer for PyTorch. The script that times it is not part of the project."""

import json
import shutil
from pathlib import Path

from harness import ROOT, Harness, Json, path_from_environment, run
from on_gpu.scenes import Shot

# PyTorch, NumPy, Pillow, ninja and nvcc are the machine's.
PACKAGES = ("gsplat==1.5.3", "packaging==25.0", "rich==13.9.4")
FOLDER = "gsplat"
SCRIPT = "gsplat_bench.py"


def install(folder: Path) -> None:
    script = path_from_environment("TERRAZZO_PEERS", f"the folder of {SCRIPT}") / SCRIPT
    options = ("--no-deps", "--no-compile", "--only-binary=:all:", "--disable-pip-version-check")
    shutil.rmtree(folder, ignore_errors=True)
    run("python3", "-m", "pip", "install", *options, "--target", folder, *PACKAGES)
    for unused in ("doc", "test"):  # They are nine tenths of the wheel.
        shutil.rmtree(folder / "gsplat/cuda/csrc/third_party/glm" / unused)
    shutil.copyfile(script, folder / SCRIPT)


def call(harness: Harness, folder: Path, *command: str | Path) -> Json:
    """It takes the `python3` of the PATH, which on a GPU machine is the one with PyTorch."""
    launcher = ROOT / "benchmarks/peers/with_gsplat.py"
    output = run("python3", "-B", launcher, folder, harness.out, *command, timeout=harness.timeout)
    report: Json = json.loads(output.splitlines()[-1])  # gsplat prints its own news before that.
    return report


def prepare(harness: Harness) -> Path:
    """Has gsplat compile itself, unless an earlier run left its module."""
    folder = harness.generated(FOLDER, install)
    harness.reports["gsplat"] = call(harness, folder)
    return folder


def bench(harness: Harness, folder: Path, shot: Shot, steps: int = 0) -> Json:
    return call(harness, folder, folder / SCRIPT, *shot, str(steps))
