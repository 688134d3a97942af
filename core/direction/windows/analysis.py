"""Where a pattern has a direction, and which: Find direction's local statistics in windows."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import limits
from ...area import Pattern
from ...area.pattern import require_enough
from ...area.waves import Wave
from ...arrays import ratio
from ...describe.ground import Ground
from ...errors import counted, plainly, require
from ...inference import MonteCarlo
from ...nulls import NullSummary
from ...pairs.neighbours import Neighbourhood
from ...pairs.rings import STEP, RingScan
from ...parallel import parallel_map
from ...progress import Progress, announce, named_stages, silent
from ...results import Result
from ...study import Study
from .description import Describer, steadied, waves_in
from .sharing import Odds, overall_p, q_of
from .squares import MIN_POINTS, WIDEST_RING, Axes, Squares, measure

_LEAST_POINTS = 120  # round the usual point, in the smallest window that is tried
_MOST_PLACES = 500  # windows side by side, among those
_WIDTHS = 4  # that are tried, each holding twice the points of the last
_MAX_RINGS = 16
_BYTES_PER_POINT = 400
_nothing = partial(np.empty, 0)
_Rows = list[list[Wave]]  # by window


@dataclass(frozen=True, eq=False, repr=False)
class MapResult(Result):
    """What `direction_map` found. Arrays are by window, for those that hold enough points.

    Attributes
    ----------
    kind, form, direction, scale
        As in a `Finding`. A window that is not significant has only the axis of its pairs.
    second
        The direction of a second set of rows or chains, or NaN.
    places
        Where the window's points are, which at the edge of a pattern is not its centre.
    strength
        From 0, if the pairs at that scale have no axis, to 1, if all lie along it.
    q_values
        Among the windows with at most this value, about this share are false.
    p_value
        Of the whole map. No q-value is lower.
    ground
        Any slope of density or empty side. The test then allowed for it.
    half_width
        Of the direction's interval, which is 90 for a window that is not significant.
    stretch_limit
        Where no window is significant, the greatest stretch that a typical one still allows.
    """

    pattern: Pattern
    width: float
    centres: np.ndarray
    counts: np.ndarray
    kind: np.ndarray
    direction: np.ndarray
    scale: np.ndarray
    strength: np.ndarray
    p_values: np.ndarray
    q_values: np.ndarray
    p_value: float
    alpha: float
    null: NullSummary | None
    notes: tuple[str, ...]
    form: np.ndarray = field(default_factory=_nothing)
    second: np.ndarray = field(default_factory=_nothing)
    places: np.ndarray = field(default_factory=_nothing)
    ground: Ground | None = None
    test: MonteCarlo = MonteCarlo()
    half_width: np.ndarray = field(default_factory=_nothing)
    stretch_limit: float = np.nan
    replicates: int = 0

    @property
    def significant(self) -> np.ndarray:
        return self.q_values <= self.alpha * (1 + 1e-9)


class _Seen(NamedTuple):
    """One pattern, in the windows of one width."""

    squares: Squares
    axes: Axes
    odds: Odds


class _Plan:
    """What the data and all their replicates have in common."""

    def __init__(self, near: Neighbourhood, window: float | None, blur: float) -> None:
        points, spacing = near.points, near.nearest_distances
        require(window is None or window > 0, "The window's width must be above 0.")
        widths = np.array([window]) if window else _widths(near)
        origin = (points.min(axis=0) + points.max(axis=0)) / 2
        usual = f"The points suit one of about {plainly(_widths(near)[0], 2)}; check its units."
        few = f"These {len(points):,} points are too few to map: use Find direction on the whole."
        fine = np.ptp(points, axis=0).max() > 1e8 * widths[0]
        windows = 0 if fine else len(Squares.over(points, origin, widths[0]).keys)
        remedy = usual if window else few
        require(windows, f"No window {widths[0]:g} wide holds {MIN_POINTS} points. {remedy}")
        limits.check_count(windows, limits.MAX_WINDOWS, "windows", f"Make them wider. {usual}")
        radii = WIDEST_RING * widths[-1] / STEP ** np.arange(40)
        least = max(min(0.7 * np.median(spacing), np.quantile(spacing, 0.02)), STEP * blur)
        radii = radii[radii >= min(least, radii[0])][::-1][:_MAX_RINGS]
        self.origin, self.widths, self.blur = origin, widths, blur
        self.scan = RingScan.of(near.area, radii, len(points))
        self.discs = int((radii < 2 * np.median(spacing)).sum())

    def look(self, points: np.ndarray) -> list[_Seen]:
        # Points that come tile by tile are quicker to look up, and stay in the processor's cache.
        tiles = ((points - points.min(axis=0)) * (2 / self.widths[0])).astype(np.int64)
        points = points[np.argsort(tiles[:, 1] * (tiles[:, 0].max() + 1) + tiles[:, 0])]
        windows = [Squares.over(points, self.origin, width) for width in self.widths]
        found = measure(points, self.scan, self.discs, self.blur, windows)
        return [_Seen(each, axes, Odds.of(each, axes)) for each, axes in zip(windows, found)]

    def odds(self, points: np.ndarray, _: Progress) -> list[Odds]:
        return [seen.odds for seen in self.look(points)]


def direction_map(
    study: Study, *, window: float | None = None, progress: Progress = silent
) -> MapResult:
    """Test for a direction in square windows of width `window`, which overlap by half.

    With no `window`, several widths are tried, and the test allows for that.
    """
    require_enough(study.pattern.points, "points", MIN_POINTS)
    near, test = study.near, study.test
    step = named_stages(progress, rows=5, fit=3, null=test.replicates, read=10)

    announce(progress, "Measuring the windows")
    plan = _Plan(near, window, study.tested.blur)
    seen = plan.look(near.points)
    rows, chances = _rows(near, seen[0].squares, step["rows"])
    null, footprint = study.null(step["fit"]), _BYTES_PER_POINT * len(near.points)
    whole = partial(_whole_p, seen, chances, test)
    others = study.simulate(
        null.model, plan.odds, step["null"], p_value_of=whole, footprint=footprint
    )
    choice, p_values, p_value = _tested(seen, others, rows, chances, test)

    announce(progress, "Describing the windows")
    squares, axes, odds = seen[choice]
    rows = _rows(near, squares, silent)[0] if choice else rows
    q_values = np.maximum(q_of(p_values, squares.counts), p_value)
    found = q_values <= test.alpha * (1 + 1e-9)
    describer, best = Describer(study, squares), axes.at(odds.bands)
    models = describer.models(best, rows, found | (not test.replicates), step["read"])
    return MapResult(
        pattern=study.pattern,
        width=squares.width,
        centres=squares.centres,
        counts=squares.counts,
        kind=np.array([model[0].form.kind.value for model in models]),
        direction=steadied(models, found, squares),
        scale=np.array([model[0].scale for model in models]),
        strength=_strength(best, rows, squares.counts),
        p_values=p_values,
        q_values=q_values,
        p_value=p_value,
        alpha=test.alpha,
        null=null.summary,
        notes=(*study.notes, *null.notes, *_left_out(len(near.points), describer.members)),
        form=np.array([model[0].form.value for model in models]),
        second=np.array([model[1].direction if model[1:] else np.nan for model in models]),
        places=np.array([describer.place(members) for members in describer.members]),
        ground=study.ground,
        test=study.settings,
        half_width=np.array([min(model[0].half_width, 90) for model in models]),
        stretch_limit=describer.usual_limit() if others and not found.any() else np.nan,
        replicates=len(others),
    )


def _widths(near: Neighbourhood) -> np.ndarray:
    """From one that holds enough round the usual point."""
    points = near.points
    wanted = int(min(max(_LEAST_POINTS, len(points) / _MOST_PLACES), len(points) / 2))
    least = 2 * np.median(near.tree.query(points[:200], [wanted], p=np.inf)[0])
    widths = least * STEP ** np.arange(_WIDTHS)
    widths = widths[(widths <= 0.6 * np.ptp(points, axis=0).max()) | (widths == least)]
    return np.array([float(f"{width:.2g}") for width in widths])


def _rows(near: Neighbourhood, squares: Squares, progress: Progress) -> tuple[_Rows, np.ndarray]:
    def of(window: tuple[np.ndarray, np.ndarray], _: Progress) -> tuple[list[Wave], float]:
        return waves_in(near.points[window[1]], near.area, window[0], squares.width)

    found = parallel_map(of, [*zip(squares.centres, squares.members(near.points))], progress)
    return [waves for waves, _ in found], np.array([chance for _, chance in found])


def _tested(
    seen: list[_Seen], others: list[list[Odds]], rows: _Rows, chances: np.ndarray, test: MonteCarlo
) -> tuple[int, np.ndarray, float]:
    """Which width to show, its windows' p-values, and that of the whole map."""
    if not others:
        choice = 0 if any(rows) else (len(seen) - 1) // 2
        return choice, np.full(len(seen[choice].squares.keys), np.nan), np.nan
    odds = [each.odds for each in seen]
    by_width = [own.p_values(theirs) for own, *theirs in zip(odds, *others)]
    by_width[0] = np.minimum(by_width[0], chances)
    q_values = [q_of(p_values, each.squares.counts) for p_values, each in zip(by_width, seen)]
    choice = _finest_that_shows(q_values, test.alpha)
    return choice, by_width[choice], _whole_p(seen, chances, test, others)


def _whole_p(
    seen: list[_Seen], chances: np.ndarray, test: MonteCarlo, others: list[list[Odds]]
) -> float:
    of_rows = max(chances.min() * len(chances), 1 / (1 + test.replicates))
    return min(overall_p([[each.odds for each in seen], *others], test.alpha), of_rows)


def _finest_that_shows(q_values: list[np.ndarray], alpha: float) -> int:
    """The first width at which half the windows are significant, or most of the best share."""
    shares = np.array([np.mean(each <= alpha) for each in q_values])
    if not shares.any():
        return int(np.argmin([each.min() for each in q_values]))
    return int(np.argmax(shares >= min(0.5, 0.7 * shares.max())))


def _strength(best: Axes, rows: _Rows, counts: np.ndarray) -> np.ndarray:
    heights = np.array([max((wave.height for wave in waves), default=0) for waves in rows])
    return np.maximum(ratio(np.abs(best.total), best.weight), np.sqrt(heights / counts)).clip(0, 1)


def _left_out(count: int, members: list[np.ndarray]) -> list[str]:
    alone = np.ones(count, bool)
    alone[np.concatenate(members)] = False
    lie = counted(alone.sum(), "point lies", "points lie")
    note = f"{lie} only in windows of under {MIN_POINTS} points, which are left out."
    return [note] if alone.any() else []
