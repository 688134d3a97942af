"""How rightly Trace rows and lines draws what is there, with its defaults at alpha = 0.05."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterable, Iterator

import numpy as np
from pointrose.core.area import LocalPlane
from pointrose.core.arrays import as_complex, as_pairs
from pointrose.core.axes import axial_difference
from pointrose.core.inference import MonteCarlo
from pointrose.core.tracing import TraceResult, trace_lines

from . import plantings, unseen_plantings
from .families import DIRECTIONLESS, FIELD_DATA, unit_areas
from .misleading import SQUARE
from .orchards import LAYOUTS, planted, share_in_right_row, share_near
from .plantings import drawn
from .study import print_table, serial_test, trials

AREAS = unit_areas()
_KINDS = {**plantings.KINDS, **unseen_plantings.KINDS}
UNPLANTED = {"scattered lines": plantings.scattered_lines, **unseen_plantings.UNPLANTED}
_LINES = 3  # in one pattern


def line_of_each(result: TraceResult) -> np.ndarray:
    """By input point, from 0, or -1."""
    return (result.line - 1)[np.argsort(result.pattern.rows)]


def rows_found(rng: np.random.Generator, layout: str, jitter: float) -> list[float]:
    orchard = planted(LAYOUTS[layout](rng, 40), rng, jitter=jitter)
    result = trace_lines(orchard.points, test=serial_test(19, rng))
    traced, gaps = line_of_each(result), result.gaps.points
    return [
        share_in_right_row(orchard.row, traced),
        share_near(gaps, orchard.empty),
        share_near(orchard.gaps, gaps) if len(gaps) else 0,
        float(np.mean(traced[orchard.row < 0] >= 0)),
        any(not line.planted for line in result.lines),
    ]


def census_taken(rng: np.random.Generator, kind: str, complete: bool) -> list[float]:
    """Each with how many are right: plants, gaps, sure gaps and gaps to find. Then the places."""
    own = drawn(_KINDS[kind](rng), rng, complete)
    result = trace_lines(own.points, own.area, test=MonteCarlo(0))
    traced, gaps = np.full(len(own.points), -1), result.gaps
    traced[result.pattern.rows] = result.line - 1
    plants, sure = int(np.sum(own.row >= 0)), gaps.points[gaps.sure]
    pairs = (gaps.points, own.gaps), (sure, own.gaps), (own.knowable, gaps.points)
    near = [(len(a), len(a) * share_near(a, b) if len(a) and len(b) else 0) for a, b in pairs]
    return [plants, plants * share_in_right_row(own.row, traced), *np.ravel(near), own.places]


def planting_rows(kinds: Iterable[str], count: int) -> Iterator[list[object]]:
    def row(name: str, dying: np.ndarray, whole: np.ndarray) -> list[object]:
        totals, false = dying.sum(axis=0), 100 * whole[:, 2] / whole[:, -1]
        shares = (f"{100 * share:.1f}" for share in totals[1:8:2] / totals[:8:2])
        return [name, *shares, f"{false.max():.1f}", f"{(false > 0.5).sum()} of {len(false)}"]

    found = []
    for kind in kinds:
        found.append(
            [trials(census_taken, count, kind, c, key=f"{kind}{c}") for c in (False, True)]
        )
        yield row(kind, *found[-1])
    yield row("**All**", *map(np.concatenate, zip(*found)))


def any_row(rng: np.random.Generator, kind: str) -> bool:
    points = UNPLANTED[kind](rng) if kind in UNPLANTED else DIRECTIONLESS[kind](SQUARE, 1000, rng)
    return bool(trace_lines(points, test=MonteCarlo(0)).lines)


def with_lines(
    rng: np.random.Generator, ground: str, count: int, spread: float, lines: int = _LINES
) -> tuple[np.ndarray, np.ndarray]:
    """200 points, and lines 0.2 long whose points lie anywhere along them. With each one's line."""
    along, across = rng.uniform(-0.1, 0.1, (lines, count)), rng.normal(0, spread, (lines, count))
    middles = as_complex(rng.uniform(0.11, 0.89, (lines, 1, 2)))
    places = middles + (along + 1j * across) * np.exp(2j * np.pi * rng.random((lines, 1)))
    points = np.vstack([as_pairs(places.ravel()), DIRECTIONLESS[ground](SQUARE, 200, rng)])
    return points, np.r_[np.repeat(np.arange(lines), count), np.full(200, -1)]


def lines_found(rng: np.random.Generator, ground: str, count: int, spread: float) -> list[int]:
    """How many were traced, and are real: each holds over half of the other's points."""
    points, true = with_lines(rng, ground, count, spread)
    result = trace_lines(points, SQUARE, test=serial_test(99, rng))
    shared = np.zeros((len(result.lines) + 1, _LINES + 1))
    np.add.at(shared, (line_of_each(result), true), 1)
    real = (2 * shared > np.maximum(shared.sum(axis=1, keepdims=True), count))[:-1, :-1]
    return [len(result.lines), int(real.sum())]


def alignment_rows(count: int) -> Iterator[list[object]]:
    cases = [("uniform", points, 0.0005) for points in (5, 7, 10, 15)]
    for case in (*cases, ("uniform", 10, 0.002), ("tight Thomas", 10, 0.0005)):
        traced, real = trials(lines_found, count, *case, key=str(case)).sum(axis=0)
        yield [*case, f"{real / (count * _LINES):.0%}", f"{real / max(traced, 1):.0%}"]


def any_line(rng: np.random.Generator, family: str, place: str, count: int) -> bool:
    area = AREAS[place]
    points = DIRECTIONLESS[family](area, count, rng)
    return bool(trace_lines(points, area, test=serial_test(19, rng)).lines)


def false_alarm_rows(count: int) -> Iterator[list[str]]:
    cases = ("square", 200), (list(AREAS)[-1], 500)
    for family in DIRECTIONLESS:
        rates = (trials(any_line, count, family, *case, key=f"{family}{case}") for case in cases)
        yield [family, *(f"{100 * rate.mean():.1f}" for rate in rates)]


def soho() -> tuple[np.ndarray, list[np.ndarray]]:
    """Its houses and its streets, in metres."""
    houses = np.loadtxt(FIELD_DATA / "known" / "soho.csv", delimiter=",", skiprows=1)
    streets = json.loads((FIELD_DATA / "known" / "soho_streets.geojson").read_text())["features"]
    plane = LocalPlane.around(houses)
    paths = [plane.forward(np.array(street["geometry"]["coordinates"])) for street in streets]
    return plane.forward(houses), paths


def share_along_streets(result: TraceResult, streets: list[np.ndarray]) -> float:
    """Of the traced length, within 10 m and 15 degrees of one."""
    starts = np.concatenate([as_complex(street[:-1]) for street in streets])
    spans = np.concatenate([np.diff(as_complex(street)) for street in streets])
    pieces = np.repeat(np.concatenate([line.pieces for line in result.lines]), 20)
    places = np.repeat(np.concatenate([as_complex(line.path[:-1]) for line in result.lines]), 20)
    places = places + pieces * np.resize((np.arange(20) + 0.5) / 20, len(pieces))
    offsets = (places[:, None] - starts) / spans
    near = np.abs((offsets - offsets.real.clip(0, 1)) * spans) <= 10
    along = np.abs(axial_difference(np.degrees(np.angle(pieces[:, None] / spans)), 0)) <= 15
    return float(np.average((near & along).any(axis=1), weights=np.abs(pieces)))


def field_rows() -> Iterator[list[object]]:
    for name in "horns_rev", "middelgrunden":
        result = trace_lines(
            np.loadtxt(FIELD_DATA / "known" / f"{name}.csv", delimiter=",", skiprows=1)
        )
        yield [name, len(result.lines), f"{(result.line > 0).sum()} of {len(result.line)}", ""]
    houses, streets = soho()
    result = trace_lines(houses)
    on_lines = f"{(result.line > 0).sum()} of {len(houses)}"
    yield ["soho", len(result.lines), on_lines, f"{share_along_streets(result, streets):.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=100)
    parts = ["field", "plantings", "unseen", "unplanted", "rows", "lines", "none"]
    parser.add_argument("--parts", nargs="*", default=parts, choices=parts)
    options = parser.parse_args()
    count = options.patterns
    if "field" in options.parts and FIELD_DATA.is_dir():
        print_table(
            "Field data", ["Data", "Lines", "Points on them", "Along a street"], field_rows()
        )
    header = ["Kind", "Right row", "Gaps: precision", "Of the sure ones", "Gaps: recall"]
    header += ["Complete: most false gaps", "Over 0.5%"]
    for part, kinds in ("plantings", plantings.KINDS), ("unseen", unseen_plantings.KINDS):
        if part in options.parts:
            print_table(f"{part.capitalize()}, %", header, planting_rows(kinds, count))
    if "unplanted" in options.parts:
        each = (
            (kind, trials(any_row, count, kind, key=kind)) for kind in (*DIRECTIONLESS, *UNPLANTED)
        )
        print_table("Patterns given rows", ["Pattern", "Number"], ((k, n.sum()) for k, n in each))
    if "rows" in options.parts:
        cases = [*((layout, 0.1) for layout in LAYOUTS), (next(iter(LAYOUTS)), 0.15)]
        means = (np.nanmean(trials(rows_found, count, *c, key=str(c)), axis=0) for c in cases)
        rows = ([*case, *(f"{100 * v:.1f}" for v in each)] for case, each in zip(cases, means))
        header = ["Layout", "Jitter", "Right row", "Gaps: precision", "Gaps: recall"]
        print_table("Planted rows, %", [*header, "Strays given a row", "Any alignment"], rows)
    if "lines" in options.parts:
        header = ["Among", "Points of a line", "Standard deviation across", "Traced", "Real"]
        print_table("Alignments", header, alignment_rows(count))
    if "none" in options.parts:
        header = ["Pattern", "200 points in a square", "500 in a concave plot"]
        print_table("Patterns with any line, %", header, false_alarm_rows(count))


if __name__ == "__main__":
    main()
