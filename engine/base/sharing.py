"""One object for all who give the very same values, so that what it has worked out serves them all."""

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

Made = TypeVar("Made")

_alive: WeakValueDictionary[tuple[int, ...], Any] = WeakValueDictionary()


def shared(kind: Callable[..., Made], *values: object) -> Made:
    """`kind(*values)`, which must hold on to them. It is made anew only once nobody holds the last one.

    Values are told by identity: a study's points have the very objects of their scenario, but for those
    that they vary, and a long table need not be compared.
    """
    key = id(kind), *map(id, values)
    return _alive.get(key) or _alive.setdefault(key, kind(*values))
