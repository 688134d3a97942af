"""A notebook and the toolbox say and draw the same."""

import base64
import html
import io
import re

import numpy as np
import pytest
from matplotlib.image import imread
from pointrose.core.hypotheses import Along
from pointrose.core.inference import MonteCarlo
from pointrose.core.study import Study
from pointrose.tests.algorithms.layers import point_layer, polygon_layer
from shapely.geometry import Point, box

METHODS = {
    "finddirection": "find_direction",
    "directionmap": "direction_map",
    "tracelines": "trace_lines",
    "testdirection": "direction_against",
    "whichside": "which_side",
    "angularwavelet": "angular_wavelet",
    "directionalscalogram": "directional_scalogram",
    "spectralanalysis": "spectral_analysis",
}


@pytest.mark.parametrize("tool", METHODS)
def test_the_verdict_paragraph_and_caption_are_the_toolboxs(run, site, planted, tool):
    sources = planted[::20] + 1
    theirs, ours = {
        "testdirection": ({"BEARING": 60}, {"reference": Along(30)}),
        "whichside": ({"SOURCES": point_layer(sources)}, {"sources": sources}),
    }.get(tool, ({}, {}))
    out = run(tool, "REPORT", **site, **theirs, REPLICATES=19)
    study = Study(planted, box(0, 0, 100, 100), test=MonteCarlo(19))
    found, report = getattr(study, METHODS[tool])(**ours), html.unescape(out.html())
    assert (found.summary(), found.p_value) == (out["VERDICT"], out["P_VALUE"])
    assert found.paragraph() in report
    assert found.plot().caption in report


@pytest.mark.painted
@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326"])
def test_so_is_the_picture_of_a_geodataframe(run, planted, crs):
    geopandas = pytest.importorskip("geopandas")
    origin = np.array([300_000, 6_700_000])
    trees, plot = (
        geopandas.GeoSeries(shapes, crs="EPSG:32633").to_crs(crs)
        for shapes in ([*map(Point, origin + planted)], [box(*origin, *origin + 100)])
    )
    layers = point_layer(np.c_[trees.x, trees.y], crs), polygon_layer(plot[0], crs=crs)
    out = run("finddirection", "REPORT", INPUT=layers[0], STUDY_AREA=layers[1], REPLICATES=19)
    found = Study(trees, plot, test=MonteCarlo(19)).find_direction()
    assert found.summary() == out["VERDICT"]
    assert "azimuth 57°" in out["VERDICT"]
    figure = found.plot()
    figure.set_dpi(200)
    theirs = base64.b64decode(re.search('base64,([^"]*)', out.html())[1])
    ours, theirs = (imread(io.BytesIO(png)) for png in (figure._repr_png_(), theirs))
    assert (np.abs(ours - theirs) > 0.2).sum() == 0
