"""What Standard deviational ellipse found, in sentences and in its main figure."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import as_pairs
from ..drawing import figures
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, draw_site, main_figure
from ..drawing.palette import FAINT, GUIDE, ORDINARY, SIGNIFICANT
from ..drawing.view import View
from ..errors import agreeing, counted
from ..marks import EllipseResult
from ..quantities import length, p_is
from .account import Account, Estimate, error_of, interval_in_words, shape_in_words

_LUMPY = (
    "A few clumps or arms give it that shape. If they could as well have lain elsewhere, its axis "
    "is less sure than that."
)


class EllipseAccount(Account):
    result: EllipseResult

    @property
    def at_centre(self) -> View:
        """With the north of the ellipse's own centre."""
        return replace(self.view, centre=as_pairs(np.array(self.result.moments.centre)))

    def statements(self) -> list[str]:
        result, view = self.result, self.at_centre
        long, wide = (
            length(view.unit, 2 * half, figures=3) for half in (result.major, result.minor)
        )
        held = (
            f"{100 * result.share:.3g}% of the {'weight' if np.ptp(result.weights) else 'points'}"
        )
        size = f"The ellipse that holds {held} is {long} long and {wide} wide."
        shape, evidence = shape_in_words(result.moments, view), p_is(result.p_value)
        if result.significant:
            azimuth = view.azimuth(result.direction)
            interval = interval_in_words(azimuth, result.half_width, 180, result.test.alpha)
            return [
                self.about_far(),
                size,
                f"It is {shape} ({interval}; {evidence}).",
                _LUMPY * result.is_lumpy,
            ]
        chance = "A round cloud with such clumps or far points could give that by chance"
        return [
            self.about_far(),
            size,
            f"It is {shape}. {chance} ({evidence}).",
        ]

    def advice(self) -> list[str]:
        if self.result.far.any():
            return [
                "Check the far points. If they do not belong, leave them out and run this again."
            ]
        return [
            "This is the shape of where the points lie, which may be only where they were sought."
        ]

    def about_far(self, where: str = "this ellipse") -> str:
        if not (count := int(self.result.far.sum())):
            return ""
        decide = counted(count, "far point decides", "far points decide")
        rest = shape_in_words(self.result.rest, self.at_centre)
        shrunk = self.result.rest.major / self.result.moments.major
        return (
            f"Only {decide} {where}. Without {agreeing(count, 'it', 'them')}, the cloud is {rest}, "
            f"and its standard deviation lengthwise is {shrunk:.0%} of this one's."
        )

    def among_groups(self, title: str) -> str:
        return self.about_far(f"the ellipse of {title}")

    def band(self) -> None:
        """That shape is its subject."""

    def sample(self) -> str:
        return f"We analysed {counted(len(self.result.weights), 'point')}."

    def estimates(self) -> list[Estimate]:
        result = self.result
        error = error_of(result.half_width, result.test.alpha)
        return [(self.at_centre.azimuth(result.direction), error)] * (result.half_width < 90)

    def paths(self) -> list[np.ndarray]:
        return [self.result.outline()]

    def drawing(self) -> Drawing:
        result, outline = self.result, self.result.outline()
        far = " The far points are ringed, and the dashed ellipse is without them." * bool(
            result.far.any()
        )
        corners = np.vstack([outline, np.reshape(self.view.bounds, (2, 2))])
        view = replace(self.view, bounds=(*corners.min(axis=0), *corners.max(axis=0)))
        caption = f"The {len(result.weights):,} points, and the ellipse with its axes.{far}"
        return main_figure("The standard deviational ellipse.", view, Panel(caption, self._draw))

    def _draw(self, axes: Any) -> None:
        result, outline = self.result, self.result.outline()
        draw_site(axes, result.pattern, FAINT)
        axes.plot(*outline.T, color=ORDINARY, linewidth=1.3)
        figures.paths(axes, [outline[[0, 180]], outline[[90, 270]]], color=ORDINARY, linewidth=0.6)
        if result.far.any():
            axes.plot(*result.outline(result.rest).T, "--", color=GUIDE, linewidth=0.9)
            axes.plot(
                *result.pattern.points[result.far].T, "o", color=SIGNIFICANT, fillstyle="none"
            )
