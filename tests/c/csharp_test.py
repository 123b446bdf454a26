"""Compiles the C# binding with Mono, holds it to the C headers, and draws with it."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TERRAZZO_BUILD", ROOT / "build"))
HEADERS = re.sub("//.*", "", "".join(path.read_text() for path in (ROOT / "src/terrazzo/c").glob("terrazzo*.h")))

NUMBERS = {
    "void": "Void",
    "TerrazzoStatus": "Int32",
    "int32_t": "Int32",
    "TerrazzoObject": "UInt64",
    "double": "Double",
}
# C has arrays of doubles in their place, and 0 for no object.
ONLY_IN_CSHARP = re.compile(r"\w+ terrazzo(vector|matrix|objectnone)")

SQUARE = """ply
format ascii 1.0
element vertex 4
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
element face 1
property list uchar int vertex_indices
end_header
0 0 -2 255 0 0
2 0 -2 255 0 0
2 2 -2 255 0 0
0 2 -2 255 0 0
4 0 1 2 3
"""


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    if result.returncode != 0:
        raise AssertionError(f"{command[0]} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def spelled_alike(text):
    return {line.lower().replace("_", "") for line in text.splitlines()}


def passing(declaration):
    return "pointer" if re.search(r"[*[]|VkPhysicalDevice", declaration) else NUMBERS[declaration.split()[0]]


def functions_in_c():
    lines = []
    for result, name, parameters in re.findall(r"^(.+) (terrazzo_\w+)\(([^)]*)\);", HEADERS, re.MULTILINE):
        declarations = [result] + [each for each in parameters.split(",") if each != "void"]
        lines.append(f"function {name} {' '.join(map(passing, declarations))}")
    return lines


def program_that_prints_layouts():
    lines = [f'printf("constant {name} %d\\n", {name});' for name in re.findall(r"(TERRAZZO_\w+) =", HEADERS)]
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", HEADERS, re.DOTALL):
        lines.append(f'printf("struct {name} %zu\\n", sizeof({name}));')
        for field in re.findall(r"(\w+)(?:\[\d+\])?;", body):
            size = f"sizeof((({name}*)0)->{field})"
            lines.append(f'printf("field {name}.{field} %zu %zu\\n", offsetof({name}, {field}), {size});')
    return "#include <stdio.h>\n#include <terrazzo/c/terrazzo_vulkan.h>\nint main(void) {" + "\n".join(lines) + "}\n"


class CSharpTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        run("mcs", "-warnaserror", "-target:library", "-out:Terrazzo.dll", *ROOT.glob("csharp/*.cs"), cwd=cls.folder)

    def run_csharp(self, name, *words):
        run("mcs", "-r:Terrazzo.dll", "-out:test.exe", ROOT / f"tests/c/csharp/{name}.cs", cwd=self.folder)
        libraries = {"LD_LIBRARY_PATH": f"{BUILD}:{BUILD / 'tests'}", "LC_ALL": "C.UTF-8"}
        return run("mono", "test.exe", *words, cwd=self.folder, env=os.environ | libraries)

    def test_it_has_each_function_struct_and_constant_of_the_headers(self):
        options = ["-std=c99", "-pedantic-errors", f"-I{ROOT / 'src'}", "-xc", "-", "-o", self.folder / "layouts"]
        run("cc", *options, input=program_that_prints_layouts())
        functions = functions_in_c()
        self.assertEqual(len(functions), len(re.findall(r"terrazzo_\w+\(", HEADERS)))
        in_c = spelled_alike(run(self.folder / "layouts") + "\n".join(functions))
        in_csharp = {line for line in spelled_alike(self.run_csharp("Describe")) if not ONLY_IN_CSHARP.match(line)}
        self.assertEqual(in_csharp, in_c)

    def test_each_function_has_a_wrapper(self):
        sources = "".join(path.read_text() for path in ROOT.glob("csharp/*.cs"))
        called = set(re.findall(r"[.(](terrazzo_\w+)\(", sources))
        self.assertEqual(called, set(re.findall(r"(terrazzo_\w+)\(", HEADERS)))

    def test_an_engine_draws_with_it(self):
        (self.folder / "carré.ply").write_text(SQUARE)
        self.assertRegex(self.run_csharp("Use", "carré.ply"), r"\A\d+\.\d+\.\d+\n\Z")
