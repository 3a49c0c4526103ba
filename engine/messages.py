"""Text that knows where it names a parameter, a result or a method.

It reads as the keys do, which suits files, Python and the command line. The window shows labels and links in
their place. Whatever else it holds, such as a user's own text, is inert. `+`, `str` and pickling keep the
keys. An f-string or `str.join` forgets them, so use `worded` or `prose` on the way to the window.
"""

from collections.abc import Iterable, Mapping, Sequence
from string import Formatter
from typing import Any, LiteralString


class Message(str):
    """Its `parts` are plain text and keys by turns, and both begin and end with text."""

    parts: Sequence[str]

    def __str__(self) -> str:
        return self

    def __add__(self, other: str) -> str:
        return prose([self, other], "")

    def __radd__(self, other: str) -> str:
        return prose([other, self], "")


def parts_of(text: str) -> Sequence[str]:
    return text.parts if isinstance(text, Message) else [text]


def from_parts(parts: Sequence[str], labels: Mapping[str, str] = {}) -> str:
    """It reads with `labels` in place of the keys that have one."""
    if len(parts) < 3:
        return "".join(parts)
    message = Message("".join(labels.get(part, part) if n % 2 else part for n, part in enumerate(parts)))
    message.parts = parts
    return message


def named(key: str) -> str:
    return from_parts(["", key, ""])


def worded(template: LiteralString, *values: object) -> str:
    """As `str.format`, but a name in braces is a key: `worded("Set {speed} to {:g} m/s.", 3)`."""
    pieces, rest = [], iter(values)
    for text, key, spec, _ in Formatter().parse(template):
        pieces += [text] if key is None else [text, named(key) if key else format(next(rest), spec or "")]
    return prose(pieces, "")


def prose(texts: Iterable[str | None], between: str = " ") -> str:
    """Those of `texts` that are not empty, joined."""
    parts = [""]
    for number, text in enumerate(filter(None, texts)):
        first, *rest = parts_of(text)
        parts[-1:] = [parts[-1] + between + first if number else first, *rest]
    return from_parts(parts)


def for_json(value: Any) -> Any:
    """`value`, or each of its items, such that `json.loads` restores a message with the hook `from_json`."""
    if isinstance(value, list | tuple):
        return list(map(for_json, value))
    return {"parts": value.parts} if isinstance(value, Message) else value


def from_json(table: Mapping[str, Any]) -> Any:
    return from_parts(list(map(str, table["parts"]))) if "parts" in table else table
