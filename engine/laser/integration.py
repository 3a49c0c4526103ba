"""Runs the solver in short spells, between which it reports, can be stopped, and forecasts its work."""

import math

import numpy as np

from engine.base.units import format_quantity, round_figure
from engine.errors import LimitError, SolverError
from engine.laser.settings import LaserSettings
from engine.laser.solver.comb import lay_comb
from engine.laser.solver.loop import advance
from engine.laser.solver.record import LASER_LOG, LaserLog
from engine.laser.solver.state import LASER, MAX_SLICES, Model
from engine.laser.theory import Response
from engine.link.cavity import Cavity
from engine.link.limits import MAX_FRAMES
from engine.monitor import Monitor
from engine.physics.air import PLANCK

_STRIDE_ERROR = 2e-4  # of a stride
_FOUR_SLICES_FOLLOW = 140.0  # the feedback up to which a pulse that four slices can show grows
_MOST_AT_EDGE = 1e-3  # of the power, in the band's outermost lines

# Work is counted in updates of a line, of which a processor makes some 4e8 in a second.
MAX_WORK = 5e10
_SPELL = 1e7
_FORECAST_AFTER = 6  # spells, of which the later half set the pace
_OVERRUN = 4  # a run that passed its forecast is stopped at this many times its limit


class TooLong(LimitError):
    fitting: float  # a duration (s) that would do


def _too_long(duration: float, fitting: float) -> TooLong:
    fitting = round_figure(fitting, 2, up=False)
    fact = f"The laser would take too long to compute for {format_quantity(duration, 's')}."
    error = TooLong(f"{fact} A duration of {format_quantity(fitting, 's')} would do.", "duration")
    error.fitting = fitting
    return error


def _slices(response: Response, settings: LaserSettings) -> int:
    """Enough for the gain's ringing and its response and, from darkness, for the first spike.

    A beam that is already there needs few. Four also follow the slowest pulse that it can break into.
    """
    per_frame = response.pumping * response.frame / response.lifetime
    wanted = 24 * max(math.sqrt(response.loss * per_frame), per_frame)
    if settings.start == "stable":
        return 4 if wanted > 1 else 1
    return math.ceil(min(wanted + 6 * response.loss * (response.pumping - 1), MAX_SLICES // 2))


class Integration:
    """The laser of `cavity`, ready to be followed for `duration` (s).

    The `photon` energy (J) is h f_0 unless given: 0 turns the spontaneous emission off. With `slices`, there
    are at least that many, and every frame is run wherever a pulse can grow.
    """

    def __init__(
        self,
        cavity: Cavity,
        settings: LaserSettings,
        duration: float,
        photon: float | None = None,
        slices: int = 0,
    ) -> None:
        c, response = cavity.constants, Response(cavity)
        self._path, self._longest = cavity.path, MAX_FRAMES * response.frame
        usual = _slices(response, settings)
        self.model = Model(
            link=c,
            lifetime=cavity.scenario.gain_lifetime,
            photon=PLANCK * c.centre_frequency if photon is None else photon,
            held=settings.held,
            slices=max(usual, slices),
            most_feedback=math.inf if slices else _FOUR_SLICES_FOLLOW * (usual > 1),
            stable_power=cavity.start_power,
            end=duration,
            late=min(0.75 * duration, duration - 1.01 * response.frame),
            tolerance=_STRIDE_ERROR,
        )
        self.laser = laser = np.zeros(1, LASER)[0]
        self.record: LaserLog = np.zeros(1, LASER_LOG)[0]
        record, stable = self.record, settings.start == "stable"
        laser["due"] = record["takeover"] = record["build_up"] = math.inf
        laser["loss"], laser["overlap"], laser["frames_due"] = response.loss, 1.0, 2
        laser["gain"] = laser["loss"] if stable else c.pump / c.centre_saturation
        laser["power"][0, 0] = power = cavity.start_power if stable else 0.0
        record["samples"][0] = record["now"] = 0.0, power, power, 0.0, laser["gain"]
        lay_comb(laser, self.model)

    @property
    def time(self) -> float:
        return float(self.laser["time"])

    def run(self, monitor: Monitor, limit: float = MAX_WORK) -> LaserLog:
        """Run to the end. Raises `TooLong`, as a rule within a moment, if that would pass `limit` of work."""
        times, end = [], self.model.end
        while not self._spell(monitor, False):
            times.append(self.time)
            if len(times) == _FORECAST_AFTER:
                pace = (times[-1] - times[len(times) // 2 - 1]) / (len(times) // 2 * _SPELL)
                if end > min(self.time + pace * limit, self._longest):
                    raise _too_long(end, min(self.time + pace * limit / 2, self._longest))
            if self.laser["work"] > _OVERRUN * limit:
                raise _too_long(end, self.time)
        if end > self._longest:
            raise _too_long(end, self._longest)
        return self.record

    def run_to_takeover(self, monitor: Monitor, limit: float) -> bool:
        """Whether the takeover, or the end, came within `limit` of work."""
        while not self._spell(monitor, True):
            if self.laser["work"] > limit:
                return False
        return True

    def _spell(self, monitor: Monitor, to_takeover: bool) -> bool:
        """Whether the run is over."""
        laser, record = self.laser, self.record
        monitor.check()
        over = advance(laser, record, self.model, self._path, laser["work"] + _SPELL, to_takeover)
        if not math.isfinite(laser["gain"] + record["now"]["power_w"]):
            raise SolverError(
                f"The laser's power or gain overflowed after {format_quantity(self.time, 's')}."
            )
        if record["edge"] > _MOST_AT_EDGE:
            raise SolverError(
                f"{record['edge']:.1%} of the laser's power reached the edge of the band that was computed, "
                "so its spectrum cannot be trusted."
            )
        if not over:
            task, fraction = ("no takeover in", None) if to_takeover else ("at", self.time / self.model.end)
            monitor.report(f"Laser: {task} {format_quantity(self.time, 's', 3)}", fraction)
        return over
