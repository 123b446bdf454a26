"""Whether surfaces are solid and in their place, and whether a plain background does as well as alpha."""

import json
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from figures import Figure, Target
from harness import Harness, run_json
from inputs import data
from suites.training import train

SOLID_RUN = ("--iterations", "3000")
PLAIN_RUN = ("--iterations", "2000", "--downscale", "2")
# The median errors of the first release on the same run, in per cent.
FIRST_RELEASE = {"living-room": {"depth": 3.19, "median_depth": 1.65}, "kitchen": {"depth": 26.0, "median_depth": 12.7}}


def without_depth_maps(photos: Path, folder: Path) -> None:
    transforms = json.loads((photos / "transforms.json").read_text())
    for frame in transforms["frames"]:
        del frame["depth_file_path"]
    shutil.copytree(photos / "images", folder / "images", dirs_exist_ok=True)
    (folder / "transforms.json").write_text(json.dumps(transforms))


def measure(harness: Harness) -> Iterator[Figure]:
    for name in ("living-room", "kitchen", "castle"):
        photos = colors = data(f"photos/{name}")
        if name in FIRST_RELEASE:
            colors = harness.generated(f"{name}-colors", partial(without_depth_maps, photos))
        run, near = harness.path(f"{name}-solid"), harness.path(f"{name}-near.ply")
        trained = train(harness, colors, run, *SOLID_RUN)
        harness.terrazzo("convert", run, "--no-backdrop", "-o", near)
        found = run_json(*harness.python("solidity.py"), run, near, photos)
        detail = f"held-out PSNR {trained['psnr']:.2f} dB"
        yield Figure(
            f"{name}, no backdrop: pixels of alpha over 0.95", 100 * found["solid"], "%", Target("at least", 99), detail
        )
        yield Figure("the same: PSNR lost", found["loss"], " dB", Target("at most", 0.5), "")
        for layer, before in FIRST_RELEASE.get(name, {}).items():
            yield Figure(
                f"{name}: median error of {layer}",
                100 * found[layer],
                "%",
                Target("at most", before / 2),
                f"first release {before}%",
            )


def lego_on(color: str, folder: Path) -> None:
    from PIL import Image  # Few suites need Pillow.

    shutil.copytree(data("photos/lego"), folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    for path in folder.rglob("*"):
        if path.is_file() and path.suffix != ".json":
            with Image.open(path) as stored:
                picture = Image.alpha_composite(Image.new("RGBA", stored.size, color), stored.convert("RGBA"))
            picture.convert("RGB").save(path, compress_level=1)


def measure_plain_backgrounds(harness: Harness) -> Iterator[Figure]:
    run = harness.path("lego-plain")
    for method in ("gaussians", "triangles", "anchors"):
        usual = train(harness, "lego", run, "--method", method, *PLAIN_RUN)["psnr"]
        for color in ("black", "white"):
            photos = harness.generated(f"lego-on-{color}", partial(lego_on, color))
            psnr = train(harness, photos, run, "--method", method, *PLAIN_RUN)["psnr"]
            yield Figure(
                f"lego, {method}: on {color} less with alpha",
                psnr - usual,
                " dB",
                Target("at least", -1.5),
                f"{psnr:.2f} - {usual:.2f} dB",
            )
