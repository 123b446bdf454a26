"""Runs tasks on the workers of a Dask scheduler. Only this file knows Dask."""

import logging
import os
import time
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack
from typing import TYPE_CHECKING

from .call import Call
from .console import Console
from .errors import ClusterError

if TYPE_CHECKING:
    from distributed import Client, Future

LOOPBACK = "127.0.0.1"
POLL_SECONDS = 0.05
SECONDS_TO_STOP = 60  # for runs to save themselves

# Ctrl-C then reaches only the driver, which stops the tasks in good order.
LEAVE_THE_TERMINAL = "import os; os.setpgid(0, 0)"

Task = Callable[[], None]


class Workers(ExitStack):
    """It connects, or starts a local cluster, only when there is work."""

    def __init__(self, call: Call, console: Console, address: str | None, local_count: int) -> None:
        super().__init__()
        self._call = call
        self._console = console
        self._address = address
        self._local_count = local_count
        self._client: Client | None = None

    def run(self, tasks: Mapping[str, Task]) -> None:
        """Tasks start in order, and the first failure stops all. Dask gives a dead worker's task to another."""
        if not tasks:
            return
        client = self._client = self._client or self._connect()
        pending = {
            name: client.submit(task, key=f"{name} of {self._call.scratch.name}", priority=-place)
            for place, (name, task) in enumerate(tasks.items())
        }
        try:
            while pending:
                time.sleep(POLL_SECONDS)
                for name in [name for name, future in pending.items() if future.done()]:
                    _check(name, pending.pop(name))
                if pending and self._console.wants_progress():
                    self._console.progress(self._describe(client, list(pending), len(tasks)))
        except BaseException:
            self._call.call_off()
            deadline = time.monotonic() + SECONDS_TO_STOP
            while time.monotonic() < deadline and self._is_busy(client, pending):
                time.sleep(POLL_SECONDS)
            raise

    def _is_busy(self, client: "Client", pending: Mapping[str, "Future"]) -> bool:
        return (
            client.status == "running" and not all(each.done() for each in pending.values()) and bool(client.nthreads())
        )

    def _describe(self, client: "Client", pending: list[str], total: int) -> str:
        count = len(client.nthreads())
        parts = [f"Tasks {total - len(pending)} of {total}, {count} worker{'' if count == 1 else 's'}"]
        parts += [f"{name}: {words}" for name in pending[:count] if (words := self._call.last_words(name))]
        return "; ".join(parts[:3])

    def _connect(self) -> "Client":
        try:
            import dask.config
            from distributed import Client, Nanny, Scheduler, SpecCluster
        except ImportError as error:
            raise ClusterError(f"cluster needs Dask ({error}): pip install 'dask[distributed]'") from error

        if self._address:
            try:
                return self.enter_context(Client(self._address, set_as_default=False))
            except (OSError, ValueError) as error:
                raise ClusterError(f"{self._address}: no Dask scheduler answers: {error}") from error
        no_pages: dict[str, object] = {f"distributed.{part}.http.routes": [] for part in ("scheduler", "worker")}
        self.enter_context(dask.config.set(no_pages))
        os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "critical")  # workers log before they get any setting
        # Not LocalCluster, whose workers listen for HTTP on every interface unless they have a dashboard.
        server = {"host": LOOPBACK, "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
        worker = server | {
            "nthreads": 1,
            "memory_limit": 0,
            "preload": [LEAVE_THE_TERMINAL],
            "silence_logs": logging.CRITICAL,
        }
        cluster = SpecCluster(
            scheduler={"cls": Scheduler, "options": server},
            workers={index: {"cls": Nanny, "options": worker} for index in range(self._local_count)},
            silence_logs=logging.CRITICAL,
        )
        return self.enter_context(Client(self.enter_context(cluster), set_as_default=False))


def _check(name: str, future: "Future") -> None:
    from distributed import KilledWorker

    try:
        future.result()
    except KilledWorker as error:
        raise ClusterError(f"{name}: each worker that took it died; it may need more memory or time") from error
    except CancelledError as error:
        raise ClusterError(f"{name}: the scheduler has gone, or has cancelled it") from error
