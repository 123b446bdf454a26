"""The command line of `terrazzo cluster`. Options that it does not know go on to `train` or `render`."""

import argparse
import json
import os
import re
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from .call import Call, calling
from .console import Console
from .errors import ClusterError, UsageError
from .records import Json
from .render import plan_film, render_film
from .train import plan_blocks, read_views, train_blocks
from .workers import Workers

USUAL_WORKERS = 2
MOST_WORKERS = 1024
ALL_FRAMES = range(sys.maxsize)
TUNING = ("--cache-mb", "--checkpoint-every", "--backend", "--gpu")  # a run may be resumed with others

TRAIN_EXAMPLES = """Other options are those of terrazzo train, for each block. Put them after BLOCKS.
The workers of a machine with several GPUs each take their own.

Examples:
  terrazzo cluster train blocks --steps-per-view 100
  terrazzo cluster train blocks --minutes 60 --downscale 2 --scheduler tcp://head:8786"""

RENDER_EXAMPLES = """The inputs and other options are those of terrazzo render, such as --backend and --gpu.

Examples:
  terrazzo cluster render scene.json --fps 60 --size 3840x2160 -o frames
  terrazzo cluster render city --cameras flight.json -o frames --scheduler tcp://head:8786"""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see '{self.prog} --help'")


def count(text: str) -> int:
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}", text):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 up, not {text!r}")
    return int(text)


def frame_range(text: str) -> range:
    match = re.fullmatch(r"([0-9]{0,9}):([0-9]{0,9})", text)
    frames = range(int(match[1] or 0), int(match[2] or ALL_FRAMES.stop)) if match else None
    if not frames:
        raise argparse.ArgumentTypeError(f"must be A:B with A below B, not {text!r}")
    return frames


def add_common_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    where = parser.add_mutually_exclusive_group().add_argument
    where("--scheduler", metavar="ADDRESS", help="The Dask scheduler. Default: start a local cluster")
    where("--workers", metavar="N", type=count, help=f"Workers in the local cluster. Default: {USUAL_WORKERS}")
    add("--threads", metavar="N", type=int, help="Threads per task. Default: its worker's share of the cores")
    add("--overwrite", action="store_true", help="Replace results that were made from other inputs or options")
    add("-q", "--quiet", action="store_true", help="Print no progress, warnings or confirmation")
    add("--json", action="store_true", help="Print the result as one JSON object")


def make_parser() -> Parser:
    parser = Parser(
        prog="terrazzo cluster",
        description="Spread blocks or frames over the workers of a Dask cluster. They must share the file system.",
        epilog="Examples:\n  terrazzo cluster train blocks\n  terrazzo cluster render scene.json -o frames",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def add_command(name: str, about: str, examples: str) -> Parser:
        return commands.add_parser(
            name,
            help=about,
            description=about,
            epilog=examples,
            allow_abbrev=False,
            formatter_class=parser.formatter_class,
        )

    train = add_command("train", "Train each block of a split dataset", TRAIN_EXAMPLES)
    train.add_argument("folder", metavar="BLOCKS", type=Path, help="The folder that terrazzo split wrote")
    train.add_argument(
        "--steps-per-view", metavar="K", type=count, help="Give each block K steps for each of its views"
    )
    for own in TUNING:
        train.add_argument(own, help=argparse.SUPPRESS)
    train.add_argument("--resume", action="store_true", help=argparse.SUPPRESS)  # it always does
    add_common_options(train)

    render = add_command("render", "Draw the frames of a sequence into a folder", RENDER_EXAMPLES)
    render.add_argument(
        "-o", "--output", dest="folder", metavar="FOLDER", required=True, help="The folder for the frames"
    )
    render.add_argument("--frames", metavar="A:B", type=frame_range, default=ALL_FRAMES, help="Draw frames A to B-1")
    render.add_argument("--frames-per-task", metavar="N", type=count, help="Default: an eighth of the frames, up to 50")
    add_common_options(render)
    return parser


@contextmanager
def at_work(program: Path, options: argparse.Namespace, console: Console) -> Iterator[tuple[Call, Workers]]:
    local_count = options.workers or USUAL_WORKERS
    if local_count > MOST_WORKERS:
        raise UsageError(f"--workers must be at most {MOST_WORKERS}")
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    share = 0 if options.scheduler else max(1, cores // local_count)
    with (
        calling(program, share if options.threads is None else options.threads, Path(options.folder)) as call,
        Workers(call, console, options.scheduler, local_count) as workers,
    ):
        yield call, workers


def run_train(program: Path, options: argparse.Namespace, rest: list[str], console: Console) -> tuple[Json, str]:
    given = {word.partition("=")[0] for word in rest}
    if refused := given & {"-o", "--output", "--view", "--holdout"}:
        raise UsageError(
            f"cluster train takes no {min(refused)}: each block has its own views, and its run in its folder"
        )
    if options.steps_per_view and "--iterations" in given:
        raise UsageError("--steps-per-view excludes --iterations")
    if "--method" in given and not {"gaussians", "--method=gaussians"} & set(rest):
        console.warn("terrazzo merge joins only blocks of Gaussians")
    read_views(options.folder)  # before anything is written there
    settings = {name: getattr(options, name[2:].replace("-", "_")) for name in TUNING}
    tuning = [f"{name}={value}" for name, value in settings.items() if value is not None]
    with at_work(program, options, console) as (call, workers):
        call.check_usage("train", rest + tuning)
        blocks = plan_blocks(call, options.folder, rest, options.steps_per_view)
        report = train_blocks(workers, blocks, tuning, overwrite=options.overwrite)
    return (
        report,
        f"Trained {report['trained']} of {report['blocks']} blocks in {options.folder}; terrazzo merge joins them",
    )


def run_render(program: Path, options: argparse.Namespace, rest: list[str], console: Console) -> tuple[Json, str]:
    if re.search(r"\.[A-Za-z]\w*$", options.folder) and not Path(options.folder).is_dir():
        raise UsageError(f"{options.folder}: cluster render writes only a folder of frames; end a folder's name with /")
    with at_work(program, options, console) as (call, workers):
        call.check_usage("render", rest)
        film = plan_film(call, Path(options.folder), rest)
        report = render_film(workers, film, options.frames, options.frames_per_task, overwrite=options.overwrite)
    return report, f"Drew {report['drawn']} of {report['frames']} frames in {options.folder}"


def main(program: str, words: Sequence[str]) -> int:
    """`program` is the terrazzo command that the workers are to run. Gives the exit status."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    console = Console(quiet=True)
    try:
        options, rest = make_parser().parse_known_args(words)
        console = Console(quiet=options.quiet)
        report, line = (run_train if options.command == "train" else run_render)(Path(program), options, rest, console)
    except ClusterError as error:
        console.notice(str(error))
        return error.status
    except OSError as error:
        console.notice(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return ClusterError.status
    except KeyboardInterrupt:
        console.notice("interrupted; the same command does what is missing")
        return ClusterError.status
    for warning in report["warnings"]:
        console.warn(warning)
    console.erase()
    if options.json or not options.quiet:
        print(json.dumps(report | {"warnings": console.warnings}) if options.json else line)
    return 0
