"""Kinds of pattern that were invented after the test was final, so that it owes nothing to them.

Each is made in the unit square. `direction` is the true axis or side, in degrees anticlockwise
from east. None gives an isotropic process.
"""

from __future__ import annotations

from functools import partial
from typing import Callable, NamedTuple, Optional

import numpy as np
from pointrose.core.arrays import as_complex, as_pairs, unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.direction import find_direction
from pointrose.core.hypotheses import Along, direction_against, which_side
from pointrose.core.patterns.processes import keep_apart
from scipy.ndimage import map_coordinates
from scipy.special import i0, i1

from .hypotheses import any_reference
from .misleading import SQUARE, placed, smooth_field
from .study import Row, Trial, default_test, print_shares

COLUMNS = "Significant", "Wrong axis", "Interval held", "Shift held"
Kind = Callable[[np.random.Generator, Optional[float]], np.ndarray]


def _disc(rng: np.random.Generator, radius: float, count: int) -> np.ndarray:
    """Uniform places round the origin, as complex numbers."""
    return radius * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))


def _noise(rng: np.random.Generator, spread: float, *shape: int) -> np.ndarray:
    """Round Gaussian steps, as complex numbers."""
    return as_complex(rng.normal(0, spread, (*shape, 2)))


def _mapped(
    places: np.ndarray, rng: np.random.Generator, direction: float | None, stretch: float = 1
) -> np.ndarray:
    """From round the origin to the square, shuffled: along `direction`, or turned at random."""
    points = as_pairs(rng.permutation(places.ravel()))
    if direction is None:
        return placed(points, rng.uniform(0, 360))
    return placed(points, direction, stretch)


def gully_seeps(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Geology: 450 seeps along gullies that fork three times, into ever shorter branches.

    The trunks run any way, or within some 10 degrees of the direction, up it or down.
    """
    starts = _disc(rng, 1.2, 72)
    ways = rng.uniform(0, 360, 72) if direction is None else rng.normal(0, 10, 72)
    ways, seeps = ways + 180 * rng.integers(2, size=72), []
    for length in 0.13, 0.09, 0.06, 0.04:
        reaches = length * rng.uniform(0.5, 1.5, len(ways)) * np.exp(1j * np.radians(ways))
        own = np.repeat(np.arange(len(ways)), rng.poisson(60 * np.abs(reaches)))
        seeps.append(starts[own] + rng.random(len(own)) * reaches[own])
        forks = np.tile([-1, 1], len(ways)) * rng.uniform(8, 28, 2 * len(ways))
        starts, ways = np.repeat(starts + reaches, 2), np.repeat(ways, 2) + forks
    places = np.concatenate(seeps)
    return _mapped(places + _noise(rng, 0.003, len(places)), rng, direction)[:450]


def longhouses(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Archaeology: postholes of the two bowed walls of some 20 houses, among stray pits.

    A farm is rebuilt up to twice, nearly on the same spot and line, and a third of the posts are
    lost. Farms face any way, or within some 10 degrees of the direction.
    """
    farms = _disc(rng, 1, 400)
    farms = farms[keep_apart(as_pairs(farms), 0.17)][:36]
    count = len(farms)
    ways = rng.uniform(0, 180, count) if direction is None else rng.normal(0, 10, count)
    own = np.repeat(np.arange(count), rng.integers(1, 4, count))
    houses = len(own)
    along = 0.013 * (np.arange(-10, 10) + rng.random((houses, 2, 1)))
    half = rng.uniform(0.05, 0.12, (houses, 1, 1))
    walls = along + 0.021j * np.array([[-1], [1]]) * (1 - 0.3 * (along / half) ** 2)
    turns = np.exp(1j * np.radians(rng.normal(ways[own], 5)))[:, None, None]
    posts = (farms[own] + _noise(rng, 0.025, houses))[:, None, None] + turns * walls
    posts = posts[(np.abs(along) < half) & (rng.random(along.shape) < 2 / 3)]
    places = np.concatenate([posts + _noise(rng, 0.0015, len(posts)), _disc(rng, 1, 350)])
    return _mapped(places, rng, direction)[:600]


def geocoded_cases(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Epidemiology: 450 cases in households, in hamlets, in parishes of very uneven size.

    A household's cases share one address, and a tenth of all are put at their parish's centre.
    In ridged country, parishes and hamlets are stretched 2.2:1.
    """
    parishes, sizes = _disc(rng, 1.4, 150), rng.lognormal(0, 0.8, 150)
    parish = rng.choice(150, 900, p=sizes / sizes.sum())
    hamlets = parishes[parish] + _noise(rng, 0.035, 900) * sizes[parish] ** 0.25
    hamlet = rng.integers(900, size=2800)
    homes = hamlets[hamlet] + _noise(rng, 0.007, 2800)
    home = np.repeat(np.arange(2800), rng.geometric(0.65, 2800))
    places = np.where(rng.random(len(home)) < 0.1, parishes[parish[hamlet[home]]], homes[home])
    return _mapped(places, rng, direction, 2.2)[:450]


def termite_thickets(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Savanna: trees in round thickets on some 100 evenly spaced mounds, and a few between.

    On a slope the mounds keep 1.7 times as far apart along it, but the thickets stay round.
    """
    mounds = _disc(rng, 1.15, 4000)
    mounds = mounds[keep_apart(as_pairs(mounds), 0.075)]
    if direction is not None:
        mounds = mounds.real * 1.7**0.5 + 1j * mounds.imag / 1.7**0.5
    trees = np.repeat(mounds, rng.negative_binomial(4, 0.5, len(mounds)))
    places = np.concatenate([trees + _noise(rng, 0.007, len(trees)), _disc(rng, 1, 150)])
    return _mapped(places, rng, direction)[:600]


def shore_nests(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Ecology: 400 nests on the winding shores of lakes of all sizes, more in some districts.

    Where ice has scoured the land, it is stretched 2:1.
    """
    # Filtered noise: a sum of a few dozen waves would stretch each whole map some way of its own.
    squares = (2 * np.pi * np.fft.fftfreq(256, 0.01)) ** 2
    squares = squares[:, None] + squares
    power = sum(w * r**2 * np.exp(-squares * r**2 / 2) for w, r in ((3, 0.09), (1, 0.035)))
    land = np.fft.ifft2(np.fft.fft2(rng.normal(size=(256, 256))) * np.sqrt(power / np.mean(power)))
    places = _disc(rng, 1.02, 30_000)
    heights, slopes = (
        map_coordinates(each, 128 + 100 * as_pairs(places).T, order=1)
        for each in (land.real, np.hypot(*np.gradient(land.real, 0.01)))
    )
    shores = places[np.abs(heights + 0.6) < 0.006 * slopes]
    liked = rng.random(len(shores)) < 0.7 + 0.25 * smooth_field(rng, as_pairs(shores), 0.25)
    return _mapped(shores[liked], rng, direction, 2)[:400]


def trackways(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Palaeontology: some 500 footprints on a slab, in zigzags of left and right, a sixth lost.

    Animals of all sizes walk any way, or within some 8 degrees of a shore, up it or down.
    """
    count, paces = 105, np.arange(-12, 12)
    ways = rng.uniform(0, 360, count) if direction is None else rng.normal(0, 8, count)
    ways = ways + 180 * rng.integers(2, size=count)
    turns = np.exp(1j * np.radians(ways[:, None] + rng.normal(0, 1.5, (count, 24)).cumsum(axis=1)))
    sizes = 0.014 * rng.lognormal(0, 0.25, (count, 1))
    paths = (sizes * rng.normal(1, 0.05, (count, 24)) * turns).cumsum(axis=1)
    # The angle at a foot, between the prints before and after it, is 100 to 120 degrees: sauropods.
    gauges = sizes / np.tan(np.radians(rng.uniform(50, 60, (count, 1))))
    feet = 0.5j * gauges * turns * (-1.0) ** (paces + rng.integers(2, size=(count, 1)))
    prints = _disc(rng, 1, count)[:, None] + paths - paths[:, [12]] + feet
    exposed = np.abs(paces + 0.5) < rng.uniform(6, 13, (count, 1))
    prints = prints[exposed & (rng.random(prints.shape) < 5 / 6)]
    return _mapped(prints + _noise(rng, 0.001, len(prints)), rng, direction)[:600]


def thaw_lakes(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Tundra: 600 shrubs, at random but for unmapped 3:1 lakes, which have land between them.

    Only the gaps have a shape. They lie any way, or within some 6 degrees of the direction.
    """
    count = 450
    lakes, shrubs = _disc(rng, 0.95, count), _disc(rng, 1, 4000)
    ways = rng.uniform(0, 180, count) if direction is None else rng.normal(0, 6, count)
    lengths = np.sort(rng.uniform(0.11, 0.2, count))[::-1]  # from the centre to an end
    dry, shore = np.ones(4000, bool), np.zeros(4000, bool)
    for lake, scale in zip(lakes, np.exp(-1j * np.radians(ways)) / lengths):
        offsets = (shrubs - lake) * scale
        squares = offsets.real**2 + (3 * offsets.imag) ** 2
        if not shore[squares < 1].any():
            dry &= squares >= 1
            shore |= squares < 1.3
    return _mapped(shrubs[dry], rng, direction)[:600]


KINDS: dict[str, Kind] = {
    "gully seeps": gully_seeps,
    "longhouses": longhouses,
    "geocoded cases": geocoded_cases,
    "termite thickets": termite_thickets,
    "shore nests": shore_nests,
    "trackways": trackways,
    "thaw lakes": thaw_lakes,
}


class Brood(NamedTuple):
    points: np.ndarray
    sources: np.ndarray
    shift: float  # the length of the process's mean displacement, before the plot's edge cuts it


Dispersal = Callable[[np.random.Generator, Optional[float]], Brood]


def _brood(
    rng: np.random.Generator, places: np.ndarray, sources: np.ndarray, shift: float
) -> Brood:
    """Up to 400 of the recruits in the square, and the sources in it."""
    points, mapped = as_pairs(rng.permutation(places)), as_pairs(sources)
    return Brood(points[SQUARE.contains(points)][:400], mapped[SQUARE.contains(mapped)], shift)


def _towards(direction: float | None) -> complex:
    return 0j if direction is None else complex(as_complex(unit_vectors(direction)))


def _headings(
    rng: np.random.Generator, direction: float | None, kappa: float, count: int
) -> tuple[np.ndarray, float]:
    """Von Mises's or uniform unit steps, as complex numbers, and the length of their mean."""
    if direction is None:
        return np.exp(2j * np.pi * rng.random(count)), 0.0
    return np.exp(1j * rng.vonmises(np.radians(direction), kappa, count)), i1(kappa) / i0(kappa)


def vent_jets(rng: np.random.Generator, direction: float | None) -> Brood:
    """Volcanic bombs from 30 vents of uneven output, each with a jet that leans its own way."""
    vents, sizes = as_complex(SQUARE.sample(30, rng)), rng.gamma(2, size=30)
    jets, mean = _headings(rng, direction, 2, 30)
    own = rng.choice(30, 700, p=sizes / sizes.sum())
    steps = rng.gamma(3, 0.015, 700) * jets[own] * np.exp(1j * rng.normal(0, 0.5, 700))
    return _brood(rng, vents[own] + steps, vents, 0.045 * mean * np.exp(-(0.5**2) / 2))


def seedling_rings(rng: np.random.Generator, direction: float | None) -> Brood:
    """Seedlings that survive only beyond the crown, round 36 adults that stand in 12 groves."""
    adults = np.repeat(as_complex(rng.uniform(0.08, 0.92, (12, 2))), 3) + _noise(rng, 0.03, 36)
    adults = adults[SQUARE.contains(as_pairs(adults))]
    ways, mean = _headings(rng, direction, 0.8, 700)
    places = rng.choice(adults, 700) + (0.035 + rng.gamma(2, 0.01, 700)) * ways
    return _brood(rng, places, adults, 0.055 * mean)


def blight_foci(rng: np.random.Generator, direction: float | None) -> Brood:
    """Three generations of infection from 30 first cases. Each drifts on from the one before."""
    foci = as_complex(SQUARE.sample(30, rng))
    generations, drift = [foci], 0.009 * _towards(direction)
    for count in 120, 180, 240:
        spreading = rng.exponential(size=len(generations[-1]))
        parents = rng.choice(generations[-1], count, p=spreading / spreading.sum())
        generations.append(parents + drift + _noise(rng, 0.016, count))
    steps = float(np.average([1, 2, 3], weights=[120, 180, 240]))
    return _brood(rng, np.concatenate(generations[1:]), foci, abs(drift) * steps)


def patchy_seedbeds(rng: np.random.Generator, direction: float | None) -> Brood:
    """Seed from 40 trees takes only on bare soil: a third of the ground, in unmapped patches."""
    trees, drift = as_complex(SQUARE.sample(40, rng)), 0.025 * _towards(direction)
    seeds = rng.choice(trees, 2500) + drift + _noise(rng, 0.035, 2500)
    return _brood(rng, seeds[smooth_field(rng, as_pairs(seeds), 0.05) > 0.43], trees, abs(drift))


def tall_and_short(rng: np.random.Generator, direction: float | None) -> Brood:
    """Taller trees shed more seed, and farther. The forest goes on, unmapped, beyond the plot."""
    trees, heights = 0.5 + 0.5j + _disc(rng, 1.1, 150), rng.uniform(0.4, 1.6, 150)
    own, drift = rng.choice(150, 2400, p=heights**2 / (heights**2).sum()), _towards(direction)
    places = trees[own] + heights[own] * (0.018 * drift + _noise(rng, 0.025, 2400))
    mean_height = 0.75 * (1.6**4 - 0.4**4) / (1.6**3 - 0.4**3)  # of a seed's parent
    return _brood(rng, places, trees, 0.018 * abs(drift) * mean_height)


DISPERSALS: dict[str, Dispersal] = {
    "vent jets": vent_jets,
    "seedling rings": seedling_rings,
    "blight foci": blight_foci,
    "patchy seedbeds": patchy_seedbeds,
    "tall and short trees": tall_and_short,
}


def _judged(misses: list[float], margins: list[float]) -> Row:
    """A significant result. An axis is wrong if it is outside its interval and 15 degrees off."""
    wrong = any(miss > max(margin, 15) for miss, margin in zip(misses, margins))
    return {"Significant": True, "Wrong axis": wrong, "Interval held": misses[0] <= margins[0]}


def found(kind: Kind, directed: bool, rng: np.random.Generator) -> Row:
    direction = rng.uniform(0, 180) if directed else None
    result = find_direction(kind(rng, direction), SQUARE, test=default_test(rng), sensitivity=False)
    if direction is None or not result.findings:
        return {"Significant": result.significant}
    misses = [each.angle_to(direction) for each in result.findings]
    return _judged(misses, [each.half_width for each in result.findings])


def tested(kind: Kind, directed: bool, rng: np.random.Generator) -> Row:
    direction = rng.uniform(0, 180) if directed else None
    points = kind(rng, direction)
    reference = any_reference(rng) if direction is None else Along(direction)
    result = direction_against(points, SQUARE, reference=reference, test=default_test(rng))
    if direction is None or not result.significant:
        return {"Significant": result.significant}
    low, high = result.interval
    return _judged([abs(result.offset)], [(high - low) / 2])


def sided(dispersal: Dispersal, directed: bool, rng: np.random.Generator) -> Row:
    direction = rng.uniform(0, 360) if directed else None
    points, sources, shift = dispersal(rng, direction)
    result = which_side(points, SQUARE, sources=sources, test=default_test(rng))
    if direction is None or not result.significant:
        return {"Significant": result.significant}
    low, high = result.distance_interval
    miss = abs(axial_difference(result.direction, direction, 360))
    return {**_judged([miss], [result.half_width]), "Shift held": low <= shift <= high}


def rows() -> dict[str, Trial]:
    tools: list[tuple[str, Callable[..., Row], dict[str, Kind] | dict[str, Dispersal]]] = [
        ("Find direction", found, KINDS),
        ("Test a direction", tested, KINDS),
        ("Which side?", sided, DISPERSALS),
    ]
    return {
        f"{tool}{'' if directed else ', none'}: {name}": partial(trial, make, directed)
        for tool, trial, kinds in tools
        for directed in (False, True)
        for name, make in kinds.items()
    }


if __name__ == "__main__":
    print_shares("Kinds that the test has not seen", COLUMNS, rows(), "")
