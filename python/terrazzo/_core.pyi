import os
from typing import Annotated

import numpy
import numpy.typing
from numpy.typing import NDArray


def version() -> str: ...

class Error(Exception):
    """A failure that the caller can mend."""

class FileError(Error):
    """An Error that names its file: 'PATH: CAUSE'."""

class Progress:
    """How far a long task has come."""

    @property
    def task(self) -> str: ...

    @property
    def done(self) -> int: ...

    @property
    def total(self) -> int: ...

    @property
    def seconds_left(self) -> float: ...

    def __repr__(self) -> str: ...

def set_threads(count: int) -> None:
    """
    Sets how many threads each later call uses. 0, as at the start, means one a core.
    """

class Camera:
    """
    A view that never changes. In its frame +X is right, +Y down and +Z forward, as in OpenCV.
    """

    def __init__(self, width: int, height: int, intrinsics: numpy.typing.ArrayLike, pose: numpy.typing.ArrayLike | None = None, *, projection: str = 'pinhole', distortion: numpy.typing.ArrayLike | None = None, near: float | None = None) -> None:
        """
        `intrinsics` is 3x3, with the first pixel's centre at (0.5, 0.5). `pose` is 4x4, from camera to world.
        `distortion` is in OpenCV's order.
        """

    @staticmethod
    def look_at(eye: numpy.typing.ArrayLike, target: numpy.typing.ArrayLike, *, up: numpy.typing.ArrayLike = (0, 1, 0), fov: float = 40.0, width: int = 1280, height: int = 720, near: float | None = None) -> Camera:
        """A pinhole camera. `fov` is in degrees, over the height."""

    @property
    def width(self) -> int: ...

    @property
    def height(self) -> int: ...

    @property
    def intrinsics(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @property
    def pose(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @property
    def projection(self) -> str: ...

    def moved(self, pose: numpy.typing.ArrayLike) -> Camera:
        """The same camera with another pose."""

    def resized(self, width: int, height: int) -> Camera:
        """The same view at another size. The vertical field of view is kept."""

    def __repr__(self) -> str: ...

def load_cameras(path: str | os.PathLike) -> list[Camera]:
    """
    The cameras of a transforms.json, an INRIA cameras.json or a COLMAP model, or of a folder with one.
    """

class Model:
    """Something to draw. It never changes: its arrays are read-only views."""

    def __len__(self) -> int: ...

    def save(self, path: str | os.PathLike) -> None:
        """Writes it in the format that the extension names."""

    def __repr__(self) -> str: ...

class Gaussians(Model):
    """Gaussian splats, with the values that training uses."""

    def __init__(self, positions: numpy.typing.ArrayLike, log_scales: numpy.typing.ArrayLike, rotations: numpy.typing.ArrayLike, opacity_logits: numpy.typing.ArrayLike, sh: numpy.typing.ArrayLike, *, antialiased: bool = False) -> None:
        """
        The shapes are (N, 3), (N, 3), (N, 4) as x, y, z, w, (N,) and (N, 1|4|9|16, 3).
        """

    @property
    def positions(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def opacity_logits(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def sh(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @staticmethod
    def load(path: str | os.PathLike) -> Gaussians:
        """
        All of this kind in a model file, a scene file or a run's folder, as one model.
        """

    @property
    def log_scales(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def rotations(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def antialiased(self) -> bool: ...

    def replace(self, *, positions: numpy.typing.ArrayLike | None = None, log_scales: numpy.typing.ArrayLike | None = None, rotations: numpy.typing.ArrayLike | None = None, opacity_logits: numpy.typing.ArrayLike | None = None, sh: numpy.typing.ArrayLike | None = None) -> Gaussians:
        """A new model with these arrays in place of its own."""

class TriangleSplats(Model):
    """Soft triangles. A sigma near 0 is solid, and 1 is a pyramid."""

    def __init__(self, positions: numpy.typing.ArrayLike, sigmas: numpy.typing.ArrayLike, opacity_logits: numpy.typing.ArrayLike, sh: numpy.typing.ArrayLike) -> None:
        """The shapes are (N, 3 corners, 3), (N,), (N,) and (N, 1|4|9|16, 3)."""

    @property
    def positions(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def opacity_logits(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def sh(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @staticmethod
    def load(path: str | os.PathLike) -> TriangleSplats:
        """
        All of this kind in a model file, a scene file or a run's folder, as one model.
        """

    @property
    def sigmas(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    def replace(self, *, positions: numpy.typing.ArrayLike | None = None, sigmas: numpy.typing.ArrayLike | None = None, opacity_logits: numpy.typing.ArrayLike | None = None, sh: numpy.typing.ArrayLike | None = None) -> TriangleSplats:
        """A new model with these arrays in place of its own."""

class Mesh(Model):
    """Triangles of one material. Its length is the number of triangles."""

    def __init__(self, positions: numpy.typing.ArrayLike, triangles: numpy.typing.ArrayLike, *, normals: numpy.typing.ArrayLike | None = None, colors: numpy.typing.ArrayLike | None = None, uvs: numpy.typing.ArrayLike | None = None, base_color: numpy.typing.ArrayLike | None = None, texture: numpy.typing.ArrayLike | None = None, metallic: float = 0.0, roughness: float = 1.0) -> None:
        """
        With `colors`, one a vertex, it is drawn unlit. Otherwise it is lit, in `base_color` times `texture`,
        which is (H, W, 4) uint8. Colours are sRGB or sRGB with alpha, from 0 to 1.
        """

    @property
    def positions(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def normals(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)] | None: ...

    @property
    def colors(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)] | None: ...

    @staticmethod
    def load(path: str | os.PathLike) -> Mesh:
        """
        All of this kind in a model file, a scene file or a run's folder, as one model.
        """

    @property
    def triangles(self) -> Annotated[NDArray[numpy.uint32], dict(writable=False)]: ...

    @property
    def uvs(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)] | None: ...

    def replace(self, *, positions: numpy.typing.ArrayLike | None = None, triangles: numpy.typing.ArrayLike | None = None, normals: numpy.typing.ArrayLike | None = None, colors: numpy.typing.ArrayLike | None = None, uvs: numpy.typing.ArrayLike | None = None) -> Mesh:
        """A new model with these arrays in place of its own."""

class PointCloud(Model):
    """Points of no size, as a scanner gives them."""

    def __init__(self, positions: numpy.typing.ArrayLike, *, normals: numpy.typing.ArrayLike | None = None, colors: numpy.typing.ArrayLike | None = None) -> None: ...

    @property
    def positions(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def normals(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)] | None: ...

    @property
    def colors(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)] | None: ...

    @staticmethod
    def load(path: str | os.PathLike) -> PointCloud:
        """
        All of this kind in a model file, a scene file or a run's folder, as one model.
        """

    def replace(self, *, positions: numpy.typing.ArrayLike | None = None, normals: numpy.typing.ArrayLike | None = None, colors: numpy.typing.ArrayLike | None = None) -> PointCloud:
        """A new model with these arrays in place of its own."""

class Anchors(Model):
    """Neural anchors, which decode their splats for each view."""

    @property
    def positions(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

class DifferentiableFrame:
    """Private to terrazzo.torch."""

    def __init__(self, splats: Model, camera: Camera, background: numpy.typing.ArrayLike) -> None: ...

    def layers(self) -> tuple[NDArray[numpy.float32], NDArray[numpy.float32]]:
        """Copies of the colour and the depth."""

    def gradients(self, by_color: numpy.typing.ArrayLike, by_depth: numpy.typing.ArrayLike) -> list[NDArray[numpy.float32]]:
        """Flat, in the order of the model's arguments."""
