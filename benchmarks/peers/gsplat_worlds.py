"""gsplat_worlds.py WORLDS.npz: gsplat's time for the room of many_worlds.py from every camera, as 8-bit pixels.

It prints the best of several ways to call it.
"""

import json
import sys
import time
from importlib import import_module
from itertools import product
from statistics import median

import numpy as np
import torch

PASSES = 10


def main() -> None:
    rasterization = import_module("gsplat").rasterization
    with np.load(sys.argv[1]) as file:
        side = int(file["side"])
        values = {name: torch.from_numpy(file[name]).float().cuda() for name in file if name != "side"}
    rotations = values["rotations"].roll(1, dims=1)  # gsplat has w first
    splats = (
        values["positions"],
        rotations,
        values["log_scales"].exp(),
        values["opacity_logits"].sigmoid(),
        values["sh"],
    )
    views = torch.linalg.inv(values["poses"]).contiguous()
    degree = round(values["sh"].shape[1] ** 0.5) - 1

    def milliseconds(together: int, packed: bool) -> float:
        torch.cuda.synchronize()
        start = time.perf_counter()
        for some in views.split(together):
            lenses = values["intrinsics"].repeat(len(some), 1, 1)
            colors = rasterization(*splats, some, lenses, side, side, sh_degree=degree, packed=packed)[0]
            (colors.clamp(0, 1) * 255 + 0.5).byte()
        torch.cuda.synchronize()
        return 1000 * (time.perf_counter() - start)

    times = {}
    for together, packed in product((16, 64, len(views)), (False, True)):
        try:
            times[f"{together} cameras a call, packed={packed}"] = median(
                [milliseconds(together, packed) for _ in range(1 + PASSES)][1:]
            )
        except torch.cuda.OutOfMemoryError:
            torch.cuda.empty_cache()
    best = min(times, key=times.__getitem__)
    print(json.dumps({"median_ms": times[best], "way": best, "device": torch.cuda.get_device_name()}))


if __name__ == "__main__":
    main()
