"""Bound splats: how well they follow a mesh, and what binding and moving them costs."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from figures import Figure, Target, time_ratio
from harness import THREADS, Harness, Json, run
from inputs import capture, data
from orbit import sphere
from suites.conversion import terrazzo

SUBJECTS = {"crate": "meshes/crate/crate.obj", "fox": "meshes/Fox.glb"}
CHANGES = [
    ("bend", 45),
    ("twist", 45),
    ("bend", 90),
    ("twist", 90),
]  # the paper's Blender modifier starts at 45 degrees
SIDE = 512
TRAINING_VIEWS = 100
TEST_VIEWS = 21  # on another spiral, so none is a training view
STEPS = "6000"

GAUSSIANS = 275_000
FACES = 50_000
BINDING = "playbot.safetensors"
SWAY = {"times": [0, 1], "values": [-20, 20], "repeat": "ping-pong"}


def trained(harness: Harness, name: str, subject: Path, low: list[float], high: list[float]) -> Path:
    def write_views(folder: Path) -> None:
        cameras = harness.json_file(f"{name}.cameras.json", sphere(low, high, TRAINING_VIEWS, SIDE))
        harness.terrazzo("render", subject, "--cameras", cameras, "--alpha", "-o", folder)
        cameras.rename(folder / "transforms.json")

    views = harness.generated(f"{name}-views", write_views)
    options = ("--iterations", STEPS, "--holdout", "0", "--no-exposure", "--threads", str(THREADS))
    return harness.generated(f"{name}-run", lambda path: harness.terrazzo("train", views, "-o", path, *options))


def follow(harness: Harness, name: str, source: Path) -> Iterator[Figure]:
    inputs = harness.generated(f"{name}-inputs", partial(run, harness.tool("benchmark_deform_inputs"), source))
    subject = inputs / "subject.glb"
    bounds = harness.terrazzo("info", subject)["bounds"]
    low, high = bounds["min"], bounds["max"]
    model = trained(harness, name, subject, low, high)
    cameras = harness.json_file(f"{name}-test.cameras.json", sphere(low, high, TEST_VIEWS, SIDE))

    def drawn(case: str, file: Path, deform: Json) -> Path:
        return harness.render(f"{name}-{case}", harness.scene(name, [{"file": str(file), "deform": deform}]), cameras)

    def score(case: str, truth: Path, deform: Json) -> float:
        pictures = drawn(case, model / "model.ply", deform | {"cameras": str(model / "cameras.json")})
        return harness.agreement(case, pictures, truth, 0).value

    exact, poor = ({"proxy": str(inputs / file)} for file in ("exact.ply", "poor.ply"))
    still = score("still", drawn("still-truth", subject, {}), exact)
    yield Figure(f"{name}, undeformed: PSNR", still, " dB", None, f"{TEST_VIEWS} views that training did not have")
    # From the middle to both ends of Z, so that it stays in view.
    half = {"origin": [(a + b) / 2 for a, b in zip(low, high, strict=True)], "length": (high[2] - low[2]) / 2}
    for kind, angle in CHANGES:
        change = {"modifiers": [half | {"type": kind, "angle": angle / 2, "axis": [0, 0, side]} for side in (1, -1)]}
        truth = drawn(f"{kind}-truth", subject, change)
        corners = score(kind, truth, exact | change)
        center = score(f"{kind}-center", truth, exact | change | {"bind": "center"})
        spoiled = score(f"{kind}-poor", truth, poor | change)
        yield Figure(f"{kind} of {angle} degrees: loss", still - corners, " dB", Target("at most", 3), f"{corners:.2f}")
        yield Figure("the same: corners less centre", corners - center, " dB", Target("at least", 0), f"{center:.2f}")
        yield Figure("the same: a poor proxy loses", corners - spoiled, " dB", Target("at most", 1.5), f"{spoiled:.2f}")


def measure_quality(harness: Harness) -> Iterator[Figure]:
    for name, source in SUBJECTS.items():
        yield from follow(harness, name, data(source))


def write_thinned(source: Path, path: Path) -> None:
    """An even sample of a binary PLY of floats."""
    header, body = source.read_bytes().split(b"end_header\n", 1)
    size = 4 * header.count(b"property float")
    count = len(body) // size
    starts = (index * count // GAUSSIANS * size for index in range(GAUSSIANS))
    header = header.replace(b"vertex %d" % count, b"vertex %d" % GAUSSIANS)
    path.write_bytes(header + b"end_header\n" + b"".join(body[start : start + size] for start in starts))


def thinned(harness: Harness, playbot: Path) -> Path:
    return harness.generated("playbot-thinned.ply", partial(write_thinned, playbot))


def bind(harness: Harness, playbot: Path) -> Json:
    """Saves the binding of the thinned playbot to the surface of the whole."""
    proxy = harness.generated(
        "playbot-proxy.ply", lambda path: harness.terrazzo("mesh", playbot, "--faces", str(FACES), "-o", path)
    )
    options = ("--proxy", str(proxy), "--save-binding", str(harness.path(BINDING)), "--threads", str(THREADS))
    return harness.terrazzo("deform", thinned(harness, playbot), *options)


def swaying(harness: Harness, playbot: Path) -> Path:
    """A scene that bends and twists what `bind` has bound."""
    modifiers = [{"type": kind, "angle": SWAY} for kind in ("bend", "twist")]
    deform = {"binding": str(harness.path(BINDING)), "modifiers": modifiers}
    return harness.scene("swaying", [{"file": str(thinned(harness, playbot)), "deform": deform}])


def measure_cost(harness: Harness) -> Iterator[Figure]:
    playbot, cameras = capture(harness, "playbot")
    (reports,) = harness.interleave(partial(bind, harness, playbot))
    seconds = median(report["binding_seconds"] for report in reports)
    sizes = "{count} Gaussians, {proxy_faces} faces".format(**reports[0])
    yield Figure("playbot: time to bind", seconds, " s", Target("at most", 10), sizes)

    moved, rested = harness.times(*(harness.bench(scene(harness, playbot), cameras) for scene in (swaying, thinned)))
    yield time_ratio("the same: bent and twisted frame / still frame", moved, rested, Target("at most", 1.5))


def measure_bodies(harness: Harness) -> Iterator[Figure]:
    body = harness.path("tetrahedron.obj")
    body.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n", encoding="utf-8")
    cameras = harness.json_file("bodies.cameras.json", sphere([0, 0, 0], [4, 1, 1], 1, 64))
    soft = {"physics": {"type": "soft", "resolution": 2, "duration": 0.1}}

    def drawing(count: int) -> partial[Json]:
        objects: list[Json] = []
        for index in range(count):
            objects.append({"file": str(body), "translation": [2 * index, 0, 0], "deform": soft})
            objects.append({"file": str(body), "translation": [2 * index, -1.01, 0]})
        scene = harness.scene(f"bodies-{count}", objects)
        output = harness.path("bodies.png")
        return partial(terrazzo, harness, "render", scene, "--time", "0.1", "--cameras", cameras, "-o", output)

    many, few = harness.times(drawing(1000), drawing(100))
    yield time_ratio("1,000 soft bodies / 100", many, few, Target("at most", 12))
