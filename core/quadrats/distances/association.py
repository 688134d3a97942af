"""The spatial association of two counts at the same units (Perry and Dixon 2002)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import ratio
from ...errors import require
from ...inference.monte_carlo import MonteCarlo
from ...progress import Progress, silent, stages
from .counts import SadieResult, sadie

_LEAST_UNITS = 8
_LEAST_REARRANGEMENTS = 19  # that the cluster indices need, even with no test
_CLASSES = 12
_MOST_UNITS = 2500  # that the correlograms are taken from


@dataclass(frozen=True, eq=False)
class Association:
    """`local` is by unit. Its mean is the overall association X, from -1 to 1."""

    each: tuple[SadieResult, SadieResult]
    local: np.ndarray
    effective_units: float  # as many independent ones would give X the same variance
    p_value: float  # two-sided; NaN without replicates
    alpha: float

    @property
    def overall(self) -> float:
        return float(self.local.mean())

    @property
    def significant(self) -> bool:
        return bool(self.p_value <= self.alpha)

    @property
    def kinds(self) -> np.ndarray:
        """Whether each unit is "associated", "dissociated" or "neither".

        Only the side of a significant X is marked, where a unit passes all but alpha / 2 of the
        values that pairing any two units would give.
        """
        side, step = np.sign(self.overall), len(self.local) // 1000 + 1
        a, b = (np.sort(_standardised(result.cluster_index))[::step] for result in self.each)
        marked = side * self.local > np.quantile(side * np.outer(a, b), 1 - self.alpha / 2)
        name = "associated" if side > 0 else "dissociated"
        return np.where(marked & self.significant, name, "neither")


def sadie_association(
    locations: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    *,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> Association:
    """Correlate the cluster indices of the counts `first` and `second`, to compare their patches.

    The test is Dutilleul's (1993), which allows for the autocorrelation of each.
    """
    from scipy.special import stdtr

    require(len(first) == len(second), "The two counts must be of the same units.")
    require(len(first) >= _LEAST_UNITS, f"An association needs at least {_LEAST_UNITS} units.")
    runs = replace(test, replicates=max(test.replicates, _LEAST_REARRANGEMENTS))
    one, other = (
        sadie(locations, counts, test=runs, progress=part)
        for counts, part in zip((first, second), stages(progress, [1, 1]))
    )
    a, b = _standardised(one.cluster_index), _standardised(other.cluster_index)
    units, overall = effective_units(np.asarray(locations, float), a, b), np.mean(a * b)
    t = abs(overall) * np.sqrt((units - 2) / max(1 - overall**2, 1e-12))
    p_value = max(float(2 * stdtr(units - 2, -t)), 1e-12) if test.replicates else np.nan
    return Association((one, other), a * b, units, p_value, test.alpha)


def effective_units(locations: np.ndarray, a: np.ndarray, b: np.ndarray) -> float:
    """Dutilleul's effective sample size, from the correlograms of two standardised variables."""
    from scipy.spatial.distance import cdist

    count = len(a)
    rows = np.lexsort(locations.T)
    rows = rows[np.sort(np.random.default_rng(0).permutation(count)[:_MOST_UNITS])]
    distances = cdist(locations[rows], locations[rows])
    # The classes are narrowest at short distances, where the correlation changes most.
    classes = np.ceil(_CLASSES * np.sqrt(distances / distances.max()).round(9)).astype(int)
    matrices = []
    for values in a[rows], b[rows]:
        sums = np.bincount(classes.ravel(), np.outer(values, values).ravel())
        matrix = ratio(sums, np.bincount(classes.ravel()))[classes]
        matrices.append(matrix - matrix.mean(0) - matrix.mean(1)[:, None] + matrix.mean())
    variance = np.sum(matrices[0] * matrices[1]) / (np.trace(matrices[0]) * np.trace(matrices[1]))
    variance += 1 / count - 1 / len(rows)  # the part of it that is each unit's own
    return float(np.clip(1 + 1 / max(variance, 1 / count), 3, count))


def _standardised(values: np.ndarray) -> np.ndarray:
    return ratio(values - values.mean(), values.std())
