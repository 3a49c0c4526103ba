"""How uncertain a parameter is, which others move with it, and the values to try for it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any, ClassVar

import numpy as np

from engine.base.arrays import Array
from engine.base.names import as_key
from engine.base.parameter import Parameter
from engine.errors import InputError
from engine.messages import named
from engine.studies.parsing import choice, with_shared_unit
from engine.studies.variables import VARIABLES, resolve_variable, variable_name
from engine.studies.vector_parts import AIMS, TURNS

SHAPES = ("percent", "range", "normal")
_NORMAL_TAIL = 0.05  # beyond each end of a normal spread, in a tornado chart
_CUT_WORTH_TELLING = 1e-4  # of the probability
_RESOLUTION = 1e-7  # of a spread's width; samples are rounded to it, so that they can be read and typed

PERCENTAGE = Parameter("Percentage", "", "%", 1e-6, 1e4, "", "A share of the value.", default=10.0)
_COEFFICIENT = Parameter("Correlation", "", "", -1, 1, "", "", key="correlate", default=0.0)


def unbounded(key: str) -> Parameter:
    """Reads a number in the units of `key`, even outside its allowed range."""
    return replace(VARIABLES[key], minimum=-1e30, maximum=1e30, default=0.0)


@dataclass(frozen=True)
class Spread:
    """How uncertain one parameter is. Values are numbers in the key's unit, or text, which may share a unit.

    Args:
        key: A numeric parameter.
        shape: "percent", "range" or "normal". The first two are even distributions.
        first: The percentage either side of the scenario's value, the low end, or the mean.
        second: The high end, or the standard deviation, which may be a percentage of the mean.
    """

    SYNTAX: ClassVar[str] = "KEY=LOW:HIGH, KEY=10% or KEY=MEAN~SD"

    key: str
    shape: str
    first: float
    second: float = 0.0

    def __post_init__(self) -> None:
        key, shape = resolve_variable(self.key), choice("spread", self.shape, SHAPES)
        parameter = VARIABLES[key]
        if shape == "percent":
            first, second = parse_percentage(key, self.first), 0.0
        elif shape == "range":
            first, second = sorted(spread_numbers(key, shape, self.first, self.second))
            if max(first, parameter.minimum) >= min(second, parameter.maximum):
                remedy = f"Give two different ends, {parameter.range_text}."
                raise InputError(named(key) + f": the range holds no spread. {remedy}")
        else:
            first, second = spread_numbers(key, shape, self.first, self.second)
            replace(parameter, default=0.0).parse(first)  # the mean must be allowed
        vars(self).update(key=key, shape=shape, first=first, second=second)

    @classmethod
    def parse(cls, text: str, read: Callable[[str], Any] = str) -> "Spread":
        """Read `KEY=LOW:HIGH`, `KEY=10%` or `KEY=MEAN~SD`. Each value goes through `read`."""
        key, _, given = text.partition("=")
        parts: list = []
        if given.count("~") == 1:
            parts = ["normal", *given.split("~")]
        elif given.count(":") == 1:
            parts = ["range", *given.split(":")]
        elif given.strip().endswith("%"):
            parts = ["percent", given.strip().removeprefix("±").removeprefix("+-")]
        if not parts:
            raise InputError(f"“{text[:60]}” is no spread. Write {cls.SYNTAX}.", "spread")
        return cls(key, parts[0], *map(read, parts[1:]))

    @property
    def follows_scenario(self) -> bool:
        """Whether it lies about the scenario's own value."""
        return self.shape == "percent"

    @property
    def text(self) -> str:
        """What `parse` reads back exactly."""
        if self.follows_scenario:
            return f"{self.key} = {PERCENTAGE.form_text(self.first)}%"
        return f"{self.key} = {(' : ' if self.shape == 'range' else ' ~ ').join(self.numbers_text)}"

    @property
    def words(self) -> str:
        """Such as `±10%`."""
        if self.follows_scenario:
            return f"±{PERCENTAGE.form_text(self.first)}%"
        return ("{} to {}" if self.shape == "range" else "normal, mean {}, deviation {}").format(
            *self.numbers_text
        )

    def _deviation_text(self) -> str:
        """That of a parameter shown in dBm is a percentage, since a level is no deviation."""
        parameter = VARIABLES[self.key]
        if parameter.shown_as_level:
            share = f"{100 * self.second / self.first:.12g}%"
            exact = _deviation(self.key, share, self.first) == self.second
            return share if exact else f"{self.second!r} {parameter.unit}"
        return parameter.text(self.second)

    def about(self, value: float | None) -> "Distribution":
        """Its distribution, where the scenario has `value`. Raises `InputError`."""
        if self.shape == "normal":
            return Distribution(self.key, self.first, -math.inf, math.inf, self.second)
        if self.shape == "range":
            return Distribution(self.key, None, self.first, self.second)
        if not value:
            fact = f" is {'off' if value is None else 0} here, so a percentage of it is no spread."
            raise InputError(named(self.key) + fact + " Give it a range, or a value in the scenario.")
        reach = abs(value) * self.first / 100
        return Distribution(self.key, value, value - reach, value + reach)

    @property
    def numbers_text(self) -> tuple[str, str]:
        """Its two numbers with their units, or its percentage alone."""
        if self.follows_scenario:
            return PERCENTAGE.form_text(self.first), ""
        parameter = VARIABLES[self.key]
        no_level = parameter.shown_as_level and self.first <= 0
        first = f"{self.first!r} {parameter.unit}" if no_level else parameter.text(self.first)
        return first, self._deviation_text() if self.shape == "normal" else parameter.text(self.second)


def spread_numbers(key: str, shape: str, *given: object, bare_unit: str | None = None) -> tuple[float, float]:
    """The ends of a range, or a mean and a deviation. A deviation's own % is a share of the mean."""
    number, of_mean = unbounded(key).parse, shape == "normal" and str(given[1]).strip().endswith("%")
    first, second = given if of_mean else with_shared_unit(given)
    start = number(first, bare_unit) or 0.0
    if shape == "range":
        return start, number(second, bare_unit) or 0.0
    return start, _deviation(key, second, start if of_mean else None, bare_unit)


def with_aims_in_turns(spreads: object) -> object:
    """`AIM=2°` becomes a tilt and a pan of up to that either way. A range or a normal spread is for both."""
    items = [spreads] if isinstance(spreads, str) else spreads
    if not isinstance(items, list | tuple):
        return items
    expanded: list[object] = []
    for item in items:
        name, _, given = item.partition("=") if isinstance(item, str) else ("", "", "")
        if as_key(name) not in AIMS:
            expanded.append(item)
            continue
        if not {":", "~"} & set(given):
            reach = given.strip().removeprefix("±").removeprefix("+-")
            given = f"-{reach}:{reach}"
        expanded += [f"{as_key(name)}.{turn}={given}" for turn in TURNS]
    return expanded


def parse_percentage(key: str, value: object) -> float:
    return replace(PERCENTAGE, key=key).parse(value) or 0.0


def _deviation(key: str, value: object, mean: float | None, bare_unit: str | None = None) -> float:
    """A standard deviation: a percentage of the `mean` if there is one, or else in the parameter's units."""
    if mean is not None:
        deviation = float(f"{abs(mean) * parse_percentage(key, value) / 100:.15g}")
    elif "dBm" in str(value) or "dBW" in str(value) or ("dBm" in (bare_unit or "") and "W" not in str(value)):
        raise InputError(named(key) + ": a level is no standard deviation. Give a percentage of the mean.")
    else:
        deviation = unbounded(key).parse(value, bare_unit) or 0.0
    if deviation <= 0:
        raise InputError(named(key) + ": the standard deviation must be above 0.")
    return deviation


@dataclass(frozen=True)
class Distribution:
    """Even from `low` to `high`, or normal about `centre`; in either case cut to the allowed range."""

    key: str
    centre: float | None  # None: the middle
    low: float
    high: float
    deviation: float = 0.0

    @property
    def allowed(self) -> tuple[float, float]:
        parameter = VARIABLES[self.key]
        return max(self.low, parameter.minimum), min(self.high, parameter.maximum)

    def values_at(self, shares: Array) -> list[float]:
        """The values below which these `shares` of the probability lie."""
        low, high = self.allowed
        if self.deviation:
            first, last = self._share_below(low), self._share_below(high)
            inverse = NormalDist(self.centre or 0.0, self.deviation).inv_cdf
            values = np.array(
                [inverse(p) for p in np.clip(first + shares * (last - first), 1e-15, 1 - 1e-15)]
            )
        else:
            values = low + shares * (high - low)
        width, size = min(self.deviation or math.inf, high - low), float(np.abs(values).max())
        spans = max(size / width, 1.0) if 1e10 * width > size else 1e10  # more leave no digit to round
        digits = min(math.ceil(math.log10(spans / _RESOLUTION)) + 1, 17)
        return [min(max(float(f"{value:.{digits}g}"), low), high) for value in values.tolist()]

    def landmarks(self) -> tuple[float, float, float]:
        """The low end, the centre and the high end, for a tornado chart."""
        tail = _NORMAL_TAIL if self.deviation else 0.0
        low, middle, high = self.values_at(np.array([tail, 0.5, 1 - tail]))
        return low, middle if self.centre is None else self.centre, high

    def note(self) -> str:
        """A sentence on where it was cut, if it was."""
        low, high = self.allowed
        lost = {low: self._share_below(low), high: 1 - self._share_below(high)}
        ends = [VARIABLES[self.key].text(float(end)) for end in lost if lost[end] > _CUT_WORTH_TELLING]
        if not ends:
            return ""
        return (
            f"The spread of the {variable_name(self.key)} is cut at {' and '.join(ends)}, where its allowed "
            f"range ends; {100 * sum(lost.values()):.2g}% of it lay outside."
        )

    def _share_below(self, value: float) -> float:
        if self.deviation:
            return NormalDist(self.centre or 0.0, self.deviation).cdf(value)
        return (value - self.low) / (self.high - self.low or 1.0)


@dataclass(frozen=True)
class Correlation:
    """How far the spreads of two parameters move together.

    Args:
        first: A numeric parameter.
        second: Another.
        value: From -1 to 1.
    """

    SYNTAX: ClassVar[str] = "KEY,KEY=NUMBER"

    first: str
    second: str
    value: float

    def __post_init__(self) -> None:
        first, second = resolve_variable(self.first), resolve_variable(self.second)
        vars(self).update(first=first, second=second, value=_COEFFICIENT.parse(self.value))

    @classmethod
    def parse(cls, text: str) -> "Correlation":
        keys, _, value = text.partition("=")
        parts: list = [*keys.split(","), value]
        if len(parts) != 3:
            raise InputError(f"“{text[:60]}” is no correlation. Write {cls.SYNTAX}.", "correlate")
        return cls(*parts)

    @property
    def text(self) -> str:
        """What `parse` reads back exactly."""
        return f"{self.first}, {self.second} = {self.value!r}"

    @property
    def words(self) -> str:
        return f"{self.value:+.5g} of {variable_name(self.first)} with {variable_name(self.second)}"


def correlation_matrix(keys: Sequence[str], correlations: Sequence[Correlation]) -> Array:
    """Raises `InputError` unless some distribution has these correlations."""
    matrix, pairs = np.eye(len(keys)), set()
    for each in correlations:
        pair = frozenset((each.first, each.second))
        if len(pair.intersection(keys)) < 2 or pair in pairs:
            raise InputError(f"“{each.text}”: name two parameters that have spreads, once.", "correlate")
        pairs.add(pair)
        row, column = keys.index(each.first), keys.index(each.second)
        matrix[row, column] = matrix[column, row] = each.value
    if np.linalg.eigvalsh(matrix)[0] < -1e-9:
        raise InputError("The correlations contradict each other. Weaken one of them.", "correlate")
    return matrix


def correlated(shares: Array, matrix: Array) -> Array:
    """Rows of independent shares of probability, given the correlations of `matrix` by a Gaussian copula."""
    from scipy.special import ndtr, ndtri

    sizes, directions = np.linalg.eigh(matrix)
    root = directions * np.sqrt(sizes.clip(0)) @ directions.T
    return ndtr(ndtri(shares.clip(1e-15, 1 - 1e-15)) @ root)
