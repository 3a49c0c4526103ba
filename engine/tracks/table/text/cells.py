"""Numbers in a table's cells, as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from engine.base.arrays import Array
from engine.errors import InputError
from engine.tracks.layout import DEGREES, unit_spelt
from engine.tracks.remedies import ChoiceNeeded
from engine.tracks.table.text.angles import is_angle
from engine.tracks.table.text.dates import is_date_or_clock

DECIMAL_READINGS = {"a point as the decimal mark": {"decimal_mark": "."}, "a comma": {"decimal_mark": ","}}
EXACT = Context(prec=40, traps=[])  # holds a nanosecond stamp and a fraction of it

_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?\d(?:[\d.,']| (?=\d{3})){0,60}(?<![,']))"
    r"(?P<exponent>[eE][+-]?\d{1,3})? ?(?P<unit>[^\W\d]{0,12}|°)"
)
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?")
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_CLEAR_MARKS = {
    mark: re.compile(
        rf"(?m)(?:^[^\d\n]*0?|\d{{4}}){escaped}\d+[^.,\n]*$|{escaped}(?:\d\d?|\d{{4,}})(?![\d.,])"
    )
    for mark, escaped in ((".", r"\."), (",", ","))
}
_CLEAR_GROUPING = re.compile(r"\d[.,]\d{3}[.,]\d")
_WHOLE = re.compile(r"(?m)^[^\d\n]?\d{1,3} *$")
_PADDED = re.compile(r"(?m)[.,]\d\d0 *$")
_MISSING = re.compile(
    r"(?i)|-+|—|\?|\.|[+-]?(nan(\(\w*\))?|inf(inity)?|∞)|n/?a|n\.a\.|nat|null|none|nil|missing|<na>|#[a-z/0]+[!?]?"
)
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "’": "'"})


def _plain(cell: str) -> str:
    return (cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_SIGNS)).strip()


def _match_number(cell: str) -> re.Match[str] | None:
    match = _NUMBER.fullmatch(_plain(cell))
    if match is None or (match["unit"] and unit_spelt(match["unit"]) is None):
        return None
    digits = match["digits"]
    return match if re.fullmatch(r"\d*[.,]?\d*", digits) or _GROUPED.fullmatch(digits) else None


def is_missing(cell: str) -> bool:
    """Whether the cell is empty or says so: NaN, n/a, a spreadsheet's error."""
    return _MISSING.fullmatch(_plain(cell)) is not None


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a latitude or longitude, a date or a time of day."""
    return _match_number(cell) is not None or is_date_or_clock(cell) or is_angle(cell)


def rough_numbers(cells: Sequence[str]) -> Array:
    """For columns that only inform the reading: NaN for whatever is not plainly a number."""
    with suppress(ValueError):
        return np.array(cells, dtype=float)
    with suppress(ValueError):
        return np.array([cell.replace(",", ".") or "nan" for cell in cells], dtype=float)
    return np.array([_rough_number(cell) for cell in cells])


def _rough_number(cell: str) -> float:
    match = _match_number(cell)
    try:
        return float(
            f"{match['sign']}{match['digits']}{match['exponent'] or ''}".replace(",", ".") if match else cell
        )
    except ValueError:
        return math.nan


def unit_in(cell: str) -> str | None:
    match = _match_number(cell)
    return unit_spelt(match["unit"]) if match else None


def quoted(cell: str) -> str:
    cell = cell.strip()
    return f"“{cell}”" if len(cell) <= 40 else f"“{cell[:40]}…”"


class DecimalMarks:
    """What the cells so far show of the decimal mark, which settles a number such as `1,250`."""

    def __init__(self, chosen: str | None, separator: str) -> None:
        self._chosen = chosen
        self._customary = ".," if separator == ";" else "."  # believed where no cell shows otherwise
        self._seen: dict[str, set[str]] = {}
        self._grouped = False
        self._separator = separator
        self.assumed: str | None = None  # a mark that was believed by custom alone

    def learn(self, column: str, text: str) -> None:
        seen = self._seen.setdefault(column, set())
        seen.update([m for m in ".," if m not in seen and m in text and _CLEAR_MARKS[m].search(text)])
        if "," in text and not self._grouped:
            self._grouped = _CLEAR_GROUPING.search(text) is not None
        # No format with decimals writes 0 beside 250.000, but one with thousands marks does.
        if not seen and self._separator != "," and _WHOLE.search(text) and _PADDED.search(text):
            self._customary = ""

    def is_decimal(self, column: str, mark: str) -> bool | None:
        """Whether `mark` is this column's decimal mark, not its thousands mark. None if that is unclear."""
        if self._chosen:
            return mark == self._chosen
        seen = self._seen.get(column) or set().union(*self._seen.values())
        if seen == {mark}:
            return True
        if not seen and not self._grouped and mark in self._customary:
            self.assumed = None if self._separator == "," else mark
            return True
        return False if self._grouped and len(seen) == 1 else None


class NumberColumn:
    """Reads one column into `unit`. `sizes` holds the units that a cell may name for itself."""

    def __init__(self, title: str, unit: str | None, sizes: dict[str, Fraction], marks: DecimalMarks) -> None:
        self.title = title
        self._unit, self._sizes, self._marks = unit, sizes, marks

    def read(self, cells: Sequence[str], rows: Sequence[int]) -> tuple[Sequence[str], list[float]]:
        """The cells as plain numerals and as floats; a missing one is NaN. Raises `InputError`."""
        text = "\n".join(cells)
        if "_" not in text:  # which float() would pass over
            if "," not in text:
                if "." not in text or self._marks.is_decimal(self.title, "."):
                    return self._read_plain(cells, cells, rows)
            elif "." not in text and self._marks.is_decimal(self.title, ","):
                return self._read_plain([cell.replace(",", ".") for cell in cells], cells, rows)
        numerals = list(map(self._numeral, cells, rows))
        return numerals, list(map(float, numerals))

    def _read_plain(
        self, numerals: Sequence[str], cells: Sequence[str], rows: Sequence[int]
    ) -> tuple[Sequence[str], list[float]]:
        """Only the cells that `float` refuses take the slow way."""
        numerals, values = list(numerals), list[float]()
        remaining = iter(numerals)
        while len(values) < len(numerals):
            try:
                values.extend(map(float, remaining))
            except ValueError:
                index = len(values)
                numerals[index] = self._numeral(cells[index], rows[index])
                values.append(float(numerals[index]))
        return numerals, values

    def _numeral(self, cell: str, row: int) -> str:
        match = _match_number(cell)
        if match is None:
            if is_missing(cell):
                return "nan"
            raise self._refusal(cell, row, "is not a number. Correct it, or empty the cell to drop the row.")
        digits = match["digits"]
        if unclear := _TWO_READINGS.fullmatch(digits):
            decimal = self._marks.is_decimal(self.title, unclear[1])
            if decimal is None:
                whole, thousandths = digits.split(unclear[1])
                plainly = f"write {whole}{thousandths} or {whole}.{thousandths}0"
                cause = str(self._refusal(cell, row, "is ambiguous."))
                raise ChoiceNeeded.between(cause, DECIMAL_READINGS, plainly)
            digits = digits.replace(unclear[1], "." if decimal else "")
        elif grouped := _GROUPED.fullmatch(digits):
            digits = f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or ''}"
        numeral = f"{match['sign']}{digits.replace(',', '.')}{match['exponent'] or ''}"
        unit = unit_spelt(match["unit"])
        if unit is None or unit == self._unit:
            return numeral
        if unit not in self._sizes:
            kind = "degrees" if self._unit == DEGREES else ", ".join(self._sizes)
            raise self._refusal(cell, row, f"has the wrong kind of unit. This column takes {kind}.")
        if self._unit is None:
            raise self._refusal(cell, row, "has a unit that other rows lack. Put the unit in the header.")
        ratio = self._sizes[unit] / self._sizes[self._unit]
        return str(EXACT.divide(EXACT.multiply(Decimal(numeral), ratio.numerator), ratio.denominator))

    def _refusal(self, cell: str, row: int, reason: str) -> InputError:
        return InputError(f"Row {row}, {self.title}: {quoted(cell)} {reason}")
