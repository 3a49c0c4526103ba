"""All that the window, the terminal and the report show of a laser: its plots, figures and sentences."""

import logging
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.units import format_quantity
from engine.charts.model import Chart
from engine.errors import InputError, LimitError
from engine.laser import charts, wording
from engine.laser.outcome import LaserRun
from engine.laser.settings import LaserSettings
from engine.laser.simulation import first_run, held_takeover, simulate_laser
from engine.laser.spectra import Spectra
from engine.link.budget import dead_zone_sentences
from engine.link.link import Link, compute_link
from engine.monitor import Monitor
from engine.scenario import PARAMETERS, Scenario

_log = logging.getLogger(__name__)

_PAPER_POINTS = 600
_FADED = ("doppler", "range", "compensation_loss", "min_rate")  # the ways in which Algorithm 1's beam dies
_BURSTS = 10  # that a run shows, if it must be given an end


@dataclass(frozen=True, eq=False)
class LaserView:
    """`charts` are in the order of `charts.TITLES`. Those that cannot be drawn say why in their place."""

    run: LaserRun
    charts: tuple[Chart, ...]
    story: list[str]  # what happened, and how it differs from the paper's answer
    switching_on: str = ""
    warning: str = ""  # if the spike passes the detector's limit
    rows: list[tuple[str, str]] = field(default_factory=list)
    restart_values: dict[str, float] = field(default_factory=dict)  # that make the settling the restart delay
    spectra: Spectra | None = None
    caveat = wording.CAVEAT

    @property
    def sentences(self) -> list[str]:
        """Show the `caveat` beside them."""
        return [*self.story, *filter(None, (self.switching_on, self.warning))]

    @property
    def restart_text(self) -> str:
        """What taking its `restart_values` does."""
        times = (
            (PARAMETERS[key].label, format_quantity(time, "s")) for key, time in self.restart_values.items()
        )
        return f"Sets {' and '.join(map(' to '.join, times))}."

    def spectrum_at(self, column: int) -> Chart:
        """The second chart, for another column of the spectrogram."""
        assert self.spectra is not None
        return charts.spectrum_chart(self.spectra, column)


def view_laser(scenario: Scenario, settings: LaserSettings, monitor: Monitor | None = None) -> LaserView:
    """Run the laser as `settings` say and, for the switching on, free from darkness. Raises as those do."""
    run = simulate_laser(scenario, settings.start, settings.held, settings.duration, monitor)
    return view_of(run, monitor)


def view_of(run: LaserRun, monitor: Monitor | None = None) -> LaserView:
    """As `view_laser`, for a run that is done."""
    if run.cavity is None:
        return LaserView(run, tuple(chart.emptied("No beam") for chart in charts.BLANKS), [run.no_beam])
    summary, spectra, link = run.summary(), Spectra(run), _paper_link(run, monitor)
    paper = _paper_curves(link, run.duration)
    column = min(int(np.searchsorted(spectra.times, summary["takeover_s"] or np.inf)), len(spectra.times) - 1)
    paper_end = link.duration if link.end_reason in _FADED else None
    plots = (
        charts.spectrogram_chart(spectra, paper, summary["takeover_s"]),
        charts.spectrum_chart(spectra, column),
        charts.power_chart(run, paper),
    )
    story = wording.motion_sentences(summary, paper_end, run.cavity.sent_power(run.settings.held))
    story += dead_zone_sentences(run.cavity, run.cavity.motion.range_at(run.duration))
    if run.settings.start == "stable":
        story.insert(1 + (summary["takeover_s"] is not None), _held_sentence(run, monitor))
    rows = wording.result_rows(summary, "stable" if run.settings.start == "stable" else None)
    view = LaserView(run, plots, list(filter(None, story)), rows=rows, spectra=spectra)
    return _with_switching_on(view, paper_end, monitor)


def _held_sentence(run: LaserRun, monitor: Monitor | None) -> str:
    if run.settings.held:
        bits = run.bits_before_takeover
        return "" if bits is None else f"By the takeover it has carried {format_quantity(bits, 'bit', 3)}."
    try:
        return wording.held_sentence(held_takeover(run.scenario, monitor, run.duration))
    except InputError as refusal:
        return f"The held beam was not computed. {refusal}"


def _with_switching_on(view: LaserView, paper_end: float | None, monitor: Monitor | None) -> LaserView:
    run = view.run
    if run.settings != LaserSettings("dark"):
        try:
            run = first_run(run.scenario, LaserSettings("dark"), monitor)
        except InputError as refusal:
            blanks = (chart.emptied("Not computed") for chart in charts.BLANKS[len(view.charts) :])
            reason = f"Switching on was not computed. {refusal}"
            return replace(view, charts=(*view.charts, *blanks), switching_on=reason)
    assert run.cavity is not None
    summary, scenario = run.summary(), run.scenario
    share = scenario.splitting_ratio * run.cavity.start_losses.transmittance
    values = {"restart_delay": summary["settling_s"]}
    if scenario.max_duration is None and run.cavity.span is None:  # restarts need an end to the run
        values["max_duration"] = _BURSTS * (paper_end or view.run.duration)
    return replace(
        view,
        charts=(*view.charts, *charts.switch_on_charts(run)),
        switching_on=wording.switch_on_sentence(summary),
        warning=wording.detector_warning(share * summary["peak_power_w"], scenario.max_received_power),
        rows=view.rows
        + (wording.result_rows(summary, "dark") if view.run.settings.start == "stable" else []),
        restart_values={key: _allowed(key, time) for key, time in values.items() if summary["settling_s"]},
    )


def _allowed(key: str, time: float) -> float:
    return min(max(float(f"{time:.3g}"), PARAMETERS[key].minimum), PARAMETERS[key].maximum)


def _paper_link(run: LaserRun, monitor: Monitor | None) -> Link:
    """Algorithm 1 to its end or, if that is far off or never comes, to the end of the laser's run."""
    assert run.cavity is not None
    scenario = replace(run.cavity.scenario, restart_delay=None)  # with no time limit, unless it needs one
    if scenario.compensation_trigger is None and not scenario.motion.at_rest:
        try:
            return compute_link(scenario, monitor)
        except LimitError as refusal:
            _log.info("The paper's link is followed only as far as the laser: %s", refusal)
    return compute_link(replace(scenario, max_duration=run.duration), monitor)


def _paper_curves(link: Link, duration: float) -> charts.PaperCurves:
    indices = link.indices_at(np.linspace(0.0, duration, _PAPER_POINTS))
    corners = link.landmarks(0, int(indices[-1]) + 1, _PAPER_POINTS)
    return link.at(np.union1d(indices, corners) if link.frames else [])
