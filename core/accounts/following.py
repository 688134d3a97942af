"""What Test a direction found, in sentences and in its main figure."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..area import Grid
from ..arrays import unit_vectors
from ..axes import across, axial, axial_difference
from ..direction import Form
from ..drawing import figures, plots
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, draw_site, main_figure, rose_panel
from ..drawing.palette import GUIDE, ORDINARY
from ..drawing.roses import Rose, caption
from ..drawing.view import Compass, View
from ..hypotheses import Along, Centres, FollowingResult, Lines
from ..hypotheses.following import Straight
from ..quantities import confidence, fitting_unit, length, p_is, rounded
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

_NEARLY = 10.0  # degrees from along, or from across, that are still called so
_SUBJECTS = {
    Form.PLANTED: "Planted rows run",
    Form.CLUMPS: "Clumps are stretched",
    Form.CHAINS: "Chains of points run",
    Form.LINES: "Lines of points run",
    Form.SPACING: "Points keep farther apart",
}
_TICKS = 14  # across the map


class FollowingAccount(Account):
    result: FollowingResult

    def statements(self) -> list[str]:
        result, view = self.result, self.view
        said, crowding = phrases(result, view), _crowding(result, view)
        if result.null is None:
            offset = f"The offset from {said.name}, which may be chance, is"
            return [*crowding, f"No test was run. {offset} {_degrees(result.offset)}."]
        if result.straight and is_straighter(result):
            return [*_straighter(result, result.straight, said.name, view), *crowding]
        if result.significant:
            first, *more = *_finding(result, said, view), *_against_straight(result, view)
        else:
            what = "The pattern shows"
            if result.lines:
                what = "Many points lie on long lines, but those show"
            first = (
                f"{what} no significant tendency to lie along, across or at any one angle to "
                f"{said.name} ({p_is(result.p_value)})."
            )
            more = [allowed_stretch(result.stretch_limit)]
        if crowding:
            first = f"Allowing for that, {first[0].lower()}{first[1:]}"
        elif isinstance(result.reference, (Centres, Lines)):
            kind = "lines" if isinstance(result.reference, Lines) else "nearest centre"
            more.append(f"Density does not change significantly with distance from the {kind}.")
        return [*crowding, first, *more]

    def sample(self) -> str:
        result = self.result
        unknown = int(np.isnan(result.reference.at(result.pattern.points)).sum())
        only = f" At {unknown:,} of them the reference had no direction to measure from."
        return super().sample() + only * bool(unknown)

    def advice(self) -> list[str]:
        result = self.result
        ground = about_the_ground(result.ground, self.view)
        return [UNEVEN * result.uneven, *ground, result.doubt, *self.close_call()]

    def rose(self) -> Rose:
        """The reference points to the top."""
        result = self.result
        own = result.profile
        turned = replace(
            own.with_peaks(lambda peak: replace(peak, direction=across(peak.direction))),
            relative=np.roll(own.relative, 90, axis=1),
            p_values=np.roll(own.p_values, 90, axis=1),
        )
        names = {a: _degrees(90 - axial(90 - a)) for a in range(0, 360, 30)}
        said = caption(self.view, own, f"Offset {_degrees(result.offset)}", "Not significant")
        key, compass = petals(result.axes[0].form), Compass(90, names, result.mirrored)
        sense = -1 if result.mirrored else 1
        return Rose(turned, said, key, compass, lambda ways: {"offset": sense * (90 - ways)})

    def estimates(self) -> list[Estimate]:
        result = self.result
        return [(result.offset, error_of(result.axes[0].half_width, result.profile.alpha))]

    def size(self) -> Estimate | None:
        return log_stretch(self.result.axes[0], self.result.profile.alpha)

    def size_limit(self) -> float:
        return np.log(self.result.stretch_limit)

    def drawing(self) -> Drawing:
        result, view, main = self.result, self.view, self.result.axes[0]
        what = (
            f"the number of pairs {length(view.unit, *main.distances)} apart that lie at that "
            "angle, as a multiple of what chance would give"
        )
        scores = (
            "How far pairs lie along the reference (above 0) or across it, by distance, in "
            "standard errors."
        )
        if main.form is Form.SPACING:
            what = "how far apart points keep at that angle, as a multiple of the mean"
            scores += (
                " Points keep farther apart one way, so their closest pairs lie the other way."
            )
        if result.crowding:
            what += ", given how density changes with distance from the reference"
            scores += " As much as that change of density could explain has been taken out."
        if np.isfinite(result.limit):
            scores += (
                " The dashed limits allow for the whole search, which also pools neighbouring "
                f"distances and tries other angles ({p_is(result.p_value)})."
            )
        ground = f"The {len(result.pattern.points):,} points, with the reference in blue."
        rose = f"The rose, turned so that the reference points to the top. Each petal is {what}."
        density = (
            "The fitted density of the points by distance from the reference, as a multiple of "
            "their mean. The test allowed for it."
        )
        crowding = Panel(density, partial(_draw_crowding, result.crowding, view.unit))
        return main_figure(
            f"The pattern of points, tested against {phrases(result, view).name}.",
            view,
            Panel(ground, partial(_draw_map, result, view)),
            rose_panel(view, self.rose(), rose),
            Panel(scores, partial(_draw_scores, result, view.unit)),
            *[crowding] * bool(result.crowding),
        )


class Phrases(NamedTuple):
    """For one kind of reference."""

    name: str
    along: str
    across: str


def phrases(result: FollowingResult, view: View) -> Phrases:
    reference, given = result.reference, view.labels.reference
    if isinstance(reference, Along):
        name = f"azimuth {given or f'{round(view.bearing(reference.direction), 1) % 360:g}'}°"
    elif isinstance(reference, Centres):
        centre = "the centre" if len(reference.points) == 1 else "the nearest centre"
        away = f"away from {centre}"
        return Phrases(f"the direction {away}", f"{away}, like spokes", f"round {centre}, in rings")
    elif isinstance(reference, Lines):
        name = f"the lines of '{given}'" if given else "the lines given"
    elif view.labels.sloping:
        name = f"the slope of '{given}'"
        return Phrases(name, f"up and down {name}", f"across {name}, along the contours")
    else:
        name = f"the directions in '{given}'" if given else "the directions given"
    return Phrases(name, f"along {name}", f"across {name}")


def is_straighter(result: FollowingResult) -> bool:
    """Whether one straight axis fits significantly better than the reference."""
    return bool(result.straight and 1 - result.straight.p_better <= result.profile.alpha)


def relation(result: FollowingResult) -> str:
    """along, across, oblique, unclear or none."""
    offset, half_width = abs(result.offset), result.axes[0].half_width
    if not result.profile.significant:
        return "none"
    along, across = (turn <= max(half_width, _NEARLY) for turn in (offset, 90 - offset))
    if (along and across) or is_straighter(result):
        return "unclear"
    return "along" if along else "across" if across else "oblique"


def _finding(result: FollowingResult, said: Phrases, view: View) -> list[str]:
    (main, *others), alpha, offset = result.axes, result.profile.alpha, result.offset
    kind = relation(result)
    rough = "roughly " * (kind in ("along", "across") and _NEARLY < abs(offset) < 90 - _NEARLY)
    way = {
        "along": said.along,
        "across": said.across,
        "oblique": f"at an angle to {said.name}, {turn_in_words(offset)} of it",
        "unclear": f"at some angle to {said.name}, which these data cannot fix",
    }[kind]
    fine, span = main.half_width < 1, f"at distances of {length(view.unit, *main.distances)}"
    interval = " to ".join(_degrees(end, fine) for end in result.interval)
    finding = (
        f"{_SUBJECTS.get(main.form, 'Neighbours tend to lie')} {rough}{way} (offset "
        f"{_degrees(offset, fine)}, {confidence(alpha)} interval {interval}; "
        f"{p_is(result.p_value)})."
    )
    scale = f"That shows {span}."
    if main.form is Form.PLANTED:
        scale = f"Those rows are {length(view.unit, main.scale, figures=3)} apart."
    elif np.isfinite(main.stretch):
        scale = f"The stretch is {main.stretch:.2g} to 1 ({stretch_limits(main)}), {span}."
    elif main.form is Form.UNCLEAR:
        other = _degrees(float(axial_difference(offset + 90, 0)))
        scale += (
            " It could come from chains or clumps that lie so, or from points that keep farther "
            f"apart at right angles to that (offset {other}), and these data cannot tell which."
        )
    second = (_degrees(result.offset_of(each.direction)) for each in others)
    return [finding, scale, *(f"Another set has an offset of {each}." for each in second)]


def _against_straight(result: FollowingResult, view: View) -> list[str]:
    if (straight := result.straight) is None:
        return []
    axis, evidence = view.azimuth_in_words(straight.direction), p_is(straight.p_better)
    if np.isnan(straight.p_better):
        return [
            "At this scale the reference hardly turns, so it fits no better than one straight "
            f"axis, at {axis}."
        ]
    if straight.p_better <= result.profile.alpha:
        return [f"This reference fits the pattern better than one straight axis does ({evidence})."]
    return [
        f"But it does not fit significantly better than one straight axis, at about {axis} "
        f"({evidence}), so these data do not show that the pattern turns where the reference does."
    ]


def _straighter(result: FollowingResult, straight: Straight, name: str, view: View) -> list[str]:
    return [
        f"The pattern does not follow {name}: one straight axis, at about "
        f"{view.azimuth_in_words(straight.direction)}, fits it significantly better "
        f"({p_is(1 - straight.p_better)}).",
        f"The test of the reference is significant ({p_is(result.p_value)}), but that is to be "
        "expected of any reference that runs more one way than another.",
    ]


def _crowding(result: FollowingResult, view: View) -> list[str]:
    if (crowding := result.crowding) is None:
        return []
    (least, most), reference = crowding.zone, result.reference
    things, band = "the lines", "in strips beside the lines"
    if isinstance(reference, Centres):
        one = len(reference.points) == 1
        things = "the centre" if one else "the centres"
        band = "in a ring round the centre" if one else "in rings round the centres"
    if not least:
        how, where, rest = (
            f"crowd near {things}",
            f"within {length(view.unit, most)}",
            "farther out",
        )
    elif np.isinf(most):
        how, rest = f"keep away from {things}", "nearer in"
        where = f"more than {length(view.unit, least)} away"
    else:
        how, where, rest = f"crowd {band}", f"{length(view.unit, least, most)} away", "elsewhere"
    if np.isinf(crowding.ratio):
        return [f"The points {how}: all of them lie {where}."]
    times = rounded(crowding.ratio)
    return [f"The points {how}: {where} they are about {times} times as dense as {rest}."]


def turn_in_words(degrees: float) -> str:
    return f"{abs(degrees):.0f}° {'clockwise' if degrees > 0 else 'anticlockwise'}"


def _degrees(value: float, fine: bool = False) -> str:
    return f"{round(value, int(fine)) + 0.0:.{int(fine)}f}°".replace("-", "\u2212")


def _draw_map(result: FollowingResult, view: View, axes: Any) -> None:
    reference = result.reference
    draw_site(axes, result.pattern)
    pen = {"color": ORDINARY, "linewidth": 0.8, "label": "reference"}
    if isinstance(reference, Lines):
        figures.paths(axes, reference.paths, zorder=1, **pen)
        return
    cell = np.ptp(np.reshape(view.bounds, (2, 2)), axis=0).max() / _TICKS
    places = Grid.covering(view.bounds, cell).centres().reshape(-1, 2)
    places = places[result.pattern.area.covers(places)]
    half = 0.3 * cell * unit_vectors(reference.at(places))
    ticks = np.stack([places - half, places + half, places + np.nan], 1)
    axes.plot(*ticks.reshape(-1, 2).T, **pen)
    if isinstance(reference, Centres):
        axes.plot(*reference.points.T, "^", color=ORDINARY, markersize=5, label="centre")


def _draw_crowding(crowding: Any, unit: str, axes: Any) -> None:
    unit, size = fitting_unit(unit, crowding.limits[-1])
    heights = crowding.profile[0], *crowding.profile
    axes.step(np.array(crowding.limits) / size, heights, color=ORDINARY, linewidth=1.2)
    axes.axhline(1, color=GUIDE, linewidth=0.8, linestyle=":")
    axes.set(xlabel=f"distance from the reference ({unit})", ylabel="density over its mean")
    axes.set(xlim=(0, None), ylim=(0, None))


def _draw_scores(result: FollowingResult, unit: str, axes: Any) -> None:
    limits = [-result.limit, result.limit]
    plots.scores(axes, result.radii, result.scores.real, limits, "distance", unit)
    axes.set_ylabel("across  ←  score  →  along")
