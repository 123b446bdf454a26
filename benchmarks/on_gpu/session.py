"""Does the work of the suite gpu, and holds each outcome, so that one failure loses no other result."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from figures import Figure, Target
from harness import BenchmarkError, Harness, Json, run_json
from on_gpu import checks, gsplat, yardstick
from on_gpu.device import Device
from on_gpu.outcomes import Series
from on_gpu.scenes import SCENES, Shot

TOOLS = ("benchmark_gpu_peak", "benchmark_gpu_work", "benchmark_psnr", "benchmark_town", "render_tests")
CHECKED = ("playbot", "hybrid", "garden", "street", "occluded", "deformed")
BESIDE_PEERS = ("playbot", "garden", "street")


class Session:
    def __init__(self, harness: Harness, device: Device) -> None:
        """Does all the untimed work, side by side, and waits for its end."""
        self.harness = harness
        self.device = device
        self.series: dict[tuple[str, str], Series] = {}
        self.shots: dict[str, Future[Shot]] = {}
        self.pictures: dict[str, Future[Figure]] = {}
        print("  preparing, testing and comparing pictures", file=sys.stderr)
        for tool in TOOLS:
            harness.tool(tool)
        # Scenes share files, so one thread makes and draws them in turn.
        with ThreadPoolExecutor(3) as others, ThreadPoolExecutor(1) as in_turn:
            self.gsplat = others.submit(gsplat.prepare, harness)
            self.tests = others.submit(checks.run_tests, harness)
            self.yardstick = others.submit(yardstick.program, harness)
            for name, make in SCENES.items():
                self.shots[name] = in_turn.submit(make, harness.on_cpu())
            for name in CHECKED:
                for label, check in checks.OF_PICTURES.items():
                    self.pictures[f"{name}: {label}"] = in_turn.submit(self.check, check, name)

    def check(self, check: Callable[[Harness, str, Shot], Figure], name: str) -> Figure:
        return check(self.harness, name, self.shots[name].result())

    def bench(self, name: str, *options: str) -> Json:
        model, cameras = self.shots[name].result()
        passes = ["--once"] if self.harness.quick else []
        report = self.harness.terrazzo("bench", model, "--cameras", cameras, *options, *passes)
        if (report["backend"], report["device"]) != ("gpu", self.device.name):
            raise BenchmarkError("Terrazzo drew with {backend} on {device}".format(**report))
        return report

    def bench_yardstick(self, name: str) -> Json:
        return yardstick.bench(self.harness, self.yardstick.result(), self.device, self.shots[name].result())

    def bench_gsplat(self, name: str) -> Json:
        return gsplat.bench(self.harness, self.gsplat.result(), self.shots[name].result())

    def count_work(self, name: str) -> Json:
        tool, shot = self.harness.tool("benchmark_gpu_work"), self.shots[name].result()
        return run_json(tool, *shot, str(self.device.index), timeout=self.harness.timeout)

    def time(self, name: str, *variants: str) -> None:
        """Times a scene beside its variants, and beside the peers if they can draw it."""
        start = time.monotonic()
        series = {
            (scene, "terrazzo"): Series(partial(self.bench, scene, "--no-readback")) for scene in (*variants, name)
        }
        if name in BESIDE_PEERS:
            series[name, "yardstick"] = Series(partial(self.bench_yardstick, name))
            series[name, "read back"] = Series(partial(self.bench, name))
        self.harness.interleave(*series.values())
        if name in BESIDE_PEERS:
            series[name, "gsplat"] = Series(partial(self.bench_gsplat, name))
            series[name, "gsplat"]()  # It runs once, since PyTorch takes seconds to start.
            series[name, "work"] = Series(partial(self.count_work, name))
            series[name, "work"]()
        self.series |= series
        for key, each in series.items():
            self.harness.reports[": ".join(key)] = each.finished + ([{"error": str(each.error)}] if each.error else [])
        print(f"  timed {name} in {time.monotonic() - start:.0f} s", file=sys.stderr)

    def judged(self, target: Target | None) -> Target | None:
        return self.device.judged(self.harness, target)

    def reports(self, name: str, program: str = "terrazzo") -> list[Json]:
        return self.series[name, program].reports
