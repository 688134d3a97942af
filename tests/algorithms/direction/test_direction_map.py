import re

import numpy as np
import pytest
from pointrose.benchmarks.direction_map import SQUARE, clumps
from pointrose.core.axes import axial_difference
from pointrose.core.drawing.palette import SERIES, SIGNIFICANT
from pointrose.tests.algorithms.layers import drawn_direction, painted, point_layer
from qgis.core import QgsProcessingException, QgsVectorLayer


def test_one_direction_is_named_and_drawn(run, rng):
    points = clumps(rng, lambda places: np.full(len(places), 30.0), (0.012, 0.004)) * 1000
    out = run("directionmap", "OUTPUT REPORT", INPUT=point_layer(points), WINDOW=300, REPLICATES=19)
    found = out.column("OUTPUT", "signif") == 1
    assert (out["N_WINDOWS"], out["N_SIGNIFICANT"]) == (len(found), found.sum())
    assert set(out.column("OUTPUT", "kind")[found]) == {"clumps"}
    assert np.median(out.column("OUTPUT", "azimuth")[found]) == pytest.approx(60, abs=3)
    assert "from stretched clumps or chains" in out["VERDICT"]
    assert re.search(
        r"In all of them it runs roughly along azimuth (5[7-9]|6[0-3])°", out["VERDICT"]
    )
    assert "significant windows lie along each azimuth." in out.html()
    middle = next(f for f in out.layer("OUTPUT").getFeatures() if f["signif"] and f["n"] > 200)
    layer = out.layer("OUTPUT")
    layer.setSubsetString(f'"direction" = {middle["direction"]!r}')
    layer.setExtent(middle.geometry().buffer(100, 2).boundingBox())
    assert drawn_direction(layer, SIGNIFICANT) == pytest.approx(middle["direction"], abs=2)


def test_nothing_is_named_in_uniform_points_or_without_a_test(run, rng):
    points = point_layer(SQUARE.sample(1500, rng))
    out = run("directionmap", "OUTPUT REPORT", INPUT=points, REPLICATES=19)
    assert (out["SIGNIFICANT"], set(out.column("OUTPUT", "kind"))) == (False, {"none"})
    assert "No significant direction" in out["VERDICT"]
    assert "may come from chance" in out.html()
    untested = run("directionmap", "OUTPUT REPORT", INPUT=points, WINDOW=0.6, REPLICATES=0)
    assert "No test was run" in untested["VERDICT"]
    with pytest.raises(QgsProcessingException, match="25 points are too few to map"):
        run("directionmap", INPUT=point_layer(np.random.default_rng(0).random((25, 2))))
    with pytest.raises(QgsProcessingException, match=r"No window 0\.001 wide holds 20 points"):
        run("directionmap", INPUT=points, WINDOW=0.001)


def test_ice_flow_from_the_places_of_drumlins(run, shared):
    path = shared / "data" / "known" / "drumlins.csv"
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    out = run(
        "directionmap", "OUTPUT", INPUT=QgsVectorLayer(str(path)), WINDOW=12_000, REPLICATES=39
    )
    errors = []
    for window in out.layer("OUTPUT").getFeatures('"signif" = 1'):
        centre = window.geometry().asPoint()
        flows = table[(np.abs(table[:, :2] - (centre.x(), centre.y())) <= 6000).all(axis=1), 2]
        flow = np.degrees(np.angle(np.exp(2j * np.radians(flows)).sum())) / 2
        errors.append(abs(axial_difference(window["azimuth"], flow)))
    assert len(errors) > 70
    assert np.median(errors) < 8.7
    assert np.mean(np.array(errors) > 45) < 0.05
    assert out.column("OUTPUT", "signif")[out.column("OUTPUT", "n") >= 100].mean() >= 0.5
    assert "changes from place to place" in out["VERDICT"]


def test_every_window_is_drawn_in_the_study_area(run, site):
    windows = run("directionmap", "OUTPUT", WINDOW=70, REPLICATES=0, **site)
    assert windows.layer("OUTPUT").featureCount() > 9  # so some have their middles outside
    assert site["STUDY_AREA"].extent().contains(windows.layer("OUTPUT").extent())


def test_each_group_gets_its_own_map_and_colour(run, rng):
    def clumps(spreads):
        return np.repeat(rng.uniform(5, 95, (60, 2)), 10, axis=0) + rng.normal(0, spreads, (600, 2))

    points = np.vstack([clumps((1.5, 0.2)), clumps((0.2, 1.5)), rng.uniform(0, 100, (5, 2))])
    trees = point_layer(points, species=["ash"] * 600 + ["St John's oak"] * 600 + ["yew"] * 5)
    settings = {"GROUP_FIELD": "species", "WINDOW": 60, "REPLICATES": 39}
    out = run("directionmap", "OUTPUT SUMMARY REPORT", INPUT=trees, **settings)
    groups, found = out.column("OUTPUT", "group"), out.column("OUTPUT", "signif") == 1
    for name, direction, colour in ("ash", 0, SERIES[0]), ("St John's oak", 90, SERIES[1]):
        own = out.column("OUTPUT", "direction")[found & (groups == name)]
        assert np.median(np.abs((own - direction + 90) % 180 - 90)) < 5
        assert len(painted(out.layer("OUTPUT"), colour)[0]) > 50
        assert re.search(rf"In {name}, there is a direction.*? azimuth \d+°", out["VERDICT"])
    assert out["N_SIGNIFICANT"] == found.sum() == np.nansum(out.column("SUMMARY", "directed"))
    assert "1 other group could not be analysed" in out["VERDICT"]
