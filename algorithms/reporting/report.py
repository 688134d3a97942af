"""The one report builder: a single HTML file that needs nothing else."""

from __future__ import annotations

import base64
import io
import math
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any, Callable

from ...core.versions import too_old
from ..framework.about import version
from ..framework.job import Job
from ..framework.part import Part
from ..framework.sources import input_layer, unloadable_text

_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 58em; margin: 2em auto;
       padding: 0 1em; background: #fff }
h1 { font-size: 1.5em } h2 { font-size: 1.15em; margin-top: 1.8em }
.verdict { font-size: 1.2em; padding: .8em; background: #eef5fa; border-left: 5px solid #0072b2 }
.notes { padding: .6em 1em .6em 2em; background: #fdf4e7; border-left: 5px solid #e69f00 }
table { border-collapse: collapse } th { text-align: left }
th, td { padding: .2em 1.4em .2em 0; border-bottom: 1px solid #ddd; vertical-align: top }
details { margin: .6em 0 } summary { cursor: pointer; font-weight: 600 }
figure { margin: 1.5em 0 } img { max-width: 100% } figcaption { color: #555; font-size: .9em }
"""
_MAX_ROWS = 200
# matplotlib's fonts and text layout are shared between threads.
_drawing = threading.Lock()


def conclude(job: Job, verdict: str) -> Report | None:
    """Give the verdict to the log and to VERDICT, and begin the report if one was asked for."""
    verdict = (
        "Too few replicates were run for any result to be significant."
        if job.undecidable
        else verdict
    )
    job.feedback.pushInfo(verdict)
    job.results["VERDICT"] = verdict
    return Report(job, verdict) if job.wants("REPORT") else None


class Report:
    """Every piece of text is escaped, so a layer or field name can only ever be text."""

    def __init__(self, job: Job, verdict: str) -> None:
        self._job, self._verdict = job, verdict
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def facts(self, facts: Mapping[str, Any]) -> None:
        rows = (f"<tr><th>{escape(k)}</th><td>{_cell(v)}</td></tr>" for k, v in facts.items())
        self._parts.append(f"<table>{''.join(rows)}</table>")

    def table(self, columns: Mapping[str, Any], most: int = _MAX_ROWS) -> None:
        rows = list(zip(*columns.values()))
        head = "".join(f"<th>{escape(name)}</th>" for name in columns)
        body = ("".join(f"<td>{_cell(value)}</td>" for value in row) for row in rows[:most])
        self._parts.append(f"<table><tr>{'</tr><tr>'.join([head, *body])}</tr></table>")
        if len(rows) > most:
            self.paragraph(f"The first {most} of {len(rows)} rows; the output table has all.")

    @contextmanager
    def folded(self, title: str, shown: bool = False) -> Iterator[None]:
        """What is added meanwhile stays hidden until `title` is clicked."""
        self._parts.append(f"<details{' open' * bool(shown)}><summary>{escape(title)}</summary>")
        yield
        self._parts.append("</details>")

    def include(self, other: Report) -> None:
        """A group's own report."""
        self._parts += other._body()

    def figure(
        self,
        caption: str,
        draw: Callable[[Any], None],
        height: float = 3.8,
        *,
        by_hand: bool = False,
    ) -> None:
        """Add what `draw` puts on a matplotlib figure. It may place its axes `by_hand`."""
        self._job.check_cancel()
        try:
            from matplotlib import __version__
            from matplotlib.backends.backend_agg import FigureCanvasAgg
            from matplotlib.figure import Figure
        except Exception as error:  # A matplotlib that mismatches numpy raises nearly anything.
            self._job.warn([f"The report has no figures, because matplotlib is unusable: {error}"])
            return
        if reason := too_old("matplotlib", __version__):
            self._job.warn([f"The report has no figures, because {reason}."])
            return
        image = io.BytesIO()
        with _drawing, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure((9, height), dpi=110, constrained_layout=not by_hand)
            draw(figure)
            FigureCanvasAgg(figure).print_png(image)
        data = base64.b64encode(image.getvalue()).decode()
        self._parts.append(
            f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{data}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )

    def write(self) -> None:
        job, algorithm = self._job, self._job.algorithm
        if isinstance(job, Part):
            job.report = self
            return
        self.heading("Settings")
        self.facts(_settings(job))
        self.heading("Cite")
        self.paragraph(job.citation)
        self.paragraph(f"Computed with PointRose {version()}.")
        title = escape(algorithm.displayName())
        page = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            f"<title>{title}</title><style>{_CSS}</style></head><body>",
            f"<h1>{title}</h1>",
            *self._body(),
            "</body></html>\n",
        )
        job.destinations.writing("REPORT")
        path = algorithm.parameterAsFileOutput(job.parameters, "REPORT", job.context)
        Path(path).write_text("\n".join(page), encoding="utf-8")
        job.results["REPORT"] = path

    def _body(self) -> list[str]:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self._job.notes)
        verdict = f'<p class="verdict">{escape(self._verdict)}</p>'
        return [verdict, f'<ul class="notes">{notes}</ul>' if notes else "", *self._parts]


def number(value: float) -> str:
    """A number for a sentence: three figures, and no exponent for a large one."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.3g}"


def p_is(p_value: float) -> str:
    """For a sentence: two figures, and never 0 or an exponent."""
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.2g}"


def _cell(value: Any) -> str:
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if not math.isfinite(value):
            return "&ndash;"
        return number(value) if value >= 1e3 else f"{value:.4g}"
    return escape(str(value))


def _settings(job: Job) -> dict[str, str]:
    settings = {}
    for definition in job.algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        if name == "BAND" and not job.given("RASTER"):
            continue
        if definition.isDestination() or not (
            job.given(name) or definition.defaultValue() is not None
        ):
            continue
        if kind in ("source", "raster"):
            value = _input_in_words(job, name)
        elif kind == "crs":
            if not job.crs(name).isValid():
                continue
            value = job.crs(name).userFriendlyIdentifier()
        elif kind == "enum":
            value = definition.options()[job.choice(name)]
        elif isinstance(job.parameters.get(name), list):
            value = ", ".join(job.parameters[name])
        else:
            value = job.text(name)
        settings[definition.description()] = value
    return settings


def _input_in_words(job: Job, name: str) -> str:
    """Its name, and whatever limits which of its features were used."""
    given = job.algorithm, job.parameters, name, job.context
    if text := unloadable_text(*given):
        return text.stem
    layer, source, limits = input_layer(*given), job.parameters[name], []
    if getattr(source, "selectedFeaturesOnly", False):
        limits.append("selected features")
    subset = layer.subsetString() if hasattr(layer, "subsetString") else ""
    limits += [
        f"where {test}" for test in (subset, getattr(source, "filterExpression", "")) if test
    ]
    if getattr(source, "featureLimit", -1) >= 0:
        limits.append(f"at most {source.featureLimit:,} features")
    title = job.text(name) if layer is None else layer.name()
    return f"{title} ({'; '.join(limits)})" if limits else title
