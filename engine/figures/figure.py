"""What a document keeps of a figure: what to plot and how, but no result. docs/figures.md has the keys."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from engine.base.fields import allowed, check_options, declare
from engine.base.parameter import is_unset
from engine.errors import InputError, LimitError, check_choice
from engine.optimise.methods import METHODS
from engine.results.quantities import FRAME_COLUMNS
from engine.scenario import DECLARATIONS, resolve_key
from engine.symbols.settings import SymbolSettings

MAX_RUNS = 12
JOURNAL_SIZES = {"One column": (88.9, 72.0), "Two columns": (181.9, 100.0)}  # mm; the IEEE's widths
COLOUR_NAMES = ("auto", "blue", "red", "green", "pink", "orange", "sky", "grey")  # then as in COLOURS
_COLUMNS = {key: quantity.label for key, quantity in FRAME_COLUMNS.items()}
_LEGENDS = {"panels": "In each panel", "above": "One, above the panels", "below": "One, below the panels"}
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


def _one_of(*words: str) -> Any:
    """The first is the default."""
    return declare(words[0], options={word: word.replace("+", " and ").capitalize() for word in words})


def _check_drawable(key: str, value: float | None) -> None:
    if value is not None and not (math.isfinite(value) and abs(value) <= 1e100):
        raise InputError(f"{key} = {value:g} is too large to draw.", key)


@dataclass(frozen=True, kw_only=True)
class Run:
    """The document's scenario, or the pinned run named `pin`, with `changes` such as "speed=10; angle=30"."""

    name: str = ""  # in the legends; without one, `label`
    pin: str = ""
    changes: str = ""
    method: str = "exact"
    replayed: bool = False  # what the schedule delivers on the true gain, in place of what it claims

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)
        self.values()

    def values(self) -> dict[str, str]:
        pairs = [part.partition("=") for part in self.changes.split(";") if part.strip()]
        for key, equals, _ in pairs:
            if not equals:
                raise InputError(f"“{key.strip()[:60]}” has no value. Write it as speed=10 m/s.", "changes")
        values = {resolve_key(key): value.strip() for key, _, value in pairs}
        for key, value in values.items():
            if DECLARATIONS[key].names_file and not is_unset(value):
                raise InputError(f"A figure cannot read a {key}. Pin a run that has the {key}.", "changes")
        return values

    @property
    def label(self) -> str:
        """What the run is. Its curves are known by this, whatever it is named."""
        changes = (f"{key.replace('_', ' ')} = {value}" for key, value in self.values().items())
        method = METHODS[self.method].label
        parts = [part for part in (self.pin, *changes) if part]
        parts += [] if parts and self.method == "exact" else [method]
        return ", ".join(parts + ["replayed"] * self.replayed)


@dataclass(frozen=True, kw_only=True)
class CurveStyle:
    """Changes to the curve that the plot itself calls `curve`."""

    curve: str
    name: str | None = None  # empty leaves it out of the legend
    visible: bool = True
    colour: str = _one_of(*COLOUR_NAMES)
    line: str = _one_of("auto", "solid", "dashed", "dotted", "dash-dot", "points", "line+points")

    def __post_init__(self) -> None:
        check_options(self)


@dataclass(frozen=True, kw_only=True)
class AxisStyle:
    """The limits are in the unit of the data. None keeps what the plot has."""

    label: str | None = None
    low: float | None = None
    high: float | None = None
    scale: str = _one_of("auto", "linear", "log")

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
    legend: str = _one_of("best", "below", "upper left", "upper right", "lower left", "lower right", "none")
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


@dataclass(frozen=True, kw_only=True)
class Figure:
    """The size is that of the whole figure. Every panel draws on the same `runs`."""

    name: str = "Figure"
    caption: str = ""
    width_mm: float = declare(JOURNAL_SIZES["One column"][0], limits=(40, 600))
    height_mm: float = declare(JOURNAL_SIZES["One column"][1], limits=(30, 600))
    columns: int = declare(2, limits=(1, 12))  # the most panels in a row
    font: str = _one_of("sans", "serif", "times")
    font_size: float = declare(8.0, limits=(5, 36))  # points
    dpi: int = declare(300, limits=(50, 2400))
    tex: bool = False  # whether text between dollar signs is mathematics
    greyscale: bool = False
    letters: bool = True  # (a), (b), (c), where there are several panels
    grid: bool = True
    symbols: SymbolSettings = field(default_factory=SymbolSettings)
    runs: tuple[Run, ...] = declare((Run(),), counts=range(1, MAX_RUNS + 1))
    panels: tuple[Panel, ...] = declare((Panel(),), counts=range(1, 13))
    legend: str = declare("panels", options=_LEGENDS)

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A figure needs a name.", "name")
        check_options(self)
        for key in ("width_mm", "height_mm", "dpi", "font_size", "columns"):
            low, high = allowed(self, key).limits
            if not low <= getattr(self, key) <= high:
                raise InputError(f"{key} = {getattr(self, key)}: give {low} to {high}.", key)
        for key in ("panels", "runs"):
            if len(getattr(self, key)) not in (counts := allowed(self, key).counts):
                raise LimitError(f"A figure has 1 to {counts[-1]} {key}.", key)
        labels = [run.label for run in self.runs]
        if twice := next((label for label in labels if labels.count(label) > 1), None):
            raise InputError(f"The run “{twice}” is in the figure already.", "runs")

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        columns = min(self.columns, len(self.panels))
        return math.ceil(len(self.panels) / columns), columns

    def shows(self, prefix: str) -> bool:
        """Whether the key of any panel's plot begins with `prefix`, as "study", "symbol_" or "laser_"."""
        return any(panel.plot.startswith(prefix) for panel in self.panels)


def means(saved: str, present: str) -> bool:
    """Whether the name that a document has `saved` stands for what is now called `present`."""
    old, new = saved.lower(), present.lower()
    return saved == present or any(
        was in old and now.join(old.rsplit(was, 1)) == new for was, now in _RENAMED
    )
