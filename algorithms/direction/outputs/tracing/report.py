"""The report of Trace rows and lines."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .....core.tracing import TraceResult
from ....framework.job import Job
from ....reporting import figures, main_figure
from ....reporting.main_figure import Panel
from ....reporting.quantities import fitting_unit
from ....reporting.report import Report
from ....writing.dial import Dial
from ....writing.palette import FAINT, GUIDE, ORDINARY, SIGNIFICANT
from .. import pages, shared
from . import layers, words

ROWS = (
    "Planted rows were found by linking points that follow each other at an even step, and fitting "
    "a smooth course to each chain. A block of rows was kept if its points lay at the predicted "
    "places more often than chance allows, by a binomial bound that allows for the search."
)
_BANDS = (
    "Straight, evenly spaced rows were fitted to the highest peak of the points' periodogram, "
    "whose p-value allows for the number of its entries. A point was given to a row if it was "
    "likelier to be of that row than of an even background."
)
ALIGNMENTS = (
    "Straight lines were sought among the points in no row, as thin strips between pairs of points "
    "that hold more points than the density beside them explains. Each line's score was ranked "
    "among the best scores of the replicates, so its p-value allows for the search."
)
NULL = "a null model with the data's own clustering and spacing but no lines"
_PREFERENCE = (
    "The lines' directions, weighted by length, were compared with those of 999 sets of lines of "
    "the same lengths that were dropped at random in the study area."
)
_LABELLED = 5  # rows
_MOST_VERTICES = 40  # of a row, as it is drawn


def fill(job: Job, report: Report, result: TraceResult, dial: Dial) -> None:
    unit, pattern = dial.frame.unit, result.pattern
    statements = shared.qualified(job, " ".join(words.statements(result, dial)))
    report.results(pages.sample(job, pattern, unit), statements)
    stepped = not result.spacings or np.isfinite(result.lines[0].step)
    details = [
        ROWS if stepped else _BANDS,
        *[ALIGNMENTS] * bool(result.null),
        *[_PREFERENCE] * bool(result.preference),
    ]
    report.method(*details, *pages.ground_and_north(job, dial))
    if result.null:
        fitted = f"{pages.OF_POINTS} As fitted, it consisted of {result.null.description}."
        report.method(null=NULL, fitting=fitted)
    _add_main_figure(job, report, result, dial)
    columns = layers.line_columns(result, dial)
    rows = columns["kind"] == "row"
    shown = {
        "points": columns["n"],
        f"length ({unit})": columns["length"],
        "azimuth": columns["azimuth"].round(1),
    }
    if rows.any() and not stepped:
        report.heading("Rows")
        report.table({"row": columns["line"], **shown})
    elif rows.any():
        report.heading("Survival by row")
        table = {"row": columns["line"], "block": columns["set"], **shown}
        table.update(
            {"missing": columns["missing"], "survival, %": (100 * columns["survival"]).round(1)}
        )
        report.table({name: values[rows] for name, values in table.items()})
        report.paragraph(
            "Survival counts the places between a row's first plant and its last. Plants that are "
            "missing beyond those cannot be told from a row that was planted shorter."
        )
    if not rows.all():
        report.heading("Straight lines")
        table = {"line": columns["line"], **shown, "p": columns["p_value"]}
        report.table({name: values[~rows] for name, values in table.items()})
    if not rows.any():
        pages.add_maps(report, pattern.area, pattern.points, result.null, unit, "lines")


def _add_main_figure(job: Job, report: Report, result: TraceResult, dial: Dial) -> None:
    rows = [line for line in result.lines if np.isfinite(line.survival)]
    ground = f"The {len(result.line):,} points"
    ground += ", and the lines that were traced." if result.lines else ". No line was significant."
    ground += " Crosses mark the empty places in rows." * bool(len(result.gaps.line))
    ground += " Some rows are labelled with their numbers." * (len(rows) > 1)
    rose = (
        "The rose of the lines, weighted by length. Each petal is the length that runs within 5° "
        "of its direction, as a multiple of the mean."
        + " Rows, and lines of a preferred direction, are orange."
        * bool(result.profile.peaks)
    )
    evidence = Panel(
        "The number of points on each line, against its length.", partial(_draw_sizes, result, dial)
    )
    if len(rows) > 1:
        evidence = Panel(
            "The share of each row's places that are filled.", partial(_draw_survival, result)
        )
    main_figure.add(
        report,
        "Rows and lines in the pattern of points.",
        dial,
        Panel(ground, partial(_draw_map, job, result)),
        [pages.rose_panel(job, layers.rose_of(job, result, dial), rose), evidence]
        * bool(result.lines),
    )


def _draw_map(job: Job, result: TraceResult, axes: Any) -> None:
    pages.draw_site(job, axes, result.pattern)
    width = float(np.clip(6 / np.sqrt(len(result.lines) + 1), 0.2, 1.1))
    for planted, label in (True, "row"), (False, "straight line"):
        paths = [line.path for line in result.lines if line.planted == planted]
        thinned = (
            np.vstack([p[:: len(p) // _MOST_VERTICES + 1], p[-1], [np.nan] * 2]) for p in paths
        )
        colour = (
            FAINT
            if job.overruled_at
            else SIGNIFICANT
            if planted or not result.spacings
            else ORDINARY
        )
        if paths:
            axes.plot(
                *np.vstack([*thinned]).T, color=colour, linewidth=width, label=label, zorder=1
            )
    rows = [line for line in result.lines if line.planted]
    for index in np.unique(np.linspace(0, len(rows) - 1, _LABELLED * (len(rows) > 1)).astype(int)):
        way = rows[index].path[0] - rows[index].path[1]
        beyond = {"xytext": 7 * way / np.hypot(*way), "textcoords": "offset points"}
        axes.annotate(
            index + 1, rows[index].path[0], size="small", ha="center", va="center", **beyond
        )
    if len(gaps := result.gaps.points):
        cross = {"marker": "x", "markeredgewidth": 0.6 * width, "label": "empty place"}
        figures.dots(axes, gaps, len(result.line), ORDINARY, 1, **cross)


def _draw_survival(result: TraceResult, axes: Any) -> None:
    survival = [100 * line.survival for line in result.lines if line.planted]
    edges = np.arange(len(survival) + 1) + 0.5
    axes.plot(edges[1:] - 0.5, survival, "o", color=GUIDE, markersize=3 if len(edges) < 60 else 1)
    axes.set(xlim=edges[[0, -1]], ylim=(0, 105), xlabel="row", ylabel="places filled (%)")
    axes.xaxis.get_major_locator().set_params(integer=True)


def _draw_sizes(result: TraceResult, dial: Dial, axes: Any) -> None:
    lengths = np.array([line.length for line in result.lines])
    unit, size = fitting_unit(dial.frame.unit, lengths.max())
    axes.plot(lengths / size, [line.count for line in result.lines], "o", color=GUIDE, markersize=3)
    axes.set(xlabel=f"length of the line ({unit})", ylabel="points on it")
    axes.set(xlim=(0, 1.1 * lengths.max() / size), ylim=(0, 1.1 * axes.get_ylim()[1]))
    axes.yaxis.get_major_locator().set_params(integer=True)
