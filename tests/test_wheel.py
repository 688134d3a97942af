import os
import shutil
import subprocess
import sys

import pytest

USE = """
import sys
sys.modules["qgis"] = None
import numpy as np, pointrose
from pointrose.core import *
assert pointrose.__file__.startswith(sys.argv[1]), pointrose.__file__
points = np.random.default_rng(0).random((200, 2))
print(len(direction.angular_wavelet(points).pattern.points))
"""


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_library_installs_and_works_without_qgis(root, tmp_path, way):
    def call(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True, env=environment)

    source, target = tmp_path / "source", tmp_path / "installed"
    environment = {**os.environ, "POINTROSE_NO_NUMBA": "1"}
    shutil.copytree(
        root, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*-info")
    )
    if way == "wheel":
        call(sys.executable, "-m", "pip", "wheel", "--no-deps", source)
        what = next(tmp_path.glob("*.whl"))
    else:
        git = "git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org"
        for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            call(*git, *step)
        what = f"git+file://{source}"
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", target, what)
    folders = {path.parent.relative_to(root) for path in (root / "core").rglob("*.py")}
    assert all((target / "pointrose" / folder).is_dir() for folder in folders)
    environment["PYTHONPATH"] = str(target)
    assert call(sys.executable, "-c", USE, target).strip() == "200"
