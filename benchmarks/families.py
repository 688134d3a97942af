"""Patterns with a known answer, in study areas of unit size.

The log-Gaussian and Matern families are made here and not in `core`, because their point is that
the null model knows nothing of them.
"""

from __future__ import annotations

from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Callable

import numpy as np
from pointrose.core.area import Grid, StudyArea, study_area
from pointrose.core.area.scatter import fill
from pointrose.core.arrays import unit_vectors
from pointrose.core.patterns import Process, hard_core, simulate, swaths, thomas, uniform
from scipy.special import k1
from shapely import wkb
from shapely.affinity import scale
from shapely.geometry import box

FIELD_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def field_data(name: str) -> tuple[np.ndarray, StudyArea]:
    """The points and study area of one of spatstat.data's patterns, saved as a GeoPackage."""
    from osgeo import ogr

    source = ogr.Open(str(FIELD_DATA / f"{name}.gpkg"))
    points = [feature.GetGeometryRef().GetPoint_2D() for feature in source.GetLayer("points")]
    polygons = [wkb.loads(bytes(f.GetGeometryRef().ExportToWkb())) for f in source.GetLayer("area")]
    return np.array(points), study_area(polygons)


def drumlin_fields(least: int) -> dict[int, tuple[np.ndarray, float]]:
    """BRITICE's fields of so many drumlins or more: their centres, and the flow's direction."""
    table = np.loadtxt(FIELD_DATA / "known" / "drumlins.csv", delimiter=",", skiprows=1)
    fields = {}
    for field in np.flatnonzero(np.bincount(table[:, 3].astype(int)) >= least).tolist():
        rows = table[table[:, 3] == field]
        flow = np.degrees(np.angle(np.exp(2j * np.radians(90 - rows[:, 2])).sum())) / 2
        fields[field] = rows[:, :2], float(flow % 180)
    return fields


def unit_areas() -> dict[str, StudyArea]:
    """A square, a 4:1 rectangle and, where the field data are at hand, the Urkiola plot."""
    areas = {"square": study_area(box(0, 0, 1, 1)), "4:1": study_area(box(0, 0, 2, 0.5))}
    if FIELD_DATA.is_dir() and find_spec("osgeo"):
        plot = field_data("urkiola")[1]
        areas["urkiola"] = study_area(scale(plot.geometry, *[1 / plot.size] * 2, origin=(0, 0)))
    return areas


def rounded(area: StudyArea, count: int, rng: np.random.Generator) -> np.ndarray:
    """Uniform points, recorded to 1% of the side."""
    return fill(count, lambda n: area.sample(n, rng).round(2), area.covers)


def matern(area: StudyArea, count: int, rng: np.random.Generator) -> np.ndarray:
    """Points uniform in discs of radius 0.06, thirty to the unit area."""
    region = area.surroundings(0.06)
    centres = region.sample(rng.poisson(30 * region.area), rng)

    def offspring(n: int) -> np.ndarray:
        step = 0.06 * np.sqrt(rng.random(n)) * np.exp(2j * np.pi * rng.random(n))
        return centres[rng.integers(len(centres), size=n)] + np.column_stack([step.real, step.imag])

    return fill(count, offspring, area.contains)


def log_gaussian(area: StudyArea, count: int, rng: np.random.Generator) -> np.ndarray:
    """A Cox process whose log intensity has covariance exp(-distance / 0.05)."""
    return cox(area, count, rng, lambda x, y: np.exp(-np.hypot(y, x) / 0.05))


def cox(
    area: StudyArea,
    count: int,
    rng: np.random.Generator,
    covariance: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> np.ndarray:
    """Points whose log intensity is a Gaussian field, with this `covariance` at lags x and y."""
    grid = Grid.covering(area.bounds, 1 / 160)
    shape = grid.rows + 64, grid.columns + 64
    lag_y, lag_x = (np.fft.fftfreq(n, 160 / n) for n in shape)
    spectrum = np.fft.rfft2(covariance(lag_x, lag_y[:, None])).real.clip(0)
    field = np.fft.irfft2(np.fft.rfft2(rng.normal(size=shape)) * np.sqrt(spectrum), shape)
    intensity = np.exp(field[: grid.rows, : grid.columns]).ravel()
    centres = grid.centres().reshape(-1, 2)

    def in_cells(n: int) -> np.ndarray:
        cells = rng.choice(len(centres), n, p=intensity / intensity.sum())
        return centres[cells] + (rng.random((n, 2)) - 0.5) / 160

    return fill(count, in_cells, area.contains)


def spaced_out(area: StudyArea, count: int, rng: np.random.Generator) -> np.ndarray:
    """Sequential inhibition, as tight as 500 points at 0.028."""
    return hard_core(area, count, rng, distance=0.028 * np.sqrt(500 / count))


DIRECTIONLESS: dict[str, Process] = {
    "uniform": uniform,
    "rounded": rounded,
    "hard core": spaced_out,
    "tight Thomas": partial(thomas, parents=50, spread=0.02),
    "loose Thomas": partial(thomas, parents=20, spread=0.04),
    "log-Gaussian": log_gaussian,
    "Matern": matern,
    "Thomas in noise": partial(simulate, partial(thomas, parents=15, spread=0.02), noise=0.5),
}


def ten_swaths(
    area: StudyArea, count: int, rng: np.random.Generator, direction: float
) -> np.ndarray:
    """Rosenberg's obscure pattern, with a third of the points as noise."""
    process = partial(swaths, lines=10, direction=direction, spread=0.02)
    return simulate(process, area, count, rng, noise=1 / 3)


def stretched_clusters(
    area: StudyArea, count: int, rng: np.random.Generator, direction: float
) -> np.ndarray:
    """The tight Thomas clusters, three times as long as wide."""
    return simulate(DIRECTIONLESS["tight Thomas"], area, count, rng, stretch=3, direction=direction)


def gaussian_clumps(
    area: StudyArea, rng: np.random.Generator, direction: float, spreads: tuple[float, float]
) -> np.ndarray:
    """50 clusters of about 10 points, with these standard deviations along and across."""
    process = partial(thomas, parents=50, spread=np.sqrt(spreads[0] * spreads[1]))
    return simulate(process, area, 500, rng, stretch=spreads[0] / spreads[1], direction=direction)


def squeezed_spacing(area: StudyArea, rng: np.random.Generator, direction: float) -> np.ndarray:
    """300 points inhibited at 0.04, then made 0.7 times as wide as long with the area kept."""
    process = partial(hard_core, distance=0.04)
    return simulate(process, area, 300, rng, stretch=1 / 0.7, direction=direction)


def chains(area: StudyArea, rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """16 chains of 5 points, 0.12 long and 0.003 wide, and 40 uniform points.

    Their angles have a standard deviation of 10 degrees, or with no `direction` are uniform.
    """
    angles = rng.uniform(0, 180, 16) if direction is None else rng.normal(direction, 10, 16)
    along = rng.uniform(-0.06, 0.06, (16, 5, 1)) * unit_vectors(angles)[:, None]
    across = rng.normal(0, 0.003, (16, 5, 1)) * unit_vectors(angles + 90)[:, None]
    points = (area.sample(16, rng)[:, None] + along + across).reshape(-1, 2)
    return np.concatenate([points[area.contains(points)], area.sample(40, rng)])


def stretched_field(area: StudyArea, rng: np.random.Generator, direction: float) -> np.ndarray:
    """500 log-Gaussian points: log sd 1.2, and Whittle covariance with ranges 0.052 by 0.017."""
    cos, sin = unit_vectors(direction)

    def whittle(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        lag = np.hypot((cos * x + sin * y) / 0.052, (cos * y - sin * x) / 0.017) + 1e-9
        return 1.2**2 * lag * k1(lag)

    return cox(area, 500, rng, whittle)


def faint_rows(area: StudyArea, rng: np.random.Generator, direction: float) -> np.ndarray:
    """250 points in rows 0.08 apart with a standard deviation of 0.012, and 250 uniform."""
    across, phase = unit_vectors(direction + 90), rng.random()

    def on_a_row(points: np.ndarray) -> np.ndarray:
        offset = ((points @ across / 0.08 + phase) % 1 - 0.5) * 0.08
        return rng.random(len(points)) < np.exp(-0.5 * (offset / 0.012) ** 2)

    rows = fill(250, lambda n: area.sample(n, rng), on_a_row, 0.3)
    return np.concatenate([rows, area.sample(250, rng)])


DIRECTED: dict[str, Callable[[StudyArea, np.random.Generator, float], np.ndarray]] = {
    "clumps, 2:1": partial(gaussian_clumps, spreads=(0.028, 0.014)),
    "clumps, 3:1": partial(gaussian_clumps, spreads=(0.035, 0.012)),
    "squeezed spacing": squeezed_spacing,
    "chains": chains,
    "stretched log-Gaussian": stretched_field,
    "faint rows": faint_rows,
    "ten swaths": lambda area, rng, direction: ten_swaths(area, 500, rng, direction),
}


def regression_lines(
    rng: np.random.Generator, lines: list[tuple[float, float, float]], share: float
) -> np.ndarray:
    """Mateu and Nicolis's 1000 points in the unit square, of which `share` lie on the lines.

    Each line is (direction, height at x = 1/2, standard deviation of its errors in y).
    """

    def on_line(direction: float, height: float, sigma: float, n: int) -> np.ndarray:
        x = rng.random(n)
        y = height + np.tan(np.radians(direction)) * (x - 0.5) + rng.normal(0, sigma, n)
        return np.column_stack([x, y])

    each = round(1000 * share / len(lines))
    parts = [
        fill(each, partial(on_line, *line), lambda p: abs(p[:, 1] - 0.5) < 0.5) for line in lines
    ]
    return np.concatenate([*parts, rng.random((1000 - each * len(lines), 2))])
