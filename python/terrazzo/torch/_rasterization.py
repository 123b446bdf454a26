"""The renderer behind the interface of gsplat 1.5's function `rasterization`."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy
import torch
from torch.nn.functional import pad

from terrazzo._core import Camera, Scene
from terrazzo.torch._checks import require_choice, require_shape
from terrazzo.torch._drawing import Drawing, Picture, Settings, Splats

_MAX_ALPHA = 0.999  # gsplat's cap; Terrazzo's own is 0.99


class _Footprints(NamedTuple):
    radii: torch.Tensor
    conics: torch.Tensor
    opacities: torch.Tensor


class _View(NamedTuple):
    """One picture, with the Gaussians that are on its screen."""

    drawing: Drawing
    rows: torch.Tensor
    means2d: torch.Tensor
    depths: torch.Tensor


def _footprints(screen: torch.Tensor) -> _Footprints:
    """At (dx, dy) from a centre, log2(alpha) is peak - (a dx + b dy)^2 - (c dy)^2."""
    a, b, c, peak = screen.unbind(-1)
    reach = (peak + math.log2(255)).clamp(min=0).sqrt() / c
    radii = torch.stack([reach * torch.hypot(b, c) / a, reach], -1).ceil().clamp(1, 2**30).int()
    return _Footprints(radii, 2 * math.log(2) * torch.stack([a * a, a * b, b * b + c * c], -1), peak.exp2())


def _draw(
    splats: Splats,
    camera: Camera,
    viewmat: torch.Tensor,
    intrinsics: torch.Tensor,
    settings: Settings,
    far_plane: float,
    radius_clip: float,
) -> _View:
    def in_camera(positions: torch.Tensor) -> torch.Tensor:
        wide = positions.to(torch.promote_types(positions.dtype, torch.float32))
        return wide @ viewmat[:3, :3].T.to(wide) + viewmat[:3, 3].to(wide)

    # Only the centres that are drawn get a gradient, so a NaN among the others does not reach the camera's.
    with torch.no_grad():
        kept = in_camera(splats.positions)[:, 2] <= far_plane

    def draw() -> Drawing:
        return Drawing(splats._replace(opacities=splats.opacities * kept), camera, viewmat, intrinsics, settings)

    if radius_clip > 0:
        with torch.no_grad():
            kept = kept & (_footprints(draw().screen).radii > radius_clip).any(-1)
    drawing = draw()
    rows = drawing.screen[:, 2].nonzero()[:, 0]
    seen = in_camera(splats.positions[rows])
    lens = intrinsics.to(seen)
    return _View(drawing, rows, seen[:, :2] / seen[:, 2:] * lens.diagonal()[:2] + lens[:2, 2], seen[:, 2])


def _describe(
    views: Sequence[_View], shape: tuple[int, ...], packed: bool, absgrad: bool
) -> tuple[dict[str, Any], Sequence[torch.Tensor]]:
    """Returns the tensors of `meta`, and a probe for each view. `shape` is (..., C, N)."""
    rows = torch.cat([view.rows for view in views])
    images = torch.cat([torch.full_like(view.rows, index) for index, view in enumerate(views)])

    def arranged(values: torch.Tensor) -> torch.Tensor:
        if packed:
            return values.clone()
        spread = values.new_zeros(len(views), shape[-1], *values.shape[1:]).index_put((images, rows), values)
        return spread.view(*shape, *values.shape[1:])

    means = torch.cat([view.means2d for view in views])
    means2d = arranged(means)
    # The frames give the splats their whole gradients. So what passes through `means2d` is taken away again here.
    probes = pad((means2d if packed else means2d.flatten(0, -3)[images, rows]) - means, (0, 2))
    if absgrad and probes.requires_grad:
        probes.register_hook(lambda gradient: setattr(means2d, "absgrad", arranged(gradient[:, 2:])))
    footprints = _footprints(torch.cat([view.drawing.screen[view.rows] for view in views]))
    meta = {
        "batch_ids": images.div(shape[-2], rounding_mode="floor") if packed else None,
        "camera_ids": images % shape[-2] if packed else None,
        "gaussian_ids": rows.clone() if packed else None,
        "means2d": means2d,
        "depths": arranged(torch.cat([view.depths for view in views])),
        **{name: arranged(values) for name, values in footprints._asdict().items()},
    }
    return meta, probes.split([len(view.rows) for view in views])


def _colors_of(colors: torch.Tensor, sh_degree: int | None, shape: tuple[int, ...]) -> torch.Tensor:
    """Returns them by batch, camera and Gaussian. An axis of cameras that they share has the length 1."""
    *batch, cameras, count = shape
    each = ("D",) if sh_degree is None else ("K", 3)
    require_shape("colors", colors, (*batch, count, *each), (*batch, cameras, count, *each))
    if sh_degree is not None:
        if sh_degree == 4:
            raise NotImplementedError("terrazzo.torch.rasterization does not support sh_degree=4; it draws up to 3")
        if sh_degree not in range(4) or (sh_degree + 1) ** 2 > colors.shape[-2]:
            raise ValueError(f"colors with {colors.shape[-2]} coefficients cannot take sh_degree={sh_degree}")
        colors = colors[..., : (sh_degree + 1) ** 2, :]
    is_shared = colors.dim() == len(batch) + 1 + len(each)
    return colors.reshape(math.prod(batch), 1 if is_shared else cameras, count, *colors.shape[-len(each) :])


def rasterization(
    means: torch.Tensor,
    quats: torch.Tensor,
    scales: torch.Tensor,
    opacities: torch.Tensor,
    colors: torch.Tensor,
    viewmats: torch.Tensor,
    Ks: torch.Tensor,
    width: int,
    height: int,
    near_plane: float = 0.01,
    far_plane: float = 1e10,
    radius_clip: float = 0.0,
    eps2d: float = 0.3,
    sh_degree: int | None = None,
    packed: bool = True,
    tile_size: int = 16,
    backgrounds: torch.Tensor | None = None,
    render_mode: str = "RGB",
    sparse_grad: bool = False,
    absgrad: bool = False,
    rasterize_mode: str = "classic",
    channel_chunk: int = 32,
    distributed: bool = False,
    camera_model: str = "pinhole",
    segmented: bool = False,
    covars: torch.Tensor | None = None,
    with_ut: bool = False,
    with_eval3d: bool = False,
    radial_coeffs: torch.Tensor | None = None,
    tangential_coeffs: torch.Tensor | None = None,
    thin_prism_coeffs: torch.Tensor | None = None,
    ftheta_coeffs: object = None,
    rolling_shutter: object = None,
    viewmats_rs: torch.Tensor | None = None,
    *,
    scene: Scene | None = None,
    backend: str = "auto",
    gpu: int | None = None,
) -> tuple[torch.Tensor, torch.Tensor, dict[str, Any]]:
    """Draws N Gaussians through C cameras, with the arguments and the results of gsplat's function of this name.

    Returns the colours (..., C, height, width, X), the alphas (..., C, height, width, 1), and `meta`. `tile_size`,
    `channel_chunk` and `segmented` only tune gsplat's kernels, and are ignored. An option that would change the result
    and is not supported raises NotImplementedError. The last three arguments are as in render_gaussians.
    """
    for name, is_asked in {
        "sparse_grad": sparse_grad and packed,
        "distributed": distributed,
        f"camera_model={camera_model!r}": camera_model != "pinhole",
        "covars": covars is not None,
        "with_ut": with_ut,
        "with_eval3d": with_eval3d,
        "radial_coeffs": radial_coeffs is not None,
        "tangential_coeffs": tangential_coeffs is not None,
        "thin_prism_coeffs": thin_prism_coeffs is not None,
        "ftheta_coeffs": ftheta_coeffs is not None,
        "rolling_shutter": rolling_shutter is not None and getattr(rolling_shutter, "name", None) != "GLOBAL",
        "viewmats_rs": viewmats_rs is not None,
    }.items():
        if is_asked:
            raise NotImplementedError(f"terrazzo.torch.rasterization does not support {name}")
    require_choice("render_mode", render_mode, "RGB", "D", "ED", "RGB+D", "RGB+ED")
    require_choice("rasterize_mode", rasterize_mode, "classic", "antialiased")
    if not 0 <= eps2d < math.inf:
        raise ValueError(f"eps2d must be 0 or more, not {eps2d}")
    batch = tuple(getattr(means, "shape", ())[:-2])
    count = require_shape("means", means, (*batch, "N", 3)).shape[-2]
    require_shape("quats", quats, (*batch, count, 4))
    require_shape("scales", scales, (*batch, count, 3))
    require_shape("opacities", opacities, (*batch, count))
    cameras = require_shape("viewmats", viewmats, (*batch, "C", 4, 4)).shape[-3]
    require_shape("Ks", Ks, (*batch, cameras, 3, 3))
    models, shape = math.prod(batch), (*batch, cameras, count)
    if models * cameras == 0:
        raise ValueError("viewmats must have at least one camera")
    colors = _colors_of(colors, sh_degree, shape)
    if "RGB" not in render_mode:
        colors, backgrounds = means.new_zeros(models, 1, count, 0), None
    if backgrounds is not None:
        require_shape("backgrounds", backgrounds, (*batch, cameras, colors.shape[-1]), (colors.shape[-1],))

    settings = Settings(
        backend,
        gpu,
        scene,
        antialiased=rasterize_mode == "antialiased",
        filter_variance=eps2d,
        max_alpha=_MAX_ALPHA,
        depth="D" in render_mode,
        absgrad=absgrad,
    )
    camera = Camera(int(width), int(height), numpy.eye(3), near=max(near_plane, 1e-20))
    views = []
    for model, looks in zip(numpy.ndindex(*batch), colors, strict=True):
        for index, (viewmat, lens) in enumerate(zip(viewmats[model], Ks[model], strict=True)):
            splats = Splats(means[model], scales[model], quats[model], opacities[model], looks[index % len(looks)])
            views.append(_draw(splats, camera, viewmat, lens, settings, far_plane, radius_clip))
    meta, probes = _describe(views, shape, packed, absgrad)
    meta |= {"width": width, "height": height, "tile_size": tile_size, "n_batches": models, "n_cameras": cameras}

    pictures = [view.drawing.picture(view.rows, probe) for view, probe in zip(views, probes, strict=True)]
    layers = (torch.stack(layer).view(*shape[:-1], *layer[0].shape) for layer in zip(*pictures, strict=True))
    channels, alphas, depths = Picture(*layers)
    if backgrounds is not None:
        channels = channels + (1 - alphas) * backgrounds[..., None, None, :]
    if "D" in render_mode:
        channels = torch.cat([channels, depths if "ED" in render_mode else depths * alphas], -1)
    return channels, alphas, meta
