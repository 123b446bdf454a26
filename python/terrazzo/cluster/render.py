"""Draws a sequence into a folder, with a range of frames as each task."""

import math
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .call import Call
from .devices import report_devices
from .errors import ClusterError, UsageError
from .records import Json, Record, meaning_of
from .workers import Workers

FEWEST_TASKS = 8
MOST_FRAMES_A_TASK = 50  # each task loads the scene anew, and a killed one loses all its frames


@dataclass(frozen=True)
class Film:
    call: Call
    folder: Path
    words: list[str]  # the inputs and options of render
    meaning: list[str]

    def records(self) -> list[Record]:
        return [Record(folder) for folder in sorted(self.call.state.glob("frames-*"))]

    def reports(self) -> list[Json]:
        return [report for record in self.records() if (report := record.report())]

    def frames_of(self, record: Record) -> set[int]:
        """Returns the frames whose layers are all still as that task drew them."""
        made = record.made(self.folder)
        return set(map(_frame_of, made)) - {_frame_of(path) for path, intact in made.items() if not intact}

    def frames_at_hand(self) -> set[int]:
        return {frame for record in self.records() for frame in self.frames_of(record)}

    def clear_stale(self, *, overwrite: bool) -> None:
        for record in self.records():
            if not (difference := record.difference(self.meaning)):
                continue
            files = [path for path, intact in record.made(self.folder).items() if intact]
            if files and not overwrite:
                raise ClusterError(f"{self.folder}: has frames that were drawn {difference}; --overwrite replaces them")
            for path in files:
                path.unlink()
            shutil.rmtree(record.folder)


def _frame_of(path: Path) -> int:
    return int(path.name.partition(".")[0])


def _task_name(frames: range) -> str:
    return f"frames {frames.start}:{frames.stop}"


def draw_frames(film: Film, frames: range) -> None:
    """Runs one task. Its command draws into its own folder, so it spoils nothing if it outlives its worker."""
    film.call.require_wanted()
    attempt = Path(tempfile.mkdtemp(prefix=f"frames-{frames.start}-", dir=film.call.scratch))
    record = Record(attempt / "record")
    record.begin(film.meaning)
    words = ["render", *film.words, "--frames", f"{frames.start}:{frames.stop}", "-o", f"{attempt}/drawn/"]
    report = film.call.run(_task_name(frames), lambda: words, record)
    drawn = [attempt / "drawn" / Path(name).name for name in report.pop("files")]
    record.finish(report, drawn)
    # The record goes first, so that no frame is ever there without one.
    record.folder.rename(film.call.state / attempt.name)
    for path in drawn:
        path.replace(film.folder / path.name)


def ranges_of(frames: Sequence[int], longest: int) -> Iterator[range]:
    """Returns runs of consecutive numbers among the sorted `frames`."""
    start = 0
    for end in range(1, len(frames) + 1):
        if end == len(frames) or frames[end] != frames[end - 1] + 1 or end - start == longest:
            yield range(frames[start], frames[end - 1] + 1)
            start = end


def plan_film(call: Call, folder: Path, words: Sequence[str]) -> Film:
    return Film(call, folder.resolve(), list(words), meaning_of(words))


def render_film(workers: Workers, film: Film, wanted: range, frames_per_task: int | None, *, overwrite: bool) -> Json:
    def draw(frames: Sequence[int]) -> None:
        longest = frames_per_task or min(MOST_FRAMES_A_TASK, math.ceil(len(frames) / FEWEST_TASKS))
        workers.run({_task_name(each): partial(draw_frames, film, each) for each in ranges_of(frames, longest)})

    film.clear_stale(overwrite=overwrite)
    kept = film.frames_at_hand()
    if not film.reports():
        draw([wanted.start])  # only the command knows how long the sequence is
    first = film.reports()[0]
    frames = range(wanted.start, min(wanted.stop, first["sequence_frames"]))
    if not frames:
        raise UsageError(f"no frame is in the range: the sequence is 0:{first['sequence_frames']}")
    draw(sorted(set(frames) - film.frames_at_hand()))
    film.clear_stale(overwrite=False)  # an input may have changed meanwhile
    devices, differences = report_devices((each.report() or {}, len(film.frames_of(each))) for each in film.records())
    return {key: first[key] for key in ("sequence_frames", "fps", "objects")} | {
        "frames": len(frames),
        "drawn": len(set(frames) - kept),
        **devices,
        "warnings": [warning for report in film.reports() for warning in report["warnings"]] + differences,
    }
