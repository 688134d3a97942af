"""The numbers, layers and report of Clustered or spaced?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....core.accounts.ripley import RipleyAccount
from ....core.drawing import figures
from ....core.drawing.canvas import Drawing
from ....core.quantities import length, with_unit
from ....core.ripley import Against, Curves, RipleyResult
from ....core.ripley.baselines import SECTOR
from ...framework.job import Job
from ...framework.part import Part
from ...reading import sites
from ...reporting import groups
from ...reporting.groups import Summary
from ...reporting.report import Report, conclude
from ...reporting.settings import OfTheTest
from ...writing import layers, styles
from ...writing.dial import Dial
from . import pages
from .group_figures import which_of
from .groups import qualified, sample, set_numbers, some, sorted_out
from .presenter import Tool

_STEMS = {"along": "al", "across": "ac", "own": "own"}  # in the names of their limits
_NULLS = {
    None: "complete spatial randomness",
    Against.INDEPENDENCE: "independence of the two kinds",
    Against.RANDOM_LABELLING: "random labelling",
}


def _write(job: Job, result: RipleyResult, dial: Dial) -> None:
    account, spans = RipleyAccount(result, dial), result.curves["all"].spans
    ends = {span.is_more: span.end for span in spans}
    times, within = account.effect()
    own = result.curves["own"].spans if "own" in result.curves else ()
    job.size = sum(len(kind.given) for kind in result.kinds)
    job.results["RELATION"] = result.relation.value if result.null and not job.undecidable else ""
    job.set_numbers(
        CLUSTERED_TO=ends.get(True, np.nan),
        SPACED_TO=ends.get(False, np.nan),
        OWN_CLUSTERED_TO=next((span.end for span in own if span.is_more), np.nan),
        MULTIPLE=times,
        WITHIN=within,
        AZIMUTH=np.nan if result.direction is None else dial.azimuth(result.direction),
        N_POINTS=job.size,
    )
    job.warn(account.doubts()[:1] if result.may_be_uneven or result.share_rows else [])
    layers.write(job, "TABLE", _table(job, result))
    if job.wants("FOCI"):
        found, kind = job.compute(result.neighbours, until=0), result.kinds[0]
        order, records = np.argsort(kind.rows), sites.input_records(job)
        columns = {
            "neighbours": found.counts[order],
            "density": found.density[order],
            "relative": found.relative[order],
            "radius": np.full(len(order), result.distances[result.ring]),
        }
        shapes = layers.points(kind.given[order, :2], dial.frame)
        carried = layers.Carried(records.fields, records.attributes(kind.rows[order]))
        layers.write(job, "FOCI", columns, shapes, partial(styles.multiples, "relative"), carried)


def _table(job: Job, result: RipleyResult) -> dict[str, np.ndarray]:
    """Every group of a run has the same columns, whether or not a direction was found in it."""

    def of(curves: Curves) -> dict[str, Any]:
        return {"k": curves.k, "l": curves.besag_l, "g": curves.g}

    main, blank = of(result.curves["all"]), result.distances * np.nan
    columns = {"r": result.distances.round(12), **{name: c.value for name, c in main.items()}}
    for name, curve in main.items():
        parts = "chance", "low", "high", "tested"
        values = curve.chance, curve.lower, curve.upper, curve.tested
        columns.update({f"{name}_{part}": value for part, value in zip(parts, values)})
    for pairs, stem in _STEMS.items():
        if pairs in result.curves or (pairs != "own" and job.flag("FIND_BEARING")):
            for name, own in of(result.curves.get(pairs, result.curves["all"])).items():
                names = f"{name}_{pairs}", f"{name}_{stem}_low", f"{name}_{stem}_high"
                had = pairs in result.curves
                columns.update(
                    zip(names, (own.tested, own.lower, own.upper) if had else [blank] * 3)
                )
    return columns


def _describe(job: Job, report: Report, result: RipleyResult, dial: Any, is_alone: bool) -> None:
    """One that `is_alone`, and no group among others, has figures of its own."""
    least = length(dial.unit, max(result.finest / 2, result.distances[0]))
    least = f"and at least {least}" if is_alone else "or more where pairs were few"
    form = "inhomogeneous " * job.given("INTENSITY") + "cross " * (result.against is not None)
    own = ", of the two kinds and of the rarer alone," * bool(result.against)
    sentences = [
        f"The {form}K function, Besag's L and the pair correlation g were estimated with Ripley's "
        "isotropic edge correction. For g, an Epanechnikov kernel reached a sixth of the distance "
        f"to each side, {least}.",
        OfTheTest(
            f"The p-value is from one two-sided global envelope test of L and g{own} by the "
            "largest studentised deviation at any distance."
        ),
    ]
    if job.given("BEARING") or job.flag("FIND_BEARING"):
        sentences.append(
            f"Sector K functions (Ohser and Stoyan 1981) counted the pairs within {SECTOR / 2:g}° "
            "of an axis, and were scaled to the same value by chance."
        )
    ground = pages.ground_and_north(job, dial)
    fitting = ""
    if result.against is Against.INDEPENDENCE:
        fitting = (
            "The rarer kind was kept in place, and the commoner was simulated from a model of its "
            f"own pattern. {pages.OF_POINTS}"
        )
        if is_alone and result.null:
            fitting += f" As fitted, it consisted of {result.null.description}."
    if job.given("INTENSITY"):
        sentences.append(
            OfTheTest(
                "In the test, no point counted for more than one at a quarter of the points' mean "
                "intensity."
            )
        )
    null = _NULLS[result.against]
    if job.given("INTENSITY") and result.against is None:
        null = "an inhomogeneous Poisson process"
    report.method(*sentences, *ground[result.direction is None :], null=null, fitting=fitting)


def _fill(job: Job, report: Report, result: RipleyResult, dial: Dial) -> None:
    _describe(job, report, result, dial, True)
    account, facts = RipleyAccount(result, dial), {}
    for kind in result.kinds:
        facts[f"Points of '{kind.name}'" if kind.name else "Points"] = f"{len(kind.given):,}"
    step, reach = (with_unit(dial.unit, each) for each in result.distances[[0, -1]])
    facts["Distances"] = f"every {step}, up to {reach}"
    facts["Radius of each point's neighbourhood"] = with_unit(
        dial.unit, result.distances[result.ring]
    )
    if result.null:
        facts["Simulated"] = result.null.description
    pages.add_details(report, facts, {"Global p-value": result.p_value})
    shown = {
        "curves": ("all the pairs", ["all"]),
        "sectors": ("the pairs along the direction, and across it", ["along", "across"]),
        "own kind": ("the rarer kind among itself", ["own"]),
    }
    for name, (pairs, names) in shown.items():
        if names[0] in result.curves:
            report.figure(name, f"K, L and g of {pairs}.", partial(_three, account, names), 2.6)
    lacking = "clustering or spacing" if result.against is None else "association"
    kinds = [kind.given[:, :2] for kind in result.kinds]
    pages.add_maps(report, replace(result, ground=None), dial, lacking, kinds)


def _three(account: RipleyAccount, names: list[str], figure: Any) -> None:
    for axes, which in zip(figure.subplots(1, 3), "klg"):
        account.draw(names, which, axes)


def _conclude(
    job: Job, tool: Tool, parts: Sequence[Part], summary: Summary, accounts: Mapping[Part, Any]
) -> None:
    done, found, surest = sorted_out(parts, summary, accounts)
    first = next(iter(done.values()))
    set_numbers(job, parts, summary)
    relations = {part.results["RELATION"] for part in found} or {"random" * bool(job.replicates)}
    job.results["RELATION"] = relations.pop() if len(relations) == 1 else "both"
    sorts = {"clustered": ["clustered", "together"], "spaced": ["spaced out", "apart"]}
    one, two = sorts.get(job.results["RELATION"], ["clustered or spaced out", "together or apart"])
    finding = f"are {one}" if first.result.against is None else f"have kinds that lie {two}"
    each = [f"{part.title}: {done[part].headline()}." for part in surest if part in found]
    uneven = [part.title for part in found if done[part].result.may_be_uneven]
    rows = [part.title for part in found if done[part].result.share_rows]
    sentences = [
        groups.how_many(job, summary, finding),
        *(f"In {sentence}" for sentence in each),
        *["The summary has the others."] * (len(found) > len(each)),
        *[f"In {some(uneven, 'groups')}, uneven density may be all that this shows."]
        * bool(uneven),
        *[f"In {some(rows, 'groups')}, both kinds stand in rows, so the p-value is far too small."]
        * bool(rows),
        *groups.overruled(job, summary),
    ]
    if report := conclude(job, qualified(job, [*sentences, *groups.cautions(job, summary)])):

        def draw(figure: Any) -> None:
            for axes, part in zip(figures.panels(figure, len(surest), "", ""), surest):
                done[part].draw(["all"], "g", axes)
                axes.set_title(figures.plain(part.title[:30]))

        report.results(sample(job, summary), qualified(job, sentences))
        _describe(job, report, first.result, first.view, False)
        caption = (
            f"The pair correlation g of {which_of(job, len(surest), len(done))}. Chance gives the "
            "dotted line, and any grey band is its global envelope."
        )
        height = figures.panels_height(len(surest)) - 1
        report.main(Drawing("main", caption, draw, height, by_hand=False, for_print=True))
        groups.add_tables(job, report, summary, [*tool.measures])
        groups.add_sections(report, parts)
        report.write()


TOOL = Tool(
    _write,
    _fill,
    measures={
        "relation": "RELATION",
        "cluster_to": "CLUSTERED_TO",
        "spaced_to": "SPACED_TO",
        "relative": "MULTIPLE",
        "distance": "WITHIN",
        "own_to": "OWN_CLUSTERED_TO",
    },
    conclude=_conclude,
)
