"""The names of the runs in one folder, without QGIS."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st
from pointrose.algorithms.framework.saving.shelf import ENDING, Record, reserve, withdraw


def stem_for(folder, source):
    return reserve(folder, "find-trees", Record("find", {"INPUT": source}), [".html"])


def test_a_second_name_says_what_differs(tmp_path):
    sources = "c:/plots/2023/trees.gpkg", "c:/plots/2024/trees.gpkg", "c:/2024/trees.gpkg #1f"
    stems = [stem_for(tmp_path, source) for source in sources]
    assert stems == ["find-trees", "find-trees-2024", "find-trees-2024-2"]


@given(st.lists(st.text(), min_size=2, max_size=6, unique=True))
def test_runs_at_once_get_their_own_names_and_a_rerun_gets_the_same(tmp_path_factory, sources):
    folder = tmp_path_factory.mktemp("runs [1]")
    with ThreadPoolExecutor(6) as pool:
        stems = list(pool.map(lambda source: stem_for(folder, source), sources))
    assert len({stem.casefold() for stem in stems}) == len(sources)
    assert [stem_for(folder, source) for source in sources] == stems


def test_results_with_no_record_or_a_broken_one_keep_their_name(tmp_path):
    (tmp_path / "find-trees.html").touch()
    (tmp_path / f"find-trees-2{ENDING}").write_text("[1]")
    assert stem_for(tmp_path, "trees") == "find-trees-3"


def test_only_a_record_of_no_results_is_withdrawn(tmp_path):
    file = tmp_path / f"{stem_for(tmp_path, 'trees')}{ENDING}"
    record = Record.read(file)
    withdraw(file)
    assert not file.exists()
    file.write_text(replace(record, files=["find-trees.html"]).text())
    withdraw(file)
    assert file.exists()


def test_a_record_can_name_only_its_own_files(tmp_path):
    own = ["find-trees.html", "find-trees-figures/main.svg"]
    others = ["notes.txt", "find-trees-figures/../../thesis.odt", "/etc/hosts", "find-trees\\..\\x"]
    (file := tmp_path / f"find-trees{ENDING}").write_text(Record("find", {}, own + others).text())
    assert Record.read(file).files == own
