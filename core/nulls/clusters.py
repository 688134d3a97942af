"""Replicates with the data's clustering and spacing, but no direction.

The model is a cascade of Thomas processes: clusters within clusters, at as many scales as the
data's radial spectrum calls for. Its spectrum is 1 + sum of A_j exp(-k^2 s_j^2). Where the data
keep farther apart than that model does, a hard core is added. Any intensity thins the result, as in
Waagepetersen's (2007) inhomogeneous cluster process.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.ndimage import uniform_filter
from scipy.spatial import cKDTree

from ..area.grid import Grid
from ..area.intensity import Intensity
from ..area.scatter import Patches, fill
from ..area.study_area import StudyArea
from ..errors import in_map_units, plainly
from ..patterns.processes import spaced
from ..progress import Progress, silent
from .radial_spectrum import rings_of

# Cluster spreads run from this share of the area's size down to the grid's resolution, by halves.
_WIDEST = 0.2
# Cluster sizes are gamma distributed. Their squared coefficient of variation goes from the first
# value to the second as the data's skewness does; equal clusters alone raise false alarms on
# patterns with a few hot spots.
_UNEVENNESS = 0.1, 3.0
_SKEWNESS = 1.4, 2.4
_SKEWNESS_WINDOW = 0.06
# Twice the log-likelihood gain over a flat spectrum, beyond which clustering is called clear.
_CLEAR_EVIDENCE = 25.0
_MAX_PACKING = 0.42  # sequential inhibition jams at 0.547, and slows long before


@dataclass(frozen=True)
class Level:
    """One scale of clustering."""

    spread: float  # the standard deviation of offspring about their parent
    parents: int
    share: float  # of the next level that has a parent here; the rest skip this level
    region: Patches  # where a parent can matter to the study area


@dataclass(frozen=True)
class ClusterModel:
    """An isotropic model of one pattern. With no levels and no hard core it is uniform."""

    area: StudyArea
    count: int
    levels: tuple[Level, ...] = ()  # coarsest first
    unevenness: float = 1.0  # the squared coefficient of variation of cluster sizes
    hard_core: float = 0.0
    clearly_clustered: bool = False

    def describe(self) -> str:
        """The model in words."""
        spreads, words = [level.spread for level in self.levels], "points placed at random"
        if spreads:
            sizes = f"a standard deviation of {in_map_units(spreads[0], figures=2)}"
            if len(spreads) > 1:
                least, most = plainly(min(spreads), 2), in_map_units(max(spreads), figures=2)
                sizes = f"standard deviations of {least} to {most}, the smaller within the larger"
            words = f"points in round clusters with {sizes}"
        if self.area.intensity:
            words += ", and sparser where the expected density is low"
        if self.hard_core:
            words += f", and kept at least {in_map_units(self.hard_core, figures=2)} apart"
        return words

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        """One replicate of `count` points."""
        families: list[_Family] = []
        ground = _Thinned(self.area, self.area.intensity, rng) if self.area.intensity else self.area
        for level in self.levels:
            parents = _draw(level.region, families, rng, level.parents)
            if level.parents < 200 and not self._on_good_ground(parents).any():
                parents[0] = ground.sample(1, rng)[0]
            weights = np.cumsum(rng.gamma(1 / self.unevenness, size=len(parents)))
            families.append(_Family(level, parents, weights / weights[-1]))
        propose = partial(_draw, ground, families, rng)
        if not self.hard_core:
            return propose(self.count)
        points = spaced(self.count, propose, self.hard_core, rounds=8)
        return np.concatenate([points, propose(self.count - len(points))])

    def _on_good_ground(self, points: np.ndarray) -> np.ndarray:
        inside = self.area.contains(points)
        return inside & (self.area.intensity.at(points) > 0.2) if self.area.intensity else inside


@dataclass(frozen=True)
class _Thinned:
    """A region that keeps each point with a chance in proportion to the intensity."""

    region: StudyArea
    intensity: Intensity
    rng: np.random.Generator

    @property
    def area(self) -> float:
        return self.region.area / self.intensity.highest

    def contains(self, points: np.ndarray) -> np.ndarray:
        kept = self.rng.random(len(points)) * self.intensity.highest < self.intensity.at(points)
        kept[kept] = self.region.contains(points[kept])
        return kept

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return fill(count, partial(self.intensity.sample, rng=rng), self.region.contains)


@dataclass(frozen=True)
class _Family:
    level: Level
    parents: np.ndarray
    cumulative_weight: np.ndarray


def _draw(
    region: Patches | StudyArea | _Thinned,
    families: list[_Family],
    rng: np.random.Generator,
    count: int,
) -> np.ndarray:
    """Offspring of the last family that fall in `region`."""
    if not families:
        return region.sample(count, rng)
    family = families[-1]

    def offspring(n: int) -> np.ndarray:
        chosen = np.searchsorted(family.cumulative_weight, rng.random(n))
        return family.parents[chosen] + rng.normal(0, family.level.spread, (n, 2))

    share = family.level.share
    own = count if share == 1 else rng.binomial(count, share)
    points = fill(own, offspring, region.contains, region.area / family.level.region.area)
    if own == count:
        return points
    return rng.permutation(np.concatenate([points, _draw(region, families[:-1], rng, count - own)]))


def fit_clusters(points: np.ndarray, area: StudyArea) -> ClusterModel:
    """Fit the cascade to the radial spectrum, by clipped Whittle likelihood."""
    from scipy.optimize import nnls

    count = len(points)
    west, south, east, north = area.bounds
    cell = area.size / max(96, np.sqrt(2 * count))
    cell = max(cell, np.sqrt((east - west) * (north - south)) / 1024, (east - west) / 8192)
    grid = Grid.covering(area.bounds, max(cell, (north - south) / 8192))
    expected = area.expected(grid)
    counts, expected = grid.count(points), expected * count / expected.sum()
    rings = rings_of(np.abs(np.fft.rfft2(counts - expected)) ** 2 / count, grid, grid.shape)
    window = max(round(_SKEWNESS_WINDOW * area.size / grid.cell_width), 1)
    unevenness = float(np.interp(_skewness(counts, expected, window), _SKEWNESS, _UNEVENNESS))

    spreads = _WIDEST * area.size / 2.0 ** np.arange(20)
    spreads = spreads[(spreads > grid.cell_width / 4) | (spreads == spreads[0])]
    # Counting in cells blurs every cluster by the cell's own variance.
    bumps = np.exp(-np.outer(rings.wavenumber**2, spreads**2 + grid.cell_width**2 / 12))

    def solve(means: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
        weight = np.sqrt(rings.size) / np.maximum(spectrum, 1)
        return nnls(bumps * weight[:, None], (means - 1) * weight, maxiter=1000)[0]

    spectrum = rings.fit(lambda means, last: 1 + bumps @ solve(means, last))
    means = rings.means(spectrum)
    evidence = 2 * np.sum(rings.size * (means - means / spectrum - np.log(spectrum)))
    amplitudes = solve(means, spectrum)

    levels: list[Level] = []
    finer = 0.0
    for spread, amplitude in zip(spreads[::-1], amplitudes[::-1]):
        if amplitude < 0.05:
            continue
        region = area.surroundings(3 * spread)
        # Where the intensity is high, one cluster has more pairs in it than elsewhere.
        gain = _pairs_gained(expected, area, grid, spread) if area.intensity else 1.0
        wanted = max((1 + unevenness) * gain * count / amplitude, 1)
        parents = min(wanted, gain * count / 2)
        in_region, share = round(parents * region.area / area.area), np.sqrt(parents / wanted)
        levels.insert(0, Level(np.sqrt(spread**2 - finer**2), in_region, share, region))
        finer = spread
    clear = bool(evidence > _CLEAR_EVIDENCE)
    return ClusterModel(area, count, tuple(levels), unevenness, clearly_clustered=clear)


def _pairs_gained(expected: np.ndarray, area: StudyArea, grid: Grid, spread: float) -> float:
    """Pairs within clusters of this `spread`, over those that an even intensity would give."""
    damping = np.exp(-((spread * np.hypot(*grid.wavenumbers(grid.shape))) ** 2))
    uneven, even = (
        np.sum(share * np.fft.irfft2(np.fft.rfft2(share) * damping, grid.shape))
        for share in (v / v.sum() for v in (expected, grid.coverage(area.edges)))
    )
    return float(uneven / even)


def _skewness(counts: np.ndarray, expected: np.ndarray, window: int) -> float:
    """The intensity's third cumulant over its squared second, in a sliding `window` of cells.

    It is near 4/3 for equal clusters, and 3 or more where a few hot spots hold most of the excess.
    Factorial moments take the Poisson noise out.
    """
    n, e = (uniform_filter(a, window, mode="constant") * window**2 for a in (counts, expected))
    second = np.sum(n * (n - 1)) / np.sum(e**2) - 1
    third = np.sum(n * (n - 1) * (n - 2)) / np.sum(e**3) - 3 * second - 1
    return float(third / second**2) if second > 0 else 0.0


def fit_spacing(
    model: ClusterModel, points: np.ndarray, rng: np.random.Generator, progress: Progress = silent
) -> ClusterModel:
    """Add the hard core that gives replicates as few close pairs as the data, if they need one."""
    observed = _nearest_distances(points)
    close = np.quantile(_nearest_distances(model.simulate(rng)), 0.25)
    # A quarter of the model's points have a neighbour this close. Pairs count twice.
    if (observed < close).mean() > 0.25 - 3 * np.sqrt(0.75 / len(observed)):
        return model
    target = np.quantile(observed, 0.25)
    low, high = 0.0, min(target, np.sqrt(_MAX_PACKING * 4 * model.area.area / np.pi / model.count))
    for step in range(5):
        progress(step / 5)
        trial = replace(model, hard_core=(low + high) / 2)
        too_close = np.quantile(_nearest_distances(trial.simulate(rng)), 0.25) < target
        low, high = (trial.hard_core, high) if too_close else (low, trial.hard_core)
    return replace(model, hard_core=(low + high) / 2)


def _nearest_distances(points: np.ndarray) -> np.ndarray:
    """Nearest-neighbour distances of at most 20,000 of the points."""
    tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
    return tree.query(points[:: -(-len(points) // 20_000)], 2)[0][:, 1]
