"""Path-traces a room with Mitsuba 3: a dataset of it empty, and test views of it with two meshes in it.

usage: with_mitsuba.py FOLDER LIGHT SAMPLES

FOLDER has matt.obj and glossy.obj. It gets `empty`, a dataset, and `truth`, which has the test views with and without
the meshes, and masks of them.
"""

import json
import sys
from pathlib import Path
from typing import Any

import mitsuba as mi
import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Array = NDArray[np.float64]

WIDTH, HEIGHT, FOCAL = 320, 240, 230.0
HALF_SIZE = np.array([2.5, 1.3, 2.0])  # of the room, whose floor is y = 0
TRAINING_VIEWS, TEST_VIEWS = 120, 4
MATERIALS: dict[str, Json] = {
    "matt": {"base_color": {"type": "rgb", "value": [0.7, 0.6, 0.5]}, "metallic": 0.0, "roughness": 1.0},
    "glossy": {"base_color": {"type": "rgb", "value": [0.9, 0.8, 0.6]}, "metallic": 1.0, "roughness": 0.25},
}


def patterned(color: tuple[float, float, float], seed: int) -> Json:
    """A matt material with blotches of two sizes, which give stereo something to match."""
    random = np.random.default_rng(seed)
    blotches = np.kron(random.uniform(0.7, 1.3, (12, 12)), np.ones((8, 8))) * random.uniform(0.8, 1.2, (96, 96))
    texels = mi.TensorXf((blotches[..., None] * color).astype(np.float32))
    return {"type": "diffuse", "reflectance": {"type": "bitmap", "data": texels, "raw": True}}


def placed(shape: str, center: Array, facing: Array, half_sides: list[float]) -> Json:
    up = [0, 0, 1] if facing[1] else [0, 1, 0]
    frame = mi.ScalarTransform4f().look_at(center.tolist(), (center + facing).tolist(), up)
    return {"type": shape, "to_world": frame.scale(half_sides)}


def room(light: str) -> Json:
    scene: Json = {"type": "scene", "integrator": {"type": "path", "max_depth": 7}}
    middle = np.array([0, HALF_SIZE[1], 0])
    sides = [(0.6, 0.25, 0.2), (0.6, 0.6, 0.55), (0.4, 0.3, 0.2), (0.7, 0.7, 0.7), (0.3, 0.45, 0.55), (0.6, 0.55, 0.45)]
    for side, color in enumerate(sides):
        axis = side // 2
        inwards = np.eye(3)[axis] * (1 - side % 2 * 2)
        half_sides = [HALF_SIZE[2 if axis == 0 else 0], HALF_SIZE[2 if axis == 1 else 1], 1]
        wall = placed("rectangle", middle - inwards * HALF_SIZE, inwards, half_sides)
        scene[f"side{side}"] = wall | {"bsdf": patterned(color, side)}
    along = np.array([0.0, 0, 1])
    scene["chest"] = placed("cube", np.array([-2.1, 0.4, 0.6]), along, [0.35, 0.4, 0.7])
    scene["chest"]["bsdf"] = patterned((0.2, 0.35, 0.2), 6)
    if light == "lamp":
        lamp, radiance = placed("rectangle", np.array([0.9, 2.59, -0.6]), np.array([0.0, -1, 0]), [0.35, 0.35, 1]), 28
    else:
        lamp, radiance = placed("rectangle", np.array([2.49, 1.6, 0]), np.array([-1.0, 0, 0]), [0.8, 0.6, 1]), 8
    scene["light"] = lamp | {"emitter": {"type": "area", "radiance": {"type": "rgb", "value": radiance}}}
    return scene


def views(count: int, tests: bool) -> list[tuple[Array, Array]]:
    """Eyes and targets. The training views walk round the room, and look across it at all heights."""
    poses = []
    for view in range(count):
        angle = 2.4 * view + (0.7 if tests else 0)
        ring = np.array([np.cos(angle), 0, np.sin(angle)])
        eye = ring * [1.6, 0, 1.5] + [0, 1.1 if tests else 0.7 + view * 0.37 % 1.2, 0]
        sideways = 0 if tests else np.cross(ring, [0, 1, 0]) * (view * 0.61 % 2 - 1)
        poses.append((eye, sideways + np.array([0, 0.2 if tests else view * 0.754 % 2.8 - 0.3, 0])))
    return poses


def trace(scene: object, eye: Array, target: Array, samples: int, seed: int) -> Array:
    sensor = {
        "type": "perspective",
        "fov": float(np.degrees(2 * np.arctan(WIDTH / 2 / FOCAL))),
        "to_world": mi.ScalarTransform4f().look_at(eye.tolist(), target.tolist(), [0, 1, 0]),
        "film": {"type": "hdrfilm", "width": WIDTH, "height": HEIGHT, "rfilter": {"type": "box"}},
        "sampler": {"type": "ldsampler"},
    }
    return np.array(mi.render(scene, sensor=mi.load_dict(sensor), spp=samples, seed=seed), dtype=np.float64)


def save(path: Path, linear: Array) -> None:
    picture = mi.Bitmap(np.clip(linear[..., :3], 0, 1).astype(np.float32))
    picture.convert(mi.Bitmap.PixelFormat.RGB, mi.Struct.Type.UInt8, True).write(str(path))


def save_cameras(folder: Path, poses: list[tuple[Array, Array]]) -> None:
    frames = []
    for view, (eye, target) in enumerate(poses):
        back = (eye - target) / np.linalg.norm(eye - target)
        right = np.cross([0, 1, 0], back) / np.linalg.norm(np.cross([0, 1, 0], back))
        matrix = np.vstack([np.column_stack([right, np.cross(back, right), back, eye]), [0, 0, 0, 1]])
        frames.append({"file_path": f"{view}.png", "transform_matrix": matrix.tolist()})
    lens = {"w": WIDTH, "h": HEIGHT, "fl_x": FOCAL, "fl_y": FOCAL, "cx": WIDTH / 2, "cy": HEIGHT / 2}
    folder.mkdir()
    (folder / "transforms.json").write_text(json.dumps(lens | {"frames": frames}))


def main(folder: Path, light: str, samples: int) -> None:
    mi.set_variant("scalar_rgb")
    empty = mi.load_dict(room(light))
    training = views(TRAINING_VIEWS, tests=False)
    save_cameras(folder / "empty", training)
    for view, (eye, target) in enumerate(training):
        save(folder / f"empty/{view}.png", trace(empty, eye, target, samples, view))
        print(f"view {view + 1} of {TRAINING_VIEWS}", end="\r", file=sys.stderr)

    meshes = {name: {"type": "obj", "filename": str(folder / f"{name}.obj")} for name in MATERIALS}
    lit = {name: mesh | {"bsdf": {"type": "principled"} | MATERIALS[name]} for name, mesh in meshes.items()}
    furnished = mi.load_dict(room(light) | lit)
    alone = mi.load_dict({"type": "scene", "integrator": {"type": "depth"}} | meshes)
    tests = views(TEST_VIEWS, tests=True)
    save_cameras(folder / "truth", tests)
    for view, (eye, target) in enumerate(tests):
        save(folder / f"truth/{view}.png", trace(furnished, eye, target, 16 * samples, view))
        save(folder / f"truth/empty-{view}.png", trace(empty, eye, target, 4 * samples, view))
        save(folder / f"truth/mask-{view}.png", (trace(alone, eye, target, 4, view) > 0).astype(np.float64))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]))
