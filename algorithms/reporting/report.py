"""The one report builder: a single HTML file that needs nothing else."""

from __future__ import annotations

import base64
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any, Callable

from ...core.drawing.canvas import Drawing, why_unusable
from ...core.errors import Remark
from ...core.inference.monte_carlo import UNDECIDABLE
from ...core.quantities import number, with_lengths
from ..framework.job import Job
from ..framework.part import Part
from ..framework.saving.ownership import was_edited
from ..writing import definition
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
        verdict = UNDECIDABLE
    verdict = job.in_units(verdict)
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
        self._null = self._fitting = self._results = ""
        self._lead: list[str] = []  # the main figure
        self.citation = job.citation  # a tool may narrow it to what this run used

    def method(self, *details: str, null: str = "", fitting: str = "") -> None:
        """Sentences for the methods paragraph.

        `null` is what the replicates are of, and `fitting` sentences on how that was found.
        """
        self._details += details
        fitting = with_lengths(fitting, self._job.unit)
        self._null, self._fitting = null or self._null, fitting or self._fitting

    def results(self, *sentences: str) -> None:
        """The paragraph for a paper's results."""
        paragraph = " ".join(filter(None, sentences))
        self._results = self._verdict if self._job.undecidable else paragraph

    def main(self, drawing: Drawing) -> None:
        """The figure that leads the report."""
        name = "overview" if isinstance(self._job, Part) else drawing.name
        self._lead = self._drawn(replace(drawing, name=name, warn=self._warn))

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(self._paragraph(text))

    def facts(self, facts: Mapping[str, Any]) -> None:
        facts = {k: self._job.in_units(v) if isinstance(v, str) else v for k, v in facts.items()}
        rows = (f"<tr><th>{escape(k)}</th><td>{_cell(v, k)}</td></tr>" for k, v in facts.items())
        self._parts.append(f"<table>{''.join(rows)}</table>")

    def table(self, columns: Mapping[str, Any], most: int = _MAX_ROWS) -> None:
        rows = list(zip(*columns.values()))
        head = "".join(f"<th>{escape(_HEADINGS.get(name, name))}</th>" for name in columns)
        cells = (map(_cell, row, columns) for row in rows[:most])
        body = ("".join(f"<td>{cell}</td>" for cell in row) for row in cells)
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
        self._parts += [*other._opening(), *other._parts]
        self._drawings += [
            replace(each, name=f"{title[:30]} {each.name}", caption=f"{title}: {each.caption}")
            for each in other._drawings
        ]
        self._null = self._null or other._null

    def figure(
        self,
        name: str,
        caption: str,
        draw: Callable[[Any], None],
        height: float = 3.8,
        *,
        by_hand: bool = False,
    ) -> None:
        """Add what `draw` puts on a matplotlib figure. It may place its axes `by_hand`.

        `name` is a word or two for its files.
        """
        self._parts += self._drawn(Drawing(name, caption, draw, height, by_hand, self._warn))

    def write(self) -> None:
        job = self._job
        if isinstance(job, Part):
            job.report = self
            return
        if job.wants("FIGURES"):
            job.results["FIGURES"] = job.destinations.file_of("FIGURES")
            _write_figures(job, "FIGURES", job.results["FIGURES"], self._drawings)
        if not job.destinations.target("REPORT"):
            return
        methods = methods_paragraph(job, self.citation, self._details, self._null, self._fitting)
        to_paste = ["<h2>Methods, to paste</h2>", *map(self._paragraph, (methods, self.citation))]
        lead = to_paste if self._results else []
        self._parts += [] if lead else to_paste
        self.heading("Settings")
        self.facts(settings(job))
        title = escape(job.heading())
        page = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            f"<title>{title}</title><style>{_CSS}</style></head><body>",
            f"<h1>{title}</h1>",
            *self._opening(),
            *lead,
            *self._parts,
            "</body></html>\n",
        )
        path = job.destinations.file_of("REPORT")
        job.destinations.save_text("REPORT", Path(path), "\n".join(page))
        job.results["REPORT"] = path
        self._complete_folder("\n".join(page))

    def _complete_folder(self, page: str) -> None:
        """FOLDER gets the report and the figures even if they have places of their own too."""
        if (folder := (job := self._job).folder) is None:
            return
        if Path(job.results["REPORT"]).resolve() != folder.file(".html").resolve():
            job.destinations.save_text("FOLDER", folder.file(".html"), page)
        if Path(job.results["FIGURES"]).resolve() != folder.file("-figures").resolve():
            _write_figures(job, "FOLDER", str(folder.file("-figures")), self._drawings)
        definition.write(job)
        job.results["FOLDER"] = str(folder.path)

    def _paragraph(self, text: str) -> str:
        return f"<p>{escape(self._job.in_units(text))}</p>"

    def _warn(self, notes: Iterable[str]) -> None:
        (self._job.whole if isinstance(self._job, Part) else self._job).warn(notes)

    def _drawn(self, drawing: Drawing) -> list[str]:
        """Keep it for FIGURES, and give any HTML."""
        self._job.check_cancel()
        if reason := why_unusable():
            self._job.note(f"The report has no figures, because {reason}.")
            return []
        self._drawings.append(drawing)
        if not self._job.destinations.target("REPORT"):
            return []
        data, caption = base64.b64encode(drawing.png()).decode(), escape(drawing.caption)
        return [
            f'<figure><img alt="{caption}" src="data:image/png;base64,{data}">'
            f"<figcaption>{caption}</figcaption></figure>"
        ]

    def _opening(self) -> list[str]:
        every = self._job.notes
        notes = "".join(f"<li>{escape(n)}</li>" for n in every if not isinstance(n, Remark))
        remarks = (f"<p><small>{escape(n)}</small></p>" for n in every if isinstance(n, Remark))
        verdict = f'<p class="verdict">{escape(self._verdict)}</p>'
        warnings = f'<ul class="notes">{notes}</ul>' if notes else ""
        results = ["<h2>Results, to paste</h2>", self._paragraph(self._results)]
        return [verdict, warnings, *remarks, *self._lead, *results * bool(self._results)]


def _write_figures(job: Job, output: str, folder: str, drawings: Sequence[Drawing]) -> None:
    """For a journal: each as SVG and PDF, named for what it shows, and a file of captions."""
    captions = []
    used: Counter[str] = Counter()

    def path_of(name: str) -> Path:
        path = Path(folder, f"{job.algorithm.name()}-{name}").absolute()
        while was_edited(path.parent.resolve() / path.name):
            kept = f"{path.name} has been edited and is kept."
            job.note(f"{kept} The new one has '-new' in its name.")
            path = path.with_name(f"{path.stem}-new{path.suffix}")
        return path

    for drawing in drawings:
        job.check_cancel()
        name = "-".join(re.findall(r"[^\W_]+", drawing.name.lower()))
        used[name] += 1
        name += f"-{used[name]}" * (used[name] > 1)
        with job.destinations.writing(output):
            paths = (path_of(f"{name}.{suffix}") for suffix in ("svg", "pdf"))
            drafts = [job.destinations.draft_file(output, path) for path in paths]
            drawing.save([draft.path for draft in drafts])
            for draft in drafts:
                draft.flush()
        captions.append(f"{name}: {drawing.caption}\n")
    job.destinations.save_text(output, path_of("captions.txt"), "\n".join(captions))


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
