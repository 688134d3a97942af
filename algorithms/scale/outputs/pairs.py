"""The tables, wording and plots of the pair correlation, and of two species' covariance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....core.drawing import figures
from ....core.drawing.palette import GUIDE, ORDINARY
from ....core.inference import false_discovery
from ....core.quantities import p_is, with_unit
from ....core.scale import Covariance, VarianceResult, pair_correlation
from ...framework.job import Job
from ...reporting.report import Report
from ...writing import layers
from .variance import BAND

_MAX_PANELS = 6


def write_correlations(job: Job, result: VarianceResult) -> None:
    if not job.wants("PAIR_CORRELATION"):
        return
    found = [job.wait_for(pair_correlation, result, curve) for curve in result.curves]
    fields = {"distance": "distances", "g": "value", "lower": "lower", "upper": "upper"}
    columns = {
        "group": np.repeat([curve.group for curve in result.curves], len(found[0].value)),
        **{key: np.concatenate([getattr(g, name) for g in found]) for key, name in fields.items()},
    }
    layers.write(job, "PAIR_CORRELATION", columns)


def add_correlations(job: Job, report: Report, result: VarianceResult, unit: str) -> None:
    curves = sorted(result.curves, key=lambda curve: -curve.count)[:_MAX_PANELS]
    found = [job.wait_for(pair_correlation, result, curve) for curve in curves]

    def draw(figure: Any) -> None:
        labels = f"distance ({unit})", "pair correlation g"
        for axes, curve, g in zip(figures.panels(figure, len(curves), *labels), curves, found):
            axes.fill_between(g.distances, g.lower, g.upper, label="random", **BAND)
            axes.semilogx(g.distances, g.value, "o-", color=GUIDE, markersize=3, lw=1, label="data")
            axes.set_title(figures.plain(curve.group) if len(result.curves) > 1 else "")
            figures.log_axis(axes.xaxis)
        figure.axes[0].legend(frameon=False)

    report.figure(
        "pair correlation",
        "The density of neighbours by distance, over that in a random pattern. Unlike the "
        "variance, it is raised at every shorter distance by a large pattern, so the verdict does "
        "not use it. The band is for each distance alone.",
        draw,
        figures.panels_height(len(curves)),
    )


def write_covariances(job: Job, pairs: Sequence[Covariance], scales: np.ndarray) -> None:
    p_values = np.array([pair.p_value for pair in pairs])
    each = {
        "group": np.array([pair.groups[0] for pair in pairs], str),
        "second": np.array([pair.groups[1] for pair in pairs], str),
        "p_value": p_values,
        "q_value": false_discovery(p_values),
    }
    fields = {"covariance": "covariance", "corr": "correlation", "lower": "lower", "upper": "upper"}
    columns = {
        **{name: np.repeat(values, len(scales)) for name, values in each.items()},
        "scale": np.tile(scales, len(pairs)),
        **{key: np.ravel([getattr(p, name) for p in pairs]) for key, name in fields.items()},
    }
    layers.write(job, "COVARIANCE", columns)


def verdict(pairs: Sequence[Covariance], result: VarianceResult, unit: str) -> str:
    if np.isnan(pairs[0].p_value):
        return "The covariances were not tested."
    found = _significant(pairs, result.alpha)
    if len(pairs) == 1:
        words = _in_words(found[0], result, unit) if found else "are not significantly associated"
        return f"The two species {words} ({p_is(pairs[0].p_value)})."
    listed = "; ".join(f"{' and '.join(p.groups)} {_in_words(p, result, unit)}" for p in found[:3])
    are = "is" if len(found) <= 1 else "are"
    return (
        f"Of {len(pairs)} pairs of species, {len(found) or 'none'} {are} related after allowing "
        "for their number (q ≤ "
        f"{result.alpha:g}){', among them' * (len(found) > 3)}{': ' * bool(found)}{listed}."
    )


def add_covariances(
    report: Report, pairs: Sequence[Covariance], result: VarianceResult, unit: str
) -> None:
    found, scales = _significant(pairs, result.alpha), result.scales
    report.heading("Pairs of species")
    p_values = np.array([pair.p_value for pair in pairs])
    report.table(
        {
            "pair": [" and ".join(pair.groups) for pair in pairs],
            "p": p_values,
            "q": false_discovery(p_values),
            "finding": [_in_words(p, result, unit) if p in found else "none" for p in pairs],
        }
    )
    shown = sorted(pairs, key=lambda pair: pair.p_value)[:_MAX_PANELS]

    def draw(figure: Any) -> None:
        labels = f"wavelength ({unit})", "covariance"
        for axes, pair in zip(figures.panels(figure, len(shown), *labels), shown):
            axes.fill_between(scales, pair.lower, pair.upper, label="shifted", **BAND)
            axes.semilogx(scales, pair.covariance, color=ORDINARY, label="data")
            axes.set_title(figures.plain(" and ".join(pair.groups)))
            figures.log_axis(axes.xaxis)
        figure.axes[0].legend(frameon=False)

    report.figure(
        "covariance",
        "Covariance by scale, for the pairs of least p. The envelope comes from sliding one "
        "species over the other, and allows for looking at every scale.",
        draw,
        figures.panels_height(len(shown)),
    )


def _significant(pairs: Sequence[Covariance], alpha: float) -> list[Covariance]:
    q_values = false_discovery(np.array([pair.p_value for pair in pairs]))
    found = (pair for pair, q in zip(pairs, q_values) if q <= alpha)
    return sorted(found, key=lambda pair: pair.p_value)


def _in_words(pair: Covariance, result: VarianceResult, unit: str) -> str:
    return " and ".join(
        f"{'occur together' if kind == 'together' else 'keep apart'} at scales of "
        f"{with_unit(unit, *ends)}"
        for kind, *ends in pair.ranges(result.scales)
    )
