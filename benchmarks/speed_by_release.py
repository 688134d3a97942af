"""The tools' speed beside that of earlier releases, which git must hold.

Each release runs in a process of its own. They take turns, so that a busy machine slows both.
"""

from __future__ import annotations

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from pointrose.core.patterns import simulate, thomas

from .direction_map import clumps, swirl
from .hypotheses import clumps_along, curved_lines
from .misleading import FAMILIES, SQUARE
from .sides import Design
from .speed_in_qgis import ROOT
from .study import Timing

RELEASES = {"1.1.0": "5386793", "1.2.0": "d04c77f"}
WORKER = """
import pickle, sys, time, shapely.geometry
from pointrose.core import area, direction, inference
while True:
    call, points, given = pickle.load(sys.stdin.buffer)
    if call.startswith("hypotheses"):
        from pointrose.core import hypotheses
    start, used = time.perf_counter(), time.process_time()
    square = area.study_area(shapely.geometry.box(0, 0, 1, 1))
    eval(call)
    print(time.perf_counter() - start, time.process_time() - used, flush=True)
"""
Times = tuple[float, float]  # on the clock, and of the processor


@contextmanager
def beside(release: str) -> Iterator[Callable[..., tuple[Times, Times]]]:
    """Gives a function that times a call, now and in that `release`: the best of some turns."""

    def timed(worker: Any, *task: Any) -> Times:
        pickle.dump(task, worker.stdin)
        worker.stdin.flush()
        clock, processor = map(float, worker.stdout.readline().split())
        return clock, processor

    def best(call: str, points: np.ndarray, given: Any = None, turns: int = 5) -> Any:
        times = [[timed(each, call, points, given) for each in workers] for _ in range(turns)]
        return tuple(map(min, zip(*times)))

    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        now, then = (Path(folder) / name / "pointrose" for name in ("now", "then"))
        now.parent.mkdir()
        now.symlink_to(ROOT)
        then.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", RELEASES[release]], cwd=ROOT)
        subprocess.run(["tar", "-xC", then], input=archive, check=True)
        start = partial(subprocess.Popen, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        command = [sys.executable, "-c", WORKER]
        workers = [stack.enter_context(start(command, cwd=each.parent)) for each in (now, then)]
        for worker in workers:
            stack.callback(worker.kill)
        yield best


def small_search() -> Iterator[Timing]:
    process = partial(thomas, parents=50, spread=0.02)
    points = simulate(process, SQUARE, 500, np.random.default_rng(0), stretch=2)
    call = "direction.find_direction(points, square, test=inference.MonteCarlo(999), local=True)"
    label = "Find direction, 500 clustered points, 999 replicates: now / release 1.1.0"
    with beside("1.1.0") as best:
        now, then = best(call, points, turns=3)
    yield Timing(label, now[0], then[0], "≤ 0.4")
    yield Timing("The same: processor time / time on the clock", now[1], now[0], "near 2")


def everyday_tools() -> Iterator[Timing]:
    rng = np.random.default_rng(0)
    lines, (recruits, sources) = curved_lines(rng), Design().make(rng, 30)
    along = [clumps_along(lines, 0, rng) for _ in range(20)]
    crowd = np.vstack([recruits + rng.normal(0, 0.02, recruits.shape) for _ in range(25)])
    find, mapped = (f"direction.{f}(points, square)" for f in ("find_direction", "direction_map"))
    test = "hypotheses.direction_against(points, square, reference=hypotheses.{}(given))".format
    side = "hypotheses.which_side(points, square, sources=given)"
    cases = [
        *(
            (f"Find direction, {name}", find, FAMILIES[name].make(rng, 30), None)
            for name in ("clumps, 3:1", "chains", "oblong orchard")
        ),
        ("Find direction, no direction", find, SQUARE.sample(10_000, rng), None),
        ("Map direction, no direction", mapped, SQUARE.sample(1000, rng), None),
        ("Map direction, a swirl", mapped, clumps(rng, swirl, (0.011, 0.0055)), None),
        ("Test a direction, one azimuth", test("Along"), along[0], 30),
        ("Test a direction, lines", test("Lines"), along[0], list(lines.paths)),
        ("Test a direction, lines", test("Lines"), np.vstack(along), list(lines.paths)),
        ("Which side?", side, recruits, sources),
        ("Which side?", side, crowd[SQUARE.contains(crowd)], sources),
    ]
    with beside("1.2.0") as best:
        for name, call, points, given in cases:
            now, then = best(call, points, given, 7 if len(points) < 2000 else 2)
            label = f"{name}, {len(points):,} points: now / release 1.2.0"
            yield Timing(label, now[0], then[0], "≤ 1")
