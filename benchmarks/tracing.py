"""How rightly Trace rows and lines draws what is there, with its defaults at alpha = 0.05."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator

import numpy as np
from pointrose.core.area import LocalPlane
from pointrose.core.arrays import as_complex, as_pairs
from pointrose.core.axes import axial_difference
from pointrose.core.tracing import TraceResult, trace_lines

from .families import DIRECTIONLESS, FIELD_DATA, unit_areas
from .misleading import SQUARE
from .orchards import LAYOUTS, planted, share_in_right_row, share_near
from .study import print_table, serial_test, trials

AREAS = unit_areas()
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
    parser.add_argument("--parts", nargs="*", default=["field", "rows", "lines", "none"])
    options = parser.parse_args()
    count = options.patterns
    if "field" in options.parts and FIELD_DATA.is_dir():
        print_table(
            "Field data", ["Data", "Lines", "Points on them", "Along a street"], field_rows()
        )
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
