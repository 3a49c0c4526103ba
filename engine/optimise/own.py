"""A schedule of the user's own, as it is asked for. `engine.optimise.playing` finds what it carries."""

import hashlib
import numbers
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.base.formula import parse_formulas
from engine.errors import InputError
from engine.monitor import Monitor

NAMES = ("k", "K", "t")
EXAMPLE = "mu = 0.8; amplitude = 2"

Wanted = str | ArrayLike | Callable[..., ArrayLike] | None

_SPELLINGS = {"mu": "mu", "μ": "mu", "amplitude": "amplitude", "amplitude_sqrt_w": "amplitude"}
_SPELLINGS |= {"frame": "frame", "k": "frame"}
_UNITS = {"mu": {"": 1, "-": 1, "1": 1, "%": 100}, "frame": {"": 1, "-": 1, "1": 1}}
_UNITS["amplitude"] = dict.fromkeys(("", "√w", "sqrtw", "sqrt(w)", "sqrt_w", "w^0.5", "w^(1/2)"), 1)
_ASSIGNMENT = re.compile(r"(?:^|[;,\n])\s*(\w+)\s*=")


@dataclass(frozen=True, kw_only=True, repr=False)
class OwnSchedule:
    """[Your own rule](schedules.md) for the modulation, to play on the true gain. Give either part, or both.

    Each is a number, a formula in `k`, `K` and `t`, an array with a value for each frame, or a function that
    takes those three, `k` and `t` as arrays.

    Args:
        mu: The floor, as a share of the amplitude.
        amplitude: The amplitude that is wanted, in √W.

    Raises:
        InputError: A part is bad, or both are missing.
    """

    mu: Wanted = None
    amplitude: Wanted = None
    notes: tuple[str, ...] = field(default=(), init=False, compare=False)  # on how its table was read
    example = EXAMPLE

    def __post_init__(self) -> None:
        if not self.parts:
            raise InputError(f"schedule: give mu, amplitude or both, as in “{EXAMPLE}”.", "schedule")
        for name, part in self.parts.items():
            object.__setattr__(self, name, _checked(name, part))

    @classmethod
    def parse(cls, text: str) -> "OwnSchedule":
        """From formulas. Raises `InputError`. It reads no file."""
        before, *pairs = _ASSIGNMENT.split(text.strip(" ;\n"))
        names = [_SPELLINGS.get(name.casefold()) for name in pairs[::2]]
        if before or len(set(names)) < len(names) or not {"mu", "amplitude"}.issuperset(names):
            raise InputError(
                f"schedule: give mu, amplitude or both, once each, as in “{EXAMPLE}”.", "schedule"
            )
        return cls(**{str(name): part.strip(" ;\r\n") for name, part in zip(names, pairs[1::2], strict=True)})

    @property
    def parts(self) -> dict[str, Any]:
        """Those that are given, by name. An array is held as its bytes, so that it is compared by value."""
        return {name: part for name in ("mu", "amplitude") if (part := getattr(self, name)) is not None}

    @property
    def formulas(self) -> str:
        """The text that `--schedule` would take, or none if a part is an array or a function."""
        return str(self) if all(isinstance(part, str) for part in self.parts.values()) else ""

    @property
    def name(self) -> str:
        """What stands for it in a document: its formulas, or a digest of its table, which is stored once."""
        if any(map(callable, self.parts.values())):
            raise InputError(
                "A schedule that is a function cannot be saved. Give formulas or arrays.", "schedule"
            )
        digest = hashlib.sha256()
        for name, part in self.parts.items():
            digest.update(name.encode() + (part if isinstance(part, bytes) else part.encode()))
        return self.formulas or f"table {digest.hexdigest()[:16]}"

    def __repr__(self) -> str:
        def shown(part: Any) -> str:
            return f"a table of {len(part) // 8:,} rows" if isinstance(part, bytes) else "a function"

        return "; ".join(
            f"{name} = {it if isinstance(it, str) else shown(it)}" for name, it in self.parts.items()
        )


ScheduleLike = OwnSchedule | str | os.PathLike[str]


def own_schedule(given: ScheduleLike, monitor: Monitor | None = None) -> OwnSchedule:
    """From formulas, or from the path of a table."""
    if isinstance(given, OwnSchedule):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError("schedule: give formulas, a file, or an OwnSchedule(mu=…, amplitude=…).", "schedule")
    if isinstance(given, str) and not os.path.isfile(given) and ("=" in given or not given.strip()):  # noqa: PTH113
        return OwnSchedule.parse(given)
    try:
        return _from_table(given, monitor)
    except InputError as error:
        hint = "" if os.path.exists(given) else f" Or give formulas, as in “{EXAMPLE}”."  # noqa: PTH110
        raise type(error)(f"schedule = “{os.fspath(given)[-60:]}”: {error}{hint}", "schedule") from None


def _checked(name: str, part: Any) -> object:
    if isinstance(part, str | numbers.Real):
        parse_formulas(name, text := " ".join(str(part).split()), NAMES)
        return text
    if isinstance(part, bytes) or callable(part):
        return part
    if (values := np.asarray(part)).ndim != 1 or values.dtype.kind not in "iuf":
        raise InputError(f"{name}: give a formula, a function, or one number for each frame.", name)
    return values.astype("<f8").tobytes()


def _from_table(path: str | os.PathLike[str], monitor: Monitor | None) -> OwnSchedule:
    from engine.tables.reading import read_table

    table, columns = read_table(os.fspath(path), monitor), {}
    for column, heading in enumerate(table.headings):
        if (name := _SPELLINGS.get(heading.name.casefold())) is None:
            continue
        if name in columns:
            raise InputError(f"Two of its columns are {name}. Keep one.")
        if not (size := _UNITS[name].get((heading.unit or "").lower().replace(" ", ""))):
            raise InputError(
                f"{table.title(column)} is in the wrong unit. An amplitude is in √W, and mu has none."
            )
        columns[name] = values = table.numbers(column) / size
        if np.isnan(values).any():
            raise InputError(f"Row {table.rows[np.isnan(values).argmax()]:,} has no {name}.")
    frames = columns.pop("frame", np.ones(1))
    if frames[0] not in (0, 1) or (np.diff(frames) != 1).any():
        raise InputError("Its frames must count up from the first, one to a row, with none left out.")
    if not columns:
        raise InputError("It has no column headed mu or amplitude.")
    schedule = OwnSchedule(**columns)
    object.__setattr__(schedule, "notes", tuple(table.notes))
    return schedule
