import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks import marks as trials
from pointrose.core import InputError
from pointrose.core.arrays import as_complex
from pointrose.core.axes import angle_between
from pointrose.core.inference import MonteCarlo
from pointrose.core.marks import Variogram, value_direction
from pointrose.core.marks.values.covariance import Covariance
from pointrose.core.marks.values.neighbours import Sets, terms
from pointrose.core.marks.values.scores import RoundField, Stretches
from pointrose.core.progress import silent
from pointrose.tests.shapes import evenly_strewn
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

FEW, NONE = MonteCarlo(19), MonteCarlo(0)


def test_the_variograms_are_those_of_gstools_1_7():
    points = evenly_strewn()
    own = Variogram.of(points, np.sin(points[:, 0] / 9) + np.cos(np.arange(120.0) ** 2), 20, 36)
    expected = [
        [0.0, 1.1644039, 1.56543699],
        [0.53242667, 0.80642711, 0.81064294],
        [0.53711565, 0.53981104, 0.72023675],
        [0.53881694, 0.97741383, 1.88872052],
    ]
    assert np.nan_to_num(own.semivariance[:, [2, 5, 11]]) == pytest.approx(np.array(expected))
    assert own.pairs[:, [2, 5, 11]].tolist() == [
        [0, 97, 225],
        [108, 84, 52],
        [101, 22, 47],
        [1, 130, 73],
    ]


def likelihood(own, sets, values):
    return terms(sets.whitening(own.among(sets)), sets.values(values))[1]


def test_with_few_points_the_likelihood_is_the_exact_one(rng):
    points, values = rng.random((13, 2)), rng.normal(size=13)
    own = Covariance(np.log(0.2), np.log(0.9), np.log(0.3), 1.5, np.sinh(np.log(4)))
    shrunk = points * (1 / 2, 2)
    exact = multivariate_normal(
        cov=0.9 * np.exp(-((cdist(shrunk, shrunk) / 0.3) ** 1.5)) + 0.2 * np.eye(13)
    )
    found = likelihood(own, Sets.of(as_complex(points)), values) - 13 / 2 * np.log(2 * np.pi)
    assert found == pytest.approx(exact.logpdf(values))


@given(st.integers(0, 999))
def test_the_scores_are_the_slopes_of_the_likelihood(seed):
    rng = np.random.default_rng(seed)
    sets, values = Sets.of(as_complex(rng.random((60, 2)))), rng.normal(size=60)
    own = Covariance(-1, 0, -2, 1.3, *rng.normal(size=2))
    whitening = sets.whitening(own.among(sets))
    scores = np.sum(
        sets.slopes(whitening, own.changes(sets)) * terms(whitening, sets.values(values))[0],
        axis=(1, 2),
    )
    ends = [
        [likelihood(Covariance(*(own + way * step)), sets, values) for way in (1, -1)]
        for step in 1e-6 * np.eye(6)
    ]
    assert scores == pytest.approx(np.subtract(*np.transpose(ends)) / 2e-6, abs=1e-5)


def test_replicates_have_the_datas_values_and_the_fitted_likeness(rng):
    points, values = rng.random((200, 2)), rng.normal(size=200)
    own = Covariance(np.log(0.2), np.log(0.8), np.log(0.05), 1)
    null = RoundField(own, Sets.of(as_complex(points)), values, silent)
    made = np.array([null.simulate(rng) for _ in range(300)])
    assert np.array_equal(np.sort(made[0]), np.sort(values))
    near = np.abs(cdist(points, points) - 0.05) < 0.005
    assert np.corrcoef(made.T)[near].mean() == pytest.approx(0.8 / np.e, abs=0.04)


def test_a_stretched_field_is_found_in_any_units_and_order(rng):
    points = trials.scattered(rng, 600)
    values = np.exp(trials.field(rng, points, 25, stretch=3, direction=30))
    found = value_direction(points, values=values, test=FEW)
    assert (found.significant, found.is_scaled) == (True, True)
    assert angle_between(found.likeness.direction, 30) <= found.likeness.half_width < 15
    assert found.likeness.stretch_interval[0] < 3 < found.likeness.stretch_interval[1]
    again = value_direction(points[::-1] * 1000 + 5e6, values=7 * values[::-1] + 3, test=FEW)
    assert again.p_value == found.p_value
    assert again.likeness.direction == pytest.approx(found.likeness.direction, abs=0.01)
    assert "variogram map" in found.plot().caption


@pytest.mark.parametrize("layout", ["3 by 8 grid", "passes"])
def test_the_layout_is_no_direction(layout, rng):
    points = trials.LAYOUTS[layout](rng)
    found = [
        value_direction(points, values=trials.field(rng, points, 20), test=FEW) for _ in range(12)
    ]
    assert sum(each.significant for each in found) <= 2


def test_on_a_grid_the_scores_have_no_bias_though_the_model_is_wrong(rng):
    sets = Sets.of(rng.permutation(as_complex(trials.grid(rng, 1, 3))))
    fitted, true = Covariance(-1, -0.5, 2, 1), Covariance(-2, 0, 1.2, 1.8)
    own = Stretches(fitted, sets, silent)
    expected = sets.slopes(own.whitening, [true.among(sets) - fitted.among(sets)])[0]
    assert np.abs(np.sum(own.slopes * expected, axis=(2, 3))).max() < 0.2  # standard errors


def test_disease_runs_along_the_rows_and_not_across(rng):
    points = np.mgrid[0:100:2, 0:100:5].reshape(2, -1).T.astype(float)
    for along in 0, 90:
        sick = trials.field(rng, points, 15, stretch=5, direction=along) > 0.6
        found = value_direction(points, values=sick, test=FEW)
        assert found.significant
        assert angle_between(found.likeness.direction, along) < 8


def test_a_trend_is_told_apart_from_a_direction_in_the_rest(rng):
    points = trials.scattered(rng)
    found = value_direction(points, values=rng.normal(points[:, 1] / 20), test=FEW)
    assert "rise towards the north" in found.summary()
    assert "hardly more alike" in found.summary()
    assert found.trend.slope == pytest.approx(1 / 20, rel=0.1)
    exact = value_direction(points, values=points[:, 0], test=FEW)
    assert (exact.has_trend, exact.significant) == (True, False)


@pytest.mark.parametrize("is_round", [False, True])
def test_a_fronts_speed_is_found_whether_it_is_straight_or_round(is_round, rng):
    points = trials.scattered(rng)
    away = np.abs(as_complex(points) - (40 + 55j)) if is_round else points[:, 0]
    dates = np.datetime64("2020-01-01") + rng.normal(away / 0.5, 8).round().astype("m8[D]")
    found = value_direction(points, values=dates, test=NONE)
    speed, low, high = found.trend.speeds
    assert low < 0.5 < high
    assert speed == pytest.approx(0.5, rel=0.05)
    assert found.trend.rises is None
    assert found.trend.source == (pytest.approx((40, 55), abs=2) if is_round else None)


def test_a_wind_does_not_move_the_source_and_two_sources_are_doubted(rng):
    places = as_complex(points := trials.scattered(rng, 300))
    away = np.abs(places - (40 + 50j))
    windy, twice = (
        value_direction(points, values=rng.normal(2 * days, 5).astype("M8[D]"), test=NONE)
        for days in (
            away - 0.6 * places.real,
            np.abs(places[:, None] - (20 + 30j, 80 + 70j)).min(axis=1),
        )
    )
    assert windy.trend.source == pytest.approx((40, 50), abs=3)
    assert 1 / np.abs(windy.trend.rises).max() == pytest.approx(0.5 / 1.6, rel=0.1)
    assert 1 / np.abs(windy.trend.rises).min() == pytest.approx(0.5 / 0.4, rel=0.1)
    assert "a day towards the east." in windy.summary()
    assert ["several places" in each.summary() for each in (windy, twice)] == [False, True]


def test_one_mistyped_year_is_set_aside_but_a_long_tail_is_not(rng):
    points = trials.scattered(rng, 200)
    dates = np.datetime64("2023-01-01") + rng.normal(points[:, 0], 5).astype("m8[D]")
    dates[0] = "2032-02-01"
    found = value_direction(points, values=dates, test=NONE)
    assert "such as 2032-02-01" in found.notes[0]
    assert found.trend.speeds[0] == pytest.approx(1, rel=0.05)
    assert not value_direction(points, values=rng.lognormal(0, 2, 200), test=NONE).notes


def test_values_that_can_show_nothing_are_refused(rng):
    points = rng.random((50, 2))
    for places, values, words in (
        (points, np.ones(50), "same value"),
        (points, np.arange(50) == 3, "Only 1 point differs"),
        (points * (1, 0), rng.random(50), "along one line"),
        (points, np.r_[rng.random(10), [np.nan] * 40], "Too few points with a value: 10"),
    ):
        with pytest.raises(InputError, match=words):
            value_direction(places, values=values)
