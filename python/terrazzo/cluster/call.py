"""One call of the driver, as its tasks see it through the shared file system."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from .errors import ClusterError, UsageError
from .locks import holding
from .records import Json, Record

STATE_FOLDER = ".cluster"
POLL_SECONDS = 0.2
TRIES = 3  # of a command that is killed, as for want of memory


@dataclass(frozen=True)
class Call:
    program: Path
    threads: int
    working_folder: Path
    scratch: Path  # only this call's tasks use it

    @property
    def state(self) -> Path:
        """The folder for records, which outlast the call."""
        return self.scratch.parent

    def is_wanted(self) -> bool:
        return (self.scratch / "wanted").exists()

    def call_off(self) -> None:
        """Running tasks then stop, and waiting tasks do nothing."""
        (self.scratch / "wanted").unlink(missing_ok=True)

    def require_wanted(self) -> None:
        if not self.is_wanted():
            raise ClusterError(f"{self.scratch}: a worker cannot see this; all must share the file system")

    def pause(self) -> None:
        time.sleep(POLL_SECONDS)
        self.require_wanted()

    def last_words(self, task: str) -> str:
        """The last line of a task's command: its progress, or else its error."""
        with suppress(OSError, IndexError):
            return self._log(task).read_text(errors="replace").splitlines()[-1].removeprefix("terrazzo: ")
        return ""

    def check_usage(self, command: str, options: Sequence[str]) -> None:
        """Checks the options before any result is replaced. It names a missing input, so no work is done."""
        words: list[str | Path] = [
            self.program,
            command,
            self.scratch / "none",
            "-o",
            self.scratch / "unused",
            *options,
        ]
        result = subprocess.run(words, capture_output=True, text=True, errors="replace", check=False)
        if result.returncode == UsageError.status:
            raise UsageError(result.stderr.strip().removeprefix("terrazzo: "))

    def run(
        self, task: str, words: Callable[[], Sequence[str | Path]], record: Record, locks: Sequence[int] = ()
    ) -> Json:
        """Gives the command's report. The command holds `locks` too, so they last if it outlives its worker."""
        for _ in range(TRIES):
            self.require_wanted()
            status, output = self._run_once(task, words(), record, locks)
            if status != -signal.SIGKILL:
                break
        self.require_wanted()
        if status == UsageError.status:
            raise UsageError(self.last_words(task))
        if status != 0:
            cause = self.last_words(task) if status > 0 else f"the command was ended: {signal.strsignal(-status)}"
            raise ClusterError(f"{task}: {cause}")
        report: Json = json.loads(output)
        return report

    def _run_once(
        self, task: str, words: Sequence[str | Path], record: Record, locks: Sequence[int]
    ) -> tuple[int, bytes]:
        with (
            self._log(task).open("ab") as log,
            subprocess.Popen(
                [self.program, *words, "--threads", str(self.threads), "--json"],
                cwd=self.working_folder,
                env=os.environ | {"TERRAZZO_READ_LOG": str(record.read_log)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                pass_fds=locks,
            ) as child,
        ):
            while self.is_wanted():
                with suppress(subprocess.TimeoutExpired):
                    output, _ = child.communicate(timeout=POLL_SECONDS)
                    return child.returncode, output
            child.send_signal(signal.SIGINT)  # a run saves itself
            output, _ = child.communicate()
            return child.returncode, output

    def _log(self, task: str) -> Path:
        return self.scratch / f"{task}.log"


@contextmanager
def calling(program: Path, threads: int, folder: Path) -> Iterator[Call]:
    """Makes this the only call that works in `folder`, and cancels what earlier calls left running."""

    def refuse() -> None:
        raise ClusterError(f"{folder}: another terrazzo cluster is using this folder")

    state = folder.resolve() / STATE_FOLDER
    state.mkdir(parents=True, exist_ok=True)
    with holding(state / "lock", refuse):
        for earlier in state.glob("call-*"):
            shutil.rmtree(earlier, ignore_errors=True)
        scratch = Path(tempfile.mkdtemp(prefix="call-", dir=state))
        (scratch / "wanted").touch()
        try:
            yield Call(program, threads, Path.cwd(), scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
