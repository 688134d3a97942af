"""Write docs/reference.md from the algorithms' own declarations. A test holds the two equal."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pointrose.algorithms.framework.parameters import is_advanced
from pointrose.provider.provider import ALGORITHMS

PATH = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
INTRODUCTION = """# Reference

Each algorithm's id is `pointrose:` and the name in its heading. Parameters in *italics* are under
Advanced. The outputs after `REPORT` are under Single outputs. Lengths are in the layer's units,
and in metres for longitude and latitude. Every destination is optional;
[outputs.md](outputs.md) lists their fields.
`scripts/write_reference.py` writes this page.
"""


def reference() -> str:
    return "\n".join([INTRODUCTION, *(line for kind in ALGORITHMS for line in section(kind()))])


def section(algorithm: Any) -> Iterator[str]:
    algorithm.initAlgorithm()
    definitions = algorithm.parameterDefinitions()
    yield f"## {algorithm.TITLE}: `{algorithm.ID}`\n\n{algorithm.PURPOSE}\n"
    yield "| Parameter | Default | Meaning |\n|---|---|---|"
    for d in sorted((d for d in definitions if not d.isDestination()), key=is_advanced):
        name = f"*`{d.name()}`*" if is_advanced(d) else f"`{d.name()}`"
        default = d.defaultValue()
        if default is None:
            default = "" if d.flags() & d.Flag.FlagOptional else "required"
        options = enumerate(d.options()) if d.type() == "enum" else ()
        choices = "".join(f"<br>{number}: {option}" for number, option in options)
        label = d.description().partition(" (layer units")[0]
        yield f"| {name} | {default} | {label}. {d.help()}{choices} |"
    yield "\n| Output | Meaning |\n|---|---|"
    helps = {d.name(): f" {d.help()}" for d in definitions if d.isDestination()}
    for output in algorithm.outputDefinitions():
        yield f"| `{output.name()}` | {output.description()}.{helps.get(output.name(), '')} |"
    yield ""


if __name__ == "__main__":
    PATH.write_text(reference(), encoding="utf-8")
