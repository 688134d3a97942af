"""Every speed target, as a ratio of two times taken in one run, with peak memory."""

from __future__ import annotations

import argparse
import multiprocessing
import os
import resource
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from typing import Any, Callable

import numpy as np
from pointrose.core import direction, quadrats, scale
from pointrose.core.area import StudyArea, study_area
from pointrose.core.fourier import padded_shape
from pointrose.core.inference import MonteCarlo
from pointrose.core.nulls import NullModel
from pointrose.core.patterns import thomas
from scipy import fft
from shapely.geometry import Polygon, box

from . import speed_by_release, speed_in_qgis, speed_of_questions
from .families import FIELD_DATA, field_data
from .study import Timing, print_table, seconds

SQUARE = study_area(box(0, 0, 1, 1))
RNG = np.random.default_rng(0)
NO_TEST = MonteCarlo(0)


def per_replicate(analyse: Callable[..., Any], count: int = 100) -> float:
    """The extra time that one more replicate takes, with all cores at work."""
    few, many = (seconds(partial(analyse, test=MonteCarlo(n))) for n in (2, count + 2))
    return (many - few) / count


def replicate() -> Iterator[Timing]:
    points = SQUARE.sample(4358, RNG)

    def plain_counts() -> None:
        for x, y in points[(np.abs(points - 0.5) < 0.25).all(axis=1)]:
            angles = np.degrees(np.arctan2(points[:, 1] - y, points[:, 0] - x))
            np.bincount((angles + 180.5).astype(int) % 180, minlength=180)

    analyse = partial(direction.angular_wavelet, area=SQUARE, interval=False)
    published = per_replicate(partial(analyse, points, null_model=NullModel.RANDOM))
    yield Timing(
        "4358 points: a published replicate, on two cores / NumPy's counts alone, on one",
        published,
        seconds(plain_counts),
        "≤ 0.1",
    )
    clustered = thomas(SQUARE, 4358, RNG, parents=100, spread=0.02)
    for name, pattern in (("uniform", points), ("clustered", clustered)):
        default = per_replicate(partial(analyse, pattern))
        yield Timing(
            f"A default replicate, {name} data / a published one", default, published, "≤ 2"
        )


def search() -> Iterator[Timing]:
    patterns = {
        "uniform": SQUARE.sample(4358, RNG),
        "clustered": thomas(SQUARE, 4358, RNG, parents=100, spread=0.02),
    }
    for name, points in patterns.items():
        ours, theirs = (
            seconds(lambda: tool(points, study_area(SQUARE.geometry), local=True))  # noqa: B023
            for tool in (direction.find_direction, direction.angular_wavelet)
        )
        yield Timing(
            f"4358 {name} points: Find direction / the angular wavelet", ours, theirs, "≤ 2"
        )


def neighbours() -> Iterator[Timing]:
    def nearby(count: int) -> float:
        points, reach = SQUARE.sample(count, RNG), np.sqrt(200 / np.pi / count)
        return seconds(
            partial(direction.angular_wavelet, points, SQUARE, max_distance=reach, test=NO_TEST)
        )

    yield Timing(
        "200 neighbours each: 400,000 points / 40,000", nearby(400_000), nearby(40_000), "near 10"
    )


def against_square(name: str, points: np.ndarray, polygon: Any, target: str) -> Timing:
    def whole(pattern: np.ndarray, outline: Any) -> float:
        return seconds(lambda: direction.angular_wavelet(pattern, study_area(outline)), 1)

    square = whole(SQUARE.sample(len(points), RNG), SQUARE.geometry)
    return Timing(
        f"{name}, 99 replicates / as many points in a square",
        whole(points, polygon),
        square,
        target,
    )


def clmfires() -> Iterator[Timing]:
    if FIELD_DATA.is_dir():
        points, area = field_data("clmfires")
        yield against_square("`clmfires`", points, area.geometry, "≤ 5")


def correction() -> Iterator[Timing]:
    def tabulate(outline: Any, cast: bool) -> float:
        return seconds(lambda: study_area(outline).crossings(180, cast=cast))

    targets = {"urkiola": "adds under 0.3 s", "clmfires": "adds under 2 s"}
    for name in targets if FIELD_DATA.is_dir() else ():
        outline = field_data(name)[1].geometry
        by_shapely, by_rings = tabulate(outline, True), tabulate(outline, False)
        label = f"Ray crossings of `{name}`: through shapely / from the rings"
        yield Timing(label, by_shapely, by_rings, targets[name])


def island(vertices: int) -> StudyArea:
    """A fractal coast: its radius wanders like Brownian motion."""
    waves = RNG.normal(size=(vertices // 2 + 1, 2)) @ (1, 1j) / (np.arange(vertices // 2 + 1) + 2)
    wander = np.fft.irfft(waves, vertices)
    coast = np.exp(0.2 * wander / wander.std() + 2j * np.pi * np.arange(vertices) / vertices)
    return study_area(Polygon(np.column_stack([coast.real, coast.imag])))


def coastline() -> Iterator[Timing]:
    area = island(50_000)
    yield against_square(
        "4358 points in a 50,000-vertex coast", area.sample(4358, RNG), area.geometry, "under 2 GB"
    )


def transforms() -> Iterator[Timing]:
    def one_fft(shape: tuple[int, int]) -> float:
        return seconds(partial(fft.fft2, RNG.random(shape)), 9)

    if FIELD_DATA.is_dir():
        variance = partial(scale.scalewise_variance, *field_data("bei"), cell_size=1, n_scales=40)
        label = "Scalewise variance of `bei`, 1 m, 40 scales / an FFT of its padded grid"
        yield Timing(label, seconds(variance, 9), one_fft(variance().filters.shape), "≤ 6")
    scalogram = partial(direction.directional_scalogram, SQUARE.sample(1000, RNG), SQUARE)
    shape = padded_shape(scalogram(test=NO_TEST).data.surface.grid, 4)
    label = "A scalogram replicate, 1000 points / an FFT of its padded grid"
    yield Timing(label, per_replicate(scalogram), one_fft(shape), "≤ 10")


def quadrat_variance() -> Iterator[Timing]:
    from pyssage import quadvar

    transect, grid = RNG.random(2000), RNG.random((100, 100))
    ours = partial(
        quadrats.transect_variance, transect, method=quadrats.TransectMethod(1), test=NO_TEST
    )
    theirs = seconds(partial(quadvar.three_tlqv, transect), 1, warm=False)
    yield Timing("3TLQV of 2000 quadrats: pyssage / PointRose", theirs, seconds(ours), "≥ 200")
    ours = partial(quadrats.grid_variance, grid, method=quadrats.GridMethod(1), test=NO_TEST)
    theirs = seconds(partial(quadvar.nine_tlqv, grid), 1, warm=False)
    yield Timing("9TLQV of 100 × 100 cells: pyssage / PointRose", theirs, seconds(ours), "≥ 200")


def long_fits() -> Iterator[Timing]:
    if not FIELD_DATA.is_dir():
        return
    variance = scale.scalewise_variance(*field_data("bei"), n_scales=16)
    first, both = (
        seconds(partial(scale.fit_dispersal, variance, simulation=MonteCarlo(n)), 1, False)
        for n in (0, 99)
    )
    yield Timing(
        "Both dispersal models on `bei`: two steps / the first alone", both, first, "under 60 s"
    )
    variance = scale.scalewise_variance(*field_data("chorley"), n_scales=16)
    first, both = (
        seconds(partial(scale.fit_dispersal, variance, simulation=MonteCarlo(n)), 1, False)
        for n in (0, 99)
    )
    yield Timing("The same on `chorley`, which gives no estimate", both, first, "under 10 s")
    aphids = np.loadtxt(FIELD_DATA / "aphids.csv", delimiter=",", skiprows=1)
    sadie = partial(quadrats.sadie, aphids[:, :2], aphids[:, 2])
    once = seconds(partial(sadie, test=NO_TEST))
    yield Timing(
        "SADIE of the aphids: 999 permutations / none",
        seconds(partial(sadie, test=MonteCarlo(999)), 1, False),
        once,
        "under 15 s",
    )


def transport() -> Iterator[Timing]:
    import ot
    from scipy.spatial.distance import cdist

    places, counts = RNG.random((1300, 2)), RNG.poisson(4, 1300)
    with ThreadPoolExecutor(1) as one_core:
        few, many = (
            seconds(partial(quadrats.sadie, places, counts, test=MonteCarlo(n, executor=one_core)))
            for n in (2, 22)
        )
    excess = counts - counts.mean()
    cost = cdist(places[excess > 0], places[excess < 0])
    solve = seconds(partial(ot.emd, excess[excess > 0], -excess[excess < 0], cost, 10**8))
    yield Timing(
        "SADIE of 1300 units, on one core: a permutation / one `ot.emd`",
        (many - few) / 20,
        solve,
        "≤ 2",
    )
    large = partial(quadrats.sadie, RNG.random((10_000, 2)), RNG.poisson(4, 10_000), test=NO_TEST)
    yield Timing(
        "SADIE with no permutations: 10,000 units / 1300",
        seconds(large, 1, False),
        solve,
        "under 2 GB",
    )


def without_numba() -> Iterator[Timing]:
    analyse = partial(direction.angular_wavelet, SQUARE.sample(4358, RNG), SQUARE, local=True)
    compiled = seconds(analyse, 1)
    os.environ["POINTROSE_NO_NUMBA"] = "1"
    plain = seconds(analyse, 1, warm=False)
    yield Timing("4358 points, 99 replicates: without numba / with", plain, compiled, "under 20 s")


CASES = {
    case.__name__: case
    for case in (
        speed_by_release.everyday_tools,
        speed_by_release.small_search,
        search,
        speed_in_qgis.species,
        speed_in_qgis.habitats,
        replicate,
        speed_in_qgis.million,
        speed_in_qgis.million_found,
        speed_in_qgis.million_mapped,
        speed_in_qgis.mapped_and_found,
        neighbours,
        clmfires,
        correction,
        coastline,
        transforms,
        quadrat_variance,
        speed_in_qgis.start,
        without_numba,
        long_fits,
        transport,
        speed_of_questions.orchard,
        speed_of_questions.features_and_values,
        speed_of_questions.alignments,
        speed_of_questions.against_the_search,
        speed_of_questions.numpy_alone,
    )
}


def measure(name: str) -> list[list[str]]:
    timings = list(CASES[name]())
    usage = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    peak = f"{max(u.ru_maxrss for u in usage) / 2**20:.2f}"
    return [
        [
            t.label,
            f"{t.top:.3g} / {t.bottom:.3g}",
            f"{float(f'{t.top / t.bottom:.3g}'):g}",
            t.target,
            peak,
        ]
        for t in timings
    ]


def rows(names: list[str]) -> Iterator[list[str]]:
    for name in names:  # each in a new process, so that its peak memory is its own
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield from pool.submit(measure, name).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    header = ["Measure", "Seconds", "Ratio", "Target", "Peak GB"]
    print_table("Speed", header, rows(parser.parse_args().cases))


if __name__ == "__main__":
    main()
