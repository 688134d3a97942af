"""Clustered or spaced? in QGIS."""

import numpy as np
import pytest
from pointrose.benchmarks import ripley as made
from pointrose.core.inference import MonteCarlo
from pointrose.core.ripley import ripley_k
from pointrose.tests.algorithms.layers import point_layer, polygon_layer, write_raster
from qgis.core import QgsProcessingException
from shapely.geometry import box

AREA = made.POLYGON


@pytest.fixture
def plot():
    return {"STUDY_AREA": polygon_layer(AREA.geometry), "REPLICATES": 19}


@pytest.mark.painted
def test_the_table_the_map_and_the_report(run, plot, rng):
    points = made.clumps(AREA, rng)
    layer = point_layer(points, tag=np.arange(len(points)))
    out = run("ripley", "TABLE FOCI REPORT SUMMARY", INPUT=layer, BEARING=20, **plot)
    found = ripley_k(points, AREA, direction=70, test=MonteCarlo(19))
    assert (out["RELATION"], out["SIGNIFICANT"], out["P_VALUE"]) == ("clustered", True, 0.05)
    assert (out["AZIMUTH"], out["SPACED_TO"]) == (pytest.approx(20), None)
    assert out["CLUSTERED_TO"] == found.curves["all"].spans[0].end
    assert out.column("TABLE", "k") == pytest.approx(found.curves["all"].k.value)
    assert out.column("TABLE", "g_across") == pytest.approx(found.curves["across"].g.value)
    assert np.pi * out.column("TABLE", "l") ** 2 == pytest.approx(out.column("TABLE", "k"))
    near = np.hypot(*(points[:, None] - points).T) <= out.column("FOCI", "radius")[0]
    assert out.column("FOCI", "tag").tolist() == list(range(len(points)))
    assert out.column("FOCI", "neighbours").tolist() == (near.sum(axis=1) - 1).tolist()
    assert out.column("SUMMARY", "relation").tolist() == ["clustered"]
    assert "Ripley 1977" in out.html()
    assert "We analysed" in out.html()


def test_a_field_and_a_second_layer_give_the_same_and_names_stay_text(run, plot, rng):
    first, second = AREA.sample(60, rng), AREA.sample(90, rng)
    both = point_layer(np.vstack([first, second]), sort=["<b>$oak"] * 60 + ["ash"] * 90)
    by_field = run("ripley", "TABLE REPORT", INPUT=both, TYPE_FIELD="sort", **plot)
    by_layer = run("ripley", "TABLE", INPUT=point_layer(first), OTHER=point_layer(second), **plot)
    assert by_field.column("TABLE", "k") == pytest.approx(by_layer.column("TABLE", "k"))
    assert by_field["N_POINTS"] == by_layer["N_POINTS"] == 150
    assert "'<b>$oak' and 'ash'" in by_field["VERDICT"]
    assert "<b>$oak" not in by_field.html()


def test_groups_each_get_their_relation(run, plot, rng):
    each = made.clumps(AREA, rng), made.hard_core(AREA, rng), AREA.sample(3, rng)
    layer = point_layer(np.vstack(each), sort=np.repeat([*"abc"], [*map(len, each)]).tolist())
    out = run("ripley", "TABLE FOCI SUMMARY REPORT", INPUT=layer, GROUP_FIELD="sort", **plot)
    assert out.column("SUMMARY", "relation").tolist() == ["clustered", "spaced", ""]
    assert out["RELATION"] == "both"
    assert "In b: spaced out up to" in out["VERDICT"]
    assert set(out.column("TABLE", "group")) == {"a", "b"}


def test_uneven_density_is_a_warning_that_an_intensity_ends(run, plot, rng, tmp_path):
    layer = point_layer(made.sloping(made.uniform, AREA, rng))
    assert "Uneven density may be all" in run("ripley", INPUT=layer, **plot).warnings
    raster = write_raster(tmp_path / "slope.tif", made.SLOPE.values)
    assert "Uneven" not in run("ripley", INPUT=layer, INTENSITY=raster, **plot).warnings


def test_longitude_and_latitude_give_metres(run, rng):
    points = made.hard_core(made.SQUARE, rng) / (55_800, 111_400) + (10, 60)
    out = run("ripley", INPUT=point_layer(points, "EPSG:4326"), REPLICATES=19)
    assert out["SPACED_TO"] == pytest.approx(4, abs=0.3)
    assert " m, with none" in out["VERDICT"]


def test_two_tables_of_one_file_keep_their_own_names(run, root):
    file = f"{root / 'examples' / 'tutorial.gpkg'}|layername="
    out = run("ripley", INPUT=f"{file}adults", OTHER=f"{file}seedlings", REPLICATES=19)
    assert out["VERDICT"].startswith("The kinds 'adults' and 'seedlings' lie together")


def test_the_same_layer_twice_is_refused(run, rng):
    layer = point_layer(rng.random((30, 2)))
    with pytest.raises(QgsProcessingException, match="as if it were among"):
        run("ripley", INPUT=layer, OTHER=layer, STUDY_AREA=polygon_layer(box(0, 0, 1, 1)))


def test_maples_and_hickories_keep_apart_in_lansing_woods(run, shared):
    woods = shared / "data" / "lansing.gpkg"
    site = {"INPUT": f"{woods}|layername=points", "STUDY_AREA": f"{woods}|layername=area"}
    out = run("ripley", **site, TYPE_FIELD="species", REPLICATES=39)
    assert "'maple' and 'hickory' lie apart" in out["VERDICT"]
