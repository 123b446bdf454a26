"""Generated towns, which several suites share. town/main.cpp says what each folder holds."""

from pathlib import Path

from harness import Harness, run
from inputs import data


def town(harness: Harness, kind: str, **settings: int) -> Path:
    """A town of the kind "splats", "streamed" or "dataset". Its folder is written once for each set of settings."""
    words = [f"{key}={value}" for key, value in sorted(settings.items())]
    name = "-".join(["town", kind, *words]).replace("=", "")
    return harness.generated(name, lambda path: run(harness.tool("benchmark_town"), kind, data(""), path, *words))
