"""The GPU back end: its tests and pictures, and its times beside the GPU yardstick and gsplat."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import median

from figures import Figure, Note, Row, Target, milliseconds, time_ratio
from harness import BenchmarkError, Harness, Json, median_times
from on_gpu import roofline
from on_gpu.device import preferred_device
from on_gpu.outcomes import Series, attempt
from on_gpu.session import BESIDE_PEERS, Session


def listed(times: Sequence[Json]) -> str:
    """The median of each part that takes any time."""
    medians = {part: median(each[part] for each in times) for part in times[0]}
    return ", ".join(f"{part} {milliseconds(value)}" for part, value in medians.items() if value > 0)


def to_yardstick(session: Session, name: str, program: str, key: str, target: Target | None) -> Figure:
    theirs = [report["frame_ms"][key] for report in session.reports(name, "yardstick")]
    return time_ratio("", median_times(session.reports(name, program)), theirs, session.judged(target))


def from_gsplat(session: Session, name: str) -> Figure:
    (report,), ours = session.reports(name, "gsplat"), median_times(session.reports(name))
    figure = time_ratio("", [report["frame_ms"]] * len(ours), ours, session.judged(Target("at least", 4)))
    device = session.harness.reports["gsplat"]["device"]  # CUDA chooses its own, and may spell the same one otherwise.
    return figure if device == session.device.name else replace(figure, detail=f"{figure.detail}; gsplat on {device}")


def between(session: Session, above: str, below: str, target: Target) -> Figure:
    numerators, denominators = (median_times(session.reports(name)) for name in (above, below))
    return time_ratio("", numerators, denominators, session.judged(target))


def memory(session: Session, name: str) -> Figure:
    reports = session.reports(name)
    peak, splats = max(report["device_peak_bytes"] for report in reports), reports[0]["splats"]
    if not peak:
        raise BenchmarkError("bench counted none of the device's memory")
    return Figure("", peak / splats, " bytes", Target("at most", 300), f"{peak / 1e6:.0f} MB, {splats:,} splats")


def stages(session: Session, name: str) -> Figure:
    reports = session.reports(name)
    return Figure("", median(median_times(reports)), " ms", None, listed([report["stages_ms"] for report in reports]))


def yardstick_stages(session: Session, name: str) -> Figure:
    frames = [report["frame_ms"] for report in session.reports(name, "yardstick")]
    parts = [{key: ms for key, ms in frame.items() if not key.startswith(("wall", "device"))} for frame in frames]
    return Figure("", median(frame["wall"] for frame in frames), " ms", None, listed(parts))


def beside_peers(session: Session, name: str, *variants: str) -> Iterator[Row]:
    session.time(name, *variants)
    versus = partial(to_yardstick, session, name)
    yield attempt(f"{name}: Terrazzo / yardstick", partial(versus, "terrazzo", "wall", Target("at most", 0.7)))
    yield attempt(f"{name}: the same, both read back", partial(versus, "read back", "wall_to_host", None))
    yield attempt(f"{name}: gsplat / Terrazzo", partial(from_gsplat, session, name))
    yield attempt(f"{name}: device memory a splat", partial(memory, session, name))


def times(session: Session) -> Iterator[Row]:
    def ratio(name: str, above: str, below: str, target: Target) -> Row:
        return attempt(name, partial(between, session, above, below, target))

    yield from beside_peers(session, "playbot", "hybrid")
    yield ratio("playbot: with house and glass bowl / alone", "hybrid", "playbot", Target("at most", 1.6))
    session.time("still", "deformed")
    yield ratio("playbot, thinned: deformed / still", "deformed", "still", Target("at most", 1.3))
    yield from beside_peers(session, "garden")
    yield from beside_peers(session, "street", "occluded")
    yield ratio("street: without an occluder / with", "street", "occluded", Target("at least", 2))
    for name in session.shots:
        yield attempt(f"{name}: a frame", partial(stages, session, name))
        if (name, "yardstick") in session.series:
            yield attempt(f"{name}: the yardstick's frame", partial(yardstick_stages, session, name))


def beside_peaks(session: Session, name: str, peaks: Series) -> Iterator[Row]:
    def stage_times() -> list[Json]:
        return [report["stages_ms"] for report in session.reports(name)]

    return roofline.stage_rows(name, roofline.OF_A_FRAME, lambda: session.reports(name, "work")[0], stage_times, peaks)


def measure(harness: Harness) -> Iterator[Row]:
    start = time.monotonic()
    device = preferred_device(harness)
    yield device.note()
    if harness.quick:
        yield Note("run", "a quick trial", "cold frames of few views, and a small street; no time is judged")
    session = Session(device.on(harness), device)
    prepared = time.monotonic() - start
    yield attempt("tests that fail", session.tests.result)
    yield from (attempt(name, check.result) for name, check in session.pictures.items())
    yield from times(session)
    peaks = roofline.measure_peaks(session.harness, device)
    yield from roofline.peak_rows(peaks)
    for name in BESIDE_PEERS:
        yield from beside_peaks(session, name, peaks)
    detail = f"{prepared:.0f} s of it before the timing"
    yield Figure("the whole run", time.monotonic() - start, " s", session.judged(Target("at most", 300)), detail)
