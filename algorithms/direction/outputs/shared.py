"""The rose and the tables that several direction tools have."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.direction import Peak, Profile, rose
from ....core.drawing.roses import Rose, full_length
from ...framework.job import Job
from ...writing import guides, layers, styles
from ...writing.dial import Dial
from ...writing.layers import Columns

_READABLE = {
    "relative": "multiple of chance",
    "class": "distance class",
    "dist_min": "from",
    "dist_max": "to",
    "scale": "wavelength",
}


def set_interval(job: Job, name: str, angle: float, half_width: float) -> None:
    """That number, and its limits, which may lie below 0 or beyond a whole turn."""
    job.set_numbers(
        **{name: angle, f"{name}_LOW": angle - half_width, f"{name}_HIGH": angle + half_width}
    )


def profile_columns(profile: Profile, dial: Dial, statistic: str) -> dict[str, np.ndarray]:
    """One row per distance class and direction."""
    return {
        **dial.bearings(np.tile(profile.directions, len(profile.value))),
        statistic: profile.value.ravel(),
        "null_mean": profile.null_mean.ravel(),
        "envelope": profile.envelope.ravel(),
        "relative": profile.relative.ravel(),
        "p_value": profile.p_values.ravel(),
        "signif": profile.p_values.ravel() <= profile.alpha,
    }


def peak_columns(peaks: tuple[Peak, ...], dial: Dial, more: Columns | None = None) -> Columns:
    """With their scales, or else with `more`."""
    return {
        "rank": np.arange(1, len(peaks) + 1),
        **dial.bearings([peak.direction for peak in peaks]),
        "relative": np.array([peak.relative for peak in peaks], float),
        "p_value": np.array([peak.p_value for peak in peaks], float),
        "signif": np.array([peak.significant for peak in peaks], bool),
        **(more or {"scale": np.array([peak.scale for peak in peaks], float)}),
    }


def for_reading(columns: Mapping[str, Any]) -> dict[str, Any]:
    """An output table for a report, with azimuths alone and words for headings."""
    return {
        _READABLE.get(name, name): np.round(values, 1) if name == "azimuth" else values
        for name, values in columns.items()
        if name != "direction"
    }


def write_rose(job: Job, drawn: Rose, dial: Dial, subtitle: str) -> None:
    profile = drawn.profile
    shapes = rose(drawn.lengths, dial.rose.centre, dial.rose.radius, drawn.has_chance)

    def of_petals(values: np.ndarray) -> np.ndarray:
        values = np.broadcast_to(values, profile.value.shape)
        own = [np.nan if s.sector is None else values[s.distance_class, s.sector] for s in shapes]
        return np.array(own)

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
    captions, full = [drawn.caption, f"Petals: {drawn.key}"], full_length(drawn.lengths)
    rings = {length / full: label for length, label in drawn.rings().items()}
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
        found=dial.finds(profile),
        clear=drawn.clear,
        title=title,
        subtitle=subtitle,
    )
