"""What Find direction and its map say and draw, on inputs that are easy to misread."""

import numpy as np
import pytest
from pointrose.benchmarks.misleading import FAMILIES, orchard
from pointrose.core.axes import axial_difference
from pointrose.core.drawing.palette import GUIDE, SIGNIFICANT
from pointrose.tests.algorithms.layers import painted, point_layer

CASES = [
    ("misread/soft_spacing", "spacing", [125], ", stretch 1."),
    ("misread/dense_chains", "chains", [125], "step from point to point is about 1 "),
    ("misread/two_sets", "chains", [71, 131], "two sets"),
    ("misread/rows_out_of_step", "planted rows", [125], "rows 6 map units apart"),
    ("misread/roads", "lines", [], "prefer no direction"),
    ("misread/edge", "edge", [], "leave the east of the study area empty"),
    ("misread/slope", "trend", [], "expected density as the intensity"),
    *(
        (f"crossing_streets/{n}", "chains", [60, 150], "two sets")
        for n in ("chains", "missed", "spacing")
    ),
    *(
        (f"grid_and_stray/{n}", "planted rows", [110, 20], "step of 300")
        for n in ("farm", "second_farm")
    ),
    (
        "orchard_axes/orchard",
        "planted rows",
        [30, 120],
        "6 map units apart, along azimuth 30°, with a step of 4",
    ),
    ("mixed_rounding/fires", "none", [], "No significant direction"),
    ("../data/known/soho", "chains", [60, 152], "two sets"),
]


@pytest.mark.parametrize(("name", "form", "azimuths", "words"), CASES, ids=[c[0] for c in CASES])
def test_cases_whose_answer_is_known(run, site, shared, name, form, azimuths, words):
    area = site["STUDY_AREA"] if name.startswith("misread") else None
    out = run(
        "finddirection", "FINDINGS", INPUT=str(shared / "cases" / f"{name}.csv"), STUDY_AREA=area
    )
    assert (out["FORM"], out["SIGNIFICANT"]) == (form, bool(azimuths))
    assert sorted(out.column("FINDINGS", "azimuth")) == pytest.approx(sorted(azimuths), abs=5)
    assert words in out["VERDICT"]
    assert ("are rounded" in out.warnings) == ("rounding" in name)


def test_the_stretch_has_an_interval_and_the_fry_plot_its_ellipse(run, site, rng):
    points = point_layer(100 * FAMILIES["clumps, 2:1"].make(rng, 30))
    out = run("finddirection", "FINDINGS SUMMARY FRY GUIDES", **{**site, "INPUT": points})
    assert out["STRETCH_LOW"] < 2 < out["STRETCH_HIGH"]
    assert f"stretch {out['STRETCH_LOW']:.2g} to {out['STRETCH_HIGH']:.2g})." in out["VERDICT"]
    assert (
        f"azimuth {90 - out['DIRECTION_HIGH']:.0f}° to {90 - out['DIRECTION_LOW']:.0f}°"
        in out["VERDICT"]
    )
    for table in "FINDINGS", "SUMMARY":
        assert out.column(table, "form").tolist() == ["clumps"]
        assert out.column(table, "str_low").tolist() == [out["STRETCH_LOW"]]
    (fit,) = out.layer("GUIDES").getFeatures("kind = 'fit'")
    assert out.layer("FRY").extent().contains(fit.geometry().boundingBox())


def test_plots_on_one_grid_share_it_whichever_rows_come_first(run, rng):
    plots = [100 * orchard(*sides, True, 0.1, rng, 60) for sides in [(0.07, 0.05), (0.05, 0.07)]]
    points = point_layer(np.vstack(plots), plot=np.repeat([1, 2], list(map(len, plots))))
    out = run("finddirection", "SUMMARY", INPUT=points, GROUP_FIELD="plot", REPLICATES=19)
    assert out.column("SUMMARY", "azimuth") == pytest.approx([30, 120], abs=1)
    assert "They share one direction" in out["VERDICT"]


def test_a_group_that_is_significant_only_alone_is_drawn_as_it_is_judged(run, site, planted, rng):
    points = point_layer(
        np.vstack([planted, rng.uniform(0, 100, (100, 2))]), a=[1] * 500 + [2] * 100
    )
    settings = {**site, "INPUT": points, "GROUP_FIELD": "a"}
    for replicates, significant in (19, False), (39, True):
        out = run("finddirection", "ROSE FOCI GUIDES SUMMARY", **settings, REPLICATES=replicates)
        assert out.column("SUMMARY", "p_value")[0] <= 0.05
        assert out["SIGNIFICANT"] == significant
        assert bool(len(painted(out.layer("ROSE"), SIGNIFICANT)[0])) == significant
        assert out.column("FOCI", "found").any() == significant
        assert ("finding" in out.column("GUIDES", "kind")) == significant


def test_a_point_with_no_direction_has_no_tick(run, site):
    out = run("finddirection", "FOCI", **site, REPLICATES=19)
    foci = out.layer("FOCI")
    assert len(painted(foci, GUIDE)[0])
    index = foci.fields().indexOf("direction")
    foci.dataProvider().changeAttributeValues({key: {index: None} for key in foci.allFeatureIds()})
    assert not len(painted(foci, GUIDE)[0])


def test_a_vineyard_has_one_direction_everywhere(run, shared):
    path = str(shared / "cases" / "orchard_axes" / "vineyard.csv")
    out = run("directionmap", "OUTPUT OUTLINES", INPUT=path)
    assert "from planted rows, 3 map units apart. In all of them" in out["VERDICT"]
    assert np.abs(axial_difference(out.column("OUTPUT", "azimuth"), 0)).max() < 2
    pairs = zip(out.layer("OUTLINES").getFeatures(), out.layer("OUTPUT").getFeatures())
    assert all(square.geometry().contains(tick.geometry()) for square, tick in pairs)
