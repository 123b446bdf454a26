"""How well the kernels use the processor: beside its peaks, and with narrower vectors."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from figures import Figure, Target, time_ratio
from harness import THREADS, Harness, require_avx512, run_json
from inputs import CAPTURES, capture

# Five find the exponent, three raise two to it, and four blend.
MULTIPLY_ADDS_A_PAIR = 16 * 12
# The shape, SH of degree 2 as half floats, and the record that is written.
BYTES_A_GROUP = 16 * (40 + 54 + 32)


def share_of_peak(name: str, rates: list[float], peaks: list[float], unit: str) -> Figure:
    share = median(rate / peak for rate, peak in zip(rates, peaks, strict=True))
    return Figure(name, 100 * share, "%", None, f"{median(rates) / 1e9:.1f} of {median(peaks) / 1e9:.1f} {unit}")


def measure_peaks(harness: Harness) -> Iterator[Figure]:
    machine = partial(run_json, harness.tool("benchmark_peak"), str(THREADS))
    for name in CAPTURES:
        frames, peaks = harness.interleave(harness.bench(*capture(harness, name)), machine)
        counts = frames[0]["culling"]
        multiply_adds = MULTIPLY_ADDS_A_PAIR * counts["blended_pairs"]
        moved = BYTES_A_GROUP * (counts["groups"]["all"] - counts["groups"]["outside"])
        yield share_of_peak(
            f"{name}: the blend stage / the peak of multiply-adds",
            [1000 * multiply_adds / frame["stages_ms"]["blend"] for frame in frames],
            [peak["multiply_adds"] for peak in peaks],
            "billion a second",
        )
        yield share_of_peak(
            f"{name}: projection / the memory's bandwidth",
            [1000 * moved / frame["stages_ms"]["project"] for frame in frames],
            [peak["bytes"] for peak in peaks],
            "GB/s",
        )


def measure_vectors(harness: Harness) -> Iterator[Figure]:
    require_avx512()
    for name in CAPTURES:
        model, cameras = capture(harness, name)
        narrow, wide = harness.times(*(harness.bench(model, cameras, simd=simd) for simd in ("AVX2", "AVX3")))
        yield time_ratio(f"{name}: AVX2 / AVX-512", narrow, wide, Target("at most", 1.8))
