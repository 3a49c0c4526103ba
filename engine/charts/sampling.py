"""The few thousand frames that stand for a stretch of a run, however long it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.link.link import SHORT
from engine.link.record import Indices
from engine.monitor import Monitor
from engine.results import Result

AnyColumns = Mapping[str, Any]  # as `Result.at` gives them, by keys that are not known in advance

DENSE_PERIOD = 4  # bins; teeth any closer cannot be told apart

_READ_WHOLE = 12_000  # frames; a sample would be no smaller
_MOST_LANDMARKS = 400_000  # listed, to find the teeth
_LANDMARKS_READ = 2000
_PROBES = 12  # for the mean of a bin
_REFINEMENTS, _STEEPEST, _PARTS = 6, 16, 16
_STEEP = 0.01  # of a column's whole range, between two samples


@dataclass(frozen=True, eq=False)
class Sampling:
    """True frames in bins. Bin b starts at row `starts[b]` of `columns`, and may be empty.

    The rows `probes` are a fair sample of the frames of the bins `probe_bins`. The others seek extremes.
    """

    columns: AnyColumns
    starts: Indices
    probes: Indices | slice
    probe_bins: Indices
    burst_starts: Indices  # of the whole link


def sample(
    result: Result, frames: range, x_key: str, log: bool, bins: int, watched: Sequence[str], monitor: Monitor
) -> Sampling:
    """`frames` in `bins` equal stretches of the column `x_key`, more finely where the `watched` are steep."""
    burst_starts = result.link.burst_starts
    # Without strides, to read any frames is to replay them all.
    if len(frames) <= (_READ_WHOLE if result.link.strided else SHORT):
        columns: AnyColumns = result.columns(frames.start, frames.stop)
        starts = _edges(columns, x_key, log, bins)[:-1] - frames.start
        counts = np.diff(starts, append=len(frames))
        return Sampling(columns, starts, slice(None), np.repeat(np.arange(bins), counts), burst_starts)

    random = np.random.default_rng(0)  # even spacing would beat against even teeth
    landmarks = result.link.landmarks(frames.start, frames.stop, _MOST_LANDMARKS)
    bursts = _some(burst_starts[slice(*burst_starts.searchsorted([frames.start + 1, frames.stop]))], random)
    even = np.linspace(frames.start, frames.stop - 1, bins // 2).round()
    columns = _read(result, None, frames, even, bursts - 1, bursts, _some(landmarks, random))
    for _ in range(1 if x_key == "frame" else 2):  # each reading places the edges better
        monitor.check()
        edges = _edges(columns, x_key, log, bins)
        columns = _read(result, columns, frames, edges, (edges[:-1] + edges[1:]) // 2)

    # Landmarks lie side by side where a curve jumps, and at the link's end.
    gaps = np.diff(landmarks, prepend=-2)
    jumps = landmarks[1:][(gaps[1:] == 1) & (gaps[:-1] > 1) & (landmarks[1:] < frames.stop - 8)]
    if len(jumps) >= DENSE_PERIOD:
        probes, probe_bins, teeth = _probes(edges, jumps, random)
        columns = _read(result, columns, frames, probes, teeth - 1, teeth, teeth + 1)
    else:
        probes, probe_bins = (edges[:-1] + edges[1:]) // 2, np.arange(bins)
    for _ in range(_REFINEMENTS if len(jumps) < bins / DENSE_PERIOD else 0):
        monitor.check()
        if not (closer := _within_steep_steps(columns, watched)).size:
            break
        columns = _read(result, columns, frames, closer)
    indices = columns["frame"] - 1
    rows = np.searchsorted(indices, probes).clip(max=len(indices) - 1)
    return Sampling(columns, np.searchsorted(indices, edges[:-1]), rows, probe_bins, burst_starts)


def _edges(columns: AnyColumns, x_key: str, log: bool, bins: int) -> Indices:
    """The index of each bin's first frame, then of the frame after the last, judged from `columns`."""
    frames = columns["frame"]
    progress: Array = columns[x_key]
    if x_key not in ("frame", "time_s"):  # it may turn back, or stand still
        travel = np.abs(np.diff(progress, prepend=progress[0])).cumsum()
        progress = travel / (travel[-1] or 1.0) + (frames - frames[0]) / (2 * max(frames[-1] - frames[0], 1))
        log = False
    marks = (np.geomspace if log else np.linspace)(progress[0], progress[-1], bins + 1)
    edges: Indices = np.ceil(np.interp(marks, progress, frames - frames[0])).astype(np.int64) + frames[0] - 1
    edges[[0, -1]] = frames[0] - 1, frames[-1]
    return edges


def _probes(edges: Indices, jumps: Indices, random: np.random.Generator) -> tuple[Indices, Indices, Indices]:
    """A fair sample of each bin's frames, the bin of each, and where some of the teeth there start.

    Each probe falls in a tooth by chance, and then moves to one of some fixed phases within it. So even teeth
    give the same mean in every bin, even if a brief transient follows each jump.
    """
    bins = np.flatnonzero(edges[1:] > edges[:-1])
    strata = np.tile(np.arange(_PROBES), (len(bins), 1))
    places = (strata + random.random(strata.shape)) / _PROBES
    phases = random.permuted((strata + 0.5) / _PROBES, axis=1)
    probes = edges[bins, None] + (places * np.diff(edges)[bins, None]).astype(np.int64)
    borders = np.concatenate([edges[:1], jumps, edges[-1:]])
    tooth = np.searchsorted(borders, probes, side="right").clip(max=len(borders) - 1)
    first, after = borders[tooth - 1], borders[tooth]
    narrow = np.searchsorted(edges, after) - np.searchsorted(edges, first) <= DENSE_PERIOD
    probes = np.where(narrow, first + (phases * (after - first)).astype(np.int64), probes)
    cut_short = narrow & ((tooth == 1) | (tooth == len(borders) - 1))  # by the ends of the view
    fair = ~cut_short.any(axis=1)
    return probes[fair].ravel(), np.repeat(bins[fair], _PROBES), first[:, _PROBES // 2]


def _within_steep_steps(columns: AnyColumns, watched: Sequence[str]) -> Array:
    """Indices that divide the largest steps between samples, where a spike or a collapse may hide."""
    frames = columns["frame"]
    steps = np.zeros(len(frames) - 1)
    for key in watched:
        values = columns[key]
        extent = np.ptp(values) + 1e-9 * np.abs(values).max() or 1
        steps = np.maximum(steps, np.abs(np.diff(values)) / extent)
    steps[np.diff(frames) == 1] = 0
    steepest = np.argsort(steps)[-_STEEPEST:]
    steepest = steepest[steps[steepest] > _STEEP]
    return np.linspace(frames[steepest] - 1, frames[steepest + 1] - 1, _PARTS + 1)[1:-1].round().ravel()


def _some(indices: Indices, random: np.random.Generator) -> Indices:
    return indices if len(indices) <= _LANDMARKS_READ else random.choice(indices, _LANDMARKS_READ // 4)


def _read(result: Result, known: AnyColumns | None, frames: range, *wanted: NDArray[Any]) -> AnyColumns:
    """The rows of `known`, with those at the indices `wanted`, in order."""
    indices = np.sort(np.concatenate(wanted).astype(np.int64).clip(frames.start, frames.stop - 1))
    indices = indices[np.diff(indices, prepend=-1) > 0]
    if known is None:
        return result.at(indices)
    places = np.searchsorted(known["frame"], indices + 1)
    indices = indices[known["frame"].take(places, mode="clip") != indices + 1]
    if not indices.size:
        return known
    fresh: AnyColumns = result.at(indices)
    order = np.argsort(np.concatenate([known["frame"], fresh["frame"]]), kind="stable")
    return {key: np.concatenate([known[key], fresh[key]])[order] for key in known}
