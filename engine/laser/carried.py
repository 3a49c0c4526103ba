"""The bits that the first beam carries before the new light takes over."""

import math
from dataclasses import replace

import numpy as np

from engine.link.cavity import Cavity
from engine.link.link import compute_link
from engine.link.record import spread
from engine.monitor import Monitor
from engine.optimise.problem import problem_at
from engine.optimise.replay import play_frames
from engine.scenario import SPEED_OF_LIGHT

MOST_PLAYED = 20_000  # frames. Of more, so many are played: at full amplitude none depends on the last


def bits_before(takeover: float, cavity: Cavity, limit: float | None, monitor: Monitor) -> float:
    """What full amplitude carries in the first burst's frames that end by `takeover` and by `limit` (s)."""
    frame = 2 * cavity.motion.range_at(takeover) / SPEED_OF_LIGHT
    end = min(takeover + 3 * frame, limit or math.inf)  # so that the last frame still keeps up the beam
    link = compute_link(replace(cavity.scenario, restart_delay=None, max_duration=end), monitor)
    if not link.frames:
        return 0.0
    indices = spread(0, link.frames, MOST_PLAYED)
    problem, mu = problem_at(link, indices, indices == 0), np.full(len(indices), np.nan)
    play_frames(problem, mu, problem.cap[0], 0.0, amplitude := np.empty(len(indices)))
    takeover += frame / 2  # it is a frame's end, known only to the nearest
    last = link.index_at(takeover)
    frames = last + int(link.at([last])["time_s"][0] <= takeover)
    count = int(indices.searchsorted(frames))
    return problem.part(0, count).throughput(amplitude[:count], mu[:count]) * frames / max(count, 1)
