"""Which empty places are gaps, how they are numbered, and what is counted."""

import numpy as np
import pytest
from pointrose.benchmarks.tracing import line_of_each
from pointrose.core.arrays import unit_vectors
from pointrose.core.errors import InputError
from pointrose.core.inference import MonteCarlo
from pointrose.core.tracing import trace_lines
from shapely.geometry import Polygon, box

ROW, PLACE = np.divmod(np.arange(200), 20)
GRID = np.c_[5.0 * ROW, 2.0 * PLACE]  # ten rows that run north
AREA = box(-2, -5, 47, 43)  # with a headland of over two steps at each end


def traced(points, area=None, **options):
    jitter = np.random.default_rng(0).normal(0, 0.04, points.shape)
    return trace_lines(points + jitter, area, test=MonteCarlo(0), **options)


def gaps_of(result, sure=True):
    gaps = result.gaps
    return {*zip(gaps.line[gaps.sure == sure] - 1, gaps.order[gaps.sure == sure] - 1)}


def places(chosen):
    return {*zip(ROW[chosen], PLACE[chosen])}


def test_the_planting_fills_its_area_but_for_the_headland():
    dead = ((ROW < 3) & (PLACE > 14)) | ((ROW == 8) & (PLACE < 4)) | ((ROW == 4) & (PLACE == 9))
    result = traced(GRID[~dead & (ROW != 6)], AREA)
    assert (gaps_of(result), gaps_of(result, sure=False)) == (places(dead), places(ROW == 6))
    assert "Row 7 has no plants" in result.summary()
    assert [line.census.longest_gap for line in result.lines] == [5, 5, 5, 0, 1, 0, 20, 0, 4, 0]


def test_an_outer_row_is_missed_if_its_headland_is_too_wide_by_just_that_row():
    assert gaps_of(traced(GRID[ROW < 9], AREA), sure=False) == places(ROW == 9)
    assert not len(traced(GRID, box(-2, -5, 49.5, 43)).gaps.line)


def test_a_headland_with_room_for_a_row_and_a_long_run_of_gaps_are_pointed_out():
    def said(*given):
        words = " ".join(traced(*given).summary().split())
        return "A headland of" in words, "as for a pond" in words

    assert said(np.delete(GRID, [22, 57, 103, 104], axis=0), AREA) == (False, False)
    assert said(GRID[(PLACE < 15) & ((ROW != 4) | (abs(PLACE - 7) > 2))], AREA) == (True, True)


def test_a_boundary_that_is_not_parallel_to_the_planting_makes_no_gaps():
    assert not len(traced(GRID, Polygon([(-2, -1), (47, -7), (56, 46), (-2, 39)])).gaps.line)


def test_with_no_area_dead_ends_are_gaps_but_ragged_or_cut_ends_are_not(rng):
    dead = np.isin(ROW, (3, 7)) & (PLACE > 16)
    assert gaps_of(traced(GRID[~dead])) == places(dead)
    for unplanted in (
        rng.integers(13, 20, 10)[ROW] < PLACE,
        (ROW > 4) & (PLACE > 9),
        ((ROW > 5) & (PLACE > 7)) | ((ROW == 5) & (abs(PLACE - 11) < 4)),
    ):
        assert not len(traced(GRID[~unplanted]).gaps.line)


def test_a_bay_in_the_side_is_unsure_only_where_plants_also_die():
    bay, dead = (ROW < 3) & (abs(PLACE - 10) < 3), np.isin(np.arange(200), (85, 112, 128, 163))
    assert not len(traced(GRID[~bay]).gaps.line)
    result = traced(GRID[~bay & ~dead & ~((ROW == 0) & (abs(PLACE - 10) < 5))])
    assert gaps_of(result) == places(dead)
    assert places(bay) <= gaps_of(result, sure=False)


@pytest.mark.parametrize("width", [4, 5.2])
def test_a_lane_across_the_rows_has_no_gaps_and_no_places_but_a_death_beside_it_does(width):
    dead = (ROW == 2) & (PLACE == 11)
    result = traced((GRID + np.outer(PLACE > 11, (0, width)))[~dead], box(-2, -5, 47, 50))
    assert (gaps_of(result), result.order.max(), result.blocks[0].lanes) == (places(dead), 20, 1)
    assert result.blocks[0].census.miss == 0


def test_a_lane_along_the_rows_is_no_dead_row_if_no_row_would_fit_it():
    result = traced(GRID + np.outer(ROW > 4, (7.5, 0)))
    assert (len(result.lines), len(result.gaps.line), result.blocks[0].lanes) == (10, 0, 1)
    assert result.blocks[0].census.density == pytest.approx(1 / 10, rel=0.01)


def test_empty_rows_at_even_intervals_are_lanes():
    row, place = np.divmod(np.arange(19 * 12), 12)
    result = traced(np.c_[3.0 * row, 2.0 * place][row % 5 != 4])
    assert (len(result.lines), len(result.gaps.line), result.blocks[0].lanes) == (16, 0, 3)


def test_a_row_that_ends_at_the_lane_to_another_block_has_no_gaps_in_that_lane():
    area, along = box(-1, -1, 70, 40), np.array([np.cos(0.12), np.sin(0.12)])
    north = np.mgrid[0:70:3, 0:40].reshape(2, -1).T.astype(float)
    east = np.mgrid[0:70, -12:40:3].reshape(2, -1).T @ np.array([along, along[::-1] * [-1, 1]])
    east = east[(east[:, 1] > 22) & (east[:, 1] < 39.5) & (east[:, 0] > -0.5) & (east[:, 0] < 69.5)]
    result = traced(np.vstack([north[north[:, 1] < 20], east]), area)
    assert (len(result.blocks), len(result.gaps.points)) == (2, 0)


def test_the_census_agrees_with_a_count_by_hand():
    points = np.vstack([np.delete(GRID, [5, 6, 12], axis=0), GRID[2] + (0, 0.5)])
    result = trace_lines(points, test=MonteCarlo(0), precision=0)
    first, block = result.lines[0].census, result.blocks[0].census
    assert (first.plants, first.missing, first.longest_gap) == (17, 3, 2)
    # Its 17 distances: one of 0.25 steps, one of 0.75, 13 of 1, one of 2 and one of 3.
    assert (first.miss, first.multiple) == (2 / 17, 1 / 17)
    assert first.precision == pytest.approx(np.std([0.75] + [1] * 13, ddof=1), rel=0.02)
    assert (first.density, block.density) == pytest.approx((17 / 200, 197 / 2000), rel=0.01)
    assert (block.survival, block.miss) == (197 / 200, 2 / 188)


@pytest.mark.parametrize("corner", ["south_west", "south_east", "north_west", "north_east"])
def test_counting_starts_at_the_corner_and_may_wind(corner):
    turned = GRID[ROW < 4] @ unit_vectors(np.array([-20, 70]))
    result = traced(turned, corner=corner, serpentine=True)
    row = ROW[:80] if "west" in corner else 3 - ROW[:80]
    place = np.where((row % 2 == 0) == ("south" in corner), PLACE[:80], 19 - PLACE[:80])
    assert (line_of_each(result) == row).all()
    assert (result.order[np.argsort(result.pattern.rows)] == place + 1).all()


def test_known_spacings_choose_the_rows_or_show_a_thinning_or_are_said_to_be_wrong():
    assert len(traced(GRID, row_spacing=2, plant_spacing=5).lines) == 20
    thinned = traced(GRID, row_spacing=2.5, plant_spacing=1)
    assert (len(thinned.lines), len(thinned.gaps.line)) == (19, 19 * 39 - 200)
    assert "Unless the planting was thinned" in " ".join(thinned.summary().split())
    wrong = traced(GRID, plant_spacing=3)
    assert (len(wrong.lines), len(wrong.gaps.line)) == (10, 0)
    assert "do not bear out a plant spacing of 3" in wrong.notes[-1]
    with pytest.raises(InputError, match="row spacing must be more than 0"):
        traced(GRID, row_spacing=-1)
