"""What a user's schedule carries on the true gain. docs/schedules.md gives the rules."""

import math
import time
from collections.abc import Iterator
from itertools import chain, pairwise, starmap
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.base.formula import Formula, parse_formulas
from engine.base.units import format_quantity
from engine.errors import InputError
from engine.link.link import Link
from engine.monitor import Monitor
from engine.optimise.own import NAMES, OwnSchedule
from engine.optimise.problem import Problem, pieces_of
from engine.optimise.replay import play_frames
from engine.optimise.schedule import Schedule
from engine.physics.capacity import bits_per_hertz

_ROUNDING = 1e-12  # by which a formula may leave its range
_RANGES = {"mu": (1.0, "from 0 to 1, as min(1, max(0, …)) would"), "amplitude": (math.inf, "at 0 or more")}


def play(link: Link, own: OwnSchedule, monitor: Monitor) -> Schedule:
    """On a link that has frames, and has passed `check_request`."""
    started, count = time.perf_counter(), link.frame_count
    parts = {name: _prepared(name, part, link) for name, part in own.parts.items()}
    amplitude, mu, bits, deaths = np.empty(count), np.empty(count), [], []

    def capped(first: int, problem: Problem, times: Array) -> tuple[slice, Problem, Array]:
        monitor.report("Playing your schedule", first / count)
        wanted = {name: _wanted(name, part, first, count, times) for name, part in parts.items()}
        np.minimum(problem.cap, wanted.get("amplitude", math.inf), out=problem.cap)
        frames = slice(first, first + len(times))
        mu[frames] = wanted.get("mu", math.nan)
        return frames, problem, times

    for start, stop in pairwise([*link.burst_starts.tolist(), count]):
        lit, echo, before = start, math.inf, math.inf
        pieces: Iterator[Any] = chain(starmap(capped, pieces_of(link, start, stop)), [None])
        for (frames, problem, times), following in pairwise(pieces):
            echo, next_cap = min(echo, problem.cap[0]), following[1].cap[0] if following else 0.0
            sent, echo = play_frames(problem, mu[frames], echo, next_cap, amplitude[frames])
            least = 2 * link.scenario.min_rate / problem.symbols_per_frame
            if last := _frames_lit(problem.scale, amplitude[frames], times, before, least):
                lit = frames.start + last
            bits.append(sent)
            before = times[-1]
        deaths += [lit + 1] * (lit < stop)
    message = "Its beam lives to the last frame."
    if deaths:
        when = format_quantity(link.at([deaths[0] - 1])["time_s"][0], "s", 4)
        message = f"Its beam died in frame {deaths[0]:,} of {count:,}, at {when}"
        message += f": it does so in {len(deaths):,} of {link.bursts:,} bursts." if link.bursts > 1 else "."
    message = " ".join((message, *own.notes))
    total, seconds, died_in = math.fsum(bits), time.perf_counter() - started, deaths[0] if deaths else None
    return Schedule("own", amplitude, mu, total, "played", message, (total,), 0.0, None, seconds, died_in)


def _prepared(name: str, part: Any, link: Link) -> Formula | Array:
    """A function is given the whole link at once, since it may look from one frame to the next."""
    if isinstance(part, str):
        return parse_formulas(name, part, NAMES)[0]
    if callable(part):
        times = np.concatenate(
            [frames["time_s"].copy() for _, frames in link.replayed(65_536, 0, None, False)]
        )
        values = np.asarray(part(1.0 + np.arange(len(times)), len(times), times), float)
    else:
        values = np.frombuffer(part, "<f8")
    if values.shape not in ((), (link.frame_count,)):
        raise InputError(
            f"schedule: its table has {values.size:,} rows, and this link has {link.frame_count:,} frames. "
            "Give a row for each frame, or formulas, which fit any link.",
            "schedule",
        )
    return np.broadcast_to(values, link.frame_count)


def _wanted(name: str, part: Formula | Array, start: int, count: int, times: Array) -> Array:
    """`part` in the frames from the index `start`, which end at `times`."""
    stop = start + len(times)
    values = (
        part(k=np.arange(start + 1.0, stop + 1), K=count, t=times) if callable(part) else part[start:stop]
    )
    most, allowed = _RANGES[name]
    if not -_ROUNDING <= values.min() <= values.max() <= most + _ROUNDING:
        bad = int(((values >= -_ROUNDING) & (values <= most + _ROUNDING)).argmin())
        value = "no number" if math.isnan(values[bad]) else f"{values[bad]:.13g}"
        raise InputError(
            f"schedule: {name} is {value} in frame {start + bad + 1:,}. Keep it {allowed}.", "schedule"
        )
    return values.clip(0.0, most)


@compiled
def _frames_lit(scale: Array, amplitude: Array, times: Array, before: float, least: float) -> int:
    """The frames up to the last in which a full swing would give a U of over `least` for each second.

    The first begins at `before`. If that is infinite it is a burst's first, in which any beam will do.
    """
    for k in range(len(times) - 1, -1, -1):
        length = times[k] - (times[k - 1] if k else before)
        if amplitude[k] > 0.0 and bits_per_hertz(scale[k] * amplitude[k]) > least * length:
            return k + 1
    return 0
