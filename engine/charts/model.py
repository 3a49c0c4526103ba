"""A chart as plain data. The user's view (zoom, scales, hidden curves) is part of it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.base.units import si_prefix

# Okabe and Ito's colour-blind-safe hues, less the yellow that vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666")
GREY = len(COLOURS) - 1
NO_BEAM_COLOUR = "#b0b0b0"

Style = Literal["line", "dashed", "dotted", "points", "line+points", "crosses", "steps"]


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""  # of the data; renderers add the SI prefix through `scaled`
    log: bool = False
    limits: tuple[float, float] | None = None  # in data units; None fits the data
    whole: bool = False  # counts something, so ticks fall on whole numbers

    def scaled(self, magnitude: float) -> tuple[float, str]:
        """The divisor for tick values as large as `magnitude`, and the title to go with it."""
        factor, prefix = (1.0, "") if self.log else si_prefix(magnitude, self.unit)
        return factor, f"{self.label} ({prefix}{self.unit})" if self.unit else self.label


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN in `y` is a gap. A curve with no name is left out of the legend."""

    name: str
    x: Array
    y: Array
    colour: int = 0  # an index into COLOURS, which wraps
    style: Style = "line"
    visible: bool = True
    band: tuple[Array, Array] | None = None  # the low and high ends of a confidence interval


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`values[j, i]` is the cell centred on (`x[i]`, `y[j]`), both ascending; NaN is left blank."""

    x: Array
    y: Array
    values: Array
    axis: Axis  # of the colour bar
    no_beam: NDArray[np.bool_] | None = None  # cells drawn grey and named "No beam" in the legend


@dataclass(frozen=True, eq=False)
class Chart:
    key: str  # fit for a file name
    title: str
    x: Axis
    y: Axis
    curves: tuple[Curve, ...] = ()
    heat_map: HeatMap | None = None
    equal_aspect: bool = False
    placeholder: str = ""  # shown while there is nothing to draw


def cell_edges(centres: Array, log: bool) -> Array:
    """The borders of heat-map cells, halfway between their centres on the axis's scale."""
    points = np.log10(centres) if log else centres
    if len(points) == 1:
        edges = points[0] + np.array([-0.5, 0.5])
    else:
        middles = (points[:-1] + points[1:]) / 2
        edges = np.concatenate([[2 * points[0] - middles[0]], middles, [2 * points[-1] - middles[-1]]])
    return 10**edges if log else edges
