"""Replacing files, without QGIS, so that it runs on Windows too."""

import sqlite3
import sys
import threading
from contextlib import closing

import pytest
from pointrose.algorithms.framework.saving.moving import Swap, held
from pointrose.core.folders import try_writing_in
from pointrose.tests.locks import open_in_another_program

pytestmark = [
    pytest.mark.usefixtures("windows"),
    pytest.mark.skipif(sys.platform == "darwin", reason="the lock is imitated through /proc"),
]


@pytest.fixture
def files(tmp_path):
    (folder := tmp_path / "résultats 100%20 ü").mkdir()
    for name in "a.tif", "b.html", "stale.svg":
        (folder / name).write_text("old")
    return sorted(folder.iterdir())


def drafted(files):
    swap = Swap(files[0].parent)
    for file in files[:2]:
        (swap.folder / file.name).write_text("new")
    swap.flush()
    return swap


def state(files):
    return {file.name: file.read_text() for file in files[0].parent.iterdir()}


def test_new_files_take_the_place_of_old_ones(files):
    try_writing_in(files[0].parent)
    (swap := drafted(files)).exchange(files[:2], files[2:])
    assert swap.keep() == [file.resolve() for file in files[:2]]
    assert state(files) == {"a.tif": "new", "b.html": "new"}


def test_a_file_is_held_only_while_it_is_open(files):
    assert held([*files, files[0].with_name("absent")]) == []
    with files[0].open("rb"), open_in_another_program(files[2]):
        assert held(files) == [files[0], files[2]]
    assert held(files, patient=True) == []
    assert set(state(files).values()) == {"old"}


def test_so_is_a_database(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "plots.gpkg")) as database:
        database.execute("CREATE TABLE trees (x)")
        assert held([path]) == [path]


@pytest.mark.parametrize("which", range(3))
def test_one_open_file_leaves_all_as_they_were(files, which):
    before, swap = state(files), drafted(files)
    with open_in_another_program(files[which]):
        with pytest.raises(PermissionError):
            swap.exchange(files[:2], files[2:])
        swap.abandon()
    assert state(files) == before


def test_a_file_that_is_open_for_a_moment_is_waited_for(files):
    swap, stream = drafted(files), files[1].open("rb")
    threading.Timer(0.03, stream.close).start()
    swap.exchange(files[:2], [])
    swap.keep()
    assert state(files)["b.html"] == "new"
