"""The census of a planting, in the layers and the report, for one group or for several."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import cast

import numpy as np

from ....core.accounts.account import Account
from ....core.accounts.tracing import draw_map
from ....core.drawing.main_figure import small_maps
from ....core.quantities import per_hectare
from ....core.tracing import Block, Census, TraceResult
from ...framework.job import Job
from ...framework.part import Part
from ...reporting.groups import DETAILED, Summary
from ...reporting.report import Report
from ...writing.dial import Dial
from ...writing.layers import Columns
from . import group_figures, waypoints
from .group_figures import Shown
from .groups import conclude_groups
from .presenter import Angle, Tool


def set_spacings(job: Job, blocks: Sequence[Block]) -> None:
    """Those of the largest block."""
    block = max(blocks, key=attrgetter("census.plants"), default=None)
    spacing, step = (block.spacing, block.census.step) if block else (np.nan, np.nan)
    job.set_numbers(ROW_SPACING_USED=spacing, PLANT_SPACING_USED=step)


def columns_of(counts: Sequence[Census | None], dial: Dial) -> Columns:
    """What rows and blocks have in common, beside their step and survival."""

    def each(name: str) -> np.ndarray:
        return np.array([getattr(own, name, np.nan) for own in counts], float)

    def whole(name: str) -> np.ndarray:
        return np.ma.array(np.nan_to_num(each(name)).astype(int), mask=np.isnan(each("step")))

    return {
        "spacing": each("spacing"),
        "per_ha": np.array([per_hectare(dial.unit, own) for own in each("density")], float),
        "unsure": whole("unsure"),
        "longest": whole("longest_gap"),
        **{name: each(name) for name in ("miss", "multiple", "precision")},
    }


def block_columns(result: TraceResult, dial: Dial) -> Columns:
    def each(name: str, kind: type = float) -> np.ndarray:
        return np.array([attrgetter(name)(block) for block in result.blocks], kind)

    sets = [line.set for line in result.lines if line.planted]
    return {
        "set": np.arange(1, len(result.blocks) + 1),
        "rows": np.bincount(np.array(sets, int))[1:],
        "n": each("census.plants", int),
        "missing": np.ma.array(each("census.missing", int), mask=np.isnan(each("census.step"))),
        "survival": each("census.survival"),
        "step": each("census.step"),
        **columns_of([block.census for block in result.blocks], dial),
        "spacing": each("spacing"),
        "bed": each("bed", int),
        "within": each("within"),
        "lanes": each("lanes", int),
        "p_value": each("p_value"),
    }


def gap_columns(result: TraceResult, dial: Dial) -> Columns:
    gaps, frame = result.gaps, dial.frame
    degrees = frame.for_a_gps(gaps.points).T if frame.is_on_earth else ()
    return {
        "line": gaps.line,
        "order": gaps.order,
        "set": np.array([line.set for line in result.lines], int)[gaps.line - 1],
        **dict(zip("xy", frame.to_layer(gaps.points).T)),
        **dict(zip(("lon", "lat"), degrees)),
        "sure": gaps.sure,
    }


def add(report: Report, result: TraceResult, dial: Dial, rows: Columns) -> None:
    blocks, gaps = block_columns(result, dial), gap_columns(result, dial)
    report.heading("Census of the blocks")
    report.table({"block": blocks["set"], "rows": blocks["rows"], **_in_words(blocks, dial)})
    report.paragraph(
        "Of the distances from one plant to the next, misses are those over 1.5 steps, and "
        "multiples are those of half a step or less. Precision is the standard deviation of the "
        "others, as a share of the step, so a small one is good."
    )
    if np.isnan(per_hectare(dial.unit, 1)):
        report.paragraph(
            "For plants per hectare, give the layer its CRS, or set 'Unit of coordinates with no "
            "CRS' among the advanced parameters."
        )
    report.heading("Survival by row" if np.isfinite(rows["step"]).any() else "Rows")
    length = f"length ({dial.unit})"
    report.table(
        {"row": rows["line"], "block": rows["set"], length: rows[length], **_in_words(rows, dial)}
    )
    if len(gaps["line"]):
        with report.folded("Missing plants, by row and place"):
            own = [name for name in ("x", "y", "lon", "lat") if name in gaps]
            degrees = dial.frame.plane is not None
            places = {
                n: [f"{v:.{7 if degrees or n in ('lon', 'lat') else 2}f}" for v in gaps[n]]
                for n in own
            }
            sure = np.where(gaps["sure"], "yes", "no")
            report.table({"row": gaps["line"], "place": gaps["order"], **places, "sure": sure})


def _in_words(columns: Columns, dial: Dial) -> Columns:
    """A census for the report, less what cannot be known."""
    table = {
        "plants": columns["n"],
        "missing": columns["missing"],
        "survival, %": (100 * columns["survival"]).round(1),
        "longest run of gaps": columns["longest"],
        f"step ({dial.unit})": columns["step"],
        f"between rows ({dial.unit})": columns["spacing"],
        "plants per hectare": columns["per_ha"],
        "misses, %": (100 * columns["miss"]).round(1),
        "multiples, %": (100 * columns["multiple"]).round(1),
        "precision, %": (100 * columns["precision"]).round(1),
    }
    known = {name: np.ma.masked_invalid(own) for name, own in table.items()}
    return {
        name: [np.nan if v is None else v for v in own.tolist()]
        for name, own in known.items()
        if own.count()
    }


def conclude(
    job: Job, tool: Tool, parts: Sequence[Part], summary: Summary, accounts: Mapping[Part, Account]
) -> None:
    blocks = [block for account in accounts.values() for block in account.result.blocks]
    set_spacings(job, blocks)
    done = {part: accounts[part] for part in parts if part in accounts and not part.failure}
    waypoints.write(job, {part: (a.result, cast(Dial, a.view).frame) for part, a in done.items()})
    conclude_groups(job, tool, parts, summary, accounts, _show if blocks else group_figures.add)


def _show(job: Job, report: Report, shown: Sequence[Shown], _: Angle) -> None:
    """A map of each group's rows, and one census of all their blocks."""
    shown = sorted(shown, key=lambda each: job.parts.index(each.part))
    planted = [each for each in shown if each.result.blocks]
    maps = [(s.part.title, s.dial, partial(draw_map, s.result, s.dial)) for s in planted[:DETAILED]]
    which = "each planted group" if len(maps) == len(planted) else f"the first {len(maps)} groups"
    caption = f"The numbered rows of {which}. Crosses are missing plants, and circles are unsure."
    report.main(small_maps(caption, maps))
    tables = [block_columns(each.result, each.dial) for each in planted]
    blocks = {name: np.ma.concatenate([table[name] for table in tables]) for name in tables[0]}
    titles = [each.part.title for each in planted for _ in each.result.blocks]
    report.heading("Census of the blocks")
    names = {"group": titles, "block": blocks["set"], "rows": blocks["rows"]}
    report.table({**names, **_in_words(blocks, planted[0].dial)})
