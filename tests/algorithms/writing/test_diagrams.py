"""What a reader of the map sees: captions, places, names, legends and ticks."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.algorithms.writing.styles.classes import count_classes
from pointrose.core.drawing.palette import PETAL, SIGNIFICANT
from pointrose.core.drawing.view import round_numbers
from pointrose.tests.algorithms.layers import painted, point_layer, polygon_layer
from qgis.core import QgsRasterLayer, QgsRectangle
from shapely.geometry import box

PLOT = QgsRectangle(0, 0, 100, 100)
PICTURES = {
    "finddirection": "SCALOGRAM",
    "angularwavelet": "SCALOGRAM",
    "directionalscalogram": "SCALOGRAM",
    "spectralanalysis": "PERIODOGRAM",
}


def texts(out):
    return {
        f["text"]: f.geometry().centroid().asPoint()
        for f in out.layer("GUIDES").getFeatures()
        if f["text"]
    }


def test_a_rose_says_its_result_and_is_orange_only_if_significant(run, site, rng):
    out = run("angularwavelet", "ROSE GUIDES", **site)
    labels = texts(out)
    assert "Azimuth 60°, p = 0.01" in labels
    for name, azimuth in {"N": 0, "60°": 60, "E": 90, "S": 180, "W": 270}.items():
        turn = np.degrees(np.arctan2(labels[name].x() - 50, labels[name].y() - 50))
        assert (turn + 1) % 360 == pytest.approx(azimuth + 1, abs=0.1)
    assert len(painted(out.layer("ROSE"), SIGNIFICANT)[0])

    site["INPUT"] = point_layer(rng.uniform(0, 100, (300, 2)))
    out = run("angularwavelet", "ROSE GUIDES", ALPHA=0.01, **site)
    assert any(text.startswith("No significant direction, p = ") for text in texts(out))
    assert len(painted(out.layer("ROSE"), PETAL)[0])
    assert not len(painted(out.layer("ROSE"), SIGNIFICANT)[0])
    assert "Not tested" in texts(run("angularwavelet", "ROSE GUIDES", REPLICATES=0, **site))


def test_a_rose_names_the_band_that_its_points_form(run, site, rng):
    site["INPUT"] = point_layer(rng.uniform((0, 45), (100, 55), (400, 2)))

    def bands(**inputs):
        labels = texts(run("finddirection", "ROSE GUIDES", REPLICATES=0, **inputs))
        return [int(text.split()[-1][:-1]) for text in labels if "inside a band" in text]

    assert bands(INPUT=site["INPUT"]) == [pytest.approx(90, abs=2)]
    assert bands(**site) == []
    assert bands(INPUT=point_layer(rng.uniform(0, 100, (400, 2)))) == []


def test_distance_classes_are_labelled_in_their_rings(run, site):
    settings = {"MAX_DISTANCE": 30, "DISTANCE_CLASSES": 3, "REPLICATES": 0}
    labels = texts(run("angularwavelet", "ROSE GUIDES", **settings, **site))
    radii = [labels[name].distance(50, 50) for name in ("0–10", "10–20", "20–30")]
    assert radii == pytest.approx([7.5, 22.5, 37.5])


@pytest.mark.parametrize(("tool", "output"), PICTURES.items())
def test_a_picture_stands_beside_the_plot_with_a_short_legend(run, site, tool, output):
    out = run(tool, f"ROSE GUIDES {output}", REPLICATES=0, **site)
    picture = QgsRasterLayer(out[output])
    assert not picture.extent().intersects(PLOT)
    assert not picture.extent().intersects(out.layer("ROSE").extent())
    assert out.layer("GUIDES").extent().contains(picture.extent())
    labels = [label for label, _ in picture.renderer().legendSymbologyItems()]
    assert labels
    assert not [label for label in labels if len(label) > 20 or re.search(r"\de[-+]", label)]
    back = run(tool, output, REPLICATES=0, PLACEMENT=1, **site)
    assert PLOT.contains(QgsRasterLayer(back[output]).extent())


def test_a_layer_is_named_by_its_tool_and_input(run, site, planted):
    site["INPUT"] = point_layer(planted, name="Every oak of the northern wood")
    out = run("spectralanalysis", "ROSE REPORT", REPLICATES=0, **site)
    assert out.layer("ROSE").name() == "Direction rose (Spectrum, Every oak of the no…)"
    assert "spectral analysis: Every oak of the northern wood</title>" in out.html()


def test_dense_ticks_are_thinned_to_one_a_cell(run, rng):
    points = rng.uniform(0, 128, (3000, 2))
    site = {"INPUT": point_layer(points), "STUDY_AREA": polygon_layer(box(0, 0, 128, 128))}
    shown_at = run("finddirection", "FOCI", REPLICATES=0, **site).column("FOCI", "shown_at")
    for size in 32, 8, 2:
        cells = np.unique(points // size, axis=0)
        assert (shown_at >= size).sum() == len(cells)
        assert np.array_equal(np.unique(points[shown_at >= size] // size, axis=0), cells)


@given(st.lists(st.integers(0, 5000), min_size=1, max_size=60))
def test_every_count_has_one_class_and_zero_its_own(counts):
    zero, *classes = count_classes(np.array(counts))
    assert zero[1] == "0"
    assert len({colour for *_, colour in (zero, *classes)}) == len(classes) + 1 <= 6
    limits = [[int(n) for n in label.replace(",", "").split(" to ")] for _, label, _ in classes]
    assert [low for low, *_ in classes] == [each[0] for each in limits]
    for count in filter(None, counts):
        assert sum(each[0] <= count <= each[-1] for each in limits) == 1


def test_skewed_counts_are_spread_over_the_classes(rng):
    counts = rng.negative_binomial(0.4, 0.08, 1000)
    lows = [low for low, *_ in count_classes(counts)]
    assert np.bincount(np.digitize(counts[counts > 0], lows)).max() < 0.45 * (counts > 0).sum()


@given(st.floats(1e-3, 1e5), st.floats(1.5, 1e3), st.booleans())
def test_an_axis_has_a_few_marks_within_its_range(low, factor, log):
    marks = round_numbers(low, low * factor, log=log)
    assert 1 <= len(marks) <= 4
    assert low < marks.min() <= marks.max() <= low * factor * (1 + 1e-6)
