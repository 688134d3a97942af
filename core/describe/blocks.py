"""Blocks of ground, and intervals from how much an estimate's parts vary among them."""

from __future__ import annotations

import numpy as np

from ..arrays import ratio, summed
from ..inference.variation import Pieces, Variation

# A pair, a clump or a chain should lie mostly within one block, so they are few and large.
BLOCKS = 16
_FEWEST = 4
_BLOCK_POINTS = 6


def blocks_of(points: np.ndarray, foci: int, most: int = BLOCKS) -> tuple[np.ndarray, Variation]:
    """Each point's block, cut among the first `foci`, and the judge of sums over those blocks."""
    pieces = Pieces.among(points[:foci], int(np.clip(foci // _BLOCK_POINTS, _FEWEST, most)))
    return pieces.of(points), Variation(pieces.centres)


def carrying(block: np.ndarray, waves: np.ndarray) -> np.ndarray:
    """By block: whether its points' `waves` are half as well in step as the best block's."""
    coherence = ratio(np.abs(summed(block, waves)), np.bincount(block))
    return coherence >= min(coherence.max() / 2, np.sort(coherence)[-_FEWEST:][0])


def half_width(total: complex, parts: np.ndarray, variation: Variation, alpha: float) -> float:
    """Of the axis of a `total` that turns twice as fast, from each block's influence on it.

    The interval is Fieller's: it holds the axes across which the total could be nothing. A total
    that varies more in size than in angle only shows a pattern that is stronger in some blocks.
    """
    turned = parts * np.exp(-1j * np.angle(total))
    along, across = (variation.margin(each, alpha) for each in (turned.real, turned.imag))
    sure = abs(total) ** 2 - min(along, across) ** 2
    return float(np.degrees(np.arctan(across / np.sqrt(sure))) / 2) if sure > 0 else 90.0
