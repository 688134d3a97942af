"""One analysis for each of many groups, where one that fails does not stop the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable, TypeVar

import numpy as np

from ..errors import Cancelled, InputError
from ..parallel import core_count, parallel_map
from ..progress import Progress, silent, stages
from .monte_carlo import MonteCarlo

Result = TypeVar("Result")

_OVERHEAD = 2000  # what any analysis costs, in points
_BYTES_PER_POINT = 1000


@dataclass(frozen=True)
class Failure:
    reason: str


def attempt(work: Callable[[], Result]) -> Result | Failure:
    """The result of `work`, or why there is none. Only Cancel gets through."""
    try:
        return work()
    except Cancelled:
        raise
    except InputError as error:
        return Failure(str(error))
    except (ArithmeticError, LookupError, MemoryError, RuntimeError, ValueError) as error:
        return Failure(f"The analysis failed ({type(error).__name__}: {error}).")


def analyse_each(
    analyses: Sequence[Callable[..., Result]],
    sizes: Sequence[int],
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> list[Result | Failure]:
    """Call each of `analyses` with `test` and a `progress`. `sizes` are their numbers of points.

    They are spread over the test's executor, largest first. One that is a large share of the whole
    runs alone, and spreads its replicates. Either way its result is what it would be on its own.
    """
    costs = np.add(sizes, _OVERHEAD)
    order = np.argsort(-costs, kind="stable").tolist()
    large = [i for i in order if 2 * core_count() * costs[i] > costs.sum()]
    small = order[len(large) :]
    *own, shared = stages(progress, [*costs[large], costs[small].sum() + 1])
    results = {i: _run(test, analyses[i], part) for i, part in zip(large, own)}
    if small:
        work, footprint = (
            partial(_run, replace(test, executor=None)),
            _BYTES_PER_POINT * sizes[small[0]],
        )
        done = parallel_map(work, [analyses[i] for i in small], shared, test.executor, footprint)
        results.update(zip(small, done))
    return [results[index] for index in range(len(analyses))]


def _run(test: MonteCarlo, analysis: Callable[..., Any], progress: Progress) -> Any:
    return attempt(partial(analysis, test=test, progress=progress))
