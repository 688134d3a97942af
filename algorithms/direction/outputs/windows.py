"""The layer, wording and report of the map of direction."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.arrays import unit_vectors
from ....core.direction import MapResult
from ....core.direction.agreement import agreement, aligned
from ....core.errors import counted
from ...framework.job import Job
from ...reading.frame import Frame
from ...reporting import figures
from ...reporting.report import Report, p_is, with_unit
from ...writing import layers, styles
from ...writing.dial import Dial
from ...writing.palette import FAINT, GUIDE, PALE, SIGNIFICANT
from . import plots, shared
from .search_words import rounded

_TICK = 0.22  # half its length, in window widths; windows are half a width apart
_FORMS = {
    "clumps": "stretched clumps or chains",
    "chains": "chains or lines",
    "spacing": "spacing that is wider one way",
    "planted rows": "planted rows",
    "unclear": "neighbours that lie along it, for no clear reason",
}
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2


def write_layer(job: Job, result: MapResult, frame: Frame) -> None:
    found, tested = result.significant, result.null is not None
    area = result.pattern.area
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
    }
    squares = (result.centres[:, None] + result.width * _SQUARE)[:, None]
    layers.write(
        job, "OUTLINES", columns, layers.polygons(squares, frame), styles.window_outlines()
    )
    steps = Dial.on(area.bounds, area.centre, frame).steps(_TICK * result.width)
    style = styles.windows(*steps, _strong(result), result.alpha if tested else None)
    layers.write(job, "OUTPUT", columns, layers.points(result.places, frame), style)


def verdict(result: MapResult, frame: Frame) -> str:
    found, count = result.significant, len(result.counts)
    windows = f"{counted(count, 'window')} {with_unit(frame.unit, result.width)} wide"
    if result.null is None:
        return f"No test was run, so the directions in the {windows} may all be chance."
    if not found.any():
        nothing = f"No significant direction was found in any of the {windows}"
        if result.p_value <= result.alpha:
            return (
                f"{nothing}, though together they show some ({p_is(result.p_value)}). Try wider "
                "windows, or Find direction on the whole."
            )
        return (
            f"{nothing} ({p_is(result.p_value)}). One that is faint, but shared by the whole "
            "pattern, is easier to see with Find direction."
        )
    forms, counts = np.unique(result.form[found], return_counts=True)
    form = forms[counts.argmax()]
    middle = float(np.median(result.scale[found & (result.form == form)]))
    scale = with_unit(frame.unit, middle, as_text=rounded)
    mostly = "" if len(forms) == 1 else "mostly "
    where = f"{scale} apart" if form == "planted rows" else f"at about {scale}"
    sentences = [
        f"There is a direction in {found.sum():,} of {windows} (q ≤ {result.alpha:g}), "
        f"{mostly}from {_FORMS[form]}, {where}.",
        _the_way(result, frame),
    ]
    if two := int(np.isfinite(result.second[found]).sum()):
        sentences.append(f"{counted(two, 'window has', 'windows have')} a second axis too.")
    return " ".join(sentences)


def _the_way(result: MapResult, frame: Frame) -> str:
    """Windows share their points, so how closely they agree is no measure of precision."""
    clear = result.significant & (result.form != "unclear")
    rows = np.flatnonzero(clear if clear.any() else result.significant)
    both = (
        frame.azimuth(each[rows], result.centres[rows])
        for each in (result.direction, result.second)
    )
    common = agreement(aligned(list(np.column_stack(list(both)))))
    if common.near < 0.8 * common.count:
        return "It changes from place to place."
    return (
        f"{'In all of them' if common.shared else 'In most of them'} it runs roughly along azimuth "
        f"{round(common.axis) % 180}°. Find direction gives that axis with an interval."
    )


def fill_report(job: Job, report: Report, result: MapResult, frame: Frame) -> None:
    pattern, found = result.pattern, result.significant
    facts = {
        "Points": f"{len(pattern.points):,}",
        "Window width": with_unit(frame.unit, result.width),
        "Points in the median window": f"{np.median(result.counts):,.0f}",
        **shared.null_facts(result.null, result.p_value),
    }
    report.facts(facts)
    windows = (
        f"Windows {facts['Window width']} wide, overlapping by half, were tested separately, with "
        "control of the false discovery rate."
    )
    shared.describe_method(job, report, windows)

    def draw(figure: Any) -> None:
        axes, shown = figure.subplots(), found if result.null else ~found
        figures.outline(axes, pattern.area, linewidth=0.5)
        figures.dots(axes, pattern.points, len(pattern.points), PALE)
        lengths = _TICK * result.width * np.minimum(np.sqrt(result.strength / _strong(result)), 1.3)
        both = unit_vectors(np.r_[result.direction, result.second]) * np.tile(lengths, 2)[:, None]
        places, clear = result.places, np.tile(result.form != "unclear", 2)
        ends = np.stack([np.tile(places, (2, 1)) + way * both for way in (-1, 1, np.nan)], 1)
        if not shown.all():
            size = np.clip(50 / np.sqrt(len(places)), 1.5, 5)
            marks = {"color": GUIDE, "markersize": size, "markeredgewidth": 0.6}
            axes.plot(*places[~shown].T, "+", label="no direction", **marks)
        main = (SIGNIFICANT, "direction") if result.null else (FAINT, "untested")
        for chosen, (colour, label) in (clear, main), (~clear, (GUIDE, "form unclear")):
            if (chosen := chosen & np.tile(shown, 2)).any():
                axes.plot(*ends[chosen].reshape(-1, 2).T, color=colour, linewidth=1.5, label=label)
        figures.as_map(axes, "", frame.unit)
        figures.legend(axes)

    caption = "The points, and a tick for each window with a direction, longer if it is stronger."
    report.figure(caption, draw, 1.5 * figures.map_height(pattern.area.bounds))
    report.paragraph(
        "Windows overlap by half, so one feature can show in several, and a direction reaches up "
        "to a window beyond the ground that has it. A window with no tick may have a direction too "
        "faint for its points to show."
    )
    if (found & (result.form == "unclear")).any():
        report.paragraph(
            "Where the form is unclear, the tick shows only the way that neighbours lie. If the "
            "points there keep apart, their spacing is stretched across the tick, not along it."
        )
    _add_rose(report, result, frame)
    shared.add_maps(report, pattern.area, pattern.points, result.null, frame.unit)


def _add_rose(report: Report, result: MapResult, frame: Frame) -> None:
    azimuths, found = frame.azimuth(result.direction, result.centres), result.significant
    caption = "The rose of the windows: how many lie along each azimuth."
    if found.any():
        second = frame.azimuth(result.second, result.centres)[found & np.isfinite(result.second)]
        shown = (
            np.r_[azimuths[found], second],
            SIGNIFICANT,
            counted(found.sum(), "significant window"),
        )
    else:
        which = "none significant" if result.null else "untested"
        shown = azimuths, PALE, f"{counted(len(found), 'window')}, {which}"
        caption += " Any shape that it has may come from chance, or from the study area's edges."
    report.figure(caption, partial(plots.rose_of_counts, *shown))


def _strong(result: MapResult) -> float:
    """The strength that gets a tick of full length."""
    shown = result.strength[result.significant] if result.significant.any() else result.strength
    return float(np.quantile(shown, 0.7)) or 1.0
