"""How far each stage is from the device's bandwidth or arithmetic.

A kernel's bytes are those that it must load and store once, as if no cache held anything for the next kernel. Its
multiply-adds count each multiplication, addition or fused pair of floats as one, since each takes one instruction.
The counts are those of work.h.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import median

from figures import Figure, Row, milliseconds
from harness import Harness, Json, run_json
from on_gpu.device import Device
from on_gpu.outcomes import Series, attempt

GROUP = 16
SHAPE = 48
KEY = 8  # A key and its value.
RECORD = 32
PROJECTED = RECORD + 8 + 4 + KEY  # With its box of tiles, its rank and its depth key.
SUMS = 12 * 8  # What the backward pass adds up for one Gaussian.
FRAME_AND_PHOTO = 16 + 4
SLOPES = 9 * 4  # What SSIM's windows leave for each pixel.
# The multiply-adds of blend/batches.glsl, blend.comp and blend_backward.comp.
OVERLAP_TEST = 23
BLENDED_PIXEL = 12
DIFFERENTIATED_PIXEL = 30
BLUR = 3 * 2 * 11  # Each channel is blurred along rows and columns, by 11 taps.


@dataclass(frozen=True)
class Kernel:
    bytes: float = 0
    multiply_adds: float = 0

    def least_ms(self, peaks: Json) -> tuple[float, str]:
        """Its time at the peak that limits it, and the name of that peak."""
        return max(
            (1000 * self.bytes / peaks["bytes"], "bandwidth"),
            (1000 * self.multiply_adds / peaks["multiply_adds"], "arithmetic"),
        )


def culling(work: Json) -> Kernel:
    return Kernel(16 * work["groups"] + 8 * work["kept_groups"])


def projecting(work: Json) -> Kernel:
    halves = 16 * math.ceil(3 * work["sh_coefficients"] / 8)
    return Kernel(work["kept_groups"] * (8 + GROUP * SHAPE) + work["visible"] * (halves + PROJECTED))


def projecting_table(work: Json) -> Kernel:
    return Kernel(work["splats"] * 4 * 11 + work["visible"] * (12 * work["sh_coefficients"] + PROJECTED))


def binning(work: Json) -> Kernel:
    """A radix pass reads its keys twice, and writes them once."""
    settling, placing, emitting = 2 * KEY + 8, 8, 8 + 8 + RECORD
    of_splats = work["visible"] * (3 * KEY * work["depth_passes"] + settling + placing + emitting)
    # The first pass over the entries has its counts from the emitting kernel, and drops what overlaps no tile.
    of_entries = 2 * KEY * work["candidates"] + KEY * work["entries"] * (3 * work["tile_passes"] - 2)
    return Kernel(of_splats + of_entries)


def blending(work: Json) -> Kernel:
    return Kernel(0, OVERLAP_TEST * work["forward"]["tests"] + BLENDED_PIXEL * work["forward"]["fragments"])


def comparing_windows(work: Json) -> Kernel:
    return Kernel(work["pixels"] * (FRAME_AND_PHOTO + SLOPES), work["pixels"] * 4 * BLUR)


def gathering_gradients(work: Json) -> Kernel:
    return Kernel(work["pixels"] * (FRAME_AND_PHOTO + SLOPES + 16), work["pixels"] * 3 * BLUR)


def blending_backward(work: Json) -> Kernel:
    return Kernel(0, OVERLAP_TEST * work["backward"]["tests"] + DIFFERENTIATED_PIXEL * work["backward"]["fragments"])


def updating(work: Json) -> Kernel:
    row = 4 * (43 + 41) + 2 * 12 * work["sh_coefficients"]  # The columns that are read, and those that are written.
    return Kernel(work["visible"] * (4 + SUMS) + work["blended"] * (SUMS + RECORD + row))


Stages = Mapping[str, Sequence[Callable[[Json], Kernel]]]
OF_A_FRAME: Stages = {"cull": [culling], "project": [projecting], "bin": [binning], "blend": [blending]}
OF_A_STEP: Stages = {
    "forward": [projecting_table, binning, blending],
    "losses": [comparing_windows, gathering_gradients],
    "backward": [blending_backward],
    "optimizer": [updating],
}


def share(kernels: Sequence[Kernel], taken_ms: float, peaks: Json) -> Figure:
    least, limits = zip(*(kernel.least_ms(peaks) for kernel in kernels), strict=True)
    moved, computed = (sum(getattr(kernel, kind) for kernel in kernels) for kind in ("bytes", "multiply_adds"))
    amounts = [f"{moved / 1e6:.1f} MB"] * (moved > 0) + [f"{computed / 1e6:.0f}M multiply-adds"] * (computed > 0)
    bound = " and ".join(sorted(set(limits)))
    detail = f"{milliseconds(sum(least))} of {milliseconds(taken_ms)} ms, by {bound}; {', '.join(amounts)}"
    return Figure("", 100 * sum(least) / taken_ms, "%", None, detail)


def measure_peaks(harness: Harness, device: Device) -> Series:
    peaks = Series(partial(run_json, harness.tool("benchmark_gpu_peak"), str(device.index), timeout=harness.timeout))
    peaks()
    harness.reports.setdefault("peaks", []).extend(peaks.finished)
    return peaks


def peak_rows(peaks: Series) -> Iterator[Row]:
    def figure(key: str, scale: float, unit: str, detail: str) -> Figure:
        return Figure("", peaks.reports[0][key] * scale, unit, None, detail)

    yield attempt("the device's bandwidth", partial(figure, "bytes", 1e-9, " GB/s", "reading 512 MB"))
    yield attempt("the device's arithmetic", partial(figure, "multiply_adds", 1e-9, " billion/s", "multiply-adds"))
    yield attempt("an empty dispatch and its barrier", partial(figure, "dispatch_ms", 1000, " us", "in a long chain"))


def stage_rows(
    name: str, stages: Stages, work: Callable[[], Json], times: Callable[[], list[Json]], peaks: Series
) -> Iterator[Row]:
    """`times` returns the milliseconds of each stage, once for each round."""

    def figure(stage: str) -> Figure:
        kernels = [kernel(work()) for kernel in stages[stage]]
        return share(kernels, median(each[stage] for each in times()), peaks.reports[0])

    return (attempt(f"{name}: {stage} / the device's peak", partial(figure, stage)) for stage in stages)
