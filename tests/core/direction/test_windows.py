from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks.direction_map import (
    SQUARE,
    beside_spacing,
    broad_rows,
    clumps,
    swirl,
    west_only,
)
from pointrose.benchmarks.misleading import two_sets
from pointrose.benchmarks.traps import TRAPS
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.describe.contest import Contest
from pointrose.core.direction import direction_map
from pointrose.core.direction.windows.description import Describer
from pointrose.core.direction.windows.sharing import Odds, overall_p
from pointrose.core.direction.windows.squares import MIN_POINTS, Squares
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import hard_core, simulate, thomas
from scipy.spatial import cKDTree

mapped = partial(direction_map, area=SQUARE, test=MonteCarlo(19))


@given(st.integers(0, 99), st.floats(0.2, 2))
def test_windows_hold_the_points_in_their_squares(seed, width):
    points = np.random.default_rng(seed).normal(size=(600, 2))
    squares = Squares.over(points, np.array([0.3, -0.1]), width)
    for centre, count, members in zip(squares.centres, squares.counts, squares.members(points)):
        plain = np.flatnonzero((np.abs(points - centre) < width / 2).all(axis=1))
        assert (members.tolist(), count >= MIN_POINTS) == (plain.tolist(), True)
        assert count == len(plain)


def test_a_swirl_is_followed_round(rng):
    result = mapped(clumps(rng, swirl, (0.012, 0.004)))
    found = result.significant
    assert np.median(np.abs(axial_difference(result.direction, swirl(result.centres)))[found]) < 8
    assert np.histogram(swirl(result.centres[found]) % 360, 8, (0, 360))[0].all()


def test_only_the_ground_that_has_a_direction_is_marked(rng):
    result = mapped(clumps(rng, west_only, (0.012, 0.004)), window=0.25)
    x, found = result.centres[:, 0], result.significant
    assert found[x < 0.4].mean() > 0.7 > 0.15 > found[x > 0.6].mean()


def test_round_clusters_and_lines_at_all_angles_seldom_have_any(rng, monkeypatch):
    """Of 60, a true 5% passes 7 once in 100 trials, and a true 20% fails to once in 15."""
    monkeypatch.setattr(Describer, "usual_limit", lambda _: np.nan)  # slow, and tests nothing
    clusters = (thomas(SQUARE, 400, rng, parents=40, spread=0.02) for _ in range(20))
    lines = (TRAPS[name](rng)[0] for name in ["published lines", "12 roads"] * 20)
    assert sum(mapped(p, window=0.5).significant.any() for p in (*clusters, *lines)) <= 7


def test_too_calm_a_null_does_as_well_as_the_right_one(rng):
    """With no direction, evidence is exponential with a mean of 1."""

    def odds(means):
        return [Odds(rng.exponential(means, (40, 8)), np.full((40, 8), 1 / 8))]

    def found(in_one_band, null):
        maps = ([odds([in_one_band, *[1] * 7]), *map(odds, [null] * 19)] for _ in range(200))
        return np.mean([overall_p(patterns, 0.05) <= 0.05 for patterns in maps])

    assert found(1, null=0.7) <= 0.1
    assert found(2.5, null=0.7) > found(2.5, null=1) - 0.1 > 0.5
    assert found(1.5, null=3) <= 0.01  # a wilder null is not calmed


def test_a_map_that_finds_nothing_says_what_a_window_allows(rng):
    maps = (mapped(thomas(SQUARE, 1000, rng, parents=100, spread=0.012)) for _ in range(3))
    result = next(each for each in maps if not each.significant.any())
    assert 1.3 < result.stretch_limit < 4
    assert "a typical window still allow clumps or spacing that are up to" in result.paragraph()
    assert (result.half_width == 90).all()


def test_spacing_is_given_by_its_stretch(rng):
    spaced = partial(hard_core, distance=0.016)
    result = mapped(simulate(spaced, SQUARE, 2000, rng, stretch=1.6, direction=40))
    found = result.significant
    assert (set(result.kind[found]), found.mean() > 0.5) == ({"spacing"}, True)
    assert result.direction[found] == pytest.approx(40, abs=15)
    assert np.mean((np.abs(result.direction - 40) < result.half_width)[found]) > 0.85
    assert (np.median(result.half_width[found]) < 15, np.isnan(result.stretch_limit)) == (
        True,
        True,
    )


def test_two_orchards_each_have_their_rows(rng):
    nodes = (np.indices((60, 60)).reshape(2, -1).T - 30) * (0.025, 0.03)
    west, east = (0.5 + nodes @ unit_vectors(np.array([a, a + 90])) for a in (20, 70))
    points = np.vstack([west[west[:, 0] < 0.5], east[east[:, 0] > 0.5]])
    result = mapped(points + rng.normal(0, 0.001, points.shape), window=0.3)
    for side, angle in (-1, 20), (1, 70):
        own = (side * (result.centres[:, 0] - 0.5) > 0.14) & (result.counts > 90)
        assert (set(result.kind[own]), result.significant[own].all()) == ({"rows"}, True)
        assert result.direction[own] == pytest.approx(angle, abs=2)


def test_clumps_beside_spacing_each_keep_their_own_reading(rng):
    result = mapped(beside_spacing(rng, 60), window=0.33)
    found, x = result.significant, result.centres[:, 0]
    assert set(result.form[found & (x > 0.66)]) == {"spacing"}
    assert set(result.kind[found & (x < 0.34)]) == {"clumps"}
    assert np.mean(np.abs(axial_difference(result.direction[found], 60)) < 30) > 0.9


def test_windows_of_two_sets_have_two_axes_and_stand_among_their_points(rng):
    points = two_sets(90, rng, 20, 0.5)
    points = points[np.abs(points[:, 0] - 0.5) > 0.1]
    result = mapped(points, window=0.7)
    two = result.significant & np.isfinite(result.second)
    assert two.sum() >= 2
    assert (
        pytest.approx(np.tile([20, 110], (two.sum(), 1)), abs=8)
        == np.sort([result.direction[two], result.second[two]], 0).T
    )
    assert np.abs(result.centres[:, 0] - 0.5).min() < 0.03
    assert cKDTree(points).query(result.places)[0].max() < 0.7 / 8


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_window_on_one_exact_line_has_its_axis_and_an_interval(rng):
    points = np.column_stack([np.repeat([0.25, 0.75], 200), rng.random(400)])
    result = direction_map(points, window=0.3, test=MonteCarlo(0))
    assert result.direction == pytest.approx(90, abs=2)
    assert (result.half_width < 10).all()


def test_the_next_row_is_no_second_axis(rng):
    maps = [mapped(broad_rows(rng, 30), window=0.37) for _ in range(2)]
    assert np.mean([each.significant.mean() for each in maps]) > 0.6
    assert not any(np.isfinite(each.second[each.significant]).any() for each in maps)


def test_a_large_map_takes_its_pilots_form_only_where_that_fits(rng, monkeypatch):
    """Clumps in the west and spacing in the east, whose pairs lie at right angles."""
    points, contests, contest = beside_spacing(rng, 30), [], Contest.models
    monkeypatch.setattr(Contest, "models", lambda own: contests.append(1) or contest(own))
    full, before = mapped(points, window=0.3), len(contests)
    monkeypatch.setattr("pointrose.core.direction.windows.description._ALL_CONTESTED", 0)
    quick = mapped(points, window=0.3)
    assert len(contests) - before < before
    assert {"clumps", "spacing"} <= set(quick.form)
    assert quick.form.tolist() == full.form.tolist()
    assert np.abs(axial_difference(quick.direction, full.direction)).max() < 2
