"""terrazzo cluster, with real workers on loopback, of which one is killed in mid-task."""

import json
import os
import subprocess
import sys
import unittest
from pathlib import Path

import psutil  # comes with Dask

sys.path += [str(Path(__file__).resolve().parents[2] / folder) for folder in ("tests/cli", "benchmarks")]

from killing import kill_a_worker
from program import PROGRAM, ProgramTest
from splat_files import random_splats, write_splats
from street import write_street
from terrazzo.cluster.call import calling
from terrazzo.cluster.gpus import claiming_gpu

# It is slow enough that a task can be caught at work.
FILM = "a.ply --orbit 6 --size 320x240 --layers color,depth --backend reference"
LEARNING = "--sh-degree 0 --budget 1500 --threads 1"
KEPT = Path(__file__).parent / "files/cluster-version-1"
KEPT_IN = b"/tmp/review/project"  # where its paths lead
KEPT_TRAIN = "cluster train blocks --iterations 20 --budget 100"
KEPT_RENDER = "cluster render tile.off --orbit 2 --size 16x16 -o frames"


def stand_in(path, size, changed_at):
    """A record knows a file only by its size and time."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(bytes(size))
    os.utime(path, ns=(changed_at, changed_at))


class ClusterTest(ProgramTest):
    def with_a_kill(self, line, is_ripe):
        """The worker's command lives on."""
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen([PROGRAM, *line.split(), "--json"], cwd=self.folder, text=True, **pipes) as driver:
            kill_a_worker(driver, is_ripe, with_command=False)
            family = {driver.pid, *(child.pid for child in psutil.Process(driver.pid).children())}
            hosts = {each.laddr.ip for each in psutil.net_connections() if each.pid in family}
            output, errors = driver.communicate()
        self.assertEqual(driver.returncode, 0, errors)
        self.assertEqual((hosts, errors.count(" INFO ")), ({"127.0.0.1"}, 0), errors)
        return json.loads(output)

    def refuses(self, line, cause, status=1):
        result = self.attempt(line)
        self.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
        self.assertIn(cause, result.stderr.splitlines()[-1])

    def frames(self, folder):
        return {path.name: path.read_bytes() for path in (self.folder / folder).glob("0*")}

    def test_frames_equal_local_frames(self):
        write_splats(self.folder / "a.ply", random_splats(3000))
        self.succeed(f"render {FILM} -o local")
        line = f"cluster render {FILM} -o frames --frames-per-task 3"
        self.assertEqual(self.with_a_kill(line, lambda words: "--frames 1:4" in words)["drawn"], 6)
        self.assertEqual(len(self.frames("local")), 12)
        self.assertEqual(self.frames("frames"), self.frames("local"))

        self.assertEqual(self.report(line)["drawn"], 0)
        (self.folder / "frames/0002.depth.exr").unlink()
        (self.folder / "frames/0005.png").write_bytes(b"another picture")
        report = self.report(f"{line} --workers 1")
        self.assertEqual((report["drawn"], report["workers_differ"], report["warnings"]), (2, False, []))
        self.assertEqual([(each["backend"], each["frames"]) for each in report["devices"]], [("reference", 6)])
        self.assertEqual(self.frames("frames"), self.frames("local"))

        self.refuses(f"{line} --background 1,1,1", "frames: has frames that were drawn with other options")
        (self.folder / "a.ply").write_text("ply\nbroken")
        self.refuses(line, "a.ply changed; --overwrite replaces them")
        self.refuses(f"{line} --overwrite --workers 1", "frames 0:1: a.ply: ")
        self.assertEqual(self.frames("frames"), {})

    def test_a_second_call_on_another_device_says_so(self):
        write_splats(self.folder / "a.ply", random_splats(1000) * 30)
        line = f"cluster render a.ply --orbit 2 --size 16x16 -o frames --workers 1 --gpu {self.software_gpu()}"
        self.assertFalse(self.report(f"{line} --frames 0:1")["workers_differ"])
        report = self.report(line, env=os.environ | {"TERRAZZO_GPU_MEMORY_MB": "1"})
        self.assertTrue(report["workers_differ"])
        self.assertEqual([(each["backend"], each["frames"]) for each in report["devices"]], [("gpu", 1), ("cpu", 1)])
        self.assertRegex(report["warnings"][-1], r"the workers differ.*1 by gpu \(llvmpipe.*1 by cpu")

    def test_blocks_equal_local_runs_and_merge(self):
        write_street(self.folder / "data")
        views = self.report("split data -o blocks")["blocks"][0]["views"]
        line = f"cluster train blocks --steps-per-view 60 {LEARNING} --checkpoint-every 0.05"
        run = self.folder / "blocks/000/run"
        report = self.with_a_kill(line, lambda words: "blocks/000" in words and (run / "settings.json").exists())
        self.assertEqual(report["trained"], 2)
        self.succeed(f"train blocks/000 -o local --iterations {60 * views} {LEARNING}")
        self.assertEqual((run / "model.ply").read_bytes(), (self.folder / "local/model.ply").read_bytes())
        self.succeed("merge blocks -o scene")
        self.assertGreater(self.report("eval scene data")["psnr"], 25)  # flat grey scores 11

        self.refuses(f"{line} --overwrite --sead 1", "--sead", 2)
        self.assertEqual(self.report(f"{line} --backend gpu")["trained"], 0)
        self.refuses(f"{line} --seed 1", "run: was trained with other options")
        (self.folder / "data/05.png").write_bytes((self.folder / "data/06.png").read_bytes())
        self.refuses(line, "data/05.png changed")

    def test_tasks_on_one_machine_take_its_equal_gpus_in_turn(self):
        kinds = ["software", "discrete", "integrated", "discrete", "discrete"]
        gpus = [{"index": i, "kind": kind, "problem": "too old" if i == 4 else None} for i, kind in enumerate(kinds)]
        self.write("mock", f"#!/bin/sh\necho '{json.dumps({'gpus': gpus, 'auto_gpu': 1})}'")
        (self.folder / "mock").chmod(0o755)
        with calling(self.folder / "mock", 1, self.folder) as call, claiming_gpu(call) as first:
            with claiming_gpu(call) as second, claiming_gpu(call) as third:
                self.assertEqual([first, second, third], [["--gpu", "1"], ["--gpu", "3"], ["--gpu", "1"]])
            with claiming_gpu(call) as freed:
                self.assertEqual(freed, ["--gpu", "3"])

    def restore_kept_records(self):
        for kept in filter(Path.is_file, KEPT.rglob("*")):
            copy = self.folder / kept.relative_to(KEPT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(kept.read_bytes().replace(KEPT_IN, bytes(self.folder.resolve())))
        for record in list(self.folder.glob("*/.cluster/*")):
            for entry in (record / "reads").read_text().split("\0")[:-1]:
                size, changed_at, name = entry.split(" ", 2)
                stand_in(Path(os.path.normpath(name)), int(size), int(changed_at))
            kind, _, block = record.name.partition("-")
            results = self.folder / ("frames" if kind == "frames" else f"blocks/{block}/run")
            for name, stamp in json.loads((record / "task.json").read_text())["made"].items():
                stand_in(results / name, *stamp)

    def test_records_of_version_1_spare_the_work(self):
        self.restore_kept_records()
        trained, drawn = self.report(KEPT_TRAIN), self.report(KEPT_RENDER)
        self.assertEqual((trained["trained"], [run["steps"] for run in trained["runs"]]), (0, [20, 20]))
        self.assertEqual((drawn["drawn"], drawn["frames"], drawn["fps"]), (0, 2, 30))
        self.assertEqual(drawn["devices"], [{"backend": None, "device": None, "driver": None, "frames": 2}])
        self.assertFalse(drawn["workers_differ"])
        self.refuses(f"{KEPT_TRAIN} --seed 1", "other options (--iterations 20 --budget 100)")
        (self.folder / "tile.off").touch()
        self.refuses(KEPT_RENDER, "tile.off changed")
        self.write("blocks/.cluster/block-000/task.json", {"version": 2})
        self.refuses(KEPT_TRAIN, "task.json: is of version 2")

    def test_a_new_folder_named_as_an_options_value_changes_nothing(self):
        self.restore_kept_records()
        (self.folder / "16x16").mkdir()
        self.assertEqual(self.report(KEPT_RENDER)["drawn"], 0)

    def test_bad_usage(self):
        self.refuses("cluster render a.ply -o film.mp4", "film.mp4: cluster render writes only a folder", 2)
        self.refuses("cluster train nothing", "nothing: has no blocks.json")


if __name__ == "__main__":
    unittest.main()
