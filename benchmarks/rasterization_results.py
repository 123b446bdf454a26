"""Compares the pictures and gradients of two functions `rasterization`, which may need different interpreters.

rasterization_results.py prepare MODEL CAMERAS INPUTS.npz
rasterization_results.py draw MODULE INPUTS.npz RESULTS.npz [GPU]
rasterization_results.py compare RESULTS.npz EXPECTED.npz
"""

import json
import sys
from importlib import import_module

import numpy as np
import torch

LEARNED = ("means", "quats", "scales", "opacities", "colors", "viewmats")
HEIGHT = 360


def prepare(model_file: str, camera_file: str, inputs: str) -> dict[str, float]:
    tz = import_module("terrazzo")
    model = tz.Gaussians.load(model_file)
    cameras = [each.resized(each.width * HEIGHT // each.height, HEIGHT) for each in tz.load_cameras(camera_file)[:2]]
    np.savez(
        inputs,
        means=model.positions,
        quats=np.roll(model.rotations, 1, axis=1),
        scales=np.exp(model.log_scales),
        opacities=torch.tensor(model.opacity_logits).sigmoid().numpy(),
        colors=model.sh,
        viewmats=np.linalg.inv([each.pose for each in cameras]),
        Ks=[each.intrinsics for each in cameras],
        weights=np.random.default_rng(0).uniform(-0.5, 1, (len(cameras), HEIGHT, cameras[0].width, 5)),
    )
    return {"splats": len(model)}


def draw(module: str, inputs: str, results: str, gpu: str | None = None) -> dict[str, float]:
    device = "cuda" if torch.cuda.is_available() else "cpu"
    with np.load(inputs) as file:
        values = {name: torch.tensor(file[name], dtype=torch.float32, device=device).contiguous() for name in file}
    weights = values.pop("weights")
    for name in LEARNED:
        values[name].requires_grad_()
    colors, alphas, meta = import_module(module).rasterization(
        **values,
        width=weights.shape[2],
        height=HEIGHT,
        sh_degree=round(values["colors"].shape[1] ** 0.5) - 1,
        render_mode="RGB+D",
        packed=False,
        absgrad=True,
        **({} if gpu is None else {"backend": "gpu", "gpu": int(gpu)}),
    )
    meta["means2d"].retain_grad()
    (torch.cat([colors, alphas], -1) * weights).mean().backward()
    found = {"picture": colors[..., :3], "depth": colors[..., 3], "alpha": alphas, "absgrad": meta["means2d"].absgrad}
    found |= {f"gradient of {name}": (meta | values)[name].grad for name in (*LEARNED, "means2d")}
    np.savez(results, **{name: value.detach().cpu().numpy() for name, value in found.items()})
    return {"cuda": device == "cuda"}


def compare(results: str, expected: str) -> dict[str, float]:
    """Returns the norm of each error over that of the expected value."""
    with np.load(results) as own, np.load(expected) as other:
        return {name: float(np.linalg.norm(own[name] - other[name]) / np.linalg.norm(other[name])) for name in own}


if __name__ == "__main__":
    action, *arguments = sys.argv[1:]
    print(json.dumps((prepare if action == "prepare" else draw if action == "draw" else compare)(*arguments)))
