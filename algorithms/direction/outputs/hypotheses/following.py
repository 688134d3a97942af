"""The numbers, rose and sentences of Test a direction."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .....core.axes import across, axial, axial_difference
from .....core.direction import Form
from .....core.hypotheses import Along, Centres, FollowingResult, Lines
from ....framework.job import Job
from ....reporting.quantities import confidence, length, p_is
from ....writing.dial import Dial
from ....writing.guides import Compass
from .. import roses
from ..groups import Estimate, error_of
from ..roses import Rose
from ..search import words
from ..shared import close_call

_NEARLY = 10.0  # degrees from along, or from across, that are still called so
_SUBJECTS = {
    Form.PLANTED: "Planted rows run",
    Form.CLUMPS: "Clumps are stretched",
    Form.CHAINS: "Chains of points run",
    Form.LINES: "Lines of points run",
    Form.SPACING: "Points keep farther apart",
}


class Phrases(NamedTuple):
    """For one kind of reference."""

    name: str
    along: str
    across: str


def phrases(job: Job, result: FollowingResult) -> Phrases:
    if isinstance(result.reference, Along):
        name = f"azimuth {job.number('BEARING') % 360:g}°"
    elif isinstance(result.reference, Centres):
        centre = "the centre" if len(result.reference.points) == 1 else "the nearest centre"
        return Phrases(
            f"the direction away from {centre}",
            f"away from {centre}, like spokes",
            f"round {centre}, in rings",
        )
    elif isinstance(result.reference, Lines):
        name = f"the lines of '{job.name_of('LINES')}'"
    else:
        name = f"the directions in '{job.name_of('BEARINGS')}'"
    return Phrases(name, f"along {name}", f"across {name}")


def relation(result: FollowingResult) -> str:
    """along, across, oblique, unclear or none."""
    offset, half_width = abs(result.offset), result.axes[0].half_width
    if not result.profile.significant:
        return "none"
    along, across = (turn <= max(half_width, _NEARLY) for turn in (offset, 90 - offset))
    return (
        "unclear" if along and across else "along" if along else "across" if across else "oblique"
    )


def write_numbers(job: Job, result: FollowingResult) -> None:
    found, straight, main = result.profile.significant, result.straight, result.axes[0]
    job.results.update(
        SIGNIFICANT=found,
        RELATION=relation(result),
        FORM=main.form.value if found else Form.NONE.value,
        BEATS_STRAIGHT=bool(straight and straight.p_better <= result.profile.alpha),
        CROWDING=result.crowding is not None,
    )
    job.set_numbers(
        P_VALUE=result.profile.p_value,
        OFFSET=result.offset,
        OFFSET_LOW=result.interval[0],
        OFFSET_HIGH=result.interval[1],
        SCALE=main.scale if found else np.nan,
        STRETCH=main.stretch if found else np.nan,
        P_STRAIGHT=straight.p_better if straight else np.nan,
        N_POINTS=len(result.pattern.points),
    )


def rose_of(job: Job, result: FollowingResult, dial: Dial) -> Rose:
    """The reference points to the top."""
    own = result.profile
    turned = replace(
        own.with_peaks(lambda peak: replace(peak, direction=across(peak.direction))),
        relative=np.roll(own.relative, 90, axis=1),
        p_values=np.roll(own.p_values, 90, axis=1),
    )
    names = {a: _degrees(90 - axial(90 - a)) for a in range(0, 360, 30)}
    caption = roses.caption(job, own, f"Offset {_degrees(result.offset)}", "Not significant")
    key = words.petals(result.axes[0].form)
    return Rose(
        turned, caption, key, Compass(90, names), lambda directions: {"offset": 90 - directions}
    )


def estimates(result: FollowingResult, dial: Dial) -> list[Estimate]:
    return [(result.offset, error_of(result.axes[0].half_width, result.profile.alpha))]


def verdict(job: Job, result: FollowingResult, dial: Dial) -> str:
    sentences = statements(job, result, dial)
    if result.crowding and result.profile.significant:
        sentences.append(
            "To take that out, give a raster of the expected density "
            f"as '{job.label_of('INTENSITY')}'."
        )
    profile = result.profile
    close = close_call(profile.p_value, profile.alpha, result.replicates)
    return " ".join(
        filter(None, [*sentences, *words.ground(result.ground, dial), result.doubt, *close])
    )


def statements(job: Job, result: FollowingResult, dial: Dial) -> list[str]:
    said, profile, straight = phrases(job, result), result.profile, result.straight
    if result.null is None:
        offset = _degrees(result.offset)
        return [f"No test was run. The offset from {said.name}, which may be chance, is {offset}."]
    if profile.significant:
        sentences = [*_finding(result, said, dial), *_against_straight(result, dial)]
    elif straight:
        sentences = [
            f"The pattern does not follow {said.name} ({p_is(profile.p_value)}). One straight "
            f"axis, at about {dial.azimuth_in_words(straight.direction)}, fits it significantly "
            "better."
        ]
    elif result.lines:
        sentences = [
            f"Many points lie on long lines, but the {result.lines.count} that were traced keep no "
            f"one angle to {said.name} ({p_is(profile.p_value)})."
        ]
    else:
        sentences = [
            "The pattern shows no significant tendency to lie along, across or at any one angle to "
            f"{said.name} ({p_is(profile.p_value)})."
        ]
    return [*sentences, *_crowding(result, dial)]


def _finding(result: FollowingResult, said: Phrases, dial: Dial) -> list[str]:
    (main, *others), alpha, offset = result.axes, result.profile.alpha, result.offset
    turn = f"{abs(offset):.0f}° {'clockwise' if offset > 0 else 'anticlockwise'}"
    kind = relation(result)
    rough = "roughly " * (kind in ("along", "across") and _NEARLY < abs(offset) < 90 - _NEARLY)
    way = {
        "along": said.along,
        "across": said.across,
        "oblique": f"at an angle to {said.name}, {turn} of it",
        "unclear": f"at some angle to {said.name}, which these data cannot fix",
    }[kind]
    interval = " to ".join(_degrees(end, main.half_width < 1) for end in result.interval)
    sentences = [
        f"{_SUBJECTS.get(main.form, 'Neighbours tend to lie')} {rough}{way} (offset "
        f"{_degrees(offset, main.half_width < 1)}, {confidence(alpha)} interval {interval}; "
        f"{p_is(result.profile.p_value)}).",
        f"That shows at distances of {length(dial.frame.unit, *main.distances)}.",
    ]
    if main.form is Form.PLANTED:
        sentences[-1] = f"Those rows are {length(dial.frame.unit, main.scale, figures=3)} apart."
    elif np.isfinite(main.stretch):
        limits = words.stretch_limits(main)
        sentences[-1] = (
            f"The stretch is {main.stretch:.2g} to 1 ({limits}), at distances of "
            f"{length(dial.frame.unit, *main.distances)}."
        )
    second = (_degrees(float(axial_difference(0, each.direction))) for each in others)
    return [*sentences, *(f"Another set has an offset of {each}." for each in second)]


def _against_straight(result: FollowingResult, dial: Dial) -> list[str]:
    if (straight := result.straight) is None:
        return []
    if np.isnan(straight.p_better):
        return [
            "The reference hardly turns among these points, so it fits no better than one straight "
            f"axis, at {dial.azimuth_in_words(straight.direction)}."
        ]
    evidence = p_is(straight.p_better)
    if straight.p_better <= result.profile.alpha:
        return [f"This reference fits the pattern better than one straight axis does ({evidence})."]
    return [
        f"But it fits no better than one straight axis, at about "
        f"{dial.azimuth_in_words(straight.direction)} ({evidence}), so these data do not show that "
        "the pattern turns where the reference does."
    ]


def _crowding(result: FollowingResult, dial: Dial) -> list[str]:
    if (crowding := result.crowding) is None:
        return []
    things = "lines" if isinstance(result.reference, Lines) else "centres"
    how = "crowd near" if crowding.share < 0.5 else "keep away from"
    return [
        f"The points {how} the {things}: half of them lie within "
        f"{length(dial.frame.unit, crowding.distance)} of one, where {crowding.share:.0%} would be "
        "expected." + " That alone can line pairs up." * result.profile.significant
    ]


def _degrees(value: float, fine: bool = False) -> str:
    return f"{round(value, int(fine)) + 0.0:.{int(fine)}f}°".replace("-", "\u2212")
