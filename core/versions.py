"""The oldest libraries that PointRose runs on: those of QGIS's macOS installers up to 3.42."""

from __future__ import annotations

import re

OLDEST = {"numpy": "1.20", "scipy": "1.5", "shapely": "1.7", "matplotlib": "3.3", "numba": "0.53"}


def at_least(version: str, least: str) -> bool:
    """By the first two numbers. A build that does not know its version is taken to be new enough.

    >>> at_least("1.10.0rc1", "1.7"), at_least("1.5.1", "1.7")
    (True, False)
    >>> at_least("0+unknown", "1.7"), at_least("0.50.1", "0.53")
    (True, False)
    """
    found, wanted = ([int(n) for n in re.findall(r"\d+", text)[:2]] for text in (version, least))
    return len(found) < 2 or found == [0, 0] or "unknown" in version or found >= wanted


def too_old(package: str, version: str) -> str | None:
    """The reason, if it is."""
    if at_least(version, OLDEST[package]):
        return None
    return f"{package} {version} is too old; {OLDEST[package]} or newer is needed"
