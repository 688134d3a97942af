"""Write help/, the manual as HTML for the dialogs' Help buttons. A test holds it up to date."""

from __future__ import annotations

import re
from html import escape
from pathlib import Path

import markdown
from pointrose.algorithms.framework.about import ROOT
from pointrose.provider.provider import ALGORITHMS
from pointrose.scripts.write_reference import section

FOLDER = ROOT / "help"
_MENU = {
    "index": "PointRose",
    "tutorial": "Tutorial",
    "which-tool": "Which tool?",
    "gallery": "Gallery",
    "significance": "Reading a result",
    "clustered-or-spaced": "Clustered or spaced?",
    "features-and-values": "Features and values",
    "inputs": "Inputs",
    "outputs": "Outputs",
    "methods": "Methods",
}


def pages() -> dict[str, str]:
    """By file name: the README, the docs, and a page for each tool."""
    sources = {"index": ROOT / "README.md", **{p.stem: p for p in sorted(ROOT.glob("docs/*.md"))}}
    texts = {name: path.read_text(encoding="utf-8") for name, path in sources.items()}
    links = (f"- [{kind.TITLE}]({kind.ID}.html): {kind.PURPOSE}" for kind in ALGORITHMS)
    texts["reference"] = "\n".join(["# Reference\n", *links])
    for kind in ALGORITHMS:
        heading, *tables = section(kind())
        cite = f"## Cite\n\n{kind.CITATION}" if kind.CITATION else ""
        texts[kind.ID] = "\n".join([heading[1:], f"{kind.METHOD}\n", *tables, cite])
    return {f"{name}.html": _page(text) for name, text in texts.items()}


def _page(text: str) -> str:
    title = escape(text.partition("\n")[0].strip("# ").partition(":")[0])
    text = re.sub(r"(?m)^  (?=\S)", "", text)  # this Markdown would end a list item there
    body = markdown.markdown(text, extensions=["tables", "fenced_code", "toc"])
    body = re.sub(r'href="(?:\.\./|docs/)?([\w-]+)\.md', r'href="\1.html', body)
    body = re.sub(r'src="(?:docs/)?images/', 'src="../docs/images/', body)
    body = body.replace('"README.html', '"index.html').replace('"LICENSE"', '"../LICENSE"')
    menu = " ".join(f'<a href="{name}.html">{label}</a>' for name, label in _MENU.items())
    return (
        '<!DOCTYPE html>\n<!-- Written by scripts/write_help.py. -->\n<html lang="en"><head>'
        f'<meta charset="utf-8"><title>{title}</title><link rel="stylesheet" href="manual.css">'
        f"</head><body>\n<nav>{menu}</nav>\n{body}\n</body></html>\n"
    )


if __name__ == "__main__":
    for old in FOLDER.glob("*.html"):
        old.unlink()
    for name, page in pages().items():
        Path(FOLDER, name).write_text(page, encoding="utf-8")
