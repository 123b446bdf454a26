"""What an occluder saves in the streets of a town, and what it costs where it hides nothing."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median

from figures import Figure, Target, time_ratio
from harness import Harness, Json, median_times
from inputs import capture
from orbit import frame
from towns import town


def hidden_share(report: Json) -> float:
    """Of the splats in view, in percent."""
    counts = report["culling"]
    groups = counts["groups"]
    return float(100 * (groups["hidden"] + counts["hidden_primitives"] / 16) / (groups["all"] - groups["outside"]))


def with_occluder(harness: Harness, model: Path, proxy: Path) -> Path:
    return harness.scene(f"{model.stem}-occluded", [{"file": str(model), "occluder": str(proxy)}])


def agreement(harness: Harness, name: str, model: Path, scene: Path, cameras: Path) -> Figure:
    pictures = (harness.render(f"occlusion-{file.stem}", file, cameras) for file in (model, scene))
    return harness.agreement(f"{name}: with the occluder to without", next(pictures), next(pictures), 45)


def measure(harness: Harness) -> Iterator[Figure]:
    folder = town(harness, "splats", sh=3)
    model, street = folder / "town.ply", folder / "street.json"
    scene = with_occluder(harness, model, folder / "proxy.ply")
    whole, culled = harness.interleave(harness.bench(model, street), harness.bench(scene, street))
    yield time_ratio("street: without / with", median_times(whole), median_times(culled), Target("at least", 2.5))
    yield agreement(harness, "street", model, scene, street)
    share = median(100 * report["stages_ms"]["occluders"] / report["median_ms"] for report in culled)
    detail = f"{hidden_share(culled[0]):.0f}% of the splats in view are hidden"
    yield Figure("street: the depth pass's share of the frame", share, "%", Target("at most", 15), detail)

    # From so high that the roofs hide next to nothing.
    above = [frame(number, number, math.pi / 2, 3000, [0, 0, 0]) for number in range(3)]
    lens = json.loads(street.read_text()) | {"fl_x": 20000, "fl_y": 20000, "frames": above}
    aerial = harness.cameras("town-aerial", lens)
    whole, culled = harness.interleave(harness.bench(model, aerial), harness.bench(scene, aerial))
    name = f"from above, {fmean(map(hidden_share, culled)):.1f}% hidden: with / without"
    yield time_ratio(name, median_times(culled), median_times(whole), Target("at most", 1.1))

    model, cameras = capture(harness, "playbot")
    proxy = harness.generated(
        "playbot-occluder.ply", lambda path: harness.terrazzo("mesh", model, "-o", path, "--faces", "5000")
    )
    scene = with_occluder(harness, model, proxy)
    whole, culled = harness.interleave(harness.bench(model, cameras), harness.bench(scene, cameras))
    name = f"playbot and its own mesh, {hidden_share(culled[0]):.0f}% hidden: with / without"
    yield time_ratio(name, median_times(culled), median_times(whole), Target("at most", 1.1))
    yield agreement(harness, "playbot", model, scene, cameras)
