"""`terrazzo mesh`: how near its surfaces lie to a known mesh and to held-out depth maps, and how they look."""

from collections.abc import Iterator
from pathlib import Path

from figures import Figure, Target
from harness import THREADS, Harness, Json, run_json
from inputs import data
from orbit import sphere

HOLDOUT = "8"
BUNNY_VIEWS = 64
BUNNY_SIDE = 400
BUNNY_STEPS = "3000"
DEPTH_TARGETS = {"kitchen": 20, "living-room": 10}  # millimetres
PROXIES = ("splats/plant.splat", "splats/dog/dog.ply")
PROXY_FACES = "4000"
TEXTURED = {"playbot": "splats/playbot/0_0/meta.json", "plant": "splats/plant.splat"}
TEXTURED_FACES = "5000"
TEXTURE_SIDE = "2048"


def make(
    harness: Harness, source: Path, name: str, *options: str | Path, suffix: str = "ply"
) -> tuple[Path, str, Json]:
    """The mesh, a few words on how it was made, and the command's report."""
    mesh = harness.path(f"{name}.surface.{suffix}")
    report = harness.terrazzo("mesh", source, "-o", mesh, "--threads", str(THREADS), *options)
    words = "{faces} faces in {seconds:.1f} s".format(**report)
    return mesh, f"{words}, {report['peak_resident_bytes'] / 1e6:.0f} MB", report


def bunny_views(harness: Harness) -> Path:
    """A dataset with colour and depth. Its lights stand still, as training needs."""
    bunny = data("meshes/bunny.ply")

    def write(folder: Path) -> None:
        bounds = harness.terrazzo("info", bunny)["bounds"]
        transforms = sphere(bounds["min"], bounds["max"], BUNNY_VIEWS, BUNNY_SIDE)
        for frame in transforms["frames"]:
            frame["depth_file_path"] = frame["file_path"].replace(".png", ".depth.exr")
        lights = [
            {"type": "directional", "direction": [-1, -1, -1], "color": [0.9, 0.6, 0.3]},
            {"type": "directional", "direction": [1, -0.5, 1], "color": [0.3, 0.5, 0.9]},
            {"type": "directional", "direction": [0, 1, 0], "color": [0.3, 0.6, 0.3]},
            {"type": "ambient", "color": [0.1, 0.1, 0.1]},
        ]
        scene = harness.json_file(
            "bunny.scene.json", {"version": 1, "lights": lights, "objects": [{"file": str(bunny)}]}
        )
        cameras = harness.json_file("bunny.cameras.json", transforms)
        harness.terrazzo("render", scene, "--cameras", cameras, "--layers", "color,depth", "--alpha", "-o", folder)
        cameras.rename(folder / "transforms.json")

    return harness.generated("bunny-views", write)


def bunny_distances(harness: Harness, name: str, source: Path, *options: str | Path) -> Iterator[Figure]:
    mesh, how, _ = make(harness, source, "bunny", *options)
    errors = run_json(harness.tool("benchmark_surface_error"), "mesh", mesh, data("meshes/bunny.ply"))
    target = Target("at most", 0.5)
    yield Figure(f"bunny, {name}: surface to truth / diagonal", 100 * errors["to_truth"], "%", target, how)
    yield Figure("the same: truth to surface", 100 * errors["from_truth"], "%", target, "")


def texture_gain(harness: Harness, name: str, model: Path) -> Iterator[Figure]:
    """The texture is baked from automatic cameras, and judged from those of an orbit."""
    cameras = data(f"cameras/{name}.json")
    splats = harness.render(f"{name}-splats", model, cameras)
    least = 0.0
    for coloring, options in (("vertex colours", ()), ("a texture", ("--texture", TEXTURE_SIDE))):
        mesh, how, _ = make(harness, model, name, "--faces", TEXTURED_FACES, "--fill-holes", *options, suffix="glb")
        pictures = harness.render(f"{name}-mesh", mesh, cameras)
        figure = harness.agreement(f"{name}, {coloring}: PSNR to its splats", splats, pictures, least)
        yield Figure(figure.name, figure.value, " dB", figure.target if options else None, how)
        least = round(figure.value, 1)


def measure(harness: Harness) -> Iterator[Figure]:
    views = bunny_views(harness)
    steps = ("--iterations", BUNNY_STEPS, "--threads", str(THREADS))
    run = harness.generated("bunny-run", lambda path: harness.terrazzo("train", views, "-o", path, *steps))
    yield from bunny_distances(harness, "depth maps", views)
    yield from bunny_distances(harness, "the mesh itself", data("meshes/bunny.ply"))
    yield from bunny_distances(harness, "trained Gaussians", run)

    for name, millimetres in DEPTH_TARGETS.items():
        dataset = data(f"photos/{name}")
        mesh, how, _ = make(harness, dataset, name, "--holdout", HOLDOUT)
        errors = run_json(harness.tool("benchmark_surface_error"), "depth", mesh, dataset)
        target = Target("at most", millimetres)
        yield Figure(f"{name}: median error of held-out depth", 1000 * errors["median"], " mm", target, how)
        yield Figure("the same: readings covered", 100 * errors["coverage"], "%", None, f"{errors['views']} views")

    for model in PROXIES:
        _, how, report = make(harness, data(model), "proxy", "--faces", PROXY_FACES)
        yield Figure(f"{Path(model).name}: time to a proxy", report["seconds"], " s", None, how)

    for name, model in TEXTURED.items():
        yield from texture_gain(harness, name, data(model))
