"""Joining the description to the test: which models the scores bear out, and their curves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ...area.waves import Wave
from ...arrays import unit_vectors
from ...axes import angle_between, axial
from ...describe.contest import Contest
from ...describe.findings import Feature, Finding, Form, Kind, Model, Statistic, Support
from ...describe.fry import ANGLES
from ...describe.planted import fit_plantings, models_of
from ...describe.ridges import LEAST_APART
from ...describe.rose import lobes, neighbours_by_direction
from ...inference.profiles import Peak, Profile
from ...pairs.rings import STEP
from .evidence import Evidence
from .survey import Survey

_OF_LINES = Statistic.MEAN_ENERGY, Statistic.PERIODOGRAM
_BESIDE = LEAST_APART / 2  # degrees from an axis within which a score speaks for it
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])


def waves_seen(survey: Survey, evidence: Evidence) -> Sequence[Wave]:
    """Spacing makes faint peaks too, so those count only where the test has seen lines."""
    thin = [statistic for statistic in _OF_LINES if statistic in evidence.scores]

    def seen(wave: Wave) -> bool:
        near = angle_between(np.arange(180), wave.direction) < ANGLES[1]
        return any(evidence.p_alone(statistic, near) <= evidence.alpha for statistic in thin)

    return survey.waves or list(filter(seen, survey.faint_waves))


def support_for(model: Model, evidence: Evidence, survey: Survey) -> Support:
    """The highest score that it accounts for."""
    spacing, (low, high) = model[0].form is Form.SPACING, model[0].distances
    # Two sets also have scores between them, where theirs add up.
    near = (angle_between(np.arange(180), model[0].direction) <= _BESIDE) | (len(model) > 1)
    options = []
    for statistic, scores in evidence.scores.items():
        every = np.ones(len(scores), bool)
        if statistic is Statistic.BANDS and survey.bands:
            first, last = survey.bands.distances.T
            bands = (first < 2 * high) & ((last > low / 2) | (model[0].form.kind is Kind.ROWS))
            ways = {0: bands, 90: bands & spacing}
        elif statistic is Statistic.PERIODOGRAM:
            ways = {0: every & (model[0].form.kind is Kind.ROWS or len(model) > 1)}
        else:
            ways = {0: every, 90: every & spacing}
        for turn, layers in ways.items():
            shown = np.where(layers[:, None] & np.roll(near, -turn), scores, -np.inf)
            options.append(_support(evidence, statistic, shown, turn))
    return max(options)


def _support(evidence: Evidence, statistic: Statistic, scores: np.ndarray, turn: int) -> Support:
    """From the highest of these `scores`, by layer and whole degree."""
    top, layer = float(scores.max()), int(scores.argmax()) // 180
    return Support(top, float(evidence.p_values(top)), layer, turn, statistic.name)


def borne_out(contest: Contest, survey: Survey, evidence: Evidence) -> list[tuple[Model, Support]]:
    """The models that the test bears out, less any that repeat a better one.

    If it is not significant, there are only any patches of rows, or the axis of its highest score.
    """

    def judged(model: Model) -> tuple[Model, Support]:
        return model, support_for(model, evidence, survey)

    def sure(model: Model) -> bool:
        if model[0].form is Form.UNCLEAR or model[0].half_width >= LEAST_APART:
            return False
        return judged(model)[1].p_value <= evidence.alpha

    highest = max(_support(evidence, s, scores, 0) for s, scores in evidence.scores.items())
    if highest.p_value > evidence.alpha:
        patches = _patches_of_rows(contest, survey, evidence)
        return [*map(judged, patches)] or [
            (_as_tested(contest, survey, evidence, highest), highest)
        ]
    waves = waves_seen(survey, evidence)
    # The rows of one patch in a mosaic do not describe the whole.
    of_a_patch = survey.whole < np.inf and evidence.p_values(survey.whole) > evidence.alpha
    first, *others = models_of(contest, () if of_a_patch else waves)
    # Rows and ridges have beaten a rival. The plainer models may have won for want of one.
    plain = first[0].form in (Form.CLUMPS, Form.SPACING, Form.UNCLEAR)
    # Only long rows make a peak in the periodogram, even if their near pairs pass for chains. But
    # the peak may be that of the step along the rows, so the pairs' own axis comes first.
    along_a_wave = any(angle_between(w.direction, first[0].direction) < _BESIDE for w in waves)
    seen = along_a_wave or judged(first)[1].p_value <= evidence.alpha
    unclear = first[0].form is Form.UNCLEAR and seen
    chained = unclear or [f.form for f in first] == [Form.CHAINS]
    if chained and (along_a_wave or highest.name == Statistic.PERIODOGRAM.name):
        first = contest.lines_near(first[0].direction)
    elif plain and not sure(first):
        tested = _as_tested(contest, survey, evidence, highest)
        if Statistic[highest.name] in _OF_LINES:
            first = contest.lines_near(tested[0].direction)
        elif holes := [] if unclear and contest.dwarfs_a_hole else [*filter(sure, contest.holes())]:
            first = holes[0]
        elif _says_less(first[0], tested[0]):
            first = tested
    kept = [judged(first)]
    for model in others:
        if sure(model) and not any(_repeats(model, earlier) for earlier, _ in kept):
            kept.append(judged(model))
    # The many pairs within short chains can hide the bands that those stand in.
    along = None if first[0].form.kind is Kind.ROWS else _band_seen(evidence)
    if along is None or _lies_along(along, kept):
        return kept
    bands = contest.lines_near(along)
    return [judged(bands), *kept] if sure(bands) else kept


def _patches_of_rows(contest: Contest, survey: Survey, evidence: Evidence) -> list[Model]:
    """Plantings whose peaks would be significant, if they did not come from parts of the ground."""
    waves = survey.waves or survey.faint_waves
    plain = [w for w in waves if evidence.p_values(survey.score_of(w.height)) <= evidence.alpha]
    return fit_plantings(contest.points, plain, contest)


def _band_seen(evidence: Evidence) -> float | None:
    """The scalogram's axis, if that is significant."""
    scores = evidence.scores.get(Statistic.MEAN_ENERGY)
    if scores is None or not evidence.p_values(scores.max()) <= evidence.alpha:
        return None
    return float(axial(scores.argmax()))


def _lies_along(direction: float, kept: Sequence[tuple[Model, Support]]) -> bool:
    axes = np.array([feature.direction for model, _ in kept for feature in model])
    return bool(angle_between(axes, direction).min() < LEAST_APART)


def _as_tested(contest: Contest, survey: Survey, evidence: Evidence, highest: Support) -> Model:
    """Only the axis of the highest score. Its interval holds the axes that leave too little of
    that score over to be significant, which are all of them unless the score itself is.
    """
    top, folds = Statistic[highest.name], 2
    if top is Statistic.BANDS and survey.bands:
        first, last = survey.bands.distances[highest.layer]
    else:
        first = last = contest.unclear()[0].scale
    if top is Statistic.CROSS and survey.bands:
        folds = survey.bands.folds[len(survey.bands.runs) + highest.layer]
    spare = evidence.critical / max(highest.strength, 1e-9)
    margin = float(np.degrees(np.arcsin(spare)) / folds) if spare < 1 else 90.0
    axis, scale = float(axial(evidence.scores[top].argmax())), float(np.sqrt(first * last))
    return (Feature(Form.UNCLEAR, axis, margin, scale, (first / STEP, last * STEP)),)


def _says_less(fitted: Feature, tested: Feature) -> bool:
    """Whether it fails to give pairs the test's axis, or is too vague to name a form."""
    if fitted.half_width > (LEAST_APART if fitted.form is Form.UNCLEAR else 45):
        return True
    axes = np.array([fitted.pairs_axis, fitted.direction])
    return bool(angle_between(axes, tested.direction).min() >= LEAST_APART)


def _repeats(model: Model, earlier: Model) -> bool:
    """Whether it is another view of the same pairs: the same axis, or the same distances."""
    new = model[0]
    if new.form is Form.PLANTED:
        return False
    axes = [axis for old in earlier for axis in (old.direction, old.pairs_axis)]
    alike = angle_between(np.array(axes), new.pairs_axis).min() < LEAST_APART + 2 * new.half_width
    return alike or any(old.distances[0] < new.scale < old.distances[1] for old in earlier)


def scores_profile(evidence: Evidence, findings: Sequence[Finding]) -> Profile:
    def peak(found: Finding) -> Peak:
        scores = evidence.relative(found.statistic, found.layer)
        # A periodogram's entry may be a degree or two from the rows that were fitted.
        beside = angle_between(np.arange(180), found.direction - found.turn) <= ANGLES[1]
        relative = float(scores[beside].max())
        significant = found.p_value <= evidence.alpha
        return Peak(found.direction, 0, relative, found.p_value, significant, found.scale)

    first = findings[0]
    return evidence.profile(first.statistic, first.layer, first.turn, [*map(peak, findings)])


def rose_of(
    contest: Contest, model: Model, findings: Sequence[Finding], evidence: Evidence, scores: Profile
) -> Profile:
    """A petal is not tested alone. Those in the lobe round a finding have its p-value.

    The envelope is as far as one petal strays by chance. It is left out where it would
    contradict the test, which pools many petals.
    """
    relative, error = neighbours_by_direction(contest.table_for(model[0]), model)
    p_values = lobes(relative, [found for found in findings if found.model == 0])
    tested = np.isfinite(scores.p_value)
    envelope = 1 + error * ndtri(1 - evidence.alpha / 60)  # a rose has some 30 free directions
    if not tested or scores.significant != (relative > envelope).any():
        envelope = envelope * np.nan
    return replace(
        scores,
        value=relative[None],
        null_mean=np.full((1, 180), 1.0 if tested else np.nan),
        envelope=envelope[None],
        relative=relative[None],
        relative_envelope=envelope[None],
        p_values=p_values[None],
    )


def outlines_of(found: Finding, reach: float) -> list[np.ndarray]:
    """Closed rings of offsets within `reach`: an ellipse, a ridge, or the middle of each row."""
    if np.isfinite(found.stretch):
        circle = unit_vectors(np.linspace(0, 360, 91))
        shapes = [circle * found.scale * found.stretch ** np.array([0.5, -0.5])]
    elif found.form is Form.PLANTED:
        rows = found.scale * np.arange(-2, 3)
        rows = rows[np.abs(rows) < reach]
        shapes = [_CORNERS * (np.sqrt(reach**2 - row**2), reach / 1000) + (0, row) for row in rows]
    else:
        width = np.nan_to_num(2 * found.width, nan=reach / 1000)
        shapes = [_CORNERS * np.minimum((found.distances[1], width), reach)]
    axes = unit_vectors(found.direction + np.array([0, 90]))
    shapes = [shape @ axes for shape in shapes]
    return [shape / np.maximum(np.hypot(*shape.T) / reach, 1)[:, None] for shape in shapes]
