"""The scene file's schema and its reader accept the same files."""

import copy
import json
import re
import shutil
import subprocess

from jsonschema import Draft7Validator

from program import PROGRAM, ROOT, ProgramTest

SCHEMA = json.loads((ROOT / "docs/scene.schema.json").read_text(encoding="utf-8"))
FILES = ROOT / "tests/scene/files"
KEPT = [json.loads(path.read_text(encoding="utf-8")) for path in sorted(FILES.glob("*.json"))]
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


# The faults that a schema cannot express.
BEYOND_SCHEMA = re.compile(
    "one item for each time|must be later|is no object of this file|holds no vertex|under the floor"
    "|cannot have a subset|is cut short"
)


def changed(kept, keys, replacement):
    document = parent = copy.deepcopy(kept)
    for key in keys[:-1]:
        parent = parent[key]
    if replacement is REMOVED:
        del parent[keys[-1]]
    else:
        parent[keys[-1]] = replacement
    return document


class Schema(ProgramTest):
    def test_both_judge_each_change_to_the_kept_files_alike(self):
        Draft7Validator.check_schema(SCHEMA)
        shutil.copytree(FILES, self.folder, dirs_exist_ok=True)
        cases = {}
        for kept, keys, value in [(file, *place) for file in KEPT for place in places(file)]:
            for replacement in replacements(value):
                name = f"{len(cases)}.json"
                cases[name] = changed(kept, keys, replacement)
                self.write(name, cases[name])
        command = [PROGRAM.with_name("load_each"), *cases]
        errors = subprocess.check_output(command, cwd=self.folder, encoding="utf-8").splitlines()
        validator = Draft7Validator(SCHEMA)
        for (name, document), error in zip(cases.items(), errors, strict=True):
            with self.subTest(document=document):
                valid = validator.is_valid(document) and not BEYOND_SCHEMA.search(error)
                self.assertRegex(
                    error,
                    r"\A(warning: .* in one frame\?)?\Z"
                    if valid
                    else rf"\A({name}: .|square.obj: (starts|cannot have|is cut))",
                )
        self.assertEqual({bool(error) for error in errors}, {False, True})

    def test_both_and_the_manual_know_the_same_keys(self):
        manual = "".join(
            (ROOT / "docs/reference" / page).read_text(encoding="utf-8")
            for page in ("scene-file.md", "animation.md", "deformation.md")
        )
        stranger = {"q" * 30: 1}  # so unlike any key that the reader lists them all
        objects = {
            key: {"file": "a.obj", key: stranger}
            for key in ("camera", "light", "keyframes", "play", "flipbook", "deform", "surface")
        }
        objects |= {
            "object": stranger,
            "cutout": {"cutouts": [stranger]},
            "handle": {"file": "a.obj", "deform": {"handles": [stranger]}},
            "modifier": {"file": "a.obj", "deform": {"modifiers": [stranger]}},
            "physics": {"file": "a.obj", "deform": {"physics": stranger}},
            "track": {"keyframes": {"scale": stranger}},
            "shadow": {"light": {"type": "directional", "direction": [1, 0, 0], "shadow": stranger}},
        }
        cases = [(SCHEMA["definitions"][name], {"objects": [each]}) for name, each in objects.items()]
        for schema, document in [(SCHEMA, stranger), *cases]:
            self.write("scene.json", document)
            listed = re.search(r", of (.*)", self.attempt("info scene.json").stderr)[1].split(", ")
            self.assertCountEqual(listed, schema["properties"])
            for key in listed:
                self.assertTrue(re.search(rf"^\| [^|]*`{re.escape(key)}`", manual, re.MULTILINE), key)
