"""GROUP_FIELD and AREA_FIELD: each group as if alone, in one set of outputs."""

import re
from functools import partial

import numpy as np
import pytest
from pointrose.benchmarks.hypotheses import clumps_along
from pointrose.core.area import LocalPlane, study_area
from pointrose.core.drawing.canvas import Drawing
from pointrose.core.hypotheses import Along
from pointrose.core.patterns import swaths, thomas
from pointrose.tests.algorithms.layers import point_layer, polygon_layer, read_raster, write_raster
from pointrose.tests.dask_workers import local_scheduler
from qgis.core import QgsProcessingException
from shapely.geometry import Polygon, box

TOOLS = ["finddirection", "angularwavelet", "directionalscalogram", "spectralanalysis"]
BOXES = [box(x, 0, x + 100, 100) for x in (0, 200, 400)]


def rows(plot, rng, direction):
    return swaths(study_area(plot), 300, rng, lines=7, direction=direction, spread=1, evenly=True)


@pytest.fixture
def plots(rng):
    return [
        rows(BOXES[0], rng, 30),
        rows(BOXES[1], rng, 120),
        study_area(BOXES[2]).sample(300, rng),
    ]


@pytest.fixture
def three(plots):
    points = point_layer(np.vstack(plots), stand=np.repeat(["A", "B", "C"], 300))
    return {"INPUT": points, "STUDY_AREA": polygon_layer(*BOXES, name_=["A", "B", "C"])}


def of_group(out, name, field, column, value):
    return out.column(name, field)[out.column(name, column) == value]


@pytest.mark.parametrize("tool", TOOLS)
def test_each_plot_gets_what_it_would_alone(run, three, plots, tool):
    run = partial(run, tool, REPLICATES=39)
    out = run("SUMMARY ROSE PROFILE GUIDES REPORT", AREA_FIELD="name_", ROSE_PLACE=0, **three)
    assert out.column("SUMMARY", "area").tolist() == ["A", "B", "C"]
    assert out.column("SUMMARY", "direction")[:2] == pytest.approx([30, 120], abs=2)
    assert out.column("SUMMARY", "signif").tolist() == [1, 1, 0]
    assert out.column("SUMMARY", "q_value")[0] == pytest.approx(0.025 * 3 / 2)
    assert "Of 3 groups, 2 have a direction" in out["VERDICT"]
    assert ("Their directions differ" in out["VERDICT"], out["DIRECTION"]) == (True, None)
    assert out["P_DIFFER"] < 0.001
    assert "AREA_FIELD" not in out.warnings
    alone = run("SUMMARY PROFILE", INPUT=point_layer(plots[2]), STUDY_AREA=polygon_layer(BOXES[2]))
    assert alone.column("SUMMARY", "p_value") == out.column("SUMMARY", "p_value")[2]
    assert alone.layer("SUMMARY").fields().names() == out.layer("SUMMARY").fields().names()
    own = of_group(out, "PROFILE", "relative", "area", "C")
    assert own.tolist() == alone.column("PROFILE", "relative").tolist()
    for petal in out.layer("ROSE").getFeatures():
        assert (
            BOXES["ABC".index(petal["area"])].bounds[0] < petal.geometry().boundingBox().xMinimum()
        )
        assert (
            petal.geometry().boundingBox().xMaximum() < BOXES["ABC".index(petal["area"])].bounds[2]
        )


def test_groups_that_do_not_differ_share_a_direction_and_an_odd_one_is_named(run, rng):
    def compared(*directions):
        points = np.vstack([rows(BOXES[0], rng, direction) for direction in directions])
        trees = point_layer(points, sp=np.repeat([*"abcd"[: len(directions)]], 300))
        return run("finddirection", "ROSE", INPUT=trees, GROUP_FIELD="sp", REPLICATES=19)

    alike, odd = compared(30, 30), compared(30, 30, 30, 70)
    assert alike["P_DIFFER"] > 0.05 > odd["P_DIFFER"]
    assert "They share one direction, azimuth 60°" in alike["VERDICT"]
    assert "Most share azimuth 60°, but d lies 40° anticlockwise of that" in odd["VERDICT"]
    assert (alike["AZIMUTH"], odd["AZIMUTH"]) == (pytest.approx(60, abs=1), None)
    assert alike.layer("ROSE").extent().xMinimum() > BOXES[0].bounds[2]


def test_a_group_with_no_direction_is_compared_by_the_stretch_that_it_allows(run, rng):
    def compared(others):
        kinds = clumps_along(Along(30), 0, rng), others
        trees = point_layer(
            100 * np.vstack(kinds), sp=np.repeat(["oak", "ash"], [*map(len, kinds)])
        )
        return run("finddirection", "SUMMARY REPORT", INPUT=trees, GROUP_FIELD="sp", REPLICATES=39)

    many = compared(thomas(box(0, 0, 1, 1), 900, rng, parents=90, spread=0.012))
    assert many.column("SUMMARY", "signif").tolist() == [0, 1]
    assert 1 < many.column("SUMMARY", "str_limit")[0] < 2
    assert "significantly less stretch in ash than in oak" in many["VERDICT"]
    limit = many.column("SUMMARY", "str_limit")[0]
    said = re.search(r"still allow is (\S+) to 1 in ash", many["VERDICT"])[1]
    assert limit <= float(said) < limit + 0.1
    assert "significantly less stretch in ash" in many.html()
    assert (many["P_DIFFER"] < 0.05, many["AZIMUTH"]) == (True, pytest.approx(60, abs=8))
    few = compared(thomas(box(0, 0, 1, 1), 60, rng, parents=12, spread=0.02))
    assert "significantly less" not in few["VERDICT"]


def test_pooled_plots_get_a_notice_and_one_plot_does_not(run, three, site):
    assert "AREA_FIELD" in run("finddirection", REPLICATES=0, **three).warnings
    assert "AREA_FIELD" not in run("finddirection", REPLICATES=0, **site).warnings


def test_with_no_study_area_each_group_has_its_own_hull(run, three, plots):
    out = run("finddirection", "SUMMARY", INPUT=three["INPUT"], GROUP_FIELD="stand", REPLICATES=39)
    alone = run("finddirection", INPUT=point_layer(plots[2]), REPLICATES=39)
    assert out.column("SUMMARY", "verdict")[2] == alone["VERDICT"]
    assert out.column("SUMMARY", "kind").tolist() == ["rows", "rows", "none"]


def test_species_of_one_plot_with_one_that_fails(run, rng):
    points = np.vstack(
        [rows(BOXES[0], rng, 30), rows(BOXES[0], rng, 33), rng.uniform(0, 100, (7, 2))]
    )
    names = ["=oak"] * 300 + ["<b>ash"] * 300 + ["yew"] * 3 + [None] * 4
    site = {"INPUT": point_layer(points, sp=names), "STUDY_AREA": polygon_layer(BOXES[0])}
    out = run("finddirection", "SUMMARY ROSE FOCI SCALOGRAM REPORT", GROUP_FIELD="sp", **site)
    assert out.column("SUMMARY", "group").tolist() == ["<b>ash", "=oak", "yew"]
    assert out.column("SUMMARY", "n").tolist() == [300, 300, 3]
    assert "Too few points" in out.column("SUMMARY", "note")[2]
    assert "4 points with no value in 'sp'" in out.warnings
    assert "<b>ash (57°) and =oak (60°) are 3° ± 1° apart" in out["VERDICT"]
    assert (out["DIRECTION"], out["N_POINTS"]) == (pytest.approx(31.5, abs=1), 600)
    assert (out.column("FOCI", "sp") == out.column("FOCI", "group")).all()
    assert "<b>ash" not in out.html()
    circles = [f.geometry() for f in out.layer("ROSE").getFeatures() if f["kind"] == "envelope"]
    assert not circles[0].intersects(circles[1])
    values, x, _ = read_raster(out["SCALOGRAM"])
    assert (len(values), x.min() > out.layer("ROSE").extent().xMaximum()) == (1, True)


def test_both_fields_and_an_empty_plot(run, plots):
    points = point_layer(np.vstack([*plots[:2], (150, 50)]), sp=["a", "b"] * 300 + ["a"])
    area = polygon_layer(*BOXES, plot=[10, 2, 3])
    settings = {"GROUP_FIELD": "sp", "AREA_FIELD": "plot", "REPLICATES": 0}
    out = run(
        "directionalscalogram", "SUMMARY COEFFICIENTS", INPUT=points, STUDY_AREA=area, **settings
    )
    assert out.column("SUMMARY", "area").tolist() == ["2", "2", "3", "10", "10"]
    assert out.column("SUMMARY", "n").tolist() == [150, 150, 0, 150, 150]
    assert "no points" in out.column("SUMMARY", "note")[2]
    assert "1 of 601 points lies in no area" in out.warnings
    values, x, _ = read_raster(out["COEFFICIENTS"])
    assert 200 <= x[np.isfinite(values[0])].min() < x[np.isfinite(values[0])].max() <= 300
    assert x[np.isfinite(values[-1])].max() <= 100


def test_plots_on_different_continents(run, plots):
    planes = LocalPlane(10, 50), LocalPlane(-179.9999, -17)
    points = np.vstack([plane.inverse(plots[0] - 50) for plane in planes])
    corners = np.array(BOXES[0].exterior.coords) - 50
    area = polygon_layer(*(Polygon(p.inverse(corners)) for p in planes), crs="EPSG:4326", id=[1, 2])
    site = {"INPUT": point_layer(points, "EPSG:4326"), "STUDY_AREA": area, "AREA_FIELD": "id"}
    out = run("finddirection", "SUMMARY ROSE SCALOGRAM GUIDES", REPLICATES=19, **site)
    assert out.column("SUMMARY", "azimuth") == pytest.approx([60, 60], abs=0.5)


def test_a_raster_is_split_by_area(run, plots, tmp_path):
    counts = np.histogram2d(*np.vstack(plots).T[::-1], (50, 250), [(0, 100), (0, 500)])[0]
    given = {"RASTER": write_raster(tmp_path / "n.tif", counts, (2, 2)), "REPLICATES": 0}
    area = polygon_layer(*BOXES[:2], plot=["A", "B"])
    out = run("spectralanalysis", "SUMMARY", STUDY_AREA=area, AREA_FIELD="plot", **given)
    assert out.column("SUMMARY", "direction") == pytest.approx([30, 120], abs=3)


def test_mistakes_are_refused(run, three):
    for changes, message in [
        ({"AREA_FIELD": "name_", "STUDY_AREA": None}, "needs a study area"),
        ({"AREA_FIELD": "plot"}, "no field 'plot'"),
        ({"GROUP_FIELD": "stand", "MAX_DISTANCE": 1e-9}, "No group could be analysed"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run("finddirection", **{**three, **changes})


def test_many_groups_are_spread_over_dask_and_say_when_replicates_are_too_few(run, rng):
    points = np.vstack([rows(BOXES[0], rng, 30), rng.uniform(0, 100, (900, 2))])
    names = np.r_[np.zeros(300, int), np.arange(900) % 9 + 1]
    site = {"INPUT": point_layer(points, sp=names), "STUDY_AREA": polygon_layer(BOXES[0])}
    analyse = partial(run, "spectralanalysis", "SUMMARY", GROUP_FIELD="sp", REPLICATES=19, **site)
    here = analyse()
    assert "none has a direction" in here["VERDICT"]
    assert "so use 999 replicates to settle it" in here["VERDICT"]
    with local_scheduler() as (address, add_worker):
        add_worker()
        there = analyse(SCHEDULER=address)
    assert there.column("SUMMARY", "p_value").tolist() == here.column("SUMMARY", "p_value").tolist()


def test_of_many_groups_those_with_no_direction_stop_early_here_and_on_dask(run, rng):
    points = np.vstack([rows(BOXES[0], rng, 30), rng.uniform(0, 100, (630, 2))])
    names = np.r_[np.zeros(300, int), np.arange(630) % 21 + 1]
    site = {"INPUT": point_layer(points, sp=names), "STUDY_AREA": polygon_layer(BOXES[0])}
    analyse = partial(run, "finddirection", GROUP_FIELD="sp", ALPHA=0.1, REPLICATES=39, **site)
    here = analyse("SUMMARY")
    replicates, p_values = (here.column("SUMMARY", name) for name in ("replicates", "p_value"))
    assert replicates[here.column("SUMMARY", "group") == "0"] >= 39
    assert (replicates == 19).sum() >= 10
    assert p_values[replicates == 19].min() >= 0.35
    with local_scheduler() as (address, add_worker):
        add_worker()
        there = analyse("SUMMARY", SCHEDULER=address)
    assert there.column("SUMMARY", "p_value").tolist() == p_values.tolist()


def test_points_in_two_plots_are_counted_and_nan_is_no_group(run, planted):
    plots = polygon_layer(box(0, 0, 60, 100), box(40, 0, 100, 100), name_=["west", "east"])
    trees = point_layer(planted, size=[1.0] * 450 + [np.nan] * 50)
    fields = {"GROUP_FIELD": "size", "AREA_FIELD": "name_"}
    out = run("spectralanalysis", "SUMMARY", INPUT=trees, STUDY_AREA=plots, **fields, REPLICATES=0)
    assert f"{(abs(planted[:, 0] - 50) <= 10).sum()} of 500 points lie where plots" in out.warnings
    assert "50 points with no value in 'size'" in out.warnings
    assert set(out.column("SUMMARY", "group")) == {"1"}


def test_a_grouped_paragraph_has_no_exponent_and_its_figure_no_tangle(run, rng, monkeypatch):
    made, build = [], Drawing._figure
    monkeypatch.setattr(Drawing, "_figure", lambda *a: made.append(build(*a)) or made[-1])
    grid = np.mgrid[:12, :12].reshape(2, -1).T * (6, 4)
    names = [f"Malus domestica, block {n}" for n in range(3)]
    points = np.vstack([grid + rng.normal(0, 0.1, grid.shape) + (90 * n, 0) for n in range(3)])
    trees = point_layer(points, block=np.repeat(names, len(grid)))
    page = run("tracelines", "REPORT", INPUT=trees, GROUP_FIELD="block", REPLICATES=0).html()
    assert "(144 points, q &lt; 0.0001)" in page
    assert not re.search(r"\de-\d", page)
    run("finddirection", "REPORT", INPUT=trees, GROUP_FIELD="block", REPLICATES=0)
    ground, *others = (figure := made[-1]).axes
    assert sum(axes.name == "polar" for axes in others) == 3
    renderer, key = figure.canvas.get_renderer(), ground.get_legend()
    assert len({text.get_text() for text in key.get_texts()}) == 3
    for mark in (*ground.texts, *ground.patches):
        assert not key.get_window_extent(renderer).overlaps(mark.get_window_extent(renderer))
