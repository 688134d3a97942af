"""Find direction with its defaults at alpha = 0.05: false alarms, power, intervals and limits."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from pointrose.core import InputError
from pointrose.core.axes import angle_between
from pointrose.core.direction import Form, find_direction
from pointrose.core.patterns import simulate

from .either_way import KINDS
from .families import DIRECTIONLESS, FIELD_DATA, drumlin_fields, unit_areas
from .misleading import FAMILIES, SQUARE, Family
from .other_fields import OTHER_FAMILIES
from .study import Row, Trial, default_test, print_shares, print_table, trials
from .traps import MOSAICS, TRAPS, Trap

AREAS = unit_areas()
COLUMNS = (
    "Significant",
    "Every axis named",
    "Wrong axis",
    "Two readings",
    "Right form",
    "Direction held",
    "Size held",
)


def anywhere(family: str | None, count: int, rng: np.random.Generator) -> Row:
    """In one of the study areas, or a quarter of the time with none. No `family` is any."""
    area = AREAS.get(rng.choice([*AREAS, "none"]))
    points = DIRECTIONLESS[family or rng.choice([*DIRECTIONLESS])](area or SQUARE, count, rng)
    try:
        return alarm(lambda _: (points, area), rng)  # type: ignore[arg-type,return-value]
    except InputError:
        if area:
            raise
        return {}  # a hull is refused if a few points lie far from the rest


def alarm(make: Trap, rng: np.random.Generator) -> Row:
    found = find_direction(*make(rng), test=default_test(rng), sensitivity=False)
    return {"Significant": found.significant}


def trapped(name: str, rng: np.random.Generator) -> Row:
    return alarm({**TRAPS, **MOSAICS}[name], rng)


def without_its_direction(name: str, rng: np.random.Generator) -> Row:
    return alarm(lambda rng: (KINDS[name](rng, None), SQUARE), rng)


def described(family: Family, rng: np.random.Generator) -> Row:
    direction = rng.uniform(0, 180)
    points, truths = family.make(rng, direction), direction + np.array(family.turns)
    result = find_direction(points, SQUARE, test=default_test(rng), sensitivity=False)
    findings, right = result.findings, result.form.value == family.form
    if not len(truths):
        return {"Significant": result.significant, "Right form": right}
    if not findings:
        return {"Significant": False, "Every axis named": False}
    errors = np.array([angle_between(found.direction, truths) for found in findings])
    margins = np.array([found.half_width for found in findings])
    row = {
        "Significant": True,
        "Every axis named": (errors.min(axis=0) <= 20).all(),
        "Wrong axis": (errors.min(axis=1) > np.maximum(margins, 15)).any(),
        "Two readings": result.form is Form.UNCLEAR,
        "Direction held": errors[0].min() <= margins[0],
        **({"Right form": right} if family.form else {}),
    }
    low, high = findings[0].stretch_interval
    sized = np.isfinite(family.stretch + low)
    return {**row, "Size held": low <= family.stretch <= high} if sized else row


def faintly_stretched(family: str, rng: np.random.Generator) -> Row:
    """By up to 1.6. Where nothing is found, the limit should be above that."""
    stretch, count = rng.uniform(1.05, 1.25 if family == "hard core" else 1.6), 300
    process, direction = DIRECTIONLESS[family], rng.uniform(0, 180)
    points = simulate(process, SQUARE, count, rng, stretch=stretch, direction=direction)
    found = find_direction(points, SQUARE, test=default_test(rng))
    if found.significant:
        return {"Significant": True}
    return {"Significant": False, "Size held": found.stretch_limit >= stretch}


def rows() -> dict[str, Trial]:
    return {
        **{f"None: {name}": partial(anywhere, name, 500) for name in DIRECTIONLESS},
        **{f"None: any of those, {n:,} points": partial(anywhere, None, n) for n in (50, 3000)},
        **{f"None: {name}": partial(trapped, name) for name in (*TRAPS, *MOSAICS)},
        **{f"None: {name}": partial(without_its_direction, name) for name in KINDS},
        **{
            name if family.turns else f"None: {name}": partial(described, family)
            for name, family in {**FAMILIES, **OTHER_FAMILIES}.items()
            if name != "roads"
        },
        **{name: partial(described, Family(make, "")) for name, make in KINDS.items()},
        **{
            f"{name}, faintly stretched": partial(faintly_stretched, name)
            for name in ("tight Thomas", "log-Gaussian", "hard core")
        },
    }


def flow_found(rng: np.random.Generator, points: np.ndarray, flow: float) -> bool:
    findings = find_direction(points, test=default_test(rng), sensitivity=False).findings
    return any(found.angle_to(flow) <= 25 for found in findings[:1])


def drumlin_rows() -> Iterator[list[object]]:
    for field, (points, flow) in drumlin_fields(60).items():
        yield [field, len(points), trials(flow_found, 10, points, flow, key="drumlins").sum()]


def main() -> None:
    if print_shares(__doc__, COLUMNS, rows(), "drumlins") and FIELD_DATA.is_dir():
        header = ["Field", "Drumlins", "Found, of 10 seeds"]
        print_table("Ice flow from drumlins' centres", header, drumlin_rows())


if __name__ == "__main__":
    main()
