"""How often two patterns are called related, or one is said to have pattern beyond a block size."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any, Callable

import numpy as np
from pointrose.core import direction, quadrats, scale
from pointrose.core.area import StudyArea
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import hard_core, swaths, thomas
from scipy.ndimage import gaussian_filter

from .families import unit_areas
from .study import print_table, serial_test, trials

AREAS = unit_areas()
SQUARE = AREAS["square"]
Claim = Callable[[np.random.Generator, bool, MonteCarlo], bool]


def field(rng: np.random.Generator, shape: tuple[int, ...], spread: float) -> np.ndarray:
    """Smooth noise of unit variance, cut from a larger piece so that it does not wrap round."""
    noise = gaussian_filter(rng.normal(size=np.add(shape, 40)), spread, mode="wrap")
    return (noise / noise.std())[tuple(map(slice, shape))]


def two_counts(
    rng: np.random.Generator, shape: tuple[int, ...], spread: float, shared: bool
) -> np.ndarray:
    first = field(rng, shape, spread)
    return rng.poisson(
        np.exp(1.5 + 0.7 * np.array([first, first if shared else field(rng, shape, spread)]))
    )


def beyond(
    rng: np.random.Generator, planted: bool, test: MonteCarlo, tool: Any, shape: tuple[int, ...]
) -> bool:
    """Patches of about three quadrats, and perhaps a wave of 80. On a grid, of two and 32."""
    spread, period, block = (1.0, 80, 10) if len(shape) == 1 else (0.6, 32, 6)
    wave = np.sin(2 * np.pi * (np.indices(shape)[-1] / period + rng.random()))
    counts = rng.poisson(np.exp(1 + 0.6 * field(rng, shape, spread) + planted * wave))
    return bool(tool(counts, shuffle_block=block, test=test).test.significant)


def ordination(counts: np.ndarray, **options: Any) -> quadrats.Ordination:
    parts = np.random.default_rng(0).multinomial(counts, [0.5, 0.3, 0.2]).T
    return quadrats.multiscale_ordination(list(parts), **options)


def on_a_grid(rng: np.random.Generator, shared: bool, test: MonteCarlo) -> bool:
    return quadrats.grid_variance(*two_counts(rng, (40, 40), 2, shared), test=test).test.significant


def beside(rng: np.random.Generator, planted: bool, test: MonteCarlo) -> bool:
    """Two patchy classes. If `planted`, the second lies six cells east of the first."""
    first = field(rng, (60, 60), 1.5)
    second = np.roll(first, 6, 1) if planted else field(rng, (60, 60), 1.5)
    classes = np.where((first > 0.8) ^ (second > 0.8), (second > 0.8) + 1, 0)
    return quadrats.paired_quadrat_frequency(classes, 1, 2, shift=True, test=test).test.significant


def associated(rng: np.random.Generator, shared: bool, test: MonteCarlo, spread: float) -> bool:
    places, counts = (
        np.indices((10, 10)).reshape(2, -1).T,
        two_counts(rng, (10, 10), spread, shared),
    )
    return quadrats.sadie_association(places, *counts.reshape(2, -1), test=test).significant


def moved(rng: np.random.Generator, planted: bool, test: MonteCarlo, kind: str) -> bool:
    process = partial(hard_core, distance=0.07)
    if kind == "aggregated":
        process = partial(thomas, parents=10, spread=0.04)
    points = process(SQUARE, 100, rng) if planted else SQUARE.sample(100, rng)
    found = quadrats.sadie_of_points(points, SQUARE, test=test).pattern
    return found == kind if planted else bool(found)


def covary(rng: np.random.Generator, shared: bool, test: MonteCarlo, area: StudyArea) -> bool:
    """Two clustered species of 250 points. If `shared`, they are in the same clusters."""
    clumps = partial(thomas, area, rng=rng, parents=30, spread=0.025)
    points = clumps(500) if shared else np.vstack([clumps(250), clumps(250)])
    variance = scale.scalewise_variance(points, area, groups=["a"] * 250 + ["b"] * 250)
    return scale.scalewise_covariance(variance, test=test)[0].p_value <= test.alpha


def disagree(rng: np.random.Generator, planted: bool, test: MonteCarlo) -> bool:
    """Rows at one angle, or if `planted` turned by 60 degrees in the east half."""
    angle, rows = rng.uniform(0, 180), partial(swaths, lines=16, spread=0.01, evenly=True)
    west, east = (rows(SQUARE, 1000, rng, direction=angle + turn) for turn in (0, 60 * planted))
    points = np.vstack([west[west[:, 0] < 0.5], east[east[:, 0] >= 0.5]])
    return direction.sub_rectangles(points, SQUARE, test=test).agree is False


ON_A_TRANSECT: dict[str, Any] = {
    "TTLQV": quadrats.transect_variance,
    "Mexican hat": quadrats.transect_wavelet,
    "Fourier": quadrats.transect_spectrum,
    "ordination": ordination,
}
CLAIMS: dict[str, Claim] = {
    **{
        f"pattern beyond blocks, {n}": partial(beyond, tool=t, shape=(1000,))
        for n, t in ON_A_TRANSECT.items()
    },
    "pattern beyond blocks, 4TLQV": partial(beyond, tool=quadrats.grid_variance, shape=(60, 60)),
    "covariance on a grid": on_a_grid,
    "paired quadrat frequency, shifted": beside,
    "SADIE association, small patches": partial(associated, spread=0.8),
    "SADIE association, large patches": partial(associated, spread=2),
    "SADIE of points, aggregated": partial(moved, kind="aggregated"),
    "SADIE of points, regular": partial(moved, kind="regular"),
    **{f"scalewise covariance, {name}": partial(covary, area=a) for name, a in AREAS.items()},
    "sub-rectangles disagree": disagree,
}


def replicates(name: str) -> int:
    """Few, unless the claim is held to less than alpha."""
    return 99 if "rectangles" in name or "regular" in name else 19


def claimed(rng: np.random.Generator, name: str, present: bool) -> bool:
    return CLAIMS[name](rng, present, serial_test(replicates(name), rng))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    parser.add_argument("--claims", nargs="*", default=[""], help="words in their names")
    options = parser.parse_args()
    counts = {False: options.patterns, True: options.patterns // 2}
    rows = (
        [
            name,
            *(
                f"{100 * trials(claimed, n, name, p, key=f'{name}{p}').mean():.1f}"
                for p, n in counts.items()
            ),
        ]
        for name in CLAIMS
        if any(word in name for word in options.claims)
    )
    print_table("A finding is claimed, %", ["Finding", "absent", "planted"], rows)


if __name__ == "__main__":
    main()
