"""Finding the grid that recorded locations lie on, whether it is of rounding or of planting."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

_PATCH = 400  # locations, among which a projection hardly bends a grid
_FEWEST = 30  # locations, below which a step between neighbours cannot be seen to recur
_UNALIKE = 50  # times. Steps that differ less may be one grid, which its odds then judge.


def find_lattice(locations: np.ndarray) -> np.ndarray | None:
    """The two sides of a cell of the lattice that distinct `locations` lie on, if there is one."""
    steps = axis_steps(locations) or _heaped_steps(locations)
    if steps:
        return np.diag(steps)
    if len(locations) < _FEWEST:
        return None
    cell, share = _commonest_steps(locations)
    if share <= 0.9 and (exact := _turned_lattice(locations)) is not None:
        return exact
    return cell if share > 0.4 else None


def axis_steps(points: np.ndarray) -> tuple[float, float] | None:
    """The steps to which x and y are rounded, in all the `points` or in a good share of them."""
    x, y = map(_step, points.T)
    if not (x and y):
        return None
    coarse, fine, values = max(x, y), min(x, y), points[:, int(y > x)]
    # One recorder treats both alike, unless it drops digits or keeps single precision. Any other
    # step that is far coarser is that of real rows.
    dropped = abs(np.log10(coarse) - round(np.log10(coarse))) < 1e-3
    if coarse > _UNALIKE * fine and not (dropped or coarse <= _single_precision(values)):
        return fine, fine
    return x, y


def middle(points: np.ndarray, count: int) -> np.ndarray:
    """So many of the points, from the middle outwards."""
    away = np.hypot(*(points - np.median(points, axis=0)).T)
    return points[np.argsort(away, kind="stable")[:count]]


def _single_precision(values: np.ndarray) -> float:
    """The widest step between such numbers, as a file of float32 holds them, or a little more."""
    return 2.0**-23 * float(np.abs(values).max())


def _step(values: np.ndarray) -> float | None:
    """Values that are meant to be equal may differ in their last place, in single precision too."""
    values, blur = np.sort(values), 4 * _single_precision(values)
    if (step := _step_within(values, blur)) and step > 100 * blur:
        return step
    return _step_within(values, 1e-9 * np.ptp(values) + 1e-14 * np.abs(values).max())


def _step_within(values: np.ndarray, noise: float) -> float | None:
    starts = np.flatnonzero(np.r_[True, np.diff(values) > noise])
    ties = np.diff(np.r_[starts, len(values)])
    if ties[ties > 1].sum() < 0.05 * len(values):
        return None
    # A few strays must not refine the step that nearly all the values share.
    shared, every = values[starts[ties > 1]], values[starts]
    for levels in (shared, every) if ties[ties > 1].sum() > 0.95 * len(values) else (every, shared):
        gaps = np.sort(np.diff(levels))[:200]
        # A few gaps fit some step by chance, unless they are all one or two steps.
        divisors = range(1, 5) if len(gaps) >= 8 else [1] if len(gaps) >= 2 else []
        for divisor in divisors:
            multiples = gaps * divisor / gaps[0]
            if np.abs(multiples - multiples.round()).max() < 0.02:
                return float(gaps.sum() / multiples.round().sum())
    return None


def _heaped_steps(locations: np.ndarray) -> tuple[float, float] | None:
    """A square grid whose nodes hold heaps of points, each moved a little to tell them apart.

    That is how records placed at the middle of map squares are often published. Along each axis
    the heaps are a comb, whose spectrum is strong at every harmonic of the step.
    """
    most = min(np.sqrt(len(locations) / 2), 200)  # steps that leave several points to a node
    if most <= 6:
        return None
    extent = np.ptp(locations, axis=0).max()
    bins, harmonics = 2 ** int(np.log2(most) + 6), np.arange(1, 7)
    cells = ((locations - locations.min(axis=0)) / extent * (bins - 1)).astype(int)
    padding = 32
    weaker = np.minimum(*(np.abs(np.fft.rfft(np.bincount(c), bins * padding)) for c in cells.T))
    cycles = np.arange(6 * padding, int(most * padding) + 1)
    comb = weaker[cycles[:, None] * harmonics].min(axis=1) / len(locations)
    # A few tight clusters are strong at every frequency, between the harmonics too.
    between = np.median(weaker[: 6 * cycles[-1]]) / len(locations)
    if comb.max() < max(0.15, 4 / np.sqrt(len(locations)), 4 * between):
        return None
    first = cycles[comb > 0.7 * comb.max()][0]
    best = cycles[(comb * (cycles < first + padding)).argmax()]
    step = float(extent * bins / (bins - 1) * padding / best)
    return step, step


def _commonest_steps(locations: np.ndarray) -> tuple[np.ndarray | None, float]:
    """A lattice from steps between neighbours that recur, and the share of all steps that fit it.

    Strays and unrounded points do not mislead it. It looks at one patch, because a grid of degrees
    changes its shape across a projected map.
    """
    patch = middle(locations, _PATCH)
    vectors = (patch[cKDTree(patch).query(patch, 5)[1][:, 1:]] - patch[:, None]).reshape(-1, 2)
    vectors = np.vstack([vectors, -vectors])
    vectors = vectors[np.argsort(np.hypot(*vectors.T), kind="stable")]
    lengths, tree = np.hypot(*vectors.T), cKDTree(vectors)
    same = tree.query_ball_point(vectors, 0.02 * lengths, return_length=True)
    near = tree.query_ball_point(vectors, 0.15 * lengths, return_length=True)
    recurring = vectors[(same >= 12) & (same > near / 3)]
    if len(recurring) < 2 or not len(crosswise := _crosswise(recurring)):
        return None, 0.0
    sides = (
        vectors[np.hypot(*(vectors - v).T) < 0.05 * np.hypot(*v)].mean(axis=0)
        for v in (recurring[0], crosswise[0])
    )
    cell = _shortest_sides(*sides)
    steps = vectors @ np.linalg.inv(cell)
    return cell, float((np.abs(steps - steps.round()).max(axis=1) < 0.1).mean())


def _turned_lattice(locations: np.ndarray) -> np.ndarray | None:
    """A lattice at any angle, as left by rounding in plot coordinates and then georeferencing.

    Only vectors between near neighbours are used, so a projection's slow distortion is harmless.
    """
    locations = locations[:20_000]
    neighbours = cKDTree(locations).query(locations, 5)[1][:, 1:]
    start, end = np.nonzero(neighbours > np.arange(len(locations))[:, None])
    vectors = locations[neighbours[start, end]] - locations[start]
    vectors = vectors[np.argsort(np.hypot(*vectors.T))]
    a, crosswise = vectors[0], _crosswise(vectors)[:20]
    normal = np.array([-a[1], a[0]])
    if len(crosswise) < 10:
        return None
    sample = np.concatenate([vectors[:40], crosswise])
    b, diagonals = crosswise[0], ((a + normal) / 2, (normal - a) / 2)
    for cell in np.array([(a, b), (a, normal), diagonals, (a, b / 2)]):
        steps = sample @ np.linalg.inv(cell)
        if (np.abs(steps - steps.round()).max(axis=1) < 0.05).mean() > 0.9:
            return _shortest_sides(*cell)
    return None


def _crosswise(vectors: np.ndarray) -> np.ndarray:
    """Those that do not run along the first."""
    (x, y), lengths = vectors[0], np.hypot(*vectors.T)
    return vectors[np.abs(vectors @ (-y, x)) > 0.3 * lengths * lengths[0]]


def _shortest_sides(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Of the same lattice. Points that keep apart may show only a cell's diagonal, not its side."""
    while np.abs(share := a @ b / (a @ a)) > 0.55:
        a, b = b - np.round(share) * a, a
    return np.array([a, b])
