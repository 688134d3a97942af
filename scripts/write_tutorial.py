"""Simulate the tutorial's data into examples/, and draw the manual's pictures into docs/images/."""

from __future__ import annotations

import base64
import re
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import pointrose
from osgeo import gdal, ogr, osr
from pointrose.algorithms.framework.about import ROOT
from pointrose.benchmarks import direction_map, intensity, orchards, sides
from pointrose.core.area import study_area
from pointrose.core.patterns import simulate, swaths, uniform
from pointrose.scripts.render_map import open_layer, render
from qgis.core import QgsApplication
from shapely.geometry import Point, box

DATA, HABITAT = ROOT / "examples" / "tutorial.gpkg", ROOT / "examples" / "habitat.tif"
CORNER, SIDE, CELLS = np.array([500_000, 4_700_000]), 200, 50
IMAGES = ROOT / "docs" / "images"
CRS = osr.SpatialReference()
CRS.ImportFromEPSG(32630)


def stripes(places: np.ndarray) -> np.ndarray:
    """Of good and poor soil, in a unit square, along azimuth 150."""
    return intensity.PROFILES["waves"](places @ (np.cos(np.pi / 6), np.sin(np.pi / 6)))


def write_data(rng: np.random.Generator) -> None:
    DATA.unlink(missing_ok=True)
    database = ogr.GetDriverByName("GPKG").CreateDataSource(str(DATA))

    def add(name: str, shapes: list[Any], names: str = "") -> None:
        kind = ogr.wkbPolygon if names else ogr.wkbPoint
        layer = database.CreateLayer(name, CRS, kind, ["SPATIAL_INDEX=NO"])
        if names:
            layer.CreateField(ogr.FieldDefn("name", ogr.OFTString))
        layer.StartTransaction()
        for index, shape in enumerate(shapes):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(shape.wkb))
            if names:
                feature["name"] = names.split()[index]
            layer.CreateFeature(feature)
        layer.CommitTransaction()

    plots = [box(*CORNER + (x, 0), *CORNER + (x + SIDE, SIDE)) for x in (0, 300, 600)]
    rows = [partial(swaths, lines=8, direction=d, spread=2.5, evenly=True) for d in (30, 120)]
    processes: list[Any] = [*rows, uniform]
    trees = (simulate(f, study_area(p), 400, rng, noise=0.3) for f, p in zip(processes, plots))
    add("plots", plots, "West Middle East")
    add("trees", [*map(Point, np.vstack([*trees]))])
    add("square", plots[:1], "Square")
    swirl = direction_map.clumps(rng, direction_map.swirl, (0.012, 0.004))
    add("swirl", [*map(Point, CORNER + SIDE * swirl)])
    add("shrubs", [*map(Point, CORNER + SIDE * intensity.thinned(uniform, stripes, rng))])
    add("centre", [Point(CORNER + SIDE / 2)])
    orchard = orchards.planted(orchards.arcs(1.5, rng, 24), rng, missing=0.1)
    add("orchard", [*map(Point, CORNER + 4 * orchard.points)])
    seedlings, adults = sides.Design(shift=2 / 3).make(rng, 233)
    add("adults", [*map(Point, CORNER + SIDE * adults)])
    add("seedlings", [*map(Point, CORNER + SIDE * seedlings)])

    middles = (np.indices((CELLS, CELLS))[::-1].transpose(1, 2, 0)[::-1] + 0.5) / CELLS
    image = gdal.GetDriverByName("GTiff").Create(str(HABITAT), CELLS, CELLS, 1, gdal.GDT_Float32)
    image.SetGeoTransform((CORNER[0], SIDE / CELLS, 0, CORNER[1] + SIDE, 0, -SIDE / CELLS))
    image.SetSpatialRef(CRS)
    image.GetRasterBand(1).WriteRaster(0, 0, CELLS, CELLS, stripes(middles).astype("f").tobytes())


def run(folder: Path, tool: str, outputs: str, **settings: Any) -> tuple[str, list[str]]:
    """Gives any verdict, and the outputs' files."""
    import processing

    place, suffixes = Path(tempfile.mkdtemp(dir=folder)), {"SCALOGRAM": "tif", "REPORT": "html"}
    files = {name: str(place / f"{name}.{suffixes.get(name, 'gpkg')}") for name in outputs.split()}
    print(verdict := processing.run(f"pointrose:{tool}", {**settings, **files}).get("VERDICT", ""))
    return verdict, [*files.values()]


def save(name: str, paths: list[str], width: int = 1100) -> None:
    render([*map(open_layer, paths)], width).save(str(IMAGES / f"{name}.png"))


def draw(folder: Path) -> None:
    def layers(tool: str, outputs: str, **settings: Any) -> list[str]:
        return run(folder, tool, outputs, **settings)[1]

    def main_figure(name: str, tool: str, **settings: Any) -> None:
        page = Path(*layers(tool, "REPORT", **settings)).read_text(encoding="utf-8")
        (IMAGES / f"{name}.png").write_bytes(
            base64.b64decode(re.findall('base64,([^"]*)', page)[0])
        )

    def table(name: str) -> str:
        return f"{DATA}|layername={name}"

    def site(points: str, area: str = "square") -> dict[str, str]:
        return {"STUDY_AREA": table(area), "INPUT": table(points)}

    plot = str(ROOT / "examples" / "plot.geojson")
    rows = {"PROCESS": 3, "N_POINTS": 900, "N_GROUPS": 9, "SPREAD": 3, "DIRECTION": 30, "NOISE": 35}
    (trees,) = layers("simulatepattern", "OUTPUT", STUDY_AREA=plot, **rows)
    main_figure("figure", "finddirection", INPUT=trees, STUDY_AREA=plot)
    main_figure("groups", "finddirection", AREA_FIELD="name", **site("trees", "plots"))
    main_figure("orchard", "tracelines", INPUT=table("orchard"))
    main_figure("centre", "testdirection", CENTRES=table("centre"), **site("swirl"))
    main_figure("side", "whichside", SOURCES=table("adults"), **site("seedlings"))
    save("map", [*site("swirl").values(), *layers("directionmap", "OUTPUT", **site("swirl"))], 560)
    given = site("shrubs")
    without = layers("finddirection", "GUIDES ROSE", **given)
    allowing = layers("finddirection", "GUIDES ROSE", INTENSITY=str(HABITAT), ROSE_PLACE=2, **given)
    save("intensity", [*given.values(), *without, *allowing])


def in_qgis(work: Callable[[Path], None]) -> None:
    """Call it with the plugin loaded, and a folder that is thrown away."""
    gdal.SetConfigOption("GDAL_PAM_ENABLED", "NO")  # or statistics are saved beside the raster
    with tempfile.TemporaryDirectory() as scratch:
        application = QgsApplication([], False, scratch)
        application.initQgis()
        sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
        from processing.core.Processing import Processing

        Processing.initialize()
        plugin = pointrose.classFactory(None)
        plugin.initProcessing()
        work(Path(scratch))
        plugin.unload()
        application.exitQgis()


if __name__ == "__main__":
    write_data(np.random.default_rng(0))
    in_qgis(draw)
