"""What a run analyses, in terms that are the same on a rerun and differ for any other data."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils

from ..credentials import without_credentials
from ..sources import Sources, layer_location
from .ownership import tables_in

_COLUMNS = re.compile(r"\b(?:x|y|wkt)Field=[^&]*")  # in the address of a layer of delimited text


def identity_of(run: Sources) -> dict[str, str]:
    """By parameter. Settings, such as the replicates, are left out: they only refine a result."""
    found = {}
    for definition in run.algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        if not run.given(name):
            continue
        if kind in ("source", "raster"):
            found[name] = _of_layer(run, name)
        elif kind == "field":
            found[name] = ", ".join(run.fields(name))
        elif kind == "extent":
            found[name] = run.found("Extent", name).toString()
        elif name == "BEARING" or (kind == "band" and run.given("RASTER") and run.number(name) > 1):
            found[name] = f"{name.lower()} {run.number(name):.12g}"
    return {name: text for name, text in found.items() if text}


def _of_layer(run: Sources, name: str) -> str:
    if (layer := run.layer_of(name)) is None:
        return _spelled(file) if (file := run.unloadable_text(name)) else ""
    given, parts = run.parameters[name], layer_location(layer)
    path, unsaid = Path(parts.get("path") or "").resolve(), []
    if layer.providerType() == "memory" or Path(QgsProcessingUtils.tempFolder()) in path.parents:
        # A model's own layers get a new address on every run, so they go by what they hold.
        words, unsaid = [run.name_of(name)], [_digest(_contents(layer, path))]
    elif path.is_file():
        words = [
            _spelled(path),
            _table(path, parts),
            parts.get("vsiSuffix", ""),
            *_COLUMNS.findall(layer.source()),
        ]
    else:
        words = [layer.source()]
    words += [getattr(layer, "subsetString", str)(), getattr(given, "filterExpression", "")]
    if getattr(given, "featureLimit", -1) >= 0:
        words.append(f"first {given.featureLimit}")
    if getattr(given, "selectedFeaturesOnly", False):
        words.append("selected")
        unsaid.append(_digest([repr(sorted(layer.selectedFeatureIds())).encode()]))
    text = " ".join(map(str, filter(None, words)))
    if (public := without_credentials(text)) != text:  # slow on purpose, since it holds a password
        unsaid.append(hashlib.pbkdf2_hmac("sha256", os.fsencode(text), b"", 200_000, 8).hex())
    return " #".join([public, *unsaid])


def _spelled(path: Path) -> str:
    return os.path.normcase(path.resolve())


def _table(path: Path, parts: dict[str, Any]) -> str:
    """Empty for a file's first, since a dialog may name that where a script does not."""
    table = parts.get("layerName") or str(parts.get("layerId") or "")
    return "" if table and tables_in(path)[:1] == [table] else table


def _contents(layer: Any, path: Path) -> Iterable[bytes]:
    if not hasattr(layer, "getFeatures"):
        return [path.read_bytes()]
    rows = layer.getFeatures()
    return (bytes(row.geometry().asWkb()) + repr(row.attributes()).encode() for row in rows)


def _digest(pieces: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()[:16]
