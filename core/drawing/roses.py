"""A rose as it is shown: its petals, and what is written round them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np

from ..axes import angle_between
from ..inference.profiles import Profile, is_new
from ..quantities import p_is, q_is
from .view import Compass, View, round_numbers


@dataclass(frozen=True)
class Rose:
    """A profile, and what is written round it."""

    profile: Profile
    caption: str  # the result, in a few words
    key: str  # what a petal's length is
    compass: Compass
    angles: Callable[[np.ndarray], Mapping[str, Any]]  # gives the fields for a petal's direction
    classes: Sequence[str] = ()  # the names of the classes of distance, if there are several
    has_chance: bool = True  # whether a length of 1 is what chance would give
    equal_area: bool = False  # whether a petal's area, and not its length, is its value

    @property
    def lengths(self) -> Profile:
        """The profile whose `relative` values are the petals' lengths."""
        own = self.profile
        return replace(own, relative=np.sqrt(own.relative)) if self.equal_area else own

    def rings(self) -> dict[float, str]:
        """The label at each of a few lengths. With equal areas, it is a share of the whole."""
        full, sectors = 0.95 * full_length(self.lengths), len(self.profile.directions)
        if not self.equal_area:
            return {mark: f"{mark:g}×" for mark in round_numbers(0, full)}
        most = 100 * full**2 / sectors
        marks = round_numbers(most / 12, most, log=True)
        return {np.sqrt(mark * sectors / 100): f"{mark:g}%" for mark in marks}

    @property
    def clear(self) -> float:
        """The direction, upwards, with most room for the labels of the rings."""
        ways = np.array([75.0, 105.0, 45.0, 135.0])
        near = angle_between(ways[:, None], self.profile.directions) < 14
        return float(ways[(near * self.profile.relative.max(axis=0)).max(axis=1).argmin()])

    @classmethod
    def of_axes(cls, profile: Profile, view: View, key: str = "") -> Rose:
        usual = "its mean" if np.isnan(profile.p_value) else "what chance would give"
        words = caption(view, profile, azimuths_of(profile, view).capitalize())
        key = key or f"the statistic, as a multiple of {usual}"
        return cls(profile, words, key, Compass.on(view), view.bearings)


def caption(
    view: View, profile: Profile, found: str, nothing: str = "No significant direction"
) -> str:
    if np.isnan(profile.p_value):
        return "Not tested"
    if view.labels.overruled_at:
        return f"Not significant among the groups, {q_is(view.labels.overruled_at)}"
    return f"{found if profile.significant else nothing}, {p_is(profile.p_value)}"


def azimuths_of(profile: Profile, view: View) -> str:
    """The dominant direction, and a second if the rose shows it as significant too."""
    words = view.azimuth_in_words(profile.direction)
    for peak in profile.peaks[1:2]:
        sector = round(peak.direction / 180 * len(profile.directions)) % len(profile.directions)
        shown = (profile.p_values[:, sector] <= profile.alpha).any()
        if shown and is_new(peak.direction, profile.peaks[:1]):
            words += f" and {view.degrees(peak.direction)}"
    return words


def full_length(profile: Profile) -> float:
    """The multiple of the null mean that would reach a rose's rim."""
    return float(np.nanmax([profile.relative, profile.relative_envelope]) or 1.0) / 0.95
