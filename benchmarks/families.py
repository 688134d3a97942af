"""Patterns with a known answer, in study areas of unit size.

The log-Gaussian and Matern families are made here and not in `core`, because their point is that
the null model knows nothing of them.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
from pointrose.core.area import Grid, StudyArea, study_area
from pointrose.core.area.scatter import fill
from pointrose.core.patterns import Process, hard_core, simulate, swaths, thomas, uniform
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


def unit_areas() -> dict[str, StudyArea]:
    """A square, a 4:1 rectangle and, where the field data are at hand, the Urkiola plot."""
    areas = {"square": study_area(box(0, 0, 1, 1)), "4:1": study_area(box(0, 0, 2, 0.5))}
    if FIELD_DATA.is_dir():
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
    grid = Grid.covering(area.bounds, 1 / 160)
    shape = grid.rows + 64, grid.columns + 64
    lag_y, lag_x = (np.minimum(np.arange(n), n - np.arange(n)) / 160 for n in shape)
    spectrum = np.fft.rfft2(np.exp(-np.hypot(lag_y[:, None], lag_x) / 0.05)).real.clip(0)
    field = np.fft.irfft2(np.fft.rfft2(rng.normal(size=shape)) * np.sqrt(spectrum), shape)
    intensity = np.exp(field[: grid.rows, : grid.columns]).ravel()
    centres = grid.centres().reshape(-1, 2)

    def in_cells(n: int) -> np.ndarray:
        cells = rng.choice(len(centres), n, p=intensity / intensity.sum())
        return centres[cells] + (rng.random((n, 2)) - 0.5) / 160

    return fill(count, in_cells, area.contains)


DIRECTIONLESS: dict[str, Process] = {
    "uniform": uniform,
    "rounded": rounded,
    "hard core": partial(hard_core, distance=0.028),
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
