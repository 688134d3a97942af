"""The headline and report of a direction tool that was run on several groups."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ....core.arrays import axial_difference
from ....core.direction import Profile
from ....core.direction.agreement import Agreement, agreement, aligned
from ...framework.job import Job
from ...framework.part import Part
from ...reporting import figures, groups
from ...reporting.groups import Summary
from ...writing.dial import Dial
from ...writing.palette import FAINT, SIGNIFICANT
from . import plots, shared

MEASURES = {name.lower(): name for name in ("DIRECTION", "AZIMUTH", "KIND", "SCALE", "STRETCH")}
MEASURES.update(form="FORM", str_low="STRETCH_LOW", str_high="STRETCH_HIGH", step="STEP")
_ROSES, _ACROSS = 24, 6  # in the report


def strongest(results: Mapping[Part, Any]) -> list[Part]:
    """By p-value, and then by size."""
    return sorted(
        results, key=lambda p: (np.nan_to_num(results[p].profile.p_value), -(p.size or 0))
    )


def conclude(
    job: Job, parts: Sequence[Part], summary: Summary, roses: Mapping[Part, tuple[Profile, Dial]]
) -> None:
    found = summary["signif"]
    own, summary = (
        summary,
        _with_common_axes(summary, [roses[part] for part in np.array(parts)[found]]),
    )
    common = agreement(summary["azimuth"][found]) if found.any() else None
    _set_numbers(job, summary, common)
    sentences = groups.how_many(job, summary, "have a direction"), *_shared(job, summary, common)
    report = shared.conclude(job, " ".join([*sentences, *groups.cautions(job, summary)]))
    if report is None:
        return
    shared.describe_method(job, report)
    rows = [row for row, part in enumerate(parts) if not part.failure]
    if len(rows) > _ROSES:
        rows = sorted(rows, key=lambda row: (summary["p_value"][row], -summary["n"][row]))[:_ROSES]
    shown = [(parts[row].title, *roses[parts[row]], found[row]) for row in rows]
    which = "each group" if len(roses) <= _ROSES else f"the {_ROSES} groups of least p"
    report.figure(
        f"The rose of {which}. Orange petals are significant, allowing for the number of groups.",
        partial(_draw_roses, shown),
        2 * -(-len(shown) // _ACROSS),
        by_hand=True,
    )
    if found.sum() > 8:
        caption = "How many groups with a direction have each azimuth."
        report.figure(caption, partial(_draw_azimuths, summary["azimuth"][found]), 2.6)
    listed = {**own, "azimuth": np.round(own["azimuth"], 1)}
    filled = [
        name
        for name in ("form", "scale", "stretch")
        if any(p.results.get(name.upper()) for p in parts)
    ]
    groups.add_tables(job, report, listed, ["azimuth", *filled])
    groups.add_sections(report, parts)
    report.write()


def _with_common_axes(summary: Summary, roses: Sequence[tuple[Profile, Dial]]) -> Summary:
    """A group with several axes, as a grid has, is compared by the one that the others share."""
    if not roses:
        return summary
    axes = [
        dial.bearings([peak.direction for peak in p.peaks[:3] or [p.dominant]]) for p, dial in roses
    ]
    chosen = aligned([each["azimuth"] for each in axes])
    columns = {name: summary[name].copy() for name in ("direction", "azimuth")}
    for name, column in columns.items():
        column[summary["signif"]] = [a[name][a["azimuth"] == c][0] for a, c in zip(axes, chosen)]
    return {**summary, **columns}


def _set_numbers(job: Job, summary: Summary, common: Agreement | None) -> None:
    """The run has a direction of its own only if the groups that have one share it."""
    found = summary["signif"]
    job.results["SIGNIFICANT"] = bool(found.any())
    if "N_POINTS" in job.results:
        job.set_numbers(N_POINTS=int(summary["n"][summary["note"] == ""].sum()))
    for name in {"KIND", "FORM"} & set(job.results):
        kinds = summary[name.lower()][found].tolist()
        job.results[name] = max(kinds, key=kinds.count, default="none")
    if common and common.shared:
        job.set_numbers(AZIMUTH=common.axis, DIRECTION=agreement(summary["direction"][found]).axis)


def _shared(job: Job, summary: Summary, common: Agreement | None) -> list[str]:
    if common is None:
        return []
    axis, found = f"azimuth {round(common.axis) % 180}°", summary["signif"]
    within = f"within {max(int(np.ceil(common.spread)), 1)}° of {axis}"
    if common.count == 1:
        return [f"It is along {axis}."]
    if common.shared:
        return [f"They share one direction: all lie {within}."]
    if common.favoured(job.number("ALPHA")):
        apart = np.abs(axial_difference(summary["azimuth"], common.axis)) > common.spread + 1e-6
        others = groups.titles(summary)[found & apart]
        but = f", but not {', '.join(others)}" if len(others) <= 4 else ""
        return [f"Most of them share one: {common.near} lie {within}{but}."]
    each = (
        f"{round(a) % 180}° in {t}"
        for t, a in zip(groups.titles(summary)[found], summary["azimuth"][found])
    )
    listed = f": the azimuth is {', '.join(each)}" if common.count <= 6 else ""
    return [f"They do not share one{listed}."]


def _draw_roses(shown: Sequence[tuple[str, Profile, Dial, bool]], figure: Any) -> None:
    down = -(-len(shown) // _ACROSS)
    for index, (title, profile, dial, found) in enumerate(shown):
        row, column = divmod(index, _ACROSS)
        place = np.array([column + 0.1, down - row - 0.88, 0.8, 0.62]) / (
            _ACROSS,
            down,
            _ACROSS,
            down,
        )
        axes = figure.add_axes(place, projection="polar")
        plots.rose(axes, profile, dial, found=found, small=True)
        said = shared.azimuths_of(profile, dial) if found else "not significant"
        said = said if np.isfinite(profile.p_value) else "not tested"
        colour = SIGNIFICANT if found else FAINT
        axes.set_title(figures.plain(title[:18]), fontsize="medium", pad=13)
        axes.text(
            0.5, -0.13, said, color=colour, size="small", ha="center", transform=axes.transAxes
        )


def _draw_azimuths(azimuths: np.ndarray, figure: Any) -> None:
    axes = figure.subplots()
    axes.hist(azimuths, np.arange(0, 181, 10), color=SIGNIFICANT, rwidth=0.9)
    axes.set(xlim=(0, 180), xticks=range(0, 181, 30), ylabel="groups")
    axes.set_xlabel("azimuth (degrees clockwise from north)")
    axes.yaxis.get_major_locator().set_params(integer=True)
