"""A model of points that fall round sources, perhaps to one side, among others that do not.

Their density is an even background plus one kernel round every source, all times any slope and
intensity.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import as_pairs
from ..progress import Progress
from .dispersal import HIGHER, MIDDLES, PULL, ROUND, SPREADS, Kernel, rings, ways
from .surroundings import GOLDEN, RINGS, SECTORS, WAYS, Pairs, Surroundings

# After the kernel's parameters come the log of the background's share, the x and y of the slope
# across the area, and the logs of any strengths of the sources.
_BACKGROUND, _SLOPE = HIGHER.stop, range(HIGHER.stop + 1, HIGHER.stop + 3)
_MIDDLES, _SPREADS = (*MIDDLES, -2, 0, 0), (*SPREADS, 3, 3, 3)
_FEW = 16  # sources, which then have a strength each
_FAINTEST = 0.05  # the share of the points that are seen, in a side
_TIGHT = (
    3.5  # times a cloud's median radius. At 2, one broad patch passes for five sources' plumes.
)
_DAMPINGS = 0.001, 0.03, 0.3, 3, 30
_ROUNDS, _SETTLED = 40, 0.05  # the gain in log likelihood at which a fit stops


@dataclass(frozen=True, eq=False)
class Shadow:
    """The model with some `values` of its parameters, of which those that are `free` are fitted.

    A slope that is not `tilting` leaves the kernel's shape alone, and so cannot pass for a side.
    """

    around: Surroundings
    values: np.ndarray
    free: tuple[int, ...]
    tilting: bool = False

    @property
    def slope(self) -> complex:
        return complex(*self.values[_SLOPE])

    @property
    def is_sloping(self) -> bool:
        return _SLOPE.start in self.free

    @cached_property
    def dispersal(self) -> Kernel:
        return Kernel(self.around, self.values)

    @cached_property
    def kernel(self) -> np.ndarray:
        """By cell: the density that a source of strength 1 adds."""
        return self.dispersal.density * self.tilt

    @cached_property
    def tilt(self) -> np.ndarray:
        """By cell: what the slope multiplies the kernel by."""
        offsets = self.around.offsets
        return (
            self._rise(offsets / self.around.area.size) if self.tilting else np.ones(len(offsets))
        )

    @cached_property
    def strengths(self) -> np.ndarray:
        own = self.values[_SLOPE.stop :]
        places = self.around.placed(self.around.sources.places)
        return self._rise(places) * (np.exp(own) if len(own) else 1)

    @cached_property
    def exposure(self) -> np.ndarray:
        """By cell: the area that was searched, over all the sources."""
        return self.around.seen @ self.strengths

    @cached_property
    def strays(self) -> np.ndarray:
        """The points of the background that are expected at each place of the `ground`."""
        return self.background(self.around.ground) * self.around.ground_sizes

    @cached_property
    def changes(self) -> np.ndarray:
        """By free parameter of the kernel, and cell: its derivative."""
        return self.dispersal.changes(self.free.index(_BACKGROUND)) * self.tilt

    @cached_property
    def prior(self) -> tuple[np.ndarray, np.ndarray]:
        """By free parameter: how far it is from the middle of its prior, and the precision."""
        own, free = len(self.values) - _SLOPE.stop, list(self.free)
        apart = self.values - np.array(_MIDDLES + (0,) * own)
        return apart[free], np.array(_SPREADS + (1,) * own, float)[free] ** -2

    @cached_property
    def likelihood(self) -> float:
        """The logarithm, with the priors."""
        apart, precision = self.prior
        expected = self.kernel @ self.exposure + self.strays.sum()
        return np.log(self.density(self.around.points)).sum() - expected - precision @ apart**2 / 2

    @property
    def merit(self) -> float:
        """Schwarz's criterion."""
        return self.likelihood - len(self.free) * np.log(self.around.count) / 2

    def background(self, places: np.ndarray) -> np.ndarray:
        even = self.around.count / self.around.ground_sizes.sum()
        rise = self._rise(self.around.placed(places)) if self.slope else np.ones(len(places))
        return even * np.exp(self.values[_BACKGROUND]) * rise

    def added(self, pairs: Pairs) -> np.ndarray:
        """By pair: the density that the source adds at the place."""
        return self.strengths[pairs.source] * self.kernel[pairs.cell]

    def density(self, pairs: Pairs) -> np.ndarray:
        return self.background(pairs.places) + pairs.summed(self.added(pairs))

    def scores(self, pairs: Pairs) -> np.ndarray:
        """By place and free parameter: the derivative of the log density."""
        by_cell, background = pairs.by_cell(self.strengths), self.background(pairs.places)
        density = background + by_cell @ self.kernel
        columns = [by_cell @ self.changes.T, background]
        if self.is_sloping:
            flat = by_cell @ (self.kernel * self.around.offsets) * (not self.tilting)
            rise = density * self.around.placed(pairs.places) - flat / self.around.area.size
            columns.append(as_pairs(rise))
        if own := len(self.values) - _SLOPE.stop:
            columns.append(np.zeros((len(density), own)))
            columns[-1][pairs.place, pairs.source] = self.added(pairs)
        return np.column_stack(columns) / density[:, None]

    @cached_property
    def due(self) -> np.ndarray:
        """The expected sum of the points' `scores`."""
        around, sums = self.around, [self.changes @ self.exposure, self.strays.sum()]
        broods = self.strengths * (around.seen.T @ self.kernel)
        if self.is_sloping:
            rise = broods @ around.placed(around.sources.places)
            rise += self.strays @ around.placed(around.ground)
            rise += self.tilting * (self.kernel * self.exposure) @ around.offsets / around.area.size
            sums.append(as_pairs(rise))
        return np.hstack([*sums, broods[: len(self.values) - _SLOPE.stop]])

    def sample(self, count: int) -> tuple[Pairs, np.ndarray]:
        """About so many places, spread evenly through the model, and the points due at each."""
        around, rng = self.around, np.random.default_rng(0)
        masses, found = self.kernel * around.sizes, self.kernel @ self.exposure
        sent = masses.sum() * self.strengths.sum()
        tries = np.arange(int(count * min(sent / around.count, 10)) + 1) + 0.5
        sources = around.sources.places[quantiles(self.strengths, tries / len(tries))]
        cells = quantiles(masses, tries * GOLDEN % 1)
        places = sources + around.within(cells, *rng.random((2, len(cells))))
        chance, some = around.chance(places), int(count * self.strays.sum() / around.count) + 1
        strays = self.strays[:some] * self.strays.sum() / max(self.strays[:some].sum(), 1e-300)
        weights = np.r_[chance * found / max(chance.sum(), 1e-300), strays]
        return around.pairs(np.r_[places, around.ground[:some]][weights > 0]), weights[weights > 0]

    def sides(self) -> list[tuple[float, float]]:
        """The direction and share of each run of sectors that has more points than the mean.

        The fullest comes first. A sector outside the runs goes to the nearest.
        """
        pairs = self.around.points
        there = self.added(pairs) / self.density(pairs)[pairs.place]
        shares = (self.dispersal.density * self.around.sizes).reshape(SECTORS, RINGS).sum(axis=1)
        high = shares >= shares.mean()
        starts = high & ~np.roll(high, 1)
        runs = starts.cumsum() % max(starts.sum(), 1)
        run = runs[high][(WAYS[:, None] / WAYS[high]).real.argmax(axis=1)]
        found = []
        for each in np.unique(run):
            own = there * (run[pairs.cell // RINGS] == each)
            # The model is free to put a peak where nobody looked.
            if own.sum() >= _FAINTEST * there.sum():
                way = np.angle(own @ np.exp(1j * np.angle(pairs.offset)), True) % 360
                found.append((float(way), float(shares[run == each].sum() / shares.sum())))
        return sorted(found, key=lambda side: -side[1])

    @property
    def attached(self) -> float:
        """The share of the points that come from a source, or 0 if the kernel has no merit."""
        around, background = self.around, self.background(self.around.points.places)
        alone = np.log(background * around.count / self.strays.sum()).sum() - around.count
        price = self.free.index(_BACKGROUND) * np.log(around.count) / 2
        share = 1 - np.mean(background / self.density(around.points))
        return float(share) * bool(self.likelihood > alone + price)

    @property
    def is_tight(self) -> bool:
        """Whether a source's cloud is narrow beside the spacing of the sources that it tells apart.

        A wider one can imitate any patch of good ground. A grove counts as one source.
        """
        around, tree = self.around, self.around.sources.tree
        masses = self.dispersal.density * around.sizes
        apart = np.abs(around.offsets - masses @ around.offsets / masses.sum())
        order = apart.argsort()
        radius = apart[order[quantiles(masses[order], np.array(0.5))]]
        distinct = tree.n**2 / tree.count_neighbors(tree, radius)
        return bool(_TIGHT * radius < around.area.size / np.sqrt(distinct))

    @property
    def extent(self) -> float:
        """How far from the nearest source 95% of the points lie: of any that are `attached`."""
        around, order = self.around, self.around.away.argsort()
        strays = self.background(around.points.places) / self.density(around.points)
        weights = 1 - strays * bool(self.attached)
        return float(around.away[order[quantiles(weights[order], np.array(0.95))]])

    @property
    def outer_share(self) -> float:
        """Of all the distance that is travelled, that by moves of over half the reach."""
        radii = np.abs(self.around.offsets)
        travel = self.dispersal.density * self.around.sizes * radii
        return float(travel[radii > self.around.reach / 2].sum() / travel.sum())

    def freeing(self, more: range) -> Shadow:
        return replace(self, free=tuple(sorted({*self.free, *more})))

    def fitted(self) -> Shadow:
        """By the method of Berndt, Hall, Hall and Hausman (1974), with Marquardt's damping."""
        best = self
        for _ in range(_ROUNDS):
            better = next((t for t in best._trials() if t.likelihood > best.likelihood), None)
            if better is None:
                break
            best = better
        return best

    def _trials(self) -> Iterator[Shadow]:
        """Ever more cautious steps, and none once there is little to gain."""
        scores, (apart, precision) = self.scores(self.around.points), self.prior
        gradient = scores.sum(axis=0) - self.due - precision * apart
        information = scores.T @ scores + np.diag(precision)
        # What points of known source would tell, which holds even if they all lie in one cell.
        whole, kernel = np.diag(np.diag(information)), slice(len(self.changes))
        whole[kernel, kernel] = self.changes * (self.exposure / self.kernel) @ self.changes.T
        for damping in _DAMPINGS:
            step = np.linalg.solve(information + damping * whole, gradient)
            if gradient @ step < 2 * _SETTLED and damping == _DAMPINGS[0]:
                return
            values = self.values.copy()
            values[list(self.free)] += step / max(np.abs(step * np.sqrt(precision)).max(), 1)
            yield replace(self, values=values)

    def _rise(self, placed: np.ndarray) -> np.ndarray:
        return np.exp((placed * np.conj(self.slope)).real.clip(-30, 30))


class Shadows(NamedTuple):
    """The model with no side, with one, and with as many as it may have."""

    level: Shadow
    sided: Shadow
    lobed: Shadow


def fit_shadows(around: Surroundings, progress: Progress) -> Shadows:
    """A slope is kept if it has merit in the background and among the sources."""
    own = len(around.sources.places) * (1 < len(around.sources.places) <= _FEW)
    free = (*ROUND, _BACKGROUND, *range(_SLOPE.stop, _SLOPE.stop + own))
    blank = Shadow(around, np.zeros(_SLOPE.stop + own), free)
    round_start, sided_start = _starts(blank)
    level = round_start.fitted()
    progress(0.2)
    sided = max(level, sided_start, key=lambda each: each.likelihood).freeing(PULL).fitted()
    progress(0.4)
    lobed = level.freeing(PULL).freeing(HIGHER).fitted()
    progress(0.6)
    flat = Shadows(level, sided, lobed)
    if (sloping := _with_slope(level)).merit <= level.merit:
        return flat
    progress(0.8)
    best = max(sided, lobed, key=lambda each: each.merit)
    other = _with_slope(best)
    if best.is_tight and max(other.merit, sloping.merit) <= best.merit:
        return flat

    slope = (other if other.is_tight else sloping).values[_SLOPE]

    def tilted(shadow: Shadow) -> Shadow:
        values = shadow.values.copy()
        values[_SLOPE] = slope
        return replace(shadow, values=values, tilting=True)

    # With no side the slope is held, or it would stand in for one.
    level = tilted(replace(sloping, free=level.free)).fitted().freeing(_SLOPE)
    start = max(level, tilted(other), tilted(sided), key=lambda each: each.likelihood)
    lobed = start.freeing(_SLOPE).freeing(PULL).freeing(HIGHER).fitted()
    start = max(level, tilted(other if best is sided else sided), key=lambda each: each.likelihood)
    return Shadows(level, start.freeing(_SLOPE).freeing(PULL).fitted(), lobed)


def _with_slope(shadow: Shadow) -> Shadow:
    """A kernel that is not tight is much like a background, and slopes as that does."""
    return replace(shadow, tilting=not shadow.is_tight).freeing(_SLOPE).fitted()


def _starts(blank: Shadow) -> list[Shadow]:
    """Of some round kernels, and of some one-sided ones, the likeliest with half of the points."""
    around = blank.around
    scales = np.log(around.edges[1::3] / around.usual)
    pulls = np.r_[0, 4 * WAYS[:: SECTORS // 9]]
    values = np.tile(blank.values, (len(pulls), len(scales), 1))
    values[..., ROUND], values[..., _BACKGROUND] = MIDDLES[: len(ROUND)], np.log(0.5)
    values[..., 1], values[..., PULL[:2]] = scales, as_pairs(pulls)[:, None]
    angular = np.array([ways(around, each) for each in values[:, 0]])
    kernels = (angular[:, None] * rings(around, values[0])[:, None]).reshape(-1, len(around.sizes))
    values = values.reshape(-1, len(blank.values))
    levels = around.count / 2 / np.maximum(kernels @ blank.exposure, 1)
    values[:, 0] = np.log(levels)
    added = around.points.by_cell(blank.strengths) @ kernels.T * levels
    gains = np.log(added + blank.background(around.points.places)[:, None] / 2).sum(axis=0)
    return [replace(blank, values=values[some.argmax()]) for some in (gains[: len(scales)], gains)]


def quantiles(weights: np.ndarray, shares: np.ndarray) -> np.ndarray:
    running = weights.cumsum()
    return np.searchsorted(running[:-1], shares * running[-1])
