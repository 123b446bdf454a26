"""From a video of the dog's photographs to a model in one command, beside the same frames with the given poses."""

import json
import math
import shutil
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from figures import Figure, Target
from harness import Harness, Json, run
from inputs import data
from suites.training import train

STEPS = ("--iterations", "2000")
# Each photograph comes four times: blurred, sharp twice, and blurred again.
SHAKY = "fps=12,avgblur=sizeX=6:sizeY=1:enable='eq(mod(n,4),0)',gblur=sigma=2:enable='eq(mod(n,4),3)'"


def film(harness: Harness, name: str, filters: str) -> Path:
    source = ("-framerate", "3", "-pattern_type", "glob", "-i", data("photos/dog/images") / "*.jpg")
    encoding = ("-vf", filters, "-c:v", "libx264", "-crf", "18", "-pix_fmt", "yuv420p")
    return harness.generated(name, lambda path: run("ffmpeg", "-y", *source, *encoding, path))


def frame_number(name: str) -> int:
    return int(Path(name).stem.rpartition("_")[2])


def with_given_poses(harness: Harness, frames: dict[str, Path], held_out: set[str]) -> Path:
    """`frames` has the frame of each photograph. One block of a split is the whole dataset as a transforms.json."""
    blocks = harness.path("dog-given")
    shutil.rmtree(blocks, ignore_errors=True)
    harness.terrazzo("split", data("photos/dog"), "-o", blocks, "--blocks", "1", "--holdout", "0")
    path = blocks / "000/transforms.json"
    dataset = json.loads(path.read_text())
    dataset["frames"] = [
        view | {"file_path": str(frames[name].resolve())}
        for view in dataset["frames"]
        if (name := Path(view["file_path"]).name) in frames
    ]
    paths = [view["file_path"] for view in dataset["frames"]]
    dataset["train_filenames"] = [each for each in paths if Path(each).name not in held_out]
    dataset["test_filenames"] = [each for each in paths if Path(each).name in held_out]
    path.write_text(json.dumps(dataset))
    return path


def scores(report: Json) -> dict[str, float]:
    return {Path(view["name"]).name: view["psnr"] for view in report["per_view"]}


def elevations(folder: Path) -> dict[str, float]:
    """How far each training camera looks below the horizon of the run's scene, in degrees."""
    up = json.loads((folder / "scene.json").read_text())["up"]
    return {
        Path(camera["img_name"]).name: -math.degrees(
            math.asin(sum(row[2] * part for row, part in zip(camera["rotation"], up, strict=True)))
        )
        for camera in json.loads((folder / "cameras.json").read_text())
    }


def measure(harness: Harness) -> Iterator[Figure]:
    photographs = sorted(path.name for path in data("photos/dog/images").iterdir())
    ours, given = harness.path("dog-video"), harness.path("dog-video-given")
    shutil.rmtree(ours, ignore_errors=True)
    report = train(harness, film(harness, "dog.mp4", "null"), ours, *STEPS)
    frames = {photographs[frame_number(path.name)]: path for path in (ours / "poses/images").iterdir()}
    posed = len(elevations(ours)) + report["views"]
    yield Figure("dog as a video: frames posed", posed, "", None, f"{len(frames)} chosen of {len(photographs)}")

    found = scores(report)
    wanted = scores(train(harness, with_given_poses(harness, frames, set(found)), given, *STEPS))
    psnr, reference = (fmean(side[name] for name in wanted) for side in (found, wanted))
    detail = f"{psnr:.2f} - {reference:.2f} dB on {len(wanted)} views"
    yield Figure("PSNR, less that with the given poses", psnr - reference, " dB", Target("at least", -1), detail)
    angles, others = elevations(ours), elevations(given)
    tilt = fmean(abs(angles[name] - others[name]) for name in angles.keys() & others.keys())
    yield Figure("the cameras' elevations differ between the two by", tilt, "°", None, report["leveling"])

    shaky = harness.path("dog-shaky")
    shutil.rmtree(shaky, ignore_errors=True)
    report = harness.terrazzo("pose", film(harness, "dog-shaky.mp4", SHAKY), "-o", shaky)
    numbers = [frame_number(path.name) for path in (shaky / "images").iterdir()]
    useless = len(numbers) - len({number // 4 for number in numbers if number % 4 in (1, 2)})
    detail = f"{len(numbers)} chosen of {4 * len(photographs)}, {report['posed']} posed"
    yield Figure("with blurred and repeated frames: those chosen", useless, "", Target("at most", 0), detail)
