"""The headline and report of Map direction, when it was run on several groups."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from ....core.accounts.account import Account
from ....core.accounts.windows import draw_map
from ....core.drawing.main_figure import small_maps
from ...framework.job import Job
from ...framework.part import Part
from ...reporting import groups
from ...reporting.groups import Summary
from ...reporting.report import conclude
from . import pages
from .group_figures import which_of
from .groups import qualified, sample, set_numbers, sizes_in_words, sorted_out
from .presenter import Tool


def conclude_maps(
    job: Job, tool: Tool, parts: Sequence[Part], summary: Summary, accounts: Mapping[Part, Account]
) -> None:
    """A map has no one direction, so each group's is told and none is compared with another."""
    done, found, surest = sorted_out(parts, summary, accounts)
    limits = {p: at for p, a in done.items() if p not in found and (at := a.size_limit()) == at}
    first = next(iter(done.values()))
    set_numbers(job, parts, summary)
    sentences = [
        groups.how_many(job, summary, tool.finding),
        *(done[part].among_groups(part.title) for part in surest if part in found),
        *sizes_in_words(first, {}, limits, "stretch within a window"),
        *groups.overruled(job, summary),
    ]
    if report := conclude(job, qualified(job, [*sentences, *groups.cautions(job, summary)])):
        report.results(sample(job, summary), qualified(job, sentences))
        pages.describe_method(job, report, first.view, None, *tool.method)
        which = which_of(job, len(surest), len(done))
        caption = (
            f"The points of {which}, and a tick for each window with a direction. A longer tick "
            "is a stronger one within its group."
        )
        maps = [
            (part.title, done[part].view, partial(draw_map, done[part].result, done[part].view))
            for part in surest
        ]
        report.main(small_maps(caption, maps))
        report.citation *= bool(job.replicates)
        groups.add_tables(job, report, summary, ["window", "windows", "directed"])
        groups.add_sections(report, parts)
        report.write()
