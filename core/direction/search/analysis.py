"""Find direction: rows, stretched clumps and stretched spacing, at every distance, in one test."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from ...area.pattern import Pattern, pattern_in
from ...area.study_area import StudyArea
from ...area.surface import Raster
from ...axes import axial
from ...describe.contest import Contest
from ...describe.features import Form, Kind
from ...describe.findings import Finding, Statistic, findings_of
from ...describe.ground import Ground, fit_ground, within
from ...describe.outline import Outline, outline_of, round_a_line
from ...errors import counted
from ...inference.monte_carlo import MonteCarlo, Stream
from ...inference.profiles import Profile
from ...lines.scattered import ScatteredLines, scattered_lines
from ...nulls.choice import NullModel, NullSummary, point_null
from ...nulls.rounding import Precision, unround
from ...pairs.neighbours import Neighbourhood, checked_distances
from ...pairs.rings import STEP
from ...parallel import parallel_map
from ...progress import Progress, announce, named_stages, silent
from ..gridded import too_few_repeats
from .evidence import Evidence
from .findings import borne_out
from .local import LocalDirections, local_directions
from .sensitivity import Sensitivity, could_have_shown
from .showing import outlines_of, rose_of, scores_profile
from .survey import NullSurvey, Survey, plan_survey, scores_of

_FRY_PAIRS = 4000
_BYTES_PER_POINT = 350
_TOGETHER, _FEW_POINTS = 8, 1500  # so many replicates are made at a time, of so few points


@dataclass(frozen=True)
class Reading:
    """What one statistic says on its own."""

    statistic: Statistic
    direction: float  # of its highest score
    p_alone: float
    p_value: float  # allowing for the whole search


@dataclass(frozen=True, eq=False)
class SearchResult:
    """What `find_direction` found.

    Attributes
    ----------
    findings
        Every distinct significant direction, strongest first.
    strongest
        The first of those, or if there are none the best candidate, which may be chance.
    profile
        The scores that show it, by direction, and the p-value of the whole search.
    rose
        The neighbours themselves by direction, at the distances of `strongest`.
    ground
        Any slope of density or empty side. The search then allowed for it.
    lines
        Any long lines that prefer no direction. The p-value is then that of their angles.
    doubt
        A sentence, if a grid could as well be real as rounding, or the other way round.
    replicates
        How many were made, which with `MonteCarlo.stop_early` may be fewer than were allowed.
    sensitivity
        What could have been found, where a test found nothing.
    local
        By point of `pattern`, at the scale of `strongest`.
    """

    pattern: Pattern
    outline: Outline
    findings: tuple[Finding, ...]
    strongest: Finding
    profile: Profile
    readings: tuple[Reading, ...]
    sensitivity: Sensitivity | None
    local: LocalDirections | None
    null: NullSummary | None
    notes: tuple[str, ...]
    _near: Neighbourhood
    searched: tuple[float, float]  # the least and the greatest distance
    rose: Profile = field(default=None)  # type: ignore[assignment]  # released without it
    ground: Ground | None = None
    lines: ScatteredLines | None = None
    doubt: str = ""
    replicates: int = 0

    @property
    def form(self) -> Form:
        """That of the first finding, or else whatever there is that is no direction."""
        if self.findings:
            return self.findings[0].form
        return Form.LINES if self.lines else self.ground.form if self.ground else Form.NONE

    @property
    def kind(self) -> str:
        """rows, clumps, spacing or none."""
        return self.findings[0].kind.value if self.findings else "none"

    def scalogram(self, progress: Progress = silent) -> tuple[np.ndarray, np.ndarray]:
        """Distances, and by distance and whole degree the density of neighbours over its mean."""
        low, high = self.searched
        high = max(min(high, self.pattern.area.size / 2), low * STEP)
        distances = np.geomspace(low, high, int(np.log(high / low) / np.log(STEP)) + 2)
        # Only rows make narrow peaks that are more than two clumps lying in line.
        finest = 2 if any(f.kind is Kind.ROWS for f in self.findings) else 12

        def curves(share: np.ndarray, _: Progress) -> list[np.ndarray]:
            return [self._near.relative_density(distance, finest) for distance in share]

        # A small pattern's would mostly wait for Python's lock.
        shares = np.split(distances, len(distances) if len(self._near.points) > _FEW_POINTS else 1)
        return distances, np.vstack(parallel_map(curves, shares, progress))

    def fry(self) -> tuple[np.ndarray, float]:
        """A Fry (1979) plot at the scale found: offsets between points, and their reach."""
        spacing = float(np.median(self._near.nearest_distances))
        reach = min(
            max(3 * self.strongest.scale, self.strongest.distances[1]), self.pattern.area.size / 2
        )
        reach = max(reach, 3 * spacing, np.nan_to_num(2.2 * self.strongest.step))
        offsets = self._near.pairs(reach, _FRY_PAIRS).offsets
        offsets = np.unique(np.concatenate([offsets, -offsets]))
        return np.column_stack([offsets.real, offsets.imag]), reach

    def fitted(self, reach: float) -> list[np.ndarray]:
        """The findings' ellipses, ridges or rows, as outlines to draw on a Fry plot."""
        return [shape for found in self.findings for shape in outlines_of(found, reach)]


def find_direction(
    points: np.ndarray,
    area: StudyArea | None = None,
    *,
    min_distance: float = 0.0,
    max_distance: float | None = None,
    null_model: NullModel = NullModel.ISOTROPIC,
    precision: Precision = None,
    intensity: Raster | None = None,
    test: MonteCarlo = MonteCarlo(),
    local: bool = False,
    sensitivity: bool = True,
    progress: Progress = silent,
) -> SearchResult:
    """Look for any direction in `points`, and give one p-value that allows for the whole search.

    `local` adds each point's own direction. With `sensitivity`, a search that finds nothing also
    works out what it could have found. With an `intensity`, of relative expected density, only a
    direction beyond what that explains is sought.

    >>> from functools import partial
    >>> from shapely.geometry import box
    >>> from pointrose.core.area import study_area
    >>> from pointrose.core.patterns import simulate, thomas
    >>> plot, rng = study_area(box(0, 0, 100, 100)), np.random.default_rng(1)
    >>> clumps = partial(thomas, parents=50, spread=2)
    >>> trees = simulate(clumps, plot, 500, rng, stretch=2, direction=30)
    >>> found = find_direction(trees, plot).findings[0]
    >>> found.kind.value, round(found.direction, -1), round(found.stretch)
    ('clumps', 30.0, 2)
    """
    farthest = checked_distances(min_distance, max_distance)
    pattern, rng = (
        pattern_in(points, area or round_a_line(points), intensity=intensity),
        test.generator(Stream.PREPARATION),
    )
    tested = unround(pattern, precision, rng)
    # The description takes its own order, so that it is the same with any seed.
    steady = np.random.default_rng(0).permutation(tested.points)
    ground = None if intensity else fit_ground(steady, pattern.area)
    area = ground.area if ground else pattern.area
    shuffled, steady = (within(p, ground) for p in (rng.permutation(tested.points), steady))
    near = Neighbourhood(shuffled, area)
    near.require_pairs(min_distance, farthest)
    step = named_stages(
        progress, plan=4, data=1, fit=2, null=test.replicates, read=4, local=4 if local else 0
    )

    announce(progress, "Measuring the pattern")
    survey = plan_survey(near, min_distance, farthest, tested.blur, step["plan"])
    measures, null = survey.measure([near.points], step["data"]), None
    warnings: tuple[str, ...] = ()
    if test.replicates:
        announce(progress, "Fitting the null model")
        model, warnings = point_null(
            within(tested.points, ground), area, null_model, rng, step["fit"]
        )
        null = NullSummary(null_model, model.describe(), model.simulate(rng))
        announce(progress, f"Comparing with {test.replicates} patterns that have no direction")
        measures += test.run_until_plain(
            NullSurvey(survey, model),
            _TOGETHER if len(near.points) <= _FEW_POINTS else 1,
            lambda others: Evidence.of(scores_of(measures + others), test.alpha).p_value,
            step["null"],
            _BYTES_PER_POINT * len(near.points),
        )
    evidence = Evidence.of(scores_of(measures), test.alpha)

    announce(progress, "Describing the result")
    searched = _searched(near, survey, min_distance, farthest)
    nearest = max(min_distance, tested.blur)
    distances = nearest, max(min(farthest, area.size / 2), 2 * nearest)
    contest = Contest(steady, area, distances, test.alpha)
    judged, lines = borne_out(contest, survey, evidence), None
    if test.replicates and judged[0][0][0].form is not Form.PLANTED:
        seen = judged[0][0][0].form is Form.LINES
        if lines := scattered_lines(steady, area.size, test.alpha, rng, seen):
            evidence, judged = replace(evidence, least_p=lines.p_value), judged[:1]
    significant = evidence.p_value <= test.alpha
    candidates = findings_of(judged, evidence.p_value, searched)
    profile = scores_profile(evidence, candidates)
    could_have = None
    if sensitivity and not (significant or lines) and test.replicates and not test.notes:
        could_have = could_have_shown(near, survey, measures[0], evidence, step["read"])
    by_point = None
    if local:
        announce(progress, "Finding each point's own direction")
        first = [found for found in candidates if found.model == 0]
        own = local_directions(tested.points, area, first, step["local"])
        by_point = LocalDirections(own.direction[tested.source], own.strength[tested.source])

    findings = tuple(candidates) if significant else ()
    notes = pattern.area.notes, pattern.notes, tested.notes, test.notes, warnings
    return SearchResult(
        pattern=pattern,
        outline=outline_of(pattern.points),
        findings=findings,
        strongest=candidates[0],
        profile=profile,
        readings=tuple(_reading(evidence, statistic) for statistic in evidence.scores),
        sensitivity=could_have,
        local=by_point,
        null=null,
        searched=searched,
        notes=tuple(chain(*notes, _cautions(survey, findings, len(tested.points) - len(steady)))),
        _near=near,
        rose=rose_of(contest, judged[0][0], candidates, evidence, profile),
        ground=ground,
        lines=lines,
        doubt=tested.doubt,
        replicates=len(measures) - 1,
    )


def _reading(evidence: Evidence, statistic: Statistic) -> Reading:
    scores = evidence.scores[statistic][0]
    p_value = float(evidence.p_values(statistic, scores.max()))
    return Reading(statistic, float(axial(scores.argmax())), evidence.p_alone(statistic), p_value)


def _searched(
    near: Neighbourhood, survey: Survey, nearest: float, farthest: float
) -> tuple[float, float]:
    least = survey.radii[0] if survey.rings else 0.7 * np.median(near.nearest_distances)
    across = np.hypot(*np.ptp(near.points, axis=0))
    return float(max(nearest, min(least, farthest / 2))), float(min(farthest, across))


def _cautions(survey: Survey, findings: tuple[Finding, ...], strays: int) -> list[str]:
    were = counted(
        strays, "stray point on the empty side was", "stray points on the empty side were"
    )
    notes = [f"{were} left out of the test."] * bool(strays)
    if not (findings and findings[0].evenly_spaced and survey.scalogram):
        return notes
    return notes + too_few_repeats(
        survey.scalogram.surface, findings[0].direction, findings[0].scale
    )
