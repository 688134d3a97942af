"""What Directions of features found, in sentences and in its main figure."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import unit_vectors
from ..axes import axial_difference
from ..drawing import figures
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, main_figure, rose_panel
from ..drawing.palette import FAINT, SERIES
from ..drawing.roses import Rose, caption
from ..drawing.view import Compass, compass_points, side_of
from ..errors import counted
from ..hypotheses import Along, Centres, Lines
from ..inference.profiles import Peak, Profile
from ..marks import DirectionSet, FeatureResult, Measure
from ..quantities import confidence, listed, p_is, rounded
from .account import Account, Estimate, error_of, interval_in_words
from .following import turn_in_words

_DRAWN = 4000  # features on a map
_NEAR = 10.0  # degrees, within which an offset is as good as along or across


class FeatureAccount(Account):
    result: FeatureResult

    def statements(self) -> list[str]:
        result, classical = self.result, self.result.classical
        things, evidence = f"{self.thing}s", p_is(result.p_value)
        figures = (
            f"The mean resultant length is {classical.resultant:.2f}, and the concentration "
            f"(kappa) is {rounded(classical.kappa)}."
        )
        rayleigh = (
            f"Rayleigh's test, which takes every {self.counted} as independent and seeks only one "
            f"direction, gives {p_is(classical.p_value)}."
        )
        if np.isnan(result.p_value):
            return [
                f"The mean of the {things} is {self.in_words(result.mean)}. They are all in one "
                "place, or are one line, so that cannot be tested from place to place.",
                figures,
                rayleigh,
            ]
        if not result.significant:
            what = (
                f"keep no significant angle to {self.reference}"
                if result.reference
                else "have no significant direction over the whole area"
            )
            return [f"The {things} {what} ({evidence}).", *self._local_peaks(), figures, rayleigh]
        if len(result.sets) == 1:
            found = [f"The {things} {self._run(result.mean)} ({self._interval()}; {evidence})."]
        else:
            count, level = ("two", "three")[len(result.sets) - 2], confidence(result.test.alpha)
            measured = f", measured from {self.reference}" if result.reference else ""
            rest = 1 - sum(each.share for each in result.sets)
            each = [self._set_in_words(each) for each in result.sets]
            found = [
                f"The {things} form {count} sets{measured} ({evidence}): {'; '.join(each[:-1])}; "
                f"and {each[-1]}. Those are {level} intervals.",
                f"The other {rest:.0%} are in smaller sets, or in none." * (rest > 0.15),
                f"Their mean, {self.in_words(result.mean)} ({self._interval()}), mixes the sets.",
            ]
        is_patchy = bool(result.is_patchy and result.sets[0].half_width > 1)
        patchy = (
            "The direction changes over large parts of the area. A few patches that each ran their "
            "own way could give such a result, and the interval may be too narrow."
        )
        return [*found, *self._relation(), *[patchy] * is_patchy, figures, rayleigh]

    def advice(self) -> list[str]:
        result = self.result
        is_opposed = len(result.sets) == 2 and result.turn == 360
        apart = result.sets[0].azimuth - result.sets[-1].azimuth
        if is_opposed and abs(axial_difference(apart, 0, 360)) > 160:
            return [
                "The two sets are opposite. If head and tail do not differ, treat them as axes."
            ]
        if result.significant or np.isnan(result.p_value):
            return []
        parts = "To see the directions of its parts, analyse them separately, by group or plot."
        bending = (
            "If they may follow the slope, or radiate from a centre, give that as a reference."
        )
        return [*[parts] * bool(self._local_peaks()), *[bending] * (result.reference is None)]

    @property
    def thing(self) -> str:
        shapes = self.result.shapes
        return "feature" if shapes is None else "polygon" if shapes.are_polygons else "line"

    @property
    def counted(self) -> str:
        is_split = self.thing == "line" and self.result.measure is Measure.SEGMENTS
        return "segment" if is_split else self.thing

    @property
    def amount(self) -> str:
        """What shares are of."""
        if self.result.is_weighted:
            return "weight"
        if self.result.measure in (None, Measure.ONCE):
            return f"{self.thing}s"
        return "length" if self.thing == "line" else "polygons, by elongation"

    @property
    def reference(self) -> str:
        own, labels = self.result.reference, self.view.labels
        if isinstance(own, Along):
            return f"azimuth {labels.reference or f'{self.view.bearing(own.direction):.0f}'}°"
        if isinstance(own, Centres):
            return "the direction away from the nearest centre"
        if labels.sloping:
            return "the downhill direction"
        named = f"'{labels.reference}'" if labels.reference else "the reference"
        return f"the nearest line of {named}" if isinstance(own, Lines) else named

    def relation(self) -> str:
        """Of the largest set to the reference: along, against, across, oblique, unclear or none."""
        result = self.result
        if not (result.reference and result.significant):
            return "none"
        main = result.sets[0]
        ways = (
            {"along": 0, "across": 90, "against": 180}
            if result.turn == 360
            else {"along": 0, "across": 90}
        )
        offset, half_width = (
            (main.azimuth, main.half_width) if result.sets[1:] else (result.mean, result.half_width)
        )
        offset = abs(axial_difference(offset, 0, result.turn))
        near = [name for name, way in ways.items() if abs(offset - way) <= max(half_width, _NEAR)]
        return "unclear" if len(near) > 1 else near[0] if near else "oblique"

    def in_words(self, angle: float) -> str:
        turn = self.result.turn
        if self.result.reference:
            return f"{turn_in_words(axial_difference(angle, 0, turn))} of {self.reference}"
        return f"{'azimuth' if turn == 180 else 'bearing'} {round(angle) % turn}°"

    def band(self) -> None:
        """Where the features lie is no matter."""

    def sample(self) -> str:
        things = counted(len(self.result.pattern.points), self.thing)
        parts = f", with {counted(len(self.result.angles), 'segment')}" * (
            self.counted == "segment"
        )
        return f"We analysed {things}{parts}."

    def estimates(self) -> list[Estimate]:
        result = self.result
        found = [(result.mean, result.half_width)]
        if len(result.sets) > 1:
            found = [(each.azimuth, each.half_width) for each in result.sets][
                : 1 if result.turn == 360 else 3
            ]
        return [
            (a, error_of(half, result.test.alpha)) for a, half in found if half < result.turn / 2
        ]

    def among_groups(self, title: str) -> str:
        sets = [self.in_words(each.azimuth) for each in self.result.sets]
        return f"In {title} there are sets at {listed(sets)}." * (len(sets) > 1)

    def paths(self) -> list[np.ndarray]:
        return self._paths(np.ones(len(self.result.own.set), bool))

    def rose(self) -> Rose:
        """Rounded bearings are in the middle of their petals. Any reference points to the top."""
        result, turn = self.result, self.result.turn
        width = result.step if result.step >= 10 else 10 if len(result.angles) >= 100 else 15
        middles = np.arange(0, turn, width, dtype=float)
        middles += width / 2 if result.step < 10 else round(result.angles[0], 6) % width
        petal = np.floor((result.angles - middles[0]) / width + 1 / 2 + 1e-6).astype(int) % len(
            middles
        )
        shares = np.bincount(petal, result.weights, len(middles)) / result.weights.sum()
        compass = Compass.on(self.view)
        if result.reference:
            names = {
                a: f"{axial_difference(a, 1, turn) + 1:.0f}°".replace("-", "\u2212")
                for a in compass.names
            }
            compass = Compass(90, names)
        in_a_set = np.zeros(len(middles), bool)
        for each in result.sets:
            in_a_set |= (
                np.abs(axial_difference(middles, each.azimuth, turn)) <= 2 * each.spread + width / 2
            )
        order = np.argsort(directions := compass.direction_of(middles) % turn)
        relative = shares * len(middles)
        p_values = np.where(in_a_set & (relative > 1), result.p_value, 1)
        peak = Peak(
            compass.direction_of(result.mean) % turn,
            0,
            relative.max(),
            result.p_value,
            result.significant,
        )
        profile = Profile.of_data(
            relative[None, order], p_values[None, order], [peak], result.test.alpha
        )
        profile = replace(profile, directions=directions[order])

        def fields(ways: np.ndarray) -> dict[str, np.ndarray]:
            own = np.where(np.isnan(ways), -1, np.searchsorted(profile.directions, ways))
            angles, share = (np.r_[each[order], np.nan][own] for each in (middles, shares))
            if result.reference:
                return {"offset": axial_difference(angles, 0, turn), "share": share}
            return {"direction": ways, "azimuth": angles, "share": share}

        shown = [each.azimuth for each in result.sets] if result.sets[1:] else [result.mean]
        angles = [
            f"{round(axial_difference(a, 0, turn)) if result.reference else round(a) % turn}°"
            for a in shown
        ]
        name = "Offset" if result.reference else "Azimuth" if turn == 180 else "Bearing"
        words = caption(self.view, profile, f"{name} {listed(angles)}".replace("-", "\u2212"))
        key = f"the share of the {self.amount}, as an area"
        return Rose(profile, words, key, compass, fields, equal_area=True)

    def drawing(self) -> Drawing:
        result, view, drawn = self.result, self.view, self.rose()
        count = len(result.pattern.points)
        some = ", of which some are drawn" * (count >= _DRAWN)
        rose = (
            f"The rose. Each petal's area is its share of the {self.amount}, and the dotted ring "
            "is an even spread." + " The petals of a set are orange." * view.finds(drawn.profile)
        )
        rose += f" The top is {self.reference}." if result.reference else ""
        spread = (
            "The same as a histogram, with each set's mean and interval."
            if result.significant
            else "The same as a histogram."
        )
        return main_figure(
            f"The directions of the {self.thing}s.",
            view,
            Panel(f"The {counted(count, self.thing)}{some}.", self._draw_map),
            rose_panel(view, drawn, rose),
            Panel(spread, self._draw_histogram),
        )

    def _run(self, angle: float) -> str:
        if self.result.reference:
            return f"lie {self.in_words(angle)}"
        if self.result.turn == 360:
            return f"point to the {side_of(angle)}, at {self.in_words(angle)}"
        return f"run {compass_points(angle)}, along {self.in_words(angle)}"

    def _interval(self) -> str:
        result, alpha = self.result, self.result.test.alpha
        if result.reference and result.half_width < result.turn / 2:
            return f"{confidence(alpha)} interval ± {max(result.half_width, 1):.0f}°"
        return interval_in_words(result.mean, result.half_width, result.turn, alpha)

    def _set_in_words(self, own: DirectionSet) -> str:
        local = "" if own.is_general else ", but perhaps only in a part of the area"
        angle, limits = self.in_words(own.azimuth), f"± {max(own.half_width, 1):.0f}°"
        if self.result.reference:
            angle = turn_in_words(axial_difference(own.azimuth, 0, self.result.turn))
        return f"{angle} {limits}, with {own.share:.0%} of the {self.amount}{local}"

    def _relation(self) -> list[str]:
        which = "the largest set lies" if self.result.sets[1:] else "they lie"
        words = {
            "along": f"So {which} along that direction.",
            "against": f"So {which} the opposite way.",
            "across": f"So {which} across that direction.",
            "oblique": f"So {which} at a slant, neither along that direction nor across it.",
            "unclear": "The interval is too wide to say whether that is along it or across it.",
        }
        return [words.get(self.relation(), "")]

    def _local_peaks(self) -> list[str]:
        """What anyone would see in the rose, where it could be chance."""
        result = self.result
        if result.significant or not (
            result.sets[1:] or result.classical.p_value < result.test.alpha
        ):
            return []
        peaks = listed([self.in_words(each.azimuth) for each in result.sets])
        return [
            f"The rose peaks at {peaks}, but that may be only because neighbours, or the parts of "
            "one line, agree with each other."
        ]

    def _draw_map(self, axes: Any) -> None:
        result = self.result
        if result.pattern.has_area:
            figures.outline(axes, result.pattern.area, linewidth=0.6)
        sets = result.own.set * result.significant
        for number in np.unique(sets):
            paths, colour = self._paths(sets == number), SERIES[number - 1] if number else FAINT
            label = f"set {number}" if number and result.sets[1:] else None
            if paths:
                figures.paths(axes, paths, color=colour, linewidth=0.6, label=label)
            if paths and result.turn == 360:
                tails, heads = np.array([path[-2:] for path in paths]).transpose(1, 2, 0)
                arrows = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.002}
                axes.quiver(*tails, *heads - tails, color=colour, headwidth=6, **arrows)

    def _paths(self, chosen: np.ndarray) -> list[np.ndarray]:
        """Of some of those features: their shapes, or else a tick along each one's bearing."""
        result = self.result
        drawn = chosen & (np.arange(len(chosen)) % (len(chosen) // _DRAWN + 1) == 0)
        if result.shapes and result.measure is not None:
            return result.shapes.take(
                np.flatnonzero(drawn[np.argsort(result.pattern.rows)])
            ).paths()
        size = np.ptp(np.reshape(self.view.bounds, (2, 2)), axis=0).max()
        half = unit_vectors(result.own.direction[drawn]) * size
        half /= np.clip(3 * np.sqrt(len(chosen)), 40, 150)
        return list(result.pattern.points[drawn, None] + np.stack([-half, half], 1))

    def _draw_histogram(self, axes: Any) -> None:
        result, turn = self.result, self.result.turn
        least, width = -turn / 2 if result.reference else 0, max(result.step, turn / 36)
        least -= result.step / 2
        weights = 100 * result.weights / result.weights.sum()
        edges = least + np.arange(0, turn + 1, width)
        axes.hist((result.angles - least) % turn + least, edges, weights=weights, color=FAINT)
        for own, colour in zip(result.sets * result.significant, SERIES):
            for middle in own.azimuth + turn * np.array([-1, 0, 1]):
                axes.axvline(middle, color=colour, linewidth=0.9)
                axes.axvspan(
                    middle - own.half_width,
                    middle + own.half_width,
                    color=colour,
                    alpha=0.2,
                    linewidth=0,
                )
        name = "offset" if result.reference else "azimuth" if turn == 180 else "bearing"
        axes.set(xticks=least + result.step / 2 + np.linspace(0, turn, 5), xlim=edges[[0, -1]])
        axes.set(xlabel=f"{name} (degrees)", ylabel="share (%)")
