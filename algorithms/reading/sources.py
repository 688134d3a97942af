"""The SOURCES of Which side?, and which of them belong to each group."""

from __future__ import annotations

import numpy as np

from ...core.errors import counted, require
from ..framework.job import Job
from . import sites
from .grids import GridInput
from .groups import classed
from .text.group_names import unspaced


class Sources:
    """Of a whole run, so that a fault in SOURCE_FIELD is not one group's."""

    def __init__(self, job: Job) -> None:
        self.rows: dict[str, list[int]] | None = None
        if job.given("SOURCE_FIELD"):
            self.rows = _rows_by_group(job)
        elif job.given("GROUP_FIELD"):
            job.note(
                "Every group is given all the sources. If each has its own, choose the field that "
                "names them under 'Match the sources to the groups by' (SOURCE_FIELD)."
            )

    def read(self, job: Job, given: GridInput) -> dict[str, np.ndarray]:
        """Those of one group's `job`, on its plane, as the keyword of the method."""
        sources = sites.read_other_points(job, "SOURCES", given.frame)
        if self.rows is None:
            return {"sources": sources}
        require(
            self.rows[job.group],
            f"No source has '{job.group}' in the field '{job.text('SOURCE_FIELD')}'.",
        )
        return {"sources": sources[self.rows[job.group]]}


def _rows_by_group(job: Job) -> dict[str, list[int]]:
    require(
        job.given("GROUP_FIELD"),
        "A source field matches the sources to groups of points. Choose the points' group field "
        "(GROUP_FIELD) too, or clear the source field.",
    )
    groups = set(classed(job, sites.input_records(job).labels(job, "GROUP_FIELD"), may_choose=True))
    groups -= {""}
    labels = classed(job, sites.other_records(job, "SOURCES").labels(job, "SOURCE_FIELD"))
    usual = unspaced([*groups, *labels])
    named: dict[str, list[int]] = {}
    for row, label in enumerate(labels):
        named.setdefault(usual.get(label, label), []).append(row)
    rows = {group: named.pop(usual.get(group, group), []) for group in groups}
    if named:
        example = f", such as '{max(named)}'" * bool(max(named))
        job.note(
            f"Left out: {counted(sum(map(len, named.values())), 'source')} whose value in "
            f"'{job.text('SOURCE_FIELD')}' is not that of any group{example}."
        )
    return rows
