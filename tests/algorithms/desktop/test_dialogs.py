from pointrose.provider.provider import ALGORITHMS


def test_every_dialog_runs_in_the_background_and_loads_styled_layers(desktop):
    results = desktop("every_dialog.py")
    offered, batch = results.pop("offered", {}), results.pop("batch", [])
    reruns = results.pop("reruns")
    assert results.pop("renamed")
    assert set(results) == {algorithm.ID for algorithm in ALGORITHMS}, results
    for name, result in results.items():
        assert result["ok"], name
        assert result["background"], name
        assert result["layers"], name
        assert result["in view"], name
        assert not result["clipped"], name
        assert result["unlisted"] == [kind == "table" for _, kind in result["layers"]], name
        kinds = {kind for _, kind in result["layers"]}
        assert kinds <= {"table", "RuleRenderer", "singlebandpseudocolor"}, name
    for tool in ALGORITHMS[:-1]:
        result = results[tool.ID]
        ((title, _, buttons),), (group,) = result["messages"], result["groups"]
        assert (title, buttons) == (tool.TITLE, ["Open the report"])
        assert group.startswith(f"{tool.TITLE}: ")
        assert result["listed"] == ["FOLDER", "REPORT"]
    assert "along azimuth 60°" in results["finddirection"]["messages"][0][1]
    first = "Two-dimensional spectral analysis: Simulated points (PointRose)"
    assert reruns[:2] == [{first: True}, {first: False, f"{first} (2)": True}]
    assert reruns[2] == {first: False, f"{first} (3)": True}
    assert reruns[4]["Quadrat counts: Simulated points (PointRose)"]
    assert {"finddirection", "angularwavelet", "spectralanalysis", "sadie"} < set(offered)
    for name, layers in offered.items():
        assert {"trees.csv", "trees.xlsx"} < set(layers), name
    assert {"batch0.html", "batch1.html"} <= set(batch)
    first = [name.partition(" (")[0] for name, _ in results["finddirection"]["layers"]]
    assert first[:4] == ["Direction rose", "Guides", "Local directions", "Neighbour density"]
    stack = [name for name, kind in results["angularwavelet"]["layers"] if kind != "table"]
    things = ["Direction rose", "Guides", "Foci", "Scalogram"]
    assert stack == [f"{thing} (Angular wavelet, Simulated points)" for thing in things]
