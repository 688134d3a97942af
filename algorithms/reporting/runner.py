"""The one runner: a tool's analysis on all of its input, or on each group of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable, NamedTuple

import numpy as np

from ...core.errors import counted
from ...core.inference import MonteCarlo
from ...core.inference.envelope import false_discovery
from ...core.inference.groups import MANY, Failure, analyse_each, attempt, worth_settling
from ..framework.job import Job
from ..framework.part import Part
from ..reading.groups import is_grouped, parts_of_table
from . import groups
from .groups import DETAILED, Summary
from .report import conclude

Analysis = Callable[..., Any]
"""A function of ``core`` that still wants its `test` and `progress`. Its result has a `p_value`."""


class Work(NamedTuple):
    """What a tool has made of the inputs of one run, or of one `Part`."""

    analysis: Analysis
    present: Callable[[Any], None]  # writes the outputs of its result


@dataclass
class Runner:
    """A tool's `prepare` reads its inputs and knows nothing of groups.

    A significant group is said to `finding`. The `measures` are the columns of SUMMARY that the
    tool adds, each with the name of its output.
    """

    job: Job
    prepare: Callable[[Job], Work]
    finding: str
    measures: Mapping[str, str]
    split: Callable[[Job], list[Part]] = parts_of_table

    SETTLES = False  # whether replicates are cheap enough to add more for the groups that need them

    def run(self) -> None:
        job, test = self.job, self.job.monte_carlo()
        if is_grouped(job):
            self._run_groups(self.split(job), test)
            return
        work = self.prepare(job)
        result = job.compute(work.analysis, test=test)
        job.announce("Writing the results")
        job.replicates = getattr(result, "replicates", test.replicates)
        self.arrange({job: result})
        work.present(result)
        groups.write_summary(job, [job], self.measures)

    def batches(self, ready: Mapping[Part, Work]) -> Iterator[dict[Part, Analysis]]:
        """The analyses that are held in memory together."""
        yield {part: work.analysis for part, work in ready.items()}

    def arrange(self, results: Mapping[Any, Any]) -> None:
        """Is given all the results before any is presented."""

    def conclude(self, parts: list[Part], summary: Summary, results: Mapping[Part, Any]) -> None:
        """The verdict and the report on all the groups. The surest `results` come first."""
        job = self.job
        cautions = *groups.overruled(job, summary), *groups.cautions(job, summary)
        sentences = groups.how_many(job, summary, self.finding), *cautions
        if report := conclude(job, " ".join(sentences)):
            groups.add_tables(job, report, summary, list(self.measures))
            groups.add_sections(report, parts)
            report.write()

    def _run_groups(self, parts: list[Part], test: MonteCarlo) -> None:
        job = self.job
        for part in parts:
            part.monte_carlo()
            part.detailed = len(parts) <= DETAILED
        ready = _surviving({p: attempt(partial(self._prepared, p)) for p in parts if not p.failure})
        job.announce(f"Analysing {counted(len(ready), 'group')}")
        results = self._settled(ready, replace(test, stop_early=len(ready) > MANY))

        p_values = {part: result.p_value for part, result in results.items()}
        for part, q_value in zip(results, false_discovery(np.array([*p_values.values()]))):
            if p_values[part] <= test.alpha < q_value / (1 + 1e-9):
                part.overruled_at = float(q_value)
        self.arrange(results)
        surest = sorted(results, key=lambda p: (np.nan_to_num(p_values[p]), -(p.size or 0)))
        for part in surest[:DETAILED]:
            part.detailed = True
        for done, (part, result) in enumerate(results.items()):
            job.check_cancel()
            job.feedback.setProgress(80 + 12 * done / len(results))
            _surviving({part: attempt(partial(ready[part].present, result))})
        job.undecidable &= all(part.undecidable for part in results)
        summary = groups.gather(job, parts, self.measures)
        self.conclude(parts, summary, {p: results[p] for p in surest})

    def _prepared(self, part: Part) -> Work:
        part.check_cancel()
        return self.prepare(part)

    def _settled(self, ready: Mapping[Part, Work], test: MonteCarlo) -> dict[Part, Any]:
        results = self._analysed(ready, test, 65)
        p_values = np.array([result.p_value for result in results.values()])
        again, replicates = worth_settling(p_values, [part.size or 0 for part in results], test)
        if self.SETTLES and len(again):
            which = counted(len(again), "group")
            self.job.announce(f"Settling {which} with {replicates} replicates")
            chosen = {part: ready[part] for part in np.array(list(results))[again]}
            results.update(self._analysed(chosen, replace(test, replicates=replicates), 80))
        return results

    def _analysed(
        self, ready: Mapping[Part, Work], test: MonteCarlo, until: float
    ) -> dict[Part, Any]:
        outcomes: dict[Part, Any] = {}
        start = self.job.feedback.progress()
        for batch in filter(None, self.batches(ready)):
            sizes = [part.size or 0 for part in batch]
            end = start + (until - start) * (len(outcomes) + len(batch)) / len(ready)
            results = self.job.compute(analyse_each, list(batch.values()), sizes, test, until=end)
            for part, result in zip(batch, results):
                outcomes[part] = result
                part.replicates = getattr(result, "replicates", test.replicates)
        return _surviving(outcomes)


def _surviving(outcomes: dict[Part, Any]) -> dict[Part, Any]:
    for part, outcome in outcomes.items():
        if isinstance(outcome, Failure):
            part.fail(outcome.reason)
    return {part: outcome for part, outcome in outcomes.items() if not part.failure}
