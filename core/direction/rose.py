"""The one rose builder, and the polar picture of a scalogram."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import unit_vectors
from ..drawing.roses import full_length
from ..inference.profiles import Profile

_HUB = 0.1  # the share of a polar picture's radius that is left empty


@dataclass(frozen=True, eq=False)
class Shape:
    """One part of a rose."""

    kind: str  # "petal", "null mean" or "envelope"
    distance_class: int
    sector: int | None  # for a petal
    rings: np.ndarray  # (ring, vertex, x y), closed


def rose(
    profile: Profile, centre: np.ndarray, radius: float, with_mean: bool = True
) -> list[Shape]:
    """A petal per sector of `profile`, or for axes two, as long as the statistic over its mean.

    Distance classes are rings, the nearest innermost, all on one scale. It reaches `radius` from
    `centre`, and `with_mean` it has a ring at the null mean.
    """
    classes, sectors = profile.relative.shape
    full = full_length(profile)
    band = radius / classes
    copies = 1 if profile.has_sides else 2
    sides = profile.directions[:, None] + np.array([-180, 180]) / (copies * sectors)
    both_ways = unit_vectors(np.concatenate([sides, sides + 180][:copies]))  # (petal, side, x y)

    def reach(ring: int, values: np.ndarray) -> np.ndarray:
        lengths = band * (ring + np.maximum(values / full, 0.95e-3))
        return centre + both_ways * np.tile(lengths, copies)[:, None, None]

    shapes = []
    for ring in range(classes):
        base, tip = centre + both_ways * band * max(ring, 1e-4), reach(ring, profile.relative[ring])
        petals = np.stack([base[:, 0], tip[:, 0], tip[:, 1], base[:, 1], base[:, 0]], axis=1)
        shapes += [Shape("petal", ring, k, petals[k::sectors]) for k in range(sectors)]
        guides = {
            "null mean": np.full(sectors, 1.0 if with_mean else np.nan),
            "envelope": profile.relative_envelope[ring],
        }
        for kind, values in guides.items():
            if np.isfinite(values).all():
                outline = reach(ring, values).mean(axis=1)
                shapes.append(Shape(kind, ring, None, np.vstack([outline, outline[:1]])[None]))
    return shapes


def small_roses(centres: np.ndarray, curves: np.ndarray, radius: float) -> np.ndarray:
    """A closed outline round each of `centres`, through its row of `curves`, to reach `radius`."""
    count = curves.shape[1]
    lengths = np.maximum(curves / np.maximum(curves.max(axis=1, keepdims=True), 1e-30), 0.02)
    order = np.arange(2 * count + 1)
    spokes = unit_vectors(order % (2 * count) * 180 / count)
    return centres[:, None] + radius * lengths[:, order % count, None] * spokes


def polar_picture(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """`values` by (band, scale, direction), looked up at `offsets` from the centre, in radii.

    The angle is the direction. The scales are equal rings from the hub to the rim; NaN is outside.
    """
    _, scales, sectors = values.shape
    x, y = np.moveaxis(offsets, -1, 0)
    ring = np.floor((np.hypot(x, y) - _HUB) / (1 - _HUB) * scales).astype(int)
    sector = np.round(np.arctan2(y, x) / np.pi * sectors).astype(int) % sectors
    inside = (ring >= 0) & (ring < scales)
    return np.where(inside, values[:, ring.clip(0, scales - 1), sector], np.nan)


def ring_radii(scales: int) -> np.ndarray:
    """The middle of the ring of each of so many `scales` in `polar_picture`, in radii."""
    return _HUB + (1 - _HUB) * (np.arange(scales) + 0.5) / scales
