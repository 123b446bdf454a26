"""The renderer as a differentiable function of PyTorch tensors."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

from numpy.typing import ArrayLike

from terrazzo._core import Camera, DifferentiableFrame, Gaussians, Model, TriangleSplats

try:
    import torch
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("terrazzo.torch needs PyTorch; run: pip install torch") from error

__all__ = ["Layers", "render_gaussians", "render_triangles"]


class Layers(NamedTuple):
    """The rendered layers, with the dtype and on the device of the positions."""

    color: torch.Tensor
    """(height, width, 4): sRGB-encoded colour over the background, not clamped, and alpha."""

    depth: torch.Tensor
    """(height, width): the weighted mean of camera z, or 0 where nothing is drawn."""


class _Context(Protocol):
    frame: DifferentiableFrame
    forms: list[tuple[torch.Size, torch.device, torch.dtype]]


def _array(tensor: torch.Tensor) -> ArrayLike:
    array: ArrayLike = tensor.detach().to("cpu", torch.float32).numpy()
    return array


class _Render(torch.autograd.Function):  # type: ignore[misc, unused-ignore]
    @staticmethod
    def forward(
        ctx: _Context, draw: Callable[..., DifferentiableFrame], *values: torch.Tensor
    ) -> tuple[torch.Tensor, ...]:
        ctx.frame = draw(*map(_array, values))
        ctx.forms = [(value.shape, value.device, value.dtype) for value in values]
        return tuple(torch.from_numpy(layer).to(values[0]) for layer in ctx.frame.layers())

    @staticmethod
    def backward(ctx: _Context, *by_layers: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        if torch.is_grad_enabled():
            raise NotImplementedError("terrazzo.torch has no second derivatives, so it cannot take create_graph=True")
        pairs = zip(ctx.frame.gradients(*map(_array, by_layers)), ctx.forms, strict=True)
        return None, *(torch.from_numpy(flat).reshape(shape).to(*place) for flat, (shape, *place) in pairs)


def _render(make: Callable[..., Model], camera: Camera, background: ArrayLike, **values: torch.Tensor) -> Layers:
    for name, value in values.items():
        if not isinstance(value, torch.Tensor) or not value.is_floating_point():
            found = value.dtype if isinstance(value, torch.Tensor) else type(value).__name__
            raise TypeError(f"{name} must be a tensor of floats, not {found}")
    return Layers(
        *_Render.apply(lambda *arrays: DifferentiableFrame(make(*arrays), camera, background), *values.values())
    )


def render_gaussians(
    camera: Camera,
    positions: torch.Tensor,
    log_scales: torch.Tensor,
    rotations: torch.Tensor,
    opacity_logits: torch.Tensor,
    sh: torch.Tensor,
    *,
    background: ArrayLike = (0, 0, 0),
    antialiased: bool = False,
) -> Layers:
    """Draws Gaussians from tensors shaped as in terrazzo.Gaussians. The camera is a pinhole without distortion."""
    return _render(
        partial(Gaussians, antialiased=antialiased),
        camera,
        background,
        positions=positions,
        log_scales=log_scales,
        rotations=rotations,
        opacity_logits=opacity_logits,
        sh=sh,
    )


def render_triangles(
    camera: Camera,
    positions: torch.Tensor,
    sigmas: torch.Tensor,
    opacity_logits: torch.Tensor,
    sh: torch.Tensor,
    *,
    background: ArrayLike = (0, 0, 0),
) -> Layers:
    """Draws triangle splats from tensors shaped as in terrazzo.TriangleSplats, like render_gaussians."""
    return _render(
        TriangleSplats, camera, background, positions=positions, sigmas=sigmas, opacity_logits=opacity_logits, sh=sh
    )
