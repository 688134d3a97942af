"""The tables that several direction tools have."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.direction import Peak, Profile
from ...writing.dial import Dial
from ...writing.layers import Columns

_READABLE = {
    "relative": "multiple of chance",
    "class": "distance class",
    "dist_min": "from",
    "dist_max": "to",
    "scale": "wavelength",
}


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


def peak_columns(peaks: tuple[Peak, ...], dial: Dial, more: Columns | None = None) -> Columns:
    """With their scales, or else with `more`."""
    return {
        "rank": np.arange(1, len(peaks) + 1),
        **dial.bearings([peak.direction for peak in peaks]),
        "relative": np.array([peak.relative for peak in peaks], float),
        "p_value": np.array([peak.p_value for peak in peaks], float),
        "signif": np.array([peak.significant for peak in peaks], bool),
        **(more or {"scale": np.array([peak.scale for peak in peaks], float)}),
    }


def for_reading(columns: Mapping[str, Any]) -> dict[str, Any]:
    """An output table for a report, with azimuths alone and words for headings."""
    return {
        _READABLE.get(name, name): np.round(values, 1) if name == "azimuth" else values
        for name, values in columns.items()
        if name != "direction"
    }
