"""The pictures and gradients of terrazzo.torch.rasterization on a GPU, beside gsplat's."""

from collections.abc import Iterator

from figures import Figure, Row, Target
from harness import ROOT, Harness, run_json
from inputs import capture
from on_gpu import gsplat
from on_gpu.device import preferred_device

SCRIPT = "rasterization_results.py"


def measure(harness: Harness) -> Iterator[Row]:
    device = preferred_device(harness)
    yield device.note()
    script = harness.python(SCRIPT)
    inputs, ours, theirs = (harness.path(f"rasterization-{name}.npz") for name in ("inputs", "terrazzo", "gsplat"))
    run_json(*script, "prepare", *capture(harness, "playbot"), inputs)
    place = "CUDA's" if run_json(*script, "draw", "terrazzo.torch", inputs, ours, str(device.index))["cuda"] else "host"
    gsplat.call(harness, gsplat.prepare(harness), ROOT / "benchmarks" / SCRIPT, "draw", "gsplat", inputs, theirs)
    for name, error in run_json(*script, "compare", ours, theirs).items():
        yield Figure(f"{name}: error against gsplat", 100 * error, "%", Target("at most", 2), f"from {place} tensors")
