"""Where an axis puts its ticks, and what they say."""

import math


def linear_ticks(low: float, high: float, most: int, factor: float = 1.0) -> list[tuple[float, str]]:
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


def log_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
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
