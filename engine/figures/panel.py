"""One panel of a figure: which plot it shows, and how its axes, curves and marks are styled."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from engine.base.fields import allowed, check_options, declare
from engine.errors import InputError, LimitError
from engine.link.columns import FRAME_COLUMNS

COLOUR_NAMES = ("auto", "blue", "red", "green", "pink", "orange", "sky", "grey")  # then as in COLOURS
_COLUMNS = {key: quantity.label for key, quantity in FRAME_COLUMNS.items()}
# Documents know curves and labels by their words. Those of format 2 knew some by other words.
_RENAMED = (
    ("bound", "unmodulated bound"),
    ("bound rate", "unmodulated rate bound"),
    ("power", "unmodulated power"),
    ("beam power", "unmodulated power"),
    ("power ratio", "ratio, unmodulated"),
    ("gain g", "unmodulated gain g"),
    ("link loss", "transmittance"),
    ("threshold power", "pump threshold"),
    ("stable power", "unmodulated beam"),
    ("greatest", "threshold"),
    ("at the start", "at the start, unmodulated"),
)


def one_of(*words: str) -> Any:
    """The first is the default."""
    return declare(words[0], options={word: word.replace("+", " and ").capitalize() for word in words})


def _check_drawable(key: str, value: float | None) -> None:
    if value is not None and not (math.isfinite(value) and abs(value) <= 1e100):
        raise InputError(f"{key} = {value:g} is too large to draw.", key)


@dataclass(frozen=True, kw_only=True)
class CurveStyle:
    """Changes to the curve that the plot itself calls `curve`."""

    curve: str
    name: str | None = None  # empty leaves it out of the legend
    visible: bool = True
    colour: str = one_of(*COLOUR_NAMES)
    line: str = one_of("auto", "solid", "dashed", "dotted", "dash-dot", "points", "line+points")

    def __post_init__(self) -> None:
        check_options(self)


@dataclass(frozen=True, kw_only=True)
class AxisStyle:
    """The limits are in the unit of the data. None keeps what the plot has."""

    label: str | None = None
    low: float | None = None
    high: float | None = None
    scale: str = one_of("auto", "linear", "log")

    def __post_init__(self) -> None:
        check_options(self)
        for key, limit in (("low", self.low), ("high", self.high)):
            _check_drawable(key, limit)
            if limit is not None and self.scale == "log" and limit <= 0:
                raise InputError("The limits of a logarithmic axis must be above zero.", key)
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise InputError("The lower limit must be below the upper one.", "low")


@dataclass(frozen=True, kw_only=True)
class Mark:
    """A reference line at `x` or at `y`, with `text` beside it. With both, `text` alone, as a note there."""

    text: str = ""
    x: float | None = None  # in the unit of the data
    y: float | None = None

    def __post_init__(self) -> None:
        if self.x is None and self.y is None:
            raise InputError("Give x or y for a line, or both for a note.", "x")
        _check_drawable("x", self.x)
        _check_drawable("y", self.y)


@dataclass(frozen=True, kw_only=True)
class Panel:
    """One plot. `plot` is "columns", "study", "fit", or the key of a plot of a run, symbols or the laser."""

    plot: str = "columns"
    column: str = declare("rate_bps", options=_COLUMNS)  # of the plot "columns"
    against: str = declare("time_s", options=_COLUMNS)  # the column along x, in any plot of the frames
    study: str = ""
    chart: int = 1  # which of the study's plots, or the fit's
    frame: int = 0  # of the link budget; 0 is the stable beam at the start
    title: str = ""
    x: AxisStyle = field(default_factory=AxisStyle)
    y: AxisStyle = field(default_factory=AxisStyle)
    colour_bar: AxisStyle = field(default_factory=AxisStyle)
    legend: str = one_of("best", "below", "upper left", "upper right", "lower left", "lower right", "none")
    curves: tuple[CurveStyle, ...] = ()
    marks: tuple[Mark, ...] = declare((), counts=range(21))
    measured: bool = False  # whether the document's measurements are laid over it

    def __post_init__(self) -> None:
        check_options(self)
        if len(self.marks) not in (counts := allowed(self, "marks").counts):
            raise LimitError(f"A panel has at most {counts[-1]} marks.", "marks")
        if self.study:
            object.__setattr__(self, "plot", "study")
        for key, least in (("chart", 1), ("frame", 0)):
            if not least <= getattr(self, key) < 2**62:
                raise InputError(f"{key} = {getattr(self, key)}: give a whole number from {least}.", key)

    def style_of(self, curve: str) -> CurveStyle:
        saved = (replace(each, curve=curve) for each in self.curves if means(each.curve, curve))
        return next(saved, CurveStyle(curve=curve))

    def styles_with(self, style: CurveStyle) -> tuple[CurveStyle, ...]:
        """`curves`, with `style` in place of any older one. One that changes nothing is left out."""
        styles = (*(each for each in self.curves if not means(each.curve, style.curve)), style)
        return tuple(each for each in styles if each != CurveStyle(curve=each.curve))


def means(saved: str, present: str) -> bool:
    """Whether the name that a document has `saved` stands for what is now called `present`."""
    old, new = saved.lower(), present.lower()
    return saved == present or any(
        was in old and now.join(old.rsplit(was, 1)) == new for was, now in _RENAMED
    )
