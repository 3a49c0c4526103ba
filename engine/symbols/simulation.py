"""Send seeded symbols through the frames of a schedule, a batch at a time."""

import math
from collections.abc import Mapping
from itertools import chain
from statistics import NormalDist
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.link.link import Link
from engine.messages import worded
from engine.monitor import Monitor
from engine.optimise.schedule import Schedule
from engine.results import Result
from engine.results.warnings import run_warnings
from engine.symbols.channel import Batch, Channel, transmit
from engine.symbols.outcome import SymbolRun
from engine.symbols.settings import SETTINGS, SymbolSettings
from engine.symbols.tally import RUN_IN, SymbolTally, plan_for

_BATCH = 131_072  # symbols between chances to stop


def simulate_symbols(result: Result, settings: SymbolSettings, monitor: Monitor | None = None) -> SymbolRun:
    """Play `result`'s schedule on the true gain, with and without the normaliser."""
    monitor = monitor or Monitor()
    link, method, order = result.link, _schedule_of(result).method, settings.order
    plan, c = plan_for(link.frame_count, settings), link.cavity.constants
    monitor.report("Sending symbols", 0.0)
    tally = SymbolTally(plan, settings, link.frame_count // 10 + 1)
    symbol_source, noise_source = np.random.default_rng(settings.seed).spawn(2)
    echo = np.zeros((2, settings.slots))
    size = max(1, _BATCH // settings.slots)
    for stretch in plan.stretches:
        start, first, stop = max(stretch.start - RUN_IN, 0), stretch.start, stretch.stop
        for columns in chain(result.chunks(size, start, first), result.chunks(size, first, stop)):
            frames = _frames(link, columns, settings.extra_noise, start)
            shape = (len(frames.mu), settings.slots)
            sent, noise = symbol_source.integers(order, size=shape), noise_source.standard_normal(shape)
            batch = Batch(sent, noise, np.empty((2, *shape)), np.empty(shape))
            transmit(c, frames, order, batch, echo)
            if columns["frame"][0] > first:
                uses = link.symbols_at(columns["frame"] - 1) / 2
                tally.add(columns["frame"], uses, columns["bandwidth_hz"], frames, batch)
            text = f"Sending symbols: frame {columns['frame'][-1]:,} of {link.frame_count:,}"
            monitor.report(text, tally.frames / plan.frames)
    found = tally.spans, tally.sums, tally.largest_w, tally.waveform, tally.histogram
    return SymbolRun(link.scenario, method, settings, link.frame_count, *found, run_warnings(link))


def extra_noise_for(result: Result, order: int, error_rate: float, monitor: Monitor | None = None) -> float:
    """The extra noise, to 0.1 dB, at which the median frame has `error_rate`; 0 if it has more already."""
    _schedule_of(result)
    (monitor or Monitor()).check()
    count = result.link.frame_count
    if not count:
        return 0.0
    columns = result.at(np.arange(0, count, count // 20_000 + 1))
    z = _frames(result.link, columns, 0.0, 0).z
    if not (z > 0).any():
        return 0.0
    wanted = (1 - order) * NormalDist().inv_cdf(error_rate / (2 - 2 / order))
    decibels = 20 * math.log10(np.median(z[z > 0]) / wanted)
    return round(min(max(decibels, 0.0), SETTINGS["extra_noise"].maximum), 1)


def _schedule_of(result: Result) -> Schedule:
    if result.link.frames is None:
        raise InputError(worded("This link never ends, so it has no schedule. Set {max_duration}."))
    if result.schedule is None:
        raise InputError(worded("{method} = none gives no schedule to send symbols with. Choose exact."))
    return result.schedule


def _frames(link: Link, columns: Mapping[str, Any], extra_noise: float, start: int) -> Channel:
    """The beam carries no symbols yet at the index `start`, nor in the first frame of a burst."""
    c, indices = link.cavity.constants, columns["frame"] - 1
    noise_density = c.noise_density * 10 ** (extra_noise / 10)
    bursts = link.burst_starts
    latest_burst = bursts[np.searchsorted(bursts, indices, side="right") - 1]
    fresh = (indices == start) | (indices == latest_burst)
    keys = "amplitude_sqrt_w", "mu", "link_loss", "bandwidth_hz", "round_trip_retention", "detuning_hz"
    # Copies, since the kernels are compiled for one kind of array.
    amplitude, mu, kept, bandwidth, retention, detuning = (np.array(columns[key]) for key in keys)
    noise = 0.5 / np.sqrt(c.splitting_ratio * kept / (4 * noise_density * bandwidth))  # eq. (14)
    return Channel(amplitude, mu, noise, retention, detuning, np.where(fresh, columns["beam_power_w"], 0.0))
