"""What Map direction found, in sentences and in its main figure."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..arrays import unit_vectors
from ..axes import whole_degree
from ..direction import MapResult
from ..direction.comparison import agreement, aligned
from ..drawing import figures, plots
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, draw_site, main_figure
from ..drawing.palette import FAINT, GUIDE, ORDINARY, PALE, SIGNIFICANT
from ..drawing.view import Compass, View
from ..errors import counted
from ..quantities import length, p_is, with_unit
from .account import Account, about_the_ground, allowed_stretch

TICK = 0.22  # half its length, in window widths; windows are half a width apart
_FORMS = {
    "clumps": "stretched clumps or chains",
    "chains": "chains or lines",
    "spacing": "spacing that is wider one way",
    "planted rows": "planted rows",
    "unclear": "neighbours that lie along one axis",
}


class MapAccount(Account):
    result: MapResult

    def statements(self) -> list[str]:
        finding, _ = _statements(self.result, self.view)
        allowed = allowed_stretch(self.result.stretch_limit, "the points of a typical window")
        return [finding, allowed, *about_the_ground(self.result.ground, self.view)[:1]]

    def advice(self) -> list[str]:
        _, advice = _statements(self.result, self.view)
        return [*about_the_ground(self.result.ground, self.view)[1:], advice]

    def size_limit(self) -> float:
        return np.log(self.result.stretch_limit)

    def among_groups(self, title: str) -> str:
        result = self.result
        if not (found := result.significant.sum()):
            return f"In {title}, only the windows taken together show it."
        width, way = with_unit(self.view.unit, result.width), _the_way(result, self.view)[0]
        windows = f"{counted(len(result.counts), 'window')} {width} wide"
        return f"In {title}, there is a direction in {found:,} of {windows}. {way}"

    def band(self) -> None:
        """A window's test does not depend on the shape of the whole."""

    def drawing(self) -> Drawing:
        result, view = self.result, self.view
        width = with_unit(view.unit, result.width)
        ticks = (
            "The points, and a tick for each window with a direction. A longer tick is a "
            "stronger one."
        )
        strengths = (
            "Each window's p-value against its number of points. Orange windows are significant "
            "once their number is allowed for, in which a window with more points has more weight."
        )
        return main_figure(
            f"Direction in windows {width} wide, which overlap by half.",
            view,
            Panel(ticks, partial(draw_map, result, view)),
            _rose(result, view),
            Panel(strengths, partial(_draw_p_values, result)),
        )


def _statements(result: MapResult, view: View) -> tuple[str, str]:
    """What was found, and any advice."""
    found, count = result.significant, len(result.counts)
    windows = f"{counted(count, 'window')} {with_unit(view.unit, result.width)} wide"
    if result.null is None:
        return f"No test was run, so the directions in the {windows} may all be chance.", ""
    evidence = p_is(result.p_value)
    if not found.any():
        nothing = f"No significant direction was found in any of the {windows}"
        if result.p_value <= result.alpha:
            advice = "Try wider windows, or Find direction on the whole."
            return f"{nothing}, though together they show some ({evidence}).", advice
        faint = "A faint direction that the whole pattern shares"
        return f"{nothing} ({evidence}).", f"{faint} is easier to see with Find direction."
    forms, counts = np.unique(result.form[found], return_counts=True)
    form = forms[counts.argmax()]
    middle = float(np.median(result.scale[found & (result.form == form)]))
    scale = length(view.unit, middle)
    mostly = "" if len(forms) == 1 else "mostly "
    where = f"{scale} apart" if form == "planted rows" else f"at distances of about {scale}"
    way, advice = _the_way(result, view)
    words = (
        f"There is a direction in {found.sum():,} of {windows} (q ≤ {result.alpha:g}; "
        f"{evidence} for the whole map), {mostly}from {_FORMS[form]}, {where}. {way}"
    )
    if unclear := int((found & (result.form == "unclear")).sum()):
        words += (
            f" In {counted(unclear, 'window')} the data cannot tell chains along the tick from "
            "spacing that is stretched at right angles to it."
        )
    if two := int(np.isfinite(result.second[found]).sum()):
        words += f" {counted(two, 'window has', 'windows have')} a second axis too."
    return words, advice


def _the_way(result: MapResult, view: View) -> tuple[str, str]:
    """Windows share their points, so how closely they agree is no measure of precision."""
    clear = result.significant & (result.form != "unclear")
    rows = np.flatnonzero(clear if clear.any() else result.significant)
    common = agreement(aligned(list(_azimuths(result, view).T[rows])))
    if common.near < 0.8 * common.count:
        return (
            "It changes from place to place. The commonest is roughly azimuth "
            f"{whole_degree(common.axis)}°, in {counted(common.near, 'window')}.",
            "",
        )
    which = "There" if len(rows) == 1 else f"In {'all' if common.shared else 'most'} of them"
    way = f"{which} it runs roughly along azimuth {whole_degree(common.axis)}°."
    return way, "Find direction gives that axis with an interval."


def found_in(result: MapResult, view: View) -> np.ndarray:
    """The significant windows. There are none in a group that is not significant among groups."""
    return result.significant & (not view.labels.overruled_at)


def draw_map(result: MapResult, view: View, axes: Any) -> None:
    shown = found_in(result, view) if result.null else ~result.significant
    draw_site(axes, result.pattern, FAINT)
    relative = np.sqrt(result.strength / full_strength(result))
    lengths = TICK * result.width * np.minimum(relative, 1.3)
    both = unit_vectors(np.r_[result.direction, result.second]) * np.tile(lengths, 2)[:, None]
    places, clear = result.places, np.tile(result.form != "unclear", 2)
    ends = np.stack([np.tile(places, (2, 1)) + way * both for way in (-1, 1, np.nan)], 1)
    if not shown.all():
        size = np.clip(36 / np.sqrt(len(places)), 1.2, 4)
        marks = {"color": GUIDE, "markersize": size, "markeredgewidth": 0.4}
        axes.plot(*places[~shown].T, "+", label="none found", **marks)
    main = (SIGNIFICANT, "direction") if result.null else (ORDINARY, "untested")
    for chosen, (colour, label) in (clear, main), (~clear, (GUIDE, "form unclear")):
        if (chosen := chosen & np.tile(shown, 2)).any():
            axes.plot(*ends[chosen].reshape(-1, 2).T, color=colour, linewidth=1.2, label=label)


def _draw_p_values(result: MapResult, axes: Any) -> None:
    marks = np.c_[result.counts, result.p_values].clip(1e-6)
    for chosen, colour in (~result.significant, FAINT), (result.significant, SIGNIFICANT):
        figures.dots(axes, marks[chosen], len(marks), colour, 0.7)
    lowest = np.nan_to_num(result.p_values, nan=1).clip(1e-6, 0.01).min()
    axes.set(ylim=(lowest / 2, 1.5), xlim=(0, 1.05 * result.counts.max()))
    axes.set(yscale="log", xlabel="points in the window", ylabel="p-value")


def _rose(result: MapResult, view: View) -> Panel:
    (first, second), found = _azimuths(result, view), result.significant
    if found.any():
        azimuths, colour = np.r_[first[found], second[found & np.isfinite(second)]], SIGNIFICANT
        windows = counted(found.sum(), "significant window")
        caption = f"How many of the {windows} lie along each azimuth."
    else:
        azimuths, colour, state = first, PALE, "not significant" if result.null else "untested"
        caption = (
            f"How many of the windows, which are {state}, lie along each azimuth. Any shape may "
            "come from chance, or from the study area's edges."
        )
    draw = partial(plots.rose_of_counts, azimuths=azimuths, colour=colour, compass=Compass.on(view))
    return Panel(caption, draw, polar=True)


def _azimuths(result: MapResult, view: View) -> np.ndarray:
    """Two rows: of each window's main axis, and of any second."""
    both = result.direction, result.second
    return np.array([view.frame.azimuth(each, result.centres) for each in both])


def full_strength(result: MapResult) -> float:
    """The strength that gets a tick of full length."""
    shown = result.strength[result.significant] if result.significant.any() else result.strength
    return float(np.quantile(shown, 0.7)) or 1.0
