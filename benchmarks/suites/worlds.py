"""Many worlds in one call: beside a loop of calls on the CPU, and beside gsplat on a GPU."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import median

from figures import Figure, Row, Target, milliseconds, time_ratio
from harness import FAILURES, ROOT, BenchmarkError, Harness, Json, run, run_json, unmeasured
from inputs import data
from on_gpu import gsplat
from on_gpu.device import preferred_device

ROBOT = ROOT / "build/robosuite/robosuite/models/assets/robots/panda/robot.xml"


class Worlds:
    def __init__(self, harness: Harness) -> None:
        if not ROBOT.exists():
            raise BenchmarkError(f"{ROBOT} is missing; make bench installs it")
        self.count = 16 if harness.quick else 256
        self.script = harness.python("many_worlds.py")
        options = "--garden", data("splats/garden.sog"), "--worlds", str(self.count)
        self.folder = harness.generated(
            f"worlds-{self.count}", lambda folder: run(*self.script, "prepare", ROBOT, folder, *options)
        )

    def timed(self, what: str, *options: str) -> Callable[[], Json]:
        return lambda: run_json(*self.script, what, ROBOT, self.folder, *options)


def measure(harness: Harness) -> Iterator[Row]:
    worlds = Worlds(harness)
    for cameras, options in {"a camera each": (), "one camera": ("--one-camera",)}.items():
        calls, batch = harness.times(worlds.timed("calls", *options), worlds.timed("batch", *options))
        name = f"{worlds.count} worlds, {cameras}: a loop of calls / one call"
        yield time_ratio(name, calls, batch, Target("at least", 1.5))


def measure_on_gpu(harness: Harness) -> Iterator[Row]:
    device = preferred_device(harness)
    yield device.note()
    worlds = Worlds(harness)
    on_device = "--gpu", str(device.index), "--passes", "1" if device.is_software else "30"
    for place, words, target in (("cpu", "read back", None), ("cuda", "into CUDA", Target("at least", 20000))):
        name = f"{worlds.count} worlds {words}"
        try:
            batch = median(harness.times(worlds.timed("batch", *on_device, "--device", place))[0])
        except FAILURES as error:
            yield unmeasured(name, error)
            continue
        rate = round(1000 * worlds.count / batch)
        yield Figure(name, rate, " frames/s", device.judged(harness, target), f"{milliseconds(batch)} ms a batch")

    packages = gsplat.prepare(harness)
    (ours,) = harness.times(worlds.timed("splats", *on_device, "--device", "cuda"))
    theirs = gsplat.call(harness, packages, ROOT / "benchmarks/peers/gsplat_worlds.py", worlds.folder / "worlds.npz")
    target = device.judged(harness, Target("at least", 2))
    figure = time_ratio("the splats alone: gsplat / Terrazzo", [theirs["median_ms"]] * len(ours), ours, target)
    yield replace(figure, detail="{}; gsplat on {device} with {way}".format(figure.detail, **theirs))
