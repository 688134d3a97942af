"""Tables 1 and 2 of Mateu and Nicolis (2012), and the same patterns with default settings."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

import numpy as np
from pointrose.core.area import Grid, study_area
from pointrose.core.axes import axial_difference
from pointrose.core.direction import directional_scalogram
from pointrose.core.direction.scalogram.morlet import Morlet, energy
from shapely.geometry import box

from .families import regression_lines
from .study import print_table, serial_test, trials

SQUARE = study_area(box(0, 0, 1, 1))
GRID = Grid.covering(SQUARE.bounds, 1 / 128)
LEVELS = np.arange(5, 55, 5)
# name: (lines as direction, height and sigma; their share of the points)
CASES: dict[str, tuple[list[tuple[float, float, float]], float]] = {
    **{f"{angle}": ([(angle, 0.5, 0.1)], 0.3) for angle in (30, 45, 60, 135)},
    "TLP1": ([(45, 0.5, 0.1), (135, 0.5, 0.1)], 0.6),
    "TLP2": ([(60, 0.5, 0.04), (135, 0.5, 0.08)], 0.6),
    "PP": ([(45, height, 0.06) for height in (-0.1, 0.2, 0.5, 0.8, 1.1)], 0.6),
}
# "mean/sd" at each level up to 50, as printed.
PUBLISHED = {
    ("iso", 90): "88.84/52.73 90.89/50.90 90.01/50.76 87.90/50.22 86.67/51.40 86.27/51.48 "
    "85.31/49.82 85.31/49.74",
    ("30", 30): "30.62/4.28 30.65/2.07 30.54/1.97 30.63/1.87 30.33/1.85 29.91/1.93 29.43/2.18 "
    "29.03/2.37",
    ("45", 45): "44.94/2.54 44.91/1.23 44.95/1.25 44.89/1.35 44.96/1.61 44.96/1.84 45.01/1.97 "
    "45.07/2.05",
    ("60", 60): "59.66/1.72 59.60/1.70 59.32/1.89 59.26/1.92 59.47/1.95 59.80/2.07 60.12/2.22 "
    "60.53/2.48",
    ("135", 135): "134.78/1.49 134.93/1.37 134.01/1.41 134.89/1.49 134.84/1.63 134.83/1.78 "
    "134.81/1.90 134.81/2.01",
    ("TLP1", 45): "43.67/8.04 46.22/6.64 44.98/1.04 44.92/1.11 44.86/1.15 44.84/1.27 44.89/1.43 "
    "44.92/1.55 44.89/1.73 44.88/1.92",
    ("TLP1", 135): "134.85/5.12 135.66/4.47 135.02/1.00 135.08/1.08 135.08/1.16 135.09/1.23 "
    "135.09/1.34 135.04/1.45 135.14/1.57 135.11/1.79",
    ("TLP2", 60): "59.72/0.96 59.92/0.76 59.75/1.02 59.79/1.40 59.32/1.44 59.05/1.66 59.32/2.03 "
    "59.93/2.34 60.67/2.78 61.62/3.23",
    ("TLP2", 135): "135.32/6.18 134.75/3.90 134.88/1.03 135.11/1.01 135.25/1.17 135.89/1.46 "
    "135.29/1.82 135.70/2.05 133.34/2.25 132.91/2.38",
    ("PP", 45): "44.54/6.67 45.00/5.29 45.05/0.71 45.01/0.85 44.99/0.86 45.98/6.54 46.1/8.52 "
    "47.68/9.15 48.71/8.74 49.03/8.53",
}


def by_level(rng: np.random.Generator, case: str, truth: float, cells: float) -> np.ndarray:
    """The direction of largest eta at each level, a level being `cells` cells of scale a."""
    points = rng.random((1000, 2)) if case == "iso" else regression_lines(rng, *CASES[case])
    counts = GRID.count(points)
    wavelengths = LEVELS * cells * GRID.cell_width * 2 * np.pi / 5.5
    eta = energy(GRID, Morlet(), wavelengths)(counts - counts.mean())
    # Where there are two lines, each is sought on its own half of the circle.
    near = np.abs(axial_difference(np.arange(180), truth)) <= (37 if "TLP" in case else 90)
    return truth + axial_difference((eta * near).argmax(axis=1), truth)


def level_rows(keys: list[tuple[str, int]], count: int, cells: float) -> Iterator[list[str]]:
    found = [trials(by_level, count, case, truth, cells, key=case) for case, truth in keys]
    printed = [PUBLISHED[key].split() for key in keys]
    for back in range(-len(printed[0]), 0):
        ours = (f"{f[:, back].mean():.1f} ({f[:, back].std():.1f})" for f in found)
        theirs = ("{} ({})".format(*column[back].split("/")) for column in printed)
        yield [str(LEVELS[back]), *(f"{a}<br>*{b}*" for a, b in zip(ours, theirs))]


def with_defaults(rng: np.random.Generator, case: str) -> tuple[float, bool, bool]:
    """The error of DIRECTION, whether every line is in PEAKS, and the verdict."""
    points = regression_lines(rng, *CASES[case])
    result = directional_scalogram(points, SQUARE, test=serial_test(99, rng))
    truths = np.array([line[0] for line in CASES[case][0]])
    errors = axial_difference(result.profile.direction, truths)
    listed = np.abs(
        axial_difference(truths[:, None], np.array([p.direction for p in result.peaks]))
    )
    found = (listed <= 5).any(axis=1).all()
    return errors[np.abs(errors).argmin()], found, result.profile.significant


def default_rows(count: int) -> Iterator[list[str]]:
    for case in CASES:
        error, listed, significant = trials(with_defaults, count, case, key=case).T
        shares = (f"{100 * share.mean():.0f}" for share in (listed, significant))
        yield [case, f"{error.mean():+.1f}", f"{error.std():.1f}", *shares]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=100)
    parser.add_argument("--cells-per-level", type=float, default=2)
    options = parser.parse_args()
    header = ["Case", "Bias", "sd", "All lines in `PEAKS`, %", "Significant, %"]
    print_table("Default settings", header, default_rows(options.patterns))
    for title, keys in (("Table 1", list(PUBLISHED)[:5]), ("Table 2", list(PUBLISHED)[5:])):
        names = [f"{case} {truth}°" if case[0] in "TP" else case for case, truth in keys]
        rows = level_rows(keys, options.patterns, options.cells_per_level)
        print_table(title, ["Level", *names], rows)


if __name__ == "__main__":
    main()
