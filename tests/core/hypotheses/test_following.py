import numpy as np
import pytest
import shapely.geometry
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks import hypotheses as designs
from pointrose.benchmarks.families import DIRECTED
from pointrose.benchmarks.misleading import FAMILIES
from pointrose.core.area import Raster
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.errors import InputError
from pointrose.core.hypotheses import Along, Centres, Field, Lines, direction_against
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import thomas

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


def test_one_ring_lies_across_the_way_to_its_centre(square, rng):
    ring = 0.5 + rng.normal(0.3, 0.01, (80, 1)) * unit_vectors(rng.uniform(0, 360, 80))
    result = direction_against(ring, square, reference=Centres(np.full((1, 2), 0.5)), test=FEW)
    assert [round(abs(result.offset) / 5), len(result.axes)] == [18, 1]


@pytest.mark.parametrize(
    "reference", [Along(10), Lines([np.array([(0, 0), (0.5, 0.09), (1, 0.172)])])]
)
def test_a_square_grid_is_read_by_its_rows_and_not_by_its_diagonals(reference, square, rng):
    grid = (np.indices((30, 30)).reshape(2, -1).T - 15) * 0.06 @ unit_vectors(np.array([30, 120]))
    result = direction_against(rng.normal(grid + 0.5, 0.003), square, reference=reference, test=FEW)
    assert result.profile.significant
    assert result.offset == pytest.approx(-20, abs=1)
    assert result.straight is None or np.isnan(result.straight.p_better)


def test_round_clumps_follow_nothing(square, rng):
    found = [
        direction_against(
            thomas(square, 400, rng, parents=40, spread=0.02), square, reference=make(rng), test=FEW
        )
        for make in [*designs.REFERENCES.values()] * 2
    ]
    assert sum(each.profile.significant for each in found) <= 1
    assert sum(each.crowding is not None for each in found) <= 1


def test_roads_at_all_angles_count_once_each(square, rng):
    roads = (FAMILIES["roads"].make(rng, 0) for _ in range(4))
    found = [direction_against(each, square, reference=Along(0), test=FEW) for each in roads]
    assert any(each.lines for each in found)
    assert sum(each.profile.significant for each in found) <= 1


def test_one_straight_axis_does_not_pass_for_following_a_reference_that_wanders(square, rng):
    reference = designs.swirl(rng, 20)
    axis = float(reference.directions.values.mean())
    points = designs.clumps_along(Along(axis), 0, rng)
    result = direction_against(points, square, reference=reference, test=FEW)
    assert not result.profile.significant
    assert abs(axial_difference(result.straight.direction, axis)) < 10


def test_crowding_is_named_and_an_intensity_takes_it_out(rng):
    alarm, named, alarm_with, named_with = np.sum(
        [designs.crowded(rng, "curved lines", "uniform") for _ in range(2)], axis=0
    )
    assert (alarm, named, named_with) == (2, 2, 0)
    assert alarm_with < 2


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
