"""What the simulation studies share: many seeded trials on all cores, printed as a table."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache, partial
from typing import Any, Callable

import numpy as np
from pointrose.core.inference import MonteCarlo


def trials(function: Callable[..., Any], count: int, *args: Any, key: str) -> np.ndarray:
    """``function(rng, *args)`` `count` times. The same `key` gives the same generators."""
    trial = partial(_trial, function, args, zlib.crc32(key.encode()))
    return np.array(list(_pool().map(trial, range(count), chunksize=5)))


def serial_test(replicates: int, rng: np.random.Generator) -> MonteCarlo:
    """A test on one thread, since the trials already fill the cores."""
    return MonteCarlo(replicates, seed=int(rng.integers(2**31)), executor=ThreadPoolExecutor(1))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


@cache
def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor()


def _trial(function: Callable[..., Any], args: tuple[Any, ...], key: int, index: int) -> Any:
    return function(np.random.default_rng([key, index]), *args)
