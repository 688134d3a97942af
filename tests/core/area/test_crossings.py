import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core.area import crossings, study_area
from pointrose.tests.core.direction.angular import reference
from pointrose.tests.shapes import L_SHAPE, awkward
from shapely.geometry import LineString, Polygon, box
from shapely.geometry.base import BaseGeometry

ALL = np.array([0, np.inf])
TRICKY = {
    "a hole that touches the side": Polygon(
        [(0, 0), (3, 1), (3, 3), (0, 3)], [[(1.5, 0.5), (2, 2), (1, 2)]]
    ),
    "parts that meet at a corner": [box(0, 0, 1, 1), box(1, 1, 2, 2)],
    "a sliver between parts": [box(0, 0, 1, 1), box(1 + 1e-15, 0.2, 2, 0.9)],
    "a long thin strip, far out": box(5e6, 4e6, 5e6 + 1000, 4e6 + 0.5),
    "a staircase": [box(i, 0, i + 1, i % 7 + 1) for i in range(60)],
}


def areas_without_shapely(area, foci, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(crossings, "SHAPELY_EDGES", 0)
        return study_area(area.geometry).crossings(36).sector_areas(foci, ALL)


@given(st.integers(0, 2**32), st.sampled_from([5, 40, 400]))
def test_shapely_and_the_rings_give_the_same_areas(monkeypatch, seed, vertices):
    rng = np.random.default_rng(seed)
    area = awkward(rng, vertices)
    foci = np.vstack([area.sample(200, rng), area.edges[:, :2]])
    expected = areas_without_shapely(area, foci, monkeypatch)
    assert (area.crossings(36).sector_areas(foci, ALL) == expected).all()


@pytest.mark.parametrize("name", TRICKY)
def test_degenerate_outlines_too(name, rng, monkeypatch):
    area = study_area(TRICKY[name])
    foci = np.vstack([area.sample(200, rng), area.edges[:, :2]])
    expected = areas_without_shapely(area, foci, monkeypatch)
    assert (area.crossings(36).sector_areas(foci, ALL) == expected).all()


@pytest.mark.parametrize("name", ["bei", "urkiola", "gordon", "chorley", "clmfires"])
def test_field_outlines_are_intersected_by_shapely_once(field_data, name, rng, monkeypatch):
    area, calls, intersection = field_data(name)[1], [], BaseGeometry.intersection
    foci = area.sample(3, rng)
    expected = [[reference.ray_area(area.geometry, f, 15 * k) for f in foci] for k in range(12)]
    monkeypatch.setattr(
        BaseGeometry, "intersection", lambda *pair: calls.append(1) or intersection(*pair)
    )
    for _ in range(2):
        np.testing.assert_allclose(area.crossings(12).sector_areas(foci, ALL)[0], expected, 1e-9)
    assert len(calls) == 12


def test_the_table_holds_what_shapely_answers(rng, monkeypatch):
    """With half of each answer withheld, the areas are wrong."""
    foci, intersection = L_SHAPE.sample(50, rng), BaseGeometry.intersection
    right = L_SHAPE.crossings(4).sector_areas(foci, ALL)
    monkeypatch.setattr(
        BaseGeometry,
        "intersection",
        lambda *pair: intersection(intersection(*pair), box(-9, 0, 9, 9)),
    )
    assert (study_area(L_SHAPE.geometry).crossings(4).sector_areas(foci, ALL) != right).any()


def test_wide_bands_give_the_same_areas(either_path, rng, monkeypatch):
    area = awkward(rng, 60)
    foci = area.sample(30, rng)
    exact = area.crossings(36).sector_areas(foci, ALL)
    monkeypatch.setattr(crossings, "_MAX_BANDS", 7)
    coarse = study_area(area.geometry).crossings(36).sector_areas(foci, ALL)
    assert coarse == pytest.approx(exact, rel=1e-12)


def test_a_ray_that_leaves_and_returns_counts_both_stretches(either_path):
    area = L_SHAPE.crossings(4).sector_areas(np.array([[1.9, 0.6]]), ALL)
    ray = L_SHAPE.geometry.intersection(LineString([(1.9, 0.6), (-1.1, 3.6)]))
    assert len(ray.geoms) == 2
    assert area[0, 3, 0] == pytest.approx(2 * (0.1**2 + 0.4**2 + 1.4**2 - 0.9**2))
