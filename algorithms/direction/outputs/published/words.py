"""The verdict and main figure of the three published direction tools."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .....core.direction import Profile
from .....core.inference.profiles import is_new
from .....core.nulls import NullModel, NullSummary
from ....framework.job import Job
from ....reporting import figures
from ....reporting.main_figure import Panel
from ....reporting.quantities import listed, p_is
from ....writing.dial import Dial
from .. import pages, plots, roses, shared
from ..roses import Rose

_ADVICE = (
    "This method is made for long, straight rows. For points, try Find direction, which also sees "
    "stretched clumps, chains and spacing."
)
GLOBAL_TEST = (
    "The p-value is from a global envelope test, which ranks the largest standardised excess in "
    "any direction among those of the replicates."
)
_CURVES = "value", "null_mean", "envelope"
_READABLE = {
    "relative": "multiple of chance",
    "class": "distance class",
    "dist_min": "from",
    "dist_max": "to",
    "scale": "wavelength",
}


def for_reading(columns: Mapping[str, Any]) -> dict[str, Any]:
    """An output table for a report, with azimuths alone and words for headings."""
    return {
        _READABLE.get(name, name): np.round(values, 1) if name == "azimuth" else values
        for name, values in columns.items()
        if name != "direction"
    }


def verdict(job: Job, profile: Profile, dial: Dial, null: NullSummary | None, where: str) -> str:
    advice = [_ADVICE] * bool(null and not profile.significant)
    close = shared.close_call(profile.p_value, profile.alpha, job.replicates)
    return " ".join([finding(profile, dial, null, where), *advice, *close])


def finding(profile: Profile, dial: Dial, null: NullSummary | None, where: str) -> str:
    """`where` names the distance or scale of the dominant direction."""
    direction = dial.in_words(profile.direction) + where
    if null is None:
        return f"No test was run. The strongest direction, which may be chance, is {direction}."
    random = null.model == NullModel.RANDOM
    against = "complete spatial randomness" if random else "similar patterns with no direction"
    evidence = f"{p_is(profile.p_value)} against {against}"
    if not profile.significant:
        return f"The pattern shows no significant direction ({evidence})."
    peaks = profile.peaks  # one direction may have a peak in every distance class
    new = [peak for rank, peak in enumerate(peaks) if is_new(peak.direction, peaks[:rank])]
    others = listed([dial.degrees(peak.direction) for peak in new[1:4]])
    also = f", and also along azimuth {others}" if others else ""
    if random:
        return f"The pattern is not random ({evidence}), most of all along {direction}{also}."
    return f"The pattern has a direction: it runs along {direction}{also}, with {evidence}."


def found_axes(job: Job, profile: Profile) -> list[float]:
    peaks = profile.peaks if roses.is_found(job, profile) else ()
    return [p.direction for rank, p in enumerate(peaks) if is_new(p.direction, peaks[:rank])][:3]


def rose_panel(job: Job, profile: Profile, dial: Dial, statistic: str) -> Panel:
    words = f"The rose. Each petal is as long as {statistic} in that direction, as a multiple of "
    if np.isfinite(profile.p_value):
        words += "what chance would give. Any that pass the dashed limit of chance are orange."
    else:
        words += "its mean."
    return pages.rose_panel(job, Rose.of_axes(job, profile, dial), words)


def test_panel(profile: Profile, dial: Dial, statistic: str, label: str) -> Panel:
    words = f"{statistic[0].upper()}{statistic[1:]} by azimuth."
    if np.isfinite(profile.p_value):
        words += (
            f" The dashed limit allows for looking in every direction ({p_is(profile.p_value)})."
        )
    return Panel(words, partial(_draw_test, profile, dial, label))


def _draw_test(profile: Profile, dial: Dial, label: str, axes: Any) -> None:
    power = int(np.floor(np.log10(np.abs(profile.value).max() or 1)))
    if abs(power) > 3:  # matplotlib would write it over the legend
        scaled = {name: getattr(profile, name) / 10.0**power for name in _CURVES}
        profile, label = replace(profile, **scaled), f"{label} (units of 1e{power})"
    plots.profile(axes, profile, profile.dominant.distance_class, label, dial)
    figures.legend(axes)
