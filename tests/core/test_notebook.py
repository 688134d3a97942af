"""What a notebook gives to `core`, and what it gets back."""

import inspect
import os
import pickle
import subprocess
import sys

import numpy as np
import pointrose.core
import pytest
from pointrose.core import InputError, area, direction, hypotheses, patterns
from pointrose.core.direction import sub_rectangles
from pointrose.core.hypotheses import Along, Field, Lines
from pointrose.core.inference import MonteCarlo
from pointrose.core.study import Study
from pointrose.tests.core.test_study import FEW, PLOT, TOOLS, ask, plumes
from shapely.geometry import LineString, MultiPoint, Point, box

FUNCTIONS = {
    f"{package}.{name}": function
    for package in pointrose.core.__all__
    for name in getattr(getattr(pointrose.core, package), "__all__", ())
    if inspect.isfunction(function := getattr(getattr(pointrose.core, package), name))
}
ORIGIN, UTM = np.array([300_000, 6_700_000]), "EPSG:32633"  # where grid north is 3° off


@pytest.fixture(scope="module")
def study():
    return Study(plumes(), PLOT, test=FEW)


@pytest.fixture(scope="module")
def frames():
    geopandas = pytest.importorskip("geopandas")

    def frame(shapes, **columns):
        return geopandas.GeoDataFrame(columns, geometry=shapes, crs=UTM)

    points = [Point(*place, 12.0) for place in ORIGIN + 1000 * plumes()]
    trees = frame(points, kind=np.resize(["oak", "ash"], len(points)))
    return trees, frame([box(*ORIGIN, *ORIGIN + 1000)]), frame


@pytest.mark.parametrize("tool", TOOLS)
def test_a_result_speaks_for_itself(study, tool):
    found = ask(study, tool)
    assert f"p = {found.p_value:.2g}" in found.summary()
    assert found.paragraph().startswith(f"We analysed {len(plumes())} points")
    assert len(repr(found).splitlines()) <= 5
    assert found.summary()[:60] in repr(found)
    assert pickle.loads(pickle.dumps(found)).summary() == found.summary()
    pytest.importorskip("matplotlib")
    figure = found.plot()
    assert f"({'abcd'[len(figure.texts) - 1]}) " in figure.caption
    assert any(axes.name == "polar" for axes in figure.axes)


def test_a_raster_speaks_too_and_a_notebook_can_show_its_figure():
    pytest.importorskip("matplotlib")
    stripes = np.sin(np.indices((24, 24))[1]) + np.random.default_rng(0).normal(0, 0.3, (24, 24))
    found = direction.spectral_analysis(area.Raster.of(stripes), test=FEW)
    assert "along azimuth 0°" in found.summary()
    assert found.paragraph().startswith("We analysed a raster of 24 by 24 cells")
    assert found.plot()._repr_png_().startswith(b"\x89PNG")


def test_too_few_replicates_claim_nothing(study):
    assert study.find_direction(test=MonteCarlo(5)).summary().startswith("Too few replicates")


@pytest.mark.parametrize(
    "form", [MultiPoint, lambda points: [*map(Point, points)], np.ndarray.tolist]
)
def test_points_may_be_shapely_or_a_list(study, form):
    assert np.array_equal(Study(form(plumes()), [PLOT]).pattern.points, study.pattern.points)


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3006"])
def test_a_geodataframe_gives_metres_and_true_north_in_any_crs(frames, crs):
    from pyproj import Proj

    trees, plot, frame = frames
    middle = plot.centroid.to_crs(4326)[0]
    convergence = Proj(UTM).get_factors(middle.x, middle.y).meridian_convergence
    study = Study(trees.to_crs(crs), plot, test=FEW)
    assert study.pattern.area.area == pytest.approx(1e6, rel=0.002)
    assert list(study.attributes) == ["kind"]
    assert f"along azimuth {round(convergence) % 180}°" in study.find_direction().summary()
    road = frame([LineString([ORIGIN, ORIGIN + (0, 1000)])]).to_crs(4326)
    against = study.direction_against(reference=Lines(road))
    assert abs(against.offset) < 0.5
    assert " m." in against.summary()


def test_sources_in_another_crs_are_brought_to_the_points(frames):
    from pointrose.tests.core.test_study import SOURCES

    trees, plot, frame = frames
    sources = frame([*map(Point, ORIGIN + 1000 * SOURCES)])
    found = hypotheses.which_side(trees, plot, sources=sources.to_crs(4326), test=FEW)
    assert found.shift == pytest.approx([0, 100], abs=20)


def test_a_tables_columns_go_by_their_names(study):
    pandas = pytest.importorskip("pandas")
    x, y = plumes().T
    table = pandas.DataFrame({"Northing": [*y, pandas.NA], "Easting": [*x, 0.5], "kind": "oak"})
    assert np.array_equal(Study(table, PLOT).pattern.points, study.pattern.points)
    with pytest.raises(InputError, match="GeoDataFrame with its CRS"):
        Study(pandas.DataFrame({"lon": x, "lat": y}))


def test_missing_geometries_are_counted_and_others_named(frames):
    trees, plot, frame = frames
    assert "2 points without" in Study(frame([*trees.geometry, None, Point()]), plot).notes[0]
    with pytest.raises(InputError, match=r"some are MultiPoint.*explode"):
        Study(trees.dissolve("kind"), plot)


def test_a_setting_given_by_place_is_told_its_name(study):
    with pytest.raises(TypeError, match=r"by name: .*sources"):
        study.which_side(plumes())


def test_what_cannot_be_in_degrees_says_so(frames):
    trees = frames[0].to_crs(4326)
    with pytest.raises(InputError, match="Project them first"):
        Study(trees, intensity=area.Raster.of(np.ones((4, 4))))
    with pytest.raises(InputError, match="Project them first"):
        direction.outline_of(trees)


def test_a_projection_that_distorts_is_warned_of(frames):
    assert any("distorts distances" in note for note in Study(frames[0].to_crs(3857)).notes)


@pytest.mark.parametrize(
    ("call", "wanted"),
    [
        (lambda: Study("trees.csv"), "rows of x and y"),
        (lambda: Study(None), "rows of x and y"),
        (lambda: Study(PLOT), "rows of x and y"),
        (lambda: Study({"x": [1], "y": [2]}), "rows of x and y"),
        (lambda: Study(plumes(), (0, 0, 1, 1)), "shapely polygon"),
        (lambda: Study(plumes(), "plot.shp"), "shapely polygon"),
        (lambda: Study(plumes(), PLOT.exterior), "shapely polygon"),
        (lambda: Study(plumes(), test=99), "`test`, give an instance of MonteCarlo"),
        (lambda: Study(plumes(), intensity=np.ones((3, 3))), "Raster"),
        (lambda: Study(plumes(), null_model="poisson"), "'isotropic', 'random'"),
        (lambda: Study(plumes(), precision="1 m"), "a number"),
        (lambda: Study(plumes()).find_direction(test=99), "MonteCarlo"),
        (lambda: Study(plumes()).find_direction(max_distance="5"), "a number"),
        (lambda: Study(plumes()).direction_against(reference=45), "Along or Centres"),
        (lambda: Study(plumes()).which_side(sources="adults"), "sources as rows"),
        (lambda: Study(plumes(), null_model=lambda *_: 1).null(), "describe"),
        (lambda: direction.angular_wavelet(plumes(), wavelet="mexican"), "'mexican_hat'"),
        (lambda: direction.spectral_analysis(plumes(), progress=True), "a function"),
        (lambda: patterns.uniform(PLOT, 10, 1), "generator"),
        (lambda: MonteCarlo("99"), "a whole number"),
        (lambda: MonteCarlo(9.5), "a whole number"),
        (lambda: Along("north"), "a number"),
        (lambda: Lines(5), "shapely lines"),
        (lambda: Field(np.ones((3, 3))), "Raster"),
    ],
)
def test_a_wrong_type_is_told_what_is_wanted(call, wanted):
    with pytest.raises(InputError, match=wanted):
        call()


@pytest.mark.parametrize("name", [*FUNCTIONS, *TOOLS])
def test_public_functions_document_their_parameters_and_travel(name):
    function = FUNCTIONS.get(name) or getattr(Study(plumes()), name)
    parameters, text = inspect.signature(function).parameters, function.__doc__
    assert [p for p in parameters if f"`{p}`" not in text and f"\n{p}\n" not in text] == []
    assert name in TOOLS or pickle.loads(pickle.dumps(function)) is function


def test_the_first_compilation_says_what_it_is_doing(tmp_path):
    pytest.importorskip("numba")
    code = "from pointrose.core import compiled; compiled.load('spacing')"
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True).stderr
        for _ in range(2)
    )
    assert first.count("Compiling the fast loops") == 1
    assert "Compiling" not in second


def test_settings_that_are_passed_on_may_be_names_too():
    points, test = np.random.default_rng(0).random((400, 2)), MonteCarlo(19)
    named, numbered = (sub_rectangles(points, test=test, trend=each) for each in ("plane", 1))
    assert named.q_values.tolist() == numbered.q_values.tolist()
    assert len(named.q_values) == 4
