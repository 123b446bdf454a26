"""The folders of src/terrazzo include each other in one order, and the installed headers stay light."""

import posixpath
import re
import unittest

from program import ROOT

# Each includes only those before it.
LIBRARY = ["core", "model", "io", "geometry", "deform", "render", "scene", "train", "blocks"]
# Each includes the library, and only these of the other faces.
FACES = {"viewer": [], "cli": ["viewer"], "c": []}
# Only these include a back end, whether directly or through other headers.
BACK_END_USERS = {
    "render/cpu": ["render", "train/cpu"],
    "render/gpu": ["render", "train/gpu"],
    "render/reference": ["render"],
}
# These are layers of their own inside a folder. What the back ends share includes none of them.
INNER = [*BACK_END_USERS, "render/prepared", "train/cpu", "train/gpu"]
# Beside the standard library, this is all that a program needs in order to use an installed header.
LIGHT_PREFIXES = ("glm/",)


def layer_of(path):
    return next((end for end in INNER if path.startswith(end + "/")), path.split("/")[0])


def may_include(user, used):
    if user == used:
        return True
    if used in BACK_END_USERS:
        return user in BACK_END_USERS[used]
    user, used = user.split("/")[0], used.split("/")[0]
    if user in FACES:
        return used in LIBRARY or used in FACES[user]
    if (user, used) == ("render", "io"):
        return False
    return used in LIBRARY[: LIBRARY.index(user) + 1]


def is_allowed(path, header, public):
    if header.startswith("terrazzo/"):
        own = posixpath.normpath(header).removeprefix("terrazzo/")
        return may_include(layer_of(path), layer_of(own)) and (path not in public or own in public)
    is_standard = re.fullmatch(r"[a-z_]+", header)
    return ".." not in header and (path not in public or is_standard or header.startswith(LIGHT_PREFIXES))


def includes_of(text):
    return re.findall(r'^\s*#\s*include\s*["<]([^">]+)', text, re.MULTILINE)


def reached_from(path, includes):
    """Every file of the library that `path` includes, directly or not, with the first file on the way to it."""
    reached = {}
    waiting = [(path, None)]
    while waiting:
        file, first = waiting.pop()
        for header in includes.get(file, []):
            own = posixpath.normpath(header).removeprefix("terrazzo/")
            if header.startswith("terrazzo/") and own not in reached:
                reached[own] = first or own
                waiting.append((own, first or own))
    return reached


def faults(sources, public=()):
    """`sources` has the text of each file by its path in src/terrazzo, and `public` the paths that are installed."""
    found = []
    includes = {path: includes_of(text) for path, text in sources.items()}
    for path, headers in sorted(includes.items()):
        if layer_of(path) not in [*LIBRARY, *FACES, *INNER]:
            found.append(f"{path} is in no known folder")
            continue
        found += [f"{path} includes {header}" for header in headers if not is_allowed(path, header, public)]
        for own, first in sorted(reached_from(path, includes).items()):
            if own != first and not may_include(layer_of(path), layer_of(own)):
                found.append(f"{path} reaches {own} through {first}")
    return found


def library_sources():
    top = ROOT / "src/terrazzo"
    files = [file for file in top.rglob("*") if file.suffix in (".h", ".cpp")]
    return {file.relative_to(top).as_posix(): file.read_text(encoding="utf-8") for file in files}


def installed_headers():
    """Those that are meant for users, and those that are installed only because others include them."""
    parts = (ROOT / "cmake/public-headers.txt").read_text(encoding="utf-8").split("# Installed only because")
    return [re.findall(r"^[a-z].*", part, re.MULTILINE) for part in parts]


class LayersTest(unittest.TestCase):
    def test_the_tree_keeps_the_order(self):
        sources = library_sources()
        for_users, only_included = installed_headers()
        public = for_users + only_included
        self.assertIn("render/renderer.h", public)
        self.assertLessEqual(set(public), set(sources))
        self.assertEqual(faults(sources, public), [])

    def test_no_header_has_become_public_by_accident(self):
        for_users, only_included = installed_headers()
        includes = {path: includes_of(text) for path, text in library_sources().items()}
        reached = {header for path in for_users for header in reached_from(path, includes)}
        self.assertCountEqual(only_included, reached - set(for_users))
        self.assertEqual(len(only_included), 44, "as in the first release; a new public header is meant for users")

    def test_an_include_against_the_order_is_found(self):
        for path, header in [
            ("core/a.h", "terrazzo/model/b.h"),
            ("io/formats/ply/a.cpp", "terrazzo/render/b.h"),
            ("train/a.cpp", "terrazzo/blocks/b.h"),
            ("render/a.cpp", "terrazzo/io/b.h"),
            ("render/cpu/a.cpp", "terrazzo/io/b.h"),
            ("render/a.cpp", "terrazzo/scene/b.h"),
            ("render/reference/a.cpp", "terrazzo/render/cpu/b.h"),
            ("render/cpu/a.cpp", "terrazzo/render/reference/b.h"),
            ("render/gpu/a.cpp", "terrazzo/render/cpu/b.h"),
            ("render/cpu/a.cpp", "terrazzo/render/gpu/b.h"),
            ("render/prepared/a.cpp", "terrazzo/render/cpu/b.h"),
            ("scene/a.cpp", "terrazzo/render/gpu/b.h"),
            ("scene/a.cpp", "terrazzo/render/cpu/b.h"),
            ("train/methods/a.cpp", "terrazzo/render/cpu/b.h"),
            ("train/run/a.cpp", "terrazzo/render/gpu/b.h"),
            ("train/gpu/a.cpp", "terrazzo/render/cpu/b.h"),
            ("blocks/a.cpp", "terrazzo/render/cpu/b.h"),
            ("cli/a.cpp", "terrazzo/render/cpu/b.h"),
            ("blocks/a.cpp", "terrazzo/viewer/b.h"),
            ("viewer/a.cpp", "terrazzo/cli/b.h"),
            ("c/a.cpp", "terrazzo/viewer/b.h"),
            ("cli/a.cpp", "terrazzo/extras/b.h"),
            ("core/a.cpp", "../model/b.h"),
            ("core/a.cpp", "terrazzo/core/../model/b.h"),
        ]:
            with self.subTest(path=path, header=header):
                self.assertEqual(faults({path: f'#include "{header}"'}), [f"{path} includes {header}"])

    def test_a_back_end_behind_other_headers_is_found(self):
        sources = {
            "blocks/a.cpp": '#include "terrazzo/train/cpu/b.h"',
            "train/cpu/b.h": '#include "terrazzo/train/cpu/c.h"',
            "train/cpu/c.h": '#include "terrazzo/render/cpu/d.h"',
        }
        self.assertEqual(faults(sources), ["blocks/a.cpp reaches render/cpu/d.h through train/cpu/b.h"])

    def test_an_unknown_folder_is_found(self):
        self.assertEqual(faults({"extras/a.h": ""}), ["extras/a.h is in no known folder"])

    def test_only_a_private_header_may_be_heavy(self):
        for header in ["Eigen/Core", "embree3/rtcore.h", "draco/mesh/mesh.h", "httplib.h", "terrazzo/io/b.h"]:
            with self.subTest(header=header):
                sources = {"io/a.h": f"#include <vector>\n#include <glm/glm.hpp>\n#include <{header}>"}
                self.assertEqual(faults(sources), [])
                self.assertEqual(faults(sources, ["io/a.h"]), [f"io/a.h includes {header}"])
