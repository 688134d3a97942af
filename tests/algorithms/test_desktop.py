"""Desktop QGIS on a virtual screen. Set POINTROSE_PICTURES to a folder to keep the screenshots."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from pointrose.provider.provider import ALGORITHMS


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_every_dialog_runs_in_the_background_and_loads_styled_layers(root, tmp_path):
    plugins = tmp_path / "profiles" / "default" / "python" / "plugins"
    plugins.mkdir(parents=True)
    (plugins / "pointrose").symlink_to(root)
    pictures = Path(os.environ.get("POINTROSE_PICTURES", tmp_path))
    environment = {
        **os.environ,
        "PATH": f"/usr/bin:/bin:{os.environ['PATH']}",
        "QT_QPA_PLATFORM": "xcb",
        "POINTROSE_PICTURES": str(pictures),
        "POINTROSE_PLOT": str(shutil.copy(root / "examples" / "plot.geojson", tmp_path)),
    }
    # Turn off QGIS's news feed and its checks for updates.
    settings = tmp_path / "settings.ini"
    settings.write_text(
        "[plugins]\nautomatically-check-for-updates=false\n"
        "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
    )
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1400x1000x24",
        "timeout",
        "300",
        "qgis",
        "--nologo",
    ]
    options = ["--noversioncheck", "--profiles-path", tmp_path, "--globalsettingsfile", settings]
    script = Path(__file__).with_name("drive_desktop.py")
    subprocess.run([*command, *options, "--code", script], env=environment, check=True)

    results = json.loads((pictures / "results.json").read_text())
    offered, batch = results.pop("offered", {}), results.pop("batch", [])
    assert set(results) == {algorithm.ID for algorithm in ALGORITHMS}, results
    for name, result in results.items():
        assert result["ok"], name
        assert result["background"], name
        assert result["layers"], name
        assert result["in view"], name
        assert result["unlisted"] == [kind == "table" for _, kind in result["layers"]], name
        kinds = {kind for _, kind in result["layers"]}
        assert kinds <= {"table", "RuleRenderer", "singlebandpseudocolor"}, name
    assert {"finddirection", "angularwavelet", "spectralanalysis", "sadie"} < set(offered)
    for name, layers in offered.items():
        assert {"trees.csv", "trees.xlsx"} < set(layers), name
    assert {"batch0.html", "batch1.html"} <= set(batch)
    stack = [name for name, kind in results["angularwavelet"]["layers"] if kind != "table"]
    things = ["Direction rose", "Guides", "Foci", "Scalogram"]
    assert stack == [f"{thing} (Angular wavelet, Simulated points)" for thing in things]
