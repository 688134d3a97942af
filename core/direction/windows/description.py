"""What each window's pattern is, by the same models as for a whole pattern."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from shapely.geometry import MultiPolygon, box

from ...area import StudyArea
from ...area.waves import FinePeriodogram, Wave, find_waves
from ...arrays import ratio
from ...axes import axial, axial_difference, halved
from ...describe.contest import Contest
from ...describe.findings import Feature, Form, Model
from ...describe.fry import BEYOND
from ...describe.limits import stretch_limit
from ...describe.planted import fit_plantings
from ...describe.ridges import LEAST_APART, are_apart
from ...parallel import parallel_map
from ...progress import Progress, stages
from ...study import Study
from .squares import Axes, Squares

_MOST_FOCI = 500
_MOST_POINTS = 1000  # of a window's, that its periodogram is taken of
_ALL_CONTESTED = 200  # windows. Of more, only the pilots and those that differ try every model.
_PILOT_STEP = 6  # windows, each way, which is three widths
_LIMITED = 5  # windows, at most, whose limit of stretch is worked out
_RARITY = 20  # rows get a twentieth of the chance of a false alarm
_OVERLAP = np.outer((0.5, 1, 0.5), (0.5, 1, 0.5)).ravel()  # with each of a window's neighbours


class Describer:
    """A window's members are rows of the points of `near`."""

    def __init__(self, study: Study, squares: Squares) -> None:
        self.near, self.blur, self.alpha = study.near, study.tested.blur, study.test.alpha
        self.width, self.members = squares.width, squares.members(study.near.points)
        self.pilots = squares.pilots(_PILOT_STEP)

    def models(
        self, best: Axes, rows: list[list[Wave]], wanted: np.ndarray, progress: Progress
    ) -> list[Model]:
        """A window that is not `wanted` has only the axis of the pairs in its `best` band."""
        # A window at the edge of a plantation is too small to find its rows, but can confirm them.
        whole = find_waves(self.near.points, self.near.area) if any(rows) else []
        axes, everywhere = halved(best.total), np.arange(len(rows))
        models: list[Model] = [
            (Feature(Form.UNCLEAR, axis, 90.0, radius, (radius, radius)),)
            for axis, radius in zip(axes, best.radii)
        ]
        first = wanted & ((self.pilots[:, 0] == everywhere) | (wanted.sum() <= _ALL_CONTESTED))

        def fit(index: int, _: Progress) -> Model:
            pilots = [models[at] for at in self.pilots[index] if at >= 0 and first[at]]
            expected = None if first[index] else _shared_form(pilots)
            waves, radius = rows[index] or whole, best.radii[index]
            return self._fitted(self.members[index], waves, radius, axes[index], expected)

        turns = everywhere[first].tolist(), everywhere[wanted & ~first].tolist()
        for turn, part in zip(turns, stages(progress, [1 + 4 * len(turns[0]), len(turns[1])])):
            for index, model in zip(turn, parallel_map(fit, turn, part)):
                models[index] = model
        return models

    def _fitted(
        self,
        members: np.ndarray,
        waves: Sequence[Wave],
        radius: float,
        axis: float,
        expected: Form | None,
    ) -> Model:
        """From a window's own points, whose neighbours may be outside it.

        The `expected` form is kept if it accounts for the `axis` of the pairs that were tested.
        """
        spacing = np.median(self.near.tree.query(self.near.points[members[:_MOST_FOCI]], [2])[0])
        reach = max(min(BEYOND * max(radius, spacing), self.width / 2), 2 * self.blur)
        contest = self._contest(members, reach)
        if plantings := fit_plantings(self.near.points[members], waves, contest):
            return plantings[0]
        model = contest.as_expected(expected) if expected else None
        if model and not are_apart(model[0].pairs_axis, axis):
            return model
        model = contest.models()[0]
        # If its points are too few to tell, the ground beside them helps.
        if model[0].faint:
            wider = self._contest(self._around(members, self.width / 4), reach).models()[0]
            return model if wider[0].form is Form.UNCLEAR else wider
        return model

    def usual_limit(self) -> float:
        """The median of the greatest stretches that some of the fuller windows allow."""
        fuller = sorted(self.members, key=len)[len(self.members) // 2 :]
        some = fuller[:: len(fuller) // _LIMITED + 1]
        return float(np.median([stretch_limit(self._contest(m, self.width / 3)) for m in some]))

    def _contest(self, members: np.ndarray, reach: float) -> Contest:
        foci = members[:_MOST_FOCI]
        points = self.near.points[np.r_[foci, np.setdiff1d(self._around(foci, 1.2 * reach), foci)]]
        return Contest(points, self.near.area, (self.blur, reach), self.alpha, len(foci))

    def _around(self, members: np.ndarray, margin: float) -> np.ndarray:
        """The rows, in rising order, of the points in the square round these."""
        low, high = self.near.points[members].min(axis=0), self.near.points[members].max(axis=0)
        half = (high - low).max() / 2 + margin
        return np.sort(self.near.tree.query_ball_point((low + high) / 2, half, np.inf))

    def place(self, members: np.ndarray) -> np.ndarray:
        """The middle of a window's points, or the one nearest to it if that ground is empty."""
        own = self.near.points[members]
        middle = own.mean(axis=0)
        away = np.hypot(*(own - middle).T)
        settled = away.min() < self.width / 8 and self.near.area.contains(middle[None])[0]
        return middle if settled else own[away.argmin()]


def _shared_form(pilots: Sequence[Model]) -> Form | None:
    """That which they all have, alone, if it is one that can be fitted with no contest."""
    forms = {model[0].form if len(model) == 1 else Form.UNCLEAR for model in pilots}
    simple = forms < {Form.SPACING, Form.CLUMPS, Form.CHAINS}
    return forms.pop() if simple and len(forms) == 1 else None


def steadied(models: Sequence[Model], significant: np.ndarray, squares: Squares) -> np.ndarray:
    """The main axes, each averaged with those of the windows that share its points and its form.

    Only those that roughly agree count, so that a boundary between two directions stays sharp.
    """
    directions, near = np.array([model[0].direction for model in models]), squares.neighbours()
    forms = np.array([model[0].form.value for model in models])
    loose = significant & np.isin(forms, [Form.CLUMPS.value, Form.SPACING.value])
    turns = axial_difference(directions[near], directions[:, None])
    alike = (near >= 0) & loose[near] & loose[:, None] & (forms[near] == forms[:, None])
    weights = _OVERLAP * squares.counts[near] * (alike & (np.abs(turns) < 1.5 * LEAST_APART))
    return axial(directions + ratio((weights * turns).sum(axis=1), weights.sum(axis=1)))


def waves_in(
    points: np.ndarray, area: StudyArea, centre: np.ndarray, width: float
) -> tuple[list[Wave], float]:
    """The lone peaks of a window's periodogram, and their p-value.

    A square or triangular lattice gives its pairs no axis to test.
    """
    width *= min(np.sqrt(_MOST_POINTS / len(points)), 1)
    points = points[(np.abs(points - centre) < width / 2).all(axis=1)]
    if len(points) < 2 * _RARITY:
        return [], 1.0
    square = MultiPolygon([box(*centre - width / 2, *centre + width / 2)])
    periodogram = FinePeriodogram.of(replace(area, geometry=square, _tables={}), len(points))
    if not (waves := periodogram.waves(points)):
        return [], 1.0
    chance = _RARITY * periodogram.ring.size * np.exp(-0.8 * max(w.height for w in waves))
    return waves, float(np.clip(chance, 1e-12, 1))
