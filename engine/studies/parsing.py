"""Reading a study's arguments as people type them."""

import math
import numbers
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import fields
from typing import Any, Generic, TypeVar

from engine.base.fields import allowed
from engine.base.units import split_quantity
from engine.errors import InputError, LimitError, check_choice
from engine.messages import named

MAX_POINTS = 100_000

Given = TypeVar("Given")
Held = TypeVar("Held")


class Read(Generic[Given, Held]):
    """Tells type checkers of a field that may be `Given` in a form other than that which is `Held`."""

    def __get__(self, study: object, kind: object) -> Held: ...  # type: ignore[empty-body]
    def __set__(self, study: object, value: Given | Held) -> None: ...


Items = Read[str | Held | Sequence[str | Held], tuple[Held, ...]]


def read_fields(study: Any) -> None:
    """Those that are declared to have items, or to be whole numbers."""
    for name in (each.name for each in fields(study)):
        if (rule := allowed(study, name)).item:
            vars(study)[name] = parse_items(name, getattr(study, name), rule.item, rule.counts)
        elif any(rule.limits):
            vars(study)[name] = whole_number(name, getattr(study, name), *rule.limits)


def choice(name: str, value: object, choices: Collection[str]) -> str:
    spelling = str(value).strip().lower()
    return check_choice(name, spelling if spelling in choices else str(value), choices)


def whole_number(key: str, value: object, low: int, high: float = math.inf) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,18}\s*", value):
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < low:
        raise InputError(named(key) + f": “{str(value)[:40]}” is no count. Give a whole number from {low}.")
    if int(value) > high:
        raise LimitError(named(key) + f": {int(value):,} is over the limit of {high:,}. Give less.")
    return int(value)


def parse_count(key: str, count: object) -> int:
    points = whole_number(key, count, 1)
    check_point_count(points, key)
    return points


def check_point_count(count: int, key: str) -> None:
    if count > MAX_POINTS:
        raise LimitError(named(key) + f": {count:,} points are over the limit of {MAX_POINTS:,}. Use fewer.")


def split_list(key: str, text: str) -> list[str]:
    """The items of `A,B,C`, or of `A;B;C`, which leaves room for decimal commas."""
    items = [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]
    if ";" not in text and re.search(r"\d,0\d", text):
        raise InputError(
            named(key) + f" = “{text[:40]}” is ambiguous: a comma separates values here. "
            "Write numbers without commas, or separate the values with semicolons."
        )
    return items


def parse_items(name: str, given: object, kind: Any, counts: range, syntax: str = "") -> tuple[Any, ...]:
    """The argument `name`: one or several objects of `kind`, or their text, which `kind.parse` reads."""
    items = [given] if isinstance(given, str | kind) else given
    if not isinstance(items, Sequence) or len(items) < counts.start:
        wanted = "one or more" if counts.start else "a list"
        raise InputError(f"{name}: give {wanted}, each as {syntax or kind.SYNTAX}.", name)
    if len(items) not in counts:
        raise LimitError(f"{name}: {len(items):,} are over the limit of {counts[-1]}. Use fewer.", name)
    return tuple(item if isinstance(item, kind) else kind.parse(str(item)) for item in items)


def with_shared_unit(values: Iterable[Any]) -> list[Any]:
    """`values`, in which text without a unit has gained that of the next value with one, or else of the last.

    So `0.5:1.5 km` starts at 0.5 km, and `200, 500 m, 1, 2 km` is read as it is spoken. Numbers stay.
    """
    values = list(values)
    units = [_unit_of(value) for value in values]
    shared = next(filter(None, reversed(units)), "")
    for place in reversed(range(len(values))):
        shared = units[place] or shared
        if shared and units[place] == "":
            values[place] = f"{values[place].strip()} {shared}"
    return values


def as_number(value: Any) -> Any:
    """Text without a unit becomes a number, which is in its key's unit whatever stands beside it."""
    return float(split_quantity(value)[0]) if _unit_of(value) == "" else value


def _unit_of(value: object) -> str | None:
    """None for anything but the text of a quantity."""
    try:
        return split_quantity(value)[1] if isinstance(value, str) else None
    except ValueError:
        return None
