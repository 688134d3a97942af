"""SADIE of mapped points, with no quadrats (Dale and Fortin 2014, figure 5.6)."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ... import limits
from ...area.given import Area, Points
from ...area.grid import Grid
from ...area.study_area import StudyArea
from ...area.surface import smallest_cell
from ...inference.monte_carlo import MonteCarlo
from ...nulls.clusters import ClusterModel
from ...progress import Progress, silent, stage
from ...study import Study
from .counts import SadieResult, judged, to_crowding
from .transport import Flows

_CELLS_ALONG_A_PART = 14
_MAX_CELLS = 2**21


def sadie_of_points(
    points: Points,
    area: Area | None = None,
    *,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> SadieResult:
    """How far `points` must move to be evenly spread, against as many uniform points.

    The result's `places` are the points that were used and then the `even_sites`, and its flows
    are between those. It has no cluster indices.
    """
    study = Study(points, area, test=test)
    pattern = study.pattern
    points, area, count = pattern.points, pattern.area, len(pattern.points)
    remedy = "Count them in quadrats instead."
    limits.check_count(count, limits.MAX_SADIE_POINTS, "points to move one by one", remedy)
    sites = even_sites(area, count)
    targets, lengths = _assigned(points, sites)
    flows = Flows(np.arange(count), count + targets, np.ones(count), lengths)
    random, part = ClusterModel(area, count), stage(progress, 0.05, 1)
    distances = partial(_distances, sites)
    null = study.simulate(random, distances, part, lacking="", footprint=16 * count**2)
    result = judged(flows, to_crowding(points, np.ones(count)), null, test)
    return replace(result, places=np.vstack([points, sites]), notes=(*area.notes, *pattern.notes))


def even_sites(area: StudyArea, count: int) -> np.ndarray:
    """The middles of so many equal parts of the area, cut from strips that make them near square.

    >>> from shapely.geometry import box
    >>> from pointrose.core.area import study_area
    >>> even_sites(study_area(box(0, 0, 4, 4)), 4).round(1).tolist()
    [[1.0, 1.0], [3.0, 1.0], [1.0, 3.0], [3.0, 3.0]]
    """
    cell = area.size / np.sqrt(count) / max(_CELLS_ALONG_A_PART, int(256 / np.sqrt(count)))
    grid = Grid.covering(area.bounds, max(cell, smallest_cell(area.bounds, _MAX_CELLS)))
    coverage = grid.coverage(area.edges).ravel()
    places, shares = grid.centres().reshape(-1, 2)[coverage > 0], coverage[coverage > 0]
    shares = shares * count / shares.sum()
    below = np.cumsum(shares) - shares / 2  # the cells are in rows from the south
    strips = max(round(np.ptp(places[:, 1]) * np.sqrt(count) / area.size), 1)
    heights = np.linspace(places[0, 1], places[-1, 1], strips + 1)
    borders = np.interp(heights, places[:, 1], below).round()
    order = np.lexsort((places[:, 0], np.searchsorted(borders[1:-1], below)))
    places, shares = places[order], shares[order]
    part = (np.cumsum(shares) - shares / 2).astype(int)
    sums = np.column_stack([np.bincount(part, shares * v, count) for v in places.T])
    return sums / np.bincount(part, shares, count)[:, None]


def _assigned(points: np.ndarray, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each point's site and its distance from it, with the least total."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    lengths = cdist(points, sites)
    rows, targets = linear_sum_assignment(lengths)
    return targets, lengths[rows, targets]


def _distances(sites: np.ndarray, points: np.ndarray, _: Progress) -> tuple[float, float]:
    return _assigned(points, sites)[1].sum(), to_crowding(points, np.ones(len(points))).distance
