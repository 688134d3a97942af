"""The outputs and wording that all the direction tools share."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....core.area import Pattern
from ....core.direction import Outline, Peak, Profile, outline_of
from ... import reporting
from ...framework.job import Job
from ...reporting.report import Report
from ...writing.dial import Dial
from ...writing.layers import Columns


def write_headline(job: Job, profile: Profile, dial: Dial) -> None:
    azimuth = dial.frame.azimuth(profile.direction, dial.centre)[0]
    job.set_numbers(DIRECTION=profile.direction, AZIMUTH=azimuth, P_VALUE=profile.p_value)
    job.results["SIGNIFICANT"] = profile.significant


class Band(NamedTuple):
    """What is said of points that form a band with no study area; nothing, of any others."""

    opening: str = ""  # of the verdict
    subtitle: str = ""  # of the rose


def write_outline(job: Job, pattern: Pattern | None, dial: Dial) -> Band:
    """Set the outputs for the cloud's own shape."""
    if pattern is None:
        job.set_numbers(OUTLINE_AZIMUTH=np.nan, OUTLINE_RATIO=np.nan)
        return Band()
    outline = outline_of(pattern.points)
    azimuth = dial.frame.azimuth(outline.direction, dial.centre)[0]
    job.set_numbers(OUTLINE_AZIMUTH=azimuth, OUTLINE_RATIO=outline.ratio)
    return band_of(job, pattern, dial)


def band_of(job: Job, pattern: Pattern, dial: Dial) -> Band:
    outline = outline_of(pattern.points)
    if job.given("STUDY_AREA") or not outline.clearly_long:
        return Band()
    axis = dial.azimuth_in_words(outline.direction)
    opening = (
        f"The points lie on one straight line, along {axis}. "
        if outline.is_a_line
        else f"The points form a band, {outline_in_words(outline, dial)}. With no study area, "
        "that shape cannot be tested, since it may be only the strip that was searched. The "
        "test is of the pattern inside the band. "
    )
    return Band(opening, f"Tested inside a band along {axis}")


def outline_in_words(outline: Outline, dial: Dial) -> str:
    if outline.ratio < 1.05:
        return "about as long as wide"
    times = "over 100" if outline.ratio >= 99.5 else f"{outline.ratio:.2g}"
    times = "twice" if times == "2" else f"{times} times"
    return f"{times} as long as wide, along {dial.azimuth_in_words(outline.direction)}"


def qualified(job: Job, verdict: str, opening: str = "") -> str:
    """The verdict, as one about what any intensity leaves unexplained, and among any groups."""
    if job.given("INTENSITY"):
        allowing = f"Allowing for the expected density in '{job.name_of('INTENSITY')}'"
        verdict = f"{allowing}, {verdict[0].lower()}{verdict[1:]}"
    if job.overruled_at:
        opening = (
            f"This is not significant among so many groups (q = {job.overruled_at:.2g}), though it "
            f"would be alone. {opening}"
        )
    return opening + verdict


def close_call(p_value: float, alpha: float, replicates: int) -> list[str]:
    """Within two standard errors of the simulation, another seed could change the verdict."""
    if not 0 < replicates < 9999 or abs(p_value - alpha) > 2 * math.sqrt(
        p_value * (1 - p_value) / replicates
    ):
        return []
    more = 999 if replicates < 999 else 9999
    return [
        f"The p-value is close to {alpha:g}, so use more replicates, such as {more}, to settle it."
    ]


def conclude(job: Job, verdict: str, opening: str = "") -> Report | None:
    return reporting.report.conclude(job, qualified(job, verdict, opening))


def profile_columns(profile: Profile, dial: Dial, statistic: str) -> dict[str, np.ndarray]:
    """One row per distance class and direction."""
    return {
        **dial.bearings(np.tile(profile.directions, len(profile.value))),
        statistic: profile.value.ravel(),
        "null_mean": profile.null_mean.ravel(),
        "envelope": profile.envelope.ravel(),
        "relative": profile.relative.ravel(),
        "p_value": profile.p_values.ravel(),
        "signif": profile.p_values.ravel() <= profile.alpha,
    }


def peak_columns(peaks: tuple[Peak, ...], dial: Dial) -> Columns:
    return {
        "rank": np.arange(1, len(peaks) + 1),
        **dial.bearings([peak.direction for peak in peaks]),
        "relative": np.array([peak.relative for peak in peaks], float),
        "p_value": np.array([peak.p_value for peak in peaks], float),
        "signif": np.array([peak.significant for peak in peaks], bool),
    }
