"""The plots of a symbol simulation."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from engine.charts.model import GREY, Axis, Chart, Curve, Style

if TYPE_CHECKING:
    from engine.symbols.outcome import SymbolColumns, SymbolRun

_POINTS = 250
_TRANSMITTERS = ("With normaliser", "Without")

WAVEFORM = Chart("symbol_waveform", "Waveform", Axis("Symbol slot"), Axis("Amplitude over A"))
HISTOGRAM = Chart("symbol_histogram", "Received histogram", Axis("Received level"), Axis("Share of symbols"))
ERRORS = Chart(
    "symbol_error_rate", "Symbol error rate, with 95% intervals", Axis("Frame"), Axis("Error rate", log=True)
)
RATES = Chart("symbol_rates", "Rate and its bounds", Axis("Frame"), Axis("Rate", "bit/s"))
BLANKS = WAVEFORM, HISTOGRAM, ERRORS, RATES


def symbol_charts(run: "SymbolRun") -> list[Chart]:
    """The waveform, the received histogram, the error rate by frame and the rates."""
    if (waveform := run.waveform) is None:
        return [chart.emptied("No frame carries data") for chart in BLANKS]
    slots = np.arange(1.0, len(waveform.sent) + 1)
    samples = (
        Curve("Sent", slots, waveform.sent, GREY, "steps"),
        Curve(_TRANSMITTERS[0], slots, waveform.received[0], 0, "points"),
        Curve(_TRANSMITTERS[1], slots, waveform.received[1], 1, "crosses"),
    )
    columns = run.columns(_POINTS)
    return [
        replace(WAVEFORM, title=f"Waveform in frame {waveform.frame:,}", curves=samples),
        _histogram_chart(run),
        _error_chart(columns),
        _rate_chart(columns, run.settings.order),
    ]


def _histogram_chart(run: "SymbolRun") -> Chart:
    histogram, symbols = run.histogram, run.sums["symbols"].sum()
    curves = tuple(
        Curve(name, histogram.centres, histogram.counts[number] / symbols, number, "steps")
        for number, name in enumerate(_TRANSMITTERS)
    )
    axis = Axis("Received level less the level sent") if histogram.folded else HISTOGRAM.x
    return replace(HISTOGRAM, x=axis, curves=curves)


def _error_chart(columns: "SymbolColumns") -> Chart:
    frames = (columns["first_frame"] + columns["last_frame"]) / 2
    curves, limits_of_none = [], []
    for number, key in enumerate(("ser", "ser_without_normaliser")):
        # A rate of 0 has no place on the axis. There, only the interval's upper end is drawn, and named.
        name, seen = _TRANSMITTERS[number], columns[key] > 0
        rate, low, high = (np.where(seen, columns[key + end], np.nan) for end in ("", "_low", "_high"))
        alone = seen & ~np.append(seen[1:], False) & ~np.append(False, seen[:-1])  # which no line would show
        style: Style = "line+points" if alone.any() else "line"
        curves.append(Curve(name, frames, rate, number, style, band=(low, high)))
        if (none := columns[key] == 0).any():
            limit = np.where(none, columns[f"{key}_high"], np.nan)
            limits_of_none.append(Curve(f"{name}: no errors, so below this", frames, limit, number, "dotted"))
    curves += [Curve("Closed form", frames, columns["ser_closed_form"], 2, "dashed"), *limits_of_none]
    # The closed form falls by hundreds of decades: show only what the symbols sent can resolve.
    limits = (0.3 / float(columns["symbols"].max()), 1.5)
    return replace(ERRORS, y=replace(ERRORS.y, limits=limits), curves=tuple(curves))


def _rate_chart(columns: "SymbolColumns", order: int) -> Chart:
    frames = (columns["first_frame"] + columns["last_frame"]) / 2
    curves = (
        Curve("Upper bound, eq. (16)", frames, columns["rate_upper_bound_bps"], GREY),
        Curve("Entropy-power lower bound", frames, columns["rate_lower_bound_bps"], 4, "dashed"),
        Curve(f"{order}-PAM", frames, columns["rate_pam_bps"], 0),
    )
    return replace(RATES, curves=curves)
