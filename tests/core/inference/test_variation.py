"""The one judge of a sum, against Student's t, plain versions and simulated parts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core.arrays import times
from pointrose.core.inference.variation import Pieces, Variation
from scipy import stats

CELLS = (np.indices((8, 8)).reshape(2, -1).T + 0.5) / 8
GRID, EVEN = Variation(CELLS), np.ones(64)
seeds = st.integers(0, 2**32)


def complex_noise(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ (1, 1j)


def plainly_halved(points, levels):
    if not levels or not len(points):
        return [points] * bool(len(points))
    along = points[:, np.ptp(points, axis=0).argmax()]
    low = (
        along <= np.median(along)
        if len(along) % 2 == 0
        else along.argsort().argsort() <= len(along) // 2
    )
    return plainly_halved(points[low], levels - 1) + plainly_halved(points[~low], levels - 1)


@given(seeds, st.integers(2, 300), st.sampled_from([0.01, 1, 30]))
def test_pieces_are_those_of_halving_again_and_again(either_path, seed, count, width):
    points = np.random.default_rng(seed).random((count, 2)) * (width, 1)
    pieces, plain = Pieces.among(points), plainly_halved(points, min(int(np.log2(count)), 6))
    assert pieces.centres == pytest.approx(np.array([each.mean(axis=0) for each in plain]))
    assert [set(pieces.of(each)) for each in plain] == [{index} for index in range(len(plain))]


def test_points_on_a_few_places_leave_no_piece_empty(either_path, rng):
    points = rng.integers(0, 3, (200, 2)) * 1.0
    pieces = Pieces.among(points)
    assert set(pieces.of(points)) == set(pieces.of(rng.uniform(-1, 4, (500, 2))))
    assert set(pieces.of(points)) == set(range(len(pieces)))


@pytest.mark.parametrize("west", [30, 70])
def test_two_transects_are_cut_whichever_has_more_points(either_path, rng, west):
    points = np.column_stack([5.0 * (np.arange(100) >= west), rng.random(100)])
    assert len(Pieces.among(points, 16)) == 16


@pytest.mark.parametrize("count", [3, 64, 200])
@pytest.mark.parametrize("kind", ["f4", "f8"])
def test_products_in_blocks_are_products(either_path, rng, count, kind):
    rows, matrix = rng.random((2, count, 16)).astype(kind), rng.random((16, 20))[:, 5:]
    assert times(rows, matrix) == pytest.approx(rows @ matrix, rel=1e-5)


def test_a_few_pieces_get_students_interval_and_a_little_more(rng):
    parts = rng.normal(size=4)
    students = stats.t.ppf(0.975, 3) * stats.sem(parts) * 4
    assert Variation(CELLS[::18]).margin(parts, 0.05) == pytest.approx(students * 1.25**0.5)


@pytest.mark.parametrize(("reach", "students"), [(1e-9, 0.93), (0.12, 0)])
def test_intervals_hold_whether_or_not_pieces_are_correlated(reach, students, rng):
    """Of 16 pieces, as intervals have. A reach of 0.12 is a mean correlation of 0.03."""
    cells = (np.indices((4, 4)).reshape(2, -1).T + 0.5) / 4
    alike, judge = np.exp(-np.linalg.norm(cells[:, None] - cells, axis=2) / reach), Variation(cells)
    draws = rng.multivariate_normal(np.zeros(16), alike, 2000)
    assert 0.93 < np.mean([abs(d.sum()) < judge.margin(d, 0.05) for d in draws]) < 0.98
    plain = np.mean(np.abs(stats.ttest_1samp(draws.T, 0)[0]) < 2.13)
    assert students < plain < (0.97 if students else 0.92)


@pytest.mark.parametrize("close", [False, True])
@pytest.mark.parametrize("power", [0, 2])
def test_scores_of_noise_are_standard_normal_or_less_with_uneven_weights(close, power, rng):
    weights = np.tile(rng.exponential(size=64) ** power, (4000, 1))
    scores = GRID.scores(complex_noise(rng, 4000, 64) * weights**0.5, weights, close=close)
    beyond = np.mean(np.abs(scores) ** 2 > stats.chi2.ppf(0.95, 2))
    assert (0.015 if power else 0.035) < beyond < 0.06  # few pieces are taken to share their pairs


def test_with_all_the_waves_a_score_is_as_rare_as_fishers_f(rng):
    """Of 32 complex values, since two pieces count as one."""
    parts = complex_noise(rng, 1, 64) + 0.3
    ratio = 64 * abs(parts.mean()) ** 2 / np.var(parts, ddof=1)
    (score,) = GRID.scores(parts, EVEN[None], close=True)
    assert stats.chi2.sf(abs(score) ** 2, 2) == pytest.approx(stats.f.sf(ratio, 2, 62), rel=1e-2)
    assert np.angle(score) == pytest.approx(np.angle(parts.sum()))


@given(seeds, st.floats(0, 7), st.floats(1e-6, 1e6))
def test_a_score_turns_with_its_parts_and_has_no_unit(seed, turn, unit):
    rng = np.random.default_rng(seed)
    parts, centres = complex_noise(rng, 3, 64), rng.random((64, 2))
    weights, change = np.abs(parts), np.exp(1j * turn)
    moved = Variation(unit * centres[:, ::-1]).scores(unit * change * parts, unit * weights)
    assert moved == pytest.approx(change * Variation(centres).scores(parts, weights))


def test_a_dozen_patches_with_an_axis_each_seldom_score_highly(rng):
    """The slow waves alone would let 22% of them pass."""
    patch = np.linalg.norm(CELLS[:, None] - rng.random((2000, 1, 12, 2)), axis=3).argmin(axis=2)
    axes = np.take_along_axis(np.exp(2j * np.pi * rng.random((2000, 12))), patch, axis=1)
    scores = GRID.scores(2 * axes + complex_noise(rng, 2000, 64), np.ones((2000, 64)))
    assert np.mean(np.abs(scores) ** 2 > stats.chi2.ppf(0.99, 2)) < 0.08


def test_a_direction_that_is_only_stronger_in_some_parts_is_no_patchwork(rng):
    parts, weights = complex_noise(rng, 200, 64) + 3 * CELLS[:, 0], np.ones((200, 64))
    turning = parts * np.exp(2j * CELLS[:, 1])
    steady, turned = (np.abs(GRID.scores(each, weights)).mean() for each in (parts, turning))
    assert steady > 6.5 > 5.5 > turned


def test_only_what_the_nearest_and_widest_rings_share_is_allowed_for(rng):
    weights, own, shared = np.ones((8, 64)), complex_noise(rng, 8, 64), complex_noise(rng, 64)
    assert GRID.allowance(own + 5, weights) < 1.5
    assert GRID.allowance(own + shared * (np.arange(8) < 4)[:, None], weights) < 1.5
    assert GRID.allowance(own + shared / 2, weights) > 3
