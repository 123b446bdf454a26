#!/usr/bin/env python3
"""Measures Terrazzo beside its peers, and prints each figure against its target. See docs/benchmarks.md."""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

from figures import Figure, table
from harness import ROOT, THREADS, BenchmarkError, Harness
from suites import (
    anchors,
    cluster,
    conversion,
    deformation,
    embedding,
    hybrid,
    level_of_detail,
    moving,
    objects,
    occlusion,
    processor,
    python,
    scaling,
    sequence,
    sh_mesh,
    surface,
    threads,
    training,
    triangle_splats,
    triangles,
    viewer,
    web_engines,
    yardstick,
)

SUITES = {
    "picture": web_engines.compare_pictures,
    "yardstick": yardstick.measure,
    "vectors": processor.measure_vectors,
    "peaks": processor.measure_peaks,
    "playcanvas": web_engines.measure_playcanvas,
    "spark": web_engines.measure_spark,
    "threads": threads.measure,
    "hybrid": hybrid.measure,
    "python": python.measure,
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
    "captures": training.measure_captures,
    "triangle-cost": triangle_splats.measure_cost,
    "triangle-quality": triangle_splats.measure_quality,
    "triangle-ablation": triangle_splats.measure_ablation,
    "anchors": anchors.measure,
    "anchors-proxy": anchors.measure_proxy,
    "cluster": cluster.measure,
    "viewer": viewer.measure,
    "viewer-training": viewer.measure_training,
}
LONG_SUITES = (
    "lod",
    "lego",
    "lego-hour",
    "captures",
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
    "viewer-training",
)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    choices = f"{', '.join(SUITES)}, or all (default: all but {', '.join(LONG_SUITES)})"
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=choices)
    parser.add_argument("--rounds", type=int, default=5, help="how often each program runs (default: 5)")
    parser.add_argument("--views", type=int, default=12, help="the most cameras of each orbit (default: 12)")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder (default: build)")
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


def main() -> int:
    arguments = parse_arguments()
    # Children inherit both, so no peer gets more cores than Terrazzo.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:THREADS])
    os.environ["LP_NUM_THREADS"] = str(THREADS)

    harness = Harness(arguments.build.resolve(), arguments.rounds, arguments.views)
    figures: list[Figure] = []
    unfinished: dict[str, str] = {}
    for name in arguments.suites or [name for name in SUITES if name not in LONG_SUITES]:
        print(f"{name}...", file=sys.stderr)
        try:
            for figure in SUITES[name](harness):
                print(f"  {figure.name}: {figure.value:.2f}{figure.unit}", file=sys.stderr)
                figures.append(figure)
        except (BenchmarkError, OSError) as error:
            print(f"{name} did not finish: {error}", file=sys.stderr)
            unfinished[name] = str(error).partition("\n")[0][:80]
    print(table(figures, unfinished))
    return 0 if not unfinished and all(figure.met for figure in figures) else 1


if __name__ == "__main__":
    sys.exit(main())
