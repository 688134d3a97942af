"""The summary, warnings and report of a run that is split into groups."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.errors import counted, require
from ...core.inference import false_discovery
from ...core.quantities import listed
from ..framework.job import Job
from ..framework.part import Part
from ..writing import layers, merging
from .report import Report

DETAILED = 6  # groups that get a section of their own in the report
_LISTED = 30  # rows that the report shows unfolded
_MOST_WARNINGS = 12
_WORDS = "kind", "form", "relation"  # the measures that are not numbers

Summary = dict[str, np.ndarray]


def gather(job: Job, parts: Sequence[Part], measures: Mapping[str, str]) -> Summary:
    """Write the parts' outputs as one, pass on their warnings, and set the run's own numbers."""
    done = [part for part in parts if not part.failure]
    require(done, f"No group could be analysed. For {parts[0].title}: {parts[0].failure}")
    job.announce("Writing the results")
    _pass_on_warnings(job, parts)
    merging.write(job, done)
    summary = write_summary(job, parts, measures)
    job.results.update(done[0].results if len(done) == 1 else dict.fromkeys(done[0].results))
    job.set_numbers(P_VALUE=np.fmin.reduce(summary["q_value"]))
    return summary


def write_summary(job: Job, runs: Sequence[Job], measures: Mapping[str, str]) -> Summary:
    """SUMMARY has the same columns for one run as for groups, so that tables can be merged."""

    def numbers(name: str) -> np.ndarray:
        return np.array([run.results.get(name) for run in runs], float)

    def words(name: str) -> np.ndarray:
        return np.array([run.results.get(name) or "" for run in runs], str)

    q_values = false_discovery(numbers("P_VALUE"))
    summary = {
        "group": np.array([run.group for run in runs], str),
        "area": np.array([run.area for run in runs], str),
        "n": np.array([run.size or 0 for run in runs]),
        **{key: (words if key in _WORDS else numbers)(name) for key, name in measures.items()},
        "p_value": numbers("P_VALUE"),
        "q_value": q_values,
        "signif": q_values <= job.number("ALPHA") * (1 + 1e-9),
        "note": np.array([run.failure if isinstance(run, Part) else "" for run in runs], str),
        "tool": np.full(len(runs), job.tool),
        "input": np.full(len(runs), job.input_name()),
        "replicates": np.array([run.replicates for run in runs]),
        "verdict": words("VERDICT"),
        "warnings": np.array([" ".join(run.notes) for run in runs], str),
    }
    layers.write(job, "SUMMARY", summary)
    return summary


def titles(summary: Summary) -> np.ndarray:
    pairs = zip(summary["group"], summary["area"])
    return np.array([" in ".join(filter(None, pair)) for pair in pairs])


def how_many(job: Job, summary: Summary, finding: str) -> str:
    """`finding` is a plural verb and what follows it, such as 'have a direction'."""
    analysed, found = int((summary["note"] == "").sum()), titles(summary)[summary["signif"]]
    groups = counted(analysed, "group")
    if not np.isfinite(summary["p_value"]).any():
        return f"No test was run on the {groups}."
    verb, _, rest = finding.partition(" ")
    if len(found) <= 1:
        verb = {"have": "has", "are": "is"}.get(verb, f"{verb}s")
    named = f": {', '.join(found)}" if 0 < len(found) <= 8 and len(found) < analysed else ""
    level = f"Significance allows for the number of groups tested (q ≤ {job.number('ALPHA'):g})."
    return f"Of {groups}, {len(found) or 'none'} {verb} {rest}{named}. {level}"


def overruled(job: Job, summary: Summary) -> list[str]:
    """A sentence on any groups that would be significant on their own."""
    if not (names := [*titles(summary)[_only_alone(job, summary)]]):
        return []
    which = listed(names) if len(names) <= 4 else f"{len(names)} other groups"
    return [
        f"The result for {which} would be significant if it were the only test, but could be "
        f"chance among {np.isfinite(summary['p_value']).sum()} groups."
    ]


def _only_alone(job: Job, summary: Summary) -> np.ndarray:
    return (summary["p_value"] <= job.number("ALPHA")) & ~summary["signif"]


def cautions(job: Job, summary: Summary) -> list[str]:
    """Sentences on groups that failed, or that more replicates could show to be significant."""
    sentences, p_values = [], summary["p_value"]
    if stuck := (_only_alone(job, summary) & (p_values < 1.5 / (summary["replicates"] + 1))).sum():
        needed = 2 * np.isfinite(p_values).sum() / (job.number("ALPHA") * stuck)
        sentences.append(
            f"For {counted(stuck, 'group')}, p is already as low as the replicates allow, so use "
            f"{min(10 ** int(np.ceil(np.log10(needed))) - 1, 99_999)} replicates to settle it."
        )
    if failed := int((summary["note"] != "").sum()):
        others = counted(failed, "other group")
        sentences.append(f"{others} could not be analysed; the summary says why.")
    return sentences


def add_tables(job: Job, report: Report, summary: Summary, measures: Sequence[str]) -> None:
    """A long list has the most significant groups first, and the rest folded away."""
    names, failed = titles(summary), summary["note"] != ""
    rows = np.flatnonzero(~failed)
    if len(rows) > _LISTED:
        rows = rows[np.lexsort((-summary["n"][rows], summary["p_value"][rows]))]
    columns: dict[str, Any] = {"group": names, **{name: summary[name] for name in ("n", *measures)}}
    columns.update(p=summary["p_value"], q=summary["q_value"], significant=summary["signif"])
    report.method(f"Each of {counted(len(rows), 'group')} was analysed separately.")
    if np.isfinite(summary["p_value"]).any():
        report.method(
            "Their p-values were adjusted for the false discovery rate (Benjamini and Hochberg "
            "1995)."
        )
    run = summary["replicates"][rows]  # none are needed where every point is in a planted row
    if stopped := int(np.sum((run > 0) & (run < job.replicates))):
        report.method(
            f"In {stopped} of them the simulation was stopped early, once the group was plainly "
            "not significant, by a rule that keeps its p-value valid (after Besag and Clifford "
            "1991)."
        )
    report.heading("Groups")
    report.table({name: values[rows[:_LISTED]] for name, values in columns.items()})
    report.paragraph(
        "Each group was analysed as if it were alone, and p is its own p-value. With many groups, "
        "some have a low p by chance. The q-value allows for that, and decides what is significant."
    )
    if (again := summary["replicates"] > job.replicates).any():
        report.paragraph(
            f"{counted(again.sum(), 'group')} reached the least p that the replicates allowed, "
            "which is too large to survive so many tests. The analysis was repeated with "
            f"{summary['replicates'].max()} replicates."
        )
    if len(rest := rows[_LISTED:]):
        with report.folded(counted(len(rest), "other group")):
            report.table({name: values[rest] for name, values in columns.items()}, most=len(rest))
    if failed.any():
        table = {"group": names[failed], "n": summary["n"][failed], "why": summary["note"][failed]}
        with report.folded(f"Not analysed: {failed.sum()}", shown=failed.sum() <= 10):
            report.table(table)


def add_sections(report: Report, parts: Sequence[Part]) -> None:
    detailed = [part for part in parts if part.report and not part.failure]
    count = len(detailed)
    report.heading("Each group" if count == len(parts) else f"{count} of the groups")
    for part in detailed:
        with report.folded(part.title):
            report.include(part.report, part.title)


def _pass_on_warnings(job: Job, parts: Sequence[Part]) -> None:
    """Those that differ only in their numbers are given once."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for part in parts:
        for note in (*part.notes, *filter(None, [part.failure])):
            kind = re.sub(r"\d[\d.,]*(e[+-]\d+)?", "", note)
            kinds.setdefault(kind, []).append((part.title, note))
    for alike in sorted(kinds.values(), key=len, reverse=True)[:_MOST_WARNINGS]:
        (title, note), others = alike[0], len(alike) - 1
        if len(alike) == len(parts) and len({text for _, text in alike}) == 1:
            job.note(note)
        else:
            more = f" (and likewise in {others} more)" if others else ""
            job.note(type(note)(f"In group {title}{more}: {note}"))
    if len(kinds) > _MOST_WARNINGS:
        job.note("There are more warnings. The summary has those of each group.")
