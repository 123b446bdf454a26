"""Trains with the command on lavapipe, also in less memory than the run would like."""

import json
import os
import unittest

from program import ProgramTest
from street import write_street

WALL = "".join(f"v {x} 0 -1.2\nv {x + 1} 0 -1.2\nv {x + 1} 0 1.4\nv {x} 0 1.4\nf -4 -3 -2 -1\n" for x in range(-1, 13))


def within(megabytes):
    return {"env": os.environ | {"TERRAZZO_GPU_MEMORY_MB": str(megabytes)}}


class GpuTraining(ProgramTest):
    def setUp(self):
        super().setUp()
        write_street(self.folder / "data")
        self.on_gpu = f"--backend gpu --gpu {self.software_gpu()}"

    def model(self, name):
        return (self.folder / name).read_bytes()

    def test_blocks_train_and_merge(self):
        self.succeed("split data -o blocks")
        for block in ("000", "001"):
            report = self.report(
                f"train blocks/{block} -o blocks/{block}/run --iterations 200 --budget 900 {self.on_gpu}"
            )
            self.assertEqual(report["backend"], "gpu")
            self.assertGreater(report["total_seconds"], report["seconds"])
        scores = {}
        for name, options in (("gpu", self.on_gpu), ("cpu", "--backend cpu"), ("rough", "--polish 0")):
            self.succeed(f"merge blocks -o {name} {options}")
            scores[name] = self.report(f"eval {name} data")["psnr"]
        self.assertAlmostEqual(scores["gpu"], scores["cpu"], delta=0.3)
        self.assertGreater(scores["gpu"], scores["rough"] + 0.5)

    def test_a_texture_larger_than_the_gpu_is_paged_to_the_same_bytes(self):
        self.write("wall.obj", WALL)
        line = f"train data --method sh-mesh --mesh wall.obj --texel-spacing 0.008 --iterations 45 {self.on_gpu}"
        whole = self.report(f"{line} -o whole")
        paged = self.report(f"{line} -o paged --checkpoint-every 0.2", **within(54))
        self.assertGreater(whole["device_peak_bytes"], 90e6)
        self.assertEqual(paged["backend"], "gpu")
        self.assertTrue(self.model("paged/model.safetensors") == self.model("whole/model.safetensors"))

        self.write(
            "wall.obj", "v -1 0 -1.2\nv 13 0 -1.2\nv 13 0 1.4\nv -1 0 1.4\nf 1 2 3 4\n"
        )  # A page runs its length.
        self.assertIn("one view reads", self.attempt(f"{line} -o none", **within(60)).stderr)

    def test_photographs_that_do_not_fit_are_streamed_to_the_same_bytes(self):
        write_street(self.folder / "large", side=200)
        transforms = json.loads((self.folder / "large/transforms.json").read_text())
        frames = []
        for copy in range(5):  # They take 16.8 MB on the GPU.
            for frame in transforms["frames"]:
                frames.append(frame | {"file_path": f"{copy}-{frame['file_path']}"})
                (self.folder / "large" / frames[-1]["file_path"]).hardlink_to(
                    self.folder / "large" / frame["file_path"]
                )
        self.write("large/transforms.json", transforms | {"frames": frames})
        line = f"train large --iterations 210 --budget 900 --sh-degree 0 {self.on_gpu}"
        self.assertGreater(self.report(f"{line} -o whole")["device_peak_bytes"], 20e6)
        self.succeed(f"{line} -o streamed", **within(20))
        self.assertTrue(self.model("streamed/model.ply") == self.model("whole/model.ply"))

    def test_auto_gives_way_to_the_cpu_and_the_reference_only_draws(self):
        line = "train data --iterations 20 --budget 300"
        report = self.report(f"{line} -o small --gpu {self.software_gpu()}", **within(1))
        self.assertEqual((report["backend"], report["steps"]), ("cpu", 20))
        self.assertRegex(report["warnings"][-1], "needs .*MB.*using the CPU instead")
        self.succeed(f"{line} -o cpu --backend cpu")
        self.assertTrue(self.model("small/model.ply") == self.model("cpu/model.ply"))
        refusal = self.attempt(f"train data -o none {self.on_gpu}", **within(0)).stderr
        self.assertRegex(refusal, "(?s)default budget is cut to 1,.*TERRAZZO_GPU_MEMORY_MB.*--resume goes on")
        self.assertEqual(self.attempt(f"{line} -o other --backend reference").returncode, 2)


if __name__ == "__main__":
    unittest.main()
