"""Send seeded symbols through every frame of a schedule, a batch at a time, and count the errors."""

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.errors import InputError
from engine.monitor import Monitor
from engine.optimise.schedule import Schedule
from engine.results import Result
from engine.symbols import theory
from engine.symbols.channel import NORMALISED, PLAIN, W_TOLERANCE, Frames, saturations, transmit
from engine.symbols.outcome import SUMS, Histogram, SymbolRun, Waveform
from engine.symbols.settings import SETTINGS, SymbolSettings

MAX_ROWS = 100_000  # of the table: a longer link shares each row among several frames

_BATCH = 131_072  # symbols between chances to stop
_WAVEFORM_SLOTS = 32
_BINS_PER_LEVEL = 15
_MAX_UNFOLDED_ORDER = 16


def simulate_symbols(result: Result, settings: SymbolSettings, monitor: Monitor | None = None) -> SymbolRun:
    """Play `result`'s schedule on the true gain, with and without the normaliser."""
    monitor = monitor or Monitor()
    link, schedule, order = result.link, _schedule_of(result), settings.order
    settings.check_size(link.frame_count)
    monitor.report("Sending symbols", 0.0)
    frames_per_row = max(1, -(-link.frame_count // MAX_ROWS))
    row_count = -(-link.frame_count // frames_per_row)
    sums, largest_w = {key: np.zeros(row_count) for key in SUMS}, np.zeros(row_count)
    histogram, waveform = _empty_histogram(order), None
    information = theory.PamInformation(order)
    symbol_source, noise_source = np.random.default_rng(settings.seed).spawn(2)
    echo = np.full((2, settings.slots), math.sqrt(link.stable_power))

    size = max(1, _BATCH // settings.slots)
    for first, frames, series in _batches(result, size, settings.extra_noise):
        shape = (len(frames.mu), settings.slots)
        sent, noise = symbol_source.integers(order, size=shape), noise_source.standard_normal(shape)
        received, w = np.empty((2, *shape)), np.empty(shape)
        transmit(frames, link.cavity.constants.pump, order, sent, noise, echo, received, w)

        z = _z(frames)
        data = np.flatnonzero(z > 0)
        mu = frames.mu[data, None]
        levels = (received[:, data] - mu) * ((order - 1) / (1 - mu))
        errors = np.count_nonzero(np.rint(levels).clip(0, order - 1) != sent[data], axis=2)
        _add_to_histogram(histogram, levels - sent[data] if histogram.folded else levels)
        # The first frame has no echo yet, so show a later one where there is one.
        if data.size and (waveform is None or waveform.frame <= link.frame_count // 10 + 1):
            k = data[min(int(np.searchsorted(first + data, link.frame_count // 10 + 1)), data.size - 1)]
            s = frames.mu[k] + (1 - frames.mu[k]) * sent[k, :_WAVEFORM_SLOTS] / (order - 1)
            waveform = Waveform(int(first + k + 1), s, received[:, k, :_WAVEFORM_SLOTS].copy())

        rows = (first + np.arange(len(z))) // frames_per_row
        uses = link.symbols_per_frame / 2  # T_k B_k
        np.add.at(sums["frames"], rows, 1.0)
        np.add.at(sums["duration_s"], rows, uses / series["bandwidth_hz"])
        np.maximum.at(largest_w, rows[data], w.max(axis=1)[data])
        for key, values in {
            "symbols": float(settings.slots),
            "errors": errors[NORMALISED],
            "errors_without_normaliser": errors[PLAIN],
            "expected_errors": settings.slots * theory.error_probability(z[data], order),
            "overdrawn_symbols": np.count_nonzero(w > 1 + W_TOLERANCE, axis=1)[data],
            "upper_bound_bits": uses * theory.upper_bound_bits(z[data]),
            "lower_bound_bits": uses * theory.entropy_power_bits(z[data]),
            "pam_bits": uses * information(z[data]),
        }.items():
            np.add.at(sums[key], rows[data], np.asarray(values, float))
        done = first + len(z)
        monitor.report(f"Sending symbols: frame {done:,} of {link.frame_count:,}", done / link.frame_count)
    return SymbolRun(link.scenario, schedule.method, settings, sums, largest_w, waveform, histogram)


def extra_noise_for(result: Result, order: int, error_rate: float, monitor: Monitor | None = None) -> float:
    """The extra noise, to 0.1 dB, at which the median frame has `error_rate`; 0 if it has more already."""
    monitor = monitor or Monitor()
    stride = result.link.frame_count // 20_000 + 1
    samples = [np.empty(0)]
    for _, frames, _ in _batches(result, 65_536, 0.0):
        monitor.check()
        z = _z(frames)
        samples.append(z[z > 0][::stride].copy())
    z = np.concatenate(samples)
    if not z.size:
        return 0.0
    wanted = (1 - order) * NormalDist().inv_cdf(error_rate / (2 - 2 / order))
    decibels = 20 * math.log10(np.median(z) / wanted)
    return round(min(max(decibels, 0.0), SETTINGS["extra_noise"].maximum), 1)


def _schedule_of(result: Result) -> Schedule:
    if result.link.frames is None:
        raise InputError("This link never ends, so it has no schedule. Set max_duration.", "max_duration")
    if result.schedule is None:
        raise InputError("method = none gives no schedule to send symbols with. Choose exact.", "method")
    return result.schedule


def _batches(result: Result, size: int, extra_noise: float) -> Iterator[tuple[int, Frames, dict[str, Array]]]:
    link, schedule = result.link, _schedule_of(result)
    c = link.cavity.constants
    noise_density = c.noise_density * 10 ** (extra_noise / 10)
    for first, series in link.chunks(size):
        part = slice(first, first + len(series["link_loss"]))
        noise = np.sqrt(noise_density * series["bandwidth_hz"] / (c.splitting_ratio * series["link_loss"]))
        saturation = saturations(series["detuning_hz"], c.linewidth, c.centre_saturation)
        amplitude, mu = np.array(schedule.amplitude[part]), np.array(schedule.mu[part])
        yield first, Frames(amplitude, mu, noise, series["round_trip_retention"], saturation), series


def _z(frames: Frames) -> Array:
    """Eq. (17): half the swing over the noise's deviation. It is 0 in a frame that carries no data."""
    return frames.amplitude * (1 - frames.mu) / (2 * frames.noise)


def _empty_histogram(order: int) -> Histogram:
    folded = order > _MAX_UNFOLDED_ORDER
    low, high = (-3, 3) if folded else (-2, order + 1)
    centres = np.arange(low * _BINS_PER_LEVEL, high * _BINS_PER_LEVEL + 1) / _BINS_PER_LEVEL
    return Histogram(centres, np.zeros((2, len(centres)), np.int64), folded)


def _add_to_histogram(histogram: Histogram, levels: Array) -> None:
    size = len(histogram.centres)
    positions = np.rint((levels - histogram.centres[0]) * _BINS_PER_LEVEL).clip(-1, size)
    bins: NDArray[np.intp] = positions.astype(np.intp) + 1  # the first and last catch what falls outside
    for transmitter in (NORMALISED, PLAIN):
        histogram.counts[transmitter] += np.bincount(bins[transmitter].ravel(), minlength=size + 2)[1:-1]
