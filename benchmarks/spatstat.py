"""Ripley's K beside that of spatstat (Baddeley, Rubak and Turner), which needs Rscript.

With --store it writes spatstat's values for the tests. Otherwise it compares the speed.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pointrose.core import Study
from pointrose.core.area import Grid, Raster, StudyArea, study_area
from pointrose.core.inference import MonteCarlo
from pointrose.core.ripley import RipleyResult
from pointrose.core.ripley.counting import Counter
from pointrose.core.ripley.kinds import weighted
from shapely.geometry import Polygon, box

from .ripley import POLYGON
from .study import print_table, seconds

STORED = Path(__file__).parents[1] / "tests" / "core" / "ripley" / "spatstat.json"
PLOTS = "made up", "urkiola", "clmfires", "gordon", "chorley"
EVERY = 4  # of the distances, one in so many is stored

# A pair that is just r apart counts as within r, whichever way its distance was rounded.
_IN_R = """
suppressMessages(library(spatstat))
p <- read.table("points.txt"); rings <- read.table("rings.txt"); r <- c(0, scan("r.txt"))
W <- owin(poly = lapply(split(rings, rings$V3), function(one) list(x = one$V1, y = one$V2)))
X <- ppp(p$V1, p$V2, window = W, check = FALSE); first <- p$V3 == 1; r <- r * (1 + 1e-9)
time <- system.time(k <- Kest(X, r = r, correction = "iso", nlarge = Inf)$iso)[["elapsed"]]
write(time, "time.txt")
if (any(first)) write.table(cbind(k,
  Kmulti(X, first, !first, r = r, correction = "iso")$iso,
  Kinhom(X, p$V4, r = r, correction = "iso", normpower = 2, diagonal = FALSE, nlarge = Inf)$iso,
  Kmulti.inhom(X, first, !first, p$V4[first] * sum(1 / p$V4[first]) / area(W),
    p$V4[!first] * sum(1 / p$V4[!first]) / area(W), r = r, correction = "iso")$iso
)[-1, ], "k.txt", row.names = FALSE, col.names = FALSE, na = "nan")
"""


class Case(NamedTuple):
    """The first kind is every third point, and the intensity rises fivefold to the east."""

    points: np.ndarray
    area: StudyArea
    reach: float | None = None

    @property
    def is_first(self) -> np.ndarray:
        return np.arange(len(self.points)) % 3 == 0

    @property
    def intensity(self) -> Raster:
        grid = Grid.covering(self.area.bounds, self.area.size / 19.37)
        return Raster(np.tile(np.linspace(1, 5, grid.columns), (grid.rows, 1)), grid)

    def ours(self) -> dict[str, RipleyResult]:
        plain, uneven = (
            Study(self.points, self.area, intensity=each, test=MonteCarlo(0))
            for each in (None, self.intensity)
        )
        one = {"max_distance": self.reach or self.area.size / 4}
        kinds = {**one, "types": self.is_first, "first": "True"}
        return {
            "K": plain.ripley_k(**one),
            "cross K": plain.ripley_k(**kinds),
            "inhomogeneous K": uneven.ripley_k(**one),
            "inhomogeneous cross K": uneven.ripley_k(**kinds),
        }


def case(plot: str) -> Case:
    """That which is made up has points on its boundary too, and needs no random numbers."""
    if plot != "made up":
        from .families import field_data

        # spatstat is too slow to go farther in the many edges of clmfires.
        return Case(*field_data(plot), 10 if plot == "clmfires" else None)
    points = np.sqrt(np.outer(np.arange(1.0, 700) ** 3, (2, 3))) % 1 * (125, 110)
    on_it = [(90, 83.3), (101.7, 110), (125, 70), (55, 5)]
    return Case(np.vstack([points[POLYGON.contains(points)], on_it]), POLYGON)


def theirs(given: Case, distances: np.ndarray, all_four: bool) -> np.ndarray:
    """A column for each of `Case.ours`, or else the seconds that K alone took."""
    grid, values = given.intensity.grid, given.intensity.values
    columns = given.is_first * all_four, values.ravel()[grid.cell_of(given.points)]
    rings = [np.c_[ring[:-1], np.full(len(ring) - 1, i)] for i, ring in enumerate(given.area.rings)]
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "points.txt"), np.column_stack([given.points, *columns]))
        np.savetxt(Path(folder, "rings.txt"), np.vstack(rings))
        np.savetxt(Path(folder, "r.txt"), distances)
        Path(folder, "k.R").write_text(_IN_R)
        subprocess.run(["Rscript", "k.R"], cwd=folder, check=True, capture_output=True)
        return np.loadtxt(Path(folder, "k.txt" if all_four else "time.txt"))


def store() -> Iterator[list[Any]]:
    stored: dict[str, dict[str, list[float]]] = {}
    for plot in PLOTS:
        ours = case(plot).ours()
        found = theirs(case(plot), ours["K"].distances, True)
        for (name, result), k in zip(ours.items(), found.T):
            stored.setdefault(plot, {})[name] = [float(f"{v:.7g}") for v in k[EVERY - 1 :: EVERY]]
            off = np.abs(result.curves["all"].k.value / np.where(k > 0, k, np.nan) - 1)
            yield [plot, name, f"{100 * np.nanmax(off[enough_pairs(result)]):.3f}"]
    lines = (f'"{plot}": {json.dumps(each)}' for plot, each in stored.items())
    STORED.write_text("{" + ",\n".join(lines) + "}\n")


def enough_pairs(result: RipleyResult) -> np.ndarray:
    """The distances within which there are 100 pairs or more."""
    from scipy.spatial import cKDTree

    first, last = (cKDTree(result.kinds[end].given[:, :2]) for end in (0, -1))
    pairs = first.count_neighbors(last, result.distances)
    return (pairs if result.against is not None else (pairs - first.n) / 2) >= 100


def speed() -> Iterator[list[Any]]:
    import resource  # which Windows lacks

    turn, rng = np.arange(200) * np.pi / 100, np.random.default_rng(0)
    outline = (50 + 8 * np.sin(5 * turn) + 3 * np.sin(17 * turn)) * np.exp(1j * turn)
    area = study_area(Polygon(np.c_[outline.real, outline.imag]))
    given = Case(area.sample(5000, rng), area)
    distances = Study(given.points, area, test=MonteCarlo(0)).ripley_k().distances
    counter = Counter(area, distances[0], len(distances))
    slow = float(theirs(given, distances, False))
    for label, flag in ("with numba", ""), ("without numba", "1"):
        os.environ["POINTROSE_NO_NUMBA"] = flag
        fast = seconds(lambda: counter.increments(weighted(area.sample(5000, rng), area)))
        yield [
            f"Kest over a replicate, {label}",
            f"{slow:.1f} s / {fast:.3f} s = {slow / fast:.0f}",
        ]
    del os.environ["POINTROSE_NO_NUMBA"]
    many = Study(rng.uniform(0, 1e4, (10**6, 2)), box(0, 0, 1e4, 1e4))
    took = seconds(lambda: many.ripley_k().neighbours(), 1, warm=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    yield ["A million points, with the defaults", f"{took:.0f} s, {peak:.2f} GB"]


if __name__ == "__main__":
    if "--store" in sys.argv:
        print_table("Greatest difference from spatstat, %", ["Plot", "Curve", "%"], store())
    else:
        print_table("Speed", ["Measure", "Result"], speed())
