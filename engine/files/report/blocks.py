"""The parts that a report is made of."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.figures.plot import JOURNAL_SIZES
from engine.files.images.sheet import Sheet

ROOM_MM = JOURNAL_SIZES["Two columns"][0]  # across a page


class SectionTitle(NamedTuple):
    text: str
    size: float = 12.0


class Paragraph(NamedTuple):
    text: str
    colour: str = "black"


class Grid(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Illustration(NamedTuple):
    sheet: Sheet
    caption: str = ""


Block = SectionTitle | Paragraph | Grid | Illustration
