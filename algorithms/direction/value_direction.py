"""Direction in a value: whether something that was measured at the points has a direction."""

from __future__ import annotations

from ... import core
from .. import direction, reading
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class ValueDirection(Algorithm):
    ID = "valuedirection"
    TITLE = "Direction in a value"
    SHORT_TITLE = "Value direction"
    GROUP = "marks"
    TAGS = (
        "anisotropy variogram semivariogram map geostatistics autocorrelation trend gradient yield "
        "disease score diameter marks dates spread speed front epidemic invasion"
    )
    PURPOSE = (
        "Use this to find out whether a number, or a yes or no, has a direction, given where it "
        "was measured: does disease run along the rows? Given dates, it finds the bearing and the "
        "speed of spread."
    )
    METHOD = (
        "It fits a trend across the area, and then asks along which axis what remains stays alike "
        "farthest. That is compared with simulated values at the very same places, so the layout "
        "of the points, such as an orchard's grid, is never taken for a direction."
    )
    CITATION = f"The test is PointRose's own. Its likelihood is that of {about.VECCHIA}"

    def declare(self) -> Declaration:
        yield from p.points()
        help = "Numbers, dates, or two values such as yes and no. Empty values are left out."
        yield p.field("VALUE_FIELD", "Field of values or dates", help, optional=False)
        yield from p.choosing_area("points")
        yield from parameters.groups("varieties or years")
        yield from p.simulation_test()
        yield from p.report()
        help = "How far the values stay alike in each direction, as fitted."
        yield from parameters.rose_outputs("Rose of ranges", help)
        help = "The points that were analysed, with the trend's value and what it leaves."
        yield p.sink("OUTPUT", "Values less the trend", help, p.POINTS, default=True)
        help = "Of what the trend leaves: along the fitted axis, and at every 45° from it."
        yield p.sink("VARIOGRAM", "Variograms by direction", help)
        yield p.sink(
            "VARIOGRAM_MAP", "Variogram map", "The same by the step east and north, as a table."
        )
        yield from p.numbers(
            P_VALUE="p-value of a direction in what the trend leaves",
            AZIMUTH="Along which that stays alike farthest, degrees clockwise from north",
            AZIMUTH_LOW="Lower limit of the azimuth",
            AZIMUTH_HIGH="Upper limit of the azimuth",
            STRETCH="How many times as far as across it",
            STRETCH_LOW="Lower limit of the stretch",
            STRETCH_HIGH="Upper limit of the stretch",
            RANGE="Distance for which values stay alike along that azimuth",
            TREND_BEARING="Towards higher or later values, degrees clockwise from north, 0 to 360",
            TREND_LOW="Lower limit of that bearing",
            TREND_HIGH="Upper limit of that bearing",
            P_TREND="p-value of the trend",
            SPEED="For dates that spread: the distance a day",
            SPEED_LOW="Lower limit of the speed",
            SPEED_HIGH="Upper limit of the speed",
            SOURCE_X="For dates that spread outwards: x of where they began",
            SOURCE_Y="y of where they began",
            N_POINTS="Points analysed",
        )
        yield p.flag("SIGNIFICANT", "Whether what the trend leaves has a direction")

    def execute(self, job: Job) -> None:
        values = reading.attributes.Column(job, "VALUE_FIELD", reading.attributes.measured)
        method, tool = core.marks.value_direction, outputs.values.TOOL
        direction.running.run(job, method, tool, lambda own, _: {"values": values.of(own)})
