"""What each release promised, as flat records that a later version may only add to.

A folder here holds one release: `core.json`, `algorithms.json` and its example models. They are
never edited. To record a new release, make its folder, copy the models in and run the tests.
"""

import json
from pathlib import Path

RELEASES = sorted(path for path in Path(__file__).parent.iterdir() if path.name[0].isdigit())


def broken_promises(released, current):
    """Every record that is gone or different. New ones are no break."""
    return [
        f"{name}: was {value!r}, is {current.get(name, 'gone')!r}"
        for name, value in released.items()
        if name not in current or current[name] != value
    ]


def hold_to(path, current):
    if not path.exists():
        path.write_text(json.dumps(current, indent=0, ensure_ascii=False) + "\n", encoding="utf-8")
        raise AssertionError(f"{path} was missing and has been recorded. Commit it.")
    assert (
        broken_promises(
            json.loads(path.read_text(encoding="utf-8")), json.loads(json.dumps(current))
        )
        == []
    )
