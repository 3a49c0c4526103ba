"""What is kept of a run. It takes the same memory however long the run is."""

import math
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.laser.solver.course import Drift, ahead
from engine.laser.solver.lines import moments, total
from engine.laser.solver.state import LEAST, MAX_LINES, Laser, Model
from engine.laser.solver.strides import INTEGRALS, NODES, TO_CUBIC, Nodes

BINS = 2048  # stretches of time, of which the weakest and the strongest frames are kept
SPECTRA = 480
SETTLED = 0.05  # of the stable power
_LOOKS = 8  # frames that are looked at in a stride
# The weights of the nodes in a mean over a stride's frames: Radau's, and half a frame moved to its end.
_MEAN, _ENDS = np.append(0.0, INTEGRALS[2]), np.array([-0.5, 0.0, 0.0, 0.5])

MOMENT = np.dtype(
    [(name, float) for name in ("time_s", "power_w", "first_beam_w", "first_beam_detuning_hz", "log_gain")]
)
SPECTRUM = np.dtype(
    [
        ("sample", MOMENT),
        ("loss", float),
        ("lowest", float),  # the first line's offset from the first beam
        ("spacing", float),
        ("stop", np.int64),  # where its lines end in `log_powers`
        ("compensations", np.int64),
        ("swing", float),
    ]
)
LASER_LOG = np.dtype(
    [
        ("now", MOMENT),
        ("takeover", float),  # these two times are infinite until they come
        ("build_up", float),
        ("settling", float),
        ("peak", MOMENT),
        ("edge", float),  # the greatest share of the power in the band's outermost lines
        ("late", float, 4),  # integrals over time of 1, P, P × mean detuning and P × RMS width
        # While the light could gather into pulses: how many takeovers' time that lasted, the strongest
        # feedback among the slices, and the most unevenness for a pulse to grow from.
        ("takeovers", float),
        ("feedback", float),
        ("pulse_seed", float),
        ("samples", MOMENT, (BINS + 1, 2)),
        ("spectrum_count", np.int64),
        ("spectra", SPECTRUM, SPECTRA),
        ("log_powers", np.float32, SPECTRA * MAX_LINES),
    ],
    align=True,
)
LaserLog = Any  # a record of LASER_LOG


@compiled
def note_frame(record: LaserLog, laser: Laser, model: Model) -> None:
    power = laser.power[0]
    _look(record, laser, model, (laser.time, total(power, laser.lines), power[0], laser.detuning, laser.gain))
    if laser.time > model.late:
        _add_late(record, laser, power, laser.detuning, laser.length)
    while _next_spectrum(record, model) <= laser.time + laser.length / 2:
        start = _open_spectrum(record, laser)
        spectrum = record.spectra[record.spectrum_count - 1]
        spectrum.sample = record.now
        for j in range(1, laser.lines):
            record.log_powers[start + j] = math.log(power[j] + LEAST)
    _check_edge(record, laser, model, power)


@compiled
def note_stride(
    record: LaserLog, laser: Laser, model: Model, drift: Drift, frames: float, nodes: Nodes
) -> None:
    """Note the stride in `laser.trial` and `nodes`, before the laser moves on by it."""
    logs = _log_powers(nodes, laser)
    looks = min(_LOOKS, int(frames))
    for look in range(1, looks + 1):
        part = math.floor(frames * look / looks)
        time, _, detuning = ahead(laser, model, drift, part)
        power, first, gain = _between(nodes, logs, part / frames)
        _look(record, laser, model, (time, power, first, detuning, gain))
    duration = time - laser.time
    if time > model.late:
        for i in range(4):
            detuning = ahead(laser, model, drift, NODES[i] * frames)[2]
            _add_late(record, laser, laser.trial[i], detuning, (_MEAN[i] + _ENDS[i] / frames) * duration)
    _check_edge(record, laser, model, laser.trial[3])
    if _next_spectrum(record, model) > time:
        return
    for i in range(4):
        for j in range(1, laser.lines):
            laser.trial[i, j] = math.log(laser.trial[i, j] + LEAST)
    while _next_spectrum(record, model) <= time:
        share = max(_next_spectrum(record, model) - laser.time, 0.0) / duration
        start = _open_spectrum(record, laser)
        sample = record.spectra[record.spectrum_count - 1].sample
        sample.time_s, _, sample.first_beam_detuning_hz = ahead(laser, model, drift, share * frames)
        sample.power_w, sample.first_beam_w, sample.log_gain = _between(nodes, logs, share)
        a, b, c, d = _weight(0, share), _weight(1, share), _weight(2, share), _weight(3, share)
        rows = laser.trial
        for j in range(1, laser.lines):
            record.log_powers[start + j] = a * rows[0, j] + b * rows[1, j] + c * rows[2, j] + d * rows[3, j]


@compiled
def _weight(node: int, share: float) -> float:
    """Of a node's value, in the cubic at `share` of the stride."""
    return TO_CUBIC[0, node] + share * (
        TO_CUBIC[1, node] + share * (TO_CUBIC[2, node] + share * TO_CUBIC[3, node])
    )


@compiled
def _log_powers(nodes: Nodes, laser: Laser) -> Array:
    """Two curves that stay smooth through a takeover: ln P, and ln of the first beam over the rest."""
    logs = laser.growth  # which the stride no longer needs
    for i in range(4):
        rest = total(laser.trial[i, 1:], laser.lines - 1)
        logs[0, i], logs[1, i] = math.log(nodes[i].power), math.log((laser.trial[i, 0] + LEAST) / rest)
    return logs


@compiled
def _between(nodes: Nodes, logs: Array, share: float) -> tuple[float, float, float]:
    """The power, the first beam's and the gain, at `share` of the stride."""
    log_power, lead, gain, most = 0.0, 0.0, 0.0, -math.inf
    for i in range(4):
        weight = _weight(i, share)
        log_power += weight * logs[0, i]
        lead += weight * logs[1, i]
        gain += weight * nodes[i].gain
        most = max(most, logs[1, i])
    power = math.exp(log_power)
    return power, power / (1.0 + math.exp(-min(lead, most))), gain


@compiled
def _look(record: LaserLog, laser: Laser, model: Model, moment: tuple[float, ...]) -> None:
    """Take in a frame's `MOMENT`. What happened since the last one that was looked at is interpolated."""
    time, power, first, detuning, gain = moment
    now, stable = record.now, model.stable_power
    if record.takeover == math.inf and first < power / 2 and now.first_beam_w > 0.0:
        crossed = _crossing(now.time_s, now.first_beam_w / now.power_w, time, first / power, 0.5)
        record.takeover = min(max(crossed + laser.length / 2, now.time_s + laser.length), time)
    if record.build_up == math.inf and power >= stable / 2:
        crossed = _crossing(now.time_s, now.power_w, time, power, stable / 2)
        record.build_up = min(max(crossed + laser.length / 2, now.time_s + laser.length), time)
    if abs(power - stable) > SETTLED * stable:
        record.settling = time
    elif abs(now.power_w - stable) > SETTLED * stable:
        border = stable + math.copysign(SETTLED * stable, now.power_w - stable)
        crossed = _crossing(now.time_s, now.power_w, time, power, border)
        record.settling = max(min(crossed - laser.length / 2, time - laser.length), now.time_s)
    now.time_s, now.power_w, now.first_beam_w = time, power, first
    now.first_beam_detuning_hz, now.log_gain = detuning, gain
    if power > record.peak.power_w:
        record.peak = now
    kept = record.samples[min(math.ceil(time / model.end * BINS), BINS)]
    if kept[0].time_s == 0.0 or power < kept[0].power_w:
        kept[0] = now
    if power >= kept[1].power_w:
        kept[1] = now


@compiled
def _crossing(start: float, before: float, stop: float, after: float, level: float) -> float:
    return start + (stop - start) * (level - before) / (after - before + LEAST)


@compiled
def _add_late(record: LaserLog, laser: Laser, power: Array, detuning: float, duration: float) -> None:
    mean, variance = moments(laser.offset, power, laser.lines)
    energy = total(power, laser.lines) * duration
    record.late[0] += duration
    record.late[1] += energy
    record.late[2] += energy * (detuning + mean)
    record.late[3] += energy * math.sqrt(variance)


@compiled
def _check_edge(record: LaserLog, laser: Laser, model: Model, power: Array) -> None:
    """Bare emission fills any band, so the share is of no less than a million times that."""
    least = 1e6 * model.photon * model.link.linewidth
    edge = (power[1] + power[laser.lines - 1]) / max(record.now.power_w, least)
    record.edge = max(record.edge, edge)


@compiled
def _next_spectrum(record: LaserLog, model: Model) -> float:
    """The time (s) of the next spectrum to keep."""
    count = record.spectrum_count
    return (count + 0.5) * model.end / SPECTRA if count < SPECTRA else math.inf


@compiled
def _open_spectrum(record: LaserLog, laser: Laser) -> int:
    """Add a spectrum. Its line j belongs at this index plus j of `log_powers`."""
    count = record.spectrum_count
    start = record.spectra[count - 1].stop if count else 0
    spectrum = record.spectra[count]
    spectrum.lowest, spectrum.spacing, spectrum.stop = laser.offset[1], laser.spacing, start + laser.lines - 1
    spectrum.compensations, spectrum.swing, spectrum.loss = laser.compensations, laser.swing, laser.loss
    record.spectrum_count += 1
    return start - 1
