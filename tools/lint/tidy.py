"""Runs clang-tidy on every source of a build, several files of one folder as one unit.

Nearly all of clang-tidy's time goes into the headers, which the files of a unit then share.
"""

import argparse
import json
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FILES_IN_A_UNIT = 100


def family(source: Path) -> Path:
    """Sources of one family are checked together, so their private names must differ."""
    text = source.read_text(encoding="utf-8")
    if source.parent.name == "benchmarks" and "int main(" in text:
        return source
    tops = (folder for folder in source.parents if folder.parent.parts[-2:] == ("src", "terrazzo"))
    folder = next(tops, source.parent)
    return folder / "kernels" if "hwy/foreach_target.h" in text else folder


def units(sources: list[Path]) -> list[list[Path]]:
    """Largest first, so that no core is left waiting at the end."""
    groups: dict[Path, list[Path]] = defaultdict(list)
    for source in sorted(sources):
        groups[family(source)].append(source)
    pieces = [
        files[start : start + FILES_IN_A_UNIT]
        for files in groups.values()
        for start in range(0, len(files), FILES_IN_A_UNIT)
    ]
    return sorted(pieces, key=len, reverse=True)


def clang_tidy(build: Path, unit: list[Path]) -> subprocess.CompletedProcess[str]:
    # One instruction set is enough for a kernel. The compiler's own warnings are left to the build.
    flags = ["-DHWY_COMPILE_ONLY_STATIC", "-ferror-limit=0", "-w", *(f"-include{other}" for other in unit[1:])]
    command = ["clang-tidy-16", "--quiet", f"-p={build}", *(f"--extra-arg={flag}" for flag in flags)]
    return subprocess.run([*command, str(unit[0])], capture_output=True, text=True, errors="replace", check=False)


def findings(build: Path, unit: list[Path]) -> str:
    result = clang_tidy(build, unit)
    if result.returncode == 0:
        return ""
    return result.stdout or f"{unit[0]}: clang-tidy ended with status {result.returncode}\n{result.stderr}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder of compile_commands.json")
    parser.add_argument("paths", type=Path, nargs="*", default=[Path()], help="only these files and folders")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()

    commands = json.loads((options.build / "compile_commands.json").read_text(encoding="utf-8"))
    # nanobind's own sources are compiled too, from where pip has put them.
    compiled = {Path(command["file"]) for command in commands if "/site-packages/" not in command["file"]}
    compiled -= set(options.build.resolve().glob("embedded/*.cpp"))
    sources = [file for file in compiled if any(file.resolve().is_relative_to(p.resolve()) for p in options.paths)]
    if not sources:
        parser.error("the build has no source there")

    failures = 0
    work = units(sources)
    with ThreadPoolExecutor(options.jobs) as pool:
        for unit, text in zip(work, pool.map(lambda unit: findings(options.build, unit), work), strict=True):
            print(f"clang-tidy: {unit[0]} and {len(unit) - 1} more\n{text}", end="", flush=True)
            failures += bool(text)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
