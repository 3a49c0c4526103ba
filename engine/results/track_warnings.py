"""Is a link's fate along a track the motion's doing, or the log's?

Each flaw of the log is held against the radial motion that the link tolerates.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.base.arrays import Array, Triple
from engine.link.ending import RUN_LIMITS
from engine.link.link import Link
from engine.link.transmitter_site import tolerated_share
from engine.messages import worded
from engine.scenario import SPEED_OF_LIGHT
from engine.tracks.cache import remembered
from engine.tracks.scatter import LEAST_SAMPLES, scatter, suggested_smoothing
from engine.tracks.track import Track
from engine.tracks.wording import rough_length, time_text

# Shares of the tolerated motion. Noise counts from less, since it peaks at several times its deviation.
_NOISE_SHARE = 0.15
_ERROR_SHARE = 0.3
_GAP_SHARE = 1 / 3  # of the link's life
_COLLAPSE_FRAMES = 5000  # a beam may outlive the jump that ends it by about this many
_LEAST_JUDGED = 64  # samples, however soon the link ends
_GAP = 5  # times the usual interval
_JUMP = 8  # times the usual change of speed from one interval to the next
_NEIGHBOURS = 5  # intervals whose median speed a jump departs from
_BLOCK = 32  # intervals over which a change of speed is usual


class Flaws:
    """What may be the log's doing. Interval i runs from sample i to the next. Lengths are radial, in m."""

    def __init__(self, times: Array, positions: Array) -> None:
        self.ranges, waits = np.linalg.norm(positions, axis=1), np.diff(times)
        self.usual_interval = usual = float(np.quantile(waits, 0.5, method="lower"))
        # Some logs write their samples in bursts, and then a long interval is no exception.
        gap = waits > _GAP * (usual if len(waits) < 10 else np.quantile(waits, 0.8, method="lower"))
        sizes = np.where(gap, 0.0, _jump_sizes(np.diff(self.ranges) / waits, waits))
        self.gaps, self.jumps = np.flatnonzero(gap), np.flatnonzero(sizes)
        self.jump_sizes = sizes[self.jumps]
        self.sags = _sags(positions, self.ranges, waits)
        self.sags[np.convolve(gap | (sizes > 0), np.ones(3))[1:-1] > 0] = 0.0  # those are no curves
        shares = self.sags / np.maximum(self.ranges[:-1], 1e-300)
        self.worst_sags = np.maximum.accumulate(shares)  # the greatest so far, as a share of the range


@remembered(4)
def flaws_of(track: Track, transmitter: Triple) -> Flaws:
    return Flaws(track.times, track.relative_to(transmitter))


@remembered(200)
def radial_noise(track: Track, transmitter: Triple, count: int) -> tuple[float, float]:
    """The scatter of the first `count` samples' ranges, and their median."""
    ranges = flaws_of(track, transmitter).ranges[:count]
    return scatter(track.times[:count], ranges), float(np.median(ranges))


def _jump_sizes(speeds: Array, waits: Array) -> Array:
    """How far each interval goes beyond what its neighbours' speed explains; 0 unless that stands out."""
    if len(speeds) < 4:
        return np.zeros(len(speeds))
    width = min(_NEIGHBOURS, len(speeds))
    medians = np.median(sliding_window_view(speeds, width), axis=1)
    surplus = np.abs(speeds - np.pad(medians, (width // 2, (width - 1) // 2), mode="edge"))
    changes = np.abs(np.diff(speeds))
    block = min(_BLOCK, len(changes))
    starts = np.minimum(np.arange(0, len(speeds), block), len(changes) - block)
    usual = np.quantile(sliding_window_view(changes, block)[starts], 0.5, axis=1, method="lower")
    return np.where(surplus > _JUMP * np.repeat(usual, block)[: len(speeds)], surplus * waits, 0.0)


def _sags(positions: Array, ranges: Array, waits: Array) -> Array:
    """How far each chord strays from the curve: by a h² / 8 over a duration h, under an acceleration a."""
    if len(waits) < 2:
        return np.zeros(len(waits))
    velocities = np.diff(positions, axis=0) / waits[:, None]
    outward = np.einsum("ij,ij->i", np.diff(velocities, axis=0), positions[1:-1]) / ranges[1:-1].clip(1e-300)
    accelerations = np.pad(2 * outward / (waits[:-1] + waits[1:]), 1, mode="edge")
    return np.abs(accelerations[:-1] + accelerations[1:]) / 2 * waits**2 / 8


def track_warnings(link: Link, with_flags: bool = False) -> list[str]:
    track = link.scenario.track
    if track is None or not link.frames or not tolerated_share(link.cavity):
        return []
    judge = _Judge(link, track, with_flags)
    jump, sampling = judge.jump(), judge.noise() or judge.chords()
    event = judge.gap() or ("" if jump else judge.first_interval(explained=bool(sampling)))
    return [warning for warning in (event, jump, sampling) if warning]


class _Judge:
    """Each method gives a warning, or an empty text."""

    def __init__(self, link: Link, track: Track, with_flags: bool) -> None:
        self._setting = "--layout {}={:.9g}" if with_flags else "{} = {:.9g} s"
        self._scenario, self._track, self._motion = link.scenario, track, link.cavity.motion
        self._flaws = flaws_of(track, link.scenario.transmitter)
        self._share = tolerated_share(link.cavity)
        self._restarts = link.scenario.restart_delay is not None
        if self._restarts:  # the link is tried all along its span
            self._end = link.span or 0.0
            self._drops = link.outages[link.outages[:, 0] > 0, 0]
        else:
            self._end = link.duration or 0.0
            self._drops = np.array([] if link.end_reason in RUN_LIMITS else [self._end])
        # The interval in which it ends.
        self._last = int(np.clip(np.searchsorted(track.times, self._end) - 1, 0, len(track.times) - 2))

    def first_interval(self, explained: bool) -> str:
        """If `explained`, the next warning has the remedy."""
        if self._restarts or self._last > 0 or not len(self._drops):
            return ""
        fact = (
            f"The link ends after {time_text(self._end)}, within the track's first interval, "
            f"{self._between(0)}, so the result rests on two samples."
        )
        if explained:
            return fact
        trimming = f", or {self._trim(1)} if {self._track.place(0)} is a poor first fix"
        return f"{fact} Use a log with more samples a second{trimming if len(self._track.times) > 2 else ''}."

    def gap(self) -> str:
        times, gaps = self._track.times, self._flaws.gaps
        gaps = gaps[: np.searchsorted(gaps, self._last, side="right")]
        spent = np.minimum(times[gaps + 1], self._end) - times[gaps]
        if not len(gaps) or spent.sum() < _GAP_SHARE * self._end:
            return ""
        gap = int(gaps[spent.argmax()])
        return (
            f"The link spends {spent.sum() / self._end:.0%} of its {'span' if self._restarts else 'life'} in "
            f"{'a gap' if len(gaps) == 1 else 'gaps'} of the track, where the motion is unknown: "
            f"{time_text(times[gap + 1] - times[gap])} pass {self._between(gap)}, against "
            f"{time_text(self._flaws.usual_interval)} as a rule. To leave that out, {self._trim_around(gap)}."
        )

    def jump(self) -> str:
        flaws, times = self._flaws, self._track.times
        passed = slice(np.searchsorted(flaws.jumps, self._last, side="right"))
        large = flaws.jump_sizes[passed] > _ERROR_SHARE * self._share * flaws.ranges[flaws.jumps[passed]]
        jumps, sizes = flaws.jumps[passed][large], flaws.jump_sizes[passed][large]
        if not len(jumps) or not len(self._drops):
            return ""
        lags = np.maximum(flaws.usual_interval, _COLLAPSE_FRAMES * 2 * flaws.ranges[jumps] / SPEED_OF_LIGHT)
        before, after = np.searchsorted(self._drops, [times[jumps], times[jumps + 1] + lags])
        fatal = after > before
        # A jump that the link outlives still uses up what it tolerates, unless that is renewed.
        if not fatal.any() and (self._restarts or self._scenario.compensation_trigger is not None):
            return ""
        chosen = int(np.argmax(sizes * fatal if fatal.any() else sizes))
        jump, count = int(jumps[chosen]), int(fatal.sum())
        verb = "passes" if not count else "drops at" if self._restarts else "ends at"
        others = f", and at {count - 1:,} more" if self._restarts and count > 1 else ""
        end = ", or " + self._smooth() if self._scenario.track_smoothing is None and self._suggestion else "."
        return (
            f"The link {verb} a jump of {rough_length(sizes[chosen])} in the track, {self._between(jump)}"
            f"{' (its first interval)' if jump == 0 else ''}{others}. If the receiver did not move so, "
            f"{self._trim_around(jump)}" + end
        )

    def noise(self) -> str:
        track, smoothing = self._track, self._scenario.track_smoothing
        count = min(max(_LEAST_JUDGED, 1 << (self._last + 1).bit_length()), len(track.times))
        scatter, distance = radial_noise(track, self._scenario.transmitter, count)
        noise, tolerated = max(scatter, track.accuracy or 0.0), self._share * distance
        source = "noise" if noise == scatter else "stated accuracy"
        rows = f"from {track.place(0)} to {track.place(count - 1)}"
        if smoothing is None:
            if noise <= _NOISE_SHARE * tolerated:
                return ""
            return (
                f"The track's {source} is about {rough_length(noise)} {rows}, {self._against(tolerated)} "
                "To take it out, " + self._smooth(noise)
            )
        from engine.tracks.spline import noise_left

        if (left := noise * noise_left(track, smoothing)) > _ERROR_SHARE * tolerated:
            too_little = smoothing < 0.5 * noise
            return (
                f"Even smoothed, the track is uncertain by about {rough_length(left)} {rows}, "
                f"{self._against(tolerated)} To improve on it, "
                + (self._smooth(noise) if too_little else "use a more accurate log.")
            )
        samples = slice(0, count, 1 + count // 1000)
        shift = float(np.std(self._motion.ranges_at(track.times[samples]) - self._flaws.ranges[samples]))
        overdone = smoothing > 3 * noise and shift > max(3 * noise, _ERROR_SHARE * tolerated)
        if count >= LEAST_SAMPLES and overdone:
            return (
                f"Smoothing moves the track by about {rough_length(shift)} {rows}, far more than its noise, "
                "so it takes out real motion. To keep that, " + self._smooth()
            )
        return ""

    def chords(self) -> str:
        worst = self._flaws.worst_sags
        if self._scenario.track_smoothing is not None or worst[self._last] <= _ERROR_SHARE * self._share:
            return ""
        interval = int(np.searchsorted(worst, worst[self._last]))
        return (
            f"The track is sampled too coarsely: the straight segment {self._between(interval)} strays about "
            f"{rough_length(self._flaws.sags[interval])} from the curve, "
            f"{self._against(self._share * self._flaws.ranges[interval])} "
            "To follow a curve, " + self._smooth()
        )

    @property
    def _suggestion(self) -> float:
        return suggested_smoothing(self._track)

    def _smooth(self, noise: float = 0.0) -> str:
        """The whole track's suggestion, unless the part in question is far noisier."""
        value = self._suggestion if self._suggestion >= 0.5 * noise else float(f"{noise:.2g}")
        return worded("set {track_smoothing} to {:g} m.", value)

    def _against(self, tolerated: float) -> str:
        outcome = "the result" if self._scenario.compensation_trigger is None else "the compensations"
        return (
            f"and the link tolerates {rough_length(tolerated)} of radial motion, "
            f"so {outcome} may be the log's doing."
        )

    def _between(self, interval: int) -> str:
        return f"between {self._track.place(interval)} and {self._track.place(interval + 1)}"

    def _trim(self, sample: int, side: str = "start") -> str:
        time = self._track.trimmed + self._track.times[sample]
        return f"trim the track ({self._setting.format(side, time)})"

    def _trim_around(self, interval: int) -> str:
        """Keep the side that has more samples."""
        late = 2 * interval >= len(self._track.times) - 1
        return self._trim(interval, "end") if late else self._trim(interval + 1)
