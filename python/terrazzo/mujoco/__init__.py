"""Draws MuJoCo models among scans, and gives MuJoCo those scans to collide with. It needs `terrazzo[mujoco]`."""

from terrazzo.mujoco.colliders import add_convex_parts, add_height_field
from terrazzo.mujoco.mirror import Mirror
from terrazzo.mujoco.scan import Scan

__all__ = ["Mirror", "Scan", "add_convex_parts", "add_height_field"]
