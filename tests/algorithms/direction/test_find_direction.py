import re

import numpy as np
import pytest
from pointrose.benchmarks.families import DIRECTED, DIRECTIONLESS
from pointrose.core.area import LocalPlane
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.drawing.palette import SIGNIFICANT
from pointrose.tests.algorithms.layers import (
    drawn_direction,
    point_layer,
    read_raster,
    write_raster,
)
from qgis.core import QgsApplication

ALL = "ROSE PROFILE PEAKS FINDINGS FOCI SCALOGRAM SCALOGRAM_TABLE FRY REPORT"
PUBLISHED = ["angularwavelet", "directionalscalogram", "spectralanalysis"]
TOOLS = ["finddirection", *PUBLISHED]


@pytest.fixture
def analyse(run, site, square, rng):
    def analyse(family, outputs="", tool="finddirection", **settings):
        unit = (
            DIRECTED[family](square, rng, 30)
            if family in DIRECTED
            else DIRECTIONLESS[family](square, 500, rng)
        )
        layer = point_layer(100 * unit, east=100 * unit[:, 0])
        return run(tool, outputs, **{**site, "INPUT": layer, "REPLICATES": 39, **settings})

    return analyse


def test_every_output_shows_stretched_clumps(analyse):
    out = analyse("clumps, 2:1", ALL)
    assert (out["KIND"], out["SIGNIFICANT"], out["P_VALUE"]) == ("clumps", True, 0.025)
    assert out["DIRECTION_LOW"] < 30 < out["DIRECTION_HIGH"] < out["DIRECTION_LOW"] + 25
    assert out["AZIMUTH"] == pytest.approx(90 - out["DIRECTION"])
    assert (out["STRETCH"], out["N_POINTS"]) == (pytest.approx(2, abs=0.4), 500)
    assert out["VERDICT"].startswith("Clumps are about ")
    assert f"as long as wide, along azimuth {out['AZIMUTH']:.0f}°, at " in out["VERDICT"]
    assert out.column("FINDINGS", "kind").tolist() == ["clumps"]
    assert out.column("FINDINGS", "dist_min") < out["SCALE"] < out.column("FINDINGS", "dist_max")
    assert out.column("PEAKS", "direction").tolist() == [out["DIRECTION"]]
    longest = np.nanargmax(out.column("ROSE", "relative"))
    # The rose is of the data, so its top need only be where the fit allows.
    assert out["DIRECTION_LOW"] < out.column("ROSE", "direction")[longest] < out["DIRECTION_HIGH"]
    assert drawn_direction(out.layer("ROSE"), SIGNIFICANT) == pytest.approx(out["DIRECTION"], abs=2)

    foci = list(out.layer("FOCI").getFeatures())
    assert [f.geometry().asPoint().x() for f in foci] == [f["east"] for f in foci]
    assert len(foci) == 500
    assert abs(np.nanmedian(axial_difference(out.column("FOCI", "direction"), 30))) < 12
    values, x, y = read_raster(out["SCALOGRAM"])
    top = np.nanargmax(values[0])
    angle = np.degrees(np.arctan2(y.flat[top] - y.mean(), x.flat[top] - x.mean()))
    assert abs(axial_difference(angle, 30)) < 20
    assert min(x.min(), out.layer("FRY").extent().xMinimum()) > 100
    for words in ("What each statistic said", "axis of pairs", "scalogram", out["VERDICT"]):
        assert words in out.html()
    for name in set(ALL.split()) - {"SCALOGRAM", "REPORT"}:
        assert max(map(len, out.layer(name).fields().names())) <= 10


@pytest.mark.parametrize(
    ("family", "kind", "words"),
    [
        ("squeezed spacing", "spacing", "Points keep about 1.4 times as far apart along azimuth"),
        ("ten swaths", "rows", "Points lie in long lines or bands along azimuth"),
        ("chains", "clumps", "hains"),
    ],
)
def test_the_verdict_names_the_kind(analyse, family, kind, words):
    out = analyse(family)
    assert (out["KIND"], out["AZIMUTH"]) == (kind, pytest.approx(60, abs=10))
    assert words in out["VERDICT"]
    assert "could have shown" not in out["VERDICT"]


def test_rows_are_given_with_their_spacing(run, site):
    out = run("finddirection", **site)
    assert out["SCALE"] == pytest.approx(19.5, rel=0.03)
    assert out["VERDICT"].endswith(
        " map units apart, along azimuth 60° (p = 0.01). To draw the rows themselves, run Trace "
        "rows and lines."
    )
    assert not out["STRETCH"]


def test_nothing_found_says_what_the_data_still_allow(run, site, square, rng):
    half = 100 * DIRECTIONLESS["tight Thomas"](square, 250, rng)
    turned = np.column_stack([half[:, 1], 100 - half[:, 0]])  # whose axis cancels the first's
    site = {**site, "INPUT": point_layer(np.vstack([half, turned]))}
    out = run("finddirection", f"{ALL} SUMMARY", **site)
    assert (out["KIND"], out["SIGNIFICANT"]) == ("none", False)
    assert not any(out[name] for name in ("SCALE", "STRETCH", "DIRECTION_LOW", "DIRECTION_HIGH"))
    assert 1 < out["STRETCH_LIMIT"] == out.column("SUMMARY", "str_limit")[0] < 2
    assert "The data still allow clumps or spacing that are up to 1." in out["VERDICT"]
    assert out.layer("FINDINGS").featureCount() == out.column("ROSE", "signif").sum() == 0
    assert "interval" not in out.html()


def test_more_replicates_are_suggested_only_near_alpha(analyse):
    assert "use more replicates, such as 999" in analyse("clumps, 3:1", REPLICATES=19)["VERDICT"]
    assert "replicates" not in analyse("clumps, 3:1", REPLICATES=99)["VERDICT"]
    assert analyse("clumps, 3:1", REPLICATES=0)["VERDICT"].startswith("No test was run")


def test_degrees_rounded_to_a_hundredth_are_no_direction_and_lengths_are_metres(run, square, rng):
    def verdict(unit):
        degrees = LocalPlane(10, 55).inverse((unit - 0.5) * 80_000).round(2)
        return run("finddirection", INPUT=point_layer(degrees, "EPSG:4326"), REPLICATES=19)

    assert sum(verdict(square.sample(300, rng))["SIGNIFICANT"] for _ in range(8)) <= 2
    out = verdict(DIRECTED["clumps, 3:1"](square, rng, 30))
    assert out["AZIMUTH"] == pytest.approx(60, abs=10)
    assert 1500 < out["SCALE"] < 8000


def test_progress_names_its_stages_and_cancel_leaves_nothing(run, site, log, tmp_path):
    run("finddirection", feedback=log, **site)
    assert log.stages[0] == "Measuring the pattern"
    assert "Comparing with 99 patterns that have no direction" in log.stages
    assert log.steps == sorted(log.steps)
    log.progressChanged.connect(lambda done: 5 < done < 90 and log.cancel())
    log.setProgress(0)
    assert not run(
        "finddirection", feedback=log, REPLICATES=999, ROSE=str(tmp_path / "r.gpkg"), **site
    )
    assert not list(tmp_path.iterdir())


def test_it_is_first_in_the_toolbox():
    algorithms = QgsApplication.processingRegistry().providerById("pointrose").algorithms()
    assert min(algorithms, key=lambda a: (a.group(), a.displayName())).name() == "finddirection"


@pytest.mark.parametrize("tool", TOOLS)
def test_a_long_cloud_is_described_first_unless_there_is_a_study_area(run, site, rng, tool):
    cloud = 50 + rng.normal(size=(300, 2)) * (15, 5) @ unit_vectors(np.array([30, 120]))
    out = run(tool, INPUT=point_layer(cloud), REPLICATES=19)
    assert (out["OUTLINE_AZIMUTH"], out["OUTLINE_RATIO"]) == pytest.approx((60, 3), rel=0.12)
    assert out["VERDICT"].startswith("The points form a band, ")
    assert "The test is of the pattern inside the band" in out["VERDICT"]
    for parameters in ({**site, "INPUT": point_layer(cloud)}, {"INPUT": site["INPUT"]}):
        assert "form a band" not in run(tool, REPLICATES=0, **parameters)["VERDICT"]


def test_a_raster_has_no_outline(run, tmp_path, rng):
    out = run("spectralanalysis", RASTER=write_raster(tmp_path / "r.tif", rng.random((9, 30))))
    assert not out["OUTLINE_RATIO"]


@pytest.mark.parametrize("tool", PUBLISHED)
def test_no_direction_points_to_find_direction_and_claims_no_size(analyse, run, site, tool):
    out = analyse("uniform", "REPORT", tool)
    assert "try Find direction" in out["VERDICT"]
    assert not any(
        words in out.html() for words in ("% interval", "Effect size", "Wavelength across")
    )
    out = run(tool, "REPORT", **site)
    assert "Find direction" not in out["VERDICT"]
    assert ("Effect size" if tool == "angularwavelet" else "Wavelength across") in out.html()


@pytest.mark.parametrize(
    ("path", "azimuth", "significant", "ratio"),
    [
        ("data/known/ridgecrest.csv", 146, True, None),
        ("cases/fault_with_clumps/quakes.csv", 140, True, None),
        ("data/known/nejapa.csv", 178, None, 3.9),
        ("data/known/malta_pockmarks.csv", 20, None, 15),
        ("cases/one_line_hull/vents.csv", 150, None, 30),
        ("cases/ellipse/cloud.csv", 60, None, 3),
    ],
)
def test_data_whose_direction_is_known(run, shared, path, azimuth, significant, ratio):
    out = run("finddirection", INPUT=str(shared / path))
    if significant:
        assert out["SIGNIFICANT"]
        assert abs(axial_difference(out["AZIMUTH"], azimuth)) < 6
    else:
        assert out["VERDICT"].startswith("The points form a band")
        assert abs(axial_difference(out["OUTLINE_AZIMUTH"], azimuth)) < 3
        assert out["OUTLINE_RATIO"] > 0.9 * ratio


@pytest.mark.parametrize("tool", ["finddirection", "spectralanalysis", "directionalscalogram"])
def test_the_oil_palms_have_no_alias(run, shared, tool):
    out = run(tool, INPUT=str(shared / "cases" / "plantation_alias" / "palms.csv"), REPLICATES=19)
    assert round(out["DIRECTION"]) in (56, 116, 176)
    assert (out["SCALE"], out["SIGNIFICANT"]) == (pytest.approx(7.79, abs=0.06), True)


def test_long_lengths_are_in_kilometres(run, rng):
    parents = np.repeat(rng.uniform(0, (3e5, 7e4), (50, 2)), 8, axis=0)
    points = parents + rng.normal(0, (1200, 4000), parents.shape)
    assert (
        "map units"
        in run("angularwavelet", INPUT=point_layer(points), REPLICATES=0, MAX_DISTANCE=9e3)[
            "VERDICT"
        ]
    )
    out = run("finddirection", "REPORT", INPUT=point_layer(points), PLOT_UNIT=0, REPLICATES=19)
    assert "map units" not in out["VERDICT"]
    assert " km (p = 0.05" in out["VERDICT"]
    assert re.search(r"As fitted, it consisted of [a-z ]+ [\d.]+( to [\d.]+)? km", out.html())


@pytest.mark.parametrize("tool", TOOLS)
def test_a_p_value_at_the_level_itself_is_a_close_call(run, site, tool):
    close, plain = (run(tool, **site, REPLICATES=19, ALPHA=alpha) for alpha in (0.05, 0.5))
    assert close["P_VALUE"] == pytest.approx(0.05)
    assert ("to settle it" in close["VERDICT"], "to settle it" in plain["VERDICT"]) == (True, False)
