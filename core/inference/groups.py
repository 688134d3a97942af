"""One analysis for each of many groups, where one that fails does not stop the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, Callable, TypeVar

import numpy as np

from .. import limits
from ..area.intensity import Intensity
from ..area.study_area import StudyArea
from ..area.surface import Raster
from ..errors import InputError, shortage
from ..parallel import core_count, parallel_map
from ..progress import Progress, silent, stages
from .envelope import false_discovery
from .monte_carlo import MonteCarlo

Result = TypeVar("Result")

_OVERHEAD = 2000  # what any analysis costs, in points
_TINY = 400  # points
MANY = 20  # groups
_TRIFLE = 10**7  # points times replicates: about half a minute's work
_BYTES_PER_POINT = 1000


@dataclass(frozen=True)
class Failure:
    reason: str


def attempt(work: Callable[[], Result]) -> Result | Failure:
    """The result of `work`, or why there is none. Only Cancel gets through."""
    try:
        return work()
    except InputError as error:
        return Failure(str(error))
    except (ArithmeticError, LookupError, MemoryError, RuntimeError, ValueError) as error:
        return Failure(shortage(error) or f"The analysis failed ({type(error).__name__}: {error}).")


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
    # Tiny analyses mostly hold Python's lock, so on threads they are quickest one after another.
    tiny = [i for i in small if sizes[i] < _TINY and test.executor is None]
    batches = [batch for batch in (tiny, *([i] for i in small[: len(small) - len(tiny)])) if batch]
    if batches:
        work = partial(_run_all, replace(test, executor=None))
        items = [[analyses[i] for i in b] for b in batches]
        done = parallel_map(work, items, shared, test.executor, _BYTES_PER_POINT * sizes[small[0]])
        results.update(zip(chain(*batches), chain(*done)))
    return [results[index] for index in range(len(analyses))]


def worth_settling(
    p_values: np.ndarray, sizes: Sequence[int], test: MonteCarlo
) -> tuple[np.ndarray, int]:
    """Which of many groups to analyse again, and with how many replicates.

    They are those whose p-value is the least that the replicates allow, and still too large to
    survive so many tests. There are none if that would add more than half to the work.
    """
    tested, costs = np.isfinite(p_values).sum(), np.array(sizes, float) + _OVERHEAD
    stuck = (p_values < 1.5 / (test.replicates + 1)) & (false_discovery(p_values) > test.alpha)
    if tested > MANY and stuck.any() and not test.notes:
        replicates = 100 * int(np.ceil(1.5 * tested / (test.alpha * stuck.sum()) / 100)) - 1
        if 2 * replicates * costs[stuck].sum() <= max(test.replicates * costs.sum(), _TRIFLE):
            return np.flatnonzero(stuck), min(replicates, limits.MAX_REPLICATES)
    return np.empty(0, int), test.replicates


def _run_all(test: MonteCarlo, analyses: list[Callable[..., Any]], progress: Progress) -> list[Any]:
    return [*map(partial(_run, test), analyses, stages(progress, [1] * len(analyses)))]


def _run(test: MonteCarlo, analysis: Callable[..., Any], progress: Progress) -> Any:
    return attempt(partial(analysis, test=test, progress=progress))


def lightened(analysis: Callable[..., Result], **keywords: Any) -> Result:
    """What `analysis` gives, less its study area's intensity, which may be a million cells."""
    return _with_areas(analysis(**keywords), lambda area: replace(area, intensity=None))


def restored(result: Any, intensity: Raster) -> Any:
    """A `lightened` result as it was."""
    area = result.pattern.area
    whole = replace(area, intensity=Intensity.of(intensity.values, intensity.grid, area.edges))
    return _with_areas(result, lambda each: whole if each.geometry is area.geometry else each)


def _with_areas(value: Any, change: Callable[[StudyArea], StudyArea]) -> Any:
    if isinstance(value, StudyArea):
        return change(value)
    if not is_dataclass(value) or isinstance(value, type):
        return value
    old = {field.name: getattr(value, field.name) for field in fields(value)}
    new = {name: _with_areas(part, change) for name, part in old.items()}
    return value if all(new[name] is old[name] for name in old) else replace(value, **new)
