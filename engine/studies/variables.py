"""What a study can vary, the values that it takes, and the results that it can look at."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

from engine.base.names import as_key
from engine.base.parameter import Parameter
from engine.base.units import format_quantity
from engine.base.words import lowered
from engine.errors import InputError
from engine.laser.results import LASER_RESULTS
from engine.link.columns import Quantity
from engine.messages import named
from engine.results.scalars import RESULTS, SCALARS, Scalar
from engine.results.wording import value_text
from engine.scenario import GAIN_MEDIUM, KEYS, LABELS, PARAMETERS, resolve_key
from engine.studies.parsing import check_point_count, choice, parse_count, split_list, with_shared_unit
from engine.studies.vector_parts import PARTS, VECTORS

SPACINGS = {"linear": "evenly spaced", "log": "logarithmic", "list": "listed"}
_VALUES_LISTED = 8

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
VARIABLES = PARAMETERS | PARTS | PROBES
AT_REST = dict.fromkeys(("velocity", "max_duration", "restart_delay"))  # values for a receiver that stays
MAP_RESULTS = ("steady_rate_bps", "margin_db", "charging_power_w")  # what a coverage map can show
COVERED = "covered_share"
_COVERED = Scalar(COVERED, "Share covered", "", "Of a study's floor, for a receiver at rest.", share=True)
STUDY_SCALARS = SCALARS | {COVERED: _COVERED}
GAIN_RESULTS = {"gain": Quantity("Power gain G"), "gain_db": Quantity("Power gain", "dB")}
STUDY_RESULTS = RESULTS | {key: Quantity(x.label, x.unit) for key, x in LASER_RESULTS.items()}
STUDY_RESULTS |= {COVERED: Quantity(_COVERED.label)} | GAIN_RESULTS
_CLEARER_LABELS = {"compensation_trigger": "Compensation trigger", "gain_lifetime": "Gain lifetime"}
_SHORTER_LABELS = {"max_received_power": "Detector limit", "visibility": "Visibility"}
_SUPERLATIVES = ("longest_outage_s", "longest_gap_s")
ESTIMATED_RESULTS = {key for key in RESULTS if SCALARS[key].estimable}
COUNTED_RESULTS = ("frames", "compensations", "bursts")


def variable_label(key: str) -> str:
    """A label that is clear away from the form's groups."""
    return _CLEARER_LABELS.get(key) or LABELS.get(key) or VARIABLES[key].label


def variable_name(key: str) -> str:
    """Its label as part of a sentence."""
    return lowered((_SHORTER_LABELS.get(key) or variable_label(key)).replace(", ", " "))


def quantity_of(name: str) -> Quantity:
    """The label and unit of a parameter, a result, or any other column of a study's table."""
    if name in VARIABLES:
        return Quantity(variable_label(name), VARIABLES[name].unit)
    return STUDY_RESULTS.get(name) or Quantity(name.replace("_", " ").capitalize())


def result_name(name: str) -> str:
    """The label of a result, or of a parameter that stands as one, as part of a sentence."""
    return variable_name(name) if name in VARIABLES else lowered(STUDY_RESULTS[name].label)


def extreme_name(name: str, goal: str) -> str:
    """Such as `least duration`. A label that is a superlative itself gets `highest value of the`."""
    words, most = result_name(name), goal == "maximise"
    if name in _SUPERLATIVES:
        return f"{'highest' if most else 'lowest'} value of the {words}"
    return f"{'greatest' if most else 'least'} {words}"


def result_text(name: str, value: float | None, digits: int = 5) -> str:
    """The value of a result or a parameter, for people to read."""
    if value is None:
        return "none"
    if not math.isfinite(value):
        return "no value" if math.isnan(value) else "without limit"
    if name in VARIABLES:
        if VARIABLES[name].shown_as_level and value > 0:
            return f"{10 * math.log10(value) + 30:.{digits}g} {VARIABLES[name].form_unit}"
        return VARIABLES[name].text(float(f"{value:.{digits}g}"))
    counted = name in COUNTED_RESULTS and abs(value) < 1e15 and (value == round(value) or abs(value) >= 1000)
    if name in STUDY_SCALARS:
        return STUDY_SCALARS[name].text(round(value) if counted else value, digits)
    return format_quantity(value, STUDY_RESULTS[name].unit, digits)


def setting_text(key: str, value: float | None) -> str:
    return "off" if value is None else result_text(key, value, 7)


def run_text(name: str, value: float, status: str | None) -> str:
    """A result of one run that ended with `status`. An estimate says so, and has fewer digits."""
    if name in ESTIMATED_RESULTS:
        return value_text(SCALARS[name], {name: value, "status": status}, 7)
    return result_text(name, value, 7)


def target_parameter(result: str) -> Parameter:
    """Reads and writes a target for `result`, with units."""
    label, unit = STUDY_RESULTS[result]
    share = result in STUDY_SCALARS and STUDY_SCALARS[result].share
    low, high = -1e30 if unit == "dB" else 0, 1 if share else 1e30
    shown: dict[str, Any] = {"form_unit": "%", "form_exponent": -2} if share else {}
    return Parameter(
        label, "", unit, low, high, "", "The value to reach.", key="target", default=0.0, **shown
    )


def resolve_result(name: object) -> str:
    """The result that `name` spells in full, or whose first words it is."""
    spelling = re.sub("(energy_)?efficiency", "energy_efficiency", as_key(name))
    begun = [key for key in STUDY_RESULTS if key.startswith(f"{spelling}_")]
    begun = [key for key in begun if key.rpartition("_")[0] == spelling] or begun  # all but its unit
    if spelling in STUDY_RESULTS or len(begun) != 1:
        return choice("result", spelling, STUDY_RESULTS)
    return begun[0]


def resolve_variable(name: str) -> str:
    """The key of the numeric parameter that `name` spells. Raises `InputError`."""
    key = resolve_key(name, [*KEYS, *PARTS, *PROBES])
    if key in VECTORS:
        raise InputError(named(key) + f" is a vector. Choose a part of it: {', '.join(VECTORS[key])}.")
    if key not in VARIABLES:
        raise InputError(named(key) + " is not a number, so a study cannot vary it. Choose a numeric key.")
    return key


def required_value(key: str, value: object) -> float:
    """As `Parameter.parse`, but even an optional parameter must have a number."""
    number = VARIABLES[key].parse(value)
    if number is None:
        raise InputError(named(key) + f": each end of a range needs a value {VARIABLES[key].range_text}.")
    return number


@dataclass(frozen=True)
class Bounds:
    """The range in which to search for the value of one parameter.

    Args:
        key: A numeric parameter.
        low: One end: a number in the key's unit, or text with any unit of that kind.
        high: The other end. The two may come in either order, and as text share a unit that is given once.
    """

    SYNTAX: ClassVar[str] = "KEY=LOW:HIGH"

    key: str
    low: float
    high: float

    def __post_init__(self) -> None:
        key = resolve_variable(self.key)
        low, high = sorted(required_value(key, end) for end in with_shared_unit((self.low, self.high)))
        if low == high:
            raise InputError(named(key) + f": the range starts and ends at {low:g}. Give two different ends.")
        vars(self).update(key=key, low=low, high=high)

    @classmethod
    def parse(cls, text: str, read: Callable[[str], Any] = str) -> "Bounds":
        """Read `KEY=LOW:HIGH`. Each end goes through `read`."""
        key, _, given = text.partition("=")
        ends = [read(end) for end in given.split(":")]
        if len(ends) != 2:
            raise InputError(f"“{text[:60]}” is no range to search. Write {cls.SYNTAX}.", "vary")
        return cls(key, *ends)

    @property
    def text(self) -> str:
        """What `parse` reads back exactly."""
        return f"{self.key} = {VARIABLES[self.key].text(self.low)} : {VARIABLES[self.key].text(self.high)}"

    @property
    def words(self) -> str:
        """Such as `10 W to 400 W`."""
        return f"{VARIABLES[self.key].text(self.low)} to {VARIABLES[self.key].text(self.high)}"

    @property
    def log(self) -> bool:
        """Whether it is wide enough to be searched on a logarithmic scale."""
        return 0 < 20 * self.low < self.high


@dataclass(frozen=True)
class Vary:
    """The values of one key: those `given`, or `count` values from the first given to the second.

    For example, `Vary("speed", ["1 m/s", "18 km/h"])` or `Vary("pump_power", (40, 400), 10, "log")`.

    Args:
        key: A numeric parameter.
        given: Numbers in the key's unit, or text, which shares a unit that is given once. None is "off".
        count: How many values span the range, ends included; 0 for a list.
        spacing: "linear", "log" or "list". By default it is "linear" with a count, and "list" without.
    """

    SYNTAX: ClassVar[str] = "KEY=START:STOP:COUNT"

    key: str
    given: tuple[float | None, ...]
    count: int = 0
    spacing: str = ""

    def __post_init__(self) -> None:
        key = resolve_variable(self.key)
        spacing = self.spacing or ("linear" if self.count else "list")
        if spacing not in SPACINGS:
            raise InputError(named(key) + f": the spacing “{spacing[:40]}” is unknown. Use linear or log.")
        if isinstance(self.given, str) or not isinstance(self.given, Iterable):
            raise InputError(named(key) + ": give its values as a list.")
        items = with_shared_unit(self.given)
        given: tuple[float | None, ...]
        if spacing == "list":
            if not items:
                raise InputError(named(key) + ": the list is empty. Give one value or more.")
            check_point_count(len(items), key)
            given, count = tuple(dict.fromkeys(VARIABLES[key].parse(item) for item in items)), 0
        else:
            if len(items) != 2:
                raise InputError(named(key) + ": a range needs a start and a stop.")
            ends = [required_value(key, item) for item in items]
            if spacing == "log" and min(ends) <= 0:
                raise InputError(
                    named(key) + f": log spacing cannot reach {min(ends):g}. Keep both ends above 0."
                )
            given, count = tuple(ends), parse_count(key, self.count)
        vars(self).update(key=key, given=given, count=count, spacing=spacing)

    @classmethod
    def parse(cls, text: str, read: Callable[[str], Any] = str) -> "Vary":
        """Read `KEY=START:STOP:COUNT[:log]` or `KEY=A,B,C`. Each value goes through `read`."""
        name, equals, values = text.partition("=")
        parts = values.split(":")
        if not equals or len(parts) not in (1, 3, 4):
            raise InputError(
                f"vary = “{text[:60]}”: write KEY=START:STOP:COUNT, KEY=START:STOP:COUNT:log or KEY=A,B,C.",
                "vary",
            )
        key = resolve_variable(name)
        if len(parts) == 1:
            return cls(key, tuple(map(read, split_list(key, values))))
        spacing = parts[3].strip().lower() if len(parts) == 4 else "linear"
        if spacing == "list":
            raise InputError(
                named(key) + f": a range is spaced linear or log. For a list, write {key}=A,B,C."
            )
        return cls(key, tuple(map(read, parts[:2])), parse_count(key, parts[2]), spacing)

    @classmethod
    def listed(cls, key: str, text: str) -> "Vary":
        """From a list as it is typed in a form, where a bare number is in the unit that is shown."""
        parameter, items = VARIABLES[key], with_shared_unit(split_list(key, text))
        return cls(key, tuple(parameter.parse(item, parameter.shown_unit) for item in items))

    @property
    def text(self) -> str:
        """What `parse` reads back exactly."""
        given = [VARIABLES[self.key].text(value) for value in self.given]
        if self.spacing == "list":
            return f"{self.key} = {', '.join(given)}"
        return f"{self.key} = {' : '.join(given)} : {self.count}{' : log' if self.spacing == 'log' else ''}"

    @property
    def words(self) -> str:
        given = [VARIABLES[self.key].text(value) for value in (*self.given[:_VALUES_LISTED], self.given[-1])]
        if self.spacing == "list" and len(self) <= _VALUES_LISTED:
            return ", ".join(given[:-1])
        return f"{given[0]} to {given[-1]}, {len(self):,} {SPACINGS[self.spacing]} values"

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
