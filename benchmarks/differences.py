"""How often two groups' directions are said to differ, at alpha = 0.05."""

from __future__ import annotations

import argparse

import numpy as np
from pointrose.core import direction
from pointrose.core.axes import axial_difference

from .families import DIRECTED
from .misleading import SQUARE
from .study import print_table, serial_test, trials

_NORMAL = 1.96
CASES = {
    "Find direction": "clumps, 3:1",
    "Angular wavelet": "ten swaths",
    "Directional scalogram": "ten swaths",
    "Spectral analysis": "ten swaths",
}


def estimate(rng: np.random.Generator, tool: str, axis: float) -> tuple[float, float]:
    """The direction and its standard error, or NaN if it is not significant."""
    points, test = DIRECTED[CASES[tool]](SQUARE, rng, axis), serial_test(19, rng)
    if tool == "Find direction":
        found = direction.find_direction(points, SQUARE, test=test, sensitivity=False)
        profile, error = found.profile, found.strongest.half_width / _NORMAL
    elif tool == "Angular wavelet":
        angular = direction.angular_wavelet(points, SQUARE, test=test)
        profile, error = angular.profile, np.ptp(angular.interval) / 2 / _NORMAL
    else:
        spectral = tool == "Spectral analysis"
        method = direction.spectral_analysis if spectral else direction.directional_scalogram
        gridded = method(points, SQUARE, test=test)
        profile, error = gridded.profile, gridded.direction_error()
    return (profile.direction, error) if profile.significant else (np.nan, np.nan)


def outcome(rng: np.random.Generator, tool: str) -> list[float]:
    """Of three groups: whether the two alike differ, the third does, and the interval holds."""
    axis = rng.uniform(0, 180)
    angles, errors = np.transpose([estimate(rng, tool, axis + turn) for turn in (0, 0, 15)])
    if np.isnan(angles).any():
        return [np.nan] * 3
    alike, unlike = (direction.compare_directions(angles[r], errors[r]) for r in ([0, 1], [0, 2]))
    miss = abs(axial_difference(angles[2] - angles[0], 15))
    held = miss <= unlike.differences()[0].half_width
    return [alike.p_value <= 0.05, unlike.p_value <= 0.05, float(held)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    parser.add_argument("--tools", nargs="*", choices=CASES, default=list(CASES))
    options = parser.parse_args()
    shares = (
        np.nanmean(trials(outcome, options.patterns, t, key=t), axis=0) for t in options.tools
    )
    rows = (
        [t, CASES[t], *(f"{100 * s:.1f}" for s in each)] for t, each in zip(options.tools, shares)
    )
    header = ["Tool", "Pattern", "Equal, said to differ", "15° apart, found", "Interval held"]
    print_table("Two groups of 500 points, %", header, rows)


if __name__ == "__main__":
    main()
