"""What every tool's account has: a verdict, a paragraph, a rose and a main figure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from ..describe.ground import Ground
from ..describe.outline import Moments, outline_of
from ..direction import Finding, Form, Outline
from ..drawing.canvas import Drawing
from ..drawing.roses import Rose
from ..drawing.view import View
from ..errors import counted
from ..inference.monte_carlo import UNDECIDABLE
from ..quantities import confidence, extent, in_unit, q_is, rounded

Estimate = tuple[float, float]
"""An angle as the user reads it, or a size, and its standard error."""

UNEVEN = (
    "Only near neighbours show this, and their axis changes from place to place. A few patches "
    "that each run their own way could give such a result, so check it with Map direction."
)


@dataclass(frozen=True)
class Account:
    """One result as it is told. A tool's own class gives the sentences and the panels."""

    result: Any
    view: View

    def statements(self) -> list[str]:
        """What was found."""
        raise NotImplementedError

    def advice(self) -> list[str]:
        """What the user might do, which only the verdict has."""
        raise NotImplementedError

    def drawing(self) -> Drawing:
        """The main figure."""
        raise NotImplementedError

    def rose(self) -> Rose:
        return Rose.of_axes(self.result.profile, self.view)

    def paths(self) -> list[np.ndarray]:
        """What a map of several groups draws of it, besides its points."""
        return []

    def estimates(self) -> Sequence[Estimate]:
        """Of its axes, the main one first, by which groups are compared."""
        raise NotImplementedError

    def size(self) -> Estimate | None:
        """Of the effect that was found, if it has one. No effect is 0."""
        return None

    def size_limit(self) -> float:
        """The greatest `size` that the data allow, where nothing was found; NaN if unknown."""
        return math.nan

    def among_groups(self, title: str) -> str:
        """Any sentence on a significant result that one angle and one size cannot tell."""
        return ""

    def size_in_words(self, size: float) -> str:
        """A stretch's `size` is its logarithm."""
        return f"{rounded(math.exp(size), 3 if size < 0.2 else 2)} to 1"

    def limit_in_words(self, limit: float) -> str:
        """The same, rounded outwards."""
        return f"{_outwards(math.exp(limit))} to 1"

    def for_a_paper(self) -> list[str]:
        return self.statements()

    def band(self) -> Outline | None:
        """The cloud's shape, if it is long and there is no study area to say why."""
        pattern = self.result.pattern
        outline = outline_of(pattern.points) if pattern and not pattern.has_area else None
        return outline if outline and outline.clearly_long else None

    def is_undecidable(self) -> bool:
        return bool(self.result.test.notes)

    def verdict(self) -> str:
        return self._told([*self.statements(), *self.advice()], self._about_a_band())

    def paragraph(self) -> str:
        told = self._told(self.for_a_paper())
        return told if self.is_undecidable() else f"{self.sample()} {told}"

    def sample(self) -> str:
        pattern = self.result.pattern
        area = extent(self.view.unit, pattern.area.area)
        ground = f"a study area of {area}" if pattern.has_area else f"an area of about {area}"
        return f"We analysed {counted(len(pattern.points), 'point')} in {ground}."

    def close_call(self) -> list[str]:
        """Within two standard errors of the simulation, another seed could change the verdict."""
        p_value, test = self.result.p_value, self.result.test
        made = getattr(self.result, "replicates", test.replicates)
        if not 0 < made < 9999:
            return []
        if abs(p_value - test.alpha) > 2 * math.sqrt(p_value * (1 - p_value) / made):
            return []
        more = 999 if made < 999 else 9999
        close = f"The p-value is close to {test.alpha:g}"
        return [f"{close}, so use more replicates, such as {more}, to settle it."]

    def _about_a_band(self) -> str:
        if (outline := self.band()) is None:
            return ""
        if outline.is_a_line:
            along = self.view.azimuth_in_words(outline.direction)
            but = f"But for {counted(outline.far, 'far point')}, the" if outline.far else "The"
            return f"{but} points lie on one straight line, along {along}. "
        return (
            f"The points form a band, {outline_in_words(outline, self.view)}. With no study area, "
            "that shape cannot be tested, since it may be only the strip that was searched. The "
            "test is of the pattern inside the band. "
        )

    def _told(self, sentences: list[str], opening: str = "") -> str:
        if self.is_undecidable():
            return UNDECIDABLE
        words = " ".join(filter(None, sentences))
        if (null := self.result.null) and null.own:
            words += f" The null model consisted of {null.description}."
        pattern, labels = self.result.pattern, self.view.labels
        if labels.intensity or (pattern and pattern.area.intensity):
            words = allowing_for(labels.intensity, words)
        if labels.overruled_at:
            opening = (
                f"This is not significant among so many groups ({q_is(labels.overruled_at)}), "
                f"though it would be alone. {opening}"
            )
        return in_unit(opening + words, self.view.unit)


def allowing_for(intensity: str, words: str) -> str:
    """`words`, as about what an intensity of that name leaves unexplained."""
    named = f" in '{intensity}'" * bool(intensity)
    return f"Allowing for the expected density{named}, {words[0].lower()}{words[1:]}"


def outline_in_words(outline: Outline, view: View) -> str:
    words = shape_in_words(outline, view)
    if outline.with_far is None:
        return words
    far, whole = counted(outline.far, "far point"), shape_in_words(outline.with_far, view)
    return f"{words} (leaving out {far}, which would make it {whole})"


def shape_in_words(shape: Outline | Moments, view: View) -> str:
    if shape.ratio < 1.05:
        return "about as long as wide"
    times = "over 100" if shape.ratio >= 99.5 else f"{shape.ratio:.2g}"
    times = "twice" if times == "2" else f"{times} times"
    return f"{times} as long as wide, along {view.azimuth_in_words(shape.direction)}"


def interval_in_words(angle: float, half_width: float, turn: float, alpha: float) -> str:
    """Of an azimuth or a bearing, rounded outwards where it is under a degree."""
    if half_width >= turn / 2:
        return "very uncertain"
    low, high = (round(angle + way * max(half_width, 1)) % turn for way in (-1, 1))
    return f"{confidence(alpha)} interval {low}° to {high}°"


def about_the_ground(found: Ground | None, view: View) -> list[str]:
    """What it is, and the remedy."""
    if found is None:
        return []
    side = view.side_in_words(found.towards)
    if found.form is Form.EDGE:
        return [
            f"The points leave the {side} of the study area empty, {found.amount:.0%} of it.",
            "The test left out the empty part. If it was not searched, draw a tighter study area.",
        ]
    times = "over 1,000" if found.amount > 1000 else f"about {rounded(found.amount)}"
    return [
        f"Density rises towards the {side}, where it is {times} times that of the opposite side.",
        "The test allowed for an even slope. If you know its cause, give a raster of the expected "
        "density as the intensity.",
    ]


def stretch_limits(found: Finding) -> str:
    least, most = found.stretch_interval
    return " to ".join(rounded(end, 3 if most < 1.2 * least else 2) for end in (least, most))


def log_stretch(found: Finding, alpha: float) -> Estimate | None:
    if math.isnan(found.stretch):
        return None
    return math.log(found.stretch), error_of(
        math.log(found.stretch_interval[1] / found.stretch), alpha
    )


def allowed_stretch(limit: float, data: str = "the data") -> str:
    """The size of what may be there, where nothing was found."""
    if math.isnan(limit):
        return ""
    if math.isinf(limit):
        return f"{data.capitalize()} cannot rule out a strong stretch of faint clumps or spacing."
    stretched = f"clumps or spacing that are up to {_outwards(limit)} times as long as wide"
    return f"{data.capitalize()} still allow {stretched}."


def _outwards(stretch: float) -> str:
    step = 0.01 if stretch < 1.2 else 0.1
    return f"{step * math.ceil(stretch / step):.3g}"


def petals(form: Form) -> str:
    """What their length is."""
    if form is Form.SPACING:
        return "distance kept, as a multiple of the mean"
    return "neighbours, as a multiple of chance"


def error_of(half_width: float, alpha: float) -> float:
    """The standard error that goes with an interval."""
    return half_width / float(ndtri(1 - alpha / 2))
