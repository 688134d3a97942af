import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core import InputError, quadrats
from pointrose.core.area import study_area
from pointrose.core.inference import MonteCarlo
from pointrose.tests.shapes import L_SHAPE
from scipy import stats
from scipy.linalg import hadamard
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from shapely.geometry import box

NO_TEST = MonteCarlo(0)
seeds = st.integers(0, 2**32)


@given(seeds, st.integers(5, 40))
def test_fourier_follows_equation_5_17(seed, n):
    x, i = np.random.default_rng(seed).random(n), np.arange(1, n + 1)
    result = quadrats.transect_spectrum(x, test=NO_TEST)
    assert result.even[1] == pytest.approx(2 / n * x @ np.cos(4 * np.pi * i / n))
    assert result.odd[1] == pytest.approx(2 / n * x @ np.sin(4 * np.pi * i / n))
    assert result.test.value.sum() == pytest.approx(x.var())
    assert result.strongest.var() == pytest.approx(result.test.value.max())


def test_walsh_is_hadamard_in_order_of_sign_changes(rng):
    x, waves = rng.random(40), hadamard(32)
    coefficients = waves[np.argsort(np.abs(np.diff(waves)).sum(axis=1))] @ x[:32] / 32
    result = quadrats.transect_spectrum(x, basis=quadrats.Basis.WALSH, test=NO_TEST)
    assert result.odd == pytest.approx(coefficients[1::2])
    assert result.even[:-1] == pytest.approx(coefficients[2::2])
    assert np.nanvar(result.strongest) == pytest.approx(result.test.value.max())
    assert "last 8 of 40" in result.notes[0]


def test_ordination_recovers_the_scales_of_two_groups(rng):
    place = np.arange(600)
    fine, coarse = place // 5 % 2, place // 24 % 2
    table = np.array([fine, fine, 1 - fine, 0.8 * coarse, 0.8 * coarse, -0.8 * coarse])
    result = quadrats.multiscale_ordination(table + rng.normal(0, 0.1, table.shape), max_block=40)
    axes = np.argsort([result.peaks(axis)[0] for axis in (0, 1)])
    for axis, block, members in zip(axes, (5, 24), ([1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1])):
        assert result.peaks(axis)[0] == pytest.approx(block, rel=0.17)
        assert np.abs(result.loadings[axis]) == pytest.approx(np.divide(members, 3**0.5), abs=0.05)
        assert result.evenness[axis] == pytest.approx(1 - 1 / 5**0.5, abs=0.05)
    assert result.partition.sum(axis=1) == pytest.approx(result.eigenvalues)
    own = quadrats.transect_variance(result.scores[0], method=1, max_block=40, test=NO_TEST)
    assert result.variance[0] == pytest.approx(own.value)


def test_the_weight_undoes_a_square_waves_growth():
    waves = np.arange(2400) // np.array([[3], [20]]) % 2
    weights = quadrats.multiscale_ordination(waves, max_block=20).weights
    for wave, b in zip(waves, (3, 20)):
        variance = quadrats.transect_variance(wave, max_block=b, test=NO_TEST).value[-1]
        assert variance * weights[b - 1] == pytest.approx(1, rel=0.01)


def test_paired_frequencies_are_the_plain_counts(rng):
    classes = rng.integers(3, size=(9, 12)) * 1.0
    classes[2, 3] = np.nan
    result = quadrats.paired_quadrat_frequency(classes, 0, 2, max_lag=3, test=NO_TEST)
    start, end = classes[:-1, 2:], classes[1:, :-2]  # one north, two west
    assert result.test.value[4, 1] == np.sum((start == 0) & (end == 2))
    pairs = np.isfinite(start + end).sum()
    expected = pairs * (classes == 0).sum() * (classes == 2).sum() / (107 * 106)
    assert result.expected[4, 1] == pytest.approx(expected)
    with pytest.raises(InputError, match="It has: 0, 1, 2"):
        quadrats.paired_quadrat_frequency(classes, 7)


@pytest.mark.parametrize(
    ("name", "distance", "ia", "p"),
    [("aphids", 24949.574, 1.28, 0.08), ("codling_moths", 39.66856, 2.58, 0)],
)
def test_sadie_on_field_counts(shared, name, distance, ia, p):
    table = np.loadtxt(shared / "data" / f"{name}.csv", delimiter=",", skiprows=1)
    result = quadrats.sadie(table[:, :2], table[:, 2], test=MonteCarlo(299))
    assert result.flows.distance == pytest.approx(distance, rel=2e-7)
    assert result.ia == pytest.approx(ia, rel=0.04)
    assert result.p_value == pytest.approx(p, abs=0.05)


@given(seeds, st.sampled_from([8, 250]))
def test_the_distance_to_regularity_is_the_best_assignment(seed, units):
    rng = np.random.default_rng(seed)
    places = rng.random((units, 2))
    homes = rng.choice(units, 2 * units, p=places[:, 0] / places[:, 0].sum())
    counts = np.bincount(homes, minlength=units)
    costs = cdist(places[homes], np.repeat(places, 2, axis=0))
    result = quadrats.sadie(places, counts, test=NO_TEST)
    assert result.flows.distance == pytest.approx(costs[linear_sum_assignment(costs)].sum())
    assert result.crowding == pytest.approx(costs.sum(axis=0).min())
    net = np.bincount(result.flows.source, result.flows.amount, units)
    assert counts - net + np.bincount(
        result.flows.target, result.flows.amount, units
    ) == pytest.approx(2)


def test_cluster_indices_show_a_patch_and_average_one_without(rng):
    places = np.indices((7, 7)).reshape(2, -1).T
    patch = places[:, 0] < 3
    result = quadrats.sadie(places, rng.poisson(np.where(patch, 12, 2)))
    assert (
        np.median(result.cluster_index[patch])
        > 1.5
        > -1.5
        > np.median(result.cluster_index[~patch])
    )
    assert result.patch[1] == result.gap[1] == 0.01
    means = [
        quadrats.sadie(places, rng.poisson(5, 49), test=MonteCarlo(19)).patch[0] for _ in range(8)
    ]
    assert np.mean(means) == pytest.approx(1, abs=0.15)


def test_grid_counts_mark_partial_quadrats_and_test_the_rest(rng):
    points = np.vstack([L_SHAPE.sample(300, rng), [(1.5, 1), (2, 0.5)]])
    result = quadrats.grid_counts(points, L_SHAPE, cell_size=0.4, groups=["a", "b"] * 151)
    assert (len(result.counts), result.partial.sum(), result.counts.sum()) == (21, 5, 302)
    assert (result.by_group["a"] + result.by_group["b"] == result.counts).all()
    chi = stats.chisquare(result.counts[~result.partial])
    found = result.dispersion(result.counts)
    assert found.index == pytest.approx(chi.statistic / 15)
    assert found.p_value == pytest.approx(2 * min(chi.pvalue, 1 - chi.pvalue))
    assert not quadrats.grid_counts(points, L_SHAPE, cell_size=0.5).partial.any()


def test_a_belt_counts_along_its_line(rng):
    points = rng.uniform(0, 10, (2000, 2))
    area = study_area(box(0, 0, 10, 10))
    result = quadrats.belt_counts(points, np.array([(9, 2), (1, 8)]), area, length=0.75, width=2)
    along, across = ((points - (9, 2)) @ np.array([(-0.8, 0.6), (0.6, 0.8)])).T
    expected = np.histogram(along[np.abs(across) < 1], [*np.arange(0, 10, 0.75), 10])[0]
    assert result.counts.tolist() == expected.tolist()
    assert np.flatnonzero(result.partial).tolist() == [13]


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([1, 2, 2, 3], "repeats 2, in b and c"),
        ([1, 2, np.nan, 3], "empty in c"),
        ([1, 2, 3, 4.4], "to 4.4 in d"),
        ([1, 2, 3, 9999], "jumps to 9999 in d"),
    ],
)
def test_a_bad_order_names_its_row(order, message):
    with pytest.raises(InputError, match=message):
        quadrats.places_in_order(np.array(order, float), "abcd")


def test_one_shared_quadrat_among_sparse_counts_is_weak_evidence(square, rng):
    points = np.vstack([square.sample(8, rng), [(0.501, 0.501), (0.502, 0.502)]])
    result = quadrats.grid_counts(points, square, cell_size=0.02)
    assert result.dispersion(result.counts).p_value == pytest.approx(2 * 45 / 2500, abs=0.025)


def test_a_narrow_plot_gets_a_fitting_number_of_quadrats(rng):
    strip = study_area(box(0, 0, 500, 2))
    assert len(quadrats.grid_counts(strip.sample(150, rng), strip).counts) == 250
