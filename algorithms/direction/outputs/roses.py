"""ROSE: its petals, compass and captions on the map."""

from __future__ import annotations

import numpy as np

from ....core.direction import rose
from ....core.drawing.roses import Rose, full_length
from ....core.drawing.view import round_numbers
from ...framework.job import Job
from ...writing import guides, layers, styles
from ...writing.dial import Dial


def write(job: Job, drawn: Rose, dial: Dial, subtitle: str = "") -> None:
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
    rings = {mark / full: f"{mark:g}×" for mark in round_numbers(0, 0.95 * full)}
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
