import gc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from pointrose.core.area import study_area
from pointrose.tests.locks import imitate_windows
from shapely.geometry import box

settings.register_profile(
    "quick",
    max_examples=10,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
gc.set_threshold(20_000)  # figures make so many objects that the usual 700 wastes time


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared(root):
    folder = root.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the field data and reference results (../shared) are not here")
    return folder


@pytest.fixture(scope="session")
def field_data(shared):
    pytest.importorskip("osgeo", reason="reading the field data needs GDAL")
    from pointrose.benchmarks.families import field_data

    return field_data


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def square():
    return study_area(box(0, 0, 1, 1))


@pytest.fixture(params=["numba", "numpy"])
def either_path(request, monkeypatch):
    """Run a test on the compiled loops and on their NumPy versions."""
    from pointrose.core import compiled

    if request.param == "numpy":
        monkeypatch.setenv("POINTROSE_NO_NUMBA", "1")
    else:
        pytest.importorskip("numba")
        assert compiled.why_unavailable() is None


@pytest.fixture
def windows(monkeypatch):
    """An open file cannot be replaced. One that stays open is waited for only briefly."""
    imitate_windows(monkeypatch.setattr)
    monkeypatch.setattr("pointrose.algorithms.framework.saving.moving._PAUSES", (0.05, 0.3))
