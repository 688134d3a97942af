"""Plantings of every kind, drawn at random, whose rows and missing plants are known."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from pointrose.core.arrays import as_pairs, expand_ranges
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint, Point, Polygon, box
from shapely.ops import unary_union
from shapely.prepared import prep

Plan = tuple[list[np.ndarray], Polygon]
"""Each row's places, as complex numbers with a step of about 1, and the ground that they fill."""


@dataclass(frozen=True, eq=False)
class Planting:
    points: np.ndarray
    row: np.ndarray  # by point; -1 for a stray
    gaps: np.ndarray  # every empty place
    knowable: np.ndarray  # those that lie in the study area, or else in the living plants' hull
    area: Polygon | None
    places: int


def _size(rng: np.random.Generator) -> tuple[int, int, float]:
    """Rows, plants in each, and their spacing."""
    return int(rng.integers(8, 25)), int(rng.integers(20, 60)), float(rng.uniform(1.3, 3.5))


def _boxed(rows: list[np.ndarray]) -> Plan:
    return rows, box(*MultiPoint(as_pairs(np.concatenate(rows))).bounds)


def _banded(rows: list[np.ndarray]) -> Plan:
    rim = np.r_[rows[0], [r[-1] for r in rows], rows[-1][::-1], [r[0] for r in rows[::-1]]]
    return rows, Polygon(as_pairs(rim)).buffer(0)


def _cut(rows: list[np.ndarray], ground: Polygon) -> Plan:
    inside = prep(ground).contains
    kept = [row[[inside(Point(p.real, p.imag)) for p in row]] for row in rows]
    return [row for row in kept if len(row)], ground


def grid(rng: np.random.Generator) -> Plan:
    count, length, spacing = _size(rng)
    return _boxed([np.arange(length) + 1j * spacing * row for row in range(count)])


def own_starts(rng: np.random.Generator) -> Plan:
    rows, ground = grid(rng)
    return _cut([row + rng.random() for row in rows], ground.buffer(1e-6))


def own_steps(rng: np.random.Generator) -> Plan:
    count, length, spacing = _size(rng)
    steps = rng.uniform(0.75, 1.25, count)
    return _boxed([np.arange(0, length, s) + 1j * (spacing + 0.4) * r for r, s in enumerate(steps)])


def uneven_spacing(rng: np.random.Generator) -> Plan:
    count, length, spacing = _size(rng)
    levels = np.cumsum((spacing + 0.4) * rng.uniform(0.85, 1.15, count))
    return _boxed([np.arange(length) + 1j * level for level in levels])


def triangular(rng: np.random.Generator) -> Plan:
    count, length, _ = _size(rng)
    return _boxed([np.arange(length) + row % 2 / 2 + 0.866j * row for row in range(count)])


def oblique(rng: np.random.Generator) -> Plan:
    count, length, _ = _size(rng)
    shift, spacing = rng.uniform(0.2, 0.4), rng.uniform(0.8, 1.5)
    return _boxed(
        [np.arange(length) + row * shift % 1 + 1j * spacing * row for row in range(count)]
    )


def twin_rows(rng: np.random.Generator) -> Plan:
    count, length, spacing = _size(rng)
    pair = rng.choice([0, 0.5]) + 1j * rng.uniform(0.7, 1.0)
    beds = np.arange(length) + 1j * (spacing + 1.7) * np.arange(count // 2)[:, None]
    return _boxed([bed + side * pair for bed in beds for side in (0, 1)])


def _arcs(rng: np.random.Generator, spacing: float) -> Plan:
    count, length, _ = _size(rng)
    radii = rng.uniform(12, 40) + spacing * np.arange(count)
    turn = min(length / radii.mean(), 2.5)
    return _banded([r * np.exp(1j * np.arange(0, turn * r) / r) for r in radii])


def arcs(rng: np.random.Generator) -> Plan:
    return _arcs(rng, rng.uniform(1.3, 3))


def wide_step_arcs(rng: np.random.Generator) -> Plan:
    return _arcs(rng, rng.uniform(0.6, 0.9))


def winding(rng: np.random.Generator) -> Plan:
    count, length, spacing = _size(rng)
    x, wave = np.arange(0, length, 0.05), rng.uniform(35, 80)
    curve = x + 1j * rng.uniform(0.03, 0.075) * wave * np.sin(2 * np.pi * (x / wave + rng.random()))
    run = np.r_[0, np.abs(np.diff(curve)).cumsum()]
    rows = (np.interp(np.arange(rng.random(), run[-1]), run, curve) for _ in range(count))
    return _banded([row + 1j * (spacing + 0.3) * number for number, row in enumerate(rows)])


def fan(rng: np.random.Generator) -> Plan:
    count, length, spacing = _size(rng)
    inner = max(length, count * spacing) * rng.uniform(0.8, 2)
    ways = np.exp(1j * spacing / inner * np.arange(count))
    return _banded([(inner + np.arange(length)) * way for way in ways])


def cross_lane(rng: np.random.Generator) -> Plan:
    rows = (grid, triangular)[rng.integers(2)](rng)[0]
    at, width = int(len(rows[0]) * rng.uniform(0.3, 0.7)), rng.uniform(1.5, 4)
    return _boxed([row + width * (np.arange(len(row)) >= at) for row in rows])


def long_lane(rng: np.random.Generator) -> Plan:
    count, length, spacing = _size(rng)
    levels = np.arange(count) + (rng.integers(2) + rng.uniform(0.3, 0.7)) * (np.arange(count) > 3)
    return _boxed([np.arange(length) + 1j * spacing * level for level in levels])


def odd_outline(rng: np.random.Generator) -> Plan:
    """Rows at any angle in a disc, a trapezium or an L."""
    side, spacing = rng.uniform(30, 50), rng.uniform(1.3, 2.5)
    corners = [[(0, 0), (1, 0), (0.8, 1), (0.3, 0.8)]]
    corners += [[(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)]]
    grounds = [Point(0, 0).buffer(side / 2), *(Polygon(side * np.array(c)) for c in corners)]
    way, along = np.exp(1j * rng.uniform(0, np.pi)), np.arange(-75, 75)
    rows = [(along + 1j * level) * way for level in np.arange(-75, 75, spacing)]
    return _cut(rows, grounds[rng.integers(3)])


def two_blocks(rng: np.random.Generator) -> Plan:
    turns, along = np.cumsum([rng.uniform(0, np.pi), rng.uniform(0.5, 1.57)]), np.arange(-45, 45)
    plans = [
        _cut([(along + 1j * y) * np.exp(1j * turn) for y in np.arange(-45, 45, spacing)], ground)
        for turn, spacing, ground in zip(
            turns, rng.uniform(1.3, 2.5, 2), (box(-28, -16, -1, 16), box(1, -16, 28, 16))
        )
    ]
    return plans[0][0] + plans[1][0], unary_union([plan[1] for plan in plans]).convex_hull


KINDS: dict[str, Callable[[np.random.Generator], Plan]] = {
    kind.__name__.replace("_", " "): kind
    for kind in (
        *(grid, own_starts, own_steps, uneven_spacing, triangular, oblique, twin_rows),
        *(arcs, wide_step_arcs, winding, fan, cross_lane, long_lane, odd_outline, two_blocks),
    )
}


def scattered_lines(rng: np.random.Generator) -> np.ndarray:
    """No planting: a few short lines with one step and about one direction, among other points."""
    lines, count = rng.integers(3, 8), rng.integers(10, 20)
    middles, turns = rng.uniform(8, 45, (lines, 1, 2)) @ (1, 1j), rng.normal(0.5, 0.04, (lines, 1))
    places = middles + np.exp(1j * turns) * (np.arange(count) - count / 2)
    others = rng.uniform(0, 53, (rng.integers(100), 2))
    return np.vstack([rng.normal(as_pairs(places.ravel()), 0.05), others])


def drawn(plan: Plan, rng: np.random.Generator, complete: bool = False) -> Planting:
    """Up to 40% die, singly or in patches, and up to 5% more are strays. Half have a study area.

    Plants scatter by 2 to 10% of a step or a spacing. In a third of the plantings, one plant in
    twenty also stands up to 0.4 steps along from its place.
    """
    rows, ground = plan
    places, sizes = np.concatenate(rows), np.array([len(row) for row in rows])
    row = expand_ranges(np.zeros_like(sizes), sizes)[0]
    steps = np.concatenate([np.gradient(each) if len(each) > 1 else [1] for each in rows])
    closest = np.median(cKDTree(as_pairs(places)).query(as_pairs(places), 2)[0][:, 1])
    alive = np.ones(len(places), bool) if complete else _survivors(places, row, rng)
    moved = (rng.random(len(places)) < 0.05) * (rng.random() < 1 / 3)
    stood = places + moved * rng.uniform(-0.4, 0.4, len(places)) * steps / np.abs(steps)
    plants = rng.normal(as_pairs(stood[alive]), rng.uniform(0.02, 0.1) * min(closest, 1))
    count = round(rng.uniform(0, 0.05) * alive.sum())
    others = as_pairs(rng.choice(places, count)) + rng.uniform(-2, 2, (count, 2))
    area = ground.buffer(rng.uniform(0.6, 3), join_style=2) if rng.random() < 0.5 else None
    known = prep(area or MultiPoint(as_pairs(places[alive])).convex_hull.buffer(1e-6))
    gaps = as_pairs(places[~alive])
    knowable = gaps[[known.contains(Point(each)) for each in gaps]]

    angle = rng.uniform(0, 2 * np.pi)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    area = area and Polygon(np.array(area.exterior.coords) @ turn)
    points, true = np.vstack([plants, others]) @ turn, np.r_[row[alive], np.full(count, -1)]
    return Planting(points, true, gaps @ turn, knowable @ turn, area, len(places))


def _survivors(places: np.ndarray, row: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """In half the plantings, most of the deaths are in patches, at rows' ends or in a whole row."""
    dead, alive = rng.uniform(0.02, 0.4), np.ones(len(places), bool)
    for _ in range(100 * (rng.random() < 0.5)):
        kind, own = rng.random(), row == rng.integers(1, row.max())
        if kind < 0.6:
            lost = np.abs(places - rng.choice(places)) < rng.uniform(2, 6)
        else:
            lost = own & (own.cumsum() <= (rng.integers(2, 8) if kind < 0.92 else own.sum()))
        if (lost | ~alive).mean() > 0.8 * dead:
            break
        alive &= ~lost
    return alive & (rng.random(len(places)) < (1 - dead) / alive.mean())
