"""What goes from a report into a paper."""

import html
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from pointrose.algorithms.framework.about import version
from pointrose.core.drawing.figures import as_map
from pointrose.core.drawing.plots import rose_of_counts
from pointrose.core.drawing.view import Compass
from pointrose.core.quantities import number, p_is, with_unit
from pointrose.tests.algorithms.layers import layer_of, point_layer, polygon_layer
from pointrose.tests.algorithms.tour import tour
from qgis.core import QgsApplication, QgsProcessingException
from shapely.geometry import box

COLUMNS = pytest.approx(85, abs=0.1), pytest.approx(174, abs=0.1)


def words(out):
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", out.html(), flags=re.DOTALL))


@pytest.mark.painted
def test_figures_are_vectors_of_column_width_with_text_as_text(run, site, tmp_path):
    site["INPUT"].setCrs(point_layer([], "EPSG:32630").crs())
    site["STUDY_AREA"].setCrs(site["INPUT"].crs())
    out = run("angularwavelet", "REPORT", FIGURES=str(tmp_path / "new"), **site)
    pictures, said = sorted(Path(out["FIGURES"]).glob("*.svg")), set()
    assert len(pictures) == out.html().count("<img")
    for path in pictures:
        svg = ElementTree.parse(path).getroot()
        assert float(svg.get("width").removesuffix("pt")) * 25.4 / 72 in COLUMNS
        said |= {text.text for text in svg.iterfind(".//{*}text")}
        pdf = path.with_suffix(".pdf").read_bytes()
        assert b"/FontFile2" in pdf  # TrueType, which journals take
        assert b"/Type3" not in pdf
    assert {"60°", "east (m)", "limit of chance"} < said
    (captions,) = Path(out["FIGURES"]).glob("*.txt")
    assert "The rose." in captions.read_text(encoding="utf-8")


def test_figures_need_no_report_and_go_if_the_run_fails(run, site, tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise OSError("No space left on device")

    run("quadratcounts", FIGURES=str(tmp_path / "first"), **site)
    assert list((tmp_path / "first").glob("*.pdf"))
    monkeypatch.setattr(Path, "write_text", full_disk)
    with pytest.raises(QgsProcessingException, match="No space left"):
        run("quadratcounts", FIGURES=str(tmp_path / "second"), **site)
    assert not (tmp_path / "second").exists()


def test_the_methods_paragraph_says_how_the_run_was_made(run, site):
    settings = {"REPLICATES": 39, "SEED": 7, "MIN_DISTANCE": 2, "MAX_DISTANCE": 30}
    paragraph = words(run("angularwavelet", "REPORT", **settings, **site)).split("to paste")[2]
    for part in (
        version(),
        "39 replicates (seed 7)",
        "from 2 to 30",
        "Rosenberg 2004",
        "no direction",
    ):
        assert part in paragraph
    assert "spatial randomness," in words(run("angularwavelet", "REPORT", NULL_MODEL=1, **site))
    assert "No significance test" in words(run("angularwavelet", "REPORT", REPLICATES=0, **site))


def test_every_report_reads_aloud(run, planted, tmp_path):
    slips = (
        r"\(s\)|\bp = 0\b(?!\.)|\de[-+]\d|\bnan\b|(?<![\d.,])1 (quadrat|point|cell|replicate|time)s"
    )
    for name, parameters in tour(planted, tmp_path).items():
        if name != "simulatepattern":
            text = words(run(name, "REPORT", REPLICATES=19, **parameters))
            assert not re.search(slips, text), name
            assert "Methods, to paste" in text, name


@pytest.mark.parametrize(
    ("unit", "ends", "text"),
    [
        ("quadrats", [1], "1 quadrat"),
        ("quadrats", [1, 12], "1 to 12 quadrats"),
        ("map units", [0.9999, 1.0001], "1 map unit"),
        ("map units", [21], "21 map units"),
        ("m", [0.5, 1], "0.5 to 1 m"),
        ("m", [560, 23_000], "0.56 to 23 km"),
    ],
)
def test_a_length_agrees_with_its_unit(unit, ends, text):
    assert with_unit(unit, *ends) == text


def test_a_warning_about_kilometres_has_no_exponent(run, rng):
    points = np.round(rng.random((900, 2)) ** (1, 0.4) * 60) * 2000
    out = run("spectralanalysis", INPUT=point_layer(points), REPLICATES=19, NULL_MODEL=1)
    assert "rounded to 2000 map units," in out.warnings
    assert re.search(r"The wavelength of \d{5,6} map units fits", out.warnings)


def test_a_large_error_has_no_exponent():
    assert [number(value, 2) for value in (0.679, 99.7, 1234)] == ["0.68", "100", "1,234"]


def test_the_rose_of_windows_points_along_their_azimuths():
    figure = Figure()
    axes = figure.add_subplot(projection="polar")
    rose_of_counts(axes, np.array([56.0, 60, 64, 177, 3]), "red", Compass(90, {0: "N"}))
    petals = {
        round(90 - np.degrees(bar.get_x() + bar.get_width() / 2)): bar.get_height()
        for bar in figure.axes[0].patches
        if bar.get_height()
    }
    assert petals == {0: 2, 60: 3, 180: 2, 240: 3}


def test_units_along_one_line_make_a_map_with_some_height():
    axes = Figure().subplots()
    axes.plot([0, 1000], [5, 5])
    as_map(axes, "", "m")
    assert np.ptp(axes.get_ylim()) > 100
    assert np.mean(axes.get_ylim()) == pytest.approx(5)


def test_the_table_of_species_agrees_with_the_verdict(run, rng):
    points = rng.uniform(0, 100, (600, 2))
    points[:200] /= 2
    layer = point_layer(points, sp=["ash"] * 200 + ["oak"] * 400)
    plot = polygon_layer(box(0, 0, 100, 100))
    out = run("quadratcounts", "REPORT", INPUT=layer, STUDY_AREA=plot, GROUP_FIELD="sp")
    rows = re.findall(r"<tr><td>(ash|oak)</td>.*?<td>(\w+)</td></tr>", out.html())
    assert rows == [("ash", "clumped"), ("oak", "none")]
    assert "1 is clumped (ash)" in out["VERDICT"]


def test_a_p_value_is_never_zero():
    assert [p_is(p) for p in (0, 3e-33, 0.01234)] == ["p < 0.0001", "p < 0.0001", "p = 0.012"]


@pytest.mark.parametrize(("step", "warned"), [(0.1, False), (5, True)])
def test_only_rounding_that_matters_is_a_warning(run, rng, step, warned):
    points = point_layer(np.round(rng.uniform(0, 1000, (800, 2)) / step) * step)
    plot = polygon_layer(box(0, 0, 1000, 1000))
    out = run("angularwavelet", "REPORT", INPUT=points, STUDY_AREA=plot, REPLICATES=19)
    assert "are rounded to" in out.html()
    assert ("are rounded to" in out.warnings) == warned


def test_a_belt_is_wide_enough_to_use_and_its_results_are_in_metres(run, rng):
    crs = "EPSG:32630"
    points = rng.uniform(0, 200, (6000, 2))
    points = points[points[:, 0] // 20 % 2 == 0]
    line = layer_of("LineString", ["LineString (0 100, 200 100)"], crs)
    belt = run(
        "quadratcounts", "OUTPUT", INPUT=point_layer(points, crs), TRANSECT=line, CELL_SIZE=4
    )
    assert 5 <= belt.column("OUTPUT", "count").mean() < 10
    out = run("transectvariance", INPUT=belt.layer("OUTPUT"), FIELD="count")
    assert out["SCALE"] == pytest.approx(20, abs=4)
    assert f"{out['SCALE']:g} m" in out["VERDICT"]


@pytest.mark.parametrize("grouped", [False, True])
def test_with_no_replicates_the_methods_describe_no_test(run, planted, tmp_path, grouped):
    trees = point_layer(planted[::2], part=["a", "b"] * 125)
    for name, inputs in list(tour(planted, tmp_path).items()):
        algorithm = QgsApplication.processingRegistry().algorithmById(f"pointrose:{name}")
        if algorithm.groupId() in ("begin", "direction"):
            settings = {**inputs, "INPUT": trees, "GROUP_FIELD": "part" if grouped else None}
            page = run(name, "REPORT", **settings, REPLICATES=0).html()
            methods = re.search(r"Methods, to paste</h2>\n<p>(.*?)</p>", page)[1]
            claims = re.findall("replicate|rank|test statistic|envelope|false discovery", methods)
            assert not claims or (name == "tracelines" and claims == ["false discovery"]), name
