"""Names that users give to studies, pins and figures."""

import itertools
from collections.abc import Iterable


def unused_name(name: str, taken: Iterable[str], longest: int | None = None) -> str:
    """`name`, or else the first free one of "name (2)", "name (3)"…, cut to `longest` characters."""
    taken = set(taken)
    tails = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
    candidates = (name[: longest and longest - len(tail)] + tail for tail in tails)
    return next(each for each in candidates if each not in taken)
