"""The unit that an axis's label already holds, as "Time [s]" does. The axis then adds no second one."""

import math
import re
from decimal import Decimal
from functools import lru_cache

from engine.base.units import convert, plain_unit

_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]{1,40})[)\]]")
_TRAILING = re.compile(r"(?:\s+in\s+|\s+/\s*|(?<=\$)/|,\s+)(\S{1,40})\s*$")
_TEX_SIGNS = {
    r"\\mu\s*": "µ",
    r"\^\{?\\circ|\\degree": "°",
    r"\\[,;: ]|~": " ",
    r"\\(math|text)[a-z]*|\\rm|[$\\{}]": "",
}
_TEX_SPACES = ("\\,", "\\;", "~")
_AXIS_UNITS = ("W", "Hz", "s", "m", "m/s", "bit", "bit/s", "deg", "dB")
_ONE_LETTER_UNITS = set("smWh%°")  # Pint would also read "(a)" as years, and "(c)" as the speed of light


@lru_cache(256)
def split_label(label: str, unit: str) -> tuple[str, str, float | None]:
    """`label` less the unit that it holds, that unit as it was typed, and its size in `unit`.

    A unit stands in brackets or, if it suits the data, at the end after "in", a comma or a slash. The size is
    None if there is no unit, or if no factor gives it, as none turns watts into dBm or into metres.
    """
    # Pint is slow to load, and a plain number's only unit is the per cent.
    trailing = _TRAILING.finditer(label) if unit or label.rstrip().endswith("%") else ()
    for match in (*reversed(list(_BRACKETED.finditer(label))), *trailing):
        name, held = (label[: match.start()] + label[match.end() :]).strip(), match[1]
        for sign, plain in _TEX_SIGNS.items():
            held = re.sub(sign, plain, held).strip()
        before = label[: match.start()]
        spaced = match[0][0] == " " or before.endswith(_TEX_SPACES)
        argument = before.count("$") % 2 and not spaced  # $P(s)$
        if argument or name.count("$") % 2 or (len(held) < 2 and held not in _ONE_LETTER_UNITS):
            continue
        one, two = (_converted(number, held, unit) for number in (1, 2))
        if one and two and math.isclose(two, 2 * one):
            return name, match[1], one
        if one or (match.re is _BRACKETED and any(_converted(1, held, each) for each in _AXIS_UNITS)):
            return name, match[1], None
    return label, "", None


def _converted(number: int, unit: str, target: str) -> float | None:
    try:
        return convert(Decimal(number), plain_unit(unit), plain_unit(target))
    except ValueError:
        return None
