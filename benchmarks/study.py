"""What the benchmarks share: timings, seeded trials on all cores, and tables."""

from __future__ import annotations

import argparse
import json
import os
import timeit
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np
from pointrose.core.inference import MonteCarlo

Row = Mapping[str, Any]
"""What one pattern gave, by column. Columns that do not apply to it are left out."""
Trial = Callable[[np.random.Generator], Row]


class Timing(NamedTuple):
    label: str
    top: float
    bottom: float
    target: str


def seconds(work: Callable[[], Any], repeats: int = 3, warm: bool = True) -> float:
    """The best of some timings, after a run that loads whatever `work` needs."""
    if warm:
        work()
    return min(timeit.repeat(work, number=1, repeat=repeats))


def trials(
    function: Callable[..., Any], count: int, *args: Any, key: str, first: int = 0
) -> np.ndarray:
    """``function(rng, *args)`` up to `count`. The same `key` gives the same generators."""
    trial = partial(_trial, function, args, zlib.crc32(key.encode()))
    return np.array(list(_pool().map(trial, range(first, count), chunksize=1 + count // 100)))


def serial_test(replicates: int, rng: np.random.Generator) -> MonteCarlo:
    """A test on one thread, since the trials already fill the cores."""
    return MonteCarlo(replicates, seed=int(rng.integers(2**31)), executor=ThreadPoolExecutor(1))


def default_test(rng: np.random.Generator) -> MonteCarlo:
    """The usual replicates, of which a result that is plainly not significant needs only some."""
    return replace(serial_test(MonteCarlo().replicates, rng), stop_early=True)


def print_shares(title: str, columns: Sequence[str], rows: Mapping[str, Trial], more: str) -> bool:
    """A tool's table of means, in %, as the command line asks. Gives whether it wants `more`."""
    parser = argparse.ArgumentParser(description=title)
    parser.add_argument("--patterns", type=int, default=300)
    parser.add_argument("--only", nargs="*", default=[""], help=f"parts of rows' names, or {more}")
    parser.add_argument("--keep", type=Path, help="a folder of results, which a rerun adds to")
    options = parser.parse_args()

    def measured() -> Iterator[list[object]]:
        for name in (name for name in rows if any(part in name for part in options.only)):
            found = _kept(options.keep, name, rows[name], options.patterns)
            values = ([row[column] for row in found if column in row] for column in columns)
            yield [name, len(found), *(_share(each, len(found)) for each in values)]

    print_table(f"{title} %", ["Pattern", "Patterns", *columns], measured())
    return any(part in more for part in options.only)


def _kept(folder: Path | None, name: str, trial: Trial, count: int) -> list[Row]:
    """At least `count` rows. Those that are in the `folder` already are not made again."""
    file = folder and folder / f"{zlib.crc32(name.encode())}.json"
    found = json.loads(file.read_text()) if file and file.exists() else []
    found += [*trials(trial, count, key=name, first=len(found))]
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(found, default=float))
    return found


def _share(values: Sequence[float], patterns: int) -> str:
    """One of under half the patterns is followed by their number."""
    among = f" ({len(values)})" * (2 * len(values) < patterns)
    return f"{100 * np.mean(values):.1f}{among}" if values else ""


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


@cache
def _pool() -> ProcessPoolExecutor:
    """With a process on every core, or as many as ``POINTROSE_WORKERS`` says."""
    return ProcessPoolExecutor(int(os.environ.get("POINTROSE_WORKERS", 0)) or None)


def _trial(function: Callable[..., Any], args: tuple[Any, ...], key: int, index: int) -> Any:
    return function(np.random.default_rng([key, index]), *args)
