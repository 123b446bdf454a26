"""Draws tensors that are shaped as Terrazzo's models, through its cameras."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy
import torch
from numpy.typing import ArrayLike

from terrazzo._core import Camera, Scene
from terrazzo.torch._checks import require_shape
from terrazzo.torch._drawing import Drawing, Settings, Splats


class Layers(NamedTuple):
    """The rendered layers, with the dtype and on the device of the positions. A list of cameras adds a first axis."""

    color: torch.Tensor
    """(height, width, 4): sRGB-encoded colour over the background, not clamped, and alpha. D channels give D + 1."""

    depth: torch.Tensor
    """(height, width): the weighted mean of camera z, or 0 where nothing is drawn."""


def _check(count: int, sh: torch.Tensor, **values: tuple[torch.Tensor, tuple[int, ...]]) -> None:
    """Each of `values` comes with the shape of one splat's part."""
    require_shape("sh", sh, *((count, k, 3) for k in (1, 4, 9, 16)), (count, "D"))
    for name, (value, shape) in {**values, "sh": (sh, sh.shape[1:])}.items():
        # The sum is quick, but infinities of both signs also spoil it.
        if require_shape(name, value, (count, *shape)).detach().sum().isnan() and value.isnan().any():
            raise ValueError(f"{name} has a value that is not a number")


def _probes(values: torch.Tensor) -> torch.Tensor:
    return values.detach()[:: len(values) // 1024 + 1]


def _near_plane(sizes: torch.Tensor) -> float:
    """As for any model, it is a thousandth of the median splat's size."""
    sizes = sizes[sizes.isfinite() & (sizes > 0)]
    return 1e-3 * float(sizes.float().median()) if len(sizes) else 0


def _matrices(name: str, given: torch.Tensor | None, cameras: Sequence[Camera], side: int) -> torch.Tensor:
    if given is None:
        return torch.from_numpy(numpy.stack([getattr(camera, name) for camera in cameras]))
    require_shape(name, given, (side, side), (len(cameras), side, side))
    return given.to("cpu", torch.float64).expand(len(cameras), side, side)


def _render(
    splats: Splats,
    camera: Camera | Sequence[Camera],
    pose: torch.Tensor | None,
    intrinsics: torch.Tensor | None,
    background: ArrayLike | torch.Tensor | None,
    settings: Settings,
) -> Layers:
    cameras = [camera] if isinstance(camera, Camera) else list(camera)
    if not all(isinstance(each, Camera) for each in cameras):
        raise TypeError("camera must be a terrazzo.Camera, or a list of them")
    sizes = {(each.height, each.width) for each in cameras}
    if len(sizes) != 1:
        raise ValueError("camera must be one or more cameras of the same size")
    views = _matrices("pose", pose, cameras, 4).inverse()
    lenses = _matrices("intrinsics", intrinsics, cameras, 3)
    pictures = [Drawing(splats, *each, settings).picture() for each in zip(cameras, views, lenses, strict=True)]
    channels, alpha, depth = map(torch.stack, zip(*pictures, strict=True))
    if background is not None:
        behind = background if isinstance(background, torch.Tensor) else torch.tensor(numpy.array(background, float))
        if behind.isnan().any():
            raise ValueError("background must not have a NaN")
        count, width = len(cameras), channels.shape[-1]
        require_shape("background", behind.to(alpha), (width,), (count, width), channels.shape[1:], channels.shape)
        channels = channels + (1 - alpha) * (behind[:, None, None] if behind.dim() == 2 else behind).to(alpha)
    color, depth = torch.cat([channels, alpha], -1), depth[..., 0]
    return Layers(color[0], depth[0]) if isinstance(camera, Camera) else Layers(color, depth)


def render_gaussians(
    camera: Camera | Sequence[Camera],
    positions: torch.Tensor,
    log_scales: torch.Tensor,
    rotations: torch.Tensor,
    opacity_logits: torch.Tensor,
    sh: torch.Tensor,
    *,
    background: ArrayLike | torch.Tensor | None = None,
    antialiased: bool = False,
    pose: torch.Tensor | None = None,
    intrinsics: torch.Tensor | None = None,
    scene: Scene | None = None,
    backend: str = "cpu",
    gpu: int | None = None,
) -> Layers:
    """Draws Gaussians from tensors shaped as in terrazzo.Gaussians. A camera is a pinhole without distortion.

    `sh` may instead be (N, D), of channels that are blended as they are. `pose` and `intrinsics` replace the cameras'
    own, and get gradients. So does `background`, which is a colour or a picture, for all cameras or for each. The
    splats are drawn among the objects of `scene`, which get no gradients.
    """
    _check(
        len(require_shape("positions", positions, ("N", 3))),
        sh,
        positions=(positions, (3,)),
        log_scales=(log_scales, (3,)),
        rotations=(rotations, (4,)),
        opacity_logits=(opacity_logits, ()),
    )
    if (rotations == 0).all(-1).any():
        raise ValueError("rotations must not be zero")
    scales = log_scales.float().exp()
    splats = Splats(positions, scales, rotations.roll(1, -1), opacity_logits.float().sigmoid(), sh)
    settings = Settings(backend, gpu, scene, antialiased, near=_near_plane(_probes(scales).amax(-1)))
    return _render(splats, camera, pose, intrinsics, background, settings)


def render_triangles(
    camera: Camera | Sequence[Camera],
    positions: torch.Tensor,
    sigmas: torch.Tensor,
    opacity_logits: torch.Tensor,
    sh: torch.Tensor,
    *,
    background: ArrayLike | torch.Tensor | None = None,
    pose: torch.Tensor | None = None,
    intrinsics: torch.Tensor | None = None,
    scene: Scene | None = None,
    backend: str = "cpu",
    gpu: int | None = None,
) -> Layers:
    """Draws triangle splats from tensors shaped as in terrazzo.TriangleSplats, like render_gaussians."""
    _check(
        len(require_shape("positions", positions, ("N", 3, 3))),
        sh,
        positions=(positions, (3, 3)),
        sigmas=(sigmas, ()),
        opacity_logits=(opacity_logits, ()),
    )
    if (sigmas <= 0).any():
        raise ValueError("sigmas must be above 0")
    splats = Splats(positions, sigmas, positions.new_empty(0), opacity_logits.float().sigmoid(), sh)
    corners = _probes(positions)
    near = _near_plane((corners[:, 0] - corners.mean(1)).norm(dim=-1))
    return _render(splats, camera, pose, intrinsics, background, Settings(backend, gpu, scene, False, near))
