"""Putting the disk back as it was, after a run that fails or is cancelled while it writes."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable

from .locations import Location


class Rollback:
    """Told of each change before it is made. What would be replaced is copied aside."""

    def __init__(self) -> None:
        self._steps: list[Callable[[], Any]] = []
        self._files: set[Path] = set()
        self._store: Path | None = None

    def make_folder(self, folder: Path) -> None:
        for missing in reversed([each for each in (folder, *folder.parents) if not each.exists()]):
            missing.mkdir(exist_ok=True)
            self._steps.append(partial(_remove_if_empty, missing))

    def before_writing(self, location: Location) -> None:
        path = location.path
        if path and location.is_table_in_file and path.exists() and path not in self._files:
            self._keep_table(path, location.table)
            return
        for file in (file for file in location.files if file not in self._files):
            self._files.add(file)
            if file.is_file():
                copy = shutil.copy2(file, self._spare_name(file.name))
                self._steps.append(partial(shutil.copy2, copy, file))
            else:
                self._steps.append(partial(file.unlink, missing_ok=True))

    def undo(self) -> list[str]:
        """Gives a warning if something could not be put back. The copies are then kept."""
        failures = []
        for step in reversed(self._steps):
            try:
                step()
            except (OSError, RuntimeError) as error:
                failures.append(error)
        if not failures:
            self.forget()
            return []
        kept = f" Copies of the earlier files are in {self._store}." if self._store else ""
        return [f"The outputs could not all be put back as they were ({failures[0]}).{kept}"]

    def forget(self) -> None:
        if self._store:
            shutil.rmtree(self._store, ignore_errors=True)

    def _spare_name(self, name: str) -> Path:
        self._store = self._store or Path(tempfile.mkdtemp(prefix="pointrose-"))
        return self._store / f"{len(self._steps)}-{name}"

    def _keep_table(self, path: Path, table: str) -> None:
        """The database may be large, and open elsewhere, so only the one table is copied."""
        from osgeo import ogr

        copy, database = None, ogr.Open(str(path))
        if old := database and database.GetLayerByName(table):
            copy = self._spare_name("table.gpkg")
            _copy_table(old, ogr.GetDriverByName("GPKG").CreateDataSource(str(copy)))
        self._steps.append(partial(_restore_table, path, table, copy))


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):  # another run may have written there meanwhile
        folder.rmdir()


def _copy_table(table: Any, database: Any) -> None:
    columns = {"FID": table.GetFIDColumn(), "GEOMETRY_NAME": table.GetGeometryColumn()}
    options = [f"{option}={name}" for option, name in columns.items() if name]
    if database is None or database.CopyLayer(table, table.GetName(), options) is None:
        raise OSError(f"the table '{table.GetName()}' could not be copied")


def _restore_table(path: Path, table: str, copy: Path | None) -> None:
    from osgeo import ogr

    database = ogr.Open(str(path), 1)
    if database is None:
        raise OSError(f"{path} could not be opened")
    if ours := database.GetLayerByName(table):
        database.DeleteLayer(ours.GetName())
    if copy:
        kept = ogr.Open(str(copy))
        _copy_table(kept.GetLayer(0), database)
