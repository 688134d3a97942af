"""False alarms and verdicts of Clustered or spaced?"""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

import numpy as np
from pointrose.core.area import Grid, Raster, StudyArea, study_area
from pointrose.core.patterns.processes import spaced
from pointrose.core.ripley import Against, ripley_k
from shapely.geometry import Polygon, box

from .study import Row, Trial, default_test, print_shares

Rng = np.random.Generator
Process = Callable[[StudyArea, Rng], np.ndarray]
COLUMNS = [
    "Significant",
    "Unwarned",
    "Right relation",
    "Right distance",
    "Uneven density may be all",
]

SQUARE = study_area(box(0, 0, 100, 100))
_SHELL = [(0, 0), (110, 10), (120, 55), (80, 50), (65, 105), (5, 100), (30, 55)]
POLYGON = study_area([Polygon(_SHELL, [[(45, 25), (70, 28), (60, 45)]]), box(90, 70, 125, 110)])
"""It is concave, and has a hole and a second part."""
_GRID = Grid(0, 0, 1, 1, 110, 125)
SLOPE = Raster(np.exp(_GRID.centres()[..., 0] / 55), _GRID)


def uniform(area: StudyArea, rng: Rng, count: int = 200) -> np.ndarray:
    return area.sample(count, rng)


def clumps(area: StudyArea, rng: Rng, size: float = 8, spread: Any = 2.5) -> np.ndarray:
    """A Thomas process of about 200 points."""
    parents = rng.uniform(-35, 165, (rng.poisson(200 / size * 200**2 / area.area), 2))
    points = np.repeat(parents, rng.poisson(size, len(parents)), axis=0)
    points += rng.normal(0, spread, points.shape)
    return points[area.contains(points)]


def hard_core(area: StudyArea, rng: Rng, least: float = 4) -> np.ndarray:
    return spaced(200, partial(area.sample, rng=rng), least, rounds=30)


def planted(area: StudyArea, rng: Rng) -> np.ndarray:
    points = rng.normal(np.mgrid[2:125:6, 2:125:6].reshape(2, -1).T, 0.3)
    return points[area.contains(points)]


def spaced_in_clumps(area: StudyArea, rng: Rng) -> np.ndarray:
    candidates = clumps(area, rng, 25, 3)
    kept = [candidates[0]]
    for point in candidates:
        kept += [point] * bool(np.hypot(*(kept - point).T).min() > 1.5)
    return np.array(kept)


def sloping(process: Process, area: StudyArea, rng: Rng) -> np.ndarray:
    """Three patterns together, thinned as `SLOPE` is."""
    points = np.vstack([process(area, rng) for _ in range(3)])
    return points[rng.random(len(points)) < np.exp((points[:, 0] - 125) / 55)]


def hump(area: StudyArea, rng: Rng) -> np.ndarray:
    points = area.sample(1200, rng)
    return points[rng.random(1200) < np.exp(-np.sum((points - 50) ** 2, axis=1) / 2 / 20**2)]


def in_rows(area: StudyArea, rng: Rng) -> np.ndarray:
    """They are 10 apart, from a random place."""
    points = area.sample(200, rng)
    points[:, 0] = rng.normal(points[:, 0] // 10 * 10 + rng.uniform(0, 10), 1)
    return points


def rounded(area: StudyArea, rng: Rng) -> np.ndarray:
    return np.floor(area.sample(600, rng)) + 0.5


def _row(result: Any, relation: str = "", ends: tuple[float, float] | None = None) -> Row:
    row = {"Significant": result.significant}
    if result.share_rows:
        row["Unwarned"] = False
    elif result.against is Against.INDEPENDENCE and not relation:
        row["Unwarned"] = result.significant
    if relation:
        row["Right relation"] = result.relation.value == relation
    if result.against is None and relation in ("clustered", "both"):
        row["Uneven density may be all"] = result.may_be_uneven
    if ends and (spans := result.curves["all"].spans):
        row["Right distance"] = ends[0] <= spans[0].end <= ends[1]
    return row


def one(
    process: Process, area: StudyArea, rng: Rng, truth: tuple[Any, ...] = (), **settings: Any
) -> Row:
    given = settings.pop("outline", area)
    return _row(ripley_k(process(area, rng), given, test=default_test(rng), **settings), *truth)


def independent(first: Process, second: Process, area: StudyArea, rng: Rng, **settings: Any) -> Row:
    points, other = first(area, rng), second(area, rng)
    return _row(ripley_k(points, area, other=other, test=default_test(rng), **settings))


def related(is_together: bool, rng: Rng) -> Row:
    """A fifth of the second kind lie round the first, or none lies within 3 of it."""
    points, other = POLYGON.sample(100, rng), POLYGON.sample(200, rng)
    if is_together:
        other[:40] = rng.normal(points[:40], 1)
    else:
        other = other[np.hypot(*(other[:, None] - points).T).min(axis=0) > 3]
    found = ripley_k(points, POLYGON, other=other, test=default_test(rng))
    return _row(found, *(("clustered", (1, 4)) if is_together else ("spaced", (2.5, 3.6))))


def labelled(process: Process, area: StudyArea, share: float, rng: Rng, patch: float = 0) -> Row:
    """That `share` die. Half of them are those nearest to three places, if there is a `patch`."""
    points = np.vstack([process(area, rng), process(area, rng)])
    risk = rng.random(len(points))
    if patch:
        away = np.hypot(*(points[:, None] - area.sample(3, rng)).T).min(axis=0)
        risk[np.argsort(away)[: int(patch * share * len(points))]] = 0
    dead = risk <= np.quantile(risk, share)
    found = ripley_k(points, area, types=dead, against="random labelling", test=default_test(rng))
    return _row(found, "spaced" * bool(patch))


_WIDE, _LONG = partial(clumps, size=20, spread=8), partial(clumps, size=15, spread=(1.5, 9))
_THINNED = partial(sloping, clumps)
ROWS: dict[str, Trial] = {
    "None, one kind: square": partial(one, uniform, SQUARE),
    "None, one kind: polygon": partial(one, uniform, POLYGON),
    "None, one kind: 25 points": partial(one, partial(uniform, count=25), POLYGON),
    "None, one kind: no study area": partial(one, uniform, SQUARE, outline=None),
    "None, one kind: 25 points and no study area": partial(
        one, partial(uniform, count=25), SQUARE, outline=None
    ),
    "None, one kind: rounded": partial(one, rounded, SQUARE),
    "None, intensity: slope": partial(one, partial(sloping, uniform), POLYGON, intensity=SLOPE),
    "None, independence: both random": partial(independent, uniform, uniform, POLYGON),
    "None, independence: both clumped, square": partial(independent, clumps, clumps, SQUARE),
    "None, independence: both clumped": partial(independent, clumps, clumps, POLYGON),
    "None, independence: wide clumps": partial(independent, _WIDE, _WIDE, POLYGON),
    "None, independence: long clumps, one way": partial(independent, _LONG, _LONG, POLYGON),
    "None, independence: both spaced": partial(independent, hard_core, hard_core, POLYGON),
    "None, independence: clumped and spaced": partial(independent, clumps, hard_core, POLYGON),
    "None, independence: clumped, with an intensity": partial(
        independent, _THINNED, _THINNED, POLYGON, intensity=SLOPE
    ),
    "None, independence: parallel rows": partial(independent, in_rows, in_rows, SQUARE),
    "None, labelling: a third of clumped points": partial(labelled, clumps, POLYGON, 1 / 3),
    "None, labelling: a twentieth of random points": partial(labelled, uniform, SQUARE, 0.05),
    "clumps of sd 2.5": partial(one, clumps, POLYGON, truth=("clustered", (5, 12.5))),
    "pairs of sd 1": partial(
        one, partial(clumps, size=1, spread=1), POLYGON, truth=("clustered", (1.5, 5))
    ),
    "kept 4 apart": partial(one, hard_core, POLYGON, truth=("spaced", (3.6, 4.4))),
    "kept 2 apart": partial(
        one, partial(hard_core, least=2), POLYGON, truth=("spaced", (1.6, 2.4))
    ),
    "planted 6 apart": partial(one, planted, POLYGON, truth=("spaced", (4.5, 6))),
    "kept 1.5 apart, in clumps": partial(one, spaced_in_clumps, SQUARE, truth=("both", (1.1, 1.9))),
    "a slope of density": partial(one, partial(sloping, uniform), POLYGON, truth=("clustered",)),
    "a hump of density": partial(one, hump, SQUARE, truth=("clustered",)),
    "clumps on a slope": partial(one, _THINNED, POLYGON, truth=("clustered",)),
    "two kinds together": partial(related, True),
    "two kinds apart": partial(related, False),
    "a tenth dead, half of them in patches": partial(labelled, uniform, POLYGON, 0.1, patch=0.5),
}

if __name__ == "__main__":
    print_shares("Clustered or spaced?", COLUMNS, ROWS, "")
