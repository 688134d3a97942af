import re

from pointrose.core import limits
from pointrose.provider.provider import ALGORITHMS
from pointrose.scripts import write_help
from pointrose.scripts.write_reference import PATH, reference


def test_the_reference_is_that_of_the_algorithms():
    assert PATH.read_text(encoding="utf-8") == reference(), "run scripts/write_reference.py"


def test_the_help_pages_are_those_of_the_docs():
    written = {p.name: p.read_text(encoding="utf-8") for p in write_help.FOLDER.glob("*.html")}
    stale = [name for name, page in write_help.pages().items() if written.pop(name, "") != page]
    assert not [*stale, *written], "run scripts/write_help.py"


def test_every_algorithm_and_limit_is_documented(root):
    chooser, inputs = (
        (root / "docs" / n).read_text(encoding="utf-8") for n in ("which-tool.md", "inputs.md")
    )
    assert [kind.ID for kind in ALGORITHMS if f"`{kind.ID}`" not in chooser] == []
    values = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    assert [value for value in values if f"| {value:,} |" not in inputs] == []


def test_links_lead_somewhere(root):
    for page in [root / "README.md", *(root / "docs").glob("*.md")]:
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), (page, link)


def test_the_python_examples_run(root, capsys):
    page = (root / "docs" / "python.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert capsys.readouterr().out == "rows 30 0.01\n"


def test_each_number_is_computed_where_the_architecture_says(root):
    page = (root / "docs" / "architecture.md").read_text(encoding="utf-8")
    places = re.findall(r"`([\w/]+\.py)`: ((?:`\w+`(?:, )?)+)", page)
    assert len(places) > 30
    for path, names in places:
        source = (root / "core" / path).read_text(encoding="utf-8")
        for name in re.findall(r"\w+", names):
            assert re.search(rf"(def|class) {name}\b", source), (path, name)
