import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pointrose.benchmarks.orchards import LAYOUTS, planted, share_in_right_row, share_near
from pointrose.benchmarks.tracing import line_of_each
from pointrose.core.area import study_area
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import hard_core, thomas
from pointrose.core.tracing import trace_lines
from pointrose.core.tracing.planting.matching import _in_order
from pointrose.core.tracing.planting.steps import by_rank
from shapely.geometry import box

ROWS_ONLY = MonteCarlo(0)
GRID = np.indices((6, 15)).reshape(2, -1).T * (5.0, 3.0)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_plants_get_their_rows_and_the_gaps_are_found(layout, rng):
    orchard = planted(LAYOUTS[layout](rng, 32), rng)
    result = trace_lines(orchard.points, test=ROWS_ONLY)
    traced = line_of_each(result)
    assert share_in_right_row(orchard.row, traced) > 0.94
    assert share_near(result.gaps.points, orchard.empty) > 0.85
    assert share_near(orchard.gaps, result.gaps.points) > 0.85
    assert np.mean(traced[orchard.row < 0] >= 0) < 0.35
    assert len(result.spacings) == 1 + ("blocks" in layout)


@settings(max_examples=6)
@given(st.floats(0, 180), st.floats(0.01, 1000), st.integers(0, 99))
def test_rows_are_numbered_across_the_field_at_any_angle_size_and_order(angle, size, seed):
    order = np.random.default_rng(seed).permutation(len(GRID))
    points = 5e5 + size * GRID[order] @ unit_vectors(angle + np.array([0, 90]))
    result = trace_lines(points, test=ROWS_ONLY)
    back = np.argsort(order[result.pattern.rows])
    line, place = result.line[back].reshape(6, 15), result.order[back].reshape(6, 15)
    assert (np.abs(np.diff(line, axis=0)) == 1).all()
    assert (np.diff(line, axis=1) == 0).all()
    assert (np.abs(np.diff(place, axis=1)) == 1).all()
    assert abs(axial_difference(result.lines[0].direction, angle + 90)) < 0.1
    assert result.lines[0].step == pytest.approx(3 * size, 0.01)
    assert result.spacings[0] == pytest.approx(5 * size, 0.01)


def test_a_gap_takes_a_place_and_a_pond_is_no_gap():
    kept = np.delete(GRID, [20, 21, 50], axis=0)
    result = trace_lines(kept, test=ROWS_ONLY)
    assert np.allclose(result.gaps.points, GRID[[20, 21, 50]], atol=0.05)
    assert sorted(line.survival for line in result.lines)[:3] == [13 / 15, 14 / 15, 1]
    assert result.order.max() == 15
    pond = study_area(box(-2, -2, 27, 44).difference(box(4, 14, 6, 19)))
    assert np.allclose(trace_lines(kept, pond, test=ROWS_ONLY).gaps.points, GRID[[50]], atol=0.05)


def field(rng, rows, plants, spacing, step, jitter, corner=(0, 0)):
    grid = np.indices((rows, plants)).reshape(2, -1).T * (spacing, step) + corner
    return grid + rng.normal(0, jitter, grid.shape)


@pytest.mark.parametrize("layout", [(12, 30, 4.0, 2.0, 0.05), (2, 30, 8.0, 12.0, 0.2)])
def test_a_well_surveyed_orchard_or_avenue_is_not_taken_for_rounding(layout, rng):
    for _ in range(4):
        points = field(rng, *layout) @ unit_vectors(np.array([27, 117]))
        result = trace_lines(points[rng.random(len(points)) > 0.05], test=ROWS_ONLY)
        assert len(result.lines) == layout[0]


def test_rows_with_twice_the_step_have_no_gaps(rng):
    points = field(rng, 12, 30, 5.0, 2.0, 0.08)
    row, place = np.divmod(np.arange(360), 30)
    result = trace_lines(points[(row % 4 != 2) | (place % 2 == 0)], test=ROWS_ONLY)
    assert (len(result.lines), len(result.gaps.line)) == (12, 0)


def test_rows_that_are_out_of_step_are_not_read_across(rng):
    for _ in range(4):
        points = field(rng, 20, 20, 3.0, 3.0, 0.1)
        points[:, 1] += np.repeat(rng.uniform(0, 3, 20), 20)
        assert [
            round(line.direction / 5) for line in trace_lines(points, test=ROWS_ONLY).lines
        ] == [18] * 20


@pytest.mark.parametrize("noise", [0, 150])
def test_straight_rows_with_no_even_step_are_numbered_but_have_no_gaps(noise, rng):
    row = np.repeat(np.arange(10), 50)
    plants = np.c_[rng.normal(2.7 * row, 0.2), rng.uniform(0, 45, 500)]
    points = np.vstack([plants, rng.uniform(-1, (25, 45), (noise, 2))])
    result = trace_lines(points @ unit_vectors(np.array([-20, 70])), test=ROWS_ONLY)
    assert len(result.lines) == 10
    assert np.mean(line_of_each(result)[:500] == row) > 0.93
    assert not len(result.gaps.line)
    assert np.isnan([result.lines[0].step, result.lines[0].survival]).all()


def test_other_rows_of_a_grid_can_be_asked_for():
    result = trace_lines(GRID, along=10, test=ROWS_ONLY)
    assert len(result.lines) == 15
    assert abs(axial_difference(result.profile.direction, 0)) < 0.1


@pytest.mark.parametrize("cell", [(6, 3), (5, 2)])
def test_rows_along_the_longer_step_are_whole(cell, rng):
    result = trace_lines(field(rng, 10, 14, *cell, 0.05), along=0, test=ROWS_ONLY)
    (block,) = result.blocks
    assert (len(result.lines), len(result.gaps.line)) == (14, 0)
    assert (block.census.step, block.spacing) == pytest.approx(cell, rel=0.01)


@pytest.mark.parametrize("shift", [0.5, 0.3])
def test_a_triangular_or_oblique_grid_has_its_rows_along_its_edge(shift, rng):
    points = field(rng, 7, 22, 0.8, 1, 0.03)
    points[:, 1] += np.repeat(np.arange(7) * shift % 1, 22)
    assert [line.count for line in trace_lines(points, test=ROWS_ONLY).lines] == [22] * 7


def test_short_rows_far_apart_are_rows_if_they_are_even(rng):
    assert len(trace_lines(field(rng, 6, 14, 10, 1, 0.03), test=ROWS_ONLY).lines) == 6


def test_a_change_of_spacing_makes_a_second_block(rng):
    points = np.vstack([field(rng, 8, 15, 3, 2, 0.05), field(rng, 6, 12, 4, 2.6, 0.05, (26, 0))])
    assert trace_lines(points, test=ROWS_ONLY).spacings == pytest.approx((3, 4), rel=0.02)


def test_a_seeders_errors_add_up_along_the_row_and_make_no_gaps(rng):
    along = rng.normal(1, 0.12, (6, 50)).cumsum(axis=1)
    points = np.c_[np.repeat(np.arange(6) * 4.0, 50) + rng.normal(0, 0.1, 300), along.ravel()]
    result = trace_lines(points, test=ROWS_ONLY)
    assert [line.count for line in result.lines] == [50] * 6
    assert len(result.gaps.line) <= 1
    assert result.blocks[0].census.precision == pytest.approx(0.12, abs=0.015)


def test_rough_positions_keep_their_rows_and_no_gap_is_then_sure(rng):
    points = np.delete(field(rng, 10, 30, 5, 2, 0.5), [40, 130, 200], axis=0)
    result = trace_lines(points, test=ROWS_ONLY)
    assert (len(result.lines), result.gaps.sure.any()) == (10, False)
    assert 3 <= len(result.gaps.line) <= 6
    assert "scatter by over a fifth of a step" in " ".join(result.summary().split())


def test_rows_that_rounding_would_hide_are_said_to_be_hidden():
    assert "would hide rows" in trace_lines(GRID, precision=5, test=ROWS_ONLY).doubt
    assert "would hide rows" not in trace_lines(GRID, test=ROWS_ONLY).doubt


@settings(max_examples=25)
@given(st.integers(0, 999))
def test_the_matching_is_the_best_of_all_that_keep_the_points_in_order(seed):
    rng = np.random.default_rng(seed)
    row, odds = np.array([0, 0, 0, 0, 0, 1, 1]), rng.normal(1, 2, (3, 7))
    nearest = np.r_[np.sort(rng.integers(0, 6, 5)), np.sort(rng.integers(0, 3, 2))]

    def total(option, point):
        in_order = (np.diff(100 * row[point] + nearest[point] + option) > 0).all()
        return odds[option, point].sum() if in_order else -np.inf

    every = np.indices([4] * 7).reshape(7, -1).T[:, None, :]  # 3 leaves a point out
    places = np.where(every < 3, 100 * row + nearest + every, -9)[:, 0]
    valid = (
        (places > np.c_[np.full(len(places), -9), np.maximum.accumulate(places, 1)[:, :-1]])
        | (places < 0)
    ).all(1)
    best = np.r_[odds, np.zeros((1, 7))][every[valid, 0], np.arange(7)].sum(axis=1).max()
    assert total(*_in_order(by_rank(row), nearest, odds)) == pytest.approx(best)


def test_points_that_only_keep_apart_are_no_rows(square, rng):
    for _ in range(3):
        assert not trace_lines(
            hard_core(square, 500, rng, distance=0.03), square, test=ROWS_ONLY
        ).lines


def test_clumps_and_a_few_parallel_lines_are_no_rows(square, rng):
    line = rng.choice([0.1, 0.17, 0.42, 0.55, 0.74], 500)
    lines = np.c_[rng.random(500), rng.normal(line, 0.003)]
    for points in lines, thomas(square, 800, rng, parents=25, spread=0.008):
        assert not trace_lines(points, test=ROWS_ONLY).lines


def test_the_wind_farms(shared):
    def traced(name):
        path = shared / "data" / "known" / f"{name}.csv"
        return trace_lines(np.loadtxt(path, delimiter=",", skiprows=1)).lines

    assert [line.count for line in traced("horns_rev")] == [10] * 8
    assert [line.count for line in traced("middelgrunden")] == [20]
