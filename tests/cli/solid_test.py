"""Plain backgrounds go to the backdrop, and plain walls do not."""

import unittest

import numpy as np
from PIL import Image

from balls import SIDE, BallsTest, photograph, pose, rays_of

RUN = "--iterations 500 --budget 600 --threads 1"


def room(matrix):
    """The inside of a box of side 12, whose six plain walls each have a colour of their own."""
    rays = rays_of(matrix, SIDE)
    reaches = (6 * np.sign(rays) - matrix[:, 3]) / rays
    axis = reaches.argmin(axis=-1)
    facing = np.take_along_axis(rays, axis[..., None], axis=-1) > 0
    colors = np.array([(190, 170, 140), (160, 150, 110), (130, 110, 100)])[axis] + 40 * facing
    return Image.fromarray(colors.astype(np.uint8)).convert("RGBA")


class SolidTest(BallsTest):
    def put_balls_before(self, background):
        for index, frame in enumerate(self.frames):
            picture = Image.alpha_composite(background(pose(index)), photograph(pose(index)))
            picture.convert("RGB").save(self.folder / "data" / frame["file_path"])

    def put_balls_on(self, color):
        self.put_balls_before(lambda _: Image.new("RGBA", (SIDE, SIDE), color))

    def alpha_without_backdrop(self, run):
        self.succeed(f"render {run} --no-backdrop --cameras data --frames 8:9 --alpha -o alpha.png")
        return np.asarray(Image.open(self.folder / "alpha.png"))[..., 3] / 255

    def test_an_object_on_black_or_white_is_learned_as_with_alpha_and_can_be_cut_out(self):
        methods = ("gaussians", "triangles", "anchors")
        usual = {name: self.report(f"train data -o {name} --method {name} {RUN}")["psnr"] for name in methods}
        truth = np.asarray(photograph(pose(8)))[..., 3] / 255
        for color in ("black", "white"):
            self.put_balls_on(color)
            for name in methods:
                with self.subTest(color=color, method=name):
                    trained = self.report(f"train data -o run --overwrite --method {name} {RUN}")
                    self.assertGreater(trained["psnr"], usual[name] - 3)
                    self.assertLess(np.abs(self.alpha_without_backdrop("run") - truth).mean(), 0.06)

    def test_a_solid_mesh_is_exported_without_its_backdrop(self):
        self.put_balls_on("white")
        trained = self.report(f"train data -o run --method triangles --opaque {RUN}")
        dropped = self.report("convert run --no-backdrop -o solid.glb")["dropped"]["in the backdrop"]
        self.assertEqual(self.report("info solid.glb")["count"], trained["primitives"] - dropped)
        self.assertGreater(np.abs(list(self.report("info run/model.glb")["bounds"].values())).max(), 100)
        self.assertLess(np.abs(list(self.report("info solid.glb")["bounds"].values())).max(), 4)

    def test_plain_walls_are_solid_without_a_backdrop(self):
        self.put_balls_before(room)
        self.succeed("train data -o run --holdout 0 --iterations 2500 --budget 2000")
        self.assertGreater(self.report("eval run data --holdout 8")["psnr"], 24)
        self.assertEqual(self.report("convert run --no-backdrop -o room.ply")["dropped"], {})
        self.assertGreater((self.alpha_without_backdrop("run") > 0.95).mean(), 0.95)

    def test_training_can_be_told_that_nothing_is_far(self):
        self.put_balls_on("white")
        self.succeed("train data -o run --no-backdrop --iterations 50")
        self.assertEqual(self.report("convert run --no-backdrop -o all.ply")["dropped"], {})
        self.assertIn("all.ply: has no record", self.succeed("convert all.ply --no-backdrop -o again.ply").stderr)
        self.assertIn("cannot drop a backdrop", self.attempt("convert run --no-backdrop -o scene.json").stderr)


if __name__ == "__main__":
    unittest.main()
