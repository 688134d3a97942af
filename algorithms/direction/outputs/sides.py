"""The numbers and report of Which side?"""

from __future__ import annotations

import math

from ....core.hypotheses import SideResult
from ...framework.job import Job
from ...reporting.report import Report
from ...reporting.settings import OfTheTest
from ...writing import guides
from ...writing.dial import Dial
from . import pages
from .presenter import Angle, Tool
from .shared import set_interval

STATISTIC = (
    "The density of the points was modelled as a background plus one dispersal kernel round every "
    "source, with a generalised F distribution of distances and a von Mises distribution of "
    "directions. It was fitted by penalised likelihood within the outline of the study area, with "
    "a log-linear slope of density or further peaks of direction if the data called for them.",
    OfTheTest(
        "The test statistic was the largest score for one, two or three sides, over six sizes of "
        "cloud, each divided by its own variation among 16 pieces of the ground."
    ),
    "The confidence region of the mean displacement is from its variation among pieces of ground.",
)
NULL = "a null model that keeps the clustering round the sources and removes only the side"
_FITTING = "That was the same model, fitted with all directions equally likely."


def write(job: Job, result: SideResult, dial: Dial) -> None:
    """The rose gets a significant displacement's confidence region, to the scale of its rings."""
    bearing, (low, high) = dial.bearing(result.direction), result.distance_interval
    set_interval(job, "BEARING", bearing, result.half_width)
    job.set_numbers(
        SHIFT=result.distance,
        SHIFT_LOW=low,
        SHIFT_HIGH=high,
        DISTANCE=result.travelled,
        N_SIDES=len(result.sides) if result.null else math.nan,
        N_SOURCES=len(result.sources),
    )
    if job.wants("ROSE") and dial.finds(result.profile):
        spot = dial.rose
        outline = spot.centre + result.region() * spot.radius / result.limits[-1]
        job.guides.append(guides.Guide("fit", spot.frame, outline))


def _ground(job: Job, dial: Dial) -> list[str]:
    unbounded = "With no study area, the ground was taken as searched on all sides of the sources."
    matched = "Each group's points were related only to the sources of the same group."
    return [matched] * job.given("SOURCE_FIELD") + pages.ground_and_north(job, dial, unbounded)


def fill(job: Job, report: Report, result: SideResult, dial: Dial) -> None:
    report.method(*STATISTIC, *_ground(job, dial), null=NULL, fitting=_FITTING)
    report.citation = ""
    facts = {
        "Sources": f"{len(result.sources):,}",
        "Share of the points that cluster round a source": f"{result.attached:.0%}",
        "Bearings are from": dial.frame.north,
        "Global p-value": result.p_value,
    }
    pages.add_details(report, pages.points(result), facts)
    pages.add_maps(report, result, dial, "side")


TOOL = Tool(
    write,
    fill,
    STATISTIC,
    finding="lie to a side of the sources",
    angle=Angle("bearing", turn=360),
    size="displacement",
    measures={
        "bearing": "BEARING",
        "bear_low": "BEARING_LOW",
        "bear_high": "BEARING_HIGH",
        "shift": "SHIFT",
        "shift_low": "SHIFT_LOW",
        "shift_high": "SHIFT_HIGH",
        "travelled": "DISTANCE",
        "n_sides": "N_SIDES",
    },
    null=NULL,
    ground=_ground,
)
