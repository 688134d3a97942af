"""What the direction tools do alike: read, analyse the whole or each group, and write."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Callable

import numpy as np

from ...core import limits
from ...core.area import Raster, StudyArea, study_area
from ...core.errors import counted
from ...core.inference import MonteCarlo, false_discovery
from ...core.inference.groups import (
    MANY,
    Failure,
    analyse_each,
    attempt,
    lightened,
    restored,
    worth_settling,
)
from ...core.nulls import NullModel
from ..framework.job import Job
from ..framework.part import Part
from ..reading import grids, groups, sites
from ..reading.grids import GridInput
from ..reading.intensity import read_intensity
from ..reading.precision import read_precision
from ..reporting.groups import DETAILED, gather, write_summary
from ..writing.dial import Dial, arranged
from .outputs import groups as group_outputs
from .outputs.groups import Grouping

Analysis = Callable[..., Any]
"""A function of ``core``."""
Settings = Callable[[Job, GridInput], dict[str, Any]]
"""Gives its keywords, beyond those that all the tools have."""
Present = Callable[[Job, Any, Dial], None]
"""Writes the outputs of one result."""

_INTENSITY_BYTES = 2**24


def run(
    job: Job, method: Analysis, settings: Settings, present: Present, grouping: Grouping
) -> None:
    test = job.monte_carlo()
    if not groups.is_grouped(job):
        given, analysis = prepare(job, method, settings)
        _note_pooling(job, given)
        result = job.compute(analysis, test=test)
        job.announce("Writing the results")
        job.replicates = getattr(result, "replicates", test.replicates)
        job.results["P_DIFFER"] = None
        present(job, result, _dial(job, given, result).with_rose_at(job.integer("ROSE_PLACE")))
        write_summary(job, [job], grouping.measures)
        return

    parts = groups.parts_of_site(job)
    for part in parts:
        part.monte_carlo()
        part.detailed = len(parts) <= DETAILED
    ready = _surviving(
        {p: attempt(partial(_prepare_alone, p, method, settings)) for p in parts if not p.failure}
    )
    if job.given("STUDY_AREA") and not job.given("AREA_FIELD"):
        _note_pooling(job, _read(job))
    job.announce(f"Analysing {counted(len(ready), 'group')}")
    test = replace(test, stop_early=len(ready) > MANY)
    results = _analysed(job, ready, test, 65)
    p_values = np.array([result.profile.p_value for result in results.values()])
    again, replicates = worth_settling(p_values, [part.size or 0 for part in results], test)
    if len(again):
        job.announce(f"Settling {counted(len(again), 'group')} with {replicates} replicates")
        chosen = {part: ready[part] for part in np.array(list(results))[again]}
        results.update(_analysed(job, chosen, replace(test, replicates=replicates), 80))

    p_values = np.array([result.profile.p_value for result in results.values()])
    for part, p_value, q_value in zip(results, p_values, false_discovery(p_values)):
        if p_value <= test.alpha < q_value / (1 + 1e-9):
            part.overruled_at = float(q_value)
    for part in group_outputs.strongest(results)[:DETAILED]:
        part.detailed = True
    dials = [_dial(part, ready[part][0], result) for part, result in results.items()]
    dials = arranged(dials, job.integer("ROSE_PLACE"))
    for done, (part, dial) in enumerate(zip(results, dials)):
        job.feedback.setProgress(80 + 12 * done / len(dials))
        write = partial(_present_part, present, part, ready[part][0], results[part], dial)
        _surviving({part: attempt(write)})
    job.undecidable &= all(part.undecidable for part in results)
    summary = gather(job, parts, grouping.measures)
    group_outputs.conclude(
        job, grouping, parts, summary, dict(zip(results, zip(results.values(), dials)))
    )


def prepare(
    job: Job, method: Analysis, settings: Settings | None = None
) -> tuple[GridInput, Analysis]:
    """Read the inputs and the settings that the tools share."""
    given, analysis = _prepare_alone(job, method, settings)
    intensity = read_intensity(job, given.site)
    return given, analysis if intensity is None else partial(analysis, intensity=intensity)


def _prepare_alone(
    job: Job, method: Analysis, settings: Settings | None
) -> tuple[GridInput, Analysis]:
    """All but the intensity, which is too large to hold for every group at once."""
    job.check_cancel()
    given = _read(job)
    keywords = settings(job, given) if settings else {}
    if job.algorithm.parameterDefinition("NULL_MODEL"):
        keywords["null_model"] = NullModel(job.choice("NULL_MODEL"))
    precision = read_precision(job, given.site) if given.site else None
    return given, partial(method, given.data, given.area, precision=precision, **keywords)


def _read(job: Job) -> GridInput:
    if job.algorithm.parameterDefinition("RASTER"):
        return grids.read_points_or_raster(job)
    site = sites.read_site(job)
    return GridInput(site.points, site.area, site.frame, site)


def _analysed(
    job: Job, ready: dict[Part, tuple[GridInput, Analysis]], test: MonteCarlo, until: float
) -> dict[Part, Any]:
    outcomes: dict[Part, Any] = {}
    start = job.feedback.progress()
    for batch in _batches(ready):
        sizes = [part.size or 0 for part in batch]
        end = start + (until - start) * (len(outcomes) + len(batch)) / len(ready)
        results = job.compute(analyse_each, list(batch.values()), sizes, test, until=end)
        for part, result in zip(batch, results):
            outcomes[part], part.replicates = result, getattr(result, "replicates", test.replicates)
    return _surviving(outcomes)


def _batches(ready: dict[Part, tuple[GridInput, Analysis]]) -> Iterator[dict[Part, Analysis]]:
    """The analyses with their intensities, as many at a time as there is room for."""
    batch: dict[Part, Analysis] = {}
    sizes: dict[int, int] = {}  # of each distinct raster
    for part, (given, analysis) in ready.items():
        intensity = attempt(partial(read_intensity, part, given.site))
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
    if batch:
        yield batch


def _present_part(present: Present, part: Part, given: GridInput, result: Any, dial: Dial) -> None:
    if (intensity := read_intensity(part, given.site)) is not None:
        result = part.wait_for(restored, result, intensity)
    present(part, result, dial)


def _surviving(outcomes: dict[Part, Any]) -> dict[Part, Any]:
    for part, outcome in outcomes.items():
        if isinstance(outcome, Failure):
            part.fail(outcome.reason)
    return {part: outcome for part, outcome in outcomes.items() if not part.failure}


def _dial(job: Job, given: GridInput, result: Any) -> Dial:
    """Also notes how many points or cells were analysed."""
    data = getattr(result, "data", result)
    if data.pattern:
        job.size, ground = len(data.pattern.points), data.pattern.area
    else:
        job.size, ground = int((data.surface.coverage > 0).sum()), data.surface.grid
    return Dial.on(ground.bounds, ground.centre, given.frame)


def _note_pooling(job: Job, given: GridInput) -> None:
    if given.area and (plots := job.wait_for(_plots_in, given.area, given.data)) > 1:
        job.warn(
            [
                f"The study area has {plots} separate parts, which are pooled as one pattern. If "
                "they are different plots, choose the field that names them under 'Analyse the "
                "plots separately by' (AREA_FIELD), and each gets its own result."
            ]
        )


def _plots_in(area: StudyArea, data: np.ndarray | Raster) -> int:
    """How many separate parts, of more than a sliver's size, could be analysed alone."""
    parts = [part for part in area.geometry.geoms if part.area > area.area / 1000]
    if len(parts) < 2 or isinstance(data, Raster):
        return len(parts)
    known = data[np.isfinite(data).all(axis=1)][:: len(data) // 50_000 + 1]
    return sum(study_area(part).contains(known).sum() >= limits.MIN_POINTS for part in parts)
