"""Which side?, with its defaults at alpha = 0.05: power, false alarms and intervals."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from pointrose.core.area import StudyArea, study_area
from pointrose.core.area.scatter import fill
from pointrose.core.arrays import as_complex, unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.hypotheses import SideResult, which_side
from shapely.geometry import Point, Polygon, box

from .misleading import SQUARE
from .study import Row, Trial, default_test, print_shares

CONCAVE = study_area(box(0, 0, 1.25, 1.25).difference(box(0.3, 0.35, 0.95, 1.25)))


# Distances with a mean of 1.
LENGTHS = {
    "gamma": lambda rng, count: rng.gamma(2, 0.5, count),
    "exponential": lambda rng, count: rng.exponential(size=count),
    "lognormal": lambda rng, count: rng.lognormal(-0.5, 1, count),
    "power": lambda rng, count: 2 * rng.pareto(3, count),
}


@dataclass(frozen=True)
class Design:
    """400 recruits in the area. A round cloud has the standard deviation `spread` in x and in y.

    Its side is a shift of the whole. In a plume, `spread` is the mean distance, and the side comes
    from the directions.
    """

    area: StudyArea = SQUARE
    sources: int = 40
    spread: float = 0.03
    shift: float = 0.5  # of a round cloud, over its spread
    long_tails: bool = False
    uneven: bool = False  # whether the sources' numbers of recruits are exponential
    background: float = 0.0  # the share of the recruits that owe nothing to the sources
    rise: float = 1.0  # the density at the east edge over that at the west
    litter: int = 1  # recruits that land together
    hump: bool = False  # whether the background lies in one broad patch
    outside: bool = False  # whether the sources stand in a line just west of the area
    at: tuple[float, float] | None = None  # of a single source
    plume: str = ""  # its kind of `LENGTHS`
    scatter: float = 40  # the standard deviation of a plume's directions, in degrees
    turns: tuple[float, ...] = (0,)  # of each plume from the first, in degrees
    bounded: bool = True  # whether the tool is given the area

    def truth(self, direction: float) -> np.ndarray:
        """The mean displacement when the side is towards `direction`."""
        if not self.plume:
            return self.spread * self.shift * unit_vectors(direction)
        ways = unit_vectors(direction + np.array(self.turns)).mean(axis=0)
        return self.spread * np.exp(-(np.radians(self.scatter) ** 2) / 2) * ways

    def steps(self, rng: np.random.Generator, count: int, direction: float | None) -> np.ndarray:
        degrees = rng.uniform(0, 360, count)
        if self.plume:
            if direction is not None:
                degrees = rng.normal(direction + rng.choice(self.turns, count), self.scatter)
            return self.spread * LENGTHS[self.plume](rng, count)[:, None] * unit_vectors(degrees)
        steps = rng.normal(0, self.spread, (count, 2))
        if self.long_tails:
            steps = rng.gamma(2, self.spread / np.sqrt(3), (count, 1)) * unit_vectors(degrees)
        return steps if direction is None else steps + self.truth(direction)

    def make(
        self, rng: np.random.Generator, direction: float | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The recruits and the sources. With no `direction` there is no side."""
        sources = np.array([self.at]) if self.at else self.area.sample(self.sources, rng)
        sources = sources * (0, 1) - (0.03, 0) if self.outside else sources
        shares = rng.exponential(size=len(sources)) if self.uneven else np.ones(len(sources))

        def recruits(count: int) -> np.ndarray:
            points = rng.choice(sources, count, p=shares / shares.sum())
            points += self.steps(rng, count, direction)
            anywhere = rng.random(count) < self.background
            points[anywhere] = self.area.sample(anywhere.sum(), rng)
            points = rng.normal((0.35, 0.5), 0.18, points.shape) if self.hump else points
            points = np.repeat(points, self.litter, axis=0)[:count]
            return points + (self.litter > 1) * rng.normal(0, self.spread / 5, points.shape)

        def survive(points: np.ndarray) -> np.ndarray:
            alive = rng.random(len(points)) < self.rise ** (points[:, 0] - 1)
            return alive & (self.area.contains(points) | (not self.bounded))

        return fill(400, recruits, survive), sources


ONE = Design(spread=0.1, at=(0.5, 0.5))
DESIGNS = {
    "40 sources": Design(),
    "wide dispersal": Design(spread=0.06),
    "a concave plot, wide dispersal": Design(CONCAVE, spread=0.06),
    "long tails, uneven sources": Design(long_tails=True, uneven=True),
    "half are background": Design(background=0.5),
    "a fivefold slope": Design(spread=0.05, background=0.3, rise=5),
    "litters of five": Design(litter=5),
    "no study area": Design(bounded=False),
    "sources outside, long tails": Design(sources=20, spread=0.12, long_tails=True, outside=True),
    "exponential plumes": Design(spread=0.05, plume="exponential"),
    "lognormal plumes, 12 uneven sources, no study area": Design(
        sources=12, spread=0.04, plume="lognormal", scatter=25, uneven=True, bounded=False
    ),
    "power-law plumes": Design(spread=0.04, plume="power"),
    "one source": ONE,
    "one source near an edge, long tails": replace(ONE, long_tails=True, at=(0.05, 0.3)),
    "one source, background and slope": replace(ONE, background=0.5, rise=5),
    "one source, litters of five": replace(ONE, litter=5),
    "one source, two plumes 150° apart": replace(ONE, plume="gamma", scatter=15, turns=(0, 150)),
    "no tie to the sources, one patch": Design(background=1, hump=True),
    "no tie to the sources, a slope": Design(background=1, rise=5),
}


COLUMNS = "Significant", "Bearing held", "Shift held", "Region held", "Limit held", "Shift found"


def analysed(rng: np.random.Generator, design: Design, direction: float | None) -> SideResult:
    points, sources = design.make(rng, direction)
    area = design.area if design.bounded else None
    return which_side(points, area, sources=sources, test=default_test(rng))


def alarm(design: Design, rng: np.random.Generator) -> Row:
    return {"Significant": analysed(rng, design, None).significant}


def shifted(design: Design, rng: np.random.Generator) -> Row:
    """It counts as significant only with the right number of sides."""
    direction = rng.uniform(0, 360)
    result, truth = analysed(rng, design, direction), design.truth(direction)
    (low, high), length = result.distance_interval, np.hypot(*truth)
    miss = axial_difference(result.direction, np.angle(as_complex(truth), True), 360)
    row = {
        "Significant": len(result.sides) == len(design.turns),
        "Region held": Polygon(result.region()).contains(Point(truth)),
    }
    if not result.displaced:
        return {**row, "Limit held": length <= high}
    held = {"Bearing held": abs(miss) <= result.half_width, "Shift held": low <= length <= high}
    return {**row, **held, "Shift found": result.distance / length}


def rows() -> dict[str, Trial]:
    return {
        **{f"None: {name}": partial(alarm, design) for name, design in DESIGNS.items()},
        **{name: partial(shifted, each) for name, each in DESIGNS.items() if each.background < 1},
    }


if __name__ == "__main__":
    print_shares("Which side?", COLUMNS, rows(), "")
