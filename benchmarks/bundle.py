#!/usr/bin/env python3
"""Packs the GPU's suites, without photographs, for a machine with no network or packages. See docs/benchmarks.md."""

import argparse
import lzma
import os
import re
import shutil
import sys
import tarfile
import tempfile
from collections.abc import Iterable
from pathlib import Path

from harness import FAILURES, ROOT, BenchmarkError, Harness, run
from inputs import data
from on_gpu import gsplat, scenes, yardstick
from on_gpu.session import TOOLS
from suites.hybrid import BOWL

NAME = "terrazzo-gpu"
MOST_BYTES = 50_000_000
SOURCE = ROOT / "benchmarks"
# The machine's driver may need newer ones of these than ours.
RUNTIME = re.compile(r"lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so")
# These are opened by name, by Terrazzo or by NVIDIA's driver, so ldd does not list them.
LOADERS = ("libvulkan.so.1", "libEGL.so.1", "libGL.so.1", "libGLESv2.so.2", "libOpenGL.so.0", "libXext.so.6")


def copy(source: Path, target: Path) -> None:
    """The copy can be written, even if the source cannot."""
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def copy_stripped(files: Iterable[Path], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for file in files:
        run("strip", "--strip-unneeded", "-o", folder / file.name, file)


def libraries_of(files: Iterable[Path]) -> set[Path]:
    listing = run("ldd", *files)
    if absent := re.findall(r"(\S+) => not found", listing):
        raise BenchmarkError(f"{absent[0]} is not installed")
    return {Path(path) for name, path in re.findall(r"(\S+) => (/\S+)", listing) if not RUNTIME.match(name)}


def find_library(name: str) -> Path:
    path = Path(run("g++", f"-print-file-name={name}").strip())
    if not path.is_absolute():
        raise BenchmarkError(f"{name} is not installed")
    return path


def add_programs(harness: Harness, bundle: Path) -> None:
    """Where the harness looks for a program, there is a link to the script that starts it."""
    peer = yardstick.program(harness)
    programs = [harness.build / "terrazzo", *map(harness.tool, (*TOOLS, "benchmark_step", "train_tests")), peer]
    copy_stripped(programs, bundle / "libexec")
    shutil.copy(SOURCE / "on_gpu/launch.sh", bundle / "libexec")
    for program in programs:
        link = bundle / "build" / program.relative_to(harness.build)
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(os.path.relpath(bundle / "libexec/launch.sh", link.parent))
    for kernel in peer.parent.glob("*.spv"):
        copy(kernel, bundle / "libexec" / kernel.name)

    loaders = [find_library(name) for name in LOADERS]
    copy_stripped({*loaders, *libraries_of(loaders)}, bundle / "loaders")
    copy_stripped((library for library in libraries_of(programs) if library.name not in LOADERS), bundle / "lib")


def add_data(harness: Harness, bundle: Path) -> None:
    for name in scenes.DATA:
        is_folder = Path(name).name == "meta.json"  # Such a SOG has its pictures beside it.
        for file in data(name).parent.iterdir() if is_folder else [data(name)]:
            copy(file, bundle / "data" / file.relative_to(data("")))
    for file in (Path(BOWL), Path(BOWL).with_suffix(".mtl")):
        copy(harness.build / file, bundle / "build" / file)


def add_scripts(harness: Harness, bundle: Path) -> None:
    shutil.copy(SOURCE / "on_gpu/run.sh", bundle / "run")
    for script in SOURCE.rglob("*.py"):
        if "node_modules" not in script.parts:
            copy(script, bundle / script.relative_to(ROOT))
    peer = harness.generated(gsplat.FOLDER, gsplat.install)
    shutil.copytree(peer, bundle / "build" / peer.relative_to(harness.build))


def pack(bundle: Path, archive: Path) -> None:
    """The programs share most of their code, which only a large dictionary finds."""
    filters = [{"id": lzma.FILTER_X86}, {"id": lzma.FILTER_LZMA2, "preset": 9}]
    with lzma.open(archive, "wb", filters=filters) as stream, tarfile.open(fileobj=stream, mode="w") as tar:
        tar.add(bundle, NAME, filter=without_owner)


def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder (default: build)")
    build = parser.parse_args().build.resolve()
    harness = Harness(build, rounds=1, views=1, out=build)
    archive = build / f"{NAME}.tar.xz"
    archive.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        bundle = Path(folder) / NAME
        for add in (add_data, add_scripts, add_programs):
            add(harness, bundle)
        pack(bundle, archive)
    size = archive.stat().st_size
    print(f"{archive}: {size / 1e6:.1f} MB. On the GPU machine: tar xf {archive.name} && {NAME}/run")
    if size >= MOST_BYTES:
        raise BenchmarkError(f"the bundle must be under {MOST_BYTES / 1e6:.0f} MB")


if __name__ == "__main__":
    try:
        main()
    except FAILURES as error:
        sys.exit(str(error))
