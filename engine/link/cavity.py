"""A scenario's cavity at a given range and detuning, without running any frames."""

import math
from functools import cached_property, reduce

import numpy as np

from engine.base.arrays import Array, Mask
from engine.base.compiled import compiled
from engine.link.constants import Constants, Trail, bound_rate, rate_for
from engine.link.losses import Losses, LossRows, loss_model, losses_at
from engine.link.view import FOR_EVER, SIDES, End, either_hidden
from engine.link.working_ranges import working_ranges
from engine.loss.model import LossTable
from engine.monitor import Monitor, abandonable
from engine.motion.model import Motion
from engine.physics.air import shot_noise_density
from engine.physics.capacity import amplitude_cap
from engine.physics.gain import echo_power, saturation_at, stable_power, threshold_pump
from engine.scenario import Scenario


def constants_of(s: Scenario, motion: Motion) -> Constants:
    return Constants(
        pump=s.pump_efficiency * s.pump_power,
        centre_saturation=s.saturation_intensity * s.gain_area / 2,
        linewidth=s.linewidth,
        centre_frequency=s.centre_frequency,
        losses=loss_model(s),
        splitting_ratio=s.splitting_ratio,
        max_received_power=s.max_received_power,
        noise_density=s.noise_density + shot_noise_density(s.centre_frequency, s.detector_efficiency),
        bandwidth=s.bandwidth,
        min_rate=s.min_rate,
        end_time=min(s.max_duration or math.inf, float(motion.ranging.times[-1])),
        min_range=s.min_range,
        trigger=s.compensation_trigger or math.inf,
        converter_transmission=10 ** (-s.compensation_loss / 10),
        converter_delay=s.compensation_delay,
    )


class Cavity:
    """Distances are in metres, detunings in hertz, powers in watts and rates in bit/s."""

    def __init__(self, scenario: Scenario, motion: Motion, monitor: Monitor | None = None) -> None:
        self.scenario = scenario
        self.motion = motion
        if motion.laborious and "initial_range" not in vars(motion):
            abandonable(lambda _: motion.initial_range, monitor)
        self.loss, start, monitor = scenario.loss, motion.initial_range, monitor or Monitor()
        self.constants = constants_of(scenario, motion)
        self._start_rows = self._rows_at(start, monitor)
        self.start_losses = losses_at(self.constants.losses, self._start_rows, start)
        self.start_power = self.stable_power(motion.initial_range)
        self.ends = {side: End(side, scenario, motion) for side in SIDES}
        self.hidden = {  # as `Trail.hidden`, for each end that has a view
            side: end.hidden(self.horizon, monitor) for side, end in self.ends.items() if end.view is not None
        }
        self._either_hidden = reduce(either_hidden, self.hidden.values(), np.empty(0))

    @cached_property
    def path(self) -> Trail:
        return self.path_within(math.inf, Monitor())

    def path_within(self, leeway: float, monitor: Monitor) -> Trail:
        """A costly loss is found only where the receiver goes, and within the share `leeway` of the start."""
        rows, start, ranging = self._start_rows, self.motion.initial_range, self.motion.ranging
        if self.loss.costly:
            near, far = self.motion.range_bounds(self.horizon)
            near = max(min(near, start), self.constants.min_range, start / (1 + leeway))
            # By twice its reach, a beam has been fading fast for a hundred frames.
            far = min(max(far, start), start * (1 + leeway), 2 * max(self.loss.reach(self._gain), start))
            rows = np.array(self.loss.working_table(near, far, self._gain, monitor))
            if start not in rows[0]:  # its loss is known exactly, and most links end close to it
                rows = np.insert(rows, np.searchsorted(rows[0], start), self._start_rows[:, 0], axis=1)
        return Trail(ranging.times, ranging.positions, ranging.velocities, self._either_hidden, rows)

    def _rows_at(self, distance: float, monitor: Monitor) -> LossRows:
        return np.array(self.loss.table(distance, distance, monitor))

    @property
    def _gain(self) -> float:
        """The small-signal gain, in nepers, that is left for the loss against range and the air."""
        return self.constants.pump / self.constants.centre_saturation + self.constants.losses.log_passed_on

    @cached_property
    def span(self) -> float | None:
        """The time (s) at which the time limit, the track or the least range ends the run, if one does."""
        span = min(self.constants.end_time, self.motion.first_within(self.constants.min_range))
        return span if math.isfinite(span) else None

    @property
    def horizon(self) -> float:
        """The span or, with none, a time (s) that no link reaches."""
        return FOR_EVER if self.span is None else self.span

    @property
    def starts_hidden(self) -> bool:
        return len(self._either_hidden) > 0 and bool(self._either_hidden[0] < 0)

    @cached_property
    def working_ranges(self) -> Array:
        """(n, 2): where the margin is above 0, from `min_range` outwards at least."""
        return working_ranges(self.constants, np.array(self._outline[0]))

    @property
    def guessed_ranges(self) -> Array:
        """The ranges (m) at which the `working_ranges` rest on an estimate of the loss."""
        table, estimated = self._outline
        return table.ranges[estimated]

    @cached_property
    def _outline(self) -> tuple[LossTable, Mask]:
        c = self.constants
        return self.loss.outline(c.min_range, self._gain, 2 * c.losses.extinction)

    @cached_property
    def carrying_ranges(self) -> Array:
        """(n, 2): where `bound_rate` is above the minimum, along the `path`."""
        first, restarts = self.scenario.bandwidth, self.scenario.restart_delay is not None
        bandwidths = (first, 0.0) if restarts else (0.0, first * self.motion.initial_range)
        return working_ranges(self.constants, self.path.losses, bandwidths) * [1 - 1e-12, 1 + 1e-12]

    @cached_property
    def times_in_range(self) -> Array:
        """(n, 2): when the receiver enters and leaves the `carrying_ranges`, on each segment."""
        edges = self.carrying_ranges[self.carrying_ranges > self.constants.min_range / 2].tolist()
        crossings = [self.motion.ranging.times_within(edge).ravel() for edge in edges]
        times = np.sort(np.concatenate([np.empty(0), *crossings]), kind="stable").reshape(-1, 2)
        return times[times[:, 1] > times[:, 0]]

    def losses(self, distance: float) -> Losses:
        """As the frames have them, but that those at the start need no more of a costly loss."""
        if distance == self.motion.initial_range:
            return self.start_losses
        rows = self.path.losses
        if not rows.item(0, 0) <= distance <= rows.item(0, -1):
            rows = self._rows_at(distance, Monitor())
        return losses_at(self.constants.losses, rows, distance)

    def retention(self, distance: float) -> float:
        return self.losses(distance).retention

    def saturation(self, detuning: float) -> float:
        return saturation_at(detuning, self.constants.linewidth, self.constants.centre_saturation)

    def threshold_power(self, distance: float, detuning: float = 0.0) -> float:
        """Eq. (19): the least pump power that sustains a beam."""
        pump = threshold_pump(self.losses(distance).log_retention, self.saturation(detuning))
        return pump / self.scenario.pump_efficiency

    def stable_power(self, distance: float) -> float:
        return stable_power(self.retention(distance), self.constants.pump, self.constants.centre_saturation)

    @property
    def start_cap(self) -> float:
        """Eq. (24): the largest amplitude (√W) that the detector allows at the start."""
        c = self.constants
        return amplitude_cap(self.start_losses.transmittance, c.splitting_ratio, c.max_received_power)

    def sent_power(self, held: bool) -> float:
        """The stable power at the start or, if it is `held` down, what the detector allows of that."""
        return min(self.start_power, self.start_cap**2) if held else self.start_power

    def bandwidth(self, distance: float) -> float:
        """Hz, for a beam that is met at `distance`: a restart's new beam or, without restarts, the first."""
        s = self.scenario
        return s.bandwidth * (self.motion.initial_range / distance if s.restart_delay is None else 1.0)

    def bound_rate(self, distance: float) -> float:
        """The rate of the stable power at full swing."""
        return bound_rate(self.constants, self.losses(distance), self.bandwidth(distance), 0.0)

    @property
    def steady_rate(self) -> float:
        """Eqs. (15)-(17) for the swing of the `steady_symbols`."""
        (amplitude, floor), bandwidth = self.steady_symbols, self.bandwidth(self.motion.initial_range)
        return rate_for(self.constants, self.start_losses.transmittance, bandwidth, amplitude - floor)

    @cached_property
    def steady_symbols(self) -> tuple[float, float]:
        """The A and floor (√W) with the most swing that the start's beam and detector keep up for ever."""
        c, cap = self.constants, self.start_cap
        return _most_swing(cap, self.start_power, self.start_losses.retention, c.pump, c.centre_saturation)


@compiled
def _most_swing(
    cap: float, stable: float, retention: float, pump: float, saturation: float
) -> tuple[float, float]:
    """Zooms in on the best of a grid of the floor's logarithm, since the peak is often a corner."""
    high = math.log(min(cap, math.sqrt(stable)))
    low, best, swing, floor = high - 60.0, 0, 0.0, 0.0
    for _ in range(14):
        step, swing = (high - low) / 20, -math.inf
        for i in range(21):
            trial = math.exp(low + i * step)
            gained = min(cap, math.sqrt(echo_power(trial * trial, retention, pump, saturation))) - trial
            if gained > swing:
                best, swing, floor = i, gained, trial
        low, high = low + max(best - 1, 0) * step, low + min(best + 1, 20) * step
    return floor + max(swing, 0.0), floor
