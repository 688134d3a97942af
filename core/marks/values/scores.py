"""The test of a direction in values: its scores, and the replicates that have none."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...arrays import as_pairs, summed
from ...inference.fitted_variation import pieces_of
from ...inference.variation import Variation
from ...progress import Progress
from .covariance import Covariance, reaches
from .neighbours import NEIGHBOURS, Sets, terms

_MOST_SCALES = 12
_COMPARABLE = 0.02  # the least share of a stretch's information that the layout must leave
# A replicate's values depend on just their neighbours, so its scores' terms are independent. Real
# ones are not quite so, which adds about this much to their variance.
BEYOND_NEIGHBOURS = 1.1
_HANDICAP = 1.0  # of the single scales' scores, since they are many


class Stretches:
    """Scores for a stretch of the fitted covariance, and for one at each single scale.

    Each is made orthogonal to every round covariance, in a wide family. So its mean is 0 for
    values with no direction, however they are laid out, and however poorly the model fits them.
    """

    def __init__(self, own: Covariance, sets: Sets, progress: Progress) -> None:
        near, far = reaches(sets)
        scales = np.exp(
            np.linspace(near, far, min(int((far - near) / np.log(2)) + 1, _MOST_SCALES))
        )
        whitenings, slopes = list[np.ndarray](), list[np.ndarray]()
        for batch in sets.batches():
            progress(len(slopes) * len(batch.members) / len(sets.members))
            whitenings.append(batch.whitening(own.among(batch)))
            changes, sizes = own.changes(batch), np.abs(batch.squares)
            bells = [np.exp(-sizes / scale**2) for scale in scales]
            turns = (
                bell * part
                for bell in bells[:-1]
                for part in np.moveaxis(as_pairs(batch.squares), -1, 0)
            )
            every = *changes[:4], *bells, *changes[4:]
            slopes.append(
                np.vstack([batch.slopes(whitenings[-1], each) for each in (every, turns)])
            )
        self.sets, self.whitening = sets, np.concatenate(whitenings)
        flat = np.concatenate(slopes, axis=1).reshape(len(slopes[0]), -1)
        flat /= np.linalg.norm(flat, axis=1, keepdims=True) + 1e-300
        information, rounds = np.einsum("as,bs->ab", flat, flat), 4 + len(scales)
        shown = np.linalg.pinv(information[:rounds, :rounds], 1e-9) @ information[:rounds, rounds:]
        left = np.hstack([-shown.T, np.eye(len(flat) - rounds)]).reshape(-1, 2, len(flat))
        sizes, ways = np.linalg.eigh(left @ information @ left.transpose(0, 2, 1))
        kept = sizes[:, 1] > _COMPARABLE
        white = np.where(sizes > _COMPARABLE, sizes.clip(_COMPARABLE) ** -0.5, 0)[..., None]
        mixes = (white * ways.transpose(0, 2, 1) @ left)[kept]
        self.slopes = np.einsum("kpc,cs->kps", mixes, flat).reshape(
            kept.sum(), 2, -1, NEIGHBOURS + 1
        )
        self.handicaps = (_HANDICAP * (np.arange(len(kept)) > 0))[kept]
        self.piece, centres = pieces_of(as_pairs(sets.places[sets.members[:, -1]]))
        self.variation = Variation(centres)
        self.weights = self._parts(np.sum(self.slopes**2, axis=(1, 3))).real

    def score(self, values: np.ndarray, allowance: float = 1) -> float:
        """The greatest, in about standard normal errors. The `allowance` swells their variance."""
        found = terms(self.whitening, self.sets.values(values / np.std(values)))[0]
        each = np.einsum("kpsm,sm->pks", self.slopes, found)
        scores = self.variation.scores(
            self._parts(each[0] + 1j * each[1]), self.weights, allowance, close=True
        )
        return float(np.max(np.abs(scores) - self.handicaps))

    def _parts(self, each: np.ndarray) -> np.ndarray:
        return np.array([summed(self.piece, own, len(self.variation.centres)) for own in each])


class RoundField:
    """The null model: a normal field with no stretch, whose order the data's values are put in."""

    def __init__(self, own: Covariance, sets: Sets, values: np.ndarray, progress: Progress) -> None:
        rows, self.values = list[np.ndarray](), np.sort(values)
        for batch in sets.batches():
            progress(len(rows) * len(batch.members) / len(values))
            rows.append(batch.whitening(own.among(batch))[:, -1].copy())
        known = sets.members >= 0
        entries = np.concatenate(rows)[known], (np.nonzero(known)[0], sets.members[known])
        self.whitening = sparse.csc_matrix(entries, (len(values),) * 2)

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        factors = splu(self.whitening, "NATURAL", 0, relax=1, panel_size=1)
        values = np.empty(len(self.values))
        values[np.argsort(factors.solve(rng.standard_normal(len(values))))] = self.values
        return values
