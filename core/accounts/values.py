"""What Direction in a value found, in sentences and in its main figure."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arrays import as_complex, as_pairs, unit_vectors
from ..drawing import figures
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, main_figure, with_arrows
from ..drawing.palette import GUIDE, ORDINARY, SIGNIFICANT
from ..drawing.roses import Rose, caption
from ..drawing.view import Compass, compass_points
from ..errors import counted, plainly
from ..inference.profiles import Peak, Profile
from ..marks import ValueResult
from ..marks.values.covariance import MOST_STRETCH
from ..quantities import confidence, fitting_unit, length, p_is, rounded
from .account import Account, Estimate, error_of, interval_in_words

_DRAWN = 20_000  # points on a map
_ARROW = np.array([-1, 1, 0.8 + 0.1j, 1, 0.8 - 0.1j, 1, -1])


class ValueAccount(Account):
    result: ValueResult

    def statements(self) -> list[str]:
        result = self.result
        explained = 1 - np.var(result.values - result.trend.fitted) / np.var(result.values)
        several = "They may have spread from several places, or in jumps."
        # Delays that are only local leave the speed as it is.
        is_wide = result.is_correlated and result.likeness.ranges[0] > self.view.radius
        if not (result.are_dates and is_wide and explained < 0.9):
            return [*self._trend(), *self._rest()]
        poor = f"That explains only {explained:.0%} of their variance, so the speed may be wrong."
        return [*self._trend(), *[poor] * result.has_trend, several, *self._rest()]

    def advice(self) -> list[str]:
        return self.close_call()

    def band(self) -> None:
        """The layout is taken as given."""

    def sample(self) -> str:
        return f"We analysed {counted(len(self.result.values), self._thing)}."

    def estimates(self) -> list[Estimate]:
        own = self.result.likeness
        error = error_of(own.half_width, self.result.test.alpha)
        return [(self.view.azimuth(own.direction), error)] * (own.half_width < 90)

    def size(self) -> Estimate | None:
        own = self.result.likeness
        spread = math.log(own.stretch_interval[1] / own.stretch_interval[0]) / 2
        return math.log(own.stretch), error_of(spread, self.result.test.alpha)

    def size_limit(self) -> float:
        most = self.result.likeness.stretch_interval[1]
        if not self.result.is_correlated or np.isnan(self.result.p_value):
            return math.nan
        return math.log(most) if most < MOST_STRETCH / 2 else math.inf

    def rose(self) -> Rose:
        """Of the fitted range, since the pairs themselves would show the layout."""
        result, view = self.result, self.view
        own, ways = result.likeness, np.arange(90) * 2.0
        ranges = (
            own.range_along(ways) if result.is_correlated or result.significant else np.ones(90)
        )
        relative = ranges[None] / ranges.mean()
        peak = Peak(own.direction, 0, relative.max(), result.p_value, result.significant)
        p_values = np.where(relative > 1, result.p_value, 1)
        profile = Profile.of_data(relative, p_values, [peak], result.test.alpha)
        words = caption(view, profile, view.azimuth_in_words(own.direction).capitalize())
        key = "how far values stay alike"
        return Rose(profile, words, key, Compass.on(view), view.bearings)

    def drawing(self) -> Drawing:
        result, view = self.result, self.view
        found = result.significant and not view.labels.overruled_at
        ends = [
            np.datetime64(int(end), "D") if result.are_dates else rounded(end, 3)
            for end in self._shades
        ]
        arrow = " The black arrow is the trend." * (
            result.has_trend and result.trend.source is None
        )
        shades = f"from {ends[0]} (pale) to {ends[1]} (dark)"
        ground = Panel(
            f"The {len(result.values):,} {self._thing}s, {shades}.{arrow}", self._draw_map
        )
        picture = (
            "The variogram map of what the trend leaves: half the mean squared difference between "
            "two values, by the step from one to the other. Pale is alike, and blank has no pairs."
        )
        curves = "The same along the axis that was fitted and across it, within 22.5° of each."
        return main_figure(
            f"The direction in the {self._thing}s.",
            view,
            with_arrows(ground, view, [result.likeness.direction] * found),
            Panel(picture, self._draw_variogram_map, keyed=True),
            Panel(curves, self._draw_variograms),
        )

    @property
    def _thing(self) -> str:
        return "date" if self.result.are_dates else "value"

    @property
    def _shades(self) -> np.ndarray:
        """The values that have the palest colour and the darkest."""
        ends = np.quantile(self.result.values, [0.02, 0.98])
        return ends if np.ptp(ends) else np.quantile(self.result.values, [0, 1])

    def paths(self) -> list[np.ndarray]:
        """The outline of an arrow along any trend, or of rings round its source."""
        trend, size = self.result.trend, 0.5 * self.view.radius
        if trend.source is not None:
            return [
                trend.source + share * size * unit_vectors(np.arange(61) * 6.0)
                for share in (0.1, 0.3, 0.5)
            ]
        arrow = as_pairs(size * _ARROW * np.exp(1j * np.radians(trend.direction)))
        return [self.view.centre + arrow] * self.result.has_trend

    def _trend(self) -> list[str]:
        result, view, trend = self.result, self.view, self.result.trend
        alpha, evidence = result.test.alpha, p_is(trend.p_value)
        if trend.source is not None:
            offset = complex(as_complex(trend.source - result.pattern.points.mean(axis=0)))
            side = view.side_in_words(float(np.angle(offset, True)))
            place = f"{length(view.unit, abs(offset))} to the {side}"
            return [
                f"The dates spread outwards from a place {place} of the points' middle "
                f"({p_is(trend.p_source)} against a straight front), at {self._speed()}.",
                *self._unevenness(),
            ]
        if not result.has_trend:
            return [f"The {self._thing}s have no significant trend across the area ({evidence})."]
        bearing = view.bearing(trend.direction)
        interval = interval_in_words(bearing, trend.half_width, 360, alpha)
        way = f"the {view.side_in_words(trend.direction)}, at bearing {round(bearing) % 360}°"
        if result.are_dates:
            return [
                f"The dates advance towards {way} ({interval}; {evidence}), at {self._speed()}."
            ]
        ends = np.quantile(trend.fitted, [0.02, 0.98])
        if np.isin(result.values, (0, 1)).all():
            least, most = (f"{end:.0%}" for end in ends.clip(0, 1))
            share = f"The share of '{view.labels.yes or 1}' rises towards {way}"
            return [f"{share} ({interval}; {evidence}), from about {least} to {most}."]
        step = 10 ** np.floor(np.log10(np.ptp(ends) or 1) - 1)
        ends = np.round(ends.clip(result.values.min(), result.values.max()) / step) * step
        low, high = (plainly(end, 12) for end in ends)
        rise = f", from about {low} to {high}" * (trend.slope > 0)
        return [f"The values rise towards {way} ({interval}; {evidence}){rise}."]

    def _unevenness(self) -> list[str]:
        if (rises := self.result.trend.rises) is None:
            return []
        ends = rises[np.argsort(np.abs(rises))[[len(rises) // 20, -1 - len(rises) // 20]]]
        period, size = self._period
        fast, slow = (
            f"{length(self.view.unit, size / abs(each))} {period} towards the "
            f"{self.view.side_in_words(float(np.angle(each, True)))}"
            for each in ends
        )
        return [
            f"That is an average, since the spread is not round: it moves from {slow} to {fast}.",
            "The source may be long, and not one place.",
        ]

    @property
    def _period(self) -> tuple[str, float]:
        """That which suits the dates, and its days."""
        days = np.ptp(self.result.values)
        return (
            ("a year", 365.25)
            if days > 1000
            else ("a day", 1)
            if days >= 1
            else ("an hour", 1 / 24)
        )

    def _speed(self) -> str:
        unit, (speed, low, high) = self.view.unit, self.result.trend.speeds
        period, size = self._period
        limits = (
            f"over {length(unit, low * size)}"
            if high == np.inf
            else length(unit, low * size, high * size, figures=3)
        )
        level = confidence(self.result.test.alpha)
        return f"{length(unit, speed * size, figures=3)} {period} ({level} interval {limits})"

    def _rest(self) -> list[str]:
        result, view, own = self.result, self.view, self.result.likeness
        things, evidence = f"{self._thing}s", p_is(result.p_value)
        opening = "Once that is taken out, the" if result.has_trend else "The"
        if not (result.is_correlated or result.significant):
            tested = f" ({evidence})" * bool(np.isfinite(result.p_value))
            return [
                f"{opening} {things} of near points are hardly more alike than those of far ones, "
                f"and have no direction{tested}."
            ]
        azimuth = view.azimuth(own.direction)
        axis = f"{compass_points(azimuth)}, along {view.azimuth_in_words(own.direction)}"
        if not result.replicates:
            return [
                f"{opening} {things} stay alike farthest {axis}.",
                "No test was run, so that may be chance.",
            ]
        if not result.significant:
            most = self.size_limit()
            allowed = (
                f"still allow a stretch of up to {self.limit_in_words(most)}"
                if most < np.inf
                else "cannot rule out a strong stretch"
            )
            return [
                f"{opening} {things} stay alike for {self._far(math.sqrt(math.prod(own.ranges)))}, "
                f"and not significantly farther one way than another ({evidence}).",
                f"The data {allowed}.",
            ]
        interval = interval_in_words(azimuth, own.half_width, 180, result.test.alpha)
        found = f"{opening} {things} stay alike farthest {axis} ({interval}; {evidence})."
        if own.half_width >= 90:
            return [
                f"{opening} {things} stay alike farther one way than another ({evidence}), but one "
                "axis does not describe that well. See the variogram map: the axis may differ with "
                "distance or from place to place."
            ]
        low, high = (rounded(each) for each in own.stretch_interval)
        stretch = f"{rounded(own.stretch)} times as far (interval {low} to {high})"
        if own.stretch_interval[1] >= MOST_STRETCH * 0.999:
            stretch = f"at least {low} times as far" if own.stretch_interval[0] > 1.1 else "farther"
        along, across = map(self._far, own.ranges)
        ranges = f" That is for {along}, against {across}." * (along != across)
        return [
            found,
            f"They stay alike {stretch} that way as across it.{ranges}".replace(
                "farther that way as", "farther that way than"
            ),
        ]

    def _far(self, distance: float) -> str:
        side = np.ptp(self.result.pattern.points, axis=0).max()
        return (
            f"about {length(self.view.unit, distance)}"
            if distance < side
            else "the whole width of the area"
        )

    def _draw_map(self, axes: Any) -> None:
        result = self.result
        if result.pattern.has_area:
            figures.outline(axes, result.pattern.area, linewidth=0.6)
        if paths := self.paths():
            figures.paths(axes, paths, color=GUIDE, linewidth=1.2)
        some = np.random.default_rng(0).permutation(len(result.values))[:_DRAWN]
        low, high = self._shades
        look = {"cmap": "viridis_r", "vmin": low, "vmax": high, "linewidths": 0, "rasterized": True}
        axes.scatter(
            *result.pattern.points[some].T,
            np.clip(7000 / len(some), 1, 20),
            result.values[some],
            **look,
        )

    def _draw_variogram_map(self, axes: Any) -> None:
        own = self.result.variogram
        unit, size = fitting_unit(self.view.unit, own.limits[-1])
        edge = own.limits[-1] / size * len(own.map) / (len(own.map) - 1)
        known = own.map[np.isfinite(own.map)]
        low, top = np.quantile(known, [0, 0.95]) if len(known) else (0, 1)
        look = {"origin": "lower", "extent": (-edge, edge) * 2, "vmin": low, "vmax": top}
        picture = axes.imshow(own.map, "viridis_r", **look)
        if self.result.significant:
            ends = np.outer(unit_vectors(self.result.likeness.direction), (-edge, edge))
            axes.plot(*ends, color=SIGNIFICANT, linewidth=0.8)
        axes.set(xlabel=f"east ({unit})", ylabel=f"north ({unit})")
        axes.locator_params(nbins=5)
        figures.key(picture, "")

    def _draw_variograms(self, axes: Any) -> None:
        own = self.result.variogram
        unit, size = fitting_unit(self.view.unit, own.limits[-1])
        for row, colour, style in (0, ORDINARY, "o-"), (2, GUIDE, "s--"):
            known, name = own.pairs[row] > 0, self.view.azimuth_in_words(own.directions[row])
            look = {"color": colour, "markersize": 2.5, "linewidth": 1, "label": name}
            axes.plot(own.distance[row, known] / size, own.semivariance[row, known], style, **look)
        axes.set(
            xlim=(0, own.limits[-1] / size), xlabel=f"distance ({unit})", ylabel="semivariance"
        )
        axes.set_ylim(bottom=0)
        figures.legend(axes)
