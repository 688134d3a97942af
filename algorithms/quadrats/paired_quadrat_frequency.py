"""Paired quadrat frequency (Dale and Fortin 2014, section 5.4)."""

from __future__ import annotations

import math
from typing import Any

from ... import core
from ...core import drawing
from ...core.errors import counted
from ...core.quantities import p_is
from .. import reading, reporting, writing
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

_SHIFTS = (
    "One class was given half a turn and shifted over the other. Only an excess is tested, since "
    "two classes of one map always lack each other at short distances."
)


class PairedQuadratFrequency(Algorithm):
    ID = "pairedquadratfrequency"
    TITLE = "Paired quadrat frequency"
    SHORT_TITLE = "Paired quadrats"
    GROUP = "quadrats"
    TAGS = "anisotropy orientation mosaic categories neighbours lag raster"
    PURPOSE = (
        "Use this for a mosaic of classes, such as lichens or land cover: to see at what distance "
        "and on which side one class tends to lie from another."
    )
    METHOD = (
        "Every pair of cells at each displacement is counted, and compared with the number that "
        "the classes' abundances alone would give."
    )
    CITATION = about.DALE_FORTIN

    def declare(self) -> Declaration:
        yield from p.raster("Raster of classes", "Whole numbers. Nodata cells are left out.")
        low = -(2**31) + 1
        yield p.integer("CLASS_A", "First class", "Empty takes the commonest.", None, low)
        help = "It may equal the first. Empty takes the commonest other."
        yield p.integer("CLASS_B", "Second class", help, None, low)
        help = "Empty takes a quarter of the raster's side, up to 50."
        yield p.integer("MAX_LAG", "Largest displacement (cells)", help, None, low=1)
        help = (
            "Shuffling asks whether there is any pattern. Shifts keep the patches of both classes, "
            "and ask whether one tends to lie on some side of the other."
        )
        options = "Shuffled cells", "One class shifted over the other, on a torus"
        yield p.added_later(p.choice("NULL_MODEL", "Null model", help, options))
        yield from parameters.shuffle_test()
        help = "Observed and expected by displacement."
        yield p.sink("OUTPUT", "Frequencies", help, default=True)
        help = "Observed over expected, minus 1, at each displacement from the picture's middle."
        yield p.raster_destination("EXCESS", "Excess of pairs", help, default=True)
        yield p.guides()
        yield p.placement()
        yield from parameters.conclusions()

    def execute(self, job: Job) -> None:
        (raster, frame), shift = reading.grids.read_raster(job), job.choice("NULL_MODEL") == 1
        result = job.compute(
            core.quadrats.paired_quadrat_frequency,
            raster.values,
            *(job.integer(name) if job.given(name) else None for name in ("CLASS_A", "CLASS_B")),
            max_lag=job.integer("MAX_LAG") or None,
            shift=shift,
            shuffle_block=parameters.kept_together(job),
            test=job.monte_carlo(),
        )
        grid, test, excess = raster.grid, result.test, result.ratio - 1
        north, east = result.displacements
        columns = {
            "dx": east,
            "dy": north,
            "distance_x": east * grid.cell_width,
            "distance_y": north * grid.cell_height,
            "pairs": result.pairs.astype(int),
            "observed": test.value,
            "expected": result.expected,
            "ratio": result.ratio,
            "lower": test.lower,
            "upper": test.upper,
        }
        possible = result.expected > 0
        writing.layers.write(job, "OUTPUT", {name: v[possible] for name, v in columns.items()})
        label = "observed / expected - 1"
        dial = writing.dial.Dial.on(grid.bounds, grid.centre, frame)
        style = writing.styles.Colouring("Excess of pairs (0 is as expected)", 0)
        writing.rasters.write_lags(job, "EXCESS", excess, grid, label, dial, 0, style)
        writing.guides.write(job, frame)

        first, second = result.classes
        verdict = f"{_evidence(job, test, shift)} {_in_words(result)}"
        if report := reporting.report.conclude(job, verdict):

            def draw(figure: Any) -> None:
                axes = figure.subplots()
                lags = grid.recentred(excess.shape, 0 * grid.centre)
                drawing.figures.key(drawing.figures.signed_image(axes, excess, lags), label)
                axes.set(xlabel=f"eastward ({frame.unit})", ylabel=f"northward ({frame.unit})")

            report.figure(
                "pairs by displacement",
                f"Pairs by displacement: how often class {second:g} lies that far from class "
                f"{first:g}. Red is more often than their abundances give, and blue less.",
                draw,
                5,
            )
            null, caveat = outputs.blocks.null_in_methods(job), outputs.blocks.null_in_words(job)[1]
            if shift:
                null, caveat = "one class shifted over the other", _SHIFTS
            reach = counted(int(east.max()), "cell")
            report.method(f"Displacements of up to {reach} were examined.", null=null)
            report.paragraph(caveat)
            report.write()


def _evidence(job: Job, test: core.quadrats.ShuffleTest, shift: bool) -> str:
    if not (shift and test.was_run):
        return outputs.blocks.evidence(job, test)
    job.set_numbers(P_VALUE=test.p_value)
    are = "are" if test.significant else "are not significantly"
    p_value = p_is(test.p_value)
    return f"Allowing for the patches of each, the two classes {are} related ({p_value})."


def _in_words(result: core.quadrats.PairedFrequency) -> str:
    first, second = (f"class {value:g}" for value in result.classes)
    north, east = result.displacements
    if top := result.standing_out(1):
        return (
            f"The likeliest place for {second} is {_place(north[top], east[top])} of {first}, "
            f"where it is {result.ratio[top]:.2f} times as common as expected."
        )
    if not (top := result.standing_out(-1)):
        return f"There is no distance or side from {first} at which {second} stands out."
    words = (
        f"Near {first}, {second} is scarce: "
        f"{counted(round(math.hypot(north[top], east[top])), 'cell')} away it is "
        f"{result.ratio[top]:.2f} times as common as expected. It is nowhere unusually common."
    )
    if any(abs(offset) > lags[-1] for offset, lags in zip(result.offset, result.lags)):
        words += (
            f" Its centre lies {_place(*result.offset)} of that of {first}, which is farther than "
            "the largest displacement examined."
        )
    return words


def _place(north: float, east: float) -> str:
    steps = (round(east), "east", "west"), (round(north), "north", "south")
    return " and ".join(f"{counted(abs(n), 'cell')} {a if n > 0 else b}" for n, a, b in steps if n)
