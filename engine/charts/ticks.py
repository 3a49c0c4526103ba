"""Where an axis puts its ticks, and what they say."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from engine.charts.label_units import split_label
from engine.charts.model import Axis

Ticks = list[tuple[float, str]]

_MULTIPLES = (
    (2e12, 1e12, "trillions"),
    (2e9, 1e9, "billions"),
    (2e6, 1e6, "millions"),
    (1e5, 1e3, "thousands"),
)
_DEEPEST_ZOOM = 1e6  # the size of the values over their span, beyond which labels count from an offset


def labelled_ticks(
    axis: Axis, low: float, high: float, length: float, gap: float, width_of: Callable[[str], float] | None
) -> tuple[Ticks, str]:
    """The ticks that fit in `length`, about `gap` apart or more, and the title with their SI prefix.

    On a log axis the ends and the positions are logarithms. `width_of` measures labels that stand in a row.
    A short axis packs its ticks closer, since one tick alone gives no scale.
    """
    if axis.categories:
        return [(at, name) for at, name in enumerate(axis.categories) if low <= at <= high], axis.label
    name, held, size = split_label(axis.label, axis.unit)
    axis, as_typed, shift, scale = replace(axis, label=name), axis.label, 0.0, 1.0
    if size:  # count in the label's own unit
        shift, scale = (math.log10(size), 1.0) if axis.log else (0.0, size)
        axis = replace(axis, unit="°" if axis.unit == "°" and size == 1 else "")
        low, high = (low - shift) / scale, (high - shift) / scale
    if not axis.log and 0 < _DEEPEST_ZOOM * (high - low) < max(abs(low), abs(high)) < math.inf:
        place = math.ceil(math.log10(high - low)) + 1
        offset = Decimal(math.floor(low / 10.0**place)).scaleb(place)
        label = f"{name} {'−' if offset > 0 else '+'} {abs(offset).normalize():,f} {axis.unit}".rstrip()
        axis, start = replace(axis, label=label), float(offset)
        low, high, shift = low - start, high - start, start * scale
    (factor, title), multiple = axis.prefixed(low, high), ""
    counted = axis.whole and not axis.log
    if counted and high - low >= _MULTIPLES[-1][0]:  # long labels would leave room for few ticks
        factor, multiple = next((size, word) for least, size, word in _MULTIPLES if high - low >= least)
        counted = False
    elif not (counted or axis.log) and factor == 1 and 1e6 <= max(abs(low), abs(high)) < 1e300:
        exponent = 3 * math.floor(math.log10(max(abs(low), abs(high))) / 3)  # its unit takes no prefix
        factor, multiple = 10.0**exponent, _power_text(1, exponent)
    if multiple or (size and axis.label != name):
        title = f"{axis.label} ({f'{multiple} {held if size else axis.unit}'.strip()})"
    elif size:
        title = as_typed

    def ticks_of(most: int) -> Ticks:
        ticks = log_ticks(low, high, most) if axis.log else linear_ticks(low, high, most, factor)
        if axis.unit == "°" and not axis.log and 60 <= high - low <= 400:
            step = next((step for step in (15, 30, 45, 90) if step * most >= high - low), 180)
            ticks = [(n * step, str(n * step)) for n in range(math.ceil(low / step), int(high // step) + 1)]
        if counted:
            ticks = [(at, f"{round(at):,}") for at, _ in ticks if abs(at - round(at)) < 1e-6]
        return [(at * scale + shift, text) for at, text in ticks]

    def fit(ticks: Ticks, clearance: float) -> bool:
        if len(ticks) < 2:
            return True
        spacing = length * min(b[0] - a[0] for a, b in pairwise(ticks)) / (high - low) / scale
        size = gap / 4 if width_of is None else width_of(max((text for _, text in ticks), key=len))
        return size + clearance <= spacing

    for most in range(max(2, min(int(length / gap), 9)), 1, -1):
        if fit(ticks := ticks_of(most), gap / 2):
            break
    if len(ticks) >= 3 and fit(ticks, gap / 4):
        return ticks, title
    closer = [ticks_of(most) for most in range(2, 10)]
    for least in (3, 2):
        if found := next((each for each in closer if len(each) >= least and fit(each, gap / 4)), None):
            return found, title
    crowded = next((each for each in closer if len(each) >= 2), ticks)
    return crowded[:: max(len(crowded) - 1, 1)], title


def linear_ticks(low: float, high: float, most: int, factor: float = 1.0) -> Ticks:
    """About `most` round positions at the most, labelled in multiples of `factor`."""
    if not (math.isfinite(high - low) and high - low > 1e-300):
        return []
    rough = (high - low) / max(most, 1)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(multiple * decade for multiple in (1, 2, 5, 10) if multiple * decade >= rough * (1 - 1e-9))
    positions = [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]
    largest = max(abs(low), abs(high)) / factor
    decimals = -math.floor(math.log10(step / factor) + 1e-9)
    if 1e-4 <= largest < 1e9:
        return [(at, f"{at / factor:,.{max(decimals, 0)}f}".replace("-", "−")) for at in positions]
    digits = max(1, math.floor(math.log10(largest)) + decimals + 1)
    return [(at, f"{at / factor:.{digits}g}".replace("e+", "e").replace("-", "−")) for at in positions]


def log_ticks(low: float, high: float, most: int) -> Ticks:
    """Ticks between the base-10 logarithms `low` and `high`; the positions are logarithms too."""
    low, high = max(low, -300.0), min(high, 300.0)
    if high - low < 0.8:
        return [(math.log10(at), text) for at, text in linear_ticks(10**low, 10**high, most) if at > 0]
    exponents = range(math.floor(low), math.ceil(high) + 1)
    if 3 * (high - low) <= most or high - low < 2:
        marks = [(multiple, exponent) for exponent in exponents for multiple in (1, 2, 5)]
        marks = marks if 3 * (high - low) <= most else [(m, e) for e in exponents for m in (1, 3)]
    else:
        stride = math.ceil((high - low) / max(most, 1))
        marks = [(1, exponent) for exponent in exponents if exponent % stride == 0]
    plain = low > -4 and high < 5
    ticks = [(e + math.log10(m), f"{m * 10.0**e:,g}" if plain else _power_text(m, e)) for m, e in marks]
    return [(at, text) for at, text in ticks if low <= at <= high]


def _power_text(multiple: int, exponent: int) -> str:
    power = "10" + str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if multiple == 1 else f"{multiple}×{power}"
