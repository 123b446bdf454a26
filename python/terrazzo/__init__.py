"""Draws, trains and deforms Gaussian splats, triangle splats and meshes together, on a CPU."""

from terrazzo._core import (
    Anchors,
    Camera,
    Error,
    FileError,
    Gaussians,
    Mesh,
    Model,
    PointCloud,
    Progress,
    TriangleSplats,
    load_cameras,
    set_threads,
)
from terrazzo._core import version as _version

__version__ = _version()

__all__ = [
    "Anchors",
    "Camera",
    "Error",
    "FileError",
    "Gaussians",
    "Mesh",
    "Model",
    "PointCloud",
    "Progress",
    "TriangleSplats",
    "load_cameras",
    "set_threads",
]
