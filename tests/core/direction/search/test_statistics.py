"""The search's own statistics, against plain versions."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pointrose.benchmarks.families import DIRECTED
from pointrose.core.describe.findings import Statistic
from pointrose.core.direction.search.evidence import Evidence
from pointrose.core.inference.profiles import Peak
from pointrose.core.pairs.bands import BandScan
from pointrose.core.pairs.neighbours import Neighbourhood, nearest_neighbours
from pointrose.core.pairs.rings import STEP, RingScan, Sites
from pointrose.tests.shapes import STRIP, awkward
from shapely.geometry import Point

seeds = st.integers(0, 2**32)
PEAK = Peak(0, 0, 1, 1, False)


def weight(distance):
    return max(min(2 * distance**2 - 1, 2 - distance**2), 0)


@settings(max_examples=6)
@given(seeds, st.sampled_from([1, STEP]), st.sampled_from([0, 5e6]))
def test_ring_sums_are_those_of_every_pair(either_path, seed, radius, offset):
    points = np.random.default_rng(seed).uniform(0, 7, (120, 2)) + offset
    sites = Sites.merged(points, np.ones(120), points.min(axis=0), 0.5)
    assert np.average(sites.places, 0, sites.mass) == pytest.approx(points.mean(axis=0), abs=1e-6)
    places = [complex(*place) / radius for place in sites.places - offset]
    crowd = [sum(m for b, m in zip(places, sites.mass) if abs(b - a) <= STEP) for a in places]
    shares = sites.mass / np.sqrt(crowd)
    weights, harmonics = (v[int(radius > 1)] for v in sites.ring_sums(np.array([1, STEP])))
    for a, own, *found in zip(places, shares, weights, harmonics.real, harmonics.imag):
        terms = [(own * s * weight(abs(b - a)), cmath.phase(b - a)) for b, s in zip(places, shares)]
        expected = [
            sum(w * f(2 * angle) for w, angle in terms) for f in (lambda _: 1, math.cos, math.sin)
        ]
        assert found == pytest.approx(expected, abs=1e-6)


def test_the_outlines_share_is_that_of_the_ground_in_the_ring(either_path, rng):
    area = awkward(rng)
    places, scan = area.sample(6, rng), RingScan.of(area, np.array([0.3]), 100)
    offsets = rng.uniform(-STEP, STEP, (4000, 2)) @ (1, 1j)
    for place, found in zip(places, scan.outline_harmonics(places, np.array([0.2, 0.3]))[1]):
        kept = [
            o
            for o in offsets
            if area.geometry.contains(Point(place + 0.3 * np.array([o.real, o.imag])))
        ]
        expected = np.average(
            [(o / abs(o)) ** 2 for o in kept], weights=[weight(abs(o)) for o in kept]
        )
        assert found == pytest.approx(expected, abs=0.07)


def test_a_narrow_plot_is_no_axis(rng):
    scan = RingScan.of(STRIP, np.array([0.3]), 400)
    rings = [next(scan.rings(STRIP.sample(400, rng))) for _ in range(30)]
    share = sum(ring.harmonic.sum() for ring in rings) / sum(ring.weight.sum() for ring in rings)
    assert abs(share) < 0.02  # uncorrected, it is 0.25


def test_band_scores_are_about_standard_normal_without_an_axis_and_large_with_one(square, rng):
    scan = BandScan.of(Neighbourhood(square.sample(500, rng), square), 0, np.inf, 0)
    round_ones = scan.measure([square.sample(500, rng) for _ in range(100)])
    assert np.std(round_ones.real) == pytest.approx(1, abs=0.15)
    stretched = scan.by_direction(scan.measure([DIRECTED["clumps, 3:1"](square, rng, 20)])[0])
    band = np.abs(scan.distances[:, 1] - 0.04).argmin()
    assert stretched[band, 20] > 4 > -4 > stretched[band, 110]


def test_only_the_distances_asked_for_are_tested_but_wider_ones_are_measured(square, rng):
    scan = BandScan.of(Neighbourhood(square.sample(500, rng), square), 0.02, 0.06, 0)
    assert 0.02 * STEP <= scan.distances.min() <= scan.distances.max() <= 0.06 / STEP + 1e-9
    assert scan.rings.radii[-1] > 0.13


@given(seeds)
def test_exactly_alpha_of_any_set_of_patterns_is_significant(seed):
    rng = np.random.default_rng(seed)
    patterns = [
        {Statistic.BANDS: rng.normal(size=(3, 180)), Statistic.CROSS: rng.normal(size=(1, 180))}
        for _ in range(40)
    ]
    each = [Evidence.of(patterns[k:] + patterns[:k], 0.05) for k in range(40)]
    assert sorted(evidence.p_value for evidence in each) == pytest.approx(np.arange(1, 41) / 40)
    for evidence in each:
        limit = evidence.profile(Statistic.BANDS, 0, 0, [PEAK]).envelope.max()
        beyond = any(scores.max() > limit for scores in evidence.scores.values())
        assert beyond == (evidence.p_value <= 0.05)


@given(seeds, st.integers(2, 200), st.sampled_from([0.01, 1, 100]))
def test_nearest_neighbours_are_those_of_every_pair(either_path, seed, count, width):
    points = np.random.default_rng(seed).random((count, 2)) * (width, 1)
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    distance, others = nearest_neighbours(points, 6, count - 1)
    assert others.tolist() == np.argsort(apart)[:-1, 1:7].tolist()
    assert distance == pytest.approx(np.sort(apart)[:-1, 1:7])


@pytest.mark.parametrize("vertices", [5, 30, 200])
def test_bands_are_the_same_in_one_compiled_call_as_in_numpy(vertices, rng, monkeypatch):
    area = awkward(rng, vertices)
    points = area.sample(300, rng)
    scan = BandScan.of(Neighbourhood(points, area), 0, np.inf, 0)
    patterns = [points, points[:40], points[::-2]]  # NumPy takes them in one call
    compiled = scan.measure(patterns)
    monkeypatch.setenv("POINTROSE_NO_NUMBA", "1")
    assert scan.measure(patterns) == pytest.approx(compiled, abs=1e-8)
