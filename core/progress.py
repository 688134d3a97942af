"""The progress-and-cancel callback that every long function takes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from typing import Callable

Progress = Callable[[float], None]
"""Called often with the share of the work done, from 0 to 1. It cancels by raising."""


def silent(fraction: float) -> None:
    """Report nothing and never cancel."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The callback for the part of the work that lies between `start` and `end`."""

    def report(fraction: float) -> None:
        progress(start + (end - start) * fraction)

    vars(report)["announce"] = partial(announce, progress)
    return report


def stages(progress: Progress, costs: Sequence[float]) -> list[Progress]:
    """A callback for each of several steps, which take time in proportion to their `costs`."""
    ends = [0.0, *(total / sum(costs) for total in accumulate(costs))]
    return [stage(progress, start, end) for start, end in zip(ends, ends[1:])]


def named_stages(progress: Progress, **costs: float) -> dict[str, Progress]:
    """`stages`, each under the name that its cost is given by."""
    return dict(zip(costs, stages(progress, list(costs.values()))))


def announce(progress: Progress, step: str) -> None:
    """Name the step that begins, to a callback that has an ``announce`` method to hear it."""
    if listen := getattr(progress, "announce", None):
        listen(step)
