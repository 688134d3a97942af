"""A study of what is known of each feature, for which the ground that was searched is no matter."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..area import Pattern
from ..area.given import Area, Located, Points, crs_of
from ..area.study_area import boxed
from ..errors import InputError, counted, require
from ..inference import MonteCarlo
from ..study import Study
from .shapes import Shapes


class MarkedStudy(Study):
    """Its `points` may be lines or polygons too. An `area` only chooses among them."""

    _stand_in = staticmethod(boxed)
    _fewest = 1

    def __init__(
        self, points: Points, area: Area | None = None, *, test: MonteCarlo = MonteCarlo()
    ) -> None:
        self.shapes = Shapes.of(points)
        if self.shapes is None:
            super().__init__(points, area, test=test)
        else:
            table = points.drop(columns=points.geometry.name) if hasattr(points, "columns") else {}
            middles = Located(self.shapes.middles(), crs_of(points))
            super().__init__(middles, area, attributes=table, test=test)


class Sample:
    """A study's features, less those that are set aside, with a note on each kind."""

    def __init__(self, study: Study, thing: str) -> None:
        self.study, self.thing, self.rows = study, thing, study.pattern.rows
        notes = *study.pattern.area.notes * study.pattern.has_area, *study.pattern.notes
        self.notes = [type(note)(note.replace(" point", f" {thing}")) for note in notes]

    def numbers(self, given: Any, name: str) -> np.ndarray:
        """By input feature. Those that have no `name`, such as a weight, are set aside."""
        try:
            column = self.study.column(given, f"{name}s").astype(object)
            values = np.array([v if isinstance(v, _NUMBERS) else np.nan for v in column], float)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(
                f"The {name}s must be numbers, with NaN for any that is missing."
            ) from None
        self.keep(np.isfinite(values), f"with no {name}")
        return values

    def weights(self, given: Any) -> np.ndarray:
        if given is None:
            return np.ones(self.study.pattern.rows.max() + 1)
        weights = self.numbers(given, "weight")
        require(
            (least := weights[self.rows].min()) >= 0,
            f"A weight cannot be negative, but one is {least:g}. If that is a code for a missing "
            "value, leave it empty.",
        )
        self.keep(weights > 0, "with a weight of 0")
        return weights / weights[self.rows].max()

    def keep(self, usable: np.ndarray, lacking: str) -> None:
        """`usable` is by input feature. The others are said to be `lacking`."""
        kept = self.rows[usable[self.rows]]
        require(
            len(kept), f"There are only {self.thing}s {lacking}. Check the layer and the field."
        )
        if left := len(self.rows) - len(kept):
            self.notes.append(f"Left out: {counted(left, self.thing)} {lacking}.")
        self.rows = kept

    @property
    def pattern(self) -> Pattern:
        whole = self.study.pattern
        return replace(whole, points=whole.points[np.isin(whole.rows, self.rows)], rows=self.rows)


_NUMBERS = int, float, str, np.number, np.bool_
