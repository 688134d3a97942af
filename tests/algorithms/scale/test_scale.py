import numpy as np
import pytest
from pointrose.tests.algorithms.layers import point_layer, polygon_layer, read_raster, write_raster
from qgis.core import QgsProcessingException
from shapely.geometry import box


def test_every_species_in_one_run(run, site, planted, rng):
    species = ["<b>$rows$"] * 500 + ["_random"] * 300 + ["rare"] * 2
    site["INPUT"] = point_layer(np.vstack([planted, rng.uniform(0, 100, (302, 2))]), sp=species)
    settings = {"GROUP_FIELD": "sp", "N_SCALES": 12, "POWER_SCALES": "10, 20"}
    out = run("scalewisevariance", "OUTPUT POWER REPORT", **settings, **site)
    assert out.column("OUTPUT", "group").tolist() == ["<b>$rows$"] * 12 + ["_random"] * 12
    assert (out.column("OUTPUT", "variance") > out.column("OUTPUT", "upper"))[:12].any()
    assert out["CLUSTERED"]
    assert "rare (2)" in out.warnings
    assert "&lt;b&gt;$rows$</td><td>500</td><td>clustered at" in out.html()
    values, x, _ = read_raster(out["POWER"])
    assert len(values) == 2
    assert 0 < x.min() < 1 < 99 < x.max() < 100
    with pytest.raises(QgsProcessingException, match="Its fields are: sp"):
        run("scalewisevariance", GROUP_FIELD="species", **site)


def test_a_raster_of_counts_gives_what_its_points_give(run, site, planted, tmp_path):
    counts = np.histogram2d(*planted.T[::-1], 50, [(0, 100)] * 2)[0]
    raster = write_raster(tmp_path / "counts.tif", counts, (2, 2), kind="Int16")
    outs = [
        run("scalewisevariance", "OUTPUT", **p)
        for p in ({"RASTER": raster}, {"CELL_SIZE": 2, **site})
    ]
    assert outs[0].column("OUTPUT", "variance") == pytest.approx(
        outs[1].column("OUTPUT", "variance")
    )


def test_a_simulated_dispersal_distance_is_recovered(run):
    area = polygon_layer(box(0, 0, 100, 100))
    made = run("simulatepattern", "OUTPUT", STUDY_AREA=area, PROCESS=5, SPREAD=3)
    out = run("dispersalmodel", "OUTPUT CURVES REPORT", INPUT=made.layer("OUTPUT"), STUDY_AREA=area)
    assert abs(out["DISPERSAL"] - 3) < 3 * out["DISPERSAL_SD"] < 2
    assert out.column("OUTPUT", "model").tolist() == ["I", "II", "II", "II"]
    assert out.column("OUTPUT", "delta_aicc").min() == 0
    assert (
        np.corrcoef(out.column("CURVES", "model_1"), out.column("CURVES", "variance"))[0, 1] > 0.9
    )
    assert "uniform habitat" in out.html()


def test_a_uniform_pattern_gets_no_confident_number(run, site, rng):
    site["INPUT"] = point_layer(rng.uniform(0, 100, (400, 2)))
    out = run("dispersalmodel", "OUTPUT", **site)
    assert not out["DISPERSAL"]
    assert "cannot be identified" in out["VERDICT"]
    assert np.isnan(out.column("OUTPUT", "estimate")).all()
