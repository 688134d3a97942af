"""Kinds of planting, and of unplanted patterns, that were invented without sight of the fit."""

from __future__ import annotations

from typing import Callable

import numpy as np
from pointrose.core.arrays import as_pairs
from shapely.geometry import LineString, box
from shapely.geometry.polygon import Polygon
from shapely.ops import unary_union

from .plantings import Plan


def paced(curve: np.ndarray, start: float = 0.0) -> np.ndarray:
    """Places one step apart along a finely drawn curve."""
    run = np.r_[0, np.cumsum(np.abs(np.diff(curve)))]
    return np.interp(np.arange(start, run[-1], 1.0), run, curve)


def ground_of(rows: list[np.ndarray], spacing: float) -> Polygon:
    """Half a spacing to each side of the rows, and half a step beyond their ends."""
    strips = []
    for row in rows:
        ends = 1.5 * row[[0, -1]] - 0.5 * row[[1, -2]]
        line = LineString(as_pairs(np.r_[ends[0], row, ends[1]]))
        strips.append(line.buffer(spacing / 2, cap_style=2))
    return unary_union(strips).buffer(spacing).buffer(-spacing)


def planter_passes(rng: np.random.Generator) -> Plan:
    """A four-row planter steered by eye, so that each pass wanders by itself."""
    spacing, x, rows = rng.uniform(2.5, 3.5), np.arange(50.0), []
    for run in range(5):
        wander = np.sin(2 * np.pi * (x / rng.uniform(40, 90) + rng.random()))
        side = spacing * (4 * run + 0.15 * wander + rng.uniform(-0.08, 0.08))
        rows += [x + rng.uniform(-0.5, 0.5) + 1j * (side + k * spacing) for k in range(4)]
    return rows, ground_of(rows, spacing)


def headland_rows(rng: np.random.Generator) -> Plan:
    """A field whose two ends are planted crosswise, four rows deep, where the tractor turned."""
    spacing = rng.uniform(2, 3)
    rows = [np.arange(45) + 1j * spacing * k for k in range(16)]
    across = 1j * np.arange(0, 15 * spacing + 0.5)
    for k in range(1, 5):
        rows += [across - k * spacing, across + 44 + k * spacing]
    return rows, ground_of(rows, spacing)


def dogleg(rng: np.random.Generator) -> Plan:
    """Trellised rows that turn by 15 to 35 degrees at a line of posts."""
    spacing, half = rng.uniform(1.8, 2.8), np.radians(rng.uniform(15, 35)) / 2
    arm = np.arange(1, 23)
    row = np.r_[-arm[::-1] * np.exp(-1j * half), 0, arm * np.exp(1j * half)]
    rows = [row + 1j * k * spacing / np.cos(half) for k in range(18)]
    return rows, ground_of(rows, spacing)


def point_rows(rng: np.random.Generator) -> Plan:
    """Contour terraces that part where the slope eases, with short rows filling the wedge."""
    spacing, turn = rng.uniform(2, 3), np.exp(1j * np.radians(rng.uniform(10, 16)))
    x = np.arange(55.0)
    rows = [x - 1j * spacing * k for k in range(1, 8)]
    rows += [(x + 1j * spacing * k) * turn for k in range(7)]
    for k in range(7):
        row = x + 1j * spacing * k
        row = row[(row / turn).imag < -0.8 * spacing]
        if len(row) >= 6:
            rows.append(row)
    return rows, ground_of(rows, spacing)


def round_and_round(rng: np.random.Generator) -> Plan:
    """A field planted in laps from its fence inwards, with rounded corners."""
    spacing, core = rng.uniform(2, 2.8), box(0, 0, rng.uniform(20, 30), 0.01)
    rows = []
    for k in range(9):
        lap = np.array(core.buffer((k + 0.5) * spacing, 64).exterior.coords) @ [1, 1j]
        run = np.r_[0, np.cumsum(np.abs(np.diff(lap)))]
        rows.append(np.interp(np.linspace(0, run[-1], round(run[-1]), endpoint=False), run, lap))
    return rows, core.buffer(9 * spacing)


def trellis_panels(rng: np.random.Generator) -> Plan:
    """Vines in panels of four to six, with a little more room at each post."""
    spacing, panel, k = rng.uniform(1.8, 2.6), rng.integers(4, 7), np.arange(48)
    x = k + rng.uniform(0.3, 0.5) * (k // panel)
    rows = [x + 1j * spacing * j for j in range(16)]
    return rows, ground_of(rows, spacing)


def over_a_ridge(rng: np.random.Generator) -> Plan:
    """Rows taped over a ridge with flanks of up to 35 degrees, so that steps shorten on a map."""
    spacing, k, rows = rng.uniform(1.6, 2.4), np.arange(55), []
    steepest, skew = np.radians(rng.uniform(28, 35)), rng.uniform(0.3, 0.8)
    for j in range(18):
        slope = steepest * np.sin(2 * np.pi * (k - skew * j - 20) / 55)
        rows.append(np.cumsum(np.cos(slope)) + 1j * spacing * j)
    return rows, ground_of(rows, spacing)


def mosaic_seam(rng: np.random.Generator) -> Plan:
    """Two drone flights joined along a slanting seam, one a little out of register."""
    spacing, slant = rng.uniform(1.8, 2.6), rng.uniform(-0.5, 0.5)
    shift = rng.uniform(0.2, 0.35) + 1j * spacing * rng.uniform(0.15, 0.25)
    rows = [np.arange(45) + 1j * spacing * k for k in range(18)]
    rows = [row + shift * (row.real > 22 + slant * (row.imag - 9 * spacing)) for row in rows]
    return rows, ground_of(rows, spacing)


def shelterbelt(rng: np.random.Generator) -> Plan:
    """Three long rows beside a winding road."""
    spacing, x = rng.uniform(1.5, 2.2), np.linspace(0, 160, 2000)
    road = x + 1j * rng.uniform(6, 14) * np.sin(2 * np.pi * (x / 150 + rng.random()))
    side = 1j * np.gradient(road) / np.abs(np.gradient(road))
    rows = [paced(road + k * spacing * side, rng.random()) for k in range(3)]
    return rows, ground_of(rows, spacing)


def fillers(rng: np.random.Generator) -> Plan:
    """Rows of large trees at a double step, between rows of small ones."""
    spacing = rng.uniform(2, 2.8)
    rows = [np.arange(0, 49, 1 + k % 2) + 1j * spacing * k for k in range(19)]
    return rows, box(-0.5, -spacing / 2, 48.5, 18.5 * spacing)


def beds(rng: np.random.Generator) -> Plan:
    """Beds of three or four rows, with a wheel track between them."""
    count, spacing, track = rng.integers(3, 5), rng.uniform(1.3, 1.7), rng.uniform(0.5, 0.8)
    rows = [
        np.arange(40) + rng.uniform(-0.5, 0.5) + 1j * spacing * (k + track * (k // count))
        for k in range(6 * count)
    ]
    return rows, ground_of(rows, spacing)


def paced_by_hand(rng: np.random.Generator) -> Plan:
    """Foresters pace along ploughed furrows, so that errors in the step add up."""
    spacing, error, rows = rng.uniform(1.5, 2.2), rng.uniform(0.06, 0.12), []
    for k in range(18):
        x = np.cumsum(rng.normal(1, error, 60)) - rng.random()
        rows.append(x[x < 45] + 1j * spacing * k)
    return rows, ground_of(rows, spacing)


def later_extension(rng: np.random.Generator) -> Plan:
    """Old rows carried on in line by a later planting with a shorter step."""
    spacing, old = rng.uniform(2, 2.8), rng.uniform(1.25, 1.5)
    x = np.r_[-old * np.arange(20, 0, -1), np.arange(28)]
    rows = [x + 1j * spacing * k for k in range(16)]
    return rows, ground_of(rows, spacing)


def round_a_farmyard(rng: np.random.Generator) -> Plan:
    """An orchard that wraps round a yard, so that rows stop and start again."""
    spacing = rng.uniform(1.5, 2.2)
    yard = box(15.5, -9, 32.5, 9.5 * spacing)
    rows = [np.arange(48) + 1j * spacing * k for k in range(20)]
    rows = [row[(np.abs(row.real - 24) > 8.5) | (row.imag > 9.5 * spacing)] for row in rows]
    return rows, box(-0.5, -spacing / 2, 47.5, 19.5 * spacing).difference(yard)


KINDS: dict[str, Callable[[np.random.Generator], Plan]] = {
    kind.__name__.replace("_", " "): kind
    for kind in (
        planter_passes, headland_rows, dogleg, point_rows, round_and_round, trellis_panels,
        over_a_ridge, mosaic_seam, shelterbelt, fillers, beds, paced_by_hand, later_extension,
        round_a_farmyard,
    )
}  # fmt: skip


def thinned(points: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    """Each point in turn is kept if no earlier one that was kept is too near."""
    reach, kept = np.broadcast_to(reach, len(points)), [0]
    for k in range(1, len(points)):
        if np.all(np.hypot(*(points[kept] - points[k]).T) > reach[kept] + reach[k]):
            kept.append(k)
    return points[kept]


def closed_canopy(rng: np.random.Generator) -> np.ndarray:
    """Crowns of several sizes packed into a natural stand."""
    return thinned(rng.uniform(0, 30, (6000, 2)), np.sort(rng.uniform(0.4, 0.7, 6000))[::-1])


def tiger_bush(rng: np.random.Generator) -> np.ndarray:
    """Shrubs in broad, wavy natural bands."""
    points = rng.uniform(0, 60, (2500, 2))
    wave = np.sin(2 * np.pi * (points[:, 1] + 2 * np.sin(points[:, 0] / 9)) / 10)
    return thinned(points[wave > 0.2], 0.25)


def riverbanks(rng: np.random.Generator) -> np.ndarray:
    """Wild trees that crowd both banks of a meandering stream."""
    x = rng.uniform(0, 250, 900)
    bank = rng.choice([-1, 1], 900) * (2 + rng.exponential(1, 900))
    return thinned(np.column_stack([x, 10 * np.sin(x / 18) + bank]), 0.45)


def fairy_circles(rng: np.random.Generator) -> np.ndarray:
    """Patches that pushed each other apart until most have six neighbours."""
    points = rng.uniform(0, 24, (500, 2))
    for _ in range(25):
        apart = (points[:, None] - points + 12) % 24 - 12
        far = np.hypot(apart[..., 0], apart[..., 1])[..., None] + 1e-9
        points = (points + 0.25 * (apart / far * np.clip(1.15 - far, 0, None)).sum(1)) % 24
    return points


def survey_transects(rng: np.random.Generator) -> np.ndarray:
    """Wild plants that were recorded only near evenly spaced transects."""
    side = 10 * rng.integers(0, 10, 600) + rng.normal(0, 1.2, 600)
    return np.column_stack([rng.uniform(0, 100, 600), side])


def repeated_quadrats(rng: np.random.Generator) -> np.ndarray:
    """Wild plants that were mapped only in a grid of sample plots."""
    return 10 * rng.integers(0, 8, (600, 2)) + rng.uniform(0, 4, (600, 2))


UNPLANTED: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    kind.__name__.replace("_", " "): kind
    for kind in (
        closed_canopy, tiger_bush, riverbanks, fairy_circles, survey_transects, repeated_quadrats,
    )
}  # fmt: skip
