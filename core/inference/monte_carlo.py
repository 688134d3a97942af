"""The one Monte Carlo driver."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Callable, TypeVar

import numpy as np

from .. import limits
from ..errors import counted, require
from ..parallel import parallel_map
from ..progress import Progress, silent, stage

Result = TypeVar("Result")
Replicate = Callable[[np.random.Generator, Progress], Result]

_MAX_BATCHES = 250


class Stream(IntEnum):
    """Uses of randomness within one analysis, kept apart so that none disturbs another."""

    REPLICATES = 0
    PREPARATION = 1
    RESAMPLING = 2
    SIMULATION = 3
    SECOND_NULL = 4


@dataclass(frozen=True)
class MonteCarlo:
    """How a simulation test is run.

    Attributes
    ----------
    replicates
        The number of null patterns; 0 skips the test.
    executor
        Where replicates run; by default on a thread per core. Each has a generator of its own,
        derived from `seed` and its number, so the result is the same on any executor.
    """

    replicates: int = 99
    alpha: float = 0.05
    seed: int = 0
    executor: Executor | None = None

    def __post_init__(self) -> None:
        require(self.replicates >= 0, "The number of replicates cannot be negative.")
        limits.check_count(self.replicates, limits.MAX_REPLICATES, "replicates", "Use fewer.")
        require(0 < self.alpha < 1, f"Alpha is {self.alpha:g}; give a value between 0 and 1.")
        require(self.seed >= 0, f"The seed is {self.seed}; give a whole number of 0 or more.")

    @property
    def notes(self) -> tuple[str, ...]:
        """A warning if the test cannot reach significance."""
        needed = int(np.ceil(1 / self.alpha - 1e-9)) - 1
        if not 0 < self.replicates < needed:
            return ()
        return (
            f"With {counted(self.replicates, 'replicate')} no result can be significant at "
            f"alpha = {self.alpha:g}. Use at least {needed}.",
        )

    def generator(self, stream: Stream, index: int = 0) -> np.random.Generator:
        return _generator(self.seed, stream, index)

    def run(
        self,
        replicate: Replicate[Result],
        progress: Progress = silent,
        stream: Stream = Stream.REPLICATES,
        footprint: int = 0,
    ) -> list[Result]:
        """Call `replicate` once per replicate. To leave this process it must be picklable.

        `footprint` is the memory, in bytes, that one replicate needs.
        """
        size = max(-(-self.replicates // _MAX_BATCHES), 1)
        batches = [range(self.replicates)[i : i + size] for i in range(0, self.replicates, size)]
        work = partial(_run_batch, replicate, self.seed, stream)
        results = parallel_map(work, batches, progress, self.executor, footprint)
        return [result for batch in results for result in batch]


def p_value(observed: np.ndarray | float, replicates: np.ndarray) -> np.ndarray:
    """(1 + replicates at least as large) / (1 + replicates), along the first axis.

    Values within rounding error of the observed one count as ties.
    """
    reached = replicates >= observed - 1e-10 * np.abs(observed)
    return (1 + reached.sum(axis=0)) / (1 + len(replicates))


def _generator(seed: int, stream: Stream, index: int) -> np.random.Generator:
    # The trailing 1 keeps stream 0, index 0 apart from default_rng(seed), which may have made
    # the data.
    return np.random.default_rng([seed, stream, index, 1])


def _run_batch(
    replicate: Replicate[Result], seed: int, stream: Stream, batch: range, progress: Progress
) -> list[Result]:
    results = []
    for done, index in enumerate(batch):
        part = stage(progress, done / len(batch), (done + 1) / len(batch))
        part(0.0)
        results.append(replicate(_generator(seed, stream, index), part))
    return results
