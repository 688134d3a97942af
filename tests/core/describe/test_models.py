"""The table of pairs and its models, against plain versions and known symmetries."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pointrose.benchmarks.families import DIRECTIONLESS
from pointrose.benchmarks.misleading import FAMILIES, SQUARE, orchard, placed
from pointrose.core.area.waves import find_waves
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.describe import counting, ellipses, fry
from pointrose.core.describe.contest import Contest
from pointrose.core.describe.ground import fit_ground
from pointrose.core.describe.planted import models_of
from pointrose.core.describe.ridges import fit_ridges, step_of
from pointrose.tests.shapes import STRIP
from scipy.optimize import nnls
from scipy.spatial import cKDTree

seeds = st.integers(0, 2**32)


def described(points, area=SQUARE):
    points = np.random.default_rng(0).permutation(points)
    contest = Contest(points, area, (0, area.size / 2), 0.05)
    return models_of(contest, find_waves(points, area))[0]


@settings(max_examples=5)
@given(seeds)
def test_the_table_holds_every_pair_once_each_way(seed):
    points = np.random.default_rng(seed).random((60, 2))
    table, weights = counting.tabulate(points, SQUARE, (0, 0.3)), counting._weights(points, 60, 0j)
    plain = np.zeros(table.counts.shape[1:])
    for i, j in zip(*np.nonzero(1 - np.eye(60))):
        offset = complex(*points[j] - points[i])
        rings = 1 - np.abs(5 * np.log2(abs(offset) / table.radii))
        angles = 1 - np.abs(axial_difference(np.degrees(np.angle(offset)), fry.ANGLES)) / 3
        plain += weights[i] * weights[j] * np.outer(rings.clip(0), angles.clip(0))
    assert table.counts[0] == pytest.approx(plain, abs=1e-9)


def test_a_narrow_plot_gives_pairs_the_axis_that_its_exposure_has(rng):
    table = counting.tabulate(STRIP.sample(600, rng), STRIP, (0.3, 0.5))
    raw = abs(table.counts[0].sum(axis=0) @ fry.DOUBLED) / table.counts[0].sum()
    left = abs((table.harmonics[0] / table.trust).sum()) / table.counts[0].sum()
    assert raw > 0.25 > 0.03 > left


@given(seeds)
def test_the_profile_is_the_isotonic_regression(seed):
    counts, weights = np.random.default_rng(seed).uniform(0.1, 2, (2, 9))
    rising = np.tril(np.ones((9, 9)))
    steps = nnls(rising * np.sqrt(weights)[:, None], counts / np.sqrt(weights))[0]
    assert ellipses.rising(counts[None], weights[None])[0] == pytest.approx(rising @ steps)


# These are too faint, or have more than one fair name.
_LEFT_OUT = "faint rows", "winding rows", "unevenly spaced rows", "fanned lines", "published lines"


@pytest.mark.parametrize(
    "name", [n for n, f in FAMILIES.items() if f.turns and not n.endswith(_LEFT_OUT)]
)
def test_each_family_gets_its_axes_and_no_others(name, rng):
    family, forms = FAMILIES[name], []
    for direction in rng.uniform(0, 180, 3):
        model = described(family.make(rng, direction))
        errors = [axial_difference(f.direction, direction + np.array(family.turns)) for f in model]
        assert len(model) == len(family.turns)
        assert np.abs(errors).min(axis=0).max() < 15
        forms.append(model[0].form.value)
    # Close pairs among points that keep apart could be read as chains or as spacing.
    assert forms.count("unclear" if name == "dividing cells" else family.form) >= 2


@pytest.mark.parametrize("name", ["clumps, 2:1", "squeezed spacing"])
def test_intervals_hold_the_stretch_and_are_not_wide(name, rng):
    family = FAMILIES[name]
    found = [described(family.make(rng, 40))[0] for _ in range(10)]
    low, middle, high = np.array([each.stretch for each in found]).T
    assert ((low < family.stretch) & (family.stretch < high)).sum() >= 8
    assert sum(abs(each.direction - 40) < each.half_width for each in found) >= 8
    assert np.median(middle) == pytest.approx(family.stretch, rel=0.08)
    assert np.median(high / low) < 1.7


def test_a_mirror_image_has_the_mirrored_description(rng):
    points = FAMILIES["two sets, 60° apart"].make(rng, 20)
    here, there = described(points), described(points[:, ::-1])
    assert [(90 - f.direction) % 180 for f in there] == pytest.approx(
        [f.direction for f in here], abs=0.5
    )


def test_pairs_with_an_axis_but_no_hole_or_clump_are_unclear(rng):
    """Lone pairs of near points are turned towards 30 degrees, and keep their lengths."""
    points = SQUARE.sample(8000, rng)
    pairs = cKDTree(points).query_pairs(0.004, output_type="ndarray")
    first, second = pairs[(np.bincount(pairs.ravel())[pairs] == 1).all(axis=1)].T
    lengths, angles = np.hypot(*(points[first] - points[second]).T), rng.uniform(0, 180, len(first))
    turned = unit_vectors(angles - 12 * np.sin(2 * np.radians(angles - 30)))
    points[second] = points[first] + lengths[:, None] * turned
    (found,) = described(points)
    assert (found.form.value, found.direction) == ("unclear", pytest.approx(30, abs=10))


@pytest.mark.parametrize(
    ("spacing", "step", "in_step"), [(0.06, 0.04, True), (0.06, 0.03, False), (0.04, 0.06, False)]
)
def test_rows_have_their_spacing_and_step(spacing, step, in_step, rng):
    rows, *others = described(orchard(spacing, step, in_step, 0.2, rng, 35))
    assert (rows.direction, rows.scale, rows.step) == pytest.approx((35, spacing, step), rel=0.02)
    assert len(others) == in_step


@pytest.mark.parametrize("direction", [0, 0.3, 20, 89.7, 110])
def test_a_square_grids_rows_come_in_order_of_azimuth(direction, rng):
    first, second = (
        90 - f.direction for f in described(orchard(0.05, 0.05, True, 0.1, rng, direction))
    )
    assert (first + 2) % 180 < 90 < (second + 2) % 180


def test_only_even_gaps_have_a_step(rng):
    assert step_of(rng.geometric(0.7, 200) * 3 + rng.normal(0, 0.2, 200)) == pytest.approx(
        3, abs=0.03
    )
    assert all(np.isnan(step_of(rng.exponential(3, count))) for count in (10, 30, 100, 1000))


def test_a_slope_and_an_edge_are_told_apart_and_clumps_are_neither(rng):
    slope, edge = (
        fit_ground(FAMILIES[name].make(rng, 70), SQUARE) for name in ("a slope", "an edge")
    )
    assert (slope.form.value, slope.towards) == ("trend", pytest.approx(70, abs=15))
    assert (edge.form.value, edge.towards) == ("edge", pytest.approx(80, abs=10))
    x0, y0, x1, y1 = edge.area.edges.T
    assert np.abs(axial_difference(np.degrees(np.arctan2(y1 - y0, x1 - x0)), 160)).min() < 1
    assert edge.area.area == pytest.approx(0.6, abs=0.02)
    band = placed(rng.uniform(-1, 1, (600, 2)) * (0.7, 0.1), 20)
    others = [band, *(make(SQUARE, 500, rng) for make in DIRECTIONLESS.values())]
    assert not any(fit_ground(points, SQUARE) for points in others)


def test_the_interval_of_a_few_chains_holds_their_mean_axis(rng):
    def error_and_margin(points):
        table = Contest(rng.permutation(points), SQUARE, (0, 0.5), 0.05).table
        axis, margin = fit_ridges(table, 1).mean_axis(table, 0, 0.05)
        return abs(axis - 40), margin

    errors, margins = np.transpose(
        [error_and_margin(FAMILIES["chains"].make(rng, 40)) for _ in range(80)]
    )
    assert np.mean(errors < margins) > 0.85
    assert np.median(margins) < 15
