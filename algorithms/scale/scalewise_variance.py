"""Scalewise wavelet variance (Detto and Muller-Landau 2013)."""

from __future__ import annotations

from ... import core
from ...core.errors import counted
from .. import reporting, writing
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, scalewise


class ScalewiseVariance(Algorithm):
    ID = "scalewisevariance"
    TITLE = "Scalewise variance"
    GROUP = "scale"
    TAGS = (
        "clustering aggregation clumping regularity wavelet pair correlation species association "
        "Detto"
    )
    PURPOSE = (
        "Use this to find the scales at which points are clustered or regularly spaced, for one "
        "species or for every species of a plot."
    )
    METHOD = (
        "The variance of a Morlet wavelet is 1 at every scale for a random pattern, and has a "
        "known band, so nothing is simulated. Scales are far more nearly independent than in "
        "Ripley's K, though a trend or a sharp edge of habitat raises them all. "
        "Scales are wavelengths: about the distance from one clump to the next."
    )
    CITATION = about.DETTO_MULLER_LANDAU

    def declare(self) -> Declaration:
        yield from scalewise.declare(scales=30)
        yield p.alpha()
        help = "Shifts of one species over another, for the covariance. 0 skips its test."
        yield p.added_later(p.advanced(p.integer("REPLICATES", "Replicates", help, 999)))
        yield p.added_later(p.seed())
        help = "Such as 10, 25, 60. Empty maps every scale."
        yield p.advanced(p.text("POWER_SCALES", "Scales to map", help))
        yield p.sink("OUTPUT", "Variance by scale", "With the band for randomness.", default=True)
        help = "Where the variance lies, a band per scale, all species together."
        yield p.raster_destination("POWER", "Local power", help)
        help = "The density of neighbours by distance, over that in a random pattern."
        yield p.sink("PAIR_CORRELATION", "Pair correlation", help)
        help = "For every pair of species: at what scales they occur together or keep apart."
        yield p.sink("COVARIANCE", "Covariance by scale", help)
        yield from p.report()
        yield p.verdict()
        yield p.flag("CLUSTERED", "Whether any species is clustered at some scale")
        yield p.flag("REGULAR", "Whether any species is regular at some scale")

    def execute(self, job: Job) -> None:
        shared = outputs.variance
        result, frame = scalewise.compute(job, until=30 if job.wants("POWER", "COVARIANCE") else 90)
        shared.write_power(job, result, frame)
        writing.layers.write(job, "OUTPUT", shared.columns(result))

        ranges = [job.wait_for(result.ranges, curve) for curve in result.curves]
        kinds = [{kind for kind, _, _ in found} for found in ranges]
        clustered = sum("clustered" in found for found in kinds)
        regular = sum(bool(found & {"regular", "evenly spaced"}) for found in kinds)
        job.results.update(CLUSTERED=clustered > 0, REGULAR=regular > 0)
        words = [shared.in_words(result, found, frame.unit) for found in ranges]
        verdict = f"The pattern is {words[0]}."
        if len(ranges) == 1 and job.wait_for(result.is_confined, result.curves[0]):
            verdict += (
                " The points leave a large part of the study area empty. If it is not habitat, "
                "leave it out."
            )
        if clustered:
            verdict += " A scale is about the distance from one clump to the next."
        if job.given("GROUP_FIELD"):
            verdict = (
                f"Of {counted(len(words), 'group')}, each judged alone, "
                f"{counted(clustered, 'is', 'are') if clustered else 'none is'} clustered and "
                f"{regular or 'none'} regular at some scale."
            )
        outputs.pairs.write_correlations(job, result)
        pairs = _covariances(job, result)
        if pairs:
            verdict += f" {outputs.pairs.verdict(pairs, result, frame.unit)}"
        if report := reporting.report.conclude(job, verdict):
            report.facts(shared.facts(result, frame.unit))
            if job.given("GROUP_FIELD"):
                names, counts = zip(*((curve.group, curve.count) for curve in result.curves))
                report.heading("Groups")
                report.table({"group": names, "points": counts, "pattern": words})
            shared.add_plots(report, result, frame.unit)
            report.paragraph(
                "Some scales leave the band by chance. A range is named only if part of it also "
                "leaves a band widened for the number of scales."
            )
            outputs.pairs.add_correlations(job, report, result, frame.unit)
            if pairs:
                report.method(null="one species shifted over another, for their covariance")
                outputs.pairs.add_covariances(report, pairs, result, frame.unit)
            report.write()


def _covariances(job: Job, result: core.scale.VarianceResult) -> tuple[core.scale.Covariance, ...]:
    if not job.wants("COVARIANCE"):
        return ()
    if len(result.curves) < 2:
        job.note("The covariance is empty: it needs two species, named by the species field.")
    test = core.inference.MonteCarlo(job.integer("REPLICATES"), result.alpha, job.integer("SEED"))
    pairs = (
        job.compute(core.scale.scalewise_covariance, result, test=test) if result.curves[1:] else ()
    )
    job.replicates = test.replicates
    job.warn(test.notes)
    outputs.pairs.write_covariances(job, pairs, result.scales)
    return pairs
