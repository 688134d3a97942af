"""Density that changes across the study area: a slope, or a side that is empty.

Either gives every statistic an axis, and neither is a direction in the pattern.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp
from shapely.geometry import Polygon

from ..area import Grid, StudyArea
from ..area.intensity import Intensity
from ..area.study_area import study_area
from ..arrays import product, ratio, unit_vectors
from .findings import Form
from .fry import DOUBT

_CELLS = 64  # along a side of the area
_BLOCKS = 6  # along a side, whose counts show how far the points stray from a fit
_PLAIN = 10.0  # the gain in log likelihood, over that scatter, that chance hardly ever reaches
_STRAYS = DOUBT / 2  # the share of the points that an empty side may hold
_ZOOM = 10  # an edge is sought at so many angles to each side, and then that much more finely


@dataclass(frozen=True, eq=False)
class Ground:
    """How the density changes, and the `area` in which that is allowed for."""

    form: Form
    towards: float  # degrees from 0 to 360: the way that density rises, or of the empty side
    amount: float  # one side's density over the other's, or the empty share of the area
    area: StudyArea


def fit_ground(points: np.ndarray, area: StudyArea) -> Ground | None:
    """None unless one of them explains far more than clumps could. `points` are in random order."""
    grid = Grid.covering(area.bounds, np.sqrt(np.prod(np.ptp(area.edges[:, :2], axis=0))) / _CELLS)
    coverage = grid.coverage(area.edges)
    inside = coverage > 0
    cells, ground, counts = grid.centres()[inside], coverage[inside], grid.count(points)[inside]
    cells = (cells - area.centre) / area.size

    def merit(density: np.ndarray, towards: float) -> float:
        expected = ground * density * counts.sum() / (ground @ density)
        gain = counts @ np.log(np.maximum(density * ground.sum() / (ground @ density), _STRAYS))
        places = cells @ unit_vectors(towards + np.array([0, 90])).T
        return gain / _scatter(places, counts, expected)

    slope = _slope(cells, ground, counts)
    top = (cells @ slope).max()
    uphill = float(np.degrees(np.arctan2(*slope[::-1])) % 360)
    density = np.exp(cells @ slope - top).clip(1e-12)
    outward, offset = _edge((points - area.centre) / area.size, cells, ground)
    kept = cells @ unit_vectors(outward) <= offset + 1 / _CELLS
    by_slope, by_edge = merit(density, uphill), merit(1.0 * kept, outward) if kept.any() else 0
    if max(by_slope, by_edge) < _PLAIN:
        return None
    if by_slope > by_edge:
        values = np.exp((grid.centres() - area.centre) / area.size @ slope - top).clip(1e-12, 1)
        sloping = replace(area, intensity=Intensity.of(values, grid, area.edges))
        return Ground(Form.TREND, uphill, float(1 / density.min()), sloping)
    far, axes = 2 * np.hypot(*cells.T).max(), unit_vectors(outward + np.array([0, 90]))
    corners = np.array([(offset, far), (-far, far), (-far, -far), (offset, -far)])
    rest = area.geometry.intersection(Polygon(area.centre + area.size * corners @ axes))
    rest = study_area([part for part in getattr(rest, "geoms", [rest]) if part.area])
    away = np.degrees(np.arctan2(*(area.centre - rest.centre)[::-1]))
    return Ground(Form.EDGE, float(away % 360), 1 - rest.area / area.area, rest)


def within(points: np.ndarray, ground: Ground | None) -> np.ndarray:
    """Less any strays on an empty side."""
    return points[ground.area.covers(points)] if ground and ground.form is Form.EDGE else points


def _slope(cells: np.ndarray, ground: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Of the log of density, by Poisson regression."""
    from scipy.optimize import minimize

    centred = cells - counts @ cells / counts.sum()
    return minimize(lambda slope: logsumexp(centred @ slope, b=ground), np.zeros(2)).x


def _edge(points: np.ndarray, cells: np.ndarray, ground: np.ndarray) -> tuple[float, float]:
    """The outward way and offset of the edge that leaves out most ground for fewest points."""

    def best_cut(places: np.ndarray, trials: np.ndarray) -> tuple[float, float]:
        axes, strays = unit_vectors(trials), np.arange(int(_STRAYS * len(places)) + 1)
        outermost = np.partition(product(axes, places.T), -len(strays))[:, -len(strays) :]
        offsets, along = np.sort(outermost)[:, ::-1], product(axes, cells.T)
        kept = np.empty(offsets.shape)
        for row, own in enumerate(along):
            low, strip = own.min(), (own.max() - own.min() + 1e-9) / _CELLS
            totals = np.bincount(((own - low) / strip).astype(np.intp) + 1, ground, _CELLS + 1)
            running = totals.cumsum() / ground.sum()
            kept[row] = np.interp((offsets[row] - low) / strip, np.arange(len(running)), running)
        kept, share = np.maximum(kept, 1e-9), strays / len(places)
        outside = np.log(np.maximum(ratio(share, 1 - kept), 1e-300)) * share
        gains = np.where(kept < 1 - share, (1 - share) * np.log((1 - share) / kept) + outside, 0)
        best = np.unravel_index(gains.argmax(), gains.shape)
        return float(trials[best[0]] % 360), float(offsets[best]) + 1e-9

    outward, step, sample = 0.0, 180 / _ZOOM, points[: _CELLS**2]
    while step * len(sample) > 1:
        outward, step = best_cut(sample, outward + step * np.arange(-_ZOOM, _ZOOM))[0], step / _ZOOM
    return best_cut(points, np.array([outward]))


def _scatter(places: np.ndarray, counts: np.ndarray, expected: np.ndarray) -> float:
    """Of the counts about a fit, over that of independent points: in blocks, or else in strips."""
    used = expected > 0
    places, counts, expected = places[used], counts[used], expected[used]
    along, across = ((v - v.min()) / (np.ptp(v) or 1) * (_BLOCKS - 1e-9) for v in places.T)
    blocks, scatters = along.astype(int) * _BLOCKS + across.astype(int), [1.0]
    for block in blocks, along.astype(int), (3 * along).astype(int):
        found, due = np.bincount(block, counts), np.bincount(block, expected)
        scatters.append(((found - due) ** 2 / (due + 1)).sum() / max((due > 0).sum() - 2, 1))
    return max(scatters)
