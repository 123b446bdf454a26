from collections.abc import Callable, Iterator, Sequence
import os
import pathlib
from typing import Annotated, Any, overload

import numpy
import numpy.typing
from numpy.typing import NDArray


def version() -> str: ...

class Error(Exception):
    """An error that the caller can correct, such as bad input."""

class FileError(Error):
    """An Error that names its file: 'PATH: CAUSE'."""

class Progress:
    """The progress of a long task."""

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
    Sets how many threads later calls use. The default, 0, means one per core.
    """

class Device:
    """The device that draws or trains."""

    @property
    def backend(self) -> str:
        """cpu, gpu or reference."""

    @property
    def name(self) -> str:
        """The name of the GPU, or of the CPU's instruction set."""

    @property
    def driver(self) -> str | None: ...

    @property
    def peak_bytes(self) -> int:
        """The peak GPU memory that this process has used."""

    def __repr__(self) -> str: ...

class Gpu:
    """A Vulkan device."""

    @property
    def index(self) -> int:
        """The number to pass as `gpu=`."""

    @property
    def name(self) -> str: ...

    @property
    def kind(self) -> str:
        """discrete, integrated, virtual or software."""

    @property
    def memory_bytes(self) -> int: ...

    @property
    def driver(self) -> str: ...

    @property
    def subgroup_size(self) -> int: ...

    @property
    def problem(self) -> str | None:
        """The reason why the GPU cannot be used, or None."""

    def __repr__(self) -> str: ...

class Devices:
    """The CPU and the GPUs of this machine."""

    @property
    def cpu(self) -> str:
        """The CPU's instruction set."""

    @property
    def gpus(self) -> list[Gpu]: ...

    @property
    def auto_gpu(self) -> int | None:
        """The hardware GPU that the back end auto chooses, or None."""

    @property
    def problem(self) -> str | None:
        """The reason why there is no GPU, or None."""

    def __repr__(self) -> str: ...

def devices() -> Devices:
    """
    Lists the CPU and the GPUs. This loads Vulkan, so a process that is forked afterwards cannot use a
    GPU.
    """

class Camera:
    """
    An immutable camera. In its frame +X is right, +Y down and +Z forward, as in OpenCV.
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

    def __reduce__(self) -> tuple[Any, ...]: ...

    def __copy__(self) -> Camera: ...

    def __deepcopy__(self, arg: dict[int, Any], /) -> Camera: ...

    def rays(self, pixels: numpy.typing.ArrayLike | None = None) -> tuple[NDArray[numpy.float64], NDArray[numpy.float64]]:
        """
        Returns the origins and unit directions, in world coordinates, of the rays through `pixels`, which
        is (..., 2) as x and y. By default there is a ray through the centre of every pixel.
        """

    def project(self, points: numpy.typing.ArrayLike) -> tuple[NDArray[numpy.float64], NDArray[numpy.float64]]:
        """
        Returns the pixels (..., 2) and depths of world points. A point behind the camera has NaN for its
        pixel.
        """

    def unproject(self, depth: numpy.typing.ArrayLike, pixels: numpy.typing.ArrayLike | None = None) -> NDArray[numpy.float64]:
        """
        Returns the world points at `depth`, such as a depth layer, for `pixels` or for all pixels. A depth of 0 gives NaN.
        """

def load_cameras(path: str | os.PathLike) -> list[Camera]:
    """
    Loads the cameras of a transforms.json, an INRIA cameras.json or a COLMAP model, or of a folder that
    holds one.
    """

class Model:
    """
    The base class of all models. A model is immutable, and its arrays are read-only views.
    """

    def __len__(self) -> int: ...

    def save(self, path: str | os.PathLike) -> None:
        """Writes the model in the format that the extension names."""

    def __repr__(self) -> str: ...

class Gaussians(Model):
    """
    Gaussian splats, stored as training stores them, with log scales and opacity logits.
    """

    def __init__(self, positions: numpy.typing.ArrayLike, log_scales: numpy.typing.ArrayLike, rotations: numpy.typing.ArrayLike, opacity_logits: numpy.typing.ArrayLike, sh: numpy.typing.ArrayLike, *, antialiased: bool = False) -> None:
        """
        The shapes are (N, 3), (N, 3), (N, 4) as x, y, z, w, (N,) and (N, 1|4|9|16, 3).
        """

    @property
    def positions(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def log_scales(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def rotations(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def opacity_logits(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def sh(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @staticmethod
    def load(path: str | os.PathLike) -> Gaussians:
        """
        Loads all primitives of this kind from a model file, a scene file or a run's folder, as one model.
        """

    @property
    def antialiased(self) -> bool: ...

    def replace(self, *, positions: numpy.typing.ArrayLike | None = None, log_scales: numpy.typing.ArrayLike | None = None, rotations: numpy.typing.ArrayLike | None = None, opacity_logits: numpy.typing.ArrayLike | None = None, sh: numpy.typing.ArrayLike | None = None) -> Gaussians:
        """Returns a copy of the model with these arrays replaced."""

    def __reduce__(self) -> tuple[Any, ...]: ...

    def __copy__(self) -> Gaussians: ...

    def __deepcopy__(self, arg: dict[int, Any], /) -> Gaussians: ...

class TriangleSplats(Model):
    """
    Triangle splats. With a sigma near 0 a triangle is solid, and with 1 its alpha falls linearly to the
    edges.
    """

    def __init__(self, positions: numpy.typing.ArrayLike, sigmas: numpy.typing.ArrayLike, opacity_logits: numpy.typing.ArrayLike, sh: numpy.typing.ArrayLike) -> None:
        """The shapes are (N, 3 corners, 3), (N,), (N,) and (N, 1|4|9|16, 3)."""

    @property
    def positions(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def sigmas(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def opacity_logits(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @property
    def sh(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    @staticmethod
    def load(path: str | os.PathLike) -> TriangleSplats:
        """
        Loads all primitives of this kind from a model file, a scene file or a run's folder, as one model.
        """

    def replace(self, *, positions: numpy.typing.ArrayLike | None = None, sigmas: numpy.typing.ArrayLike | None = None, opacity_logits: numpy.typing.ArrayLike | None = None, sh: numpy.typing.ArrayLike | None = None) -> TriangleSplats:
        """Returns a copy of the model with these arrays replaced."""

    def __reduce__(self) -> tuple[Any, ...]: ...

    def __copy__(self) -> TriangleSplats: ...

    def __deepcopy__(self, arg: dict[int, Any], /) -> TriangleSplats: ...

class Mesh(Model):
    """
    A triangle mesh with one material. Its length is the number of triangles.
    """

    def __init__(self, positions: numpy.typing.ArrayLike, triangles: numpy.typing.ArrayLike, *, normals: numpy.typing.ArrayLike | None = None, colors: numpy.typing.ArrayLike | None = None, uvs: numpy.typing.ArrayLike | None = None, base_color: numpy.typing.ArrayLike | None = None, texture: numpy.typing.ArrayLike | None = None, metallic: float = 0.0, roughness: float = 1.0) -> None:
        """
        With per-vertex `colors`, the mesh is drawn unlit. Otherwise it is lit, and its colour is
        `base_color` times `texture`, which is (H, W, 3|4) uint8. Colours are sRGB with optional alpha, from
        0 to 1.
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
        Loads all primitives of this kind from a model file, a scene file or a run's folder, as one model.
        """

    @property
    def triangles(self) -> Annotated[NDArray[numpy.uint32], dict(writable=False)]: ...

    @property
    def uvs(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)] | None: ...

    def replace(self, *, positions: numpy.typing.ArrayLike | None = None, triangles: numpy.typing.ArrayLike | None = None, normals: numpy.typing.ArrayLike | None = None, colors: numpy.typing.ArrayLike | None = None, uvs: numpy.typing.ArrayLike | None = None) -> Mesh:
        """Returns a copy of the model with these arrays replaced."""

    def __reduce__(self) -> tuple[Any, ...]: ...

    def __copy__(self) -> Mesh: ...

    def __deepcopy__(self, arg: dict[int, Any], /) -> Mesh: ...

class PointCloud(Model):
    """A point cloud, such as a scanner produces. Its points have no size."""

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
        Loads all primitives of this kind from a model file, a scene file or a run's folder, as one model.
        """

    def replace(self, *, positions: numpy.typing.ArrayLike | None = None, normals: numpy.typing.ArrayLike | None = None, colors: numpy.typing.ArrayLike | None = None) -> PointCloud:
        """Returns a copy of the model with these arrays replaced."""

    def __reduce__(self) -> tuple[Any, ...]: ...

    def __copy__(self) -> PointCloud: ...

    def __deepcopy__(self, arg: dict[int, Any], /) -> PointCloud: ...

class Anchors(Model):
    """Neural anchors, which decode their splats for each view."""

    @property
    def positions(self) -> Annotated[NDArray[numpy.float32], dict(writable=False)]: ...

    def __reduce__(self) -> tuple[Any, ...]: ...

    def __copy__(self) -> Anchors: ...

    def __deepcopy__(self, arg: dict[int, Any], /) -> Anchors: ...

class TensorFrame:
    """Private to terrazzo.torch."""

    def __init__(self, backend: str, gpu: int | None) -> None: ...

    def prepare(self, camera: Camera, intrinsics: numpy.typing.ArrayLike, view: numpy.typing.ArrayLike, scene: Scene | None, *, count: int, triangles: bool, sh_degree: int | None, passes: int, antialiased: bool, filter_variance: float, max_alpha: float, near: float, depth: bool, absgrad: bool, cuda: bool) -> list[tuple[int, int]]:
        """Returns the start and the length of each array in a block."""

    def blocks(self) -> tuple[NDArray[numpy.float32] | CudaArray, NDArray[numpy.float32] | CudaArray]:
        """The values and the gradients."""

    @property
    def why_on_host(self) -> str: ...

    def draw(self) -> None: ...

    def backward(self) -> NDArray[numpy.float64]:
        """
        Returns the gradients of the four columns of a map in the camera's frame, and of its eye.
        """

class Binding:
    """
    Binds a model to a proxy mesh, so that the model follows when the mesh's vertices move.
    """

    def __init__(self, model: Model, proxy: Mesh, *, cameras: Sequence[Camera] | None = None, by: str = 'corners', progress: Callable[[Progress], object] | None = None) -> None:
        """
        `model` and `proxy` must be in the same coordinate frame. `cameras` are those that the model was
        trained with. `by` is corners or center.
        """

    @staticmethod
    def load(path: str | os.PathLike, model: Model) -> Binding: ...

    def save(self, path: str | os.PathLike) -> None:
        """Writes a safetensors file, which holds the proxy too."""

    @property
    def proxy(self) -> Mesh:
        """The proxy mesh at rest."""

    def deformed(self, vertices: numpy.typing.ArrayLike) -> Model:
        """
        Returns a new model, deformed by moving the proxy's vertices to `vertices`.
        """

    def __reduce__(self) -> tuple[Any, ...]: ...

    def __copy__(self) -> Binding: ...

    def __deepcopy__(self, arg: dict[int, Any], /) -> Binding: ...

class CudaArray:
    """
    An array in CUDA's memory. torch.from_dlpack() takes it with no copy, and numpy.asarray()
    copies it to the host.
    """

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def dtype(self) -> str:
        """NumPy's name for the type of its values."""

    @property
    def shared(self) -> bool:
        """
        Whether the GPU back end draws into it in place. If not, its values were copied from the host.
        """

    def __dlpack__(self, **kwargs: object) -> object: ...

    def __dlpack_device__(self) -> tuple[int, int]: ...

    def __eq__(self, other: object, /) -> bool: ...

    def __array__(self, dtype: object | None = None, copy: bool | None = None) -> object: ...

    def __repr__(self) -> str: ...

class Frame:
    """The layers that were drawn, as arrays that the caller owns."""

    @property
    def color(self) -> NDArray[numpy.uint8]:
        """(H, W, 4): sRGB over the background, and alpha."""

    @property
    def float_color(self) -> NDArray[numpy.float32]:
        """(H, W, 4): as `color`, but in floats that are not rounded or clamped."""

    @property
    def depth(self) -> NDArray[numpy.float32]:
        """(H, W): the weighted mean of the fragments' depths, or 0."""

    @property
    def median_depth(self) -> NDArray[numpy.float32]:
        """(H, W): the depth at which transmittance falls to a half, or 0."""

    @property
    def normal(self) -> NDArray[numpy.float32]:
        """(H, W, 3): unit normals in world coordinates, or 0."""

    @property
    def id(self) -> NDArray[numpy.uint32]:
        """(H, W): the id of the object at the median depth, or 0."""

    def save(self, path: str | os.PathLike) -> list[pathlib.Path]:
        """
        Writes the colour to a PNG, JPEG or EXR, and the other layers to files beside it. For a batch, each
        view's indices are appended to the name. Returns the paths of the files.
        """

    def __repr__(self) -> str: ...

    def __reduce__(self) -> tuple[Any, ...]: ...

class SceneObject:
    """
    An object of a scene. It is placed in its parent by scale, rotation (x, y, z, w) and translation, or
    by a 4x4 matrix. Setting a property removes that property's keyframes.
    """

    @property
    def name(self) -> str: ...

    @property
    def id(self) -> int:
        """Its value in the id layer, which objects may share; 0 for a group."""

    @id.setter
    def id(self, arg: int, /) -> None: ...

    @property
    def file(self) -> pathlib.Path | None: ...

    @property
    def parent(self) -> SceneObject | None: ...

    @property
    def children(self) -> tuple[SceneObject, ...]: ...

    def __getitem__(self, name: str) -> SceneObject:
        """Returns the first descendant with this name."""

    def __eq__(self, other: object, /) -> bool: ...

    def __hash__(self) -> int: ...

    @property
    def translation(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @translation.setter
    def translation(self, arg: numpy.typing.ArrayLike, /) -> None: ...

    @property
    def rotation(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @rotation.setter
    def rotation(self, arg: numpy.typing.ArrayLike, /) -> None: ...

    @property
    def scale(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @scale.setter
    def scale(self, arg: numpy.typing.ArrayLike, /) -> None: ...

    @property
    def matrix(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @matrix.setter
    def matrix(self, arg: numpy.typing.ArrayLike, /) -> None: ...

    @property
    def visible(self) -> bool: ...

    @visible.setter
    def visible(self, arg: bool, /) -> None: ...

    @property
    def opacity(self) -> float: ...

    @opacity.setter
    def opacity(self, arg: float, /) -> None: ...

    @property
    def model(self) -> Model: ...

    @model.setter
    def model(self, arg: Model, /) -> None: ...

    def deform(self, binding: Binding, vertices: numpy.typing.ArrayLike) -> None:
        """
        Shows the binding's model, deformed by moving its proxy's vertices to `vertices`. The splats are
        moved as they are drawn, so the cost of this call depends only on the proxy's size.
        """

    def __repr__(self) -> str: ...

    @property
    def light(self) -> Light | None:
        """
        The light attached to the object. It is in the object's frame, and moves with the object.
        """

    @light.setter
    def light(self, arg: Light | None, /) -> None: ...

    @property
    def splat_scale(self) -> float: ...

    @splat_scale.setter
    def splat_scale(self, arg: float, /) -> None: ...

    @property
    def opacity_scale(self) -> float: ...

    @opacity_scale.setter
    def opacity_scale(self, arg: float, /) -> None: ...

    @property
    def tint(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]:
        """Multiplies its colours, and those of its children."""

    @tint.setter
    def tint(self, arg: numpy.typing.ArrayLike, /) -> None: ...

    @property
    def sh_order(self) -> int: ...

    @sh_order.setter
    def sh_order(self, arg: int, /) -> None: ...

    @property
    def sh_only(self) -> bool: ...

    @sh_only.setter
    def sh_only(self, arg: bool, /) -> None: ...

    @property
    def filter_variance(self) -> float | None: ...

    @filter_variance.setter
    def filter_variance(self, arg: float | None, /) -> None: ...

    @property
    def splat_depth(self) -> str: ...

    @splat_depth.setter
    def splat_depth(self, arg: str, /) -> None: ...

    @property
    def cutouts(self) -> tuple[dict[str, Any], ...]:
        """
        The cut-outs: boxes and ellipsoids in the object's frame that keep or remove splats, as dicts with a
        scene file's keys.
        """

    @cutouts.setter
    def cutouts(self, arg: Sequence[dict[str, Any]], /) -> None: ...

    def world_matrix(self, time: float = 0.0) -> Annotated[NDArray[numpy.float64], dict(writable=False)]:
        """
        Returns the 4x4 object-to-world matrix at `time`, including parents and keyframes.
        """

    def bounds(self, time: float = 0.0) -> Annotated[NDArray[numpy.float64], dict(writable=False)] | None:
        """
        Like Scene.bounds(), but for the object and its children, even while it is hidden.
        """

    def __reduce__(self) -> tuple[Any, ...]: ...

class Scene:
    """
    A tree of objects that place models. It may be changed freely between frames.
    """

    def __init__(self, *inputs: str | os.PathLike | Model, background: numpy.typing.ArrayLike | None = None, backend: str = 'cpu', gpu: int | None = None, lod: int | None = None, streaming: dict[str, float] | None = None) -> None:
        """
        Takes model files, scene files, runs' folders and models. Objects from files come first. A streamed
        SOG is loaded whole at the level `lod`, or on demand for each camera if `streaming` is given.
        """

    @property
    def streaming(self) -> dict[str, Any] | None:
        """
        The streaming settings (budget, spacing, cache_mb) that differ from the defaults, or None if the
        scene was loaded whole.
        """

    @streaming.setter
    def streaming(self, arg: dict[str, Any], /) -> None: ...

    def __getitem__(self, name: str) -> SceneObject:
        """
        Returns the first object with this name. Parents are searched before their children.
        """

    def __contains__(self, name: str | SceneObject) -> bool: ...

    @property
    def objects(self) -> tuple[SceneObject, ...]:
        """The objects at the top of the tree, named or not."""

    def __iter__(self) -> Iterator[str]:
        """Iterates over the objects' names, with parents before their children."""

    def add(self, source: Model | SceneObject | str | os.PathLike | None = None, *, name: str | None = None, parent: str | SceneObject | None = None, translation: numpy.typing.ArrayLike | None = None, rotation: numpy.typing.ArrayLike | None = None, scale: numpy.typing.ArrayLike | None = None) -> SceneObject:
        """
        Adds a model, a file or another instance of an object. Without a source, it adds an empty group.
        """

    def remove(self, name: str | SceneObject) -> None:
        """Removes an object with its children. The others keep their ids."""

    def drop(self, name: str | SceneObject) -> None:
        """Lowers an object until it rests on what lies below it."""

    @property
    def background(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @background.setter
    def background(self, arg: numpy.typing.ArrayLike, /) -> None: ...

    @property
    def up(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @up.setter
    def up(self, arg: numpy.typing.ArrayLike, /) -> None: ...

    @property
    def ids(self) -> dict[int, str]:
        """Maps each value of the id layer to its object's name."""

    @property
    def duration(self) -> float:
        """The length of the scene's animation, in seconds."""

    def cameras(self, time: float = 0.0) -> dict[str, Camera]:
        """Returns the cameras that the scene files define, by name."""

    def orbit(self, count: int, *, width: int = 1280, height: int = 720, fov: float | None = None, projection: str = 'pinhole', inside: bool = False) -> list[Camera]:
        """
        Returns cameras on a circle around the scene, or with `inside` cameras that look around from its
        centre. `fov` is in degrees, across the shorter side.
        """

    def set_backend(self, backend: str, *, gpu: int | None = None) -> None:
        """
        `backend` is cpu, gpu, auto or reference. `gpu` is an index among `devices().gpus`.
        """

    @property
    def device(self) -> Device:
        """The device that drew the last frame, or that will draw the first."""

    @overload
    def render(self, camera: Camera, layers: str | Sequence[str] = ('color'), *, time: float = 0.0, out: dict[str, Any] | None = None, device: str = 'cpu') -> Frame:
        """
        Draws any of the layers color, float_color, depth, median_depth, normal and id, and releases the GIL
        meanwhile. `out` maps layer names to existing arrays to draw into. If `device` is cuda, the other
        layers are returned as CudaArrays.
        """

    @overload
    def render(self, camera: Sequence[Camera], layers: str | Sequence[str] = ('color'), *, time: float = 0.0, out: dict[str, Any] | None = None, device: str = 'cpu') -> Frame:
        """
        Draws several cameras of the same size. Each layer gains a first axis for the views.
        """

    def save(self, path: str | os.PathLike, *, time: float = 0.0, upright: bool = False) -> None:
        """
        Writes a scene file if `path` ends in .json, or else one model file of the scene at `time`.
        `upright` bakes in the scene's up, floor, north and scale in metres.
        """

    def add_light(self, type: str | Light, *, color: numpy.typing.ArrayLike | None = None, intensity: float | None = None, direction: numpy.typing.ArrayLike | None = None, position: numpy.typing.ArrayLike | None = None, range: float | None = None, inner_angle: float | None = None, outer_angle: float | None = None, shadow: float | None = None, softness: float | None = None, shadow_size: int | None = None, shadow_center: numpy.typing.ArrayLike | None = None, shadow_radius: float | None = None, shadow_reach: float | None = None, file: str | os.PathLike | None = None, rotation: numpy.typing.ArrayLike | None = None) -> None:
        """Adds a Light, or the one that Light() makes of these arguments."""

    @property
    def lights(self) -> tuple[Light, ...]:
        """
        The lights that are not attached to an object. A scene without any light gets a studio light, which
        moves with the camera.
        """

    @lights.setter
    def lights(self, arg: Sequence[Light], /) -> None: ...

    def render_worlds(self, cameras: Camera | Sequence[Camera] | Sequence[Sequence[Camera]], layers: str | Sequence[str] = ('color'), *, camera_poses: numpy.typing.ArrayLike | None = None, objects: Sequence[str | SceneObject] = (), matrices: numpy.typing.ArrayLike | None = None, tints: numpy.typing.ArrayLike | None = None, visible: numpy.typing.ArrayLike | None = None, lights: Sequence[Sequence[Light]] | None = None, time: float = 0.0, out: dict[str, Any] | None = None, device: str = 'cpu') -> Frame:
        """
        Draws B variants of the scene, without changing it. Each layer gains the axes (B,) or (B, V).
        `cameras` is one camera, B of them or B lists of V. `camera_poses`, (B, 4, 4) or (B, V, 4, 4), replaces
        their poses. For N `objects`, `matrices` is (B, N, 4, 4) in each one's parent, `tints` is (B, N, 3) and
        `visible` is (B, N). `lights` is B lists, in place of the scene's own. `out` and `device` are as in render().
        """

    @property
    def floor(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)] | None:
        """A point on the ground, if one is known."""

    @floor.setter
    def floor(self, arg: numpy.typing.ArrayLike | None, /) -> None: ...

    @property
    def north(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)] | None:
        """The direction of north, if it is known."""

    @north.setter
    def north(self, arg: numpy.typing.ArrayLike | None, /) -> None: ...

    @property
    def meters_per_unit(self) -> float | None: ...

    @meters_per_unit.setter
    def meters_per_unit(self, arg: float | None, /) -> None: ...

    def bounds(self, time: float = 0.0) -> Annotated[NDArray[numpy.float64], dict(writable=False)] | None:
        """
        Returns the minimum and maximum corners, (2, 3), of the world-space box around the visible objects'
        vertices, points and splat centres, or None if there are none.
        """

    def view(self, *, host: str = '127.0.0.1', port: int | None = None, browser: bool = True) -> Viewer:
        """
        Opens the viewer in a browser, and returns at once. The page follows every change to the scene.
        """

    def __reduce__(self) -> tuple[Any, ...]: ...

    def __copy__(self) -> Scene: ...

    def __deepcopy__(self, arg: dict[int, Any], /) -> Scene: ...

    def raycast(self, origins: numpy.typing.ArrayLike, directions: numpy.typing.ArrayLike, *, min_range: float = 0.0, max_range: float | None = None, time: float = 0.0) -> Hits:
        """
        Finds where each ray's transmittance falls to a half. The two arrays are (..., 3), and are
        broadcast.
        """

    def lidar(self, pose: numpy.typing.ArrayLike, pattern: numpy.typing.ArrayLike, *, min_range: float = 0.0, max_range: float | None = None, time: float = 0.0) -> Hits:
        """
        Casts the directions (..., 3) of `pattern` from a sensor, whose `pose` is 4x4, from sensor to world. The pattern, the points and the normals are in the sensor's frame.
        """

    def optical_flow(self, camera: Camera, *, time: float = 0.0, end_camera: Camera | None = None, end_time: float | None = None, end_scene: Scene | None = None) -> Flow:
        """
        Computes the optical flow to another camera, time or state of the scene. Objects are matched by
        their ids.
        """

    def render_exposure(self, camera: Camera, layers: str | Sequence[str] = ('color'), *, time: float = 0.0, end_camera: Camera | None = None, end_time: float | None = None, end_scene: Scene | None = None, exposure: float = 1.0, readout: float = 0.0, samples: int = 32) -> Frame:
        """
        Draws motion blur and a rolling shutter from `samples` frames. `exposure` is the fraction of the
        motion for which each row is exposed, and `readout` is the fraction by which the bottom row starts
        after the top.
        """

    @property
    def upright_matrix(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]:
        """
        The 4x4 transform that `upright` bakes in. It moves the floor to the origin, rotates up to +Y and
        scales to metres.
        """

    def level(self, *, refine_up: bool = False) -> None:
        """
        Sets `floor` to the ground, or to the lowest points if no ground is found. If the ground is within
        45 degrees of level, this also sets `up`, provided that `up` is unset or `refine_up` is true. No
        object moves.
        """

class Light:
    """An immutable light. Its colour is linear."""

    def __init__(self, type: str, *, color: numpy.typing.ArrayLike | None = None, intensity: float | None = None, direction: numpy.typing.ArrayLike | None = None, position: numpy.typing.ArrayLike | None = None, range: float | None = None, inner_angle: float | None = None, outer_angle: float | None = None, shadow: float | None = None, softness: float | None = None, shadow_size: int | None = None, shadow_center: numpy.typing.ArrayLike | None = None, shadow_radius: float | None = None, shadow_reach: float | None = None, file: str | os.PathLike | None = None, rotation: numpy.typing.ArrayLike | None = None) -> None:
        """
        `type` is ambient, directional, point, spot or environment. `shadow` is how much a shadow darkens
        splats, up to 1, and `softness` is the light's angular diameter in degrees. An environment light
        comes from the panorama in `file`, or else from the captures in the scene.
        """

    def replace(self, *, color: numpy.typing.ArrayLike | None = None, intensity: float | None = None, direction: numpy.typing.ArrayLike | None = None, position: numpy.typing.ArrayLike | None = None, range: float | None = None, inner_angle: float | None = None, outer_angle: float | None = None, shadow: float | None = None, softness: float | None = None, shadow_size: int | None = None, shadow_center: numpy.typing.ArrayLike | None = None, shadow_radius: float | None = None, shadow_reach: float | None = None, file: str | os.PathLike | None = None, rotation: numpy.typing.ArrayLike | None = None) -> Light:
        """Returns a copy of the light with these settings replaced."""

    @property
    def type(self) -> str: ...

    @property
    def color(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @property
    def intensity(self) -> float: ...

    @property
    def direction(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @property
    def position(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @property
    def range(self) -> float: ...

    @property
    def inner_angle(self) -> float: ...

    @property
    def outer_angle(self) -> float: ...

    @property
    def shadow(self) -> float: ...

    @property
    def shadow_center(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)] | None: ...

    @property
    def file(self) -> pathlib.Path | None: ...

    @property
    def rotation(self) -> Annotated[NDArray[numpy.float64], dict(writable=False)]: ...

    @property
    def softness(self) -> float | None: ...

    @property
    def shadow_size(self) -> int | None: ...

    @property
    def shadow_radius(self) -> float | None: ...

    @property
    def shadow_reach(self) -> float | None: ...

    def __eq__(self, other: object, /) -> bool: ...

    def __hash__(self) -> int: ...

    def __repr__(self) -> str: ...

    def __reduce__(self) -> tuple[Any, ...]: ...

    def __copy__(self) -> Light: ...

    def __deepcopy__(self, arg: dict[int, Any], /) -> Light: ...

class Viewer:
    """Serves a scene's page until it is closed or the program ends."""

    @property
    def address(self) -> str:
        """The URL to open, with its access token."""

    def close(self) -> None: ...

    def wait(self) -> None:
        """
        Blocks until another thread closes the viewer. Ctrl-C interrupts the wait.
        """

    def __enter__(self) -> Viewer: ...

    def __exit__(self, *details: object) -> None: ...

    def __repr__(self) -> str: ...

class Hits:
    """The hits of rays, in arrays with the same shape as the rays."""

    @property
    def distance(self) -> NDArray[numpy.float32]:
        """The distance along the ray in scene units, or infinity for a miss."""

    @property
    def id(self) -> NDArray[numpy.uint32]:
        """The object's value in the id layer, or 0 for a miss."""

    @property
    def normal(self) -> NDArray[numpy.float32]:
        """(..., 3): the unit normal, or 0."""

    @property
    def point(self) -> NDArray[numpy.float64]:
        """(..., 3): the hit point, or NaN for a miss."""

class Flow:
    """
    Optical flow: the motion in the image of the point that each pixel shows.
    """

    @property
    def flow(self) -> NDArray[numpy.float32]:
        """(H, W, 2): the motion in pixels, right and down, or 0."""

    @property
    def valid(self) -> NDArray[numpy.bool_]:
        """(H, W): whether the pixel shows a point that could be tracked."""

    @property
    def visible(self) -> NDArray[numpy.bool_]:
        """(H, W): whether the point is also visible in the second picture."""

def spinning_pattern(elevations: numpy.typing.ArrayLike, columns: int = 1024) -> NDArray[numpy.float64]:
    """
    Returns the directions (rows, columns, 3) of a lidar that spins about +Z, from +X towards +Y.
    `elevations` gives each row's angle above the XY plane, in degrees.
    """

def make_mesh(source: Scene | Model | str | os.PathLike, *, cameras: Sequence[Camera] | None = None, faces: int | None = None, voxel: float | None = None, viewpoint: str | None = None, min_piece: float = 0.01, fill_holes: bool = False, max_hole: float | None = None, texture: int | None = None, upright: bool = False, meters_per_unit: float | None = None, progress: Callable[[Progress], object] | None = None, backend: str = 'cpu', gpu: int | None = None) -> Mesh:
    """
    Makes a coloured mesh from a scene, a model, or any file or folder that `terrazzo mesh` takes.
    """

class ViewScore:
    @property
    def name(self) -> str: ...

    @property
    def psnr(self) -> float: ...

    @property
    def ssim(self) -> float: ...

class Evaluation:
    """Scores on held-out views, and their means."""

    @property
    def psnr(self) -> float: ...

    @property
    def ssim(self) -> float: ...

    @property
    def views(self) -> list[ViewScore]: ...

    @property
    def device(self) -> Device: ...

    def __repr__(self) -> str: ...

def evaluate(source: Scene | Model | str | os.PathLike, dataset: str | os.PathLike, *, downscale: float | None = None, holdout: int | None = None, progress: Callable[[Progress], object] | None = None, backend: str = 'cpu', gpu: int | None = None) -> Evaluation:
    """
    Scores a model on the dataset's held-out views. For a run's folder, the run's own held-out split,
    image size and poses are used.
    """

class TrainingStep:
    """
    The state of a run after a step. `loss` and `psnr` are means over the last few training views.
    """

    @property
    def step(self) -> int: ...

    @property
    def seconds(self) -> float: ...

    @property
    def loss(self) -> float: ...

    @property
    def psnr(self) -> float: ...

    @property
    def primitives(self) -> int: ...

    @property
    def cameras(self) -> list[Camera]:
        """The training cameras. They are available only inside the callback."""

    def render(self, camera: Camera, layers: str | Sequence[str] = ('color')) -> Frame:
        """Draws the current model. This works only inside the callback."""

class TrainResult:
    @property
    def model(self) -> pathlib.Path: ...

    @property
    def steps(self) -> int: ...

    @property
    def primitives(self) -> int: ...

    @property
    def seconds(self) -> float: ...

    @property
    def stopped_early(self) -> bool: ...

    @property
    def device(self) -> Device: ...

    @property
    def held_out(self) -> Evaluation | None: ...

def train(dataset: str | os.PathLike, run: str | os.PathLike, *, method: str = 'gaussians', iterations: int | None = None, minutes: float | None = None, downscale: float | None = None, holdout: int = 8, seed: int = 0, budget: int | None = None, sh_degree: int = 3, antialiased: bool = False, exposure: bool = True, refine_poses: bool = False, depth_weight: float = 0.0, distortion_weight: float | None = None, normal_weight: float | None = None, meshes: Sequence[str | os.PathLike] = (), opacity_weight: float | None = None, size_weight: float | None = None, view_pruning: bool = True, opaque: bool = False, texel_spacing: float | None = None, ewa: bool = True, residual: bool = False, offsets: int | None = None, proxy: str | os.PathLike | None = None, proxy_margin: float | None = None, proxy_growth: bool = True, if_exists: str = 'refuse', callback: Callable[[TrainingStep], object] | None = None, progress: Callable[[Progress], object] | None = None, backend: str = 'cpu', gpu: int | None = None, backdrop: bool = True, init: str | os.PathLike | None = None, frames: int | None = None) -> TrainResult:
    """
    Trains as `terrazzo train` does, into the folder `run`. `if_exists` is refuse, resume or overwrite.
    `callback` is called after each step, and stops the run by returning False. A run that is stopped in
    that way, by an exception in the callback or by Ctrl-C is saved, and can be resumed.
    """
