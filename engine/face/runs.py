"""The runs that the window holds for the form's scenario, with their curves and their words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.base.units import format_quantity
from engine.charts.frames import Layer, overview_of, replayed_layers
from engine.charts.model import GREY, Chart
from engine.charts.overview import Overview
from engine.face.remedies import Offer
from engine.link.link import Link, compute_link, link_within
from engine.monitor import Monitor, preparing
from engine.optimise.comparison import check_stored
from engine.optimise.methods import METHODS, check_request, frame_limit, optimise_link
from engine.optimise.schedule import SOUND, Estimate, Schedule
from engine.results import Result
from engine.results.scalars import BOUNDS, SCALARS
from engine.results.wording import certificate_text, percent_rounded_up
from engine.scenario import Scenario

_AT_THE_START = ("margin_db", "max_range_m", "max_detuning_hz")
_ENDLESS = ("frames", "delivered_s", "duration_s")  # a link at rest has no end to these


@dataclass(frozen=True, eq=False)
class LiveRun:
    """The form's scenario, computed. Without a `schedule`, `note` may say why."""

    overview: Overview
    summary: Mapping[str, Any]
    uncompensated: Overview | None = None
    note: str = ""
    explanation: str = ""  # why the link ended, and what kept it down
    remedies: Sequence[Offer] = ()

    @property
    def result(self) -> Result:
        return self.overview.result

    @property
    def schedule(self) -> Schedule | None:
        return self.result.schedule

    @property
    def scenario(self) -> Scenario:
        return self.result.link.scenario

    def layers(self) -> list[Layer]:
        plain = self.uncompensated
        # Beside a link a hundred times as long it would be a mere stroke.
        if plain is None or 100 * plain.result.link.frame_count <= self.result.link.frame_count:
            return [Layer(self.overview)]
        return [Layer(self.overview), Layer(plain, "No compensation", GREY)]

    def figure(self, key: str) -> str:
        """A result as the headline shows it. Until the proof, that is an estimate or a bound."""
        scalar, value, estimated = SCALARS[key], self.summary.get(key), self.result.estimate is not None
        if value is None and key in BOUNDS and estimated:
            return f"{'≥' if key == 'longest_gap_s' else '≤'} {scalar.text(self.summary[BOUNDS[key]], 4)}"
        if value is None:
            return "∞" if key in _ENDLESS and self.result.link.frames is None else "–"
        return f"≈ {scalar.text(value, 4)}" if estimated and scalar.estimable else scalar.text(value)

    def budget(self, frame: int, with_data: bool, _monitor: Monitor) -> tuple[Chart, list[tuple[str, str]]]:
        """The picture at `frame`, and the figures at the start, each with its meaning."""
        from engine.charts.budget import budget_chart

        scalars = ((SCALARS[key], self.summary.get(key)) for key in _AT_THE_START)
        figures = [(f"{it.label} {'none' if x is None else it.text(x, 4)}", it.meaning) for it, x in scalars]
        return budget_chart(self.result, frame, with_data), figures

    def schedule_sentences(self, proving: bool) -> list[str]:
        sentences = [self.note, certificate_text(self.schedule) if self.schedule else ""]
        if (estimate := self.result.estimate) is None:
            return sentences
        proof = "The proof is on its way." if proving else "It is not proved."
        return [f"The throughput is an estimate: {_estimate_text(estimate)}.", *sentences, proof]

    def compensation_text(self) -> str:
        if not (count := self.summary["compensations"]):
            return "" if self.scenario.compensation_trigger is None else "No compensation took place."
        rate = self.summary["compensation_rate_hz"]
        text = f"{count:,} compensation{'s' if count > 1 else ''}, {rate:,.1f} a second."
        if self.uncompensated is None:
            return text
        plain = self.uncompensated.result
        figures = [f"{plain.link.frame_count:,} frames", format_quantity(plain.link.duration or 0.0, "s")]
        if plain.schedule is not None:
            figures.append(format_quantity(plain.schedule.throughput, "bit"))
        elif plain.estimate is not None:
            figures.append(f"an estimated {_estimate_text(plain.estimate)}")
        return f"{text} Without compensation: {', '.join(figures)}."


@dataclass(frozen=True, eq=False)
class SpcaRun:
    """The latest run of one SPCA method: its newest iterate, if any, and how it stands."""

    method: str
    scenario: Scenario
    message: str = "Starting the solver…"
    running: bool = True
    overview: Overview | None = None
    replays: Sequence[Layer] = ()  # of its schedule on the true gain, once that has been played

    @property
    def schedule(self) -> Schedule | None:
        return self.overview.result.schedule if self.overview else None

    @property
    def played(self) -> list[Schedule]:
        return [schedule for each in self.replays if (schedule := each.overview.result.schedule)]

    @property
    def sound(self) -> bool:
        return self.running or (self.schedule is not None and self.schedule.status in SOUND)

    def sentence(self) -> str:
        label, schedule = METHODS[self.method].label, self.schedule
        if schedule is None or self.running:
            return f"{label}: {'running' if self.running else 'no result'}."
        claim, *played = (format_quantity(each.throughput, "bit") for each in (schedule, *self.played))
        delivery = "".join(f", and delivers {bits} on the true gain" for bits in played)
        return f"{label} claims {claim} ({schedule.status.replace('_', ' ')}){delivery}."

    def layers(self, stale: bool) -> list[Layer]:
        own = [Layer(self.overview, colour=METHODS[self.method].colour, stale=stale)] if self.overview else []
        return own if stale else [*own, *self.replays]

    def check(self, frames: int, iterations: int | None, seed: int) -> None:
        check_request(self.method, frames, iterations, seed)

    def solved(self, iterations: int | None, seed: int, monitor: Monitor) -> "SpcaRun":
        """Each iterate is reported as a run too. The solver runs in a child process that Stop kills."""
        link = link_within(self.scenario, monitor, limit=frame_limit(self.method))
        relay = preparing(monitor, lambda iterate: self._ended(link, iterate))
        found = optimise_link(
            link, self.method, max_iterations=iterations, seed=seed, monitor=relay, isolated=True
        )
        return self._ended(link, found)

    def restored(self, schedule: Schedule, monitor: Monitor) -> "SpcaRun":
        check_stored(link := compute_link(self.scenario, monitor), schedule)
        return self._ended(link, schedule)

    def replayed(self, monitor: Monitor) -> "SpcaRun":
        return replace(self, replays=replayed_layers(self.overview.result, monitor) if self.overview else ())

    def stopped(self, message: str) -> "SpcaRun":
        """It keeps its last iterate, marked as stopped."""
        if self.overview is None or self.schedule is None:
            return replace(self, message=message, running=False)
        last = replace(self.schedule, status="stopped", message=message)
        return self._ended(self.overview.result.link, last)

    def _ended(self, link: Link, schedule: Schedule) -> "SpcaRun":
        overview = overview_of(Result(link, schedule), with_link=False)
        return SpcaRun(self.method, self.scenario, schedule.message, False, overview)


def _estimate_text(estimate: Estimate) -> str:
    share = estimate.error / estimate.throughput if estimate.throughput else 0.0
    return f"{format_quantity(estimate.throughput, 'bit', 4)} ± {percent_rounded_up(share)}"
