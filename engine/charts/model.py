"""A chart as plain data. The user's view (zoom, scales, hidden curves) is part of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.base.units import format_quantity, si_prefix
from engine.charts.label_units import split_label
from engine.charts.picture import Picture

# Okabe and Ito's colour-blind-safe hues, less the yellow that vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666")
GREY = len(COLOURS) - 1
# Of a heat map's cells that have no value: a colour that no colour bar has, and a hatch for print.
_BLANK_LOOKS = (("#b0b0b0", "////"), ("#d6d6d6", "\\\\\\\\"), ("#e6a788", "xxxx"), ("#d9c7a0", "...."),
                ("#8c8c8c", "++++"))  # fmt: skip
# "dots" are small and translucent, for thousands of samples. "bars" stand upright, and "hbars" lie flat.
# An "area" is the polygon through the points, filled as lightly as a band. It is a backdrop, which a fitted
# view does not take in and the cursor does not read.
Style = Literal[
    "line", "dashed", "dotted", "points", "line+points", "crosses", "steps", "dots", "bars", "hbars", "area"
]
Reading = Sequence[tuple[str, str]]  # the lines at a cursor: a name, perhaps a curve's, and any value


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""  # of the data; renderers add the SI prefix through `scaled`
    log: bool = False
    limits: tuple[float, float] | None = None  # in data units; None fits the data
    whole: bool = False  # counts something, so ticks fall on whole numbers
    categories: tuple[str, ...] = ()  # the names of the positions 0, 1, 2…, shown in place of numbers
    column: str = ""  # the key of the per-frame column along it, if it shows one
    finest: float = 0.0  # zooming ends at a span of this, in data units

    def scaled(self, magnitude: float) -> tuple[float, str]:
        """The divisor for tick values as large as `magnitude`, and the title to go with it.

        A label that already holds a unit, as "Power (mW)" does, is the title, and its unit sets the divisor.
        """
        name, _, size = split_label(self.label, self.unit)
        if size:
            return size, self.label
        factor, prefix = (1.0, "") if self.log else si_prefix(magnitude, self.unit)
        return factor, f"{name} ({prefix}{self.unit})" if self.unit else name

    def prefixed(self, low: float, high: float) -> tuple[float, str]:
        """As `scaled`, for a view. A narrow one reads better as 1,000.2 m than as 1.0002 km."""
        size = max(abs(low), abs(high))
        factor = self.scaled(size)[0]
        return self.scaled(size / 1000 if high - low < 0.01 * factor and 1 < factor > size / 10 else size)

    def widened(self, limits: tuple[float, float]) -> tuple[float, float]:
        """`limits`, moved apart if they are nearer than `finest`."""
        (low, high), least = limits, self.finest
        return limits if high - low >= 0.99 * least else ((low + high - least) / 2, (low + high + least) / 2)

    def text(self, value: float, digits: int) -> str:
        return format_quantity(float(value), self.unit, digits) if value == value else "no value"

    def reading(self, value: float) -> tuple[str, str]:
        """What a cursor says at `value`."""
        if self.categories and 0 <= (place := np.rint(value)) < len(self.categories):
            return self.categories[int(place)], ""
        return split_label(self.label, self.unit)[0], self.text(value, 7)

    def cell_edges(self, centres: Array) -> Array:
        """The borders of heat-map cells, halfway between their centres on its scale."""
        points = np.log10(centres) if self.log else centres
        if len(points) == 1:
            edges = points[0] + np.array([-0.5, 0.5])
        else:
            middles = (points[:-1] + points[1:]) / 2
            edges = np.concatenate([[2 * points[0] - middles[0]], middles, [2 * points[-1] - middles[-1]]])
        return 10**edges if self.log else edges


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN in `y` is a gap, in the band too. A curve with no name is left out of the legend."""

    name: str
    x: Array
    y: Array
    colour: int = 0  # an index into COLOURS, which wraps
    style: Style = "line"
    visible: bool = True
    # Drawn lightly about `y`: a confidence interval, or the extremes about a mean.
    # Of "points", it is their error bars.
    band: tuple[Array, Array] | None = None
    base: Array | float = 0.0  # where bars start: "bars" run from it to `y`, and "hbars" to `x`
    width: Array | float = 0.8  # of bars, in data units
    run: str = ""  # the label of the run that it shows, where a chart may show several
    series: str | None = None  # what of that run, if not its `name`; empty for the run as such
    band_opacity: ClassVar[float] = 0.22

    @property
    def known_as(self) -> str:
        return self.name if self.series is None else self.series

    def error_bars(self) -> tuple[Array, Array] | None:
        return self.band if self.style == "points" else None

    def by_size(self) -> "Curve":
        """Without its signs, as a logarithmic axis shows it."""
        if self.band is None:
            return replace(self, y=np.abs(self.y))
        low, high = self.band
        return replace(self, y=np.abs(self.y), band=(np.maximum(low, -high).clip(0), np.maximum(-low, high)))

    def rectangles(self) -> tuple[Array, Array, Array, Array]:
        """The left, right, bottom and top of each bar."""
        place, end = (self.x, self.y) if self.style == "bars" else (self.y, self.x)
        across = place - self.width / 2, place + self.width / 2
        along = np.minimum(self.base, end), np.maximum(self.base, end)
        return (*across, *along) if self.style == "bars" else (*along, *across)


@dataclass(frozen=True, eq=False)
class Shade:
    """Stretches of the x axis, shaded over the plot's whole height and named in the legend."""

    name: str
    starts: Array
    stops: Array
    colour: int = GREY
    shares: Array | float = 1.0  # scales the opacity, where one stretch stands for many too thin to draw
    hatched: bool = False  # tells it from another shade where colour cannot
    opacity: ClassVar[float] = 0.25


@dataclass(frozen=True)
class Rule:
    """A dashed line across the whole plot at `value` of the axis `on`, with `text` beside it."""

    on: Literal["x", "y"]
    value: float
    text: str = ""
    colour: int = GREY


@dataclass(frozen=True)
class Label:
    """Plain text on one `side` of a point of the data."""

    x: float
    y: float
    text: str
    side: Literal["centre", "left", "right", "above", "below"] = "above"


@dataclass(frozen=True, eq=False)
class Blank:
    """The cells of a heat map that have no value for one reason, which the legend names."""

    name: str
    cells: NDArray[np.bool_]
    look: int = 0

    @property
    def colour_and_hatch(self) -> tuple[str, str]:
        return _BLANK_LOOKS[self.look]


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`values[j, i]` is the cell centred on (`x[i]`, `y[j]`), both ascending.

    NaN is left blank. -inf, such as the level of no light, takes the lowest colour. Tables give neither.
    """

    x: Array
    y: Array
    values: Array
    axis: Axis  # of the colour bar; values beyond its limits take the colours at its ends
    blanks: tuple[Blank, ...] = ()
    colours: Literal["viridis", "inferno", "magma"] = "viridis"  # pyqtgraph and Matplotlib share these names

    @property
    def drawn(self) -> Array:
        values = np.maximum(self.values, -1e30) if self.axis.limits else self.values
        return np.where(np.any([each.cells for each in self.blanks], axis=0), np.nan, values)

    @property
    def shown_blanks(self) -> list[Blank]:
        return [each for each in self.blanks if each.cells.any()]


@dataclass(frozen=True, eq=False)
class Chart:
    key: str  # fit for a file name
    title: str
    x: Axis = Axis("")
    y: Axis = Axis("")
    curves: tuple[Curve, ...] = ()
    heat_map: HeatMap | None = None
    equal_aspect: bool = False
    placeholder: str = ""  # shown while there is nothing to draw
    shades: tuple[Shade, ...] = ()
    rules: tuple[Rule, ...] = ()  # a fitted view takes them in
    labels: tuple[Label, ...] = ()
    picture: Picture | None = None  # drawn in place of the axes; the curves then hold its numbers

    @property
    def axes(self) -> dict[str, Axis]:
        """Those that its image has, by their names in a figure's panel."""
        colour_bar = {"colour_bar": self.heat_map.axis} if self.heat_map else {}
        return {"x": self.x, "y": self.y} | colour_bar if self.picture is None else {}

    def emptied(self, placeholder: str) -> "Chart":
        return Chart(self.key, self.title, self.x, self.y, placeholder=placeholder)

    def in_one_unit(self, *spans: tuple[float, float]) -> list[Axis]:
        """Its axes over `spans` of one scale, labelled so that each takes the larger of their SI prefixes."""
        factors = [self.x.prefixed(*spans[0])[0], self.y.prefixed(*spans[1])[0]]
        return [
            axis if factor == max(factors) else replace(axis, label=axis.scaled(max(factors))[1])
            for axis, factor in zip((self.x, self.y), factors, strict=True)
        ]
