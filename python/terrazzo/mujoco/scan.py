"""A capture, stood upright in MuJoCo's frame."""

import os
import warnings
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

import terrazzo as tz

Z_UP_FROM_Y_UP = np.array([[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])


def shown_below(objects: Iterable[tz.SceneObject]) -> Iterator[tz.SceneObject]:
    for placed in objects:
        if placed.id:
            yield placed
        yield from shown_below(placed.children)


class Scan:
    """A model, a scene file or a run's folder, in metres, with +Z up and its floor at z = 0.

    `up`, `floor` and `meters_per_unit` replace the scene's own, and the first two are in the scan's coordinates. If no
    floor or up is known, it is found from the ground. With `level`, both are, and a known up is only a first guess.
    The upright scan is rotated by `turn` degrees about Z, and then moved by `pos`.
    """

    def __init__(
        self,
        source: str | os.PathLike[str] | tz.Model,
        *,
        up: ArrayLike | None = None,
        floor: ArrayLike | None = None,
        meters_per_unit: float | None = None,
        level: bool = False,
        turn: float = 0,
        pos: ArrayLike = (0, 0, 0),
    ) -> None:
        shift = np.asarray(pos, float)
        if shift.shape != (3,) or not np.isfinite([*shift, turn]).all():
            raise ValueError(f"pos must be three finite numbers and turn must be finite, not {pos!r} and {turn}")
        self._scene = scene = tz.Scene(source)
        if meters_per_unit is not None:
            scene.meters_per_unit = meters_per_unit
        if up is not None:
            scene.up = up
        if level or (scene.floor is None and (floor is None or up is None)):
            scene.level(refine_up=level)
        if floor is not None:
            scene.floor = floor

        cosine, sine = np.cos(np.radians(turn)), np.sin(np.radians(turn))
        placement = np.eye(4)
        placement[:2, :2], placement[:3, 3] = [[cosine, -sine], [sine, cosine]], shift
        self._matrix: NDArray[np.float64] = placement @ Z_UP_FROM_Y_UP @ scene.upright_matrix
        self._matrix.flags.writeable = False

        for placed in shown_below(scene.objects):
            placed.id = 1
        if len(scene.ids) > 1:
            warnings.warn(
                f"{source} includes a scene of several objects, which will take the ids of later bodies; "
                "convert it to one model file",
                stacklevel=2,
            )

    @property
    def matrix(self) -> NDArray[np.float64]:
        """The 4x4 matrix from the scan's coordinates to its body's."""
        return self._matrix

    def add_to(self, scene: tz.Scene, parent: tz.SceneObject | None = None) -> tz.SceneObject:
        """Adds an upright instance, which shares the scan's memory. Returns its group."""
        group = scene.add(parent=parent)
        group.matrix = self._matrix
        for placed in self._scene.objects:
            scene.add(placed, parent=group)
        return group
