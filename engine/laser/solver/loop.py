"""Chooses between a stride and a single frame, again and again."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.laser.solver.comb import retune, safe_shift
from engine.laser.solver.course import Drift, ahead, drift_at
from engine.laser.solver.frames import run_frame
from engine.laser.solver.record import LaserLog, note_frame, note_stride
from engine.laser.solver.state import Laser, Model
from engine.laser.solver.strides import NODE, Nodes, try_stride
from engine.link.constants import Trail
from engine.link.losses import holds
from engine.scenario import SPEED_OF_LIGHT

_SHORTEST, _LONGEST = 10.0, 1e10  # frames in a stride; beyond the second, the rounding of g adds up
_PATIENCE = 24  # single frames after the shortest stride has failed
_MOST_TRAVEL = 0.01  # of the range, in a stride
_MOST_SHIFT = 0.1  # linewidths, in a stride
_LEAD = 18.0  # ln of a beam over the emission that seeds its successor
_LEAST_FEEDBACK = 11.0  # below this no pulse grows; found by running every frame
_SLOWEST_PULSE = 50.0  # the feedback that best feeds a pulse as long as the cavity


@compiled
def advance(
    laser: Laser, record: LaserLog, model: Model, path: Trail, work: float, to_takeover: bool
) -> bool:
    """Run until the laser's work reaches `work`. Returns whether the run is over before that."""
    nodes, system = np.empty(4, NODE), np.empty((6, 7))
    while laser.work < work:
        drift = drift_at(laser, path, laser.time)
        if laser.time + 2.0 * drift.distance / SPEED_OF_LIGHT > model.end or not math.isfinite(laser.gain):
            return True
        if to_takeover and record.takeover < math.inf:
            return True
        before, (coupling, takeover) = laser.time, _pulsing(laser, model, drift)
        single = laser.frames_due > 0 or 0.0 < coupling * takeover < model.most_feedback
        frames = 0.0 if single else _clear_frames(laser, model, path, drift)
        if frames >= _SHORTEST:
            _stride(laser, record, model, drift, frames, nodes, system)
            laser.work += 3 * laser.lines + 200
        else:
            laser.frames_due = max(laser.frames_due - 1, 0)
            run_frame(laser, model, path, drift)
            note_frame(record, laser, model)
        if coupling > 0.0:
            record.takeovers += (laser.time - before) / (laser.length * takeover)
            record.feedback = max(record.feedback, min(coupling * takeover, coupling * before / laser.length))
            record.pulse_seed = max(record.pulse_seed, min(coupling, _SLOWEST_PULSE / takeover))
    return False


@compiled
def _pulsing(laser: Laser, model: Model, drift: Drift) -> tuple[float, float]:
    """The slices' coupling, (ω T)² of the ringing, and a takeover's frames; or 0, 0 if no pulse can grow.

    Each slice takes gain from the next. That gathers the light into a pulse that runs round the cavity,
    which a stride would not show, if it acts within the time that a takeover lasts: the product of the two
    numbers is the *feedback*. Holding the beam prevents it, as does a compensation before each takeover.
    """
    c = model.link
    step = abs(2.0 * c.centre_frequency * drift.receding / (drift.distance * SPEED_OF_LIGHT))
    if laser.dimming > 0.0 or step == 0.0:
        return 0.0, 0.0
    cubed = _LEAD * (c.linewidth / step) ** 2 / laser.loss
    coupling = (c.pump / c.centre_saturation - laser.loss) * laser.length / model.lifetime
    uncompensated = c.trigger / step + c.converter_delay / laser.length
    if coupling**3 * cubed > _LEAST_FEEDBACK**3 and uncompensated**3 > cubed:
        return coupling, cubed ** (1 / 3)
    return 0.0, 0.0


@compiled
def _clear_frames(laser: Laser, model: Model, path: Trail, drift: Drift) -> float:
    """As many frames as the next stride may try, short of any event."""
    stop = min(path.times[laser.segment + 1], laser.due, model.end)
    if laser.time < model.late:
        stop = min(stop, model.late)
    if drift.receding < 0.0:  # the detuning turns back at the closest approach
        stop = min(stop, laser.time - drift.receding / drift.squared_speed)
    trigger = model.link.trigger if laser.due == math.inf else math.inf
    shift = min(safe_shift(laser), _MOST_SHIFT * model.link.linewidth)
    most = min(
        max(laser.stride, _SHORTEST), _MOST_TRAVEL * SPEED_OF_LIGHT / (2.0 * math.sqrt(drift.squared_speed))
    )
    clear, blocked = 0.0, np.floor(most) + 1.0
    frames = blocked - 1.0
    while blocked - clear > 1.0:
        time, distance, detuning = ahead(laser, model, drift, frames)
        smooth = time < stop and holds(drift.band, distance)
        if smooth and abs(detuning) < trigger and abs(detuning - laser.detuning) < shift:
            clear = frames
        else:
            blocked = frames
        frames = np.floor((clear + blocked) / 2)
    return clear


@compiled
def _stride(
    laser: Laser, record: LaserLog, model: Model, drift: Drift, frames: float, nodes: Nodes, system: Array
) -> None:
    """Stride over `frames` if that is accurate, and choose the next stride's length."""
    error = try_stride(laser, model, drift, frames, nodes, system)
    fitting = 0.85 * frames / (error + 1e-30) ** (1 / 3)
    if not error <= 1.0:
        laser.stride = fitting if fitting > 0.1 * frames else 0.1 * frames
        laser.frames_due = _PATIENCE if frames == _SHORTEST else 0
        return
    laser.stride = min(fitting, max(3.0 * frames, laser.stride), _LONGEST)
    for j in range(laser.lines):
        laser.power[0, j] = laser.trial[3, j]
    note_stride(record, laser, model, drift, frames, nodes)
    laser.time, laser.distance, laser.detuning = ahead(laser, model, drift, frames)
    end = nodes[3]
    laser.gain, laser.dimming, laser.loss = end.gain, end.dimming, end.loss + end.dimming
    laser.length, laser.overlap, laser.slices = 2.0 * laser.distance / SPEED_OF_LIGHT, end.overlap, 0
    retune(laser, model)
