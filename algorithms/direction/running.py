"""Running a direction tool: what the one runner needs to know of these."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Callable

import numpy as np

from ...core import limits
from ...core.accounts import account_of
from ...core.area import Raster, StudyArea
from ...core.area.study_area import study_area
from ...core.inference.groups import Failure, attempt, lightened, restored
from ...core.nulls import Precision
from ...core.nulls.rounding import suspected_precision
from ..framework.job import Job
from ..framework.part import Part
from ..reading import grids, sites
from ..reading.grids import GridInput
from ..reading.groups import parts_of_site
from ..reading.intensity import read_intensity
from ..reporting.groups import Summary
from ..reporting.runner import Analysis, Runner, Work
from ..writing.dial import Dial, arranged
from .outputs.groups import conclude_groups
from .outputs.presenter import Tool, labels_for, present

Settings = Callable[[Job, GridInput], dict[str, Any]]
"""Gives those keywords of a method that need more than the reading of a number."""

# Where a dialog has one of these, its method has the same keyword in lower case.
_KEYWORDS: dict[Callable[[Job, str], Any], tuple[str, ...]] = {
    Job.choice: ("NULL_MODEL", "WAVELET", "TREND"),
    Job.integer: ("DISTANCE_CLASSES", "N_SCALES"),
    Job.number: ("MIN_DISTANCE", "CORE_AREA", "SECTOR_WIDTH", "K0", "RATIO"),
    Job.optional_number: ("MAX_DISTANCE", "CELL_SIZE", "WINDOW", "MIN_SCALE"),
}
_INTENSITY_BYTES = 2**24


def run(job: Job, method: Analysis, tool: Tool, settings: Settings = lambda *_: {}) -> None:
    DirectionRunner(job, method, settings, tool).run()


class DirectionRunner(Runner):
    """A group gets its intensity only while it needs it, since each may have a million cells."""

    SETTLES = True

    def __init__(self, job: Job, method: Analysis, settings: Settings, tool: Tool) -> None:
        super().__init__(job, self._prepare, tool.finding, tool.measures, self._split)
        self.method, self.settings, self.tool = method, settings, tool
        self.given: dict[Job, GridInput] = {}
        self.dials: dict[Job, Dial] = {}

    def batches(self, ready: Mapping[Part, Work]) -> Iterator[dict[Part, Analysis]]:
        batch: dict[Part, Analysis] = {}
        sizes: dict[int, int] = {}  # of each distinct raster
        for part, (analysis, _) in ready.items():
            intensity = attempt(partial(read_intensity, part, self.given[part].site))
            if isinstance(intensity, Failure):
                part.fail(intensity.reason)
            elif intensity is None:
                batch[part] = analysis
            else:
                batch[part] = partial(lightened, analysis, intensity=intensity)
                sizes[id(intensity)] = intensity.values.nbytes
            if sum(sizes.values()) > _INTENSITY_BYTES:
                yield batch
                batch.clear()
                sizes.clear()
        yield batch

    def arrange(self, results: Mapping[Any, Any]) -> None:
        dials = []
        for job, result in results.items():
            cells = 0 if result.pattern else int((result.data.surface.coverage > 0).sum())
            job.size = cells or len(result.pattern.points)
            dial = Dial.on(result.extent.bounds, result.extent.centre, self.given[job].frame)
            dials.append(replace(dial, labels=labels_for(job)))
        self.dials = dict(zip(results, arranged(dials, self.job.integer("ROSE_PLACE"))))

    def conclude(self, parts: list[Part], summary: Summary, results: Mapping[Part, Any]) -> None:
        accounts = {part: account_of(result, self.dials[part]) for part, result in results.items()}
        (self.tool.conclude or conclude_groups)(self.job, self.tool, parts, summary, accounts)

    def _split(self, job: Job) -> list[Part]:
        parts = parts_of_site(job)
        could_split = job.algorithm.parameterDefinition("AREA_FIELD") and job.given("STUDY_AREA")
        if could_split and not job.given("AREA_FIELD"):
            _note_pooling(job, _read_input(job))
        return parts

    def _prepare(self, job: Job) -> Work:
        whole = job is self.job
        self.given[job], analysis = prepared(job, self.method, self.settings, with_intensity=whole)
        if whole and job.algorithm.parameterDefinition("AREA_FIELD"):
            _note_pooling(job, self.given[job])
        if whole and job.algorithm.outputDefinition("P_DIFFER"):
            job.results["P_DIFFER"] = None
        return Work(analysis, partial(self._present, job))

    def _present(self, job: Job, result: Any) -> None:
        if job is not self.job and (intensity := read_intensity(job, self.given[job].site)):
            result = job.wait_for(restored, result, intensity)
        present(job, self.tool, result, self.dials[job])


def prepared(
    job: Job, method: Analysis, settings: Settings, *, with_intensity: bool = True
) -> tuple[GridInput, Analysis]:
    given = _read_input(job)
    keywords = settings(job, given)
    for read, names in _KEYWORDS.items():
        for name in filter(job.algorithm.parameterDefinition, names):
            keywords[name.lower()] = read(job, name)
    if with_intensity and job.given("INTENSITY"):
        keywords["intensity"] = read_intensity(job, given.site)
    if given.site and job.algorithm.parameterDefinition("PRECISION"):
        keywords["precision"] = _read_precision(job, given.site)
    return given, partial(method, given.data, given.area, **keywords)


def _read_input(job: Job) -> GridInput:
    if job.algorithm.parameterDefinition("RASTER"):
        return grids.read_points_or_raster(job)
    site = sites.read_site(job)
    return GridInput(site.points, site.area, site.frame, site)


def _read_precision(job: Job, site: sites.Site) -> Precision:
    """PRECISION, or else any grid that a layer's longitudes and latitudes lie on."""
    if job.given("PRECISION"):
        return job.number("PRECISION")
    if (plane := site.frame.plane) is None:
        return None
    degrees = site.records.coordinates[np.isfinite(site.points).all(axis=1)]
    return suspected_precision(degrees * site.frame.globe.degrees, plane)


def _note_pooling(job: Job, given: GridInput) -> None:
    if given.area and (plots := job.wait_for(_plots_in, given.area, given.data)) > 1:
        job.note(
            f"The study area has {plots} separate parts, which are pooled as one pattern. If they "
            "are different plots, choose the field that names them under 'Analyse the plots "
            "separately by' (AREA_FIELD), and each gets its own result."
        )


def _plots_in(area: StudyArea, data: np.ndarray | Raster) -> int:
    """How many separate parts, of more than a sliver's size, could be analysed alone."""
    parts = [part for part in area.geometry.geoms if part.area > area.area / 1000]
    if len(parts) < 2 or isinstance(data, Raster):
        return len(parts)
    known = data[np.isfinite(data).all(axis=1)][:: len(data) // 50_000 + 1]
    return sum(study_area(part).contains(known).sum() >= limits.MIN_POINTS for part in parts)
