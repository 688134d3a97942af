"""GROUP_FIELD, for dates and for several transects."""

import numpy as np
import pytest
from pointrose.tests.algorithms.layers import point_layer, table_layer

TOOLS = {
    "transectvariance": ("OUTPUT LOCAL", {"FIELD": "a"}),
    "transectwavelet": ("OUTPUT POSITION SCALOGRAM", {"FIELD": "a"}),
    "transectspectrum": ("OUTPUT LOCAL", {"FIELD": "a"}),
    "multiscaleordination": ("OUTPUT AXES LOADINGS SCORES", {"FIELDS": ["a", "b"]}),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_each_transect_gets_what_it_would_alone(run, rng, tool):
    outputs, fields = TOOLS[tool]
    place = np.arange(128)
    a, b = rng.poisson([1 + 6 * (place // 8 % 2), 3 + 0 * place, 0 * place], (2, 3, 128))
    lines = np.repeat(["patchy", "noise", "bare"], 128)
    places = np.column_stack([np.tile(place, 3), np.repeat([0, 100, 200], 128)])
    table = point_layer(places, a=a.ravel(), b=b.ravel(), line=lines, at=places[:, 0])
    out = run(
        tool,
        f"{outputs} SUMMARY REPORT",
        INPUT=table,
        GROUP_FIELD="line",
        ORDER_FIELD="at",
        **fields,
    )
    assert out.column("SUMMARY", "group").tolist() == ["bare", "noise", "patchy"]
    assert out.column("SUMMARY", "signif").tolist() == [0, 0, 1]
    assert out.column("SUMMARY", "note")[0]
    assert "Of 2 groups, 1 has a spatial pattern: patchy. Significance allows" in out["VERDICT"]
    alone = run(tool, "OUTPUT", INPUT=table_layer(a=a[0], b=b[0]), **fields)
    assert out.column("SUMMARY", "verdict")[2] == alone["VERDICT"]
    own = out.column("OUTPUT", "group") == "patchy"
    scale = "period" if tool == "transectspectrum" else "scale"
    assert out.column("OUTPUT", scale)[own].tolist() == alone.column("OUTPUT", scale).tolist()


def test_sadie_by_date(run, rng):
    x, y = np.tile(np.indices((6, 6)).reshape(2, -1), 2)
    june = np.arange(72) < 36
    counts = rng.poisson(np.where(june, 1 + 20 * ((x < 3) & (y < 3)), 5))
    table = table_layer(x=x, y=y, n=counts, date=np.where(june, "2020-06", "2020-07"))
    out = run("sadie", "SUMMARY CLUSTERS FLOWS REPORT", INPUT=table, FIELD="n", GROUP_FIELD="date")
    assert "1 is aggregated: 2020-06. Significance allows" in out["VERDICT"]
    alone = run("sadie", INPUT=table_layer(x=x[june], y=y[june], n=counts[june]), FIELD="n")
    assert out.column("SUMMARY", "ia")[0] == alone["IA"]
    assert out.column("CLUSTERS", "n").tolist() == counts.tolist()
