"""Small valid scene files, files of cameras, datasets and tensors."""

import io
import json
import struct
from collections.abc import Iterator
from pathlib import Path

from mesh_seeds import TRIANGLE
from parts import case, floats, image, part
from PIL import Image

KEPT_SCENES = Path(__file__).resolve().parents[1] / "scene/files"
POSE = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 4], [0, 0, 0, 1]]
COLMAP_MODELS = [
    (0, "SIMPLE_PINHOLE", [8, 4, 3]),
    (5, "OPENCV_FISHEYE", [8, 8, 4, 3, *[0.01] * 4]),
    (6, "FULL_OPENCV", [8, 8, 4, 3, *[0.01] * 8]),
    (7, "FOV", [8, 8, 4, 3, 0.5]),
    (16, "EUCM", [8, 8, 4, 3, 0.5, 1]),
]


def cleaned_model() -> bytes:
    names = ["subset-version-1.safetensors", "five-points.ply"]
    return b"".join(part(name, (KEPT_SCENES / name).read_bytes()) for name in names)


def scene() -> Iterator[bytes]:
    model = part("square.obj", TRIANGLE)
    kept = [part(file.name, file.read_bytes()) for file in sorted(KEPT_SCENES.glob("*.json"))]
    for first in range(len(kept)):  # they may include those that follow
        yield b"".join(kept[first:]) + model + cleaned_model()
    flipbook = {"objects": [{"file": "#.obj", "flipbook": {"fps": 2, "first": 0, "last": 1}}]}
    yield part("scene.json", flipbook) + part("0.obj", TRIANGLE) + part("1.obj", TRIANGLE)
    yield part("scene.json", json.dumps({"objects": [{"file": "square.obj"}]}).encode("utf-16")) + model
    placed = {"file": "square.obj", "drop": True}
    lit = {"lights": [{"type": "environment", "file": "a.hdr", "shadow": {"softness": 2}}], "objects": [placed]}
    rows = bytes([2, 2, 0, 8, 2, 64, 32, 134, 0, *[136, 128] * 3]) * 3 + bytes([128] * 32)
    yield part("scene.json", lit) + part("a.hdr", b"#?RADIANCE\n\n-Y 4 +X 8\n" + rows) + model


def tensor_file(metadata: dict[str, str], arrays: dict[str, tuple[str, bytes]]) -> bytes:
    header: dict[str, object] = {"__metadata__": metadata}
    body = b""
    for name, (dtype, values) in arrays.items():
        header[name] = {"dtype": dtype, "shape": [], "data_offsets": [len(body), len(body) + len(values)]}
        body += values
    text = json.dumps(header).encode()
    return struct.pack("<Q", len(text)) + text + body


def sh_mesh() -> Iterator[bytes]:
    arrays = {
        "positions": ("F32", floats(0, 0, 0, 2, 0, 0, 1, 1, 0, 1, -1, 1)),
        "moved_positions": ("F32", floats(*range(12))),
        "triangles": ("U32", struct.pack("<6I", 0, 1, 2, 1, 0, 3)),
        "grids": ("U16", struct.pack("<8H", 4, 2, 16384, 0, 1, 1, 16384, 0)),
        "texels": ("F16", bytes(6 * 7)),
    }
    yield part("a.safetensors", tensor_file({"format": "terrazzo sh-mesh", "version": "1", "sh_degree": "0"}, arrays))


def anchors() -> Iterator[bytes]:
    arrays = {
        "positions": ("F32", floats(0, 0, 0, 1, 2, 3)),
        "levels": ("U8", bytes([0, 2])),
        "sights": ("I8", bytes([0, 0, 127, 0, 0, 0])),
        "log_scales": ("F16", bytes(2 * 2 * 4)),
        "offsets": ("F16", bytes(2 * 2 * 3)),
        "features": ("F16", bytes(2 * 2 * 28)),
        "weights": ("F32", floats(*[0.125] * 104 * 32)),
    }
    metadata = {"format": "terrazzo anchors", "version": "1", "splats_each": "1", "farthest": "9", "margin": "0.5"}
    yield part("a.anchors.safetensors", tensor_file(metadata, arrays))


def binding() -> Iterator[bytes]:
    arrays = {
        "model.signature": ("F64", struct.pack("<3d", 2 / 4096, 3 / 4096, 0)),
        "proxy.positions": ("F32", floats(0, 0, 0, 1, 0, 0, 0, 1, 0)),
        "proxy.faces": ("U32", struct.pack("<3I", 0, 1, 2)),
        "points.faces": ("U32", bytes(12)),
        "points.shares": ("F32", floats(0, 0, 1, 0, 0, 1)),
    }
    deform = {"binding": "b", "modifiers": [{"type": "twist", "angle": 90}]}
    yield (
        part("scene.json", {"objects": [{"file": "a.obj", "deform": deform}]})
        + part("b", tensor_file({"format": "terrazzo binding", "version": "1", "model": "3 mesh"}, arrays))
        + part("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    )


def subset() -> Iterator[bytes]:
    yield part("scene.json", (KEPT_SCENES / "version-1-cleaned.json").read_bytes()) + cleaned_model()


def cameras() -> Iterator[bytes]:
    yield case("ngp-comments/transforms.json")
    yield case("nan-json/transforms.json")
    yield case("nerfstudio-camera-path/camera_path.json")
    blender = {"camera_angle_x": 0.7, "frames": [{"file_path": "./a", "transform_matrix": POSE}]}
    yield part("transforms.json", blender) + image("a.png", 4, 3, 0)
    frames = [{"transform_matrix": POSE[:3], "fl_y": 9, "k1": 0.1}, {"transform_matrix_start": POSE, "x_fov": 60}]
    lens = {"w": 8, "h": 6, "fl_x": 8, "cx": 4, "cy": 3, "camera_model": "OPENCV", "distortion_params": [0] * 6}
    yield part("transforms.json", {**lens, "is_fisheye": False, "frames": frames})
    inria = {
        "width": 8,
        "height": 6,
        "fx": 8,
        "fy": 8,
        "position": [0, 0, 4],
        "rotation": [row[:3] for row in POSE[:3]],
    }
    yield part("cameras.json", [inria])
    yield part("transforms.json", {**lens, "camera_model": "OPENCV_FISHEYE", "k3": 0.01, "frames": frames})
    for model in COLMAP_MODELS:
        yield from colmap(*model)


def colmap(number: int, name: str, parameters: list[float]) -> Iterator[bytes]:
    yield (
        part("cameras.txt", f"# a lens\n1 {name} 8 6 {' '.join(map(str, parameters))}\n")
        + part("images.txt", "1 1 0 0 0 0 0 4 1 a b.png\n1 2 -1\n2 0 1 0 0 1 2 3 1 c.png\n\n")
        + part("points3D.txt", "1 0 0 0 255 0 0 0.5 1 0\n")
    )
    yield (
        part("cameras.bin", struct.pack(f"<QIiQQ{len(parameters)}d", 1, 1, number, 8, 6, *parameters))
        + part("images.bin", struct.pack("<QI7dI6sQ2dq", 1, 1, 1, 0, 0, 0, 0, 0, 4, 1, b"a.png", 1, 1, 2, -1))
        + part("points3D.bin", struct.pack("<QQ3d3BdQ2I", 1, 1, 0, 0, 0, 255, 0, 0, 0.5, 1, 1, 0))
    )


def dataset() -> Iterator[bytes]:
    lens = {"w": 8, "h": 6, "fl_x": 8, "depth_unit_scale_factor": 0.01, "ply_file_path": "p.obj"}
    frame = {"file_path": "a", "mask_path": "m.png", "depth_file_path": "d.png", "transform_matrix": POSE}
    layers = image("a.png", 8, 6, 1, 2, 3, 200) + image("m.png", 4, 3, 255, 0, 0, 255, 0) + image("d.png", 2, 2, 9)
    for model in ("OPENCV", "OPENCV_FISHEYE", "EQUIRECTANGULAR"):
        root = {**lens, "camera_model": model, "k1": 0.1, "test_filenames": ["a"], "frames": [frame]}
        yield part("transforms.json", root) + layers + part("p.obj", TRIANGLE)
    for name in ("depth-npy/d0.npy", "exr-rgbaz/d0.exr"):
        frames = [{"file_path": "a", "depth_file_path": name.split("/")[1], "transform_matrix": POSE}] * 3
        yield part("transforms.json", {**lens, "frames": frames}) + layers + case(name)
    exif = Image.Exif()
    exif[0x112] = 6
    for extension in ("jpeg", "png", "webp", "tiff"):
        Image.new("RGB", (6, 8)).save(turned := io.BytesIO(), extension, exif=exif.tobytes())
        frames = [{"file_path": "a", "transform_matrix": POSE}]
        yield part("transforms.json", {**lens, "frames": frames}) + part(f"a.{extension}", turned.getvalue())
    for model_files in colmap(*COLMAP_MODELS[1]):
        yield model_files + image("a.png", 8, 6, 7) + image("c.png", 4, 3, 7)


def blocks() -> Iterator[bytes]:
    block = {"name": "000", "views": 2, "region": [{"normal": [0.6, 0, 0.8], "offset": 1.5}]}
    yield part("blocks.json", {"version": 1, "blocks": [block, {**block, "name": "001"}]})


def tensors() -> Iterator[bytes]:
    header = json.dumps({"__metadata__": {"v": "1"}, "a": {"dtype": "F32", "shape": [2], "data_offsets": [0, 8]}})
    yield part("a.safetensors", struct.pack("<Q", len(header)) + header.encode() + floats(1, 2))
