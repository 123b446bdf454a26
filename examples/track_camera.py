"""Finds where a photograph was taken, by gradient descent on the pose of a camera that starts some degrees off.

    pip install '.[torch]' pillow
    terrazzo train lego -o run --downscale 5 --iterations 600 --budget 15000
    python examples/track_camera.py run/model.ply lego/transforms_test.json lego/test/r_0.png

The file of cameras gives the intrinsics, and the true pose that the errors are measured from.
"""

import argparse
import math
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from torch.nn.functional import normalize, pad

import terrazzo as tz
from terrazzo.torch import render_gaussians

ARRAYS = ("positions", "log_scales", "rotations", "opacity_logits", "sh")
HEIGHT = 160


def turn(vector: torch.Tensor, pivot: torch.Tensor) -> torch.Tensor:
    """The 4x4 matrix that rotates about `pivot`, by a vector along the axis whose length is the angle."""
    crossing = torch.linalg.cross(torch.eye(3), vector.expand(3, 3))
    twist = torch.cat([torch.cat([crossing, -crossing @ pivot[:, None]], 1), torch.zeros(1, 4)])
    return torch.matrix_exp(twist)


def shift(vector: torch.Tensor) -> torch.Tensor:
    return torch.eye(4) + pad(vector[:, None], (3, 0, 0, 1))


def blurred_loss(picture: torch.Tensor, photograph: torch.Tensor, deviation: float) -> torch.Tensor:
    """The squared error after a Gaussian blur. A wide one pulls from far away, and a narrow one settles the pose."""
    difference = (picture - photograph).permute(2, 0, 1)
    for _ in range(2):
        places = torch.arange(difference.shape[-1]) / deviation
        difference = (difference @ (-(places - places[:, None]).square() / 2).softmax(0)).transpose(1, 2)
    return difference.square().mean()


def errors(pose: torch.Tensor, truth: torch.Tensor) -> str:
    chord = float((pose[:3, :3] - truth[:3, :3]).norm()) / math.sqrt(2)
    return f"{math.degrees(2 * math.asin(chord / 2)):.3f} degrees and {(pose - truth)[:3, 3].norm():.4f} units off"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path, help="Gaussians")
    parser.add_argument("cameras", type=Path, help="a transforms.json, a cameras.json or a COLMAP model")
    parser.add_argument("photograph", type=Path)
    parser.add_argument("--view", type=int, default=0, help="the photograph's place among the cameras")
    parser.add_argument("--degrees", type=float, default=5, help="how far the camera starts from the truth")
    parser.add_argument("--steps", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--backend", default="auto")
    arguments = parser.parse_args()

    model = tz.Gaussians.load(arguments.model)
    splats = [torch.tensor(getattr(model, name)) for name in ARRAYS]
    camera = tz.load_cameras(arguments.cameras)[arguments.view]
    camera = camera.resized(round(camera.width * HEIGHT / camera.height), HEIGHT)
    with Image.open(arguments.photograph) as image:
        small = image.convert("RGBA").convert("RGBa").resize((camera.width, camera.height), Image.Resampling.BOX)
    photograph = torch.tensor(np.array(small)) / 255  # over black, like the picture

    # The camera is turned by the angle, and moved by as much as the subject sees under that angle.
    torch.manual_seed(arguments.seed)
    truth = torch.tensor(camera.pose, dtype=torch.float32)
    distance = (splats[0].median(0).values - truth[:3, 3]).norm()
    axis, away = normalize(torch.randn(2, 3)) * math.radians(arguments.degrees)
    start = truth @ shift(away * distance) @ turn(axis, torch.zeros(3))

    # Turning about the subject barely moves it in the picture, so the two parts of the step do not undo each other.
    subject = torch.tensor([0, 0, distance])
    step = torch.zeros(2, 3, requires_grad=True)
    optimizer = torch.optim.Adam([step], 0.01, betas=(0.8, 0.9))
    schedule = torch.optim.lr_scheduler.ExponentialLR(optimizer, 0.01 ** (1 / arguments.steps))
    for index in range(arguments.steps + 1):
        pose = start @ shift(step[0] * distance) @ turn(step[1], subject)
        picture = render_gaussians(camera, *splats, pose=pose, backend=arguments.backend).color
        loss = blurred_loss(picture, photograph, 16 * 0.002 ** (index / arguments.steps))
        if index % 25 == 0 or index == arguments.steps:
            print(f"step {index}: loss {loss:.5f}, {errors(pose.detach(), truth)}", flush=True)
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        schedule.step()


if __name__ == "__main__":
    main()
