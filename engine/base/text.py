"""Text from bytes, in whatever encoding it was saved."""

import codecs
import re
from collections.abc import Callable
from itertools import islice

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp932", "gb18030")
_WINDOWS_PAGES = [*(f"cp{number}" for number in range(1250, 1258)), "cp932", "gb18030", "cp949", "cp950"]
# A value or a cell that is not all ASCII. The keys and numbers about it would only mislead the detector.
_FOREIGN = re.compile(rb"""(?<![^\n\r\t"'=#;,])[^\n\r\t"'=#;,\x80-\xff]*+[\x80-\xff][^\n\r\t"'=#;,]*""")
_SIGNS = set("°µμ²³×·±−–—‘’“”…€½¼¾\u00a0")
_LETTERS = set("äöüÄÖÜßéèêëàâçîïôùûáíóúñãõåøæœÉÅØ")


def decode(data: bytes, warn: Callable[[str], object] = lambda note: None) -> str:
    """A byte-order mark or valid UTF-8 decides. Failing that, a code page is assumed, and `warn` is told."""
    for mark, encoding in _MARKED:
        if data.startswith(mark):
            return data.decode(encoding, "replace").lstrip("\ufeff")
    head = data[:2048]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return data.decode(encoding, "replace")
    try:
        return data.decode().lstrip("\ufeff")
    except UnicodeDecodeError:
        data = data.removeprefix(codecs.BOM_UTF8)
    foreign = b" ".join(match[0].strip() for match in islice(_FOREIGN.finditer(data), 200))
    encoding = _code_page(foreign)
    warn(
        f"It is not UTF-8, so the code page {encoding} was assumed, in which it has the words "
        f"“{foreign.decode(encoding, 'replace')[:40]}”. If that is wrong, save the file as UTF-8 "
        "in a text editor and open it again, since saving it here keeps the text as it was read."
    )
    return data.decode(encoding, "replace")


def _code_page(foreign: bytes) -> str:
    """A few signs among ASCII are too little for a statistical detector, so those are recognised first."""
    for expected in (_SIGNS, _SIGNS | _LETTERS):
        for encoding in _CODE_PAGES:
            text = foreign.decode(encoding, "replace")
            if all(character.isascii() or character in expected for character in set(text)):
                return encoding
    from charset_normalizer import from_bytes

    repeated = b" ".join([foreign] * (1 + 300 // len(foreign)))  # it weighs no languages in a short text
    best = from_bytes(repeated, cp_isolation=_WINDOWS_PAGES).best() or from_bytes(repeated).best()
    return "cp1252" if best is None else best.encoding
