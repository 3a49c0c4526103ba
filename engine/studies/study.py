"""The definitions of studies, and their form in a document.

A study applies to whatever scenario it is run on. Its `fixed` values override that scenario's.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from engine.base.parameter import Parameter
from engine.errors import InputError, LimitError
from engine.results.quantities import SCHEDULE_RESULTS
from engine.scenario import KEYS, resolve_key
from engine.studies.variables import (
    GAIN_RESULTS,
    PROBES,
    STUDY_RESULTS,
    VARIABLES,
    Vary,
    check_point_count,
    required_value,
    resolve_variable,
)

MAX_NAME_LENGTH = 200
METHOD_NAMES = ("none", "exact", "spca", "spca-printed")  # spelt out: the optimisers are slow to import
PLOTS = ("curves", "map")
GOALS = ("at_least", "at_most", "maximise", "minimise", "survive")
PREFERENCES = ("least", "largest")

Fixed = tuple[tuple[str, float | None], ...]


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Every combination of the values in `vary`. The first key runs along the x axis.

    `vary` takes `Vary` objects or their text, and `fixed` a mapping. Without a `method`, the sweep optimises
    with "exact" if its `result` needs a schedule.
    """

    name: str = "Sweep"
    vary: tuple[Vary, ...]
    result: str = "frames"  # the one that is plotted and refined; every result is kept
    method: str = ""
    plot: str = "curves"
    log_result: bool = False
    refine: bool = False
    fixed: Fixed = ()

    def __post_init__(self) -> None:
        items: Any = [self.vary] if isinstance(self.vary, str | Vary) else self.vary
        if not isinstance(items, list | tuple) or not items or len(items) > len(VARIABLES):
            raise InputError("vary: give one or more different keys, each as KEY=START:STOP:COUNT.", "vary")
        vary = tuple(item if isinstance(item, Vary) else Vary.parse(str(item)) for item in items)
        _set(self, vary=vary, plot=_choice("plot", self.plot, PLOTS))
        for key in self.keys:
            if self.keys.count(key) > 1:
                raise InputError(f"{key} is varied twice. Vary each key once.", key)
        check_point_count(self.point_count, "vary")
        if self.plot == "map" and len(vary) != 2:
            raise InputError(f"plot = “map” needs two varied keys, not {len(vary)}. Plot curves.", "plot")
        for flag in ("log_result", "refine"):
            if not isinstance(getattr(self, flag), bool):
                raise InputError(f"{flag} = “{str(getattr(self, flag))[:40]}”: give true or false.", flag)
        _settle_shared(self)

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(vary.key for vary in self.vary)

    @property
    def point_count(self) -> int:
        """Before refinement."""
        return math.prod(len(vary) for vary in self.vary)


@dataclass(frozen=True, kw_only=True)
class Seek:
    """A search for the value of `key`, from `low` to `high`, that meets a `goal`.

    The goals "at_least" and "at_most" compare `result` with `target`, and "survive" asks that the link last
    the whole track or `max_duration`. For these three, `prefer` says which of the values that do is wanted.
    """

    name: str = "Goal seek"
    key: str
    low: float
    high: float
    goal: str = "at_least"
    result: str = "duration_s"
    target: float | None = None
    prefer: str = "least"
    method: str = ""
    fixed: Fixed = ()

    def __post_init__(self) -> None:
        key = resolve_variable(self.key)
        low, high = sorted(required_value(key, end) for end in (self.low, self.high))
        if low == high:
            raise InputError(f"{key}: the range starts and ends at {low:g}. Give two different ends.", key)
        goal = _choice("goal", str(self.goal).lower().replace("imize", "imise"), GOALS)
        _set(self, key=key, low=low, high=high, goal=goal, prefer=_choice("prefer", self.prefer, PREFERENCES))
        if goal == "survive":
            _set(self, result="duration_s")
        _settle_shared(self)
        has_target = goal in ("at_least", "at_most")
        _set(self, target=target_parameter(self.result).parse(self.target) if has_target else None)

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)

    @property
    def log(self) -> bool:
        """Whether the range is wide enough to be searched on a logarithmic scale."""
        return 0 < 20 * self.low < self.high


Study = Sweep | Seek
_KINDS: dict[str, type[Study]] = {"sweep": Sweep, "seek": Seek}


def target_parameter(result: str) -> Parameter:
    """Reads and writes a target for `result`, with units."""
    label, unit = STUDY_RESULTS[result]
    return Parameter(label, "", unit, 0, 1e30, "", "The value to reach.", key="target", default=0.0)


def resolve_result(name: object) -> str:
    """The result that `name` spells, with or without the unit at its end."""
    spelling = str(name).strip().lower().replace("-", "_").replace(" ", "_")
    short = {"duration": "duration_s", "distance": "distance_m", "throughput": "throughput_bits"}
    short |= dict.fromkeys(("efficiency", "energy_efficiency"), "energy_efficiency_bits_per_j")
    return short.get(spelling) or _choice("result", spelling, STUDY_RESULTS)


def parse_fixed(fixed: object) -> Fixed:
    """Check a study's own values. Besides numbers, a study may set `track` to none."""
    pairs: Any = list(fixed.items()) if isinstance(fixed, Mapping) else fixed
    if not isinstance(pairs, list | tuple) or not all(isinstance(p, tuple) and len(p) == 2 for p in pairs):
        raise InputError("fixed: give a table of keys and values.", "fixed")
    values: dict[str, float | None] = {}
    for name, value in pairs:
        key = resolve_key(name, [*KEYS, *PROBES])
        if key in values:
            raise InputError(f"{key} is fixed twice. Keep one value.", key)
        if key == "track" and str(value).strip().lower() in ("none", "off"):
            values[key] = None
        elif key in VARIABLES:
            values[key] = VARIABLES[key].parse(value)
        else:
            raise InputError(f"A study cannot have its own {key}. Set it in the scenario.", key)
    return tuple(values.items())


def fixed_text(key: str, value: float | None) -> str:
    return "none" if value is None else VARIABLES[key].text(value)


def study_to_table(study: Study) -> dict[str, Any]:
    """Plain values for TOML, which `study_from_table` reads back exactly."""
    table: dict[str, Any] = {"kind": "sweep" if isinstance(study, Sweep) else "seek"}
    table |= {item.name: getattr(study, item.name) for item in fields(study)}
    table["fixed"] = {key: fixed_text(key, value) for key, value in study.fixed} or None
    if isinstance(study, Sweep):
        table["vary"] = [vary.text for vary in study.vary]
    else:
        table |= {end: VARIABLES[study.key].text(table[end]) for end in ("low", "high")}
        if study.target is not None:
            table["target"] = target_parameter(study.result).text(study.target)
    return {name: value for name, value in table.items() if value is not None}


def study_from_table(table: Mapping[str, Any]) -> Study:
    """Raises `InputError`, naming the study, for anything missing, unknown or out of range."""
    if not isinstance(table, Mapping):
        raise InputError("A study must be a table of keys and values.", "study")
    values = {str(name).strip().lower(): value for name, value in table.items()}
    try:
        if len(values) < len(table):
            raise InputError("A key is given twice, in different letter case. Keep one.", "study")
        kind = _KINDS[_choice("kind", values.pop("kind", "seek" if "goal" in values else "sweep"), _KINDS)]
        known = [item.name for item in fields(kind)]
        arguments = {resolve_key(name, known): value for name, value in values.items()}
        for name in ("vary",) if kind is Sweep else ("key", "low", "high"):
            if name not in arguments:
                raise InputError(f"{name} is missing. Add it.", name)
        return kind(**arguments)
    except InputError as error:
        raise type(error)(f"Study “{str(values.get('name', ''))[:60]}”: {error}", error.key) from None


def _settle_shared(study: Study) -> None:
    """Check the name, result, method and fixed values, which must suit each other."""
    if not isinstance(study.name, str) or not study.name.strip():
        raise InputError("name: a study needs a name. Give some text.", "name")
    if len(study.name) > MAX_NAME_LENGTH:
        raise LimitError(f"name: it is over {MAX_NAME_LENGTH} characters long. Shorten it.", "name")
    result = resolve_result(study.result)
    needed = "exact" if result in SCHEDULE_RESULTS else "none"
    method = _choice("method", study.method or needed, METHOD_NAMES)
    if (needed == "exact" and method == "none") or (result == "upper_bound_bits" and method != "exact"):
        raise InputError(f"method = “{method}” gives no {result}. Use the method exact.", "method")
    fixed = tuple(pair for pair in parse_fixed(study.fixed) if pair[0] not in study.keys)
    for key in (*study.keys, *dict(fixed)):
        if key in PROBES and result not in GAIN_RESULTS:
            raise InputError(f"{key} affects only the gain, not {result}. Choose the result gain.", "result")
    _set(study, result=result, method="none" if result in GAIN_RESULTS else method, fixed=fixed)


def _choice(name: str, value: object, choices: Iterable[str]) -> str:
    spelling = str(value).strip().lower()
    if spelling not in choices:
        raise InputError(f"{name} = “{str(value)[:60]}” is unknown. Choose {', '.join(choices)}.", name)
    return spelling


def _set(study: Study, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(study, name, value)
