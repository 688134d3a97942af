"""Finding out whether a folder can be written to."""

from __future__ import annotations

import os
import uuid
from pathlib import Path


def try_writing_in(folder: Path) -> None:
    """Make a file there and remove it, or raise `OSError`.

    `tempfile` cannot be asked: on Windows, up to Python 3.12, it retries for ever in a folder that
    denies access (CPython issue 66305).
    """
    probe = folder / f".pointrose-{uuid.uuid4().hex}"
    os.close(os.open(probe, os.O_CREAT | os.O_EXCL | os.O_WRONLY))
    probe.unlink()
