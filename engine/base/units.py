"""Numbers and units as people type them."""

import math
import re
import threading
import unicodedata
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

MAX_TEXT_LENGTH = 100

_QUANTITY = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?\d(?:[\d.,'_]| (?=\d{3}))*)"
    r"(?:[eE](?P<exponent>[+-]?\d+)| ?[x*] ?10\^(?P<power>[+-]?\d+))? ?(?P<unit>.*)"
)
_PLAIN = re.compile(r"\d*[.,]?\d*")
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,'_ ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")  # as in 1,250.5
_UNIT = re.compile(r"%|([^\W\d]+(\^-?\d)?|1(?=/))([*/ ][^\W\d]+(\^-?\d)?){0,3}")
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "×": "*", "·": "*", "⋅": "*", "’": "'", "º": "°"})
_DECIBELS = re.compile(
    r"(?i:db|decibels?)(?P<reference>[mM]|m?[wW]|[uμ]W|(?:milli|micro)?watts?)?"
    r"(?:/(?P<per>.+)|[* ](?P<inverse>[^\W\d]+)\^-1)?"
)
_DECIBEL_OFFSETS = {"w": 0.0, "m": -30.0, "mw": -30.0, "uw": -60.0, "μw": -60.0}
_DECIBEL_OFFSETS |= {"watt": 0.0, "milliwatt": -30.0, "microwatt": -60.0}
_BITS = re.compile(r"\b(?:([MGTP]i?|Ki)|([kK]))?b(?:its?)?(ps)?\b")
_PREFIXES = dict(zip(range(-15, 16, 3), ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T", "P"], strict=True))
_PREFIXED_UNITS = {"W", "Hz", "s", "m", "m/s", "rad", "bit", "bit/s", "bit/J"}
# Pint knows these, but not always as their writer means them.
_AMBIGUOUS = {
    "mil": "a mil is 1/6400 of a turn, a milliradian or a thousandth of an inch. Use mrad, ° or mm",
    "grad": "a grad is 0.9° in English, and 1° in German. Use ° or gon",
}
_RESPELT = {  # what Pint would refuse or misread: to it, kmph is a thousand miles an hour
    r"^(/|per )": "1/",
    r"(?i)^k(m?p|m)hr?$": "km/h",
    r"^([mc]m)phr?$": r"\1/h",
    r"(?i)^(diopt(re|er)s?|dpt|(?-i:D))$": "1/m",
}
_REGISTRY_LOCK = threading.Lock()


def split_quantity(text: str) -> tuple[Decimal, str]:
    """Split text such as `2,5e-6 m²` into its exact number and its unit. Raises `ValueError`."""
    if len(text) > MAX_TEXT_LENGTH:
        raise ValueError(f"it is longer than {MAX_TEXT_LENGTH} characters")
    match = _QUANTITY.fullmatch(_plain(text))
    if match is None:
        raise ValueError("it is not a finite number")
    exponent = match["exponent"] or match["power"] or "0"
    if abs(int(exponent)) > 999:
        raise ValueError("its exponent is too large")
    return Decimal(f"{match['sign']}{_plain_digits(match['digits'])}e{exponent}"), plain_unit(match["unit"])


@lru_cache(256)  # every keystroke and every figure of the headline asks
def plain_unit(unit: str) -> str:
    """Respell a unit in one way: `mm²`, `mm**2` and `mm2` all become `mm^2`."""
    unit = _plain(unit).replace("**", "^").replace("°", "deg").replace(" per ", "/")
    unit = re.sub(r" ?([*/^]) ?", r"\1", unit)
    for pattern, spelling in _RESPELT.items():
        unit = re.sub(pattern, spelling, unit)
    return re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", unit)


def _plain(text: str) -> str:
    text = re.sub("[⁻⁺⁰¹²³⁴-⁹]+", r"^\g<0>", text.translate(_SIGNS))
    return " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).split())


def _plain_digits(digits: str) -> str:
    """Resolve decimal commas and digit grouping, refusing to guess at `1,000`."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise ValueError(
            f"{digits} is ambiguous: write {digits.replace(',', '')} or {digits.replace(',', '.')}"
        )
    return ungrouped(digits)


def is_numeral(digits: str) -> bool:
    return bool(_PLAIN.fullmatch(digits) or _GROUPED.fullmatch(digits))


def ungrouped(digits: str) -> str:
    """Less any marks between thousands, and with a point. A mark that stands alone is the decimal mark."""
    if _PLAIN.fullmatch(digits):
        return digits.replace(",", ".")
    if (grouped := _GROUPED.fullmatch(digits)) is None:
        raise ValueError(f"{digits} is not a number")
    return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}"


def convert(number: Decimal, unit: str, target: str) -> float:
    """Convert between two plain units of one dimension. Raises `ValueError`."""
    if unit == target:
        return float(number)
    for word in re.findall(r"[^\W\d]+", unit):
        if reason := _AMBIGUOUS.get(word.lower().removesuffix("s")):
            raise ValueError(f"“{word}” is ambiguous: {reason}")
    try:
        return _converted(float(number), unit, target)
    except _OtherKind:
        wanted = f"a unit of the same kind as {target}" if target else "a plain number or a percentage"
        raise ValueError(f"“{unit}” is not {wanted}") from None
    except LookupError:
        raise ValueError(f"“{unit}” is not a known unit (letter case matters: mW is not MW)") from None


class _OtherKind(Exception):
    """The unit is known, but no factor turns it into the target."""


def _converted(number: float, unit: str, target: str) -> float:
    """Decibels are handled here: Pint would scale a level as if it were a power."""
    given, wanted = _DECIBELS.fullmatch(unit), _DECIBELS.fullmatch(target)
    if given and given["reference"] and not wanted:  # a level of power, perhaps in a bandwidth
        decibels = number + _DECIBEL_OFFSETS[given["reference"].lower().removesuffix("s")]
        number, unit = 10 ** (decibels / 10) if decibels < 3000 else math.inf, f"W{_per(given)}"
    elif given and wanted and not given["reference"]:  # a loss, perhaps in a length
        unit, target = f"W{_per(given)}", f"W{_per(wanted)}"  # any common numerator cancels
    elif given or wanted:
        raise _OtherKind
    if unit == target:
        return number
    (scale, root), (target_scale, target_root) = _in_root_units(unit), _in_root_units(target)
    if root != target_root:  # root units, unlike dimensions, tell radians and bits from plain numbers
        raise _OtherKind
    # Fifteen digits drop the rounding of the factor, so that 18 km/h is exactly 5 m/s.
    return float(f"{number * (scale / target_scale):.15g}")


def _per(decibels: re.Match[str]) -> str:
    per = decibels["per"] or decibels["inverse"]
    return f"/{per}" if per else ""


def _in_root_units(unit: str) -> tuple[float, object]:
    if unit and (not _UNIT.fullmatch(unit) or "dB" in unit):
        raise _OtherKind
    # To Pint, b is the barn.
    unit = _BITS.sub(lambda b: f"{b[1] or ('k' if b[2] else '')}bit{'/s' if b[3] else ''}", unit)
    registry = load_registry()
    try:
        names = [registry.get_name(name) for name in re.findall(r"[^\W\d]+", unit)]
        zeros = [registry.Quantity(0.0, name).to_root_units() for name in names]
        scale, root = registry.get_root_units(registry.parse_units(unit))
    except Exception as error:  # Pint's parser raises many unrelated types
        raise LookupError(unit) from error
    if any(re.match(r"\w+(mile|foot|inch)_per_", name) for name in names):  # umph is no micro-mph
        raise LookupError(unit)
    if any(zero.magnitude != 0 for zero in zeros):  # logarithmic or offset, as nepers and °C are
        raise _OtherKind
    return float(scale), root


def load_registry() -> Any:
    """Pint's registry. It takes a moment to build, so the window asks for it ahead of need."""
    with _REGISTRY_LOCK:
        return _build_registry()


@cache
def _build_registry() -> Any:
    import pint

    return pint.UnitRegistry()


def si_prefix(magnitude: float, unit: str) -> tuple[float, str]:
    """The factor and the prefix that bring `magnitude` between 1 and 1000, where `unit` takes one.

    Decibels, degrees, areas and plain numbers take none, and there are no millibits or kiloseconds.
    """
    if unit not in _PREFIXED_UNITS or magnitude == 0 or not math.isfinite(magnitude):
        return 1.0, ""
    exponent = 3 * math.floor(math.log10(abs(magnitude)) / 3)
    unheard_of = (exponent < 0 and unit.startswith("bit")) or (exponent > 0 and unit == "s")
    if unheard_of or exponent not in _PREFIXES:
        return 1.0, ""
    return 10.0**exponent, _PREFIXES[exponent]


def round_figure(value: float, digits: int, *, up: bool) -> float:
    """The nearest number of so many `digits` that is not below a positive `value`, or else not above it."""
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return float(f"{(math.ceil if up else math.floor)(value / step) * step:.{digits}g}")


def format_quantity(value: float, unit: str = "", digits: int = 5) -> str:
    """A value for people to read, such as `107.77 ms` or `16,150`."""
    if isinstance(value, int):
        return f"{value:,} {unit}".strip()
    value = float(f"{value:.{digits}g}")
    factor, prefix = si_prefix(value, unit)
    if unit == "s" and value >= 1000:  # 3600 s, not 3.6e+03 s
        digits = max(digits, 7)
    return f"{value / factor:.{digits}g}{'' if unit == '°' else ' '}{prefix}{unit}".strip()
