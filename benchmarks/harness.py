"""Runs Terrazzo and its peers, and keeps the files that they share."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from figures import Figure, Note, Target

ROOT = Path(__file__).resolve().parent.parent
THREADS = 2
ON_CPU = ("--backend", "cpu")  # The command's own default would take a GPU.
COMMANDS_ON_A_DEVICE = ("render", "bench", "eval", "mesh", "train", "merge", "shrink")

Json = dict[str, Any]


class BenchmarkError(Exception):
    """A suite cannot run. The message says why."""


class CommandError(BenchmarkError):
    """A program failed. Its `reason` is short enough for a table."""

    def __init__(self, command: Sequence[str | Path], status: int, output: str) -> None:
        super().__init__(f"{' '.join(map(str, command))} ended with status {status}: {output}")
        last_line = output.rpartition("\n")[2].strip()
        self.reason = f"crashed: {signal.strsignal(-status)}" if status < 0 else last_line or f"status {status}"


FAILURES = (BenchmarkError, OSError, subprocess.TimeoutExpired)


def unmeasured(name: str, error: Exception) -> Note:
    """The row that stands for a figure that failed. The whole message goes to the terminal."""
    print(f"{name} did not finish: {error}", file=sys.stderr)
    reason = error.reason if isinstance(error, CommandError) else str(error).partition("\n")[0]
    return Note(name, "not measured", reason if len(reason) <= 100 else f"{reason[:40]}...{reason[-57:]}", met=False)


def run(*command: str | Path, timeout: float | None = None) -> str:
    """Returns the command's standard output."""
    try:
        result = subprocess.run(command, capture_output=True, text=True, check=False, timeout=timeout)
    except OSError as error:
        raise BenchmarkError(f"{command[0]}: {error.strerror}") from error
    if result.returncode != 0:
        raise CommandError(command, result.returncode, (result.stderr or result.stdout).strip())
    return result.stdout


def run_json(*command: str | Path, timeout: float | None = None) -> Json:
    report: Json = json.loads(run(*command, timeout=timeout))
    return report


def path_from_environment(variable: str, meaning: str) -> Path:
    value = os.environ.get(variable)
    if not value or not Path(value).exists():
        raise BenchmarkError(f"{variable} must name {meaning}")
    return Path(value).resolve()


def require_avx512() -> None:
    if "avx512dq" not in Path("/proc/cpuinfo").read_text().split():
        raise BenchmarkError("this processor has no AVX-512")


def median_times(reports: Sequence[Json]) -> list[float]:
    return [report["median_ms"] for report in reports]


@dataclass(frozen=True)
class Harness:
    build: Path
    rounds: int
    views: int
    out: Path
    quick: bool = False
    backend: tuple[str, ...] = ON_CPU
    timeout: float | None = None
    reports: Json = field(default_factory=dict)  # A suite may leave raw reports here, for results.json.

    def on_cpu(self) -> "Harness":
        return replace(self, backend=ON_CPU)

    def path(self, name: str) -> Path:
        """Where a generated file goes."""
        folder = self.build / "benchmarks"
        folder.mkdir(exist_ok=True)
        return folder / name

    def generated(self, name: str, write: Callable[[Path], object]) -> Path:
        """A file or folder that is written once and then reused. An interrupted write leaves nothing to reuse."""
        path = self.path(name)
        if not path.exists():
            partial = path.with_name(f"partial-{name}")
            write(partial)
            partial.rename(path)
        return path

    def json_file(self, name: str, document: Json) -> Path:
        path = self.path(name)
        path.write_text(json.dumps(document, indent=1))
        return path

    def scene(self, name: str, objects: Sequence[Json]) -> Path:
        return self.json_file(f"{name}.scene.json", {"version": 1, "objects": objects})

    def cameras(self, name: str, transforms: Json) -> Path:
        """A transforms.json with no more than the chosen number of views, evenly spread."""
        frames = transforms["frames"]
        count = min(self.views, len(frames))
        chosen = [frames[view * len(frames) // count] for view in range(count)]
        return self.json_file(f"{name}.cameras.json", transforms | {"frames": chosen})

    def tool(self, target: str) -> Path:
        """Builds one of the programs in CMakeLists.txt. A folder that CMake did not make has them ready."""
        if (self.build / "CMakeCache.txt").exists():
            run("cmake", "--build", self.build, "--target", target)
        return self.build / target

    def python(self, script: str) -> list[str | Path]:
        """The command that runs a script of this folder with the built Python package."""
        if not any(self.build.glob("python/terrazzo/_core.*.so")):
            raise BenchmarkError(f"{self.build} has no Python package; run make python first")
        return [
            "env",
            f"PYTHONPATH={self.build / 'python'}",
            ROOT / "build/venv/bin/python",
            ROOT / "benchmarks" / script,
        ]

    def command(self, *arguments: str | Path) -> list[str | Path]:
        return [self.build / "terrazzo", *arguments, *(self.backend if arguments[0] in COMMANDS_ON_A_DEVICE else ())]

    def terrazzo(self, *arguments: str | Path) -> Json:
        return run_json(*self.command(*arguments), "--json", "--quiet", timeout=self.timeout)

    def bench(self, model: Path, cameras: Path, threads: int = THREADS, **more: str) -> Callable[[], Json]:
        """`more` holds other options of the command."""
        options = ["--threads", str(threads), *(f"--{name}={value}" for name, value in more.items())]
        return lambda: self.terrazzo("bench", model, "--cameras", cameras, *options)

    def interleave(self, *programs: Callable[[], Json]) -> list[list[Json]]:
        """Each program's reports, one a round. Every other round goes backwards, so that none is always first."""
        reports: list[list[Json]] = [[] for _ in programs]
        order = list(range(len(programs)))
        for _ in range(self.rounds):
            for index in order:
                reports[index].append(programs[index]())
            order.reverse()
        return reports

    def times(self, *programs: Callable[[], Json]) -> list[list[float]]:
        """Each program's median frame time, one a round."""
        return [median_times(reports) for reports in self.interleave(*programs)]

    def picture_folder(self, name: str) -> Path:
        """Without the pictures of earlier runs."""
        folder = self.path("pictures") / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        return folder

    def render(self, name: str, model: Path, cameras: Path) -> Path:
        folder = self.picture_folder(name)
        self.terrazzo("render", model, "--cameras", cameras, "-o", folder)
        return folder

    def agreement(self, name: str, first: Path, second: Path, decibels: float) -> Figure:
        """The PSNR between two folders of pictures, over all their pixels."""
        tool = self.tool("benchmark_psnr")
        views = [float(run(tool, picture, second / picture.name)) for picture in sorted(first.glob("*.png"))]
        error = fmean(10 ** (-view / 10) for view in views)
        psnr = -10 * math.log10(error) if error > 0 else math.inf
        return Figure(name, psnr, " dB", Target("at least", decibels), f"views {min(views):.1f} to {max(views):.1f} dB")
