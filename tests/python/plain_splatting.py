"""Gaussian splatting in plain PyTorch and doubles, from the formulas of gsplat's documentation.

Every Gaussian meets every pixel, and autograd gives the gradients. It shares no code with Terrazzo.
"""

import math

import torch


def rotation_matrices(quats):
    w, vector = torch.nn.functional.normalize(quats, dim=-1).split([1, 3], -1)
    identity = torch.eye(3, dtype=quats.dtype).expand(len(quats), 3, 3)
    crossing = torch.cross(identity, vector[:, None].expand(-1, 3, 3), dim=-1)
    return identity + 2 * w[..., None] * crossing + 2 * crossing @ crossing


def sh_basis(directions, degree):
    """Real spherical harmonics with the Condon-Shortley phase, by the recurrence of Legendre's functions."""
    x, y, z = torch.nn.functional.normalize(directions, dim=-1).unbind(-1)
    basis = {}
    around = torch.complex(torch.ones_like(x), torch.zeros_like(x))
    for m in range(degree + 1):
        before, legendre = 0, (-1) ** m * math.prod(range(1, 2 * m, 2)) * torch.ones_like(z)
        for n in range(m, degree + 1):
            norm = math.sqrt(
                (2 * n + 1) / (4 * math.pi) * math.factorial(n - m) / math.factorial(n + m) * (2 if m else 1)
            )
            basis[n, -m] = norm * legendre * around.imag
            basis[n, m] = norm * legendre * around.real
            before, legendre = legendre, ((2 * n + 1) * z * legendre - (n + m) * before) / (n + 1 - m)
        around = around * torch.complex(x, y)
    return torch.stack([basis[key] for key in sorted(basis)], -1)


def draw(means, quats, scales, opacities, colors, viewmat, k, width, height, **options):
    """Returns the colours with the accumulated depth, the alphas, and what is known of each Gaussian on the screen."""
    centers = means @ viewmat[:3, :3].T + viewmat[:3, 3]
    depths = centers[:, 2]
    focal, principal, size = k.diagonal()[:2], k[:2, 2], means.new_tensor([width, height])
    means2d = centers[:, :2] / depths[:, None] * focal + principal
    held = torch.maximum(torch.minimum(means2d, 1.15 * size), -0.15 * size) - principal
    jacobians = torch.cat([focal.diag().expand(len(means), 2, 2), -held[..., None]], -1) / depths[:, None, None]
    axes = jacobians @ viewmat[:3, :3] @ (rotation_matrices(quats) * scales[:, None])
    sharp = axes @ axes.transpose(1, 2)
    covariances = sharp + options.get("eps2d", 0.3) * torch.eye(2)
    if options.get("rasterize_mode") == "antialiased":
        opacities = opacities * (sharp.det() / covariances.det()).sqrt()
    if (degree := options.get("sh_degree")) is not None:
        basis = sh_basis(means - viewmat.inverse()[:3, 3], degree)
        colors = (0.5 + (basis[..., None] * colors[:, : basis.shape[1]]).sum(1)).clamp(min=0)

    reach = (2 * (255 * opacities).log()).clamp(min=0).sqrt()
    radii = (reach[:, None] * covariances.diagonal(dim1=1, dim2=2).sqrt()).ceil().detach()
    kept = (depths > options.get("near_plane", 0.01)) & (depths < options.get("far_plane", 1e10))
    kept &= (radii > options.get("radius_clip", 0)).any(-1)
    pixels = torch.cartesian_prod(torch.arange(height), torch.arange(width)).flip(-1) + 0.5
    offsets = means2d - pixels[:, None]  # by pixel and Gaussian
    conics = covariances.inverse()
    powers = torch.einsum("pni,nij,pnj->pn", offsets, conics, offsets) / 2
    alphas = (opacities * (-powers).exp()).clamp(max=0.999)
    alphas = alphas * (kept & (alphas >= 1 / 255))

    order = depths.argsort()
    through = (1 - alphas[:, order]).cumprod(1)
    weights = alphas[:, order] * torch.cat([torch.ones_like(through[:, :1]), through[:, :-1]], 1)
    picture = weights @ torch.cat([colors, depths[:, None]], -1)[order]
    known = {"means2d": means2d, "offsets": offsets, "depths": depths, "radii": radii, "opacities": opacities}
    known |= {"conics": conics.flatten(1)[:, [0, 1, 3]], "shown": (alphas > 0).any(0)}
    return picture.view(height, width, -1), 1 - through[:, -1].view(height, width, 1), known


def rasterization(means, quats, scales, opacities, colors, viewmats, ks, width, height, **options):
    is_shared = colors.dim() == (2 if options.get("sh_degree") is None else 3)
    drawn = [
        draw(means, quats, scales, opacities, colors if is_shared else colors[index], *camera, width, height, **options)
        for index, camera in enumerate(zip(viewmats, ks, strict=True))
    ]
    pictures, alphas, known = zip(*drawn, strict=True)
    pictures, alphas = torch.stack(pictures), torch.stack(alphas)
    channels, depth = pictures[..., :-1], pictures[..., -1:]
    if (backgrounds := options.get("backgrounds")) is not None:
        channels = channels + (1 - alphas) * backgrounds[:, None, None]
    layers = {"RGB": channels, "D": depth, "ED": depth / alphas.clamp(min=1e-10)}
    return torch.cat([layers[name] for name in options.get("render_mode", "RGB").split("+")], -1), alphas, known
