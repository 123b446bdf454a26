"""Small valid files of each format of splats."""

import gzip
import io
import json
import struct
import zipfile
from collections.abc import Iterator

from parts import case, floats, image, noise, part
from PIL import Image

PLY_CODES = {
    "char": "b",
    "uchar": "B",
    "short": "h",
    "ushort": "H",
    "int": "i",
    "uint": "I",
    "float": "f",
    "double": "d",
}
PLY_ENCODINGS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}

# Its name, its properties as in the header, and the numbers of each record.
Element = tuple[str, list[str], list[list[float]]]


def typed(kind: str, names: str) -> list[str]:
    return [f"{kind} {name}" for name in names.split()]


def higher_sh(kind: str, count: int) -> list[str]:
    return [f"{kind} f_rest_{index}" for index in range(count)]


def ply_record(order: str, properties: list[str], numbers: list[float]) -> bytes:
    if not order:
        return " ".join(map(str, numbers)).encode() + b"\n"
    codes = ""
    for words in map(str.split, properties):
        if words[0] == "list":
            codes += PLY_CODES[words[1]] + PLY_CODES[words[2]] * int(numbers[len(codes)])
        else:
            codes += PLY_CODES[words[0]]
    return struct.pack(order + codes, *numbers)


def ply_file(encoding: str, comment: str, *elements: Element) -> bytes:
    header = f"ply\nformat {encoding} 1.0\ncomment {comment}\n"
    body = b""
    for name, properties, records in elements:
        header += f"element {name} {len(records)}\n" + "".join(f"property {line}\n" for line in properties)
        body += b"".join(ply_record(PLY_ENCODINGS[encoding], properties, record) for record in records)
    return f"{header}end_header\n".encode() + body


def filled(name: str, properties: list[str], count: int = 2) -> Element:
    return name, properties, [[(row + column) % 3 for column in range(len(properties))] for row in range(count)]


def ply() -> Iterator[bytes]:
    for name in ("half-float-ply", "cloudcompare-splats", "brush-up-vector", "ply-bare-header-line", "ply-alpha-zero"):
        yield case(f"{name}/input.ply")
    yield case("ply-opacity-linear/linear.ply")
    flat = typed("float", "x y z opacity scale_0 scale_1 rot_0 rot_1 rot_2 rot_3")
    solid = flat + typed("float", "scale_2 f_dc_0 f_dc_1 f_dc_2")
    rgb = typed("uchar", "red green blue")
    arrow = [[0, 0, 0], [2, 1, 0], [0, 2, 0], [1, 1, 0]]
    corners = ["list uchar int vertex_indices"]
    contents = [
        ("antialiased 1", filled("vertex", [*solid, "double filter_3D"])),
        ("SplatRenderMode: mip", filled("vertex", solid + higher_sh("short", 9))),
        ("Vertical Axis: z", filled("vertex", flat + rgb)),
        ("TextureFile a.png", ("vertex", typed("double", "x y z"), arrow), ("face", corners, [[4, 0, 1, 2, 3]])),
        (
            "colours",
            filled("vertex", typed("float", "x y z nx ny nz") + typed("ushort", "r g b alpha"), 4),
            ("edge", ["list short uint ends", "char crease"], [[2, 0, 1, -1]]),
            ("face", corners + rgb, [[3, 0, 1, 2, 9, 8, 7], [2, 0, 1, 0, 0, 0]]),
        ),
    ]
    soft = ("face", corners + typed("float", "sigma opacity f_dc_0 f_dc_1 f_dc_2"), [[3, 0, 1, 2, 1, 2, 0, 1, 0]])
    contents.append(("terrazzo triangle splats, version 1", ("vertex", typed("float", "x y z"), arrow), soft))
    bounds = [f"float {end}_{kind}{axis}" for kind in ("", "scale_") for end in ("min", "max") for axis in "xyz"]
    color_bounds = typed("float", "min_r min_g min_b max_r max_g max_b")
    words = filled("vertex", typed("uint", "packed_position packed_rotation packed_scale packed_color"))
    contents.append(("older", filled("chunk", bounds, 1), words))
    contents.append(("", filled("chunk", bounds + color_bounds, 1), words, filled("sh", higher_sh("uchar", 9))))
    contents.append(("points", filled("vertex", typed("double", "x y z nx ny nz") + rgb)))
    for encoding in PLY_ENCODINGS:
        for content in contents:
            yield part("model.ply", ply_file(encoding, *content))
    mapped = [*corners, "list uchar float texcoord", "int texnumber"]
    for vertex, face in (
        (filled("vertex", typed("float", "x y z"), 3), ("face", mapped, [[3, 0, 1, 2, 6, 0, 0, 1, 0, 0, 1, 0]])),
        (filled("vertex", typed("float", "x y z s t"), 3), ("face", corners, [[3, 0, 1, 2]])),
    ):
        yield part("model.ply", ply_file("ascii", "TextureFile a.png", vertex, face)) + image("a.png", 1, 1, 9)
    yield part("model.ply", ply_file("binary_little_endian", "", filled("vertex", solid + higher_sh("uchar", 72))))
    yield part("model.ply", ply_file("ascii", "", *contents[3][1:]).decode().replace("\n", "\r\n").encode("utf-16"))


SOG_IMAGES = {
    "l": (2, 2, *noise(16)),
    "u": (2, 2, *noise(16)),
    "s": (2, 2, *noise(16)),
    "q": (2, 2, 9, 99, 199, 252, 0, 255, 0, 255),
    "c": (2, 2, *noise(16)),
    "p": (192, 1, *noise(12)),
    "i": (2, 2, 63, 0, 0, 255),
}


def sog_meta(version: int) -> dict:
    meta: dict = {
        "means": {"mins": [-1, -1, -1], "maxs": [1, 2, 3], "files": ["l", "u"], "shape": [3, 3]},
        "scales": {"mins": [-5, -5, -5], "maxs": [0, 0, 0], "files": ["s"]},
        "quats": {"encoding": "quaternion_packed", "files": ["q"]},
        "sh0": {"mins": [-1, -1, -1, -4], "maxs": [1, 1, 1, 4], "files": ["c"]},
        "shN": {"mins": -1, "maxs": 1, "files": ["p", "i"]},
    }
    if version == 1:
        return {**meta, "antialias": True}
    for section in ("scales", "sh0", "shN"):
        meta[section] = {"codebook": [None] + [0] * 254 + [1], "files": meta[section]["files"]}
    return {"version": 2, "count": 3, "model": "antialiased", **meta}


def sog_folder(version: int, folder: str = "") -> bytes:
    images = [image(folder + name, *content) for name, content in SOG_IMAGES.items()]
    return part(folder + "meta.json", sog_meta(version)) + b"".join(images)


def sog_archive(method: int) -> bytes:
    """A real archive of WebP images, so that changes reach its directory and their headers too."""
    webp = io.BytesIO()
    Image.new("RGBA", (2, 2), (1, 2, 3, 255)).save(webp, "WEBP", lossless=True)
    meta = sog_meta(1)
    del meta["shN"]
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writer:
        for name, content in {"meta.json": json.dumps(meta), **dict.fromkeys("lusqc", webp.getvalue())}.items():
            writer.writestr(zipfile.ZipInfo(name), content, method)
    return archive.getvalue()


def sog() -> Iterator[bytes]:
    yield case("sog-v3/v3.sog")
    for version in (1, 2, 3):
        yield sog_folder(version)
    yield part("model.sog", packing="zip") + sog_folder(1, "scan/")
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        yield part("model.sog", sog_archive(method))
    bound = {"min": [-1, -1, -1], "max": [1, 1, 1]}
    leaves = [{"bound": bound, "lods": {"0": {"file": 0, "offset": first, "count": 1}}} for first in (2, 0)]
    index = {"version": 1, "lodLevels": 2, "filenames": ["0_0/meta.json"], "tree": {"children": leaves}}
    yield part("lod-meta.json", index) + sog_folder(1, "0_0/")
    yield part("lod-meta.json", {**index, "environment": "env/meta.json", "tree": {}}) + sog_folder(1, "env/")


def spz_pieces(version: int, degree: int) -> tuple[bytes, list[bytes], bytes]:
    """The header, the arrays and the extensions of two splats."""
    sizes = [6 if version == 1 else 9, 1, 3, 3, 3 if version < 3 else 4, 3 * ((degree + 1) ** 2 - 1)]
    arrays = [noise(2 * size) for size in sizes if size > 0]
    header = struct.pack("<4sIIBBBB", b"NGSP", version, 2, degree, 12, 3, len(arrays) if version == 4 else 0)
    return header, arrays, struct.pack("<5I", 0xADBE0002, 0, 0xADBE0003, 4, 9)


def plain_spz(version: int, degree: int) -> bytes:
    header, arrays, extensions = spz_pieces(version, degree)
    return header + b"".join(arrays) + extensions


def spz() -> Iterator[bytes]:
    levels = struct.pack("<4sIIBBBB", b"NGSP", 2, 2, 0, 12, 0x80, 0) + noise(38) + struct.pack("<2H2I", 1, 0, 1, 0)
    yield part("model.spz", levels)
    for version, degree in ((1, 0), (2, 1), (3, 3), (3, 4)):
        yield part("model.spz", plain_spz(version, degree), "gzip")
    yield part("model.spz", plain_spz(2, 0))
    yield part("model.spz", gzip.compress(plain_spz(3, 2), mtime=0))
    for degree in (0, 2):
        header, arrays, extensions = spz_pieces(4, degree)
        header += struct.pack("<I12x", 32 + len(extensions)) + extensions
        yield part("model.spz", header, "spz4") + b"".join(part("stream", array) for array in arrays)
        # Zstandard frames of one raw block.
        frames = [b"\x28\xb5\x2f\xfd\x20" + struct.pack("<BHx", len(raw), 8 * len(raw) + 1) + raw for raw in arrays]
        table = b"".join(struct.pack("<QQ", len(frame), len(raw)) for frame, raw in zip(frames, arrays, strict=True))
        yield part("model.spz", header + table + b"".join(frames))


def splat() -> Iterator[bytes]:
    for count in (1, 40):
        yield part("model.splat", b"".join(floats(index, 2, 3, 1, 1, 1 + index) + noise(8) for index in range(count)))


def ksplat() -> Iterator[bytes]:
    for level, degree, record_bytes in ((0, 0, 44), (0, 2, 140), (1, 1, 42), (2, 2, 48)):
        full = partial = min(level, 1)
        body = struct.pack("<I", 1) * partial + floats(1, 2, 3) * (full + partial) + b"\x3c" * 3 * record_bytes
        header = struct.pack("<BBxx4IHxx5f", 0, 1, 2, 2, 6, 6, level, 0, 0, 0, -1, 1)
        section = struct.pack("<4IfHxx4IH", 3, 3, 2, full + partial, 5, 12, 0, len(body), full, partial, degree)
        yield part("model.ksplat", header, "ksplat") + part("section", section) * 2 + part("body", body * 2)
    yield part("model.ksplat", header.ljust(4096, b"\0") + section.ljust(1024, b"\0") * 2 + body * 2)
