"""Small valid files of each format of meshes."""

import base64
import io
import json
import struct
from collections.abc import Iterator
from pathlib import Path

from parts import case, floats, image, part
from PIL import Image
from splat_seeds import plain_spz

KEPT_GLTF = Path(__file__).resolve().parents[1] / "io/files/gltf"
OBJ = """mtllib a.mtl
o arrow
v 0 0 0 1 0 0
v 2 1 0
v 0 2 \\
 0
v 1 1 0 # inside
vt 0 0
vt 1 0.5
vn 0 0 1
usemtl paint
s 1
f 1/1/1 2/2/1 3/1/1 4/2/1
usemtl glass
s off
f -1 -2 -3
f 1//1 2//1 3//1
l 1 2 3
p 1
"""
MTL = """newmtl paint
Kd 1 0.5 0
Ns 250
map_Kd -s 2 2 -o 0.5 0 -clamp on a.png
map_d -imfchan m B.PNG
bump -bm 0.5 b.png
newmtl glass
d -halo 0.5
Tr 0.1
Ke 1
Pr 0.2
Pm 1
map_Ke "maps\\a.png"
norm b.png
"""
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"


def encoded(kind: str, mode: str = "RGB") -> bytes:
    file = io.BytesIO()
    Image.new(mode, (2, 2)).save(file, kind, optimize=True)
    return file.getvalue()


def obj() -> Iterator[bytes]:
    model = part("model.obj", OBJ) + part("a.mtl", MTL)
    yield model + image("a.png", 2, 3, 200, 100, 0, 255) + image("b.png", 3, 1, 128, 128, 255, 99)
    yield model + part("a.png", encoded("JPEG", "CMYK")) + part("b.png", encoded("WEBP"))
    yield model + case("obj-exr-texture/skin.exr", "a.png") + part("b.png", encoded("TIFF"))
    yield part("model.obj", OBJ.encode("utf-16")) + part("a.mtl", MTL.encode("utf-16-be"))
    yield part("model.obj", TRIANGLE)


def off() -> Iterator[bytes]:
    corners = ["0 0 0", "2 1 0", "0 2 0", "1 1 0"]
    for tag, vertex, face in [
        ("OFF # plain", "", ""),
        ("COFF", "", " 255 0 0 128"),
        ("COFF", " 1 0.5 0 1", ""),
        ("STCNOFF", " 0 0 1 255 0 0 255 0.5 0.5", " 0.5 0.5 1.0"),
    ]:
        lines = [tag, "4 2 0", *(corner + vertex for corner in corners), "4 0 1 2 3" + face, "3 0 1 2" + face]
        yield part("model.off", "\n".join(lines) + "\n")
    yield part("model.off", "4nOFF\n3\n1 0 0\n1 2 3 1\n")
    yield part("model.off", b"OFF BINARY\n" + struct.pack(">3i9f5i3f", 3, 1, 0, *range(9), 3, 0, 1, 2, 3, 1, 0, 0))


def stl() -> Iterator[bytes]:
    facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n"
    yield part("model.stl", f"solid a\n{facet}{facet}endsolid a\nsolid\n{facet}endsolid\n")
    for title, color in ((b"solid", 0), (b"", 0x801F), (b"COLOR=\xff\0\0\xff", 0x1F)):
        record = floats(0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0) + struct.pack("<H", color)
        yield part("model.stl", struct.pack("<80sI", title, 2) + record * 2)


class Gltf:
    """A document of one node, whose data goes into one buffer."""

    def __init__(self) -> None:
        self.buffer = b""
        self.json: dict = {"asset": {"version": "2.0"}, "nodes": [{"mesh": 0}], "bufferViews": [], "accessors": []}

    def view(self, data: bytes, **keys: object) -> int:
        self.json["bufferViews"].append({"buffer": 0, "byteOffset": len(self.buffer), "byteLength": len(data), **keys})
        self.buffer += data + bytes(-len(data) % 4)
        return len(self.json["bufferViews"]) - 1

    def accessor(self, kind: str, code: str, values: list, **keys: object) -> int:
        components = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}[kind]
        self.json["accessors"].append(
            {
                "bufferView": self.view(struct.pack(f"<{len(values)}{code}", *values)),
                "componentType": 5120 + "bBhH?If".index(code),
                "type": kind,
                "count": len(values) // components,
                **keys,
            }
        )
        return len(self.json["accessors"]) - 1

    def triangle(self, attributes: dict | None = None, **keys: object) -> None:
        positions = self.accessor("VEC3", "f", [0, 0, 0, 1, 0, 0, 0, 1, 0])
        self.json["meshes"] = [{"primitives": [{"attributes": {"POSITION": positions, **(attributes or {})}, **keys}]}]

    def document(self, **buffer: str) -> dict:
        return {**self.json, "buffers": [{"byteLength": len(self.buffer), **buffer}, *self.json.get("buffers", [])]}

    def glb(self) -> bytes:
        return part("model.glb", self.document(), "glb") + part("binary", self.buffer)


def placed() -> Gltf:
    file = Gltf()
    file.triangle(indices=file.accessor("SCALAR", "H", [0, 1, 2, 0]), mode=5)
    copies = {"TRANSLATION": 1, "SCALE": 1, "ROTATION": file.accessor("VEC4", "b", [0, 0, 0, 127] * 3, normalized=True)}
    file.json["bufferViews"][1]["byteStride"] = 12
    file.json["nodes"] = [
        {"children": [1], "translation": [1, 2, 3], "rotation": [0, 0, 0, 1], "scale": [1, 2, 1]},
        {"mesh": 0, "name": "a", "extensions": {"EXT_mesh_gpu_instancing": {"attributes": copies}}},
        {"mesh": 0, "matrix": [1, 0, 0, 0, 0] * 3 + [1]},
    ]
    file.json |= {"scene": 0, "scenes": [{"nodes": [0, 2]}], "extensionsRequired": ["KHR_mesh_quantization"]}
    return file


def posed() -> Gltf:
    file = Gltf()
    sparse = {
        "count": 1,
        "indices": {"bufferView": file.view(b"\1"), "componentType": 5121},
        "values": {"bufferView": file.view(floats(0, 0, 1))},
    }
    normals = file.accessor("VEC3", "f", [0, 0, 1] * 3, sparse=sparse)
    skinning = {
        "JOINTS_0": file.accessor("VEC4", "B", [0, 1, 0, 0] * 3),
        "WEIGHTS_0": file.accessor("VEC4", "B", [128, 127, 0, 0] * 3, normalized=True),
    }
    file.triangle({"NORMAL": normals, **skinning}, targets=[{"POSITION": normals}])
    binds = file.accessor("MAT4", "f", ([1, 0, 0, 0, 0] * 3 + [1]) * 2)
    file.json["nodes"] = [{"mesh": 0, "skin": 0, "weights": [0.5]}, {"children": [2]}, {"scale": [2, 2, 2]}]
    file.json["skins"] = [{"joints": [1, 2], "inverseBindMatrices": binds}]
    times = file.accessor("SCALAR", "f", [0, 1])
    samplers = [
        {"input": times, "output": file.accessor("VEC4", "h", [0, 0, 0, 32767] * 2, normalized=True)},
        {"input": times, "output": file.accessor("VEC3", "f", [1, 2, 3] * 6), "interpolation": "CUBICSPLINE"},
        {"input": times, "output": times, "interpolation": "STEP"},
    ]
    moves = [(0, 1, "rotation"), (1, 2, "translation"), (1, 1, "scale"), (2, 0, "weights")]
    channels = [{"sampler": sampler, "target": {"node": node, "path": path}} for sampler, node, path in moves]
    file.json["animations"] = [{"name": "a", "samplers": samplers, "channels": channels}]
    return file


def painted(material: dict) -> Gltf:
    file = Gltf()
    uvs = file.accessor("VEC2", "H", [0, 0, 1, 0, 0, 1], normalized=True)
    file.triangle({"TEXCOORD_0": uvs, "COLOR_0": file.accessor("VEC3", "B", [255] * 9, normalized=True)}, material=0)
    file.json |= {
        "materials": [material],
        "textures": [{"source": 0, "sampler": 0}, {"extensions": {"EXT_texture_webp": {"source": 1}}}],
        "samplers": [{"wrapS": 33071, "wrapT": 33648, "magFilter": 9728}],
        "images": [{"bufferView": file.view(encoded("PNG"))}, {"uri": "a%2Epng"}],
    }
    return file


def splats() -> Gltf:
    file = Gltf()
    names = ["SCALE", "SH_DEGREE_0_COEF_0", *(f"SH_DEGREE_1_COEF_{index}" for index in range(3))]
    values = dict.fromkeys(names, file.accessor("VEC3", "f", [1, 2, 3] * 3))
    values["ROTATION"] = file.accessor("VEC4", "b", [0, 0, 0, 127] * 3, normalized=True)
    values["OPACITY"] = file.accessor("SCALAR", "B", [0, 128, 255], normalized=True)
    attributes = {f"KHR_gaussian_splatting:{name}": accessor for name, accessor in values.items()}
    file.triangle({**attributes, "COLOR_0": 0}, mode=0)
    primitives = file.json["meshes"][0]["primitives"]
    spz = {"KHR_gaussian_splatting_compression_spz_2": {"bufferView": file.view(plain_spz(3, 1))}}
    for settings in ({"kernel": "ellipse", "colorSpace": "lin_rec709_display"}, {"extensions": spz}):
        primitives.append({**primitives[0], "extensions": {"KHR_gaussian_splatting": settings}})
    file.json["accessors"][-1] |= {"min": [0, 0, 0], "max": [1, 1, 0]}
    return file


def unpacked_glb(glb: bytes) -> bytes:
    end = 20 + int.from_bytes(glb[12:16], "little")
    return part("model.glb", json.loads(glb[20:end]), "glb") + part("binary", glb[end + 8 :])


def gltf() -> Iterator[bytes]:
    yield case("gltf-log-scale/log.gltf")
    moved = {"index": 0, "extensions": {"KHR_texture_transform": {"rotation": 1, "scale": [2, 2], "texCoord": 0}}}
    metal = {
        "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 1], "baseColorTexture": moved, "metallicFactor": 0.5},
        "normalTexture": {"index": 1, "scale": 2},
        "emissiveFactor": [1, 0, 0],
        "alphaMode": "MASK",
        "alphaCutoff": 0.3,
        "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 2}},
    }
    glass = {
        "KHR_materials_pbrSpecularGlossiness": {"specularFactor": [1, 1, 0], "glossinessFactor": 0.5},
        "KHR_materials_transmission": {"transmissionFactor": 1},
    }
    yield placed().glb()
    yield posed().glb()
    yield splats().glb()
    for kept in sorted(KEPT_GLTF.glob("*.glb")):
        yield unpacked_glb(kept.read_bytes())
    yield (
        part("model.gltf", painted(metal).document(uri="a.bin"))
        + part("a.bin", painted(metal).buffer)
        + image("a.png", 1, 1, 128, 128, 255, 255)
    )
    file = painted({"extensions": glass, "doubleSided": True})
    yield part("model.gltf", file.document(uri="data:;base64," + base64.b64encode(file.buffer).decode()))
    text = b'{"asset":{"version":"2.0"}} '
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4sI", 4, b"BIN", 0)
    yield part("model.glb", struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)
