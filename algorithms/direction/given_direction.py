"""Test a direction: whether a pattern follows one that the user has in mind."""

from __future__ import annotations

from typing import Any

from ... import core
from .. import direction, reading
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class GivenDirection(Algorithm):
    ID = "testdirection"
    TITLE = "Test a direction"
    GROUP = "begin"
    TAGS = (
        "anisotropy orientation hypothesis wind slope aspect downhill DEM fault strike lineament "
        "stream road radial concentric parallel Fry azimuth bearing"
    )
    PURPOSE = (
        "Use this when you have a direction in mind: to test whether clumps, chains or spacing "
        "follow the wind, the slope or mapped lines, or radiate from a centre. Give the points and "
        "one reference."
    )
    METHOD = (
        "The angle of each pair of points is measured from the reference at its own place, and "
        "compared with simulated patterns that are clustered or spaced like yours. The verdict "
        "says whether the pattern lies along the reference, across it or at an angle, and whether "
        "a reference that bends fits better than one straight axis. Crowding near centres or "
        "lines is not a direction: it is fitted, reported and allowed for."
    )
    CITATION = f"The test is PointRose's own. Its description uses the plot of {about.FRY}"

    def declare(self) -> Declaration:
        yield from p.points()
        yield from p.study_area()
        yield from parameters.references(", read over about the distance being tested")
        *group, plots = parameters.groups()
        yield from (*group, p.advanced(plots))
        yield from map(p.advanced, parameters.intensity())
        yield from p.simulation_test()
        yield from parameters.precision()
        yield from parameters.pair_distances()
        yield from p.report()
        help = "How many neighbours lie at each angle to the reference, which points to the top."
        yield from parameters.rose_outputs("Rose of offsets", help)
        yield from p.numbers(
            P_VALUE="p-value, allowing for every distance and angle",
            OFFSET="Degrees clockwise from the reference, from -90 to 90",
            OFFSET_LOW="Lower limit of the offset",
            OFFSET_HIGH="Upper limit of the offset",
            SCALE="Distance at which it is clearest",
            STRETCH="Length over width, of clumps or spacing",
            STRETCH_LIMIT="If nothing is found, the greatest stretch that the data still allow",
            P_STRAIGHT="p-value for the reference fitting better than one straight axis",
            N_POINTS="Points analysed",
        )
        yield p.flag("SIGNIFICANT", "Whether the pattern keeps one angle to the reference")
        yield p.flag("BEATS_STRAIGHT", "Whether the reference fits better than one straight axis")
        yield p.flag("CROWDING", "Whether the points crowd near, or avoid, the centres or lines")
        yield p.words("RELATION", "along, across, oblique, unclear or none")
        forms = "clumps, chains, lines, spacing, unclear or none"
        yield p.words("FORM", f"What has the direction: {forms}")

    def execute(self, job: Job) -> None:
        reading.references.chosen(job)
        method = core.hypotheses.direction_against
        direction.running.run(job, method, outputs.following.TOOL, _read_reference)


def _read_reference(job: Job, given: reading.grids.GridInput) -> dict[str, Any]:
    site = given.site or reading.sites.read_site(job)
    reference = reading.references.read_reference(job, site)
    return {"reference": reference, "mirrored": site.frame.is_mirrored(site.middle)}
