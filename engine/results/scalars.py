"""Every scalar result, declared once. The JSON, the headline, tables, studies and reports follow."""

import math
from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.base.units import format_quantity
from engine.link import budget, charging
from engine.link.columns import Quantity
from engine.link.link import Link
from engine.optimise.methods import METHODS, replayed_schedule
from engine.optimise.schedule import Estimate, Schedule
from engine.results.warnings import run_warnings
from engine.scenario import Scenario
from engine.tracks.wording import reading_text

ESTIMATE = "estimate"  # a choice of method that gives no schedule

Solution = Schedule | Estimate  # of a method

# The words that say where a scalar is shown. Of several, all must hold.
_WHERE: dict[str, Callable[[Scenario], bool]] = {
    "always": lambda _: True,
    "never": lambda _: False,
    "compensates": lambda s: s.compensation_trigger is not None,
    "restarts": lambda s: s.restart_delay is not None,
    "one_burst": lambda s: s.restart_delay is None,
    "has_end": lambda s: s.has_end or s.restart_delay is not None,
    "own_loss": lambda s: s.loss_model != "paper",
    "charges": lambda s: s.charging_share > 0,
    "no_cell": lambda s: not s.charging_share,
    "winds": lambda s: not s.motion.uniform,
    "straight": lambda s: s.motion.uniform,
}


@dataclass(frozen=True)
class Scalar:
    """One key of `Result.summary`. `of_schedule` gives it where a method has answered, and else `of_link`."""

    key: str
    label: str
    unit: str
    meaning: str  # a tooltip
    of_link: Callable[[Link], Any] | None = None
    of_schedule: Callable[[Link, Any], Any] | None = None
    kind: str = "float"  # its type in `engine.keys.Summary`
    shown: str = "always"  # where it is worth a row for people; the JSON has it anyway
    headline: str = "never"  # where it is one of the window's large figures
    sweepable: bool = True  # a number, which studies can plot and seek; otherwise text or a list
    optional: bool = False  # left out of the summary where it is None
    estimable: bool = False  # `of_schedule` also takes an `Estimate`
    share: bool = False  # of 1, and shown as a percentage
    costly: bool = False  # on a long link, where a study's lesser points leave it out
    delivered: str = ""  # the key of a schedule's own figure, of which this one, the paper's, is the bound

    @property
    def bound_label(self) -> str:
        """Its label beside a schedule's figures."""
        return f"{self.label} (bound)" if self.delivered else self.label

    def applies(self, scenario: Scenario) -> bool:
        return _WHERE[self.shown](scenario)

    def text(self, value: float, digits: int = 5) -> str:
        if not self.share:
            return format_quantity(value, self.unit, digits)
        rounded = f"{100 * value:.{digits}g}"
        return f"{100 - 10 ** (2 - digits):.{digits}g}%" if rounded == "100" and value < 1 else f"{rounded}%"


def _per(amount: float, total: float | None) -> float:
    return amount / total if total else 0.0


def _diffraction_loss(link: Link) -> float:
    return 0.0 - math.expm1(link.cavity.start_losses.log_out + link.cavity.start_losses.log_back)


def _efficiency(link: Link, answer: Solution) -> float:
    """Eq. (49). With restarts the pump runs through the outages too."""
    pumped = link.duration if link.scenario.restart_delay is None else link.span
    return _per(answer.throughput, link.scenario.pump_power * (pumped or 0.0))


def _charging_power(link: Link, schedule: Schedule) -> float:
    light = schedule.delivery(link).light
    return charging.cell_yield(link.scenario) * _per(light, link.span or link.duration)


def _replayed(link: Link, schedule: Schedule, name: str) -> Any:
    return getattr(replayed_schedule(link, schedule), name) if METHODS[schedule.method].linearised else None


def _error(_: Link, answer: Solution) -> float | None:
    if isinstance(answer, Estimate):
        return answer.error
    return None if answer.upper_bound is None else max(answer.upper_bound - answer.throughput, 0.0)


# fmt: off
_DECLARED = (
    Scalar("frames", "Frames K₀", "",
           "The most frames that the link can carry before its rate falls to the minimum.",
           lambda link: link.frames, headline="always", kind="int | None"),
    Scalar("delivered_s", "Delivered time", "s",
           "The time in which the schedule's rate is above the minimum. It gives up a beam's last frames.",
           of_schedule=lambda link, schedule: schedule.delivery(link).time, headline="always", costly=True),
    Scalar("duration_s", "Duration", "s",
           "How long the K₀ frames last, which is the paper's bound on the time that carries data.",
           lambda link: link.duration, headline="one_burst", kind="float | None", delivered="delivered_s"),
    Scalar("distance_m", "Net displacement", "m",
           "How far the receiver ends from where it started, in a straight line.",
           lambda link: link.distance, headline="one_burst straight"),
    Scalar("path_length_m", "Path length", "m", "How far the receiver travels along its path.",
           lambda link: link.cavity.motion.distance_along(link.end_time),
           shown="winds", headline="one_burst winds"),
    Scalar("bursts", "Bursts", "", "How many times a beam forms and carries frames.",
           lambda link: link.bursts,
           shown="restarts", headline="restarts no_cell", kind="int"),
    Scalar("delivered_availability", "Delivered availability", "",
           "The share of the track, or of the time limit, in which the schedule's data flow.",
           of_schedule=lambda link, schedule: schedule.delivery(link).availability(link),
           shown="has_end", headline="restarts", share=True, kind="float | None", costly=True),
    Scalar("availability", "Availability", "",
           "The share of the track, or of the time limit, for which the beam could carry data.",
           lambda link: link.availability, shown="has_end", headline="restarts", share=True,
           kind="float | None", delivered="delivered_availability"),
    Scalar("longest_gap_s", "Longest gap", "s", "The longest time in which the schedule sends no data.",
           of_schedule=lambda link, schedule: schedule.delivery(link).longest_gap(link), costly=True,
           shown="restarts", headline="restarts", kind="float | None"),
    Scalar("longest_outage_s", "Longest outage", "s",
           "The longest time without a beam that could carry data. A gap in the data is no shorter.",
           lambda link: link.longest_outage,
           shown="restarts", kind="float | None", delivered="longest_gap_s"),
    Scalar("threshold_power_w", "Pump threshold", "W",
           "The least pump power that forms a beam at the initial range.",
           lambda link: link.threshold_power, headline="one_burst"),
    Scalar("stable_power_w", "Unmodulated beam", "W",
           "The power at which the beam settles at the start, if the modulator does not dim it.",
           lambda link: link.stable_power, headline="one_burst"),
    Scalar("output_power_w", "Output", "W",
           "What the unmodulated beam sends to the splitter's other port, at the start.",
           lambda link: link.scenario.splitting_ratio * link.arriving_power),
    Scalar("margin_db", "Margin", "dB",
           "The small-signal gain less the round trip's loss, at the start. A beam forms only above 0 dB.",
           lambda link: budget.margin(link.cavity), kind="float | None"),
    Scalar("max_range_m", "Threshold range", "m",
           "The far edge of the working range that holds the start, or else of the nearest one.",
           lambda link: budget.greatest_range(link.cavity), kind="float | None"),
    Scalar("working_ranges_m", "Working ranges", "m",
           "The intervals of range in which the margin is above 0 dB.",
           lambda link: budget.working_ranges(link.cavity), sweepable=False, kind="list[list[float | None]]"),
    Scalar("diffraction_loss", "Diffraction loss", "",
           "The share of the power that the loss model takes in a round trip, at the start, without the air.",
           _diffraction_loss, shown="own_loss", share=True),
    Scalar("share_out", "Share out", "",
           "The share of the power that reaches the receiver, at the start, without the air.",
           lambda link: math.exp(link.cavity.start_losses.log_out), shown="own_loss", share=True),
    Scalar("mode_radius_m", "Mode radius", "m",
           "The Gaussian mode's radius in the gain medium, at the start, if the cavity is stable.",
           lambda link: link.scenario.loss.mode_radius(link.cavity.motion.initial_range),
           shown="own_loss", kind="float | None"),
    Scalar("max_detuning_hz", "Threshold detuning", "Hz",
           "The detuning beyond which the beam fades, at the initial range. It moves on while it fades.",
           lambda link: budget.greatest_detuning(link.cavity), kind="float | None"),
    Scalar("peak_bandwidth_hz", "Peak bandwidth", "Hz",
           "The most bandwidth that any frame needs. Within a burst it grows as the range shrinks.",
           lambda link: link.peak_bandwidth, kind="float | None"),
    Scalar("compensations", "Compensations", "", "How often the converter returned the beam to the centre.",
           lambda link: link.compensations, shown="compensates", kind="int"),
    Scalar("compensation_rate_hz", "Compensation rate", "Hz", "Compensations in each second of link.",
           lambda link: _per(link.compensations, link.duration), shown="compensates"),
    Scalar("steady_rate_bps", "Steady rate", "bit/s", "What a receiver at rest can keep up for ever.",
           lambda link: link.steady_rate, kind="float | None"),
    Scalar("end_reason", "Ended by", "", "Why the link ended, as a code.",
           lambda link: link.end_reason, sweepable=False, kind="str"),
    Scalar("explanation", "Explanation", "", "Why the link ended, as a sentence.",
           lambda link: link.explanation, sweepable=False, kind="str"),
    Scalar("warnings", "Warnings", "", "Reasons to doubt the result, as sentences.",
           run_warnings, sweepable=False, kind="list[str]"),
    Scalar("method", "Method", "", "The optimiser.",
           of_schedule=lambda _, answer: answer.method if isinstance(answer, Schedule) else ESTIMATE,
           sweepable=False, estimable=True, kind="str"),
    Scalar("throughput_bits", "Throughput", "bit",
           "The data that the best schedule carries on the true gain medium.",
           of_schedule=lambda _, answer: answer.throughput, headline="always", estimable=True),
    Scalar("replayed_bits", "Replayed", "bit",
           "What SPCA's schedule carries on the true gain, by its amplitudes or by its μ, if that is more.",
           of_schedule=partial(_replayed, name="throughput"), optional=True),
    Scalar("replayed_by", "Replayed by", "", "Which of the two that is: amplitude or mu.",
           of_schedule=partial(_replayed, name="played_by"), sweepable=False, optional=True, kind="str"),
    Scalar("died_in_frame", "Beam died in frame", "",
           "The frame from which the beam of your own schedule is too weak for the minimum rate.",
           of_schedule=lambda _, schedule: schedule.died_in, optional=True, kind="int"),
    Scalar("mean_rate_bps", "Mean rate", "bit/s",
           "The throughput over the whole track or time limit, outages included, or else over the link.",
           of_schedule=lambda link, answer: _per(answer.throughput, link.span or link.duration),
           headline="restarts", estimable=True),
    Scalar("energy_efficiency_bits_per_j", "Energy efficiency", "bit/J",
           "The throughput for each joule of pump energy.",
           of_schedule=_efficiency, headline="one_burst no_cell", estimable=True),
    Scalar("charging_power_w", "Charging power", "W",
           "What the cell gives while the beam carries data: at rest, or as the mean over the span or link.",
           lambda link: charging.steady_charging_power(link.cavity), _charging_power, costly=True,
           shown="charges", headline="charges", kind="float | None"),
    Scalar("free_charging_power_w", "Free charging power", "W",
           "What the cell gives from the unmodulated beam, at the start.",
           lambda link: charging.charging_power(link.cavity, link.stable_power), shown="charges"),
    Scalar("gain_overdraw", "Gain overdraw", "", "The most by which a frame asks for more than its echo.",
           of_schedule=lambda _, schedule: schedule.gain_overdraw, shown="never"),
    Scalar("status", "Status", "", "How the optimiser ended.",
           of_schedule=lambda _, answer: answer.status if isinstance(answer, Schedule) else "estimated",
           sweepable=False, estimable=True, kind="str"),
    Scalar("history_bits", "History", "bit", "The throughput at the start and after each iteration.",
           of_schedule=lambda _, schedule: list(schedule.history), sweepable=False, kind="list[float]"),
    Scalar("upper_bound_bits", "Upper bound", "bit", "What no schedule can exceed.",
           of_schedule=lambda _, schedule: schedule.upper_bound, optional=True),
    Scalar("throughput_error_bits", "Throughput error", "bit",
           "How far the best throughput may be from the one given: an estimate's error, or a proof's gap.",
           of_schedule=_error, shown="never", optional=True, estimable=True),
    Scalar("transmitter_angle_deg", "Transmitter's angle", "°",
           "The half-angle that the transmitter must see over the span or, with none, over the link.",
           lambda link: link.angle_needed("transmitter")),
    Scalar("receiver_angle_deg", "Receiver's angle", "°",
           "The half-angle that the receiver must see over the span or, with none, over the link.",
           lambda link: link.angle_needed("receiver")),
    Scalar("track_reading", "Track", "", "What was read from the track, and what was assumed.",
           lambda link: link.scenario.track and reading_text(link.scenario.track),
           sweepable=False, optional=True, kind="str"),
)
# fmt: on
SCALARS = {scalar.key: scalar for scalar in _DECLARED}
BOUNDS = {scalar.delivered: scalar.key for scalar in _DECLARED if scalar.delivered}
_NUMBERS = [scalar for scalar in _DECLARED if scalar.sweepable]
LINK_RESULTS = {each.key: Quantity(each.label, each.unit) for each in _NUMBERS if each.of_link}
SCHEDULE_RESULTS = {each.key: Quantity(each.label, each.unit) for each in _NUMBERS if each.of_schedule}
RESULTS = LINK_RESULTS | SCHEDULE_RESULTS


def summarise(link: Link, answer: Solution | None = None, without: Container[str] = ()) -> dict[str, Any]:
    """Every scalar of the link and, if there is one, of a method's answer. No value is NaN or infinite."""
    summary: dict[str, Any] = {}
    for scalar in (each for each in _DECLARED if each.key not in without):
        if scalar.of_schedule and answer and (scalar.estimable or isinstance(answer, Schedule)):
            value = scalar.of_schedule(link, answer)
        elif scalar.of_link is not None:
            value = scalar.of_link(link)
        else:
            continue
        if value is not None or not scalar.optional:
            summary[scalar.key] = None if isinstance(value, float) and not math.isfinite(value) else value
    return summary


def headline_scalars(scenario: Scenario) -> list[Scalar]:
    """The large figures for `scenario`. There are always eight, so that the window's layout stays."""
    return [scalar for scalar in _DECLARED if all(_WHERE[each](scenario) for each in scalar.headline.split())]
