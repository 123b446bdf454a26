"""The GPU that is measured."""

from dataclasses import dataclass, replace

from figures import Note, Target
from harness import BenchmarkError, Harness

PATIENCE_SECONDS = 300  # A program that hangs on a GPU must not keep the table from being printed.


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    kind: str
    driver: str

    @property
    def is_software(self) -> bool:
        return self.kind == "software"

    def on(self, harness: Harness) -> Harness:
        """Returns the harness, with its commands on this device."""
        backend = ("--backend", "gpu", "--gpu", str(self.index))
        return replace(harness, backend=backend, timeout=None if self.is_software else PATIENCE_SECONDS)

    def judged(self, harness: Harness, target: Target | None) -> Target | None:
        """Neither a software device nor a quick trial can meet or miss a GPU's target."""
        return None if self.is_software or harness.quick else target

    def note(self) -> Note:
        if self.is_software:
            return Note("device", "NOT A GPU", f"{self.name} runs on the CPU, so no time here is a GPU's")
        return Note("device", f"{self.kind} GPU", f"{self.name}; {self.driver}")


def preferred_device(harness: Harness) -> Device:
    """The one that `auto` takes, or else any that works."""
    listing = harness.reports["devices"] = harness.terrazzo("devices")
    usable = [gpu for gpu in listing["gpus"] if not gpu["problem"]]
    if not usable:
        problems = "; ".join("{name}: {problem}".format(**gpu) for gpu in listing["gpus"])
        raise BenchmarkError(problems or listing["problem"])
    gpu = min(usable, key=lambda gpu: (gpu["index"] != listing["auto_gpu"], gpu["kind"] == "software"))
    return Device(gpu["index"], gpu["name"], gpu["kind"], gpu["driver"])
