"""The axis of pairs in square windows that overlap by half, each judged by its own variation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...inference.variation import Variation
from ...pairs.bands import neighbour_rings
from ...pairs.rings import Ring, RingScan

MIN_POINTS = 20  # in a window
WIDEST_RING = 1 / 6  # of a window's width

_SIDE = 4  # cells along a tile. A window is two tiles each way, and its cells are its pieces.
_STRIDE = 2**31  # from one row of tiles to the next, in their keys
_QUARTERS = np.array([0, 1, _STRIDE, _STRIDE + 1])
_CHUNK = 100  # windows
_CROSS_RANK = (3,)
_TAPER = 0.35  # from one ring to the next, at the rim of a disc
_CORNERS, _CELLS = (np.indices((n, n)).reshape(2, -1).T for n in (2, _SIDE))
_VARIATION = Variation((_SIDE * _CORNERS[:, None] + _CELLS).reshape(-1, 2))


@dataclass(frozen=True, eq=False)
class Squares:
    """One pattern's windows that hold enough points. Only occupied ground takes any memory."""

    origin: np.ndarray
    width: float
    keys: np.ndarray  # of each one's south-west tile, rising
    counts: np.ndarray

    @classmethod
    def over(cls, points: np.ndarray, origin: np.ndarray, width: float) -> Squares:
        tiles, counts = np.unique(_places(points, origin, width)[0], return_counts=True)
        keys, which = np.unique(tiles[:, None] - _QUARTERS, return_inverse=True)
        totals = np.bincount(which.ravel(), np.repeat(counts, 4)).astype(int)
        return cls(origin, width, keys[totals >= MIN_POINTS], totals[totals >= MIN_POINTS])

    @property
    def centres(self) -> np.ndarray:
        row, column = np.divmod(self.keys, _STRIDE)
        return self.origin + (np.column_stack([column, row]) - _STRIDE // 2 + 1) * self.width / 2

    def members(self, points: np.ndarray) -> list[np.ndarray]:
        """The rows of `points` in each window, in rising order."""
        tiles = _places(points, self.origin, self.width)[0]
        order = np.argsort(tiles, kind="stable")
        sought, tiles = self.keys[:, None] + _QUARTERS, tiles[order]
        runs = zip(tiles.searchsorted(sought, "left"), tiles.searchsorted(sought, "right"))
        return [np.sort(np.concatenate([order[a:b] for a, b in zip(*own)])) for own in runs]

    def pilots(self, step: int) -> np.ndarray:
        """For each, the four round it on a lattice of every `step`th window; -1 for none."""
        row, column = np.divmod(self.keys, _STRIDE)
        rows, columns = ([at // step * step, -(-at // step) * step] for at in (row, column))
        return _found(self.keys, np.array([r * _STRIDE + c for r in rows for c in columns]).T)

    def neighbours(self) -> np.ndarray:
        """For each, the nine windows that share ground with it, itself included; -1 for none."""
        steps = (np.arange(-1, 2)[:, None] * _STRIDE + np.arange(-1, 2)).ravel()
        return _found(self.keys, self.keys[:, None] + steps)


@dataclass(frozen=True, eq=False)
class Axes:
    """By window and band of distances. A band is two rings, or a disc of all the closest pairs."""

    radii: np.ndarray  # by band: that of its outermost ring of full weight
    total: np.ndarray  # the sum of w exp(2 i theta)
    weight: np.ndarray  # the sum of w
    evidence: np.ndarray  # about minus the log of its p-value

    def at(self, bands: np.ndarray) -> Axes:
        """By window alone, each at its own one of the `bands`."""
        own = np.arange(len(bands)), bands
        return Axes(self.radii[bands], self.total[own], self.weight[own], self.evidence[own])


class Tally:
    """Sums each ring's sites into the cells of a pattern's windows."""

    def __init__(self, squares: Squares) -> None:
        self.squares = squares
        self._tiles, which = np.unique(squares.keys[:, None] + _QUARTERS, return_inverse=True)
        self._quarters = which.reshape(-1, 4)
        self._rings: list[np.ndarray] = []
        self._sites = self._flat = np.empty(0)

    def add(self, ring: Ring) -> None:
        if ring.places is not self._sites:  # two rings share theirs
            tiles, cells = _places(ring.places, self.squares.origin, self.squares.width)
            changes = np.concatenate([[True], tiles[1:] != tiles[:-1]])  # sites come in rows
            runs = _found(self._tiles, tiles[changes])[changes.cumsum() - 1]
            self._sites, self._flat = ring.places, (runs + 1) * _SIDE**2 + cells
        size = (len(self._tiles) + 1) * _SIDE**2
        parts = ring.weight, ring.harmonic.real, ring.harmonic.imag
        sums = [np.bincount(self._flat, values, size)[_SIDE**2 :] for values in parts]
        self._rings.append(np.array(sums, np.float32).reshape(3, -1, _SIDE**2))

    def axes(self, radii: np.ndarray, discs: int, apart: float) -> Axes:
        """The first few of the rings make `discs`. The last is of neighbours so far `apart`."""
        rings, sums = np.arange(len(self._rings) - 1), np.array(self._rings)
        inward, filled = rings[:, None] - np.append(rings, np.inf), rings[2 : max(discs, 2)]
        tapered = (_TAPER * (inward[filled] + 1)).clip(0, 1)
        shares = np.vstack([(inward == 0) | (inward == 1), tapered, np.isinf(inward[0])])
        weighted = (zip(row[row > 0].tolist(), np.flatnonzero(row)) for row in shares)
        bands = np.array([sum(share * sums[ring] for share, ring in row) for row in weighted])
        outermost = np.concatenate([radii[rings], radii[filled - 2], [apart]])
        close = np.append(outermost[:-1] <= apart, False)
        # Long lines are a trait of the whole pattern, which a sample of the windows shows.
        sample = self._quarters[:: len(self._quarters) // _CHUNK + 1]
        allowance = _VARIATION.allowance(*_by_cell(sums[:-1], sample))
        found = []
        for start in range(0, max(len(self._quarters), 1), _CHUNK):
            parts, weights = _by_cell(bands, self._quarters[start : start + _CHUNK])
            evidence = np.abs(_VARIATION.scores(parts, weights, allowance, close)) ** 2 / 2
            found.append((parts.sum(axis=2).T, weights.sum(axis=2).T, evidence.T))
        return Axes(outermost, *map(np.vstack, zip(*found)))


def measure(
    points: np.ndarray, scan: RingScan, discs: int, blur: float, windows: Sequence[Squares]
) -> list[Axes]:
    """The axes in windows of several widths, from one pass over the rings.

    One band more is for two sets at right angles: the fourth harmonic of near neighbours.
    """
    tallies = [Tally(squares) for squares in windows]
    for index, ring in enumerate(scan.rings(points)):
        for tally in tallies:
            if not index or scan.radii[index] <= WIDEST_RING * tally.squares.width * (1 + 1e-9):
                tally.add(ring)
    ((ring, _, apart),) = neighbour_rings(points, len(points), 2 * blur, np.inf, _CROSS_RANK, (4,))
    for tally in tallies:
        tally.add(ring)
    return [tally.axes(scan.radii, discs, apart) for tally in tallies]


def _by_cell(sums: np.ndarray, quarters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From sums by band, part, tile and cell: harmonics and weights by band, window and cell."""
    cells = sums[:, :, quarters].reshape(*sums.shape[:2], len(quarters), 4 * _SIDE**2)
    parts = np.empty(cells[:, 0].shape, np.complex64)
    parts.real, parts.imag = cells[:, 1], cells[:, 2]
    return parts, cells[:, 0]


def _places(points: np.ndarray, origin: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
    """Each point's tile, as a key, and its cell in that."""
    x, y = (
        ((values - start) * (2 * _SIDE / width) + _SIDE * _STRIDE // 2).astype(np.int64)
        for values, start in zip(points.T, origin)
    )
    column, row = x // _SIDE, y // _SIDE
    return row * _STRIDE + column, (y - row * _SIDE) * _SIDE + x - column * _SIDE


def _found(keys: np.ndarray, sought: np.ndarray) -> np.ndarray:
    """The place of each in the rising `keys`, or -1."""
    if not len(keys):
        return np.full(sought.shape, -1)
    place = np.minimum(np.searchsorted(keys, sought), len(keys) - 1)
    return np.where(keys[place] == sought, place, -1)
