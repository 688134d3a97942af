import pytest
from pointrose.algorithms.simulation.simulate_pattern import PROCESSES
from pointrose.tests.algorithms.layers import polygon_layer
from shapely.geometry import Point, box


def coordinates(out):
    return [tuple(f.geometry().asPoint()) for f in out.layer("OUTPUT").getFeatures()]


@pytest.mark.parametrize("process", range(len(PROCESSES)))
def test_every_process_fills_a_lon_lat_polygon_repeatably(run, process):
    ring = box(10, 60, 10.02, 60.01).difference(box(10.005, 60.002, 10.01, 60.006))
    settings = {"STUDY_AREA": polygon_layer(ring, crs="EPSG:4326"), "PROCESS": process}
    first, again, other = (
        coordinates(run("simulatepattern", "OUTPUT", N_POINTS=150, SEED=seed, **settings))
        for seed in (0, 0, 1)
    )
    assert len(first) == 150
    assert first == again != other
    assert all(ring.buffer(1e-6).contains(Point(point)) for point in first)
