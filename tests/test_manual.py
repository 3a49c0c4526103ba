"""The manual as a reader gets it: rendered, with its examples run."""

import re
import shutil
from itertools import pairwise

import pytest
from markdown_it import MarkdownIt

import engine
from engine.cli.main import COMMANDS, main
from engine.results.scalars import SCALARS
from tests import write_reference
from tests.manual import PAGES, code_blocks
from tests.support import ROOT

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])  # as GitHub renders it
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def inline_tokens(text):
    return [child for token in MARKDOWN.parse(text) for child in token.children or ()]


def anchors(page):
    tokens = MARKDOWN.parse(page.read_text("utf-8"))
    titles = [title.content for opening, title in pairwise(tokens) if opening.type == "heading_open"]
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def rendering_faults(text):
    """Rows whose cells the renderer drops or invents, and markup that it swallows or leaves showing."""
    lines, faults = text.splitlines(), []
    for token in MARKDOWN.parse(text):
        if token.type == "table_open":
            rows = lines[slice(*token.map)]
            bars = [len(re.findall(r"(?<!\\)\|", row)) for row in rows]
            faults += [row for row, count in zip(rows, bars, strict=True) if count != bars[0]]
        elif token.type == "html_block":
            faults.append(token.content)
    for token, following in pairwise([*inline_tokens(text), None]):
        unrendered = token.type == "text" and re.search(r"`|\*\*|\]\(|\| ?---", token.content)
        if unrendered or token.type in ("html_inline", "s_open") or token.markup == "_":
            faults.append(token.content or f"{token.markup}{following.content if following else ''}")
    return faults


@pytest.mark.parametrize(
    "text",
    [
        "| a | b |\n| --- | --- |\n| `|v|` | c |",
        "| a |\n| --- | --- |",
        "a <name> b",
        "`open",
        "(x)_k and (y)_ b",
    ],
)
def test_broken_markup_is_noticed(text):
    assert rendering_faults(text)


@each_page
def test_every_page_renders_as_written(page):
    assert rendering_faults(page.read_text("utf-8")) == []


@each_page
def test_every_link_leads_somewhere(page):
    for token in inline_tokens(page.read_text("utf-8")):
        address = token.attrs.get("href") or token.attrs.get("src")
        if address and not address.startswith("https:"):
            name, _, anchor = address.partition("#")
            target = page.parent / name if name else page
            assert target.is_file(), address
            assert not anchor or anchor in anchors(target), address


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    readme, *pages = (page.read_text("utf-8") for page in PAGES)
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []
    manual = "".join([readme, *pages])
    assert [
        each.name for each in (ROOT / "docs" / "images").iterdir() if f"/{each.name})" not in manual
    ] == []


@pytest.mark.parametrize(
    "page", [page for page in PAGES if code_blocks(page, "python")], ids=lambda page: page.name
)
def test_the_python_examples_run(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "resources" / "presets" / "flight.csv", tmp_path)
    exec("\n".join(code_blocks(page, "python")), {})
    assert capsys.readouterr().out


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in engine.__all__:
        assert callable(getattr(engine, name))
        assert re.search(rf"`{name}\b", manual)


def test_every_command_flag_and_result_is_documented(capsys):
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    for command in COMMANDS:
        assert main([command, "--help"]) == 0
        flags = set(re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.MULTILINE))
        assert f"rbcom {command}" in manual
        assert [flag for flag in flags if flag not in manual] == []
    page = (ROOT / "docs" / "command-line.md").read_text("utf-8")
    assert [key for key in SCALARS if f"`{key}`" not in page] == []


def test_the_reference_is_that_of_the_docstrings():
    written = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert written == write_reference.source(), "Run `python -m tests.write_reference`."
    assert re.findall(r"^\*\*`(.*)`\*\* $", written, re.MULTILINE) == []


def test_the_citation_names_this_version():
    assert f"\nversion: {engine.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
