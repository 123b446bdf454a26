"""Locks on files. A lock holds for as long as any process has its descriptor, and so cannot go stale."""

import fcntl
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def holding(path: Path, while_taken: Callable[[], None]) -> Iterator[int]:
    """Gives the descriptor. `while_taken` is called for as long as another holds the lock; it may sleep or raise."""
    with path.open("a") as file:
        while _is_taken(file.fileno()):
            while_taken()
        yield file.fileno()


def _is_taken(descriptor: int) -> bool:
    with suppress(OSError):  # some network file systems have no locks, which is no reason to stop
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False
