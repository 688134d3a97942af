"""Scalewise wavelet variance (Detto and Muller-Landau 2013)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from .. import limits
from ..area.given import Area, Points, flat_area
from ..area.gridding import gridder_for
from ..area.pattern import pattern_in
from ..area.study_area import StudyArea
from ..area.surface import Raster, Surface, checked_grid, count_points, default_cell, raster_surface
from ..arrays import numbered
from ..errors import counted, plainly, require
from ..fourier import log_scales
from ..nulls.lattices import axis_steps
from ..progress import Progress, silent
from .causes import confined, keep_apart, levelled
from .filters import ScaleFilters


@dataclass(frozen=True, eq=False)
class Curve:
    """One group's variance by scale, averaged over its censuses."""

    group: str
    count: int  # points in a census, on average
    censuses: int
    variance: np.ndarray
    crowding: np.ndarray  # see `ScaleFilters.measure`
    points: tuple[np.ndarray, ...] = ()  # by census; none for a raster


@dataclass(frozen=True, eq=False)
class VarianceResult:
    """What `scalewise_variance` found. `lower` and `upper` bound randomness at each scale."""

    filters: ScaleFilters
    area: StudyArea | None  # None for a raster
    censuses: tuple[np.ndarray, ...]  # the points of each, of all groups; none for a raster
    alpha: float
    curves: tuple[Curve, ...]
    lower: np.ndarray
    upper: np.ndarray
    notes: tuple[str, ...]

    @property
    def scales(self) -> np.ndarray:
        return self.filters.scales

    def ranges(self, curve: Curve) -> list[tuple[str, float, float]]:
        """("clustered" or "regular", from, to) for each run of scales outside the band.

        Among many scales some leave the band by chance. So a run counts only if somewhere it also
        leaves a band widened, by Bonferroni's rule, for the number of distinct scales, and for
        the scatter that clustering at other scales adds. Three kinds of excess are not clustering.
        That of a regular pattern, at its own spacing and the harmonics of it, is "evenly spaced".
        That which goes when a smooth trend in density is taken out is a "trend". That of points
        which evenly fill one part of the area is "confined".
        """
        scales = self.scales
        distinct = min(len(scales), 1 + self.filters.q0 * np.log(scales[-1] / scales[0]))
        low, high = self.filters.band(self.alpha / distinct, curve.crowding)
        side = (curve.variance > self.upper) * 1 - (curve.variance < self.lower)
        sure = (curve.variance > high) | (curve.variance < low)
        runs = np.split(np.arange(len(scales)), np.flatnonzero(np.diff(side)) + 1)
        runs = [run for run in runs if sure[run].any()]
        kinds = ["clustered" if side[run[0]] > 0 else "regular" for run in runs]
        if "clustered" in kinds:
            kinds = self._explained(curve, kinds, runs, high)
        return [(kind, scales[run[0]], scales[run[-1]]) for kind, run in zip(kinds, runs)]

    def is_confined(self, curve: Curve) -> bool:
        """Whether the points evenly fill one large part of the area, and leave the rest empty."""
        return confined(self.counts(curve)[0], self.filters.surface)

    def _explained(
        self, curve: Curve, kinds: list[str], runs: list[np.ndarray], limit: np.ndarray
    ) -> list[str]:
        """The `kinds`, with another name for each excess that has another cause."""
        surface, grids, named = self.filters.surface, self.counts(curve), list(kinds)
        spacing, apart = surface.size / np.sqrt(curve.count), keep_apart(curve.points, surface)
        level = np.mean([self.filters.variance(levelled(grid, surface)) for grid in grids], axis=0)
        in_one_part = confined(grids[0], surface)
        for index, run in enumerate(runs):
            if kinds[index] != "clustered":
                continue
            reach = self.scales[run[-1]] / spacing
            # A raster may have too few close pairs to tell by.
            then_regular = not curve.points and kinds[index + 1 : index + 2] == ["regular"]
            if (apart and reach < 2.5) or (then_regular and 0.5 < reach < 1.5):
                named[index] = "evenly spaced"
            elif _is_trend(curve.variance[run], level[run], limit[run]):
                named[index] = "trend"
            elif in_one_part and reach > 2.5:
                named[index] = "confined"
        return named

    def counts(self, curve: Curve) -> list[np.ndarray]:
        """The curve's censuses, on the grid."""
        surface = self.filters.surface
        return [_gridded(points, self.area, surface) for points in curve.points] or [surface.totals]

    def local_power(self, indices: Sequence[int], progress: Progress = silent) -> np.ndarray:
        """Maps of the variance at these scales, for all groups together, averaged over censuses."""
        surface = self.filters.surface
        limits.check_count(
            len(indices) * surface.totals.size,
            limits.MAX_RASTER_CELLS,
            "cells in all the bands of the map of local power",
            "Choose fewer scales for it, or larger cells.",
        )
        maps = np.zeros((len(indices), *surface.grid.shape), np.float32)
        for band, index in enumerate(indices):
            for points in self.censuses or [None]:
                progress(band / len(indices))
                counts = surface.totals if points is None else _gridded(points, self.area, surface)
                maps[band] += self.filters.local_power(counts, index)
        return maps / max(len(self.censuses), 1)


def scalewise_variance(
    data: Points | Raster,
    area: Area | None = None,
    *,
    groups: Sequence[str] | None = None,
    censuses: Sequence[str] | None = None,
    cell_size: float | None = None,
    min_scale: float | None = None,
    max_scale: float | None = None,
    n_scales: int = 30,
    q0: float = 8.0,
    periodic: bool = False,
    alpha: float = 0.05,
    progress: Progress = silent,
) -> VarianceResult:
    """The normalised Morlet variance of points, or of a raster of counts, at each wavelength.

    `groups` and `censuses` label each point; a point with an empty label is left out. Censuses
    are averaged and judged as one pattern, since they share most of their individuals. A larger
    `q0` separates scales more sharply. `periodic` edges join the opposite sides of a rectangle.
    """
    require(0 < alpha < 1, f"Alpha is {alpha:g}; give a value between 0 and 1.")
    sets: dict[str, list[np.ndarray]] = {}
    pooled: list[np.ndarray] = []
    if isinstance(data, Raster):
        require(groups is None and censuses is None, "A raster has no groups or censuses.")
        area = None if area is None else flat_area(area)
        surface, notes = _counts_surface(data, area, cell_size, periodic)
        area = None
    else:
        pattern = pattern_in(data, area)
        area = pattern.area
        surface, notes = _points_surface(pattern.points, area, cell_size, periodic)
        group, census = _labels(groups, pattern.rows), _labels(censuses, pattern.rows)
        sets, left_out = _split(pattern.points, group, census)
        visits, visit = census
        pooled = [pattern.points[visit == place] for place, name in enumerate(visits) if name]
        notes = [*area.notes, *pattern.notes, *notes, *left_out]
    grid = surface.grid
    usual = 3 * max(grid.cell_width, grid.cell_height), surface.size / 3
    scales = log_scales(grid, min_scale, max_scale, n_scales, usual)
    filters = ScaleFilters(surface, scales, q0, periodic)

    curves = []
    for done, (name, parts) in enumerate(sets.items()):
        progress(done / len(sets))
        measures = [filters.measure(_gridded(part, area, surface)) for part in parts]
        variance, crowding = np.mean(measures, axis=0)
        count = sum(map(len, parts)) // len(parts)
        curves.append(Curve(name, count, len(parts), variance, crowding, tuple(parts)))
    if not sets:
        total = round(surface.totals.sum())
        curves.append(Curve("all", total, 1, *filters.measure(surface.totals)))
    lower, upper = filters.band(alpha)
    return VarianceResult(
        filters, area, tuple(pooled), alpha, tuple(curves), lower, upper, tuple(notes)
    )


def _labels(given: Sequence[str] | None, rows: np.ndarray) -> tuple[list[str], np.ndarray]:
    return numbered(["all"] * len(rows) if given is None else np.asarray(given, object)[rows])


def _is_trend(variance: np.ndarray, level: np.ndarray, limit: np.ndarray) -> bool:
    """Whether no sure excess is left in the `level` variance, and most of it has gone."""
    return bool((level <= limit).all() and np.sum(level - 1) < np.sum(variance - 1) / 2)


def _gridded(points: np.ndarray, area: StudyArea | None, surface: Surface) -> np.ndarray:
    """Counts, but for a plantation that would beat against the cells."""
    return gridder_for(points, cast(StudyArea, area), surface.grid, surface.coverage)(points)


def _points_surface(
    points: np.ndarray, area: StudyArea, cell_size: float | None, periodic: bool
) -> tuple[Surface, list[str]]:
    along = np.clip(4 * np.sqrt(len(points)), 64, 512)
    cell = cell_size or default_cell(area, along, limits.MAX_CELLS)
    surface, notes = count_points(points, area, cell, limits.MAX_CELLS), []
    if periodic:
        width, height = np.ptp(area.edges[:, :2], axis=0)
        require(area.area > 0.999 * width * height, _NOT_A_RECTANGLE)
        grid = checked_grid(area.bounds, cell, limits.MAX_CELLS)
        grid = replace(grid, cell_width=width / grid.columns, cell_height=height / grid.rows)
        surface = Surface(grid.count(points), np.ones(grid.shape), grid)
        if cell_size and min(grid.cell_width, grid.cell_height) < cell * (1 - 1e-5):
            notes.append(
                f"Cells of {plainly(grid.cell_width, 4)} by {plainly(grid.cell_height, 4)} were "
                "used, so that a whole number of them fits the rectangle."
            )
    if (steps := axis_steps(points)) and max(steps) > cell / 4:
        in_cell = cell / np.array(steps)
        if np.abs(in_cell - in_cell.round()).max() > 0.01:
            notes.append(
                f"The coordinates are rounded to {plainly(max(steps))}, which beats against cells "
                f"of {plainly(cell)} and can look like pattern. Use a multiple of it as the cell "
                "size."
            )
    return surface, notes


_NOT_A_RECTANGLE = (
    "Periodic edges need a study area that is a full rectangle along the map's axes. Give one, "
    "or choose the edges for any polygon."
)


def _counts_surface(
    raster: Raster, area: StudyArea | None, cell_size: float | None, periodic: bool
) -> tuple[Surface, list[str]]:
    raster = raster.within(area)
    values = raster.values[np.isfinite(raster.values)]
    require(
        values.min() >= 0,
        f"The raster holds {values.min():g}, which cannot be a count. If that marks missing "
        "cells, set it as the nodata value.",
    )
    surface = raster_surface(raster, cell_size, limits.MAX_CELLS)
    require(not periodic or surface.coverage.min() == 1, _NOT_A_RECTANGLE)
    notes = list(area.notes if area else ())
    if np.abs(values - values.round()).max() > 1e-6 or (values.max() == 1 and values.mean() > 0.1):
        notes.append(
            "The raster's values look like measurements or presences. The band, and the words "
            "clustered and regular, hold only for counts of individuals."
        )
    return surface, notes


def _split(
    points: np.ndarray, groups: tuple[list[str], np.ndarray], censuses: tuple[list[str], np.ndarray]
) -> tuple[dict[str, list[np.ndarray]], list[str]]:
    """Each group's points by census, and notes on those left out."""
    sets: dict[str, list[np.ndarray]] = {}
    (names, place), (visits, census), few, notes = groups, censuses, [], []
    labelled = np.array([*map(bool, names)])[place] & np.array([*map(bool, visits)])[census]
    if not labelled.all():
        notes.append(f"Left out: {counted((~labelled).sum(), 'point')} with no group or census.")
    several = len(np.unique(census[labelled])) > 1
    limits.check_count(len(names), limits.MAX_GROUPS, "groups", "Check the group field.")
    for index, name in enumerate(names):
        rows = np.flatnonzero(labelled & (place == index))
        for visit in np.unique(census[rows]):
            part = points[rows[census[rows] == visit]]
            if len(part) >= limits.MIN_POINTS:
                sets.setdefault(name, []).append(part)
            else:
                label = f"{name} in census {visits[visit]}" if several else name
                few.append(f"{label} ({len(part)})")
    require(sets, f"No group or census has {limits.MIN_POINTS} points. Check those fields.")
    if few:
        notes.append(f"Left out, with fewer than {limits.MIN_POINTS} points: {', '.join(few)}.")
    return sets, notes
