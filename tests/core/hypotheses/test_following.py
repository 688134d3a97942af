import csv
import re

import numpy as np
import pytest
import shapely.geometry
import shapely.wkt
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks import hypotheses as designs
from pointrose.benchmarks.families import DIRECTED
from pointrose.benchmarks.misleading import dividing_cells
from pointrose.core.accounts.following import relation
from pointrose.core.area import Raster
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.errors import InputError
from pointrose.core.hypotheses import Along, Centres, Field, Lines, direction_against
from pointrose.core.hypotheses.crowding import Allowance, one_peaked
from pointrose.core.hypotheses.references import Turns
from pointrose.core.hypotheses.scores import Scorer
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import thomas
from pointrose.core.progress import silent
from pointrose.core.study import Study
from scipy.special import xlogy
from shapely.geometry import box

FEW = MonteCarlo(19)


@pytest.mark.parametrize(
    ("kind", "offset"), [*zip(designs.REFERENCES, (35, 90, 0, -40)), ("centres", 0)]
)
def test_the_offset_is_clockwise_from_each_kind_of_reference(kind, offset, square, rng):
    reference = designs.REFERENCES[kind](rng)
    points = designs.clumps_along(reference, offset, rng)
    result = direction_against(points, square, reference=reference, test=FEW)
    assert result.profile.significant
    assert abs(axial_difference(result.offset, offset)) < 8
    assert result.axes[0].form.value == "clumps"
    assert (result.straight is None) if kind == "one azimuth" else result.straight.p_better < 0.05
    assert abs(axial_difference(result.profile.relative[0].argmax(), -offset)) < 20


def test_for_spacing_the_axis_is_that_of_the_stretch(square, rng):
    points = DIRECTED["squeezed spacing"](square, rng, 70)
    result = direction_against(points, square, reference=Along(70), test=FEW)
    assert result.axes[0].form.value == "spacing"
    assert abs(result.offset) < 10


MIDDLE = Centres(np.full((1, 2), 0.5))


def rings(radii, spread, count, rng):
    away = rng.normal(rng.choice(radii, (count, 1)), spread)
    return 0.5 + away * unit_vectors(rng.uniform(0, 360, count))


def test_one_ring_is_crowding_at_a_distance_and_several_are_a_direction(square, rng):
    one = direction_against(rings([0.3], 0.01, 80, rng), square, reference=MIDDLE, test=FEW)
    assert one.crowding.zone == pytest.approx((0.28, 0.32), abs=0.02)
    assert one.summary().startswith("The points crowd in a ring round the centre")
    assert not one.significant
    points = rings([0.1, 0.2, 0.3, 0.4], 0.008, 300, rng)
    several = direction_against(points, square, reference=MIDDLE, test=FEW)
    assert "round the centre, in rings" in several.summary()


@pytest.mark.parametrize(
    "reference", [Along(10), Lines([np.array([(0, 0), (0.5, 0.09), (1, 0.172)])])]
)
@pytest.mark.parametrize("second", [120, 90])
def test_a_square_or_triangular_grid_is_read_by_its_rows(reference, second, square, rng):
    grid = (np.indices((40, 40)).reshape(2, -1).T - 20) * 0.06 @ unit_vectors(np.r_[30, second])
    result = direction_against(rng.normal(grid + 0.5, 0.003), square, reference=reference, test=FEW)
    assert result.profile.significant
    assert result.offset == pytest.approx(-20, abs=1)
    assert result.straight is None or np.isnan(result.straight.p_better)


def beats_19_replicates(points, reference, rng):
    """Whether p is 0.05. It stops at the first replicate that is higher, and describes nothing."""
    allowance = Allowance.of(Study(points, designs.SQUARE), reference)
    scorer = Scorer.of(allowance.plain, reference, 0, np.inf).allowing_for(allowance, silent)
    own, null = scorer.highest([allowance.crowded.steady], silent), allowance.crowded.null().model
    return all(scorer.highest([null.simulate(rng)], silent) < own for _ in range(19))


def test_round_clumps_follow_nothing(square, rng):
    cases = [
        (thomas(square, 400, rng, parents=40, spread=0.02), make(rng))
        for make in [*designs.REFERENCES.values()] * 2
    ]
    assert sum(beats_19_replicates(*case, rng) for case in cases) <= 1
    named = (Allowance.of(Study(points, square), each).crowding for points, each in cases)
    assert sum(map(bool, named)) <= 1


def test_crowding_and_long_lines_seldom_pass_for_a_direction(rng):
    """It fails one time in 300 at a true rate of 5%, and nine in ten at 20%."""
    kinds = ["published lines, a = 1", "12 roads", "narrow crowding", "broad crowding"]
    kinds += ["crowding that thins clumps", "crowding of whole clumps"]
    alarms = 0
    for kind in kinds * 10:
        points, reference, *_ = designs.FAMILIES[f"None: {kind}"](rng)
        alarms += beats_19_replicates(rng.permutation(points)[:250], reference, rng)
    assert alarms <= 8


@pytest.mark.parametrize("kind", designs.REFERENCES)
def test_turned_scores_are_the_same_compiled_as_in_numpy(kind, square, rng, monkeypatch):
    study = Study(square.sample(700, rng), square)
    scorer = Scorer.of(study, designs.REFERENCES[kind](rng), 0, np.inf)
    compiled = scorer.sums(study.steady).scores()
    monkeypatch.setenv("POINTROSE_NO_NUMBA", "1")
    assert np.allclose(scorer.sums(study.steady).scores(), compiled)


def test_one_straight_axis_does_not_pass_for_following_a_reference_that_wanders(square, rng):
    reference = designs.swirl(rng, 20)
    axis = float(reference.directions.values.mean())
    points = designs.clumps_along(Along(axis), 0, rng)
    result = direction_against(points, square, reference=reference, test=FEW)
    assert result.p_value == 0.05
    assert result.summary().startswith("The pattern does not follow the directions given: one")
    assert relation(result) == "unclear"
    assert abs(axial_difference(result.straight.direction, axis)) < 10


def test_nothing_found_allows_every_angle_and_some_stretch(square, rng):
    clumps = (designs.clumps_along(Along(0), 0, rng, (0.02, 0.02)) for _ in range(3))
    found = (direction_against(each, square, reference=Along(0), test=FEW) for each in clumps)
    result = next(each for each in found if not each.significant)
    assert np.ptp(result.interval) == pytest.approx(180)
    assert 1 < result.stretch_limit < 2
    assert "times as long as wide" in result.paragraph()
    assert result.axes[0].scale <= result.radii[-1]
    assert "Density does not change" not in result.paragraph()


def test_points_that_do_not_crowd_are_said_not_to(square, rng):
    result = direction_against(
        square.sample(300, rng), square, reference=designs.centres(rng), test=FEW
    )
    assert "Density does not change significantly with distance from the nearest centre." in (
        result.summary()
    )


ROAD = Lines([[(0.5, 0), (0.5, 1)]])


@pytest.mark.parametrize(
    ("near", "far", "zone", "words"),
    [
        (1, 0.2, (0, 0.1), "crowd near the lines: within"),
        (0.2, 1, (0.1, np.inf), "keep away from the lines: more than"),
    ],
)
@pytest.mark.parametrize("slope", [0, 2])
def test_crowding_has_its_true_reach_and_size(near, far, zone, words, slope, square, rng):
    def chance(points):
        return np.where(abs(points[:, 0] - 0.5) < 0.1, near, far) * np.exp(-slope * points[:, 1])

    points = designs.scattered(chance, 1500, rng)
    result = direction_against(points, square, reference=ROAD, test=MonteCarlo(0))
    assert result.crowding.zone == pytest.approx(zone, abs=0.015)
    assert result.crowding.ratio == pytest.approx(5, rel=0.35)
    assert words in result.summary()


def test_crowding_that_an_intensity_explains_is_not_named(square, rng):
    def chance(points):
        return 0.1 + 0.9 * np.exp(-abs(points[:, 0] - 0.5) / 0.05)

    points, given = designs.scattered(chance, 500, rng), chance(designs.CELLS).reshape(100, 100)
    assert Allowance.of(Study(points, square), ROAD).crowding
    study = Study(points, square, intensity=Raster(given, designs.GRID))
    assert Allowance.of(study, ROAD).crowding is None


def test_crowding_at_one_side_is_not_a_slope(square, rng):
    study = Study(designs.scattered(lambda at: np.exp(-5 * at[:, 0]), 600, rng), square)
    beside = Allowance.of(study, Lines([[(0, 0), (0, 1)]]))
    assert (bool(beside.crowding), beside.plain.ground) == (True, None)
    assert Allowance.of(study, Lines([[(0, 0.5), (1, 0.5)]])).plain.ground is study.ground


def test_points_that_are_snapped_to_lines_only_crowd(rng):
    alarms = 0
    for _ in range(3):
        ends = rng.uniform(0, 1, (3, 2, 2))
        start, end = ends[rng.integers(3, size=300)].transpose(1, 0, 2)
        points = start + rng.random((300, 1)) * (end - start)
        alarms += beats_19_replicates(points, Lines([*ends]), rng)
    assert alarms <= 1


def test_points_that_pile_up_on_a_centre_can_be_tested(square, rng):
    points = 0.5 + rng.normal(size=(400, 2)) * 10 ** rng.uniform(-4, -1, (400, 1))
    result = direction_against(points, square, reference=MIDDLE, test=FEW)
    assert result.summary().startswith("The points crowd near the centre")


def test_clumps_along_the_lines_are_found_on_top_of_crowding(rng):
    result = designs.tested(designs.following_and_crowded(rng), rng, 19)
    assert relation(result) == "along"
    assert max(result.crowding.profile[:5]) > 2 > 1 > result.crowding.profile[-1]
    pytest.importorskip("matplotlib")
    assert "(d) The fitted density" in result.plot().caption


def test_where_the_form_is_unclear_both_readings_are_named(square, rng):
    result = direction_against(dividing_cells(rng, 30), square, reference=Along(30), test=FEW)
    assert result.axes[0].form.value == "unclear"
    assert re.search(r"at right angles to that \(offset .?(8\d|90)°\)", result.summary())


def test_the_shared_case_is_denser_near_the_lines_and_no_more(shared):
    cases = shared / "cases" / "references"
    rows = csv.DictReader((cases / "crowding_lines.csv").read_text().splitlines())
    lines = Lines([shapely.wkt.loads(row["WKT"]) for row in rows])
    points = np.loadtxt(cases / "crowding.csv", delimiter=",", skiprows=1)
    said = direction_against(points, box(0, 0, 100, 100), reference=lines, test=FEW).summary()
    assert said.startswith("The points crowd near the lines")
    assert "Allowing for that, the pattern shows no significant tendency" in said


def test_digitising_noise_does_not_hide_that_clumps_follow_lines(rng):
    points, east = 100 * designs.clumps_along(Along(0), 0, rng), np.arange(-10, 111, 10.0)
    lines = Lines([np.c_[east, rng.normal(north, 1, len(east))] for north in (20, 50, 80)])
    result = direction_against(points, box(0, 0, 100, 100), reference=lines, test=FEW)
    assert relation(result) == "along"


def read(paths, places, distance):
    turns = Turns.of(Lines(paths), designs.SQUARE, 1).over(distance)
    return -np.angle(turns(np.array(places)), True) / 2


def test_a_staircase_is_read_as_its_slope_and_a_corner_by_its_legs():
    stairs = np.cumsum([(0.01, 0), (0, 0.01)] * 100, axis=0)
    assert read([stairs], [(0.3, 0.3), (0.6, 0.5)], 0.1) == pytest.approx(45, abs=3)
    corner, crossing = [(0.1, 0.2), (0.8, 0.2), (0.8, 0.9)], [(0.2, 0), (0.4, 0.4)]
    found = read([corner, crossing], [(0.72, 0.2), (0.8, 0.28), (0.27, 0.2), (0.32, 0.24)], 0.1)
    assert np.abs(axial_difference(found, [0, 90, 0, 63.4])).max() < 3


def test_lines_are_read_alike_however_they_were_drawn(rng):
    one = np.c_[np.linspace(0, 1, 21), 0.5 + 0.03 * rng.normal(size=21)]
    other = np.array([(0.45, 0), one[10], (0.6, 1)])
    denser = np.insert(one, range(1, 21), (one[1:] + one[:-1]) / 2, axis=0)
    redrawn = [other[1:], denser[20:][::-1], other[:2], denser[7:21], denser[:8][::-1]]
    places = rng.random((200, 2))
    apart = axial_difference(read([one, other], places, 0.1), read(redrawn, places, 0.1))
    assert np.quantile(np.abs(apart), 0.98) < 1


@given(st.lists(st.integers(0, 9), min_size=1, max_size=5))
def test_no_curve_with_one_peak_is_likelier_than_that_fitted(counts):
    counts, due = np.array(counts), np.arange(1.0, len(counts) + 1)
    fitted = one_peaked(counts, due)
    trials = np.vstack([fitted, np.random.default_rng(0).uniform(0, 5, (3000, len(due)))])
    steps = np.diff(trials)
    peaked = ~(np.maximum.accumulate(steps < 0, axis=1) & (steps > 0)).any(axis=1)
    likelihoods = (xlogy(counts, trials) - trials * due).sum(axis=1)
    assert peaked[0]
    assert likelihoods[0] >= likelihoods[peaked].max() - 1e-9


@given(st.integers(0, 999))
def test_the_nearest_line_is_the_one_that_shapely_finds(seed):
    rng = np.random.default_rng(seed)
    paths, points = list(rng.uniform(0, 10, (3, 2, 2))), rng.uniform(0, 10, (20, 2))
    lines = [shapely.geometry.LineString(path) for path in paths]
    away = np.array([[line.distance(shapely.geometry.Point(p)) for line in lines] for p in points])
    reference = Lines(paths)
    assert np.allclose(reference.distances(points), away.min(axis=1), atol=1e-3)
    clear = np.diff(np.sort(away)[:, :2])[:, 0] > 1e-2
    runs = np.degrees(np.arctan2(*np.diff(paths, axis=1)[away.argmin(axis=1), 0].T[::-1]))
    assert np.abs(axial_difference(reference.at(points), runs))[clear].max(initial=0) < 1e-6


def test_points_with_no_reference_are_counted_and_too_many_are_refused(square, rng):
    values, points = np.full(designs.GRID.shape, 30.0), square.sample(200, rng)
    values[:, :30] = np.nan
    field = Field(Raster(values, designs.GRID))
    notes = direction_against(points, square, reference=field, test=MonteCarlo(0)).notes
    assert f"{(points[:, 0] < 0.3).sum()} of 200 points lie where the reference has no" in notes[0]
    values[:] = np.nan
    with pytest.raises(InputError, match="200 of 200 points"):
        direction_against(points, square, reference=field)
    with pytest.raises(InputError, match="no centres"):
        Centres(np.empty((0, 2)))
