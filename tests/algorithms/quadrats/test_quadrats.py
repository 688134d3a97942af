import numpy as np
import pytest
from pointrose.tests.algorithms.layers import (
    layer_of,
    point_layer,
    polygon_layer,
    read_raster,
    table_layer,
    write_raster,
)
from qgis.core import QgsProcessingException
from shapely.geometry import Polygon, box

WAVE = np.arange(120) // 6 % 2 * 3
TRANSECT_TOOLS = ["transectvariance", "transectwavelet", "transectspectrum"]


@pytest.fixture
def transect(rng):
    """A square wave running north, with its rows out of order."""
    rows = rng.permutation(120)
    places = np.column_stack([np.full(120, 10), 2 * rows + 1])
    layer = point_layer(places, n=WAVE[rows], other=3 - WAVE[rows], none=0 * rows, at=rows * 0.5)
    return {"INPUT": layer, "ORDER_FIELD": "at", "QUADRAT_SIZE": 2}


def test_transect_variance_reads_in_real_units(run, transect):
    out = run("transectvariance", "OUTPUT LOCAL REPORT", FIELD="n", METHOD=2, **transect)
    assert out.column("OUTPUT", "value")[[5, 11]].tolist() == [4.5, 0]
    assert (out["SCALE"], out["P_VALUE"]) == (12, 0.01)
    assert np.nanmean(out.column("LOCAL", "local")) == 4.5
    assert "any pattern at all" in out.html()


def test_the_scalogram_lies_beside_the_transect(run, transect):
    out = run("transectwavelet", "OUTPUT POSITION SCALOGRAM REPORT", FIELD="n", **transect)
    assert out["SCALE"] == pytest.approx(12, abs=4)
    assert out.layer("POSITION").renderer().type() == "RuleRenderer"
    extent, scales = out.layer("SCALOGRAM").extent(), out.layer("OUTPUT").featureCount()
    assert (extent.yMinimum(), extent.yMaximum()) == pytest.approx((0, 240), abs=2)
    assert (extent.xMinimum(), extent.xMaximum()) == pytest.approx((9 - 2 * scales, 9), abs=2)


@pytest.mark.parametrize(("method", "block"), [(0, 6), (1, 8)])
def test_the_spectrum_finds_the_period(run, method, block):
    layer = table_layer(n=np.arange(130 if method else 132) // block % 2)
    out = run("transectspectrum", "OUTPUT LOCAL REPORT", INPUT=layer, FIELD="n", METHOD=method)
    assert out["PERIOD"] == 2 * block
    assert out.column("OUTPUT", "percent").max() == pytest.approx(100 if method else 83, abs=1)


def test_ordination_sets_aside_an_absent_species(run, transect):
    outputs = "AXES LOADINGS OUTPUT SCORES REPORT"
    out = run("multiscaleordination", outputs, FIELDS=["n", "other", "none"], **transect)
    assert out.column("AXES", "percent") == pytest.approx([100, 0])
    assert out.column("AXES", "evenness")[0] == pytest.approx(1)
    assert out["SCALE"] == pytest.approx(12, abs=2)
    assert "constant: none" in out.warnings


@pytest.mark.parametrize("tool", TRANSECT_TOOLS[:2])
def test_an_empty_cell_and_a_skipped_number_are_the_same_gap_and_not_zero(run, tool):
    def values(order, counts):
        out = run(tool, "OUTPUT", INPUT=table_layer(i=order, n=counts), FIELD="n", ORDER_FIELD="i")
        return out.column("OUTPUT", "value" if tool == "transectvariance" else "variance"), out

    order, counts = np.arange(120), WAVE.tolist()
    empty, out = values(order, [*counts[:8], None, *counts[9:]])
    assert "no value in row 9" in out.warnings
    skipped, out = values(np.delete(order, 8), np.delete(counts, 8))
    assert "first after row 8" in out.warnings
    assert empty == pytest.approx(skipped, nan_ok=True)
    assert empty[0] != values(order, [*counts[:8], 0, *counts[9:]])[0][0]


@pytest.mark.parametrize("tool", TRANSECT_TOOLS)
@pytest.mark.parametrize(
    ("order", "counts", "message"),
    [
        ([1, 2, 2, 3, 4, 5], [1, 0, 2, 0, 3, 1], "repeats 2, in row 2 and row 3"),
        (range(9), [4] * 9, "constant"),
        ([1, 2], [0, 1], "too short"),
        (range(6), ["1", "0", "2", "x", "3", "1"], "'x' in field 'n', row 4"),
    ],
)
def test_a_bad_transect_is_refused_by_row_or_cause(run, tool, order, counts, message):
    with pytest.raises(QgsProcessingException, match=message):
        run(tool, INPUT=table_layer(i=order, n=counts), FIELD="n", ORDER_FIELD="i")


def test_methods_that_cannot_take_a_value_name_its_row(run):
    layer = table_layer(x=range(6), y=[0] * 6, gap=[1, 2, None, 0, 5, 1], low=[1, 2, 0, -9, 5, 1])
    for tool, options, message in [
        ("transectspectrum", {"FIELD": "gap"}, "no value in row 3"),
        ("transectvariance", {"FIELD": "low", "METHOD": 6}, "negative in row 4"),
        ("sadie", {"FIELD": "low"}, "negative in row 4"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run(tool, INPUT=layer, **options)
    assert "negative in row 4" in run("transectvariance", INPUT=layer, FIELD="low").warnings


@pytest.mark.parametrize("method", range(5))
def test_grid_variance_maps_its_local_values_round_nodata(run, tmp_path, method):
    board = (np.indices((30, 30)) // 5).sum(axis=0) % 2 * 1.0
    board[0, 0] = np.nan
    raster = write_raster(tmp_path / "board.tif", board, (2, 2))
    out = run("gridvariance", "OUTPUT LOCAL REPORT", RASTER=raster, METHOD=method, REPLICATES=19)
    local, values = read_raster(out["LOCAL"])[0][0], out.column("OUTPUT", "value")
    assert np.isnan(local[-1, 0])
    assert np.isclose(np.nanmean(local), values).any()
    assert out["P_VALUE"] == 0.05


def test_paired_frequency_finds_the_side_that_a_class_lies_on(run, tmp_path, rng):
    classes = np.where(rng.random((40, 40)) < 0.1, 5, 0)
    classes[1:, 2:][(classes[:-1, :-2] == 5) & (classes[1:, 2:] == 0)] = 7
    raster = write_raster(tmp_path / "mosaic.tif", classes * 1.0, kind="Byte", nodata=255)
    settings = {"RASTER": raster, "CLASS_A": 5, "CLASS_B": 7, "PLACEMENT": 1}
    out = run("pairedquadratfrequency", "OUTPUT EXCESS REPORT", **settings)
    assert "2 cells east and 1 cell north of class 5" in out["VERDICT"]
    values, x, y = read_raster(out["EXCESS"])
    assert (x.flat[np.nanargmax(values)], y.flat[np.nanargmax(values)]) == (22, 21)


def test_sadie_with_a_count_field_says_that_the_area_was_repaired(run):
    units = point_layer(np.indices((6, 6)).reshape(2, -1).T * 2.0, n=list(range(36)))
    bow_tie = polygon_layer(Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]))
    out = run("sadie", INPUT=units, FIELD="n", STUDY_AREA=bow_tie, REPLICATES=0)
    assert out.warnings.count("Repaired") == 1


def test_sadie_refuses_two_visits_to_a_trap_and_asks_for_the_count_field(run, rng):
    x, y = np.indices((6, 6)).reshape(2, -1) * 10
    caught = rng.poisson(1 + x / 4)
    visits = table_layer(x=np.r_[x, x], y=np.r_[y, y], beetles=np.r_[caught, caught[::-1]])
    with pytest.raises(QgsProcessingException, match="36 of the 72 rows repeat a location"):
        run("sadie", INPUT=visits, FIELD="beetles")
    with pytest.raises(QgsProcessingException, match="both a location and a count in 'n'"):
        run("sadie", INPUT=table_layer(x=x, y=y, n=["NA"] * 36), FIELD="n")
    with pytest.raises(QgsProcessingException, match="'beetles' may hold counts"):
        run("sadie", INPUT=table_layer(trap=range(36), x=x, y=y, beetles=caught))


def test_sadie_counts_individuals_that_have_measurements(run, site, planted, rng):
    site["INPUT"] = point_layer(planted, tag=range(500), dbh=rng.integers(10, 80, 500))
    out = run("sadie", REPLICATES=0, **site)
    assert out["DISTANCE"] > 0
    assert "may hold counts" not in out.warnings


def test_sadie_reads_a_plain_table(run, shared):
    path = str(shared / "data" / "aphids.csv")
    out = run("sadie", "FLOWS CLUSTERS OUTPUT REPORT", INPUT=path, FIELD="count", REPLICATES=39)
    moved = [f["amount"] * f.geometry().length() for f in out.layer("FLOWS").getFeatures()]
    assert out["DISTANCE"] == pytest.approx(24949.574) == sum(moved)
    assert out.column("OUTPUT", "index")[0] == out["IA"]
    assert (
        np.sign(out.column("CLUSTERS", "cluster")) == np.sign(out.column("CLUSTERS", "excess"))
    ).all()


def test_quadrat_counts_feed_the_other_tools(run, site, planted):
    species = np.where(np.arange(500) % 2, "Quercus robur", "Quercus rubra")
    site.update(INPUT=point_layer(planted, sp=species), CELL_SIZE=12)
    grid = run("quadratcounts", "OUTPUT COUNTS DISPERSION REPORT", GROUP_FIELD="sp", **site)
    assert grid.column("DISPERSION", "field").tolist() == ["count", "Quercus_ro", "Quercus_ru"]
    assert grid.column("OUTPUT", "Quercus_ro").sum() == 250
    assert grid.column("OUTPUT", "partial").sum() == 17
    assert np.nansum(read_raster(grid["COUNTS"])[0][0]) == (planted < 96).all(axis=1).sum()

    chained = run("sadie", INPUT=grid.layer("OUTPUT"), FIELD="count", REPLICATES=0)
    assert chained["DISTANCE"] == pytest.approx(run("sadie", REPLICATES=0, **site)["DISTANCE"])
    chained, direct = (
        run("gridvariance", "OUTPUT", **p) for p in ({"RASTER": grid["COUNTS"]}, site)
    )
    assert chained.column("OUTPUT", "value") == pytest.approx(direct.column("OUTPUT", "value"))


def test_a_belt_across_the_rows_finds_their_spacing(run, planted):
    line = layer_of("LineString", ["LineString (69.5 16.2, 30.5 83.8)"])
    area = polygon_layer(box(0, 0, 100, 100))
    settings = {"STUDY_AREA": area, "TRANSECT": line, "CELL_SIZE": 1.5, "WIDTH": 40}
    belt = run("quadratcounts", "OUTPUT COUNTS", INPUT=point_layer(planted), **settings)
    order = {"FIELD": "count", "ORDER_FIELD": "quadrat", "QUADRAT_SIZE": 1.5}
    out = run("transectspectrum", "LOCAL", INPUT=belt.layer("OUTPUT"), **order)
    assert out["PERIOD"] == pytest.approx(19.5, rel=0.15)
