"""The unplanted margin inside a study area, which may differ from side to side."""

from __future__ import annotations

import numpy as np

from ...area import StudyArea
from ...arrays import Finder, as_complex, as_pairs, expand_ranges
from .levels import ALIKE, MOST_DEAD
from .rows import WIDEST
from .stand import Stand

_SIDES = 12  # the ways in which a boundary may face, each of which has its own headland


class Headlands:
    """Each side's is as wide as the living plants show."""

    def __init__(
        self, area: StudyArea, stand: Stand, plants: np.ndarray, others: Finder | None
    ) -> None:
        """The living `plants`, like all places here, are measured from the centre of the area."""
        self.area, self.others, self.pitch = area, others, stand.rows.pitch
        self.reach = WIDEST * self.pitch
        self.starts, ends = (as_complex(area.edges[:, i : i + 2] - area.centre) for i in (0, 2))
        self.spans = ends - self.starts
        ring = np.repeat(np.arange(len(area.rings)), [len(each) - 1 for each in area.rings])
        facing = np.round(np.angle(self.spans) / (2 * np.pi) * _SIDES).astype(np.intp) % _SIDES
        self.side = ring * _SIDES + facing
        self.edge, self.marks = self._marked(plants.mean(), 2 * stand.rows.size + self.reach)
        self.widths = np.full(len(area.rings) * _SIDES, np.inf)
        edge, away = self.nearest(plants)
        np.minimum.at(self.widths, self.side[edge], away)
        outer = self.widths[:_SIDES][np.isfinite(self.widths[:_SIDES])]
        self.range = (float(outer.min()), float(outer.max())) if len(outer) else (np.nan, np.nan)
        too_wide = [] if others else self._unequal(stand.rows.shape.way, stand.spacing)
        self.has_lost_rows = bool(too_wide)
        if too_wide:
            self.widths[too_wide] = self.widths[too_wide].min() - ALIKE / 2 * stand.spacing

    def nearest(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The edge of the boundary, and its distance, which is infinite if it is far."""
        away, mark = self.marks.tree.query(as_pairs(places), distance_upper_bound=self.reach)
        edge = self.edge[mark.clip(max=len(self.edge) - 1)]
        own = (places - self.starts[edge]) / self.spans[edge]
        exact = np.abs((own - own.real.clip(0, 1)) * self.spans[edge])
        return edge, np.where(np.isfinite(away), exact, np.inf)

    def inside(self, places: np.ndarray) -> np.ndarray:
        return self.area.covers(as_pairs(places) + self.area.centre)

    def are_taken(self, places: np.ndarray) -> np.ndarray:
        """Whether each is among the plants of the other blocks."""
        away = self.others.nearest(places)[0] if self.others else np.full(len(places), np.inf)
        return away < self.pitch

    def depth(self, edge: np.ndarray, places: np.ndarray) -> np.ndarray:
        """How far inside the line of each `edge` the `places` are."""
        return ((places - self.starts[edge]) / self.spans[edge]).imag * np.abs(self.spans[edge])

    def planted(self, places: np.ndarray, slack: float) -> np.ndarray:
        """Whether each is in the area, and not in the headland of its nearest side."""
        edge, away = self.nearest(places)
        widths = np.nan_to_num(self.widths, posinf=0)[self.side[edge]]
        return self.inside(places) & (away >= widths - slack)

    def _marked(self, middle: complex, radius: float) -> tuple[np.ndarray, Finder]:
        """Close marks along the part of each edge that is nearest the block, and their edges."""
        lengths = np.abs(self.spans)
        feet = ((middle - self.starts) / self.spans).real.clip(0, 1)
        first, last = ((feet + way * radius / lengths).clip(0, 1) for way in (-1, 1))
        marks = np.ceil((last - first) * lengths / self.pitch * 4).astype(np.intp)
        edge, mark = expand_ranges(np.zeros_like(marks), marks)
        shares = first[edge] + (last - first)[edge] * (mark + 1 / 2) / marks[edge]
        return edge, Finder(self.starts[edge] + self.spans[edge] * shares)

    def _unequal(self, way: complex, spacing: float) -> list[int]:
        """Two opposite sides, if one is wider by some whole rows, which it may have lost.

        Both must have been drawn along the rows, or they would not measure their headlands so well.
        """
        parallel = np.abs((self.spans / way).imag) < ALIKE / 2 * spacing
        parallel &= np.abs(self.spans) > self.pitch
        sides = np.unique(self.side[parallel & (self.side < _SIDES)])
        if len(sides) != 2 or np.isinf(self.widths[sides]).any():
            return []
        rows = np.ptp(self.widths[sides]) / spacing
        is_whole = 1 <= round(rows) <= MOST_DEAD and abs(rows - round(rows)) < ALIKE / 2
        return sides.tolist() if is_whole else []
