"""Plantings on which an answer has been wrong, with the answers of those who made them."""

import numpy as np
import pytest
from pointrose.benchmarks.orchards import share_in_right_row
from pointrose.benchmarks.tracing import line_of_each
from pointrose.core.inference import MonteCarlo
from pointrose.core.tracing import trace_lines
from scipy.spatial import cKDTree
from shapely import wkt

WORDS = {
    "dead_ground": "24 rows 2.5 map units apart",
    "long_gaps": "15 rows",
    "wide_step_arcs": "16 curved rows",
    "off_step": "12 rows",
    "own_steps": "with steps of 1.5",
    "triangular_with_lane": "1 empty strip was taken for a lane",
    "fan": "12 straight rows that fan out",
    "twin_rows": "as 8 pairs, 1.4 map units apart within a pair and 6 map units from pair to pair",
}


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1) if path.exists() else np.empty((0, 2))


@pytest.mark.parametrize("name", WORDS)
def test_every_plant_and_gap_is_right(name, shared):
    plants, gaps, area = (
        shared / "cases" / "plantings" / f"{name}{part}.csv" for part in ("", "_gaps", "_area")
    )
    plants, gaps = table(plants), table(gaps)
    area = wkt.loads(area.read_text().split('"')[1]) if area.exists() else None
    result = trace_lines(plants[:, :2], area, test=MonteCarlo(0))
    assert share_in_right_row(plants[:, 2].astype(int), line_of_each(result)) == 1
    assert len(result.gaps.line) == len(gaps)
    assert not len(gaps) or cKDTree(result.gaps.points).query(gaps)[0].max() < 0.2
    assert WORDS[name] in " ".join(result.summary().split())


def test_a_repeated_point_has_its_twins_row_and_place(shared):
    result = trace_lines(table(shared / "cases" / "reading" / "twice.csv"), test=MonteCarlo(0))
    assert (result.line[::2] == result.line[1::2]).all()
    assert (result.order[::2] == result.order[1::2]).all()
    assert "all 240 points" in " ".join(result.summary().split())


def test_four_lines_far_apart_are_no_planting(shared):
    points = table(shared / "cases" / "reading" / "four_lines.csv")
    lines = trace_lines(points, test=MonteCarlo(19)).lines
    assert [(line.planted, abs(line.direction - 30) < 8) for line in lines] == [(False, True)] * 4
