"""Test a direction: whether pairs of points keep one angle to a reference that the user gives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import numpy as np
from scipy.special import stdtr

from ..area import Pattern
from ..axes import angle_between, axial, axial_difference, doubled, halved, whole_degree
from ..describe.contest import Contest
from ..describe.findings import Finding, Form, Model, Statistic, Support, findings_of
from ..describe.fry import BEYOND
from ..describe.ground import Ground
from ..describe.planted import Planting
from ..describe.ridges import LEAST_APART, smooth_density
from ..describe.rose import lobes, neighbours_by_direction
from ..errors import agreeing, require
from ..inference import MonteCarlo
from ..inference.envelope import critical_value
from ..inference.monte_carlo import p_value
from ..inference.profiles import Peak, Profile
from ..limits import MIN_POINTS
from ..lines.scattered import ScatteredLines
from ..nulls import NullSummary
from ..progress import Progress, announce, named_stages, silent
from ..results import RoseResult
from ..study import Study
from .crowding import Crowding, Nearness
from .references import Along, Centres, Lines, Reference, Turns, placed
from .scores import Scorer

_SAMPLE = 5000
_BYTES_PER_POINT = 350
_STRAIGHT = 5.0  # degrees. A reference that turns less among the points is as good as one axis.


@dataclass(frozen=True)
class Straight:
    """The one straight axis that a reference is compared with."""

    direction: float
    # Small if the reference fits better, and near 1 if the straight axis does. NaN if it is itself
    # nearly straight.
    p_better: float


@dataclass(frozen=True, eq=False, repr=False)
class FollowingResult(RoseResult):
    """What `direction_against` found.

    Every `direction` here is anticlockwise from the reference, as directions are from east. The
    `offset` and its `interval` are clockwise, as azimuths are.

    Attributes
    ----------
    axes
        Those of the fitted model, the main one first. They may be chance: see `profile`.
    profile
        The rose, and the p-value. That is the comparison's if one straight axis fits better.
    straight
        None for one azimuth, and where nothing was found.
    lines
        Any long lines that keep no one angle to the reference. The p-value is then theirs.
    radii, scores, limit
        By band of distance, how far pairs lie along the reference (above 0) or across it, in
        standard errors, and the size that is significant.
    """

    pattern: Pattern
    reference: Reference
    axes: tuple[Finding, ...]
    profile: Profile
    straight: Straight | None
    lines: ScatteredLines | None
    crowding: Crowding | None
    ground: Ground | None
    radii: np.ndarray
    scores: np.ndarray
    limit: float
    null: NullSummary | None
    replicates: int
    notes: tuple[str, ...]
    doubt: str
    test: MonteCarlo = MonteCarlo()

    @property
    def offset_clockwise(self) -> float:
        """Degrees clockwise from the reference, from -90 to 90. It is the toolbox's OFFSET."""
        return float(axial_difference(0, self.axes[0].direction))

    @property
    def offset_anticlockwise(self) -> float:
        """The same the other way round, as the directions of `axes` and `profile` count."""
        return -self.offset_clockwise

    offset = offset_clockwise  # its short name

    @property
    def interval(self) -> tuple[float, float]:
        """Of the `offset`. It may pass -90 or 90."""
        return self.offset - self.axes[0].half_width, self.offset + self.axes[0].half_width


def direction_against(
    study: Study,
    *,
    reference: Reference,
    min_distance: float = 0.0,
    max_distance: float | None = None,
    progress: Progress = silent,
) -> FollowingResult:
    """Test whether clumps, chains or spacing lie along a `reference`, across it or at an angle.

    The reference is `Along` one direction, or is that of `Centres`, `Lines` or a `Field`.

    >>> from pointrose.core.hypotheses import Along
    >>> rng = np.random.default_rng(1)
    >>> parents = np.repeat(rng.uniform(0, 100, (60, 2)), 8, axis=0)
    >>> trees = parents + rng.normal(0, (1, 3), parents.shape)
    >>> found = Study(trees).direction_against(reference=Along(120))
    >>> found.p_value, round(found.offset_clockwise, -1), round(found.offset_anticlockwise, -1)
    (0.01, 30.0, -30.0)
    """
    reference, alpha = placed(reference, study.pattern.plane), study.test.alpha
    notes = _without_reference(study.pattern, reference) + _far(study.pattern.points, reference)
    step = named_stages(progress, fit=2, null=study.test.replicates, lines=4, read=8)

    announce(progress, "Measuring the pattern")
    question = _Question(study, reference, min_distance, max_distance)
    null = study.null(step["fit"])
    p, limit, replicates, crowding = question.tested(step["null"])

    announce(progress, "Describing the result")
    model, lines, straight = question.model(p <= alpha), None, None
    step["read"](0.0)
    if p <= alpha and (straight := question.straight(model)) and straight.p_better >= 1 - alpha:
        p = straight.p_better
    axes, radii = question.findings(model, p), question.scorer.radii
    return FollowingResult(
        pattern=study.pattern,
        reference=reference,
        axes=tuple(axes),
        profile=_rose(question.contest, model, axes, alpha),
        straight=straight,
        lines=lines,
        crowding=crowding,
        ground=study.ground,
        radii=radii,
        scores=question.scores[: len(radii)],
        limit=limit,
        null=null.summary,
        replicates=replicates,
        notes=(*notes, *study.notes, *null.notes),
        doubt=study.tested.doubt,
        test=study.settings,
    )


class _Question:
    """A study and a reference, with what the steps of the test share."""

    def __init__(
        self, study: Study, reference: Reference, least: float, most: float | None
    ) -> None:
        self.study, self.reference, points = study, reference, study.steady
        farthest = study.near.checked_distances(least, most)
        self.scorer = Scorer(study, reference, least, farthest)
        self.scores = self.scorer(points)
        strengths = self.scorer.strengths(self.scores)
        self.best, self.strength = int(strengths.argmax()), float(strengths.max())
        pairs = points, study.area, max(least, study.tested.blur), farthest, study.test.alpha
        self.contest = replace(Contest.between(*pairs), turn=self.scorer.turns)
        self.planting = Planting.of(*pairs)
        directions = reference.at(points[:_SAMPLE])
        self.axis = float(halved(np.nansum(doubled(directions))))  # their mean
        self.bends = np.nanmean(axial_difference(directions, self.axis) ** 2) > _STRAIGHT**2
        # A grid has the same axes everywhere, and they cancel in the axis of its pairs.
        self.grid = None if self.bends else self.planting

    def tested(self, progress: Progress) -> tuple[float, float, int, Crowding | None]:
        """The p-value, the score that is significant, the replicates made, and any crowding."""
        study, nearness = self.study, Nearness.of(self.study, self.reference)
        measure = self.grid.height if self.grid else self.scorer.highest
        own = measure(study.steady) if self.grid else self.strength
        others = study.simulate(
            study.null().model,
            partial(_measured, measure, nearness),
            progress,
            p_value_of=lambda others: float(p_value(own, np.array(others)[:, 0])),
            footprint=_BYTES_PER_POINT * len(study.steady),
        )
        if not others:
            return np.nan, np.nan, 0, None
        (highest, near), alpha = np.transpose(others), study.test.alpha
        limit = np.nan if self.grid else float(np.sqrt(max(critical_value(highest, alpha), 0)))
        crowding = nearness.crowding(near, alpha) if nearness else None
        return float(p_value(own, highest)), limit, len(others), crowding

    def model(self, significant: bool) -> Model:
        if self.grid:
            return _nearest_first(self.grid.seen_from(self.axis))
        distances = self.scorer.distances(self.best)
        return _model_for(self.contest, self.scores[self.best], distances, significant)

    def straight(self, model: Model) -> Straight | None:
        if isinstance(self.reference, Along):
            return None
        if not self.bends:
            return Straight(self.axis, np.nan)
        return _against_one_axis(self.contest, self.scorer.turns, model, self.planting)

    def findings(self, model: Model, p: float) -> list[Finding]:
        support = Support(self.strength, p, self.best, 0, Statistic.BANDS.name)
        return findings_of([(model, support)], p, self.contest.distances)


def _measured(
    measure: Callable[[np.ndarray], float], near: Nearness | None, points: np.ndarray, _: Progress
) -> tuple[float, float]:
    return measure(points), near.of_replicate(points) if near else 0.0


def _without_reference(pattern: Pattern, reference: Reference) -> list[str]:
    """A note on any such points. Too many are refused."""
    count, unknown = len(pattern.points), int(np.isnan(reference.at(pattern.points)).sum())
    problem = (
        f"{unknown:,} of {count:,} points {agreeing(unknown, 'lies', 'lie')} where the reference "
        "has no direction: on flat or nodata cells, beyond the raster, or on a centre"
    )
    require(
        count - unknown >= max(MIN_POINTS, count / 10),
        f"{problem}. Check that it covers the points, and both layers' CRSs.",
    )
    return [f"{problem}. They count only as the neighbours of others."] * bool(unknown)


def _far(points: np.ndarray, reference: Reference) -> list[str]:
    if not isinstance(reference, (Centres, Lines)):
        return []
    nearest = reference.distances(points[:: len(points) // 1000 + 1]).min()
    note = (
        "The reference lies far from all the points, so it gives them nearly one direction. If it "
        "should lie among them, check both layers' CRSs."
    )
    return [note] if nearest > 5 * np.ptp(points, axis=0).max() else []


def _model_for(
    contest: Contest, score: complex, distances: tuple[float, float] | None, significant: bool
) -> Model:
    """The fitted model that accounts for the highest score, or else only the axis of its pairs."""
    folds = 2 if distances else 4
    axis = float(np.angle(score, True)) / folds

    def accounts_for_it(model: Model) -> bool:
        (low, high), (least, most) = model[0].distances, distances or (0, np.inf)
        ways = np.array([[feature.pairs_axis, feature.direction] for feature in model])
        apart = angle_between(ways * folds / 2, axis * folds / 2).min() * 2 / folds
        # Two sets also have a score between them, and so do spacing's far neighbours along it.
        return bool((apart < LEAST_APART or len(model) > 1) and low < 2 * most and least < 2 * high)

    for model in filter(accounts_for_it, contest.models() if significant else ()):
        if model[0].half_width < LEAST_APART:
            return _nearest_first(model)
    if distances is None:
        return _nearest_first(contest.two_sets()) if significant else contest.unclear()
    least = max(distances[0], contest.distances[0])
    return replace(contest, distances=(least, max(distances[1], 2 * least))).unclear()


def _nearest_first(model: Model) -> Model:
    """Of two sets, the one that is nearer to the reference is the one in question."""
    return tuple(sorted(model, key=lambda each: angle_between(each.direction, 0)))


def _against_one_axis(
    contest: Contest, turns: Turns, model: Model, planting: Planting | None
) -> Straight:
    """By how well one axis in each frame foretells the pairs of each block of ground left out."""
    low, high = min(f.distances[0] for f in model), max(f.distances[1] for f in model)
    least, most = contest.distances
    inner = least if model[0].form is Form.SPACING else max(low / 2, least)
    turned = replace(contest, distances=(inner, min(max(2 * high, BEYOND * low), most)))
    straight = replace(turned, turn=turns.straightened())
    trust = np.minimum(turned.table.trust, straight.table.trust)

    def gains(each: Contest) -> np.ndarray:
        densities = smooth_density(each.table), *each.ridge_densities()
        weights = trust / each.table.trust
        return max((each.table.gains(density)[1:] @ weights for density in densities), key=np.sum)

    lead = gains(turned) - gains(straight)
    error = lead.std(ddof=1) / np.sqrt(len(lead)) + 1e-9
    axis = straight.unclear()[0].direction + 90 * (model[0].form is Form.SPACING)
    axis = planting.model[0].direction if planting else axis
    return Straight(axial(axis), float(stdtr(len(lead) - 1, -lead.mean() / error)))


def _rose(contest: Contest, model: Model, axes: list[Finding], alpha: float) -> Profile:
    relative, _ = neighbours_by_direction(contest.table_for(model[0]), model)
    peaks = []
    for axis in axes:
        petal, p = relative[whole_degree(axis.direction)], axis.p_value
        peaks.append(Peak(axis.direction, 0, petal, p, p <= alpha, axis.scale))
    return Profile.of_data(relative[None], lobes(relative, axes)[None], peaks, alpha)
