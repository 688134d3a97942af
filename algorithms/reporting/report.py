"""The one report builder: a single HTML file that needs nothing else."""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any, Callable

from ...core.errors import Remark
from ..framework.job import Job
from ..framework.part import Part
from .drawing import Drawing, why_unusable, write_figures
from .settings import methods_paragraph, settings

_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 58em; margin: 2em auto;
       padding: 0 1em; background: #fff }
h1 { font-size: 1.5em } h2 { font-size: 1.15em; margin-top: 1.8em }
.verdict { font-size: 1.2em; padding: .8em; background: #eef5fa; border-left: 5px solid #0072b2 }
.notes { padding: .6em 1em .6em 2em; background: #fdf4e7; border-left: 5px solid #e69f00 }
table { border-collapse: collapse; margin: 1em 0 } th { text-align: left }
th, td { padding: .2em 1.4em .2em 0; border-bottom: 1px solid #ddd; vertical-align: top }
details { margin: .6em 0 } summary { cursor: pointer; font-weight: 600 }
figure { margin: 1.5em 0 } img { max-width: 100% } figcaption { color: #555; font-size: .9em }
"""
_MAX_ROWS = 200
# A report shows some output tables, whose field names are not words.
_HEADINGS = {
    "p_value": "p",
    "q_value": "q",
    "signif": "significant",
    "std_error": "standard error",
    "aicc": "AICc",
    "delta_aicc": "ΔAICc",
    "misfit_p": "p of the misfit",
}
_P_VALUE = re.compile(r"(^|_| )[pq]($|[-_]value| )")


def conclude(job: Job, verdict: str) -> Report | None:
    """Give the verdict to the log and to VERDICT, and begin the report if one was asked for."""
    if job.undecidable:
        verdict = "Too few replicates were run for any result to be significant."
    job.feedback.pushInfo(verdict)
    job.results["VERDICT"] = verdict
    return Report(job, verdict) if job.wants("REPORT") else None


class Report:
    """Every piece of text is escaped, so a layer or field name can only ever be text."""

    def __init__(self, job: Job, verdict: str) -> None:
        self._job, self._verdict = job, verdict
        self._parts: list[str] = []
        self._drawings: list[Drawing] = []
        self._details: list[str] = []
        self._null = ""

    def method(self, *details: str, null: str = "") -> None:
        """Sentences for the methods paragraph, and the `null` that the replicates are of."""
        self._details += details
        self._null = null or self._null

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def facts(self, facts: Mapping[str, Any]) -> None:
        rows = (f"<tr><th>{escape(k)}</th><td>{_cell(v, k)}</td></tr>" for k, v in facts.items())
        self._parts.append(f"<table>{''.join(rows)}</table>")

    def table(self, columns: Mapping[str, Any], most: int = _MAX_ROWS) -> None:
        rows = list(zip(*columns.values()))
        head = "".join(f"<th>{escape(_HEADINGS.get(name, name))}</th>" for name in columns)
        body = (
            "".join(f"<td>{_cell(*pair)}</td>" for pair in zip(row, columns)) for row in rows[:most]
        )
        self._parts.append(f"<table><tr>{'</tr><tr>'.join([head, *body])}</tr></table>")
        if len(rows) > most:
            self.paragraph(f"The first {most} of {len(rows)} rows; the output table has all.")

    @contextmanager
    def folded(self, title: str, shown: bool = False) -> Iterator[None]:
        """What is added meanwhile stays hidden until `title` is clicked."""
        self._parts.append(f"<details{' open' * bool(shown)}><summary>{escape(title)}</summary>")
        yield
        self._parts.append("</details>")

    def include(self, other: Report, title: str) -> None:
        """A group's own report."""
        self._parts += other._body()
        self._drawings += [replace(d, caption=f"{title}: {d.caption}") for d in other._drawings]
        self._null = self._null or other._null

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
        if reason := why_unusable():
            self._job.warn([f"The report has no figures, because {reason}."])
            return
        whole = self._job.whole if isinstance(self._job, Part) else self._job
        self._drawings.append(Drawing(caption, draw, height, by_hand, whole.warn))
        if not self._job.destinations.target("REPORT"):
            return
        data = base64.b64encode(self._drawings[-1].png()).decode()
        self._parts.append(
            f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{data}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )

    def write(self) -> None:
        job = self._job
        if isinstance(job, Part):
            job.report = self
            return
        if job.wants("FIGURES"):
            write_figures(job, self._drawings)
        if not job.destinations.target("REPORT"):
            return
        self.heading("Methods, to paste")
        self.paragraph(methods_paragraph(job, self._null, self._details))
        self.paragraph(job.citation)
        self.heading("Settings")
        self.facts(settings(job))
        title = escape(job.heading())
        page = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            f"<title>{title}</title><style>{_CSS}</style></head><body>",
            f"<h1>{title}</h1>",
            *self._body(),
            "</body></html>\n",
        )
        path = job.destinations.file_of("REPORT")
        job.destinations.save_text("REPORT", Path(path), "\n".join(page))
        job.results["REPORT"] = path

    def _body(self) -> list[str]:
        every = self._job.notes
        notes = "".join(f"<li>{escape(n)}</li>" for n in every if not isinstance(n, Remark))
        remarks = (f"<p><small>{escape(n)}</small></p>" for n in every if isinstance(n, Remark))
        verdict = f'<p class="verdict">{escape(self._verdict)}</p>'
        return [verdict, f'<ul class="notes">{notes}</ul>' if notes else "", *remarks, *self._parts]


def number(value: float, figures: int = 3) -> str:
    """A number for a sentence, with no exponent for a large one."""
    return f"{value:,.0f}" if 10**figures - 0.5 <= abs(value) < 1e12 else f"{value:.{figures}g}"


def with_unit(unit: str, *ends: float, as_text: Callable[[float], str] = number) -> str:
    """One length or a range, for a sentence: '2.5 to 40 m', '1 quadrat'."""
    texts = list(dict.fromkeys(map(as_text, ends)))
    return f"{' to '.join(texts)} {unit.removesuffix('s') if texts[-1] == '1' else unit}"


def p_is(p_value: float) -> str:
    """For a sentence: two figures, and never 0 or an exponent."""
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.2g}"


def _cell(value: Any, name: str) -> str:
    is_p = bool(_P_VALUE.search(name))
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if not math.isfinite(value):
            return "&ndash;"
        if is_p and value < 1e-4:
            return "&lt; 0.0001"
        return number(value) if abs(value) >= 1e3 else f"{value:.{2 if is_p else 4}g}"
    return escape(str(value))
