"""The provider as it is shipped, and in the Pythons that users really have."""

import configparser
import os
import re
import subprocess
import zipfile
from itertools import combinations
from pathlib import Path

import pytest
from pointrose.algorithms.framework import libraries
from pointrose.algorithms.framework.libraries import how_to_add, how_to_install
from pointrose.algorithms.framework.parameters import is_advanced
from pointrose.provider.provider import ALGORITHMS
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QModelIndex, QUrl

MODELS = {
    "Three direction tools": (
        "angular:Angular rose",
        "scalogram:Scalogram rose",
        "spectrum:Spectrum rose",
    ),
    "Points to quadrat variance": ("counts:Quadrats", "variance:Variance"),
}


@pytest.fixture
def trees(planted, tmp_path):
    path = tmp_path / "trees.csv"
    path.write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in planted))
    return str(path)


def broken(folder, error, *modules):
    """An environment in which importing these modules raises `error`."""
    for module in modules:
        (folder / f"{module}.py").write_text(f"raise {error}('{module}')")
    return {"PYTHONPATH": str(folder)}


@pytest.mark.parametrize("kind", ALGORITHMS)
def test_dialogs_are_short_and_explained(kind):
    algorithm = QgsApplication.processingRegistry().algorithmById(f"pointrose:{kind.ID}")
    definitions = algorithm.parameterDefinitions()
    assert algorithm.shortHelpString().startswith("<p>Use this ")
    assert all(definition.help() for definition in definitions)
    assert sum(not (is_advanced(d) or d.isDestination()) for d in definitions) <= 9
    page = Path(QUrl(algorithm.helpUrl()).toLocalFile()).read_text(encoding="utf-8")
    assert f"<title>{kind.TITLE}</title>" in page
    assert len(algorithm.tags()) > 4
    assert bool(algorithm.parameterDefinition("STUDY_AREA")) == bool(
        algorithm.parameterDefinition("EXTENT")
    )
    assert not algorithm.icon().pixmap(16).isNull()


def check_model_outputs(name, results):
    for output in MODELS[name]:
        layer = QgsVectorLayer(results[output])
        assert layer.featureCount() > 1
        if "rose" in output:
            found = [f["direction"] for f in layer.getFeatures() if f["signif"]]
            assert 30 in found
    if len(MODELS[name]) == 3:
        roses = [QgsVectorLayer(results[output]).extent() for output in MODELS[name]]
        assert not any(a.intersects(b) for a, b in combinations(roses, 2))
        (table,) = (path for output, path in results.items() if output.endswith("Comparison"))
        rows = list(QgsVectorLayer(table).getFeatures())
        assert len({row["tool"] for row in rows}) == 3
        assert [float(row["direction"]) for row in rows] == pytest.approx([30] * 3, abs=2)


@pytest.mark.parametrize("name", MODELS)
def test_the_example_models_run_both_ways(qgis_process, trees, tmp_path, name):
    import processing

    for way in ("python", "command"):
        model = QgsApplication.processingRegistry().algorithmById(f"pointrose:{name}")
        files = {
            d.name(): str(tmp_path / f"{way}{index}.{d.defaultFileExtension()}")
            for index, d in enumerate(model.destinationParameterDefinitions())
        }
        if way == "python":
            results = processing.run(
                model.id(), {"INPUT": trees, **files}, context=QgsProcessingContext()
            )
        else:
            results, _ = qgis_process(model.id(), INPUT=trees, **files)
        check_model_outputs(name, results)


def test_without_numba_or_matplotlib_the_result_is_the_same(run, qgis_process, trees, tmp_path):
    settings = {"INPUT": trees, "REPLICATES": 19}
    environment, report = (
        broken(tmp_path, "SystemError", "numba", "matplotlib"),
        tmp_path / "report.html",
    )
    results, log = qgis_process("pointrose:angularwavelet", environment, REPORT=report, **settings)
    assert log.count("numba cannot be used") == log.count("apt install python3-numba") == 1
    assert "no figures" in report.read_text(encoding="utf-8")
    expected = run("angularwavelet", **settings)
    for name in ("DIRECTION", "P_VALUE", "EFFECT_SIZE", "DIRECTION_LOW"):
        assert results[name] == pytest.approx(expected[name])


def test_loops_compile_where_no_folder_is_writable(monkeypatch):
    from pointrose.core.compiled.compiler import compiled_loop

    def refuse(locator):
        raise PermissionError

    caching = pytest.importorskip("numba.core.caching")
    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert compiled_loop()(lambda x: x + 1)(1) == 2


@pytest.mark.parametrize("library", ["shapely", "scipy"])
def test_a_missing_library_is_explained(qgis_process, trees, tmp_path, library):
    with pytest.raises(AssertionError, match=f"sudo apt install python3-{library}") as caught:
        qgis_process(
            "pointrose:angularwavelet",
            broken(tmp_path, "ModuleNotFoundError", library),
            INPUT=trees,
        )
    assert "Traceback" not in str(caught.value)
    assert "OSGeo4W" in how_to_install(library, ImportError(), "win32")


def test_a_library_that_is_too_old_is_called_so(run, site, monkeypatch):
    monkeypatch.setattr("shapely.__version__", "1.6.4")
    with pytest.raises(QgsProcessingException, match=r"shapely 1\.6\.4 is too old; 1\.7 or newer"):
        run("angularwavelet", **site)


@pytest.mark.parametrize("python", ["bin/python3", "python"])
def test_the_macos_hint_names_this_bundles_own_python(tmp_path, monkeypatch, python):
    programs = tmp_path / "My QGIS.app" / "Contents" / "MacOS"
    (programs / "bin").mkdir(parents=True)
    (programs / python).touch()
    monkeypatch.setattr("sys.executable", str(programs / "QGIS"))
    monkeypatch.setattr("sys.prefix", str(programs))
    assert f"'{programs / python}' -m pip install scipy" in how_to_add("scipy", "darwin")


@pytest.mark.parametrize(
    ("platform", "system", "advice"),
    [
        ("win32", "", "OSGeo4W Setup"),
        ("darwin", "", ""),
        ("linux", 'ID=linuxmint\nID_LIKE="ubuntu debian"', "apt install python3-numba"),
        ("linux", "ID=manjaro\nID_LIKE=arch", "pacman -S python-numba"),
        ("linux", "ID=fedora", ""),
    ],
)
def test_the_advice_on_numba_is_for_the_system(tmp_path, monkeypatch, platform, system, advice):
    (file := tmp_path / "os-release").write_text(system)
    monkeypatch.setattr(libraries._family_of_linux, "__defaults__", (file,))
    monkeypatch.setattr("sys.prefix", str(tmp_path))
    said = how_to_add("numba", platform)
    assert advice in said if advice else not said
    (tmp_path / "conda-meta").mkdir()
    assert "conda install" in how_to_add("numba", platform)


def test_the_toolbox_finds_the_tools_by_their_users_words():
    from qgis.gui import QgsProcessingToolboxProxyModel

    model = QgsProcessingToolboxProxyModel(registry=QgsApplication.processingRegistry())

    def listed(parent):
        for row in range(model.rowCount(parent)):
            yield (index := model.index(row, 0, parent)).data()
            yield from listed(index)

    wanted = {
        "anisotropy orientation Fry": "Find direction",
        "orchard vineyard lineament": "Trace rows and lines",
        "fault strike": "Test a direction",
    }
    for words, title in wanted.items():
        for word in words.split():
            model.setFilterString(word)
            found = set(listed(QModelIndex()))
            assert title in found
            assert "SADIE" not in found


def test_only_spellings_that_qt_6_accepts_are_used(root):
    """Qt 6 needs every enum member under its enum's name, and has no PyQt5."""
    from qgis import core
    from qgis.PyQt import QtCore, QtGui

    for path in [*(root / "algorithms").rglob("*.py"), *(root / "provider").glob("*.py")]:
        text = path.read_text(encoding="utf-8")
        assert "PyQt5" not in text
        for owner, member in re.findall(r"\b(Q[A-Za-z]+)\.([A-Z]\w+)", text):
            kind = next(getattr(m, owner) for m in (core, QtCore, QtGui) if hasattr(m, owner))
            assert member == "QGIS_VERSION_INT" or isinstance(getattr(kind, member), type), path


def test_the_zip_follows_the_rules_and_runs_in_a_new_profile(root, qgis_process, trees, tmp_path):
    built = subprocess.check_output([root / "scripts" / "package", tmp_path], text=True).split()[-1]
    with zipfile.ZipFile(built) as archive:
        names = archive.namelist()
        archive.extractall(
            plugins := tmp_path / "new" / "profiles" / "default" / "python" / "plugins"
        )
    assert {name.split("/")[0] for name in names} == {"pointrose"}
    assert "pointrose/LICENSE" in names
    assert not [
        name for name in names if re.search(r"tests/|__pycache__|/\.|\.(pyc|so|nb.)$", name)
    ]
    assert os.path.getsize(built) < 25e6
    assert {f"pointrose/help/{kind.ID}.html" for kind in ALGORITHMS} < set(names)
    for page in (plugins / "pointrose" / "help").glob("*.html"):
        links = re.findall(r'(?:href|src)="(?!http)([^"#]+)', page.read_text(encoding="utf-8"))
        assert [link for link in links if not (page.parent / link).exists()] == [], page
    metadata = configparser.ConfigParser()
    metadata.read(plugins / "pointrose" / "metadata.txt")
    assert f'version = "{metadata["general"]["version"]}"' in (root / "pyproject.toml").read_text()
    environment = {"POINTROSE_PROFILE": str(tmp_path / "new")}
    for first in True, False:
        results, log = qgis_process(
            "pointrose:angularwavelet", environment, INPUT=trees, REPLICATES=19
        )
        assert results["DIRECTION"] == 30
        assert ("Compiling" in log) == first
    assert not (plugins / "pointrose").is_symlink()
