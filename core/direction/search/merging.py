"""Merging what several statistics see of one thing, and dropping what another finding explains."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import axial_difference
from ..verdict import RESOLUTION
from .findings import SAME_AXIS, Finding, Kind, Reader
from .pairs import Neighbourhood
from .rings import STEP
from .survey import Statistic

# Stretched clumps line up by chance most along their own axis, so rows weaker than them and than
# this are no finding. On the common scale, about 2 is p = 0.05.
_PLAIN_ROWS = 5.0


def distinct_findings(reader: Reader) -> list[Finding]:
    """Strongest first. Statistics that see the same thing give one finding, with their least p."""
    long, nearby = _by_strength(reader.rows()), _by_strength(reader.nearby())
    rows = _distinct_rows([found for found in long if found.kind is Kind.ROWS])
    rows = [
        row
        for row in rows
        if reader.is_sharp(row.direction) or not any(_outweighs(other, row) for other in nearby)
    ]
    kept = list(rows)
    for found in sorted(nearby, key=_precedence):
        _absorb(kept, found, [_explains(other, found, rows) for other in kept])
    # A broad rise in the scalogram is a blurred view of what the others see, if they see anything.
    for found in (f for f in long if f.kind is Kind.CLUMPS):
        same = [_blurred_view(found, other) for other in kept]
        _absorb(kept, found if any(same) else _with_best_band(reader, found), same)
    return [_with_stretch(reader.near, found) for found in _by_strength(kept)]


def _distinct_rows(candidates: list[Finding]) -> list[Finding]:
    """Each is shown by its strongest statistic, and measured by the periodogram if that saw it."""
    rows: list[Finding] = []
    for found in candidates:
        same = [row.angle_to(found.direction) < RESOLUTION for row in rows]
        if not any(same):
            rows.append(found)
        elif found.evenly_spaced:
            row = rows[same.index(True)]
            shown = {
                name: getattr(row, name) for name in ("p_value", "strength", "statistic", "layer")
            }
            rows[same.index(True)] = replace(found, **shown)
    return rows


def _outweighs(nearby: Finding, row: Finding) -> bool:
    weak = row.strength < min(nearby.strength, _PLAIN_ROWS) and not row.evenly_spaced
    return weak and (nearby.angle_to(row.direction) < 45 or _explains(row, nearby, [row]))


def _precedence(found: Finding) -> int:
    """A hole is the best view of spacing, and the poorest of chains."""
    if found.statistic is not Statistic.HOLE:
        return 1
    return 0 if found.kind is Kind.SPACING else 2


def _by_strength(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda found: -found.strength)


def _absorb(kept: list[Finding], found: Finding, same: list[bool]) -> None:
    """Add `found`, or let it lend its evidence to the first finding that is the `same`."""
    if not any(same):
        kept.append(found)
        return
    other = kept[same.index(True)]
    kept[same.index(True)] = replace(other, p_value=float(np.min([other.p_value, found.p_value])))


def _explains(other: Finding, found: Finding, rows: list[Finding]) -> bool:
    """Whether `other` is enough to cause `found`, which is of clumps or spacing."""
    pairs_axis = found.pairs_axis
    if other.kind is Kind.ROWS:
        # Pairs lie along rows, between two sets of them, and at the rows' spacing across them.
        between = np.degrees(np.angle(sum(np.exp(2j * np.radians(r.direction)) for r in rows))) / 2
        angles = other.angle_to(pairs_axis), abs(float(axial_difference(between, pairs_axis)))
        across = max(angles) > 90 - SAME_AXIS and found.distances[1] > 0.4 * other.distances[0]
        return min(angles) < SAME_AXIS or across
    angle = other.angle_to(found.direction)
    if other.kind is Kind.SPACING:
        beside = found.distances[0] < other.distances[1] and found.scale < 3 * other.distances[1]
        return beside or (found.kind is Kind.SPACING and angle < 45)
    return found.kind is Kind.CLUMPS and angle < SAME_AXIS


def _blurred_view(broad: Finding, other: Finding) -> bool:
    if other.kind is Kind.SPACING:  # which shows at wavelengths up to a few times its own
        return broad.scale < 6 * other.distances[1]
    return other.angle_to(broad.direction) < 45


def _with_best_band(reader: Reader, found: Finding) -> Finding:
    """The scalogram's wavelengths are no distances between points, so a band supplies those."""
    if Statistic.BANDS not in reader.evidence.scores:
        return replace(found, kind=Kind.ROWS)
    scores = reader.evidence.scores[Statistic.BANDS][0, :, round(found.direction) % 180]
    if scores.max() < 1.5:
        return replace(found, kind=Kind.ROWS)
    band = reader.from_band(*[int(scores.argmax())] * 3)
    if band.kind is Kind.SPACING:
        return replace(found, kind=Kind.ROWS)
    half_width = min(np.hypot(band.half_width, band.angle_to(found.direction)), 90)
    return replace(found, scale=band.scale, distances=band.distances, half_width=half_width)


def _with_stretch(near: Neighbourhood, found: Finding) -> Finding:
    if found.kind is Kind.ROWS:
        return found
    spacing = found.kind is Kind.SPACING
    radius = near.hole_radius if spacing else found.scale * np.sqrt(STEP)
    return replace(found, stretch=near.stretch(radius, found.direction, spacing=spacing))
