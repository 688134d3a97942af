"""Polygons for tests."""

import numpy as np
from pointrose.core.area import study_area
from shapely.geometry import Polygon, box

L_SHAPE = study_area(box(0, 0, 2, 2).difference(box(1, 1, 2, 2)))
STRIP = study_area(box(0, 0, 2, 0.5))


def star(rng, vertices=9, centre=(0, 0)):
    angles = (np.arange(vertices) + rng.uniform(0, 0.8, vertices)) * 2 * np.pi / vertices
    radii = rng.uniform(0.4, 1, vertices)
    return Polygon(centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))


def awkward(rng, vertices=9):
    """Concave, with a hole and an island."""
    holed = star(rng, vertices).difference(box(-0.1, -0.05, 0.12, 0.08))
    return study_area([holed, star(rng, 5, centre=(2.3, 0.7))])
