"""What stands in for newer scipy and shapely gives their answers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core.area import polygons
from pointrose.core.quadrats.distances.transport import by_shortest_paths
from pointrose.core.versions import too_old
from scipy.optimize import linear_sum_assignment
from shapely import validation
from shapely.geometry import MultiPolygon, Polygon, box

seeds = st.integers(0, 2**32)


@given(seeds, st.integers(2, 30), st.integers(2, 30))
def test_shortest_paths_find_the_best_assignment(seed, sources, targets):
    rng = np.random.default_rng(seed)
    cost = rng.random((sources, targets)).round(1)  # with many ties
    homes, ends = (np.r_[np.arange(n), rng.integers(n, size=60 - n)] for n in cost.shape)
    demand = np.r_[np.bincount(homes), np.bincount(ends)].astype(float)
    i, j, amount = by_shortest_paths(cost, demand, lambda share: None)
    each = cost[np.ix_(homes, ends)]
    assert amount @ cost[i, j] == pytest.approx(each[linear_sum_assignment(each)].sum())
    assert np.r_[np.bincount(i, amount), np.bincount(j, amount)] == pytest.approx(demand)


def test_a_star_is_repaired_to_its_five_tips():
    turns = np.arange(5) * 4 * np.pi / 5
    star = polygons.by_even_odd_rule(Polygon(np.column_stack([np.cos(turns), np.sin(turns)])))
    assert (star.is_valid, len(star.geoms)) == (True, 5)
    assert star.area == pytest.approx(1.1225699 - 0.3468932)  # the pentagram less its pentagon


@pytest.mark.skipif(not hasattr(validation, "make_valid"), reason="needs shapely 1.8 to compare")
@given(seeds)
def test_the_repair_is_shapelys(seed):
    tangle = Polygon(np.random.default_rng(seed).random((7, 2)))
    difference = polygons.by_even_odd_rule(tangle) ^ validation.make_valid(tangle).buffer(0)
    assert difference.area < 1e-9


@pytest.mark.skipif(not hasattr(MultiPolygon, "normalize"), reason="needs shapely 1.8 to compare")
def test_the_order_of_vertices_is_shapelys(monkeypatch):
    holed = box(0, 0, 9, 9) - box(1, 1, 2, 2) - box(4, 1, 5, 3)
    parts = [holed, box(20, 0, 21, 1, ccw=False), Polygon([(12, 5), (11, 0), (15, 1)])]
    expected = MultiPolygon(parts).normalize().wkt
    monkeypatch.setattr(polygons, "hasattr", lambda *_: False, raising=False)
    assert polygons.normalised(parts).wkt == polygons.normalised(parts[::-1]).wkt == expected


def test_a_library_is_too_old_by_its_numbers_and_not_its_letters():
    assert too_old("scipy", "1.4.1") == "scipy 1.4.1 is too old; 1.5 or newer is needed"
    assert [too_old("scipy", version) for version in ("1.5.1", "1.10.0", "2.0rc1")] == [None] * 3
