"""Gives each task on a machine a GPU of its own, for as long as there are enough."""

import itertools
import json
import socket
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from .call import Call
from .locks import holding


class _TakenError(Exception):
    pass


def _refuse() -> None:
    raise _TakenError


def _equal_gpus(call: Call) -> list[int]:
    """The GPUs of the kind that auto would take. So no task gets the small integrated one beside a discrete one."""
    result = subprocess.run([call.program, "devices", "--json"], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        return []
    listing = json.loads(result.stdout)
    kinds = [gpu["kind"] for gpu in listing["gpus"] if gpu["index"] == listing["auto_gpu"]]
    return [gpu["index"] for gpu in listing["gpus"] if gpu["kind"] in kinds and not gpu["problem"]]


@contextmanager
def claiming_gpu(call: Call) -> Iterator[list[str]]:
    """Gives the options that name the GPU with the fewest of this call's tasks, or none if there is no choice."""
    gpus = _equal_gpus(call)
    with ExitStack() as held:
        options: list[str] = []
        places = ((gpu, turn) for turn in itertools.count() for gpu in gpus)
        while len(gpus) > 1 and not options:
            gpu, turn = next(places)
            with suppress(_TakenError):
                held.enter_context(holding(call.scratch / f"gpu-{socket.gethostname()}-{gpu}-{turn}.lock", _refuse))
                options = ["--gpu", str(gpu)]
        yield options
