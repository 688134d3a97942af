"""Spacing that is not named across itself, winding rows, and the limit of a stretch."""

from dataclasses import replace

import numpy as np
import pytest
from pointrose.benchmarks.misleading import FAMILIES, SQUARE, placed
from pointrose.core.area.waves import find_waves
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import angle_between, doubled
from pointrose.core.describe.contest import Contest
from pointrose.core.describe.ellipses import REAL, change_in, top_of
from pointrose.core.describe.findings import Form
from pointrose.core.describe.limits import stretch_limit
from pointrose.core.describe.planted import fit_plantings
from pointrose.core.patterns.processes import keep_apart


def contest_of(points, rng, farthest=0.5):
    return Contest(rng.permutation(points), SQUARE, (0, farthest), 0.05)


def clumps(rng, stretch):
    """About 500 points in 50 tight clumps."""
    centres = np.repeat(rng.uniform(-0.9, 0.9, (162, 2)), 10, axis=0)
    return placed(rng.normal(centres, 0.02), 70, stretch)


def test_a_hole_that_crowding_hides_is_still_spacing(rng):
    """Ellipses of 3:1 along 20 degrees, in round pairs that make near neighbours common."""
    for _ in range(3):
        points = rng.uniform(-0.75, 0.75, (1100, 2))
        points = np.vstack([points, rng.normal(points, 0.012)])
        points = placed(points[keep_apart(points / (3, 1), 0.006)], 20)
        found = contest_of(points, rng, 0.15).models()[0][0]
        assert found.form in (Form.SPACING, Form.UNCLEAR)
        assert angle_between(found.pairs_axis, 110) < 15


def test_companions_that_leave_no_gap_across_them_are_not_spacing(rng):
    for _ in range(3):
        points = SQUARE.sample(400, rng)
        steps = rng.uniform(0.005, 0.025, (120, 1)) * unit_vectors(rng.normal(30, 20, 120))
        points = np.vstack([points, points[:120] + steps])
        found = contest_of(points[SQUARE.contains(points)], rng, 0.15).models()[0][0]
        assert found.form is not Form.SPACING
        assert angle_between(found.direction, 30) < 15


def test_a_slight_stretch_of_a_hard_rim_is_spacing(rng):
    for _ in range(3):
        points = rng.uniform(-0.75, 0.75, (12_000, 2))
        points = placed(points[keep_apart(points, 0.018)], 50, 1.1)
        found = contest_of(points, rng, 0.1).models()[0][0]
        assert (found.form, found.direction) == (Form.SPACING, pytest.approx(50, abs=20))


def test_winding_rows_have_their_mean_axis_and_not_that_of_a_slant(rng):
    """The slants are 12 degrees or more to each side."""
    found = []
    for direction in rng.uniform(0, 180, 8):
        contest = contest_of(FAMILIES["winding rows"].make(rng, direction), rng)
        models = fit_plantings(contest.points, find_waves(contest.points, SQUARE), contest)
        found += [angle_between(model[0].direction, direction) for model in models]
    assert len(found) >= 3 and max(found) < 5


def test_the_limit_holds_a_weak_stretch_and_is_useful(rng):
    weak, none = (
        [stretch_limit(contest_of(clumps(rng, stretch), rng)) for _ in range(5)]
        for stretch in (1.3, 1)
    )
    assert min(weak) > 1.3
    assert np.median(none) < 1.8


def test_a_hole_whose_rim_is_crowded_has_a_limit(rng):
    """People who sit in couples, at arm's length from each other and from everyone else."""
    for stretch in 1, 1, 1.2, 1.2:
        firsts = rng.uniform(-0.75, 0.75, (200, 2))
        steps = rng.uniform(0.021, 0.026, (200, 1)) * unit_vectors(rng.uniform(0, 360, 200))
        points = np.hstack([firsts, firsts + steps]).reshape(-1, 2)
        points = placed(points[keep_apart(points, 0.02)], 40, stretch)
        assert stretch < stretch_limit(contest_of(points, rng)) < 2.5


def test_a_chance_hole_inside_clumps_does_not_take_their_limit_away(rng):
    """Clumps with their closest pairs thinned until the hole is only just real."""
    points = rng.permutation(clumps(rng, 1))
    for gap in np.geomspace(0.001, 0.01, 40):
        table = (contest := Contest(points[keep_apart(points, gap)], SQUARE, (0, 0.5), 0.05)).table
        if change_in(table, 0, top_of(table), True) > REAL:
            break
    assert gap < 0.01 and stretch_limit(contest) < 2


def test_uniform_points_have_no_limit(rng):
    assert stretch_limit(contest_of(SQUARE.sample(300, rng), rng)) == np.inf


def test_the_limit_is_the_same_from_any_straight_reference(rng):
    plain = contest_of(clumps(rng, 1.3), rng)
    turned = replace(plain, turn=lambda places: np.full(len(places), doubled(-45)))
    assert stretch_limit(turned) == pytest.approx(stretch_limit(plain), rel=0.05)
