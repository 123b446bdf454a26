"""How many rays a second a scene takes, and how well they agree with its layers."""

from collections.abc import Iterator

from figures import Figure
from harness import Harness, run_json
from inputs import data


def measure(harness: Harness) -> Iterator[Figure]:
    inputs = data("splats/garden.sog"), data("cameras/garden.json"), data("meshes/bunny.ply")
    for subject, figures in run_json(*harness.python("rays.py"), *inputs).items():
        for name, value in figures.items():
            yield Figure(f"{subject}: {name}", value, "", None, "")
