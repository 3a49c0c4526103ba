"""When a schedule's data flow, and the light that it brings to the receiver."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.constants import Constants, carries
from engine.link.frame_loop import Frames
from engine.link.link import Link
from engine.physics.charging import mean_power

_CHUNK = 8192  # frames


class Delivery(NamedTuple):
    time: float  # s in which the rate is above `min_rate`
    last: float  # when the last such frame ends
    gap: float  # the longest time (s) without data before then
    light: float  # J that arrive at the receiver

    def longest_gap(self, link: Link) -> float | None:
        """To the end of the span; None without one. What a surviving link leaves is less than a frame."""
        if link.span is None:
            return None
        left = (link.end_time if link.survived else link.span) - self.last
        return max(self.gap, link.longest_outage or 0.0, 0.0 if left < 1e-15 * self.last else left)

    def availability(self, link: Link) -> float | None:
        if link.span is None:
            return None
        return 1.0 if self.time and not self.longest_gap(link) else self.time / (link.span or math.inf)


def delivery_by_frames(link: Link, stretch: Callable[[int, int], tuple[Array, Array]]) -> Delivery:
    """From every frame. `stretch` is a schedule's."""
    total, start = Delivery(0.0, 0.0, 0.0, 0.0), 0.0
    for first, frames in link.replayed(_CHUNK, 0, None, beam=False):
        assert link.run is not None
        stop, ends = first + len(frames), frames["time_s"]
        starts = np.append(start, ends[:-1])
        fresh = slice(*link.burst_starts.searchsorted([first, stop]))
        starts[link.burst_starts[fresh] - first] = link.run.times[fresh, 0]
        total = with_frames(total, link.cavity.constants, frames, starts, *stretch(first, stop))
        start = ends[-1]
    return total


@compiled(borrows=True)
def with_frames(
    total: Delivery, c: Constants, frames: Frames, starts: Array, amplitude: Array, mu: Array
) -> Delivery:
    time, last, gap, light = 0.0, total.last, total.gap, 0.0
    for k in range(len(frames)):
        frame, floor = frames[k], mu[k] * amplitude[k]
        length, swing = frame.time_s - starts[k], amplitude[k] - floor
        light += length * frame.transmittance * mean_power(amplitude[k], floor)
        if carries(c, frame.transmittance, frame.bandwidth_hz, swing * swing):
            time, last, gap = time + length, frame.time_s, max(gap, starts[k] - last)
    return Delivery(total.time + time, last, gap, total.light + light)
