"""The manual's links lead somewhere, and the sources that it names exist."""

import re
import unittest

from program import ROOT

README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [README, *MANUAL, *sorted(ROOT.glob("examples/*/README.md"))]


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """As GitHub names the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    return {f"{name}-{earlier}" if (earlier := names[:at].count(name)) else name for at, name in enumerate(names)}


def links(page):
    """The file and the anchor of each relative link or picture."""
    for target in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


class Manual(unittest.TestCase):
    def test_links_resolve(self):
        for page in PAGES:
            for file, anchor in links(page):
                with self.subTest(page=str(page), file=str(file)):
                    self.assertTrue(file.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(file))

    def test_the_readme_lists_each_page(self):
        listed = re.findall(r"^\| \[.*?\]\((docs/[\w/-]+\.md)\) \|", prose(README), flags=re.MULTILINE)
        self.assertCountEqual([ROOT / path for path in listed], MANUAL)

    def test_each_picture_is_shown(self):
        linked = {file for page in PAGES for file, _ in links(page)}
        self.assertEqual(set((ROOT / "docs/pictures").iterdir()) - linked, set())

    def test_named_sources_exist(self):
        for name in ("architecture.md", "internals/papers.md"):
            paths = re.findall(r"`([\w.-]+/[\w./-]*)`", prose(ROOT / "docs" / name))
            self.assertGreater(len(paths), 50)
            missing = [
                path for path in paths if not (ROOT / path).exists() and not (ROOT / "src/terrazzo" / path).exists()
            ]
            self.assertEqual(missing, [], name)
