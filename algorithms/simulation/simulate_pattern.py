"""Point patterns with a known answer."""

from __future__ import annotations

from functools import partial

from ... import core
from .. import reading, writing
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job

PROCESSES = (
    "Uniform",
    "Thomas clusters",
    "Hard core",
    "Evenly spaced lines",
    "Randomly placed parallel swaths",
    "Dispersal only (model I)",
    "Dispersal and competition (model II)",
)


class SimulatePattern(Algorithm):
    ID = "simulatepattern"
    TITLE = "Simulate a point pattern"
    SHORT_TITLE = "PointRose"
    GROUP = "simulation"
    TAGS = "random points generate example synthetic Poisson Thomas clusters inhibition rows power"
    PURPOSE = (
        "Use this to make a pattern whose answer you know, in any polygon: to learn how to read "
        "the other tools, or to see what they could detect in your own plot."
    )
    METHOD = (
        "Exactly the number of points asked for is made. An empty length is chosen from the size "
        "of the area. Settings that the chosen process has no use for are ignored."
    )

    def declare(self) -> Declaration:
        help = "Polygons to fill. Without them, a 100 by 100 square at the origin."
        yield p.source("STUDY_AREA", "Study area", help, p.POLYGONS, optional=True)
        yield p.extent()
        yield p.choice("PROCESS", "Process", "How the points are placed.", PROCESSES)
        yield p.integer("N_POINTS", "Number of points", "Including any noise.", 500, low=1)
        help = "On average, for clusters."
        yield p.integer("N_GROUPS", "Number of clusters, lines or swaths", help, 10, low=1)
        yield p.distance(
            "SPREAD",
            "Spread",
            "The standard deviation about a cluster's centre or a line, the hard-core distance, or "
            "the dispersal kernel's distance.",
        )
        label = "Direction (degrees anticlockwise from east)"
        yield p.number("DIRECTION", label, "Of the lines, swaths or stretch.", 45, -360, 360)
        yield p.number("NOISE", "Noise (%)", "The share of points placed uniformly.", 0, high=100)
        help = "Makes clusters and gaps this many times longer along the direction than across it."
        yield p.number("STRETCH", "Stretch", help, 1, low=1, high=100)
        yield p.advanced(p.choice("KERNEL", "Kernel", "Of models I and II.", p.KERNELS))
        help = "Of model II; empty uses the spread."
        yield p.advanced(p.distance("COMPETITION", "Competition distance", help))
        help = "Model II's P1 = (f - m) / m."
        yield p.advanced(p.number("STRENGTH", "Strength of competition", help, 1, high=30))
        yield p.seed()
        yield p.sink("OUTPUT", "Simulated points", "The pattern.", p.POINTS, default=True)

    def execute(self, job: Job) -> None:
        area, frame = reading.sites.read_area_or_square(job)
        count = job.integer("N_POINTS")
        seeds = core.inference.MonteCarlo(seed=job.integer("SEED"))
        points = job.compute(
            core.patterns.simulate,
            self._process(job, area.size, count),
            area,
            count,
            seeds.generator(core.inference.Stream.SIMULATION),
            noise=job.number("NOISE") / 100,
            stretch=job.number("STRETCH"),
            direction=job.number("DIRECTION"),
        )
        shapes = writing.layers.points(points, frame)
        columns = {"id": range(1, count + 1)}
        writing.layers.write(job, "OUTPUT", columns, shapes, writing.styles.dots())

    def _process(self, job: Job, size: float, count: int) -> core.patterns.Process:
        patterns, groups = core.patterns, job.integer("N_GROUPS")

        def spread(default: float) -> float:
            return job.number("SPREAD") if job.given("SPREAD") else default

        lines = partial(patterns.swaths, lines=groups, direction=job.number("DIRECTION"))
        if (chosen := job.choice("PROCESS")) >= PROCESSES.index("Dispersal only (model I)"):
            population = patterns.Population(
                patterns.Kernel(job.choice("KERNEL")),
                dispersal := spread(0.03 * size),
                job.optional_number("COMPETITION") or dispersal,
                job.number("STRENGTH") if "model II" in PROCESSES[chosen] else 0,
            )
            return partial(patterns.individual_based, population=population)
        processes: list[core.patterns.Process] = [
            patterns.uniform,
            partial(patterns.thomas, parents=groups, spread=spread(0.03 * size)),
            partial(patterns.hard_core, distance=spread(0.6 * size / count**0.5)),
            partial(lines, spread=spread(0.005 * size), evenly=True),
            partial(lines, spread=spread(0.02 * size)),
        ]
        return processes[chosen]
