"""From each statistic's high scores to findings: what, which way, and at what distances."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import cast

import numpy as np

from ...arrays import axial_difference, ratio
from ..verdict import climb, distinct_maxima
from . import holes
from .evidence import Evidence
from .pairs import Neighbourhood
from .rings import STEP
from .rows import Sighting
from .survey import Measures, Scalogram, Statistic, Survey, energy_contrast

SAME_AXIS = 30.0  # degrees within which two broad findings are one
_SHARP = 3.3  # a peak of energy that stands out this far from its flanks is of rows, not clumps
_LEAST_HALF_WIDTH = 0.01  # degrees, to which directions are rounded
_EVEN = 1.15  # a `crowding` too low for clumps of that size
_SEEN = 3.0  # a score that shows a direction well enough to measure it
# Intervals are widened by these factors, found by simulation. The emptiest ellipse is an extreme,
# and the outline cuts broad rows aslant in a way that their own parts do not reveal.
_HOLE_SLACK, _BROAD_ROWS = 1.5, 1.3


class Kind(str, Enum):
    ROWS = "rows"
    CLUMPS = "clumps"
    SPACING = "spacing"


@dataclass(frozen=True)
class Finding:
    """One direction in the pattern.

    Attributes
    ----------
    direction
        The way the rows run, or the axis along which clumps or spacing are stretched.
    half_width
        Of its interval, in degrees.
    scale, distances
        For clumps and spacing, between the points of a pair: where it is clearest, and the range
        in which it shows. For rows they are measured across them, as wavelengths.
    evenly_spaced
        Whether the rows repeat, `scale` apart.
    stretch
        Length over width. NaN for rows, and for chains too thin to measure.
    p_value
        Allowing for the whole search.
    statistic, layer, turn
        Whose scores show it, once turned by so many degrees.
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

    @property
    def interval(self) -> tuple[float, float]:
        """It may pass 0 or 180."""
        return self.direction - self.half_width, self.direction + self.half_width

    @property
    def pairs_axis(self) -> float:
        """The way that most pairs lie at this scale. Within a hole, that is across the stretch."""
        across = self.kind is Kind.SPACING and (self.turn or self.statistic is Statistic.HOLE)
        return (self.direction + 90) % 180 if across else self.direction

    def angle_to(self, direction: float) -> float:
        return abs(float(axial_difference(self.direction, direction)))


@dataclass(frozen=True, eq=False)
class Reader:
    """Reads each statistic's scores. Those of at least `least` strength are candidates."""

    near: Neighbourhood
    survey: Survey
    measures: list[Measures]  # the data's first
    evidence: Evidence
    least: float

    def nearby(self) -> list[Finding]:
        """Of clumps and spacing."""
        return [*self._holes(), *self._bands()]

    def rows(self) -> list[Finding]:
        return [*self._waves(), *self._energy_peaks(), *self._angular_peaks()]

    def _scores(self, statistic: Statistic) -> tuple[np.ndarray, np.ndarray]:
        """The data's by layer and degree, and which of them are candidates."""
        if statistic not in self.evidence.scores:
            return np.zeros((1, 180)), np.zeros((1, 180), bool)
        scores = self.evidence.scores[statistic][0]
        return scores, self.evidence.strength(statistic, scores) >= self.least

    def _finding(
        self,
        kind: Kind,
        source: tuple[Statistic, int, int],
        estimate: tuple[float, float],
        scale: float,
        distances: tuple[float, float],
    ) -> Finding:
        statistic, layer, degree = source
        score = self.evidence.scores[statistic][0, layer, degree]
        p, strength = (
            float(f(statistic, score)) for f in (self.evidence.p_values, self.evidence.strength)
        )
        direction, half_width = round(estimate[0], 2) % 180, estimate[1]
        return Finding(
            kind,
            direction,
            float(np.clip(half_width, _LEAST_HALF_WIDTH, 90)),
            scale,
            distances,
            p,
            strength,
            statistic,
            layer,
        )

    def _holes(self) -> Iterator[Finding]:
        from scipy.special import ndtri

        scores, candidate = self._scores(Statistic.HOLE)
        if not candidate.any():
            return
        layer, degree = divmod(int(scores.argmax()), 180)
        lengths = self.survey.hole_lengths[np.isfinite(self.survey.hole_lengths)]
        length, width = lengths[layer // len(holes.WIDTHS)], holes.WIDTHS[layer % len(holes.WIDTHS)]
        # The axes that fit nearly as well, by likelihood ratio, whichever ellipse they take.
        slack = _HOLE_SLACK * ndtri(1 - self.evidence.alpha / 2) ** 2
        plausible = np.flatnonzero(scores.max(axis=0) >= np.sqrt(max(scores.max() ** 2 - slack, 0)))
        half_width = np.abs(axial_difference(plausible, degree)).max() + 0.5
        found = self._finding(
            Kind.SPACING,
            (Statistic.HOLE, layer, degree),
            (float(degree), float(half_width)),
            float(length * np.sqrt(width)),
            (float(length * width), float(length)),
        )
        if not self.near.keeps_apart(length, degree):
            found = replace(found, kind=Kind.CLUMPS, direction=(degree + 90.0) % 180, turn=90)
        yield found

    def _bands(self) -> Iterator[Finding]:
        """One for each run of candidate bands with much the same axis."""
        scores, candidate = self._scores(Statistic.BANDS)
        left = set(np.flatnonzero(candidate.any(axis=1)).tolist())
        while left:
            axes = self.measures[0]["bands"].axes
            low = high = best = max(left, key=lambda band: scores[band].max())
            alike = {b for b in left if abs(axial_difference(axes[b], axes[best])) < SAME_AXIS}
            while low - 1 in alike:
                low -= 1
            while high + 1 in alike:
                high += 1
            left -= set(range(low, high + 1))
            yield self.from_band(best, low, high)

    def from_band(self, band: int, low: int, high: int) -> Finding:
        bands, radii = self.measures[0]["bands"], self.survey.radii
        axis = float(bands.axes[band])
        spacing, across = self.near.is_spacing(radii[band], axis)
        if not spacing and low < band and self.near.crowding(1.2 * radii[band]) < _EVEN:
            # In patchy ground the rim of a hole looks like any distance. The band inside it tells.
            spacing = across = all(self.near.is_spacing(radii[band - 1], axis))
        found = self._finding(
            Kind.SPACING if spacing else Kind.CLUMPS,
            (Statistic.BANDS, band, round(axis) % 180),
            (axis, bands.half_width(band, self.evidence.alpha)),
            float(np.sqrt(radii[band] * radii[max(band - 1, 0)])),
            (float(radii[max(low - 1, 0)] / np.sqrt(STEP)), float(radii[high] * np.sqrt(STEP))),
        )
        if across:
            return replace(found, direction=round((axis + 90) % 180, 2), turn=90)
        return found

    def _maxima(self, statistic: Statistic) -> Iterator[tuple[Statistic, int, int]]:
        """The distinct peaks over all its layers."""
        scores, candidate = self._scores(statistic)
        top = scores.max(axis=0, keepdims=True)
        for _, degree in distinct_maxima(top, 1 + top, candidate.any(axis=0, keepdims=True)):
            yield statistic, int(scores[:, degree].argmax()), degree

    def _waves(self) -> Iterator[Finding]:
        scores, candidate = self._scores(Statistic.PERIODOGRAM)
        waves = self.survey.waves
        degrees = [climb(scores[0], round(wave.direction) % 180, 1) for wave in waves]
        if candidate.any() and not candidate[0, degrees].any():  # it is a harmonic that stands out
            top = int(scores.argmax())
            degrees[int(np.abs(axial_difference(np.array(degrees), top)).argmin())] = top
        for wave, degree in zip(waves, degrees):
            length = wave.wavelength
            if candidate[0, degree]:
                sighting = Sighting.of_points(self.near.points, 0.8 * length, 1.25 * length)
                estimate = sighting.direction(wave.direction, self.evidence.alpha)
                source = Statistic.PERIODOGRAM, 0, degree
                found = self._finding(Kind.ROWS, source, estimate, length, (length, length))
                yield replace(found, evenly_spaced=True)

    def _energy_peaks(self) -> Iterator[Finding]:
        narrow = [*map(self._from_scalogram, self._maxima(Statistic.PEAK_ENERGY))]
        for found in map(self._from_scalogram, self._maxima(Statistic.MEAN_ENERGY)):
            confirmed = any(peak.angle_to(found.direction) < 3 for peak in narrow)
            rows = confirmed or self.is_sharp(found.direction)
            yield found if rows else replace(found, kind=Kind.CLUMPS)
        yield from narrow

    def _angular_peaks(self) -> Iterator[Finding]:
        size, spacing = self.near.area.size, float(np.median(self.near.nearest_distances))
        for source in self._maxima(Statistic.ANGULAR):
            if self._scores(Statistic.MEAN_ENERGY)[0][0, source[2]] > _SEEN:
                yield self._from_scalogram(source)
                continue
            thin = size / 100, size / 10
            sighting = Sighting.of_points(self.near.points, *thin)
            estimate = sighting.direction(source[2], self.evidence.alpha)
            yield self._finding(Kind.ROWS, source, estimate, min(spacing, thin[1]), thin)

    def _from_scalogram(self, source: tuple[Statistic, int, int]) -> Finding:
        """Rows, measured at the wavelengths where they have more than the usual energy."""
        scalogram, eta = cast(Scalogram, self.survey.scalogram), self.measures[0]["energy"]
        scales, surface, degree = scalogram.scales, scalogram.surface, source[2]
        usual = np.median(eta, axis=1)
        excess = ratio(eta[:, degree], usual) - 1
        gains = ratio(np.clip(ratio(excess, excess + 1), 0.02, 1), usual)
        sighting = Sighting.of_excess(self.near.points, surface, scales, gains)
        direction, half_width = sighting.direction(degree, self.evidence.alpha)
        strong = scales[excess >= excess.max() - abs(excess.max()) / 2]
        return self._finding(
            Kind.ROWS,
            source,
            (direction, _BROAD_ROWS * half_width),
            float(scales[excess.argmax()]),
            (float(strong[0]), float(strong[-1])),
        )

    def is_sharp(self, direction: float) -> bool:
        """Whether the energy there stands out from its flanks at many scales, as rows make it."""
        if self.survey.scalogram is None:
            return False
        return bool(self._sharpness[(np.arange(-2, 3) + round(direction)) % 180].max() > _SHARP)

    @cached_property
    def _sharpness(self) -> np.ndarray:
        contrast = energy_contrast(np.array([m["energy"] for m in self.measures[:100]]))[0]
        curve = np.log(contrast).mean(axis=0)
        curve = curve - np.median(curve)
        return ratio(curve, 1.48 * np.median(np.abs(curve)))
