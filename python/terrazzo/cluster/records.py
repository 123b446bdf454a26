"""Records each task's command, inputs and outputs, so that a later call can skip work that is done."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import ClusterError

VERSION = 1

Json = dict[str, Any]
Stamp = list[int]  # a file's size, and the time of its last change


def stamp_of(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]


def meaning_of(words: Sequence[str]) -> list[str]:
    """A command's arguments, in a form that means the same in any working folder."""
    parts = [part for word in words for part in (word.split("=", 1) if word.startswith("--") else [word])]
    return [str(Path(part).resolve()) if part and os.path.lexists(part) else part for part in parts]


@dataclass(frozen=True)
class Record:
    folder: Path

    @property
    def read_log(self) -> Path:
        """Where the command itself writes this part of the record."""
        return self.folder / "reads"

    def begin(self, meaning: Sequence[str]) -> None:
        self.folder.mkdir(exist_ok=True)
        self._write({"version": VERSION, "command": list(meaning), "report": None, "made": {}})

    def finish(self, report: Json, made: Iterable[Path]) -> None:
        self._write(self._read() | {"report": report, "made": {path.name: stamp_of(path) for path in made}})

    def report(self) -> Json | None:
        """Returns the command's report, once it has finished."""
        return self._read().get("report")

    def made(self, folder: Path) -> dict[Path, bool]:
        """Returns each file that the task made, and whether it still lies in `folder` as it was made."""
        stamps = {folder / Path(name).name: stamp for name, stamp in self._read().get("made", {}).items()}
        return {path: stamp_of(path) == stamp for path, stamp in stamps.items()}

    def difference(self, meaning: Sequence[str], own: Path | None = None) -> str | None:
        """Returns why the results are stale for this command, if they are. Files in `own` may change."""
        command = self._read().get("command")
        if command is None:
            return "by another command"
        # A word such as "100" is recorded as a path only if a file of that name was there, which may come or go.
        if list(map(os.path.realpath, command)) != list(map(os.path.realpath, meaning)):
            return f"with other options ({' '.join(command)})"
        entries = self.read_log.read_bytes().split(b"\0")[:-1] if self.read_log.exists() else []
        for entry in entries:
            size, _, rest = os.fsdecode(entry).partition(" ")
            changed_at, _, name = rest.partition(" ")
            if own and Path(name).is_relative_to(own):
                continue
            if [str(value) for value in stamp_of(Path(name)) or []] != [size, changed_at]:
                return f"before {os.path.normpath(name)} changed"
        return None

    def _read(self) -> Json:
        """A record that is missing or damaged counts as no record."""
        path = self.folder / "task.json"
        try:
            document: Json = json.loads(path.read_bytes())
        except (FileNotFoundError, ValueError):
            return {}
        if not isinstance(document, dict) or not isinstance(document.get("version"), int):
            return {}
        if document["version"] > VERSION:
            raise ClusterError(f"{path}: is of version {document['version']}, and this Terrazzo reads up to {VERSION}")
        return document

    def _write(self, document: Json) -> None:
        partial = self.folder / "task.part"
        partial.write_text(json.dumps(document))
        partial.replace(self.folder / "task.json")
