"""What a study can vary, the values that it takes, and the results that it can look at."""

import math
import numbers
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

from engine.base.parameter import Parameter
from engine.base.units import format_quantity
from engine.errors import InputError, LimitError
from engine.results.quantities import RESULTS, Quantity
from engine.results.scalars import SCALARS
from engine.scenario import GAIN_MEDIUM, KEYS, PARAMETERS, resolve_key

MAX_POINTS = 100_000
SPACINGS = ("linear", "log", "list")

# fmt: off
# The arguments of eq. (9). They are no part of a scenario, and matter only to GAIN_RESULTS.
PROBES = {
    "detuning": Parameter(
        "Detuning", "f − f_0", "Hz", -1e15, 1e15, GAIN_MEDIUM,
        "Offset of the beam from the centre of the gain line.",
        form_unit="GHz", form_exponent=9, key="detuning", default=0.0),
    "relative_intensity": Parameter(
        "Intensity I/Iₛ", "I / I_s", "", 0, 1e6, GAIN_MEDIUM,
        "Intensity entering the gain medium, as a share of the saturation intensity.",
        key="relative_intensity", default=0.0),
}
# fmt: on
VARIABLES = PARAMETERS | PROBES
GAIN_RESULTS = {"gain": Quantity("Power gain G"), "gain_db": Quantity("Power gain", "dB")}
STUDY_RESULTS = RESULTS | GAIN_RESULTS
COUNTED_RESULTS = ("frames", "compensations", "bursts")


def variable_label(key: str) -> str:
    """A label that is clear away from the form's groups."""
    return "Compensation trigger" if key == "compensation_trigger" else VARIABLES[key].label


def variable_name(key: str) -> str:
    """Its label as part of a sentence."""
    return _lowered(variable_label(key).partition(" (")[0])


def quantity_of(name: str) -> Quantity:
    """The label and unit of a parameter, a result, or any other column of a study's table."""
    if name in VARIABLES:
        return Quantity(variable_label(name), VARIABLES[name].unit)
    return STUDY_RESULTS.get(name) or Quantity(name.replace("_", " ").capitalize())


def result_name(name: str) -> str:
    """The label of a result, or of a parameter that stands as one, as part of a sentence."""
    return variable_name(name) if name in VARIABLES else _lowered(STUDY_RESULTS[name].label)


def result_text(name: str, value: float, digits: int = 5) -> str:
    """The value of a result or a parameter, for people to read."""
    if not math.isfinite(value):
        return "no value" if math.isnan(value) else "without limit"
    if name in VARIABLES:
        if VARIABLES[name].shown_as_level and value > 0:
            return f"{10 * math.log10(value) + 30:.{digits}g} {VARIABLES[name].form_unit}"
        return VARIABLES[name].text(float(f"{value:.{digits}g}"))
    counted = name in COUNTED_RESULTS and abs(value) < 1e15 and (value == round(value) or abs(value) >= 1000)
    if name in SCALARS:
        return SCALARS[name].text(round(value) if counted else value, digits)
    return format_quantity(value, STUDY_RESULTS[name].unit, digits)


def _lowered(label: str) -> str:
    return label[0].lower() + label[1:]


def target_parameter(result: str) -> Parameter:
    """Reads and writes a target for `result`, with units."""
    label, unit = STUDY_RESULTS[result]
    share = result in SCALARS and SCALARS[result].share
    low, high = -1e30 if unit == "dB" else 0, 1 if share else 1e30
    shown: dict[str, Any] = {"form_unit": "%", "form_exponent": -2} if share else {}
    return Parameter(
        label, "", unit, low, high, "", "The value to reach.", key="target", default=0.0, **shown
    )


def spelt(name: object) -> str:
    return re.sub(r"[\s_-]+", "_", str(name).strip().lower())


def choice(name: str, value: object, choices: Iterable[str]) -> str:
    spelling = str(value).strip().lower()
    if spelling not in choices:
        raise InputError(f"{name} = “{str(value)[:60]}” is unknown. Choose {', '.join(choices)}.", name)
    return spelling


def resolve_result(name: object) -> str:
    """The result that `name` spells in full, or whose first words it is."""
    spelling = (
        spelt(name).replace("energy_efficiency", "efficiency").replace("efficiency", "energy_efficiency")
    )
    begun = [key for key in STUDY_RESULTS if key.startswith(f"{spelling}_")]
    if spelling in STUDY_RESULTS or len(begun) != 1:
        return choice("result", spelling, STUDY_RESULTS)
    return begun[0]


def resolve_variable(name: str) -> str:
    """The key of the numeric parameter that `name` spells. Raises `InputError`."""
    key = resolve_key(name, [*KEYS, *PROBES])
    if key not in VARIABLES:
        raise InputError(f"{key} is not a number, so a study cannot vary it. Choose a numeric key.", key)
    return key


def required_value(key: str, value: object, bare_unit: str | None = None) -> float:
    """As `Parameter.parse`, but even an optional parameter must have a number."""
    number = VARIABLES[key].parse(value, bare_unit)
    if number is None:
        raise InputError(f"{key}: each end of a range needs a value {VARIABLES[key].range_text}.", key)
    return number


def whole_number(key: str, value: object, low: int, high: float = math.inf) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,18}\s*", value):
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < low:
        raise InputError(f"{key}: “{str(value)[:40]}” is no count. Give a whole number from {low}.", key)
    if int(value) > high:
        raise LimitError(f"{key}: {int(value):,} is over the limit of {high:,}. Give less.", key)
    return int(value)


def parse_count(key: str, count: object) -> int:
    points = whole_number(key, count, 1)
    check_point_count(points, key)
    return points


def check_point_count(count: int, key: str) -> None:
    if count > MAX_POINTS:
        raise LimitError(f"{key}: {count:,} points are over the limit of {MAX_POINTS:,}. Use fewer.", key)


def split_list(key: str, text: str) -> list[str]:
    """The items of `A,B,C`, or of `A;B;C`, which leaves room for decimal commas."""
    items = [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]
    if ";" not in text and re.search(r"\d,0\d", text):
        raise InputError(
            f"{key} = “{text[:40]}” is ambiguous: a comma separates values here. "
            "Write numbers without commas, or separate the values with semicolons.",
            key,
        )
    return items


@dataclass(frozen=True)
class Bounds:
    """The range in which to search for the value of one key."""

    SYNTAX: ClassVar[str] = "KEY=LOW:HIGH"

    key: str
    low: float
    high: float

    def __post_init__(self) -> None:
        key = resolve_variable(self.key)
        low, high = sorted(required_value(key, end) for end in (self.low, self.high))
        if low == high:
            raise InputError(f"{key}: the range starts and ends at {low:g}. Give two different ends.", key)
        for name, value in (("key", key), ("low", low), ("high", high)):
            object.__setattr__(self, name, value)

    @classmethod
    def parse(cls, text: str) -> "Bounds":
        key, _, given = text.partition("=")
        ends: list[Any] = given.split(":")
        if len(ends) != 2:
            raise InputError(f"“{text[:60]}” is no range to search. Write {cls.SYNTAX}.", "vary")
        return cls(key, *ends)

    @property
    def text(self) -> str:
        """What `parse` reads back exactly."""
        return f"{self.key} = {VARIABLES[self.key].text(self.low)} : {VARIABLES[self.key].text(self.high)}"

    @property
    def words(self) -> str:
        return f"{VARIABLES[self.key].text(self.low)} to {VARIABLES[self.key].text(self.high)}"

    @property
    def log(self) -> bool:
        """Whether it is wide enough to be searched on a logarithmic scale."""
        return 0 < 20 * self.low < self.high


@dataclass(frozen=True)
class Vary:
    """The values of one key: those `given`, or `count` values from the first given to the second.

    `Vary("speed", [1, "18 km/h"])`, `Vary("pump_power", (40, 400), 10, "log")`.
    """

    key: str
    given: tuple[float | None, ...]
    count: int = 0  # 0 for a list
    spacing: str = ""  # by default "linear" with a count and "list" without

    def __post_init__(self) -> None:
        key = resolve_variable(self.key)
        spacing = self.spacing or ("linear" if self.count else "list")
        if spacing not in SPACINGS:
            raise InputError(f"{key}: the spacing “{spacing[:40]}” is unknown. Use linear or log.", key)
        if isinstance(self.given, str) or not isinstance(self.given, Iterable):
            raise InputError(f"{key}: give its values as a list.", key)
        items = list(self.given)
        given: tuple[float | None, ...]
        if spacing == "list":
            if not items:
                raise InputError(f"{key}: the list is empty. Give one value or more.", key)
            check_point_count(len(items), key)
            given, count = tuple(dict.fromkeys(VARIABLES[key].parse(item) for item in items)), 0
        else:
            if len(items) != 2:
                raise InputError(f"{key}: a range needs a start and a stop.", key)
            ends = [required_value(key, item) for item in items]
            if spacing == "log" and min(ends) <= 0:
                raise InputError(
                    f"{key}: log spacing cannot reach {min(ends):g}. Keep both ends above 0.", key
                )
            given, count = tuple(ends), parse_count(key, self.count)
        for name, value in (("key", key), ("given", given), ("count", count), ("spacing", spacing)):
            object.__setattr__(self, name, value)

    @classmethod
    def parse(cls, text: str) -> "Vary":
        """Read `KEY=START:STOP:COUNT`, with `:log` after it if wanted, or `KEY=A,B,C`."""
        name, equals, values = text.partition("=")
        parts: Any = values.split(":")
        if not equals or len(parts) not in (1, 3, 4):
            raise InputError(
                f"vary = “{text[:60]}”: write KEY=START:STOP:COUNT, KEY=START:STOP:COUNT:log or KEY=A,B,C.",
                "vary",
            )
        key = resolve_variable(name)
        if len(parts) == 1:
            parts = split_list(key, values)
            return cls(key, tuple(parts))
        spacing = parts[3].strip().lower() if len(parts) == 4 else "linear"
        if spacing == "list":
            raise InputError(f"{key}: a range is spaced linear or log. For a list, write {key}=A,B,C.", key)
        return cls(key, tuple(parts[:2]), parse_count(key, parts[2]), spacing)

    @property
    def text(self) -> str:
        """What `parse` reads back exactly."""
        given = [VARIABLES[self.key].text(value) for value in self.given]
        if self.spacing == "list":
            return f"{self.key} = {', '.join(given)}"
        return f"{self.key} = {' : '.join(given)} : {self.count}{' : log' if self.spacing == 'log' else ''}"

    def __len__(self) -> int:
        return self.count or len(self.given)

    def values(self) -> tuple[float | None, ...]:
        """Every value, once each. None switches an optional parameter off."""
        if self.spacing == "list":
            return self.given
        start, stop = (float(end or 0.0) for end in self.given)
        steps = self.count - 1
        if self.spacing == "log":
            inner = (start * math.exp(math.log(stop / start) * i / steps) for i in range(1, steps))
        else:
            inner = ((start * (steps - i) + stop * i) / steps for i in range(1, steps))
        low, high = sorted((start, stop))
        # Fourteen digits drop the rounding of the steps, so that 0.3 is 0.3.
        tidy = (min(max(float(f"{value:.14g}"), low), high) for value in inner)
        return tuple(dict.fromkeys([start, *tidy, stop][: self.count]))
