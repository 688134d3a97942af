"""Large inputs, and computers that run short."""

import threading
import weakref

import numpy as np
import pytest
from pointrose.algorithms.direction import running
from pointrose.algorithms.framework.libraries import require_libraries
from pointrose.algorithms.reading import grids
from pointrose.core.area.intensity import Intensity
from pointrose.tests.algorithms.layers import point_layer, write_raster
from qgis.core import QgsApplication, QgsProcessingException


def test_groups_do_not_each_keep_an_intensity(run, planted, tmp_path, monkeypatch):
    alive, most, make = weakref.WeakSet(), [], Intensity.of

    def counting(*arguments):
        alive.add(made := make(*arguments))
        most.append(len(alive))
        return made

    slope = write_raster(tmp_path / "i.tif", np.indices((100, 100))[1] + 20.0)
    settings = {"INPUT": point_layer(planted, plot=np.arange(500) % 5), "GROUP_FIELD": "plot"}
    settings.update(INTENSITY=slope, REPLICATES=0)
    together = run("finddirection", "SCALOGRAM_TABLE", **settings)
    monkeypatch.setattr(Intensity, "of", counting)
    monkeypatch.setattr(running, "_INTENSITY_BYTES", 1)
    in_turn = run("finddirection", "SCALOGRAM_TABLE", **settings)
    assert max(most) <= 3
    alone = {**settings, "INPUT": point_layer(planted[::5]), "GROUP_FIELD": None}
    alone = run("finddirection", "SCALOGRAM_TABLE", **alone).column("SCALOGRAM_TABLE", "relative")
    for out in together, in_turn:
        first = out.column("SCALOGRAM_TABLE", "group") == "0"
        assert np.array_equal(out.column("SCALOGRAM_TABLE", "relative")[first], alone)


def test_a_raster_is_read_in_strips_with_a_look_at_cancel_between(run, log, tmp_path, monkeypatch):
    values, strips, read = np.random.default_rng(0).random((60, 50)), [], grids._values_of
    settings = {"RASTER": write_raster(tmp_path / "r.tif", values), "REPLICATES": 0}
    whole = run("gridvariance", "OUTPUT", **settings).column("OUTPUT", "value")
    monkeypatch.setattr(grids, "_STRIP_CELLS", 350)
    assert np.array_equal(
        run("gridvariance", "OUTPUT", **settings).column("OUTPUT", "value"), whole
    )

    def cancelling(*arguments):
        strips.append(log.cancel())
        return read(*arguments)

    monkeypatch.setattr(grids, "_values_of", cancelling)
    assert not run("gridvariance", "OUTPUT", log, **settings)
    assert len(strips) == 1


def test_a_lack_of_threads_or_memory_is_said_plainly(run, site, planted, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", refuse)
        with pytest.raises(QgsProcessingException, match=r"^The computer would not start another"):
            run("finddirection", **site)
    search = "pointrose.core.study.pattern_in"
    monkeypatch.setattr(search, lambda *_, **__: np.empty(2**55))
    for settings in site, {"INPUT": point_layer(planted, a=[1, 2] * 250), "GROUP_FIELD": "a"}:
        with pytest.raises(QgsProcessingException, match="ran out of memory"):
            run("finddirection", **settings)


def test_a_library_that_does_not_know_its_version_is_used(monkeypatch):
    monkeypatch.setattr("shapely.__version__", "0+unknown")
    require_libraries()
    monkeypatch.setattr("shapely.__version__", "1.6.4")
    with pytest.raises(ValueError, match="too old"):
        require_libraries()


def test_qgis_4_is_offered_the_same_raster_formats():
    provider = QgsApplication.processingRegistry().providerById("pointrose")
    offered = provider.supportedOutputRasterLayerFormatAndExtensions()
    assert offered[0] == ("GTiff", "tif")
    assert "vrt" not in dict(offered).values()
