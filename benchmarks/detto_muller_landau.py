"""Table 2 of Detto and Muller-Landau (2013), the choice of model, and the band's coverage."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Callable

import numpy as np
from pointrose.core.area import study_area
from pointrose.core.patterns import Kernel, Population, hard_core, individual_based, thomas
from pointrose.core.scale import Model, fit_dispersal, scalewise_variance
from shapely.geometry import box

from .families import FIELD_DATA, field_data
from .study import print_table, serial_test, trials

HECTARE = study_area(box(0, 0, 100, 100))
SCALES = 16  # the toolbox's default for a fit
PUBLISHED = {
    25: (3.12, 0.67, 0.75),
    50: (3.09, 0.59, 0.64),
    200: (3.09, 0.36, 0.39),
    500: (3.06, 0.29, 0.30),
    1000: (3.03, 0.24, 0.25),
}
POPULATIONS = {
    "Model I: c_D = 3 m": Population(Kernel.GAUSSIAN, 3),
    "Model II: c_D = 3 m, c_K = 6 m, P1 = 1": Population(Kernel.GAUSSIAN, 3, 6, 1),
    "Model II: c_D = 5 m, c_K = 2 m, P1 = 1": Population(Kernel.GAUSSIAN, 5, 2, 1),
}
NO_DISPERSAL: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "uniform": lambda rng: HECTARE.sample(500, rng),
    "hard core at 3 m": lambda rng: hard_core(HECTARE, 500, rng, distance=3),
    "a linear gradient": lambda rng: 100 * rng.random((500, 2)) ** (0.5, 1),
    "uniform in half the plot": lambda rng: rng.random((500, 2)) * (50, 100),
}
CLUMPED: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "clumps of spread 1 m": lambda rng: thomas(HECTARE, 500, rng, parents=100, spread=1),
    "clumps of spread 3 m": lambda rng: thomas(HECTARE, 500, rng, parents=25, spread=3),
}


def estimate(rng: np.random.Generator, count: int) -> tuple[float, float, bool]:
    points = individual_based(HECTARE, count, rng, population=Population(Kernel.GAUSSIAN, 3))
    variance = scalewise_variance(points, HECTARE, n_scales=SCALES)
    fit = fit_dispersal(variance, models=[Model.I], simulation=serial_test(99, rng))[0].best
    found = fit.estimates[0]
    value = np.nan if fit.rejected else found.value
    return value, found.standard_error, found.lower <= 3 <= found.upper


def table_2(patterns: int) -> Iterator[list[str]]:
    for count, published in PUBLISHED.items():
        results = trials(estimate, patterns, count, key=str(count))
        value, error, covered = results[np.isfinite(results[:, 0])].T
        ours = value.mean(), value.std(ddof=1), error.mean()
        beside = (f"{a:.2f} *{b:.2f}*" for a, b in zip(ours, published))
        shares = f"{100 * covered.mean():.1f}", f"{100 * (1 - len(value) / patterns):.1f}"
        yield [str(count), *beside, *shares]


def model_2(rng: np.random.Generator, name: str) -> list[float]:
    """Whether AICc prefers it, and whether each interval that it gives holds the truth."""
    population = POPULATIONS[name]
    points = individual_based(HECTARE, 500, rng, population=population)
    variance = scalewise_variance(points, HECTARE, n_scales=SCALES)
    group = fit_dispersal(variance, simulation=serial_test(99, rng))[0]
    fit, truths = group.fits[1], (population.dispersal, population.competition, population.strength)
    held = [
        np.nan if found.problem or fit.rejected else found.lower <= truth <= found.upper
        for found, truth in zip(fit.estimates, truths)
    ]
    return [group.best.model == Model.II, *held]


def model_2_rows(patterns: int) -> Iterator[list[str]]:
    for name in POPULATIONS:
        preferred, *held = trials(model_2, patterns, name, key=name).T
        counts = (f"{np.nansum(each):.0f} of {np.isfinite(each).sum()}" for each in held)
        yield [name, f"{100 * preferred.mean():.0f}", *counts]


def gets_a_distance(rng: np.random.Generator, name: str) -> bool:
    variance = scalewise_variance(NO_DISPERSAL[name](rng), HECTARE, n_scales=SCALES)
    best = fit_dispersal(variance, simulation=serial_test(99, rng))[0].best
    return not (best.estimates[0].problem or best.rejected)


def called(rng: np.random.Generator, name: str) -> list[bool]:
    """Whether it is called clustered, and regular."""
    result = scalewise_variance({**NO_DISPERSAL, **CLUMPED}[name](rng), HECTARE)
    kinds = {kind for kind, _, _ in result.ranges(result.curves[0])}
    return ["clustered" in kinds, bool(kinds & {"regular", "evenly spaced"})]


def claim_rows(patterns: int) -> Iterator[list[str]]:
    for name in [*NO_DISPERSAL, *CLUMPED]:
        shares = trials(called, 4 * patterns, name, key=name).mean(axis=0).tolist()
        if name in NO_DISPERSAL:
            shares.append(trials(gets_a_distance, patterns, name, key=name).mean())
        yield [name, *(f"{100 * share:.1f}" for share in shares), *[""] * (3 - len(shares))]


def coverage_rows(patterns: int) -> Iterator[list[str]]:
    plots = {"square": (500, HECTARE)}
    for name in ("urkiola", "gordon") if FIELD_DATA.is_dir() else ():
        points, area = field_data(name)
        plots[name] = len(points), area
    rng = np.random.default_rng(0)
    for name, (count, area) in plots.items():
        result = scalewise_variance(area.sample(count, rng), area)
        grids = (
            result.filters.surface.grid.count(area.sample(count, rng)) for _ in range(patterns)
        )
        curves = np.array([result.filters.variance(counts) for counts in grids])
        inside = 100 * ((curves >= result.lower) & (curves <= result.upper)).mean(axis=0)
        spread = f"{inside.min():.1f} to {inside.max():.1f}"
        yield [name, str(count), f"{curves.mean():.3f}", f"{inside.mean():.1f}", spread]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    patterns = parser.parse_args().patterns
    header = ["Area", "Points", "Mean variance", "Inside the band, %", "By scale, %"]
    print_table("Uniform points", header, coverage_rows(10 * patterns))
    header = ["n", "Mean estimate", "sd", "Mean standard error", "Covered, %", "No estimate, %"]
    print_table("Table 2", header, table_2(patterns))
    header = ["Simulated, 500 points", "AICc prefers model II, %", "c_D held", "c_K", "P1"]
    print_table("Model II", header, model_2_rows(patterns // 2))
    header = ["500 points", "Called clustered, %", "Called regular, %", "Given a distance, %"]
    print_table("What is claimed", header, claim_rows(patterns))


if __name__ == "__main__":
    main()
