import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core import InputError
from pointrose.core.direction.angular.sectors import PairCounter, Sectors
from pointrose.core.direction.angular.swaps import SwapCounter, counter_for
from pointrose.core.progress import silent
from pointrose.tests.core.direction.angular import reference


@given(
    seed=st.integers(0, 2**32),
    width=st.sampled_from([0.5, 1, 2, 10]),
    limits=st.sampled_from([(0, np.inf, 1), (3, np.inf, 1), (0, 10, 1), (0, 15, 3), (2, 30, 4)]),
    lattice=st.booleans(),
    offset=st.sampled_from([0, 5e6]),
)
def test_counts_equal_the_plain_ones(either_path, seed, width, limits, lattice, offset):
    points = np.random.default_rng(seed).uniform(0, 40, (700, 2))
    points = (points.round() if lattice else points) + offset
    sectors, foci = Sectors(width, *limits), np.vstack([points[:6], points[:2] + (41, -3)])
    found = PairCounter(points, foci, sectors).counts(slice(None))
    for ring, (low, high) in enumerate(zip(sectors.limits, sectors.limits[1:])):
        expected = [reference.counts(points, focus, low, high, width) for focus in foci]
        assert found[ring].T.tolist() == np.array(expected).tolist()


@given(
    seed=st.integers(0, 2**32),
    count=st.integers(5, 3000),
    width=st.sampled_from([1, 2, 10]),
    nearest=st.sampled_from([0, 3]),
    lattice=st.booleans(),
    offset=st.sampled_from([0, 5e6]),
)
def test_sorting_gives_the_counts_of_pairs(
    either_path, seed, count, width, nearest, lattice, offset
):
    points = np.random.default_rng(seed).uniform(0, 40, (count, 2))
    points = np.vstack([points, points[:3]])
    points = (points.round() * 0.1 if lattice else points) + offset
    sectors, foci = Sectors(width, nearest), np.vstack([points[::3], points[:2] + (41, -3)])
    by_sorting = SwapCounter(points, foci, sectors, silent).counts(slice(None))
    assert (by_sorting == PairCounter(points, foci, sectors).counts(slice(None))).all()


def test_a_large_pattern_is_sorted_and_still_exact(rng):
    points = rng.random((24_000, 2)).round(3)
    counter = counter_for(points, points[:6000], Sectors(), silent)
    assert isinstance(counter, SwapCounter)
    expected = [reference.counts(points, focus) for focus in points[5:9]]
    assert (expected == counter.counts(slice(5, 9))[0].T).all()


def test_points_a_hair_from_a_sector_edge_fall_on_the_right_side(either_path):
    hairs = np.outer((-1, 1), 10.0 ** -np.arange(2, 10)).ravel()
    angles = np.radians((np.arange(360) + 0.5)[:, None] + hairs).ravel()
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    for side in (points[::16], points[7::16], points[15::16], points):
        found = PairCounter(side, np.zeros((1, 2)), Sectors()).counts(slice(None))
        assert (found == len(side) // 180).all()


def test_a_maximum_distance_skips_distant_pairs(rng):
    points = rng.random((20_000, 2))
    counter = PairCounter(points, points[:500], Sectors(max_distance=0.02))
    assert counter.pairs_per_focus < 3 * 20_000 * np.pi * 0.02**2


@pytest.mark.parametrize("settings", [(7,), (0,), (1, 5, 5), (1, 0, 1, 500)])
def test_impossible_sectors_are_refused(settings):
    with pytest.raises(InputError):
        Sectors(*settings)
