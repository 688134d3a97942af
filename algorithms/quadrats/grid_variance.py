"""Quadrat variances on a grid (Dale and Fortin 2014, section 5.4)."""

from __future__ import annotations

from ... import core
from .. import reading, writing
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

METHODS = {
    "4TLQV": "four-term local quadrat variance",
    "9TLQV": "nine-term local quadrat variance",
    "5QV": "five-quadrat variance",
    "lacunarity": "gliding box",
    "wavelet variance": "sombrero",
}


class GridVariance(Algorithm):
    ID = "gridvariance"
    TITLE = "Grid variance"
    GROUP = "quadrats"
    PURPOSE = "Use this to find the size of patches and gaps in a grid of quadrats, and map them."
    METHOD = (
        "Neighbouring square blocks of cells are compared at every block size; a peak marks a "
        "scale of pattern. Windows that touch nodata or a partial quadrat are skipped."
    )
    CITATION = about.DALE_FORTIN

    def declare(self) -> Declaration:
        yield from p.points_or_raster()
        options = [f"{name}: {words}" for name, words in METHODS.items()]
        yield p.choice("METHOD", "Method", "9TLQV, 5QV and the sombrero ignore a slope.", options)
        yield parameters.max_block()
        yield from parameters.shuffle_test()
        yield from parameters.block_outputs()
        help = "Each cell's part in the peaks, a band for each."
        yield p.raster_destination("LOCAL", "Local values", help, default=True)

    def execute(self, job: Job) -> None:
        shared, name = outputs.blocks, list(METHODS)[job.choice("METHOD")]
        given = reading.grids.read_points_or_raster(job)
        raster, notes = job.wait_for(
            core.quadrats.whole_quadrats, given.data, given.area, job.optional_number("CELL_SIZE")
        )
        job.warn(notes)
        result = job.compute(
            core.quadrats.grid_variance,
            raster.values,
            method=core.quadrats.GridMethod(job.choice("METHOD")),
            max_block=job.integer("MAX_BLOCK") or None,
            test=job.monte_carlo(),
        )
        if job.wants("LOCAL"):
            sizes = shared.blocks_to_map(result)
            maps, labels = [result.local(b) for b in sizes], [f"{name}, block {b}" for b in sizes]
            style = writing.raster_style.Colouring(on_the_data=True)
            writing.rasters.write(job, "LOCAL", maps, raster.grid, given.frame, labels, style)
        if report := shared.write_curve(
            job, result, name, raster.grid.cell_width, given.frame.unit
        ):
            report.write()
