"""Write docs/gallery.md: simulated patterns, each beside its rose and Find direction's verdict."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from pointrose.algorithms.framework.about import ROOT
from pointrose.benchmarks.families import DIRECTIONLESS
from pointrose.benchmarks.misleading import FAMILIES, SQUARE
from pointrose.scripts.write_tutorial import CORNER, DATA, SIDE, in_qgis, run, save

INTRODUCTION = """# Gallery

Look here for a pattern like yours. Each is simulated in a square of 200 m, and stands beside the
rose and the verdict that **Find direction** gives it with its defaults. Wherever there is a
direction, the true one is azimuth 60°. `scripts/write_gallery.py` writes this page.
"""
# Each one's heading, its family, and what to look for.
PATTERNS = [
    ("Round clumps", "loose Thomas", "Some clumps line up by chance, but the rose stays grey."),
    ("Stretched clumps", "clumps, 3:1", "Each clump is long, and the rose has two broad lobes."),
    ("Chains", "dense chains", "Short strings of points make narrow lobes."),
    (
        "Two sets",
        "two sets, 60° apart",
        "A second set runs along azimuth 0°, so the rose is a cross.",
    ),
    (
        "Stretched spacing",
        "squeezed spacing",
        "The points keep apart, and more so one way. The eye hardly sees it.",
    ),
    (
        "Planted rows",
        "oblong orchard",
        "The first rows named are those whose plants stand closest.",
    ),
    ("Long lines", "ten swaths", "The lines cross the whole area, at uneven distances."),
    ("Lines at all angles", "roads", "There are lines, but they share no direction."),
    ("A slope of density", "a slope", "More points on one side are not a direction."),
    (
        "A false alarm",
        "tight Thomas",
        "These clumps are round. About one such pattern in twenty is called significant, like this "
        "one. A slight stretch with a wide interval deserves caution.",
    ),
]


def draw(folder: Path) -> None:
    sections, area = [INTRODUCTION], f"{DATA}|layername=square"
    for title, family, remark in PATTERNS:
        rng, name = np.random.default_rng(0), f"gallery-{title.lower().replace(' ', '-')}"
        if family in FAMILIES:
            points = FAMILIES[family].make(rng, 30)
        else:
            points = DIRECTIONLESS[family](SQUARE, 500, rng)
        table, given = folder / f"{name}.csv", {"STUDY_AREA": area, "TABLE_CRS": "EPSG:32630"}
        np.savetxt(table, CORNER + SIDE * points, "%.6f", ",", header="x,y", comments="")
        verdict, layers = run(folder, "finddirection", "GUIDES ROSE", INPUT=str(table), **given)
        shown = f"{table}|option:X_POSSIBLE_NAMES=x|option:Y_POSSIBLE_NAMES=y"
        save(name, [area, shown, *layers], 720)
        sections.append(f"## {title}\n\n{remark}\n\n![{title}](images/{name}.png)\n\n> {verdict}\n")
    (ROOT / "docs" / "gallery.md").write_text("\n".join(sections), encoding="utf-8")


if __name__ == "__main__":
    in_qgis(draw)
