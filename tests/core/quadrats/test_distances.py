"""SADIE's solvers, its form for mapped points, and the association of two counts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core import InputError, quadrats
from pointrose.core.area import study_area
from pointrose.core.inference import MonteCarlo
from pointrose.core.quadrats.distances.association import effective_units
from pointrose.core.quadrats.distances.points import even_sites
from pointrose.core.quadrats.distances.transport import has_pot
from scipy.spatial import cKDTree
from shapely.geometry import box

NO_TEST = MonteCarlo(0)
PLACES = np.indices((8, 8)).reshape(2, -1).T * 1.0


@pytest.mark.skipif(not has_pot(), reason="needs POT")
def test_the_distance_is_the_same_without_pot_but_the_limit_is_lower(rng, monkeypatch):
    places, counts = rng.random((2600, 2)), rng.negative_binomial(1, 0.2, 2600)
    fast = quadrats.sadie(places[:300], counts[:300], test=MonteCarlo(3))
    assert quadrats.sadie(places, counts, test=NO_TEST).flows.distance > fast.flows.distance
    monkeypatch.setenv("POINTROSE_NO_POT", "1")
    slow = quadrats.sadie(places[:300], counts[:300], test=MonteCarlo(3))
    assert (fast.flows.distance, fast.ia) == pytest.approx((slow.flows.distance, slow.ia), rel=1e-9)
    with pytest.raises(InputError, match="install the Python package POT"):
        quadrats.sadie(places, counts)


def test_the_moves_to_crowding_gather_all_at_the_best_unit():
    result = quadrats.sadie(np.array([(5, 0), (0, 0), (2, 0), (9, 0)]), [1, 2, 4, 0], test=NO_TEST)
    moves = result.to_crowding
    assert sorted(zip(moves.source, moves.target, moves.amount)) == [(0, 2, 1), (1, 2, 2)]
    assert result.crowding == 3 + 2 * 2


def test_twenty_five_points_go_one_to_a_cell():
    centres = np.indices((5, 5)).reshape(2, -1).T + 0.5
    result = quadrats.sadie_of_points(centres + (0.3, 0), study_area(box(0, 0, 5, 5)), test=NO_TEST)
    assert result.places[result.flows.target] == pytest.approx(centres, abs=0.01)
    assert result.flows.distance == pytest.approx(25 * 0.3, rel=0.01)


@given(st.integers(20, 300))
def test_even_sites_cover_an_area_with_a_hole(count):
    area = study_area(box(0, 0, 3, 2).difference(box(1, 0.5, 2, 1.5)))
    sites = even_sites(area, count)
    gaps = cKDTree(sites).query(area.sample(500, np.random.default_rng(0)))[0]
    assert len(sites) == count
    assert gaps.mean() < 0.45 * np.sqrt(area.area / count)  # 0.38 on a lattice, and 0.5 at random


def test_association_is_the_correlation_of_the_cluster_indices(rng):
    west = PLACES[:, 0] < 4
    a, b, opposite = rng.poisson([1 + 9 * west, 1 + 9 * west, 10 - 9 * west])
    result = quadrats.sadie_association(PLACES, a, b)
    indices = [quadrats.sadie(PLACES, counts).cluster_index for counts in (a, b)]
    assert result.overall == pytest.approx(np.corrcoef(indices)[0, 1])
    assert quadrats.sadie_association(PLACES, b, a).p_value == pytest.approx(result.p_value)
    assert quadrats.sadie_association(PLACES, a, opposite).overall < -0.5 < 0.5 < result.overall
    assert result.effective_units < 20


def test_effective_units_give_the_variance_of_a_correlation(rng):
    distances = np.hypot(*(PLACES[:, None] - PLACES).T)
    fields = rng.multivariate_normal(np.zeros(64), np.exp(-distances / 1.5), (300, 2))
    fields = (fields - fields.mean(-1, keepdims=True)) / fields.std(-1, keepdims=True)
    variance = np.mean([1 / (effective_units(PLACES, *pair) - 1) for pair in fields])
    assert variance == pytest.approx(fields.prod(axis=1).mean(axis=1).var(), rel=0.2)
