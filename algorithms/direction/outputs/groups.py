"""The headline and report of a direction tool that was run on several groups."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Callable

import numpy as np

from ....core.axes import axial, axial_difference
from ....core.direction import Comparison, compare_directions
from ....core.direction.agreement import ALIKE, aligned
from ...framework.job import Job
from ...framework.part import Part
from ...reporting import groups
from ...reporting.groups import Summary
from ...reporting.quantities import listed
from ...reporting.report import Report
from ...writing.dial import Dial
from . import differences, group_figures, pages, shared
from .differences import Angle
from .group_figures import Shown
from .roses import Rose

Estimate = tuple[float, float]
"""An angle as the user reads it, and its standard error."""

_MEASURES = {name.lower(): name for name in ("DIRECTION", "AZIMUTH", "KIND", "SCALE", "STRETCH")}
_MEASURES.update(form="FORM", str_low="STRETCH_LOW", str_high="STRETCH_HIGH", step="STEP")
_AZIMUTH = Angle("azimuth")
_TOTALS = "N_POINTS", "N_LINES", "N_GAPS"


@dataclass(frozen=True)
class Grouping:
    """How one tool's groups are compared."""

    estimates: Callable[[Any, Dial], Sequence[Estimate]]  # of a result's axes, the main one first
    rose: Callable[[Job, Any, Dial], Rose]
    method: str  # the statistic, for the methods paragraph
    finding: str = "have a direction"
    angle: Angle = _AZIMUTH
    measures: Mapping[str, str] = field(default_factory=_MEASURES.copy)  # columns and outputs
    null: str = ""  # in words, if it is not the usual one


def error_of(half_width: float, alpha: float) -> float:
    """The standard error that goes with an interval."""
    from scipy.special import ndtri

    return half_width / float(ndtri(1 - alpha / 2))


def strongest(results: Mapping[Part, Any]) -> list[Part]:
    """By p-value, and then by size."""
    return sorted(
        results, key=lambda p: (np.nan_to_num(results[p].profile.p_value), -(p.size or 0))
    )


def conclude(
    job: Job,
    grouping: Grouping,
    parts: Sequence[Part],
    summary: Summary,
    outcomes: Mapping[Part, tuple[Any, Dial]],
) -> None:
    """`outcomes` has the result and dial of each part that was analysed."""
    found = [part for part, significant in zip(parts, summary["signif"]) if significant]
    estimates = _estimates(job, grouping, {part: outcomes[part] for part in found})
    titles, compared = [part.title for part in estimates], None
    if estimates:
        angles, errors = np.transpose([*estimates.values()])
        compared = compare_directions(angles, errors, job.number("ALPHA"), grouping.angle.turn)
    _set_numbers(job, parts, summary)
    sentences = [groups.how_many(job, summary, grouping.finding)]
    if compared:
        _set_common(job, grouping.angle, compared, [outcomes[part][1] for part in estimates])
        if len(estimates) < len(found):
            sentences.append(f"{len(estimates)} of those can be given a direction.")
        sentences += differences.sentences(compared, titles, grouping.angle)
    report = shared.conclude(job, " ".join([*sentences, *groups.cautions(job, summary)]))
    if report is None:
        return
    done = [
        part for part in strongest({p: r for p, (r, _) in outcomes.items()}) if not part.failure
    ]
    shown = [
        Shown(p, *outcomes[p], grouping.rose(p, *outcomes[p]), p in found, estimates.get(p))
        for p in done
    ]
    report.results(_sample(job, summary), shared.qualified(job, " ".join(sentences)))
    _describe_method(job, report, grouping, shown[0].dial, len(titles) > 1)
    group_figures.add(job, report, shown, grouping.angle)
    groups.add_tables(job, report, *_listed(grouping, summary))
    if compared and len(titles) > 1:
        report.heading("Differences between the groups")
        report.table(differences.table(compared, titles))
        report.paragraph("Each p allows for the number of pairs, by Holm's method.")
    groups.add_sections(report, parts)
    report.write()


def _estimates(
    job: Job, grouping: Grouping, outcomes: Mapping[Part, tuple[Any, Dial]]
) -> dict[Part, Estimate]:
    """A group with several axes, as a grid has, is compared by the one that the others share."""
    each = {part: grouping.estimates(*outcome) for part, outcome in outcomes.items()}
    job.check_cancel()
    if not (each := {part: own for part, own in each.items() if own}):
        return {}
    chosen = aligned([[angle for angle, _ in own] for own in each.values()])
    return {part: (angle, dict(own)[angle]) for (part, own), angle in zip(each.items(), chosen)}


def _set_numbers(job: Job, parts: Sequence[Part], summary: Summary) -> None:
    found = summary["signif"]
    job.results.update(SIGNIFICANT=bool(found.any()), P_DIFFER=None)
    for name in set(_TOTALS) & set(job.results):
        job.results[name] = sum(part.results.get(name) or 0 for part in parts)
    for name in {"KIND", "FORM"} & set(job.results):
        kinds = summary[name.lower()][found].tolist()
        job.results[name] = max(kinds, key=kinds.count, default="none")


def _set_common(job: Job, angle: Angle, compared: Comparison, dials: Sequence[Dial]) -> None:
    """The run has an angle of its own if the groups' do not differ, or all lie near one."""
    job.set_numbers(P_DIFFER=compared.p_value)
    if compared.p_value <= compared.alpha and np.ptp(compared.offsets) > 2 * ALIKE:
        return
    job.set_numbers(**{angle.name.upper(): angle.wrapped(compared.common)})
    if angle.name == "azimuth":
        each = np.array([dial.direction_of(compared.common) for dial in dials])
        job.set_numbers(DIRECTION=axial(each[0] + axial_difference(each, each[0]).mean()))


def _sample(job: Job, summary: Summary) -> str:
    done, things = summary["note"] == "", "cells" if job.given("RASTER") else "points"
    titles, sizes, q_values = (
        groups.titles(summary)[done],
        summary["n"][done],
        summary["q_value"][done],
    )
    if len(titles) > groups.DETAILED:
        return f"We analysed {len(titles):,} groups of {sizes.min():,} to {sizes.max():,} {things}."
    each = [
        f"{title} ({size:,} {things}{f', q = {q:.2g}' * bool(np.isfinite(q))})"
        for title, size, q in zip(titles, sizes, q_values)
    ]
    return f"We analysed {listed(each)} separately."


def _describe_method(
    job: Job, report: Report, grouping: Grouping, dial: Dial, compared: bool
) -> None:
    details = [grouping.method]
    if compared:
        details.append(
            "The directions of the significant groups were compared by Cochran's Q test, with each "
            "weighted by the inverse of its variance."
        )
    if grouping.null:
        report.method(*details, *pages.ground_and_north(job, dial), null=grouping.null)
    else:
        pages.describe_method(job, report, dial, None, *details)


def _listed(grouping: Grouping, summary: Summary) -> tuple[Summary, list[str]]:
    """For the report's table: the summary, and those of its measures that say something."""
    name, wanted = grouping.angle.name, ("lines", "form", "scale", "stretch", "shift")
    filled = [
        each
        for each in wanted
        if each in summary and any(value == value and value != "" for value in summary[each])
    ]
    return {**summary, name: np.where(summary["signif"], np.round(summary[name], 1), np.nan)}, [
        name,
        *filled,
    ]
