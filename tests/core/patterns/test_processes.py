from functools import partial

import numpy as np
import pytest
from pointrose.core import InputError
from pointrose.core.patterns import hard_core, simulate, swaths, thomas, uniform
from pointrose.core.patterns.processes import keep_apart
from pointrose.tests.shapes import awkward
from scipy.spatial.distance import pdist

PROCESSES = [
    uniform,
    partial(thomas, parents=10, spread=0.05),
    partial(hard_core, distance=0.04),
    partial(swaths, lines=5, direction=20, spread=0.02),
]


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("stretch", [1, 3])
def test_every_process_fills_any_polygon(process, stretch, rng):
    area = awkward(rng)
    points = simulate(process, area, 300, rng, noise=0.2, stretch=stretch, direction=70)
    assert points.shape == (300, 2)
    assert area.covers(points).all()


def test_inhibition_is_the_plain_sequential_rule(either_path, rng):
    points, kept = rng.random((600, 2)), []
    for index, point in enumerate(points):
        if all(np.hypot(*(point - points[other])) > 0.05 for other in kept):
            kept.append(index)
    assert np.flatnonzero(keep_apart(points, 0.05)).tolist() == kept


def test_a_hard_core_is_kept_or_refused(square, rng):
    assert pdist(hard_core(square, 300, rng, distance=0.04)).min() > 0.04
    with pytest.raises(InputError, match=r"at most 0\.04"):
        hard_core(square, 300, rng, distance=0.06)


def test_a_stretched_cluster_has_the_right_axes(square, rng):
    process = partial(thomas, parents=1, spread=0.001)
    points = simulate(process, square, 3000, rng, stretch=4, direction=30)
    cluster = points[np.hypot(*(points - points[0]).T) < 0.03]
    variances, axes = np.linalg.eigh(np.cov(cluster.T))
    assert np.sqrt(variances) == pytest.approx([0.0005, 0.002], rel=0.1)
    assert np.degrees(np.arctan(axes[1, 1] / axes[0, 1])) == pytest.approx(30, abs=2)


def test_the_share_of_noise_is_off_the_line(square, rng):
    line = partial(swaths, lines=1, direction=45, spread=0, evenly=True)
    x, y = simulate(line, square, 200, rng, noise=0.3).T
    assert np.isclose(x, y).sum() == 140
