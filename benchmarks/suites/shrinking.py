"""Models that are trained on another's pictures: playbot with a tenth of its splats, and anchors as Gaussians."""

from collections.abc import Iterator

from figures import Figure, Target
from harness import THREADS, Harness
from inputs import capture, data
from suites.training import train

COUNT = 50_000
ANCHOR_RUN = ("--method", "anchors", "--downscale", "4", "--iterations", "3000")


def measure(harness: Harness) -> Iterator[Figure]:
    model, cameras = capture(harness, "playbot")
    truth = harness.render("playbot-whole", model, cameras)
    small = harness.path("playbot-shrunk.ply")
    report = harness.terrazzo("shrink", model, "-o", small, "--count", str(COUNT), "--threads", str(THREADS))
    ours = harness.agreement("", harness.render("playbot-shrunk", small, cameras), truth, 0).value
    yield Figure("playbot, 50,000 splats: PSNR to the whole", ours, " dB", None, f"{report['seconds']:.0f} s")
    for level in ("2_0", "3_0"):  # These are the published levels on either side of that count.
        published = data(f"splats/playbot/{level}/meta.json")
        theirs = harness.agreement("", harness.render(f"playbot-{level}", published, cameras), truth, 0).value
        count = harness.terrazzo("info", published)["count"]
        target = Target("at least", 2) if count < 2 * COUNT else None
        yield Figure(f"the same, less its published level of {count}", ours - theirs, " dB", target, f"{theirs:.2f} dB")

    for dataset in ("garden", "castle"):
        run, exported = harness.path(f"{dataset}-anchors"), harness.path(f"{dataset}-anchors.ply")
        anchors = train(harness, dataset, run, *ANCHOR_RUN)["psnr"]
        for steps, target in (("2000", Target("at least", -1)), ("0", None)):
            harness.terrazzo("convert", run, "-o", exported, "--fit-steps", steps, "--threads", str(THREADS))
            psnr = harness.terrazzo("eval", exported, data(f"photos/{dataset}"), "--downscale", "4")["psnr"]
            yield Figure(
                f"{dataset}: anchors exported with {steps} steps, less anchors",
                psnr - anchors,
                " dB",
                target,
                f"{psnr:.2f} - {anchors:.2f} dB",
            )
