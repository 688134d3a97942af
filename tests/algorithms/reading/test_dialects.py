"""Whatever wrote a table, the same coordinates come out of it, or else a refusal."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pointrose.algorithms.reading.text.files import read_text
from pointrose.algorithms.reading.text.numerals import angle_in, decimal_mark_in, numbers
from pointrose.tests.algorithms.layers import table_layer
from qgis.core import QgsEditorWidgetSetup, QgsProcessingException, QgsProject, QgsVectorLayer

POINTS = np.random.default_rng(5).uniform(0, 100, (40, 2)).round(2)
WORDS = st.sampled_from(
    [
        "oak",
        "P;M",
        "a;b;c;d",
        "A|B",
        "dead, fallen",
        'the "big" one',
        "Érable",
        "1;2",
        "no. 4",
        "#7",
    ]
)
CELLS = WORDS | st.sampled_from(["", "NA", "12", "2019-05-01", "10:30", "two\nlines"])
NAMES = [("x", "y"), ("GX", "GY"), ("Easting", "Northing"), ("PX", "PY"), ("x (m)", "y (m)")]


@st.composite
def tables(draw):
    """The text of a table, its coordinates' place among the columns, and the rows it holds."""
    separator = draw(st.sampled_from(",;\t| "))
    header = draw(st.sampled_from(["plain", "titled", "commented", "R", "none"]))
    count, before, after = (
        draw(st.integers(5, 12)),
        draw(st.integers(0, 2)),
        draw(st.integers(0, 2)),
    )
    mark = draw(st.sampled_from(".,"))
    # With no header to tell them from it, the first line's other cells must be like the rest.
    cells = WORDS if header == "none" or separator == " " else CELLS
    others = st.lists(cells, min_size=before + after, max_size=before + after)
    rows = [
        [*own[:before], *(f"{value:.2f}".replace(".", mark) for value in point), *own[before:]]
        for point, own in zip(POINTS, draw(st.lists(others, min_size=count, max_size=count)))
    ]
    names = [*["tag", "species"][:before], *draw(st.sampled_from(NAMES)), *["code", "note"][:after]]
    quoting = csv.QUOTE_ALL if header == "R" or draw(st.booleans()) else csv.QUOTE_MINIMAL
    text, ending = io.StringIO(), draw(st.sampled_from(["\n", "\r\n"]))
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending)
    if header == "titled":
        text.write(f"Plot 7, survey of 2019{ending}{ending}")
    if header == "commented":
        text.write("# " + separator.join(name.split()[0] for name in names) + ending)
    elif header != "none":
        writer.writerow(names)
    if header == "R":
        rows, before = [[str(number), *row] for number, row in enumerate(rows, 1)], before + 1
    writer.writerows(rows)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
    return text.getvalue().encode(encoding), before, rows, header != "none"


@settings(max_examples=400)
@given(tables())
def test_a_table_comes_back_as_it_was_written(table):
    data, place, rows, headed = table
    sheet = read_text(data, "t", "utf-8")
    assert (sheet.rows, sheet.headed) == (rows, headed)
    for axis in (0, 1):
        column = [row[place + axis] for row in sheet.rows]
        read = numbers(column, str, decimal_mark_in(sheet.rows))
        assert read == POINTS[: len(rows), axis].tolist()
    assert not headed or sheet.names[place][:2].lower() in ("x", "gx", "ea", "px", "x ")


def lines(form, header=""):
    rows = (form.format(i=i, x=x, y=y, z=(x * 7) % 13) for i, (x, y) in enumerate(POINTS, 1))
    return "\n".join([header, *rows] if header else rows) + "\n"


KINDS = {
    "numpy.txt": (lines("{x} {y} {z}", "# x y z"), "x", "y"),
    "numpy.csv": (lines("{x},{y},{z}", "# x,y,z"), "x", "y"),
    "gmt.txt": (lines("{x}\t{y}", "# made on Monday\n#x\ty"), "#x", "y"),
    "numbered.txt": (lines("{i} {x} {y}", "# x y"), "x", "y"),
    "codes.csv": (lines("A;B;C;D,{x},{y}", "codes,x,y"), "x", "y"),
    "pipes.csv": (lines('"a|b|c|d",{x},{y}', "codes,x,y"), "x", "y"),
    "r.txt": (lines('"{i}" {x} {y} "oak"', '"x" "y" "sp"'), "x", "y"),
    "forestgeo.csv": (lines("{i},{z},{z},{x},{y}", "tag,QX,QY,PX,PY"), "PX", "PY"),
    "bare.txt": (lines("{x} {y} {z}"), "field_1", "field_2"),
    "named.csv": (lines("vent {i},{x},{y}"), "field_2", "field_3"),
    "numbers.csv": (lines("{i},{x},{y}"), "field_2", "field_3"),
    "vents.dat": (lines("{x} {y}", "x y"), "x", "y"),
    "vents.xy": (lines("{x} {y}"), "field_1", "field_2"),
    "vents.xyz": (lines("{x} {y} {z}", "x y z"), "x", "y"),
    "vents": (lines("{x},{y}", "x,y"), "x", "y"),
}


def read(run, log=None, **parameters):
    out = run("angularwavelet", "FOCI", log, CORE_AREA=100, REPLICATES=0, **parameters)
    return out, np.array([tuple(f.geometry().asPoint()) for f in out.layer("FOCI").getFeatures()])


@pytest.mark.parametrize("name", KINDS)
def test_the_right_columns_are_taken_and_named_in_the_log(run, log, tmp_path, name):
    text, x, y = KINDS[name]
    (path := tmp_path / name).write_text(text)
    assert read(run, log, INPUT=str(path))[1].tolist() == POINTS.tolist()
    assert any(f"x is the column '{x}' and y is '{y}'" in line for line in log.notes)


@pytest.mark.parametrize("fields", [("field_3", "field_2"), ("3", "2")])
def test_columns_with_no_names_can_be_chosen(run, tmp_path, fields):
    (path := tmp_path / "vents.csv").write_text(KINDS["named.csv"][0])
    found = read(run, INPUT=str(path), X_FIELD=fields[0], Y_FIELD=fields[1])[1]
    assert found.tolist() == POINTS[:, ::-1].tolist()


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("16°30'36\"E", 16.51),
        ("16° 30′ 36″ W", -16.51),
        ("S 16°30.6'", -16.51),
        ("-0°30'36\"", -0.51),
        ("16d30m36s", 16.51),
        ("16 30 36,0 N", 16.51),
        ("16.51S", -16.51),
        ("16°61'", None),
        ("16.5°30'", None),
        ("-16°30'N", None),
        ("16.51", None),
    ],
)
def test_angles_as_people_write_them(text, degrees):
    angle = angle_in(text)
    assert (angle and angle.degrees) == pytest.approx(degrees)


def test_degrees_minutes_and_seconds_are_longitude_and_latitude(run):
    east, north = (
        [f"{start}'{v * 0.5:.3f}\"" for v in axis] for start, axis in zip("75", POINTS.T)
    )
    table = table_layer(x=[f"3°{v}W" for v in east], y=[f"60°{v}N" for v in north])
    out, found = read(run, INPUT=table)
    expected = ((3, 60) + np.array([7, 5]) / 60 + POINTS / 7200) * (-1, 1)
    np.testing.assert_allclose(found, expected, atol=1e-7)
    assert out.layer("FOCI").crs().authid() == "EPSG:4326"
    with pytest.raises(QgsProcessingException, match="Swap"):
        read(run, INPUT=table, X_FIELD="y", Y_FIELD="x")


@pytest.mark.parametrize("change", ["alias", "widget", "filter"])
def test_totals_are_left_out_whatever_is_set_on_the_layer(run, tmp_path, change):
    rows = "".join(f"q{i},{i % 4}\n" for i in range(28))
    (path := tmp_path / "belt.csv").write_text(f"quadrat,n\n{rows}Total,42\n")
    layer = QgsVectorLayer(str(path), "belt")
    if change == "alias":
        layer.setFieldAlias(1, "Number of plants")
    elif change == "widget":
        layer.setEditorWidgetSetup(1, QgsEditorWidgetSetup("TextEdit", {"IsMultiline": False}))
    else:
        assert layer.setSubsetString("quadrat <> 'none'")
    out = run("transectvariance", "OUTPUT", INPUT=layer, FIELD="n", METHOD=2, REPLICATES=0)
    assert out.column("OUTPUT", "value")[[1, 3]].tolist() == [2, 0]
    assert "totals" in out.warnings


def test_an_alias_leaves_our_reading_of_the_file_on(run, tmp_path):
    (path := tmp_path / "trees.csv").write_text(lines("{x},{y}", "Plot 7,2019\nx,y"))
    project = QgsProject()
    layer = project.addMapLayer(QgsVectorLayer(str(path), "trees"))
    layer.setFieldAlias(0, "East")
    assert read(run, INPUT=layer.id(), project=project)[1].tolist() == POINTS.tolist()


def test_a_file_that_is_no_table_is_called_so(run, tmp_path):
    (path := tmp_path / "trees.gpkg").write_bytes(bytes(range(256)) * 20)
    with pytest.raises(QgsProcessingException, match=r"neither a layer .* nor a table"):
        read(run, INPUT=str(path))
