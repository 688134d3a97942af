"""How often the quadrat tools name a scale or a kind of pattern: where there is none, and one."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Any, Callable

import numpy as np
from pointrose.core import quadrats
from pointrose.core.area import study_area
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import hard_core, thomas
from pointrose.core.wavelets import Wavelet
from shapely.geometry import box

from .study import print_table, serial_test, trials

LENGTH, SIDE, BLOCK = 200, 40, 10
SQUARE = study_area(box(0, 0, 1, 1))
Maker = Callable[[np.random.Generator, tuple[int, ...]], np.ndarray]


def along(shape: tuple[int, ...]) -> np.ndarray:
    """From 0 to 1, along the transect or across the grid."""
    return np.indices(shape)[-1] / shape[-1]


def planted(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Patches and gaps of `BLOCK` quadrats, or on a grid a checkerboard of half that."""
    block = BLOCK // len(shape)
    squares = sum((index + rng.integers(2 * block)) // block for index in np.indices(shape))
    return rng.poisson(np.where(squares % 2, 5, 1))


def patchy(rng: np.random.Generator) -> np.ndarray:
    """Whether each quadrat is in a patch. Patches and gaps have random lengths, of mean `BLOCK`."""
    return (np.cumsum(rng.random(LENGTH) < 1 / BLOCK) + rng.integers(2)) % 2


PATTERNS: dict[str, Maker] = {
    "Poisson": lambda rng, shape: rng.poisson(3, shape),
    "overdispersed": lambda rng, shape: rng.negative_binomial(0.5, 0.2, shape),
    "straight trend": lambda rng, shape: rng.poisson(1 + 8 * along(shape)),
    "curved trend": lambda rng, shape: rng.poisson(np.exp(3 * along(shape))),
    "planted": planted,
}


def first_peak(analyse: Callable[..., Any], values: np.ndarray, test: MonteCarlo) -> float:
    result = analyse(values, test=test)
    return [*result.block_sizes[result.peaks], np.nan][0]


def half_period(basis: quadrats.Basis, values: np.ndarray, test: MonteCarlo) -> float:
    result = quadrats.transect_spectrum(values, basis=basis, test=test)
    return [*result.period[result.peaks] / 2, np.nan][0]


def ordinated(method: quadrats.OrdinationMethod, values: np.ndarray, test: MonteCarlo) -> float:
    """Three species share the pattern, and three are noise. Any axis may name a scale."""
    rng = np.random.default_rng(test.seed)
    table = [*rng.multinomial(values, [0.5, 0.3, 0.2]).T, *rng.poisson(1, (3, LENGTH))]
    scales = quadrats.multiscale_ordination(table, method=method, test=test).first_peaks
    return [*scales[np.isfinite(scales)], np.nan][0]


def tools(analyse: Callable[..., Any], option: str, choices: Any) -> dict[str, Any]:
    named = {choice.name.lower(): {option: choice} for choice in choices}
    named.pop("lacunarity", None)  # it has no peaks
    return {name: partial(first_peak, partial(analyse, **given)) for name, given in named.items()}


GRID_TOOLS = tools(quadrats.grid_variance, "method", quadrats.GridMethod)
TOOLS = {
    **tools(quadrats.transect_variance, "method", quadrats.TransectMethod),
    **tools(quadrats.transect_wavelet, "wavelet", Wavelet),
    **{basis.name.lower(): partial(half_period, basis) for basis in quadrats.Basis},
    **{
        f"ordination, {name.lower()}": partial(ordinated, quadrats.OrdinationMethod[name])
        for name in ("THREE_TLQV", "TTLQV", "MEXICAN_HAT")
    },
    **GRID_TOOLS,
}


def scale_named(rng: np.random.Generator, tool: str, pattern: str, replicates: int) -> bool:
    """Any scale at all, or for the planted pattern one within a factor of two of its own."""
    shape = (SIDE, SIDE) if tool in GRID_TOOLS else (LENGTH,)
    scale = TOOLS[tool](PATTERNS[pattern](rng, shape), serial_test(replicates, rng))
    return 0.5 <= scale * len(shape) / BLOCK <= 2 if pattern == "planted" else scale > 0


def associated(rng: np.random.Generator, shared: bool, test: MonteCarlo) -> bool:
    first = patchy(rng)
    pair = rng.poisson(1 + 4 * np.array([first, first if shared else patchy(rng)]))
    return quadrats.transect_variance(*pair, max_block=50, test=test).test.significant


def beside(rng: np.random.Generator, planted: bool, test: MonteCarlo) -> bool:
    """If `planted`, half the cells three east of a 0 are made 1."""
    classes = rng.integers(4, size=(SIDE, SIDE))
    classes[np.roll(classes == 0, 3, 1) & (rng.random(classes.shape) < 0.5 * planted)] = 1
    result = quadrats.paired_quadrat_frequency(classes, 0, 1, test=test)
    top = result.standing_out(1)
    if planted:
        return bool(top) and [lags[top] for lags in result.displacements] == [0, 3]
    return bool(top or result.standing_out(-1))


def arranged(rng: np.random.Generator, planted: bool, test: MonteCarlo, kind: str) -> bool:
    """36 traps, with a rich corner or with alternate ones rich."""
    x, y = np.indices((6, 6)).reshape(2, -1)
    rich = planted * ((x < 3) & (y < 3) if kind == "aggregated" else (x + y) % 2)
    found = quadrats.sadie(np.column_stack([x, y]), rng.poisson(2 + 12 * rich), test=test).pattern
    return found == kind if planted else bool(found)


def dispersed(rng: np.random.Generator, planted: bool, test: MonteCarlo, kind: str) -> bool:
    """300 points, by the index of dispersion in the default quadrats. Its test needs no `test`."""
    points = SQUARE.sample(300, rng)
    if planted and kind == "clumped":
        points = thomas(SQUARE, 300, rng, parents=60, spread=0.03)
    elif planted:
        points = hard_core(SQUARE, 300, rng, distance=0.04)
    counted = quadrats.grid_counts(points, SQUARE)
    found = counted.dispersion(counted.counts)
    return found.p_value <= test.alpha and (not planted or (found.index > 1) == (kind == "clumped"))


OTHERS: dict[str, Callable[..., bool]] = {
    "two species associated": associated,
    "paired quadrat frequency": beside,
    "SADIE, aggregated": partial(arranged, kind="aggregated"),
    "SADIE, regular": partial(arranged, kind="regular"),
    "quadrat counts, clumped": partial(dispersed, kind="clumped"),
    "quadrat counts, regular": partial(dispersed, kind="regular"),
}


def claimed(rng: np.random.Generator, name: str, present: bool, replicates: int) -> bool:
    return OTHERS[name](rng, present, serial_test(replicates, rng))


def rows(trial: Any, names: Any, cases: Any, count: int, replicates: int) -> Iterator[list[str]]:
    for name in names:
        runs = (trials(trial, count, name, case, replicates, key=f"{name}{case}") for case in cases)
        yield [name, *(f"{100 * found.mean():.1f}" for found in runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    parser.add_argument("--replicates", type=int, default=99)
    parser.add_argument("--tools", nargs="*", default=[*TOOLS, *OTHERS])
    options = parser.parse_args()
    size = options.patterns, options.replicates
    named = rows(scale_named, [t for t in options.tools if t in TOOLS], PATTERNS, *size)
    print_table("A scale is named, %", ["Method", *PATTERNS], named)
    others = rows(claimed, [t for t in options.tools if t in OTHERS], (False, True), *size)
    print_table("A finding is claimed, %", ["Finding", "absent", "planted"], others)


if __name__ == "__main__":
    main()
