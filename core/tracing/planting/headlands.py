"""The unplanted margin inside a study area, which may differ from side to side."""

from __future__ import annotations

import numpy as np

from ...area import StudyArea
from ...arrays import Finder, as_complex, as_pairs, expand_ranges
from .levels import ALIKE, MOST_DEAD

_WIDEST = 12  # pitches. A boundary that is farther off says nothing of the planting.
_SIDES = 12  # the ways in which a boundary may face, each of which has its own headland
_MOST_MARKS = 200_000


class Headlands:
    """Each side's is as wide as the living plants show."""

    def __init__(
        self, area: StudyArea, plants: np.ndarray, pitch: float, others: Finder | None
    ) -> None:
        """The living `plants`, like all places here, are measured from the centre of the area."""
        self.area, self.others, self.pitch, self.reach = area, others, pitch, _WIDEST * pitch
        self.starts, ends = (as_complex(area.edges[:, i : i + 2] - area.centre) for i in (0, 2))
        self.spans = ends - self.starts
        ring = np.repeat(np.arange(len(area.rings)), [len(each) - 1 for each in area.rings])
        facing = np.round(np.angle(self.spans) / (2 * np.pi) * _SIDES).astype(np.intp) % _SIDES
        self.side = ring * _SIDES + facing
        lengths = np.abs(self.spans)
        marks = np.ceil(lengths / max(pitch / 4, lengths.sum() / _MOST_MARKS)).astype(np.intp)
        self.edge, mark = expand_ranges(np.zeros_like(marks), marks)
        shares = (mark + 1 / 2) / marks[self.edge]
        self.marks = Finder(self.starts[self.edge] + self.spans[self.edge] * shares)
        self.widths = np.full(len(area.rings) * _SIDES, np.inf)
        edge, away = self.nearest(plants)
        np.minimum.at(self.widths, self.side[edge], away)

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

    def range(self) -> tuple[float, float]:
        """The narrowest and the widest, round the outside."""
        widths = self.widths[:_SIDES][np.isfinite(self.widths[:_SIDES])]
        return (float(widths.min()), float(widths.max())) if len(widths) else (np.nan, np.nan)

    def even_out(self, way: complex, spacing: float) -> bool:
        """A side that is wider than its opposite by some whole rows may have lost those rows.

        Both must have been drawn along the rows, or they would not measure their headlands so well.
        """
        parallel = np.abs((self.spans / way).imag) < ALIKE / 2 * spacing
        parallel &= np.abs(self.spans) > self.pitch
        sides = np.unique(self.side[parallel & (self.side < _SIDES)])
        if len(sides) != 2 or np.isinf(self.widths[sides]).any():
            return False
        rows = np.ptp(self.widths[sides]) / spacing
        if is_whole := 1 <= round(rows) <= MOST_DEAD and abs(rows - round(rows)) < ALIKE / 2:
            self.widths[sides] = self.widths[sides].min() - ALIKE / 2 * spacing
        return bool(is_whole)
