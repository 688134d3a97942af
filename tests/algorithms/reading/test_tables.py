import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from osgeo import ogr
from pointrose.algorithms.reading.text.files import read_text
from pointrose.algorithms.reading.text.numerals import numbers
from pointrose.core import InputError
from qgis.core import QgsProcessingException

ROWS = [
    ("Érable" if i % 3 else "Fagus", 3.5 * i + 0.25, 97.125 - i * i / 8, i % 4) for i in range(27)
]


def text(separator=",", decimal=".", header="species x y n", quote=""):
    lines = [
        header.split(),
        *([s, *(str(v).replace(".", decimal) for v in rest)] for s, *rest in ROWS),
    ]
    return "".join(
        separator.join(f"{quote}{cell}{quote}" for cell in line) + "\n" for line in lines
    )


FORMS = {
    "plain": text().encode(),
    "semicolons and decimal commas": text(";", ",").encode(),
    "quoted decimal commas": text(",", ",", quote='"').encode(),
    "tabs": text("\t").encode(),
    "spaces": text("  ").encode(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text("\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": text().encode("utf-16-le"),
    "Windows-1252": text(";").encode("cp1252"),
    "empty rows": text().replace("\nFagus", "\n,,,\n\nFagus").encode(),
    "title": ("Plot 7, survey of 2019\n\n" + text(";", ",")).encode(),
    "padded title": ("Plot 7,,,\n" + text()).encode(),
    "totals": (text() + "Total,,,39\n").encode(),
    "gx and gy": text(header="species GX Gy n").encode(),
    "eastings": text(header="species Easting_m Northing_m n").encode(),
}


def check(run, path):
    out = run("angularwavelet", "FOCI", INPUT=str(path), CORE_AREA=100, REPLICATES=0)
    found = [(f["species"], *f.geometry().asPoint()) for f in out.layer("FOCI").getFeatures()]
    assert found == [row[:3] for row in ROWS]
    out = run("transectvariance", "OUTPUT", INPUT=str(path), FIELD="n", METHOD=2, REPLICATES=0)
    assert out.column("OUTPUT", "value")[[1, 3]].tolist() == [2, 0]


@pytest.mark.parametrize("form", FORMS)
def test_text_tables_as_people_save_them(run, tmp_path, form):
    path = tmp_path / "données 1.csv"
    path.write_bytes(FORMS[form])
    check(run, path)
    assert path.read_bytes() == FORMS[form]


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
@pytest.mark.parametrize("title", [False, True])
def test_spreadsheets_with_numbers_as_text(run, tmp_path, suffix, title):
    path, header = tmp_path / f"plot.{suffix}", ["species", "x", "y", "n"]
    book = ogr.GetDriverByName(suffix.upper()).CreateDataSource(str(path))
    sheet = book.CreateLayer("trees", geom_type=ogr.wkbNone)
    for name in ["Survey", "Field2", "Field3", "Field4"] if title else header:
        sheet.CreateField(ogr.FieldDefn(name))
    for row in [header] * title + ROWS:
        feature = ogr.Feature(sheet.GetLayerDefn())
        for index, cell in enumerate(row):
            feature.SetField(index, str(cell).replace(".", ","))
        sheet.CreateFeature(feature)
    del feature, sheet, book
    check(run, path)


def test_utf_16_through_qgis_process(qgis_process, tmp_path):
    (path := tmp_path / "plot.csv").write_bytes(FORMS["UTF-16"])
    results, _ = qgis_process("pointrose:sadie", INPUT=path, FIELD="n", REPLICATES=0)
    assert results["DISTANCE"] > 0


def test_lon_and_lat_columns_are_degrees_and_na_is_left_out(run, tmp_path):
    rows = "".join(f"{y / 1e4},{x / 1e4}\n" for _, x, y, _ in ROWS)
    (path := tmp_path / "gps.csv").write_text(f"Lat,LON\n{rows}NA,NA\n")
    out = run("angularwavelet", "ROSE", INPUT=str(path), CORE_AREA=100, REPLICATES=0)
    assert (out["N_POINTS"], out.layer("ROSE").crs().authid()) == (27, "EPSG:4326")
    assert "1 point without coordinates" in out.warnings


def test_unclear_columns_are_named_and_can_be_chosen(run, tmp_path):
    header, *lines = text(header="species x y n").splitlines()
    others = (f"{line},{row % 7},{row % 5}" for row, line in enumerate(lines))
    (path := tmp_path / "plot.csv").write_text("\n".join([f"{header},gx,gy", *others]))
    with pytest.raises(QgsProcessingException, match="x/y, gx/gy"):
        run("quadratcounts", INPUT=str(path))
    assert run("quadratcounts", INPUT=str(path), X_FIELD="x", Y_FIELD="y")["VERDICT"]
    (path := tmp_path / "other.csv").write_text(text(header="species a b n"))
    with pytest.raises(QgsProcessingException, match="among species, a, b, n"):
        run("quadratcounts", INPUT=str(path))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "2,250", "NA", ""], [1.5, 2.25, np.nan, np.nan]),
        (["1,234.5", "2,250", "7"], [1234.5, 2250, 7]),
        (["1.234,5", "2.250", "−1 000,5"], [1234.5, 2250, -1000.5]),
        (["1.250", "3e2", "'4"], [1.25, 300, 4]),
    ],
)
def test_numbers_as_people_write_them(cells, expected):
    assert numbers(cells, str) == pytest.approx(expected, nan_ok=True)


def test_a_doubtful_comma_is_not_guessed():
    with pytest.raises(InputError, match="'1,250' in 1 could be"):
        numbers(["7", "1,250"], str)
    assert numbers(["7", "1,250"], str, ",") == [7, 1.25]


def test_an_empty_line_in_a_single_column_keeps_its_place():
    assert read_text(b"cover\n1,5\n\n2\n\n", "t", "").rows == [["1,5"], [None], ["2"]]


@given(st.binary(max_size=60) | st.text('01x,;".\n\t ', max_size=40).map(str.encode))
def test_any_file_gives_a_table_or_a_message(data):
    try:
        sheet = read_text(data, "t", "utf-8")
    except InputError as error:
        assert "'t'" in str(error)
    else:
        assert all(len(row) == len(sheet.names) for row in sheet.rows)


def test_comment_lines_are_counted():
    sheet = read_text(b"# plot 7\ntag,x,y\na,1,2\n# 12,3,4\nb,5,6\n", "plot", "")
    assert [row[0] for row in sheet.rows] == ["a", "b"]
    assert sheet.notes == [
        "Left out of 'plot' as comments, since they begin with '# ': 2 lines, the first at line 1."
    ]


def test_a_column_of_codes_is_no_coordinate(run, planted, rng, tmp_path):
    rows = np.c_[rng.integers(0, 2, len(planted)), planted * 30].astype(int)
    np.savetxt(path := tmp_path / "finds.txt", rows, "%d")
    assert run("finddirection", INPUT=str(path), REPLICATES=0)["DIRECTION"] == pytest.approx(
        30, 0.1
    )
    forced = {"INPUT": str(path), "X_FIELD": "field_1", "Y_FIELD": "field_2", "REPLICATES": 0}
    assert "two straight lines, where x is 0 or 1" in run("finddirection", **forced).warnings
    with pytest.raises(QgsProcessingException, match="sliver"):
        run("directionalscalogram", **forced)


def test_a_latitude_before_its_longitude_is_not_taken_for_x(run, planted, tmp_path):
    np.savetxt(path := tmp_path / "sites.csv", planted[:, ::-1] / 1e5 + (0.5, 110), "%.7f", ",")
    settings = {"INPUT": str(path), "REPLICATES": 0}
    with pytest.raises(QgsProcessingException, match="latitude and then longitude, or as the x"):
        run("finddirection", **settings)
    out = run("finddirection", **settings, TABLE_CRS="EPSG:4326")
    assert out["AZIMUTH"] == pytest.approx(60, abs=2)
    out = run("finddirection", **settings, X_FIELD="field_1", Y_FIELD="field_2")
    assert out["AZIMUTH"] == pytest.approx(30, abs=2)
