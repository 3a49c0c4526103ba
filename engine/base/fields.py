"""A field of a dataclass that says what it allows. Its class checks it by that, and a form offers that."""

from collections.abc import Mapping, Sized
from dataclasses import MISSING, field, fields
from typing import Any, NamedTuple

from engine.errors import check_choice


class Allowed(NamedTuple):
    options: Mapping[Any, str] = {}  # each value, and its words
    limits: tuple[int, int] = (0, 0)  # the least value and the greatest
    counts: range = range(0)  # of its items
    item: Any = None  # their class, which reads each from text
    number: Any = None  # the `Parameter` that reads it
    help: str = ""

    def has_room(self, items: Sized) -> bool:
        return len(items) + 1 in self.counts


def declare(default: Any = MISSING, **allows: Any) -> Any:
    return field(default=default, metadata={"allowed": Allowed(**allows)})


def allowed(owner: Any, key: str) -> Allowed:
    """What the field `key` of a dataclass, or of its instance, declares."""
    return owner.__dataclass_fields__[key].metadata.get("allowed", Allowed())


def check_options(owner: Any) -> None:
    for each in fields(owner):
        if each.metadata and (options := allowed(owner, each.name).options):
            check_choice(each.name, getattr(owner, each.name), options)
