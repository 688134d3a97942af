"""A run's outputs: checked before the work, drafted aside, and put in place together at the end."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsWkbTypes,
)

from ....core.errors import InputError, require
from ..qt import as_fields, make_field
from ..sources import Sources
from . import formats, locations
from .drafts import DatabaseDraft, FileDraft
from .guard import Guard, refuse_overlap
from .inputs import inputs_of
from .locations import Location, same_file
from .ownership import tables_in, was_edited
from .servers import ServerDraft
from .shown import released, renew

_committing = threading.Lock()  # two runs at once may share a GeoPackage


class Destinations:
    def __init__(self, run: Sources) -> None:
        self._run = run
        self._locations: dict[str, Location] = {}
        self._files: list[tuple[str, FileDraft]] = []  # each with its output's name
        self._databases: dict[Path, DatabaseDraft] = {}
        self._tables: list[ServerDraft] = []
        self._styles: list[Path] = []
        self._folders: list[Path] = []  # that were made for this run
        self._removed: list[Location] = []
        self._unguarded: list[FileDraft] = []  # which only keep a folder in order
        self.on_abandon: list[Callable[[], None]] = []

    def target(self, name: str) -> str:
        """The destination as the user gave it; empty if the output is skipped."""
        value = self._run.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.valueAsString(self._run.context.expressionContext())[0]
        return str(value) if value else ""

    def location(self, name: str) -> Location | None:
        """Where it will really be. None if it is skipped, temporary, or added to a layer."""
        return self._locations.get(name)

    def file_of(self, name: str) -> str:
        """The path of a raster, report or folder. Ask once: each temporary one gets a new name."""
        run = self._run
        if self._is_raster(name):
            return run.algorithm.parameterAsOutputLayer(run.parameters, name, run.context)
        return run.algorithm.parameterAsFileOutput(run.parameters, name, run.context)

    def as_given(self, name: str, path: Path) -> str:
        """`path`, in the user's own spelling of its folder unless a link leads elsewhere."""
        given = Path(self.target(name)).parent / path.name
        return str(given if given.resolve() == path else path)

    def label(self, name: str) -> str:
        return f"'{self._run.description_of(name)}'"

    def check(self, earlier: Sequence[Path] = ()) -> None:
        """Refuse a destination that cannot be written, or that would replace something in use.

        `earlier` are further files that the run will replace.
        """
        replaced, files = list(earlier), {}
        for definition in self._run.algorithm.destinationParameterDefinitions():
            name, kind = definition.name(), definition.type()
            with self.writing(name):
                if (location := self._locate(definition)) is None:
                    continue
                for other, taken in self._locations.items():
                    if location.overlaps(taken) or self._holds(other, location, name):
                        owner = f"the output {self.label(other)}"
                        refuse_overlap(self.label(name), owner, location)
                self._locations[name] = location
                if name == "FIGURES" and location.path:
                    figures = location.path.glob(f"{self._run.algorithm.name()}-*")
                    replaced += [file for file in figures if not was_edited(file)]
                if kind != "folderDestination":
                    self._guard.check(location, self.label(name), self._is_raster(name))
                    replaced += [] if location.is_table_in_file else location.files
                    if location.path and location.path.is_file():
                        files[name] = location.path
        with released(self._run.context, replaced):
            for name, file in files.items():
                with self.writing(name):
                    file.open("r+b").close()

    @contextmanager
    def writing(self, name: str) -> Iterator[None]:
        """Turns a failure to write that output into a plain message."""
        try:
            yield
        except (OSError, QgsProcessingException, RuntimeError) as error:
            if isinstance(error, RuntimeError) and "Symlink loop" not in str(error):
                raise
            location = self.location(name)
            cause = " ".join(str(getattr(error, "strerror", "") or error).split()).rstrip(".")
            for draft in (*(draft for _, draft in self._files), *self._databases.values()):
                cause = cause.replace(str(draft.folder), str(draft.folder.parents[1]))
            remedy = (
                "Check that the disk has room, that you can write to the folder, and that no "
                "program has the file open."
            )
            if location and not location.path:
                remedy = "Check the database's room and rules, and your rights."
            raise InputError(
                f"The output {self.label(name)} cannot be written to "
                f"{location or self.target(name)} ({cause}). Nothing was replaced. {remedy}"
            ) from None

    def draft_file(self, name: str, path: Path) -> FileDraft:
        """For a file of the output `name`, which is to end up at `path`."""
        path = path.resolve()
        self.make_folder(path.parent)
        self._files.append((name, draft := FileDraft(path)))
        return draft

    def draft_database(self, path: Path) -> DatabaseDraft:
        if path not in self._databases:
            self._databases[path] = DatabaseDraft(path)
        return self._databases[path]

    def draft_table(self, location: Location, spatial: bool) -> ServerDraft:
        self._tables.append(draft := ServerDraft(location, spatial))
        return draft

    def save_text(self, name: str, path: Path, text: str) -> None:
        with self.writing(name):
            draft = self.draft_file(name, path)
            draft.path.write_text(text, encoding="utf-8")
            draft.flush()

    def save_style(self, name: str, location: Location, style: str) -> list[str]:
        """In a file beside the output. Gives a warning if that file's name is another's."""
        path = location.path or Path()
        file = path.with_suffix(".qml")
        if any(same_file(file, other) for other in self._styles):
            reason = "another layer has its base name"
        else:
            ours = [file for other in self._locations.values() for file in other.files]
            ours += [file for _, draft in self._files for file in draft.location.written]
            reason = self._guard.why_no_style(replace(location, written=tuple(ours)), file)
        if reason:
            return [f"{path.name} was saved without a style: {reason}."]
        self._styles.append(file)
        self.save_text(name, file, style)
        return []

    def sink_to(self, name: str, path: Path) -> dict[str, Any]:
        """Parameters that send the sink `name` to a draft, with the user's own options."""
        target, location = str(path), self.location(name)
        if location and location.asked:
            target = str(path.with_name(location.asked.name))
        if location and location.table:
            uri = QgsDataSourceUri(location.uri)
            uri.setDatabase(target)
            target = f"ogr:{uri.uri(False)}"
        definition = QgsProcessingOutputLayerDefinition(target)
        definition.createOptions = getattr(self._run.parameters[name], "createOptions", {})
        return {name: definition}

    def written(self) -> list[Location]:
        """Each file and each table in a file that has been drafted."""
        files = [Location(file) for _, draft in self._files for file in draft.location.written]
        databases = self._databases.items()
        return files + [Location(at, t) for at, draft in databases for t in tables_in(draft.path)]

    def tidy(self, record: Path, text: str, stale: Sequence[Location]) -> None:
        """Have `commit` save a folder's `record` too, and remove what is `stale` but no input."""
        self._unguarded.append(draft := FileDraft(record))
        draft.path.write_text(text, encoding="utf-8")
        draft.flush()
        read = [location for each in self._guard.inputs for location in each.locations]
        self._removed = [each for each in stale if not any(map(each.overlaps, read))]
        for each in self._removed:
            if each.path and each.table:
                database = self.draft_database(each.path)
                database.dropped = [*database.dropped, each.table]
            elif each.path:
                self._unguarded.append(FileDraft(each.path))

    def commit(self) -> None:
        """What can be undone is done first, and the old files are the last to go.

        No transaction can be undone, so FOLDER's is the last, and any failure leaves that whole.
        """
        files = [*(draft for _, draft in self._files), *self._unguarded]
        folder = (self.location("FOLDER") or Location(None)).path
        databases = sorted(self._databases, key=lambda path: path.parent == folder)
        shared: list[ServerDraft | FileDraft] = [
            *self._tables,
            *map(self.draft_database, databases),
        ]
        replaced = [file for draft in files for file in draft.location.files if file.exists()]
        new = [each for each in self.written() if each.path and each.path.exists()]
        with released(self._run.context, replaced), _committing:
            for name, draft in self._files:
                if (location := draft.location).path not in self._styles:
                    self._guard.check(location, self.label(name), self._is_raster(name))
            for name, draft in (*self._files, *(("FOLDER", each) for each in self._unguarded)):
                with self.writing(name):
                    draft.swap()
            for table in shared:
                table.swap()
            for each in (*shared, *files):
                each.settle()
        renew(self._run.context, new, self._removed)

    def abandon(self) -> list[str]:
        """Leave all as it was before the run. Gives a warning of anything that could not be."""
        warnings, files = [], [*(draft for _, draft in self._files), *self._unguarded]
        drafts: list[ServerDraft | FileDraft] = [*files, *self._databases.values(), *self._tables]
        for draft in reversed(drafts):
            try:
                draft.abandon()
            except (OSError, InputError) as error:
                warnings.append(
                    f"An earlier result could not be put back ({error}). It is kept beside its "
                    "place, in a folder or table with 'pointrose' in its name."
                )
        for step in (*self.on_abandon, *(folder.rmdir for folder in reversed(self._folders))):
            with suppress(OSError):  # another run may have written there meanwhile
                step()
        return warnings

    def make_folder(self, folder: Path) -> None:
        for missing in reversed([each for each in (folder, *folder.parents) if not each.exists()]):
            missing.mkdir(exist_ok=True)
            self._folders.append(missing)

    def _is_raster(self, name: str) -> bool:
        return self._run.algorithm.parameterDefinition(name).type() == "rasterDestination"

    def _holds(self, other: str, location: Location, name: str) -> bool:
        """Whether one of two outputs would have to be a folder for the other, and is a file."""
        pairs = (other, self._locations[other], location), (name, location, self._locations[other])
        return any(
            inner.path and outer.path in inner.path.parents
            for owner, outer, inner in pairs
            if self._run.algorithm.parameterDefinition(owner).type() != "folderDestination"
        )

    @cached_property
    def _guard(self) -> Guard:
        return Guard(inputs_of(self._run))

    def _locate(self, definition: Any) -> Location | None:
        name, kind = definition.name(), definition.type()
        target = self.target(name)
        if target in ("", "TEMPORARY_OUTPUT") or target.startswith(("memory:", "/vsi")):
            return None
        if getattr(self._run.parameters[name], "useRemapping", bool)():
            return None
        if kind == "sink" and (location := locations.of_sink(target)):
            if location.provider or not location.path:
                return location
        else:
            require(
                "|" not in target,
                f"An output cannot go to '{target}'. For one table of a GeoPackage, write "
                "ogr:dbname='FILE' table=\"NAME\" (geom).",
            )
            if kind != "folderDestination" and not Path(target).suffix:
                target += f".{definition.defaultFileExtension()}"
            location = Location(Path(target).resolve())
        path = location.path or Path()
        formats.require_suitable(definition, path.suffix[1:], self.label(name))
        trial = self.draft_file(name, path / "trial" if kind == "folderDestination" else path)
        if kind == "sink" and not location.is_table_in_file:
            location = self._try_sink(definition, location, trial)
        trial.abandon()
        self._files.pop()
        return location

    def _try_sink(self, definition: Any, location: Location, trial: FileDraft) -> Location:
        """QGIS adds endings and side files by rules that vary. An empty layer shows them."""
        name, fields = definition.name(), as_fields([make_field("value", "f")])
        kind = QgsWkbTypes.Type.Point if definition.hasGeometry() else QgsWkbTypes.Type.NoGeometry
        parameters, crs = self.sink_to(name, trial.path), QgsCoordinateReferenceSystem("EPSG:4326")
        sink, made = self._run.algorithm.parameterAsSink(
            parameters, name, self._run.context, fields, kind, crs
        )
        del sink  # closes the file
        file = Path(made.partition("|")[0])
        # Some formats put their ending in lower case, and a shapefile with no shapes is a .dbf.
        options = file, file.with_suffix(file.suffix.lower()), file.with_suffix(".dbf")
        file = next(filter(Path.exists, options), file)
        path = trial.folder.parents[1] / file.name
        return replace(
            location, path=path.resolve(), written=trial.location.written, asked=location.path
        )
