"""Drafts of files, in a hidden folder beside their destination until the run has succeeded."""

from __future__ import annotations

import os
import shutil
import uuid
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from . import guard, ownership
from .locations import Location


class FileDraft:
    """Whatever is written in `folder` goes beside the file of `location`."""

    def __init__(self, location: Location, path: Path) -> None:
        self._location, self._path = location, path
        # On the same disk, a file is put in place by renaming it, which needs no room.
        self._home = path.parent / f".pointrose-{uuid.uuid4().hex[:12]}"
        self.folder, self._old = self._home / "new", self._home / "old"
        self._moves: list[tuple[Path, Path]] = []
        try:
            self.folder.mkdir(parents=True)
            self._old.mkdir()
        except OSError:
            self.abandon()
            raise

    @property
    def path(self) -> Path:
        return self.folder / self._path.name

    @property
    def location(self) -> Location:
        """With the files that have really been written."""
        written = (self._path.with_name(file.name) for file in sorted(self.folder.iterdir()))
        return replace(self._location, written=tuple(written))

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

    def swap(self) -> None:
        location = self.location
        new = [(self.folder / file.name, file.resolve()) for file in location.written]
        for old in dict.fromkeys([*(place for _, place in new), *guard.left_over(location)]):
            if old.exists():
                self._move(old, self._old / old.name)
        for file, place in new:
            with suppress(OSError):
                shutil.copymode(self._old / place.name, file)
            self._move(file, place)

    def settle(self) -> None:
        for _, place in self._moves:
            if place.parent != self._old:
                ownership.note_written(place)
        self._moves = []
        self.abandon()

    def abandon(self) -> None:
        """If an old file cannot be put back this raises, and the hidden folder is kept."""
        while self._moves:
            source, place = self._moves.pop()
            place.replace(source)
        shutil.rmtree(self._home, ignore_errors=True)

    def _move(self, source: Path, place: Path) -> None:
        source.replace(place)
        self._moves.append((source, place))
