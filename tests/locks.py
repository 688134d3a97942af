"""Windows' rule that an open file cannot be renamed or deleted, on Linux too."""

import os
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path


def imitate_windows(patch):
    """`patch` is a `setattr`. It goes by what this process and its children really have open."""

    def refusing(act):
        def checked(*paths, **options):
            folder = f"/proc/self/fd/{options['dir_fd']}" if options.get("dir_fd") else ""
            if {os.path.realpath(os.path.join(folder, path)) for path in paths} & _open_files():
                error = PermissionError(13, "It is being used by another process", str(paths[0]))
                error.winerror = 32
                raise error
            return act(*paths, **options)

        return checked

    if sys.platform == "linux":
        for name in "rename", "replace", "unlink":
            patch(os, name, refusing(getattr(os, name)))


@contextmanager
def open_in_another_program(path):
    code = "import sys; file = open(sys.argv[1], 'rb'); print(flush=True); sys.stdin.read()"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", code, str(path)], **pipes) as program:
        program.stdout.readline()
        _others.add(program.pid)
        yield
        _others.remove(program.pid)


_others = set()


def _open_files():
    found = set()
    for process in os.getpid(), *_others:
        with suppress(OSError):
            for link in Path(f"/proc/{process}/fd").iterdir():
                with suppress(OSError):
                    found.add(os.readlink(link))
    return found
