"""What is declared about an input, and how its value is read, checked and shown."""

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from engine.base.units import convert, plain_unit, split_quantity
from engine.errors import InputError
from engine.messages import named, worded

Value = TypeVar("Value")


def is_unset(value: object) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in ("", "none", "off"))


class When(NamedTuple):
    """When a value is used."""

    words: str  # these follow "it has no effect except"
    holds: Callable[[Any], bool]  # given a scenario's values, as attributes


def chosen(key: str, *options: str) -> When:
    words = "with " + named(key) + f" = {' or '.join(options)}"
    return When(words, lambda values: getattr(values, key) in options)


def given(key: str) -> When:
    return When(worded("if {} is set", named(key)), lambda values: getattr(values, key) is not None)


@dataclass(frozen=True, kw_only=True)
class _Options(Generic[Value]):
    key: str = ""
    default: Value | None = None  # None: it is optional
    used: When | None = None  # None: always
    unset_text: str = "off"  # what its empty field shows


class Declaration(_Options[Value], ABC):
    """One input, of any kind. It feeds the form, the tooltip, `--set`, documents, reports and tables."""

    label: str
    group: str
    help: str
    argument_type: ClassVar[str]  # what `parse` takes, for engine/keys.py
    article: ClassVar[str] = ""  # what a sentence needs before `range_text`
    names_file: ClassVar[bool] = False  # whether `parse` may take its text for a path, and read that file

    def parse(self, value: object, bare_unit: str | None = None) -> Value | None:
        """Read and check a value, or text for one. Raises `InputError`."""
        if not is_unset(value):
            return self._read(value, bare_unit)
        if self.default is not None:
            raise self.refusal(value, "it needs a value")
        return None

    def text(self, value: Value | None) -> str:
        """`value` for people to read."""
        return "none" if value is None else self._written(value)

    @abstractmethod
    def _read(self, value: Any, bare_unit: str | None) -> Value: ...

    def _written(self, value: Value) -> str:
        return str(value)

    @property
    @abstractmethod
    def range_text(self) -> str:
        """What is allowed."""

    @property
    def shown_unit(self) -> str:
        return ""

    def stored(self, value: Value | None) -> object:
        """`value` for a document, such that `parse` returns it exactly."""
        return self.text(value)

    def form_text(self, value: Value | None) -> str:
        """As `text`, less the unit where the form shows it beside the field."""
        return "" if value is None else self.text(value).removesuffix(self.shown_unit).strip()

    def refusal(self, value: object, cause: object, remedy: str = "") -> InputError:
        shown = str(value) if len(str(value)) <= 40 else f"{str(value)[:40]}…"
        remedy = remedy or self.article + self.range_text
        return InputError(named(self.key) + f" = “{shown}”: {cause}. Give {remedy}.")


@dataclass(frozen=True)
class Parameter(Declaration[float]):
    """A number. The other kinds are in `engine.declarations`."""

    label: str
    symbol: str  # the paper's, with `_` before a subscript
    unit: str  # of the stored value, and of a bare number in Python, files and `--set`
    minimum: float
    maximum: float
    group: str
    help: str
    form_unit: str = ""  # shown on the form where it differs from `unit`
    form_exponent: int = 0  # one `form_unit` is 10 ** form_exponent `unit`
    slider: tuple[float, float] | None = None
    logarithmic: bool = False  # of the slider

    argument_type = "float | str"
    article = "a value "

    @property
    def shown_unit(self) -> str:
        return self.form_unit or self.unit

    @property
    def shown_as_level(self) -> bool:
        return self.form_unit.startswith("dBm")

    def parse(self, value: object, bare_unit: str | None = None) -> float | None:
        if type(value) is float and self.minimum <= value <= self.maximum:  # as in every copy of a scenario
            return value + 0.0
        return super().parse(value, bare_unit)

    def _read(self, value: Any, bare_unit: str | None) -> float:
        try:
            number = self._number(value, self.unit if bare_unit is None else bare_unit)
            if not self.minimum <= number <= self.maximum:
                raise ValueError("it is out of range" if math.isfinite(number) else "it is not finite")
        except (ValueError, OverflowError) as error:
            raise self.refusal(value, error) from None
        return number + 0.0  # never -0.0

    def _number(self, value: object, bare_unit: str) -> float:
        if isinstance(value, str):
            number, unit = split_quantity(value)
            unit = unit or plain_unit(bare_unit)
            if self.form_exponent and unit == plain_unit(self.form_unit):
                return float(number.scaleb(self.form_exponent))
            return convert(number, unit, plain_unit(self.unit))
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ValueError("it is not a number")
        return float(value)

    @property
    def range_text(self) -> str:
        return f"from {self.minimum:g} to {self.maximum:g} {self.unit}".strip()

    def _written(self, value: float) -> str:
        """`value` with its unit, such that `parse` returns the very same float."""
        if self.shown_as_level:
            level = f"{10 * math.log10(value) + 30:.10g}"
            if self._number(level, self.form_unit) == value:
                return f"{level} {self.form_unit}"
            return f"{value!r} {self.unit}"
        number = Decimal(repr(value)).scaleb(-self.form_exponent).normalize()
        digits = f"{number:f}" if -5 < number.adjusted() < 6 else f"{number:e}".replace("+", "")
        return f"{digits}{'' if self.shown_unit == '°' else ' '}{self.shown_unit}".strip()
