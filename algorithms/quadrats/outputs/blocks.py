"""The table, words and plot of a statistic by block size."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.quadrats import BlockVariance, ShuffleTest
from ...framework.job import Job
from ...reporting import figures
from ...reporting.report import Report, conclude, number
from ...writing import layers
from ...writing.palette import FAINT, ORDINARY, SIGNIFICANT

SHUFFLE_CAVEAT = (
    "Shuffling the quadrats tests only whether there is any pattern at all. It does not show that "
    "a particular peak is real."
)


def blocks_to_map(result: BlockVariance) -> list[int]:
    """The peaks that are small enough to fit in many places, or else the best such size."""
    small = (len(result.block_sizes) + 1) // 2
    chosen = result.peaks[result.peaks < small][:5]
    indices = chosen if len(chosen) else [np.nanargmax(np.abs(result.value[:small]))]
    return result.block_sizes[indices].tolist()


def evidence(job: Job, test: ShuffleTest) -> str:
    """Set P_VALUE, and give the start of a verdict."""
    job.set_numbers(P_VALUE=test.p_value)
    if np.isnan(test.p_value):
        return "No test was run"
    job.feedback.pushInfo(SHUFFLE_CAVEAT)
    differ = "differ" if test.p_value <= job.number("ALPHA") else "do not differ"
    return f"The data {differ} from shuffled quadrats (p = {test.p_value:.3g})"


def write_curve(
    job: Job, result: BlockVariance, statistic: str, step: float, unit: str, column: str = "value"
) -> Report | None:
    """Write OUTPUT and the headline numbers, and begin the report. A block is `step` long."""
    test, scales, peaks = result.test, result.block_sizes * step, result.peaks
    if (empty := np.isnan(test.value)).any():
        job.warn([f"{empty.sum()} block size(s) have no value: every window touches a gap."])
    columns = {"block_size": result.block_sizes, "scale": scales, column: test.value}
    layers.write(job, "OUTPUT", {**columns, "lower": test.lower, "upper": test.upper})
    job.set_numbers(SCALE=scales[peaks[0]] if len(peaks) else np.nan)

    listed = [number(scales[i]) + (" (negative)" if test.value[i] < 0 else "") for i in peaks[:4]]
    found = f"{statistic} peaks at {', '.join(listed)} {unit}"
    if len(peaks) > 4:
        found += " and beyond"
    if statistic == "lacunarity":
        first, last = test.value[~empty][[0, -1]]
        found = f"lacunarity goes from {first:.3g} in the smallest box to {last:.3g} in the largest"
    elif not len(peaks):
        found = f"{statistic} has no clear peak up to {number(scales[~empty][-1])} {unit}"
    report = conclude(job, f"{evidence(job, test)}; {found}.")
    if report:
        add_plot(report, scales, test, peaks, f"block size ({unit})", statistic)
        if len(peaks):
            report.paragraph(
                "A peak marks the mean size of patches and gaps. Blocked methods peak early, by "
                "about 15% on a transect and 30 to 40% on a grid. Regular patterns echo at three "
                "and five times their scale."
            )
    return report


def add_plot(
    report: Report, x: np.ndarray, test: ShuffleTest, peaks: Any, x_label: str, y_label: str
) -> None:
    shuffled = bool(np.isfinite(test.upper).any())

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.plot(x, test.value, color=ORDINARY, label="data")
        if len(peaks):
            axes.plot(x[peaks], test.value[peaks], "o", color=SIGNIFICANT, label="peaks")
        if shuffled:
            axes.fill_between(
                x, test.lower, test.upper, color=FAINT, alpha=0.25, lw=0, label="shuffled"
            )
        axes.set(xlabel=x_label, ylabel=y_label, xscale="log" if len(x) > 60 else "linear")
        if len(x) > 60:
            figures.log_axis(axes.xaxis)
        figures.legend(axes)

    report.figure(f"The {y_label} by {x_label}.", draw)
    if shuffled:
        report.paragraph(f"The envelope allows for looking along the whole curve. {SHUFFLE_CAVEAT}")
