"""The speed of the everyday tools, beside each other and without numba."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from typing import Any, Callable
from unittest.mock import patch

import numpy as np
from pointrose.core import direction, hypotheses, marks, tracing
from pointrose.core.arrays import as_complex
from pointrose.core.inference import MonteCarlo
from pointrose.core.marks.shapes import Shapes
from pointrose.core.patterns import simulate, thomas

from .hypotheses import REFERENCES, clumps_along
from .misleading import SQUARE
from .orchards import planted, straight
from .sides import Design
from .study import Timing, seconds


def orchard() -> Iterator[Timing]:
    rng, times = np.random.default_rng(0), []
    for count in 1000, 100_000, 1_000_000:  # the first only loads what is needed
        field = planted(straight(1.5, True, rng, np.sqrt(count * 1.5 / 0.84)), rng)
        times.append(seconds(partial(tracing.trace_lines, field.points), 1, warm=False))
    label = "Trace rows and lines, an orchard with strays: 1,000,000 points / 100,000"
    yield Timing(label, times[2], times[1], "≤ 13, under 2 GB")


def alignments() -> Iterator[Timing]:
    rng = np.random.default_rng(0)
    _, few, many = (
        seconds(partial(tracing.trace_lines, SQUARE.sample(count, rng), SQUARE), 1, warm=False)
        for count in (100, 2500, 25_000)
    )
    yield Timing("The same, uniform points with no rows: 25,000 / 2,500", many, few, "")


def features_and_values() -> Iterator[Timing]:
    rng = np.random.default_rng(0)

    def lines(count: int) -> Callable[[], Any]:
        """Of three segments each."""
        steps = np.exp(1j * rng.normal(1, 0.5, (count, 4))).cumsum(axis=1)
        vertices = (1000 * as_complex(rng.random((count, 1, 2))) + steps).ravel()
        own = np.full(count, 4), np.arange(count), np.zeros(count, bool)
        return partial(marks.feature_directions, Shapes(vertices, *own, count, False))

    def ellipse(count: int) -> Callable[[], Any]:
        return partial(marks.deviational_ellipse, rng.normal(0, (1, 2), (count, 2)))

    def values(count: int) -> Callable[[], Any]:
        points = rng.random((count, 2))
        field = np.sin(30 * points).prod(axis=1) + rng.normal(size=count)
        return partial(marks.value_direction, points, values=field)

    for name, work, most in (
        ("Directions of features, lines", lines, 1_000_000),
        ("Standard deviational ellipse, points", ellipse, 1_000_000),
        ("Direction in a value, values", values, 100_000),
    ):
        _, few, many = (seconds(work(count), 1, warm=False) for count in (100, most // 10, most))
        yield Timing(f"{name}: {most:,} / {most // 10:,}", many, few, "≤ 13, under 2 GB")


def everyday_tools(count: int, replicates: int) -> dict[str, Callable[[], Any]]:
    """Each on stretched clumps of ten, or on recruits round a tenth as many sources."""
    rng, spread = np.random.default_rng(0), 0.02 * np.sqrt(500 / count)
    process = partial(thomas, parents=count // 10, spread=spread)
    points, sources = (
        simulate(process, SQUARE, count, rng, stretch=2),
        SQUARE.sample(count // 10, rng),
    )
    recruits = np.repeat(sources, 10, axis=0) + rng.normal((spread / 2, 0), spread, (count, 2))
    methods: dict[str, Callable[..., Any]] = {
        "Find direction": partial(direction.find_direction, points, local=True),
        "Map direction": partial(direction.direction_map, points),
        "Trace rows and lines": partial(tracing.trace_lines, points),
        "Test a direction": partial(
            hypotheses.direction_against, points, reference=hypotheses.Along(30)
        ),
        "Which side?": partial(hypotheses.which_side, recruits, sources=sources),
    }
    test = MonteCarlo(replicates)
    return {name: partial(method, SQUARE, test=test) for name, method in methods.items()}


def numpy_alone() -> Iterator[Timing]:
    for warming in everyday_tools(500, 3).values():
        warming()
    for count, replicates in (500, 999), (20_000, 99):
        for name, work in everyday_tools(count, replicates).items():
            with patch.dict(os.environ, POINTROSE_NO_NUMBA="1"):
                alone = seconds(work, 1, warm=False)
            label = f"{name}, {count:,} points, {replicates} replicates: without numba / with"
            yield Timing(label, alone, seconds(work, 1, warm=False), "≤ 2.5")


def against_the_search() -> Iterator[Timing]:
    rng = np.random.default_rng(0)
    reference = REFERENCES["curved lines"](rng)
    clumps, (recruits, sources) = clumps_along(reference, 0, rng), Design().make(rng)
    many = np.vstack([clumps_along(reference, 0, rng) for _ in range(10)])
    crowd = np.vstack([recruits + rng.normal(0, 0.02, recruits.shape) for _ in range(10)])
    follow = partial(hypotheses.direction_against, reference=reference)
    side = partial(hypotheses.which_side, sources=sources)
    cases: dict[str, tuple[Any, ...]] = {
        "Test a direction": (follow, clumps, many),
        "Which side?": (side, recruits, crowd),
    }
    for name, (method, *patterns) in cases.items():
        for points in patterns:
            own, search = (
                seconds(partial(each, points, SQUARE), 1)
                for each in (method, direction.find_direction)
            )
            yield Timing(f"{name} / Find direction, on {len(points):,} points", own, search, "≤ 2")
