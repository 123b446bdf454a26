"""Conversions beside splat-transform on the CPU, and the time from a file to its first frame."""

import json
import subprocess
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

from figures import Figure, Target, time_ratio
from harness import ROOT, THREADS, BenchmarkError, Harness, Json, run
from inputs import capture, data
from orbit import orbit
from suites.scaling import pack_of_dogs

NPM_TOOLS = ROOT / "tests/npm/node_modules/.bin"
FORMATS = ("compressed.ply", "spz", "glb")
SOG_PATIENCE = 10  # times as long as Terrazzo takes
FASTER = Target("at least", 3)
SAME_PICTURE_DB = 80  # above it, pictures differ only where a float's rounding tips a byte


def timed(*command: str | Path, timeout: float | None = None) -> Json:
    """The whole process, from start to exit."""
    start = time.perf_counter()
    run(*command, timeout=timeout)
    return {"median_ms": 1000 * (time.perf_counter() - start)}


def splat_transform(source: Path, output: Path, timeout: float | None = None) -> Json:
    if not NPM_TOOLS.is_dir():
        raise BenchmarkError("splat-transform is not installed; run make npm-tools")
    program = NPM_TOOLS / "node", NPM_TOOLS / "splat-transform"
    return timed(*program, "--overwrite", "--gpu", "cpu", "--sog-version", "2", source, output, timeout=timeout)


def terrazzo(harness: Harness, *arguments: str | Path) -> Json:
    return timed(*harness.command(*arguments), "--threads", str(THREADS))


def remembered(harness: Harness, output: Path, convert: Callable[[], Json]) -> Json:
    """For a conversion that takes minutes: it runs once, and its file and time are reused."""
    record = harness.generated(f"{output.name}.json", lambda path: path.write_text(json.dumps(convert())))
    report: Json = json.loads(record.read_text())
    return report


def size_ratio(title: str, ours: int, theirs: int) -> Figure:
    return Figure(title, ours / theirs, "x", Target("at most", 1.05), f"{ours / 1e6:.3f} / {theirs / 1e6:.3f} MB")


def compare(harness: Harness, name: str, source: Path, cameras: Path, extension: str) -> Iterator[Figure]:
    title = f"{name} to .{extension}"
    ours, theirs = (harness.path(f"{name}-by-{program}.{extension}") for program in ("terrazzo", "splat-transform"))
    peer: Callable[[], Json] = partial(splat_transform, source, theirs)
    if extension == "sog":
        peer = partial(remembered, harness, theirs, peer)
    our_times, their_times = harness.times(partial(terrazzo, harness, "convert", source, "-o", ours), peer)
    yield time_ratio(f"{title}: splat-transform / Terrazzo", their_times, our_times, FASTER)

    original = harness.render(name, source, cameras)
    # A GLB holds the model in glTF's frame, which is a PLY's after half a turn about Z.
    back = {"rotation": [0, 0, 1, 0]} if extension == "glb" else {}
    scenes = (harness.scene(file.name, [{"file": str(file)} | back]) for file in (ours, theirs))
    our_psnr, their_psnr = (
        min(harness.agreement(title, original, harness.render(scene.stem, scene, cameras), 0).value, SAME_PICTURE_DB)
        for scene in scenes
    )
    detail = f"{our_psnr:.2f} - {their_psnr:.2f} dB"
    yield Figure(f"{title}: PSNR over splat-transform", our_psnr - their_psnr, " dB", Target("at least", 0), detail)

    yield size_ratio(f"{title}: bytes / splat-transform's", ours.stat().st_size, theirs.stat().st_size)


def measure(harness: Harness) -> Iterator[Figure]:
    model, cameras = capture(harness, "playbot")
    yield from compare(harness, "playbot", data("splats/playbot/0_0/meta.json"), cameras, "ply")
    for extension in FORMATS:
        yield from compare(harness, "playbot", model, cameras, extension)


def measure_sog(harness: Harness) -> Iterator[Figure]:
    """On playbot splat-transform is stopped, which bounds the ratio. On dog it is given the minutes that it needs."""
    model, cameras = capture(harness, "playbot")
    ours = harness.path("playbot-by-terrazzo.sog")
    (times,) = harness.times(partial(terrazzo, harness, "convert", model, "-o", ours))
    patience = SOG_PATIENCE * max(times) / 1000
    try:
        theirs = splat_transform(model, harness.path("playbot-by-splat-transform.sog"), patience)["median_ms"]
        title = "playbot to .sog: splat-transform / Terrazzo"
    except subprocess.TimeoutExpired:
        theirs, title = 1000 * patience, "playbot to .sog: splat-transform, stopped unfinished / Terrazzo"
    yield time_ratio(title, [theirs] * len(times), times, FASTER)
    pictures = harness.render("playbot", model, cameras), harness.render(ours.name, ours, cameras)
    yield harness.agreement("playbot to .sog: PSNR", *pictures, 50)
    published = sum(file.stat().st_size for file in data("splats/playbot/0_0").iterdir())
    yield size_ratio("playbot to .sog: bytes / the published SOG's", ours.stat().st_size, published)

    # playbot comes from a SOG, so its SH are clustered already. dog's are as training left them.
    cameras = harness.cameras("dog", json.loads(data("cameras/dog.json").read_text()))
    yield from compare(harness, "dog", data("splats/dog/dog.ply"), cameras, "sog")


def measure_first_frame(harness: Harness) -> Iterator[Figure]:
    model = pack_of_dogs(harness, every=3)
    transforms = orbit(distance=6.8, elevation_degrees=70)
    camera = harness.json_file("first-frame.cameras.json", transforms | {"frames": transforms["frames"][:1]})
    picture = harness.picture_folder("first-frame") / "0000.png"
    (times,) = harness.times(partial(terrazzo, harness, "render", model, "--cameras", camera, "-o", picture))
    detail = f"{harness.terrazzo('info', model)['splats']:,} splats; rounds {min(times):.0f} to {max(times):.0f} ms"
    yield Figure("1M splats, SH3: PLY to first frame", median(times) / 1000, " s", Target("at most", 1), detail)
