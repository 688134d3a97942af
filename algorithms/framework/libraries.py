"""Saying how to add a library that QGIS's Python lacks, or has only in too old a version."""

from __future__ import annotations

import importlib
import shlex
import sys
from pathlib import Path

from ...core.errors import InputError
from ...core.versions import too_old


def require_libraries() -> None:
    for module in ("numpy", "scipy", "shapely.geometry"):
        package = module.partition(".")[0]
        try:
            importlib.import_module(module)
        except Exception as error:  # One built for another numpy or GEOS raises nearly anything.
            raise InputError(how_to_install(package, error)) from None
        if reason := too_old(package, sys.modules[package].__version__):
            raise InputError(f"QGIS's {reason}. Install a newer QGIS, or upgrade {package}.")


def how_to_install(package: str, error: Exception, platform: str = sys.platform) -> str:
    needed = f"PointRose needs the Python package {package}, which QGIS cannot load ({error})."
    return f"{needed} {how_to_add(package, platform)}"


def how_to_add(package: str, platform: str = sys.platform) -> str:
    """Each platform's own packages come first: pip's builds can clash with QGIS's GEOS and PROJ."""
    if platform == "win32":
        step = (
            f"Run the OSGeo4W installer and add python3-{package}, or enter "
            f"'python -m pip install {package}' in the OSGeo4W Shell"
        )
    elif platform == "darwin":
        python = shlex.quote(str(_bundled_python()))
        step = f"Install the current QGIS from qgis.org. If that lacks it, enter {python} -m pip "
        step += f"install {package} in Terminal"
    else:
        step = f"Install it with your package manager, such as 'sudo apt install python3-{package}'"
    return f"{step}, then restart QGIS."


def _bundled_python() -> Path:
    """The running program is QGIS. Where its Python is depends on the version of the bundle."""
    beside = Path(sys.executable).parent
    folders = beside, beside / "bin", beside.parent, Path(sys.prefix) / "bin"
    found = (folder / name for folder in folders for name in ("python3", "python"))
    return next((path for path in found if path.is_file()), beside / "python")
