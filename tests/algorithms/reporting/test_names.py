"""Awkward names of groups stay text, and stay visible."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from pointrose.core.drawing import lettering
from pointrose.tests.algorithms.layers import point_layer

pytestmark = pytest.mark.painted


@pytest.fixture
def grouped(run, planted):
    def grouped(names, outputs="", tool="angularwavelet", **settings):
        points = point_layer(planted[:200], name_=np.resize(names, 200))
        return run(tool, outputs, INPUT=points, GROUP_FIELD="name_", REPLICATES=0, **settings)

    return grouped


def test_a_name_gets_a_font_that_has_its_letters():
    from matplotlib.font_manager import findfont
    from matplotlib.ft2font import FT2Font

    figure = Figure()
    plain, rare = figure.text(0, 0, "Ébène"), figure.text(0, 0, "\N{MATHEMATICAL BOLD CAPITAL A}")
    assert lettering.fonts_for(lettering.tidy_texts(figure)) == []
    assert plain.get_fontproperties().get_file() is None
    assert FT2Font(findfont(rare.get_fontproperties())).get_char_index(ord(rare.get_text()))


def test_a_name_that_no_font_can_show_is_reported(grouped):
    assert "No font" in grouped(["oak", "a\U0010fffd"], "FIGURES").warnings
    assert "No font" not in grouped(["oak", "дуб"], "FIGURES").warnings


@pytest.mark.parametrize("tool", ["angularwavelet", "scalewisevariance"])
def test_control_characters_and_long_names_break_nothing(grouped, tool):
    names = ["a\x01\x0bb", "x" * 20_000, "x" * 20_000 + "y"]
    table = "SUMMARY" if tool == "angularwavelet" else "OUTPUT"
    out = grouped(names, f"FIGURES {table}", tool)
    assert "2 names in 'name_' had over 250 letters" in out.warnings
    assert sorted(map(len, set(out.column(table, "group")))) == [4, 250, 250]
    pictures = list(Path(out["FIGURES"]).glob("*.svg"))
    assert pictures
    for picture in pictures:
        ElementTree.parse(picture)


def test_no_name_becomes_a_formula(grouped, tmp_path):
    out = grouped(["of:=1+1", "=2+2"], SUMMARY=str(tmp_path / "s.ods"))
    assert b"formula=" not in zipfile.ZipFile(out["SUMMARY"]).read("content.xml")
    out = grouped(["of:=1+1", "=2+2"], SUMMARY=str(tmp_path / "s.tsv"))
    is_text = not out["SUMMARY"].endswith(".gpkg")  # older QGIS knows no .tsv
    assert "'" * is_text + "=2+2" in out.column("SUMMARY", "group")
