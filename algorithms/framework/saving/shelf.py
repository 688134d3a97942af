"""The runs that share one FOLDER: a name for each, and a record of what it read and wrote.

It needs no QGIS.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

ENDING = ".pointrose"  # of a record
_LONGEST = 30  # letters that tell one run's name from another's


@dataclass(frozen=True)
class Record:
    tool: str
    inputs: Mapping[str, str]  # by parameter. What follows a '#' is a digest.
    files: Sequence[str] = field(default_factory=list)  # from the folder, with '/' between parts
    tables: Sequence[str] = field(default_factory=list)  # of its GeoPackage
    format: int = 1

    @classmethod
    def read(cls, file: Path) -> Record | None:
        """None unless it is whole. Only files with the run's own name are believed."""
        try:
            found = json.loads(file.read_text(encoding="utf-8"))
            own = re.compile(rf"{re.escape(file.stem)}(-figures/)?(?!.*\.\.)[^/\\:]+")
            files, tables = [*filter(own.fullmatch, found["files"])], [*map(str, found["tables"])]
            return cls(found["tool"], {**found["inputs"]}, files, tables)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def text(self) -> str:
        return json.dumps(asdict(self), indent=1) + "\n"

    def is_rerun_of(self, other: Record | None) -> bool:
        return other is not None and (self.tool, self.inputs) == (other.tool, other.inputs)


def reserve(folder: Path, wanted: str, run: Record, endings: Sequence[str]) -> str:
    """The stem of this run's files, which is that of its last run or else one that is free.

    A new stem gets its record at once, so that a run in another process cannot take it too.
    """
    for file in sorted(folder.glob(f"{run.tool}*{ENDING}")):
        if run.is_rerun_of(Record.read(file)):
            return file.stem
    stems = _stems(folder, wanted, run)
    while True:
        stem = next(stems)
        if not any((folder / f"{stem}{ending}").exists() for ending in endings):
            with suppress(FileExistsError), (folder / f"{stem}{ENDING}").open("xb") as stream:
                stream.write(run.text().encode())
                return stem


def withdraw(file: Path) -> None:
    """Free the stem of a run that failed, unless its record is that of results."""
    if (record := Record.read(file)) and not (record.files or record.tables):
        file.unlink()


def words_in(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.lower())


def _stems(folder: Path, wanted: str, run: Record) -> Iterator[str]:
    """Then with whatever its inputs do not share with those of its namesake, and with numbers."""
    yield wanted
    if other := Record.read(folder / f"{wanted}{ENDING}"):
        own = (
            word
            for name, text in run.inputs.items()
            for word in words_in(text.partition(" #")[0])
            if word not in words_in(f"{wanted} {other.inputs.get(name, '')}")
        )
        if mark := "-".join(list(dict.fromkeys(own))[-3:])[-_LONGEST:].strip("-"):
            yield (wanted := f"{wanted}-{mark}")
    yield from (f"{wanted}-{number}" for number in count(2))
