"""Stored pickles name this function, so it keeps its name and its place."""

from typing import Protocol


class _Restorable(Protocol):
    def _restored(self, kind: object, version: int, value: object, /) -> object: ...


def restored(kind: _Restorable, version: int, value: object) -> object:
    """Makes the instance before its attributes are unpickled, since they may hold handles that need it whole."""
    return kind._restored(kind, version, value)
