"""Choosing among models of the Fry plot by how well each foretells the ground that it did not see.

Ellipses are the plain explanation. Ridges are taken only if they are surely better than those and
than any broad axis, because a broad ridge across a hole would otherwise pass for chains.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..area import StudyArea
from ..arrays import as_complex, unit_vectors
from ..axes import angle_between, halved
from ..pairs.neighbours import SAMPLE
from ..pairs.rings import Turn
from .blocks import carrying, half_width
from .counting import tabulate
from .crowded import depth_seen, fit_crowded_hole
from .ellipses import REAL, Ellipse, change_in, fit_ellipse, top_of
from .findings import Feature, Form, Model
from .fry import ANGLES, BEYOND, DOUBLED, MINOR, OCTAVE, FryTable
from .holes import Holes
from .phases import phases_of
from .ridges import Ridges, are_apart, fit_ridges, smooth_density, step_along, with_stripes

_SURE = 1.75  # errors by which a model must beat a plainer one: a one-sided 5% among 16 blocks
_RARE = 0.01  # the chance at which the best of several gains counts as sure
_THIN = 5.0  # a clump that is longer than this many widths is measured better as a ridge
_FINEST = 0.1  # degrees, to which the table's cells can place a ridge
_LONG = 0.2  # of the area's size: a ridge that reaches farther is of lines, and not of chains


@dataclass(frozen=True, eq=False)
class Contest:
    """Of the pairs of `points` within `distances`. See `tabulate` for `foci` and `turn`."""

    points: np.ndarray
    area: StudyArea
    distances: tuple[float, float]
    alpha: float
    foci: int = 0
    turn: Turn | None = None

    @classmethod
    def between(
        cls, points: np.ndarray, area: StudyArea, nearest: float, farthest: float, alpha: float
    ) -> Contest:
        """Of the whole pattern, out to half the area's size at most."""
        return cls(points, area, (nearest, max(min(farthest, area.size / 2), 2 * nearest)), alpha)

    @cached_property
    def table(self) -> FryTable:
        return tabulate(self.points, self.area, self.distances, self.foci, turn=self.turn)

    def table_for(self, feature: Feature) -> FryTable:
        """The whole one if it has been made, and otherwise one of this `feature`'s distances."""
        if "table" in vars(self):
            return self.table
        (nearest, _), (low, _) = self.distances, feature.distances
        least = nearest if feature.form is Form.SPACING else low
        return tabulate(self.points, self.area, (least, BEYOND * low), self.foci, turn=self.turn)

    def models(self) -> list[Model]:
        """The best first, and then any of other distances that foretell something more."""
        if two := self._two_ridges():
            return [two]
        if ridge := self._one_ridge():
            models = [ridge]
        else:
            models = [self.unclear()] if self._ellipses_fall_short() else self._of_ellipses()
        if self._holes.spacing and self._leads(self._holes.spacing):
            others = [model for model in models if model[0].form is not Form.SPACING]
            return [self._of_hole(self._holes.spacing), *others]
        if not ridge and (outer := self._between_clumps):
            better = self.table.gain(outer.density) > self.table.gain(self._all_ellipses)
            if better or models[0][0].form is Form.UNCLEAR:
                return [self._of_hole(outer)]
        return [self.unclear()] if self._could_be_spacing(models[0]) else models

    def as_expected(self, form: Form) -> Model | None:
        """The model of that `form`, with no contest, if it is plainly there and no other shows."""
        table, top, end = self.table, top_of(self.table), len(self.table.radii)
        if (change_in(table, 0, top, True) > REAL) != (form is Form.SPACING):
            return None
        if form is Form.CHAINS:
            real = table.gain(self._ridge.density) > 2 * REAL
            return self._of_ridges(self._ridge) if real else None
        if form is Form.SPACING:
            holes = fit_ellipse(table, 0, top, True), fit_crowded_hole(table)
            hole = max(holes, key=lambda each: table.gain(each.density))
            model = self._of_hole(hole) if depth_seen(table, hole) > 0.5 else None
        else:
            real = change_in(table, top, end, False) > REAL
            model = self._of_clump(fit_ellipse(table, top, end, False)) if real else None
        return model if model and not model[0].faint else None

    def _leads(self, hole: Ellipse) -> bool:
        """Whether it is real, while no axis of the farther pairs is sure.

        A few patches that happen to lie in line can outweigh it, with their many pairs.
        """
        table, clumps = self.table, [e.density for e in self._ellipses if not e.hole]
        gains = map(table.gains, (self._ridge.density, self._smooth, *clumps))
        farther = max((g[1:, hole.rings[1] + OCTAVE :].sum(axis=1) for g in gains), key=np.sum)
        sure = farther.sum() > table.variation.margin(farther, _RARE)
        # Chance gives a few dozen close pairs the gain that is real, but not twice that.
        real = self.table.gain(hole.density) > 2 * REAL and depth_seen(table, hole) > 0.5
        return bool(real and not sure)

    def _could_be_spacing(self, model: Model) -> bool:
        """Whether a hole across these clumps or chains foretells their pairs about as well."""
        (found, *others), hole = model, self._holes.crowded
        if others or found.form in (Form.SPACING, Form.UNCLEAR):
            return False
        across = not are_apart(found.direction, hole.direction + 90)
        best = max(map(self.table.gain, (self._all_ellipses, self._ridge.density)))
        close = self.table.gain(hole.density) > max(best - REAL, 0)
        return across and close and depth_seen(self.table, hole) > 0

    def _two_ridges(self) -> Model | None:
        """Two sets, if they are surely better than one and than the `_rival`.

        If they lead but not surely, and one set does not win either, the axis could be either's.
        """
        two = self._ridges
        plainer = max(map(self.table.gain, (self._rival, self._ridge.density)))
        # Two axes are the best of hundreds, chosen on all the ground, which is worth a lead too.
        if not (self.table.gain(two.density) > plainer + 2 * REAL and self._are_two(two)):
            return None
        # Beyond their reach the models differ only in noise, and theirs is that of two shares.
        own = self.table.radii < 2 * self.table.span(two.gains(self.table).sum(axis=0))[2]
        densities = self._ridge.density, two.density, self._rival
        by_one, by_two, rival = (self.table.gains(each)[1:] @ own for each in densities)
        ridged = _beats(by_one, rival)
        if _beats(by_two, rival) and (not ridged or _beats(by_two, by_one)):
            return self._of_ridges(two)
        if ridged:
            return None
        (either,) = self.unclear()
        apart = float(angle_between(two.axes[0], either.direction).max())
        return (replace(either, half_width=max(either.half_width, apart)),)

    def _one_ridge(self) -> Model | None:
        """If it surely beats the `_rival`. A broad one says no more than a clump along it does."""
        if not _beats(self.table.left_out(self._ridge.density), self.table.left_out(self._rival)):
            return None
        one = self._ridge
        (ridge,) = self._of_ridges(one)
        thin = ridge.distances[1] > _THIN * np.hypot(one.width, one.spread * ridge.scale)
        alone = all(e.hole or are_apart(e.direction, ridge.direction) for e in self._ellipses)
        return (ridge,) if thin or alone else None

    def _ellipses_fall_short(self) -> bool:
        """Whether pairs have an axis, of which no hole or clump accounts for even half."""
        return not self._ellipses or self._dwarfs(self._all_ellipses)

    def _dwarfs(self, density: np.ndarray) -> bool:
        best = max(map(self.table.gain, (self._rival, self._ridge.density)))
        return best / 2 > self.table.gain(density) + REAL

    @property
    def dwarfs_a_hole(self) -> bool:
        """Whether pairs have an axis, of which no hole accounts for even half."""
        return self._dwarfs((self._holes.spacing or self._holes.plain).density)

    def _of_ellipses(self) -> list[Model]:
        best, *others = self._ellipses
        alone = self.table.left_out(best.density)
        more = [e for e in others if _beats(self.table.left_out(best.density * e.density), alone)]
        more = [e for e in more if change_in(self.table, *e.rings, e.hole) > REAL]
        return [self._of_hole(e) if e.hole else self._of_clump(e) for e in (best, *more)]

    @cached_property
    def _all_ellipses(self) -> np.ndarray:
        """Their density, together or of the best alone."""
        fitting = [e.density for e in self._ellipses if self.table.gain(e.density) > 0]
        together = np.prod([np.ones(self.table.counts.shape), *fitting], axis=0)
        return max([together, *fitting], key=self.table.gain)

    @cached_property
    def _rival(self) -> np.ndarray:
        """The density of the best model that has no ridge."""
        return max(self._all_ellipses, self._smooth, self._holes.plain.density, key=self.table.gain)

    def allows_rows(self, vector: complex) -> bool:
        """Whether rows with this wave vector hold their own against any ridge, where the wave is.

        Points at an even step along one set of lines also make waves across those.
        """
        table, best, direction = self.table, self._ridge, np.degrees(np.angle(1j * vector))
        if are_apart(best.axes[0, 0], direction):  # that may be another planting, on other ground
            points = self.points[: self.foci or SAMPLE] - self.points[0]
            waves = phases_of(as_complex(points), vector)
            table = table.within(carrying(table.block[: len(points)], waves))
            best = fit_ridges(table, 1)

        def follows(ridge: Ridges) -> bool:
            return bool(angle_between(ridge.axes[0, 0], direction) < ANGLES[1])

        def gains(ridge: Ridges) -> np.ndarray:
            return table.gains(ridge.density)[1:, table.radii > 0.5 / abs(vector)].sum(axis=1)

        if follows(best):
            return True
        own = fit_ridges(table, 1, direction)
        return not _beats(gains(best), gains(own) if follows(own) else 0)

    def lines_near(self, direction: float) -> Model:
        """For long lines that the test has seen, and that are too faint to win here."""
        (found,) = self._of_ridges(fit_ridges(self.table, 1, direction))
        return (replace(found, form=Form.LINES),)

    def two_sets(self) -> Model:
        """The same for two sets."""
        return self._of_ridges(self._ridges)

    def ridge_densities(self) -> tuple[np.ndarray, np.ndarray]:
        """Of one set, and of two."""
        return self._ridge.density, self._ridges.density

    def holes(self) -> Iterator[Model]:
        """The same for each hole that is a fair reading of its own distances."""
        return map(self._of_hole, filter(None, [self._holes.faintest, self._between_clumps]))

    def unclear(self) -> Model:
        """Only the axis along which pairs lie, in the octave where it is plainest."""
        table, own = self.table, self.table.plainest_octave
        total, weights = table.harmonics[0, own].sum(), table.trust * own
        parts = table.excess()[1:] @ DOUBLED @ weights
        axis, margin = float(halved(total)), half_width(total, parts, table.variation, self.alpha)
        low, middle, high = table.span(1.0 * own)
        return (Feature(Form.UNCLEAR, axis, margin, middle, (low, high), faint=True),)

    @cached_property
    def _ridge(self) -> Ridges:
        return fit_ridges(self.table, 1)

    @cached_property
    def _ridges(self) -> Ridges:
        return fit_ridges(self.table, 2)

    @cached_property
    def _holes(self) -> Holes:
        return Holes(self.table, self._ridge.density)

    @cached_property
    def _smooth(self) -> np.ndarray:
        return smooth_density(self.table)

    @property
    def _between_clumps(self) -> Ellipse | None:
        hole = self._holes.between_clumps
        return None if hole is None or self._dwarfs(hole.density) else hole

    @cached_property
    def _ellipses(self) -> list[Ellipse]:
        """Any hole and any clump, the better first."""
        table, top, end = self.table, top_of(self.table), len(self.table.radii)
        holes = [self._holes.spacing] if self._holes.spacing else []
        clumps = self._clumps(top, end) if change_in(table, top, end, False) > REAL else []
        return sorted(holes + clumps, key=lambda each: -self.table.gain(each.density))

    def _clumps(self, first: int, end: int) -> list[Ellipse]:
        """Clumps within clumps may have an axis each, so the likeliest cut is tried too."""
        table, cuts = self.table, np.arange(first + OCTAVE, end - OCTAVE)
        whole = fit_ellipse(table, first, end, False)
        inner, outer = table.axis_scores(first, cuts), table.axis_scores(cuts, end)
        contrast = np.minimum(np.abs(inner), np.abs(outer)) * ((inner * outer.conj()).real < 0)
        if self.foci or contrast.max(initial=0) < np.sqrt(REAL):
            return [whole]
        cut = int(cuts[contrast.argmax()])
        parts = [fit_ellipse(table, *ends, False) for ends in ((first, cut), (cut, end))]
        both = self.table.left_out(parts[0].density * parts[1].density)
        return parts if _beats(both, self.table.left_out(whole.density)) else [whole]

    def _of_hole(self, hole: Ellipse) -> Model:
        return (self._stretched(Form.SPACING, hole, self.table),)

    def _of_clump(self, clump: Ellipse) -> Model:
        thin = abs(clump.shape) > np.log(_THIN)
        if thin and not are_apart(clump.direction, self._ridge.axes[0, 0]):
            return self._of_ridges(self._ridge)
        found = self._stretched(Form.CLUMPS, clump, self.table)
        if self.foci:
            return (found,)
        within = self.distances[0], min(self.distances[1], BEYOND * found.distances[1])
        table = tabulate(self.points, self.area, within, shape=clump.shape, turn=self.turn)
        return (self._stretched(Form.CLUMPS, fit_ellipse(table, *clump.rings, False), table),)

    def _stretched(self, form: Form, ellipse: Ellipse, table: FryTable) -> Feature:
        low, middle, high = table.span(table.gains(ellipse.density[:1])[0])
        margin = half_width(ellipse.shape, ellipse.parts, table.variation, self.alpha)
        faint = table.gain(ellipse.density) < REAL
        stretch = ellipse.stretch(table.variation, self.alpha)
        return Feature(form, ellipse.direction, margin, middle, (low, high), stretch, faint=faint)

    def _of_ridges(self, ridges: Ridges) -> Model:
        table, features = self.table, []
        gains = ridges.gains(table)
        long = table.span(gains.sum(axis=0))[2] > _LONG * self.area.size and not self.foci
        form = Form.LINES if long else Form.CHAINS
        for index in np.argsort([-each.sum() for each in gains]):
            axis, margin = ridges.mean_axis(table, index, self.alpha)
            low, middle, high = table.span(gains[index])
            width = float(np.hypot(ridges.width, ridges.spread * low))
            places = (self.points - self.points[0]) @ unit_vectors(axis + np.array([0, 90])).T
            feature = Feature(form, axis, max(margin, _FINEST), middle, (low, high), width=width)
            features.append(replace(feature, step=step_along(places, width, high)))
        return tuple(features)

    def _are_two(self, ridges: Ridges) -> bool:
        """A set crowds its neighbours aside, which leaves faint ridges at other distances."""
        gains = ridges.gains(self.table)
        weaker, stronger = np.sort(gains.sum(axis=1))
        (low, _, high), (other_low, _, other_high) = map(self.table.span, gains)
        together = max(low, other_low) < min(high, other_high)
        alike = together and weaker > MINOR * stronger
        if not (alike and are_apart(*ridges.axes[0]) and ridges.are_unbroken(self.table)):
            return False
        # The next parallel line also puts pairs across the first set, where it touches a ring.
        axis, sets = self._ridge.axes[0, 0], (self._ridge, ridges)
        one, two = (self.table.gain(with_stripes(self.table, each.density, axis)) for each in sets)
        return bool(two > one + REAL)


def _beats(gains: np.ndarray, others: np.ndarray | float) -> bool:
    lead = gains - others
    return bool(lead.mean() > _SURE * lead.std(ddof=1) / np.sqrt(len(lead)))
