"""Test a direction: whether pairs of points keep one angle to a reference that the user gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import numpy as np

from ..area.pattern import Pattern, pattern_in
from ..area.study_area import StudyArea
from ..area.surface import Raster
from ..axes import angle_between, axial, axial_difference, doubled, halved, whole_degree
from ..describe.contest import Contest
from ..describe.features import Form, Model
from ..describe.findings import Finding, Statistic, Support, findings_of, lobes
from ..describe.fry import BEYOND
from ..describe.ground import Ground, fit_ground, within
from ..describe.outline import round_a_line
from ..describe.pattern import Planting
from ..describe.ridges import LEAST_APART, smooth_density
from ..describe.rose import neighbours_by_direction
from ..errors import agreeing, require
from ..inference.envelope import critical_value
from ..inference.monte_carlo import MonteCarlo, Stream, p_value
from ..inference.profiles import Peak, Profile
from ..limits import MIN_POINTS
from ..lines.scattered import ScatteredLines, scattered_lines
from ..nulls.choice import NullModel, NullSummary, point_null
from ..nulls.clusters import ClusterModel
from ..nulls.rounding import Precision, unround
from ..pairs.crosses import CrossScan
from ..pairs.neighbours import Neighbourhood, checked_distances, ring_radii_for
from ..pairs.rings import RingScan
from ..progress import Progress, announce, named_stages, silent
from .crowding import Crowding, crowding_near
from .references import Along, Reference, Turns
from .scores import Scorer, p_of_lines

_SAMPLE = 5000
_TOGETHER = 4  # replicates at a time
_BYTES_PER_POINT = 350
_STRAIGHT = 5.0  # degrees. A reference that turns less among the points is as good as one axis.


@dataclass(frozen=True)
class Straight:
    """The one straight axis that a reference is compared with."""

    direction: float
    # Small if the reference fits better, and near 1 if the straight axis does. NaN if it is itself
    # nearly straight.
    p_better: float


@dataclass(frozen=True, eq=False)
class FollowingResult:
    """What `direction_against` found. Directions are anticlockwise from the reference.

    Attributes
    ----------
    axes
        Those of the fitted model, the main one first. They may be chance: see `profile`.
    profile
        The rose, and the p-value. That is the comparison's if one straight axis fits better.
    straight
        None for one azimuth, and where nothing was found.
    lines
        Any long lines at many angles. Each then counts once in the p-value.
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

    @property
    def offset(self) -> float:
        """Degrees clockwise from the reference, from -90 to 90."""
        return float(axial_difference(0, self.axes[0].direction))

    @property
    def interval(self) -> tuple[float, float]:
        """Of the `offset`. It may pass -90 or 90."""
        return self.offset - self.axes[0].half_width, self.offset + self.axes[0].half_width


def direction_against(
    points: np.ndarray,
    area: StudyArea | None = None,
    *,
    reference: Reference,
    min_distance: float = 0.0,
    max_distance: float | None = None,
    precision: Precision = None,
    intensity: Raster | None = None,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> FollowingResult:
    """Test whether clumps, chains or spacing lie along a `reference`, across it or at an angle.

    >>> rng = np.random.default_rng(1)
    >>> parents = np.repeat(rng.uniform(0, 100, (60, 2)), 8, axis=0)
    >>> trees = parents + rng.normal(0, (1, 3), parents.shape)
    >>> found = direction_against(trees, reference=Along(120))
    >>> found.profile.p_value, round(found.offset, -1)
    (0.01, 30.0)
    """
    farthest = checked_distances(min_distance, max_distance)
    pattern = pattern_in(points, area or round_a_line(points), intensity=intensity)
    rng, unknown = test.generator(Stream.PREPARATION), _without_reference(pattern, reference)
    tested = unround(pattern, precision, rng)
    steady = np.random.default_rng(0).permutation(tested.points)
    ground = None if intensity else fit_ground(steady, pattern.area)
    area, steady = ground.area if ground else pattern.area, within(steady, ground)
    near, nearest = Neighbourhood(steady, area), max(min_distance, tested.blur)
    near.require_pairs(min_distance, farthest)
    step = named_stages(progress, data=2, fit=2, null=test.replicates, read=10)

    announce(progress, "Measuring the pattern")
    radii = ring_radii_for(near, nearest, farthest)
    require(len(radii), "The distances leave no pairs to test. Widen them, or check the precision.")
    crosses = CrossScan.of(len(steady), max(min_distance, 2 * tested.blur), farthest)
    scorer = Scorer(
        RingScan.of(area, radii, len(steady)), crosses, Turns.of(reference, area, len(steady))
    )
    scores, planting = scorer(steady), Planting.of(steady, area, nearest, farthest, test.alpha)
    axis, turning = _run_of(reference, steady)
    # A grid has the same axes everywhere, and they cancel in the axis of its pairs.
    gridded = planting if turning <= _STRAIGHT else None
    measure = gridded.height if gridded else scorer.highest
    p, limit, others, null, crowding = np.nan, np.nan, [], None, None
    if test.replicates:
        announce(progress, "Fitting the null model")
        model, _ = point_null(steady, area, NullModel.ISOTROPIC, rng, step["fit"])
        null = NullSummary(NullModel.ISOTROPIC, model.describe(), model.simulate(rng))
        announce(progress, f"Comparing with {test.replicates} patterns that have no direction")
        own = measure(steady)
        others = test.run_until_plain(
            partial(_of_replicates, measure, model),
            _TOGETHER,
            lambda others: float(p_value(own, np.array(others))),
            step["null"],
            _BYTES_PER_POINT * len(steady),
        )
        p = float(p_value(own, np.array(others)))
        if not gridded:
            limit = float(np.sqrt(max(critical_value(np.array(others), test.alpha), 0)))
        crowding = crowding_near(reference, steady, area, model, test.alpha, rng)

    announce(progress, "Describing the result")
    distances = nearest, max(min(farthest, area.size / 2), 2 * nearest)
    contest = Contest(steady, area, distances, test.alpha, turn=scorer.turns)
    best, lines, straight = int(scorer.strengths(scores).argmax()), None, None
    if gridded:
        fitted = _nearest_first(gridded.seen_from(axis))
    else:
        fitted = _model_for(contest, scores[best], scorer.distances(best), p <= test.alpha)
        seen = fitted[0].form is Form.LINES
        if p <= test.alpha and (lines := scattered_lines(steady, area.size, test.alpha, rng, seen)):
            p = max(p, p_of_lines(lines, reference, rng))
    step["read"](0.6)
    if p <= test.alpha and not isinstance(reference, Along):
        straight = Straight(axis, np.nan)
        if turning > _STRAIGHT:
            straight = _against_one_axis(contest, scorer.turns, fitted, planting)
        p = max(p, straight.p_better) if straight.p_better >= 1 - test.alpha else p
    support = Support(float(scorer.strengths(scores)[best]), p, best, 0, Statistic.BANDS.name)
    axes = findings_of([(fitted, support)], p, distances)
    return FollowingResult(
        pattern=pattern,
        reference=reference,
        axes=tuple(axes),
        profile=_rose(contest, fitted, axes, test.alpha),
        straight=straight,
        lines=lines,
        crowding=crowding,
        ground=ground,
        radii=radii,
        scores=scores[: len(radii)],
        limit=limit,
        null=null,
        replicates=len(others),
        notes=(*pattern.area.notes, *pattern.notes, *unknown, *tested.notes, *test.notes),
        doubt=tested.doubt,
    )


def _of_replicates(
    measure: Callable[[np.ndarray], float],
    model: ClusterModel,
    generators: Sequence[np.random.Generator],
    progress: Progress,
) -> list[float]:
    return [measure(model.simulate(rng)) for rng in generators]


def _run_of(reference: Reference, points: np.ndarray) -> tuple[float, float]:
    """Its mean axis at the points, and its standard deviation about that."""
    directions = reference.at(points[:_SAMPLE])
    axis = float(halved(np.nansum(doubled(directions))))
    return axis, float(np.sqrt(np.nanmean(axial_difference(directions, axis) ** 2)))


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
    return tuple(sorted(model, key=lambda each: abs(float(axial_difference(each.direction, 0)))))


def _against_one_axis(
    contest: Contest, turns: Turns, model: Model, planting: Planting | None
) -> Straight:
    """By how well one axis in each frame foretells the pairs of each block of ground left out."""
    from scipy.special import stdtr

    low, high = min(f.distances[0] for f in model), max(f.distances[1] for f in model)
    inner = contest.distances[0] if model[0].form is Form.SPACING else low / 2
    turned = replace(
        contest,
        distances=(
            max(inner, contest.distances[0]),
            min(max(2 * high, BEYOND * low), contest.distances[1]),
        ),
    )
    straight = replace(turned, turn=turns.straightened())
    trust = np.minimum(turned.table.trust, straight.table.trust)

    def gains(each: Contest) -> np.ndarray:
        densities = smooth_density(each.table), *each.ridge_densities()
        options = (
            each.table.gains(density)[1:] @ (trust / each.table.trust) for density in densities
        )
        return max(options, key=np.sum)

    lead = gains(turned) - gains(straight)
    error = lead.std(ddof=1) / np.sqrt(len(lead)) + 1e-9
    axis = straight.unclear()[0].direction + 90 * (model[0].form is Form.SPACING)
    axis = planting.model[0].direction if planting else axis
    return Straight(axial(axis), float(stdtr(len(lead) - 1, -lead.mean() / error)))


def _rose(contest: Contest, model: Model, axes: list[Finding], alpha: float) -> Profile:
    relative, _ = neighbours_by_direction(contest.table_for(model[0]), model)
    peaks = [
        Peak(
            f.direction,
            0,
            relative[whole_degree(f.direction)],
            f.p_value,
            f.p_value <= alpha,
            f.scale,
        )
        for f in axes
    ]
    return Profile.of_data(relative[None], lobes(relative, axes)[None], peaks, alpha)
