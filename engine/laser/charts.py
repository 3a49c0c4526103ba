"""The laser's plots, as plain data."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base.arrays import Array
from engine.base.units import format_quantity
from engine.charts.model import GREY, Axis, Chart, Curve, HeatMap, Label, Rule
from engine.charts.overview import Limits
from engine.physics.air import DB_PER_NEPER

if TYPE_CHECKING:
    from engine.laser.outcome import LaserRun
    from engine.laser.spectra import Spectra

_TIME, _DETUNING, _POWER = Axis("Time", "s"), Axis("Detuning", "Hz"), Axis("Power", "W")
BLANKS = (
    _SPECTROGRAM := Chart("laser_spectrogram", "The spectrum in time", _TIME, _DETUNING),
    _SPECTRUM := Chart("laser_spectrum", "Spectrum under the gain line", _DETUNING, Axis("Relative level")),
    _ALL_LIGHT := Chart("laser_power", "Power at the modulator", _TIME, _POWER),
    _SWITCH_ON := Chart("laser_switch_on", "Switching on: power", _TIME, _POWER),
    _GAIN := Chart("laser_gain", "Switching on: gain", _TIME, Axis("Gain", "dB")),
)
TITLES = {chart.key: chart.title for chart in BLANKS}
_FIRST_BEAM = "First beam"
_IN_THE_PAPER = f"{_FIRST_BEAM} in the paper, unmodulated"
_BLUE, _RED, _GREEN = 0, 1, 2
_ROWS = 320
_LABEL_COLUMNS = 24  # that a label covers, to either side
_DEPTH = 56.0  # dB that the spectrogram's colours span
_MOST_TEETH = 40  # of the paper's compensated detuning; more would cover the picture
_TALL_SPIKE = 30  # times the stable power: the ringing after it then needs a logarithmic axis
_DBM_PER_GHZ = 120.0  # in dB above 1 W/Hz

PaperCurves = dict[str, Array]  # Algorithm 1's columns


def _drawn(blank: Chart, x: Limits, y: Limits, curves: Sequence[Curve], **more: Any) -> Chart:
    up = replace(blank.y, limits=y, log=more.pop("log", False))
    return replace(blank, x=replace(blank.x, limits=x), y=up, curves=tuple(curves), **more)


def spectrogram_chart(spectra: "Spectra", paper: PaperCurves, takeover: float | None) -> Chart:
    edges = np.linspace(*spectra.extent, _ROWS + 1)
    with np.errstate(divide="ignore"):
        levels = 10 * np.log10(spectra.densities(edges).clip(0.0)) + _DBM_PER_GHZ
    top = math.ceil(np.quantile(levels.max(axis=0, initial=-300.0), 0.8)) + 1
    colours = Axis("Density", "dBm/GHz", limits=(top - _DEPTH, top))
    times = (np.arange(len(spectra.times)) + 0.5) * spectra.interval
    heat_map = HeatMap(times, (edges[1:] + edges[:-1]) / 2, levels, colours, colours="inferno")
    visible = bool(paper["compensations"].max(initial=0) <= _MOST_TEETH)
    curve = Curve(_IN_THE_PAPER, paper["time_s"], paper["detuning_hz"], _BLUE, "dashed", visible)
    span = 0.0, len(times) * spectra.interval
    chart = _drawn(_SPECTROGRAM, span, (edges[0], edges[-1]), [curve], heat_map=heat_map)
    if takeover is None:
        return chart
    labels = _labels(heat_map, spectra, takeover, top)
    return replace(chart, rules=(Rule("x", takeover, "Takeover"),), labels=labels)


def _labels(cells: HeatMap, spectra: "Spectra", takeover: float, top: float) -> tuple[Label, ...]:
    """One beside the first beam where it fades, and one above the new light, halfway to the end."""
    times = 1.25 * takeover, (takeover + cells.x[-1]) / 2
    fading, later = np.searchsorted(cells.x[:-1], times).tolist()
    labels, detuning = [], spectra.first_detunings[fading]
    levels = cells.values[:, max(later - _LABEL_COLUMNS, 0) : later + _LABEL_COLUMNS].max(axis=1)
    if cells.y[0] < detuning < cells.y[-1] and not spectra.compensated:
        labels.append(Label(cells.x[fading], detuning, _FIRST_BEAM, "right"))
    if levels.max() > top - _DEPTH / 2:
        labels.append(Label(cells.x[later], cells.y[levels > levels.max() - 0.8 * _DEPTH][-1], "New light"))
    return tuple(labels)


def power_chart(run: "LaserRun", paper: PaperCurves) -> Chart:
    series = run.series()
    curves = [Curve("All the light", series["time_s"], series["power_w"], _RED)]
    if run.settings.start == "stable":
        curves.append(Curve(_FIRST_BEAM, series["time_s"], series["first_beam_w"], _GREEN))
    curves.append(Curve(_IN_THE_PAPER, paper["time_s"], paper["beam_power_w"], _BLUE, "dashed"))
    # A held beam is far weaker than Algorithm 1's, and the first beam fades without end.
    most, late = max(curve.y.max(initial=0.0) for curve in curves), float(np.median(series["power_w"]))
    log = run.settings.held and late > 0
    power = Axis("Power", "W", log, (late / 300, 2 * most) if log else (-0.04 * most, 1.1 * most))
    return replace(_ALL_LIGHT, y=power, curves=tuple(curves))


def spectrum_chart(spectra: "Spectra", column: int) -> Chart:
    """Each part of the light is as tall as its share of the power."""
    linewidth = spectra.linewidth
    reach = max(0.55 * linewidth, *map(abs, spectra.extent))
    across = np.linspace(-reach, reach, 301)
    curves = [Curve("Gain", across, 1 / (1 + (2 * across / linewidth) ** 2), GREY)]
    if (gain := spectra.gains[column]) > spectra.losses[column] / 1.15:
        level = np.full(2, spectra.losses[column] / gain)
        curves.append(Curve("Loss", across[[0, -1]], level, GREY, "dotted"))
    share = min(spectra.first_powers[column] / spectra.powers[column], 1.0)
    detunings, _ = spectra.lines(column)
    fine = np.linspace(detunings[0], detunings[-1], 4 * len(detunings) - 3)
    height = spectra.density_at(column, fine)
    height *= (1 - share) / height.max()
    curves.append(Curve("New light", fine, height, _RED, band=(0 * height, height)))
    if spectra.first_powers[0] > 0:
        curves.append(
            Curve(_FIRST_BEAM, np.full(2, spectra.first_detunings[column]), np.array([0, share]), _GREEN)
        )
    title = f"Spectrum at {format_quantity(spectra.times[column], 's', 3)}"
    return _drawn(_SPECTRUM, (-reach, reach), (0.0, 1.18), curves, title=title)


def switch_on_charts(run: "LaserRun") -> tuple[Chart, Chart]:
    """The power and the gain of a free run from darkness, until a while after it has settled."""
    assert run.cavity is not None
    summary, series = run.summary(), run.series()
    until = min(1.6 * (summary["settling_s"] or math.inf), run.duration)
    count = np.searchsorted(series["time_s"], until) + 1
    times, powers, gains = (series[key][:count] for key in ("time_s", "power_w", "log_gain"))
    marks = {"Build-up": summary["build_up_s"], "Settled": summary["settling_s"]}
    rules = tuple(Rule("x", time, text) for text, time in marks.items() if time is not None)
    curves = [Curve("", times, powers, _RED)]
    if summary["peak_power_w"] > 1.05 * summary["stable_power_w"]:
        time, power = (float(run.record["peak"][key]) for key in ("time_s", "power_w"))
        spike = f"Spike, {format_quantity(power, 'W', 3)}"  # in the legend, where it covers no curve
        curves.append(Curve(spike, np.array([time]), np.array([power]), _RED, "points"))
    loss = -run.cavity.start_losses.log_retention * DB_PER_NEPER
    span, peak, stable = (-0.03 * until, until), powers.max(), summary["stable_power_w"]
    log = bool(peak > _TALL_SPIKE * stable)
    heights = (stable / 30, 20 * peak) if log else (-0.04 * peak, 1.3 * peak)
    gain, most = Curve("", times, gains * DB_PER_NEPER, _BLUE), 1.3 * gains.max() * DB_PER_NEPER
    return (
        _drawn(_SWITCH_ON, span, heights, curves, log=log, rules=rules),
        _drawn(_GAIN, span, (0.0, most), [gain], rules=(*rules, Rule("y", loss, "Loss"))),
    )
