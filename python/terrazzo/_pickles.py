"""Stored pickles name this function, so it keeps its name and its place."""

from typing import Any


def restored(kind: Any, version: int, value: object) -> object:
    """Makes the instance before its attributes are unpickled, since they may hold handles that need it whole."""
    return kind._restored(kind, version, value)
