"""Whether the GPU draws the right picture. None of this is timed, and the suite names the figures."""

import filecmp
import json

from figures import Figure, Target
from harness import BenchmarkError, CommandError, Harness, run
from on_gpu.scenes import Shot

# The data of the tests on real captures would not fit a bundle. The pictures below stand in for them.
TEST_FILTER = "*gpu*:*Gpu*-*RealData*"


def run_tests(harness: Harness, program: str = "render_tests") -> Figure:
    results = harness.path(f"gpu-{program}.json")
    results.unlink(missing_ok=True)
    command = ("env", "RC_PARAMS=seed=1", str(harness.tool(program)), f"--gtest_filter={TEST_FILTER}")
    try:
        run(*command, "--gtest_brief=1", f"--gtest_output=json:{results}", timeout=harness.timeout)
    except CommandError as error:
        harness.reports[f"{program}: output"] = str(error)
        if not results.exists() or not json.loads(results.read_text())["failures"]:
            raise  # The program crashed, which no test's result shows.
    report = harness.reports[program] = json.loads(results.read_text())
    tests = [test for suite in report["testsuites"] for test in suite["testsuite"]]
    failed = ["{classname}.{name}".format(**test) for test in tests if "failures" in test]
    ran = sum(test["result"] == "COMPLETED" for test in tests)
    if not ran and not failed:
        raise BenchmarkError(f"none ran, and {len(tests)} were skipped")
    detail = f"{ran} ran, {len(tests) - ran} skipped" + (f"; first {failed[0]}" if failed else "")
    return Figure("", len(failed), "", Target("at most", 0), detail)


def likeness(harness: Harness, name: str, shot: Shot) -> Figure:
    on_cpu = harness.on_cpu().render(f"gpu-{name}-on-cpu", *shot)
    return harness.agreement("", on_cpu, harness.render(f"gpu-{name}", *shot), 50)


def repetition(harness: Harness, name: str, shot: Shot) -> Figure:
    """It draws again what `likeness` drew."""
    first, second = harness.path("pictures") / f"gpu-{name}", harness.render(f"gpu-{name}-again", *shot)
    names = [picture.name for picture in second.glob("*.png")]
    _, different, missing = filecmp.cmpfiles(first, second, names, shallow=False)
    if missing or not names:
        raise BenchmarkError("one of the two runs has no pictures")
    return Figure("", len(different), "", Target("at most", 0), f"of {len(names)}")


OF_PICTURES = {"PSNR to cpu": likeness, "frames that differ in two runs": repetition}
