"""A fitted planting, in sentences."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..axes import axial_difference, axis_along, halved
from ..drawing.view import View
from ..errors import agreeing, counted
from ..quantities import length, listed, p_is, per_hectare, rounded
from ..tracing import Block, Line, TraceResult

_MOST_NAMED = 4  # blocks or rows, in a verdict
_ALIKE = 0.1  # the share by which two steps may differ
_CURVED = 10.0  # degrees by which a row turns, or by which the rows of a fan differ
_SHORT = 4  # places, which are too few to show how a row runs or to be a patch


def statements(result: TraceResult, view: View) -> list[str]:
    rows = [line for line in result.lines if line.planted]
    evidence = p_is(max(row.p_value for row in rows))
    in_rows = int(np.sum((result.line > 0) & (result.line <= len(rows))))
    hold = f"{agreeing(len(rows), 'It holds', 'They hold')} {share(in_rows, len(result.line))}"
    stand = f"The points stand in {_blocks(result, view)} ({evidence})."
    others = "The others are strays, or second points at one place."
    is_left = (result.line == 0).any()
    return [
        stand,
        f"{hold}{_stocking(result, view)}.",
        *[others] * bool(is_left),
        *_gaps(result.blocks),
    ]


def among_groups(title: str, result: TraceResult, view: View) -> str:
    stand = f"The points of {title} stand in {_blocks(result, view)}{_stocking(result, view)}."
    return " ".join([stand, _gaps(result.blocks)[0], *_on_patches(result)])


def advice(result: TraceResult, view: View) -> list[str]:
    block = result.blocks[0]
    doubts = [*_on_unsure_gaps(result), *_on_patches(result), *_on_headlands(block, view.unit)]
    if np.isnan(block.census.step):
        doubts.append("Points that were recorded only along evenly spaced strips look the same.")
    if block.census.miss > 1 - _ALIKE:
        doubts.append(
            "Hardly any two places side by side both hold a plant. Unless the planting was "
            "thinned, the known distance between plants is too short."
        )
    if abs(block.closest) < (1 + _ALIKE) * block.census.step:
        closer = abs(block.closest) < (1 - _ALIKE) * block.census.step
        doubts.append(
            f"The plants stand {'closer' if closer else 'about as close'}, "
            f"{length(view.unit, abs(block.closest), figures=3)} apart, along "
            f"{view.azimuth_in_words(float(axis_along(block.closest)))}. If those are the rows, "
            "give that as 'Azimuth of the rows', and check any known distances."
        )
    return doubts


def _blocks(result: TraceResult, view: View) -> str:
    blocks = [
        _block([line for line in result.lines if line.set == number], block, view)
        for number, block in enumerate(result.blocks[:_MOST_NAMED], 1)
    ]
    if more := len(result.blocks[_MOST_NAMED:]):
        blocks.append(f"and {more} more")
    return f"{len(result.blocks)} blocks: " * (len(blocks) > 1) + "; ".join(blocks)


def _stocking(result: TraceResult, view: View) -> str:
    plants, ground = np.nansum(
        [(b.census.plants * (b.census.ground > 0), b.census.ground) for b in result.blocks], 0
    )
    stocking = per_hectare(view.unit, plants / ground) if ground else 0
    return f", at {rounded(stocking, 3)} plants to the hectare" if stocking >= 1 else ""


def _gaps(blocks: Sequence[Block]) -> list[str]:
    stepped = [block.census for block in blocks if np.isfinite(block.census.step)]
    held, missing = (sum(getattr(each, name) for each in stepped) for name in ("plants", "missing"))
    sentences = ["No place in a row is empty."] * bool(stepped)
    if missing:
        sentences = [
            f"{counted(missing, 'place in a row is', 'places in the rows are')} empty, so "
            f"{min(round(100 * held / (held + missing), 1), 99.9):g}% of the places are filled."
        ]
    if unsure := sum(each.unsure for each in stepped):
        sentences[0] += f" Of those gaps, {unsure:,} {agreeing(unsure, 'is', 'are')} unsure."
    if lanes := sum(block.lanes for block in blocks):
        strips = counted(
            lanes, "empty strip was taken for a lane", "empty strips were taken for lanes"
        )
        sentences.append(f"{strips}, and not for missing plants.")
    if len(stepped) < len(blocks):
        which = f" of {counted(len(blocks) - len(stepped), 'block')}" * bool(stepped)
        sentences.append(
            f"The points keep no even step along the rows{which}, so missing plants cannot be "
            f"told{' there' * bool(stepped)}."
        )
    return sentences


def _on_unsure_gaps(result: TraceResult) -> list[str]:
    """On empty places that may never have been planted."""
    gaps, doubts = result.gaps, []
    unsure = np.bincount(gaps.line, ~gaps.sure, len(result.lines) + 1)[1:]
    if any(block.rough and block.census.missing for block in result.blocks):
        return [
            "The points scatter by over a fifth of a step along the rows, so some have been given "
            "the wrong place, and some gaps will be false. More exact positions would settle them."
        ]
    rows = enumerate(zip(unsure, result.lines), 1)
    dead = [number for number, (own, row) in rows if own == row.missing > 5 * row.count]
    if dead:
        which = listed([*map(str, dead)]) if len(dead) <= _MOST_NAMED else ""
        named = f"{agreeing(len(dead), 'Row', 'Rows')} {which}" if which else f"{len(dead):,} rows"
        doubts.append(
            f"{named} {agreeing(len(dead), 'has', 'have')} no plants, or hardly any. The points "
            "cannot tell a dead row from a lane, so the gaps there are unsure."
        )
    if others := int(np.delete(unsure, np.array(dead, int) - 1).sum()):
        remedy = "" if result.pattern.has_area else " Give a study area to settle that."
        doubts.append(
            f"{counted(others, 'gap at the edge is', 'gaps at the edge are')} unsure, "
            f"because the rows may have been planted shorter there.{remedy}"
        )
    return doubts


def _on_patches(result: TraceResult) -> list[str]:
    """If a run of sure gaps is far longer than deaths that were scattered would leave."""
    rows = [line.census for line in result.lines if line.census and not line.census.unsure]
    longest = max((row.longest_gap for row in rows), default=0)
    missing, plants = sum(row.missing for row in rows), sum(row.plants for row in rows)
    if longest < _SHORT or plants * (missing / (missing + plants)) ** longest > _ALIKE:
        return []
    return [
        f"Up to {longest:,} places are empty in one run. If that ground was never planted, as for "
        "a pond or a building, leave it out of the study area."
    ]


def _on_headlands(block: Block, unit: str) -> list[str]:
    """If one has room for another row."""
    (least, most), room = block.headlands, max(block.census.step, block.census.spacing)
    if not most > 1.4 * room:
        return []
    return [
        f"A headland of {length(unit, least, most)} lies between the living plants and the "
        "boundary. If rows were planted there and have died altogether, they may not be counted."
    ]


def _block(rows: Sequence[Line], block: Block, view: View) -> str:
    long = [row for row in rows if len(row.path) > _SHORT] or rows
    thirds = [[own.sum() for own in np.array_split(row.pieces, 3) if len(own)] for row in long]
    axis = float(halved(np.sum(np.concatenate(thirds) ** 2)))
    turns = [np.ptp(np.angle(np.divide(own, own[0]), True)) for own in thirds]
    curved = np.quantile(turns, 0.75) > _CURVED / (1 + (len(rows) == 1))
    spread = np.ptp(axial_difference(np.array([row.direction for row in long]), axis))
    fans = not curved and spread > _CURVED
    words = counted(len(rows), "curved row" if curved else "straight row" if fans else "row")
    words += " that fan out" * bool(fans) + _apart(len(rows), block, view.unit, bool(fans))
    words += f"{' roughly' * bool(curved or fans)} along {view.azimuth_in_words(axis)}"
    steps = [row.step for row in long]
    if np.isnan(steps[0]):
        return words
    if max(steps) > (1 + _ALIKE) * min(steps):
        return f"{words}, with steps of {length(view.unit, min(steps), max(steps), figures=3)}"
    return f"{words}, with a step of {length(view.unit, float(np.median(steps)), figures=3)}"


def _apart(rows: int, block: Block, unit: str, varies: bool) -> str:
    if np.isnan(block.spacing):
        return ""
    spacing = length(unit, block.spacing, figures=3)
    if block.bed == 1:
        return f"{', about' * varies} {spacing} apart,"
    bed, of = ("pair", "") if block.bed == 2 else ("bed", f" of {block.bed}")
    beds = f"{rows // block.bed:,} " * (rows % block.bed == 0)
    within = f"{length(unit, block.within, figures=3)} apart within a {bed}"
    return f", as {beds}{bed}s{of}, {within} and {spacing} from {bed} to {bed},"


def share(held: int, count: int) -> str:
    return f"all {count:,} points" if held == count else f"{held:,} of the {count:,} points"
