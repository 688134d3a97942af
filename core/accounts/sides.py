"""What Which side? found, in sentences and in its main figure."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..drawing import figures, plots
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, draw_site, main_figure, rose_panel
from ..drawing.palette import GUIDE, ORDINARY, SIGNIFICANT
from ..drawing.roses import Rose, caption
from ..drawing.view import Compass, View
from ..errors import counted
from ..hypotheses import SideResult
from ..quantities import confidence, length, listed, p_is, rounded
from .account import Account, Estimate, error_of

_STEEP = 2.5  # one side's density over the other's. Uneven sources alone can give less.


class SideAccount(Account):
    result: SideResult

    def statements(self) -> list[str]:
        result, view = self.result, self.view
        unit, profile, count = view.unit, result.profile, len(result.sources)
        sources = "the source" if count == 1 else f"their {counted(count, 'source')}"
        side, bearing = view.side_in_words(result.direction), view.bearing(result.direction)
        where = f"{length(unit, result.distance)} to the {side} of {sources}"
        if result.null is None:
            return [f"No test was run. On average the points lie {where}, which may be chance."]
        evidence, level = p_is(profile.p_value), confidence(profile.alpha)
        sentences, tested = [], f"; {evidence}"
        if not result.sides:
            sentences = [f"The points lie to no significant side of {sources} ({evidence})."]
        elif len(result.sides) > 1:
            sentences = [f"The points lie to {_several(result, view, sources)} ({evidence})."]
            tested = ""
        if result.displaced:
            limits = " to ".join(_degrees(bearing + way * result.half_width) for way in (-1, 1))
            limits = f"{level} interval {limits}" if result.half_width < 180 else "very uncertain"
            mean = "Taken together, and on average," if len(result.sides) > 1 else "On average"
            sentences += [
                f"{mean} the points lie {where} (bearing {_degrees(bearing)}, {limits}{tested}).",
                f"The interval for that displacement is {length(unit, *result.distance_interval)}.",
            ]
        else:
            most = length(unit, result.distance_interval[1])
            sentences += ["Those sides may cancel on average."] * bool(result.sides)
            sentences.append(
                f"The data allow a mean displacement of up to {most}, with {level} confidence."
                if result.distance_interval[1] < result.reach
                else f"The data allow any mean displacement up to {most}, the most that was sought."
            )
        return [*sentences, *_how_attached(result, unit), *_slope(result, view)]

    def advice(self) -> list[str]:
        return self.close_call()

    def band(self) -> None:
        """A plume is long by nature."""

    def rose(self) -> Rose:
        result, view = self.result, self.view

        def angles(directions: np.ndarray) -> dict[str, np.ndarray]:
            return {"direction": directions, "bearing": view.frame.bearing(directions, view.centre)}

        bearings = [_degrees(view.bearing(direction)) for direction, _ in result.sides]
        found = f"Bearing{'s' * (len(bearings) > 1)} {listed(bearings)}"
        limits = [rounded(limit, 3) for limit in result.limits]
        return Rose(
            result.profile,
            caption(view, result.profile, found, "No significant side"),
            "the number of points, as a multiple of what no side would give",
            Compass.on(view),
            angles,
            [f"{low}–{high}" for low, high in zip(limits, limits[1:])],
        )

    def estimates(self) -> list[Estimate]:
        result = self.result
        error = error_of(result.half_width, result.profile.alpha)
        return [(self.view.bearing(result.direction), error)] * (result.half_width < 180)

    def size(self) -> Estimate | None:
        result = self.result
        error = error_of(np.ptp(result.distance_interval) / 2, result.profile.alpha)
        return (result.distance, error) if result.displaced else None

    def size_limit(self) -> float:
        most = self.result.distance_interval[1]
        return most if most < self.result.reach else np.inf

    def among_groups(self, title: str) -> str:
        if len(self.result.sides) < 2:
            return ""
        return f"In {title} the points lie to {_several(self.result, self.view, 'their sources')}."

    def size_in_words(self, size: float) -> str:
        return length(self.view.unit, size)

    def limit_in_words(self, limit: float) -> str:
        step = 10 ** np.floor(np.log10(limit) - 1)
        return self.size_in_words(step * np.ceil(limit / step))

    def drawing(self) -> Drawing:
        result, view = self.result, self.view
        unit, pattern, profile = view.unit, result.pattern, result.profile
        found = view.finds(profile)
        rose = (
            f"The rose, in three bands of distance from the nearest source ({unit}). Each petal is "
            "the number of points, and the dotted line in its band is the number expected with no "
            "side." + " Petals in excess on a side found are orange." * found
        )
        cloud = (
            f"The points within {_reach_of(result, unit)} of a source, each drawn from its "
            f"nearest. The outline is the {confidence(profile.alpha)} confidence region of the "
            "mean displacement. It holds the bearing and the length at once, so it reaches beyond "
            "the interval of either."
        )
        test = "The evidence for a side, by the size of the cloud round each source."
        if result.null:
            evidence = p_is(profile.p_value)
            test += f" The dashed limit allows for trying every size and side ({evidence})."
        ground = f"The {len(pattern.points):,} points and {counted(len(result.sources), 'source')}."
        return main_figure(
            "The side on which points lie from their sources.",
            view,
            Panel(ground, partial(_draw_map, result)),
            rose_panel(view, self.rose(), rose),
            Panel(cloud, partial(_draw_offsets, result, unit, found)),
            Panel(test, partial(_draw_scores, result, unit)),
        )


def _reach_of(result: SideResult, unit: str) -> str:
    return length(unit, result.limits[-1])


def _several(result: SideResult, view: View, sources: str) -> str:
    each = [
        f"{share:.0%} to the {view.side_in_words(way)}, at bearing {_degrees(view.bearing(way))}"
        for way, share in result.sides
    ]
    count = "two" if len(each) == 2 else "three"
    return f"{count} sides of {sources}: {'; '.join(each[:-1])}; and {each[-1]}"


def _how_attached(result: SideResult, unit: str) -> list[str]:
    if not result.attached:
        return ["The points do not cluster round the sources, so they may not have come from them."]
    cut_short = result.reach < np.hypot(*np.ptp(result.pattern.area.edges[:, :2], axis=0))
    sought = f"; moves over {length(unit, result.reach)} were not sought" * bool(cut_short)
    sentences = [f"The mean distance travelled is {length(unit, result.travelled)}{sought}."]
    if result.sides and not result.tight:
        sentences.append(
            "The points spread so widely that a patch of good ground could look the same."
        )
    if result.attached < 0.9:
        share = f"{5 * round(20 * result.attached)}%" if result.attached > 0.05 else "5% or less"
        those = "These figures are of the points that cluster round a source"
        sentences.append(f"{those}, which are about {share} of all.")
    return sentences


def _slope(result: SideResult, view: View) -> list[str]:
    times, towards = result.slope
    rise = f"Density also rises towards the {view.side_in_words(towards)} of the study area."
    return [f"{rise} That was allowed for, and is not counted as a side."] * (times > _STEEP)


def _degrees(bearing: float) -> str:
    return f"{round(bearing) % 360}°"


def _draw_map(result: SideResult, axes: Any) -> None:
    draw_site(axes, result.pattern)
    count = len(result.sources)
    figures.dots(axes, result.sources, count, ORDINARY, 1.2, marker="^", label="source")


def _draw_offsets(result: SideResult, unit: str, found: bool, axes: Any) -> None:
    size = plots.offsets(axes, result.offsets, result.limits[-1], unit)
    axes.lines[0].set_alpha(0.45)
    colour = SIGNIFICANT if found else ORDINARY
    axes.plot(*np.outer(result.shift / size, (0, 1)), color=colour, linewidth=1)
    axes.plot(*result.region().T / size, color=colour, linewidth=1)
    for draw_line in axes.axhline, axes.axvline:
        draw_line(0, color=GUIDE, linewidth=0.4)


def _draw_scores(result: SideResult, unit: str, axes: Any) -> None:
    what = "standard deviation of the cloud"
    plots.scores(axes, result.scales, result.scores, [result.limit], what, unit)
    axes.set_ylim(bottom=0)
