"""Builds the fuzzer's inputs, which parts.h and packing.h describe."""

import json
import struct

Content = bytes | str | dict | list


def part(name: str, content: Content = b"", packing: str = "plain") -> bytes:
    if isinstance(content, dict | list):
        content = json.dumps(content, separators=(",", ":"))
    return f"\n==> {name} {packing}\n".encode() + (content.encode() if isinstance(content, str) else content)


def image(name: str, width: int, height: int, *rgba: int) -> bytes:
    return part(name, struct.pack("<HB", width, height) + bytes(rgba), "png")


def floats(*values: float) -> bytes:
    return struct.pack(f"<{len(values)}f", *values)


def noise(count: int) -> bytes:
    return bytes((37 * index + 11) % 256 for index in range(count))
