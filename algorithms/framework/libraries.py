"""Saying how to add a library that QGIS's Python lacks, or has only in too old a version."""

from __future__ import annotations

import importlib
import os
import re
import shlex
import sys
from contextlib import suppress
from pathlib import Path

from ...core.errors import InputError
from ...core.versions import too_old

# By family of Linux, as /etc/os-release names it.
_COMMANDS = {
    "debian": "apt install python3-{}",
    "fedora": "dnf install python3-{}",
    "suse": "zypper install python3-{}",
    "arch": "pacman -S python-{}",
}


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
    """Each system's own packages come first: pip's builds can clash with QGIS's GEOS and PROJ.

    It is empty for numba where that cannot be had. The macOS app refuses it, as compiled code.
    """
    family = _family_of_linux()
    if Path(sys.prefix, "conda-meta").is_dir():
        step = f"Enter 'conda install -c conda-forge {package}' in QGIS's environment"
    elif platform == "win32":
        step = f"Open OSGeo4W Setup from the Start menu, and add python3-{package} under Libs"
    elif package == "numba" and (platform == "darwin" or family not in ("debian", "suse", "arch")):
        return ""
    elif platform == "darwin":
        python = shlex.quote(str(_bundled_python()))
        step = f"Install the current QGIS from qgis.org. If that lacks it, enter {python} -m pip "
        step += f"install {package} in Terminal"
    elif family == "flatpak":
        step = f"Enter 'flatpak run --command=pip3 org.qgis.qgis install --user {package}'"
    elif family:
        step = f"Enter 'sudo {_COMMANDS[family].format(package)}' in a terminal"
    else:
        step = "Install it with your system's package manager"
    return f"{step}, then restart QGIS."


def _family_of_linux(description: Path = Path("/etc/os-release")) -> str:
    if "FLATPAK_ID" in os.environ:
        return "flatpak"
    with suppress(OSError):
        names = " ".join(re.findall(r"(?m)^ID(?:_LIKE)?=(.*)", description.read_text("utf-8")))
        return next((family for family in _COMMANDS if family in names), "")
    return ""


def _bundled_python() -> Path:
    """The running program is QGIS. Where its Python is depends on the version of the bundle."""
    beside = Path(sys.executable).parent
    folders = beside, beside / "bin", beside.parent, Path(sys.prefix) / "bin"
    found = (folder / name for folder in folders for name in ("python3", "python"))
    return next((path for path in found if path.is_file()), beside / "python")
