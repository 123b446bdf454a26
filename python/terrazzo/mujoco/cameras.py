"""A MuJoCo camera's lens."""

import mujoco
import numpy as np

import terrazzo as tz

USUAL_SIZE = (640, 480)
PROJECTIONS = ["pinhole", "orthographic", "fisheye"]  # in the order of mjtProjection


def lens_of(model: mujoco.MjModel, camera: int, size: tuple[int, int] | None) -> tz.Camera:
    """The camera at the origin. Its size is `size`, or else its resolution if it has one."""
    resolution = model.cam_resolution[camera]
    pixels = np.array(size if size is not None else resolution if resolution.max() > 1 else USUAL_SIZE)
    if pixels.shape != (2,) or pixels.dtype.kind not in "iu" or pixels.min() < 1:
        raise ValueError(f"size must be a width and a height in pixels, not {size}")
    projection = PROJECTIONS[model.cam_projection[camera]]
    sensor, fovy, center = model.cam_sensorsize[camera], model.cam_fovy[camera], pixels / 2
    if projection == "orthographic":
        focal = np.full(2, pixels[1] / fovy)
    elif sensor.all():
        focal, offset = model.cam_intrinsic[camera].reshape(2, 2) * pixels / sensor
        center = center - offset
    else:
        focal = np.full(2, pixels[1] / 2 / np.tan(np.radians(fovy) / 2))
    distortion = model.cam_distortion[camera][: 4 if projection == "fisheye" else 8]
    return tz.Camera(
        int(pixels[0]),
        int(pixels[1]),
        [[focal[0], 0, center[0]], [0, focal[1], center[1]], [0, 0, 1]],
        projection=projection,
        distortion=distortion if distortion.any() else None,
        near=model.vis.map.znear * model.stat.extent,
    )
