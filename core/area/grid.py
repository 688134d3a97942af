"""Regular grids laid over a study area."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import expand_ranges


@dataclass(frozen=True)
class Grid:
    """Cells counted from the south-west corner: row 0 is the southernmost."""

    west: float
    south: float
    cell_width: float
    cell_height: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, bounds: tuple[float, float, float, float], cell_size: float) -> Grid:
        """The smallest grid of square cells that covers `bounds`."""
        west, south, east, north = bounds
        rows, columns = (
            max(int(np.ceil(side / cell_size - 1e-6)), 1) for side in (north - south, east - west)
        )
        return cls(west, south, cell_size, cell_size, rows, columns)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        east = self.west + self.columns * self.cell_width
        return self.west, self.south, east, self.south + self.rows * self.cell_height

    @property
    def centre(self) -> np.ndarray:
        return np.reshape(self.bounds, (2, 2)).mean(axis=0)

    def recentred(self, shape: tuple[int, ...], centre: np.ndarray) -> Grid:
        """A grid of the same cells, with another shape and middle."""
        west, south = centre - np.multiply(shape[::-1], (self.cell_width, self.cell_height)) / 2
        return Grid(west, south, self.cell_width, self.cell_height, shape[0], shape[1])

    def centres(self) -> np.ndarray:
        """(row, column, x y) of the middle of every cell."""
        x = self.west + (np.arange(self.columns) + 0.5) * self.cell_width
        y = self.south + (np.arange(self.rows) + 0.5) * self.cell_height
        return np.stack(np.meshgrid(x, y), axis=-1)

    def wavenumbers(self, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Eastward and northward, in radians, for an ``rfft2`` of this grid padded to `shape`."""
        east = 2 * np.pi * np.fft.rfftfreq(shape[1], self.cell_width)
        return east[None, :], 2 * np.pi * np.fft.fftfreq(shape[0], self.cell_height)[:, None]

    def cell_of(self, points: np.ndarray) -> np.ndarray:
        """Each point's flat cell index. A cell owns its west and south sides."""
        column = ((points[:, 0] - self.west) / self.cell_width + 1e-9).astype(np.int64)
        row = ((points[:, 1] - self.south) / self.cell_height + 1e-9).astype(np.int64)
        row = np.minimum(np.maximum(row, 0), self.rows - 1)  # `np.clip` is slow to call
        return row * self.columns + np.minimum(np.maximum(column, 0), self.columns - 1)

    def count(self, points: np.ndarray) -> np.ndarray:
        """The number of points in each cell."""
        counts = np.bincount(self.cell_of(points), minlength=self.rows * self.columns)
        return counts.reshape(self.shape).astype(float)

    def coverage(self, edges: np.ndarray) -> np.ndarray:
        """The exact share of each cell inside the boundary `edges`, by Green's theorem.

        The boundary is cut at the grid lines. Each piece shades part of its own cell and the whole
        of every cell east of it, with the sign of the way it runs.
        """
        start, end = self._in_cells(edges[:, :2]), self._in_cells(edges[:, 2:])
        owners, along = [np.arange(len(edges))] * 2, [np.zeros(len(edges)), np.ones(len(edges))]
        for a, b, lines in zip(start.T, end.T, (self.columns, self.rows)):
            first = np.clip(np.floor(np.minimum(a, b)) + 1, 0, lines + 1).astype(np.int64)
            last = np.clip(np.ceil(np.maximum(a, b)), 0, lines + 1).astype(np.int64)
            edge, line = expand_ranges(first, last)
            owners.append(edge)
            along.append((line - a[edge]) / (b - a)[edge])
        edge, share = np.concatenate(owners), np.concatenate(along)
        order = np.lexsort((share, edge))
        edge, share = edge[order], share[order]
        x, y = np.clip(start[edge] + share[:, None] * (end - start)[edge], 0, self.shape[::-1]).T
        piece = edge[1:] == edge[:-1]
        fall, x, y = -np.diff(y)[piece], (x[1:] + x[:-1])[piece] / 2, (y[1:] + y[:-1])[piece] / 2
        column = np.minimum(x.astype(np.int64), self.columns - 1)
        row = np.minimum(y.astype(np.int64), self.rows - 1)
        shade = np.zeros((self.rows, self.columns + 1))
        np.add.at(shade, (row, column), fall * (column + 1 - x))
        np.add.at(shade, (row, column + 1), fall * (x - column))
        shade = np.cumsum(shade[:, :-1], axis=1)
        return shade.round(7, out=shade).clip(0, 1, out=shade)

    def _in_cells(self, points: np.ndarray) -> np.ndarray:
        return (points - (self.west, self.south)) / (self.cell_width, self.cell_height)
