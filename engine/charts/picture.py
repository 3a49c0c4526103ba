"""A drawing as plain shapes, which the screen and files paint alike. y runs down from the top left."""

from dataclasses import dataclass
from typing import Literal, Protocol

Spot = tuple[float, float]
Ink = int | Literal["text", "muted", "ground"]  # an index into the charts' colours, or a part of the theme
Align = Literal["left", "centre", "right"]


@dataclass(frozen=True)
class Outline:
    """A filled polygon or, with a `width`, a line through `points`."""

    points: tuple[Spot, ...]
    ink: Ink
    opacity: float = 1.0
    width: float = 0.0
    dashed: bool = False


@dataclass(frozen=True)
class Words:
    """One line of plain text, whose middle is at the height of `at`. `size` is the font's em."""

    at: Spot
    text: str
    size: float
    ink: Ink = "text"
    align: Align = "centre"
    bold: bool = False


Shape = Outline | Words


class Picture(Protocol):
    def shapes(self, width: float, height: float, font_size: float) -> list[Shape]:
        """The drawing, back to front, laid out for this room. All three are in one unit, pixels or points."""
        ...
