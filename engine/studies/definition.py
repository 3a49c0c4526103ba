"""What the definitions of all kinds of study share.

A study applies to whatever scenario it is run on. Its `fixed` values override that scenario's.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypedDict

from engine.errors import InputError, LimitError
from engine.optimise.methods import METHOD_CHOICES, METHODS
from engine.results.quantities import SCHEDULE_RESULTS
from engine.scenario import KEYS, STRAIGHT_MOTION_KEYS, Scenario, resolve_key
from engine.studies.variables import GAIN_RESULTS, PROBES, VARIABLES, choice, resolve_result

MAX_NAME_LENGTH = 200

Fixed = tuple[tuple[str, float | None], ...]


class SharedArguments(TypedDict, total=False):
    name: str
    result: str
    method: str
    fixed: Mapping[str, float | str | None] | Fixed


@dataclass(frozen=True, kw_only=True)
class Study:
    """Without a `method`, a study optimises with "exact" if one of its results needs a schedule."""

    name: str
    result: str  # the one that is plotted; every result is kept
    method: str = ""
    fixed: Fixed = ()

    @property
    def keys(self) -> tuple[str, ...]:
        """The parameters that it varies."""
        raise NotImplementedError

    @property
    def replaced_keys(self) -> tuple[str, ...]:
        """The varied parameters whose own values in the scenario do not matter."""
        return self.keys

    @property
    def results(self) -> tuple[str, ...]:
        """Every result that it looks at."""
        return (self.result,)

    @property
    def point_count(self) -> int | None:
        """How many points it plans, if that is known in advance."""
        return None

    @property
    def gain_only(self) -> bool:
        """Whether it solves eq. (9) alone, and runs no link."""
        return self.result in GAIN_RESULTS

    def check(self, scenario: Scenario) -> None:
        """Raise `InputError` if it makes no sense on `scenario`."""
        for key in (*self.keys, *dict(self.fixed)):
            if key in STRAIGHT_MOTION_KEYS and self._on_track(scenario):
                raise InputError(
                    f"{key} has no effect while a track is set: the track gives the "
                    f"{VARIABLES[key].label.lower()}. Choose another key, or remove the track.",
                    key,
                )
        if self._has_end(scenario):
            return
        if self._asks_survival:
            raise InputError("There is nothing to survive. Set a track or max_duration.", "max_duration")
        approaches = "direction_angle" in self.keys or (self.value_in(scenario, "direction_angle") or 0) > 90
        if "availability" in self.results and not approaches:  # min_range may then be the end
            raise InputError("Availability needs an end. Set a track or max_duration.", "max_duration")

    def value_in(self, scenario: Scenario, key: str) -> float | None:
        """The value that a parameter has where it is not varied."""
        return dict(self.fixed).get(key, getattr(scenario, key, VARIABLES[key].default))

    def plain(self) -> dict[str, Any]:
        """Its arguments as values for TOML, which read back exactly."""
        table = {item.name: getattr(self, item.name) for item in fields(self)}
        table["fixed"] = {key: fixed_text(key, value) for key, value in self.fixed} or None
        return {name: value for name, value in (table | self._plain()).items() if value is not None}

    def same_points_as(self, other: "Study") -> bool:
        """Whether the points of `other`, a changed form of this study, are all that this one needs."""
        return False

    def _plain(self) -> dict[str, Any]:
        """The arguments that are not plain values as they stand."""
        return {}

    @property
    def _asks_survival(self) -> bool:
        return False

    def _on_track(self, scenario: Scenario) -> bool:
        return scenario.track is not None and "track" not in dict(self.fixed)

    def _has_end(self, scenario: Scenario) -> bool:
        timed = "max_duration" in self.keys or self.value_in(scenario, "max_duration") is not None
        return timed or self._on_track(scenario)

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _settle(self) -> None:
        """Check the name, keys, results, method and fixed values, which must suit each other."""
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("name: a study needs a name. Give some text.", "name")
        if len(self.name) > MAX_NAME_LENGTH:
            raise LimitError(f"name: it is over {MAX_NAME_LENGTH} characters long. Shorten it.", "name")
        for key in self.keys:
            if self.keys.count(key) > 1:
                raise InputError(f"{key} is varied twice. Vary each key once.", key)
        fixed = tuple(pair for pair in parse_fixed(self.fixed) if pair[0] not in self.replaced_keys)
        self._set(result=self._resolved_result(), fixed=fixed)
        for result in self.results:
            for key in (*self.keys, *dict(fixed)):
                if key in PROBES and result not in GAIN_RESULTS:
                    raise InputError(
                        f"{key} affects only the gain, not {result}. Choose the result gain.", "result"
                    )
            if (result in GAIN_RESULTS) != self.gain_only:
                raise InputError(
                    "The gain is computed without a link, so it goes with no other result.", "result"
                )
        method = choice("method", self.method or needed_method(self.results), METHOD_CHOICES)
        for result in self.results:
            if not gives(method, result):
                raise InputError(f"method = “{method}” gives no {result}. Use the method exact.", "method")
        self._set(method="none" if self.gain_only else method)

    def _resolved_result(self) -> str:
        return resolve_result(self.result)


def gives(method: str, result: str) -> bool:
    if method == "none":
        return result not in SCHEDULE_RESULTS
    return result != "upper_bound_bits" or METHODS[method].proves


def needed_method(results: Iterable[str]) -> str:
    return "none" if all(gives("none", result) for result in results) else "exact"


def parse_items(name: str, given: object, kind: Any, counts: range, syntax: str) -> tuple[Any, ...]:
    """The argument `name`: one or several objects of `kind`, or their text, which `kind.parse` reads."""
    items = [given] if isinstance(given, str | kind) else given
    if not isinstance(items, Sequence) or len(items) < counts.start:
        raise InputError(
            f"{name}: give {'one or more' if counts.start else 'a list'}, each as {syntax}.", name
        )
    if len(items) not in counts:
        raise LimitError(f"{name}: {len(items):,} are over the limit of {counts[-1]}. Use fewer.", name)
    return tuple(item if isinstance(item, kind) else kind.parse(str(item)) for item in items)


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
