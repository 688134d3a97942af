"""Test a direction: whether pairs of points keep one angle to a reference that the user gives."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from ..area import Pattern
from ..axes import angle_between, axial, axial_difference, halved, whole_degree
from ..describe.contest import Contest
from ..describe.findings import (
    Feature,
    Finding,
    Form,
    Model,
    Statistic,
    Support,
    findings_of,
    widened,
)
from ..describe.fry import BEYOND
from ..describe.ground import Ground
from ..describe.limits import stretch_limit
from ..describe.phases import most_for
from ..describe.planted import Planting
from ..describe.ridges import LEAST_APART, smooth_density
from ..describe.rose import lobes, neighbours_by_direction
from ..errors import agreeing, require
from ..inference import MonteCarlo
from ..inference.profiles import Peak, Profile
from ..inference.variation import USUAL_LIMIT
from ..limits import MIN_POINTS
from ..lines.scattered import ScatteredLines, scattered_lines
from ..nulls import NullSummary
from ..progress import Progress, announce, named_stages, silent
from ..results import RoseResult
from ..study import Study
from .crowding import Allowance, Crowding
from .references import Along, Centres, Lines, Reference, Turns, placed
from .scores import Evidence, Scorer

_SAMPLE = 5000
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
        Those of the fitted model, the main one first. If nothing was found, the one axis of the
        highest score, which may be chance.
    profile
        The rose, and the p-value.
    straight
        None for one azimuth, and where nothing was found.
    lines
        Any long lines of points, where nothing was found. Their p-value is the test's.
    crowding
        Any change of density with distance from centres or lines. All else is of what it leaves.
    radii, scores, limit
        By band of distance, how far pairs lie along the reference (above 0) or across it, in
        standard errors, and the size that is significant.
    stretch_limit
        Where nothing was found, the greatest length over width that the data still allow.
    uneven
        Whether only near neighbours show the angle, and it changes from place to place.
    mirrored
        Whether the plane is the ground's mirror image. Offsets are as on the ground.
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
    stretch_limit: float = np.nan
    uneven: bool = False
    mirrored: bool = False

    def offset_of(self, direction: float) -> float:
        """Degrees clockwise on the ground, for a `direction` of the `axes` or the `profile`."""
        return float(axial_difference(0, -direction if self.mirrored else direction))

    @property
    def offset_clockwise(self) -> float:
        """Degrees clockwise from the reference, from -90 to 90. It is the toolbox's OFFSET."""
        return self.offset_of(self.axes[0].direction)

    @property
    def offset_anticlockwise(self) -> float:
        """The same the other way round, as the directions of `axes` and `profile` count."""
        return -self.offset_clockwise

    offset = offset_clockwise  # its short name

    @property
    def interval(self) -> tuple[float, float]:
        """Of the `offset`. It may pass -90 or 90, and is every angle if nothing was found."""
        return self.offset - self.axes[0].half_width, self.offset + self.axes[0].half_width


def direction_against(
    study: Study,
    *,
    reference: Reference,
    min_distance: float = 0.0,
    max_distance: float | None = None,
    mirrored: bool = False,
    progress: Progress = silent,
) -> FollowingResult:
    """Test whether clumps, chains or spacing lie along a `reference`, across it or at an angle.

    The reference is `Along` one direction, or is that of `Centres`, `Lines` or a `Field`.
    Say `mirrored` if coordinates with no CRS are left-handed, as when x runs south and y west.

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
    step = named_stages(progress, fit=2, null=study.test.replicates, read=8)

    announce(progress, "Measuring the pattern")
    allowance = Allowance.of(study, reference)
    farthest = allowance.plain.near.checked_distances(min_distance, max_distance)
    scorer = Scorer.of(allowance.plain, reference, min_distance, farthest)
    null = allowance.crowded.null(step["fit"])
    evidence = scorer.tested(allowance, step["null"])

    announce(progress, "Describing the result")
    step["read"](0.0)
    turns = scorer.best_turns(allowance.described.steady, evidence)
    reading = _Reading(allowance, turns, evidence, min_distance, farthest)
    found, nothing = evidence.p_value <= alpha, evidence.p_value > alpha
    if nothing:
        model: Model = (replace(reading.as_tested(), half_width=90),)
    else:
        model = reading.model() if found else reading.contest.models()[0]
    axes, lined = reading.findings(model), nothing and not allowance.crowding
    return FollowingResult(
        pattern=study.pattern,
        reference=reference,
        axes=tuple(axes),
        profile=_rose(reading.contest, model, axes, alpha),
        straight=reading.straight(model) if found and not isinstance(reference, Along) else None,
        lines=scattered_lines(reading.contest, evidence.p_value, step["read"]) if lined else None,
        crowding=allowance.crowding,
        ground=allowance.plain.ground,
        radii=scorer.radii,
        scores=evidence.by_band,
        limit=evidence.limit,
        null=null.summary,
        replicates=evidence.replicates,
        notes=(*notes, *allowance.plain.notes, *null.notes),
        doubt=study.tested.doubt,
        test=study.settings,
        stretch_limit=reading.stretch_limit() if nothing else np.nan,
        uneven=found and evidence.sums.rests_on_patches(evidence.limit),
        mirrored=mirrored or study.pattern.plane.is_mirrored(study.pattern.area.centre),
    )


class _Reading:
    """The pairs, turned by the reference, and the models of them."""

    def __init__(
        self, allowance: Allowance, turns: Turns, evidence: Evidence, least: float, most: float
    ) -> None:
        self.allowance, self.evidence, study = allowance, evidence, allowance.described
        self.turns, alpha = turns, study.test.alpha
        self.pairs = study.steady, study.area, max(least, study.tested.blur), most, alpha
        self.contest = replace(Contest.between(*self.pairs), turn=self.turns)
        own = self.turns(study.steady[:_SAMPLE]).conj()
        self.axis = float(halved(own.sum()))  # the reference's mean
        self.bends = np.mean(axial_difference(halved(own[own != 0]), self.axis) ** 2) > _STRAIGHT**2

    @cached_property
    def planting(self) -> Planting | None:
        """The rows of one patch in a mosaic do not describe the whole."""
        found = Planting.of(*self.pairs)
        return found if found and most_for(self.pairs[0], found.waves) > USUAL_LIMIT else None

    def model(self) -> Model:
        """The fitted one that accounts for the highest score, or else only the axis of that."""
        if not self.bends and self.planting:
            return _nearest_first(self.planting.seen_from(self.axis))
        best = self.evidence
        for model in filter(self._accounts_for_it, self._candidates()):
            if model[0].half_width < LEAST_APART:
                across = best.sums.allowance_across
                return _nearest_first(widened(model, across, abs(best.score)))
        return (self.as_tested(),)

    def as_tested(self) -> Feature:
        """Only the axis of the highest score."""
        best = self.evidence
        axis = axial(axial_difference(best.axis, 0, 360 / best.folds))
        return Feature(Form.UNCLEAR, axis, best.half_width, best.scale, best.distances)

    def straight(self, model: Model) -> Straight:
        if not self.bends:
            return Straight(axial(self.axis + model[0].direction), np.nan)
        return _against_one_axis(self.contest, self.turns, model, self.planting)

    def stretch_limit(self) -> float:
        """Crowding may have shaped the clumps or only placed them, so it holds either way."""
        limit = stretch_limit(self.contest)
        if self.allowance.crowding and np.isfinite(limit):
            return max(limit, stretch_limit(replace(self.contest, area=self.allowance.plain.area)))
        return limit

    def findings(self, model: Model) -> list[Finding]:
        p, best = self.evidence.p_value, self.evidence
        support = Support(best.strength, p, best.layer, 0, Statistic.BANDS.name)
        return findings_of([(model, support)], p, self.contest.distances)

    def _candidates(self) -> Iterator[Model]:
        yield from self.contest.models()
        if self.evidence.folds == 4:
            yield self.contest.two_sets()
        elif self.evidence.folds == 2:
            yield from self.contest.holes()
            least, most = self.evidence.distances
            least = max(least, self.contest.distances[0])
            yield replace(self.contest, distances=(least, max(most, 2 * least))).unclear()

    def _accounts_for_it(self, model: Model) -> bool:
        best, (low, high) = self.evidence, model[0].distances
        least, most = best.distances if best.folds == 2 else (0, np.inf)
        ways = np.array([[feature.pairs_axis, feature.direction] for feature in model])
        apart = np.abs(axial_difference(ways, best.axis, 360 / best.folds)).min()
        # Two sets also have a score between them, and so do spacing's far neighbours along it.
        agrees = apart < min(best.half_width + model[0].half_width, LEAST_APART)
        return bool((agrees or len(model) > 1) and low < 2 * most and least < 2 * high)


def _without_reference(pattern: Pattern, reference: Reference) -> list[str]:
    """A note on any such points. Too many are refused."""
    count, unknown = len(pattern.points), int(np.isnan(reference.at(pattern.points)).sum())
    problem = (
        f"{unknown:,} of {count:,} points {agreeing(unknown, 'lies', 'lie')} where the reference "
        "has no direction: on flat or nodata cells, beyond the raster, or on a centre"
    )
    require(
        count - unknown >= max(MIN_POINTS, count / 10),
        f"{problem}. Check that it covers the points and is not all flat, and both layers' CRSs.",
    )
    return [f"{problem}. Such a point counts only as a neighbour of others."] * bool(unknown)


def _far(points: np.ndarray, reference: Reference) -> list[str]:
    if not isinstance(reference, (Centres, Lines)):
        return []
    nearest = reference.distances(points[:: len(points) // 1000 + 1]).min()
    note = (
        "The reference lies far from all the points, so it gives them nearly one direction. If it "
        "should lie among them, check both layers' CRSs."
    )
    return [note] if nearest > 5 * np.ptp(points, axis=0).max() else []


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
        densities = smooth_density(each.table), *each.ridge_densities()[: len(model)]
        weights = trust / each.table.trust
        return max((each.table.gains(density)[1:] @ weights for density in densities), key=np.sum)

    lead = gains(turned) - gains(straight)
    pairs = turned.table.counts[1:].sum(axis=2) @ trust
    # Its errors are those of a complex sum, which shares its variance between two parts.
    (score,) = turned.table.variation.scores(lead[None], pairs[None]).real / np.sqrt(2)
    axis = straight.unclear()[0].direction + 90 * (model[0].form is Form.SPACING)
    axis = planting.model[0].direction if planting else axis
    return Straight(axial(axis), float(ndtr(-score)))


def _rose(contest: Contest, model: Model, axes: list[Finding], alpha: float) -> Profile:
    relative, _ = neighbours_by_direction(contest.table_for(model[0]), model)
    peaks = []
    for axis in axes:
        petal, p = relative[whole_degree(axis.direction)], axis.p_value
        peaks.append(Peak(axis.direction, 0, petal, p, p <= alpha, axis.scale))
    return Profile.of_data(relative[None], lobes(relative, axes)[None], peaks, alpha)
