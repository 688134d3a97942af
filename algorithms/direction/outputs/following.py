"""The numbers and report of Test a direction."""

from __future__ import annotations

import numpy as np

from ....core.accounts.following import phrases, relation
from ....core.direction import Form
from ....core.hypotheses import FollowingResult
from ...framework.job import Job
from ...reporting.report import Report
from ...writing.dial import Dial
from . import pages
from .presenter import Angle, Tool

STATISTIC = (
    "The angle of each pair of points was measured from the reference direction at the pair's own "
    "place. In each band of distance, and in runs of bands, the mean axis of those angles was "
    "corrected for the shape of the study area and divided by its scatter among blocks of ground. "
    "The largest such score was ranked among those of the replicates."
)
_DESCRIPTION = (
    "The offset, in degrees clockwise from the reference, came from ellipses and ridges fitted to "
    "the turned offsets between points (the Fry plot; Fry 1979), and its interval from the "
    "jackknife over blocks of ground."
)
_STRAIGHT = (
    "The reference was compared with one straight axis by a paired t test of how well each "
    "predicted the pairs in blocks of ground that were left out in turn."
)
_PLANTED = (
    "The points stood in planted rows, so the statistic was the highest peak of their periodogram. "
    "The offset is that of the fitted rows, with an interval from the jackknife over blocks of "
    "ground."
)
_LINES = (
    "The points lay on long lines, which the null model lacks, so the p-value is from "
    "comparing their angles to the reference with those of lines that were dropped at random."
)


def write(job: Job, result: FollowingResult, dial: Dial) -> None:
    found, straight, main = result.profile.significant, result.straight, result.axes[0]
    job.results.update(
        RELATION=relation(result),
        FORM=main.form.value if found else Form.NONE.value,
        BEATS_STRAIGHT=bool(straight and straight.p_better <= result.profile.alpha),
        CROWDING=result.crowding is not None,
    )
    job.set_numbers(
        OFFSET=result.offset_clockwise,
        OFFSET_LOW=result.interval[0],
        OFFSET_HIGH=result.interval[1],
        SCALE=main.scale if found else np.nan,
        STRETCH=main.stretch if found else np.nan,
        P_STRAIGHT=straight.p_better if straight else np.nan,
    )


def fill(job: Job, report: Report, result: FollowingResult, dial: Dial) -> None:
    name = phrases(result, dial).name
    details = [f"The reference was {name}.", STATISTIC, *[_DESCRIPTION] * result.significant]
    if result.axes[0].form is Form.PLANTED:
        details[1:] = [_PLANTED]
    compared = bool(result.straight and np.isfinite(result.straight.p_better))
    details += [_LINES] * bool(result.lines) + [_STRAIGHT] * compared
    details += pages.allowed_for(result.ground, dial)
    pages.describe_method(job, report, dial, result.null, *details)
    pages.add_details(report, pages.points(result), pages.null_facts(result))
    pages.add_maps(report, result, dial)


TOOL = Tool(
    write,
    fill,
    STATISTIC,
    finding="keep one angle to the reference",
    angle=Angle("offset", least=-90),
    measures={
        **{name.lower(): name for name in ("OFFSET", "RELATION", "FORM", "SCALE", "STRETCH")},
        "off_low": "OFFSET_LOW",
        "off_high": "OFFSET_HIGH",
    },
    subtitle="The reference points to the top",
)
