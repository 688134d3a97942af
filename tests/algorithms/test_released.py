"""Algorithms, their outputs' fields and the saved models stay as they were released."""

import pytest
from osgeo import gdal
from pointrose.provider.provider import ALGORITHMS
from pointrose.tests.algorithms.layers import point_layer
from pointrose.tests.algorithms.tour import tour
from pointrose.tests.released.records import RELEASES, hold_to
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsVectorLayer,
    QgsWkbTypes,
)

ANY_VECTOR, GEOMETRIES = 5, {-1, 0, 1, 2}  # QGIS's source types: the first takes all the others
# A file that several releases had is run once.
MODELS = [*{m.read_bytes(): m for each in RELEASES for m in sorted(each.glob("*.model3"))}.values()]


def declared(algorithm):
    name, definitions = algorithm.name(), algorithm.parameterDefinitions()
    optional = [bool(d.flags() & d.Flag.FlagOptional) for d in definitions]
    needed = (d for d, free in zip(definitions, optional) if not free and d.defaultValue() is None)
    yield f"{name} requires", " ".join(d.name() for d in needed)
    for d, free in zip(definitions, optional):
        parameter = f"{name}({d.name()})"
        yield parameter, f"{d.type()} = {d.defaultValue()}"
        if free:
            yield f"{parameter} may be empty", True
        if d.type() == "number":
            whole = d.dataType() == d.Type.Integer
            yield f"{parameter} takes", f"{'whole' if whole else 'real'} numbers"
            yield f"{parameter} range", f"{d.minimum():g} to {d.maximum():g}"
        elif d.type() == "enum":
            yield from ((f"{parameter}[{i}]", option) for i, option in enumerate(d.options()))
        elif d.type() == "source":
            kinds = {int(kind) for kind in d.dataTypes()}
            kinds = kinds | GEOMETRIES if ANY_VECTOR in kinds else kinds
            yield from ((f"{parameter} takes source type {kind}", True) for kind in sorted(kinds))
        elif d.type() == "field":
            yield f"{parameter} takes", "several" if d.allowMultiple() else "one"
    yield from ((f"{name} -> {o.name()}", o.type()) for o in algorithm.outputDefinitions())


def written(algorithm, out):
    yield from ((f"{algorithm.name()} -> {output} is set", True) for output in out)
    for d in algorithm.destinationParameterDefinitions():
        output = f"{algorithm.name()} -> {d.name()}"
        if d.type() == "sink":
            layer = out.layer(d.name())
            yield f"{output} geometry", QgsWkbTypes.displayString(layer.wkbType())
            for field in layer.fields():
                yield f"{output}.{field.name()}", "number" if field.isNumeric() else "text"
        elif d.type() == "rasterDestination":
            keys = set(gdal.Open(out[d.name()]).GetMetadata()) - {"AREA_OR_POINT"}
            yield from ((f"{output} metadata {key}", True) for key in sorted(keys))


def test_algorithms_keep_their_parameters_outputs_and_fields(run, planted, tmp_path):
    current, inputs = {}, tour(planted, tmp_path)
    for kind in ALGORITHMS:
        algorithm = QgsApplication.processingRegistry().algorithmById(f"pointrose:{kind.ID}")
        names = (d.name() for d in algorithm.destinationParameterDefinitions())
        outputs = " ".join(name for name in names if name != "FOLDER")
        few = {"REPLICATES": 19} if algorithm.parameterDefinition("REPLICATES") else {}
        out = run(kind.ID, outputs, **inputs[kind.ID], **few)
        current.update([*declared(algorithm), *written(algorithm, out)])
    for release in RELEASES:
        hold_to(release / "algorithms.json", current)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_released_models_open_whole_and_run(path, planted, tmp_path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert model.canExecute()[0]
    files = {
        d.name(): str(tmp_path / f"{index}.{d.defaultFileExtension()}")
        for index, d in enumerate(model.destinationParameterDefinitions())
    }
    parameters = {"INPUT": point_layer(planted), **files}
    results, ok = model.run(parameters, QgsProcessingContext(), QgsProcessingFeedback())
    assert ok
    layers = {name: QgsVectorLayer(results[name]) for name in files if files[name].endswith("gpkg")}
    assert len(layers) >= 2
    for name, layer in layers.items():
        assert layer.featureCount() > 1
        if "rose" in name:
            assert 30 in [petal["direction"] for petal in layer.getFeatures() if petal["signif"]]
