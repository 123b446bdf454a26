"""Runs the tools of tests/npm. To add one, pin it in package.json there; scripts beside that file can import it."""

import os
import subprocess

from program import ROOT

FOLDER = ROOT / "tests/npm"
PROGRAMS = FOLDER / "node_modules/.bin"


def run(program, *arguments, cwd):
    """`program` is `node` or a package's command. Returns its standard output."""
    if not PROGRAMS.is_dir():
        raise AssertionError("the tools of tests/npm are not installed; run 'make npm-tools'")
    environment = os.environ | {"PATH": f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}"}
    result = subprocess.run(
        [program, *arguments], cwd=cwd, env=environment, capture_output=True, text=True, check=False
    )
    if result.returncode != 0:
        raise AssertionError(f"{program} ended with status {result.returncode}: {result.stderr}{result.stdout}")
    return result.stdout
