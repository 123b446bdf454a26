"""One camera's picture of splats, and its place in autograd's graph."""

import math
import warnings
import weakref
from collections import defaultdict, deque
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import torch
from torch.nn.functional import pad

from terrazzo._core import Camera, Scene, TensorFrame

# Idle frames keep their memory, and a GPU stays open with them.
_IDLE: defaultdict[tuple[str, int | None], deque[TensorFrame]] = defaultdict(lambda: deque(maxlen=8))


class Splats(NamedTuple):
    """As Tensor in train/tensor_frame.h describes them. `colors` is (N, K, 3) of SH, or (N, D) of plain channels."""

    positions: torch.Tensor
    scales: torch.Tensor
    rotations: torch.Tensor
    opacities: torch.Tensor
    colors: torch.Tensor


class _Block(NamedTuple):
    """Flat views of a frame's values, or of their gradients."""

    splats: Splats
    screen: torch.Tensor
    pictures: torch.Tensor
    depth: torch.Tensor


@dataclass(frozen=True)
class Settings:
    backend: str
    gpu: int | None
    scene: Scene | None
    antialiased: bool
    near: float = 0  # for a camera that names none
    filter_variance: float = 0.3
    max_alpha: float = 0.99
    depth: bool = True
    absgrad: bool = False


class Picture(NamedTuple):
    """Each is (height, width, channels), over black."""

    channels: torch.Tensor
    alpha: torch.Tensor
    depth: torch.Tensor  # the weighted mean, or with no channel if it was not asked for


def _in_passes(colors: torch.Tensor, spare: int) -> torch.Tensor:
    """Cuts plain channels into the threes that are blended together, and appends `spare` passes of zeros."""
    passes = max(1, math.ceil(colors.shape[1] / 3)) + spare
    return pad(colors, (0, 3 * passes - colors.shape[1])).view(len(colors), passes, 3).transpose(0, 1)


def _usual_size(values: torch.Tensor) -> torch.Tensor:
    """Returns a power of two, so that dividing by it rounds nothing."""
    mean = values.detach().abs().mean(dtype=torch.float32)
    return torch.where(mean.isfinite() & (mean > 1e-30), mean.log2().floor().exp2(), torch.ones_like(mean))


def _camera_terms(view: torch.Tensor, intrinsics: torch.Tensor) -> torch.Tensor:
    """Returns the (5, 3) values whose gradients TensorFrame.backward gives, as functions of the camera."""
    # To change the pose or the intrinsics is to map the splats in the camera's frame.
    moved = view[:3] @ _affine(view.detach()).inverse()
    focal, principal = intrinsics.diagonal()[:2, None], intrinsics[:2, 2:]
    sideways = (focal * moved[:2] + (principal - principal.detach()) * moved[2]) / focal.detach()
    eye = view.detach()[:3, :3] @ view.inverse()[:3, 3]
    return torch.cat([torch.cat([sideways, moved[2:]]).T, eye[None]])


def _affine(view: torch.Tensor) -> torch.Tensor:
    return torch.cat([view[:3], view.new_tensor([[0, 0, 0, 1]])])


class Drawing:
    """Draws at once. `view` is from the world to the camera; it and `intrinsics` replace those of `camera`."""

    def __init__(
        self, splats: Splats, camera: Camera, view: torch.Tensor, intrinsics: torch.Tensor, settings: Settings
    ) -> None:
        view, intrinsics = view.to("cpu", torch.float64), intrinsics.to("cpu", torch.float64)
        exact_view = _affine(view.detach())
        if settings.scene is not None:
            camera = camera.moved(exact_view.inverse().numpy())
        has_sh = splats.colors.dim() == 3
        self._channels = 3 if has_sh else splats.colors.shape[1]
        # A scene adds its colours to every pass. A pass of zeros has them alone, to take them out of the later ones.
        self._has_spare_pass = settings.scene is not None and self._channels > 3
        self._color_unit = None if has_sh or settings.scene is not None else _usual_size(splats.colors)
        if not has_sh:
            colors = splats.colors if self._color_unit is None else splats.colors / self._color_unit
            splats = splats._replace(colors=_in_passes(colors, self._has_spare_pass))
        passes = 1 if has_sh else len(splats.colors)
        learns_camera = view.requires_grad or intrinsics.requires_grad
        self._inputs = (_camera_terms(view, intrinsics) if learns_camera else None, *splats)

        idle = _IDLE[settings.backend, settings.gpu]
        try:
            frame = idle.pop()
        except IndexError:
            frame = TensorFrame(settings.backend, settings.gpu)
        places = frame.prepare(
            camera,
            intrinsics.detach().numpy(),
            exact_view.numpy(),
            settings.scene,
            count=len(splats.positions),
            triangles=splats.positions.dim() == 3,
            sh_degree=math.isqrt(splats.colors.shape[1]) - 1 if has_sh else None,
            passes=passes,
            antialiased=settings.antialiased,
            filter_variance=settings.filter_variance,
            max_alpha=settings.max_alpha,
            near=settings.near,
            depth=settings.depth,
            absgrad=settings.absgrad,
            cuda=splats.positions.is_cuda,
        )
        if splats.positions.is_cuda and frame.why_on_host and settings.backend != "cpu":
            warnings.warn(f"terrazzo.torch copies CUDA tensors through the host: {frame.why_on_host}", stacklevel=1)
        kept = _KeptFrame(frame, places, (passes, camera.height, camera.width))
        for block, value in zip(kept.values.splats, splats, strict=True):
            block.view(value.shape).copy_(value.detach())
        kept.draw()
        weakref.finalize(kept, idle.append, frame)

        device, dtype = splats.positions.device, splats.positions.dtype
        self._layers = tuple(layer.to(device, dtype, copy=True) for layer in (kept.values.pictures, kept.values.depth))
        self.screen = kept.values.screen.to(device, copy=True)
        """For each Gaussian, a factor of its conic and log2 of its peak, or zeros; see cpu::ProjectedSplat."""
        learns = torch.is_grad_enabled() and any(value is not None and value.requires_grad for value in self._inputs)
        self._kept = kept if learns else None

    def picture(self, rows: torch.Tensor | None = None, probe: torch.Tensor | None = None) -> Picture:
        """`probe` gets the gradients of those rows' centres on the screen, and then their absolute gradients."""
        pictures, depth = self._layers
        if self._kept is not None:
            pictures, depth = _Attach.apply(self._kept, self._layers, rows, probe, *self._inputs)
        passes = list(pictures[..., :3])
        if self._has_spare_pass:
            passes = [passes[0], *(later - passes[-1] for later in passes[1:-1])]
        channels = torch.cat(passes, -1)[..., : self._channels]
        return Picture(
            channels if self._color_unit is None else channels * self._color_unit, pictures[0, ..., 3:], depth
        )


class _KeptFrame:
    """A frame that is in use for as long as this lives."""

    def __init__(self, frame: TensorFrame, places: list[tuple[int, int]], size: tuple[int, int, int]) -> None:
        def cut(block: torch.Tensor) -> _Block:
            *splats, screen, pictures, depth = (block[start : start + length] for start, length in places)
            depth = depth.view(*size[1:], min(len(depth), 1))
            return _Block(Splats(*splats), screen.view(len(screen) // 4, 4), pictures.view(*size, 4), depth)

        self._frame = frame
        self.values, self.gradients = (cut(torch.from_dlpack(block)) for block in frame.blocks())

    def draw(self) -> None:
        self._frame.draw()

    def backward(self, by_pictures: torch.Tensor, by_depth: torch.Tensor) -> tuple[torch.Tensor, float]:
        """Fills `gradients`. Returns those of the camera, and the unit that all of them are in."""
        pictures, depth = self.gradients.pictures.copy_(by_pictures), self.gradients.depth.copy_(by_depth)
        terms = (pictures.abs() * self.values.pictures.abs().clamp(min=1)).mean((1, 2)).sum(-1).max()
        unit = max(float(terms + (depth * self.values.depth).abs().sum(-1).mean()), 1e-30)
        pictures /= unit
        depth /= unit
        return torch.from_numpy(self._frame.backward()), unit


class _Context(Protocol):
    kept: _KeptFrame
    rows: torch.Tensor | None
    forms: list[tuple[torch.Size, torch.device, torch.dtype] | None]


class _Attach(torch.autograd.Function):  # type: ignore[misc, unused-ignore]
    """Makes layers that are already drawn depend on the probe, the camera's terms and the splats."""

    @staticmethod
    def forward(
        ctx: _Context,
        kept: _KeptFrame,
        layers: tuple[torch.Tensor, ...],
        rows: torch.Tensor | None,
        *inputs: torch.Tensor | None,
    ) -> tuple[torch.Tensor, ...]:
        ctx.kept, ctx.rows = kept, rows
        ctx.forms = [None if x is None or not x.requires_grad else (x.shape, x.device, x.dtype) for x in inputs]
        return tuple(layer.detach() for layer in layers)

    @staticmethod
    def backward(ctx: _Context, by_pictures: torch.Tensor, by_depth: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        if torch.is_grad_enabled():
            raise NotImplementedError("terrazzo.torch has no second derivatives, so it cannot take create_graph=True")
        by_camera, unit = ctx.kept.backward(by_pictures, by_depth)
        screen = ctx.kept.gradients.screen
        found = (
            screen if ctx.rows is None else screen[ctx.rows.to(screen.device)],
            by_camera,
            *ctx.kept.gradients.splats,
        )
        pairs = zip(found, ctx.forms, strict=True)
        return None, None, None, *(form and (flat * unit).view(form[0]).to(*form[1:]) for flat, form in pairs)
