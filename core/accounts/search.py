"""What Find direction found, in sentences and in its main figure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from ..axes import across
from ..direction import Finding, Form, SearchResult
from ..drawing import figures, plots
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, main_figure, map_panel, rose_panel, with_arrows
from ..drawing.palette import SIGNIFICANT
from ..drawing.roses import Rose
from ..drawing.view import View
from ..errors import agreeing
from ..lines.scattered import ScatteredLines
from ..nulls import NullModel
from ..quantities import confidence, length, listed, p_is, rounded
from .account import (
    UNEVEN,
    Account,
    Estimate,
    about_the_ground,
    allowed_stretch,
    error_of,
    log_stretch,
    petals,
    stretch_limits,
)

_MOST_MODELS = 3  # in a verdict; the table has all
_NAMED_LINES = 3
_ENOUGH_TO_MAP = 1000  # points
_TRACEABLE = {Form.PLANTED: "rows", Form.LINES: "lines", Form.CHAINS: "chains"}


class SearchAccount(Account):
    result: SearchResult

    def statements(self) -> list[str]:
        return _statements(self.result, self.view, exact=False)

    def for_a_paper(self) -> list[str]:
        return _statements(self.result, self.view, exact=True)

    def advice(self) -> list[str]:
        result, advice = self.result, about_the_ground(self.result.ground, self.view)[1:]
        if result.form is Form.UNCLEAR:
            advice.insert(0, "The Fry plot may help you to choose between the two readings.")
        if result.uneven:
            advice.insert(0, UNEVEN)
        mappable = result.patches or result.patchy or len(result.pattern.points) >= _ENOUGH_TO_MAP
        if mappable and not result.findings:
            advice.append(
                "Directions that change from place to place cancel out, so try Map direction."
            )
        forms = result.form, *(found.form for found in result.findings)
        if things := next((_TRACEABLE[form] for form in forms if form in _TRACEABLE), ""):
            advice.append(f"To draw the {things} themselves, run Trace rows and lines.")
        return [*advice, result.doubt, *self.close_call()]

    def rose(self) -> Rose:
        return Rose.of_axes(self.result.rose, self.view, petals(self.result.strongest.form))

    def estimates(self) -> list[Estimate]:
        findings, alpha = self.result.findings[:3], self.result.profile.alpha
        return [(self.view.azimuth(f.direction), error_of(f.half_width, alpha)) for f in findings]

    def size(self) -> Estimate | None:
        return log_stretch(self.result.strongest, self.result.profile.alpha)

    def size_limit(self) -> float:
        return math.log(self.result.stretch_limit)

    def drawing(self) -> Drawing:
        result, view = self.result, self.view
        found = view.finds(result.profile)
        axes = [each.direction for each in result.findings if each.model == 0 and found]
        fry = (
            "The Fry plot: the neighbours of every point, drawn round one centre. Clumps make a "
            "cloud there, even spacing makes a hole, and rows make stripes."
        )
        fry += " The fitted model is in orange." * found
        panels = [
            rose_panel(view, self.rose(), _about_the_rose(result, view, found)),
            Panel(fry, partial(_draw_fry, result, view, found)),
        ]
        # A grid has a peak on each diagonal.
        if not (result.form is Form.PLANTED and len(axes) > 1):
            test = f"The score of the strongest statistic ({result.strongest.statistic.label})."
            if result.null:
                test += (
                    " A direction is significant where it passes the dashed limit, which allows "
                    f"for the whole search ({p_is(result.profile.p_value)})."
                )
            panels.append(Panel(test, partial(_draw_scores, result, view)))
        ground = with_arrows(map_panel(result.pattern), view, axes)
        return main_figure("Direction in the pattern of points.", view, ground, *panels)


def _statements(result: SearchResult, view: View, exact: bool) -> list[str]:
    """With `exact`, even an interval that is narrower than a degree is given."""
    profile, density = result.profile, about_the_ground(result.ground, view)[:1]
    if result.null is None:
        axis = view.azimuth_in_words(profile.direction)
        untested = f"No test was run. The strongest direction, which may be chance, is {axis}."
        return [untested, *density]
    evidence = p_is(profile.p_value)
    if result.null.model == NullModel.RANDOM:
        evidence += " against complete spatial randomness"
    if result.findings:
        return [*filter(None, _findings(result, view, evidence, exact)), *density]
    allowed = _still_allowed(result)
    if result.patches:
        return [*_patches(result.patches, view, evidence), *density, *allowed[:1]]
    if result.lines:
        return [f"{_scattered(result.lines, view)} ({evidence}).", *density, *allowed[:1]]
    if result.patchy:
        own = "Parts of the ground have directions of their own, but the whole has no significant"
        return [f"{own} one ({evidence}).", *density, *allowed[:1]]
    if result.ground:
        scope = "Within the rest" if result.ground.form is Form.EDGE else "Beyond that slope"
        return [*density, f"{scope}, no significant direction was found ({evidence}).", *allowed]
    searched = length(view.unit, *result.searched)
    nothing = "No significant direction was found in rows, clumps or spacing"
    return [f"{nothing}, at distances of {searched} ({evidence}).", *allowed]


def _patches(patches: Sequence[Finding], view: View, evidence: str) -> list[str]:
    rows = [
        f"{length(view.unit, each.scale, figures=3)} apart along "
        f"{view.azimuth_in_words(each.direction)}"
        for each in patches[:_MOST_MODELS]
    ]
    return [
        "Points stand in evenly spaced rows on parts of the ground, but the whole has no "
        f"significant direction ({evidence}).",
        f"The plainest rows are {listed(rows)}.",
    ]


def _scattered(lines: ScatteredLines, view: View) -> str:
    if lines.count > _NAMED_LINES:
        traced = f"the {lines.count} that were traced"
        return f"Many points lie on long lines, but {traced} prefer no direction"
    axes = listed([view.azimuth_in_words(each) for each in lines.directions])
    which = agreeing(lines.count, "a long line", f"{lines.count} long lines")
    return f"Points lie on {which}, along {axes}, but the whole has no significant direction"


def _findings(result: SearchResult, view: View, evidence: str, exact: bool) -> list[str]:
    models = [list(axes) for _, axes in groupby(result.findings, lambda found: found.model)]
    sentences: list[str] = []
    for axes in models[:_MOST_MODELS]:
        words, more = _described(axes, view)
        if sentences:
            words, evidence = f"Also, {words[0].lower()}{words[1:]}", p_is(axes[0].p_value)
        named = axes[:1] if axes[0].form is Form.PLANTED else axes
        intervals = _intervals(named, view, result.profile.alpha, exact)
        sentences += [f"{words} ({evidence}{intervals}).", more]
    if len(models) > _MOST_MODELS:
        sentences.append(f"There are {len(result.findings)} findings in all.")
    return sentences


def _described(axes: Sequence[Finding], view: View) -> tuple[str, str]:
    """What, which way and at what distances, for the axes of one model. And any sentence more."""
    found, unit = axes[0], view.unit
    if found.form is Form.PLANTED:
        return _planted(axes, view)
    ends = min(f.distances[0] for f in axes), max(f.distances[1] for f in axes)
    span = f"at distances of {length(unit, *ends)}"
    axis = " and ".join(view.azimuth_in_words(each.direction) for each in axes)
    if found.form is Form.SPACING:
        times = _times(found.stretch)
        return f"Points keep {times} as far apart along {axis} as across, {span}", ""
    if found.form is Form.CLUMPS:
        return f"Clumps are {_times(found.stretch)} as long as wide, along {axis}, {span}", ""
    if found.form is Form.UNCLEAR:
        other = view.azimuth_in_words(across(found.direction))
        return (
            f"The pattern runs along either {axis} or {other}. Neighbours tend to lie along the "
            f"first, {span}",
            f"That could come from chains or clumps along {axis}, or from points that keep farther "
            f"apart along {other}, and these data cannot tell which.",
        )
    sets = "two sets of " * (len(axes) > 1)
    if found.form is Form.LINES:
        return f"Points lie in {sets}long lines or bands along {axis}", _step(axes, view)
    return f"Points form {sets}chains or thin clumps along {axis}, {span}", _step(axes, view)


def _planted(axes: Sequence[Finding], view: View) -> tuple[str, str]:
    (found, *others), axis = axes, view.azimuth_in_words
    exactly = partial(length, view.unit, figures=3)
    words = f"Points stand in rows {exactly(found.scale)} apart, along {axis(found.direction)}"
    if math.isfinite(found.step):
        words += f", with a step of {exactly(found.step)} along each row"
    rest = (f"{axis(each.direction)}, in rows {exactly(each.scale)} apart" for each in others)
    more = [f"They also line up along {', and along '.join(rest)}."] * bool(others)
    if found.cover < 2 / 3:
        share = f"{max(round(found.cover, 1), 0.1):.0%}"
        more.append(
            f"These rows keep in step over about {share} of the ground or less, so they may "
            "not be the direction of the whole. Elsewhere rows bend, run other ways or are absent."
        )
    return words, " ".join(more)


def _step(axes: Sequence[Finding], view: View) -> str:
    steps = [
        length(view.unit, found.step)
        + f" along {view.azimuth_in_words(found.direction)}" * (len(axes) > 1)
        for found in axes
        if math.isfinite(found.step)
    ]
    return f"The step from point to point is about {' and '.join(steps)}." if steps else ""


def _intervals(axes: Sequence[Finding], view: View, alpha: float, exact: bool) -> str:
    parts, widest = [], max(found.half_width for found in axes)
    decimals = 0 if widest >= 1 else 1 if widest >= 0.1 else 2
    for found in axes:
        high, low = (view.degrees(end, decimals) for end in found.interval)
        if exact or found.half_width >= 0.5:
            parts.append(f"azimuth {low} to {high}" if found.half_width < 80 else "any azimuth")
    if math.isfinite(axes[0].stretch):
        parts.append(f"stretch {stretch_limits(axes[0])}")
    name = agreeing(len(parts), "interval", "intervals")
    return f"; {confidence(alpha)} {name}: {', '.join(parts)}" if parts else ""


def _times(stretch: float) -> str:
    number = rounded(stretch, 3 if stretch < 1.2 else 2)
    return "about twice" if number == "2" else f"about {number} times"


def _still_allowed(result: SearchResult) -> list[str]:
    if result.sensitivity is None:
        return []
    sentences, share = [allowed_stretch(result.stretch_limit)], result.sensitivity.row_share
    if math.isfinite(share):
        percent = math.ceil(100 * share)
        sentences.append(f"At most {percent}% of the points could stand in sharp, even rows.")
    return sentences


def _about_the_rose(result: SearchResult, view: View, found: bool) -> str:
    best = result.strongest
    if best.form is Form.SPACING:
        what = "how far apart points keep in that direction, as a multiple of the mean"
    else:
        pairs = f"pairs of points {length(view.unit, *best.distances)} apart"
        pairs = "near neighbours" if best.evenly_spaced else pairs
        what = f"the number of {pairs} that lie that way, as a multiple of what chance would give"
    dashed = bool(np.isfinite(result.rose.envelope).any())
    return (
        f"The rose. Each petal is {what}."
        + " The lobes round the directions found are orange." * found
        + " The dashed ring is as far as a petal may reach by chance." * dashed
    )


def _draw_fry(result: SearchResult, view: View, found: bool, axes: Any) -> None:
    offsets, reach = result.fry()
    size = plots.offsets(axes, offsets, reach, view.unit)
    behind = {"zorder": 0.5} if result.form is Form.PLANTED else {}
    for shape in result.fitted(reach) if found else ():
        axes.plot(*shape.T / size, color=SIGNIFICANT, linewidth=0.9, **behind)


def _draw_scores(result: SearchResult, view: View, axes: Any) -> None:
    blank = np.full(result.profile.null_mean.shape, np.nan)
    plots.profile(axes, replace(result.profile, null_mean=blank), 0, "score", view)
    figures.legend(axes)
