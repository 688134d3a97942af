import numpy as np
import pytest
from pointrose.core.arrays import unit_vectors
from pointrose.core.drawing.palette import SIGNIFICANT
from pointrose.tests.algorithms.layers import drawn_direction, layer_of, point_layer, point_wkts
from qgis.core import QgsProcessingException, QgsVectorLayer

ALL = "LINES MEMBERS GAPS BLOCKS ROSE GUIDES SUMMARY REPORT"


def orchard(azimuth, rng):
    """Six rows 5 apart, of 15 plants 3 apart. The 21st and the 51st are missing."""
    grid = np.indices((6, 15)).reshape(2, -1).T * (5.0, 3.0) + rng.normal(0, 0.05, (90, 2))
    return np.delete(grid @ unit_vectors(np.array([0, 90]) - azimuth), [20, 50], axis=0)


def test_an_orchard_gets_its_rows_numbers_and_gaps(run, rng):
    plants = orchard(30, rng)
    stray = (plants[0] + plants[16]) / 2
    trees = layer_of("Point", [None, *point_wkts([stray, *plants])], tag=np.arange(90))
    out = run("tracelines", ALL, INPUT=trees)
    assert (out["N_LINES"], out["N_GAPS"], out["SIGNIFICANT"]) == (6, 2, True)
    assert out["AZIMUTH"] == pytest.approx(30, abs=0.3)
    assert "in 6 rows 5" in out["VERDICT"]
    assert "88 of the 89 points. The other" in out["VERDICT"]
    assert "2 places in the rows are empty" in out["VERDICT"]
    assert out.column("LINES", "line").tolist() == [1, 2, 3, 4, 5, 6]
    assert out.column("LINES", "n").tolist() == [15, 14, 15, 14, 15, 15]
    assert out.column("LINES", "length") == pytest.approx(42, abs=0.3)
    assert out.column("MEMBERS", "tag").tolist() == list(range(90))
    line, order = (out.column("MEMBERS", name) for name in ("line", "order"))
    assert np.isnan([line[:2], order[:2]]).all()
    assert line[2:].tolist() == np.delete(np.arange(90) // 15 + 1, [20, 50]).tolist()
    assert order[2:].tolist() == np.delete(np.arange(90) % 15 + 1, [20, 50]).tolist()
    assert "int" in out.layer("MEMBERS").fields().field("line").typeName().lower()
    assert [out.column("GAPS", name).tolist() for name in ("line", "order")] == [[2, 4], [6, 6]]
    assert drawn_direction(out.layer("ROSE"), SIGNIFICANT) == pytest.approx(60, abs=2)
    assert (out["ROW_SPACING_USED"], out["PLANT_SPACING_USED"]) == pytest.approx((5, 3), 0.01)
    assert out.column("GAPS", "name").tolist() == ["R2-P6", "R4-P6"]
    assert out.column("GAPS", "sure").all()
    assert out.column("BLOCKS", "survival") == pytest.approx(88 / 90)
    assert out.layer("LINES").labelsEnabled()
    assert "Survival by row" in out.html()
    assert "<td>93.3</td>" in out.html()
    assert "run Trace rows and lines" in run("finddirection", INPUT=trees, REPLICATES=19)["VERDICT"]


def test_rows_need_no_replicates_and_can_be_chosen(run, rng):
    out = run("tracelines", INPUT=point_layer(orchard(30, rng)), ROW_AZIMUTH=115, REPLICATES=3)
    assert out["N_LINES"] == 15
    assert "along azimuth 120°" in out["VERDICT"]
    assert "apart, along azimuth 30°. If those are the rows" in out["VERDICT"]


def test_nothing_is_drawn_among_random_points(run, rng):
    out = run("tracelines", ALL, INPUT=point_layer(rng.uniform(0, 9, (80, 2))), REPLICATES=19)
    assert "(b)" not in out.html()
    assert (out["N_LINES"], out["SIGNIFICANT"], out["AZIMUTH"]) == (0, False, None)
    assert out["VERDICT"].startswith("No planted rows or significant lines were found (p = ")
    assert out.layer("LINES").featureCount() == out.layer("GAPS").featureCount() == 0
    assert not out.column("ROSE", "signif").any()


def test_groups_in_degrees_are_traced_apart_and_compared(run, rng):
    plots = [orchard(30, rng), orchard(50, rng) + 100, rng.uniform(200, 240, (40, 2))]
    degrees = (10, 60) + np.vstack(plots) / (55_800, 111_400)
    names = np.repeat(["a", "b", "c"], [len(plot) for plot in plots])
    trees = point_layer(degrees, "EPSG:4326", plot=names)
    out = run("tracelines", ALL, INPUT=trees, GROUP_FIELD="plot", REPLICATES=19)
    assert out["N_LINES"] == 12
    assert out["P_DIFFER"] < 0.001
    assert "a (30°) and b (50°) are 20°" in out["VERDICT"]
    assert out.column("SUMMARY", "lines").tolist() == [6, 6, 0]
    assert np.isnan(out.column("MEMBERS", "line")).sum() == 40
    assert out.column("LINES", "step") == pytest.approx(3, 0.02)
    assert out.column("BLOCKS", "per_ha") == pytest.approx(10_000 / 15 * 88 / 90, 0.01)
    gaps = [[*gap.geometry().asPoint()] for gap in out.layer("GAPS").getFeatures()]
    for names in ("x", "y"), ("lon", "lat"):
        assert np.transpose([out.column("GAPS", n) for n in names]) == pytest.approx(np.array(gaps))
    assert "The points of a stand in 6 rows 5" in out["VERDICT"]
    assert "The numbered rows of each planted group" in out.html()
    assert "In 2 of them the simulation" not in out.html()


def test_a_folder_gets_waypoints_with_their_groups_names_as_text(run, rng, tmp_path):
    plants = np.vstack([orchard(30, rng), orchard(30, rng) + 100]) + (500_000, 4_800_000)
    trees = point_layer(plants, "EPSG:32631", plot=np.repeat(["<a>", "b & c"], 88))
    out = run("tracelines", INPUT=trees, GROUP_FIELD="plot", FOLDER=str(tmp_path), REPLICATES=0)
    marks = list(QgsVectorLayer(f"{out['WAYPOINTS']}|layername=waypoints").getFeatures())
    names = [f"{group} R{row}-P6" for group in ("<a>", "b & c") for row in (2, 4)]
    assert [mark["name"] for mark in marks] == out.column("GAPS", "name").tolist() == names
    # The zone's central meridian is 3° east.
    assert [*marks[0].geometry().asPoint()] == pytest.approx([3.0001, 43.353], abs=2e-4)


def test_points_with_no_crs_get_no_file_that_needs_one(run, rng, log, tmp_path):
    trees, gpx = point_layer(orchard(30, rng), ""), tmp_path / "gaps.gpx"
    run("tracelines", feedback=log, INPUT=trees, WAYPOINTS=str(gpx), REPLICATES=0)
    assert not gpx.exists()
    assert any("No file for a GPS" in warning for warning in log.warnings)
    with pytest.raises(QgsProcessingException, match="holds longitude and latitude"):
        run("tracelines", INPUT=trees, GAPS=str(tmp_path / "gaps.kml"), REPLICATES=0)


def test_the_growers_settings_reach_the_fit(run, rng):
    known = {"ROW_SPACING": 3, "PLANT_SPACING": 5, "CORNER": 4, "SERPENTINE": True}
    out = run("tracelines", "MEMBERS", INPUT=point_layer(orchard(0, rng)), REPLICATES=0, **known)
    line, order = (out.column("MEMBERS", name) for name in ("line", "order"))
    assert (line[-2:].tolist(), order[-2:].tolist()) == ([2, 1], [6, 1])


def test_only_a_grid_with_equal_steps_is_said_to_have_other_rows(run, rng):
    square = np.indices((9, 9)).reshape(2, -1).T * 3 + rng.normal(0, 0.05, (81, 2))
    equal, oblong = (
        run("tracelines", INPUT=point_layer(points), REPLICATES=0)["VERDICT"]
        for points in (square, orchard(30, rng))
    )
    assert ("about as close" in equal, "about as close" in oblong) == (True, False)
