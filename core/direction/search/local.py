"""Each point's own direction, at the scale of a finding."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.spatial import cKDTree

from ...area import Grid, StudyArea
from ...area.surface import smallest_cell
from ...arrays import ratio, unit_vectors
from ...axes import axial, halved
from ...describe.findings import Finding, Kind
from ...pairs.rings import STEP, RingScan
from ...progress import Progress, announce
from ...study import Study

_POOLED = {Kind.CLUMPS: 8, Kind.SPACING: 24}  # a point that keeps its distance has few close pairs
_CHUNK = 100_000
_DIRECTIONS = 36
_WINDOW = 2.0, 0.8  # standard deviations along and across the rows, in wavelengths
_MAX_CELLS = 2**23


@dataclass(frozen=True, eq=False)
class LocalDirections:
    """By point. They describe, and are not tested. NaN where a point has no neighbours to go by."""

    direction: np.ndarray
    strength: np.ndarray  # from 0, for no preference, to 1


def local_directions(
    study: Study, findings: Sequence[Finding], progress: Progress
) -> LocalDirections:
    """By point of the study's pattern, for the first model of the `findings`."""
    announce(progress, "Finding each point's own direction")
    points, source, area = study.tested.points, study.tested.source, study.area
    axes, found = [each for each in findings if each.model == 0], findings[0]
    if len(axes) > 1 and not found.evenly_spaced:
        local = _in_either_set(points, axes, progress)
    elif found.kind is Kind.ROWS:
        local = _along_rows(points, area, found, progress)
    else:
        local = _along_pairs(points, area, found, progress)
        local = replace(local, direction=axial(local.direction + found.angle_to(found.pairs_axis)))
    return LocalDirections(local.direction[source], local.strength[source])


def _in_either_set(
    points: np.ndarray, sets: Sequence[Finding], progress: Progress
) -> LocalDirections:
    """The set in whose ridge more of each point's nearest neighbours lie."""
    tree, directions = cKDTree(points, balanced_tree=False), np.array([s.direction for s in sets])
    ranks = range(2, min(_POOLED[Kind.CLUMPS] + 2, len(points) + 1))
    support = np.empty((len(points), len(sets)))
    for start in range(0, len(points), _CHUNK):
        progress(start / len(points))
        own = points[start : start + _CHUNK]
        distance, others = tree.query(own, ranks)
        across = (points[others] - own[:, None]) @ unit_vectors(directions + 90).T
        near = (distance <= max(each.distances[1] for each in sets))[..., None]
        inside = np.exp(-((across / [each.width for each in sets]) ** 2) / 2) * near
        support[start : start + _CHUNK] = inside.sum(axis=1)
    lead = np.ptp(support, axis=1)
    values = directions[support.argmax(axis=1)], lead / (support.sum(axis=1) + 1)
    return LocalDirections(*np.where(lead > 0.5, values, np.nan))


def _along_pairs(
    points: np.ndarray, area: StudyArea, found: Finding, progress: Progress
) -> LocalDirections:
    """The axis of the pairs round each point and its nearest neighbours."""
    radii = found.scale * STEP ** np.array([-0.5, 0.5])
    harmonic, weight = np.zeros(len(points), complex), np.zeros(len(points))
    for done, ring in enumerate(RingScan.of(area, radii, len(points)).rings(points)):
        tree = cKDTree(ring.places, balanced_tree=False)
        ranks = range(1, min(_POOLED[found.kind], len(ring.places)) + 1)
        for start in range(0, len(points), _CHUNK):
            progress((done + start / len(points)) / 2)
            part = slice(start, start + _CHUNK)
            distance, sites = tree.query(points[part], ranks)
            near = distance < 5 * found.scale + 3 * distance[:, :1]
            harmonic[part] += (ring.harmonic[sites] * near).sum(axis=1)
            weight[part] += (ring.weight[sites] * near).sum(axis=1)
    direction = halved(harmonic)
    strength = np.minimum(ratio(np.abs(harmonic), weight), 1)
    return LocalDirections(*np.where(weight > 0, [direction, strength], np.nan))


def _along_rows(
    points: np.ndarray, area: StudyArea, found: Finding, progress: Progress
) -> LocalDirections:
    """The direction in which a short Morlet wavelet at the rows' spacing answers most strongly."""
    scale = found.scale if found.evenly_spaced else 2 * np.pi * found.width
    cell = max(min(scale / 4, area.size / 32), smallest_cell(area.bounds, _MAX_CELLS))
    grid, wavelength = Grid.covering(area.bounds, cell), max(scale, 2.5 * cell)
    expected = area.expected(grid)
    residuals = grid.count(points) - expected * len(points) / expected.sum()
    shape = [fft.next_fast_len(n + int(3 * _WINDOW[0] * wavelength / cell)) for n in grid.shape]
    spectrum = fft.fft2(residuals.astype(np.float32), shape)
    turn = np.float32(2 * np.pi * wavelength)
    north, east = (turn * fft.fftfreq(n, cell).astype("f4") for n in shape)
    rows, columns = np.divmod(grid.cell_of(points), grid.columns)
    best, direction, total = np.zeros((3, len(points)))
    for step in range(_DIRECTIONS):
        progress(step / _DIRECTIONS)
        angle = axial(found.direction + 180 * step / _DIRECTIONS)
        cos, sin = unit_vectors(angle).tolist()
        along, across = cos * east + sin * north[:, None], cos * north[:, None] - sin * east
        gain = np.exp(-((_WINDOW[0] * along) ** 2 + (_WINDOW[1] * (across - 2 * np.pi)) ** 2) / 2)
        power = np.abs(fft.ifft2(spectrum * gain, overwrite_x=True)[rows, columns]) ** 2
        direction[power > best] = angle
        best, total = np.maximum(best, power), total + power
    return LocalDirections(direction, 1 - ratio(total / _DIRECTIONS, best))
