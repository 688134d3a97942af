"""The numbers, rose and sentences of Which side?"""

from __future__ import annotations

import numpy as np

from .....core.errors import counted
from .....core.hypotheses import SideResult
from ....framework.job import Job
from ....reporting.quantities import confidence, length, p_is, rounded
from ....writing import guides
from ....writing.dial import Dial
from ....writing.guides import Compass
from .. import roses
from ..groups import Estimate, error_of
from ..roses import Rose
from ..shared import close_call

_STEEP = 2.5  # one side's density over the other's. Uneven sources alone can give less.


def write_numbers(job: Job, result: SideResult, dial: Dial) -> None:
    bearing, (low, high) = dial.bearing(result.direction), result.distance_interval
    job.results["SIGNIFICANT"] = result.profile.significant
    job.set_numbers(
        P_VALUE=result.profile.p_value,
        BEARING=bearing,
        BEARING_LOW=bearing - result.half_width,
        BEARING_HIGH=bearing + result.half_width,
        SHIFT=result.distance,
        SHIFT_LOW=low,
        SHIFT_HIGH=high,
        N_POINTS=len(result.pattern.points),
        N_SOURCES=len(result.sources),
    )


def rose_of(job: Job, result: SideResult, dial: Dial) -> Rose:
    def angles(directions: np.ndarray) -> dict[str, np.ndarray]:
        return {"direction": directions, "bearing": dial.frame.bearing(directions, dial.centre)}

    found = f"Bearing {_degrees(dial.bearing(result.direction))}" if _has_one(result) else "Uneven"
    limits = [rounded(limit, 3) for limit in result.limits]
    return Rose(
        result.profile,
        roses.caption(job, result.profile, found, "No significant side"),
        "the number of points, as a multiple of what no side would give",
        Compass.on(dial),
        angles,
        [f"{low}–{high}" for low, high in zip(limits, limits[1:])],
    )


def write_rose(job: Job, result: SideResult, dial: Dial) -> None:
    """With the confidence region of a significant displacement, to the scale of its rings."""
    roses.write(job, rose_of(job, result, dial), dial)
    if job.wants("ROSE") and roses.is_found(job, result.profile):
        spot = dial.rose
        outline = spot.centre + result.region() * spot.radius / result.limits[-1]
        job.guides.append(guides.Guide("fit", spot.frame, outline))


def estimates(result: SideResult, dial: Dial) -> list[Estimate]:
    error = error_of(result.half_width, result.profile.alpha)
    return [(dial.bearing(result.direction), error)] * _has_one(result)


def verdict(job: Job, result: SideResult, dial: Dial) -> str:
    profile = result.profile
    close = close_call(profile.p_value, profile.alpha, result.replicates)
    return " ".join([*statements(job, result, dial), *close])


def statements(job: Job, result: SideResult, dial: Dial) -> list[str]:
    unit, profile = dial.frame.unit, result.profile
    sources = (
        "the source"
        if len(result.sources) == 1
        else f"their {counted(len(result.sources), 'source')}"
    )
    side, bearing = dial.side_in_words(result.direction), dial.bearing(result.direction)
    where = f"{length(unit, result.distance)} to the {side} of {sources}"
    if result.null is None:
        return [f"No test was run. On average the points lie {where}, which may be chance."]
    evidence, level = p_is(profile.p_value), confidence(profile.alpha)
    if not profile.significant:
        reach = length(unit, result.reach)
        sentences = [
            f"The points lie to no significant side of {sources}, within {reach} ({evidence})."
        ]
        if result.tight and result.attached > 0.5:
            most = length(unit, result.distance_interval[1])
            sentences.append(f"Their mean displacement is unlikely to be more than {most}.")
    elif not _has_one(result):
        sentences = [
            f"The points lie unevenly round {sources} ({evidence}), but on no one side on average.",
            "The side may change with distance, as the rose would show.",
        ]
    else:
        limits = " to ".join(_degrees(bearing + way * result.half_width) for way in (-1, 1))
        which = (
            "the points"
            if result.attached
            else f"the points within {reach_of(result, unit)} of a source"
        )
        sentences = [
            f"On average {which} lie {where} (bearing {_degrees(bearing)}, {level} interval "
            f"{limits}; {evidence}).",
            f"The interval for that distance is {length(unit, *result.distance_interval)}.",
        ]
    return [*sentences, *_how_attached(result), *_slope(result, dial)]


def reach_of(result: SideResult, unit: str) -> str:
    return length(unit, result.limits[-1])


def _how_attached(result: SideResult) -> list[str]:
    if not result.attached:
        return ["The points do not cluster round the sources, so they may not have come from them."]
    if not result.tight and result.profile.significant:
        return ["The points spread so widely that a patch of good ground could look the same."]
    if result.attached < 0.9 and result.profile.significant:
        share = f"{5 * round(20 * result.attached)}%" if result.attached > 0.05 else "5% or less"
        return [
            f"That is of the points that cluster round a source, which are about {share} of all."
        ]
    return []


def _slope(result: SideResult, dial: Dial) -> list[str]:
    times, towards = result.slope
    rise = f"Density also rises towards the {dial.side_in_words(towards)} of the study area."
    return [f"{rise} That was allowed for, and is not counted as a side."] * (times > _STEEP)


def _has_one(result: SideResult) -> bool:
    return result.half_width < 180


def _degrees(bearing: float) -> str:
    return f"{round(bearing) % 360}°"
