"""From points to counts in a grid of quadrats, or in a belt along a line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from shapely.geometry import LineString
from shapely.ops import substring

from .. import limits
from ..area.given import Area, Points, located
from ..area.grid import Grid
from ..area.pattern import pattern_in
from ..area.study_area import StudyArea, study_area
from ..area.surface import Raster, checked_grid, default_cell, raster_surface
from ..area.waves import find_waves
from ..arrays import numbered, unit_vectors
from ..errors import agreeing, counted, plainly, require
from ..inference.monte_carlo import p_value
from ..progress import Progress, silent

_WHOLE = 0.999
_POINTS_PER_QUADRAT = 5  # when the size is left to the data
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])


@dataclass(frozen=True)
class Dispersion:
    """The variance-to-mean ratio of whole quadrats (equation 5.1), with its two-sided test."""

    mean: float
    index: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Quadrats:
    """Counts by quadrat. On a `grid`, `cells` gives each quadrat's flat index in it."""

    size: float
    outlines: Sequence[np.ndarray]
    centres: np.ndarray
    coverage: np.ndarray  # the share of a whole quadrat that lies in the study area
    counts: np.ndarray
    by_group: dict[str, np.ndarray]
    grid: Grid | None
    cells: np.ndarray
    notes: tuple[str, ...]
    width: float = np.nan  # of a belt

    @property
    def partial(self) -> np.ndarray:
        return self.coverage < _WHOLE

    @property
    def partial_notes(self) -> list[str]:
        """For an analysis that uses whole quadrats only."""
        are = agreeing(self.partial.sum(), "is", "are")
        note = (
            f"{self.partial.sum():,} of {counted(len(self.counts), 'quadrat')}, holding "
            f"{counted(self.counts[self.partial].sum(), 'point')}, {are} partial and {are} not "
            "analysed."
        )
        return [note] if self.partial.any() else []

    def as_array(self, counts: np.ndarray) -> np.ndarray:
        """`counts` by row and column, a belt being one row, with NaN but for whole quadrats."""
        array = np.full(self.grid.shape if self.grid else (1, len(counts)), np.nan)
        array.flat[self.cells[~self.partial]] = counts[~self.partial]
        return array

    def dispersion(self, counts: np.ndarray) -> Dispersion:
        from scipy.special import chdtr, chdtrc

        whole = counts[~self.partial]
        if len(whole) < 2 or not whole.any():
            return Dispersion(np.nan, np.nan, np.nan)
        index, freedom = whole.var(ddof=1) / whole.mean(), len(whole) - 1
        tail = min(chdtr(freedom, index * freedom), chdtrc(freedom, index * freedom))
        if whole.mean() < 1 and whole.sum() * whole.mean() < 200:
            tail = _sparse_tail(whole)
        return Dispersion(float(whole.mean()), float(index), min(float(2 * tail), 1.0))


def _sparse_tail(counts: np.ndarray) -> float:
    """The smaller tail, by simulation: with few shared quadrats the chi-square is far too sure."""
    rng, points = np.random.default_rng(0), int(counts.sum())
    draws = (rng.integers(len(counts), size=points) for _ in range(999))
    squares = np.array([np.sum(np.unique(draw, return_counts=True)[1] ** 2) for draw in draws])
    observed = np.sum(counts**2)
    return float(min(p_value(observed, squares), p_value(-observed, -squares)))


def grid_counts(
    points: Points,
    area: Area | None = None,
    *,
    cell_size: float | None = None,
    groups: Sequence[str] | None = None,
    most: int = 10_000,
    progress: Progress = silent,
) -> Quadrats:
    """Count in square quadrats from the south-west corner. Each owns its west and south sides.

    Without a `cell_size` there are about five points to a quadrat, in about `most` at most.
    """
    pattern = pattern_in(points, area, minimum=3 if area is None else 1)
    area, along = pattern.area, np.sqrt(min(len(pattern.points) / _POINTS_PER_QUADRAT, most))
    size = cell_size or default_cell(area, along, limits.MAX_QUADRATS, across=1)
    grid = checked_grid(area.bounds, size, limits.MAX_QUADRATS)
    progress(0.3)
    coverage, cell = grid.coverage(area.edges).ravel(), grid.cell_of(pattern.points)
    # A point on the boundary may belong to a cell that the area only touches.
    for back in ((1, 0), (0, 1), (1, 1)):
        moved = grid.cell_of(pattern.points - np.multiply(back, 1e-6 * size))
        cell = np.where((coverage[cell] == 0) & (coverage[moved] > 0), moved, cell)
    cells = np.union1d(np.flatnonzero(coverage), cell)
    centres = grid.centres().reshape(-1, 2)[cells]
    outlines = list(centres[:, None] + size / 2 * _CORNERS)
    counts, by_group, notes = _tally(np.searchsorted(cells, cell), len(cells), groups, pattern.rows)
    notes = [*area.notes, *pattern.notes, *notes, *_beats(pattern.points, area, size)]
    return Quadrats(
        size, outlines, centres, coverage[cells], counts, by_group, grid, cells, tuple(notes)
    )


def _beats(points: np.ndarray, area: StudyArea, size: float) -> list[str]:
    """Counts must stay counts, so rows that beat against the quadrats are only pointed out."""
    for wave in find_waves(points, area):
        cycles = unit_vectors(wave.direction + 90) * size / wave.wavelength
        if np.abs(cycles).max() > 0.5 and np.abs(cycles - cycles.round()).max() > 0.02:
            return [
                f"The points stand in rows {plainly(wave.wavelength)} apart. Those beat against "
                f"quadrats of {plainly(size)}, and can make bands that are not on the ground. Use "
                f"quadrats under {plainly(wave.wavelength / 2, 2)}, or many times the rows' "
                "spacing."
            ]
    return []


def whole_quadrats(
    data: np.ndarray | Raster, area: StudyArea | None = None, cell_size: float | None = None
) -> tuple[Raster, list[str]]:
    """Points counted, or a raster summed, in cells; NaN in those not wholly in the study area."""
    if not isinstance(data, Raster):
        quadrats = grid_counts(data, area, cell_size=cell_size)
        grid = cast(Grid, quadrats.grid)
        raster = Raster(quadrats.as_array(quadrats.counts), grid)
        return raster, [*quadrats.notes, *quadrats.partial_notes]
    surface = raster_surface(data.within(area), cell_size, limits.MAX_CELLS)
    grid, whole, notes = surface.grid, surface.coverage >= _WHOLE, list(area.notes if area else ())
    if not whole.all():
        gaps = (~whole).sum()
        which = f"{agreeing(gaps, 'the', 'any of')} {counted(gaps, 'nodata cell')}"
        notes.append(f"Windows that touch {which} were skipped.")
    if abs(grid.cell_height / grid.cell_width - 1) > 0.01:
        notes.append("The cells are not square, so nor are the blocks. Scales give their width.")
    return Raster(np.where(whole, surface.totals, np.nan), grid), notes


def counts_beside(points: np.ndarray, first: Raster) -> tuple[np.ndarray, list[str]]:
    """A second species' points, in those cells of `first` that have values."""
    points = located(points).coordinates
    low, high = np.reshape(first.grid.bounds, (2, 2))
    counts = first.grid.count(points[((points >= low) & (points <= high)).all(axis=1)])
    counts[np.isnan(first.values)] = np.nan
    used = int(np.nansum(counts))
    require(used, "None of the second points lies in a whole quadrat. Check their CRS.")
    unused = len(points) - used
    are, were = agreeing(unused, "is", "are"), agreeing(unused, "was", "were")
    note = f"{unused:,} of the second points {are} in no whole quadrat, and {were} left out."
    return counts, [note] if unused else []


def belt_counts(
    points: np.ndarray,
    line: np.ndarray,
    area: StudyArea | None = None,
    *,
    length: float | None = None,
    width: float | None = None,
    groups: Sequence[str] | None = None,
    progress: Progress = silent,
) -> Quadrats:
    """Count in quadrats `length` long and `width` wide, along the path through the rows of `line`.

    Where quadrats overlap inside a bend, a point is counted once, in the later one. With no
    `width`, the belt is made wide enough for about five points to a quadrat. With no `area`, all of
    the belt counts as searched.
    """
    from scipy.spatial import cKDTree

    points = located(points).coordinates
    line = located(line[..., :2], "line's vertices").coordinates
    path = LineString(line if len(line) > 1 else [])
    require(path.length > 0, "The transect has no length. Draw it with two different ends.")
    length = length or path.length / 64
    width = width or _useful_width(points, path, area, length)
    count = max(int(np.ceil(path.length / length - 1e-6)), 1)
    limits.check_count(count, limits.MAX_BELT_QUADRATS, "quadrats in the belt", "Make them longer.")
    around = study_area(path.buffer(width))
    pattern = pattern_in(points, area or around, minimum=1)
    tree, quadrat = cKDTree(pattern.points), np.full(len(pattern.points), -1)
    outlines, centres, coverage = [], [], []
    for index in range(count):
        progress(index / count)
        piece = substring(path, index * length, (index + 1) * length)
        shape = study_area(piece.buffer(width / 2, cap_style=2))
        near = np.array(tree.query_ball_point(shape.centre, length + width), int)
        quadrat[near[shape.covers(pattern.points[near])]] = index
        inside = shape.geometry.intersection(area.geometry).area / shape.area if area else 1
        outlines.append(shape.rings[0])
        centres.append(shape.centre)
        coverage.append(min(inside * piece.length / length, 1))
    within = quadrat >= 0
    require(within.any(), "No point lies in the belt. Widen it, and check the layers' CRSs.")
    counts, by_group, notes = _tally(quadrat[within], count, groups, pattern.rows[within])
    if missed := len(points) - within.sum():
        are = agreeing(missed, "is", "are")
        notes.append(f"{missed:,} of {len(points):,} points {are} not in the belt.")
    notes = [*area.notes, *pattern.notes, *notes] if area else notes
    placed = outlines, np.array(centres), np.array(coverage)
    return Quadrats(length, *placed, counts, by_group, None, np.arange(count), tuple(notes), width)


def _useful_width(
    points: np.ndarray, path: LineString, area: StudyArea | None, length: float
) -> float:
    """The least, from square up, that holds enough points, or else the most that fits.

    That is a quarter of the path's length, and no more than leaves the belt in the study area.
    """
    points = points[np.isfinite(points).all(axis=1)]
    wanted = _POINTS_PER_QUADRAT * path.length / length
    chosen, inside = length, None
    for width in length * np.array([1, 1.5, 2, 3, 4, 6, 8, 12, 16]):
        belt = study_area(path.buffer(width / 2, cap_style=2))
        share = belt.geometry.intersection(area.geometry).area / belt.area if area else 1
        inside = share if inside is None else inside
        if width > max(path.length / 4, length) or share < inside - 0.02:
            break
        chosen = width
        if belt.contains(points).sum() >= wanted:
            break
    return float(chosen)


def _tally(
    quadrat: np.ndarray, count: int, groups: Sequence[str] | None, rows: np.ndarray
) -> tuple[np.ndarray, dict[str, np.ndarray], list[str]]:
    by_group, notes = {}, []
    if groups is not None:
        every, labels = numbered(np.asarray(groups, object)[rows])
        names = {name: place for place, name in enumerate(every) if name}
        limits.check_count(len(names), limits.MAX_SPECIES, "species", "Check the species field.")
        entries = len(names) * count
        limits.check_count(entries, limits.MAX_RASTER_CELLS, "counts", "Use larger cells.")
        for name, place in names.items():
            by_group[name] = np.bincount(quadrat[labels == place], minlength=count)
        if unnamed := (labels == 0).sum() * ("" in every):
            notes.append(f"Counted only in the total: {counted(unnamed, 'point')} with no species.")
    return np.bincount(quadrat, minlength=count), by_group, notes
