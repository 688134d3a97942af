"""Run inside desktop QGIS by test_working_day.py: a long day's work, with its pauses.

The tools take the kinds of coordinates and the routes in turn, so that every kind meets every
route. With POINTROSE_LONG_DAY, each tool meets each kind by every route.
"""

import gc
import os
import threading
from itertools import product

import numpy as np
import processing
from osgeo import gdal, ogr, osr
from pointrose.tests.algorithms.desktop import driving
from pointrose.tests.algorithms.desktop.driving import EXAMPLES, pause, project, wait
from pointrose.tests.locks import imitate_windows
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QThreadPool

EXPIRY = 0.05  # seconds for which an idle worker lives; QGIS's own is 30
FEW = {"REPLICATES": 3}
# The EPSG code, the south-west corner and the length of one of the plot's 100 units.
PLACES = {
    "plot": (None, (0, 0), 1),
    "projected": (27700, (400_000, 300_000), 1),
    "degrees": (4258, (11, 48), 1e-5),
}
registry, faults, files = QgsApplication.processingRegistry(), [], iter(range(10_000))


def fresh(suffix):
    return str(EXAMPLES / f"result{next(files)}.{suffix}")


def write_site(place):
    """Through GDAL alone, so that QGIS first meets the CRS when a tool opens the file."""
    code, corner, unit = PLACES[place]
    system, rng = None, np.random.default_rng(0)
    if code:
        system = osr.SpatialReference()
        system.ImportFromEPSG(code)
    path, along = str(EXAMPLES / f"{place}.gpkg"), np.arange(48)
    database = ogr.GetDriverByName("GPKG").CreateDataSource(path)
    trees = np.column_stack([rng.uniform(1, 99, 150), rng.integers(1, 8, 150) * 12.5])
    trees += rng.normal(0, 0.3, trees.shape)

    def at(points):
        return [f"{x!r} {y!r}" for x, y in (corner + unit * np.array(points)).tolist()]

    square = ",".join(at([(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]))
    tables = {
        "trees": (ogr.wkbPoint, [f"POINT ({xy})" for xy in at(trees)]),
        "belt": (ogr.wkbPoint, [f"POINT ({xy})" for xy in at(np.c_[along, along // 2 * 2])]),
        "area": (ogr.wkbPolygon, [f"POLYGON (({square}))"]),
    }
    for name, (kind, wkts) in tables.items():
        table = database.CreateLayer(name, system, kind)
        table.CreateFields([ogr.FieldDefn(field, ogr.OFTInteger) for field in "ab"])
        for row, wkt in enumerate(wkts):
            feature = ogr.Feature(table.GetLayerDefn())
            feature["a"], feature["b"] = row // 6 % 2, row // 4 % 3
            feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
            table.CreateFeature(feature)
    mosaic = str(EXAMPLES / f"{place}.tif")
    image = gdal.GetDriverByName("GTiff").Create(mosaic, 20, 20)
    image.SetGeoTransform((corner[0], 5 * unit, 0, corner[1] + 100 * unit, 0, -5 * unit))
    image.SetSpatialRef(system)
    image.WriteRaster(0, 0, 20, 20, (np.indices((20, 20)).sum(0) // 3 % 3).astype("u1").tobytes())
    return {"mosaic": mosaic, **{name: f"{path}|layername={name}" for name in tables}}


def inputs_of(algorithm, layers):
    takes, site = algorithm.parameterDefinition, {"STUDY_AREA": layers["area"]}
    if takes("FIELDS"):
        return {"INPUT": layers["belt"], "FIELDS": ["a", "b"], **FEW}
    if algorithm.name() == "sadieassociation":
        return {"INPUT": layers["belt"], "FIELD": "a", "SECOND_FIELD": "b", **FEW}
    if algorithm.name().startswith("transect"):
        return {"INPUT": layers["belt"], "FIELD": "a", **FEW}
    if algorithm.name() == "pairedquadratfrequency":
        return {"RASTER": layers["mosaic"], **FEW}
    site.update({"BEARING": 90} if takes("BEARING") else {})
    site.update({name: "b" for name in ("BEARING_FIELD", "VALUE_FIELD") if takes(name)})
    site.update({"SOURCES": layers["belt"]} if takes("SOURCES") else {})
    return {"INPUT": layers["trees"], **site, **FEW} if takes("INPUT") else site


def layer_outputs(algorithm):
    """The first layer, and any first raster: the two ways of writing."""
    first = {d.type(): d.name() for d in reversed(algorithm.destinationParameterDefinitions())}
    suffixes = {"sink": "gpkg", "rasterDestination": "tif"}
    return {first[kind]: fresh(suffix) for kind, suffix in suffixes.items() if kind in first}


def load(path):
    return project.addMapLayer((QgsRasterLayer if path.endswith("tif") else QgsVectorLayer)(path))


def by_dialog(algorithm, inputs):
    return driving.Dialog(algorithm.id(), {**inputs, "REPORT": None}).start().finish()


def by_batch(algorithm, inputs):
    outputs = layer_outputs(algorithm)
    driving.run_batch(
        algorithm.id(), [{**inputs, **outputs}], lambda: all(map(os.path.exists, outputs.values()))
    )
    return all(load(path) for path in outputs.values())


def by_model(algorithm, inputs):
    model, step = QgsProcessingModelAlgorithm("day", "day"), QgsProcessingModelChildAlgorithm()
    step.setAlgorithmId(algorithm.id())
    step.setChildId("step")
    for name, value in inputs.items():
        source = QgsProcessingModelChildParameterSource.fromStaticValue(value)
        step.addParameterSources(name, [source])
    outputs = {name: QgsProcessingModelOutput(name) for name in layer_outputs(algorithm)}
    for name, output in outputs.items():
        output.setChildId("step")
        output.setChildOutputName(name)
    step.setModelOutputs(outputs)
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    model.setProvider(algorithm.provider())
    return driving.Dialog(model, {}).start().finish()


def by_script(algorithm, inputs):
    temporary = dict.fromkeys(layer_outputs(algorithm), "TEMPORARY_OUTPUT")
    return bool(processing.runAndLoadResults(algorithm.id(), {**inputs, **temporary}))


def rest(after):
    """Let the workers end, and then ask every layer for its CRS as any tool would."""
    pause(4 * EXPIRY)
    for layer in project.mapLayers().values():
        crs = layer.crs()
        crs.toProj()
        if not layer.isValid() or (crs.isValid() and not crs.toWkt()):
            faults.append(f"after {after}, '{layer.name()}' is broken or has lost its CRS")


def check(what, ok):
    if not ok:
        faults.append(f"{what} failed")
    rest(what)


def clear(kept):
    project.removeMapLayers([key for key in project.mapLayers() if key not in kept])


def the_two_reported_days(plot):
    area, trees = load(plot["area"]), load(plot["trees"])
    find = registry.algorithmById("pointrose:finddirection")
    check("plot coordinates", by_dialog(find, {"INPUT": trees, "STUDY_AREA": area, **FEW}))
    check("Centroids", driving.Dialog("native:centroids", {"INPUT": area}).start().finish())
    project.clear()
    shrubs = {"INPUT": load(f"{EXAMPLES}/tutorial.gpkg|layername=shrubs"), **FEW}
    check("shrubs at once", by_dialog(find, shrubs) and by_script(find, shrubs))
    check("shrubs after a pause", by_dialog(find, shrubs) and by_script(find, shrubs))


def every_tool(sites):
    tools = [a for a in registry.providerById("pointrose").algorithms() if hasattr(a, "ID")]
    routes, runs = (by_dialog, by_model, by_batch, by_script), 0
    for (turn, layers), (number, tool) in product(enumerate(sites.items()), enumerate(tools)):
        place, inputs, kept = layers[0], inputs_of(tool, layers[1]), set(project.mapLayers())
        long_day = os.environ.get("POINTROSE_LONG_DAY")
        own = [routes[number % len(routes)]] * (number % len(sites) == turn)
        for route in routes if long_day else own:
            check(f"{tool.name()} on {place} {route.__name__}", route(tool, inputs))
            runs += 1
        if number > 1:  # the first tools' results stay in the project all day
            clear(kept)
    return runs


def cancel_and_overlap(sites):
    site = {"INPUT": sites["projected"]["trees"], "ROSE": fresh("gpkg"), "REPORT": None}
    slow = driving.Dialog("pointrose:finddirection", {**site, "REPLICATES": 99_999}).start()
    others = [
        driving.Dialog("pointrose:angularwavelet", {"INPUT": layers["trees"], **FEW})
        for layers in sites.values()
    ]
    check("runs at once", all(dialog.finish() for dialog in [each.start() for each in others]))
    slow.window.cancelButton().click()
    wait(lambda: slow.outcome is not None, 10)
    check("Cancel", slow.outcome is False and not os.path.exists(site["ROSE"]))
    slow.finish()


def rerun_over_a_loaded_result(plot):
    path, counts = fresh("gpkg"), []
    for count in (30, 70):
        parameters = {"STUDY_AREA": plot["area"], "N_POINTS": count, "OUTPUT": path}
        processing.runAndLoadResults("pointrose:simulatepattern", parameters)
        shown = [layer for layer in project.mapLayers().values() if layer.source() == path]
        counts.append(len(list(shown[-1].getFeatures())))
        rest("a rerun")
    check(f"a rerun, which gave {counts},", counts == [30, 70])


def rerun_as_on_windows(site):
    """From the dialog, while the first run's layers are being drawn."""
    imitate_windows(setattr)
    settings = {"INPUT": site["trees"], **FEW, "FOLDER": str(EXAMPLES / "kept")}
    for cell in 4, 5:
        dialog = driving.Dialog("pointrose:spectralanalysis", {**settings, "CELL_SIZE": cell})
        driving.iface.mapCanvas().refresh()
        check(f"a rerun over open files, with cells of {cell},", dialog.start().finish())
    (report,) = (EXAMPLES / "kept").glob("*.html")
    check("replacing the report", "cells of 5 m" in report.read_text(encoding="utf-8"))


def save_and_reopen():
    def state():
        return {key: layer.crs().toWkt() for key, layer in project.mapLayers().items()}

    before, path = state(), str(EXAMPLES / "day.qgz")
    check("saving", project.write(path))
    project.clear()
    check("reopening", project.read(path) and state() == before)
    return len(before)


def watch_the_collector(phase, _):
    """A context that is freed off the main thread crashes the desktop, but only now and then."""
    if threading.current_thread() is not threading.main_thread():
        gc.set_debug(gc.DEBUG_SAVEALL * (phase == "start"))
        contexts = (o for o in gc.garbage if issubclass(type(o), QgsProcessingContext))
        if any(map(sip.ispyowned, contexts)):
            faults.append("a context was left to the collector")
        gc.garbage.clear()


def drive():
    gc.callbacks.append(watch_the_collector)
    manager = QgsApplication.taskManager()
    for pool in QThreadPool.globalInstance(), getattr(manager, "threadPool", QThreadPool)():
        pool.setExpiryTimeout(int(1000 * EXPIRY))
        pool.setMaxThreadCount(4)
    sites = {place: write_site(place) for place in PLACES}
    the_two_reported_days(sites["plot"])
    runs = every_tool(sites)
    cancel_and_overlap(sites)
    rerun_over_a_loaded_result(sites["plot"])
    saved = save_and_reopen()
    find = registry.algorithmById("pointrose:finddirection")
    for place, layers in sites.items():
        check(f"{place} the next day", by_dialog(find, inputs_of(find, layers)))
    rerun_as_on_windows(sites["projected"])
    return {"faults": faults, "runs": runs, "saved": saved}


driving.start(drive)
