"""The parameters that the direction tools share."""

from __future__ import annotations

from ..framework import parameters as p
from ..framework.base import Declaration

_ROSE = (
    "Each petal is as long as the statistic in its direction, as a multiple of what chance would "
    "give. Those beyond the dashed limit are significant."
)


def groups(kinds: str = "species or dates") -> Declaration:
    yield from p.group_field(kinds)
    help = (
        "A field of the study area that names its plots. Each plot is then analysed on its own, "
        "with one report for all."
    )
    yield p.field("AREA_FIELD", "Analyse the plots separately by", help, of="STUDY_AREA")


def references(reading: str = "") -> Declaration:
    """`reading` says how a line's direction is taken."""
    help = "One direction for the whole area, in degrees clockwise from north."
    yield p.number("BEARING", "Reference: one azimuth", help, None, -360, 360)
    help = "Points such as a summit or a water hole. The direction is away from the nearest."
    yield p.source("CENTRES", "Or centres", help, p.TABLE, optional=True)
    help = f"Lines such as faults, streams or roads. The direction is that of the nearest{reading}."
    yield p.source("LINES", "Or lines", help, p.LINES, optional=True)
    help = "Degrees clockwise from north in each cell, such as QGIS's Aspect or a wind field."
    yield p.raster_layer("BEARINGS", "Or a raster of azimuths", help)
    help = "An elevation model. The direction is downhill, and flat ground has none."
    yield p.raster_layer("ELEVATION", "Or a raster of heights, for the slope", help)


def intensity(sought: str = "a direction") -> Declaration:
    yield p.raster_layer(
        "INTENSITY",
        "Expected density to allow for",
        "An intensity: a raster of relative density, such as a habitat model or sampling effort. "
        f"Only {sought} beyond what it explains is then sought.",
    )


def direction_test() -> Declaration:
    yield from intensity()
    help = (
        "What 'no direction' means. Keep the default for field data: complete spatial randomness "
        "calls nearly every clustered pattern directional."
    )
    isotropic = "Isotropic, clustered or spaced like the data"
    published = "Complete spatial randomness, as published"
    yield p.choice("NULL_MODEL", "Null model", help, (isotropic, published))
    yield from p.simulation_test()
    yield from precision()


def precision() -> Declaration:
    help = "The step that coordinates were rounded to. Empty detects it; 0 takes them as exact."
    yield p.advanced(p.distance("PRECISION", "Coordinate precision", help))


def pair_distances() -> Declaration:
    help = "Ignore pairs of points this near, such as stems of one tree."
    yield p.advanced(p.distance("MIN_DISTANCE", "Minimum distance", help, 0))
    help = "Look only at pairs this near. Empty looks at every distance."
    yield p.advanced(p.distance("MAX_DISTANCE", "Maximum distance", help))


def rose_place(default: int) -> Declaration:
    """A dialog always opens with the rose beside the data, whatever a script gets."""
    help = "To compare the roses of several runs side by side, give them 1, 2, 3 and so on."
    label = "Where the rose is drawn (0 on the points, 1 beside them, 2 farther along)"
    parameter = p.integer("ROSE_PLACE", label, help, default)
    parameter.setGuiDefaultValueOverride(1)
    yield p.added_later(p.advanced(parameter))


def rose_outputs(label: str, help: str) -> Declaration:
    """For a tool whose only diagram is its rose."""
    yield p.sink("ROSE", label, help, p.POLYGONS, default=True)
    yield p.guides()
    yield from rose_place(1)
    yield from group_outputs()
    yield p.verdict()


def group_outputs() -> Declaration:
    yield p.summary()
    yield from p.numbers(
        P_DIFFER="With groups, the p-value for their directions or sizes differing"
    )


def direction_outputs(rose: str = _ROSE, place: int = 0) -> Declaration:
    yield p.sink("ROSE", "Direction rose", rose, p.POLYGONS, default=True)
    yield p.guides()
    yield p.placement()
    yield from rose_place(place)
    yield from group_outputs()
    help = "The statistic, its null mean and the envelope."
    yield p.sink("PROFILE", "Profile by direction", help)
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
