"""Tracks which devices drew a film's frames, since two devices do not give the same bytes."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from .records import Json


class Device(NamedTuple):
    """A device, as the report of render names it. A Terrazzo that could use no GPU recorded none of these."""

    backend: str | None
    device: str | None
    driver: str | None

    def __str__(self) -> str:
        if self.backend is None:
            return "a CPU that is not recorded"
        return f"{self.backend} ({', '.join(filter(None, (self.device, self.driver)))})"


def report_devices(tasks: Iterable[tuple[Json, int]]) -> tuple[Json, list[str]]:
    """Takes each task's report and its number of frames. Gives keys for the film's report, and warnings."""
    frames: Counter[Device] = Counter()
    for report, count in tasks:
        frames[Device(*map(report.get, Device._fields))] += count
    used = (+frames).most_common()
    recorded = [device for device, _ in used if device.backend]
    # A CPU that is not recorded may be the same as another CPU, but it is no GPU.
    differ = len(recorded) > 1 or (len(used) > 1 and recorded[0].backend == "gpu")
    shares = ", ".join(f"{count} by {device}" for device, count in used)
    warning = f"the workers differ, so the frames' bytes may not be those of one render: {shares}"
    devices = [device._asdict() | {"frames": count} for device, count in used]
    return {"devices": devices, "workers_differ": differ}, [warning] if differ else []
