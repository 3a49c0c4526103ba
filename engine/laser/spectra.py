"""The spectra that a run kept, each on a comb of its own, put on one grid of detunings."""

import math
from functools import cached_property

import numpy as np

from engine.base.arrays import Array
from engine.laser.outcome import LaserRun
from engine.laser.solver.record import SPECTRA

_FAINT = 1e-4  # of the peak
_NEARBY = 16  # columns to either side


class Spectra:
    """One for each column of the spectrogram. Detunings are in hertz and powers in watts."""

    def __init__(self, run: LaserRun) -> None:
        record, self.linewidth = (run.late or run).record, run.scenario.linewidth
        self.interval = run.duration / SPECTRA  # s, between columns
        self._kept = kept = record["spectra"][: record["spectrum_count"]]
        self._logs = np.split(record["log_powers"][: kept["stop"][-1]].astype(float), kept["stop"][:-1])
        samples = kept["sample"]
        self.times, self.gains, self.losses = samples["time_s"], samples["log_gain"], kept["loss"]
        self.powers, self.first_powers = samples["power_w"], samples["first_beam_w"]
        self.first_detunings = samples["first_beam_detuning_hz"]
        # Compensations that are only a few columns apart would make false stripes, so they are smeared.
        counts = np.pad(kept["compensations"], _NEARBY, "edge")
        self.compensated = bool(counts[-1])
        self._swings = kept["swing"] * (counts[2 * _NEARBY :] - counts[: -2 * _NEARBY] > _NEARBY / 2)

    def lines(self, column: int) -> tuple[Array, Array]:
        """The detunings of the new light's comb, and ln of its density (W/Hz) there."""
        kept, logs = self._kept[column], self._logs[column]
        lowest = self.first_detunings[column] + kept["lowest"]
        return lowest + kept["spacing"] * np.arange(len(logs)), logs - math.log(kept["spacing"])

    def density_at(self, column: int, detunings: Array) -> Array:
        """The new light's density (W/Hz). Between lines its logarithm is a parabola, as a Gaussian's is."""
        comb, logs = self.lines(column)
        bend = np.interp(detunings, comb[1:-1], np.diff(logs, 2).clip(-2.0, 0.0))
        part = (detunings - comb[0]) / (comb[1] - comb[0]) % 1.0
        return np.exp(np.interp(detunings, comb, logs, -np.inf, -np.inf) - bend * part * (1 - part) / 2)

    @cached_property
    def extent(self) -> tuple[float, float]:
        """Detunings that take in the line's centre and all the light that is not faint, with a margin."""
        found, share = [0.0], _FAINT
        for column in np.flatnonzero(self.powers > share * self.powers.max()).tolist():
            detunings, logs = self.lines(column)
            first, power = self.first_powers[column], self.powers[column]
            seen = [self.first_detunings[column]] if first > share * power else []
            if power - first > share * power:
                seen += detunings[logs > logs.max() + math.log(share)][[0, -1]].tolist()
            moved = self._smear(column)
            found += [each + shift for each in seen for shift in moved]
        margin = max(0.2 * (max(found) - min(found)), 1e-3 * self.linewidth)
        return min(found) - margin, max(found) + margin

    def densities(self, edges: Array) -> Array:
        """The density (W/Hz) of all the light between evenly spaced `edges`, with a column for each time."""
        cell, centres = edges[1] - edges[0], (edges[1:] + edges[:-1]) / 2
        # The first beam is one frequency. It is drawn wide enough to see, and for its columns to join.
        slope = np.median(abs(np.diff(self.first_detunings, prepend=0.0))) / cell
        width = min(1.5 + 0.4 * slope, 4.0)  # RMS, in cells
        found = np.empty((len(centres), len(self.times)))
        for column in range(len(self.times)):
            start, stop = self._smear(column)
            middle, cells = (start + stop) / 2, 2 * round(abs(stop - start) / cell / 2) + 1
            apart = (centres - middle - self.first_detunings[column]) / (width * cell)
            bell = np.exp(np.where(abs(apart) < 5, -(apart**2) / 2, -np.inf))
            first = bell / (math.sqrt(2 * math.pi) * width)
            power = self._powers_between(column, edges - middle) + self.first_powers[column] * first
            found[:, column] = np.convolve(power, np.full(min(cells, len(power)), 1 / cells), "same") / cell
        return found

    def _smear(self, column: int) -> tuple[float, float]:
        """How far the spectrum moves to either side while the column lasts."""
        detuning, swing = self.first_detunings[column], self._swings[column]
        return (-detuning, swing - detuning) if swing else (0.0, 0.0)

    def _powers_between(self, column: int, edges: Array) -> Array:
        detunings, logs = self.lines(column)
        spacing, cell = detunings[1] - detunings[0], edges[1] - edges[0]
        if spacing > cell:
            return self.density_at(column, edges[1:] - cell / 2) * cell
        return np.diff(np.interp(edges, detunings + spacing / 2, np.exp(logs).cumsum() * spacing))
