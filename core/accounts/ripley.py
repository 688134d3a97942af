"""What Clustered or spaced? found, in sentences and in its main figure."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..arrays import ratio
from ..drawing import figures
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, main_figure, map_panel
from ..drawing.palette import GROUPS, GUIDE, ORDINARY, PALE, SIGNIFICANT
from ..errors import counted
from ..quantities import confidence, fitting_unit, length, p_is, rounded, with_unit
from ..ripley import Against, Curve, RipleyResult, Span
from ..ripley.baselines import SECTOR
from .account import Account, about_the_ground

_TALL = 8  # a g that passes this is drawn on a logarithmic scale above 2
_CHECK = (
    "Check that the study area holds only ground that was searched and could hold points, or give "
    "a raster of the expected density."
)
_HABITAT = "Patchy habitat can give such a result, as well as the points' own effect on each other."
_SMOOTHED = (
    "An expected density that was smoothed from these same points can itself make them look "
    "spaced at such distances."
)
_ROWS = (
    "But both kinds stand in the same rows or bands, which the simulated patterns lack, so that "
    "p-value is far too small."
)


class RipleyAccount(Account):
    result: RipleyResult

    def statements(self) -> list[str]:
        result = self.result
        found = [self._about(span) for span in result.curves["all"].spans]
        if own := result.curves.get("own"):
            found += [self._about_its_own(span) for span in own.spans]
        if not found:
            return [*self._nothing(), *self._along_and_across()]
        evidence = f" ({p_is(result.p_value)})."
        found = [found[0] + evidence, *(f"{sentence}." for sentence in found[1:])]
        more = self._about_both_curves(), self._about_rounding(), *self.doubts()
        return [*found, *more, *self._along_and_across()]

    def advice(self) -> list[str]:
        result, advice = self.result, self.close_call()
        spans, is_plain = result.curves["all"].spans, result.pattern.area.intensity is None
        reach = result.distances[-1]
        if any(span.end == reach for span in spans) and reach < result.pattern.area.size / 5:
            advice.append("To see how far it reaches, give a longer maximum distance.")
        if result.is_broad and is_plain:
            advice.append(_CHECK)
        elif is_plain and not result.against:
            advice += [_HABITAT] * any(s.is_more or result.against is not None for s in spans)
        elif not is_plain and any(span.start and not span.is_more for span in spans):
            advice.append(_SMOOTHED)
        if result.against is Against.INDEPENDENCE and (result.share_rows or self._is_blind()):
            advice.append("To ask whether the kinds are mixed at random, choose random labelling.")
        if result.direction is not None:
            advice.append("To test whether that direction is real, use Test a direction.")
        return advice

    def doubts(self) -> list[str]:
        """Whether rows, or uneven density, may be what it sees."""
        if self.result.share_rows:
            return [_ROWS] * self.result.significant
        if not self.result.is_broad:
            return []
        uneven = "uneven density" + " that the raster leaves" * bool(
            self.result.pattern.area.intensity
        )
        doubt = (
            f"The longer of those distances may show only {uneven}, but the clustering at the "
            "shortest is too strong for that."
        )
        if self.result.may_be_uneven:
            doubt = (
                f"{uneven.capitalize()} may be all that this shows, since the excess of neighbours "
                "falls so slowly with distance."
            )
        return [doubt, *about_the_ground(self.result.ground, self.view)[:1]]

    def effect(self) -> tuple[float, float]:
        """The neighbours as a multiple of chance, and the distance within which that holds."""
        curves, ring = self.result.curves["all"], self.result.ring
        if span := max(curves.spans, default=None):  # the clustering, if there is both
            ring = int(np.searchsorted(self.result.distances, span.within))
        return _over_chance(curves.k, ring, curves.k.tested)[0], self.result.distances[ring]

    def headline(self) -> str:
        """For a list of groups."""
        spans, verbs = self.result.curves["all"].spans, self._verbs()
        if not spans:
            return "; ".join(self._its_own(span) for span in self.result.curves["own"].spans)
        return ", and ".join(f"{verbs[span.is_more]} {self._range(span)}" for span in spans)

    def sample(self) -> str:
        if len(kinds := self.result.kinds) == 1:
            return super().sample()
        each = " and ".join(f"{counted(len(k.given), 'point')} of '{k.name}'" for k in kinds)
        return super().sample().replace(counted(len(self.result.pattern.points), "point"), each, 1)

    def _verbs(self) -> tuple[str, str]:
        """For fewer neighbours, and for more."""
        return ("spaced out", "clustered") if self.result.against is None else ("apart", "together")

    def _chance(self) -> str:
        return {None: "chance", 0: "independence", 1: "shuffling the kinds"}[self.result.against]

    def _exactly(self, distance: float) -> str:
        return with_unit(self.view.unit, distance)

    def _range(self, span: Span) -> str:
        distances = self.result.distances
        if span.start:
            return f"at {length(self.view.unit, span.start, span.end)}"
        if span.end == distances[-1]:
            return f"at all the distances examined, up to {self._exactly(span.end)}"
        return f"up to {length(self.view.unit, span.end)}"

    def _place(self, distance: float, is_ring: bool = False) -> str:
        return f"{'at' if is_ring else 'within'} {self._exactly(distance)}"

    def _of_a_kind(self, times: float, place: str, first: str, second: str) -> str:
        others = "others" if first == second else f"points of '{second}'"
        how_many = f"{multiple(times)} as many {others} as {self._chance()} would give"
        there = how_many if times else f"no {others} at all"
        whence = "from" if place.startswith("at") else "of"
        return f"{place} {whence} a point of '{first}' there are {there}"

    def _about(self, span: Span) -> str:
        first, *others = (kind.name for kind in self.result.kinds)
        how = f"{self._verbs()[span.is_more]} {self._range(span)}"
        place, is_first = (
            self._place(span.within, span.is_ring),
            span is self.result.curves["all"].spans[0],
        )
        if others:
            who = f"The kinds '{first}' and '{others[0]}'" if is_first else "They"
            return f"{who} lie {how}: {self._of_a_kind(span.times, place, first, others[0])}"
        share = f"{multiple(span.times)}{' of' * (span.times < 1)}" if span.times else "none of"
        has = f"{share} the neighbours that chance would give {place}"
        return f"{'Points are' if is_first else 'They are'} {how}, with {has}"

    def _rarer(self) -> str:
        return min(self.result.kinds, key=lambda kind: len(kind.given)).name

    def _its_own(self, span: Span) -> str:
        how = "clustered" if span.is_more else "spaced out"
        return f"'{self._rarer()}' is {how} {self._range(span)}"

    def _about_its_own(self, span: Span) -> str:
        place, name = self._place(span.within, span.is_ring), self._rarer()
        has = self._of_a_kind(span.times, place, name, name)
        return f"Among all the points, the kind {self._its_own(span)}: {has}"

    def _about_both_curves(self) -> str:
        """Under random labelling, a kind that has more neighbours of both kinds is in a crowd."""
        curves = self.result.curves
        sorts = [{span.is_more for span in curves[n].spans} for n in ("all", "own") if n in curves]
        if len(sorts) < 2 or sorts[0] != sorts[1] or len(sorts[0]) != 1:
            return ""
        where = "dense" if True in sorts[0] else "sparse"
        return f"So '{self._rarer()}' is commonest where the points as a whole are {where}."

    def _about_rounding(self) -> str:
        """One record to a cell, as in an atlas, keeps points apart."""
        blur, spans = self.result.blur, self.result.curves["all"].spans
        near = 2 * (blur + self.result.distances[0]) * (2 * blur > self.result.finest)
        if not any(span.end <= near for span in spans):
            return ""
        rounding = f"The coordinates are rounded to {length(self.view.unit, blur)}"
        return f"{rounding}, so what is seen at about that distance may come from the recording."

    def _is_blind(self) -> bool:
        """Whether not even a lack of any neighbours could be significant."""
        curves = self.result.curves["all"]
        lower = np.nan_to_num([curves.k.lower, curves.g.lower])
        return self.result.null is not None and not self.result.significant and not lower.any()

    def _nothing(self) -> list[str]:
        result, ring = self.result, self.result.ring
        k, (first, *others) = result.curves["all"].k, (kind.name for kind in result.kinds)
        value, low, high = _over_chance(k, ring, k.tested, k.lower, k.upper)
        counts = f"points of '{others[0]}' round one of '{first}'" if others else "neighbours"
        has = (
            f"Within {self._exactly(result.distances[ring])}, the {counts} number {value:.2f} "
            f"times what {self._chance()} would give"
        )
        if result.null is None:
            return ["No test was run.", f"{has}."]
        what = "Points are neither clustered nor spaced out"
        if others:
            what = f"The kinds '{first}' and '{others[0]}' lie neither together nor apart"
        reach = f"at distances up to {self._exactly(result.distances[-1])}"
        told = f"{what}, as far as the test can tell {reach} ({p_is(result.p_value)})."
        if self._is_blind():
            could = f"But it could not have shown that they are {self._verbs()[0]}"
            return [told, f"{could}, since chance too may give them no neighbours so near."]
        allowed = f", and anything from {low:.2f} to {high:.2f} times could be chance"
        return [told, f"{has}{allowed * bool(high > 0)}."]

    def _along_and_across(self) -> list[str]:
        result = self.result
        was_sought = bool(np.isfinite(result.p_direction))
        if result.direction is None:
            nothing = f"Find direction finds no direction ({p_is(result.p_direction)})"
            return [f"{nothing}, so there are no curves along and across one."] * was_sought
        axis = self.view.azimuth_in_words(result.direction)
        axis += f", which Find direction finds ({p_is(result.p_direction)})" * was_sought
        sides = [result.curves[name] for name in ("all", "along", "across")]
        if (
            all(each.spans and not each.spans[0].is_more for each in sides)
            and not sides[0].spans[1:]
            and result.against is None
        ):
            along, across = (self._range(each.spans[0]) for each in sides[1:])
            return [f"Along {axis}, they are {self._verbs()[0]} {along}, and across it {across}."]
        ring = int(np.searchsorted(result.distances, self.effect()[1]))
        times = [_over_chance(each.k, ring, each.k.tested)[0] for each in sides[1:]]
        return [
            f"Along {axis}, the neighbours {self._place(result.distances[ring])} number "
            f"{rounded(times[0])} times what {self._chance()} would give, and across it "
            f"{rounded(times[1])} times."
        ]

    def drawing(self) -> Drawing:
        result, ground = self.result, map_panel(self.result.pattern)
        if len(result.kinds) > 1:
            ground = Panel("The points of the two kinds.", self._draw_kinds)
        less = "its value for all the points" if result.against else "the distance"
        title = f"Ripley's {'cross ' * (len(result.kinds) > 1)}K and the pair correlation."
        panels = [
            Panel(f"Besag's L, less {less}.", partial(self.draw, ["all"], "l")),
            Panel(f"The pair correlation g.{self.key()}", partial(self.draw, ["all"], "g")),
        ]
        if result.direction is not None:
            axis = self.view.azimuth_in_words(result.direction)
            caption = f"g within {SECTOR / 2:g}° of {axis}, and of the axis across it."
            panels.append(Panel(caption, partial(self.draw, ["along", "across"], "g")))
        elif "own" in result.curves:
            caption = f"g of the points of '{self._rarer()}' among themselves."
            panels.append(Panel(caption, partial(self.draw, ["own"], "g")))
        return main_figure(title, self.view, ground, *panels)

    def key(self) -> str:
        """How to read the curves, for a caption."""
        result = self.result
        words = f" Above the dotted line there are more neighbours than {self._chance()} gives."
        if result.null is None:
            return words
        words += (
            f" The grey band is the {confidence(result.test.alpha)} global envelope of "
            f"{counted(result.replicates, 'simulation')}, and orange marks where a curve leaves "
            "it. Distances with too few pairs to test have no band."
        )
        words += " The scale of g is logarithmic above 2." * bool(
            result.curves["all"].g.tested.max() > _TALL
        )
        g, sorts = result.curves["all"].g, [span.is_more for span in result.curves["all"].spans]
        if sorts == [True] and (g.tested < g.lower).any():
            words += " The gaps between clumps also take g below it."
        if sorts == [False] and (g.tested > g.upper).any():
            words += " Even spacing also gives g peaks, which are not clumps."
        if not np.array_equal(g.value, g.tested):
            words += (
                " The curves are those that were tested, and so differ a little from the table's."
            )
        return words

    def _draw_kinds(self, axes: Any) -> None:
        pattern, kinds = self.result.pattern, self.result.kinds
        if pattern.has_area:
            figures.outline(axes, pattern.area, linewidth=0.6)
        total = sum(len(kind.given) for kind in kinds)
        by_size = sorted(kinds, key=lambda kind: -len(kind.given))
        for kind, colour in zip(by_size, ("#999999", ORDINARY)):
            label = figures.plain(f" {kind.name[:24]}")
            figures.dots(axes, kind.given[:, :2], total, colour, 0.8, label=label)

    def draw(self, names: list[str], which: str, axes: Any) -> None:
        """'k', 'l' or 'g' of those of the result's curves, with their envelopes."""
        result = self.result
        unit, size = fitting_unit(self.view.unit, result.distances[-1])
        r, highest = result.distances / size, 0.0
        for name, colour in zip(names, GROUPS):
            curves = result.curves[name]
            own = {"k": curves.k, "l": curves.besag_l, "g": curves.g}[which]
            values = np.array([own.tested, own.chance, own.lower, own.upper])
            values = (values - own.chance * (which == "l")) / size ** "glk".index(which)
            line, chance, lower, upper = values
            if np.isfinite(upper).any():
                axes.fill_between(r, lower, upper, color=PALE, alpha=0.6, linewidth=0)
            axes.plot(r, chance, ":", color=GUIDE, linewidth=0.8)
            axes.plot(r, line, color=colour, linewidth=1.2, label=name)
            if len(names) == 1 and not self.view.labels.overruled_at:
                beyond = (line > upper) | (line < lower)
                axes.plot(r[beyond], line[beyond], "o", color=SIGNIFICANT, markersize=1.6)
            highest = max(highest, line.max())
        less = "L of all" if result.against else "r"
        label = {"k": f"K (square {unit})", "l": f"L − {less} ({unit})", "g": "g"}[which]
        label += " of the rarer kind" * (names == ["own"] and which == "g")
        axes.set(xlim=(0, r[-1]), xlabel=f"distance r ({unit})", ylabel=label)
        if which == "g" and highest > _TALL:
            axes.set_yscale("symlog", linthresh=2)
            marks = np.r_[0, 1, 2, 5, 10.0 ** np.arange(1, np.log10(highest))]
            axes.set_yticks(marks)
            axes.set_yticklabels([f"{mark:g}" for mark in marks])
        if which == "g":
            axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
        if len(names) > 1:
            figures.legend(axes)


def multiple(times: float) -> str:
    """With enough figures to tell it from 1."""
    if times >= 1:
        return f"{rounded(times, 4 if times < 1.01 else 3 if times < 1.2 else 2)} times"
    return f"{rounded(100 * times, 3 if times > 0.98 else 2)}%"


def _over_chance(curve: Curve, ring: int, *rows: np.ndarray) -> list[float]:
    return [float(ratio(row[ring], curve.chance[ring])) for row in rows]
