"""What Find direction found, in sentences."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby

from ....core.direction import Finding, Form, SearchResult
from ....core.errors import agreeing, plainly
from ....core.nulls import NullModel
from ...reporting.report import p_is, with_unit
from ...writing.dial import Dial

_MOST_MODELS = 3  # in a verdict; the table has all


def verdict(result: SearchResult, dial: Dial, replicates: int) -> str:
    profile, ground = result.profile, _ground(result, dial)
    if result.null is None:
        axis = dial.azimuth_in_words(profile.direction)
        untested = f"No test was run. The strongest direction, which may be chance, is {axis}."
        return " ".join(filter(None, [untested, *ground, result.doubt]))
    evidence = p_is(profile.p_value)
    if result.null.model == NullModel.RANDOM:
        evidence += " against complete spatial randomness"
    if result.findings:
        sentences = [*_findings(result, dial, evidence), *ground]
    elif result.lines:
        lines = f"Many points lie on long lines, but the {result.lines.count} that were traced"
        sentences = [f"{lines} prefer no direction ({evidence}).", *ground]
    elif result.ground:
        scope = "Within the rest" if result.ground.form is Form.EDGE else "Beyond that slope"
        sentences = [
            ground[0],
            f"{scope}, no significant direction was found ({evidence}).",
            ground[1],
        ]
    else:
        nothing = "No significant direction was found in rows, clumps or spacing"
        sentences = [f"{nothing} ({evidence}).", *_could_have(result)]
    close = _close_call(profile.p_value, profile.alpha, replicates)
    return " ".join(filter(None, [*sentences, result.doubt, *close]))


def _findings(result: SearchResult, dial: Dial, evidence: str) -> list[str]:
    models = [list(axes) for _, axes in groupby(result.findings, lambda found: found.model)]
    sentences: list[str] = []
    for axes in models[:_MOST_MODELS]:
        words, more = describe(axes, dial)
        if sentences:
            words, evidence = f"Also, {words[0].lower()}{words[1:]}", p_is(axes[0].p_value)
        sentences += [f"{words} ({evidence}{_intervals(axes, dial, result.profile.alpha)}).", more]
    if len(models) > _MOST_MODELS:
        sentences.append(f"The table lists all {len(result.findings)} findings.")
    return sentences


def describe(axes: Sequence[Finding], dial: Dial) -> tuple[str, str]:
    """What, which way and at what distances, for the axes of one model. And any sentence more."""
    found, unit = axes[0], dial.frame.unit
    if found.form is Form.PLANTED:
        return _planted(axes, dial)
    ends = min(f.distances[0] for f in axes), max(f.distances[1] for f in axes)
    span = f"at distances of {with_unit(unit, *ends, as_text=rounded)}"
    axis = " and ".join(dial.azimuth_in_words(each.direction) for each in axes)
    if found.form is Form.SPACING:
        return (
            f"Points keep {_times(found.stretch)} as far apart along {axis} as across, {span}",
            "",
        )
    if found.form is Form.CLUMPS:
        return f"Clumps are {_times(found.stretch)} as long as wide, along {axis}, {span}", ""
    if found.form is Form.UNCLEAR:
        either = (
            "That could be chains or clumps along it, or wider spacing across it: see the Fry plot."
        )
        return f"Neighbours tend to lie along {axis}, {span}", either
    sets = "two sets of " * (len(axes) > 1)
    if found.form is Form.LINES:
        return f"Points lie in {sets}long lines or bands along {axis}", _step(axes, dial)
    return f"Points form {sets}chains or thin clumps along {axis}, {span}", _step(axes, dial)


def _planted(axes: Sequence[Finding], dial: Dial) -> tuple[str, str]:
    (found, *others), unit = axes, dial.frame.unit
    axis = dial.azimuth_in_words(found.direction)
    words = f"Points stand in rows {wavelength(found.scale, unit)} apart, along {axis}"
    if math.isfinite(found.step):
        words += f", with a step of {wavelength(found.step, unit)} along each row"
    rest = (
        f"{dial.azimuth_in_words(each.direction)}, in rows {wavelength(each.scale, unit)} apart"
        for each in others
    )
    return words, f"They also line up along {', and along '.join(rest)}." if others else ""


def _step(axes: Sequence[Finding], dial: Dial) -> str:
    steps = [
        with_unit(dial.frame.unit, found.step, as_text=rounded)
        + f" along {dial.azimuth_in_words(found.direction)}" * (len(axes) > 1)
        for found in axes
        if math.isfinite(found.step)
    ]
    return f"The step from point to point is about {' and '.join(steps)}." if steps else ""


def _intervals(axes: Sequence[Finding], dial: Dial, alpha: float) -> str:
    """None is given for an azimuth that is known to within the rounding."""
    parts = []
    for found in axes:
        high, low = (dial.azimuth_in_words(end).split()[1] for end in found.interval)
        if found.half_width >= 0.5:
            parts.append(f"azimuth {low} to {high}" if found.half_width < 80 else "any azimuth")
    least, most = axes[0].stretch_interval
    if math.isfinite(least):
        figures = 3 if most < 1.2 * least else 2
        parts.append(f"stretch {rounded(least, figures)} to {rounded(most, figures)}")
    name = agreeing(len(parts), "interval", "intervals")
    return f"; {100 * (1 - alpha):g}% {name}: {', '.join(parts)}" if parts else ""


def _ground(result: SearchResult, dial: Dial) -> list[str]:
    """What it is, and the remedy."""
    if (ground := result.ground) is None:
        return []
    side = dial.side_in_words(ground.towards)
    if ground.form is Form.EDGE:
        return [
            f"The points leave the {side} of the study area empty, {ground.amount:.0%} of it.",
            "The test left that ground out. If it was not searched, draw a tighter study area.",
        ]
    return [
        f"Density rises towards the {side}, where it is about {rounded(ground.amount)} times that "
        "of the opposite side.",
        "The test allowed for an even slope. If you know its cause, give that as the intensity.",
    ]


def petals(result: SearchResult) -> str:
    """What their length is."""
    if result.strongest.form is Form.SPACING:
        return "distance kept, over its mean"
    return "neighbours, over chance"


def distances(found: Finding, unit: str) -> str:
    return with_unit(unit, *found.distances, as_text=rounded)


def wavelength(scale: float, unit: str) -> str:
    return with_unit(unit, scale, as_text=lambda value: rounded(value, 3))


def rounded(value: float, figures: int = 2) -> str:
    """With no more figures than the search can vouch for."""
    return plainly(value, figures, commas=True)


def _times(stretch: float) -> str:
    number = rounded(stretch, 3 if stretch < 1.2 else 2)
    return "about twice" if number == "2" else f"about {number} times"


def _could_have(result: SearchResult) -> list[str]:
    if result.sensitivity is None:
        return []
    stretch, share = result.sensitivity.stretch, result.sensitivity.row_share
    seen = []
    if math.isfinite(stretch):
        seen.append(f"their clumps or spacing stretched to {_times(stretch)} as long as wide")
    if math.isfinite(share):
        seen.append(f"sharp, evenly spaced rows that held about {rounded(100 * share, 1)}% of them")
    count = f"{len(result.pattern.points):,} points"
    if not seen:
        return [f"With {count} and these settings, only a very plain direction could have shown."]
    return [f"These {count} could have shown {', or '.join(seen)}; anything fainter may be missed."]


def _close_call(p_value: float, alpha: float, replicates: int) -> list[str]:
    """Within two standard errors of the simulation, another seed could change the verdict."""
    if replicates >= 9999 or abs(p_value - alpha) > 2 * math.sqrt(
        p_value * (1 - p_value) / replicates
    ):
        return []
    more = 999 if replicates < 999 else 9999
    return [f"That is close to {alpha:g}: use more replicates, such as {more}, to settle it."]
