from dataclasses import replace

import numpy as np
import pytest
from pointrose.benchmarks.sides import DESIGNS, ONE, Design
from pointrose.core.accounts import account_of
from pointrose.core.arrays import unit_vectors
from pointrose.core.errors import InputError
from pointrose.core.hypotheses import which_side
from pointrose.core.inference import MonteCarlo
from shapely.geometry import Point, Polygon, box

FEW = MonteCarlo(19)


def holds(result, shift):
    return Polygon(result.region()).contains(Point(shift))


@pytest.mark.parametrize(
    "name",
    [
        "40 sources",
        "half are background",
        "exponential plumes",
        "lognormal plumes, 12 uneven sources, no study area",
        "one source near an edge, long tails",
    ],
)
def test_one_side_is_found_with_its_bearing_and_length(name, rng):
    design = DESIGNS[name]
    design = design if design.plume else replace(design, shift=1)
    points, sources = design.make(rng, 230)
    result = which_side(points, design.area if design.bounded else None, sources=sources, test=FEW)
    assert len(result.sides) == 1
    assert abs(result.direction - 230) < 15
    assert result.distance == pytest.approx(np.hypot(*design.truth(230)), 0.25)
    assert result.attached == pytest.approx(1 - design.background, abs=0.1)
    assert result.distance_interval[0] > 0
    assert not holds(result, (0, 0))
    longest = result.profile.directions[result.profile.relative.sum(axis=0).argmax()]
    assert abs(longest - 230) < 50


def test_false_alarms_are_rare_and_the_region_agrees_with_each_verdict(rng):
    """At a true rate of 5% this fails one time in 65, and at 20% it passes one time in 25."""
    names = [
        "a concave plot, wide dispersal",
        "a fivefold slope",
        "litters of five",
        "one source, litters of five",
        "one source near an edge, long tails",
        "sources outside, long tails",
        "no tie to the sources, one patch",
        "no tie to the sources, a slope",
    ]
    alarms = 0
    for name in names * 8:
        points, sources = DESIGNS[name].make(rng)
        test = MonteCarlo(19, seed=int(rng.integers(1000)))
        result = which_side(points, DESIGNS[name].area, sources=sources, test=test)
        alarms += result.significant
        if not result.significant:
            assert holds(result, (0, 0))
            assert (result.sides, result.half_width, result.distance_interval[0]) == ((), 180, 0)
            assert "The data allow" in result.paragraph()
    assert alarms <= 7


def test_luck_widens_the_bearing_of_a_faint_side_and_not_its_length(rng):
    """With no test there is no score to have been lucky."""
    design = DESIGNS["wide dispersal"]
    for points, sources in (design.make(rng, 30) for _ in range(4)):
        tested, plain = (
            which_side(points, design.area, sources=sources, test=MonteCarlo(n)) for n in (19, 0)
        )
        if tested.significant and plain.displaced:
            break
    assert 1.02 < tested.half_width / plain.half_width < 2
    assert tested.distance_interval == pytest.approx(plain.distance_interval)


@pytest.mark.parametrize(("rise", "told"), [(5, True), (1, False)])
def test_a_slope_is_named_only_where_there_is_one(rise, told, rng):
    design = Design(background=0.5, rise=rise)
    points, sources = design.make(rng)
    verdict = which_side(points, design.area, sources=sources, test=FEW).summary()
    assert ("Density also rises towards the east" in verdict) == told


def test_with_no_side_the_limit_is_about_that_of_a_mean(square, rng):
    half = rng.normal(0, 0.05, (200, 2))
    points = 0.5 + np.vstack([half, -half])
    result = which_side(points, square, sources=[(0.5, 0.5)], test=FEW)
    assert not result.significant
    assert 1 < result.distance_interval[1] / (0.05 / np.sqrt(400)) < 8
    assert "mean displacement of up to 0.0" in result.summary()


def test_points_with_no_tie_to_the_sources_set_no_limit(square, rng):
    points, sources = square.sample(300, rng), square.sample(30, rng)
    result = which_side(points, square, sources=sources, test=FEW)
    assert (result.attached, result.distance_interval[1]) == (0, result.reach)
    assert np.isnan(result.travelled)
    assert "do not cluster round the sources" in result.summary()


@pytest.mark.parametrize(("turns", "cancel"), [((0, 90), False), ((0, 180), True)])
@pytest.mark.parametrize("design", [ONE, Design()], ids=["one source", "many"])
def test_two_plumes_are_two_sides(design, turns, cancel, rng):
    design = replace(design, plume="gamma", scatter=15, turns=turns)
    points, sources = design.make(rng, 40)
    result = which_side(points, design.area, sources=sources, test=FEW)
    directions, shares = np.transpose(sorted(result.sides))
    assert directions == pytest.approx(np.add(turns, 40), abs=6)
    assert shares == pytest.approx(0.5, abs=0.1)
    assert result.travelled == pytest.approx(design.spread, 0.15)
    assert holds(result, (0, 0)) == cancel == ("may cancel" in result.summary())
    assert "lie to two sides of" in result.summary()


def test_a_wedge_is_one_side_and_a_ray_is_not_nothing(square, rng):
    for degrees in rng.uniform(0, 100, 400), np.full(400, 50):
        points = 0.5 + rng.uniform(0.01, 0.4, (400, 1)) * unit_vectors(degrees)
        result = which_side(points, square, sources=[(0.5, 0.5)], test=FEW)
        assert len(result.sides) == 1
        assert result.shift == pytest.approx(points.mean(axis=0) - 0.5, abs=0.005)


def test_a_long_shift_from_a_grove_is_not_taken_for_a_slope(square, rng):
    grove = rng.normal((0.4, 0.5), 0.04, (25, 2))
    points = np.repeat(grove, 12, axis=0) + rng.normal((0.3, 0), 0.06, (300, 2))
    result = which_side(points, square, sources=grove, test=FEW)
    assert result.significant
    assert np.allclose(result.shift, (0.3, 0), atol=0.02)


def test_with_one_source_in_the_open_the_answers_are_plain_means(square, rng):
    points = rng.normal((0.52, 0.5), 0.05, (400, 2))
    result = which_side(points, square, sources=[(0.5, 0.5)], test=FEW)
    assert np.allclose(result.shift, points.mean(axis=0) - 0.5, atol=5e-4)
    assert result.travelled == pytest.approx(np.hypot(*(points - 0.5).T).mean(), 0.01)
    # The error is itself an estimate, with about ten degrees of freedom.
    assert 0.5 < np.sqrt(np.trace(result.covariance) / 2) / (0.05 / np.sqrt(400)) < 2


def test_a_tail_that_passes_many_other_sources_is_not_cut_short(rng):
    starts = rng.uniform(0, 1000, (1000, 2))
    steps = rng.lognormal(2, 1.1, (1000, 1)) * unit_vectors(rng.normal(30, 25, 1000))
    result = which_side(starts + steps, box(0, 0, 1000, 1000), sources=starts, test=FEW)
    low, high = result.distance_interval
    assert low < np.hypot(*steps.mean(axis=0)) < high < 2 * low


def test_a_maximum_distance_far_beyond_the_plot_changes_nothing(rng):
    points, sources = Design().make(rng, 0)
    usual, far, near = (
        which_side(points, box(0, 0, 1, 1), sources=sources, max_distance=most, test=FEW)
        for most in (None, 9999, 0.1)
    )
    assert usual.significant
    assert (far.summary(), far.shift.tolist()) == (usual.summary(), usual.shift.tolist())
    assert near.reach == 0.1


def test_groups_are_compared_by_a_displacement_or_else_by_its_limit(rng):
    design = Design()
    points, sources = design.make(rng, 0)
    result = which_side(points, box(0, 0, 1, 1), sources=sources, test=FEW)
    (shift, error), none = (
        account_of(result, None).size(),
        account_of(replace(result, sides=()), None),
    )
    assert abs(shift - design.spread * design.shift) < 3 * error < shift
    assert (none.size(), none.estimates(), none.size_limit() > shift) == (None, [], True)


def test_the_shared_cases(shared):
    def read(name):
        path = shared / "cases" / "sides" / f"{name}.csv"
        return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)

    tail = which_side(read("long_tail"), sources=read("long_tail_sources"), test=FEW)
    assert tail.distance == pytest.approx(11.1, abs=0.7)
    assert "bearing 155°" in tail.summary()
    two = which_side(read("two_plumes"), box(0, 0, 100, 100), sources=read("source"), test=FEW)
    assert sorted((90 - way) % 360 for way, _ in two.sides) == pytest.approx([35, 185], abs=3)


def test_sources_that_cannot_be_used(square, rng):
    points = square.sample(50, rng)
    with pytest.raises(InputError, match="two different layers"):
        which_side(points, square, sources=points)
    with pytest.raises(InputError, match="No point lies within"):
        which_side(points, square, sources=[(900, 900)])
    some = [(0.5, 0.5), (0.5, 0.5), (900, 900)]
    notes = " ".join(which_side(points, square, sources=some, test=MonteCarlo(0)).notes)
    assert "1 source that had no coordinates, or repeated" in notes
    assert "1 source that lay too far outside" in notes
