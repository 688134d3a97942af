import ast
import doctest
import graphlib
import importlib
import pkgutil
import subprocess
import sys

import pointrose.core
import pytest

GROUPS = ["direction", "scale", "quadrats", "simulation"]
SHARED = ["reporting", "writing", "reading", "framework"]
# A part may import itself and those on the levels after its own.
LEVELS = [
    ["provider"],
    [f"algorithms.{group}" for group in GROUPS],
    *([f"algorithms.{folder}"] for folder in SHARED),
    ["core"],
]
PARTS = {
    part: {part, *(lower for level in LEVELS[index + 1 :] for lower in level)}
    for index, parts in enumerate(LEVELS)
    for part in parts
}


def imports(root, path):
    """The dotted name of all that a file imports; the project's own begin with a dot."""
    package = path.relative_to(root).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ["", *package[: len(package) - node.level + 1]] if node.level else []
            base += filter(None, [node.module])
            yield from (".".join([*base, alias.name]) for alias in node.names)


@pytest.mark.parametrize("part", PARTS)
def test_imports_run_one_way(root, part):
    allowed = tuple(f".{other}." for other in PARTS[part])
    banned = ("pointrose.", "qgis.", "osgeo.") if part == "core" else ("pointrose.",)
    paths = list(root.joinpath(*part.split(".")).rglob("*.py"))
    assert paths
    for path in paths:
        for name in (f"{name}." for name in imports(root, path)):
            assert name.startswith(allowed) or not name.startswith((".", *banned)), (path, name)


def test_every_file_of_algorithms_is_in_one_of_those_parts(root):
    found = {path.relative_to(root).parts[1] for path in (root / "algorithms").rglob("*.py")}
    assert found == {"__init__.py", *GROUPS, *SHARED}


def test_no_modules_import_each_other_even_for_their_types(root):
    paths = [*(root / "algorithms").rglob("*.py"), *(root / "core").rglob("*.py")]
    modules = {".".join(["", *p.relative_to(root).with_suffix("").parts]): p for p in paths}
    graph = {
        module: {m for n in imports(root, path) for m in (n, n.rpartition(".")[0]) if m in modules}
        for module, path in modules.items()
    }
    assert ".algorithms.framework.job" in graph[".algorithms.framework.base"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize("package", ["hypotheses", "tracing", "lines", "describe", "pairs"])
def test_no_method_reaches_into_the_direction_package(root, package):
    names = [n for path in (root / "core" / package).rglob("*.py") for n in imports(root, path)]
    assert names
    assert [name for name in names if name.startswith(".core.direction")] == []


def test_axes_are_wrapped_in_one_module_and_one_compiled_loop(root):
    paths = [*(root / "algorithms").rglob("*.py"), *(root / "core").rglob("*.py")]
    assert {p.name for p in paths if "% 180" in p.read_text("utf-8")} == {"axes.py", "pairs.py"}


def test_the_package_imports_without_qgis():
    code = (
        "import sys; from pointrose.core import *; "
        "assert not [m for m in sys.modules if m.startswith(('qgis', 'PyQt'))]"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_examples_in_docstrings_run():
    modules = pkgutil.walk_packages(pointrose.core.__path__, "pointrose.core.")
    results = [doctest.testmod(importlib.import_module(m.name)) for m in modules if not m.ispkg]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
