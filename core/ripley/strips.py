"""An index of points in strips, from which all those near a place can be read off in runs."""

from __future__ import annotations

import numpy as np

_STRIPS = 2  # within reach on each side of a place's own
_MOST = 10_000  # in all, so that a key keeps the precision of a coordinate


class Strips:
    """The `points` in `order`: by strips that run east, and along each."""

    def __init__(self, points: np.ndarray, reach: float) -> None:
        self.reach, self._corner = reach * (1 + 1e-6), points.min(axis=0)
        self._width, tall = np.ptp(points, axis=0) + reach
        self._height = max(self.reach / _STRIPS, tall / _MOST)
        keys = self.keys_of(points)
        self.order = np.argsort(keys)
        self._keys = keys[self.order]

    def keys_of(self, places: np.ndarray) -> np.ndarray:
        """Places that are taken in the order of these are quickest to look up."""
        x, y = (places - self._corner).T
        return np.floor(y / self._height) * 2 * self._width + x

    def runs(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By place and strip: the start and stop of a run of `order` that has all within reach."""
        x, y = (places - self._corner).T
        strips = np.floor(y / self._height) + np.arange(-_STRIPS, _STRIPS + 1)[:, None]
        gap = np.maximum(np.abs(y - (strips + 0.5) * self._height) - self._height / 2, 0)
        half = np.sqrt(np.maximum(self.reach**2 - gap**2, 0))
        ends = np.minimum(np.maximum([x - half, x + half], -self.reach / 2), self._width)
        starts, stops = self._keys.searchsorted(strips * 2 * self._width + ends)
        return starts.T.copy(), stops.T.copy()
