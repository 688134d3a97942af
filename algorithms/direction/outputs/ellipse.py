"""The numbers, layer and report of Standard deviational ellipse."""

from __future__ import annotations

import numpy as np

from ....core.accounts.ellipse import EllipseAccount
from ....core.arrays import as_complex, as_pairs
from ....core.marks import EllipseResult
from ....core.quantities import length
from ...framework.job import Job
from ...reporting.report import Report
from ...writing import layers, styles
from ...writing.dial import Dial
from . import pages
from .presenter import Tool
from .shared import set_interval

_METHOD = (
    "The ellipse had the centre and the principal axes of the points' covariance, and was scaled "
    "to hold the chosen share of them. The azimuth's interval, and the test against a round cloud, "
    "came from the cloud's higher harmonics round its centre, which allow for clumps.",
)


def _write(job: Job, result: EllipseResult, dial: Dial) -> None:
    moments, far = result.moments, int(result.far.sum())
    centre = as_pairs(np.array([moments.centre]))
    account = EllipseAccount(result, dial)
    azimuth = account.at_centre.azimuth(result.direction)
    set_interval(job, "AZIMUTH", azimuth, result.half_width)
    job.set_numbers(RATIO=moments.ratio, MAJOR=result.major, MINOR=result.minor, N_FAR=far)
    job.warn(filter(None, [account.about_far()]))
    x, y = dial.frame.to_layer(centre)[0]
    row = {
        "azimuth": azimuth,
        "az_low": azimuth - result.half_width,
        "az_high": azimuth + result.half_width,
        "major": result.major,
        "minor": result.minor,
        "long_wide": moments.ratio,
        "sd_major": moments.major,
        "sd_minor": moments.minor,
        "x": x,
        "y": y,
        "share": float(result.share),
        "n": len(result.weights),
        "far": far,
        "p_value": result.p_value,
    }
    shapes = layers.polygons([result.outline()[None]], dial.frame)
    layers.write(
        job, "OUTPUT", {name: [value] for name, value in row.items()}, shapes, styles.ellipses
    )


def _ground(job: Job, dial: Dial) -> list[str]:
    return [*pages.weighting(job), *pages.north(job, dial)]


def _fill(job: Job, report: Report, result: EllipseResult, dial: Dial) -> None:
    report.method(*_METHOD, *_ground(job, dial))
    count, own = len(result.weights), result.moments
    sizes = {
        f"This one, which holds {100 * result.share:.3g}%": result.size,
        "One standard deviation along each axis": 1,
        "ArcGIS's 'one standard deviation'": np.sqrt(2),
        "CrimeStat's '1X', and pointpats's": np.sqrt(2 * count / (count - 2)),
    }
    away = own.distances(as_complex(result.pattern.points))
    report.heading("Beside other programs' ellipses")
    report.table(
        {
            "ellipse": [*sizes],
            "half the long axis": [
                length(dial.unit, s * own.major, figures=4) for s in sizes.values()
            ],
            "half the short axis": [
                length(dial.unit, s * own.minor, figures=4) for s in sizes.values()
            ],
            "share held": [
                f"{np.average(away <= s, weights=result.weights):.0%}" for s in sizes.values()
            ],
        }
    )
    report.paragraph("All have the same centre, azimuth and shape.")
    x, y = dial.frame.to_layer(as_pairs(np.array([own.centre])))[0]
    facts = {"Centre": f"{x:.9g}, {y:.9g}", "Azimuths are from": dial.frame.north}
    pages.add_details(report, pages.points(result), facts)


TOOL = Tool(
    _write,
    _fill,
    _METHOD,
    finding="are elongated",
    measures={
        "azimuth": "AZIMUTH",
        "az_low": "AZIMUTH_LOW",
        "az_high": "AZIMUTH_HIGH",
        "long_wide": "RATIO",
        "major": "MAJOR",
        "minor": "MINOR",
        "far": "N_FAR",
    },
    ground=_ground,
)
