"""The command devices, and --backend and --gpu. Lavapipe stands in for a GPU."""

import os

from PIL import Image

from program import ProgramTest
from splat_files import random_splats, write_splats
from street import write_street

NO_DRIVER = os.environ | {"VK_ICD_FILENAMES": "/nonexistent", "VK_DRIVER_FILES": "/nonexistent"}
ONE_MEGABYTE = os.environ | {"TERRAZZO_GPU_MEMORY_MB": "1"}

# The camera sees 2 units to each side at the square's depth, so the square fills the middle 16 of 32 pixels.
SQUARE = "OFF\n4 1 0\n-1 -1 0\n1 -1 0\n1 1 0\n-1 1 0\n4 0 1 2 3 255 0 0\n"
POSE = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 2], [0, 0, 0, 1]]
CAMERAS = {"w": 32, "h": 32, "fl_x": 16, "frames": [{"file_path": "a.png", "transform_matrix": POSE}]}
VIEW = "square.off --cameras one.json"


class DevicesTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("square.off", SQUARE)
        self.write("one.json", CAMERAS)

    def refuses(self, line, cause, **options):
        result = self.attempt(line, **options)
        self.assertEqual((result.returncode, result.stdout), (1, ""), result.stderr)
        self.assertRegex(result.stderr.splitlines()[-1], cause)

    def test_without_a_driver_the_cpu_draws(self):
        listed = self.report("devices", env=NO_DRIVER)
        self.assertEqual((listed["gpus"], listed["auto_gpu"]), ([], None))
        self.assertEqual(listed["cpu"]["cores"], len(os.sched_getaffinity(0)))
        self.assertIn(f"none: {listed['problem']}", self.succeed("devices", env=NO_DRIVER).stdout)
        for line in (f"render {VIEW} -o a.png", f"bench {VIEW} --once"):
            report = self.report(line, env=NO_DRIVER)
            self.assertEqual((report["backend"], report["device"]), ("cpu", listed["cpu"]["name"]))
            self.assertEqual((report["driver"], report["warnings"]), (None, []))
            self.refuses(f"{line} --backend gpu", "there is no GPU", env=NO_DRIVER)

    def test_lavapipe_is_listed_and_auto_passes_it_over(self):
        listed, index = self.report("devices"), self.software_gpu()
        gpu = listed["gpus"][index]
        self.assertIn("llvmpipe", gpu["name"])
        self.assertIsNone(gpu["problem"])
        self.assertIn(gpu["subgroup_size"], (4, 8, 16))
        self.assertGreater(gpu["memory_bytes"], 1e8)
        self.assertNotEqual(listed["auto_gpu"], index)
        self.assertNotEqual(self.report(f"bench {VIEW} --once")["device"], gpu["name"])
        self.refuses(f"render {VIEW} -o a.png --gpu 999", "there is no GPU 999")

    def test_a_small_job_does_not_load_vulkan(self):
        def loads_vulkan(line):
            return "libvulkan" in self.succeed(line, env=NO_DRIVER | {"LD_DEBUG": "files"}).stderr

        self.assertFalse(loads_vulkan(f"render {VIEW} -o a.png --threads 1"))
        # These 65,000 million pixels would take a core a quarter of an hour, though only one frame is drawn.
        self.assertTrue(loads_vulkan("render square.off --orbit 250000 --size 512x512 --frames 0:1 -o a.png"))

    def test_a_named_gpu_draws_however_small_the_job(self):
        report = self.report(f"render {VIEW} -o a.png --gpu {self.software_gpu()}")
        self.assertEqual(report["backend"], "gpu")
        self.assertIn("llvmpipe", report["device"])
        self.assertRegex("".join(report["warnings"]), "llvmpipe.* is no real GPU")
        with Image.open(self.folder / "a.png") as image:
            self.assertEqual((image.getbbox(), image.getpixel((16, 16))), ((8, 8, 24, 24), (255, 0, 0)))

    def test_bench_tells_of_the_gpu(self):
        report = self.report(f"bench {VIEW} --once --no-readback --backend gpu --gpu {self.software_gpu()}")
        self.assertEqual(report["backend"], "gpu")
        self.assertIn("Mesa", report["driver"])
        self.assertGreaterEqual(report["device_peak_bytes"], 32 * 32 * 4)

    def test_a_model_that_is_too_large_fails_or_goes_to_the_cpu(self):
        write_splats(self.folder / "large.ply", random_splats(1000) * 30)
        line, gpu = "render large.ply --size 32x32", f"--gpu {self.software_gpu()}"
        self.refuses(f"{line} -o gpu.png --backend gpu {gpu}", "needs .*MB", env=ONE_MEGABYTE)
        report = self.report(f"{line} -o auto.png {gpu}", env=ONE_MEGABYTE)
        self.assertEqual(report["backend"], "cpu")
        self.assertRegex(report["warnings"][-1], "needs .*MB.*using the CPU instead")
        self.succeed(f"{line} -o cpu.png --backend cpu")
        self.assertEqual((self.folder / "auto.png").read_bytes(), (self.folder / "cpu.png").read_bytes())

    def test_eval_and_mesh_draw_on_what_they_are_given(self):
        write_street(self.folder / "data")
        on_gpu = f"--backend gpu --gpu {self.software_gpu()}"
        plain, gpu = (self.report(f"eval data/points.ply data {each}") for each in ("--backend reference", on_gpu))
        self.assertEqual((plain["backend"], gpu["backend"]), ("reference", "gpu"))
        self.assertAlmostEqual(gpu["psnr"], plain["psnr"], delta=0.1)

        report = self.report(f"mesh {VIEW} --voxel 0.1 -o mesh.ply {on_gpu}")
        self.assertEqual((report["backend"], len(report["warnings"])), ("gpu", 1))
        for found, expected in zip(self.report("info mesh.ply")["bounds"]["max"], (1, 1, 0), strict=True):
            self.assertAlmostEqual(found, expected, delta=0.2)
