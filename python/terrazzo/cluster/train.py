"""Trains each block of a split dataset as one task."""

import json
import re
import shutil
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .call import Call
from .errors import ClusterError
from .gpus import claiming_gpu
from .locks import holding
from .records import Json, Record, meaning_of
from .workers import Workers

MANIFEST_VERSION = 1


@dataclass(frozen=True)
class Block:
    call: Call
    folder: Path
    options: list[str]  # that decide what is learned

    @property
    def task(self) -> str:
        return f"block {self.folder.name}"

    @property
    def run(self) -> Path:
        return self.folder / "run"

    @property
    def record(self) -> Record:
        return Record(self.call.state / f"block-{self.folder.name}")

    @property
    def lock(self) -> Path:
        return self.call.state / f"block-{self.folder.name}.lock"

    def command(self, tuning: Sequence[str]) -> list[str | Path]:
        resume = ["--resume"] if (self.run / "settings.json").exists() else []
        return ["train", self.folder, "-o", self.run, *self.options, *tuning, *resume]

    def difference(self) -> str | None:
        if any(path.exists() and not intact for path, intact in self.record.made(self.run).items()):
            return "by another command"
        return self.record.difference(meaning_of(self.options), own=self.run)

    def has_learned(self) -> bool:
        return any(self.run.glob("checkpoint.*")) or any(self.run.glob("model.*"))

    def is_done(self) -> bool:
        return self.record.report() is not None and all(self.record.made(self.run).values())

    def start_over(self) -> None:
        def refuse() -> None:
            raise ClusterError(f"{self.run}: the command of an earlier call is still training it; wait, or end that")

        with holding(self.lock, refuse):
            for folder in (self.run, self.record.folder):
                if folder.exists():
                    shutil.rmtree(folder)
            self.record.begin(meaning_of(self.options))


def read_views(folder: Path) -> dict[str, int]:
    """How many views each block trains on."""
    path = folder / "blocks.json"
    if not path.is_file():
        raise ClusterError(f"{folder}: has no blocks.json; terrazzo split makes one")
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["version"] > MANIFEST_VERSION:
            raise ClusterError(
                f"{path}: is of version {manifest['version']}, and this Terrazzo reads up to {MANIFEST_VERSION}"
            )
        views = {block["name"]: int(block["views"]) for block in manifest["blocks"]}
        if not views or not all(re.fullmatch(r"[\w-]+", name, re.ASCII) for name in views):
            raise ClusterError(f"{path}: must hold blocks, with names made of letters, digits, - and _")
    except (ValueError, TypeError, KeyError, OverflowError) as error:
        raise ClusterError(
            f"{path}: is not in the format that terrazzo split writes: {type(error).__name__}: {error}"
        ) from error
    return views


def plan_blocks(call: Call, folder: Path, options: Sequence[str], steps_per_view: int | None) -> list[Block]:
    """The largest blocks come first, so that no worker is left with one at the end."""
    return [
        Block(call, folder.resolve() / name, [*options, *_steps(steps_per_view, views)])
        for name, views in sorted(read_views(folder).items(), key=lambda item: -item[1])
    ]


def _steps(steps_per_view: int | None, views: int) -> list[str]:
    return ["--iterations", str(steps_per_view * views)] if steps_per_view else []


def train_block(block: Block, tuning: Sequence[str]) -> None:
    """Runs one task. If a killed worker's command lives on, this waits for it and resumes from its checkpoint."""
    block.call.require_wanted()
    with holding(block.lock, block.call.pause) as lock:
        if block.is_done():
            return
        is_chosen = "--backend=cpu" in tuning or any(word.startswith("--gpu=") for word in tuning)
        claim: AbstractContextManager[list[str]] = nullcontext([]) if is_chosen else claiming_gpu(block.call)
        with claim as gpu:
            report = block.call.run(block.task, partial(block.command, [*tuning, *gpu]), block.record, [lock])
        block.record.finish(report, [block.run / Path(report["model"]).name, block.run / "scene.json"])


def train_blocks(workers: Workers, blocks: Sequence[Block], tuning: Sequence[str], *, overwrite: bool) -> Json:
    """`tuning` are options that do not change what is learned."""
    stale = [(block, difference) for block in blocks if (difference := block.difference())]
    for block, difference in stale:
        if block.has_learned() and not overwrite:
            raise ClusterError(f"{block.run}: was trained {difference}; --overwrite replaces it")
    for block, _ in stale:
        block.start_over()

    missing = [block for block in blocks if not block.is_done()]
    workers.run({block.task: partial(train_block, block, tuning) for block in missing})
    for block in missing:
        if difference := block.difference():
            raise ClusterError(f"{block.run}: was trained {difference}; --overwrite replaces it")
    runs = [{"run": str(block.run)} | (block.record.report() or {}) for block in sorted(blocks, key=lambda b: b.folder)]
    return {
        "blocks": len(blocks),
        "trained": len(missing),
        "runs": runs,
        "warnings": [w for run in runs for w in run.pop("warnings")],
    }
