"""Follows a scenario's laser, for a duration that is given or chosen."""

import logging
import math
from dataclasses import replace

from engine.base.units import format_quantity, round_figure
from engine.errors import InputError, LimitError
from engine.laser.carried import bits_before
from engine.laser.integration import MAX_WORK, Integration, TooLong
from engine.laser.outcome import LaserRun
from engine.laser.quantities import Takeover
from engine.laser.refinement import refine
from engine.laser.settings import LaserSettings, Start
from engine.laser.theory import Response
from engine.link.budget import no_beam_sentence
from engine.link.cavity import Cavity
from engine.link.limits import MAX_FRAMES
from engine.messages import worded
from engine.monitor import Monitor
from engine.physics.air import DB_PER_NEPER, PLANCK
from engine.physics.gain import LEAST_POWER, log_gain
from engine.results.warnings import warnings_of
from engine.scenario import Scenario

_log = logging.getLogger(__name__)

_TAKEOVERS = 8  # in a run of a chosen length: the spectrum has then settled
_TAKEOVERS_COMPENSATED = 3  # where one is all there is
_LIFETIMES = 8  # in which a held beam's gain settles
_HORIZON = 1e4  # s; the longest run that is chosen
_BRIEF_WORK = 4e8  # for a run whose length is chosen: about a second


def simulate_laser(
    scenario: Scenario,
    start: Start = "stable",
    held: bool = False,
    duration: float | str | None = None,
    monitor: Monitor | None = None,
) -> LaserRun:
    """Follow the beam's spectrum and the medium's gain in time.

    Source: the rate equations of a frequency-shifted-feedback laser (docs/laser.md). They are a model, not a
    measurement, and do not show whether the new light can carry data.

    Args:
        scenario: The link. Its `gain_lifetime` is τ.
        start: "stable", from Algorithm 1's beam, or "dark", from no light and a fully pumped medium.
        held: Whether the light is held down as it leaves, so that the detector gets at most its limit.
        duration: In seconds, or text with a unit. If None, long enough to see the takeover or the settling.
        monitor: To hear of the progress, and to stop the run.

    Raises:
        InputError: For a bad setting, or a gain too high for the model.
        LimitError: For a duration that would take too long. It names one that would do.
    """
    settings = LaserSettings(start, held, duration)  # type: ignore[arg-type]
    run = replace(first_run(scenario, settings, monitor), warnings=tuple(warnings_of(scenario, monitor)))
    if run.cavity is None:
        return run
    limit = _BRIEF_WORK * (1 if settings.duration is None else 10)
    late = refine(run.cavity, settings, run.duration, run.record, monitor or Monitor(), limit)
    return replace(run, late=late)


def first_run(scenario: Scenario, settings: LaserSettings, monitor: Monitor | None = None) -> LaserRun:
    """As `simulate_laser`, less the late detuning and width, which alone may need more slices."""
    course = _Course(scenario, settings, monitor or Monitor())
    if course.no_beam:
        return LaserRun(scenario, settings, no_beam=course.no_beam)
    return course.run_chosen() if settings.duration is None else course.run(settings.duration, MAX_WORK)


def find_takeover(scenario: Scenario, monitor: Monitor | None = None, held: bool = False) -> Takeover:
    """`takeover_s`, with nothing after it computed. Raises as `simulate_laser` does."""
    found = _Course(scenario, LaserSettings(held=held), monitor or Monitor()).takeover(MAX_WORK / 10)
    if found.end_reason == "work":
        raise LimitError(
            f"The first beam still holds after {format_quantity(found.followed, 's', 3)}, and following it "
            "further would take too long."
        )
    return found


def held_takeover(scenario: Scenario, monitor: Monitor | None = None, within: float = math.inf) -> Takeover:
    """As `find_takeover` for a held beam, which is followed for a second's work and `within` (s) at most."""
    return _Course(scenario, LaserSettings(held=True), monitor or Monitor()).takeover(_BRIEF_WORK, within)


class _Course:
    """A scenario's laser, and how long it can be followed."""

    def __init__(self, scenario: Scenario, settings: LaserSettings, monitor: Monitor) -> None:
        self._scenario, self._settings, self._monitor = scenario, settings, monitor
        if scenario.max_duration is not None and not scenario.motion.needs_duration:
            scenario = replace(scenario, max_duration=None)
        self.cavity = cavity = Cavity(scenario, scenario.motion, monitor)
        self.no_beam = ""
        if cavity.starts_hidden:
            self.no_beam = "No beam forms: one end starts outside the other's field of view."
        elif cavity.start_power == 0:
            self.no_beam = no_beam_sentence(cavity)
        else:
            self._response = Response(cavity)
            self._horizon = min(_HORIZON, MAX_FRAMES * self._response.frame / 2)
            self._check_gain()
        self._end, self._end_reason = min(
            (cavity.horizon, cavity.motion.end_reason),
            (float(cavity.path.hidden.min(initial=math.inf)), "out_of_view"),
        )

    def run(self, duration: float, limit: float, reason: str = "duration") -> LaserRun:
        """For `duration` (s), or for as long as the motion allows, within `limit` of work."""
        if self._end < duration:
            duration, reason = self._end, self._end_reason
        if duration < self._response.frame:
            length, frame = (format_quantity(time, "s") for time in (duration, self._response.frame))
            cause = "Give a longer duration." if reason == "duration" else "The motion allows no more."
            raise InputError(f"A run of {length} is shorter than a frame, {frame}. {cause}", "duration")
        record = Integration(self.cavity, self._settings, duration).run(self._monitor, limit)
        bits = self._bits_before(float(record["takeover"]))
        return LaserRun(self._scenario, self._settings, self.cavity, record, duration, reason, bits)

    def run_chosen(self) -> LaserRun:
        """As `run`, for long enough to see the laser settle, or else for as long as is quickly computed."""
        response, least = self._response, self._response.frame
        wanted = max(response.switch_on, _LIFETIMES * response.lifetime if self._settings.held else 0.0)
        if self._settings.start == "stable" and not self.cavity.motion.at_rest:
            search, finished = self._seek_takeover(_BRIEF_WORK)
            if not finished:
                return self.run(round_figure(search.time, 2, up=False), MAX_WORK, "work")
            takeover = float(search.record["takeover"])
            wanted = takeover * (_TAKEOVERS_COMPENSATED if search.laser["compensations"] else _TAKEOVERS)
            least = min(1.25 * takeover, self._horizon)
        try:
            return self.run(round_figure(min(wanted, self._horizon), 2, up=True), _BRIEF_WORK)
        except TooLong as refusal:
            _log.info("The laser's run is cut short, since %g s would be slow to compute.", wanted)
            return self.run(max(refusal.fitting, round_figure(least, 2, up=True)), MAX_WORK, "work")

    def takeover(self, limit: float, within: float = math.inf) -> Takeover:
        if self.no_beam or self.cavity.motion.at_rest:
            return Takeover("no_beam" if self.no_beam else "duration")
        search, finished = self._seek_takeover(limit, within)
        if (time := float(search.record["takeover"])) == math.inf:
            farthest = self._end_reason if self._end < min(self._horizon, within) else "duration"
            return Takeover(farthest if finished else "work", search.time)
        too_soon = self.cavity.scenario.compensation_trigger is not None and not search.laser["compensations"]
        return Takeover("duration", time, time, self._bits_before(time), too_soon)

    def _bits_before(self, takeover: float) -> float | None:
        if not (self._settings.held and self._settings.start == "stable" and takeover < math.inf):
            return None
        return bits_before(takeover, self.cavity, self._scenario.max_duration, self._monitor)

    def _seek_takeover(self, limit: float, within: float = math.inf) -> tuple[Integration, bool]:
        """A run that stops at the takeover, and whether it or the horizon came within `limit` of work."""
        search = Integration(self.cavity, self._settings, max(min(self._horizon, self._end, within), 1e-300))
        return search, search.run_to_takeover(self._monitor, limit)

    def _check_gain(self) -> None:
        """The equations let spontaneous emission take nothing from the medium on the pass that makes it."""
        cavity, c = self.cavity, self.cavity.constants
        sent = cavity.sent_power(self._settings.held) if self._settings.start == "stable" else 0.0
        gain = log_gain(max(sent * cavity.start_losses.retention, LEAST_POWER), c.pump, c.centre_saturation)
        most = math.log1p(c.pump / (PLANCK * c.centre_frequency * c.linewidth))
        if gain > most:
            raise InputError(
                f"A gain of {gain * DB_PER_NEPER:.0f} dB is beyond the laser's model: above "
                f"{most * DB_PER_NEPER:.0f} dB, spontaneous emission alone would drain the medium in one "
                "pass. " + worded("Lower {pump_power}.")
            )
