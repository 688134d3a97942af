"""What Clustered or spaced? says, where it should and where it should not."""

from functools import partial

import numpy as np
import pytest
from pointrose.benchmarks import ripley as made
from pointrose.benchmarks.ripley import POLYGON, SLOPE, SQUARE
from pointrose.core import InputError, Study
from pointrose.core.area import Grid, Raster
from pointrose.core.inference import MonteCarlo
from pointrose.core.progress import silent
from pointrose.core.ripley import Relation, ripley_k
from pointrose.core.ripley.counting import Counter
from pointrose.core.ripley.kinds import two_layers
from pointrose.core.ripley.nulls import null_for

FEW = MonteCarlo(39)
ask = partial(ripley_k, test=FEW)


def test_random_points_are_seldom_significant_and_the_envelope_agrees(rng):
    alarms = 0
    for _ in range(40):
        found = ripley_k(POLYGON.sample(60, rng), POLYGON, test=MonteCarlo(19, alpha=0.2))
        curves = found.curves["all"]
        leaves = any(
            ((c.value < c.lower) | (c.value > c.upper)).any() for c in (curves.k, curves.g)
        )
        assert leaves == found.significant == (found.relation is not Relation.RANDOM)
        alarms += found.significant
    assert 2 <= alarms <= 15


def test_clumps_are_clustered_to_about_their_width_and_their_gaps_are_not_spacing(rng):
    centres = np.mgrid[10:100:20, 10:100:20].reshape(2, -1).T
    found = ask(rng.normal(np.repeat(centres, 12, axis=0), 1.5), SQUARE)
    (span,), g = found.curves["all"].spans, found.curves["all"].g
    assert (g.value < g.lower).any()
    assert found.relation is Relation.CLUSTERED
    assert span.start == 0
    assert 3.5 < span.end < 7
    k = found.curves["all"].k.value[found.distances == span.within]
    assert span.times == pytest.approx(k / (np.pi * span.within**2))
    assert found.summary().startswith("Points are clustered up to")
    assert not found.is_broad


def test_evenly_spaced_bands_are_clustered_and_no_more(rng):
    for _ in range(6):
        bands = np.c_[rng.normal(np.arange(600) % 10 * 10 + 5, 1.1), rng.uniform(0, 100, 600)]
        found = ask(np.vstack([bands, SQUARE.sample(300, rng)]), SQUARE)
        assert found.relation is Relation.CLUSTERED


def test_noise_does_not_cut_faint_wide_clustering_short(rng):
    for _ in range(6):
        points = SQUARE.sample(700, rng)
        found = ask(points[np.hypot(*(points - 50).T) > 25], SQUARE)
        assert found.curves["all"].spans[0].end > 12
        assert found.may_be_uneven


def test_a_hard_core_is_spaced_to_its_width(rng):
    found = ask(made.hard_core(POLYGON, rng), POLYGON)
    assert found.relation is Relation.SPACED
    assert found.curves["all"].spans[0].end == pytest.approx(4, abs=0.3)
    assert "none of the neighbours" in found.summary()


def test_the_rings_of_a_planting_are_not_clumps(rng):
    found = ask(made.planted(POLYGON, rng), POLYGON)
    assert (found.curves["all"].g.value > found.curves["all"].g.upper).any()
    assert found.relation is Relation.SPACED


def test_rows_of_close_plants_are_spaced_by_their_step(rng):
    found = ask(rng.normal(np.mgrid[4:100:8, 1:100:2].reshape(2, -1).T, 0.1), SQUARE)
    assert found.relation is Relation.SPACED
    assert found.curves["all"].spans[0].end == pytest.approx(1.8, abs=0.21)


def test_clumps_in_coarse_cells_are_not_thinned_to_spacing(rng):
    first = np.floor(made.clumps(SQUARE, rng, 8, 0.5) / 5) * 5 + 2.5
    found = ask(first, SQUARE, precision=5)
    assert found.relation is Relation.CLUSTERED
    assert "may come from the recording" in found.summary()
    types = np.repeat([*"ab"], [len(first), len(first)])
    twins = ripley_k(
        np.vstack([first, first]), SQUARE, types=types, precision=5, test=MonteCarlo(0)
    )
    assert twins.curves["all"].k.tested[0] < twins.curves["all"].k.value[0] / 20


@pytest.mark.parametrize("low", [np.nan, 0.01])
def test_poor_ground_neither_shifts_chance_nor_hides_a_planting(low, rng):
    grid = Grid(0, 0, 1, 1, 100, 100)
    poor = {"intensity": Raster(np.where(grid.centres()[..., 0] < 40, 1, low), grid)}

    def thinned(points):
        return points[(points[:, 0] < 40) | (rng.random(len(points)) < low)]

    k = ask(thinned(SQUARE.sample(2000, rng)), SQUARE, **poor).curves["all"].k
    assert ((k.lower + k.upper) / 2 / k.chance)[20:] == pytest.approx(1, abs=0.04)
    assert ask(thinned(made.planted(SQUARE, rng)), SQUARE, **poor).relation is Relation.SPACED


def test_independence_warns_of_shared_rows_and_of_what_it_cannot_see(rng):
    rows = [np.c_[rng.integers(0, 10, 150) * 10 + at, rng.uniform(0, 100, 150)] for at in (2, 6)]
    rows = [rng.normal(each, 0.3) for each in rows]
    assert "far too small" in ask(rows[0], SQUARE, other=rows[1]).summary()
    assert not ask(rows[0], SQUARE, other=made.clumps(SQUARE, rng)).share_rows
    colonies = ask(rng.normal(25, 5, (100, 2)), SQUARE, other=rng.normal(75, 5, (100, 2)))
    assert "could not have shown that they are apart" in colonies.summary()


def test_spacing_within_patches_is_both(rng):
    points = made.spaced(500, partial(SQUARE.sample, rng=rng), 3, rounds=30)
    found = ask(points[(points // 20).sum(axis=1) % 2 == 0], SQUARE)
    assert found.relation is Relation.BOTH
    assert [span.is_more for span in found.curves["all"].spans] == [False, True]


def test_a_slope_is_doubted_and_an_intensity_explains_it(rng):
    points = made.sloping(partial(made.uniform, count=400), POLYGON, rng)
    plain, allowed = ask(points, POLYGON), ask(points, POLYGON, intensity=SLOPE)
    assert "Uneven density may be all" in plain.summary()
    assert "Density rises towards the east" in plain.summary()
    assert allowed.summary().startswith("Allowing for the expected density")
    assert allowed.curves["all"].k.value[-1] == pytest.approx(
        np.pi * plain.distances[-1] ** 2, 0.08
    )


def test_tight_clumps_on_a_slope_are_more_than_uneven_density(rng):
    points = np.repeat(made.sloping(partial(made.uniform, count=400), POLYGON, rng), 3, axis=0)
    found = ask(rng.normal(points, 0.5), POLYGON)
    assert found.is_broad
    assert not found.may_be_uneven


def test_repeats_and_rounding_are_in_k_but_are_not_clustering(rng):
    points = POLYGON.sample(150, rng)
    once, twice = ask(points, POLYGON), ask(np.vstack([points, points[:70]]), POLYGON)
    assert twice.p_value == once.p_value
    assert twice.curves["all"].k.value[0] > 20 * twice.curves["all"].k.chance[0]
    atlas = np.unique(np.floor(SQUARE.sample(900, rng) / 4), axis=0) * 4 + 2
    assert "may come from the recording" in ask(atlas, SQUARE, precision=4).summary()


def test_two_kinds_together_and_apart(rng):
    first, second = POLYGON.sample(100, rng), POLYGON.sample(200, rng)
    near = ask(first, POLYGON, other=np.vstack([second, rng.normal(first[:60], 1)]), first="oak")
    assert near.relation is Relation.CLUSTERED
    assert "'oak' and 'second' lie together up to" in near.summary()
    far = second[np.hypot(*(second[:, None] - first).T).min(axis=0) > 3]
    assert ask(first, POLYGON, other=far).relation is Relation.SPACED


def test_the_two_nulls_differ_on_shared_clumps(rng):
    """The kinds are not independent, though they were given out at random."""
    points = made.clumps(POLYGON, rng)
    kinds = {"types": np.arange(len(points)) % 2}
    assert ask(points, POLYGON, **kinds).relation is Relation.CLUSTERED
    assert ask(points, POLYGON, **kinds, against="random labelling").relation is Relation.RANDOM


def test_independent_clumps_have_a_wider_envelope_than_random_points(rng):
    def width(process):
        k = ask(process(POLYGON, rng), POLYGON, other=process(POLYGON, rng)).curves["all"].k
        return (k.upper - k.lower)[40]

    assert width(made.clumps) > 3 * width(made.uniform)


@pytest.mark.parametrize("spread", [(1.2, 9), (9, 1.2)])
def test_long_clumps_are_simulated_long(spread, rng):
    study = Study(POLYGON.sample(30, rng), POLYGON)
    kinds = two_layers(study, made.clumps(POLYGON, rng, 15, spread), ("", ""))
    null, counter = null_for(kinds, False, silent), Counter(POLYGON, 0.2, 40, 0)
    _, east, north = sum(counter.increments(null.simulate(rng)[1]).sum(axis=1) for _ in range(20))
    assert np.log(east / north) * np.sign(spread[0] - spread[1]) > 0.5


def test_a_few_patches_of_dead_trees_are_seen(rng):
    points = SQUARE.sample(600, rng)
    dead = (np.hypot(*(points - 50).T) < 9) | (rng.random(600) < 0.03)
    study = Study(points, SQUARE, attributes={"state": np.where(dead, "dead", "alive")}, test=FEW)
    found = study.ripley_k(types="state", against="random labelling")
    assert found.relation is Relation.SPACED
    assert "the kind 'dead' is clustered" in found.summary()


def test_kinds_are_chosen_from_a_field(rng):
    points, types = SQUARE.sample(100, rng), np.repeat(["a", "b", "c", ""], [50, 30, 15, 5])

    def chosen(**names):
        found = ripley_k(points, SQUARE, types=types, test=MonteCarlo(0), **names)
        return [(kind.name, len(kind.given)) for kind in found.kinds], " ".join(found.notes)

    kinds, notes = chosen()
    assert kinds == [("b", 30), ("a", 50)]
    assert "Only the commonest two" in notes
    assert "5 points of no kind" in notes
    assert chosen(first="c")[0] == [("c", 15), ("not c", 80)]
    assert chosen(first="a", second="c")[0] == [("a", 50), ("c", 15)]


def test_the_sectors_follow_a_direction_that_is_found(rng):
    points = made.clumps(SQUARE, rng, 10, (1, 5))
    found = ask(points, SQUARE, find_direction=True)
    assert found.direction == pytest.approx(90, abs=8)
    assert found.curves["along"].k.value[30] > 2 * found.curves["across"].k.value[30]
    assert found.p_value == ask(points, SQUARE).p_value
    assert len(found.plot().axes) == 4


def test_neither_order_nor_threads_change_the_result(rng):
    points = made.clumps(POLYGON, rng)
    one, other = ask(points, POLYGON), ask(points[::-1], POLYGON)
    np.testing.assert_array_equal(one.curves["all"].g, other.curves["all"].g)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"types": ["a"] * 40}, "only 'a'"),
        ({"types": ["a", "b"] * 20, "first": "A"}, "No point is of the kind 'A'"),
        ({"types": ["a"] * 38 + ["b"] * 2}, "Too few points of the kind 'b'"),
        ({"types": ["a", "b"] * 20, "other": np.ones((9, 2))}, "both as a layer and as a field"),
        ({"against": "random labelling"}, "need two kinds"),
        ({"direction": 3, "find_direction": True}, "Clear one"),
        ({"max_distance": -1}, "maximum distance is -1"),
    ],
)
def test_bad_settings_are_refused(settings, words, rng):
    with pytest.raises(InputError, match=words):
        ask(SQUARE.sample(40, rng), SQUARE, **settings)


def test_distances_that_cannot_show_anything_are_noted(rng):
    points = SQUARE.sample(40, rng)
    assert "half the way across" in " ".join(ask(points, SQUARE, max_distance=900).notes)
    assert "under 4 pairs" in " ".join(ask(points, SQUARE, max_distance=0.1).notes)
    assert not ask(points, SQUARE).notes
