"""What Find direction found, in sentences."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby

from .....core.describe.ground import Ground
from .....core.direction import Finding, Form, SearchResult
from .....core.errors import agreeing
from .....core.nulls import NullModel
from ....reporting.quantities import confidence, length, p_is, rounded
from ....writing.dial import Dial
from ..shared import close_call

_MOST_MODELS = 3  # in a verdict; the table has all
_ENOUGH_TO_MAP = 1000  # points
_TRACEABLE = {Form.PLANTED: "rows", Form.LINES: "lines", Form.CHAINS: "chains"}


def verdict(result: SearchResult, dial: Dial, replicates: int) -> str:
    """The `statements`, and then what the user might do."""
    profile, advice = result.profile, ground(result.ground, dial)[1:]
    if result.form is Form.UNCLEAR:
        advice.insert(0, "The Fry plot may help you to judge which.")
    if not result.findings and len(result.pattern.points) >= _ENOUGH_TO_MAP:
        advice.append(
            "Directions that change from place to place cancel out, so try Map direction."
        )
    if things := next((_TRACEABLE[f] for f in _forms(result) if f in _TRACEABLE), ""):
        advice.append(f"To draw the {things} themselves, run Trace rows and lines.")
    close = close_call(profile.p_value, profile.alpha, replicates)
    return " ".join(filter(None, [*statements(result, dial), *advice, result.doubt, *close]))


def _forms(result: SearchResult) -> list[Form]:
    return [result.form, *(found.form for found in result.findings)]


def statements(result: SearchResult, dial: Dial, exact: bool = False) -> list[str]:
    """With `exact`, even an interval that is narrower than a degree is given."""
    profile, density = result.profile, ground(result.ground, dial)[:1]
    if result.null is None:
        axis = dial.azimuth_in_words(profile.direction)
        return [
            f"No test was run. The strongest direction, which may be chance, is {axis}.",
            *density,
        ]
    evidence = p_is(profile.p_value)
    if result.null.model == NullModel.RANDOM:
        evidence += " against complete spatial randomness"
    if result.findings:
        return [*filter(None, _findings(result, dial, evidence, exact)), *density]
    if result.lines:
        lines = f"Many points lie on long lines, but the {result.lines.count} that were traced"
        return [f"{lines} prefer no direction ({evidence}).", *density]
    if result.ground:
        scope = "Within the rest" if result.ground.form is Form.EDGE else "Beyond that slope"
        return [*density, f"{scope}, no significant direction was found ({evidence})."]
    searched = length(dial.frame.unit, *result.searched)
    nothing = "No significant direction was found in rows, clumps or spacing"
    return [f"{nothing}, at distances of {searched} ({evidence}).", *_could_have(result)]


def _findings(result: SearchResult, dial: Dial, evidence: str, exact: bool) -> list[str]:
    models = [list(axes) for _, axes in groupby(result.findings, lambda found: found.model)]
    sentences: list[str] = []
    for axes in models[:_MOST_MODELS]:
        words, more = describe(axes, dial)
        if sentences:
            words, evidence = f"Also, {words[0].lower()}{words[1:]}", p_is(axes[0].p_value)
        named = axes[:1] if axes[0].form is Form.PLANTED else axes
        intervals = _intervals(named, dial, result.profile.alpha, exact)
        sentences += [f"{words} ({evidence}{intervals}).", more]
    if len(models) > _MOST_MODELS:
        sentences.append(f"There are {len(result.findings)} findings in all.")
    return sentences


def describe(axes: Sequence[Finding], dial: Dial) -> tuple[str, str]:
    """What, which way and at what distances, for the axes of one model. And any sentence more."""
    found, unit = axes[0], dial.frame.unit
    if found.form is Form.PLANTED:
        return _planted(axes, dial)
    ends = min(f.distances[0] for f in axes), max(f.distances[1] for f in axes)
    span = f"at distances of {length(unit, *ends)}"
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
            "That could come from chains or clumps along that axis, or from wider spacing across "
            "it."
        )
        return f"Neighbours tend to lie along {axis}, {span}", either
    sets = "two sets of " * (len(axes) > 1)
    if found.form is Form.LINES:
        return f"Points lie in {sets}long lines or bands along {axis}", _step(axes, dial)
    return f"Points form {sets}chains or thin clumps along {axis}, {span}", _step(axes, dial)


def _planted(axes: Sequence[Finding], dial: Dial) -> tuple[str, str]:
    (found, *others), unit = axes, dial.frame.unit
    axis = dial.azimuth_in_words(found.direction)
    words = f"Points stand in rows {length(unit, found.scale, figures=3)} apart, along {axis}"
    if math.isfinite(found.step):
        words += f", with a step of {length(unit, found.step, figures=3)} along each row"
    rest = (
        f"{dial.azimuth_in_words(each.direction)}, in rows {length(unit, each.scale, figures=3)} "
        "apart"
        for each in others
    )
    return words, f"They also line up along {', and along '.join(rest)}." if others else ""


def _step(axes: Sequence[Finding], dial: Dial) -> str:
    steps = [
        length(dial.frame.unit, found.step)
        + f" along {dial.azimuth_in_words(found.direction)}" * (len(axes) > 1)
        for found in axes
        if math.isfinite(found.step)
    ]
    return f"The step from point to point is about {' and '.join(steps)}." if steps else ""


def _intervals(axes: Sequence[Finding], dial: Dial, alpha: float, exact: bool) -> str:
    parts, widest = [], max(found.half_width for found in axes)
    decimals = 0 if widest >= 1 else 1 if widest >= 0.1 else 2
    for found in axes:
        high, low = (dial.degrees(end, decimals) for end in found.interval)
        if exact or found.half_width >= 0.5:
            parts.append(f"azimuth {low} to {high}" if found.half_width < 80 else "any azimuth")
    if math.isfinite(axes[0].stretch):
        parts.append(f"stretch {stretch_limits(axes[0])}")
    name = agreeing(len(parts), "interval", "intervals")
    return f"; {confidence(alpha)} {name}: {', '.join(parts)}" if parts else ""


def stretch_limits(found: Finding) -> str:
    least, most = found.stretch_interval
    return " to ".join(rounded(end, 3 if most < 1.2 * least else 2) for end in (least, most))


def ground(found: Ground | None, dial: Dial) -> list[str]:
    """What it is, and the remedy."""
    if found is None:
        return []
    side = dial.side_in_words(found.towards)
    if found.form is Form.EDGE:
        return [
            f"The points leave the {side} of the study area empty, {found.amount:.0%} of it.",
            "The test left that ground out. If it was not searched, draw a tighter study area.",
        ]
    return [
        f"Density rises towards the {side}, where it is about {rounded(found.amount)} times that "
        "of the opposite side.",
        "The test allowed for an even slope. If you know its cause, give a raster of the expected "
        "density as the intensity.",
    ]


def petals(form: Form) -> str:
    """What their length is."""
    if form is Form.SPACING:
        return "distance kept, as a multiple of the mean"
    return "neighbours, as a multiple of chance"


def _times(stretch: float) -> str:
    number = rounded(stretch, 3 if stretch < 1.2 else 2)
    return "about twice" if number == "2" else f"about {number} times"


def _could_have(result: SearchResult) -> list[str]:
    if result.sensitivity is None:
        return []
    stretch, share = result.sensitivity.stretch, result.sensitivity.row_share
    missed = ["even strongly stretched clumps or spacing"]
    if math.isfinite(stretch):
        missed = [f"clumps or spacing that were less than {_times(stretch)} as long as wide"]
    if math.isfinite(share):
        missed.append(
            f"planted rows that held under about {rounded(100 * share, 1)}% of the points"
        )
    opening = (
        f"That does not rule out a weak one. With {len(result.pattern.points):,} points, the test"
    )
    if math.isnan(stretch) and math.isnan(share):
        return [f"{opening} would miss all but a very plain direction."]
    return [f"{opening} could miss {', or '.join(missed)}."]
