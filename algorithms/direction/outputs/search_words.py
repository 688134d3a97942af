"""What Find direction found, in sentences."""

from __future__ import annotations

import math

from ....core.direction import Finding, Kind, SearchResult
from ....core.errors import plainly
from ....core.nulls import NullModel
from ...reporting.report import p_is, with_unit
from ...writing.dial import Dial

_MOST_FINDINGS = 3  # in a verdict; the table has all


def verdict(result: SearchResult, dial: Dial, replicates: int) -> str:
    profile = result.profile
    if result.null is None:
        axis = dial.azimuth_in_words(profile.direction)
        return f"No test was run. The strongest direction, which may be chance, is {axis}."
    against = ""
    if result.null.model == NullModel.RANDOM:
        against = " against complete spatial randomness"
    if result.findings:
        first, *others = result.findings
        sentences = [f"{describe(first, dial)} ({p_is(profile.p_value)}{against})."]
        for found in others[: _MOST_FINDINGS - 1]:
            words = describe(found, dial)
            sentences.append(f"Also, {words[0].lower()}{words[1:]} ({p_is(found.p_value)}).")
        if len(result.findings) > _MOST_FINDINGS:
            sentences.append(f"The table lists all {len(result.findings)} findings.")
    else:
        nothing = "No significant direction was found in rows, clumps or spacing"
        sentences = [f"{nothing} ({p_is(profile.p_value)}{against}).", *_could_have(result)]
    return " ".join([*sentences, *_close_call(profile.p_value, profile.alpha, replicates)])


def describe(found: Finding, dial: Dial) -> str:
    """What, which way and at what distances."""
    axis, unit = dial.azimuth_in_words(found.direction), dial.frame.unit
    span, measured = distances(found, unit), math.isfinite(found.stretch)
    if found.kind is Kind.ROWS:
        if found.evenly_spaced:
            return f"Points stand in rows {wavelength(found.scale, unit)} apart, along {axis}"
        return f"Points lie in long lines or bands along {axis}, at a scale of {span} across them"
    if found.kind is Kind.SPACING:
        if measured:
            times = _times(found.stretch)
            return f"Points keep {times} as far apart along {axis} as across, at {span}"
        return f"Points keep farther apart along {axis} than across, at {span}"
    if not measured:
        return f"Points form chains or drawn-out clumps along {axis}, at {span}"
    things = "Clumps" if found.stretch < 4 else "Clumps or chains"
    return f"{things} are {_times(found.stretch)} as long as wide, along {axis}, at {span}"


def distances(found: Finding, unit: str) -> str:
    return with_unit(unit, *found.distances, as_text=rounded)


def wavelength(scale: float, unit: str) -> str:
    return with_unit(unit, scale, as_text=lambda value: rounded(value, 3))


def rounded(value: float, figures: int = 2) -> str:
    """With no more figures than the search can vouch for."""
    return plainly(value, figures, commas=True)


def _times(stretch: float) -> str:
    if abs(stretch - 2) < 0.2:
        return "about twice"
    step = 0.05 if stretch < 1.3 else 0.1 if stretch < 2 else 0.5 if stretch < 4 else 1
    return f"about {step * round(stretch / step):.3g} times"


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
