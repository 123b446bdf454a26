"""solidity.py RUN NEAR DATASET: compares a run, and its model without the backdrop, with a dataset's held-out views."""

import json
import sys
from pathlib import Path
from statistics import fmean

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

import terrazzo as tz

HOLDOUT = 8


def below_the_sky(photo: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The castle's sky is all that is bright in blue from the top of each column down, with a margin of 3 pixels."""
    bright = photo[..., 2] > 0.8
    sky = bright & (np.cumsum(~bright, axis=0) < 40)
    return ~np.asarray(Image.fromarray(255 * sky.astype(np.uint8)).filter(ImageFilter.MaxFilter(7)), dtype=np.bool_)


def main(run: Path, near: Path, dataset: Path) -> None:
    whole, without = tz.Scene(run), tz.Scene(near)
    photographs = sorted((dataset / "images").iterdir())
    shares, losses = [], []
    errors: dict[str, list[NDArray[np.float64]]] = {"depth": [], "median_depth": []}
    for camera, path in list(zip(tz.load_cameras(dataset), photographs, strict=True))[::HOLDOUT]:
        photo = np.asarray(Image.open(path).convert("RGB")) / 255
        counted = below_the_sky(photo) if dataset.name == "castle" else np.ones(photo.shape[:2], bool)
        drawn = whole.render(camera, ["color", "depth", "median_depth"])
        bare = without.render(camera, ["color", "float_color"])
        shares.append((bare.float_color[..., 3][counted] > 0.95).mean())
        before, after = (np.square(frame.color[..., :3] / 255 - photo)[counted].mean() for frame in (drawn, bare))
        losses.append(10 * np.log10(after / before))
        if (depth_map := dataset / "depth" / f"{path.stem}.png").exists():
            millimetres = np.asarray(Image.open(depth_map))
            known = (millimetres > 0) & (millimetres < 65535)
            for layer, found in errors.items():
                found.append(np.abs(1000 * getattr(drawn, layer)[known] / millimetres[known] - 1))
    medians = {layer: float(np.median(np.concatenate(found))) for layer, found in errors.items() if found}
    print(json.dumps({"solid": fmean(shares), "loss": fmean(losses), **medians}))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
