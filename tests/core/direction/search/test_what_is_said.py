"""Findings that need both the test and the description."""

import zlib
from functools import partial

import numpy as np
import pytest
from pointrose.benchmarks.direction_map import clumps
from pointrose.benchmarks.either_way import gannetry
from pointrose.benchmarks.misleading import (
    FAMILIES,
    SQUARE,
    edge,
    fanned_lines,
    orchard,
    placed,
    slope,
)
from pointrose.benchmarks.unseen import termite_thickets
from pointrose.core.area import LocalPlane
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.describe.contest import Contest
from pointrose.core.describe.findings import Statistic
from pointrose.core.direction import find_direction
from pointrose.core.inference import MonteCarlo
from pointrose.core.lines.scattered import scattered_lines
from pointrose.core.pairs.bands import neighbour_rings
from pointrose.core.patterns import thomas
from pointrose.core.progress import silent

quick = partial(find_direction, test=MonteCarlo(19), sensitivity=False)


def test_the_fourth_and_sixth_harmonics_are_those_of_the_nearest_neighbours(rng):
    points = rng.random((40, 2))
    offsets = (points - points[:, None]) @ (1, 1j)
    nearest = np.take_along_axis(offsets, np.abs(offsets).argsort(axis=1)[:, 1:3], axis=1)
    for ring, folds, _ in neighbour_rings(points, 40, 0.05, 1, (2,)):
        plain = np.exp(1j * folds * np.angle(nearest)) * (np.abs(nearest) > 0.05)
        assert ring.harmonic == pytest.approx(plain.sum(axis=1))
    assert folds == 6


def test_two_sets_at_right_angles_are_found_by_their_own_statistic(rng):
    results = [quick(FAMILIES["two sets, 90° apart"].make(rng, 25), SQUARE) for _ in range(3)]
    for result in results:
        assert sorted(f.direction for f in result.findings) == pytest.approx([25, 115], abs=5)
        assert min(result.readings, key=lambda r: r.p_value).p_value == 0.05
    assert [r.strongest.statistic for r in results].count(Statistic.CROSS) >= 2


@pytest.mark.parametrize(
    ("family", "number"),
    [("unevenly spaced rows", 2), ("unevenly spaced rows", 9), ("winding rows", 13)],
)
def test_the_step_along_rows_does_not_turn_them(family, number):
    """In these patterns of the benchmark, the periodogram's highest peak is that of the step."""
    rng = np.random.default_rng([zlib.crc32(family.encode()), number])
    direction = rng.uniform(0, 180)
    assert quick(FAMILIES[family].make(rng, direction), SQUARE).findings[0].angle_to(direction) < 10


def test_rows_on_a_part_of_the_ground_say_so_and_rows_on_all_of_it_do_not(rng):
    grid = placed(rng.normal(np.mgrid[-20:21, -20:21].reshape(2, -1).T * (0.04, 0.06), 0.003), 20)
    wild = SQUARE.sample(len(grid), rng)
    part = quick(np.vstack([grid[grid[:, 0] < 0.4], wild[wild[:, 0] > 0.4]]), SQUARE)
    assert 0.3 < part.findings[0].cover < 2 / 3
    assert "keep in step over about" in part.summary()
    whole = quick(grid, SQUARE)
    assert whole.findings[0].cover > 0.95 and "in step" not in whole.summary()


def test_a_mosaic_of_small_grids_has_rows_but_no_direction(rng):
    results = [quick(gannetry(rng, None), SQUARE) for _ in range(8)]
    assert sum(result.significant for result in results) <= 1
    named = [result for result in results if result.patches]
    assert len(named) >= 3 and named[0].patches[0].scale == pytest.approx(0.043, 0.1)
    assert "rows on parts of the ground" in named[0].summary()
    assert "Map direction" in named[0].summary()


def test_round_clumps_that_keep_farther_apart_one_way_are_stretched_spacing(rng):
    results = [quick(termite_thickets(rng, 70), SQUARE) for _ in range(6)]
    found = [result.findings[0] for result in results if result.significant]
    assert (
        sum(f.form.value == "spacing" and f.angle_to(70) < 15 for f in found) >= len(found) - 1 > 1
    )


def test_an_axis_that_turns_far_is_said_to_change_and_a_steady_one_is_not(rng):
    def turning(degrees):
        return quick(clumps(rng, lambda at: degrees * at[:, 0], (0.014, 0.004)), SQUARE)

    assert turning(180).summary().startswith("Parts of the ground have directions of their own")
    steady = turning(30)
    assert (steady.significant, steady.uneven) == (True, False)
    assert not quick(SQUARE.sample(500, rng), SQUARE).patchy


def test_a_plantation_in_a_corner_has_no_rival_and_is_found(rng):
    grid = placed(rng.normal(np.mgrid[-40:41, -40:41].reshape(2, -1).T * 0.025, 0.002), 20)
    wild = SQUARE.sample(len(grid), rng)
    points = np.vstack([grid[grid.max(axis=1) < 0.42], wild[wild.max(axis=1) > 0.42]])
    found = quick(points, SQUARE).findings[0]
    assert (found.direction % 90, found.scale) == pytest.approx((20, 0.025), 0.03)
    assert found.cover < 0.5


def test_a_few_lines_that_fan_out_get_a_wider_interval_than_parallel_ones(rng):
    """The mean of eight lines whose angles vary by 8 degrees is known to some 6."""
    fanned, parallel = (
        np.median(
            [quick(fanned_lines(8, k, 0.005, rng, 40), SQUARE).strongest.half_width for _ in "abc"]
        )
        for k in (50, 1e6)
    )
    assert parallel < 2 and 5 < fanned < 13


def test_long_lines_have_a_direction_only_if_they_share_one(rng):
    roads = [quick(FAMILIES["roads"].make(rng, 0), SQUARE) for _ in range(4)]
    assert sum(r.form.value == "lines" and not r.findings for r in roads) >= 3
    assert all(r.profile.significant == (r.lines is None) for r in roads)
    streets = quick(FAMILIES["streets"].make(rng, 10), SQUARE)
    assert (streets.lines, len(streets.findings)) == (None, 2)
    assert quick(FAMILIES["clumps, 2:1"].make(rng, 10), SQUARE).lines is None


@pytest.mark.parametrize(("chance", "form"), [(edge, "edge"), (slope, "trend")])
def test_uneven_ground_is_no_direction_and_hides_none(chance, form, rng):
    def thinned(points):
        return points[rng.random(len(points)) < chance(points[:, 0])]

    assert quick(thinned(SQUARE.sample(3000, rng)), SQUARE).form.value == form
    spaced = quick(thinned(FAMILIES["soft spacing"].make(rng, 130, 0.4)), SQUARE)
    assert (spaced.ground.form.value, spaced.form.value) == (form, "spacing")
    assert spaced.strongest.angle_to(130) < 12


def test_the_description_does_not_depend_on_the_seed(rng):
    points = FAMILIES["clumps, 3:1"].make(rng, 100)
    first, second = (quick(points, SQUARE, test=MonteCarlo(19, seed=s)) for s in (1, 2))
    for name in "direction", "half_width", "scale", "distances", "stretch_interval":
        assert getattr(first.strongest, name) == getattr(second.strongest, name)
    limited = quick(points, SQUARE, min_distance=0.03, max_distance=0.07).strongest
    assert 0.03 <= limited.distances[0] <= limited.scale <= limited.distances[1] <= 0.07


def test_the_rose_counts_neighbours_and_is_round_by_chance(rng):
    points = FAMILIES["clumps, 3:1"].make(rng, 50)
    result = quick(points, SQUARE)
    offsets, (low, high) = (
        ((points - points[:, None]) @ (1, 1j)).ravel(),
        result.strongest.distances,
    )
    angles = np.degrees(np.angle(offsets[(abs(offsets) > low) & (abs(offsets) < high)])) % 180
    counted = np.bincount((angles // 20).astype(int)) * 9 / len(angles)
    assert result.rose.relative.reshape(9, 20).mean(axis=1) == pytest.approx(counted, abs=0.25)
    assert result.rose.p_values[0, 50] == 0.05
    assert np.isnan(result.rose.p_values[0, 140])
    assert np.ptp(quick(SQUARE.sample(2000, rng), SQUARE).rose.relative) < 0.6


def test_the_rose_of_spacing_and_its_ellipse_are_longest_where_points_keep_apart(rng):
    result = quick(FAMILIES["squeezed spacing"].make(rng, 50), SQUARE)
    assert result.rose.relative[0, 50] / result.rose.relative[0, 140] == pytest.approx(
        1.4, abs=0.15
    )
    (ellipse,) = result.fitted(1)
    along, across = np.abs(ellipse @ unit_vectors(np.array([50, 140])).T).max(axis=0)
    assert (along, across) == pytest.approx((0.048, 0.033), rel=0.15)


@pytest.mark.parametrize("direction", [0, 20])
def test_one_stray_does_not_make_a_real_grid_rounded(direction):
    nodes = np.indices((7, 7)).reshape(2, -1).T * (300, 420)
    axes = unit_vectors(np.array([direction, direction + 90]))
    result = quick((np.vstack([nodes, (700, 980)]) @ axes).round())
    assert [((f.direction + 1) % 180 - 1, f.step) for f in result.findings] == [
        pytest.approx((direction, 300), abs=1),
        pytest.approx((direction + 90, 420), abs=1),
    ]
    assert not result.doubt


def test_degrees_that_were_mostly_rounded_and_then_projected_are_no_rows(rng):
    degrees = thomas(SQUARE, 2000, rng, parents=100, spread=0.02) * (6, 2.5) + (20, 66)
    degrees[:1600] = (degrees[:1600] * 60).round() / 60
    result = quick(LocalPlane(21, 67).forward(degrees))
    assert result.form.value != "planted rows"
    assert "are rounded to" in " ".join(result.notes)


def test_a_thin_exact_grid_may_be_either(rng):
    nodes = np.indices((40, 40)).reshape(2, -1).T[rng.random(1600) < 0.3]
    assert "may come from rounded" in quick(nodes * 7.0).doubt
    assert "may be real" in quick(nodes * 10.0).doubt
    assert not quick(orchard(0.05, 0.05, True, 0.6, rng, 0), SQUARE).doubt


@pytest.mark.parametrize("name", ["unevenly spaced rows", "twin rows"])
def test_an_even_step_along_rows_makes_no_rows_across_them(name, rng):
    for direction in rng.uniform(0, 180, 3):
        (found,) = quick(FAMILIES[name].make(rng, direction), SQUARE).findings
        assert found.angle_to(direction) < 1


def test_close_companions_are_not_spacing_that_is_stretched_across_them(rng):
    for direction in rng.uniform(0, 180, 3):
        findings = quick(FAMILIES["dividing cells"].make(rng, direction), SQUARE).findings
        assert [found.angle_to(direction) < 10 for found in findings] == [True]


def test_two_plantings_each_have_their_own_step(rng):
    west, east = (orchard(0.06, 0.03, True, 0, rng, direction) for direction in (20, 65))
    result = quick(np.vstack([west[west[:, 0] < 0.5], east[east[:, 0] > 0.5]]), SQUARE)
    rows = sorted((f.direction, f.step) for f in result.findings if f.scale > 0.05)
    assert np.array(rows) == pytest.approx(np.array([(20, 0.03), (65, 0.03)]), rel=0.02)
    assert len(result.findings) == 4


def test_chains_that_stand_aslant_in_bands_are_named_too(rng):
    middles = np.stack(np.meshgrid(np.arange(-0.7, 0.7, 0.09), [-0.3, 0.04, 0.25]), -1)
    middles = rng.normal(middles.reshape(-1, 1, 2), (0.015, 0))
    chains = middles + rng.uniform(-0.06, 0.06, (len(middles), 10, 1)) * unit_vectors(35)
    points = placed(rng.normal(chains.reshape(-1, 2), 0.0025), 100)
    findings = quick(points, SQUARE).findings
    assert [f.direction for f in findings] == pytest.approx([100, 135], abs=3)


def test_each_point_of_two_sets_takes_its_own(rng):
    one, other = (FAMILIES["two sets, 90° apart"].make(rng, turn) for turn in (25, 115))
    result = quick(np.vstack([one, other]), SQUARE, local=True)
    known = result.local.direction[np.isfinite(result.local.direction)]
    for axis in 25, 115:
        assert np.mean(np.abs(axial_difference(known, axis)) < 5) == pytest.approx(0.5, abs=0.12)


def test_one_line_among_many_other_points_is_a_direction(square, rng):
    for direction in rng.uniform(0, 180, 3):
        line = placed(rng.uniform(-0.5, 0.5, (80, 2)) * (1, 0.02), direction)
        assert (
            quick(np.vstack([line, square.sample(420, rng)]), square).strongest.angle_to(direction)
            < 2
        )


def test_two_lines_that_cross_are_named_even_if_they_are_no_direction(square, rng):
    lines = [placed(rng.uniform(-0.5, 0.5, (80, 2)) * (1, 0.01), each) for each in (10, 115)]
    said = quick(np.vstack([*lines, square.sample(150, rng)]), square).summary()
    assert ("azimuth 80°" in said, "azimuth 155°" in said) == (True, True)


def test_where_the_form_is_unclear_both_readings_are_named(rng):
    said = [quick(FAMILIES["dividing cells"].make(rng, 30), SQUARE) for _ in range(3)]
    unclear = next(each for each in said if each.form.value == "unclear")
    along, across = (round(90 * turn - unclear.strongest.direction) for turn in (1, 2))
    assert f"either azimuth {along}° or azimuth {across}°" in unclear.summary()


def test_many_small_clumps_are_not_taken_for_long_lines(square, rng):
    for _ in range(3):
        points = rng.permutation(thomas(square, 3000, rng, parents=300, spread=0.006))
        assert scattered_lines(Contest.between(points, square, 0, 1, 0.05), 1, silent) is None
