"""Which side?, with its defaults at alpha = 0.05: power, false alarms and intervals."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pointrose.core.area import StudyArea, study_area
from pointrose.core.area.scatter import fill
from pointrose.core.arrays import as_pairs, unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.hypotheses import which_side
from shapely.geometry import box

from .misleading import SQUARE
from .study import print_table, serial_test, trials

CONCAVE = study_area(box(0, 0, 1.25, 1.25).difference(box(0.3, 0.35, 0.95, 1.25)))


@dataclass(frozen=True)
class Design:
    """400 recruits in the area. `spread` is the standard deviation of each coordinate."""

    area: StudyArea = SQUARE
    sources: int = 40
    spread: float = 0.03
    long_tails: bool = False
    uneven: bool = False  # whether the sources' numbers of recruits are exponential
    background: float = 0.0  # the share of the recruits that owe nothing to the sources
    rise: float = 1.0  # the density at the east edge over that at the west
    litter: int = 1  # recruits that land together
    hump: bool = False  # whether the background lies in one broad patch
    outside: bool = False  # whether the sources stand in a line just west of the area
    at: tuple[float, float] | None = None  # of a single source

    def make(self, rng: np.random.Generator, shift: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        sources = np.array([self.at]) if self.at else self.area.sample(self.sources, rng)
        sources = sources * (0, 1) - (0.03, 0) if self.outside else sources
        shares = rng.exponential(size=len(sources)) if self.uneven else np.ones(len(sources))

        def recruits(count: int) -> np.ndarray:
            steps = rng.normal(0, self.spread, (count, 2))
            if self.long_tails:
                lengths = rng.gamma(2, self.spread / np.sqrt(3), count)
                steps = as_pairs(lengths * np.exp(2j * np.pi * rng.random(count)))
            points = rng.choice(sources, count, p=shares / shares.sum()) + shift + steps
            anywhere = rng.random(count) < self.background
            points[anywhere] = self.area.sample(anywhere.sum(), rng)
            points = rng.normal((0.35, 0.5), 0.18, points.shape) if self.hump else points
            points = np.repeat(points, self.litter, axis=0)[:count]
            return points + (self.litter > 1) * rng.normal(0, self.spread / 5, points.shape)

        def survive(points: np.ndarray) -> np.ndarray:
            alive = rng.random(len(points)) < self.rise ** (points[:, 0] - 1)
            return alive & self.area.contains(points)

        return fill(400, recruits, survive), sources


DESIGNS = {
    "40 sources": Design(),
    "wide dispersal": Design(spread=0.06),
    "a concave plot": Design(CONCAVE),
    "a concave plot, wide dispersal": Design(CONCAVE, spread=0.06),
    "long tails, uneven sources": Design(long_tails=True, uneven=True),
    "half are background": Design(background=0.5),
    "a fivefold slope": Design(spread=0.05, background=0.3, rise=5),
    "litters of five": Design(litter=5),
    "one source": Design(spread=0.1, at=(0.5, 0.5)),
    "one source near an edge, long tails": Design(spread=0.1, long_tails=True, at=(0.05, 0.3)),
    "one source, background and slope": Design(spread=0.1, background=0.5, rise=5, at=(0.5, 0.5)),
    "one source, litters of five": Design(spread=0.1, litter=5, at=(0.5, 0.5)),
    "sources outside, long tails": Design(sources=20, spread=0.12, long_tails=True, outside=True),
    "no tie to the sources, one patch": Design(background=1, hump=True),
    "no tie to the sources, a slope": Design(background=1, rise=5),
}


def outcome(rng: np.random.Generator, name: str, size: float) -> list[float]:
    """Whether a side is found; whether the bearing, distance and region hold; and the distance."""
    design, direction = DESIGNS[name], rng.uniform(0, 360)
    shift = size * design.spread * unit_vectors(direction)
    points, sources = design.make(rng, shift)
    result = which_side(points, design.area, sources=sources, test=serial_test(39, rng))
    (low, high), miss = result.distance_interval, result.shift - shift
    return [
        result.profile.significant,
        abs(axial_difference(result.direction, direction, 360)) <= result.half_width,
        low <= size * design.spread <= high,
        miss @ np.linalg.solve(result.covariance, miss) <= -2 * np.log(0.05),
        result.distance / design.spread,
    ]


def rows(names: list[str], count: int) -> Iterator[list[str]]:
    for name in names:
        alarms = trials(outcome, count, name, 0.0, key=name)[:, 0].mean()
        cells = [""] * 5
        if DESIGNS[name].background < 1:
            found = trials(outcome, count // 2, name, 0.5, key=f"{name}, shifted")
            cells = [f"{100 * each:.0f}" for each in found[:, :4].mean(axis=0)]
            cells.append(f"{np.median(found[:, 4]):.2f}")
        yield [name, f"{100 * alarms:.1f}", *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    parser.add_argument("--only", nargs="*", default=[""], help="parts of the designs' names")
    options = parser.parse_args()
    names = [name for name in DESIGNS if any(part in name for part in options.only)]
    header = ["Design", "False alarms", "Found", "Bearing held", "Distance held", "Region held"]
    print_table(
        "A shift of half the spread, %", [*header, "Shift found"], rows(names, options.patterns)
    )


if __name__ == "__main__":
    main()
