"""Direction in a value, given where it was measured."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from ...area import Pattern
from ...area.pattern import require_enough
from ...arrays import as_complex
from ...describe.outline import Moments
from ...errors import counted, require
from ...inference import MonteCarlo
from ...inference.monte_carlo import p_value
from ...progress import Progress, named_stages, silent
from ...results import MarkResult
from ...study import Study
from ..marked import Sample
from .covariance import Likeness, climbed, fit_round
from .neighbours import Sets
from .scores import BEYOND_NEIGHBOURS, RoundField, Stretches
from .spread import with_any_source
from .trend import Surface, Trend, fit_plane, straightened
from .variogram import Variogram

_FEWEST = 20  # places
_THINNEST = 50.0  # the length over the width of a layout that has only one direction
_MOST = 12_000  # values that are fitted and tested, each given its neighbours among them all
_CORRELATED = 5.0  # the gain in log likelihood by which near values are plainly alike
_WILD = 4.0  # standard deviations, to which what the trend leaves is drawn in


@dataclass(frozen=True, eq=False, repr=False)
class ValueResult(MarkResult):
    """What `value_direction` found.

    Attributes
    ----------
    values, are_dates
        By point of the pattern. Dates are days from the start of 1970.
    is_scaled
        Whether skewed values were analysed on a scale more like their logarithm.
    p_value
        Of a direction in what the `trend` leaves. NaN with no replicates, or if it leaves nothing.
    is_correlated
        Whether near values are more alike than others, once the trend is taken out.
    likeness
        The axis along which they stay alike farthest, with its stretch and ranges.
    variogram
        Of the values less their trend, in their own units.
    """

    pattern: Pattern
    values: np.ndarray
    are_dates: bool
    is_scaled: bool
    trend: Trend
    p_value: float
    is_correlated: bool
    likeness: Likeness
    variogram: Variogram
    replicates: int
    notes: tuple[str, ...]
    test: MonteCarlo

    @property
    def has_trend(self) -> bool:
        return bool(self.trend.p_value <= self.test.alpha or self.trend.source is not None)


def value_direction(study: Study, *, values: Any, progress: Progress = silent) -> ValueResult:
    """Has a measured value a trend, and does the rest stay alike farther one way than another?

    `values` are a number, a yes or no, or a numpy date for each point, or the name of an attribute.

    >>> from pointrose.core.marks import value_direction
    >>> rng = np.random.default_rng(0)
    >>> points = rng.uniform(0, 100, (300, 2))
    >>> found = value_direction(points, values=np.sin(points[:, 0] / 4) + rng.normal(0, 0.5, 300))
    >>> found.significant, round(found.likeness.direction, -1)
    (True, 90.0)
    """
    sample, alpha = Sample(study, "point"), study.test.alpha
    pattern, values, are_dates = _measured(sample, values)
    points = pattern.points
    steps = named_stages(progress, round=1, stretched=1, scores=1, null=1, test=4)
    scaled = values if are_dates else straightened(points, values, values)
    trend = fit_plane(points, values, scaled, alpha)
    trend = with_any_source(trend, points, values, alpha) if are_dates else trend
    away = [] if trend.source is None else [trend.fitted]
    surface = Surface(np.column_stack([each / np.std(each) for each in (*points.T, *away)]))
    left = _drawn_in(surface.left(scaled), np.std(scaled))

    order = np.random.default_rng(0).permutation(len(points))
    sets = Sets.of(as_complex(points - points.mean(axis=0))[order])
    some, left = sets.sample(_MOST), left[order]
    plain = fit_round(some, left, steps["round"])
    stretched = climbed(plain.covariance, 6, some, left, steps["stretched"])
    likeness, found, made = Likeness.of(stretched, some, left, alpha), np.nan, []
    if left.any() and study.test.replicates:
        stretches = Stretches(plain.covariance, some, steps["scores"])
        null = RoundField(plain.covariance, sets, left, steps["null"])
        statistic = partial(_score, stretches, Surface(surface.terms[order]))
        rank = partial(_rank, stretches.score(left, BEYOND_NEIGHBOURS))
        found = rank(made := study.simulate(null, statistic, steps["test"], p_value_of=rank))
    gain = stretched.likelihood + np.sum(some.values(left)[:, -1] ** 2) / 2
    reach = _reach(points, 1.2 * likeness.ranges[0])
    return ValueResult(
        pattern=pattern,
        values=values,
        are_dates=are_dates,
        is_scaled=scaled is not values,
        trend=trend,
        p_value=found,
        is_correlated=bool(left.any() and gain > _CORRELATED),
        likeness=likeness,
        variogram=Variogram.of(points, values - trend.fitted, likeness.direction, reach),
        replicates=len(made),
        notes=(*sample.notes, *study.test.notes),
        test=study.settings,
    )


def _measured(sample: Sample, given: Any) -> tuple[Pattern, np.ndarray, bool]:
    """The points that have a value, in an order that is not the input's, and their values."""
    column = sample.study.column(given, "values")
    if are_dates := column.dtype.kind == "M" or any(isinstance(v, date) for v in column[:100]):
        column = (column.astype("M8[ms]") - np.datetime64(0, "s")) / np.timedelta64(1, "D")
    values = sample.numbers(column, "date" if are_dates else "value")
    _set_aside_wild(sample, values, are_dates)
    values = values[sample.rows]
    pattern = sample.pattern
    require_enough(pattern.points, "points with a value", _FEWEST)
    require(np.ptp(values), "Every point has the same value, so it can have no direction.")
    require(
        Moments.of(as_complex(pattern.points), np.ones(len(values))).ratio < _THINNEST,
        "The points lie along one line, so no two directions can be compared. For the size of "
        "patches along it, use Transect variance.",
    )
    others = len(values) - np.unique(values, return_counts=True)[1].max()
    require(
        others >= _FEWEST // 4,
        f"Only {counted(others, 'point differs', 'points differ')} from all the rest, which is too "
        "few to show a direction.",
    )
    order = np.lexsort((values, *pattern.points.T[::-1]))
    return replace(pattern, rows=pattern.rows[order]), values[order], are_dates


def _set_aside_wild(sample: Sample, values: np.ndarray, are_dates: bool) -> None:
    """A slip of typing, or a code, would hide a trend. It lies far beyond the rest on any scale."""
    own = values[sample.rows]
    low, high = np.quantile(own, [0.025, 0.975])
    if high == low:
        return
    points = sample.pattern.points
    scaled = own if are_dates else straightened(points, own.clip(low, high), own)
    ends = np.quantile(scaled, [0.025, 0.975])
    wild = sample.rows[np.abs(scaled - ends.mean()) > 2.5 * np.ptp(ends)]
    if len(wild):
        first = np.datetime64(int(values[wild[0]]), "D") if are_dates else f"{values[wild[0]]:g}"
        kept = ~np.isin(np.arange(len(values)), wild)
        sample.keep(
            kept, f"with a value far beyond all the rest, such as {first}. Check that it is no slip"
        )


def _drawn_in(left: np.ndarray, spread: float) -> np.ndarray:
    """So that no few values decide. What is only rounding error beside `spread` is 0."""
    if np.std(left) < 1e-9 * spread:
        return np.zeros(len(left))
    own = np.tanh(left / np.std(left) / _WILD)
    return own / np.std(own)


def _reach(points: np.ndarray, wanted: float) -> float:
    """Of the variogram: up to about half the width of the ground, but over several neighbours."""
    places = np.unique(as_complex(points - np.median(points, axis=0)))
    half = 1.3 * np.median(np.abs(places))
    return float(np.clip(wanted, min(16 / np.sqrt(len(places)), 1) * half, half))


def _score(stretches: Stretches, surface: Surface, values: np.ndarray, _: Progress) -> float:
    return stretches.score(surface.left(values))


def _rank(score: float, replicates: list[float]) -> float:
    return float(p_value(score, np.array(replicates)))
