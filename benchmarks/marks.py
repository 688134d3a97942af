"""False alarms, intervals and power of the three tools that read a layer's own attributes."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np
from pointrose.core.arrays import as_complex, as_pairs
from pointrose.core.axes import angle_between, axial_difference
from pointrose.core.marks import deviational_ellipse, feature_directions, value_direction
from scipy.spatial.distance import cdist
from scipy.special import ndtri
from shapely.geometry import LineString

from .study import Row, Trial, default_test, print_shares

Rng = np.random.Generator
Layout = Callable[[Rng], np.ndarray]
COLUMNS = ["Significant", "Uncautioned", "Interval holds", "Trend significant"]
COLUMNS += ["Size's interval holds", "Right"]


def scattered(rng: Rng, count: int = 400) -> np.ndarray:
    return rng.uniform(0, 100, (count, 2))


def clusters(rng: Rng, stretch: float = 1) -> np.ndarray:
    return np.repeat(scattered(rng, 25), 16, axis=0) + rng.normal(0, (3 * stretch, 3), (400, 2))


def _turned(rng: Rng, points: np.ndarray) -> np.ndarray:
    return as_pairs(as_complex(points) * np.exp(2j * np.pi * rng.random()))


def grid(rng: Rng, step: float = 3, spacing: float = 8) -> np.ndarray:
    return _turned(rng, np.mgrid[0:100:step, 0:100:spacing].reshape(2, -1).T)


def strip(rng: Rng) -> np.ndarray:
    return _turned(rng, scattered(rng) * (3, 1 / 3))


def passes(rng: Rng) -> np.ndarray:
    along, across = np.mgrid[0:100:1, 0:100:10].reshape(2, -1)
    return _turned(rng, np.c_[along + rng.random(10)[across // 10], rng.normal(across, 0.2)])


LAYOUTS: dict[str, Layout] = {
    "scattered": scattered,
    "3 by 8 grid": grid,
    "passes": passes,
    "five transects": partial(grid, step=1.25, spacing=20),
    "long clusters": partial(clusters, stretch=3),
    "a strip": strip,
}


def field(
    rng: Rng,
    points: np.ndarray,
    reach: float,
    stretch: float = 1,
    direction: float = 0,
    power: float = 1,
    nugget: float = 0.1,
) -> np.ndarray:
    """Standard normal values. Their correlation is a twentieth at `reach`, on geometric average."""
    own = as_pairs(as_complex(points) * np.exp(-1j * np.radians(direction)))
    own = own * (stretch**-0.5, stretch**0.5) / reach
    alike = (1 - nugget) * np.exp(-3 * cdist(own, own) ** power) + (nugget + 1e-9) * np.eye(
        len(own)
    )
    return np.linalg.cholesky(alike) @ rng.standard_normal(len(own))


SHAPES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "normal": lambda values: values,
    "skewed": lambda values: np.exp(1.2 * values),
    "yes or no": lambda values: values > ndtri(0.75),
    "rare": lambda values: values >= np.sort(values)[-8],
}


def values_found(
    rng: Rng, layout: Layout, shape: str, stretch: float = 1, rise: float = 0, **kind: float
) -> Row:
    """Unless they are given, the range is from 10 to 60, and the field is rough or smooth."""
    points, axis, towards = layout(rng), rng.uniform(0, 180), rng.uniform(0, 360)
    usual = {
        "reach": 10 * 6 ** rng.random(),
        "power": rng.choice([1, 1, 2]),
        "nugget": 0.3 * rng.random(),
    }
    along = (as_complex(points - points.mean(axis=0)) * np.exp(-1j * np.radians(towards))).real
    values = field(rng, points, stretch=stretch, direction=axis, **{**usual, **kind})
    found = value_direction(
        points, values=SHAPES[shape](values + rise * along / 100), test=default_test(rng)
    )
    row: dict[str, bool] = {"Significant": found.significant, "Trend significant": found.has_trend}
    if rise:
        miss = abs(axial_difference(found.trend.direction, towards, 360))
        row["Interval holds"] = miss <= found.trend.half_width
    elif stretch > 1:
        miss, (low, high) = (
            angle_between(found.likeness.direction, axis),
            found.likeness.stretch_interval,
        )
        row.update({"Interval holds": miss <= found.likeness.half_width, "Right": miss <= 15})
        row["Size's interval holds"] = low <= stretch <= high
    return row


def front_found(rng: Rng, is_round: bool, delay: float) -> Row:
    """It takes 100 days to cross the plot. `delay` is the standard deviation of local delays."""
    places, towards = as_complex(points := scattered(rng)), rng.uniform(0, 360)
    away = np.abs(places - as_complex(scattered(rng, 1)))
    days = away if is_round else (places * np.exp(-1j * np.radians(towards))).real
    days = days + delay * field(rng, points, 20, nugget=0.3)
    found = value_direction(points, values=days.round().astype("M8[D]"), test=default_test(rng))
    speed, low, high = found.trend.speeds
    row = {"Significant": found.significant, "Trend significant": found.has_trend}
    row.update({"Size's interval holds": low <= 1 <= high, "Right": abs(speed - 1) <= 0.15})
    miss = abs(axial_difference(found.trend.direction, towards, 360))
    return row if is_round else {**row, "Interval holds": miss <= found.trend.half_width}


def _local(rng: Rng, points: np.ndarray, reach: float) -> np.ndarray:
    """Unit vectors that agree over about that distance, and have no direction of their own."""
    x, y = (field(rng, points, reach, power=2) for _ in range(2))
    return np.exp(1j * np.arctan2(y, x))


def _domains(rng: Rng, points: np.ndarray, count: int) -> np.ndarray:
    domain = cdist(points, scattered(rng, count)).argmin(axis=1)
    return np.exp(1j * rng.vonmises(rng.uniform(-np.pi, np.pi, count)[domain], 8))


AGREEING: dict[str, Callable[[Rng, np.ndarray], np.ndarray]] = {
    "independent": lambda rng, points: np.exp(2j * np.pi * rng.random(len(points))),
    "alike within 15": partial(_local, reach=15),
    "alike within 40": partial(_local, reach=40),
    "20 domains": partial(_domains, count=20),
    "10 domains": partial(_domains, count=10),
    "6 domains": partial(_domains, count=6),
}


def bearings_found(rng: Rng, layout: Layout, kind: str, pull: float = 0, turn: int = 180) -> Row:
    """Each direction is drawn towards one azimuth by that `pull`."""
    points, azimuth = layout(rng), rng.uniform(0, turn)
    bearings = np.angle(AGREEING[kind](rng, points) + pull, True) * turn / 360 + azimuth
    found = feature_directions(points, bearings=bearings % turn, axial=turn == 180)
    holds = abs(axial_difference(found.azimuth, azimuth, turn)) <= found.half_width
    row = {"Significant": found.significant, "Uncautioned": found.significant > found.is_patchy}
    return {**row, "Interval holds": holds} if pull else row


def lines_found(rng: Rng, is_cut: bool, spread: float = 1e4) -> Row:
    """30 wandering lines of very unequal lengths, whole or with each segment as a feature."""
    paths, azimuth = [], rng.uniform(0, 180)
    for start, size in zip(as_complex(scattered(rng, 30)), rng.lognormal(2, 0.8, 30)):
        turns = rng.normal(90 - azimuth, spread) + rng.normal(0, 5, int(size) + 1).cumsum()
        paths.append(as_pairs(start + 3 * np.r_[0, np.exp(1j * np.radians(turns)).cumsum()]))
    cut = (path[i : i + 2] for path in paths for i in range(len(path) - 1))
    found = feature_directions([*map(LineString, cut if is_cut else paths)])
    holds = angle_between(found.azimuth, azimuth) <= found.half_width
    return {"Significant": found.significant, **({"Interval holds": holds} if spread < 90 else {})}


def sets_found(rng: Rng, azimuths: tuple[float, ...]) -> Row:
    """300 axes, of which a fifth are at random, and the rest scatter by 10° about their set."""
    true = np.array(azimuths) + rng.uniform(0, 180)
    bearings = np.r_[rng.normal(rng.choice(true, 240), 10), rng.uniform(0, 180, 60)]
    found = feature_directions(scattered(rng, 300), bearings=bearings % 180)
    misses = [angle_between(each.azimuth, true).min() for each in found.sets]
    return {
        "Significant": found.significant,
        "Interval holds": misses[-1] <= found.sets[-1].half_width,
        "Right": len(misses) == len(true) and max(misses) < 5,
    }


def fan_found(rng: Rng) -> Row:
    found = feature_directions(scattered(rng), bearings=rng.uniform(20, 80, 400))
    return {"Significant": found.significant, "Right": len(found.sets) == 1}


def ellipse_found(rng: Rng, count: int, each: int, ratio: float, is_weighted: bool = False) -> Row:
    """A normal cloud of so many clumps, with so many points in `each`, or with 0 very unequal."""
    places = as_complex(rng.normal(0, (ratio, 1), (count, 2)))
    places = places.repeat(each or np.minimum(rng.zipf(1.7, count), 150))
    places = places + as_complex(rng.normal(0, 0.1, (len(places), 2)))
    axis, weights = rng.uniform(0, 180), rng.lognormal(0, 1, len(places)) if is_weighted else None
    found = deviational_ellipse(as_pairs(places * np.exp(1j * np.radians(axis))), weights=weights)
    row = {"Significant": found.significant, "Uncautioned": found.significant > found.is_lumpy}
    row["Right"] = not found.far.any()
    holds = angle_between(found.direction, axis) <= found.half_width
    return {**row, "Interval holds": holds} if ratio > 1 else row


def rows() -> dict[str, Trial]:
    found: dict[str, Trial] = {}
    for pull, name in (0, "no direction"), (1, "one direction"):
        for kind in AGREEING:
            found[f"Features, {name}: {kind}"] = partial(
                bearings_found, layout=scattered, kind=kind, pull=pull
            )
        own = partial(bearings_found, pull=pull)
        found[f"Features, {name}: clusters, alike within 15"] = partial(
            own, layout=clusters, kind="alike within 15"
        )
        found[f"Features, {name}: 20 arrows"] = partial(
            own, layout=partial(scattered, count=20), kind="independent", turn=360
        )
        for is_cut, lines in (False, "30 lines"), (True, "30 lines, cut up"):
            found[f"Features, {name}: {lines}"] = partial(
                lines_found, is_cut=is_cut, spread=20 if pull else 1e4
            )
    for name, azimuths in (
        ("one", (0,)),
        ("two, 90° apart", (0, 90)),
        ("two, 40° apart", (0, 40)),
        ("three", (0, 60, 120)),
    ):
        found[f"Features, sets: {name}"] = partial(sets_found, azimuths=azimuths)
    found["Features, sets: an even fan, 60° wide"] = fan_found
    clouds = {"20 points": (20, 1), "300 points": (300, 1), "40 clumps of 15": (40, 15)}
    clouds["40 unequal clumps"] = 40, 0
    for ratio, name in (1, "round"), (2, "2 to 1"):
        for cloud, (count, each) in clouds.items():
            found[f"Ellipse, {name}: {cloud}"] = partial(
                ellipse_found, count=count, each=each, ratio=ratio
            )
        found[f"Ellipse, {name}: 300 weighted"] = partial(
            ellipse_found, count=300, each=1, ratio=ratio, is_weighted=True
        )
    for shape in [*SHAPES][:3]:
        own = partial(values_found, shape=shape)
        for name, layout in LAYOUTS.items():
            found[f"Values, no direction: {shape}, {name}"] = partial(own, layout=layout)
        found[f"Values, only a trend: {shape}"] = partial(own, layout=scattered, rise=4)
        found[f"Values, 2.5 to 1: {shape}"] = partial(
            own, layout=scattered, stretch=2.5, reach=25, power=1, nugget=0.1
        )
    own = partial(values_found, shape="normal", stretch=2.5)
    found["Values, 2.5 to 1: any range and nugget"] = partial(own, layout=scattered)
    for name in "3 by 8 grid", "passes":
        found[f"Values, 2.5 to 1: {name}"] = partial(
            own, layout=LAYOUTS[name], reach=25, power=1, nugget=0.1
        )
    rare = partial(values_found, layout=partial(grid, step=5, spacing=5), shape="rare", reach=1)
    found["Values, no direction: 8 yeses at random in a grid"] = rare
    rows_only = partial(values_found, layout=partial(grid, step=2, spacing=5), shape="yes or no")
    found["Values, 4 to 1: yes or no, 2 by 5 grid"] = partial(
        rows_only, stretch=4, reach=12, power=1
    )
    for is_round, name in (False, "straight"), (True, "round"):
        found[f"Dates: a {name} front"] = partial(front_found, is_round=is_round, delay=7)
    return found


if __name__ == "__main__":
    print_shares("Features, ellipses and values,", COLUMNS, rows(), "")
