"""Splitting a run into parts, by GROUP_FIELD and AREA_FIELD."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...core import limits
from ...core.arrays import numbered
from ...core.errors import InputError, agreeing, counted, require
from ..framework.job import Job
from ..framework.part import Part
from . import sites
from .areas import polygons_by_name
from .features import Records, labels_of
from .globe import is_degrees
from .tables import read_table
from .text.classes import Classes, asked_for, chosen_for


def classed(job: Job, labels: Sequence[str], *, may_choose: bool = False) -> list[str]:
    """The group field's `labels`, or those of the same kind, in the run's classes if it has any.

    The first labels that a run gives fix the classes. If none were asked for, it `may_choose` them.
    """
    field = job.text("GROUP_FIELD")

    def read() -> Classes | None:
        if asked := job.text("GROUP_CLASSES").strip():
            classes = asked_for(asked, labels, field)
            job.feedback.pushInfo(f"The classes of '{field}' are: {classes.in_words}.")
            return classes
        if found := chosen_for(labels, field) if may_choose else None:
            job.note(
                f"Most values of '{field}' are too rare to be groups, so they are put into "
                f"classes: {found.in_words}. For others, set '{job.label_of('GROUP_CLASSES')}' "
                "(GROUP_CLASSES), under Advanced."
            )
        return found

    classes = job.remember("classes", read)
    return classes.named(labels) if classes else list(labels)


def is_grouped(job: Job) -> bool:
    require(
        job.given("GROUP_FIELD") or not job.given("GROUP_CLASSES"),
        "Classes are those of a group field. Choose that field (GROUP_FIELD), or clear the "
        "classes.",
    )
    return job.given("GROUP_FIELD") or job.given("AREA_FIELD")


def parts_of_table(job: Job) -> list[Part]:
    """By the rows of INPUT."""
    field = job.text("GROUP_FIELD")
    labels = labels_of(job, read_table(job, "INPUT").column(field), field)
    groups = _rows_by_label(job, labels, "row")
    return _checked([Part(job, rows, name, "") for name, rows in groups.items()])


def parts_of_site(job: Job) -> list[Part]:
    """By the points of INPUT, the polygons of STUDY_AREA, or both."""
    if not job.given("INPUT"):
        require(job.given("RASTER"), "Give points or a raster to analyse.")
        require(not job.given("GROUP_FIELD"), "A raster has no group field. Clear that.")
        return _checked([Part(job, None, "", name) for name in _area_names(job)])
    records = sites.input_records(job)
    groups = {"": np.arange(len(records.coordinates))}
    if job.given("GROUP_FIELD"):
        groups = _rows_by_label(job, records.labels(job, "GROUP_FIELD"), "point")
    if not job.given("AREA_FIELD"):
        if job.has_area:  # read here, so that its faults are not one group's
            sites.plot_for(job, records)
        return _checked([Part(job, rows, name, "") for name, rows in groups.items()])

    parts, homes = [], np.zeros(len(records.coordinates), int)
    for name in _area_names(job):
        plot = Part(job, np.empty(0, int), "", name)
        try:
            inside = _within(plot, records)
        except InputError as error:
            inside = np.zeros(len(homes), bool)
            plot.fail(str(error))
        homes += inside
        members = {group: rows[inside[rows]] for group, rows in groups.items()}
        found = [Part(job, rows, group, name) for group, rows in members.items() if len(rows)]
        if not (found or plot.failure):
            plot.fail("There are no points in this area.")
        job.warn(plot.notes)
        parts += found or [plot]
        _checked(parts)
    require(
        homes.any(),
        "No point lies in any polygon of the study area. Check that the layers have the right "
        "coordinate reference systems, and that x and y are not swapped.",
    )
    if astray := (homes == 0).sum():
        lie = agreeing(astray, "lies", "lie")
        job.note(f"{astray:,} of {len(homes):,} points {lie} in no area: left out.")
    if shared := (homes > 1).sum():
        job.note(
            f"{shared:,} of {len(homes):,} points {agreeing(shared, 'lies', 'lie')} where plots "
            "overlap or touch, and each of those plots counts such a point. Plots that share many "
            "points are not independent, so do not compare them as if they were."
        )
    return parts


def _within(plot: Part, records: Records) -> np.ndarray:
    """Which points are in its polygons. Only those near them are brought onto its plane."""
    area, frame = sites.plot_for(plot, records)
    outline = frame.to_layer(area.edges[:, :2])
    reach = 0.55 * np.ptp(outline, axis=0)
    if is_degrees(frame.crs):  # longitudes may be a turn apart
        reach[0] = np.inf
    offsets = records.coordinates - (outline.min(axis=0) + outline.max(axis=0)) / 2
    inside = (np.abs(offsets) <= reach).all(axis=1)
    inside[inside] = area.covers(frame.to_plane(records.coordinates[inside]))
    return inside


def _rows_by_label(job: Job, labels: Sequence[str], thing: str) -> dict[str, np.ndarray]:
    field = job.text("GROUP_FIELD")
    names, which = numbered(classed(job, labels, may_choose=True))
    limits.check_count(len(names), limits.MAX_GROUPS, "groups", "Check the group field.")
    members = np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])
    groups = dict(zip(names, members))
    if len(unnamed := groups.pop("", ())):
        job.note(f"Left out: {counted(len(unnamed), thing)} with no value in '{field}'.")
    require(groups, f"The group field '{field}' is empty throughout. Choose another, or none.")
    order = classes.names if (classes := job.memory["classes"]) else _in_natural_order(groups)
    return {name: groups[name] for name in order if name in groups}


def _checked(parts: list[Part]) -> list[Part]:
    limits.check_count(len(parts), limits.MAX_GROUPS, "groups", "Check the group and area fields.")
    for part in parts:
        part.siblings = len(parts)
    return parts


def _area_names(job: Job) -> list[str]:
    """The values of AREA_FIELD."""
    require(not job.given("EXTENT"), "An extent is one plot. Clear it, or clear the area field.")
    require(job.given("STUDY_AREA"), "An area field needs a study area. Give one, or clear it.")
    field, found = job.text("AREA_FIELD"), polygons_by_name(job, "STUDY_AREA")
    if "" in found:
        job.note(f"Left out: {counted(len(found['']), 'polygon')} with no value in '{field}'.")
    require(set(found) - {""}, f"The area field '{field}' is empty throughout. Choose another.")
    return _in_natural_order(name for name in found if name)


def _in_natural_order(names: Iterable[str]) -> list[str]:
    """So that plot 2 comes before plot 10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name.casefold()))
