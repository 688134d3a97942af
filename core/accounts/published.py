"""What the three published direction methods found, in sentences and in their main figures."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..direction import AngularResult, Gridded, Profile, ScalogramResult, SpectrumResult
from ..drawing import figures, plots
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, draw_site, main_figure, map_panel, rose_panel, with_arrows
from ..drawing.palette import GUIDE, ORDINARY
from ..drawing.roses import Rose
from ..drawing.view import View
from ..inference.profiles import is_new
from ..nulls import NullModel
from ..quantities import confidence, length, listed, number, p_is, with_unit
from .account import Account, Estimate, error_of

_ADVICE = (
    "This method is made for long, straight rows. For points, try Find direction, which also sees "
    "stretched clumps, chains and spacing."
)
_CURVES = "value", "null_mean", "envelope"


class PublishedAccount(Account):
    def where(self) -> str:
        """The distance or scale of the dominant direction, as the end of a sentence."""
        raise NotImplementedError

    def statements(self) -> list[str]:
        profile, null, view = self.result.profile, self.result.null, self.view
        direction = view.in_words(profile.direction) + self.where()
        if null is None:
            return [
                f"No test was run. The strongest direction, which may be chance, is {direction}."
            ]
        random = null.model == NullModel.RANDOM
        against = "complete spatial randomness" if random else "similar patterns with no direction"
        evidence = f"{p_is(profile.p_value)} against {'the null model' if null.own else against}"
        if not profile.significant:
            return [f"The pattern shows no significant direction ({evidence})."]
        if others := listed([*map(view.degrees, _distinct(profile)[1:4])]):
            direction += f", and also along azimuth {others}"
        if random:
            return [f"The pattern is not random ({evidence}), most of all along {direction}."]
        return [f"The pattern has a direction: it runs along {direction}, with {evidence}."]

    def advice(self) -> list[str]:
        found_nothing = bool(self.result.null and not self.result.significant)
        return [_ADVICE * found_nothing, *self.close_call()]

    def axes(self) -> list[float]:
        """Those that the map shows."""
        profile = self.result.profile
        return _distinct(profile)[:3] if self.view.finds(profile) else []

    def rose_panel(self, statistic: str) -> Panel:
        chance = "what chance would give. Any that pass the dashed limit of chance are orange."
        usual = chance if np.isfinite(self.result.p_value) else "its mean."
        petal = f"Each petal is as long as {statistic} in that direction, as a multiple of {usual}"
        return rose_panel(
            self.view, Rose.of_axes(self.result.profile, self.view), f"The rose. {petal}"
        )

    def lending(self, error: float) -> list[Estimate]:
        """Only the dominant direction has an error, so it lends that to the others."""
        peaks = self.result.profile.peaks[:3]
        return [(self.view.azimuth(peak.direction), error) for peak in peaks]


class AngularAccount(PublishedAccount):
    result: AngularResult

    def where(self) -> str:
        return distances(self.result, self.result.profile.dominant.distance_class, self.view)

    def for_a_paper(self) -> list[str]:
        more = (
            f"The {name} is {value}." if "interval" in name else f"There were {value}."
            for name, value in effect_of(self.result, self.view).items()
        )
        return [*self.statements(), *more]

    def rose(self) -> Rose:
        limits = self.result.sectors.limits
        names = [f"{number(low)}–{number(high)}" for low, high in zip(limits, limits[1:])]
        return replace(super().rose(), classes=names)

    def estimates(self) -> list[Estimate]:
        half_width = np.nan_to_num(np.ptp(self.result.interval) / 2, nan=90)
        return self.lending(error_of(half_width, self.result.profile.alpha))

    def drawing(self) -> Drawing:
        result, view = self.result, self.view
        ground = "The points. Those that served as foci are blue, inside the dotted line."
        statistic = f"the wavelet variance{self.where()}"
        return main_figure(
            "Angular wavelet analysis of the pattern of points.",
            view,
            with_arrows(Panel(ground, partial(_draw_foci, result)), view, self.axes()),
            self.rose_panel(statistic),
            _test_panel(result.tested_profile, view, statistic, "wavelet variance"),
        )


class GriddedAccount(PublishedAccount):
    result: ScalogramResult | SpectrumResult

    def where(self) -> str:
        scale = self.result.profile.dominant.scale
        return f" at a wavelength of {length(self.view.unit, scale, figures=3)}"

    def sample(self) -> str:
        cells = cells_in_words(self.result.data, self.view)
        return super().sample() if self.result.pattern else f"We analysed a raster of {cells}."

    def estimates(self) -> list[Estimate]:
        return self.lending(self.result.direction_error())

    def beside_the_data(self, title: str, *panels: Panel) -> Drawing:
        data, view = self.result.data, self.view
        draw = partial(figures.image, values=data.surface.densities, grid=data.surface.grid)
        raster = Panel("The raster, darker where it is higher.", draw)
        ground = map_panel(data.pattern) if data.pattern else raster
        return main_figure(title, view, with_arrows(ground, view, self.axes()), *panels)


class ScalogramAccount(GriddedAccount):
    result: ScalogramResult

    def drawing(self) -> Drawing:
        result, view = self.result, self.view
        caption = (
            "The scalogram: energy by azimuth and wavelength, which is the distance between lines."
        )
        return self.beside_the_data(
            "The directional scalogram.",
            self.rose_panel("the wavelet's energy"),
            _picture(caption, result.eta, result.scales, "energy", view),
            _test_panel(as_t(result.profile), view, "the mean log energy", "T"),
        )


class SpectrumAccount(GriddedAccount):
    result: SpectrumResult

    def drawing(self) -> Drawing:
        wavelengths, shares = self.result.polar_periodogram()
        caption = (
            "The periodogram: the share of the variance by azimuth and wavelength. Shares under "
            f"{self.result.censor:.3g}% are left blank."
        )
        return self.beside_the_data(
            "Spectral analysis of the pattern.",
            self.rose_panel("the variance of the waves whose crests run"),
            _picture(caption, shares, wavelengths, "% of variance", self.view),
            _test_panel(self.result.profile, self.view, "the Θ-spectrum", "Θ-spectrum"),
        )


def effect_of(result: AngularResult, view: View) -> dict[str, str]:
    """Of a significant direction: any interval, and the size of the effect."""
    if not result.significant:
        return {}
    facts = {}
    if np.isfinite(result.interval[0]):
        high, low = (view.degrees(end, 1) for end in result.interval)
        limits = "any azimuth" if np.ptp(result.interval) > 160 else f"azimuth {low} to {high}"
        facts[f"{confidence(result.profile.alpha)} interval"] = limits
    excess = f"{abs(result.effect_size):.0%} {'more' if result.effect_size > 0 else 'fewer'}"
    than = "neighbours within 5° of that direction than in the average direction"
    return {**facts, "Effect size": f"{excess} {than}"}


def cells_in_words(data: Gridded, view: View) -> str:
    grid = data.surface.grid
    return f"{grid.columns} by {grid.rows} cells of {with_unit(view.unit, grid.cell_width)}"


def _distinct(profile: Profile) -> list[float]:
    """One direction may have a peak in every distance class."""
    peaks = profile.peaks
    return [peak.direction for i, peak in enumerate(peaks) if is_new(peak.direction, peaks[:i])]


def distances(result: AngularResult, ring: int, view: View) -> str:
    """A distance class, as the end of a sentence; empty if all distances count."""
    low, high = result.sectors.limits[ring : ring + 2]
    if np.isfinite(high):
        return f" among points {with_unit(view.unit, low, high)} apart"
    return f" among points over {with_unit(view.unit, low)} apart" if low else ""


def as_t(profile: Profile) -> Profile:
    """The test is made on exp(T), which is positive as a rose needs; the paper shows T."""
    value, mean, envelope = np.log([profile.value, profile.null_mean, profile.envelope])
    return replace(profile, value=value, null_mean=mean, envelope=envelope)


def _test_panel(profile: Profile, view: View, statistic: str, label: str) -> Panel:
    words = f"{statistic[0].upper()}{statistic[1:]} by azimuth."
    if np.isfinite(p_value := profile.p_value):
        words += f" The dashed limit allows for looking in every direction ({p_is(p_value)})."
    return Panel(words, partial(_draw_test, profile, view, label))


def _draw_test(profile: Profile, view: View, label: str, axes: Any) -> None:
    power = int(np.floor(np.log10(np.abs(profile.value).max() or 1)))
    if abs(power) > 3:  # matplotlib would write it over the legend
        scaled = {name: getattr(profile, name) / 10.0**power for name in _CURVES}
        profile, label = replace(profile, **scaled), f"{label} (units of 1e{power})"
    plots.profile(axes, profile, profile.dominant.distance_class, label, view)
    figures.legend(axes)


def _picture(caption: str, values: np.ndarray, scales: np.ndarray, label: str, view: View) -> Panel:
    """`values` by wavelength and whole degree of direction."""

    def draw(axes: Any) -> None:
        figures.key(plots.by_scale(axes, values, scales, "wavelength", "Purples", view), label)

    return Panel(caption, draw, keyed=True)


def _draw_foci(result: AngularResult, axes: Any) -> None:
    draw_site(axes, result.pattern)
    figures.dots(axes, result.foci, len(result.pattern.points), ORDINARY, 0.7)
    figures.outline(axes, result.focus_region, linestyle=":", color=GUIDE, linewidth=0.6)
