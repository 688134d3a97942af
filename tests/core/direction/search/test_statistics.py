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
from pointrose.core.pairs import holes
from pointrose.core.pairs.bands import measure_bands
from pointrose.core.pairs.neighbours import nearest_neighbours
from pointrose.core.pairs.rings import STEP, RingScan, Sites
from pointrose.tests.shapes import STRIP, awkward
from shapely.geometry import Point

seeds = st.integers(0, 2**32)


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
    scan = RingScan.of(square, 0.02 * STEP ** np.arange(4), 500)
    round_ones = [measure_bands(scan, square.sample(500, rng)).scores[:, 20] for _ in range(100)]
    assert np.std(round_ones) == pytest.approx(1, abs=0.15)
    stretched = measure_bands(scan, DIRECTED["clumps, 3:1"](square, rng, 20)).scores
    assert stretched[2, 20] > 4 > -4 > stretched[2, 110]


def test_a_holes_score_is_the_binomial_likelihood_ratio():
    """Twenty pairs at one distance, each inside with chance 1/3, and none within 30 degrees."""
    distance = 1 / math.sqrt(1 + 0.25 * (0.4**-2 - 1))
    pairs = np.r_[distance * np.exp(1j * np.radians(np.linspace(85, 175, 20))), 1]
    scores = holes._scores([pairs], np.array([0.4]))[0, 0]
    assert scores[40] == pytest.approx(math.sqrt(-2 * 20 * math.log(2 / 3)), rel=1e-3)
    assert scores[130] < -2


@given(seeds)
def test_exactly_alpha_of_any_set_of_patterns_is_significant(seed):
    rng = np.random.default_rng(seed)
    scores = {
        Statistic.BANDS: rng.normal(size=(40, 3, 180)),
        Statistic.ANGULAR: 5 * rng.exponential(size=(40, 1, 180)),
    }
    each = [Evidence.of({s: np.roll(v, k, 0) for s, v in scores.items()}, 0.05) for k in range(40)]
    assert sorted(evidence.p_value for evidence in each) == pytest.approx(np.arange(1, 41) / 40)
    for evidence in each:
        beyond = any(v[0].max() > evidence.critical(s) + 1e-9 for s, v in evidence.scores.items())
        assert beyond == (evidence.p_value <= 0.05)


@given(seeds, st.integers(2, 90), st.sampled_from([0.01, 1, 100]))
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
    scan = RingScan.of(area, 0.02 * area.size * STEP ** np.arange(7), 300)
    compiled = measure_bands(scan, points).scores
    monkeypatch.setenv("POINTROSE_NO_NUMBA", "1")
    assert measure_bands(scan, points).scores == pytest.approx(compiled, abs=1e-9)
