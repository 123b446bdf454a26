"""What the suites measure, and the table that shows it."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal


@dataclass(frozen=True)
class Target:
    relation: Literal["at most", "at least"]
    bound: float

    def met_by(self, value: float) -> bool:
        return value <= self.bound if self.relation == "at most" else value >= self.bound


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    target: Target | None
    detail: str

    @property
    def met(self) -> bool:
        return self.target is None or self.target.met_by(self.value)

    def cells(self) -> list[str]:
        target = f"{self.target.relation} {self.target.bound:g}{self.unit}" if self.target else ""
        met = "" if not self.target else "yes" if self.met else "NO"
        digits = 0 if isinstance(self.value, int) else 2
        return [self.name, f"{self.value:.{digits}f}{self.unit}", target, met, self.detail]


@dataclass(frozen=True)
class Note:
    """A row with words in place of a number."""

    name: str
    text: str
    detail: str
    met: bool = True

    def cells(self) -> list[str]:
        return [self.name, self.text, "", "", self.detail]


Row = Figure | Note


def milliseconds(time: float) -> str:
    """A GPU's frame needs more decimals than a CPU's."""
    return f"{time:.{1 if time >= 10 else 2 if time >= 1 else 3}f}"


def time_ratio(name: str, numerators: Sequence[float], denominators: Sequence[float], target: Target | None) -> Figure:
    """The median of the rounds' ratios. Times of one round were taken next to each other, so drift cancels."""
    ratios = [above / below for above, below in zip(numerators, denominators, strict=True)]
    times = " / ".join(milliseconds(median(side)) for side in (numerators, denominators))
    detail = f"{times} ms; rounds {min(ratios):.2f} to {max(ratios):.2f}"
    return Figure(name, median(ratios), "x", target, detail)


def table(rows: Sequence[Row]) -> str:
    """In Markdown, with the columns lined up."""
    lines = [["Figure", "Measured", "Target", "Met", "From"], *(row.cells() for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)
