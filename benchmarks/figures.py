"""What the suites measure, and the table that shows it."""

from collections.abc import Mapping, Sequence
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


def time_ratio(name: str, numerators: Sequence[float], denominators: Sequence[float], target: Target | None) -> Figure:
    """The median of the rounds' ratios. Times of one round were taken next to each other, so drift cancels."""
    ratios = [above / below for above, below in zip(numerators, denominators, strict=True)]
    detail = f"{median(numerators):.1f} / {median(denominators):.1f} ms; rounds {min(ratios):.2f} to {max(ratios):.2f}"
    return Figure(name, median(ratios), "x", target, detail)


def table(figures: Sequence[Figure], unfinished: Mapping[str, str]) -> str:
    """In Markdown, with the columns lined up. Each suite that did not finish has a row, with its reason."""
    rows = [["Figure", "Measured", "Target", "Met", "From"]]
    for figure in figures:
        target = f"{figure.target.relation} {figure.target.bound:g}{figure.unit}" if figure.target else ""
        met = "" if not figure.target else "yes" if figure.met else "NO"
        measured = f"{figure.value:.2f}{figure.unit}"
        rows.append([figure.name, measured, target, met, figure.detail])
    rows += [[f"the suite {name}", "not measured", "", "", reason] for name, reason in unfinished.items()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)
