"""The table, words and plot of a statistic by block size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ....core.drawing import figures
from ....core.drawing.palette import FAINT, ORDINARY, SIGNIFICANT
from ....core.errors import counted
from ....core.quadrats import BlockVariance, ShuffleTest
from ....core.quantities import listed, p_is, with_unit
from ...framework.job import Job
from ...reporting.report import Report, conclude
from ...reporting.runner import Runner, Work
from ...writing import layers
from ..parameters import kept_together

ONLY_LOWER = (
    "The curve differs from chance only by being lower, as it is when neighbouring quadrats are "
    "alike."
)
_OPPOSED = "It is lower than chance, so one tends to be high where the other is low."
PEAK_MEANS = "A peak gives the rough size of the patches and of the gaps between them."
_PEAK_OF_TWO = (
    "A peak marks a scale at which the two vary together, or a negative one at which one is high "
    "where the other is low."
)
_PEAKS = (
    "A peak is named only if it leaves the envelope, stands clear of the curve on both sides, and "
    "is small enough to repeat in the data. It shows pattern at about that size, and not that the "
    "patches are all of one size."
)
_SHUFFLE_CAVEAT = "The p-value tests whether there is any pattern at all, and not any one scale."
_BLOCK_CAVEAT = (
    "Blocks of {} quadrats were shuffled whole, so only larger scales are tested. Patches that are "
    "not well inside that size are cut by the shuffles, and count as pattern beyond it."
)
_SHIFT_CAVEAT = (
    "For the test, one variable was shifted along the other, which keeps the patches of each. Two "
    "patterns that repeat with one period match at many shifts, so this cannot show them to be "
    "associated."
)


def run(job: Job, prepare: Callable[[Job], Work], measure: str = "SCALE") -> None:
    """A transect tool, on all the rows or on each group. SUMMARY gives its output `measure`."""
    finding = "have a spatial pattern"
    if job.given("SECOND_FIELD"):
        finding = "show an association"
    elif (block := kept_together(job)) > 1:
        finding = f"have a pattern that is larger than {block} quadrats"
    Runner(job, prepare, finding, {measure.lower(): measure}).run()


def blocks_to_map(result: BlockVariance) -> list[int]:
    """The peaks that are small enough to fit in many places, or else the best such size."""
    small = (len(result.block_sizes) + 1) // 2
    chosen = result.peaks[result.peaks < small][:5]
    indices = chosen if len(chosen) else [np.nanargmax(np.abs(result.value[:small]))]
    return result.block_sizes[indices].tolist()


def evidence(job: Job, test: ShuffleTest | None, paired: bool = False) -> str:
    """Set P_VALUE, and give the first sentence of a verdict. A `paired` test is of two fields."""
    job.set_numbers(P_VALUE=test.p_value if test else np.nan)
    if test is None or not test.was_run:
        return "No test was run, so what follows may be chance."
    job.feedback.pushInfo(null_in_words(job, paired)[1])
    if paired:
        are = "are" if test.significant else "are not significantly"
        things = "fields" if job.given("FIELD") else "maps"
        return f"The two {things} {are} associated ({p_is(test.p_value)})."
    there = "There is a" if test.significant else "There is no significant"
    if (block := kept_together(job)) > 1:
        return f"{there} pattern that is larger than {block} quadrats ({p_is(test.p_value)})."
    return f"{there} spatial pattern ({p_is(test.p_value)} against the same quadrats shuffled)."


def null_in_words(job: Job, paired: bool = False) -> tuple[str, str]:
    """Its name in a legend, and what it can and cannot show."""
    if paired:
        return "shifted", _SHIFT_CAVEAT
    if (block := kept_together(job)) > 1:
        return "shuffled in blocks", _BLOCK_CAVEAT.format(block)
    return "shuffled", _SHUFFLE_CAVEAT


def null_in_methods(job: Job, paired: bool = False) -> str:
    if paired:
        return "one variable shifted along the other"
    block = kept_together(job)
    return "the quadrats in random order" + f", in whole blocks of {block}" * (block > 1)


def write_curve(
    job: Job,
    result: BlockVariance,
    statistic: str,
    method: str,
    step: float,
    unit: str,
    column: str = "value",
) -> Report | None:
    """Write OUTPUT and the headline numbers, and begin the report. A block is `step` long.

    `statistic` is the curve's short name, and `method` spells it out.
    """
    test, scales, peaks = result.test, result.block_sizes * step, result.peaks
    if (empty := np.isnan(test.value)).any():
        lost = f"There is no result for {counted(empty.sum(), 'block size')}"
        job.note(f"{lost}, because blocks of that size always take in a missing quadrat.")
    columns = {"block_size": result.block_sizes, "scale": scales, column: test.value}
    layers.write(job, "OUTPUT", {**columns, "lower": test.lower, "upper": test.upper})
    job.set_numbers(SCALE=scales[peaks[0]] if len(peaks) else np.nan)

    paired = len(result.series) == 2
    found = _curve_in_words(result, statistic, scales, unit)
    report = conclude(job, f"{evidence(job, test, paired)} {found}")
    if report:
        sizes = with_unit(unit, scales[0], scales[-1])
        report.method(
            f"The {statistic} ({method}) was taken at block sizes of {sizes}.",
            null=null_in_methods(job, paired),
        )
        curve = Curve(scales, test, peaks, *null_in_words(job, paired))
        add_plot(report, curve, f"{statistic} ({method})", ("block size", unit, statistic))
        if len(peaks) and result.detrended:
            report.paragraph("Peaks were judged with a straight trend taken out of the shuffles.")
        if len(peaks):
            report.paragraph(
                "A peak marks the mean size of patches and gaps. Blocked methods peak early: by "
                "about 15% on a transect, 25 to 33% with the Haar wavelet, and on a grid by 30 to "
                "40% for square patches and up to 20% for stripes. Regular patterns echo at three "
                "and five times their scale."
            )
    return report


def _curve_in_words(result: BlockVariance, statistic: str, scales: np.ndarray, unit: str) -> str:
    test, peaks, known = result.test, result.peaks, np.isfinite(result.value)
    if statistic == "lacunarity":
        first, last = test.value[known][[0, -1]]
        return (
            f"Lacunarity, which measures how uneven the cover is, goes from {first:.3g} in the "
            f"smallest box to {last:.3g} in the largest."
        )
    if len(peaks):
        signs = np.where(test.value < 0, " (negative)", "")
        sizes = [with_unit(unit, scales[i]) + signs[i] for i in peaks[:4]]
        sizes += ["larger sizes"] * (len(peaks) > 4)
        means = _PEAK_OF_TWO if len(result.series) == 2 else PEAK_MEANS
        return f"The {statistic} curve peaks at {listed(sizes)}. {means}"
    found = f"The {statistic} curve has no clear peak up to {with_unit(unit, scales[known][-1])}"
    if (test.value > test.upper)[known][-1]:
        return f"{found}. It is still high there, which points to a trend or a larger pattern."
    if (above := scales[test.value > test.upper]).size:
        return f"{found}, though it is higher than chance at {with_unit(unit, *above[[0, -1]])}."
    lower = _OPPOSED if len(result.series) == 2 else ONLY_LOWER
    return f"{found}. {lower}" if test.significant else f"{found}."


@dataclass(frozen=True, eq=False)
class Curve:
    """A statistic, the indices of its peaks, and its null as `null_in_words` gives it."""

    x: np.ndarray
    test: ShuffleTest
    peaks: np.ndarray
    null: str
    caveat: str

    def draw(self, axes: Any) -> None:
        x, test, peaks = self.x, self.test, self.peaks
        axes.plot(x, test.value, color=ORDINARY, label="data")
        if len(peaks):
            marked = "peaks" if test.was_run else "untested peaks"
            axes.plot(x[peaks], test.value[peaks], "o", color=SIGNIFICANT, label=marked)
        if test.was_run:
            band = {"color": FAINT, "alpha": 0.25, "linewidth": 0}
            axes.fill_between(x, test.lower, test.upper, label=self.null, **band)
        steps = np.abs(np.diff(x))
        if len(x) > 60 or (len(x) > 8 and steps.max() > 10 * steps.min()):
            axes.set_xscale("log")
            figures.log_axis(axes.xaxis)

    @property
    def legend(self) -> str:
        """The end of a caption."""
        band = f" The grey envelope is the range of chance, with the data {self.null}."
        return band if self.test.was_run else ""

    def explain(self, report: Report) -> None:
        if self.test.was_run:
            report.paragraph(
                f"The envelope allows for looking along the whole curve. {self.caveat} {_PEAKS}"
            )


def add_plot(report: Report, curve: Curve, what: str, labels: tuple[str, str, str]) -> None:
    """`labels` are the quantity along the bottom, its unit, and that up the side."""
    along, unit, up = labels

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        curve.draw(axes)
        axes.set(xlabel=f"{along} ({unit})", ylabel=up)
        figures.legend(axes)

    report.figure("curve by scale", f"The {what}, by {along}.{curve.legend}", draw)
    curve.explain(report)
