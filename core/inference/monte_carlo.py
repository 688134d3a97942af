"""The one Monte Carlo driver."""

from __future__ import annotations

from collections.abc import Sequence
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
from ..public import check_fields

Result = TypeVar("Result")
Replicate = Callable[[np.random.Generator, Progress], Result]
Replicates = Callable[[Sequence[np.random.Generator], Progress], list[Result]]

UNDECIDABLE = "Too few replicates were run for any result to be significant."

_MAX_BATCHES = 250
_FIRST_LOOK = 20  # patterns, the data among them. Each further look has twice as many.
_PLAIN_RANK, _PLAIN_ALPHAS = 7, 3  # the data's rank, and p over alpha, at which a test may stop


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
    stop_early
        Whether an everyday tool may stop once its result is plainly not significant.
    """

    replicates: int = 99
    alpha: float = 0.05
    seed: int = 0
    executor: Executor | None = None
    stop_early: bool = False

    def __post_init__(self) -> None:
        check_fields(self)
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
        work = partial(_one_by_one, replicate)
        return self.run_until_plain(work, 1, None, progress, footprint, stream)

    def run_until_plain(
        self,
        replicates: Replicates[Result],
        together: int,
        p_value_of: Callable[[list[Result]], float] | None,
        progress: Progress = silent,
        footprint: int = 0,
        stream: Stream = Stream.REPLICATES,
    ) -> list[Result]:
        """Like `run`, for a function that makes some replicates `together`, and with `stop_early`.

        As in Besag and Clifford's (1991) test, it stops once several replicates have beaten the
        data. The p-value of those made so far is valid: a stop needs a p-value above a bound that
        never rises, so a reported p-value is at most x only if that of one fixed look was.
        """
        results: list[Result] = []
        work = partial(_run_batch, replicates, together, partial(_generator, self.seed, stream))
        patterns = _FIRST_LOOK if self.stop_early and p_value_of else self.replicates + 1
        while len(results) < self.replicates:
            todo = range(len(results), min(patterns - 1, self.replicates))
            part = stage(progress, todo.start / self.replicates, todo.stop / self.replicates)
            size = together * max(-(-len(todo) // (together * _MAX_BATCHES)), 1)
            batches = [todo[i : i + size] for i in range(0, len(todo), size)]
            for batch in parallel_map(work, batches, part, self.executor, together * footprint):
                results += batch
            bound = max(_PLAIN_RANK / patterns, _PLAIN_ALPHAS * self.alpha) - 1e-9
            if p_value_of and len(results) < self.replicates and p_value_of(results) >= bound:
                break
            patterns *= 2
        return results


def p_value(observed: np.ndarray | float, replicates: np.ndarray) -> np.ndarray:
    """(1 + `replicates` at least as large) / (1 + replicates), along the first axis.

    Values within rounding error of the `observed` one count as ties.
    """
    reached = replicates >= observed - 1e-10 * np.abs(observed)
    return (1 + reached.sum(axis=0)) / (1 + len(replicates))


def _generator(seed: int, stream: Stream, index: int) -> np.random.Generator:
    # The trailing 1 keeps stream 0, index 0 apart from default_rng(seed), which may have made
    # the data.
    return np.random.default_rng([seed, stream, index, 1])


def _run_batch(
    replicates: Replicates[Result],
    together: int,
    generator: Callable[[int], np.random.Generator],
    batch: range,
    progress: Progress,
) -> list[Result]:
    results = []
    for done in range(0, len(batch), together):
        own = batch[done : done + together]
        part = stage(progress, done / len(batch), (done + len(own)) / len(batch))
        part(0.0)
        results += replicates([generator(index) for index in own], part)
    return results


def _one_by_one(
    replicate: Replicate[Result], generators: Sequence[np.random.Generator], progress: Progress
) -> list[Result]:
    return [replicate(generator, progress) for generator in generators]
