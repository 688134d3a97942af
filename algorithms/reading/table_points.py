"""A table's rows as points: which columns hold the coordinates, and in what system."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from ...core.errors import InputError, require
from ..framework.job import Job
from .features import Records
from .globe import Crs, is_degrees, is_located
from .tables import Table
from .text.coordinate_names import Pair, is_latitude, is_longitude, named_pairs
from .text.numerals import angle_in, is_missing, is_number

_TRIAL_ROWS = 200


def table_records(job: Job, table: Table, chosen: tuple[str, str] = ("", "")) -> Records:
    """Its geometries' centres, or else the `chosen` columns, or else those that it must mean."""
    pair = None
    if table.geometries:
        centres = (None if g.isEmpty() else g.centroid().asPoint() for g in table.geometries)
        coordinates = np.array([(c.x(), c.y()) if c else (np.nan, np.nan) for c in centres])
        crs = layer_crs(job, table.crs)
    else:
        require(all(chosen) == any(chosen), "Give both the X field and the Y field, or neither.")
        pair = _chosen_pair(table, *chosen) if all(chosen) else _found_pair(job, table)
        coordinates, angles = _coordinates(table, pair)
        crs = _crs(job, table, coordinates, pair.degrees or angles)
        job.feedback.pushInfo(f"In '{table.name}', x is the column '{pair.x}' and y is '{pair.y}'.")

    def attributes(wanted: np.ndarray) -> list[list[Any]]:
        return [table.rows[row] for row in wanted]

    return Records(table.name, crs, coordinates.reshape(-1, 2), table.fields, attributes, pair)


def is_mapped(table: Table) -> bool:
    """Whether its rows have places that can be read without asking."""
    return bool(table.geometries) or sum(p.usual for p in named_pairs(table.fields.names())) == 1


def layer_crs(job: Job, own: Crs) -> Crs:
    """A layer with geometry keeps its `own`. TABLE_CRS stands in only if it has none."""
    given = job.crs("TABLE_CRS")
    return given if given.isValid() and not is_located(own) else own


def _chosen_pair(table: Table, x: str, y: str) -> Pair:
    x, y = (table.fields.names()[table.index(name)] for name in (x, y))
    require(x != y, f"The X field and the Y field are both '{x}'. Choose two columns.")
    require(
        not (is_latitude(x) and is_longitude(y)),
        f"The X field is '{x}' and the Y field is '{y}', but x is the longitude. Swap them.",
    )
    named = any(pair.degrees for pair in named_pairs([x, y]) if pair.x == x)
    return Pair(x, y, named or is_longitude(x))


def _found_pair(job: Job, table: Table) -> Pair:
    names = table.fields.names()
    if not table.headed:
        return _unnamed_pair(job, table)
    pairs = named_pairs(names)
    require(
        pairs,
        f"'{table.name}' has no geometry, and no coordinate columns such as x and y among "
        f"{', '.join(names)}. Rename them, or set the X and Y fields.",
    )
    if len(pairs) == 1:
        return pairs[0]
    places = {pair: _trial(table, pair) for pair in pairs}
    places = {pair: xy for pair, xy in places.items() if np.isfinite(xy).all(1).any()} or places
    rivals = _rivals(places)
    if len(rivals) > 1 and all(_same_map(places[rivals[0]], places[pair]) for pair in rivals):
        # One map in two systems. Only degrees, or the system that was given, say where north is.
        degrees = not job.crs("TABLE_CRS").isValid() or is_degrees(job.crs("TABLE_CRS"))
        rivals = [pair for pair in rivals if pair.degrees == degrees] or rivals
    require(
        len(rivals) == 1,
        f"'{table.name}' has several pairs of coordinate columns: {_listed(rivals)}. Choose one "
        "with the X and Y fields.",
    )
    if others := _listed([p for p in places if p != rivals[0] and p.twins <= rivals[0].twins]):
        job.note(f"{_listed(rivals)} are taken as the coordinates, and not {others}. Check that.")
    return rivals[0]


def _rivals(places: dict[Pair, np.ndarray]) -> list[Pair]:
    """Those with the surest names, unless they hold few places, as a plot's own corner does."""
    distinct = {
        pair: len(np.unique(xy[np.isfinite(xy).all(1)], axis=0)) for pair, xy in places.items()
    }
    full = [pair for pair in places if 2 * distinct[pair] >= max(distinct.values())]
    if usual := [pair for pair in full if pair.usual]:
        # A stem's place within its quadrat may have few values, and still be the one meant.
        return [pair for pair in places if pair.usual and distinct[pair] > 1] or usual
    return [pair for pair in full if not pair.twins] or full


def _unnamed_pair(job: Job, table: Table) -> Pair:
    """The first two columns of numbers that are not the rows' own numbering, or a code."""
    usable, levels = [], {}
    for name in table.fields.names():
        with suppress(InputError):
            values = _column(table, name, degrees=False)[0]
            known = values[np.isfinite(values)]
            numbering = (known % 1 == 0).all() and (np.diff(known) > 0).all()
            if (count := len(np.unique(known))) > 1:
                usable.append((name, bool(numbering), bool((known % 1).any())))
                levels[name] = count
    if len(varied := [c for c in usable if c[2] or levels[c[0]] ** 2 > max(levels.values())]) > 1:
        usable = varied
    if len(usable) > 2:
        with_decimals = [column for column in usable if column[2]]
        usable = with_decimals if len(with_decimals) > 1 else [c for c in usable if not c[1]]
    require(
        len(usable) >= 2,
        f"'{table.name}' has no header, and no two columns of numbers that could be coordinates. "
        "Add a first line with the columns' names, such as x and y.",
    )
    (x, *_), (y, *_) = usable[:2]
    if _has_latitude_first(_trial(table, Pair(x, y))):
        require(
            job.crs("TABLE_CRS").isValid(),
            f"'{table.name}' has no header, and can be read in two ways: as latitude and then "
            "longitude, or as the x and y of a plot. For the first, set 'CRS of the table' "
            f"(TABLE_CRS) to EPSG:4326. For the second, set the X field to {x} and the Y field "
            f"to {y}.",
        )
        x, y = (y, x) if is_degrees(job.crs("TABLE_CRS")) else (x, y)
    job.note(f"{x} is taken as x and {y} as y. If they are not, set the X and Y fields.")
    return Pair(x, y)


def _has_latitude_first(places: np.ndarray) -> bool:
    """Only the first can be one, and they lie much farther from 0 than a plot's would."""
    if not len(known := np.abs(places[np.isfinite(places).all(axis=1)])):
        return False
    (first, second), far = known.max(axis=0), known[:, 1].min() > 3 * np.ptp(known, axis=0).max()
    return bool(first <= 90 < second <= 360 and far and (known % 0.5).any())


def _listed(pairs: list[Pair]) -> str:
    return ", ".join(f"{pair.x}/{pair.y}" for pair in pairs)


def _trial(table: Table, pair: Pair) -> np.ndarray:
    try:
        return _coordinates(table, pair)[0]
    except InputError:
        return np.full((len(table.rows), 2), np.nan)


def _same_map(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether one is the other but for a change of units, origin and north."""
    both = np.isfinite(first + second).all(axis=1)
    if both.sum() < max(0.9 * np.isfinite(first).all(axis=1).sum(), 5):
        return False
    first, second = (xy[both] - xy[both].mean(axis=0) for xy in (first, second))
    misfit = second - first @ np.linalg.lstsq(first, second, rcond=None)[0]
    return bool(np.abs(misfit).max() < 0.05 * np.abs(second).max())


def _coordinates(table: Table, pair: Pair) -> tuple[np.ndarray, bool]:
    """Rows of x and y, and whether they were written as angles."""
    (x, x_letters), (y, y_letters) = (_column(table, name, pair.degrees) for name in pair[:2])
    if x_letters is None or y_letters is None:
        return np.column_stack([x, y]), False
    if not table.headed and x_letters & set("NS") and y_letters & set("EW"):
        return np.column_stack([y, x]), True
    require(
        not (x_letters & set("NS") or y_letters & set("EW")),
        f"In '{table.name}', '{pair.x}' must hold longitudes, east or west, and '{pair.y}' "
        "latitudes, north or south. Swap or correct them.",
    )
    return np.column_stack([x, y]), True


def _column(table: Table, name: str, degrees: bool) -> tuple[np.ndarray, set[str] | None]:
    """The values and, if any is written as an angle, the hemispheres that they name."""
    entries, letters = table.column(name), None
    if not all(is_number(entry) or is_missing(entry) for entry in entries[:_TRIAL_ROWS]) or degrees:
        for row, entry in enumerate(entries):
            angle = None if is_number(entry) else angle_in(entry)
            if angle and (degrees or (angle.certain and not entry.isalnum())):
                entries[row], letters = angle.degrees, {*(letters or ()), angle.hemisphere}
    return table.as_numbers(name, entries), letters


def _crs(job: Job, table: Table, coordinates: np.ndarray, degrees: bool) -> Crs:
    given = job.crs("TABLE_CRS")
    if given.isValid():
        require(
            is_degrees(given) or not degrees or (np.abs(coordinates) > 360).any(),
            f"'{table.name}' holds longitudes and latitudes, but its CRS is given as "
            f"{given.userFriendlyIdentifier()}. Give a geographic one, or leave it empty.",
        )
        return given
    if degrees:
        job.note(f"The longitudes and latitudes of '{table.name}' are taken to be WGS 84.")
    return Crs("EPSG:4326") if degrees else Crs()
