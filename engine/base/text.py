"""Text from bytes, in whatever encoding it was saved."""

import codecs

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp932", "gb18030")
_SIGNS = set("°µμ²³×·±−–—‘’“”…€\u00a0")
_LETTERS = set("äöüÄÖÜßéèêëàâçîïôùûáíóúñãõåøÉÅØ")


def decode(data: bytes) -> str:
    """A byte-order mark or valid UTF-8 decides. Failing that, a legacy code page is chosen."""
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
        return _decode_legacy(data.removeprefix(codecs.BOM_UTF8))


def _decode_legacy(data: bytes) -> str:
    """A few signs among ASCII are too little for a statistical detector, so those are recognised first."""
    for expected in (_SIGNS, _SIGNS | _LETTERS):
        for encoding in _CODE_PAGES:
            text = data.decode(encoding, "replace")
            if all(character.isascii() or character in expected for character in set(text)):
                return text
    from charset_normalizer import from_bytes

    best = from_bytes(data).best()
    return data.decode("cp1252", "replace") if best is None else str(best)
