"""Which frames a simulation visits, and what their symbols came to, in the rows of the table."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.link.record import Indices
from engine.physics.capacity import LOG2_E, nats_of
from engine.symbols import theory
from engine.symbols.channel import NORMALISED, PLAIN, W_TOLERANCE, Batch, Channel
from engine.symbols.outcome import SUMS, Histogram, Waveform
from engine.symbols.settings import MAX_SYMBOLS, SymbolSettings

_WAVEFORM_SLOTS = 32
_BINS_PER_LEVEL = 15
_MAX_UNFOLDED_ORDER = 16
MAX_POOLED_ROWS = 100_000  # of the table: a longer link shares each row among several frames

_SAMPLED_SYMBOLS = 20_000_000
_STRETCHES = 250
RUN_IN = 64  # frames sent, but not counted, ahead of a stretch, so that its echoes have a history


class Visits(NamedTuple):
    stretches: list[range]  # the indices of the frames that are counted
    frames_per_row: int

    @property
    def frames(self) -> int:
        """How many are counted."""
        return sum(map(len, self.stretches))


def plan_for(frames: int, settings: SymbolSettings) -> Visits:
    settings.check_size(frames)
    if frames * settings.slots <= MAX_SYMBOLS:
        return Visits([range(frames)], max(1, -(-frames // MAX_POOLED_ROWS)))
    affordable = _SAMPLED_SYMBOLS // settings.slots
    count = min(max(affordable // (2 * RUN_IN), 10), _STRETCHES)
    length = max(affordable // count - RUN_IN, RUN_IN)
    # One stretch at a random place in each equal part: even spacing could keep step with the compensations.
    part = frames // count
    length = min(length, part)
    offsets = np.random.default_rng(settings.seed).integers(part - length + 1, size=count).tolist()
    firsts = [number * frames // count + offset for number, offset in enumerate(offsets)]
    return Visits([range(first, first + length) for first in firsts], length)


class SymbolTally:
    """The waveform is of the first frame with data after `waveform_after`, if any."""

    def __init__(self, plan: Visits, settings: SymbolSettings, waveform_after: int) -> None:
        self._frames_per_row, self._settings = plan.frames_per_row, settings
        self._waveform_after = waveform_after
        self._information = theory.PamInformation(settings.order)
        rows = -(-plan.frames // plan.frames_per_row)
        self.frames = 0  # counted so far
        self.spans = np.zeros((2, rows), np.int64)
        self.sums, self.largest_w = {key: np.zeros(rows) for key in SUMS}, np.zeros(rows)
        self.histogram = _empty_histogram(settings.order)
        self.waveform: Waveform | None = None

    def add(self, numbers: Indices, uses: Array, bandwidth: Array, frames: Channel, batch: Batch) -> None:
        """Take the next frames, whose `numbers` count from 1, and whose `uses` are T_k B_k."""
        sent, _, received, w = batch
        order, slots = self._settings.order, self._settings.slots
        data = np.flatnonzero(frames.z > 0)
        z, mu = frames.z[data], frames.mu[data, None]
        levels = (received[:, data] - mu) * ((order - 1) / (1 - mu))
        errors = np.count_nonzero(np.rint(levels).clip(0, order - 1) != sent[data], axis=2)
        _add_to_histogram(self.histogram, levels - sent[data] if self.histogram.folded else levels)
        # The first frame has no echo yet, so show a later one where there is one.
        if data.size and (self.waveform is None or self.waveform.frame <= self._waveform_after):
            k = data[min(int(np.searchsorted(numbers[data], self._waveform_after + 1)), data.size - 1)]
            s = frames.mu[k] + (1 - frames.mu[k]) * sent[k, :_WAVEFORM_SLOTS] / (order - 1)
            self.waveform = Waveform(int(numbers[k]), s, received[:, k, :_WAVEFORM_SLOTS].copy())

        rows, places = np.divmod(self.frames + np.arange(len(numbers)), self._frames_per_row)
        self.frames += len(numbers)
        self.spans[0, rows[places == 0]] = numbers[places == 0]
        np.maximum.at(self.spans[1], rows, numbers)
        np.add.at(self.sums["frames"], rows, 1.0)
        np.add.at(self.sums["duration_s"], rows, uses / bandwidth)
        np.maximum.at(self.largest_w, rows[data], w.max(axis=1)[data])
        for key, values in {
            "symbols": float(slots),
            "errors": errors[NORMALISED],
            "errors_without_normaliser": errors[PLAIN],
            "expected_errors": slots * theory.error_probability(z, order),
            "overdrawn_symbols": np.count_nonzero(w > 1 + W_TOLERANCE, axis=1)[data],
            "upper_bound_bits": uses[data] * LOG2_E * nats_of(z),
            "lower_bound_bits": uses[data] * theory.entropy_power_bits(z),
            "pam_bits": uses[data] * self._information(z),
        }.items():
            np.add.at(self.sums[key], rows[data], np.asarray(values, float))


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
