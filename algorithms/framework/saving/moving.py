"""Putting new files in the place of old ones, so that it can be undone. It needs no QGIS.

Windows will not rename a file that any program has open, and so will not replace it.
"""

from __future__ import annotations

import os
import shutil
import time
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

_PAUSES = 0.05, 0.2, 0.5, 1.0  # seconds. A virus scanner or a sync client holds a file briefly.
_IN_USE = 32, 33  # Windows' numbers for it


def held(files: Iterable[Path], patient: bool = False) -> list[Path]:
    """Those that cannot be replaced because they are open. Only Windows has any."""
    found = list(filter(_is_held, files))
    for pause in _PAUSES if patient else ():
        time.sleep(pause * bool(found))
        found = list(filter(_is_held, found))
    return found


class Swap:
    """Whatever is written in `folder` is hidden, until it is exchanged for files in `parent`."""

    def __init__(self, parent: Path) -> None:
        # On the same disk, a file is put in place by renaming it, which needs no room.
        self._home = parent / f".pointrose-{uuid.uuid4().hex[:12]}"
        self.folder, self._old = self._home / "new", self._home / "old"
        self._moves: list[tuple[Path, Path]] = []
        try:
            self.folder.mkdir(parents=True)
            self._old.mkdir()
        except OSError:
            self.abandon()
            raise

    def flush(self) -> None:
        """Raise if a file may be cut short. Some formats' writers never say that the disk is full.

        A file that has met the end of the disk, a quota or a limit of size cannot grow.
        """
        for file in filter(Path.is_file, self.folder.rglob("*")):
            with file.open("r+b", buffering=0) as stream:
                size = stream.seek(0, os.SEEK_END)
                stream.write(b"\n")
                stream.truncate(size)
                os.fsync(stream.fileno())

    def exchange(self, new: Sequence[Path], old: Sequence[Path]) -> None:
        """Fill the `new` places from `folder`. What is there is set aside, as are the `old`."""
        places = [(self.folder / file.name, file.resolve()) for file in new]
        for file in dict.fromkeys([*(place for _, place in places), *old]):
            if file.exists():
                self._move(file, self._old / file.name)
        for file, place in places:
            with suppress(OSError):
                shutil.copymode(self._old / place.name, file)
            self._move(file, place)

    def keep(self) -> list[Path]:
        """Make the exchange final. Gives the new files."""
        placed = [place for _, place in self._moves if place.parent != self._old]
        self._moves = []
        self.abandon()
        return placed

    def abandon(self) -> None:
        """If an old file cannot be put back this raises, and the hidden folder is kept."""
        while self._moves:
            source, place = self._moves.pop()
            _rename(place, source)
        shutil.rmtree(self._home, ignore_errors=True)

    def _move(self, source: Path, place: Path) -> None:
        _rename(source, place)
        self._moves.append((source, place))


def _rename(source: Path, place: Path) -> None:
    held([source], patient=True)
    source.replace(place)


def _is_held(file: Path) -> bool:
    """Renaming a file to its own name changes nothing, and fails as any renaming would."""
    try:
        os.rename(file, file)
    except OSError as error:
        return getattr(error, "winerror", 0) in _IN_USE
    return False
