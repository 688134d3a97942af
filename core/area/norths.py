"""True north all over a site, for more bearings than a geodesic could be drawn for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

NODES = 33  # each way


@dataclass(frozen=True, eq=False)
class Norths:
    """Places and steps on the plane are complex. With no `ground`, north is the plane's top."""

    bounds: tuple[float, float, float, float] = (0, 0, 1, 1)
    # For a unit step along x and along y, by node northward and eastward: north + i east.
    ground: np.ndarray | None = None

    def bearings(self, steps: np.ndarray, at: np.ndarray) -> np.ndarray:
        """Degrees clockwise from north, from 0 to 360."""
        x, y = self._at(at)
        return np.angle(steps.real * x + steps.imag * y, True).round(9) % 360

    def steps(self, bearings: np.ndarray, at: np.ndarray) -> np.ndarray:
        """The reverse, with a length of 1."""
        (x, y), way = self._at(at), np.exp(-1j * np.radians(bearings))
        steps = ((way * y).imag - 1j * (way * x).imag) * np.sign((y / x).imag)
        return steps * np.abs(steps) ** -1

    def _at(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        from scipy.ndimage import map_coordinates

        if self.ground is None:
            return np.array(1j), np.array(1 + 0j)
        west, south, east, north = self.bounds
        shares = (places.imag - south) / (north - south), (places.real - west) / (east - west)
        nodes = np.nan_to_num(shares) * (NODES - 1)
        x, y = (
            map_coordinates(each.real, nodes, order=1, mode="nearest")
            + 1j * map_coordinates(each.imag, nodes, order=1, mode="nearest")
            for each in self.ground
        )
        return x, y
