"""The layer, wording and report of the map of direction."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.arrays import unit_vectors
from ....core.axes import whole_degree
from ....core.direction import MapResult
from ....core.direction.agreement import agreement, aligned
from ....core.errors import counted
from ...framework.job import Job
from ...reading.frame import Frame
from ...reporting import figures, main_figure
from ...reporting.main_figure import Panel
from ...reporting.quantities import length, p_is, with_unit
from ...reporting.report import Report
from ...writing import layers, styles
from ...writing.dial import Dial
from ...writing.guides import Compass
from ...writing.palette import FAINT, GUIDE, PALE, SIGNIFICANT
from . import pages, plots, shared

_TICK = 0.22  # half its length, in window widths; windows are half a width apart
_FORMS = {
    "clumps": "stretched clumps or chains",
    "chains": "chains or lines",
    "spacing": "spacing that is wider one way",
    "planted rows": "planted rows",
    "unclear": "neighbours that lie along it, for no clear reason",
}
_METHOD = (
    "In square windows {} wide, overlapping by half, the mean axis of the pairs of points was "
    "taken in bands of distance and divided by its scatter among blocks of ground. Each window's "
    "score was ranked among those of all the windows of the replicates, with control of the false "
    "discovery rate. The direction in a significant window came from ellipses and ridges fitted to "
    "the offsets between its points."
)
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
    return " ".join(filter(None, _statements(result, frame)))


def _statements(result: MapResult, frame: Frame) -> tuple[str, str]:
    """What was found, and any advice."""
    found, count = result.significant, len(result.counts)
    windows = f"{counted(count, 'window')} {with_unit(frame.unit, result.width)} wide"
    if result.null is None:
        return f"No test was run, so the directions in the {windows} may all be chance.", ""
    if not found.any():
        nothing = f"No significant direction was found in any of the {windows}"
        if result.p_value <= result.alpha:
            return (
                f"{nothing}, though together they show some ({p_is(result.p_value)}).",
                "Try wider windows, or Find direction on the whole.",
            )
        return (
            f"{nothing} ({p_is(result.p_value)}).",
            "One that is faint, but shared by the whole pattern, is easier to see with Find "
            "direction.",
        )
    forms, counts = np.unique(result.form[found], return_counts=True)
    form = forms[counts.argmax()]
    middle = float(np.median(result.scale[found & (result.form == form)]))
    scale = length(frame.unit, middle)
    mostly = "" if len(forms) == 1 else "mostly "
    where = f"{scale} apart" if form == "planted rows" else f"at distances of about {scale}"
    sentences = [
        f"There is a direction in {found.sum():,} of {windows} (q ≤ {result.alpha:g}; "
        f"{p_is(result.p_value)} for the whole map), {mostly}from {_FORMS[form]}, {where}.",
        (way := _the_way(result, frame))[0],
    ]
    if two := int(np.isfinite(result.second[found]).sum()):
        sentences.append(f"{counted(two, 'window has', 'windows have')} a second axis too.")
    return " ".join(sentences), way[1]


def _the_way(result: MapResult, frame: Frame) -> tuple[str, str]:
    """Windows share their points, so how closely they agree is no measure of precision."""
    clear = result.significant & (result.form != "unclear")
    rows = np.flatnonzero(clear if clear.any() else result.significant)
    both = (
        frame.azimuth(each[rows], result.centres[rows])
        for each in (result.direction, result.second)
    )
    common = agreement(aligned(list(np.column_stack(list(both)))))
    if common.near < 0.8 * common.count:
        return "It changes from place to place.", ""
    return (
        f"{'In all of them' if common.shared else 'In most of them'} it runs roughly along azimuth "
        f"{whole_degree(common.axis)}°.",
        "Find direction gives that axis with an interval.",
    )


def fill_report(job: Job, report: Report, result: MapResult, frame: Frame) -> None:
    pattern, found = result.pattern, result.significant
    dial, width = (
        Dial.on(pattern.area.bounds, pattern.area.centre, frame),
        with_unit(frame.unit, result.width),
    )
    report.results(
        pages.sample(job, pattern, frame.unit), shared.qualified(job, _statements(result, frame)[0])
    )
    pages.describe_method(job, report, dial, result.null, _METHOD.format(width))
    ticks = (
        "The points, and a tick for each window with a direction. A longer tick is a stronger one."
    )
    strengths = (
        "Each window's p-value against its number of points. Orange windows are significant once "
        "their number is allowed for, in which a window with more points has more weight."
    )
    main_figure.add(
        report,
        f"Direction in windows {width} wide, which overlap by half.",
        dial,
        Panel(ticks, partial(_draw_map, job, result)),
        [_rose(result, dial), Panel(strengths, partial(_draw_p_values, result))],
    )
    report.heading("Details")
    report.facts(
        {
            "Points": f"{len(pattern.points):,}",
            "Window width": width,
            "Points in the median window": f"{np.median(result.counts):,.0f}",
            **pages.null_facts(result.null, result.p_value),
        }
    )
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
    pages.add_maps(report, pattern.area, pattern.points, result.null, frame.unit)


def _draw_map(job: Job, result: MapResult, axes: Any) -> None:
    shown = result.significant if result.null else ~result.significant
    pages.draw_site(job, axes, result.pattern, FAINT)
    lengths = _TICK * result.width * np.minimum(np.sqrt(result.strength / _strong(result)), 1.3)
    both = unit_vectors(np.r_[result.direction, result.second]) * np.tile(lengths, 2)[:, None]
    places, clear = result.places, np.tile(result.form != "unclear", 2)
    ends = np.stack([np.tile(places, (2, 1)) + way * both for way in (-1, 1, np.nan)], 1)
    if not shown.all():
        size = np.clip(36 / np.sqrt(len(places)), 1.2, 4)
        marks = {"color": GUIDE, "markersize": size, "markeredgewidth": 0.4}
        axes.plot(*places[~shown].T, "+", label="none found", **marks)
    main = (SIGNIFICANT, "direction") if result.null else (GUIDE, "untested")
    for chosen, (colour, label) in (clear, main), (~clear, (GUIDE, "form unclear")):
        if (chosen := chosen & np.tile(shown, 2)).any():
            axes.plot(*ends[chosen].reshape(-1, 2).T, color=colour, linewidth=1.2, label=label)


def _draw_p_values(result: MapResult, axes: Any) -> None:
    for chosen, colour in (~result.significant, FAINT), (result.significant, SIGNIFICANT):
        figures.dots(
            axes, np.c_[result.counts, result.p_values][chosen].clip(1e-6), len(chosen), colour, 0.7
        )
    lowest = np.nan_to_num(result.p_values, nan=1).clip(1e-6, 0.01).min()
    axes.set(ylim=(lowest / 2, 1.5), xlim=(0, 1.05 * result.counts.max()))
    axes.set(yscale="log", xlabel="points in the window", ylabel="p-value")


def _rose(result: MapResult, dial: Dial) -> Panel:
    first, second = (
        dial.frame.azimuth(d, result.centres) for d in (result.direction, result.second)
    )
    if (found := result.significant).any():
        shown = np.r_[first[found], second[found & np.isfinite(second)]], SIGNIFICANT
        caption = (
            f"How many of the {counted(found.sum(), 'significant window')} lie along each azimuth."
        )
    else:
        shown = first, PALE
        caption = (
            "How many of the windows, which are "
            f"{'not significant' if result.null else 'untested'}, lie along each azimuth. Any "
            "shape may come from chance, or from the study area's edges."
        )
    draw = partial(
        plots.rose_of_counts, azimuths=shown[0], colour=shown[1], compass=Compass.on(dial)
    )
    return Panel(caption, draw, polar=True)


def _strong(result: MapResult) -> float:
    """The strength that gets a tick of full length."""
    shown = result.strength[result.significant] if result.significant.any() else result.strength
    return float(np.quantile(shown, 0.7)) or 1.0
