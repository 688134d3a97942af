"""What a fitted model says, and what a tool reports of it with the evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Callable

import numpy as np

from ..axes import across, angle_between, axial
from ..inference.variation import luck

_LEAST_HALF_WIDTH = 0.01  # degrees, to which directions are rounded


class Kind(str, Enum):
    ROWS = "rows"
    CLUMPS = "clumps"
    SPACING = "spacing"


class Form(str, Enum):
    """Finer than `Kind`. A trend or an edge is of density alone, and no direction."""

    PLANTED = "planted rows"
    LINES = "lines"
    CHAINS = "chains"
    CLUMPS = "clumps"
    SPACING = "spacing"
    TREND = "trend"
    EDGE = "edge"
    UNCLEAR = "unclear"
    NONE = "none"

    @property
    def kind(self) -> Kind:
        """Where the form is unclear the direction is that of the pairs, as it is for clumps."""
        if self in (Form.PLANTED, Form.LINES):
            return Kind.ROWS
        return Kind.SPACING if self is Form.SPACING else Kind.CLUMPS


@dataclass(frozen=True)
class Feature:
    """One axis of a model. See `Finding` for the attributes."""

    form: Form
    direction: float
    half_width: float
    scale: float
    distances: tuple[float, float]
    stretch: tuple[float, float, float] = (np.nan, np.nan, np.nan)  # between its two limits
    step: float = np.nan
    width: float = np.nan
    faint: bool = False  # whether it hardly foretells the ground that was left out
    cover: float = 1.0

    @property
    def pairs_axis(self) -> float:
        return across(self.direction) if self.form is Form.SPACING else self.direction


Model = tuple[Feature, ...]
"""The axes of one fit, the main one first."""


def widened(model: Model, across: Callable[[float], float], score: float) -> Model:
    """With the `luck` of its test's `score`, and the allowance for long features `across` it."""

    def wide(feature: Feature) -> Feature:
        if feature.form is Form.PLANTED or feature.half_width >= 45:
            return feature
        allowance = 1 if feature.form is Form.SPACING else across(feature.direction)
        slope = np.tan(np.radians(2 * feature.half_width)) * np.sqrt(allowance * luck(score))
        return replace(feature, half_width=float(np.degrees(np.arctan(slope)) / 2))

    return tuple(map(wide, model))


class Statistic(Enum):
    """Each with its name. The search uses BANDS, CROSS, MEAN_ENERGY and PERIODOGRAM, as equals.

    The other members, and the `share` of each, are kept only for scripts that name them.
    """

    BANDS = "axis of pairs", 0.45
    HOLE = "hole in the Fry plot", 0.35
    MEAN_ENERGY = "scalogram, mean of all scales", 0.12
    PEAK_ENERGY = "scalogram, strongest scale", 0.07
    ANGULAR = "angular wavelet", 0.05
    PERIODOGRAM = "periodogram", 0.05
    CROSS = "two axes of near neighbours", 0.12

    def __init__(self, label: str, share: float) -> None:
        self.label, self.share = label, share


@dataclass(frozen=True)
class Finding:
    """One direction in the pattern.

    Attributes
    ----------
    direction
        The way that rows, lines or chains run, or the axis along which clumps or spacing are
        stretched. Where the `form` is unclear, it is the way that neighbours lie.
    half_width
        Of its interval, in degrees.
    scale, distances
        Between the points of a pair: the middle of the evidence, and the range that holds four
        fifths of it. For planted rows, all are the distance from one row to the next.
    evenly_spaced
        Whether it is of planted rows.
    stretch, stretch_interval
        Length over width, of clumps or spacing.
    step
        From one point to the next along a row or chain, if that is even.
    width
        Of a ridge in the Fry plot, as a standard deviation.
    p_value
        Allowing for the whole search.
    statistic, layer, turn
        Whose scores show it, once turned by so many degrees.
    model
        Findings with one number are the axes of one fit, such as a lattice or two sets of chains.
    cover
        Of planted rows: the share of the ground over which they keep in step. Otherwise it is 1.
    """

    kind: Kind
    direction: float
    half_width: float
    scale: float
    distances: tuple[float, float]
    p_value: float
    strength: float
    statistic: Statistic
    layer: int
    turn: int = 0
    evenly_spaced: bool = False
    stretch: float = np.nan
    form: Form = Form.UNCLEAR
    stretch_interval: tuple[float, float] = (np.nan, np.nan)
    step: float = np.nan
    width: float = np.nan
    model: int = 0
    cover: float = 1.0

    @property
    def interval(self) -> tuple[float, float]:
        """It may pass 0 or 180."""
        return self.direction - self.half_width, self.direction + self.half_width

    @property
    def pairs_axis(self) -> float:
        """The way that most pairs lie at this scale. Within a hole, that is across the stretch."""
        return across(self.direction) if self.kind is Kind.SPACING else self.direction

    def angle_to(self, direction: float) -> float:
        return float(angle_between(self.direction, direction))


@dataclass(frozen=True, order=True)
class Support:
    """The highest score that a model accounts for, on the scale common to all statistics."""

    strength: float
    p_value: float
    layer: int
    turn: int
    name: str  # of the statistic


def findings_of(
    judged: Sequence[tuple[Model, Support]], p_value: float, searched: tuple[float, float]
) -> list[Finding]:
    """The first model has the `p_value` of the whole search."""
    findings = []
    for number, (model, support) in enumerate(judged):
        for feature in model:
            planted = feature.form is Form.PLANTED
            lengths = np.array([feature.scale, *feature.distances])
            scale, low, high = (lengths if planted else lengths.clip(*searched)).tolist()
            found = Finding(
                kind=feature.form.kind,
                direction=axial(round(feature.direction, 2)),
                half_width=float(np.clip(feature.half_width, _LEAST_HALF_WIDTH, 90)),
                scale=scale,
                distances=(low, high),
                p_value=support.p_value if number else p_value,
                strength=support.strength,
                statistic=Statistic[support.name],
                layer=support.layer,
                turn=support.turn,
                evenly_spaced=planted,
                stretch=feature.stretch[1],
                form=feature.form,
                stretch_interval=feature.stretch[::2],
                step=feature.step,
                width=feature.width,
                model=number,
                cover=feature.cover,
            )
            findings.append(found)
    return findings
