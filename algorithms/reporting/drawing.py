"""FIGURES: a report's figures as files for a journal."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ...core.drawing.canvas import Drawing
from ..framework.job import Job
from ..framework.saving.ownership import was_edited


def write_figures(job: Job, output: str, folder: str, drawings: Sequence[Drawing]) -> None:
    """Each as SVG and PDF, named for what it shows, and a file of captions."""
    captions = []
    used: Counter[str] = Counter()

    def path_of(name: str) -> Path:
        path = Path(folder, f"{job.algorithm.name()}-{name}").absolute()
        while was_edited(path.parent.resolve() / path.name):
            job.warn(
                [f"{path.name} has been edited and is kept. The new one has '-new' in its name."]
            )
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
