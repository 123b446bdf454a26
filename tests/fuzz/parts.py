"""Builds the fuzzer's inputs, which parts.h and packing.h describe."""

import json
import struct
from pathlib import Path

Content = bytes | str | dict | list


def part(name: str, content: Content = b"", packing: str = "plain") -> bytes:
    if isinstance(content, dict | list):
        content = json.dumps(content, separators=(",", ":"))
    return f"\n==> {name} {packing}\n".encode() + (content.encode() if isinstance(content, str) else content)


def case(path: str, name: str = "") -> bytes:
    """A file of the command's tests, under its own name or another."""
    file = Path(__file__).parents[1] / "cli/cases" / path
    return part(name or file.name, file.read_bytes())


def image(name: str, width: int, height: int, *rgba: int) -> bytes:
    return part(name, struct.pack("<HB", width, height) + bytes(rgba), "png")


def floats(*values: float) -> bytes:
    return struct.pack(f"<{len(values)}f", *values)


def noise(count: int) -> bytes:
    return bytes((37 * index + 11) % 256 for index in range(count))
