"""Desktop QGIS on a virtual screen. Set POINTROSE_PICTURES to a folder to keep the screenshots."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

# Turn off QGIS's news feed and its checks for updates.
SETTINGS = r"""[plugins]
automatically-check-for-updates=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
"""


@pytest.fixture
def desktop(root, tmp_path):
    """Run one of this folder's scripts in the desktop, and give what it reports."""
    if not shutil.which("xvfb-run"):
        pytest.skip("needs Xvfb")
    plugins = tmp_path / "profiles" / "default" / "python" / "plugins"
    plugins.mkdir(parents=True)
    (plugins / "pointrose").symlink_to(root)
    (settings := tmp_path / "settings.ini").write_text(SETTINGS)
    pictures = Path(os.environ.get("POINTROSE_PICTURES", tmp_path))
    environment = {
        **os.environ,
        "PATH": f"/usr/bin:/bin:{os.environ['PATH']}",
        "QT_QPA_PLATFORM": "xcb",
        "POINTROSE_PICTURES": str(pictures),
        "POINTROSE_EXAMPLES": str(shutil.copytree(root / "examples", tmp_path / "examples")),
    }

    def desktop(script, seconds=400):
        screen = ["xvfb-run", "-a", "-s", "-screen 0 1400x1000x24", "timeout", str(seconds)]
        qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", tmp_path]
        options = ["--globalsettingsfile", settings, "--code", Path(__file__).with_name(script)]
        done = subprocess.run([*screen, *qgis, *options], env=environment)
        assert done.returncode == 0, "QGIS crashed or hung"
        results = json.loads((pictures / "results.json").read_text())
        assert "error" not in results, results["error"]
        return results

    return desktop
