"""Holds what a measurement gave or why it failed, so that one failure loses no other row."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from figures import Figure, Row
from harness import FAILURES, Json, unmeasured

ROW_FAILURES = (*FAILURES, LookupError, ValueError, ZeroDivisionError)  # The last three come of an odd report.


@dataclass
class Series:
    """One program on one scene, round after round. After a failure it runs no more."""

    program: Callable[[], Json]
    finished: list[Json] = field(default_factory=list)
    error: Exception | None = None

    def __call__(self) -> Json:
        if not self.error:
            try:
                self.finished.append(self.program())
            except ROW_FAILURES as error:
                self.error = error
        return {}

    @property
    def reports(self) -> list[Json]:
        if self.error:
            raise self.error
        return self.finished


def attempt(name: str, figure: Callable[[], Figure]) -> Row:
    try:
        return replace(figure(), name=name)
    except ROW_FAILURES as error:
        return unmeasured(name, error)
