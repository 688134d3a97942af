"""The speed cases that go through the real qgis_process."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from pointrose.core.area import study_area
from pointrose.core.patterns import simulate, thomas
from scipy.special import ndtri
from shapely.geometry import box

from .study import Timing, seconds

ROOT = Path(__file__).resolve().parents[1]
LOAD = """
import os, time
start = time.perf_counter()
from qgis.core import QgsApplication
application = QgsApplication([], False, os.environ["POINTROSE_PROFILE"])
application.initQgis()
ready = time.perf_counter()
import pointrose
plugin = pointrose.classFactory(None)
plugin.initProcessing()
print(time.perf_counter() - ready, ready - start, flush=True)
os._exit(0)
"""


@contextmanager
def workplace() -> Iterator[Callable[..., Any]]:
    """A function that runs an algorithm in one temporary folder, with one profile."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["POINTROSE_PROFILE"] = folder

        def run(algorithm: str, **parameters: object) -> None:
            arguments = [f"{name}={value}" for name, value in parameters.items()]
            command = [str(ROOT / "scripts" / "qgis-process"), "run", algorithm, "--", *arguments]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)

        yield run


def analysis(run: Callable[..., Any], count: int, **parameters: object) -> Callable[..., Any]:
    """Make a uniform pattern in the example plot, and return its angular wavelet analysis."""
    plot = {"STUDY_AREA": ROOT / "examples" / "plot.geojson"}
    run("pointrose:simulatepattern", N_POINTS=count, OUTPUT=f"{count}.gpkg", **plot)
    return partial(run, "pointrose:angularwavelet", INPUT=f"{count}.gpkg", **plot, **parameters)


def million() -> Iterator[Timing]:
    with workplace() as run:
        outputs = {"REPLICATES": 2, "ROSE": "rose.gpkg", "FOCI": "foci.gpkg"}
        small = seconds(analysis(run, 100_000, **outputs), 1)
        large = seconds(analysis(run, 1_000_000, **outputs), 1, warm=False)
    label = "`qgis_process`, 2 replicates, rose and foci: 1,000,000 points / 100,000"
    yield Timing(label, large, small, "≤ 16, under 2 GB")


_LAYERS = {name: f"{name}.gpkg" for name in ("ROSE", "GUIDES", "SUMMARY", "FINDINGS", "FOCI")}
_USUAL = {
    "Find direction": ("finddirection", {**_LAYERS, "SCALOGRAM": "s.tif"}),
    "Map direction": ("directionmap", {"OUTPUT": "windows.gpkg", "SUMMARY": "summary.gpkg"}),
}


def on_clumps(*runs: tuple[str, int]) -> list[float]:
    """Each tool's seconds on so many points. The clumps are stretched, and so need describing."""
    plot, times = study_area(box(0, 0, 1000, 1000)), []
    with workplace() as run:
        folder = Path(os.environ["POINTROSE_PROFILE"])
        (folder / "plot.csv").write_text(f'id,WKT\n1,"{plot.geometry.wkt}"\n')
        for title, count in [*{title: 1000 for title, _ in runs}.items(), *runs]:  # first to load
            clumps = partial(thomas, parents=count / 10, spread=400 / np.sqrt(count))
            points = simulate(clumps, plot, count, np.random.default_rng(0), stretch=2)
            np.savetxt(folder / "p.csv", points, "%.6f,%.6f", header="x,y", comments="")
            name, outputs = _USUAL[title]
            given = {"INPUT": "p.csv", "STUDY_AREA": "plot.csv", "REPORT": "report.html", **outputs}
            times.append(seconds(partial(run, f"pointrose:{name}", **given), 1, False))
    return times[-len(runs) :]


def tenfold(title: str) -> Timing:
    small, large = on_clumps((title, 100_000), (title, 1_000_000))
    label = f"`qgis_process`, {title}, default outputs, 99 replicates: 1,000,000 points / 100,000"
    return Timing(label, large, small, "≤ 13, under 2 GB")


def million_found() -> Iterator[Timing]:
    yield tenfold("Find direction")


def million_mapped() -> Iterator[Timing]:
    yield tenfold("Map direction")


def mapped_and_found() -> Iterator[Timing]:
    mapped, found = on_clumps(("Map direction", 100_000), ("Find direction", 100_000))
    label = "`qgis_process`, default outputs, 100,000 points: Map direction / Find direction"
    yield Timing(label, mapped, found, "≤ 3")


def start() -> Iterator[Timing]:
    with workplace() as run:
        rose = analysis(run, 1000, ROSE="rose.gpkg")
        trivial = seconds(partial(run, "native:centroids", INPUT="1000.gpkg", OUTPUT="c.gpkg"))
        label = "A second `qgis_process` run on 1000 points, {} / `native:centroids`"
        yield Timing(label.format("rose"), seconds(rose), trivial, "≤ 3")
        everything = partial(rose, FOCI="foci.gpkg", SCALOGRAM="s.tif", REPORT="report.html")
        yield Timing(
            label.format("rose, foci, scalogram and report"), seconds(everything), trivial, ""
        )
        loads = (subprocess.check_output([sys.executable, "-c", LOAD]).split() for _ in range(3))
        provider, qgis = min((float(ours), float(theirs)) for ours, theirs in loads)
    yield Timing("Loading the provider / starting QGIS's library", provider, qgis, "under 0.1 s")


def habitats() -> Iterator[Timing]:
    """Each group has its own hull, and so its own piece of a large intensity."""
    from osgeo import gdal

    rng, side = np.random.default_rng(0), 2000
    with workplace() as run:
        folder = Path(os.environ["POINTROSE_PROFILE"])
        image = gdal.GetDriverByName("GTiff").Create(str(folder / "i.tif"), side, side)
        image.SetGeoTransform((0, 1, 0, side, 0, -1))
        image.WriteRaster(
            0, 0, side, side, np.repeat(np.linspace(99, 200, side, dtype="u1"), side).tobytes()
        )
        del image
        table = np.column_stack([rng.uniform(0, side, (20_000, 2)), np.arange(20_000) % 200])
        files = {"INTENSITY": "i.tif", "ROSE": "r.gpkg", "SCALOGRAM": "s.tif", "REPORT": "r.html"}
        times = []
        for groups in 200, 20:
            rows = table[table[:, 2] < groups]
            np.savetxt(folder / "p.csv", rows, "%.4f,%.4f,%d", header="x,y,group", comments="")
            settings = {"INPUT": "p.csv", "GROUP_FIELD": "group", "REPLICATES": 19, **files}
            times.append(seconds(partial(run, "pointrose:finddirection", **settings), 1, False))
    label = "`qgis_process`, Find direction with an intensity of 2000 × 2000 cells: 200 groups / 20"
    yield Timing(label, times[0], times[1], "under 1 GB")


def species() -> Iterator[Timing]:
    """A forest plot of 50 hectares, with abundances as uneven as a real one's."""
    rng, plot = np.random.default_rng(0), study_area(box(0, 0, 1000, 500))
    shares = np.exp(2 * ndtri((np.arange(300) + 0.5) / 300))
    counts = np.maximum(np.round(250_000 * shares / shares.sum()), 1).astype(int)
    clumps = partial(thomas, parents=60, spread=12)
    stems = [
        simulate(clumps, plot, count, rng, stretch=1 if index % 10 else 2.5)
        for index, count in enumerate(counts.tolist())
    ]
    with workplace() as run:
        folder = Path(os.environ["POINTROSE_PROFILE"])
        table = np.column_stack([np.vstack(stems), np.repeat(np.arange(300), counts)])
        np.savetxt(folder / "stems.csv", table, "%.4f,%.4f,sp%d", header="x,y,species", comments="")
        np.savetxt(
            folder / "few.csv", table[-300:], "%.4f,%.4f,sp%d", header="x,y,species", comments=""
        )
        (folder / "plot.csv").write_text(f'id,WKT\n1,"{plot.geometry.wkt}"\n')
        layers = {
            name: f"{name}.gpkg" for name in ("ROSE", "GUIDES", "SUMMARY", "FINDINGS", "FOCI")
        }
        analyse = partial(
            run,
            "pointrose:finddirection",
            INPUT="stems.csv",
            STUDY_AREA="plot.csv",
            SCALOGRAM="s.tif",
            REPORT="report.html",
            **layers,
        )
        analyse(INPUT="few.csv")  # loads what the others need
        pooled, apart = (
            seconds(partial(analyse, **g), 1, False) for g in ({}, {"GROUP_FIELD": "species"})
        )
    label = "`qgis_process`, Find direction on 250,000 stems: 300 species apart / pooled"
    yield Timing(label, apart, pooled, "≤ 3")
