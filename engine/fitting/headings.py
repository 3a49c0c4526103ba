"""What each column holds, by the user's word or else by its heading."""

import re
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from engine.base.units import convert, plain_unit
from engine.errors import InputError
from engine.fitting.measurements import LEFT_ALONE, Column, Measurements
from engine.messages import named
from engine.scenario import KEYS, resolve_key
from engine.studies.variables import GAIN_RESULTS, PROBES, STUDY_RESULTS, VARIABLES, quantity_of, result_name
from engine.studies.vector_parts import AIMS, whole_key

# An aim only decides whether there is a link, so it has no slope to fit.
PARAMETER_KEYS = tuple(key for key in VARIABLES if key not in PROBES and whole_key(key) not in AIMS)
RESULT_KEYS = tuple(key for key in STUDY_RESULTS if key not in GAIN_RESULTS)
ERROR_SUFFIX = "_error"

_BENCH_WORDS = {
    "pump_power": "pump, p pump, p in, pin, input power",
    "output_power_w": "output, p out, pout, laser output",
    "initial_range": "range, cavity length",
    "splitting_ratio": "coupler, output coupler, output coupling, coupler transmission",
    "threshold_power_w": "threshold",
    "direction_angle": "direction",
}
_UNCLEAR = ("distance", "lifetime")  # a range or a displacement; a link's or the medium's
_ERROR_WORDS = re.compile(
    r"\b(?:(?:standard|std) )?(?:error|err|uncertainty|unc|sigma|σ|deviation|dev|stdev|stddev|std|sd|pm)"
    r"\b(?: of\b)?"
)
_UNIT_AT_END = re.compile(r"(.+?)(?: in | ?/ ?|, ?|[_ ])([^\s_]+)")


class ColumnUse(NamedTuple):
    key: str = ""  # of a parameter or a result; empty for a column that is left alone
    unit: str | None = None
    is_error: bool = False

    @property
    def use(self) -> str:
        return self.key + ERROR_SUFFIX * self.is_error if self.key else LEFT_ALONE


def meanings_of(data: Measurements) -> list[ColumnUse]:
    """A bare “Error” is that of the result before it, or else of the first. Raises `InputError`."""
    results = [key if (key := _meaning(column, "").key) in RESULT_KEYS else "" for column in data.columns]
    meanings = [
        _meaning(column, next(filter(None, [*results[number::-1], *results]), ""))
        for number, column in enumerate(data.columns)
    ]
    chosen = {meaning.use for meaning, column in zip(meanings, data.columns, strict=True) if column.use}
    return [
        ColumnUse() if meaning.use in chosen and not column.use else meaning
        for meaning, column in zip(meanings, data.columns, strict=True)
    ]


def _meaning(column: Column, nearest: str) -> ColumnUse:
    if not column.use:
        filled = column.problem or any(value is not None for value in column.values)
        return _read(column, nearest) if filled else ColumnUse()
    uses = (*PARAMETER_KEYS, *RESULT_KEYS, *(key + ERROR_SUFFIX for key in RESULT_KEYS), LEFT_ALONE)
    use = resolve_key(column.use, uses)
    if use == LEFT_ALONE:
        return ColumnUse()
    key = use if use in RESULT_KEYS else use.removesuffix(ERROR_SUFFIX)
    own = _read(column, key)
    return ColumnUse(key, column.unit or (own.unit if own.key == key else None), key != use)


def _read(column: Column, nearest: str) -> ColumnUse:
    name = column.name[:200].replace("±", " pm ").replace("+/-", " pm ").strip()
    if found := _quantity(name, column.unit):
        return found
    spaced = name.replace("_", " ")
    if not (word := _ERROR_WORDS.search(spaced.lower())):
        return ColumnUse()
    rest = f"{spaced[: word.start()].strip()} {spaced[word.end() :].strip()}".strip()
    found = _quantity(rest, column.unit) if rest else ColumnUse(nearest, column.unit)
    return found._replace(is_error=True) if found and found.key in RESULT_KEYS else ColumnUse()


def _quantity(name: str, unit: str | None) -> ColumnUse | None:
    """As in `output_power_w`, `Output (mW)`, `Output / mW` or `output_power_mW`."""
    words = _words(name)
    if key := _names().get(words):
        stated = words == _words(key) and key in RESULT_KEYS  # such a key ends in its unit
        return ColumnUse(key, unit or (quantity_of(key).unit if stated else None))
    if unit is None and (parts := _UNIT_AT_END.fullmatch(name)) and (key := _names().get(_words(parts[1]))):
        wanted = quantity_of(key).unit
        if parts[2] == wanted.lower():
            return ColumnUse(key, wanted)
        try:
            convert(Decimal(1), plain_unit(parts[2]), plain_unit(wanted))
        except ValueError:
            return None
        return ColumnUse(key, parts[2])
    return None


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", name).casefold().replace("center", "centre")
    return " ".join(word for word in re.findall(r"[^\W_]+", spaced) if word != "measured")


@cache
def _names() -> dict[str, str]:
    """Keys, labels, keys less their units, and the words of a bench. The later ones win."""
    keys = (*RESULT_KEYS, *PARAMETER_KEYS)
    names = {_words(result_name(key)): key for key in keys}
    names |= {_words(key.rpartition("_")[0]): key for key in RESULT_KEYS if quantity_of(key).unit}
    names |= {word: key for key, words in _BENCH_WORDS.items() for word in words.split(", ")}
    return {name: key for name, key in names.items() if name and name not in _UNCLEAR} | {
        _words(key): key for key in keys
    }


def parameter_keys(names: object) -> tuple[str, ...]:
    """The numeric parameters that one name, or several, spell. Raises `InputError`."""
    given = [names] if isinstance(names, str) else names
    if not isinstance(given, list | tuple | set):
        raise InputError("Give the parameters to find as a list of keys.", "fit")
    keys = tuple(dict.fromkeys(resolve_key(name, dict.fromkeys((*KEYS, *PARAMETER_KEYS))) for name in given))
    for key in set(keys).difference(PARAMETER_KEYS):
        raise InputError(named(key) + " cannot be fitted. Choose a number, or a part such as position.x.")
    return keys
