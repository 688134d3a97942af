"""Inputs on which every algorithm writes every output."""

import numpy as np
from pointrose.tests.algorithms.layers import point_layer, polygon_layer, write_raster
from shapely.geometry import box


def tour(points, folder):
    """Each algorithm's parameters, for `points` in a 100 by 100 plot."""
    area = polygon_layer(box(0, 0, 100, 100))
    site = {"INPUT": point_layer(points), "STUDY_AREA": area}
    place = np.arange(96)
    quadrats = point_layer(np.column_stack([place, place]), a=place // 6 % 2, b=place // 4 % 3)
    mosaic = write_raster(folder / "mosaic.tif", np.indices((20, 20)).sum(axis=0) // 3 % 3 * 1.0)
    marked = {**site, "INPUT": point_layer(points, a=points[:, 0] % 40)}
    on_a_transect = ["transectvariance", "transectwavelet", "transectspectrum"]
    return {
        **dict.fromkeys(["finddirection", "directionmap", "tracelines"], site),
        "testdirection": {**site, "BEARING": 60},
        "whichside": {**site, "SOURCES": point_layer(points[::20] + 1)},
        "featuredirections": {**marked, "BEARING_FIELD": "a"},
        "ellipse": site,
        "ripley": {**site, "OTHER": point_layer(points[::5] / 2), "AGAINST": 1, "BEARING": 60},
        "valuedirection": {**marked, "VALUE_FIELD": "a"},
        **dict.fromkeys(["angularwavelet", "directionalscalogram", "spectralanalysis"], site),
        **dict.fromkeys(["scalewisevariance", "dispersalmodel"], site),
        **dict.fromkeys(["quadratcounts", "gridvariance", "sadie"], site),
        **{name: {"INPUT": quadrats, "FIELD": "a"} for name in on_a_transect},
        "multiscaleordination": {"INPUT": quadrats, "FIELDS": ["a", "b"]},
        "sadieassociation": {"INPUT": quadrats, "FIELD": "a", "SECOND_FIELD": "b"},
        "pairedquadratfrequency": {"RASTER": mosaic},
        "simulatepattern": {"STUDY_AREA": area},
    }
