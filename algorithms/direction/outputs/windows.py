"""The layers and report of the map of direction."""

from __future__ import annotations

import numpy as np

from ....core.accounts.windows import TICK, found_in, full_strength
from ....core.direction import MapResult
from ....core.quantities import with_unit
from ...framework.job import Job
from ...framework.part import Part
from ...reporting.report import Report
from ...reporting.settings import OfTheTest
from ...writing import layers, styles
from ...writing.dial import Dial
from . import pages
from .group_maps import conclude_maps
from .presenter import Tool

_METHOD = (
    "In square windows that overlap by half, the mean axis of the pairs of points was taken in "
    f"bands of distance and {pages.JUDGED}.",
    OfTheTest(
        "Each window's score was ranked among those of all the windows of the replicates, with "
        "control of the false discovery rate (Benjamini and Hochberg 1995)."
    ),
    "The direction in a window came from ellipses and ridges fitted to the offsets between its "
    f"points. {pages.INTERVALS}",
)
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2


def write(job: Job, result: MapResult, dial: Dial) -> None:
    found, tested = found_in(result, dial), result.null is not None
    frame = dial.frame
    job.set_numbers(WINDOW_USED=result.width, N_WINDOWS=len(found), N_SIGNIFICANT=int(found.sum()))
    job.set_numbers(STRETCH_LIMIT=result.stretch_limit)
    columns = {
        "n": result.counts,
        "direction": result.direction,
        "azimuth": frame.azimuth(result.direction, result.centres),
        "kind": np.where(found | (not tested), result.kind, "none"),
        "scale": result.scale,
        "strength": result.strength,
        "p_value": result.p_values,
        "q_value": result.q_values,
        "signif": found,
        "window": np.full(len(found), result.width),
        "form": np.where(found | (not tested), result.form, "none"),
        "direction2": result.second,
        "azimuth2": frame.azimuth(result.second, result.centres),
        "dir_low": result.direction - result.half_width,
        "dir_high": result.direction + result.half_width,
    }
    squares = (result.centres[:, None] + result.width * _SQUARE)[:, None]
    outlines = layers.polygons(squares, frame)
    layers.write(job, "OUTLINES", columns, outlines, styles.window_outlines())
    east, north = np.divide(dial.steps(TICK * result.width), result.width)
    names = [part.group for part in job.whole.parts] if isinstance(job, Part) else []
    alpha = result.alpha if tested else None
    style = styles.windows(east, north, full_strength(result), alpha, names)
    layers.write(job, "OUTPUT", columns, layers.points(result.places, frame), style)


def fill(job: Job, report: Report, result: MapResult, dial: Dial) -> None:
    width = with_unit(dial.unit, result.width)
    details = *_METHOD, f"The windows were {width} wide.", *pages.allowed_for(result.ground, dial)
    pages.describe_method(job, report, dial, result.null, *details)
    report.citation *= result.null is not None
    median = f"{np.median(result.counts):,.0f}"
    windows = {"Window width": width, "Points in the median window": median}
    pages.add_details(report, pages.points(result), windows, pages.null_facts(result))
    report.paragraph(
        "Windows overlap by half, so one feature can show in several, and a direction reaches up "
        "to a window beyond the ground that has it. A window with no tick may have a direction too "
        "faint for its points to show."
    )
    if (result.significant & (result.form == "unclear")).any():
        report.paragraph(
            "Where the form is unclear, the tick shows only the way that neighbours lie. If the "
            "points there keep apart, their spacing is stretched across the tick, not along it."
        )
    pages.add_maps(report, result, dial)


TOOL = Tool(
    write,
    fill,
    _METHOD,
    finding="have windows with a direction",
    measures={
        "window": "WINDOW_USED",
        "windows": "N_WINDOWS",
        "directed": "N_SIGNIFICANT",
        "str_limit": "STRETCH_LIMIT",
    },
    conclude=conclude_maps,
)
