"""The link budget as a picture: the link's parts, over a waterfall of one round trip."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.units import format_quantity
from engine.charts import link_diagram as diagram
from engine.charts.link_diagram import LinkDiagram, decibels
from engine.charts.model import GREY, Axis, Chart, Curve
from engine.charts.picture import LINE_HEIGHT, Shape, Sketch, wrapped
from engine.link import budget
from engine.link.budget import RoundTrip, dead_zone_sentences, decibel_digits
from engine.link.cavity import Cavity
from engine.results import Result
from engine.scenario import Scenario

INTRODUCTION = (
    "A resonant beam link is a laser whose cavity spans the air. Light circles between two retroreflectors, "
    "and the gain medium makes up what each round trip loses. The modulator writes data on the light, and "
    "the splitter taps a little of it for the detector."
)

# Each stage's name, in two lines, and its colour.
_BARS = {
    "diffraction out": ("Diffraction", "out", diagram.RAYS),
    "air out": ("Air", "out", diagram.AIR),
    "splitter": ("Splitter", "", diagram.SPLITTER),
    "cell": ("Charging", "cell", diagram.PUMP),
    "diffraction back": ("Diffraction", "back", diagram.RAYS),
    "air back": ("Air", "back", diagram.AIR),
    "optics": ("Optics", "", GREY),
    "converter": ("Converter", "", GREY),
    "gain": ("Gain", "medium", diagram.GAIN),
    "modulator": ("Modulator", "", diagram.MODULATOR),
}
_LEAST_ROOM = 52.0, 26.0  # ems; in less, the font shrinks
_LEAST_WATERFALL = 9.5  # ems of height


@dataclass(frozen=True)
class LinkPicture:
    scenario: Scenario
    trip: RoundTrip
    stable_power: float
    verdict: str

    def shapes(self, width: float, height: float, font_size: float) -> list[Shape]:
        em = min(font_size, width / _LEAST_ROOM[0], height / _LEAST_ROOM[1])
        width, height = width / em, height / em
        introduction, verdict = wrapped(INTRODUCTION, width), wrapped(self.verdict, width)
        bottom = height - LINE_HEIGHT * len(verdict) - 0.3
        top = LINE_HEIGHT * len(introduction) + 0.6
        if bottom - top < diagram.HEIGHT + _LEAST_WATERFALL:
            introduction, top = [], 0.0
        stretch = min(max(0.52 * (bottom - top) / diagram.HEIGHT, 1.0), 1.35)
        upper, lower = Sketch(em, top, stretch), Sketch(em)
        LinkDiagram(upper, width, self.scenario, self.trip, self.stable_power).draw()
        if self.trip.loss < math.inf:
            _waterfall(lower, self.trip, width, top + stretch * diagram.HEIGHT + 0.3, bottom)
        for number, line in enumerate(introduction):
            lower.text((0.1, LINE_HEIGHT * (number + 0.5)), line, "muted", "left")
        for number, line in enumerate(verdict):
            lower.text((0.1, bottom + 0.2 + LINE_HEIGHT * (number + 0.5)), line, align="left")
        return upper.shapes + lower.shapes


def budget_chart(result: Result, frame: int = 0, with_data: bool = False) -> Chart:
    """The round trip of `frame`, counted from 1; 0 is the stable beam at the start.

    The beam is the unmodulated one or, `with_data`, the schedule's brightest symbol. The chart's curve holds
    the waterfall's numbers.
    """
    link, cavity = result.link, result.link.cavity
    frame = min(frame, link.frame_count)
    with_data = with_data and result.schedule is not None and link.frame_count > 0
    if frame == 0 and not with_data:
        trip = budget.round_trip(cavity, cavity.motion.initial_range, link.stable_power)
        title = "Link budget at the start, unmodulated"
    else:
        frame = max(frame, 1)
        trip, time = _trip_of(result, frame, with_data)
        title = f"Link budget in frame {frame:,}, at {format_quantity(time, 's')}"
        if with_data and not trip.sent:
            trip, _ = _trip_of(result, frame, False)
            title += ", unmodulated: the schedule leaves it dark"
            with_data = False
        else:
            title += ", for its brightest symbol" if with_data else ", unmodulated"
    steps = trip.steps if trip.loss < math.inf else {}
    names = [" ".join(_BARS[stage][:2]).strip() for stage in steps]
    levels = np.cumsum([0.0, *steps.values()])
    bars = Curve("", np.arange(len(names), dtype=float), levels[1:], style="bars", base=levels[:-1])
    remarks = [_verdict(cavity, trip), *dead_zone_sentences(cavity, trip.distance)]
    remarks += [] if with_data else _unmodulated(link.scenario, trip)
    picture = LinkPicture(link.scenario, trip, link.stable_power, " ".join(remarks))
    axes = Axis("Stage", categories=tuple(names)), Axis("Level after the stage", "dB")
    return Chart("link_budget", title, *axes, (bars,), picture=picture)


def _trip_of(result: Result, frame: int, with_data: bool) -> tuple[RoundTrip, float]:
    cavity, columns = result.link.cavity, result.columns(frame - 1, frame + 1)
    distance, detuning = float(columns["range_m"][0]), float(columns["detuning_hz"][0])
    halfway = cavity.retention(distance) * cavity.constants.converter_transmission**0.5
    powers = (columns["amplitude_sqrt_w"] ** 2 if with_data else columns["beam_power_w"]).tolist()
    last = len(powers) == 1 or frame in result.link.burst_starts  # of its burst
    next_sent = powers[0 if last else 1] if with_data else None
    converted = bool(columns["round_trip_retention"][0] < halfway)
    trip = budget.round_trip(cavity, distance, powers[0], detuning, converted, next_sent)
    return trip, float(columns["time_s"][0])


def _verdict(cavity: Cavity, trip: RoundTrip) -> str:
    if trip.loss == math.inf:
        return budget.OUTSIDE_THE_TABLE
    loss, margin, most = map(decibel_digits, (trip.loss, trip.margin, trip.small_signal_gain))
    opening = ""
    if abs(trip.detuning) > 0.01 * cavity.scenario.linewidth:
        shift = format_quantity(abs(trip.detuning), "Hz", 4)
        opening = f"Doppler shift has moved the beam {shift} off the centre of the gain line. "
    if trip.margin > 0 and not trip.sent:
        return f"No beam forms: a round trip loses {loss} dB, so no light to speak of comes back."
    if trip.margin > 0:
        return (
            f"{opening}A round trip loses {loss} dB, and the gain medium can give a faint beam {most} dB: "
            f"a margin of {margin} dB."
        )
    outcome = "The beam is fading" if trip.sent else "No beam forms"
    return (
        f"{opening}{outcome}: a round trip loses {loss} dB, and the gain medium can give at most {most} dB. "
        f"The largest loss is {budget.largest_loss(cavity, trip.distance)[0]}."
    )


def _unmodulated(scenario: Scenario, trip: RoundTrip) -> list[str]:
    """What would puzzle a reader of the unmodulated beam's figures."""
    remarks = []
    if trip.sent and abs(trip.net) > 1e-3:
        remarks.append(f"The next frame starts with {diagram.watts(trip.sent * 10 ** (trip.net / 10))}.")
    if diagram.overloads(scenario, trip):
        remarks.append(
            f"Unmodulated, the beam would pass the detector's limit of "
            f"{diagram.watts(scenario.max_received_power)}, so the modulator dims it to carry data."
        )
    return remarks


def _waterfall(pen: Sketch, trip: RoundTrip, width: float, top: float, bottom: float) -> None:
    """Each bar starts where the last one ended, so a steady beam returns to 0 dB."""
    left, count = 4.2, len(trip.steps) + 1
    pitch = (width - left) / count
    half, size = min(0.3 * pitch, 2.6), min(0.88, pitch / 6.2)
    peak = trip.level_before("modulator")
    high = max(0.0, peak, min(trip.margin, peak + 1.2 * max(trip.loss, peak)))  # a vast margin is cut short
    first, last = top + 2.1, bottom - 3.9

    def y(level: float) -> float:
        return first + (last - first) * (high - level) / (high + max(trip.loss, -trip.net))

    pen.line([(left - 0.6, y(0)), (width - 0.1, y(0))], "muted", opacity=0.6)
    pen.text((left - 1.0, y(0)), "0 dB", "muted", "right", 0.88)
    pen.text((0.9, top + 0.8), "ONE ROUND TRIP", "muted", "left", 0.8, bold=True)
    bars = [(*_BARS[stage], trip.level_before(stage), step) for stage, step in trip.steps.items()]
    for number, (name, more, ink, start, step) in enumerate([*bars, ("Net", "change", GREY, 0.0, trip.net)]):
        x, total = left + pitch * (number + 0.5), number == count - 1
        upper, lower = sorted((y(start), y(start + step)))
        lower = max(lower, upper + 0.16)
        pen.fill(pen.rounded(x - half, upper, x + half, lower, 0.15), "text" if total else ink, 0.88)
        if not total:
            pen.line([(x + half, y(start + step)), (x + pitch - half, y(start + step))], "muted", 0.07, 0.7)
        pen.text((x, lower + 0.75), f"{decibels(step)} dB", size=size, bold=True)
        for row, word in enumerate(filter(None, (name, more))):
            pen.text((x, bottom - 1.85 + 1.05 * row), word, "text" if total else "muted", size=size)
        if ink == diagram.GAIN and trip.margin > 0:
            reserve = [(x - half, upper), (x - half, y(high)), (x + half, y(high)), (x + half, upper)]
            pen.fill(reserve, ink, 0.1)
            pen.line(reserve, ink, 0.09, dashed=True)
            if high < trip.margin:
                pen.arrow((x, (upper + y(high)) / 2 + 0.4), (x, y(high) + 0.15), ink)
            pen.text((x, y(high) - 0.7), f"margin {decibels(trip.margin)} dB", size=size)
        elif ink == diagram.GAIN:
            pen.text((x, y(0) - 0.7), f"{decibel_digits(abs(trip.margin))} dB short", size=size)
