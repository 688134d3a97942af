import csv
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pointrose.tests.algorithms.layers import point_layer
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_files_keep_their_fields_and_open_styled(run, site, planted, tmp_path, suffix):
    folder = tmp_path / "forêt d'été"
    site["INPUT"] = point_layer(planted, Direction=["uphill"] * 500, fid=[1] * 500)
    files = {"FOCI": str(folder / f"foyers é.{suffix}"), "SCALOGRAM": str(folder / "échelle 1.tif")}
    for _ in range(2):  # the second run replaces the first
        out = run("angularwavelet", REPLICATES=0, **files, **site)
    foci = QgsVectorLayer(files["FOCI"])
    first = next(foci.getFeatures())
    assert (first["Directi_1"], foci.featureCount()) == ("uphill", out["N_FOCI"])
    assert 0 <= first["direction"] < 180
    assert "'Direction' is written as 'Directi_1'" in out.warnings
    assert foci.renderer().type() == "RuleRenderer"
    scalogram = QgsRasterLayer(files["SCALOGRAM"])
    assert scalogram.renderer().type() == "singlebandpseudocolor"
    assert "angle from the centre is the direction" in scalogram.htmlMetadata()


def test_several_layers_go_into_one_geopackage_twice(run, site, tmp_path):
    path = tmp_path / "all.gpkg"
    tables = {n: f"ogr:dbname='{path}' table=\"{n.lower()}\" (geom)" for n in ("ROSE", "FOCI")}
    for _ in range(2):
        run("angularwavelet", REPLICATES=0, **tables, **site)
    rose = QgsVectorLayer(f"{path}|layername=rose")
    assert rose.renderer().rootRule().children()[0].label() == "Significant"


def test_users_text_stays_text(run, site, planted, tmp_path):
    notes = {"=cmd": ["=1+1"] * 500, "dip": ["-3.5"] * 500}
    site["INPUT"] = point_layer(planted, name="<script>x</script>", **notes)
    out = run("angularwavelet", "REPORT", FOCI=str(tmp_path / "foci.csv"), REPLICATES=0, **site)
    with open(out["FOCI"], encoding="utf-8") as file:
        row = next(csv.DictReader(file))
    assert (row["'=cmd"], row["dip"]) == ("'=1+1", "-3.5")
    assert "<script>" not in out.html()
    assert "&lt;script&gt;" in out.html()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pointrose:angularwavelet")
    algorithm.preprocessParameters(site)
    listed = algorithm.outputDefinition("REPORT").description()
    assert "script" in listed
    assert "<" not in listed


def test_a_bad_destination_is_found_before_any_work(run, site, log, tmp_path):
    (tmp_path / "file").touch()
    trees, twice = str(tmp_path / "trees.gpkg"), str(tmp_path / "twice.gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(
        site["INPUT"], trees, site["INPUT"].transformContext(), options
    )
    for changes, message in [
        ({"REPORT": str(tmp_path / "file" / "report.html")}, "cannot be written"),
        ({"INPUT": trees, "FOCI": trees}, "would overwrite the input 'Points'"),
        ({"ROSE": twice, "FOCI": twice}, "would overwrite the output"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run("angularwavelet", feedback=log, **{**site, **changes})
    assert not log.steps
    assert QgsVectorLayer(trees).featureCount() == 500


def test_an_inputs_own_style_file_is_never_replaced(run, planted, tmp_path):
    np.savetxt(tmp_path / "trees.csv", planted, delimiter=",", header="x,y", comments="")
    (tmp_path / "trees.qml").write_text("mine")
    files = {"INPUT": str(tmp_path / "trees.csv"), "SCALOGRAM": str(tmp_path / "trees.tif")}
    assert "without a style" in run("angularwavelet", REPLICATES=0, **files).warnings
    assert (tmp_path / "trees.qml").read_text() == "mine"


def test_a_late_failure_takes_the_earlier_outputs_with_it(run, site, tmp_path, monkeypatch):
    def full_disk(report):
        raise OSError("No space left on device")

    monkeypatch.setattr("pointrose.algorithms.reporting.report.Report.write", full_disk)
    files = {"ROSE": "r.shp", "FOCI": "f.gpkg", "SCALOGRAM": "s.tif", "REPORT": "r.html"}
    with pytest.raises(QgsProcessingException, match="No space left"):
        run(
            "angularwavelet",
            REPLICATES=0,
            **{k: str(tmp_path / v) for k, v in files.items()},
            **site,
        )
    assert not list(tmp_path.iterdir())


def test_two_analyses_at_once_do_not_interfere(planted, tmp_path):
    def analyse(turn):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(
            "pointrose:angularwavelet"
        )
        layer = point_layer(planted[:, ::-1] if turn else planted)
        parameters = {"INPUT": layer, "REPORT": str(tmp_path / f"{turn}.html")}
        return algorithm.run(parameters, QgsProcessingContext(), QgsProcessingFeedback())[0]

    alone = [analyse(turn) for turn in (0, 1)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(analyse, (0, 1))) == alone
    assert [result["DIRECTION"] for result in alone] == [30, 60]
