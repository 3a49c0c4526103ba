"""The kinds of motion, and which of them a scenario's values choose."""

import math
from typing import Any

from engine.base.parameter import When
from engine.base.sharing import shared
from engine.errors import InputError
from engine.messages import named, prose, worded
from engine.motion.formula import FormulaPath
from engine.motion.model import MAX_SPEED, Motion
from engine.motion.recorded import Recorded
from engine.motion.straight import PapersLine, Straight

MOTIONS: tuple[type[Motion], ...] = (PapersLine, Straight, FormulaPath, Recorded)

_CHOSEN_BY = {key: kind for kind in MOTIONS[1:] for key in kind.keys}  # with none set, the first holds
THE_PAPERS_MOTION = dict.fromkeys([*_CHOSEN_BY, "receiver_mount"])  # the values that choose it


def kind_of(values: Any) -> type[Motion]:
    """`values` has a scenario's keys as its attributes."""
    for key, kind in _CHOSEN_BY.items():
        if getattr(values, key) is not None:
            return kind
    return MOTIONS[0]


def motion_from(values: Any) -> Motion:
    kind = kind_of(values)
    given = [getattr(values, key) for key in kind.__dataclass_fields__]
    return kind(*given) if kind.uniform else shared(kind, *given)  # a line has nothing worth sharing


def read_by_motion(key: str, words: str = "") -> When:
    """For a key that only some kinds read."""
    kinds = [kind for kind in MOTIONS if key in kind.__dataclass_fields__]
    names = ["the paper's motion" if kind is MOTIONS[0] else "a " + named(kind.keys[0]) for kind in kinds]
    return When(words or "with " + prose(names, " or "), lambda values: kind_of(values).reads(values, key))


def check_motion(s: Any) -> None:
    """Raise `InputError` unless the values of the scenario `s` give one motion, and all that it needs."""
    kind = kind_of(s)
    given = [key for key in _CHOSEN_BY if getattr(s, key) is not None]
    if kind not in (PapersLine, Recorded):  # a track replaces the paper's values, as stored documents expect
        papers = (key for key in PapersLine.keys if key not in kind.__dataclass_fields__)
        given += [key for key in papers if getattr(s, key) != getattr(type(s), key)]
    if second := next((key for key in given if key not in kind.keys), None):
        first = named(given[0])
        remedy = worded("Set {} to none" if second in _CHOSEN_BY else "Leave {} out", named(second))
        fact = worded("{} and {} give two motions.", first, named(second))
        raise InputError(worded("{} {}, or set {} to none.", fact, remedy, first), second)
    if kind.needs_duration and s.max_duration is None:
        raise InputError(
            worded("{}: it has no end of its own. Set {max_duration}.", named(kind.keys[0])), "max_duration"
        )
    if kind is Straight and s.position is None:
        raise InputError(worded("{velocity}: the receiver needs a start. Set {position} too."), "position")
    if kind is Straight and math.hypot(*s.velocity or ()) > MAX_SPEED:
        raise InputError(worded("{velocity}: it is over {:g} m/s. Check its unit.", MAX_SPEED))
    if kind.uniform:
        key = kind.keys[0]
        start = s.initial_range if kind is PapersLine else math.dist(s.position, s.transmitter)
        if start < s.min_range:
            fact = named(key) + (f" = {start:g} m" if kind is PapersLine else f": its range, {start:g} m,")
            fact += worded(" is below {min_range} = {:g} m.", s.min_range)
            raise InputError(fact + worded(" Start further away or lower {min_range}."))
    if s.receiver_mount is not None and s.receiver_axis is not None:
        raise InputError(worded("{receiver_mount} and {receiver_axis} both aim the receiver. Keep one."))
    if s.receiver_mount is not None and not kind.reads(s, "receiver_mount"):
        raise InputError(
            worded("{receiver_mount}: it needs a track with attitudes. Set {receiver_axis} instead.")
        )
