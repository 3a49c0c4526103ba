"""Names that users type: of keys, and of their own studies, pins, figures and files."""

import difflib
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from engine.errors import InputError
from engine.messages import named

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # by Windows


def as_key(name: object) -> str:
    """In lower case, with underscores, and in British English."""
    return re.sub(r"[\s_-]+", "_", str(name).strip().lower()).replace("center", "centre")


def known_key(name: object, known: Iterable[str]) -> str:
    """The one of `known` that `name` spells. Raises `InputError`."""
    known = list(known)
    if (key := as_key(name)) in known:
        return key
    nearest = difflib.get_close_matches(key[:60], known, n=1, cutoff=0.5)
    remedy = f"Did you mean {nearest[0]}?" if nearest else f"The keys are {', '.join(known)}."
    raise InputError(f"Unknown key “{str(name)[:60]}”. {remedy}", str(name))


def with_known_keys(table: Any, known: Mapping[str, object] | tuple[str, ...]) -> dict[str, Any]:
    """A mapping, or pairs, under the keys that its names spell. Raises `InputError`."""
    resolved: dict[str, Any] = {}
    for name, value in table.items() if hasattr(table, "items") else table:
        if (key := name if name in known else known_key(name, known)) in resolved:
            raise InputError(named(key) + " is given twice. Keep one value.")
        resolved[key] = value
    return resolved


def numbered(stem: str) -> Iterator[str]:
    """For a file: `stem`, then `stem-2`, `stem-3`…"""
    return itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))


def file_stem(name: str) -> str:
    """`name` with nothing that a file system would refuse or take for a path."""
    stem = re.sub(r"(?:[^\w-]|_)+", "_", name).strip("_")[:60] or "untitled"
    return f"{stem}_" if _RESERVED.fullmatch(stem) else stem


def unused_name(name: str, taken: Iterable[str], longest: int | None = None) -> str:
    """`name`, or else the first free one of "name (2)", "name (3)"…, cut to `longest` characters."""
    taken = set(taken)
    tails = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
    candidates = (name[: longest and longest - len(tail)] + tail for tail in tails)
    return next(each for each in candidates if each not in taken)


def matches(
    firsts: Sequence[Any], seconds: Sequence[Any], *signs: Callable[[Any, Any], bool]
) -> dict[int, int]:
    """Which of `seconds` each of `firsts` is, by place. `signs` tell that two are one, the surest first."""
    found, spare = dict[int, int](), dict(enumerate(seconds))
    for same, (place, item) in itertools.product(signs, enumerate(firsts)):
        if place not in found and (other := next((n for n in spare if same(item, spare[n])), -1)) >= 0:
            found[place] = other
            del spare[other]
    return found
