"""Checks of arguments, which name the one that is wrong."""

import torch

Shape = tuple[int | str, ...]


def require_shape(name: str, value: object, *shapes: Shape) -> torch.Tensor:
    """`value` must be a tensor of floats with one of the shapes, in which a string stands for any length."""
    if not isinstance(value, torch.Tensor) or not value.is_floating_point():
        found = value.dtype if isinstance(value, torch.Tensor) else type(value).__name__
        raise TypeError(f"{name} must be a tensor of floats, not {found}")
    for shape in shapes:
        if len(shape) == value.dim() and all(
            isinstance(a, str) or a == b for a, b in zip(shape, value.shape, strict=True)
        ):
            return value
    wanted = " or ".join(f"({', '.join(map(str, shape))})" for shape in shapes)
    raise ValueError(f"{name} must have the shape {wanted}, not {tuple(value.shape)}")


def require_choice(name: str, value: str, *choices: str) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
