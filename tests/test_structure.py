import ast
import doctest
import importlib
import pkgutil
import subprocess
import sys

import pointrose.core
import pytest

ALLOWED = {"core": {"core"}, "algorithms": {"algorithms", "core"}}


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports_run_one_way(root, layer):
    for path in (root / layer).rglob("*.py"):
        package = path.relative_to(root).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = [*package[: len(package) - node.level + 1], *filter(None, [node.module])]
                reached = {[*base, a.name][0].split(".")[0] for a in node.names}
                assert reached <= ALLOWED[layer], path
            elif isinstance(node, (ast.Import, ast.ImportFrom)):
                names = [getattr(node, "module", None) or a.name for a in node.names]
                banned = {"pointrose", *(["qgis", "osgeo"] if layer == "core" else [])}
                assert not {name.split(".")[0] for name in names} & banned, path


def test_the_package_imports_without_qgis():
    code = (
        "import sys; from pointrose.core import *; "
        "assert not [m for m in sys.modules if m.startswith(('qgis', 'PyQt'))]"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_examples_in_docstrings_run():
    names = [m.name for m in pkgutil.walk_packages(pointrose.core.__path__, "pointrose.core.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
