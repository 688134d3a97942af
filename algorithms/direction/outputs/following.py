"""The numbers and report of Test a direction."""

from __future__ import annotations

import math

import numpy as np

from ....core.accounts.following import phrases, relation
from ....core.direction import Form
from ....core.hypotheses import Centres, FollowingResult, Lines
from ...framework.job import Job
from ...reporting.report import Report
from ...reporting.settings import OfTheTest
from ...writing.dial import Dial
from . import pages
from .presenter import Angle, Tool

STATISTIC = (
    "The angle of each pair of points was measured from the reference direction at the pair's own "
    "place, and a line's direction was read over about the pair's length. In each band of "
    "distance, and in runs of bands, the mean axis of those angles was corrected for the shape of "
    "the study area and judged against its own variation across the ground (after Müller and "
    "Watson, arXiv 2102.09353). So were the four-fold and six-fold axes of near neighbours, which "
    "grids have.",
    OfTheTest("The largest such score was ranked among those of the replicates."),
)
_DESCRIPTION = (
    "The offset, in degrees clockwise from the reference, came from ellipses and ridges fitted to "
    "the turned offsets between points (the Fry plot; Fry 1979), and its interval from that fit's "
    "variation across the ground."
)
_CROWDING = (
    "Density was first fitted against distance from the reference, as a curve with one peak "
    "(Grenander 1956). As much of each score as it could explain was taken out.",
    OfTheTest("The replicates were given that density."),
)
_STRAIGHT = (
    "The reference was compared with one straight axis by how well each predicted the pairs in "
    "blocks of ground that were left out in turn. The difference was judged against its own "
    "variation across the ground."
)
_SLOPE = (
    "The direction of the slope came from differences of height between neighbouring cells, "
    "smoothed over one cell or about a five-hundredth of the site, whichever was larger."
)
_PLANTED = "The points stood in planted rows, and the offset is that of the rows that were fitted."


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
        STRETCH_LIMIT=result.stretch_limit,
        P_STRAIGHT=straight.p_better if straight else np.nan,
    )


def fill(job: Job, report: Report, result: FollowingResult, dial: Dial) -> None:
    name = phrases(result, dial).name
    fitted = isinstance(result.reference, (Centres, Lines))
    described = _PLANTED if result.axes[0].form is Form.PLANTED else _DESCRIPTION
    details = [f"The reference was {name}.", *STATISTIC, *_CROWDING * fitted]
    details += [_SLOPE] * job.given("ELEVATION")
    details += [described] * result.significant
    details += [pages.LIMIT] * math.isfinite(result.stretch_limit)
    details += [_STRAIGHT] * bool(result.straight and np.isfinite(result.straight.p_better))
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
        "str_limit": "STRETCH_LIMIT",
    },
    subtitle="The reference points to the top",
)
