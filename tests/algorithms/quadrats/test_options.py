"""The options that go beyond one variable and plain shuffles, through Processing."""

import numpy as np
import pytest
from pointrose.benchmarks.two_patterns import field, two_counts
from pointrose.tests.algorithms.layers import point_layer, read_raster, table_layer, write_raster
from qgis.core import QgsProcessingException


def test_the_verdict_says_whether_there_is_pattern_beyond_the_blocks(run, rng):
    fine = np.repeat(rng.normal(size=100), 4)
    table = table_layer(fine=fine, both=fine + 2 * (np.arange(400) // 40 % 2))
    fine, both = (
        run("transectvariance", "REPORT", INPUT=table, FIELD=name, SHUFFLE_BLOCK=8)
        for name in ("fine", "both")
    )
    assert ("no significant pattern that is larger than 8" in fine["VERDICT"], fine["SCALE"]) == (
        True,
        None,
    )
    assert "is a pattern that is larger than 8" in both["VERDICT"]
    assert both["SCALE"] == pytest.approx(40, rel=0.25)


def test_two_rasters_or_two_species_on_a_grid(run, rng, tmp_path, site, planted):
    maps = *two_counts(rng, (40, 40), 2, True), two_counts(rng, (40, 40), 2, False)[0], np.eye(30)
    a, same, other, small = (
        write_raster(tmp_path / f"{i}.tif", v * 1.0) for i, v in enumerate(maps)
    )
    assert (
        "maps are associated"
        in run("gridvariance", "LOCAL REPORT", RASTER=a, SECOND_RASTER=same)["VERDICT"]
    )
    assert "not significantly" in run("gridvariance", RASTER=a, SECOND_RASTER=other)["VERDICT"]
    with pytest.raises(QgsProcessingException, match="same CRS, extent and cells"):
        run("gridvariance", RASTER=a, SECOND_RASTER=small)
    alone, twice = (
        run("gridvariance", "OUTPUT", REPLICATES=0, **site, **second).column("OUTPUT", "value")
        for second in ({}, {"SECOND_INPUT": point_layer(planted)})
    )
    assert twice == pytest.approx(alone)


def test_shifts_tell_a_side_from_mere_patches(run, rng, tmp_path):
    first, other = (field(rng, (60, 60), 1.5) > 0.8 for _ in range(2))

    def verdict(second, **null):
        path = write_raster(tmp_path / f"{second.sum()}.tif", (first ^ second) * (second + 1.0))
        return run("pairedquadratfrequency", "REPORT", RASTER=path, CLASS_A=1, CLASS_B=2, **null)[
            "VERDICT"
        ]

    assert "6 cells east of class 1" in verdict(np.roll(first, 6, 1), NULL_MODEL=1)
    assert "not significantly related" in verdict(other, NULL_MODEL=1)
    assert "There is a spatial pattern" in verdict(other)


def test_the_signed_transform_and_the_figure_of_the_species(run):
    table = table_layer(a=np.arange(100) // 10 % 2, b=np.arange(100) // 7 % 3)
    out = run("transectwavelet", "TRANSFORM SCALOGRAM REPORT", INPUT=table, FIELD="a")
    signed, power = (read_raster(out[name])[0] for name in ("TRANSFORM", "SCALOGRAM"))
    assert np.nanmin(signed) < 0
    np.testing.assert_allclose(signed**2, power, 1e-5, 1e-9)
    out = run("multiscaleordination", "REPORT", INPUT=table, FIELDS=["a", "b"], METHOD=3)
    assert "The species along the transect" in out.html()


def test_sadie_moves_the_points_themselves(run, site, planted):
    site["INPUT"] = point_layer(planted[:120] / (2, 1))
    out = run("sadie", "FLOWS CROWDING_FLOWS CLUSTERS REPORT", POINTS_AS=1, **site)
    assert "The points are aggregated" in out["VERDICT"]
    for name, total in ("FLOWS", "DISTANCE"), ("CROWDING_FLOWS", "CROWDING"):
        assert sum(f.geometry().length() for f in out.layer(name).getFeatures()) == pytest.approx(
            out[total]
        )


def test_association_in_both_directions_and_none(run, rng):
    x, y = np.indices((12, 12)).reshape(2, -1)
    patches, others = (field(rng, (12, 12), 1).ravel() for _ in range(2))
    means = {"pest": patches, "predator": patches, "rival": -patches, "other": others}
    table = table_layer(x=x, y=y, **{name: rng.poisson(np.exp(2 + v)) for name, v in means.items()})
    for second, words, kinds in [
        ("predator", "are associated", {"associated", "neither"}),
        ("rival", "are dissociated", {"dissociated", "neither"}),
        ("other", "not significantly", {"neither"}),
    ]:
        out = run(
            "sadieassociation", "OUTPUT REPORT", INPUT=table, FIELD="pest", SECOND_FIELD=second
        )
        assert (words in out["VERDICT"], set(out.column("OUTPUT", "kind"))) == (True, kinds)
        assert out.column("OUTPUT", "local").mean() == pytest.approx(out["ASSOCIATION"])
