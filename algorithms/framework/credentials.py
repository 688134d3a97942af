"""Keeping the passwords and tokens in a source's address out of names, reports and messages."""

from __future__ import annotations

import re
from pathlib import PurePosixPath
from typing import Any

from qgis.core import QgsProviderRegistry

_KEYS = r"password|passwd|pwd|secret|token|(?:api|access|account)[_-]?key|signature"
_VALUE = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\{[^}]*\}|(?:\\.|\S)+"""
_HIDDEN = (
    re.compile(rf"(?i)((?:{_KEYS}|\buser(?:name)?|\buid)\w*\s*(?:=|%3D)\s*)(?:{_VALUE})"),
    re.compile(r"(\b[A-Za-z]\w+:(?://)?)[^\s:/]*[:/]\S*(?=@)"),  # user:password@ or user/password@
    re.compile(r"(://)[^\s/@]+(?=@)"),  # a token in the user's place
    re.compile(r"((?:://|/vsi)[^\s?]*\?)\S+"),  # a URL's query, whatever its keys are called
)


def without_credentials(text: str) -> str:
    for pattern in _HIDDEN:
        text = pattern.sub(r"\1***", text)
    return text


def name_of(layer: Any) -> str:
    """Given only an address, QGIS names a layer after some piece of it, which may be any piece."""
    name, address = layer.name(), layer.source()
    public = without_credentials(address)
    secrets = {*re.findall(r"\w{4,}", address)} - {*re.findall(r"\w{4,}", public)}
    cut_from_it = name in address and (name not in public or "=" in name)
    if public == address or not (cut_from_it or secrets & {*re.findall(r"\w{4,}", name)}):
        return without_credentials(name)
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), address)
    file = PurePosixPath(public.partition("?")[0]).stem if "://" in public else ""
    listed = re.search(r"\btables=([\w.]+)", public)
    named = parts.get("layerName") or parts.get("table") or (listed[1] if listed else file)
    shown = named and "*" not in named and (named in public or f"layername={named}" in address)
    return named if shown else "remote layer"
