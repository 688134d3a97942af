"""Find direction: rows, stretched clumps and stretched spacing, at every distance, in one test."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...area import Pattern
from ...arrays import as_pairs
from ...axes import axial
from ...describe.contest import Contest
from ...describe.findings import Finding, Form, Kind, Statistic, findings_of, widened
from ...describe.ground import Ground
from ...describe.outline import Outline, outline_of
from ...inference import MonteCarlo
from ...inference.profiles import Profile
from ...lines.scattered import ScatteredLines, scattered_lines
from ...nulls import NullSummary
from ...pairs.bands import together
from ...pairs.neighbours import Neighbourhood
from ...pairs.rings import STEP
from ...parallel import parallel_map
from ...progress import Progress, announce, named_stages, silent
from ...results import RoseResult
from ...study import Study
from ..gridded import too_few_repeats
from .evidence import Evidence
from .findings import borne_out, outlines_of, rose_of, scores_profile
from .local import LocalDirections, local_directions
from .sensitivity import Sensitivity, still_allowed
from .survey import Scores, Survey, plan_survey

_FRY_PAIRS = 4000
_BYTES_PER_POINT = 350
_FEW_POINTS = 1500


@dataclass(frozen=True)
class Reading:
    """What one statistic says on its own."""

    statistic: Statistic
    direction: float  # of its highest score
    p_alone: float
    p_value: float  # allowing for the whole search


@dataclass(frozen=True, eq=False, repr=False)
class SearchResult(RoseResult):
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
        Any long lines, where a test found no direction.
    patches
        Likewise the main rows of each planting that fills only a part of the ground.
    patchy
        Likewise whether parts of the ground plainly have axes of their own.
    uneven
        Whether only near neighbours show the direction found, and it changes from place to place.
    doubt
        A sentence, if a grid could as well be real as rounding, or the other way round.
    replicates
        How many were made, which with `MonteCarlo.stop_early` may be fewer than were allowed.
    sensitivity
        The greatest effects that the data still allow, where a test found nothing.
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
    test: MonteCarlo = MonteCarlo()
    patches: tuple[Finding, ...] = ()
    patchy: bool = False
    uneven: bool = False

    @property
    def form(self) -> Form:
        """That of the first finding, or else whatever there is that is no direction."""
        if self.findings:
            return self.findings[0].form
        if self.patches:
            return Form.PLANTED
        return Form.LINES if self.lines else self.ground.form if self.ground else Form.NONE

    @property
    def kind(self) -> str:
        """rows, clumps, spacing or none."""
        return self.findings[0].kind.value if self.findings else "none"

    @property
    def stretch_limit(self) -> float:
        """The greatest stretch that the data allow, or infinity. NaN unless nothing was found."""
        if self.sensitivity is None:
            return np.nan
        return np.inf if np.isnan(self.sensitivity.stretch) else self.sensitivity.stretch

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
        return self._fry

    @cached_property
    def _fry(self) -> tuple[np.ndarray, float]:
        spacing = float(np.median(self._near.nearest_distances))
        found = self.strongest
        reach = min(max(3 * found.scale, found.distances[1]), self.pattern.area.size / 2)
        reach = max(reach, 3 * spacing, np.nan_to_num(2.2 * found.step))
        offsets = self._near.pairs(reach, _FRY_PAIRS).offsets
        return as_pairs(np.unique(np.concatenate([offsets, -offsets]))), reach

    def fitted(self, reach: float) -> list[np.ndarray]:
        """The findings' ellipses, ridges or rows, as outlines to draw on a Fry plot."""
        return [shape for found in self.findings for shape in outlines_of(found, reach)]


def find_direction(
    study: Study,
    *,
    min_distance: float = 0.0,
    max_distance: float | None = None,
    local: bool = False,
    sensitivity: bool = True,
    progress: Progress = silent,
) -> SearchResult:
    """Look for any direction in the points, and give one p-value that allows for the whole search.

    `local` adds each point's own direction. With `sensitivity`, a search that finds nothing also
    works out how great an effect the data still allow.

    >>> from functools import partial
    >>> from shapely.geometry import box
    >>> from pointrose.core.direction import find_direction
    >>> from pointrose.core.patterns import simulate, thomas
    >>> plot, rng = box(0, 0, 100, 100), np.random.default_rng(1)
    >>> clumps = partial(thomas, parents=50, spread=2)
    >>> trees = simulate(clumps, plot, 500, rng, stretch=2, direction=30)
    >>> found = find_direction(trees, plot).findings[0]
    >>> found.kind.value, round(found.direction, -1), round(found.stretch)
    ('clumps', 30.0, 2)
    """
    near, test, blur = study.near, study.test, study.tested.blur
    farthest = near.checked_distances(min_distance, max_distance)
    step = named_stages(
        progress, plan=4, data=1, fit=2, null=test.replicates, lines=6, local=4 * local
    )
    announce(progress, "Measuring the pattern")
    survey = plan_survey(near, min_distance, farthest, blur, step["plan"])
    (own,), null = survey.measure([near.points], step["data"]), study.null(step["fit"])
    evidence = _evidence(study, survey, own, step["null"])

    announce(progress, "Describing the result")
    searched = _searched(near, survey, min_distance, farthest)
    nearest = max(min_distance, blur)
    contest = Contest.between(study.steady, study.area, nearest, farthest, test.alpha)
    judged = borne_out(contest, survey, evidence)
    sums, uneven = survey.bands and survey.bands.sums(near.points), False
    if sums and evidence.p_value <= test.alpha:
        judged = [(widened(model, sums.allowance_across, s.strength), s) for model, s in judged]
        of_pairs = judged[0][1].name == Statistic.BANDS.name
        uneven = of_pairs and sums.rests_on_patches(evidence.critical)
    candidates = findings_of(judged, evidence.p_value, searched)
    findings = tuple(candidates) if evidence.p_value <= test.alpha else ()
    profile = scores_profile(evidence, candidates)

    nothing = evidence.p_value > test.alpha and not test.notes
    patches = {f.model: f for f in candidates[::-1] if nothing and f.form is Form.PLANTED}
    lined = nothing and not patches
    lines = scattered_lines(contest, evidence.p_value, step["lines"]) if lined else None
    allowed = still_allowed(contest, survey.periodogram) if nothing and sensitivity else None
    return SearchResult(
        pattern=study.pattern,
        outline=outline_of(study.pattern.points),
        findings=findings,
        strongest=candidates[0],
        profile=profile,
        readings=tuple(_reading(evidence, statistic) for statistic in evidence.scores),
        sensitivity=allowed,
        local=local_directions(study, candidates, step["local"]) if local else None,
        null=null.summary,
        searched=searched,
        notes=(*study.notes, *null.notes, *_cautions(survey, findings)),
        _near=near,
        rose=rose_of(contest, judged[0][0], candidates, evidence, profile),
        ground=study.ground,
        lines=lines,
        doubt=study.tested.doubt,
        replicates=len(evidence.replicates),
        test=study.settings,
        patches=tuple(patches.values())[::-1],
        patchy=bool(sums and evidence.p_value > test.alpha and sums.are_patchy),
        uneven=uneven,
    )


def _evidence(study: Study, survey: Survey, own: Scores, progress: Progress) -> Evidence:
    def with_own(others: list[Scores]) -> Evidence:
        return Evidence.of([own, *others], study.test.alpha)

    count = len(study.near.points)
    others = study.simulate(
        study.null().model,
        survey.measure,
        progress,
        p_value_of=lambda others: with_own(others).p_value,
        together=together(count),
        footprint=_BYTES_PER_POINT * count,
    )
    return with_own(others)


def _reading(evidence: Evidence, statistic: Statistic) -> Reading:
    scores = evidence.scores[statistic]
    p_value = float(evidence.p_values(scores.max()))
    return Reading(statistic, float(axial(scores.argmax())), evidence.p_alone(statistic), p_value)


def _searched(
    near: Neighbourhood, survey: Survey, nearest: float, farthest: float
) -> tuple[float, float]:
    least = (
        survey.bands.distances[0, 0] if survey.bands else 0.7 * np.median(near.nearest_distances)
    )
    across = np.hypot(*np.ptp(near.points, axis=0))
    return float(max(nearest, min(least, farthest / 2))), float(min(farthest, across))


def _cautions(survey: Survey, findings: tuple[Finding, ...]) -> list[str]:
    if not (findings and findings[0].evenly_spaced and survey.scalogram):
        return []
    return too_few_repeats(survey.scalogram.surface, findings[0].direction, findings[0].scale)
