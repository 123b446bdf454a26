"""A Vulkan rasterizer that does nothing but Gaussians. Its source is not part of the project."""

from pathlib import Path

from harness import BenchmarkError, Harness, Json, path_from_environment, run, run_json
from on_gpu.device import Device
from on_gpu.scenes import Shot

FOLDER = "gpu-yardstick"
PROGRAM = "yardstick_gpu"


def build(folder: Path) -> None:
    source = path_from_environment("TERRAZZO_YARDSTICK", "the yardsticks' folder, which holds gpu/build")
    run("sh", (source if source.is_dir() else source.parent) / "gpu" / "build", folder)


def program(harness: Harness) -> Path:
    return harness.generated(FOLDER, build) / PROGRAM


def bench(harness: Harness, yardstick: Path, device: Device, shot: Shot, steps: int = 0) -> Json:
    passes = ["passes=1"] if harness.quick or steps else []
    report = run_json(yardstick, *shot, f"steps={steps}", *passes, timeout=harness.timeout)
    if report["device"] != device.name:  # It takes the first GPU, and has no option for another.
        raise BenchmarkError(f"the yardstick took another device, {report['device']}")
    return report
