"""A finding's model as lines to draw on the Fry plot, so that it can be checked by eye."""

from __future__ import annotations

import numpy as np

from ....arrays import unit_vectors
from ...describe.features import Form
from ..findings import Finding

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])


def outlines_of(found: Finding, reach: float) -> list[np.ndarray]:
    """Closed rings of offsets within `reach`: an ellipse, a ridge, or the middle of each row."""
    if np.isfinite(found.stretch):
        circle = unit_vectors(np.linspace(0, 360, 91))
        shapes = [circle * found.scale * found.stretch ** np.array([0.5, -0.5])]
    elif found.form is Form.PLANTED:
        rows = found.scale * np.arange(-2, 3)
        rows = rows[np.abs(rows) < reach]
        shapes = [_CORNERS * (np.sqrt(reach**2 - row**2), reach / 1000) + (0, row) for row in rows]
    else:
        width = np.nan_to_num(2 * found.width, nan=reach / 1000)
        shapes = [_CORNERS * np.minimum((found.distances[1], width), reach)]
    axes = unit_vectors(found.direction + np.array([0, 90]))
    shapes = [shape @ axes for shape in shapes]
    return [shape / np.maximum(np.hypot(*shape.T) / reach, 1)[:, None] for shape in shapes]
