"""The missing plants as a GPX file, which a handheld GPS can read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path

from ....core.tracing import Gaps, TraceResult
from ...framework.job import Job
from ...framework.part import Part
from ...reading.frame import Frame


def names_of(job: Job, gaps: Gaps) -> list[str]:
    """Such as 'R12-P7', after the name of any group."""
    group = f"{job.title} " if isinstance(job, Part) else ""
    return [
        f"{group}R{row}-P{place}" for row, place in zip(gaps.line.tolist(), gaps.order.tolist())
    ]


def write(job: Job, results: Mapping[Job, tuple[TraceResult, Frame]]) -> None:
    """Where it was asked for, or else in any FOLDER. `results` are by group, or the run's own."""
    asked = job.wants("WAYPOINTS")
    if not (asked or job.folder):
        return
    if not all(frame.is_on_earth for _, frame in results.values()):
        if asked:
            job.note("No file for a GPS was written, because the points have no CRS on the Earth.")
        return
    marks = [mark for own, each in results.items() for mark in _waypoints(own, *each)]
    opening = '<gpx version="1.1" creator="PointRose" xmlns="http://www.topografix.com/GPX/1/1">'
    text = "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', opening, *marks, "</gpx>\n"])
    if asked:
        job.results["WAYPOINTS"] = job.destinations.file_of("WAYPOINTS")
        job.destinations.save_text("WAYPOINTS", Path(job.results["WAYPOINTS"]), text)
    elif marks and job.folder:
        job.results["WAYPOINTS"] = str(job.folder.file(".gpx"))
        job.destinations.save_text("FOLDER", job.folder.file(".gpx"), text)


def _waypoints(job: Job, result: TraceResult, frame: Frame) -> Iterator[str]:
    gaps = result.gaps
    for (lon, lat), name, sure in zip(frame.for_a_gps(gaps.points), names_of(job, gaps), gaps.sure):
        printable = escape("".join(each if each.isprintable() else " " for each in name))
        what = "Missing plant" if sure else "Perhaps never planted"
        words = f"<name>{printable}</name><desc>{what}</desc>"
        yield f'<wpt lat="{lat:.8f}" lon="{lon:.8f}">{words}</wpt>'
