"""The layers and figure of Quadrat counts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from ....core.drawing.palette import GUIDE, ORDINARY
from ....core.errors import agreeing
from ....core.inference.envelope import holm
from ....core.quadrats import Quadrats
from ....core.quantities import p_is
from ...framework.job import Job
from ...reading.frame import Frame
from ...reporting.report import Report
from ...writing import layers, rasters, styles
from ...writing.styles import Colouring

# The pooled test stands at alpha, as its p-value says. The species have a further fifth of it.
_SPECIES_SHARE = 5
_RESERVED = ("fid", "geom", "quadrat", "row", "column", "coverage", "partial", "count")


def write_layers(job: Job, quadrats: Quadrats, frame: Frame) -> dict[str, Any]:
    """Write OUTPUT, COUNTS and DISPERSION, and return the last one's columns."""
    species = ["all points", *quadrats.by_group]
    fields = ["count", *_field_names(quadrats.by_group)]
    counts = [quadrats.counts, *quadrats.by_group.values()]
    if changed := [f"{a} as {b}" for a, b in zip(species[1:], fields[1:]) if a != b]:
        job.note(f"Field names have at most ten plain characters: {', '.join(changed[:20])}.")
    columns: dict[str, Any] = {"quadrat": np.arange(len(quadrats.cells)) + 1}
    if quadrats.grid:
        row, column = np.divmod(quadrats.cells, quadrats.grid.columns)
        columns.update(row=row + 1, column=column + 1)
    columns.update(coverage=quadrats.coverage, partial=quadrats.partial)
    columns.update(zip(fields, counts))
    shapes = layers.polygons((outline[None] for outline in quadrats.outlines), frame)
    layers.write(job, "OUTPUT", columns, shapes, styles.counts("count", quadrats.counts))

    if job.wants("COUNTS"):
        bands = [quadrats.as_array(values) for values in counts]
        style = Colouring("Points in a quadrat", on_the_data=True, counts=True)
        if quadrats.grid:
            rasters.write(job, "COUNTS", bands, quadrats.grid, frame, species, style)
        else:
            ends = quadrats.centres[[0, max(len(quadrats.centres) - 2, 0)]]
            along = np.diff(ends, axis=0)[0] / max(len(quadrats.centres) - 2, 1)
            along = along if along.any() else np.array([quadrats.size, 0])
            rasters.write_strip(job, "COUNTS", bands, ends[0], along, 0, frame, species, style)

    found = [quadrats.dispersion(values) for values in counts]
    table = {
        "species": species,
        "field": fields,
        "points": [int(values.sum()) for values in counts],
        **{name: [getattr(d, name) for d in found] for name in ("mean", "index", "p_value")},
    }
    layers.write(job, "DISPERSION", table)
    return table


def verdict(table: dict[str, Any], side: str, alpha: float) -> str:
    """From the table of dispersion, whose first row is of all points."""
    names, index, p = (np.array(table[column]) for column in ("species", "index", "p_value"))
    if np.isnan(index[0]):
        return "There are too few whole quadrats with points for an index of dispersion."
    kinds = _findings(table, alpha)
    kind = kinds[0] or "not distinguishable from random"
    numbers = f"(index of dispersion {index[0]:.3g}, where random points give 1; {p_is(p[0])})"
    if len(names) < 3:
        return f"In quadrats of {side} the points are {kind} {numbers}."
    parts = []
    for word in "clumped", "regular":
        if members := names[1:][kinds[1:] == word].tolist():
            listed = ", ".join(members[:8]) + (" and others" if len(members) > 8 else "")
            parts.append(f"{len(members)} {agreeing(len(members), 'is', 'are')} {word} ({listed})")
    each = " and ".join(parts) or "none clearly departs from randomness"
    return (
        f"Of {len(names) - 1} species in quadrats of {side}, {each}. All together the points are "
        f"{kind} {numbers}."
    )


def add_table(report: Report, table: dict[str, Any], alpha: float) -> None:
    names = {"mean": "mean in a quadrat", "index": "index of dispersion"}
    shown = {names.get(name, name): values for name, values in table.items() if name != "field"}
    report.table({**shown, "finding": [kind or "none" for kind in _findings(table, alpha)]})
    if len(table["species"]) > 1:
        report.paragraph(
            "Each p is of that row alone. A finding for a species allows for their number (Holm's "
            f"method, at a level of {alpha / _SPECIES_SHARE:g}), and so needs a smaller p."
        )


def _findings(table: dict[str, Any], alpha: float) -> np.ndarray:
    """For each row, 'clumped', 'regular' or nothing."""
    p = np.array(table["p_value"])
    found = np.r_[p[0] <= alpha, holm(p[1:]) <= alpha / _SPECIES_SHARE]
    return np.where(found, np.where(np.array(table["index"]) > 1, "clumped", "regular"), "")


def add_histogram(report: Report, quadrats: Quadrats) -> None:
    from scipy.special import pdtr

    whole = quadrats.counts[~quadrats.partial]
    if not whole.any():
        return

    width = int(whole.max() // 50 + 1)

    def draw(figure: Any) -> None:
        axes, lows = figure.subplots(), np.arange(0, whole.max() + 1, width)
        middles = lows + (width - 1) / 2
        axes.bar(middles, np.bincount(whole // width), 0.8 * width, color=ORDINARY, label="data")
        chances = np.diff(np.r_[0, pdtr(lows + width - 1, whole.mean())])
        axes.plot(middles, len(whole) * chances, "o", color=GUIDE, markersize=4, label="random")
        axes.set(xlabel="points in a quadrat", ylabel="quadrats")
        axes.locator_params(integer=True)
        axes.legend(frameon=False)

    bars = f" A bar takes {width} counts together." if width > 1 else ""
    caption = f"The counts in whole quadrats, and those expected of random points.{bars}"
    report.figure("counts", caption, draw)


def _field_names(species: Iterable[str]) -> list[str]:
    """Names that survive a shapefile and are safe in an expression, all different."""
    names: list[str] = []
    for text in species:
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        stem = re.sub(r"\W+", "_", plain).strip("_")
        stem = stem if stem[:1].isalpha() else f"sp_{stem}"
        taken = {*_RESERVED, *(name.lower() for name in names)}
        options = (stem[: 10 - len(end)] + end for end in ["", *(f"_{n}" for n in range(2, 1002))])
        names.append(next(option for option in options if option.lower() not in taken))
    return names
