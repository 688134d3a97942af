"""The numbers, layers and report of Direction in a value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from ....core.accounts.account import Account
from ....core.accounts.values import ValueAccount
from ....core.inference import false_discovery
from ....core.marks import ValueResult
from ....core.quantities import length
from ...framework.job import Job
from ...framework.part import Part
from ...reading import sites
from ...reporting.groups import Summary
from ...reporting.report import Report
from ...reporting.settings import OfTheTest
from ...writing import guides, layers, styles
from ...writing.dial import Dial
from . import pages
from .groups import conclude_groups
from .presenter import Tool
from .shared import set_interval

_METHOD = (
    "A plane was fitted by least squares, and judged against the variation between pieces of the "
    "ground, allowing for correlation with distance. Skewed values were first put on a scale "
    "nearer to their logarithm, if that fitted better. For dates, a spread outwards from one place "
    "was tried too, and the speed was the inverse of the slope.",
    "A stable covariance with a nugget and geometric anisotropy was fitted to the residuals, by "
    "Vecchia's (1988) likelihood with 12 neighbours.",
    OfTheTest(
        "The test statistic was the largest score for anisotropy, overall or at one scale, made "
        "orthogonal to isotropic covariances and divided by its own variation across the ground."
    ),
)
_NULL = "an isotropic random field at the same places, with the residuals' own distribution"
_NAMED = 6  # groups whose trends are told in a verdict


def _write(job: Job, result: ValueResult, dial: Dial) -> str:
    own, trend = result.likeness, result.trend
    shown = 1 if result.is_correlated or result.significant else np.nan
    set_interval(job, "AZIMUTH", shown * dial.azimuth(own.direction), own.half_width)
    low, high = shown * np.array(own.stretch_interval)
    job.set_numbers(STRETCH=shown * own.stretch, STRETCH_LOW=low, STRETCH_HIGH=high)
    bearing = dial.bearing(trend.direction)
    job.set_numbers(RANGE=shown * own.ranges[0], TREND_BEARING=bearing, P_TREND=trend.p_value)
    job.set_numbers(TREND_LOW=bearing - trend.half_width, TREND_HIGH=bearing + trend.half_width)
    speed, low, high = trend.speeds if result.are_dates and result.has_trend else (np.nan,) * 3
    x, y = (np.nan,) * 2 if trend.source is None else dial.frame.to_layer(trend.source[None])[0]
    job.set_numbers(SPEED=speed, SPEED_LOW=low, SPEED_HIGH=high, SOURCE_X=x, SOURCE_Y=y)
    _write_variograms(job, result, dial)
    job.guides += [
        guides.Guide("fit", dial.frame, path) for path in ValueAccount(result, dial).paths()
    ]
    if job.wants("OUTPUT"):
        order, records = np.argsort(result.pattern.rows), sites.input_records(job)
        columns = {"residual": (result.values - trend.fitted)[order]}
        columns.update({} if result.are_dates else {"fitted": trend.fitted[order]})
        shapes = layers.points(result.pattern.points[order], dial.frame)
        carried = layers.Carried(records.fields, records.attributes(result.pattern.rows[order]))
        layers.write(job, "OUTPUT", columns, shapes, partial(styles.graded, "residual"), carried)
    return f"The dates began at about {x:.7g}, {y:.7g}." * (trend.source is not None)


def _write_variograms(job: Job, result: ValueResult, dial: Dial) -> None:
    own = result.variogram
    way, ring = np.nonzero(own.pairs)
    columns = {
        **dial.bearings(own.directions[way]),
        "dist_min": own.limits[ring],
        "dist_max": own.limits[ring + 1],
        "distance": own.distance[way, ring],
        "n_pairs": own.pairs[way, ring],
        "semivar": own.semivariance[way, ring],
    }
    layers.write(job, "VARIOGRAM", columns)
    steps = np.linspace(-1, 1, len(own.map)) * own.limits[-1]
    north, east = np.nonzero(np.isfinite(own.map))
    layers.write(
        job,
        "VARIOGRAM_MAP",
        {"dx": steps[east], "dy": steps[north], "semivar": own.map[north, east]},
    )


def _fill(job: Job, report: Report, result: ValueResult, dial: Dial) -> None:
    report.method(*_METHOD, *pages.north(job, dial), null=_NULL)
    own, facts = result.likeness, {"Field": job.text("VALUE_FIELD")}
    facts["Scale of the analysis"] = (
        "nearer to the logarithm" if result.is_scaled else "the values' own"
    )
    if result.is_correlated:
        ranges = (length(dial.unit, each) for each in own.ranges)
        facts["Fitted ranges, along the axis and across it"] = " and ".join(ranges)
        facts["Share of the variance that no neighbour shares (nugget)"] = f"{own.nugget:.0%}"
    p_values = {
        "p-value of the trend": result.trend.p_value,
        "p-value of a direction in the rest": result.p_value,
    }
    pages.add_details(report, pages.points(result), facts, p_values)


def _conclude(
    job: Job, tool: Tool, parts: Sequence[Part], summary: Summary, accounts: Mapping[Part, Account]
) -> None:
    """The groups' trends are told first."""
    done = [part for part in parts if part in accounts and not part.failure]
    trends = [accounts[part].result.trend for part in done]
    q_values = false_discovery(np.array([np.fmin(t.p_value, t.p_source) for t in trends]))
    found = [part for part, q_value in zip(done, q_values) if q_value <= job.number("ALPHA")]
    sentences = [f"In {part.title}: {accounts[part].statements()[0]}" for part in found[:_NAMED]]
    sentences += [f"{len(found) - _NAMED} more groups have a trend."] * (len(found) > _NAMED)
    opening = sentences or ["No group has a significant trend, allowing for their number."]
    conclude_groups(job, tool, parts, summary, accounts, opening=opening)


TOOL = Tool(
    _write,
    _fill,
    _METHOD,
    finding="have a direction in what any trend leaves",
    measures={
        "azimuth": "AZIMUTH",
        "az_low": "AZIMUTH_LOW",
        "az_high": "AZIMUTH_HIGH",
        "stretch": "STRETCH",
        "str_low": "STRETCH_LOW",
        "str_high": "STRETCH_HIGH",
        "trend": "TREND_BEARING",
        "p_trend": "P_TREND",
        "speed": "SPEED",
        "source_x": "SOURCE_X",
        "source_y": "SOURCE_Y",
    },
    null=_NULL,
    ground=pages.north,
    subtitle="Of what any trend leaves",
    conclude=_conclude,
)
