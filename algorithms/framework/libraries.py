"""Saying how to install a library that QGIS's Python lacks."""

from __future__ import annotations

import importlib
import sys

from ...core.errors import InputError


def require_libraries() -> None:
    for module in ("numpy", "scipy", "shapely.geometry"):
        try:
            importlib.import_module(module)
        except Exception as error:  # One built for another numpy or GEOS raises nearly anything.
            raise InputError(how_to_install(module.partition(".")[0], error)) from None


def how_to_install(package: str, error: Exception, platform: str = sys.platform) -> str:
    """Each platform's own packages come first: pip's builds can clash with QGIS's GEOS and PROJ."""
    remedies = {
        "win32": f"Run the OSGeo4W installer and add python3-{package}, or enter "
        f"'python -m pip install {package}' in the OSGeo4W Shell",
        "darwin": "Install the current QGIS from qgis.org, which includes it, or enter "
        f"'/Applications/QGIS.app/Contents/MacOS/bin/python3 -m pip install {package}' in Terminal",
    }
    linux = f"Install it with your package manager, such as 'sudo apt install python3-{package}'"
    return (
        f"PointRose needs the Python package {package}, which QGIS cannot load ({error}). "
        f"{remedies.get(platform, linux)}, then restart QGIS."
    )
