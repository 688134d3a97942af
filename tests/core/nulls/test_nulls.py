import numpy as np
import pytest
from pointrose.benchmarks.families import DIRECTIONLESS, ten_swaths
from pointrose.core.area import pattern_in, study_area
from pointrose.core.direction import angular_wavelet
from pointrose.core.inference import MonteCarlo
from pointrose.core.nulls import NullModel, point_null, unround
from pointrose.core.nulls.lattices import find_lattice
from pointrose.tests.shapes import ESTATE, STRIP, plantation
from scipy.spatial.distance import pdist
from shapely import affinity


def alarms(make, area, null, runs=20):
    results = [
        angular_wavelet(make(), area, null_model=null, test=MonteCarlo(19, seed=i), interval=False)
        for i in range(runs)
    ]
    return sum(result.profile.significant for result in results)


@pytest.mark.parametrize("family", ["uniform", "tight Thomas", "loose Thomas", "log-Gaussian"])
def test_replicates_have_about_the_datas_number_of_close_pairs(family, square, rng):
    points = DIRECTIONLESS[family](square, 1000, rng)
    model, _ = point_null(points, square, NullModel.ISOTROPIC, rng)
    replicates = [pdist(model.simulate(rng)) for _ in range(20)]
    for radius in (0.02, 0.08):
        pairs = np.mean([(distances < radius).sum() for distances in replicates])
        assert pairs == pytest.approx((pdist(points) < radius).sum(), rel=0.3)


def test_replicates_keep_the_datas_spacing(square, rng):
    points = DIRECTIONLESS["hard core"](square, 500, rng)
    model, _ = point_null(points, square, NullModel.ISOTROPIC, rng)
    assert pdist(model.simulate(rng)).min() == pytest.approx(0.028, rel=0.1)


def test_replicates_fill_a_narrow_plot_evenly(rng):
    model, _ = point_null(DIRECTIONLESS["log-Gaussian"](STRIP, 500, rng), STRIP, 0, rng)
    y = np.concatenate([model.simulate(rng)[:, 1] for _ in range(400)])
    assert np.histogram(y, 5, (0, 0.5))[0] / len(y) == pytest.approx([0.2] * 5, abs=0.015)


def test_clusters_fool_the_published_null_only(square, rng):
    def clusters():
        return DIRECTIONLESS["tight Thomas"](square, 500, rng)

    assert alarms(clusters, square, NullModel.RANDOM) >= 18
    assert alarms(clusters, square, NullModel.ISOTROPIC) <= 4


def test_the_default_null_still_finds_swaths(square, rng):
    assert alarms(lambda: ten_swaths(square, 500, rng, 20), square, NullModel.ISOTROPIC) >= 13


def test_the_published_null_warns_of_clustered_data_only(square, rng):
    for family, warned in [("uniform", False), ("hard core", False), ("loose Thomas", True)]:
        points = DIRECTIONLESS[family](square, 500, rng)
        assert bool(point_null(points, square, NullModel.RANDOM, rng)[1]) == warned


RECORDING = {
    "rounded": lambda points: points.round(2),
    "coarsely rounded": lambda points: points.round(1),
    "repeated": lambda points: np.repeat(points, 1 + 4 * (np.arange(500) % 3 == 0), axis=0),
    "both": lambda points: np.repeat(points.round(2), 1 + 4 * (np.arange(500) % 3 == 0), axis=0),
    "half rounded": lambda points: np.vstack([points[:250].round(2), points[250:]]),
}


@pytest.mark.parametrize("fault", RECORDING)
@pytest.mark.parametrize("null", NullModel)
def test_recording_makes_no_phantom_direction(fault, null, square, rng):
    assert alarms(lambda: RECORDING[fault](square.sample(500, rng)), square, null, 12) <= 3


def test_rounding_is_a_phantom_if_it_is_declared_exact(square, rng):
    profile = angular_wavelet(square.sample(500, rng).round(2), square, precision=0).profile
    assert profile.significant
    assert profile.direction % 45 == 0


def test_rounding_and_repeats_are_reported(square, rng):
    points = RECORDING["both"](square.sample(500, rng))
    rounded, repeated = unround(pattern_in(points, square), None, rng).notes
    assert "rounded to 0.01 map units," in rounded
    assert repeated.startswith(f"{len(points) - len(np.unique(points, axis=0))} of the points")


def test_rounding_is_found_after_georeferencing(square, rng):
    turned = (square.sample(500, rng).round(2) @ (1, 1j)) * np.exp(0.4j)
    points = np.column_stack([turned.real, turned.imag])
    area = study_area(affinity.rotate(square.geometry, 0.4, (0, 0), use_radians=True))
    assert "rounded to 0.01 map units," in unround(pattern_in(points, area), None, rng).notes[0]


@pytest.mark.parametrize("family", sorted(set(DIRECTIONLESS) - {"rounded"}))
def test_exact_coordinates_are_not_called_rounded(family, square, rng):
    for count in (20, 100, 500):
        for _ in range(10):
            assert find_lattice(DIRECTIONLESS[family](square, count, rng)) is None


def test_a_plantation_keeps_its_rows(square):
    trees = (np.indices((20, 20)).reshape(2, -1).T + 0.5) / 20
    result = angular_wavelet(trees, square)
    assert result.profile.significant
    assert "plantation" in result.notes[0]


@pytest.mark.parametrize(
    ("name", "step"), [("lansing", 0.2816), ("chorley", 0.1), ("clmfires", 10)]
)
def test_the_recording_grids_of_field_data_are_found(field_data, name, step):
    cell = find_lattice(np.unique(field_data(name)[0], axis=0))
    assert np.diag(cell) == pytest.approx([step, step], rel=0.01)


def taken_as_planted(points, area, rng):
    notes = unround(pattern_in(points, area), None, rng).notes
    assert "plantation" in notes[0] or "are rounded to" in notes[0]
    return "plantation" in notes[0]


@pytest.mark.parametrize("survival", [[1, 1], [1, 0.5], [0.9, 0.8, 0.7]])
def test_a_plantation_listed_at_each_census_is_not_rounding(survival, rng):
    trees = plantation(rng, spacing=12, second=1.5j, angle=0, jitter=0)
    luck = rng.random(len(trees))
    assert taken_as_planted(np.vstack([trees[luck < alive] for alive in survival]), ESTATE, rng)


@pytest.mark.parametrize("second", [1j, np.exp(1j * np.pi / 3)])
def test_nor_is_a_thinned_one(second, rng):
    assert taken_as_planted(plantation(rng, 6, 0, 0.3, 0, second), ESTATE, rng)


@pytest.mark.parametrize("family", ["uniform", "hard core", "tight Thomas"])
@pytest.mark.parametrize("step", [0.02, 0.025, 0.08])
def test_coarse_rounding_is_not_a_plantation(family, step, square, rng):
    for _ in range(5):
        points = (DIRECTIONLESS[family](square, 500, rng) // step + 0.5) * step
        assert not taken_as_planted(points, square, rng)


def test_nor_are_records_thinned_to_one_in_a_map_square(rng):
    assert not taken_as_planted(np.unique(ESTATE.sample(200, rng).round(-1), axis=0), ESTATE, rng)
