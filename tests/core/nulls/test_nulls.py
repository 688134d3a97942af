import numpy as np
import pytest
from pointrose.benchmarks.families import DIRECTIONLESS, ten_swaths
from pointrose.core.direction import angular_wavelet
from pointrose.core.inference import MonteCarlo
from pointrose.core.nulls import NullModel, point_null
from pointrose.tests.shapes import STRIP
from scipy.spatial.distance import pdist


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
