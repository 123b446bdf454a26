"""Kills a worker of a local cluster in mid-task, for the suite and the test that show that this does no harm."""

import os
import signal
import subprocess
import time
from collections.abc import Callable


def _processes() -> dict[int, tuple[int, str]]:
    """The parent and the command line of each."""
    lines = subprocess.run(["ps", "-eww", "-o", "pid=,ppid=,args="], capture_output=True, text=True, check=True).stdout
    return {
        int(own): (int(parent), words) for own, parent, words in (line.split(None, 2) for line in lines.splitlines())
    }


def kill_a_worker(driver: "subprocess.Popen[str]", is_ripe: Callable[[str], bool], *, with_command: bool) -> None:
    """Waits for a worker of `driver` whose command `is_ripe`. That lives on, unless `with_command`."""
    while driver.poll() is None:
        processes = _processes()
        for command, (worker, words) in processes.items():
            if processes.get(worker, (0, ""))[0] != driver.pid or not is_ripe(words):
                continue
            os.kill(worker, signal.SIGKILL)
            if with_command:
                os.kill(command, signal.SIGKILL)
            return
        time.sleep(0.01)
    raise RuntimeError("the cluster ended before a worker could be killed")
