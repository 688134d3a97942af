"""ROSE: its petals, compass and captions on the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ....core.axes import angle_between
from ....core.direction import Profile, rose
from ....core.direction.rose import full_length
from ....core.inference.profiles import is_new
from ...framework.job import Job
from ...reporting.quantities import p_is
from ...writing import guides, layers, styles
from ...writing.dial import Dial
from ...writing.guides import Compass
from ...writing.layers import Columns


@dataclass(frozen=True)
class Rose:
    """A profile, and what is written round it."""

    profile: Profile
    caption: str  # the result, in a few words
    key: str  # what a petal's length is
    compass: Compass
    angles: Callable[[np.ndarray], Columns]  # gives the fields that say which way a petal points
    classes: Sequence[str] = ()  # the names of the classes of distance, if there are several
    has_chance: bool = True  # whether a length of 1 is what chance would give

    @property
    def clear(self) -> float:
        """The direction, upwards, with most room for the labels of the rings."""
        ways = np.array([75.0, 105.0, 45.0, 135.0])
        near = angle_between(ways[:, None], self.profile.directions) < 14
        return float(ways[(near * self.profile.relative.max(axis=0)).max(axis=1).argmin()])

    @classmethod
    def of_axes(cls, job: Job, profile: Profile, dial: Dial, key: str = "") -> Rose:
        usual = "its mean" if np.isnan(profile.p_value) else "what chance would give"
        words = caption(job, profile, azimuths_of(profile, dial).capitalize())
        key = key or f"the statistic, as a multiple of {usual}"
        return cls(profile, words, key, Compass.on(dial), dial.bearings)


def is_found(job: Job, profile: Profile) -> bool:
    return profile.significant and not job.overruled_at


def caption(
    job: Job, profile: Profile, found: str, nothing: str = "No significant direction"
) -> str:
    if np.isnan(profile.p_value):
        return "Not tested"
    if job.overruled_at:
        return f"Not significant among the groups, q = {job.overruled_at:.2g}"
    return f"{found if profile.significant else nothing}, {p_is(profile.p_value)}"


def azimuths_of(profile: Profile, dial: Dial) -> str:
    """The dominant direction, and a second if the rose shows it as significant too."""
    words = dial.azimuth_in_words(profile.direction)
    for peak in profile.peaks[1:2]:
        sector = round(peak.direction / 180 * len(profile.directions)) % len(profile.directions)
        if (
            is_new(peak.direction, profile.peaks[:1])
            and (profile.p_values[:, sector] <= profile.alpha).any()
        ):
            words += f" and {dial.degrees(peak.direction)}"
    return words


def write(job: Job, drawn: Rose, dial: Dial, subtitle: str = "") -> None:
    if not job.wants("ROSE"):
        return
    profile = drawn.profile
    shapes = rose(profile, dial.rose.centre, dial.rose.radius, drawn.has_chance)

    def of_petals(values: np.ndarray) -> np.ndarray:
        values = np.broadcast_to(values, profile.value.shape)
        return np.array(
            [np.nan if s.sector is None else values[s.distance_class, s.sector] for s in shapes]
        )

    columns = {
        "kind": [shape.kind for shape in shapes],
        "class": [shape.distance_class + 1 for shape in shapes],
        **drawn.angles(of_petals(profile.directions)),
        "relative": of_petals(profile.relative),
        "envelope": of_petals(profile.relative_envelope),
        "p_value": of_petals(profile.p_values),
        "signif": (of_petals(profile.p_values) <= profile.alpha) & (not job.overruled_at),
    }
    geometry = layers.polygons((shape.rings for shape in shapes), dial.rose.frame)
    layers.write(job, "ROSE", columns, geometry, styles.rose())
    _add_guides(job, drawn, dial, subtitle)


def _add_guides(job: Job, drawn: Rose, dial: Dial, subtitle: str) -> None:
    profile, classes = drawn.profile, drawn.classes
    captions, full = [drawn.caption, f"Petals: {drawn.key}"], full_length(profile)
    rings = {mark / full: f"{mark:g}×" for mark in guides.round_numbers(0, 0.95 * full)}
    if len(classes) > 1:
        rings = {(ring + 1) / len(classes): name for ring, name in enumerate(classes)}
        captions[1] = f"Each ring is a band of distance ({dial.frame.unit})"
    title = job.tool if job.integer("ROSE_PLACE") else ""
    if job.given("INTENSITY"):
        title = f"Allowing for '{job.name_of('INTENSITY')[:22]}'"
    guides.polar(
        job,
        dial.rose,
        drawn.compass,
        rings,
        captions,
        backed=True,
        classes=len(classes) > 1,
        found=is_found(job, profile),
        clear=drawn.clear,
        title=title,
        subtitle=subtitle,
    )
