import numpy as np
import pytest
from pointrose.core.area import study_area
from pointrose.core.patterns import Kernel, Population, hard_core, individual_based, thomas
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
    assert "true dispersal is longer" in out["VERDICT"]


def test_the_settings_of_the_published_case_study_can_be_used(run):
    site = {"STUDY_AREA": polygon_layer(box(0, 0, 200, 200))}
    made = run("simulatepattern", "OUTPUT", **site, PROCESS=5, SPREAD=3, KERNEL=2)
    scales = {"CELL_SIZE": 1, "MIN_SCALE": 2, "MAX_SCALE": 100, "N_SCALES": 39, "EDGES": 1}
    model = {"KERNEL": 2, "MODEL": 1, "REPLICATES": 25}
    out = run("dispersalmodel", "CURVES", INPUT=made.layer("OUTPUT"), **site, **scales, **model)
    assert out.column("CURVES", "scale") == pytest.approx(np.geomspace(2, 100, 39))
    assert abs(out["DISPERSAL"] - 3) < 3 * out["DISPERSAL_SD"] < 2


def test_a_uniform_pattern_gets_no_confident_number(run, site, rng):
    site["INPUT"] = point_layer(rng.uniform(0, 100, (400, 2)))
    out = run("dispersalmodel", "OUTPUT", **site)
    assert not out["DISPERSAL"]
    assert "cannot be identified" in out["VERDICT"]
    assert np.isnan(out.column("OUTPUT", "estimate")).all()


def hectare(points):
    return {"INPUT": point_layer(points), "STUDY_AREA": polygon_layer(box(0, 0, 100, 100))}


def spaced(rng):
    return hard_core(study_area(box(0, 0, 100, 100)), 500, rng, distance=3)


def gradient(rng):
    return 100 * rng.random((2000, 2)) ** (0.5, 1)


def test_excess_variance_is_called_by_its_cause(run, rng):
    def found(points, **options):
        out = run("scalewisevariance", **hectare(points), **options)
        return out["CLUSTERED"], out["REGULAR"], out["VERDICT"]

    plantation = np.indices((12, 20)).reshape(2, -1).T * (8, 5) + 3 + rng.normal(0, 0.1, (240, 2))
    assert found(spaced(rng), MAX_SCALE=4.2, CELL_SIZE=0.5)[:2] == (False, True)
    assert found(plantation)[:2] == (False, True)
    *flags, verdict = found(gradient(rng))
    assert (flags, "on a gradient" in verdict) == ([False, False], True)
    clumps = thomas(study_area(box(0, 0, 100, 100)), 500, rng, parents=20, spread=2)
    *flags, verdict = found(clumps)
    assert (flags, "larger scales, which were not examined" in verdict) == ([True, False], True)


@pytest.mark.parametrize(("pattern", "cause"), [(spaced, "keep apart"), (gradient, "gradient")])
def test_no_distance_is_given_without_clustering(run, rng, pattern, cause):
    out = run("dispersalmodel", MODEL=1, **hectare(pattern(rng)))
    assert (out["DISPERSAL"], out["DISPERSAL_SD"]) == (None, None)
    assert cause in out["VERDICT"]


def test_no_distance_is_given_by_a_rejected_model(run, rng):
    clumps = np.indices((8, 8)).reshape(2, -1).T * 12.5 + 6  # evenly spaced, unlike the model's
    points = np.repeat(clumps, 10, axis=0) + rng.normal(0, 1, (640, 2))
    out = run("dispersalmodel", "OUTPUT", MODEL=1, REPLICATES=25, **hectare(points))
    assert (out["DISPERSAL"], "is rejected" in out["VERDICT"]) == (None, True)
    assert out.column("OUTPUT", "note")[0].startswith("rejected")


def test_a_population_gets_a_distance_and_its_likelihood_surface(run, rng):
    model = Population(Kernel.GAUSSIAN, 2, 6, 1)
    points = individual_based(study_area(box(0, 0, 100, 100)), 600, rng, population=model)
    out = run("dispersalmodel", "OUTPUT REPORT", REPLICATES=25, **hectare(points))
    assert (out["BEST_MODEL"], "gives a dispersal distance" in out["VERDICT"]) == (2, True)
    assert out.column("OUTPUT", "lower")[1] < out["DISPERSAL"] < out.column("OUTPUT", "upper")[1]
    assert "How well model II fits" in out.html()


def test_points_that_fill_half_the_plot_are_not_called_clustered(run, rng):
    half = run("scalewisevariance", **hectare(rng.random((3000, 2)) * (50, 100)))
    assert not half["CLUSTERED"]
    assert "confined to part of the study area" in half["VERDICT"]
    assert "leave a large part of the study area empty" in half["VERDICT"]
    corners = np.repeat([(10, 10), (60, 10), (10, 60), (60, 60)], 500, axis=0)
    patches = run("scalewisevariance", **hectare(corners + rng.uniform(0, 30, (2000, 2))))
    assert patches["CLUSTERED"]
    assert "empty" not in patches["VERDICT"]


def test_pairs_of_species_and_the_pair_correlation(run, rng):
    clumps = thomas(study_area(box(0, 0, 100, 100)), 600, rng, parents=30, spread=2)
    site = hectare(clumps)
    names = ["ash", "oak"] * 300 + ["yew"] * 300
    site["INPUT"] = point_layer(np.vstack([clumps, rng.uniform(0, 100, (300, 2))]), sp=names)
    out = run("scalewisevariance", "COVARIANCE PAIR_CORRELATION REPORT", GROUP_FIELD="sp", **site)
    assert (
        "1 is related after allowing for their number (q ≤ 0.05): ash and oak occur together at"
        in out["VERDICT"]
    )
    nearest = out.column("PAIR_CORRELATION", "distance") < 2
    g = out.column("PAIR_CORRELATION", "g")[nearest].reshape(3, -1).mean(axis=1)
    assert g[0] > 4 > 1.3 > g[2]
    assert "needs two species" in run("scalewisevariance", "COVARIANCE", **site).warnings
    for second, words in ("oak", "occur together at"), ("yew", "are not significantly associated"):
        assert site["INPUT"].setSubsetString(f"sp IN ('ash', '{second}')")
        out = run("scalewisevariance", "COVARIANCE", GROUP_FIELD="sp", **site)
        assert f"The two species {words}" in out["VERDICT"]
