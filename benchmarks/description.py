"""How rightly Find direction describes what it finds, with its defaults at alpha = 0.05."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Mapping

import numpy as np
from pointrose.core.axes import axial_difference
from pointrose.core.direction import Form, find_direction

from .misleading import FAMILIES, SQUARE, Family
from .other_fields import UNSEEN_FAMILIES
from .study import print_table, serial_test, trials

HEADER = [
    *("Pattern", "Significant", "Every axis named", "Wrong axis", "Right form", "Unclear"),
    *("Median error", "Direction held", "Stretch", "Stretch held", "Upper / lower"),
]


def described(rng: np.random.Generator, family: Family, replicates: int) -> list[float]:
    """The columns of the table, for one pattern. NaN where one does not apply."""
    direction = rng.uniform(0, 180)
    points, truths = family.make(rng, direction), direction + np.array(family.turns)
    result = find_direction(points, SQUARE, test=serial_test(replicates, rng), sensitivity=False)
    findings, right = result.findings, result.form.value == family.form
    if not (findings and len(truths)):
        return [
            bool(findings),
            0 if len(truths) else np.nan,
            np.nan,
            np.nan if len(truths) else right,
        ] + [np.nan] * 6
    errors = np.array([np.abs(axial_difference(found.direction, truths)) for found in findings])
    margins = np.array([found.half_width for found in findings])
    named, wrong = (
        (errors.min(axis=0) <= 20).all(),
        (errors.min(axis=1) > np.maximum(margins, 15)).any(),
    )
    first, error = findings[0], errors[0].min()
    low, high = first.stretch_interval if np.isfinite(family.stretch) else (np.nan, np.nan)
    stretch = (
        [first.stretch, low <= family.stretch <= high, high / low] if low > 0 else [np.nan] * 3
    )
    return [
        1,
        named,
        wrong,
        right,
        first.form is Form.UNCLEAR,
        error,
        error <= margins[0],
        *stretch,
    ]


def rows(families: Mapping[str, Family], count: int, replicates: int) -> Iterator[list[str]]:
    formats = [*["{:.0%}"] * 5, "{:.1f}°", "{:.0%}", "{:.2f}", "{:.0%}", "{:.2f}"]
    for name, family in families.items():
        columns = trials(described, count, family, replicates, key=name).T
        known = (column[np.isfinite(column)] for column in columns)
        cells = (
            form.format((np.mean if "%" in form else np.median)(values)) if len(values) else ""
            for form, values in zip(formats, known)
        )
        yield [name, *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=100)
    parser.add_argument("--replicates", type=int, default=99)
    parser.add_argument("--only", nargs="*", default=[""], help="parts of the families' names")
    options = parser.parse_args()
    families = {**FAMILIES, **UNSEEN_FAMILIES}
    chosen = {name: f for name, f in families.items() if any(part in name for part in options.only)}
    print_table("Description", HEADER, rows(chosen, options.patterns, options.replicates))


if __name__ == "__main__":
    main()
