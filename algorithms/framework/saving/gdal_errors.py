"""GDAL fails by returning None, or by raising once anyone in QGIS has enabled its exceptions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any


@contextmanager
def gdal_failures() -> Iterator[list[str]]:
    """Collect this thread's GDAL errors, including those of closing a file. They end the block."""
    from osgeo import gdal

    failures: list[str] = []

    def note(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(note)
    try:
        yield failures
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()


def opened(path: object, *flags: str, options: Sequence[str] = ()) -> Any:
    """The dataset, or None. `flags` are such as 'VECTOR' and 'UPDATE'."""
    from osgeo import gdal

    with gdal_failures():
        mode = sum(getattr(gdal, f"OF_{flag}") for flag in flags)
        return gdal.OpenEx(str(path), mode, open_options=list(options))
    return None


def driver_of(path: object) -> str:
    """The format that GDAL takes a file for, from its beginning. Empty if it is no layer."""
    from osgeo import gdal

    with gdal_failures():
        if driver := gdal.IdentifyDriverEx(str(path)):
            return driver.ShortName
    return ""


def query(database: Any, sql: str) -> list[list[Any]]:
    """The rows; none if the statement fails."""
    with gdal_failures():
        if (result := database.ExecuteSQL(sql)) is not None:
            rows = [[row.GetField(i) for i in range(row.GetFieldCount())] for row in result]
            database.ReleaseResultSet(result)
            return rows
    return []
