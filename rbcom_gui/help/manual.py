"""The manual's Markdown as pages, contents and search results. A page is named by its path in docs/."""

import html
import os
import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

import resources

FOLDER = resources.MANUAL / "docs"
FRONT_PAGE = "../README.md"

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_SUBSCRIPT = re.compile(r"(?<!\w)((?:Δ?[^\W\d_])[²³]?)_(?:\(([^()]*)\)|(r,max|[a-zA-Z0-9]{1,3})(?!\w))")
_SNIPPET = 45  # characters on each side of a match


@dataclass(frozen=True)
class Section:
    page: str
    anchor: str
    heading: str
    text: str


@dataclass(frozen=True)
class ManualPage:
    html: str
    sections: tuple[Section, ...]


def page_at(path: Path) -> str:
    return Path(os.path.relpath(path, FOLDER)).as_posix()


def title_of(name: str) -> str:
    return next((pages[name] for pages in contents().values() if name in pages), "About RBCom")


@cache
def read_page(name: str) -> ManualPage:
    tokens = _tokens(name)
    headings: list[tuple[str, str, list[str]]] = []
    for before, token in pairwise(tokens):
        words = _plain(token)
        if before.type == "heading_open":
            anchor = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")  # as GitHub names it
            before.attrSet("id", anchor)
            headings.append((anchor, words, []))
        elif words and headings:
            headings[-1][2].append(words)
        for child in token.children or ():
            if child.type == "text":
                child.type, child.content = "html_inline", _with_subscripts(child.content)
    sections = tuple(Section(name, anchor, title, " ".join(text)) for anchor, title, text in headings)
    return ManualPage(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}), sections)


@cache
def contents() -> dict[str, dict[str, str]]:
    """The pages under each heading, with their short titles, as the README's tables list them."""
    groups: dict[str, dict[str, str]] = {}
    heading = ""
    for before, token in pairwise(_tokens(FRONT_PAGE)):
        if before.type == "heading_open":
            heading = _plain(token)
        for link, text in pairwise(token.children or () if before.type == "td_open" else ()):
            if link.type == "link_open":
                groups.setdefault(heading, {})[str(link.attrGet("href")).removeprefix("docs/")] = text.content
    return groups


def search(query: str) -> list[tuple[Section, str]]:
    """The sections that hold every word of `query`, best first, each with the text about its match."""
    words = query.lower().split()
    found = []
    for name in [FRONT_PAGE, *(name for names in contents().values() for name in names)]:
        for section in read_page(name).sections:
            heading, text = section.heading.lower(), section.text.lower()
            if words and all(word in heading or word in text for word in words):
                rank = -sum(word in heading for word in words), -text.count(" ".join(words))
                found.append((rank, section, _about(section.text, text.find(words[0]))))
    return [(section, snippet) for _, section, snippet in sorted(found, key=lambda each: each[0])]


def _tokens(name: str) -> list[Token]:
    return _MARKDOWN.parse((FOLDER / name).read_text("utf-8"))


def _plain(token: Token) -> str:
    if token.children is None:
        return " ".join(token.content.split())
    return "".join(" " if child.type == "softbreak" else child.content for child in token.children)


def _with_subscripts(text: str) -> str:
    """HTML for text in which `A_k` and `A_(k+1)` are symbols."""
    return _SUBSCRIPT.sub(lambda match: f"{match[1]}<sub>{match[2] or match[3]}</sub>", html.escape(text))


def _about(text: str, place: int) -> str:
    start = text.rfind(" ", 0, max(place - _SNIPPET // 2, 0)) + 1
    stop = text.find(" ", start + 2 * _SNIPPET)
    return f"{'…' * (start > 0)}{text[start:] if stop < 0 else text[start:stop] + '…'}"
