"""Points and areas in the forms that a notebook has them."""

import numpy as np
import pytest
from pointrose.core import patterns, quadrats, scale
from pointrose.core.area import Raster, study_area
from pointrose.core.errors import InputError
from pointrose.core.inference import MonteCarlo
from shapely.geometry import LineString, MultiPoint, box

geopandas = pytest.importorskip("geopandas")

CORNER, UTM, UNTESTED = np.array([500_000, 5_000_000]), "EPSG:32632", MonteCarlo(0)
POINTS = CORNER + np.random.default_rng(0).uniform(1, 99, (40, 2))
SQUARE, LINE = box(*CORNER, *CORNER + 100), CORNER + np.array([(10, 50), (90, 50)])
COUNTS = np.arange(40) % 7
RASTER = quadrats.whole_quadrats(POINTS, SQUARE, 5)[0]
POPULATION = patterns.Population(patterns.Kernel.GAUSSIAN, 5)

# Each gives an array from points and an area.
OF_POINTS = {
    "grid_counts": lambda p, a: quadrats.grid_counts(p, a).counts,
    "belt_counts": lambda p, a: quadrats.belt_counts(p, LINE, a).counts,
    "whole_quadrats": lambda p, a: quadrats.whole_quadrats(p, a)[0].values,
    "counts_beside": lambda p, a: quadrats.counts_beside(p, RASTER)[0],
    "sadie": lambda p, a: quadrats.sadie(p, COUNTS, test=UNTESTED).flows.length,
    "sadie_of_points": lambda p, a: quadrats.sadie_of_points(p, a, test=UNTESTED).flows.length,
    "scalewise_variance": lambda p, a: scale.scalewise_variance(p, a).curves[0].variance,
}
OF_AREAS = {
    "scalewise_variance": lambda a: scale.scalewise_variance(RASTER, a).curves[0].variance,
    "whole_quadrats": lambda a: quadrats.whole_quadrats(RASTER, a)[0].values,
    "uniform": lambda a: patterns.uniform(a, 9, np.random.default_rng(0)),
    "simulate": lambda a: patterns.simulate(patterns.uniform, a, 9, np.random.default_rng(0)),
    "individual_based": lambda a: patterns.individual_based(
        a, 9, np.random.default_rng(0), population=POPULATION
    ),
}


def frame(*shapes):
    return geopandas.GeoDataFrame(geometry=list(shapes), crs=UTM)


POINT_FRAME = frame(*MultiPoint(POINTS).geoms)


@pytest.mark.parametrize("name", OF_POINTS)
def test_shapes_and_frames_give_what_arrays_do(name):
    call = OF_POINTS[name]
    expected = call(POINTS, study_area(SQUARE))
    np.testing.assert_allclose(call(MultiPoint(POINTS), SQUARE), expected)
    np.testing.assert_allclose(call(POINT_FRAME, frame(SQUARE)), expected)


@pytest.mark.parametrize("name", OF_POINTS)
@pytest.mark.parametrize("wrong", ["trees.csv", None, SQUARE, np.arange(5), {"x": 1}])
def test_what_is_not_points_is_refused(name, wrong):
    with pytest.raises(InputError):
        OF_POINTS[name](wrong, SQUARE)


@pytest.mark.parametrize("name", OF_AREAS)
def test_an_area_may_be_a_polygon_or_a_frame_on_a_plane(name):
    call = OF_AREAS[name]
    for area in SQUARE, frame(SQUARE):
        np.testing.assert_allclose(call(area), call(study_area(SQUARE)))
    for wrong in "plot.shp", 100, POINT_FRAME, frame(SQUARE).to_crs(4326):
        with pytest.raises(InputError):
            call(wrong)


@pytest.mark.parametrize("name", ["grid_counts", "belt_counts", "scalewise_variance"])
@pytest.mark.parametrize("wrong", ["plot.shp", 100, POINTS, Raster.of(np.ones((4, 4)))])
def test_what_is_not_an_area_is_refused(name, wrong):
    with pytest.raises(InputError):
        OF_POINTS[name](POINTS, wrong)


def test_degrees_are_projected_or_else_refused():
    points, area = POINT_FRAME.to_crs(4326), frame(SQUARE).to_crs(4326)
    assert quadrats.grid_counts(points, area, cell_size=25).counts.sum() == len(POINTS)
    assert scale.scalewise_variance(points, area).area.area == pytest.approx(1e4, rel=0.01)
    with pytest.raises(InputError, match="longitude and latitude"):
        quadrats.belt_counts(points, LINE)


def test_a_belt_follows_a_shapely_line():
    expected = quadrats.belt_counts(POINTS, LINE).counts
    for line in LineString(LINE), frame(LineString(LINE)):
        np.testing.assert_array_equal(quadrats.belt_counts(POINTS, line).counts, expected)
    for wrong in SQUARE, LINE[0], np.arange(5):
        with pytest.raises(InputError):
            quadrats.belt_counts(POINTS, wrong)
