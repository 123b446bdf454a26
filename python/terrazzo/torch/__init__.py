"""The renderer as a differentiable function of PyTorch tensors."""

try:
    import torch  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("terrazzo.torch needs PyTorch; run: pip install torch") from error

from terrazzo.torch._layers import Layers, render_gaussians, render_triangles
from terrazzo.torch._rasterization import rasterization

__all__ = ["Layers", "rasterization", "render_gaussians", "render_triangles"]
