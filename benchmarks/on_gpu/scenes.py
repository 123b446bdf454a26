"""What the GPU draws. The scenes are those of the CPU's suites."""

from collections.abc import Callable
from pathlib import Path

from harness import Harness
from inputs import SOURCES, capture
from suites import deformation, hybrid, occlusion
from towns import town

Shot = tuple[Path, Path]  # A model or scene, and its cameras.

# All that the scenes read from TERRAZZO_DATA. The compact town makes its exhibits of playbot.
DATA = (
    *SOURCES["playbot"],
    *SOURCES["garden"],
    "cameras/playbot.json",
    "cameras/garden.json",
    hybrid.HOUSE,
)


def street(harness: Harness) -> Shot:
    folder = town(harness, "splats", blocks=2 if harness.quick else 5, compact=1, sh=3, views=harness.views)
    return folder / "town.ply", folder / "street.json"


def occluded_street(harness: Harness) -> Shot:
    model, cameras = street(harness)
    return occlusion.with_occluder(harness, model, model.with_name("proxy.ply")), cameras


def from_playbot(make: Callable[[Harness, Path], Path]) -> Callable[[Harness], Shot]:
    def shot(harness: Harness) -> Shot:
        model, cameras = capture(harness, "playbot")
        return make(harness, model), cameras

    return shot


def bound_and_swaying(harness: Harness, playbot: Path) -> Path:
    deformation.bind(harness, playbot)
    return deformation.swaying(harness, playbot)


SCENES: dict[str, Callable[[Harness], Shot]] = {
    "playbot": lambda harness: capture(harness, "playbot"),
    "hybrid": from_playbot(hybrid.among_meshes),
    "garden": lambda harness: capture(harness, "garden"),
    "street": street,
    "occluded": occluded_street,
    "still": from_playbot(deformation.thinned),
    "deformed": from_playbot(bound_and_swaying),
}
