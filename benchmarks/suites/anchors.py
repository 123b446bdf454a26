"""Neural anchors beside Gaussians, and what a proxy gives them: tables 3 and 4 of "Proxy-GS"."""

import json
import struct
from collections.abc import Iterator
from pathlib import Path

from figures import Figure, Target, time_ratio
from harness import THREADS, Harness, Json
from suites.training import score, train
from suites.triangle_splats import shortfall
from towns import town

CAPTURE_RUN = ("--downscale", "2", "--iterations", "2000")
TOWN_RUN = ("--method", "anchors", "--iterations", "6000", "--budget", "250000")
MARGINS = (0.1, 0.3, 0.6, 1.0)  # in metres, as in the paper
USUAL_MARGIN = 0.3


def measure(harness: Harness) -> Iterator[Figure]:
    for dataset in ("castle", "dog"):
        anchors, gaussians = (
            train(harness, dataset, harness.path(f"{dataset}-{method}-small"), "--method", method, *CAPTURE_RUN)
            for method in ("anchors", "gaussians")
        )
        yield shortfall(f"{dataset}: anchors below Gaussians", anchors, gaussians, 0.5)
        ours, theirs = (Path(report["model"]).stat().st_size for report in (anchors, gaussians))
        detail = f"{theirs / 1e6:.2f} / {ours / 1e6:.2f} MB"
        yield Figure(f"{dataset}: bytes of Gaussians / of anchors", theirs / ours, "x", Target("at least", 3), detail)


def with_margin(model: Path, copy: Path, margin: float) -> Path:
    """The same anchors, claiming to have been trained behind a proxy, so that they are culled by their centres."""
    content = model.read_bytes()
    (length,) = struct.unpack_from("<Q", content)
    header = json.loads(content[8 : 8 + length])
    header["__metadata__"]["margin"] = str(margin)
    text = json.dumps(header).encode()
    copy.write_bytes(struct.pack("<Q", len(text)) + text + content[8 + length :])
    return copy


class Town:
    def __init__(self, harness: Harness) -> None:
        self.harness = harness
        self.dataset = town(harness, "dataset")
        self.proxy = self.dataset / "proxy.ply"
        transforms = json.loads((self.dataset / "transforms.json").read_text())
        self.cameras = harness.json_file("town-held-out.json", transforms | {"frames": transforms["frames"][::8]})

    def train(self, name: str, *options: str | Path) -> tuple[Path, Json]:
        run = self.harness.path(f"town-{name}")
        arguments = ("-o", run, "--overwrite", "--threads", str(THREADS), *TOWN_RUN, *options)
        return run, self.harness.terrazzo("train", self.dataset, *arguments)

    def train_behind_proxy(self, name: str, margin: float, *options: str) -> tuple[Path, Json]:
        return self.train(name, "--proxy", self.proxy, "--proxy-margin", str(margin), *options)

    def behind_proxy(self, name: str, model: Path, trained: Json) -> tuple[Path, Json]:
        scene = self.harness.scene(f"town-{name}", [{"file": str(model), "occluder": str(self.proxy)}])
        return scene, trained | self.harness.terrazzo("eval", scene, self.dataset)


def measure_proxy(harness: Harness) -> Iterator[Figure]:
    place = Town(harness)
    plain_run, plain = place.train("plain")
    by_centres = with_margin(Path(plain["model"]), harness.path("town-centres.anchors.safetensors"), USUAL_MARGIN)
    margins = {margin: place.train_behind_proxy(f"margin-{margin}", margin) for margin in MARGINS}
    full = "4, and growth on it"
    rows = {
        "1, no proxy": (plain_run, plain),
        "2, centres culled only to draw": place.behind_proxy("centres", by_centres, plain),
        "2 by bounds": place.behind_proxy("bounds", Path(plain["model"]), plain),
        "3, culled in training": place.train_behind_proxy("culled", USUAL_MARGIN, "--no-proxy-growth"),
        full: margins.pop(USUAL_MARGIN),
        **{f"4 with a margin of {margin}": row for margin, row in margins.items()},
    }
    benches = harness.interleave(*(harness.bench(model, place.cameras) for model, _ in rows.values()))
    times = {name: [report["median_ms"] for report in reports] for name, reports in zip(rows, benches, strict=True)}
    decoded = {name: reports[0]["culling"]["decoded_anchors"] for name, reports in zip(rows, benches, strict=True)}
    for name, (_, report) in rows.items():
        yield score(f"town, row {name}", report)
        yield Figure("the same: frame", min(times[name]), " ms", None, f"{decoded[name]:.0f} anchors decoded")

    first = next(iter(rows))
    yield Figure("town: anchors decoded, row 1 / row 4", decoded[first] / decoded[full], "x", Target("at least", 4), "")
    yield time_ratio("town: a frame, row 1 / row 4", times[first], times[full], Target("at least", 2.5))
    yield shortfall("town: row 4 below row 1", rows[full][1], plain, 0)
