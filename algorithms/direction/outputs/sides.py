"""The numbers and report of Which side?"""

from __future__ import annotations

from ....core.hypotheses import SideResult
from ...framework.job import Job
from ...reporting.report import Report
from ...writing import guides
from ...writing.dial import Dial
from . import pages
from .presenter import Angle, Tool

STATISTIC = (
    "The density of the points was modelled as a background plus, round every source, up to three "
    "normal clouds that each had a displacement of their own. It was fitted by maximum likelihood "
    "within the outline of the study area, with a log-linear slope of density if the data called "
    "for one. The test statistic was the largest, over six sizes of cloud, of the score for moving "
    "that cloud to one side, reduced for any clumping of the points among blocks of ground. The "
    "confidence region of the mean displacement is from the fit's information matrix."
)
NULL = "a null model that keeps the clustering round the sources and removes only the side"
_TURNING = (
    "In each, every point kept its distance from a source that was drawn by the fitted chance of "
    "being its parent, and was turned round it at random within the study area."
)


def write(job: Job, result: SideResult, dial: Dial) -> None:
    """The rose gets a significant displacement's confidence region, to the scale of its rings."""
    bearing, (low, high) = dial.bearing(result.direction), result.distance_interval
    job.set_numbers(
        BEARING=bearing,
        BEARING_LOW=bearing - result.half_width,
        BEARING_HIGH=bearing + result.half_width,
        SHIFT=result.distance,
        SHIFT_LOW=low,
        SHIFT_HIGH=high,
        N_SOURCES=len(result.sources),
    )
    if job.wants("ROSE") and dial.finds(result.profile):
        spot = dial.rose
        outline = spot.centre + result.region() * spot.radius / result.limits[-1]
        job.guides.append(guides.Guide("fit", spot.frame, outline))


def fill(job: Job, report: Report, result: SideResult, dial: Dial) -> None:
    report.method(STATISTIC, *pages.ground_and_north(job, dial), null=NULL, fitting=_TURNING)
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
    finding="lie to one side of the sources",
    angle=Angle("bearing", turn=360),
    measures={
        "bearing": "BEARING",
        "bear_low": "BEARING_LOW",
        "bear_high": "BEARING_HIGH",
        "shift": "SHIFT",
    },
    null=NULL,
)
