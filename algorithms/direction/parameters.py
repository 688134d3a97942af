"""The parameters that the direction tools share."""

from __future__ import annotations

from ..framework import parameters as p
from ..framework.base import Declaration

_ROSE = (
    "Petals as long as the statistic over its null mean. Those beyond the dashed limit are "
    "significant."
)


def groups() -> Declaration:
    yield p.group_field("species or dates")
    help = "Analyse each plot apart: the polygons that have one value of this field."
    yield p.field("AREA_FIELD", "Area field", help, of="STUDY_AREA")


def direction_test() -> Declaration:
    yield p.raster_layer(
        "INTENSITY",
        "Intensity to allow for",
        "A raster of relative expected density, such as a habitat model or sampling effort. Only "
        "a direction beyond what it explains is then sought.",
    )
    yield p.choice(
        "NULL_MODEL",
        "Null model",
        "What 'no direction' means. Keep the default for field data: complete spatial randomness "
        "calls nearly every clustered pattern directional.",
        (
            "Isotropic, clustered or spaced like the data",
            "Complete spatial randomness, as published",
        ),
    )
    yield from p.simulation_test()
    yield p.advanced(
        p.distance(
            "PRECISION",
            "Coordinate precision",
            "The step that coordinates were rounded to. Empty detects it; 0 takes them as exact.",
        )
    )


def direction_outputs(rose: str = _ROSE, rose_place: int = 0) -> Declaration:
    yield p.sink("ROSE", "Direction rose", rose, p.POLYGONS, default=True)
    yield p.guides()
    yield p.placement()
    help = (
        "0 draws the rose on the data, and 1 beside the study area. Several runs can take 2, 3 and "
        "so on, to be compared. Groups arrange their own."
    )
    yield p.added_later(p.advanced(p.integer("ROSE_PLACE", "Place of the rose", help, rose_place)))
    yield p.summary()
    yield p.sink(
        "PROFILE", "Profile by direction", "The statistic, its null mean and the envelope."
    )
    yield p.sink("PEAKS", "Peaks", "The distinct directions that stand out, strongest first.")
    yield from p.numbers(
        DIRECTION="Dominant direction, degrees anticlockwise from east",
        AZIMUTH="Dominant direction, degrees clockwise from north",
        P_VALUE="Global p-value",
        OUTLINE_AZIMUTH="Long axis of the whole cloud of points, degrees clockwise from north",
        OUTLINE_RATIO="Its length over its width",
    )
    yield p.flag("SIGNIFICANT", "Whether the pattern has a direction")
    yield p.verdict()
