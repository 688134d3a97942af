"""The figures of a direction tool that was run on several groups."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
from scipy.special import ndtri

from ....core.accounts.account import Account
from ....core.drawing import figures, plots
from ....core.drawing.main_figure import Panel, main_figure
from ....core.drawing.palette import FAINT, GROUPS, GUIDE, PALE, SIGNIFICANT_TEXT
from ....core.drawing.roses import Rose
from ....core.quantities import confidence
from ...framework.job import Job
from ...framework.part import Part
from ...reporting.report import Report
from ...writing.dial import Dial
from .presenter import Angle

_ROSES, _ACROSS = 24, 6  # in the report
_NAMED = 14  # groups on an axis


@dataclass(frozen=True)
class Shown:
    part: Part
    account: Account
    found: bool
    estimate: tuple[float, float] | None  # an angle and its standard error

    @property
    def result(self) -> Any:
        return self.account.result

    @property
    def dial(self) -> Dial:
        return cast(Dial, self.account.view)

    @cached_property
    def rose(self) -> Rose:
        return self.account.rose()

    @property
    def name(self) -> str:
        title = self.part.title  # whose end may be what tells it from the others
        return figures.plain(title if len(title) <= 18 else f"{title[:10]}…{title[-7:]}")


def add(job: Job, report: Report, shown: Sequence[Shown], angle: Angle) -> None:
    """`shown` has the surest groups first."""
    coloured, alpha = _in_order(job, shown[: len(GROUPS)]), job.number("ALPHA")
    shown = [*coloured, *shown[len(GROUPS) :]]
    which = which_of(job, len(coloured), len(shown))
    boxes = [_moved(each, np.reshape(each.dial.bounds, (2, 2)), shown) for each in shown]
    low, high = np.min(boxes, axis=(0, 1)), np.max(boxes, axis=(0, 1))
    view = Dial.on((low[0], low[1], high[0], high[1]), (low + high) / 2, shown[0].dial.frame)
    sources, has_roses = (
        " Triangles are sources." * job.given("SOURCES"),
        job.algorithm.parameterDefinition("ROSE"),
    )
    panels = [
        Panel(f"The ground, with a colour for {which}.{sources}", partial(_draw_map, job, shown))
    ]
    if has_roses:
        distances = ", at the distances that suit each group" * bool(shown[0].result.null)
        roses = (
            f"The rose of {which}. It shows {shown[0].rose.key}{distances}. Orange petals are "
            "significant, allowing for the number of groups, and any dashed line is the limit of "
            "chance."
        )
        panels.append(Panel(roses, partial(_draw_few_roses, coloured)))
    if any(each.estimate for each in shown):
        text = f"Each {angle.name} that was found, with its {confidence(alpha)} interval."
        panels.append(Panel(text, partial(_draw_estimates, shown, angle, alpha)))
    report.main(main_figure(f"The directions of {len(shown):,} groups.", view, *panels))
    if has_roses and len(shown) > len(coloured):
        first = _in_order(job, shown[:_ROSES])
        which = which_of(job, len(first), len(shown))
        text = f"The rose of {which}. Orange petals are significant, allowing for their number."
        draw = partial(_draw_roses, first, _ACROSS, (0, 0, 1, 1))
        report.figure(
            "roses of the groups", text, draw, 2 * -(-len(first) // _ACROSS), by_hand=True
        )


def which_of(job: Job, some: int, count: int) -> str:
    """For a caption. With no test, groups are ranked by their size."""
    is_tested = job.replicates or not job.algorithm.parameterDefinition("REPLICATES")
    first = "surest" if is_tested else "largest"
    return "each group" if some == count else f"the {some} {first} groups"


def _in_order(job: Job, shown: Sequence[Shown]) -> list[Shown]:
    return sorted(shown, key=lambda each: job.parts.index(each.part))


def _moved(each: Shown, points: np.ndarray, shown: Sequence[Shown]) -> np.ndarray:
    """Onto the first group's plane."""
    return shown[0].dial.frame.to_plane(each.dial.frame.to_layer(points))


def _draw_map(job: Job, shown: Sequence[Shown], axes: Any) -> None:
    total, outlined = sum(each.part.size or 0 for each in shown), set()
    own = job.given("SOURCE_FIELD") or job.given("AREA_FIELD")  # whether each has its own sources
    for rank, each in enumerate(shown):
        named, pattern = rank < len(GROUPS), each.result.pattern
        look = {"label": f" {each.name}"} if named else {"zorder": 1}
        colour = GROUPS[rank] if named else PALE
        if pattern is None:
            box = np.array(each.dial.bounds)[[(0, 1), (2, 1), (2, 3), (0, 3), (0, 1)],]
            axes.plot(*_moved(each, box, shown).T, color=colour, linewidth=1, **look)
            continue
        figures.dots(axes, _moved(each, pattern.points, shown), total, colour, 0.7, **look)
        if paths := [_moved(each, path, shown) for path in each.account.paths()]:
            figures.paths(axes, paths, color=colour, linewidth=0.7)
        if (sources := getattr(each.result, "sources", None)) is not None and (own or not rank):
            mark = {"marker": "^", "markeredgecolor": GUIDE, "markeredgewidth": 0.5, "zorder": 3}
            places = _moved(each, sources, shown)
            figures.dots(axes, places, len(places), colour if own else "white", 1.2, **mark)
        if job.has_area and each.part.area not in outlined:
            outlined.add(each.part.area)
            for ring in pattern.area.rings:
                axes.plot(*_moved(each, ring, shown).T, color=GUIDE, linewidth=0.5)


def _draw_few_roses(shown: Sequence[Shown], axes: Any) -> None:
    """In place of `axes`, and in most of the margins that it had for its labels."""
    figure, (left, bottom, width, height) = axes.figure, axes.get_position().bounds
    axes.remove()
    x, y = 1 / figure.get_size_inches()  # an inch
    box = left - 0.4 * x, bottom - 0.36 * y, width + 0.5 * x, height + 0.56 * y
    _draw_roses(shown, 2 if len(shown) in (2, 4) else min(len(shown), 3), box, figure)


def _draw_estimates(shown: Sequence[Shown], angle: Angle, alpha: float, axes: Any) -> None:
    rows = [(rank, each.name, *each.estimate) for rank, each in enumerate(shown) if each.estimate]
    rows.sort(key=lambda row: angle.wrapped(row[2]))
    for place, (rank, name, value, error) in enumerate(rows):
        colour = GROUPS[rank] if rank < len(GROUPS) else FAINT
        values = angle.wrapped(value) + angle.turn * np.array([-1, 0, 1])  # an interval may wrap
        marks = {"fmt": "o", "color": colour, "markersize": 2.5, "linewidth": 0.8}
        axes.errorbar(values, [place] * 3, xerr=error * ndtri(1 - alpha / 2), **marks)
        if len(rows) <= _NAMED:
            left = values[1] > angle.least + angle.turn / 2
            axes.text(values[1], place + 0.12, name, size="small", ha="right" if left else "left")
    marks_at = angle.least + np.linspace(0, angle.turn, 5)
    axes.set(xlim=marks_at[[0, -1]], xticks=marks_at, ylim=(-0.5, len(rows)), yticks=[])
    axes.set(xlabel=f"{angle.name} (degrees)", ylabel="groups")


def _draw_roses(shown: Sequence[Shown], across: int, box: Sequence[float], figure: Any) -> None:
    """Small multiples, so many `across` a `box` of the figure, each between its name and result."""
    inch = 1 / figure.get_size_inches()
    cell = np.divide(box[2:], (across, rows := -(-len(shown) // across)))
    small = cell[0] < inch[0]
    above, below = (0.27, 0.15) if small else (0.42, 0.25)  # inches
    side = min(0.85 * cell[0] / inch[0], cell[1] / inch[1] - above - below)
    for index, each in enumerate(shown):
        row, column = divmod(index, across)
        middle = box[:2] + cell * (column + 0.5, rows - row - 0.5) + inch * (0, (below - above) / 2)
        axes = figure.add_axes(np.r_[middle - inch * side / 2, inch * side], projection="polar")
        names = {0: each.rose.compass.names[0], 90: "", 180: "", 270: ""}
        bare = replace(each.rose, compass=each.rose.compass._replace(names=names))
        plots.rose(axes, bare, found=each.found, marked=False)
        said = each.rose.caption.partition(",")[0] if each.found else "not significant"
        said = said if np.isfinite(each.rose.profile.p_value) else "not tested"
        said = said.replace("Azimuth ", "") if small and " and " in said else said
        centred = {"ha": "center", "xycoords": "axes fraction", "textcoords": "offset points"}
        axes.annotate(each.name, (0.5, 1), (0, 45 * above), size=5.5 if small else None, **centred)
        letters = {"color": SIGNIFICANT_TEXT if each.found else FAINT, "size": "small", "va": "top"}
        axes.annotate(said[0].lower() + said[1:], (0.5, 0), (0, -2), **letters, **centred)
