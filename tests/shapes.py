"""Polygons for tests."""

import numpy as np
from pointrose.core.area import study_area
from shapely.geometry import Polygon, box

L_SHAPE = study_area(box(0, 0, 2, 2).difference(box(1, 1, 2, 2)))
ESTATE = study_area(box(0, 0, 240, 240))
STRIP = study_area(box(0, 0, 2, 0.5))


def star(rng, vertices=9, centre=(0, 0)):
    angles = (np.arange(vertices) + rng.uniform(0, 0.8, vertices)) * 2 * np.pi / vertices
    radii = rng.uniform(0.4, 1, vertices)
    return Polygon(centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))


def awkward(rng, vertices=9):
    """Concave, with a hole and an island."""
    holed = star(rng, vertices).difference(box(-0.1, -0.05, 0.12, 0.08))
    return study_area([holed, star(rng, 5, centre=(2.3, 0.7))])


def plantation(rng, spacing=9, angle=56, kept=1.0, jitter=0.2, second=np.exp(1j * np.pi / 3)):
    """A lattice in a 240 by 240 plot, triangular by default, with rows along `angle`."""
    i, j = np.mgrid[-90:90, -90:90].reshape(2, -1)
    nodes = spacing * (i + j * second) * np.exp(1j * np.radians(angle)) + 120.37 + 120j
    points = np.column_stack([nodes.real, nodes.imag]) + rng.normal(0, jitter, (len(nodes), 2))
    points = points[(np.abs(points - 120) < 120).all(axis=1)]
    return points[rng.random(len(points)) < kept]


def evenly_strewn():
    """120 points in a slanting band, with no random numbers, as other programs were given them."""
    x, y = np.outer((0.6180339887, 0.7548776662), np.arange(120)) % 1
    return np.c_[100 * x, 40 * y + 30 * x]
