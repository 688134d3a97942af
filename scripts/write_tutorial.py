"""Simulate the tutorial's data into examples/, and draw the manual's maps into docs/images/."""

from __future__ import annotations

import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pointrose
from osgeo import gdal, ogr, osr
from pointrose.algorithms.framework.about import ROOT
from pointrose.benchmarks import direction_map, intensity
from pointrose.core.area import study_area
from pointrose.core.patterns import simulate, swaths, uniform
from pointrose.scripts.render_map import open_layer, render
from qgis.core import QgsApplication
from shapely.geometry import Point, box

DATA, HABITAT = ROOT / "examples" / "tutorial.gpkg", ROOT / "examples" / "habitat.tif"
CORNER, SIDE, CELLS = np.array([500_000, 4_700_000]), 200, 50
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

    middles = (np.indices((CELLS, CELLS))[::-1].transpose(1, 2, 0)[::-1] + 0.5) / CELLS
    image = gdal.GetDriverByName("GTiff").Create(str(HABITAT), CELLS, CELLS, 1, gdal.GDT_Float32)
    image.SetGeoTransform((CORNER[0], SIDE / CELLS, 0, CORNER[1] + SIDE, 0, -SIDE / CELLS))
    image.SetSpatialRef(CRS)
    image.GetRasterBand(1).WriteRaster(0, 0, CELLS, CELLS, stripes(middles).astype("f").tobytes())


def draw(folder: Path) -> None:
    import processing

    def run(tool: str, outputs: str, **settings: Any) -> list[str]:
        place = Path(tempfile.mkdtemp(dir=folder))
        files = {
            name: str(place / f"{name}.{'tif' if name == 'SCALOGRAM' else 'gpkg'}")
            for name in outputs.split()
        }
        print(processing.run(f"pointrose:{tool}", {**settings, **files}).get("VERDICT"))
        return [*files.values()]

    def site(points: str, area: str) -> dict[str, str]:
        return {"STUDY_AREA": f"{DATA}|layername={area}", "INPUT": f"{DATA}|layername={points}"}

    def save(name: str, paths: list[str], width: int = 1100) -> None:
        image = render([*map(open_layer, paths)], width)
        image.save(str(ROOT / "docs" / "images" / f"{name}.png"))

    plot = str(ROOT / "examples" / "plot.geojson")
    rows = {"PROCESS": 3, "N_POINTS": 900, "N_GROUPS": 9, "SPREAD": 3, "DIRECTION": 30, "NOISE": 35}
    (trees,) = run("simulatepattern", "OUTPUT", STUDY_AREA=plot, **rows)
    found = run("finddirection", "SCALOGRAM GUIDES ROSE", INPUT=trees, STUDY_AREA=plot)
    save("example", [plot, trees, *found], 1300)
    given = site("trees", "plots")
    save(
        "groups",
        [*given.values(), *run("finddirection", "GUIDES ROSE", AREA_FIELD="name", **given)],
    )
    given = site("swirl", "square")
    save("map", [*given.values(), *run("directionmap", "OUTPUT", **given)], 560)
    given = site("shrubs", "square")
    without = run("finddirection", "GUIDES ROSE", **given)
    allowing = run("finddirection", "GUIDES ROSE", INTENSITY=str(HABITAT), ROSE_PLACE=2, **given)
    save("intensity", [*given.values(), *without, *allowing])


if __name__ == "__main__":
    gdal.SetConfigOption("GDAL_PAM_ENABLED", "NO")  # or statistics are saved beside the raster
    write_data(np.random.default_rng(0))
    with tempfile.TemporaryDirectory() as scratch:
        application = QgsApplication([], False, scratch)
        application.initQgis()
        sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
        from processing.core.Processing import Processing

        Processing.initialize()
        plugin = pointrose.classFactory(None)
        plugin.initProcessing()
        draw(Path(scratch))
        plugin.unload()
        application.exitQgis()
