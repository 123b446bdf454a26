"""What the driver prints on standard error, in the manner of the other commands."""

import shutil
import sys
import time

TERMINAL_INTERVAL = 0.25  # seconds between two reports of progress
LOG_INTERVAL = 5


class Console:
    def __init__(self, *, quiet: bool) -> None:
        self.warnings: list[str] = []
        self._quiet = quiet
        self._terminal = sys.stderr.isatty()
        self._shown_at = time.monotonic()

    def notice(self, line: str) -> None:
        self.erase()
        print(f"terrazzo: {line}", file=sys.stderr, flush=True)

    def warn(self, warning: str) -> None:
        """Each warning shows once, however many tasks give it."""
        if warning in self.warnings:
            return
        self.warnings.append(warning)
        if not self._quiet:
            self.notice(f"warning: {warning}")

    def wants_progress(self) -> bool:
        interval = TERMINAL_INTERVAL if self._terminal else LOG_INTERVAL
        return not self._quiet and time.monotonic() - self._shown_at >= interval

    def progress(self, line: str) -> None:
        self._shown_at = time.monotonic()
        self.erase()
        text = line[: shutil.get_terminal_size().columns - 1] if self._terminal else f"{line}\n"
        print(text, end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self._terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
