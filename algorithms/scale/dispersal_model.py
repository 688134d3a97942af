"""Dispersal models fitted to the scalewise variance (Detto and Muller-Landau 2013)."""

from __future__ import annotations

from itertools import groupby
from math import nan
from typing import Any

from ... import core
from ...core.quantities import number, p_is
from .. import reporting, writing
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, scalewise

_PROCESSES = "dispersal alone", "dispersal and competition"
_LONGER = (
    "If only the larger individuals reproduce, true dispersal is longer than this estimate, since "
    "the models let all of them do so."
)
ASSUMPTIONS = (
    "The models assume identical, sessile individuals in a uniform habitat, at equilibrium, with "
    "dispersal and competition that are the same in every direction and follow the chosen kernel. "
    "Patchy habitat or past disturbance is read as short dispersal. Model II's formula is an "
    "approximation for moderate competition. A good fit shows that a process could have made the "
    "pattern, not that it did."
)
MODELS = (
    "In model I, individuals die at random and each offspring lands at a random distance from its "
    "parent. Short distances make tight clumps. In model II an offspring is also less likely to "
    "survive near other individuals: 'competition' is how far that reaches, and 'strength' how "
    "much it matters. That thins the clumps and can space them out."
)


class DispersalModel(Algorithm):
    ID = "dispersalmodel"
    TITLE = "Fit a dispersal model"
    SHORT_TITLE = "Dispersal"
    GROUP = "scale"
    TAGS = "seed dispersal kernel distance competition density dependence clustering Detto"
    PURPOSE = (
        "Use this to estimate how far offspring disperse, and whether neighbours hinder their "
        "establishment, from one map of a population."
    )
    METHOD = (
        "Model I has dispersal only; model II adds competition, with a distance and a strength. "
        "Each is fitted to the scalewise variance, and refitted with errors from simulations. "
        + ASSUMPTIONS
    )
    CITATION = about.DETTO_MULLER_LANDAU

    def declare(self) -> Declaration:
        yield from scalewise.declare(scales=16)
        models = "Compare both", "Model I: dispersal only", "Model II: dispersal and competition"
        yield p.choice("MODEL", "Model", "Both are compared by AICc.", models)
        yield p.choice("KERNEL", "Kernel", "The shape of dispersal and competition.", p.KERNELS)
        help = "Patterns simulated to find the errors, in runs of 25."
        yield from map(p.advanced, p.simulation_test(help))
        yield p.sink("OUTPUT", "Estimates", "A row for each model and parameter.", default=True)
        yield p.sink("CURVES", "Fitted curves", "The variance and each model's, by scale.")
        yield from p.report()
        yield p.verdict()
        yield from p.numbers(
            DISPERSAL="The dispersal distance c, under the preferred model unless that is rejected",
            DISPERSAL_SD="Its standard error",
            BEST_MODEL="Preferred model, 1 or 2",
        )

    def execute(self, job: Job) -> None:
        shared, simulation = outputs.variance, job.monte_carlo(testing=False)
        variance, frame = scalewise.compute(job, until=6)
        chosen = job.choice("MODEL")
        groups = job.compute(
            core.scale.fit_dispersal,
            variance,
            models=[core.scale.Model(chosen)] if chosen else list(core.scale.Model),
            kernel=core.patterns.Kernel(job.choice("KERNEL")),
            simulation=simulation,
        )
        job.warn(_cautions(groups, simulation.replicates))

        estimates = _estimates(groups)
        curves: dict[str, Any] = shared.columns(variance)
        for index, fit in enumerate(groups[0].fits):
            curves[f"model_{fit.model:d}"] = [v for g in groups for v in g.fits[index].fitted]
        writing.layers.write(job, "OUTPUT", estimates)
        writing.layers.write(job, "CURVES", curves)
        job.set_numbers(DISPERSAL=nan, DISPERSAL_SD=nan, BEST_MODEL=nan)
        verdict = (
            f"Models were fitted to {len(groups)} groups; the estimates are in the table. {_LONGER}"
        )
        if len(groups) == 1:
            verdict, best = _verdict(groups[0], frame.unit), groups[0].best
            job.set_numbers(BEST_MODEL=nan if groups[0].random else int(best.model))
            if not best.rejected:
                found = best.estimates[0]
                job.set_numbers(DISPERSAL=found.value, DISPERSAL_SD=found.standard_error)
        if report := reporting.report.conclude(job, verdict):
            report.facts(shared.facts(variance, frame.unit))
            report.heading("Estimates")
            hidden = {"note"} if len(groups) > 1 else {"note", "group"}
            report.table({name: column for name, column in estimates.items() if name not in hidden})
            report.paragraph(
                f"Distances are the kernel's parameter c, in {frame.unit}; a dash is unknown. A "
                "model is rejected if the p of its misfit is below 0.01; its estimates then mean "
                "nothing."
            )
            fitted = {
                group.curve.group: {f"model {fit.model.name}": fit.fitted for fit in group.fits}
                for group in groups
            }
            shared.add_plots(report, variance, frame.unit, fitted)
            if len(groups) == 1 and (landscape := groups[0].fits[-1].landscape):
                shared.add_landscape(report, landscape, frame.unit)
            how = "Models were fitted to it by generalised least squares."
            if job.replicates:
                how += " Their errors and misfit were found by simulation."
            report.method(how, null="the fitted model")
            report.heading("The models")
            report.paragraph(MODELS)
            report.paragraph(ASSUMPTIONS)
            report.write()


def _estimates(groups: tuple[core.scale.GroupFit, ...]) -> dict[str, Any]:
    rows = [
        {
            "group": group.curve.group,
            "model": fit.model.name,
            "parameter": estimate.name,
            "estimate": estimate.value,
            "std_error": estimate.standard_error,
            "lower": estimate.lower,
            "upper": estimate.upper,
            "aicc": fit.aicc,
            "delta_aicc": fit.aicc - group.best.aicc,
            "misfit_p": fit.misfit_p,
            "note": (estimate.problem and f"not identified: {estimate.problem}")
            or ("rejected: the model does not describe the data" if fit.rejected else ""),
        }
        for group in groups
        for fit in group.fits
        for estimate in fit.estimates
    ]
    return {name: [row[name] for row in rows] for name in rows[0]}


def _verdict(group: core.scale.GroupFit, unit: str) -> str:
    best, dispersal = group.best, group.best.estimates[0]
    if group.absent:
        return f"The dispersal distance cannot be identified: {dispersal.problem}."
    model = f"Model {best.model.name}, of {_PROCESSES[best.model - 1]},"
    choice = f"{model} was fitted"
    if len(group.fits) > 1:
        gap = max(fit.aicc for fit in group.fits) - best.aicc
        better = "slightly better" if gap < 2 else "better"
        lower = number(round(gap, 1))
        choice = f"{model} fits {better} than the other (its AICc is lower by {lower})"
    if dispersal.problem:
        return f"{choice}, but its dispersal distance cannot be identified: {dispersal.problem}."
    if best.rejected:
        return (
            f"{choice}, but is rejected: it misses the data by more than chance allows "
            f"({p_is(best.misfit_p)}). No dispersal distance is given."
        )
    return (
        f"{choice} and gives a dispersal distance c of {number(dispersal.value)} {unit}, with a "
        f"standard error of {number(dispersal.standard_error, 2)} {unit}. {_LONGER}"
    )


def _cautions(groups: tuple[core.scale.GroupFit, ...], replicates: int) -> list[str]:
    notes = [] if replicates else ["Without replicates the standard errors are too small."]
    for group in groups:
        name = f"{group.curve.group}: " if len(groups) > 1 else ""
        unknown = [estimate for estimate in group.best.estimates if estimate.problem]
        for problem, alike in groupby(unknown, lambda estimate: estimate.problem):
            which = " and ".join(f"'{estimate.name}'" for estimate in alike)
            notes.append(f"{name}The value of {which} cannot be identified: {problem}.")
        if group.best.rejected and not group.absent:
            notes.append(
                f"{name}Model {group.best.model.name} misses the data by more than chance allows "
                f"({p_is(group.best.misfit_p)}), so do not quote its "
                "estimates. Try another kernel, or a largest scale below that of the habitat's "
                "patches."
            )
    return notes
