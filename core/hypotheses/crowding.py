"""Density by distance from the centres or lines of a reference, which alone can align pairs.

The profile is any curve with one peak, fitted by Poisson likelihood (Grenander 1956). That suits
crowding, avoidance and a ring, however thin or broad, and needs no bandwidth. It cannot follow
several rings, or rows beside a line: those are a direction.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.special import fdtri, xlogy

from ..area import Grid, StudyArea
from ..area.intensity import Intensity
from ..area.surface import smallest_cell
from ..arrays import ratio
from ..inference.variation import Pieces, Variation
from ..nulls import NullModel
from ..nulls.clusters import ClusterModel
from ..study import Study
from .references import Centres, Lines, Reference

_CELLS_PER_POINT, _CELLS = 128, (2**14, 2**20)
_COARSER = 4  # away from the reference, distances are interpolated from every so many cells
_LEVELS = 4  # to a cell's width, at which distances are told apart
_PLACINGS = 3  # each way, at which a map of scores is laid
# The null thins clusters, at a cost of so many trials a point if the peak is so many times the
# mean. Beyond that it has none, and the scores' own variation must allow for any clumps.
_PEAKED = 500
_STEEP = 2.0  # a fall in density from one cell to the next, which shows that the cells blur it


@dataclass(frozen=True)
class Crowding:
    """Half of the points lie within `distance` of the reference.

    Attributes
    ----------
    share
        Of the ground, or of any intensity, that is as near. Over a half is avoidance.
    zone
        The distances between which points are denser. It starts at 0 if they crowd near the
        reference, and has no end if they avoid it. Otherwise it is a ring, or a pair of strips.
    ratio
        Their density in the `zone` over that elsewhere. It is infinite if all lie in the zone.
    limits, profile
        The classes of distance, and the fitted density in each as a multiple of the mean.
    """

    distance: float
    share: float
    zone: tuple[float, float] = (np.nan, np.nan)
    ratio: float = np.nan
    limits: tuple[float, ...] = field(default=(), repr=False)
    profile: tuple[float, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False)
class Allowance:
    """A study, without and with the fitted profile. They are the same one if that is flat."""

    plain: Study
    crowded: Study
    crowding: Crowding | None = None  # if it is more than clumps would give by chance

    @classmethod
    def of(cls, study: Study, reference: Reference) -> Allowance:
        if not isinstance(reference, (Centres, Lines)):
            return cls(study, study)
        grid = _grid_for(study.pattern.area, len(study.tested.points))
        distances = _distances_on(grid, reference)
        fit = _Fit(study, grid, distances)
        # Crowding near a reference at one side of the area looks like a slope or an empty side.
        if study.ground and not fit.beats(alone := _Fit(study.as_given(), grid, distances)):
            fit = alone
        return cls(fit.study, fit.allowed_for(), fit.crowding())

    @property
    def described(self) -> Study:
        """A profile that chance explains would only add its noise to a description."""
        return self.crowded if self.crowding else self.plain

    @property
    def is_flat(self) -> bool:
        return self.crowded is self.plain


class _Fit:
    """The profile of a study's points, as a multiple of what its area expects. Cells are flat."""

    def __init__(self, study: Study, grid: Grid, distances: np.ndarray) -> None:
        self.study, self.grid, self.distances = study, grid, distances
        self.cells, self.count = grid.cell_of(study.steady), len(study.steady)
        self.coverage = grid.coverage(study.area.edges).ravel()
        given = study.area.intensity
        self.base = given.means(grid).ravel() if given else 1.0 * (self.coverage > 0)
        due = self.base * self.coverage
        self.due = due * self.count / due.sum()
        self.classes, self.limits = _classes(distances, self.cells, self.due, grid.cell_width)
        self.found = np.bincount(self.classes[self.cells], minlength=len(self.limits) - 1)
        self.expected = np.bincount(self.classes, self.due, len(self.found)) + 1e-9
        self.profile = one_peaked(self.found, self.expected)
        self.fitted = self.due * self.profile[self.classes]
        # Chance alone gives about ln K steps to each side of the peak, among K classes.
        self.by_chance = 1 + 2 * np.log(len(self.found))

    def allowed_for(self) -> Study:
        """Drawn towards flat, by as much as independent points would have varied by chance."""
        if self._strength <= 1:
            return self.study
        real = np.sqrt(1 - 1 / self._strength)
        profile = (1 + real * (self.profile - 1))[self.classes].reshape(self.grid.shape)
        values = profile * self.base.reshape(self.grid.shape)
        values *= self.coverage.sum() / (values.ravel() @ self.coverage)
        intensity = Intensity(values, self.grid, self.coverage.reshape(self.grid.shape))
        study = self.study.expecting(intensity, self._blurred(profile))
        if study.null_model is NullModel.ISOTROPIC and intensity.highest > _PEAKED:
            return study.using(null_model=_unclustered)
        return study

    def crowding(self) -> Crowding | None:
        if self._strength <= self._critical(self.by_chance):
            return None
        # The zone is the run of steps that stands out most. A second edge must earn its place.
        edges = np.r_[0, np.flatnonzero(np.diff(self.profile)) + 1, len(self.found)]
        found, due = (np.r_[0, v.cumsum()][edges] for v in (self.found, self.expected))
        inside, ground = found - found[:, None], (due - due[:, None]).clip(1e-9)
        denser = ratio(inside, ground), ratio(self.count - inside, self.count - ground)
        gains = xlogy(inside.clip(0), denser[0]) + xlogy(self.count - inside, denser[1].clip(1e-9))
        gains[1:, :-1] -= self._critical(2)
        best = first, last = np.unravel_index(
            np.where(inside > ground, gains, -np.inf).argmax(), gains.shape
        )
        times = denser[0][best] / denser[1][best] if inside[best] < self.count else np.inf
        middle = np.median(self.distances[self.cells])
        return Crowding(
            distance=float(middle),
            share=float(self.due[self.distances <= middle].sum() / self.count),
            zone=(float(self.limits[edges[first]]), float(self.limits[edges[last]])),
            ratio=float(times),
            limits=(*self.limits[:-1].tolist(), float(self.distances[self.due > 0].max())),
            profile=tuple(self.profile.tolist()),
        )

    def beats(self, other: _Fit) -> bool:
        """Whether its likelihood is higher than two more parameters would make it by chance."""
        own, others = (fit.fitted[self.cells].clip(1e-9) for fit in (self, other))
        return bool(np.log(own / others).sum() > self._critical(2))

    def _critical(self, parameters: float) -> float:
        """The significant size of a chi-square over its `parameters`, with these data's clumps."""
        dispersion, freedom = self._dispersion
        return dispersion * float(fdtri(parameters, freedom, 1 - self.study.test.alpha))

    @cached_property
    def _score(self) -> np.ndarray:
        """Of a point in each class. It rises with density, but one empty class cannot rule."""
        score = self.profile / (1 + self.profile)
        return score - score @ self.found / self.count

    @cached_property
    def _strength(self) -> float:
        """The chi-square of the points' scores against a flat profile, for each chance step.

        Their variance is midway between the two profiles', as it is in a likelihood ratio.
        """
        shift = self._score @ self.expected
        variance = self._score**2 @ (self.found + self.expected) - shift**2 / self.count
        return float(shift**2 / (variance / 2 + 1e-9) / self.by_chance)

    @cached_property
    def _dispersion(self) -> tuple[float, float]:
        """How far the scores' sum varies across the ground, over that of independent points.

        The fit has absorbed any clump on a centre, so the same map of scores is also laid at other
        places, to see what clumps do to such a sum there. It comes with its degrees of freedom.
        """
        pieces, spare = Pieces.among(self.study.steady), self._residuals()
        piece = pieces.of(self.grid.centres().reshape(-1, 2))
        whole, parts, independent = self._score[self.classes].reshape(self.grid.shape), [], 1e-9
        for shift in np.indices((_PLACINGS,) * 2).reshape(2, -1).T * whole.shape // _PLACINGS:
            moved = np.roll(whole, shift, (0, 1)).ravel()
            moved -= moved[self.cells].mean()
            parts.append(np.bincount(piece, moved * spare, len(pieces)))
            independent += self.count * moved[self.cells].var()
        variation = Variation(pieces.centres)
        variance = np.trace(variation.covariance(np.array(parts)))
        return max(variance / independent, 1), variation.freedom

    def _residuals(self) -> np.ndarray:
        """By cell, less any even slope, which would otherwise hide the crowding."""
        spare = np.bincount(self.cells, minlength=len(self.fitted)) - self.fitted
        places = np.indices(self.grid.shape, float).reshape(2, -1)
        places -= (places @ self.fitted / self.count)[:, None]
        slopes = places * self.fitted
        return spare - np.linalg.pinv(slopes @ places.T) @ (places @ spare) @ slopes

    def _blurred(self, profile: np.ndarray) -> np.ndarray:
        """Where it is steeper than cells can show, points are spread over theirs, as if rounded."""
        points, grid = self.study.steady.copy(), self.grid
        steep = (profile > _STEEP * minimum_filter(profile, 3)).ravel()[self.cells]
        steep &= self.coverage[self.cells] == 1
        corners = np.column_stack(np.divmod(self.cells[steep], grid.columns)[::-1])
        within = np.random.default_rng(0).random(corners.shape)
        points[steep] = grid.bounds[:2] + (corners + within) * grid.cell_width
        return points


def _unclustered(points: np.ndarray, area: StudyArea, _: np.random.Generator) -> ClusterModel:
    return ClusterModel(area, len(points))


def one_peaked(found: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """The likeliest ratios of these counts that only rise and then only fall.

    >>> one_peaked(np.array([2, 0, 6, 1, 3]), np.ones(5)).tolist()
    [1.0, 1.0, 6.0, 2.0, 2.0]
    """
    up, down = _rising(found, expected)[1], _rising(found[::-1], expected[::-1])[1]
    peak = int(np.argmax(up + down[::-1]))
    after = _rising(found[peak:][::-1], expected[peak:][::-1])[0]
    return np.r_[_rising(found[:peak], expected[:peak])[0], after[::-1]]


def _rising(found: np.ndarray, expected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By pooling adjacent violators: the ratios, and the log likelihood of the first 0, 1, 2..."""
    pools, likelihoods = [(-1.0, 1.0, 0, 0.0)], [0.0]
    for count, due in zip(found.tolist(), expected.tolist()):
        size = 1
        while pools[-1][0] * due >= count * pools[-1][1]:
            more, further, members, _ = pools.pop()
            count, due, size = count + more, due + further, size + members
        likelihoods.append(pools[-1][3] + (count and count * np.log(count / due)))
        pools.append((count, due, size, likelihoods[-1]))
    counts, dues, sizes, _ = np.transpose(pools)
    return np.repeat(counts / dues, sizes.astype(int)), np.array(likelihoods)


def _classes(
    distances: np.ndarray, cells: np.ndarray, due: np.ndarray, width: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's class of distance, and their limits. None has much of the points or the ground.

    The cube root of the number of points to a class is finer than the fit's own steps.
    """
    least, step = distances.min(), width / _LEVELS
    levels = ((distances - least) / step).astype(np.intp)
    both = np.bincount(levels, due) + np.bincount(levels[cells], minlength=levels.max() + 1)
    filled = np.flatnonzero(both)
    middles = (both.cumsum() - both / 2)[filled]
    firsts = filled[np.unique(middles // np.cbrt(len(cells)), return_index=True)[1][1:]]
    classes = firsts.searchsorted(np.arange(len(both)), "right")
    return classes[levels], np.r_[0, least + firsts * step, np.inf]


def _grid_for(area: StudyArea, count: int) -> Grid:
    cell = area.size / np.sqrt(max(_CELLS_PER_POINT * count, _CELLS[0]))
    return Grid.covering(area.bounds, max(cell, smallest_cell(area.bounds, _CELLS[1])))


def _distances_on(grid: Grid, reference: Centres | Lines) -> np.ndarray:
    """From the middle of every cell."""
    centres, step = grid.centres(), _COARSER * grid.cell_width
    north, east = np.mgrid[: grid.rows // _COARSER + 2, : grid.columns // _COARSER + 2] * step
    found = reference.distances(centres[0, 0] + np.c_[east.ravel(), north.ravel()])
    found = found.reshape(north.shape)
    for count in grid.shape:
        below, onward = np.divmod(np.arange(count), _COARSER)
        found = found[below].T + np.diff(found, axis=0)[below].T * onward / _COARSER
    near = found < step
    if near.any():
        found[near] = reference.distances(centres[near])
    return found.ravel()
