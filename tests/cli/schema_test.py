"""The scene file's schema and its reader accept the same files."""

import copy
import json
import re
import shutil

from jsonschema import Draft7Validator

from program import ROOT, ProgramTest

SCHEMA = json.loads((ROOT / "docs/scene.schema.json").read_text(encoding="utf-8"))
FILES = ROOT / "tests/scene/files"
KEPT = json.loads((FILES / "version-1.json").read_text(encoding="utf-8"))
REMOVED = object()


def places(value, keys=()):
    """Every member, and the last item of every list of numbers."""
    if isinstance(value, dict):
        children = list(value.items())
    elif isinstance(value, list):
        children = list(enumerate(value))[0 if isinstance(value[0], dict | list) else -1 :]
    else:
        children = []
    for key, child in children:
        yield (*keys, key), child
        yield from places(child, (*keys, key))


def replacements(value):
    if isinstance(value, dict):
        return [1, {**value, "unknown": 1}, {**value, "scale": 1}, {**value, "direction": [1, 0, 0]}]
    if isinstance(value, list):
        return [REMOVED, "text", [], [*value, value[-1]], [0] * len(value)]
    if isinstance(value, str):
        return [REMOVED, "", 1, "square.obj"]
    return [REMOVED, "1", -1, 0, 2, 1e16]


def changed(keys, replacement):
    document = parent = copy.deepcopy(KEPT)
    for key in keys[:-1]:
        parent = parent[key]
    if replacement is REMOVED:
        del parent[keys[-1]]
    else:
        parent[keys[-1]] = replacement
    return document


class Schema(ProgramTest):
    def test_both_judge_each_change_to_the_kept_file_alike(self):
        Draft7Validator.check_schema(SCHEMA)
        shutil.copy(FILES / "square.obj", self.folder)
        statuses = set()
        for keys, value in places(KEPT):
            for replacement in replacements(value):
                with self.subTest(keys=keys, replacement=replacement):
                    document = changed(keys, replacement)
                    self.write("scene.json", document)
                    result = self.attempt("info scene.json")
                    valid = Draft7Validator(SCHEMA).is_valid(document)
                    self.assertEqual(result.returncode, 0 if valid else 1, result.stderr)
                    self.assertRegex(result.stderr, r"\A(terrazzo: scene.json: .*\n)?\Z")
                    statuses.add(result.returncode)
        self.assertEqual(statuses, {0, 1})

    def test_both_and_the_manual_know_the_same_keys(self):
        manual = (ROOT / "docs/scene-file.md").read_text(encoding="utf-8")
        stranger = {"q" * 30: 1}  # so unlike any key that the reader lists them all
        for schema, document in [
            (SCHEMA, stranger),
            (SCHEMA["definitions"]["object"], {"objects": [stranger]}),
            (SCHEMA["definitions"]["light"], {"objects": [], "lights": [stranger]}),
        ]:
            self.write("scene.json", document)
            listed = re.search(r", of (.*)", self.attempt("info scene.json").stderr)[1].split(", ")
            self.assertCountEqual(listed, schema["properties"])
            for key in listed:
                self.assertIn(f"| `{key}` |", manual)
