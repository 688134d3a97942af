"""Against a real server, which scripts/test-postgis starts."""

import os
import subprocess
from pathlib import Path

import pytest
from osgeo import gdal
from pointrose.tests.algorithms.layers import point_layer
from pointrose.tests.algorithms.saving.disk import save
from qgis.core import Qgis, QgsProcessingException, QgsVectorLayer

SOCKET = os.environ.get("POINTROSE_POSTGIS")
PLAIN = f"dbname=plots host={SOCKET} user=tester"
pytestmark = pytest.mark.skipif(not SOCKET, reason="run scripts/test-postgis")


def sql(statement):
    command = ["psql", "-qAt", "-v", "ON_ERROR_STOP=1", PLAIN, "-c", statement]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()


def tables():
    names = sql("SELECT tablename FROM pg_tables WHERE schemaname = 'site'")
    return {name: int(sql(f'SELECT count(*) FROM site."{name}"')[0]) for name in names}


def table(name, connection=PLAIN):
    return f'postgres://{connection} table="site"."{name}" (geom)'


@pytest.fixture(autouse=True)
def trees(planted, tmp_path, monkeypatch):
    sql("DROP SCHEMA IF EXISTS site CASCADE; CREATE SCHEMA site")
    file = save(point_layer(planted, "EPSG:32630"), tmp_path / "trees.gpkg")
    gdal.VectorTranslate(f"PG:{PLAIN}", str(file), layerName="site.trees")
    (services := tmp_path / "services").write_text("\n".join(["[field]", *PLAIN.split(), ""]))
    monkeypatch.setenv("PGSERVICEFILE", str(services))


def test_a_table_is_written_and_replaced(run):
    for count in 150, 70:
        out = run("simulatepattern", N_POINTS=count, OUTPUT=table("points"))
        assert tables() == {"trees": 500, "points": count}
        assert out.layer("OUTPUT").featureCount() == count
        assert out.layer("OUTPUT").renderer().type() == "RuleRenderer"


def test_a_rejected_batch_fails_and_leaves_the_old_table(run):
    run("simulatepattern", N_POINTS=70, OUTPUT=table("points"))
    sql("""
        CREATE FUNCTION site.strict() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
            EXECUTE format('ALTER TABLE %s ADD CHECK (false)', (SELECT object_identity
                FROM pg_event_trigger_ddl_commands() WHERE object_type = 'table' LIMIT 1));
        END $$;
        CREATE EVENT TRIGGER strict ON ddl_command_end WHEN TAG IN ('CREATE TABLE')
            EXECUTE FUNCTION site.strict()""")
    for name in "points", "new":
        with pytest.raises(QgsProcessingException, match=r"cannot be written.*check constraint"):
            run("simulatepattern", N_POINTS=150, OUTPUT=table(name))
        assert tables() == {"trees": 500, "points": 70}


def test_a_view_of_the_old_table_is_not_destroyed(run, tmp_path):
    run("simulatepattern", N_POINTS=70, OUTPUT=table("points"))
    sql("CREATE VIEW site.mine AS SELECT * FROM site.points")
    with pytest.raises(QgsProcessingException, match="depend"):
        run("simulatepattern", N_POINTS=150, OUTPUT=table("points"))
    assert tables() == {"trees": 500, "points": 70}
    assert sql("SELECT count(*) FROM site.mine") == ["70"]


@pytest.mark.parametrize(
    ("provider", "source"),
    [
        ("postgres", f'{PLAIN} key=fid table="site"."trees" (geom)'),
        ("postgres", 'service=field key=fid table="site"."trees" (geom)'),
        ("postgres", f'{PLAIN} key=fid table="(SELECT * FROM site.trees)" (geom)'),
        ("postgres", f'{PLAIN} key=fid table="site"."living" (geom)'),
        ("ogr", f"PG:{PLAIN}|layername=site.trees"),
        ("ogr", "PG:service=field tables=site.trees"),
    ],
)
def test_no_way_of_reading_a_table_lets_it_be_replaced(run, provider, source):
    sql("CREATE VIEW site.living AS SELECT * FROM site.trees")
    settings = {"INPUT": QgsVectorLayer(source, "input", provider), "REPLICATES": 0}
    assert settings["INPUT"].isValid()
    for connection in PLAIN, "service=field":
        with pytest.raises(QgsProcessingException, match="would overwrite"):
            run("angularwavelet", **settings, FOCI=table("trees", connection))
    for _ in range(2):
        out = run("angularwavelet", **settings, FOCI=table("foci"), PEAKS=table("peaks"))
    assert tables() == {
        "trees": 500,
        "foci": out["N_FOCI"],
        "peaks": len(out.column("PEAKS", "rank")),
    }


@pytest.mark.parametrize("password", ["Zq7secret", "a/Zq7.x", "'my Zq7 word'"])
@pytest.mark.parametrize(
    "source",
    [
        "PG:{} tables=site.trees",
        "PG:{}|layername=site.trees",
        'postgres://{} key=fid table="site"."trees" (geom)',
    ],
)
def test_the_password_goes_nowhere(run, log, tmp_path, source, password):
    connection = f"{PLAIN} password={password}"
    given = source.format(connection)
    if given.startswith("PG:") and Qgis.QGIS_VERSION_INT < 34400:
        given = QgsVectorLayer(given, given.partition("/")[2])  # as newer QGIS opens and names it
    files = {"SUMMARY": str(tmp_path / "s.csv"), "REPORT": str(tmp_path / "r.html")}
    files["ROSE"] = table("rose", connection)
    out = run("finddirection", "GUIDES", log, INPUT=given, REPLICATES=0, **files)
    page = Path(files["REPORT"]).read_text().split("base64")
    said = [
        page[0],
        page[-1].partition('">')[2],
        Path(files["SUMMARY"]).read_text(),
        repr(dict(out)),
    ]
    said += [*log.notes, *log.warnings, out.layer("GUIDES").name(), out.layer("ROSE").name()]
    with pytest.raises(QgsProcessingException) as missing:
        run("finddirection", INPUT=source.format(connection.replace("plots", "absent")))
    assert "Zq7" not in " ".join([*said, str(missing.value)])
    assert "trees" in out.layer("GUIDES").name()
