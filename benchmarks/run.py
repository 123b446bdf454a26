#!/usr/bin/env python3
"""Measures Terrazzo beside its peers, and prints each figure against its target. See docs/benchmarks.md."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path

from figures import Row, table
from harness import FAILURES, ROOT, THREADS, Harness, unmeasured
from suites import (
    anchors,
    cluster,
    conversion,
    cores,
    deformation,
    embedding,
    gpu,
    gpu_torch,
    gpu_training,
    hybrid,
    level_of_detail,
    moving,
    objects,
    occlusion,
    processor,
    python,
    relighting,
    scaling,
    sensors,
    sequence,
    sh_mesh,
    shrinking,
    solid,
    surface,
    threads,
    training,
    triangle_splats,
    triangles,
    video,
    viewer,
    web_engines,
    web_page,
    worlds,
    yardstick,
)

SUITES: dict[str, Callable[[Harness], Iterator[Row]]] = {
    "picture": web_engines.compare_pictures,
    "yardstick": yardstick.measure,
    "vectors": processor.measure_vectors,
    "peaks": processor.measure_peaks,
    "playcanvas": web_engines.measure_playcanvas,
    "spark": web_engines.measure_spark,
    "threads": threads.measure,
    "cores": cores.measure,
    "hybrid": hybrid.measure,
    "python": python.measure,
    "sensors": sensors.measure,
    "worlds": worlds.measure,
    "triangles": triangles.measure,
    "objects": objects.measure,
    "moving": moving.measure,
    "scaling": scaling.measure,
    "lod": level_of_detail.measure,
    "convert": conversion.measure,
    "sog": conversion.measure_sog,
    "load": conversion.measure_first_frame,
    "sequence": sequence.measure,
    "embedding": embedding.measure,
    "surface": surface.measure,
    "deform-cost": deformation.measure_cost,
    "deform-quality": deformation.measure_quality,
    "many-bodies": deformation.measure_bodies,
    "sh-quality": sh_mesh.measure_quality,
    "sh-scans": sh_mesh.measure_scans,
    "sh-ablation": sh_mesh.measure_ablation,
    "sh-paging": sh_mesh.measure_paging,
    "sh-cost": sh_mesh.measure_cost,
    "sh-export": lambda harness: import_module("suites.sh_export").measure(harness),  # only it needs Pillow
    "occlusion": occlusion.measure,
    "step": training.measure_step,
    "trained-picture": training.compare_pictures,
    "lego": training.measure_lego,
    "lego-hour": training.measure_lego_hour,
    "garden": training.measure_garden,
    "captures": training.measure_captures,
    "video": video.measure,
    "relighting": relighting.measure,
    "solid": solid.measure,
    "plain-backgrounds": solid.measure_plain_backgrounds,
    "shrink": shrinking.measure,
    "triangle-cost": triangle_splats.measure_cost,
    "triangle-quality": triangle_splats.measure_quality,
    "triangle-ablation": triangle_splats.measure_ablation,
    "anchors": anchors.measure,
    "anchors-proxy": anchors.measure_proxy,
    "cluster": cluster.measure,
    "viewer": viewer.measure,
    "viewer-cleaning": viewer.measure_cleaning,
    "viewer-training": viewer.measure_training,
    "web-page": web_page.measure,
    "gpu": gpu.measure,
    "gpu-torch": gpu_torch.measure,
    "gpu-step": gpu_training.measure_steps,
    "gpu-methods": gpu_training.measure_methods,
    "gpu-runs": gpu_training.measure_runs,
    "gpu-worlds": worlds.measure_on_gpu,
}
LONG_SUITES = (
    "lod",
    "lego",
    "lego-hour",
    "garden",
    "captures",
    "video",
    "relighting",
    "solid",
    "plain-backgrounds",
    "shrink",
    "triangle-quality",
    "triangle-ablation",
    "anchors",
    "anchors-proxy",
    "cluster",
    "deform-quality",
    "sh-quality",
    "sh-scans",
    "sh-ablation",
    "sh-paging",
    "sh-cost",
    "sh-export",
    "occlusion",
    "viewer-cleaning",
    "viewer-training",
    "gpu",
    "gpu-torch",
    "gpu-step",
    "gpu-methods",
    "gpu-runs",
    "gpu-worlds",
)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    choices = f"{', '.join(SUITES)}, or all (default: all but {', '.join(LONG_SUITES)})"
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=choices)
    parser.add_argument("--rounds", type=int, default=5, help="how often each program runs (default: 5)")
    parser.add_argument("--views", type=int, default=12, help="the most cameras of each orbit (default: 12)")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder (default: build)")
    parser.add_argument("--out", type=Path, help="the folder of results.json (default: benchmarks in the build folder)")
    parser.add_argument("--quick", action="store_true", help="a trial: one round, three views, and a small gpu suite")
    arguments = parser.parse_args()
    if arguments.suites == ["all"]:
        arguments.suites = list(SUITES)
    for name in arguments.suites:
        if name not in SUITES:
            parser.error(f"there is no suite {name!r}; choose from {', '.join(SUITES)}")
    if min(arguments.rounds, arguments.views) < 1:
        parser.error("--rounds and --views must be at least 1")
    if not (arguments.build / "terrazzo").is_file():
        parser.error(f"{arguments.build} has no terrazzo; run make first")
    return arguments


def measure(name: str, harness: Harness) -> Iterator[Row]:
    """A suite that fails keeps the rows that it has, and ends with the reason."""
    try:
        yield from SUITES[name](harness)
    except FAILURES as error:
        yield unmeasured(f"the suite {name}", error)


def confine(cpus: Sequence[int]) -> None:
    """Children inherit both settings, so no peer gets more cores than Terrazzo."""
    os.sched_setaffinity(0, cpus)
    os.environ["LP_NUM_THREADS"] = str(len(cpus))


def save(rows: Sequence[Row], harness: Harness) -> None:
    results = {"rows": [row.cells() for row in rows], "reports": harness.reports}
    (harness.out / "results.json").write_text(json.dumps(results, indent=1))


def main() -> int:
    arguments = parse_arguments()
    cpus = sorted(os.sched_getaffinity(0))
    rounds, views = (1, 3) if arguments.quick else (arguments.rounds, arguments.views)
    out = (arguments.out or arguments.build / "benchmarks").resolve()
    out.mkdir(parents=True, exist_ok=True)
    harness = Harness(arguments.build.resolve(), rounds, views, out, arguments.quick)
    rows: list[Row] = []
    for name in arguments.suites or [name for name in SUITES if name not in LONG_SUITES]:
        print(f"{name}...", file=sys.stderr)
        confine(cpus if name.startswith(("gpu", "cores")) else cpus[:THREADS])
        for row in measure(name, harness):
            print("  {}: {}".format(*row.cells()), file=sys.stderr)
            rows.append(row)
            save(rows, harness)  # A run that is cut short keeps what it has.
    print(table(rows))
    return 0 if all(row.met for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
