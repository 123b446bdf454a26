"""Bound splats: how well they follow a mesh, and what binding and moving them costs."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from figures import Figure, Target, time_ratio
from harness import THREADS, Harness, Json, run
from inputs import capture, data
from orbit import sphere

SIDE = 512
TRAINING_VIEWS = 100
TEST_VIEWS = 21  # on another spiral, so none is a training view
STEPS = "6000"

GAUSSIANS = 275_000
FACES = 50_000
SWAY = {"times": [0, 1], "values": [-20, 20], "repeat": "ping-pong"}


def trained(harness: Harness, subject: Path, bounds: Json) -> Path:
    def write_views(folder: Path) -> None:
        cameras = harness.json_file("subject.cameras.json", sphere(bounds["min"], bounds["max"], TRAINING_VIEWS, SIDE))
        harness.terrazzo("render", subject, "--cameras", cameras, "--alpha", "-o", folder)
        cameras.rename(folder / "transforms.json")

    views = harness.generated("subject-views", write_views)
    options = ("--iterations", STEPS, "--holdout", "0", "--no-exposure", "--threads", str(THREADS))
    return harness.generated("subject-run", lambda path: harness.terrazzo("train", views, "-o", path, *options))


def measure_quality(harness: Harness) -> Iterator[Figure]:
    tool = harness.tool("benchmark_deform_inputs")
    inputs = harness.generated("deform-inputs", partial(run, tool, data("meshes/house.glb")))
    subject = inputs / "subject.glb"
    bounds = harness.terrazzo("info", subject)["bounds"]
    model = trained(harness, subject, bounds)
    low, high = bounds["min"], bounds["max"]
    cameras = harness.json_file("subject-test.cameras.json", sphere(low, high, TEST_VIEWS, SIDE))

    def drawn(name: str, file: Path, deform: Json) -> Path:
        return harness.render(name, harness.scene(name, [{"file": str(file), "deform": deform}]), cameras)

    def score(name: str, truth: Path, deform: Json) -> float:
        pictures = drawn(name, model / "model.ply", deform | {"cameras": str(model / "cameras.json")})
        return harness.agreement(name, pictures, truth, 0).value

    exact, poor = ({"proxy": str(inputs / name)} for name in ("exact.ply", "poor.ply"))
    still = score("still", drawn("still-truth", subject, {}), exact)
    yield Figure("house, undeformed: PSNR", still, " dB", None, f"{TEST_VIEWS} views that training did not have")
    along = {"axis": [1, 0, 0], "origin": [0, (low[1] + high[1]) / 2, 0]}
    half = (high[0] - low[0]) / 2
    for name, modifier in {"bend": {"toward": [0, 1, 0], "angle": 45}, "twist": {"angle": 45}}.items():
        outward = [along | modifier | {"type": name, "length": half, "axis": [side, 0, 0]} for side in (1, -1)]
        change = {"modifiers": outward}
        truth = drawn(f"{name}-truth", subject, change)
        corners = score(name, truth, exact | change)
        center = score(f"{name}-center", truth, exact | change | {"bind": "center"})
        spoiled = score(f"{name}-poor", truth, poor | change)
        yield Figure(f"{name} of 90 degrees: loss", still - corners, " dB", Target("at most", 3), f"{corners:.2f} dB")
        yield Figure(
            "the same: corners less centre", corners - center, " dB", Target("at least", 0), f"{center:.2f} dB"
        )
        yield Figure(
            "the same: a poor proxy loses", corners - spoiled, " dB", Target("at most", 1.5), f"{spoiled:.2f} dB"
        )


def write_thinned(source: Path, path: Path) -> None:
    """An even sample of a binary PLY of floats."""
    header, body = source.read_bytes().split(b"end_header\n", 1)
    size = 4 * header.count(b"property float")
    count = len(body) // size
    starts = (index * count // GAUSSIANS * size for index in range(GAUSSIANS))
    header = header.replace(b"vertex %d" % count, b"vertex %d" % GAUSSIANS)
    path.write_bytes(header + b"end_header\n" + b"".join(body[start : start + size] for start in starts))


def measure_cost(harness: Harness) -> Iterator[Figure]:
    whole, cameras = capture(harness, "playbot")
    model = harness.generated("playbot-thinned.ply", partial(write_thinned, whole))
    proxy = harness.generated(
        "playbot-proxy.ply", lambda path: harness.terrazzo("mesh", whole, "--faces", str(FACES), "-o", path)
    )
    binding = harness.path("playbot.safetensors")
    options = ("--proxy", str(proxy), "--save-binding", str(binding), "--threads", str(THREADS))
    (reports,) = harness.interleave(partial(harness.terrazzo, "deform", model, *options))
    seconds = median(report["binding_seconds"] for report in reports)
    sizes = "{count} Gaussians, {proxy_faces} faces".format(**reports[0])
    yield Figure("playbot: time to bind", seconds, " s", Target("at most", 10), sizes)

    deform = {"binding": str(binding), "modifiers": [{"type": kind, "angle": SWAY} for kind in ("bend", "twist")]}
    swaying = harness.scene("swaying", [{"file": str(model), "deform": deform}])
    moved, rested = harness.times(harness.bench(swaying, cameras), harness.bench(model, cameras))
    yield time_ratio("the same: bent and twisted frame / still frame", moved, rested, Target("at most", 1.5))
