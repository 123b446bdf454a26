"""Runs the fuzzer on each reader of files, from generated seeds and what earlier runs kept."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import mesh_seeds
import scene_seeds
import splat_seeds

SOURCES = Path(__file__).resolve().parents[2] / "src/terrazzo"
LIMITS = ["-max_len=16384", "-malloc_limit_mb=256", "-rss_limit_mb=2048", "-timeout=0"]  # the harness times inputs
EDGES = [b"\xef\xbb\xbf", b"\xff\xfe", b"\r\n", b"nan", b"inf", b"\0\0\x80\x7f", b"\0\0\xc0\x7f", b"\xff\xff\x7f\x7f"]


@dataclass(frozen=True)
class Target:
    seeds: Callable[[], Iterable[bytes]]
    sources: str  # a pattern for the paths whose string literals make the dictionary
    reader: str = "model"


TARGETS = {
    "ply": Target(splat_seeds.ply, "io/.*ply"),
    "sog": Target(splat_seeds.sog, "io/.*(sog|zip)"),
    "spz": Target(splat_seeds.spz, "io/formats/spz"),
    "splat": Target(splat_seeds.splat, "io/formats/splat"),
    "ksplat": Target(splat_seeds.ksplat, "io/formats/ksplat"),
    "off": Target(mesh_seeds.off, "io/formats/off"),
    "stl": Target(mesh_seeds.stl, "io/formats/stl"),
    "obj": Target(mesh_seeds.obj, "io/formats/obj"),
    "gltf": Target(mesh_seeds.gltf, "io/formats/gltf"),
    "sh-mesh": Target(scene_seeds.sh_mesh, "io/formats/sh_mesh"),
    "anchors": Target(scene_seeds.anchors, "io/formats/anchors"),
    "scene": Target(scene_seeds.scene, "scene/", "scene"),
    "binding": Target(scene_seeds.binding, "deform/binding_file", "scene"),
    "subset": Target(scene_seeds.subset, "scene/file/subset_file", "scene"),
    "cameras": Target(scene_seeds.cameras, "io/.*(camera|colmap)", "cameras"),
    "dataset": Target(scene_seeds.dataset, "io/(dataset|cameras/transforms|codecs/npy)", "dataset"),
    "tensors": Target(scene_seeds.tensors, "io/support/safetensors", "tensors"),
    "blocks": Target(scene_seeds.blocks, "blocks/manifest", "blocks"),
}


def dictionary(target: Target) -> str:
    words = set(EDGES)
    for source in SOURCES.rglob("*.cpp"):
        if re.match(target.sources, source.relative_to(SOURCES).as_posix()):
            words.update(re.findall(rb'"([\w:.$;-]{1,60})"', source.read_bytes()))
    return "".join('"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in sorted(words))


def prepare(name: str, home: Path) -> list[str]:
    """Writes the seeds and the dictionary, and returns the arguments that fuzz with them."""
    for folder in ("seeds", "corpus", "findings"):
        (home / folder).mkdir(parents=True, exist_ok=True)
    for old in (home / "seeds").iterdir():
        old.unlink()
    for index, seed in enumerate(TARGETS[name].seeds()):
        (home / "seeds" / str(index)).write_bytes(seed)
    (home / "dictionary").write_text(dictionary(TARGETS[name]), encoding="ascii")
    return [f"-dict={home}/dictionary", "-print_final_stats=1", f"{home}/corpus", f"{home}/seeds"]


def execute(program: Path, name: str, home: Path, arguments: list[str]) -> subprocess.CompletedProcess[str]:
    # Every input is written to files, so those are kept in memory where there is a place for that.
    with tempfile.TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None) as folder:
        options = [f"--reader={TARGETS[name].reader}", f"--folder={folder}", f"-artifact_prefix={home}/findings/"]
        return subprocess.run(
            [program, *options, *LIMITS, *arguments],
            env={"UBSAN_OPTIONS": "print_stacktrace=1", **os.environ},
            stderr=subprocess.PIPE,
            errors="replace",
            check=False,
        )


def fuzz(build: Path, name: str, seconds: int) -> bool:
    """Old findings run first. A seed that no longer opens is a failure too, since it would lead nowhere."""
    home = build / "targets" / name
    arguments = prepare(name, home)
    for step in (
        ["--must-open", "-runs=0", f"{home}/seeds"],
        ["-runs=0", f"{home}/findings"],
        [f"--seconds={seconds}", *arguments],
    ):
        result = execute(build / "fuzz", name, home, step)
        if result.returncode != 0:
            report = [line for line in result.stderr.splitlines() if not re.match(r"#\d|\tNEW_FUNC", line)]
            print(f"{name}: FAILED", *report, sep="\n", flush=True)
            return False
    print(f"{name}: {re.findall(r'number_of_executed_units: (.*)', result.stderr)[0]} inputs, no finding", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder of the fuzz preset")
    parser.add_argument("targets", nargs="*", default=list(TARGETS), help="of " + ", ".join(TARGETS))
    parser.add_argument("--seconds", type=int, default=600, help="of processor time, for each target")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_intermixed_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"there is no target {min(unknown)}; choose from {', '.join(TARGETS)}")
    if options.seconds < 1:
        parser.error("--seconds must be at least 1")
    with ThreadPoolExecutor(options.jobs) as pool:
        passed = list(pool.map(lambda name: fuzz(options.build, name, options.seconds), options.targets))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
