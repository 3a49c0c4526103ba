"""Output that stays readable where its encoding lacks a sign: K₀ becomes K0, and µs becomes us."""

import codecs
import io
import re
import sys
import unicodedata

_HANDLER = "rbcom-spell-out"
_SPELLINGS = {
    **dict.fromkeys("µμ", "u"),
    **dict.fromkeys("−–—‐", "-"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("·⋅", "*"),
    **{"°": " deg", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "→": "->", "▸": ">"},
    **{"√": "sqrt ", "∞": "infinity", "²": "^2", "³": "^3", "⁻": "^-"},
}


def spell_out_missing_signs() -> None:
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    sign, following = error.object[error.start], error.object[error.start + 1 : error.start + 2]
    return "mu" if sign == "μ" and not following.isalpha() else _spelling(sign), error.start + 1


def _spelling(sign: str) -> str:
    if sign in _SPELLINGS:
        return _SPELLINGS[sign]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(sign, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return name if greek[1] == "SMALL" else name.capitalize()
    plain = "".join(part for part in unicodedata.normalize("NFKD", sign) if not unicodedata.combining(part))
    return plain if plain.isascii() else sign.encode("ascii", "backslashreplace").decode()
