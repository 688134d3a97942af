"""Which distances are examined."""

from __future__ import annotations

import numpy as np

from .. import limits
from ..area import StudyArea
from ..arrays import as_complex
from ..errors import in_map_units, require
from .kinds import Kinds

_NEIGHBOURS = 20, 1000  # the fewest and most within the default distance; the most is spatstat's
_USUAL_PAIRS = 2e7  # which set it between those
_MOST_RINGS = 200
_FEWEST_PAIRS = 4  # that chance must give within a distance, for it to be tested


def rings_for(kinds: Kinds, asked: float | None) -> tuple[float, int, list[str]]:
    """A round step, how many of them are examined, and any note on that."""
    area, notes = kinds.study.pattern.area, []
    foci, others = len(kinds.each[0].given), len(kinds.each[-1].given)
    parts = np.array([part.area for part in area.geometry.geoms])
    neighbours = np.clip(_USUAL_PAIRS / foci, *_NEIGHBOURS)
    reach = min(
        np.sqrt(parts @ parts / area.area) / 4, np.sqrt(neighbours * area.area / np.pi / others)
    )
    if asked is not None:
        require(
            asked > 1e-6 * area.size,
            f"The maximum distance is {asked:g}. Give a longer one, or none.",
        )
        reach = min(asked, _half_across(area))
        if reach < asked:
            notes.append(
                f"Distances stop at {in_map_units(reach)}, half the way across the study area. "
                "Beyond that its edges cannot be allowed for."
            )
        pairs = int(foci * others * min(np.pi * reach**2 / area.area, 1))
        remedy = "Give a shorter maximum distance, or none."
        limits.check_count(pairs, limits.MAX_PAIRS, "pairs of points to count", remedy)
    options = 10 ** np.floor(np.log10(reach / _MOST_RINGS)) * np.array([1, 2, 5, 10])
    step = float(options[options * _MOST_RINGS >= reach * (1 - 1e-9)][0])
    rings = int(reach / step + 1e-6)
    if step * rings < finest(area, *(kind.tested for kind in kinds.each)):
        notes.append(
            f"Chance would give under {_FEWEST_PAIRS} pairs of points within "
            f"{in_map_units(step * rings)}, so only strong clustering could show. Give a longer "
            "maximum distance, and check its unit."
        )
    return step, rings, notes


def _half_across(area: StudyArea) -> float:
    """Every circle of this radius, round a point in the largest part, has some arc in that."""
    largest = max(area.geometry.geoms, key=lambda part: part.area)
    outline = as_complex(np.array(largest.exterior.coords))
    turns = np.exp(-1j * np.radians(np.arange(0, 180, 15)))
    return max(np.ptp((outline * turn).real) for turn in turns) / 2


def finest(area: StudyArea, foci: np.ndarray, others: np.ndarray | None = None) -> float:
    """The least distance that is tested. With no `others`, the foci are paired with each other."""
    pairs = len(foci) * ((len(foci) - 1) / 2 if others is None else len(others))
    return float(np.sqrt(_FEWEST_PAIRS * area.area / np.pi / pairs))
