"""Times rays into a capture, a mesh and many instances, and compares them with the layers. Prints JSON."""

import argparse
import json
from functools import partial
from statistics import median

import numpy as np

import terrazzo as tz
from python_frames import PASSES, milliseconds

STRIDE = 4  # between the pixels that are compared
VIEWS = 4
INSTANCES_EACH_WAY = 10


def rays_a_second(scene: tz.Scene, camera: tz.Camera) -> float:
    origins, directions = camera.rays()
    cast = partial(scene.raycast, origins, directions)
    return 1000 * camera.width * camera.height / median(milliseconds(cast) for _ in range(PASSES))


def agreement(scene: tz.Scene, cameras: list[tz.Camera]) -> dict[str, float]:
    ids, depths, angles = [], [], []
    some = np.s_[::STRIDE, ::STRIDE]
    for camera in cameras:
        frame = scene.render(camera, ["id", "median_depth", "normal"])
        hits = scene.raycast(*(array[some] for array in camera.rays()))
        both = (hits.id > 0) & (frame.id[some] > 0)
        ids.append((hits.id == frame.id[some]).ravel())
        depths.append(abs(camera.project(hits.point[both])[1] / frame.median_depth[some][both] - 1))
        angles.append(np.degrees(np.arccos(np.clip((hits.normal * frame.normal[some]).sum(axis=-1)[both], -1, 1))))
    return {
        "same id, %": 100 * float(np.concatenate(ids).mean()),
        "median gap in depth, %": 100 * float(np.median(np.concatenate(depths))),
        "depth within 5%, %": 100 * float(np.mean(np.concatenate(depths) < 0.05)),
        "median angle between normals, degrees": float(np.median(np.concatenate(angles))),
    }


def measure_capture(path: str, cameras: list[tz.Camera]) -> dict[str, float]:
    scene = tz.Scene(path)
    capture = scene[next(iter(scene))]
    camera = cameras[0].resized(cameras[0].width // 2, cameras[0].height // 2)
    one_ray = partial(scene.raycast, *camera.rays((camera.width / 2, camera.height / 2)))
    figures = {"first call, ms": milliseconds(one_ray), "rays a second": rays_a_second(scene, camera)}
    figures |= agreement(scene, cameras[:: max(1, len(cameras) // VIEWS)])
    times = []
    for step in range(100):
        capture.translation = (step * 1e-6, 0, 0)
        times.append(milliseconds(one_ray))
    return figures | {"one ray after a move, ms": median(times)}


def measure_mesh(path: str, each_way: int) -> dict[str, float]:
    mesh = tz.Mesh.load(path)
    scene = tz.Scene()
    for place in np.ndindex(each_way, each_way, each_way):
        scene.add(mesh, translation=1.5 * np.ptp(mesh.positions, axis=0) * place)
    camera = scene.orbit(1, width=640, height=480)[0]
    return {"rays a second": rays_a_second(scene, camera)} | agreement(scene, [camera])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("capture", "cameras", "mesh"):
        parser.add_argument(name)
    options = parser.parse_args()
    report = {
        "capture": measure_capture(options.capture, tz.load_cameras(options.cameras)),
        "mesh": measure_mesh(options.mesh, 1),
        f"{INSTANCES_EACH_WAY**3} instances": measure_mesh(options.mesh, INSTANCES_EACH_WAY),
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main()
