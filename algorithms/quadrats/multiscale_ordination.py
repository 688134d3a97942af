"""Multiscale ordination (Dale and Fortin 2014, section 5.3)."""

from __future__ import annotations

from functools import partial
from math import nan
from typing import TYPE_CHECKING, Any

from ... import core
from ...core import drawing
from ...core.quantities import with_unit
from .. import reading, reporting, writing
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

if TYPE_CHECKING:
    from ...core.quadrats import Ordination
    from ..reading.sample_units import Transect
    from ..reporting.report import Report

_SHOWN = 3  # axes
_METHODS = "3TLQV", "TTLQV", *(f"{name} wavelet" for name in p.WAVELETS)


class MultiscaleOrdination(Algorithm):
    ID = "multiscaleordination"
    TITLE = "Multiscale ordination"
    SHORT_TITLE = "Ordination"
    GROUP = "quadrats"
    TAGS = "MSO PCA multivariate community vegetation species transect scale"
    PURPOSE = (
        "Use this for many species on one transect: to find the groups that vary together, and "
        "the size of each group's patches."
    )
    METHOD = (
        "The species' variances and covariances are summed over block sizes and "
        "ordinated. Each axis's eigenvalue is then split by block size again."
    )
    CITATION = about.DALE_FORTIN

    def declare(self) -> Declaration:
        species = p.field("FIELDS", "Species fields", "Two or more.", optional=False, several=True)
        yield from parameters.transect(species)
        help = "3TLQV and the wavelets that find the middles of patches ignore a trend."
        yield p.added_later(p.choice("METHOD", "Method", help, _METHODS))
        yield parameters.max_block()
        help = "Weighting keeps the large blocks from ruling the axes."
        yield p.advanced(p.choice("WEIGHTING", "Block weights", help, ("6b / (b² + 2)", "Equal")))
        yield from map(p.added_later, parameters.shuffle_test())
        yield p.sink("AXES", "Axes", "Eigenvalue, evenness and first peak.", default=True)
        yield p.sink("LOADINGS", "Loadings", "Each species' weight on each axis.", default=True)
        yield p.sink("OUTPUT", "Variance by block size", "Each eigenvalue, split.", default=True)
        yield p.sink("SCORES", "Scores", "Each quadrat's place on the first three axes.", p.ANY)
        scale = "First peak of the first axis, if it stands out"
        yield from parameters.conclusions(SCALE=scale)

    def execute(self, job: Job) -> None:
        outputs.blocks.run(job, self._prepare)

    def _prepare(self, job: Job) -> reporting.runner.Work:
        transect = reading.sample_units.Transect.read(job)
        species = transect.varying_series(job.fields("FIELDS"))
        analysis = partial(
            core.quadrats.multiscale_ordination,
            list(species.values()),
            method=core.quadrats.OrdinationMethod(job.choice("METHOD")),
            max_block=job.integer("MAX_BLOCK") or None,
            weighted=job.choice("WEIGHTING") == 0,
            shuffle_block=parameters.kept_together(job),
        )
        return reporting.runner.Work(analysis, partial(self._present, job, transect, species))

    def _present(
        self, job: Job, transect: Transect, species: dict[str, Any], result: Ordination
    ) -> None:
        job.warn(result.notes)
        numbers, sizes, step = range(1, len(species) + 1), result.block_sizes, transect.step
        axes: dict[str, Any] = {
            "axis": numbers,
            "eigenvalue": result.eigenvalues,
            "percent": 100 * result.eigenvalues / result.eigenvalues.sum(),
            "evenness": result.evenness,
            "scale": result.first_peaks * step,
        }
        writing.layers.write(job, "AXES", axes)
        loadings = {
            "axis": [axis for axis in numbers for _ in species],
            "species": [*species] * len(species),
            "loading": result.loadings.ravel(),
        }
        writing.layers.write(job, "LOADINGS", loadings)
        by_size = {
            "axis": [axis for axis in numbers for _ in sizes],
            "block_size": [*sizes] * len(species),
            "scale": [*sizes * step] * len(species),
            "value": result.partition.ravel(),
            "unweighted": result.variance.ravel(),
        }
        writing.layers.write(job, "OUTPUT", by_size)
        scores = {f"axis_{axis}": values for axis, values in zip(numbers, result.scores[:_SHOWN])}
        outputs.transect.write_map(job, "SCORES", transect, scores)
        job.set_numbers(SCALE=axes["scale"][0])

        unit = transect.unit
        shared = outputs.blocks
        verdict = f"{shared.evidence(job, result.test)} {_in_words(result, axes, unit)}"
        if report := reporting.report.conclude(job, verdict):
            _add_curves(job, report, result, step, unit)
            outputs.transect.add_species(report, transect, species)
            largest = with_unit(unit, sizes[-1] * step)
            summed = f"{_METHODS[result.method]} was summed over blocks of up to {largest}."
            report.method(summed, null=shared.null_in_methods(job))
            report.table({f"scale ({unit})" if k == "scale" else k: v for k, v in axes.items()})
            report.paragraph("An evenness near 0 means that one species rules the axis.")
            report.heading("Loadings")
            shown = {f"axis {axis}": row for axis, row in zip(numbers[:_SHOWN], result.loadings)}
            report.table({"species": species, **shown})
            report.write()


def _in_words(result: Ordination, axes: dict[str, Any], unit: str) -> str:
    shared, scales = outputs.blocks, axes["scale"][:_SHOWN]
    sentences = ["Each axis stands for a set of species that vary together."]
    for axis, percent, scale in zip(axes["axis"], axes["percent"], scales):
        peak = f"peaks at {with_unit(unit, scale)}" if scale > 0 else "has no clear peak"
        sentences.append(f"Axis {axis} holds {percent:.0f}% of the variance, and {peak}.")
    sentences += [shared.PEAK_MEANS] * bool((scales > 0).any())
    if (test := result.test) and test.significant and not (test.value > test.upper).any():
        sentences.append(shared.ONLY_LOWER)
    return " ".join(sentences)


def _add_curves(job: Job, report: Report, result: Ordination, step: float, unit: str) -> None:
    sizes, null = result.block_sizes, outputs.blocks.null_in_words(job)
    curves = []
    for axis, value in enumerate(result.variance[:_SHOWN]):
        untested = core.quadrats.ShuffleTest(value, value * nan, value * nan, nan)
        test = result.test.row(axis) if result.test else untested
        peaks = sizes.searchsorted(result.peaks(axis))
        curves.append(outputs.blocks.Curve(sizes * step, test, peaks, *null))

    def draw(figure: Any) -> None:
        labels = f"block size ({unit})", _METHODS[result.method]
        for axis, plot in enumerate(drawing.figures.panels(figure, len(curves), *labels)):
            curves[axis].draw(plot)
            plot.set_title(f"axis {axis + 1}")

    dots = " Orange dots are peaks." if any(len(curve.peaks) for curve in curves) else ""
    caption = f"Each axis's variance by block size, before weighting.{curves[0].legend}{dots}"
    report.figure("variance of the axes", caption, draw, drawing.figures.panels_height(len(curves)))
    curves[0].explain(report)
    if result.test and len(result.variance) > _SHOWN:
        report.paragraph(f"The test covers {len(result.test.value)} axes, not only those drawn.")
