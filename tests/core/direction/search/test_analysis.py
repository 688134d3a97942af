from functools import partial
from itertools import cycle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pointrose.benchmarks.families import DIRECTED, DIRECTIONLESS, drumlin_fields
from pointrose.benchmarks.traps import TRAPS
from pointrose.core import InputError
from pointrose.core.area import study_area
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.direction import find_direction
from pointrose.core.direction.search import analysis
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import simulate, swaths
from pointrose.tests.shapes import ESTATE, L_SHAPE, awkward, plantation
from shapely import affinity

quick = partial(find_direction, test=MonteCarlo(19), sensitivity=False)
clumps = DIRECTED["clumps, 2:1"]


def rows(area, rng, direction, count=500, noise=0.2, lines=9, spread=0.01):
    process = partial(swaths, lines=lines, direction=direction, spread=spread, evenly=True)
    return simulate(process, area, count, rng, noise=noise)


def summary(result):
    return [(f.kind.value, round(f.direction / 30) * 30 % 180) for f in result.findings]


@pytest.mark.parametrize(
    ("family", "kind", "stretch"),
    [
        ("clumps, 2:1", "clumps", 2),
        ("clumps, 3:1", "clumps", 2.9),
        ("squeezed spacing", "spacing", 1 / 0.7),
        ("chains", "clumps", None),
        ("faint rows", "rows", np.nan),
        ("ten swaths", "rows", np.nan),
    ],
)
def test_each_kind_is_found_named_and_measured(family, kind, stretch, square, rng):
    angles = rng.uniform(0, 180, 6)
    results = [quick(DIRECTED[family](square, rng, angle), square) for angle in angles]
    right = [(r.strongest, a) for r, a in zip(results, angles) if r.kind == kind]
    assert len(right) >= 5
    assert all(found.angle_to(angle) < 15 for found, angle in right)
    assert sum(found.angle_to(angle) <= found.half_width < 20 for found, angle in right) >= 4
    if stretch is not None:
        median = np.median([found.stretch for found, _ in right])
        assert median == pytest.approx(stretch, rel=0.15, nan_ok=True)


def test_clumps_are_found_at_their_own_distances_in_any_polygon(rng):
    for area in (L_SHAPE, awkward(rng)):
        found = quick(clumps(area, rng, 140), area).findings[0]
        assert found.angle_to(140) < 12
        assert found.distances[0] < found.scale < found.distances[1]
        assert 0.02 < found.scale < 0.09
        assert found.interval[0] < found.direction < found.interval[1]


def test_evenly_spaced_chains_are_not_taken_for_spacing_across_them(square, rng):
    for _ in range(4):
        steps = np.linspace(-0.06, 0.06, 5)[:, None] * unit_vectors(rng.normal(60, 8, 16))[:, None]
        beads = (square.sample(16, rng)[:, None] + steps).reshape(-1, 2)
        points = np.vstack([beads + rng.normal(0, 0.002, beads.shape), square.sample(40, rng)])
        assert summary(quick(points, square))[0] == ("clumps", 60)


def test_one_direction_close_up_and_another_far_off_are_both_listed(square, rng):
    def with_offspring(parents, count, spread):
        along = rng.normal(0, spread, (len(parents), count, 1)) * unit_vectors(30)
        return (parents[:, None] + along + rng.normal(0, spread / 4, along.shape)).reshape(-1, 2)

    on_rows = quick(with_offspring(rows(square, rng, 120, 150, 0, 6), 5, 0.01), square)
    assert sorted(summary(on_rows)) == [("clumps", 30), ("rows", 120)]
    nested = quick(with_offspring(DIRECTED["clumps, 3:1"](square, rng, 120), 4, 0.003), square)
    assert sorted(summary(nested)) == [("clumps", 30), ("clumps", 120)]
    close, far = sorted(nested.findings, key=lambda found: found.direction)
    assert close.scale < 0.015 < far.scale


def test_distances_limit_the_search(square, rng):
    parents = rows(square, rng, 120, 150, 0, 6)
    along = rng.normal(0, 0.008, (150, 5, 1)) * unit_vectors(30)
    points = (parents[:, None] + along + rng.normal(0, 0.002, along.shape)).reshape(-1, 2)
    assert summary(quick(points, square, max_distance=0.02)) == [("clumps", 30)]
    assert summary(quick(points, square, min_distance=0.05)) == [("rows", 120)]


def test_rows_are_one_finding_with_their_spacing(square, rng):
    (found,) = quick(rows(square, rng, 0), square).findings
    assert found.evenly_spaced
    assert found.scale == pytest.approx(1 / 9, rel=0.03)
    assert found.angle_to(0) < 1


@pytest.mark.parametrize("kept", [1, 0.3])
def test_a_plantation_has_its_three_rows(kept, rng):
    findings = quick(plantation(rng, kept=kept), ESTATE).findings
    assert sorted(round(found.direction) for found in findings) == [56, 116, 176]
    assert [found.scale for found in findings] == pytest.approx([7.79] * 3, rel=0.01)


@pytest.mark.parametrize(("scatter", "in_area"), [(0.003, True), (0, True), (0, False)])
def test_sixteen_points_on_a_line(scatter, in_area, square, rng):
    points = 0.5 + rng.uniform(-0.4, 0.4, (16, 1)) * unit_vectors(60)
    result = quick(points + rng.normal(0, scatter, (16, 2)), square if in_area else None)
    assert summary(result) == [("rows", 60)]


def test_patterns_without_a_direction_seldom_get_one(square, rng, monkeypatch):
    """Of 80, a true 5% passes 9 once in 150 trials, and a true 20% fails to once in 35."""
    monkeypatch.setattr(analysis, "scattered_lines", lambda *_: None)  # slow, and tests nothing

    families = ["published lines", "12 roads"] * 2
    families += ["tight Thomas", "hard core", "chains at all angles", "rounded degrees"]

    def make(family):
        return (
            TRAPS[family](rng)
            if family in TRAPS
            else (DIRECTIONLESS[family](square, 200, rng), square)
        )

    results = [
        quick(*make(f), test=MonteCarlo(19, seed=s)) for s, f in zip(range(80), cycle(families))
    ]
    assert sum(result.kind != "none" for result in results) <= 9
    assert 0.4 < np.mean([result.profile.p_value for result in results]) < 0.8
    assert all(bool(r.findings) == r.profile.significant == bool(r.profile.peaks) for r in results)


@settings(max_examples=4)
@given(st.integers(0, 2**32), st.sampled_from([1, 2**-10, 2**9]))
def test_neither_order_nor_units_nor_numba_change_the_result(square, monkeypatch, seed, factor):
    rng = np.random.default_rng(seed)
    points = clumps(square, rng, 30)
    before = quick(points, square)
    with monkeypatch.context() as patch:
        patch.setenv("POINTROSE_NO_NUMBA", "1")
        area = study_area(affinity.scale(square.geometry, factor, factor, origin=(0, 0)))
        after = quick(rng.permutation(points) * factor, area)
    assert after.profile.direction == before.profile.direction
    assert after.strongest.scale == pytest.approx(factor * before.strongest.scale)
    assert after.profile.envelope == pytest.approx(before.profile.envelope, rel=1e-4)


@pytest.mark.parametrize("family", ["clumps, 3:1", "squeezed spacing", "faint rows"])
def test_each_point_shows_the_direction_of_its_own_half(family, square, rng):
    west, east = (DIRECTED[family](square, rng, angle) for angle in (40, 80))
    points = np.vstack([west, east + (1, 0)])
    result = quick(
        points, study_area(affinity.scale(square.geometry, 2, 1, origin=(0, 0))), local=True
    )
    assert np.nanmax(result.local.strength) <= 1
    for half, angle in (
        (result.pattern.points[:, 0] < 1, 40),
        (result.pattern.points[:, 0] > 1, 80),
    ):
        assert abs(np.nanmedian(axial_difference(result.local.direction[half], angle))) < 12


def test_the_scalogram_and_the_fry_plot_show_the_finding(square, rng):
    result = quick(DIRECTED["clumps, 3:1"](square, rng, 50), square)
    distances, density = result.scalogram()
    ring, degree = np.unravel_index(density.argmax(), density.shape)
    assert abs(degree - 50) < 12
    assert 0.02 < distances[ring] < 0.12
    offsets, reach = result.fry()
    assert np.hypot(*offsets.T).max() <= reach
    between = (result.pattern.points[:, None] - result.pattern.points) @ (1, 1j)
    assert np.isin(offsets @ (1, 1j), between).all()


def test_what_the_data_rule_out_would_have_been_found(square, rng):
    round_clumps = DIRECTIONLESS["tight Thomas"]
    told = [quick(round_clumps(square, 500, rng), square, sensitivity=True) for _ in range(4)]
    stretch = np.median([r.sensitivity.stretch for r in told if r.kind == "none"])
    assert 1.25 < stretch <= 2
    few = quick(round_clumps(square, 40, rng), square, sensitivity=True).sensitivity
    assert not few.stretch <= stretch
    nothing = next(r for r in told if r.kind == "none")
    for words in nothing.summary(), nothing.paragraph():
        assert f"up to {np.ceil(10 * nothing.stretch_limit) / 10:g} times as long as wide" in words
    uniform = (quick(square.sample(500, rng), square, sensitivity=True) for _ in range(4))
    share = next(r for r in uniform if r.kind == "none").sensitivity.row_share

    def with_rows(share):
        return rows(square, rng, 25, noise=1 - share, lines=14, spread=0.003)

    assert sum(quick(with_rows(1.2 * share), square).kind == "rows" for _ in range(8)) >= 6
    faint = [quick(with_rows(share / 2), square, sensitivity=True) for _ in range(6)]
    limits = [each.sensitivity.row_share for each in faint if each.kind == "none"]
    assert len(limits) >= 4
    assert share / 2 < min(limits) <= max(limits) < 1.5 * share


def test_no_test_makes_no_claim(square, rng):
    result = find_direction(clumps(square, rng, 30), square, test=MonteCarlo(0))
    assert (result.findings, result.kind, result.sensitivity) == ((), "none", None)
    assert np.isnan(result.profile.p_value)


@pytest.mark.parametrize("count", [5, 8])
def test_the_fewest_points_get_an_answer(count, square, rng):
    for area in (square, None):
        result = find_direction(square.sample(count, rng), area, test=MonteCarlo(19), local=True)
        assert 0 < result.profile.p_value <= 1
        assert np.isfinite(result.scalogram()[1]).all()


@pytest.mark.parametrize(
    ("limits", "message"),
    [((0.04, 0.05), "at least twice"), ((0, 1e-7), "No two points"), ((9, None), "over 9 apart")],
)
def test_impossible_distances_are_refused(limits, message, square, rng):
    with pytest.raises(InputError, match=message):
        quick(square.sample(50, rng), square, min_distance=limits[0], max_distance=limits[1])


def test_the_ice_flow_is_found_from_the_drumlins_centres(shared):
    fields = drumlin_fields(200)
    assert len(fields) == 9
    found = [(find_direction(p, sensitivity=False), flow) for p, flow in fields.values()]
    right = [r.kind == "spacing" and r.strongest.angle_to(flow) <= 25 for r, flow in found]
    assert sum(right) >= 8
    assert 1 <= sum("changes from place to place" in r.summary() for r, _ in found) <= 3
    assert all(is_right or r.kind == "none" for is_right, (r, _) in zip(right, found))


def test_spacing_in_patchy_ground_is_not_taken_for_clumps_across_it(shared):
    table = np.loadtxt(shared / "data" / "known" / "drumlins.csv", delimiter=",", skiprows=1)
    flow = np.degrees(np.angle(np.exp(2j * np.radians(90 - table[:, 2])).sum())) / 2
    found = find_direction(table[:, :2], sensitivity=False).findings[0]
    assert found.kind.value == "spacing"
    assert found.angle_to(flow) < 15
