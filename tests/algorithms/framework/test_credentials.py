import pytest
from osgeo import gdal
from pointrose.algorithms.framework.credentials import name_of, without_credentials
from pointrose.tests.algorithms.saving.disk import save
from qgis.core import QgsProcessingException, QgsVectorLayer

ADDRESSES = [
    "PG:dbname=plots user=anna password=Zq7 tables=trees",
    "dbname='plots' password='it\\'s Zq7' table=\"trees\" (geom)",
    "postgresql://anna:a/Zq7@b@localhost/plots",
    "MSSQL:server=localhost;UID=anna;PWD={a;Zq7};tables=trees",
    "MySQL:plots,user=anna,password=Zq7",
    "OCI:anna/Zq7@plots",
    "/vsicurl/https://localhost/trees.gpkg?sv=1&sig=Zq7",
    "https://Zq7@localhost/trees.geojson",
    "?layer=postgres:dbname%3Dplots%20password%3DZq7",
]


@pytest.mark.parametrize("address", ADDRESSES)
def test_an_address_is_shown_without_its_secret(address):
    assert "Zq7" not in without_credentials(f"Could not load {address} for INPUT")


@pytest.mark.parametrize(
    "text", ["C:/Users/anna/trees@2024.gpkg", "\"user\" = 'anna'", "tcp://localhost:8786", "a=b: c"]
)
def test_other_text_is_left_alone(text):
    assert without_credentials(text) == text


def test_a_layer_that_is_named_after_its_address_shows_none_of_it(run, log, site, tmp_path):
    """A file of GDAL's own stands in for a server's, whose address has a token."""
    address = "/vsimem/trees.geojson?token=Zq7z"
    gdal.FileFromMemBuffer(address, save(site["INPUT"], tmp_path / "t.geojson").read_bytes())
    assert name_of(QgsVectorLayer(address, "my trees")) == "my trees"
    assert name_of(QgsVectorLayer(address, "Zq7z copy")) == "remote layer"
    layer = QgsVectorLayer(address, "Zq7")
    with pytest.raises(QgsProcessingException, match="cannot be longitude") as error:
        run("finddirection", INPUT=layer)
    layer.setCrs(site["INPUT"].crs())
    out = run("finddirection", "SUMMARY REPORT", log, INPUT=layer, REPLICATES=0)
    page = out.html().split("base64")
    said = [str(error.value), page[0], page[-1].partition('">')[2], *log.notes, *log.warnings]
    assert "Zq7" not in " ".join([*said, *out.column("SUMMARY", "input"), out["SUMMARY"]])
