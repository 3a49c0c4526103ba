"""The link's parts and the beam between them, after the paper's Fig. 2. Lengths are in ems."""

import math
import random

from engine.base.units import format_quantity
from engine.charts.model import GREY
from engine.charts.picture import Align, Sketch, Spot
from engine.link.budget import STAGES, RoundTrip, decibel_digits, haze_name
from engine.link.charging import cell_yield
from engine.scenario import Scenario

HEIGHT = 13.6
MODULATOR, RAYS, GAIN, SPLITTER, PUMP, AIR = range(6)  # each part's colour, in the waterfall too

_OUT, _BACK = 6.5, 10.6  # the heights of the beam's two lanes
_MIDDLE = (_OUT + _BACK) / 2
_NAME, _DETAIL, _FOOT = 2.5, 3.65, 12.6  # of the rows of text
_SMALL = 0.88
_DECADES = 6  # below the stable power, at which the beam is drawn as a hairline


class LinkDiagram:
    """The beam runs out along the upper lane, and back along the lower. Its width shows its power."""

    def __init__(self, pen: Sketch, width: float, scenario: Scenario, trip: RoundTrip, stable: float) -> None:
        """`stable` is the power (W) that is drawn at full width."""
        self._pen, self._width, self._scenario, self._trip = pen, width, scenario, trip
        self._near, self._far = 0.385 * width, 0.715 * width  # where the air begins and ends
        self._left, self._right = 3.0, width - 3.0  # where the beam turns
        self._medium, self._modulator = 0.41 * self._near, 0.83 * self._near
        self._splitter = self._far + 0.32 * (width - self._far)
        self._brightest = max(trip.level_before(stage) for stage in STAGES)
        faded = -math.log10(min(max(trip.sent / (stable or math.inf), 10.0**-_DECADES), 1.0))
        self._strength = 1 - faded / _DECADES
        # The echo is the next frame's light. It is shown only where the modulator dims it to what is sent.
        self._dims = "modulator" in trip.steps and trip.level_before("modulator") >= 0

    def draw(self) -> None:
        self._housings()
        self._weather()
        if self._trip.sent:
            self._beam()
            self._powers()
        else:
            self._missing_beam()
        self._retroreflectors()
        self._transmitter()
        self._receiver()
        if "cell" in self._trip.steps:
            self._cell()

    def _housings(self) -> None:
        pen, edge = self._pen, self._width - 0.1
        for left, right, name in ((0.1, self._near, "TRANSMITTER"), (self._far, edge, "RECEIVER")):
            outline = pen.rounded(left, 0.1, right, HEIGHT - 0.1, 0.8)
            pen.fill(outline, "muted", 0.07)
            pen.line(outline, "muted", opacity=0.4)
            pen.text((left + 0.8, 1.05), name, "muted", "left", 0.8, bold=True)

    def _weather(self) -> None:
        pen, scenario, middle = self._pen, self._scenario, (self._near + self._far) / 2
        left, right = self._near + 0.5, self._far - 0.5
        loss = -self._trip.steps.get("air out", 0.0)
        scatter = random.Random(1)  # the same specks each time, so that nothing flickers

        def spots(count: float) -> list[Spot]:
            strewn = [
                (scatter.uniform(left + 0.4, right - 0.4), scatter.uniform(4.8, HEIGHT - 0.9))
                for _ in range(int(count * (right - left) * (0.4 + min(loss, 6) / 6)))
            ]
            return [(x, y) for x, y in strewn if abs(y - _MIDDLE) > 1.5]  # clear of the figures

        if loss:
            pen.fill(pen.rounded(left, 4.4, right, HEIGHT - 0.1, 0.8), AIR, 0.05 + min(loss, 6) / 60)
        for x, y in spots(2.6 * (scenario.rain_rate > 0)):
            pen.line([(x + 0.12, y - 0.3), (x - 0.12, y + 0.3)], AIR, 0.09, 0.55)
        for x, y in spots(4.5 * (scenario.visibility is not None or scenario.attenuation > 0)):
            pen.fill(pen.rounded(x - 0.09, y - 0.09, x + 0.09, y + 0.09, 0.09), AIR, 0.5)

        causes = []
        if scenario.visibility is not None:
            causes.append(f"{haze_name(scenario)}, {format_quantity(scenario.visibility, 'm', 3)} visibility")
        if scenario.rain_rate:
            causes.append(f"{scenario.rain_rate:.3g} mm/h of rain")
        if scenario.attenuation or len(causes) > 1:
            causes = [f"{1000 * loss / self._trip.distance:,.3g} dB/km"]
        self._name(middle, "Air", causes[0] if causes else "taken as a vacuum")
        distance = format_quantity(self._trip.distance, "m", 5)
        gap = 0.33 * len(distance) + 0.5
        pen.arrow((middle - gap, 1.05), (left, 1.05), "muted", 0.07, 0.45)
        pen.arrow((middle + gap, 1.05), (right, 1.05), "muted", 0.07, 0.45)
        pen.text((middle, 1.05), distance, "muted", size=_SMALL)

    def _half_width(self, stage: str) -> float:
        """Of the beam that reaches `stage`: by its power, but never too thin to see."""
        share = 10 ** ((self._trip.level_before(stage) - self._brightest) / 10)
        return 0.03 + self._strength * (0.04 + 0.4 * share)

    def _beam(self) -> None:
        pen, half, near, far = self._pen, self._half_width, self._near, self._far
        sent, arrived = half("diffraction out"), half("splitter")
        reflected, leaving, returned = half("cell"), half("diffraction back"), half("optics")
        faint = half("gain")
        echo, optics = half("modulator") if self._dims else sent, self._modulator
        # Light spreads, and what misses the far end is the diffraction loss.
        spill = 0.25 + 1.0 * (1 - 10 ** (self._trip.steps["diffraction out"] / 10)) ** 0.5
        for lane, start, end, first in ((_OUT, near, far, sent), (_BACK, far, near, leaving)):
            last = first + spill
            cone = [(start, lane - first), (end, lane - last), (end, lane + last), (start, lane + first)]
            pen.fill(cone, RAYS, 0.03 + 0.1 * self._strength)
        out = [
            (self._medium - 1, faint), (self._medium + 1, echo), (self._modulator, echo),
            (self._modulator, sent), (near, sent), (far, arrived),
            (self._splitter, arrived), (self._splitter, reflected),
        ]  # fmt: skip
        back = [
            (self._splitter, reflected), (self._splitter, leaving), (far, leaving),
            (near, returned), (optics, returned), (optics, faint),
        ]  # fmt: skip
        left, right = self._left, self._right
        outer = [  # cut at the corners, where the mirrors turn the beam
            (left - faint, _OUT + faint), (left + faint, _OUT - faint),
            *((x, _OUT - each) for x, each in out),
            (right - reflected, _OUT - reflected), (right + reflected, _OUT + reflected),
            (right + reflected, _BACK - reflected), (right - reflected, _BACK + reflected),
            *((x, _BACK + each) for x, each in back),
            (left + faint, _BACK + faint), (left - faint, _BACK - faint),
        ]  # fmt: skip
        inner = [
            (left + faint, _OUT + faint), *((x, _OUT + each) for x, each in out),
            (right - reflected, _OUT + reflected), (right - reflected, _BACK - reflected),
            *((x, _BACK - each) for x, each in back), (left + faint, _BACK - faint),
        ]  # fmt: skip
        pen.fill([*outer, outer[0], inner[0], *reversed(inner)], RAYS)
        pen.line([(self._splitter, _OUT), (self._splitter, _NAME + 1)], RAYS, 0.05 + 0.11 * self._strength)
        middle = (near + far) / 2
        for lane, heading, size in ((_OUT, 1, sent + arrived), (_BACK, -1, leaving + returned)):
            size = size / 2 + 0.42
            base = middle - 0.6 * heading
            pen.fill([(base, lane - size), (base + 1.5 * heading, lane), (base, lane + size)], RAYS)

    def _missing_beam(self) -> None:
        ring = [(self._left, _OUT), (self._right, _OUT), (self._right, _BACK), (self._left, _BACK)]
        self._pen.line([*ring, ring[0]], "muted", 0.1, 0.8, dashed=True)
        self._pen.text(((self._near + self._far) / 2, _MIDDLE), "No beam", RAYS, size=1.25, bold=True)

    def _powers(self) -> None:
        below, above = _OUT + 1.45, _BACK - 1.25
        between = (self._medium + 2.8 + self._modulator - 0.9) / 2
        places: list[tuple[str, Spot, Align]] = [
            ("diffraction out", (self._near + 0.8, below), "left"),
            ("splitter", (self._far - 0.8, below), "right"),
            ("diffraction back", (self._far - 0.8, above), "right"),
            ("optics", (self._near + 0.8, above), "left"),
            ("gain", (self._left + 1.1, above), "left"),
        ]
        if self._dims:
            places.append(("modulator", (between, below), "centre"))
        for stage, at, align in places:
            self._pen.text(at, watts(self._trip.power_before(stage)), align=align, size=0.95, bold=True)

    def _retroreflectors(self) -> None:
        pen, reach = self._pen, (_BACK - _OUT) / 2
        for turn, side in ((self._left, -1), (self._right, 1)):
            # Two mirrors at a right angle, which the beam meets at its corners.
            apex, lip = turn + side * reach, turn - side * 1.0
            corner = [(lip, _OUT - 1.0), (apex, _MIDDLE), (lip, _BACK + 1.0)]
            pen.line([(x + side * 0.18, y) for x, y in corner], "text", 0.26, 0.85)
            edge = 0.9 if side < 0 else self._width - 0.9
            if side < 0 or "cell" not in self._trip.steps:  # whose caption needs the room
                pen.text((edge, _FOOT), "Retroreflector", "muted", "left" if side < 0 else "right", _SMALL)

    def _transmitter(self) -> None:
        pen, medium, modulator, steps = self._pen, self._medium, self._modulator, self._trip.steps
        self._name(medium, "Gain medium", f"{watts(self._scenario.pump_power)} pump")
        for offset in (-1.3, 0, 1.3):
            pen.arrow((medium + offset, 4.4), (medium + offset, _OUT - 1.05), PUMP, 0.14)
        pen.part(pen.rounded(medium - 2.8, _OUT - 0.95, medium + 2.8, _OUT + 0.95, 0.6), GAIN)
        gain = f"{decibels(steps['gain'])} dB"
        pen.text((medium, _OUT), gain, size=min(_SMALL, 7.5 / len(gain)), bold=True)

        self._name(modulator, "Modulator", "data in")
        pen.arrow((modulator, 4.4), (modulator, _OUT - 1.15), MODULATOR, 0.14)
        pen.part(pen.rounded(modulator - 1.05, _OUT - 1.05, modulator + 1.05, _OUT + 1.05, 0.3), MODULATOR)
        levels = (0.4, -0.45, 0.1, -0.2)
        pulses = [
            (modulator - 0.7 + 0.35 * (number + edge), _OUT + level)
            for number, level in enumerate(levels)
            for edge in (0, 1)
        ]
        pen.line(pulses, MODULATOR, 0.12)

        if lossy := [stage for stage in ("optics", "converter") if stage in steps]:
            pen.part(pen.rounded(modulator - 0.4, _BACK - 1.0, modulator + 0.4, _BACK + 1.0, 0.4), GREY, 0.3)
            name = ", ".join(lossy).capitalize()
            pen.text((modulator - 1.2 * (len(lossy) - 1), _FOOT), name, "muted", size=_SMALL)

    def _receiver(self) -> None:
        pen, x, share = self._pen, self._splitter, self._scenario.splitting_ratio
        pen.line([(x - 0.95, _OUT + 0.95), (x + 0.95, _OUT - 0.95)], SPLITTER, 0.3)
        pen.text((x, _OUT + 1.95), f"{100 * share:.3g}% splitter", "muted", size=_SMALL)
        dome = [
            (x + 1.05 * math.cos(angle), _DETAIL + 0.2 - 1.5 * math.sin(angle))
            for angle in (step * math.pi / 16 for step in range(17))
        ]
        pen.part([*dome, dome[0]], SPLITTER)
        detected = share * self._trip.power_before("splitter")
        pen.text((x + 1.7, _NAME), "Detector", align="left", bold=True)
        pen.text((x + 1.7, _DETAIL), watts(detected) if detected else "dark", "muted", "left", _SMALL)
        if overloads(self._scenario, self._trip):
            pen.text((x + 1.7, _DETAIL + 1.1), "over its limit", RAYS, "left", _SMALL)

    def _cell(self) -> None:
        pen, x, scenario = self._pen, self._splitter, self._scenario
        if self._trip.sent:
            pen.line(
                [(x, _BACK), (x, _FOOT - 0.3)], RAYS, 0.05 + 0.3 * self._strength * scenario.charging_share
            )
        pen.line([(x - 0.8, _BACK + 0.8), (x + 0.8, _BACK - 0.8)], PUMP, 0.3)
        for left in (x - 1.35, x - 0.45, x + 0.45):
            pen.part(pen.rounded(left, _FOOT - 0.35, left + 0.9, _FOOT + 0.35, 0.05), PUMP)
        charge = cell_yield(scenario) * self._trip.power_before("splitter")
        pen.text((x + 1.9, _FOOT), f"Cell gives {watts(charge)}", align="left", size=_SMALL, bold=True)

    def _name(self, x: float, name: str, detail: str) -> None:
        self._pen.text((x, _NAME), name, bold=True)
        self._pen.text((x, _DETAIL), detail, "muted", size=_SMALL)


def overloads(scenario: Scenario, trip: RoundTrip) -> bool:
    """Whether the detector's share is past its limit by more than rounding."""
    return scenario.splitting_ratio * trip.power_before("splitter") > 1.0001 * scenario.max_received_power


def watts(power: float) -> str:
    return format_quantity(power, "W", 4)


def decibels(value: float) -> str:
    """With its sign. What is only rounding shows as 0."""
    if abs(value) < 5e-7:
        return "0"
    return f"{'+' if value > 0 else '−'}{decibel_digits(abs(value))}"
