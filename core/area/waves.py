"""Finding the evenly spaced rows of a plantation, however fine they are beside a tool's cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter

from ..axes import across, angle_between, whole_degree
from .grid import Grid
from .study_area import StudyArea
from .surface import smallest_cell

# Of a peak, over the periodogram's usual value at that wavelength.
PLAIN_HEIGHT, FAINT_HEIGHT = 20, 12
_LEAST_COHERENCE = 0.05  # a peak's share of what it would be if every point were on a row
_LEAST_CYCLES = 4
_CANDIDATES, _SPOTS = 300, 4
_BESIDE = np.array([-5, -3.5, 3.5, 5])  # entries along a ray, that are clear of a peak's own flanks


@dataclass(frozen=True)
class Wave:
    """Rows that run along `direction`, `wavelength` apart."""

    direction: float
    wavelength: float
    height: float  # of its peak, over the periodogram's usual value at that wavelength


@dataclass(frozen=True, eq=False)
class FinePeriodogram:
    """Of points counted in cells a few times smaller than their spacing."""

    grid: Grid
    expected: np.ndarray
    ring: np.ndarray  # by entry: rings of nearly equal wavenumber

    @classmethod
    def of(cls, area: StudyArea, count: int) -> FinePeriodogram:
        most = int(np.clip(12 * count, 2**19, 2**23))
        cell = max(area.size / np.sqrt(count) / 8, smallest_cell(area.bounds, most))
        grid = Grid.covering(area.bounds, cell)
        rows, columns = (fft.next_fast_len(length, True) for length in grid.shape)
        grid = Grid(grid.west, grid.south, cell, cell, rows, columns)
        cycles = np.hypot(*grid.wavenumbers(grid.shape)) * area.size / (2 * np.pi)
        ring = (8 * np.log(np.maximum(cycles / _LEAST_CYCLES, 0.5)) + 1).clip(0).astype(np.intp)
        return cls(grid, area.expected(grid).astype(np.float32), ring)

    def heights(self, points: np.ndarray, between: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Each entry in units of a random pattern's, and over the usual value in its ring.

        A wave that falls `between` entries loses up to five sixths of its height. The difference
        of two neighbours is nearly the entry that would lie between them.
        """
        expected = self.expected * np.float32(len(points) / self.expected.sum())
        spectrum = fft.rfft2(self.grid.count(points).astype(np.float32) - expected)
        power, heights = self._over_usual(spectrum / len(points) ** 0.5)
        for axes in ((0,), (1,), (0, 1)) * between:
            halfway = spectrum / (len(points) * 2 ** len(axes)) ** 0.5
            for axis in axes:
                halfway = halfway - np.roll(halfway, 1, axis)
            heights = np.maximum(heights, self._over_usual(halfway)[1])
        return power, heights

    def _over_usual(self, spectrum: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        power = np.abs(spectrum) ** 2
        # The geometric mean of exponential values is 0.56 of their mean, and ignores a few peaks.
        sizes = np.maximum(np.bincount(self.ring.ravel()), 1)
        usual = np.exp(np.bincount(self.ring.ravel(), np.log(power + 0.01).ravel()) / sizes) / 0.56
        usual[0] = np.inf  # too few cycles to be rows
        return power, power / np.maximum(usual, 1)[self.ring]

    def by_direction(self, heights: np.ndarray) -> np.ndarray:
        """The greatest of `heights` for each whole degree that rows may run at."""
        rows, columns = np.nonzero(heights > 2)
        east, north = (k.ravel() for k in self.grid.wavenumbers(self.grid.shape))
        degree = whole_degree(np.degrees(np.arctan2(north[rows], east[columns])))
        curve = np.full(180, 2.0)
        np.maximum.at(curve, across(degree), heights[rows, columns])
        return curve

    def waves(self, points: np.ndarray, least: float = PLAIN_HEIGHT) -> list[Wave]:
        """The main sets of rows, widest apart first: one, or a lattice's two or three."""
        power, heights = self.heights(points, least < PLAIN_HEIGHT)
        if least < PLAIN_HEIGHT:  # the entry that has the peak may be next to the highest
            heights = maximum_filter(heights, 3, mode="wrap") * (heights > least / 4)
        strong = heights > least
        if least >= PLAIN_HEIGHT:  # faint rows may hold few of the points, or one part of the area
            strong &= power > _LEAST_COHERENCE * len(points)
        # At the shortest waves that the cells hold, rows cannot be told from their mirror image.
        strong[:, -3:] = strong[len(strong) // 2 - 2 : len(strong) // 2 + 3] = False
        entries = np.argwhere(strong)[np.argsort(-power[strong], kind="stable")[:_CANDIDATES]]
        peaks = [self._peak(power, p, q, least) for p, q in entries.tolist()]
        strongest = max((mass for mass, _ in peaks), default=0.0)
        found: list[Wave] = []
        waves = [self._wave(at, heights[p, q]) for (_, at), (p, q) in zip(peaks, entries)]
        for index in sorted(range(len(peaks)), key=lambda i: -waves[i].wavelength):
            wave, (mass, _), (p, q) = waves[index], peaks[index], entries[index]
            # A lattice's lesser rows, such as a square one's diagonals, are left out.
            lesser = len(found) >= 2 and wave.wavelength < 0.93 * found[1].wavelength
            known = any(angle_between(wave.direction, w.direction) < 10 for w in found)
            minor = lesser or known or mass <= 0.15 * strongest
            if not minor and self._real(points, power, p, q):
                found.append(wave)
        return found

    def spots(self, points: np.ndarray, least: float) -> list[Wave]:
        """The highest few peaks of that height, unless any is part of a ray, as a line makes.

        Unlike waves, they may be harmonics. Sharp rows have many, and each is a chance to show.
        """
        power, heights = self.heights(points, True)
        rows, tops = self.grid.rows, maximum_filter(power, 3, mode="wrap")
        north, east = np.nonzero(heights > least)
        cycles = np.array([np.where(2 * north > rows, north - rows, north), east])
        along = cycles[..., None] * (1 + _BESIDE / np.hypot(*cycles)[:, None])
        if (self._at(tops, along).mean(axis=1) >= tops[north, east] / 3).any():
            return []
        highest = np.argsort(-heights[north, east])[:_SPOTS]
        return [
            self._wave(self._middle(power, cycles[:, each]), heights[north[each], east[each]])
            for each in highest
        ]

    def _middle(self, power: np.ndarray, entry: np.ndarray) -> np.ndarray:
        """Of the power round an `entry`, in northward and eastward cycles."""
        near = self._around(power, entry, 1)
        return entry + [np.average(step, weights=near) for step in np.mgrid[-1:2, -1:2]]

    def _wave(self, cycles: np.ndarray, height: float) -> Wave:
        north, east = cycles / self.grid.shape / self.grid.cell_width
        direction = across(np.degrees(np.arctan2(north, east)))
        return Wave(float(direction), float(1 / np.hypot(east, north)), float(height))

    def _peak(self, power: np.ndarray, p: int, q: int, least: float) -> tuple[float, np.ndarray]:
        """The power round an entry, and its `_middle`; no power unless it is a lone peak."""
        entry = np.array([p - self.grid.rows if 2 * p > self.grid.rows else p, q])
        near, cycles = self._around(power, entry, 1), self._middle(power, entry)

        # One long line has power all along its ray, a harmonic has its fundamental there, and
        # stretched clumps have power all round.
        count = np.hypot(*cycles)
        beside = self._at(power, np.outer(cycles, (0.5, 1.5)))
        ray = np.outer(cycles / count, np.arange(2, 0.56 * count, 0.5))
        round_the_ray = ray[:, :, None] + np.mgrid[-1:2, -1:2].reshape(2, 1, 9)
        longer = self._at(power, round_the_ray).sum(axis=1)
        usual = np.median(self._around(power, entry, 5))
        # Beside a faint peak, the noise in nine entries is itself worth half of it.
        noise = near.size * usual / np.log(2) * (least < PLAIN_HEIGHT)
        alone = (
            power[p, q] == near.max()
            and beside.mean() < 0.1 * power[p, q] + 2
            and longer.max(initial=0) - noise < 0.5 * (near.sum() - noise)
            and least * usual < power[p, q]
        )
        return float(near.sum()) if alone else 0.0, cycles

    def _around(self, power: np.ndarray, entry: np.ndarray, reach: int) -> np.ndarray:
        steps = np.mgrid[-reach : reach + 1, -reach : reach + 1]
        return self._at(power, steps + entry[:, None, None])

    def _at(self, power: np.ndarray, cycles: np.ndarray) -> np.ndarray:
        """The entries nearest to these northward and eastward `cycles`, of either sign."""
        (rows, columns), (north, east) = self.grid.shape, cycles.round().astype(int)
        sign = np.where(east % columns > columns // 2, -1, 1)
        return power[sign * north % rows, sign * east % columns]

    def _real(self, points: np.ndarray, power: np.ndarray, p: int, q: int) -> bool:
        """Whether the points themselves have this wave, and not only their counts."""
        east, north = (k.ravel() for k in self.grid.wavenumbers(self.grid.shape))
        x, y = (points - (self.grid.west, self.grid.south)).T
        phase = east[q] * x + north[p] * y
        return bool(np.abs(np.exp(1j * phase).sum()) ** 2 / len(points) > 0.7 * power[p, q])


def find_waves(points: np.ndarray, area: StudyArea) -> list[Wave]:
    return FinePeriodogram.of(area, len(points)).waves(points)
