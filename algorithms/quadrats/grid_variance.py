"""Quadrat variances on a grid (Dale and Fortin 2014, section 5.4)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import core
from ...core.errors import require
from .. import reading, writing
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

if TYPE_CHECKING:
    import numpy as np

    from ..reading.grids import GridInput

METHODS = {
    "4TLQV": "four-term local quadrat variance",
    "9TLQV": "nine-term local quadrat variance",
    "5QV": "five-quadrat variance",
    "lacunarity": "gliding box",
    "wavelet variance": "sombrero",
    "ring variance": "a cell against all those at one distance",
}


class GridVariance(Algorithm):
    ID = "gridvariance"
    TITLE = "Grid variance"
    GROUP = "quadrats"
    TAGS = "4TLQV 9TLQV quadrat variance patch size scale raster PASSaGE"
    PURPOSE = (
        "Use this to find the size of patches and gaps in a grid of quadrats and map them, or the "
        "scales at which two variables go together."
    )
    METHOD = (
        "Neighbouring square blocks of cells are compared at every block size; a peak marks a "
        "scale of pattern. Windows that touch nodata or a partial quadrat are skipped."
    )
    CITATION = about.DALE_FORTIN

    def declare(self) -> Declaration:
        yield from p.points_or_raster()
        help = "A second species, counted in the same quadrats. Gives the covariance instead."
        yield p.source("SECOND_INPUT", "Second points", help, p.TABLE, optional=True)
        help = "With the first raster's cells. Gives the covariance instead."
        yield p.raster_layer("SECOND_RASTER", "Or a second raster", help)
        help = "With no second raster, this band of the first is the second variable."
        yield p.advanced(p.integer("SECOND_BAND", "Second band", help, None, low=1))
        options = [f"{name}: {words}" for name, words in METHODS.items()]
        yield p.choice("METHOD", "Method", "All but 4TLQV and lacunarity ignore a slope.", options)
        yield parameters.max_block()
        yield from parameters.shuffle_test()
        yield from parameters.block_outputs()
        help = "Each cell's part in the peaks, a band for each."
        yield p.raster_destination("LOCAL", "Local values", help, default=True)

    def execute(self, job: Job) -> None:
        shared, (name, method) = outputs.blocks, list(METHODS.items())[job.choice("METHOD")]
        given = reading.grids.read_points_or_raster(job)
        raster, notes = job.wait_for(
            core.quadrats.whole_quadrats, given.data, given.area, job.optional_number("CELL_SIZE")
        )
        job.warn(notes)
        second = _second(job, given, raster)
        if second is not None:
            name = f"{name.removesuffix(' variance')} covariance"
        result = job.compute(
            core.quadrats.grid_variance,
            raster.values,
            second,
            method=core.quadrats.GridMethod(job.choice("METHOD")),
            max_block=job.integer("MAX_BLOCK") or None,
            shuffle_block=parameters.kept_together(job),
            test=job.monte_carlo(),
        )
        if job.wants("LOCAL"):
            sizes = shared.blocks_to_map(result)
            maps, labels = [result.local(b) for b in sizes], [f"{name}, block {b}" for b in sizes]
            middle = None if second is None else 0
            style = writing.styles.Colouring(labels[0], middle, on_the_data=True)
            writing.rasters.write(job, "LOCAL", maps, raster.grid, given.frame, labels, style)
        step, unit = raster.grid.cell_width, given.frame.unit
        if report := shared.write_curve(job, result, name, method, step, unit):
            report.write()


def _second(job: Job, given: GridInput, first: core.area.Raster) -> np.ndarray | None:
    """The second variable, in the cells of the `first`."""
    by_raster = job.given("SECOND_RASTER") or job.given("SECOND_BAND")
    if not (by_raster or job.given("SECOND_INPUT")):
        return None
    require(
        by_raster != job.given("SECOND_INPUT") and by_raster == (given.site is None),
        "Give second points with points, or a second raster or band with a raster.",
    )
    if by_raster:
        data, size = reading.grids.read_second_raster(job), job.optional_number("CELL_SIZE")
        second = job.wait_for(core.quadrats.whole_quadrats, data, given.area, size)[0]
        require(
            second.grid == first.grid,
            "The second raster has no values along an edge of the first. Give a study area in "
            "which both have them.",
        )
        return second.values
    points = reading.sites.read_other_points(job, "SECOND_INPUT", given.frame)
    counts, notes = job.wait_for(core.quadrats.counts_beside, points, first)
    job.warn(notes)
    return counts
