import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core.area import Grid, Raster, pattern_in, study_area
from pointrose.core.arrays import unit_vectors
from pointrose.core.direction.angular.habitat import SectorMeans
from pointrose.core.direction.angular.sectors import Sectors
from pointrose.core.nulls import NullModel, point_null
from pointrose.core.pairs.rings import RingScan
from pointrose.core.progress import silent
from shapely.geometry import box

PLOT = study_area(box(0, 0, 12, 12))
STRIPES = np.tile([4.0, 4, 1, 1], (12, 3))


def plot_with(values, rng):
    return pattern_in(PLOT.sample(50, rng), PLOT, intensity=Raster.of(values)).area


@given(st.integers(0, 99), st.sampled_from([0.5, 1, 1.5, 4]))
def test_expected_counts_are_the_raster_summed_in_any_cells(seed, cell):
    rng = np.random.default_rng(seed)
    values, side = rng.random((12, 12)) + 0.1, round(2 * cell)
    plain = np.kron(values, np.ones((2, 2))).reshape(24 // side, side, -1, side).mean(axis=(1, 3))
    expected = plot_with(values, rng).expected(Grid.covering(PLOT.bounds, cell))
    assert expected == pytest.approx(plain / values.mean())


def test_replicates_follow_it(rng):
    area = plot_with(STRIPES, rng)
    points = area.intensity.sample(4000, rng)
    model = point_null(points, area, NullModel.ISOTROPIC, rng)[0]
    for pattern in points, model.simulate(rng):
        assert (pattern[:, 0] % 4 < 2).mean() == pytest.approx(0.8, abs=0.03)


def test_sector_means_are_those_along_each_ray(rng):
    area, focus, t = plot_with(STRIPES, rng), np.array([(5.05, 6.05)]), np.linspace(-4, 4, 2000)
    rays = (focus + t[:, None] * unit_vectors(angle) for angle in range(180))
    plain = [np.average(area.intensity.at(ray), weights=np.abs(t)) for ray in rays]
    table = SectorMeans.of(area, Sectors(1, 0, 4), silent).round(focus)
    assert table[0, :, 0] == pytest.approx(plain, abs=0.08)
    sampled = area.intensity.along_rays(focus, np.array([0, 4]))[0, :, 0]
    assert np.abs(sampled - plain).mean() < 0.1


def test_the_axis_that_stripes_give_to_pairs_is_taken_out(rng):
    area = plot_with(STRIPES, rng)
    points = area.intensity.sample(20_000, rng)
    rings = (next(RingScan.of(a, np.array([1.8]), 20_000).rings(points)) for a in (PLOT, area))
    plain, allowed = (abs(ring.harmonic.sum()) / ring.weight.sum() for ring in rings)
    assert plain > max(0.1, 10 * allowed)
