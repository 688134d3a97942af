"""Planted patterns, each fitted as one lattice or as one set of evenly spaced rows.

`models_of` tries them first, and then the models of the Fry plot on what they leave.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..area import StudyArea
from ..area.waves import FAINT_HEIGHT, FinePeriodogram, Wave
from ..arrays import as_pairs, ratio, summed
from ..axes import angle_between, axial, axis_along, halved
from ..pairs.neighbours import SAMPLE
from .blocks import BLOCKS, blocks_of, carrying, half_width
from .contest import Contest
from .ellipses import REAL
from .findings import Feature, Form, Model
from .fry import BEYOND
from .phases import cover, dot, phases_of, refined, stepped, wave_vector
from .ridges import step_of

_IN_STEP = 0.7  # the least correlation of each row with the next, in its place or in its plants
_TURNING = 2.0  # times the variation that chance gives, which among 32 blocks is 1 in 1,000
EQUAL_STEPS = 1.03  # the ratio of two steps that are taken as one
FIRST_AZIMUTH = -2.5  # equal rows are listed from here, so that those near north keep their place
_STRETCH_STEPS = 20  # a row is compared with the next in stretches so long, in case it drifts


def models_of(contest: Contest, waves: Sequence[Wave]) -> list[Model]:
    """The best first. `waves` are the periodogram's lone peaks."""
    plantings = fit_plantings(contest.points, waves, contest)
    if not plantings:
        best, *_ = models = contest.models()
        if best[0].form is not Form.LINES:
            return models
        return models + _within(contest, min(lines.distances[0] for lines in best))
    if np.isnan(plantings[0][0].step):
        # Of two sets of lines, one may be evenly spaced by chance.
        (rows, *_), others = plantings[0], contest.models()
        crossing = [lines.distances[0] < rows.scale / 2 for lines in others[0]]
        if len(plantings) == 1 and crossing == [True, True]:
            return others
        plantings = [tuple(rows for model in plantings for rows in model)]
    return plantings + _within(contest, min(f.scale for model in plantings for f in model) / 2)


def _within(contest: Contest, reach: float) -> list[Model]:
    """What lies inside a row or band may have a direction of its own."""
    nearest = contest.distances[0]
    if reach < BEYOND * max(nearest, contest.table.radii[0]):
        return []
    return replace(contest, distances=(nearest, reach)).models()


@dataclass(frozen=True, eq=False)
class Planting:
    model: Model
    waves: Sequence[Wave]

    @classmethod
    def of(
        cls, points: np.ndarray, area: StudyArea, nearest: float, farthest: float, alpha: float
    ) -> Planting | None:
        """None unless the periodogram plainly shows rows within those distances."""
        periodogram = FinePeriodogram.of(area, len(points))
        waves = [w for w in periodogram.waves(points) if nearest < w.wavelength < farthest]
        models = fit_plantings(points, waves, Contest.between(points, area, nearest, np.inf, alpha))
        return cls(models[0], waves) if models else None

    def seen_from(self, axis: float) -> Model:
        return tuple(replace(rows, direction=axial(rows.direction - axis)) for rows in self.model)


def fit_plantings(points: np.ndarray, waves: Sequence[Wave], contest: Contest) -> list[Model]:
    """One for each planting that the periodogram's `waves` show. Uneven lines are none."""
    if not waves:
        return []
    if len(points) > SAMPLE:  # thinning would leave no steps to measure
        away = np.abs(points - points[0]).max(axis=1)
        points = points[away <= np.partition(away, SAMPLE)[SAMPLE]]
    places = (points - points.mean(axis=0)) @ (1, 1j)
    vectors = [refined(places, wave) for wave in waves]
    power = {v: abs(phases_of(places, v).sum()) ** 2 / len(places) for v in vectors}
    vectors = sorted((v for v in power if power[v] > FAINT_HEIGHT), key=lambda v: -power[v])
    models: list[Model] = []
    middles = []
    block = blocks_of(as_pairs(places), len(places), 2 * BLOCKS)[0]
    taken = np.zeros(len(places), bool)
    for vector in vectors:
        phases = phases_of(places, vector)
        # Plants at an even step make further waves on their ground.
        if abs(phases[taken].sum()) > abs(phases.sum()) / 2:
            continue
        own = carrying(block, phases)[block]
        if (rows := _rows_of(places[own], vector)) and contest.allows_rows(vector):
            features = (_feature(places[own], *each, contest.alpha) for each in rows)
            models.append(tuple(replace(each, cover=cover(block, phases)) for each in features))
            middles.append(places[own].mean())
            taken |= own & np.isfinite(rows[0][2])
    if len(models) == 1 or (len(models) == 2 and _are_slants(models, middles, places)):
        wound = tuple(_if_winding(rows, places, block, contest.alpha) for rows in models[0])
        return models if wound[0] is models[0][0] and models[1:] else [wound]
    return models


def _are_slants(models: list[Model], middles: list[complex], places: np.ndarray) -> bool:
    """Whether two plantings run much alike and take turns on one ground, as winding rows do."""
    first, second = (model[0].direction for model in models)
    return bool(angle_between(first, second) < 45 and abs(np.diff(middles)) < places.std())


def _if_winding(rows: Feature, places: np.ndarray, block: np.ndarray, alpha: float) -> Feature:
    """The mean of the steps along the rows, if they wind so far that no one wave fits them.

    The strongest wave is then that of one slant. It is out of step from block to block, and the
    steps turn from block to block by more than their own scatter would make them.
    """
    if cover(block, phases_of(places, wave_vector(rows.direction, rows.scale))) > _IN_STEP:
        return rows
    starts, doubled = _steps_along(rows, places)
    across = (doubled * np.exp(-1j * np.angle(doubled.sum()))).imag
    turns, scatter = (np.bincount(block[starts], each) for each in (across, across**2))
    if ratio(turns**2, scatter).sum() <= _TURNING * len(turns):
        return rows
    block, variation = blocks_of(as_pairs(places), len(places))
    parts = summed(block[starts], doubled, len(variation.centres))
    margin = half_width(parts.sum(), parts, variation, alpha)
    return replace(rows, direction=float(halved(parts.sum())), half_width=margin)


def _steps_along(rows: Feature, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first point of each pair of neighbours in a row, and exp(2 i angle) of its step."""
    # Within the first of these distances, no pair joins one row to the next at any slant.
    within, reach = rows.scale / np.sqrt(2), np.sqrt(2) * np.nan_to_num(rows.step)
    tree = cKDTree(as_pairs(places), balanced_tree=False)
    first, second = tree.query_pairs(max(within, reach), output_type="ndarray").T
    steps = places[second] - places[first]
    aside = np.abs(dot(steps, wave_vector(rows.direction, 1)))
    along = (np.abs(steps) < within) | (
        aside < np.minimum(np.abs(steps) / np.sqrt(2), rows.scale / 2)
    )
    return first[along], np.exp(2j * np.angle(steps[along]))


def _rows_of(places: np.ndarray, vector: complex) -> list[tuple[float, float, float]]:
    """The direction, spacing and step of each main set of rows that goes with this wave."""
    waves = phases_of(places, vector)
    row = (dot(places, vector) - np.angle(waves.sum()) / (2 * np.pi)).round().astype(int)
    spacing, way = 1 / abs(vector), -1j * vector / abs(vector)
    along = dot(places, way)
    if _correlation(waves, row, np.zeros_like(row)).real < _IN_STEP:
        return []
    order = np.lexsort((along, row))
    step = step_of(np.diff(along[order])[np.diff(row[order]) == 0])
    if np.isfinite(step):
        stretch = (along // (_STRETCH_STEPS * step)).astype(int)
        shift = _correlation(np.exp(2j * np.pi * along / step), row, stretch)
        # A few rows may be in step by chance.
        if abs(shift) >= max(_IN_STEP, np.sqrt(REAL / len(np.unique(row)))):
            offset = step * float(np.angle(shift)) / (2 * np.pi)
            return _lattice(step * way, way * complex(offset, spacing))
    return [(float(axis_along(way)), spacing, step)]


def _correlation(waves: np.ndarray, row: np.ndarray, stretch: np.ndarray) -> complex:
    """Of the sum of `waves` in each stretch of each row with that in the next row."""
    sums = np.zeros((np.ptp(row) + 1, np.ptp(stretch) + 1), complex)
    np.add.at(sums, (row - row.min(), stretch - stretch.min()), waves)
    # Each point agrees with itself, which says nothing of rows.
    powers = (np.abs(sums) ** 2).sum(axis=1) - np.bincount(row - row.min())
    sizes = np.sqrt(max(powers[1:].sum(), 0) * max(powers[:-1].sum(), 0))
    return complex(np.vdot(sums[:-1], sums[1:]) / sizes) if sizes else 0j


def _lattice(first: complex, second: complex) -> list[tuple[float, float, float]]:
    """Along its two shortest steps, and a third if that is as short. Equal ones go by azimuth."""
    while True:  # Gauss's reduction
        second -= round((second / first).real) * first
        if abs(second) >= abs(first):
            break
        first, second = second, first
    third = min(second - first, second + first, key=abs)
    steps = [first, second, *[third] * (abs(third) - abs(second) < (EQUAL_STEPS - 1) * abs(first))]
    equal = EQUAL_STEPS * abs(first)
    steps.sort(key=lambda step: (abs(step) > equal, azimuth_order(axis_along(step))))
    cell = abs((first.conjugate() * second).imag)
    return [(float(axis_along(step)), cell / abs(step), abs(step)) for step in steps]


def _feature(places: np.ndarray, axis: float, spacing: float, step: float, alpha: float) -> Feature:
    vector = wave_vector(axis, spacing)
    block, variation = blocks_of(as_pairs(places), len(places))
    turn, *others = np.degrees(np.angle(stepped(places, vector, block) / vector))
    direction, margin = float(axial(axis + turn)), variation.margin(turn - np.array(others), alpha)
    return Feature(Form.PLANTED, direction, margin, spacing, (spacing, spacing), step=step)


def azimuth_order(direction: float) -> float:
    """The key by which equal rows are listed."""
    return axial(90 - direction - FIRST_AZIMUTH)
