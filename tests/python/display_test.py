"""Frames that save and show themselves, and the viewer of a live scene."""

import io
import json
import subprocess
import sys
import unittest
import urllib.error
import urllib.request
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import terrazzo as tz
from scene_test import LAYERS, InFolder
from shapes import CAMERA, hybrid


class Frames(InFolder):
    def test_every_layer_is_saved(self):
        frame = hybrid().render(CAMERA, LAYERS)
        names = ["a.png", "a.depth.exr", "a.normal.exr", "a.id.png", "a.median_depth.exr"]
        self.assertEqual(frame.save(self.folder / "a.png"), [self.folder / name for name in names])
        self.assertCountEqual([path.name for path in self.folder.iterdir()], names)
        assert_array_equal(Image.open(self.folder / "a.png"), frame.color[..., :3])
        assert_array_equal(Image.open(self.folder / "a.id.png"), frame.id)

    def test_a_batch_is_numbered_and_either_colour_layer_serves(self):
        cameras = hybrid().orbit(2, width=8, height=6)
        hybrid().render(cameras, "float_color").save(self.folder / "b.png")
        assert_allclose(Image.open(self.folder / "b_0001.png"), hybrid().render(cameras[1]).color[..., :3], atol=1)
        frame = hybrid().render(CAMERA)
        self.assertEqual(frame.save(self.folder / "c.exr")[0].read_bytes()[:4], b"v/1\x01")
        with self.assertRaisesRegex(tz.FileError, "c.txt"):
            frame.save(self.folder / "c.txt")

    def test_a_notebook_shows_views_and_layers_side_by_side(self):
        frame = hybrid().render([CAMERA] * 3, ["color", "id"])
        sheet = np.asarray(Image.open(io.BytesIO(frame._repr_png_())))
        self.assertEqual(sheet.shape, (33, 6 * 33, 3))
        assert_array_equal(sheet[:, 132:165], frame.color[2, ..., :3])
        assert_array_equal(sheet[:, 165:].any(axis=-1), frame.id[2] > 0)
        self.assertEqual(repr(frame), "<Frame: 3 views of 33x33, color, id>")


def ask(viewer, route, **request):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(viewer.address.replace("/?", f"/api/{route}?"), json.dumps(request).encode()) as reply:
        return json.loads(reply.readline()), reply.read()


class LiveViewer(unittest.TestCase):
    def middle(self, viewer):
        view = {"rotation": [1, 0, 0, 0], "fov": 40}
        _, picture = ask(viewer, "frame", view=view, size=[33, 33], time=0, sharp=True)
        return Image.open(io.BytesIO(picture)).getpixel((16, 16))

    def test_the_page_follows_changes_and_makes_none(self):
        scene = hybrid()
        with scene.view(port=0, browser=False) as viewer:
            assert_allclose(self.middle(viewer), [252, 3, 0], atol=2)
            before = ask(viewer, "status")[0]["revision"]
            self.assertEqual(ask(viewer, "status")[0]["revision"], before)
            scene["splat"].visible = False
            self.assertGreater(ask(viewer, "status")[0]["revision"], before)
            self.assertEqual(self.middle(viewer), (0, 255, 0))
            with self.assertRaises(urllib.error.HTTPError):
                ask(viewer, "save")
            with self.assertRaisesRegex(tz.Error, "choose another with port="):
                scene.view(port=urllib.parse.urlparse(viewer.address).port, browser=False)
        viewer.wait()
        self.assertEqual(repr(viewer), "<Viewer: closed>")

    def test_it_outlives_a_forked_child_and_ends_with_the_program(self):
        program = """
import os, sys, display_test
viewer = display_test.hybrid().view(port=0, browser=False)
if os.fork() == 0:
    sys.exit()
print(os.wait()[1], display_test.ask(viewer, "scene")[0]["isLive"])
"""
        output = subprocess.check_output([sys.executable, "-Bc", program], cwd=Path(__file__).parent, timeout=60)
        self.assertEqual(output, b"0 True\n")
