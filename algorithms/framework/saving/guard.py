"""What an output may replace: only what is shown to be no input and no part of another layer."""

from __future__ import annotations

import glob
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ....core.errors import InputError, require
from . import ownership
from .gdal_errors import driver_of, opened
from .inputs import Input
from .locations import Location, folded, same_file
from .servers import Server

# The formats that hold several layers.
_CONTAINERS = "GPKG", "SQLite", "XLSX", "ODS", "KML", "LIBKML", "GML", "OpenFileGDB"


@dataclass(frozen=True)
class Guard:
    inputs: Sequence[Input]

    def check(self, location: Location, label: str, raster: bool = False) -> None:
        """Raise unless the output `label` may be written there."""
        for each in self.inputs:
            if any(map(location.overlaps, each.locations)):
                refuse_overlap(label, each.label, location)
        if location.provider:
            server = Server(location)
            if server.has(location.table):
                self._check_replacing(location, label, server.is_ours(location.table))
        elif location.path and location.is_table_in_file and location.path.exists():
            require(
                driver_of(location.path) in ("GPKG", "SQLite"),
                f"The output {label} cannot be added to {location.path}, which is not a "
                "GeoPackage or SQLite database. Choose another file.",
            )
            require(
                not opened(f"GPKG:{location.path}:{location.table}", "RASTER"),
                f"The output {label} would overwrite the raster at {location}. Rename the table.",
            )
            if folded(location.table) in map(folded, ownership.tables_in(location.path)):
                ours = ownership.is_our_table(location.path, location.table)
                self._check_replacing(location, label, ours)
        elif location.path:
            self._check_files(location, location.path, label, raster)

    def why_no_style(self, location: Location, style: Path) -> str:
        """QGIS gives `style` to every layer with its base name. Empty if it may be written."""
        theirs = [found.path for each in self.inputs for found in each.locations if found.path]
        theirs += _namesakes(location)
        if any(same_file(style, other.with_suffix(".qml")) for other in theirs):
            return "another layer has its base name"
        path = location.path or Path()
        if location.table and {*map(folded, ownership.tables_in(path))} - {folded(location.table)}:
            return "the file's other tables would get it too"
        if ownership.was_edited(style):
            return f"{style.name} is your own, and was kept"
        replaced = path.exists()
        if style.exists() and not (style.is_file() and (replaced or ownership.is_our_file(style))):
            return f"{style.name} is there already, and PointRose did not write it"
        return ""

    def _check_files(self, location: Location, main: Path, label: str, raster: bool) -> None:
        for file in (file for file in dict.fromkeys([main, *location.written]) if file.exists()):
            require(
                file.is_file() or driver_of(file) == "OpenFileGDB",
                f"The output {label} cannot be written to {file}, which is a folder or a device. "
                "Choose the name of a file.",
            )
            ours = ownership.is_our_file(file)
            for other in _namesakes(location):
                if file in Location(other).files:
                    refuse_overlap(label, f"a part of the layer {other.name}", Location(file))
            require(
                ours or main.exists(),
                f"The output {label} needs the file {file} beside it, and one that PointRose did "
                "not write is there. Choose another name, or delete that file yourself first.",
            )
            self._check_replacing(Location(file), label, ours)
        if main.exists() and (lost := _other_contents(main, raster)):
            raise InputError(
                f"The output {label} would replace all of {main}, which holds {lost}. Choose a "
                "file of its own"
                + ("." if raster else ", or one table of a GeoPackage, with 'Save to GeoPackage'.")
            )

    def _check_replacing(self, location: Location, label: str, ours: bool) -> None:
        for each in (each for each in self.inputs if not each.traced):
            if each.may_read(location):
                refuse_overlap(label, each.label, location)
            require(
                ours,
                f"The output {label} would overwrite {location}, which PointRose did not write. "
                f"{each.label[0].upper()}{each.label[1:]} draws on sources that cannot all be "
                "traced, and this could be one of them. Choose another file or table, or delete "
                "this one yourself first.",
            )


def refuse_overlap(label: str, owner: str, location: Location) -> None:
    raise InputError(
        f"The output {label} would overwrite {owner} at {location}. Choose another file or table."
    )


def left_over(location: Location) -> list[Path]:
    """The indexes, statistics and journals of a file that is replaced. They would spoil the new."""
    main, others = location.path, _namesakes(location)
    spared = {file for other in others for file in Location(other).files}
    return [
        file
        for file in location.files
        if main and file.is_file() and file not in spared
        if not file.name.endswith((".csvt", ".shp.xml"))  # which people write by hand
        if main.exists() or file.name.startswith(main.name)
    ]


def _namesakes(location: Location) -> list[Path]:
    """The other layers in its folder that have its base name."""
    if location.path is None:
        return []
    stem, own = location.path.stem, location.files
    alike = (f for f in location.path.parent.glob(f"{glob.escape(stem)}.*") if f.stem == stem)
    # A shapefile's parts are layers to GDAL, and so is a page with a picture.
    return [
        file
        for file in alike
        if file.is_file() and not any(same_file(file, ours) for ours in own)
        if file.suffix.lower() not in (".qml", ".html", ".pdf", ".svg") and driver_of(file)
    ]


def _other_contents(file: Path, raster: bool) -> str:
    """What would be lost with a file, besides one layer of the output's own kind."""
    if driver_of(file) not in _CONTAINERS:
        return ""
    tables, image = ownership.tables_in(file), opened(file, "RASTER")
    images = (len(image.GetSubDatasets()) or 1) if image else 0
    if len(tables) <= (not raster) and images <= raster:
        return ""
    names = [f"'{name}'" for name in tables[:4]] + ["more"] * (len(tables) > 4)
    return ", ".join(names + ["raster layers" if images > 1 else "a raster"] * bool(images))
