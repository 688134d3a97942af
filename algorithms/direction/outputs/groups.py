"""The headline and report of a direction tool that was run on several groups."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Callable

import numpy as np

from ....core.accounts.account import Account, Estimate, allowing_for
from ....core.accounts.following import turn_in_words
from ....core.axes import axial, axial_difference
from ....core.direction import Comparison, Difference, compare_directions
from ....core.direction.comparison import ALIKE, aligned, weaker
from ....core.drawing.view import View
from ....core.inference.envelope import holm
from ....core.quantities import confidence, listed, p_is, q_is
from ...framework.job import Job
from ...framework.part import Part
from ...reporting import groups
from ...reporting.groups import Summary
from ...reporting.report import Report, conclude
from . import group_figures, pages
from .group_figures import Shown
from .presenter import Angle, Tool

_TOTALS = "N_POINTS", "N_FEATURES", "N_LINES", "N_GAPS", "N_WINDOWS", "N_SIGNIFICANT"
_LISTED = (
    *("lines", "form", "scale", "stretch", "str_limit", "shift", "shift_high"),
    *("resultant", "sets", "long_wide", "trend", "p_trend", "speed"),
)
_NAMED = 4  # differences in a verdict; the report has all


def conclude_groups(
    job: Job,
    tool: Tool,
    parts: Sequence[Part],
    summary: Summary,
    accounts: Mapping[Part, Account],
    show: Callable[[Job, Report, Sequence[Shown], Angle], None] = group_figures.add,
    opening: Sequence[str] = (),
) -> None:
    """`accounts` are of the parts that were analysed, the surest first. `show` adds the figures."""
    done, found, _ = sorted_out(parts, summary, accounts)
    # A group that is significant only on its own still has a direction to compare.
    directed = [*found, *(part for part in parts if part.overruled_at and found)]
    estimates = _estimates(job, {p: accounts[p] for p in parts if p in directed and not p.failure})
    titles, compared = [part.title for part in estimates], None
    if estimates:
        angles, errors = np.transpose([*estimates.values()])
        compared = compare_directions(angles, errors, job.number("ALPHA"), tool.angle.turn)
    set_numbers(job, parts, summary)
    job.results["P_DIFFER"] = None
    sentences = [*opening, groups.how_many(job, summary, tool.finding)]
    several = (accounts[part].among_groups(part.title) for part in found)
    sentences += [*filter(None, several)][:_NAMED]
    if compared:
        _set_common(job, tool.angle, compared, [accounts[part].view for part in estimates])
        if (given := sum(part in estimates for part in found)) < len(found):
            sentences.append(f"{given} of the significant groups can be given one direction.")
        if more := [part.title for part in estimates if part not in found]:
            sentences.append(f"The comparison also includes {some(more)}.")
        sentences += _differences(compared, titles, tool.angle)
    rest = {p: a for p, a in done.items() if p not in directed}
    sized = {p: size for p in found if (size := accounts[p].size())}
    limits = {p: at for p, a in rest.items() if not np.isnan(at := a.size_limit())}
    sizes = _compare_sizes(
        job, sized, {p: at for p, at in limits.items() if at < np.inf}, tool.size
    )
    if accounts:
        sentences += sizes_in_words(next(iter(accounts.values())), sized, limits, tool.size)
    sentences += [*sizes, *groups.overruled(job, summary)]
    report = conclude(job, qualified(job, [*sentences, *groups.cautions(job, summary)]))
    if report is None:
        return
    shown = [Shown(p, a, p in found, estimates.get(p)) for p, a in done.items()]
    report.results(sample(job, summary, tool.thing), qualified(job, [*sentences, *_forms(found)]))
    _describe_method(job, report, tool, shown[0].dial, len(titles) > 1, bool(sizes))
    show(job, report, shown, tool.angle)
    groups.add_tables(job, report, *_listed(tool, summary, [p in estimates for p in parts]))
    if compared and len(titles) > 1:
        report.heading("Differences between the groups")
        report.table(_differences_table(compared, titles))
        report.paragraph("Each p allows for the number of pairs, by Holm's method.")
    groups.add_sections(report, parts)
    report.write()


def sorted_out(
    parts: Sequence[Part], summary: Summary, accounts: Mapping[Part, Any]
) -> tuple[dict[Part, Any], list[Part], list[Part]]:
    """The accounts of those that were analysed, the significant parts, and those that are shown."""
    done = {part: account for part, account in accounts.items() if not part.failure}
    found = [part for part, significant in zip(parts, summary["signif"]) if significant]
    surest = [*done][: groups.DETAILED]
    return done, found, [part for part in parts if part in surest]


def qualified(job: Job, sentences: list[str]) -> str:
    words = " ".join(sentences)
    return allowing_for(job.name_of("INTENSITY"), words) if job.given("INTENSITY") else words


def _estimates(job: Job, accounts: Mapping[Part, Account]) -> dict[Part, Estimate]:
    """A group with several axes, as a grid has, is compared by the one that the others share."""
    each = {part: account.estimates() for part, account in accounts.items()}
    job.check_cancel()
    if not (each := {part: own for part, own in each.items() if own}):
        return {}
    chosen = aligned([[angle for angle, _ in own] for own in each.values()])
    return {part: (angle, dict(own)[angle]) for (part, own), angle in zip(each.items(), chosen)}


def sizes_in_words(
    account: Account, sizes: Mapping[Part, Estimate], limits: Mapping[Part, float], name: str
) -> list[str]:
    """How much was found in some groups, and how much may yet be in the others."""

    def each(values: Mapping[Part, float], in_words: Callable[[float], str]) -> str:
        if len(values) <= 2 * _NAMED:
            return listed([f"{in_words(at)} in {part.title}" for part, at in values.items()])
        ends = (in_words(end(values.values())) for end in (min, max))
        return f"between {' and '.join(ends)}, in {len(values):,} groups"

    found = {part: size for part, (size, _) in sizes.items()}
    sentences = [f"The {name} is {each(found, account.size_in_words)}."] if found else []
    if finite := {part: at for part, at in limits.items() if at < np.inf}:
        allowed = f"the greatest {name} that the data still allow"
        most = each(finite, account.limit_in_words)
        sentences.append(f"Where the result is not significant, {allowed} is {most}.")
    if unlimited := [part.title for part in limits if part not in finite]:
        sentences.append(f"The data cannot rule out a strong {name} in {some(unlimited)}.")
    return sentences


def _compare_sizes(
    job: Job, sizes: Mapping[Part, Estimate], limits: Mapping[Part, float], name: str
) -> list[str]:
    """Whether the groups in which nothing was found have less of it. That counts in P_DIFFER."""
    if not (sizes and limits):
        return []
    (found, errors), alpha = np.transpose([*sizes.values()]), job.number("ALPHA")
    p_values = weaker(found, errors, np.array([*limits.values()]), alpha)
    of_directions, evidence = job.results["P_DIFFER"], p_is(p_values.min())
    tests = [p_values.min(), *[of_directions] * (of_directions is not None)]
    job.set_numbers(P_DIFFER=holm(np.array(tests)).min())
    less = [part.title for part, p_value in zip(limits, p_values) if p_value <= alpha]
    if not less:
        return [f"The data do not show that the other groups have less {name} ({evidence})."]
    least = "the least " * (len(less) > 1)
    others = f"{'on average ' * (len(sizes) > 1)}in {some([part.title for part in sizes])}"
    than = f"than {others} ({least}{evidence})"
    return [f"There is significantly less {name} in {some(less)} {than}."]


def _forms(found: Sequence[Part]) -> list[str]:
    """What has the direction in each group."""
    titles: dict[str, list[str]] = {}
    for part in found:
        if (form := part.results.get("FORM", "none")) not in ("none", "unclear"):
            titles.setdefault(form, []).append(part.title)
    each = [f"of {form} in {some(own, 'groups')}" for form, own in titles.items()]
    return [f"The direction is that {'; '.join(each)}."] if each else []


def some(titles: Sequence[str], many: str = "other groups") -> str:
    return listed([*titles]) if len(titles) <= _NAMED else f"{len(titles):,} {many}"


def set_numbers(job: Job, parts: Sequence[Part], summary: Summary) -> None:
    found = summary["signif"]
    job.results["SIGNIFICANT"] = bool(found.any())
    for name in set(_TOTALS) & set(job.results):
        job.results[name] = sum(part.results.get(name) or 0 for part in parts)
    for name in {"KIND", "FORM"} & set(job.results):
        kinds = summary[name.lower()][found].tolist()
        job.results[name] = max(kinds, key=kinds.count, default="none")


def _set_common(job: Job, angle: Angle, compared: Comparison, dials: Sequence[View]) -> None:
    """The run has an angle of its own if the groups' do not differ, or all lie near one."""
    job.set_numbers(P_DIFFER=compared.p_value)
    if compared.p_value <= compared.alpha and np.ptp(compared.offsets) > 2 * ALIKE:
        return
    job.set_numbers(**{angle.name.upper(): angle.wrapped(compared.common)})
    if job.algorithm.outputDefinition("DIRECTION"):
        each = np.array([dial.direction_of(compared.common) for dial in dials])
        job.set_numbers(DIRECTION=axial(each[0] + axial_difference(each, each[0]).mean()))


def sample(job: Job, summary: Summary, thing: str = "point") -> str:
    done, things = summary["note"] == "", "cells" if job.given("RASTER") else f"{thing}s"
    titles = groups.titles(summary)[done]
    sizes, q_values = summary["n"][done], summary["q_value"][done]
    if len(titles) > groups.DETAILED:
        ends = " to ".join(dict.fromkeys(f"{size:,}" for size in (sizes.min(), sizes.max())))
        return f"We analysed {len(titles):,} groups of {ends} {things}."
    each = [
        f"{title} ({size:,} {things}{f', {q_is(q)}' * bool(np.isfinite(q))})"
        for title, size, q in zip(titles, sizes, q_values)
    ]
    failed = groups.titles(summary)[~done]
    left = f" We could not analyse {some([*failed])}." if len(failed) else ""
    return f"We analysed {listed(each)} separately.{left}"


def _describe_method(
    job: Job, report: Report, tool: Tool, dial: View, compared: bool, sized: bool
) -> None:
    details = [*tool.method]
    if compared:
        details.append(
            "The directions of the significant groups were compared by Cochran's Q test, with each "
            "weighted by the inverse of its variance."
        )
    if sized:
        details.append(
            f"The upper limit of the {tool.size} in each other group was compared with the mean "
            f"{tool.size} of the significant ones, with Holm's correction."
        )
    if tool.null or not job.algorithm.parameterDefinition("REPLICATES"):
        report.method(*details, *tool.ground(job, dial), null=tool.null)
    else:
        pages.describe_method(job, report, dial, None, *details)


def _listed(tool: Tool, summary: Summary, directed: list[bool]) -> tuple[Summary, list[str]]:
    """For the report's table: the summary, and those of its measures that say something."""
    name, wanted = (
        tool.angle.name,
        _LISTED,
    )
    had = (each for each in wanted if each in summary)
    filled = [each for each in had if any(v == v and v != "" for v in summary[each])]
    angles = np.where(summary["signif"] & directed, np.round(summary[name], 1), np.nan)
    return {**summary, name: angles}, [name, *filled]


def _differences(found: Comparison, titles: Sequence[str], angle: Angle) -> list[str]:
    """Whether the groups' directions differ, which do, and by how much."""
    common = f"{angle.name} {angle.text(found.common)}"
    if len(titles) == 1:
        return [f"The {angle.name} of {titles[0]} is {angle.text(found.common)}."]
    if found.p_value > found.alpha:
        return [
            f"They share one direction, {common}, as far as the data can tell: their differences "
            f"are not significant ({p_is(found.p_value)})."
        ]
    opening = f"Their directions differ ({p_is(found.p_value)})."
    if len(titles) > 3 and 0 < 2 * len(found.apart) < len(titles):
        named = found.apart[:_NAMED]
        others = [f"{titles[i]} lies {turn_in_words(found.offsets[i])} of that" for i in named]
        if more := len(found.apart[_NAMED:]):
            others.append(f"{more} more stand apart too")
        return [opening, f"Most share {common}, but {listed(others)}."]
    pairs = found.differences()
    sure = [pair for pair in pairs if pair.p_value <= found.alpha]
    if not sure:
        widest = _pair(found, pairs[0], titles, angle)
        return [opening, f"No one pair differs significantly. The plainest case is that {widest}."]
    each = "; ".join(_pair(found, pair, titles, angle) for pair in sure[:_NAMED])
    rest = f" The report lists all {len(sure):,} pairs that differ." * (len(sure) > _NAMED)
    level = f"with {confidence(found.alpha)} intervals"
    return [opening, f"The {angle.name}s of {each} ({level}).{rest}"]


def _pair(found: Comparison, pair: Difference, titles: Sequence[str], angle: Angle) -> str:
    first, second = (f"{titles[row]} ({angle.text(found.angles[row])})" for row in pair[:2])
    return f"{first} and {second} are {pair.degrees:.0f}° ± {max(pair.half_width, 1):.0f}° apart"


def _differences_table(found: Comparison, titles: Sequence[str]) -> dict[str, list[Any]]:
    pairs = found.differences()
    return {
        "group": [titles[pair.first] for pair in pairs],
        "other group": [titles[pair.second] for pair in pairs],
        "degrees apart": [np.round(pair.degrees, 1) for pair in pairs],
        f"{confidence(found.alpha)} interval": [f"± {pair.half_width:.1f}°" for pair in pairs],
        "p for the difference": [pair.p_value for pair in pairs],
    }
