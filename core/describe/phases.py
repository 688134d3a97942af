"""Where each point falls between evenly spaced rows, and how well that holds across the ground.

Places and wave vectors are complex numbers.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..area.waves import Wave
from ..arrays import as_complex, as_pairs, ratio, summed
from ..inference.variation import Pieces, Variation, as_chi_square
from .blocks import BLOCKS, blocks_of, carrying

_WAYS = 180  # whole degrees at which the rows of a patch may run, and of which the best was chosen
_ALL_THE_GROUND = 6.0  # the score of rows that keep in step over about two thirds of it
_TURNS = np.exp(1j * np.pi * np.arange(1, 24) / 24)
_LIKE_CHANCE = 2.0  # times the scatter of powers that unrelated points have


def wave_vector(direction: float, spacing: float) -> complex:
    """Of rows that run along `direction`."""
    return complex(1j * np.exp(1j * np.radians(direction)) / spacing)


def dot(places: np.ndarray, vector: complex) -> np.ndarray:
    return (places * np.conj(vector)).real


def phases_of(places: np.ndarray, vector: complex) -> np.ndarray:
    return np.exp(2j * np.pi * dot(places, vector))


def refined(places: np.ndarray, wave: Wave) -> complex:
    """The wave vector at the very top of its peak, by Newton's method."""
    vector = wave_vector(wave.direction, wave.wavelength)
    for _ in range(3):
        vector = stepped(places, vector, np.zeros(len(places), np.intp))[0]
    return complex(vector)


def stepped(places: np.ndarray, vector: complex, block: np.ndarray) -> np.ndarray:
    """The wave vector less the slope of its phase: on all the ground, and without each block."""
    waves = phases_of(places, vector)
    terms = np.array([np.ones(len(places)), places.real, places.imag, (waves / waves.mean()).imag])
    parts = np.array([[np.bincount(block, a * b) for b in terms] for a in terms[:-1]])
    whole = parts.sum(axis=2)
    sums = np.array([whole, *(whole - np.moveaxis(parts, 2, 0))])
    _, east, north = (np.linalg.pinv(sums[..., :-1]) @ sums[..., -1:])[..., 0].T
    return vector - (east + 1j * north) / (2 * np.pi)


def cover(block: np.ndarray, phases: np.ndarray) -> float:
    """A wave's power on all the ground, over the sum of its powers in each block.

    Each is less what chance gives. The ratio is the share of the ground that is in step, or more
    where blocks are only partly so.
    """
    sizes = np.bincount(block)
    apart = ratio(np.abs(summed(block, phases)) ** 2 - sizes, sizes).sum()
    together = abs(phases.sum()) ** 2 / len(phases) - 1
    return float(together / max(apart, together))


def most_for(points: np.ndarray, waves: Sequence[Wave]) -> float:
    """The most that these `waves` may score as a direction of the whole.

    Rows in one patch of many make a high peak, but their wave varies as much as it sums to. There
    is no limit for rows on most of the ground, or for rows that have no rival on the rest.
    """
    if not waves:
        return 0.0
    pieces, places = Pieces.among(points), as_complex(points - points.mean(axis=0))
    piece, variation, scores = pieces.of(points), Variation(pieces.centres), {}
    for vector in (refined(places, wave) for wave in waves):
        phases = phases_of(places, vector)
        left = as_pairs(summed(piece, phases - phases.mean(), len(pieces))).T
        variance = np.trace(variation.covariance(left))
        squared = as_chi_square(abs(phases.sum()) ** 2, variance + 1e-9, variation.freedom)
        scores[vector] = float(np.sqrt(max(squared - 2 * np.log(_WAYS), 0)))
        if scores[vector] >= _ALL_THE_GROUND:
            return np.inf
    best = max(scores, key=scores.__getitem__)
    return scores[best] if _has_rivals(places, best) else np.inf


def _has_rivals(places: np.ndarray, vector: complex) -> bool:
    """Whether the blocks that lack this wave answer to it at other angles, more than by chance."""
    block = blocks_of(as_pairs(places), len(places), 2 * BLOCKS)[0]
    if not (rest := ~carrying(block, phases_of(places, vector))[block]).any():
        return True
    places, block = places[rest], np.unique(block[rest], return_inverse=True)[1]
    sums = np.array([summed(block, phases_of(places, vector * turn)) for turn in _TURNS])
    return bool(np.mean((np.abs(sums) ** 2 / np.bincount(block) - 1) ** 2) > _LIKE_CHANCE)
