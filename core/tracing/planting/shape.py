"""The shape of a block: a smooth function of the ground, whose contours are the rows."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.ndimage import map_coordinates

from ...arrays import as_complex, as_pairs, facing, ratio, summed
from .levels import Levels

_KNOT = 4  # pitches from knot to knot, unless that would make more than so many a side:
_MOST_KNOTS = 48
_STIFFNESSES = range(-3, 7)  # powers of ten, from rows that wind freely to plain arcs and fans
_ANCHOR = 1e-4  # the pull of each knot to the last shape, where the plants say nothing
_LEAST_COST = 6.0  # of any bends, so that chance seldom bends a straight row
_MOST_FITTED = 60_000  # plants


@dataclass(frozen=True, eq=False)
class Shape:
    """The distance to the left of a straight line, plus any cubic spline of `bends`."""

    origin: complex
    way: complex
    knot: float = np.inf
    bends: np.ndarray | None = None
    cost: float = 0.0  # of the bends, in the objective
    horizon: float = np.inf  # how far beyond its plants it can be trusted

    @property
    def stride(self) -> float:
        """A distance over which its rows are as good as straight."""
        return self.knot / _KNOT

    def level(self, places: np.ndarray) -> np.ndarray:
        own = (places - self.origin) / self.way
        if self.bends is None:
            return own.imag
        knots = np.array([own.real, own.imag]) / self.knot
        return own.imag + map_coordinates(self.bends, knots, mode="nearest", prefilter=False)

    def at(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The level, and its gradient as a complex number."""
        if self.bends is None:
            return self.level(places), np.full(places.shape, 1j * self.way)
        small = 1e-5 * self.knot
        level, east, north = self.level(np.add.outer([0, small, 1j * small], places))
        return level, (east - level + 1j * (north - level)) / small

    def onto(self, places: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nearest places at those `levels`, by a step of Newton's, and the way of the rows."""
        level, slope = self.at(places)
        return places + (levels - level) / slope.conj(), -1j * slope / np.abs(slope)


def refitted(
    old: Shape,
    plants: np.ndarray,
    row: np.ndarray,
    levels: Levels,
    weights: np.ndarray,
    pitch: float,
    bent: bool | None,
) -> Shape:
    """The shape that gains most, among those that are `bent` or are not. None allows both."""
    totals = np.bincount(row, weights)
    within = plants - (summed(row, weights * plants) * ratio(np.ones(len(totals)), totals))[row]
    way = complex(facing(np.exp(0.5j * np.angle(np.sum(weights * within**2))), np.array(old.way)))
    straight = Shape(complex(plants.mean()), way)
    if bent is False:
        return straight
    some = slice(None, None, len(plants) // _MOST_FITTED + 1)
    plants, row, weights, within = plants[some], row[some], weights[some], within[some]
    least = weights.sum() * (pitch * _ANCHOR) ** 2  # so that an exact grid has some scatter
    best, misfit = straight, float(np.sum(weights * (within / way).imag ** 2)) + least
    score = -np.inf if bent else -weights.sum() / 2 * np.log(misfit)

    # Measured at the foot of each plant on its row, the fit gains nothing by flattening the slope.
    level, slope = old.at(plants)
    feet = plants + (levels.values[row] - level) / slope.conj()
    targets = levels.evened()[row] + levels.values[row] - level
    spline = _Spline(old, way, feet, targets, weights / np.abs(slope) ** 2, pitch)
    for power in _STIFFNESSES:
        shape, misfit = spline.solved(power)
        own = -weights.sum() / 2 * np.log(misfit + least) - shape.cost
        if own > score:
            best, score = shape, own
    return best


class _Spline:
    """Eilers and Marx's (1996) penalised spline, on third differences, so that curves run on."""

    def __init__(
        self,
        old: Shape,
        way: complex,
        feet: np.ndarray,
        targets: np.ndarray,
        weights: np.ndarray,
        pitch: float,
    ) -> None:
        own = as_pairs(feet / way)
        sides = np.ptp(own, axis=0)
        self.way, self.size = way, float(sides.max())
        self.knot = max(_KNOT * pitch, self.size / _MOST_KNOTS)
        margin = 2 * self.knot + self.size / 8
        corner = own.min(axis=0) - margin
        self.origin = complex(as_complex(corner) * way)
        self.shape = tuple(int(each) for each in np.ceil((sides + 2 * margin) / self.knot) + 1)
        knots = self.knot * as_complex(np.indices(self.shape).reshape(2, -1).T)
        self.base = float(np.mean(targets - (own - corner)[:, 1]))
        moved = np.mean(targets - old.level(feet))
        self.old = old.level(self.origin + way * knots) + moved - knots.imag - self.base
        roots = np.sqrt(weights)
        self.basis = _basis((own - corner) / self.knot, self.shape, roots)
        self.wanted = roots * (targets - (own - corner)[:, 1] - self.base)
        self.normal = _banded(self.basis.T @ self.basis, self.shape)
        self.pull = self.basis.T @ self.wanted + _ANCHOR * self.old
        self.weight = float(weights.sum())

    def solved(self, power: int) -> tuple[Shape, float]:
        """With a stiffness of ten to that `power`: the shape, and its penalised sum of squares."""
        roughness, band = _roughness(self.shape)
        factor = cholesky_banded(_anchored(10.0**power * band) + self.normal, check_finite=False)
        bends = cho_solve_banded((factor, False), self.pull, check_finite=False)
        misfit = np.sum((self.basis @ bends - self.wanted) ** 2)
        misfit += 10.0**power * np.sum((roughness @ bends) ** 2)
        # The Occam factor of the marginal likelihood, less that of the three terms of a plane.
        cost = np.log(factor[-1]).sum() - _prior_volume(self.shape, power)
        cost -= 3 / 2 * np.log1p(self.weight / len(bends) / _ANCHOR)
        cost = max(cost, _LEAST_COST)
        horizon = self.knot * (10.0**power / _KNOT**2) ** (1 / 6)
        bends = bends.reshape(self.shape) + self.base
        return Shape(self.origin, self.way, self.knot, bends, cost, horizon), float(misfit)


def _basis(places: np.ndarray, shape: tuple[int, ...], scales: np.ndarray) -> sparse.csr_matrix:
    """The 16 cubic B-splines under each of the `places`, which are measured in knots."""
    near = np.floor(places).astype(np.intp)[..., None] + np.arange(-1, 3)
    away = np.abs(places[..., None] - near)
    heights = ((2 - away) ** 3 - 4 * (1 - away).clip(0) ** 3) / 6
    values = scales[:, None, None] * heights[:, 0, :, None] * heights[:, 1, None]
    columns = near[:, 0, :, None] * shape[1] + near[:, 1, None]
    starts = np.arange(0, values.size + 1, 16)
    size = len(places), shape[0] * shape[1]
    return sparse.csr_matrix((values.ravel(), columns.ravel(), starts), size)


def _banded(matrix: sparse.spmatrix, shape: tuple[int, ...]) -> np.ndarray:
    """Its upper band, as LAPACK stores it."""
    entries, width = matrix.tocoo(), 3 * shape[1] + 3
    upper = entries.row <= entries.col
    band = np.zeros((width + 1, matrix.shape[0]))
    band[(width + entries.row - entries.col)[upper], entries.col[upper]] = entries.data[upper]
    return band


def _anchored(band: np.ndarray) -> np.ndarray:
    return np.vstack([band[:-1], band[-1] + _ANCHOR])


@lru_cache(maxsize=16)
def _roughness(shape: tuple[int, ...]) -> tuple[sparse.csr_matrix, np.ndarray]:
    """Every third difference of the knots, weighted so that no direction is favoured."""
    parts = [
        np.sqrt(weight)
        * sparse.kron(
            np.diff(np.eye(shape[0]), 3 - across, 0), np.diff(np.eye(shape[1]), across, 0)
        )
        for across, weight in enumerate((1, 3, 3, 1))
    ]
    differences = sparse.vstack(parts).tocsr()
    differences.eliminate_zeros()
    return differences, _banded(differences.T @ differences, shape)


@lru_cache(maxsize=1024)
def _prior_volume(shape: tuple[int, ...], power: int) -> float:
    band = _anchored(10.0**power * _roughness(shape)[1])
    return float(np.log(cholesky_banded(band, check_finite=False)[-1]).sum())
