"""Each sentence where it is true, and not where it is false."""

import numpy as np
import pytest
from pointrose.tests.algorithms.layers import point_layer, polygon_layer, table_layer, write_raster
from shapely.geometry import box

PLACE = np.arange(200)
TOOLS = {
    "transectvariance": ("SCALE", {"FIELD": "a"}),
    "transectwavelet": ("SCALE", {"FIELD": "a"}),
    "transectspectrum": ("PERIOD", {"FIELD": "a"}),
    "multiscaleordination": ("SCALE", {"FIELDS": ["a", "b"]}),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_a_scale_is_named_for_patches_and_not_for_noise_or_a_trend(run, rng, tool):
    output, fields = TOOLS[tool]

    def analyse(means, **options):
        a, b = rng.poisson(means, (2, 200))
        return run(tool, "REPORT", INPUT=table_layer(a=a, b=b), **fields, **options)

    patches = np.where(PLACE // 20 % 2, 5, 1)
    out = analyse(patches)
    assert out[output] == pytest.approx(40 if output == "PERIOD" else 20, rel=0.25)
    assert "There is a spatial pattern" in out["VERDICT"]
    assert "may be chance" not in out["VERDICT"]
    assert "may be chance" in analyse(patches, REPLICATES=0)["VERDICT"]
    assert analyse(patches, REPLICATES=9)[output] is None
    for means, words in (3, "no significant spatial pattern"), (1 + PLACE / 20, ""):
        out = analyse(means, ALPHA=0.01)
        assert out[output] is None
        assert words in out["VERDICT"]
        assert not any(claim in out["VERDICT"] for claim in ("peaks at", "repeats every"))


def test_an_ordination_says_when_its_variance_is_only_too_low(run):
    waves = table_layer(a=np.sin(PLACE / 6), b=np.cos(PLACE / 7))
    short, long = (
        run("multiscaleordination", INPUT=waves, FIELDS=["a", "b"], MAX_BLOCK=most)["VERDICT"]
        for most in (2, 30)
    )
    assert "only by being lower" in short
    assert ("peaks at" in long, "lower" in long) == (True, False)


def test_two_fields_are_associated_only_if_they_share_their_patches(run, rng):
    ours, theirs = np.cumsum(rng.random((2, 400)) < 0.15, axis=1) % 2
    fields = {"a": ours, "same": ours, "opposite": 1 - ours, "other": theirs}
    table = table_layer(**{name: rng.poisson(1 + 6 * v) for name, v in fields.items()})
    same, opposite, other = (
        run("transectvariance", INPUT=table, FIELD="a", SECOND_FIELD=name, MAX_BLOCK=20, METHOD=2)
        for name in ("same", "opposite", "other")
    )
    assert "are associated" in same["VERDICT"]
    assert "are associated" in opposite["VERDICT"]
    assert ("are not significantly associated" in other["VERDICT"], other["SCALE"]) == (True, None)


def test_paired_classes_are_in_excess_in_deficit_or_neither(run, rng, tmp_path):
    def verdict(classes, second, **options):
        path = write_raster(tmp_path / f"{second}{classes.sum()}.tif", classes * 1.0)
        settings = {"RASTER": path, "CLASS_A": 0, "CLASS_B": second, **options}
        return run("pairedquadratfrequency", **settings)["VERDICT"]

    bands = verdict(np.indices((60, 60))[1] // 20, 2)
    assert ("class 2 is scarce" in bands, "0.00 times as common" in bands) == (True, True)
    assert "centre lies 40 cells east of" in bands
    *noise, classes = rng.integers(4, size=(7, 40, 40))
    assert sum("no distance or side" in verdict(each, 1, REPLICATES=19) for each in noise) >= 4
    classes[np.roll(classes == 0, (2, -3), (0, 1))] = 1
    assert "3 cells west and 2 cells north of class 0" in verdict(classes, 1)


def test_sadie_marks_patches_only_in_aggregated_counts(run, rng):
    x, y = np.indices((6, 6)).reshape(2, -1)

    def analyse(counts):
        out = run("sadie", "CLUSTERS REPORT", INPUT=table_layer(x=x, y=y, n=counts), FIELD="n")
        return out, set(out.column("CLUSTERS", "kind"))

    out, kinds = analyse(rng.poisson(1 + 20 * ((x < 3) & (y < 3))))
    assert ("are aggregated" in out["VERDICT"], kinds) == (True, {"patch", "gap", "neither"})
    assert (out["IA"] > 1.5, out["JA"] > 1.2, out["CROWDING_P"]) == (True, True, 0.01)
    out, kinds = analyse(rng.poisson(1 + 20 * ((x + y) % 2)))
    assert ("more regular" in out["VERDICT"], kinds) == (True, {"neither"})
    out, _ = analyse(20 * (np.isin(x, (0, 5)) | np.isin(y, (0, 5))))  # a rim: far from crowded
    assert (out["JA"] < 1, out["CROWDING_P"]) == (True, 1)
    out, kinds = analyse(rng.negative_binomial(1, 0.1, 36))
    assert ("not significantly" in out["VERDICT"], kinds) == (True, {"neither"})
    assert "No patches or gaps are marked" in out.html()


def test_quadrat_counts_speak_of_each_species(run, rng):
    site = {"STUDY_AREA": polygon_layer(box(0, 0, 100, 100)), "CELL_SIZE": 10}

    def verdict(points, species=None):
        layer = point_layer(points, sp=["oak"] * len(points) if species is None else species)
        group = {} if species is None else {"GROUP_FIELD": "sp"}
        return run("quadratcounts", INPUT=layer, **site, **group)["VERDICT"]

    points = rng.uniform(0, 100, (600, 2))
    sorted_out = verdict(points, np.where(points[:, 0] < 50, "oak", "ash"))
    assert "2 are clumped (ash, oak). All together the points are not distinguishable" in sorted_out
    assert "none clearly departs" in verdict(points, ["oak", "ash"] * 300)
    assert "points are clumped" in verdict(points / 2)
    assert "points are regular" in verdict(np.indices((20, 20)).reshape(2, -1).T * 5 + 2.5)


def test_a_covariance_peak_says_when_it_is_negative(run):
    patches = PLACE // 10 % 2
    table = table_layer(a=patches, same=patches, opposite=1 - patches)
    same, opposite = (
        run("transectvariance", INPUT=table, FIELD="a", SECOND_FIELD=name, REPLICATES=0)["VERDICT"]
        for name in ("same", "opposite")
    )
    assert ("peaks at" in same, "(negative)" in same) == (True, False)
    assert "(negative)" in opposite


def test_walsh_names_a_period_that_is_not_a_power_of_two(run, rng):
    tables = [table_layer(a=rng.poisson(1 + 5 * ((PLACE + i) // 10 % 2))) for i in range(0, 10, 2)]
    periods = [run("transectspectrum", INPUT=t, FIELD="a", METHOD=1)["PERIOD"] for t in tables]
    assert periods == pytest.approx([20] * 5, rel=0.3)
