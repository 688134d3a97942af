"""Joining the description to the test: which fitted models the scores bear out, and how surely."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...area.waves import Wave
from ...axes import angle_between, axial
from ...describe.contest import Contest
from ...describe.features import Feature, Form, Kind, Model
from ...describe.findings import Statistic, Support
from ...describe.fry import ANGLES
from ...describe.pattern import models_of
from ...describe.ridges import LEAST_APART
from ...pairs.holes import WIDTHS
from ...pairs.rings import STEP
from .evidence import Evidence
from .survey import Survey

_OF_THIN_LINES = Statistic.PEAK_ENERGY, Statistic.ANGULAR, Statistic.PERIODOGRAM
_BESIDE = LEAST_APART / 2  # degrees from an axis within which a score speaks for it


def waves_seen(survey: Survey, evidence: Evidence) -> Sequence[Wave]:
    """Spacing makes faint peaks too, so those count only where the test has seen thin lines."""
    thin = [statistic for statistic in _OF_THIN_LINES if statistic in evidence.scores]

    def seen(wave: Wave) -> bool:
        near = angle_between(np.arange(180), wave.direction) < ANGLES[1]
        return any(evidence.p_alone(statistic, near) <= evidence.alpha for statistic in thin)

    return survey.waves or list(filter(seen, survey.faint_waves))


def support_for(model: Model, evidence: Evidence, radii: np.ndarray) -> Support:
    """`radii` are those of the bands."""
    spacing, (low, high) = model[0].form is Form.SPACING, model[0].distances
    # Two sets also have scores between them, where theirs add up.
    near = (angle_between(np.arange(180), model[0].direction) <= _BESIDE) | (len(model) > 1)
    options = []
    for statistic, (scores, *_) in evidence.scores.items():
        every = np.ones(len(scores), bool)
        if statistic is Statistic.BANDS:
            bands = (radii < 2 * high) & ((radii > low / 2) | (model[0].form.kind is Kind.ROWS))
            ways = {0: bands, 90: bands & spacing}
        elif statistic is Statistic.HOLE:
            ways = {0 if spacing else 90: every & (len(model) == 1)}
        elif statistic in _OF_THIN_LINES:
            ways = {0: every & (model[0].form.kind is Kind.ROWS or len(model) > 1)}
        else:
            ways = {0: every, 90: every & spacing}
        for turn, layers in ways.items():
            shown = np.where(layers[:, None] & np.roll(near, -turn), scores, -np.inf)
            options.append(_support(evidence, statistic, shown, turn))
    return max(options)


def _support(evidence: Evidence, statistic: Statistic, scores: np.ndarray, turn: int) -> Support:
    """From the highest of these `scores`, by layer and whole degree."""
    strength, p = (
        float(f(statistic, scores.max())) for f in (evidence.strength, evidence.p_values)
    )
    return Support(strength, p, int(scores.argmax()) // 180, turn, statistic.name)


def borne_out(contest: Contest, survey: Survey, evidence: Evidence) -> list[tuple[Model, Support]]:
    """The models that the test bears out, less any that repeat a better one.

    If it bears out none, the one that suits its highest score. If it is not significant, no model
    is fitted.
    """

    def judged(model: Model) -> tuple[Model, Support]:
        return model, support_for(model, evidence, survey.radii)

    def sure(model: Model) -> bool:
        definite = model[0].form is not Form.UNCLEAR and model[0].half_width < LEAST_APART
        return definite and judged(model)[1].p_value <= evidence.alpha

    highest = max(_support(evidence, s, scores[0], 0) for s, scores in evidence.scores.items())
    top = Statistic[highest.name]
    direction = float(axial(evidence.scores[top][0].argmax()))
    if highest.p_value > evidence.alpha:
        return [(_by_chance(contest, survey, top, highest.layer, direction), highest)]
    first, *others = models_of(contest, waves_seen(survey, evidence))
    # Rows and ridges have beaten a rival. The plainer models may have won for want of one.
    plain = first[0].form in (Form.CLUMPS, Form.SPACING, Form.UNCLEAR)
    if highest.p_value <= evidence.alpha and plain and not sure(first):
        if top in (*_OF_THIN_LINES, Statistic.MEAN_ENERGY):
            first = contest.lines_near(direction)
        elif top is Statistic.HOLE:
            first = contest.hole() or first
        if first[0].half_width > LEAST_APART:
            first = min(first, contest.unclear(), key=lambda model: model[0].half_width)
    kept = [judged(first)]
    for model in others:
        if sure(model) and not any(_repeats(model, earlier) for earlier, _ in kept):
            kept.append(judged(model))
    return kept


def _by_chance(
    contest: Contest, survey: Survey, top: Statistic, layer: int, direction: float
) -> Model:
    """Only where the highest score is, so that the rose shows the same pairs."""
    if top is Statistic.HOLE:
        scale = survey.hole_lengths[np.isfinite(survey.hole_lengths)][layer // len(WIDTHS)]
    else:
        scale = survey.radii[layer] if top is Statistic.BANDS else contest.unclear()[0].scale
    form = Form.SPACING if top is Statistic.HOLE else Form.UNCLEAR
    return (Feature(form, direction, 90.0, scale, (scale / STEP, scale * STEP)),)


def _repeats(model: Model, earlier: Model) -> bool:
    """Whether it is another view of the same pairs: the same axis, or the same distances."""
    new = model[0]
    if new.form is Form.PLANTED:
        return False
    axes = [axis for old in earlier for axis in (old.direction, old.pairs_axis)]
    alike = angle_between(np.array(axes), new.pairs_axis).min() < LEAST_APART + 2 * new.half_width
    return alike or any(old.distances[0] < new.scale < old.distances[1] for old in earlier)
