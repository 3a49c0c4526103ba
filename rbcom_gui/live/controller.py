"""Decides what the background thread computes, and holds what came back."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from engine.charts.frames import METHOD_COLOURS, Layer
from engine.charts.model import GREY
from engine.charts.overview import Overview
from engine.document import Pin
from engine.errors import Cancelled, InputError
from engine.monitor import Progress
from engine.optimise.comparison import ComparisonRow, compare
from engine.optimise.methods import METHODS, check_request
from engine.optimise.schedule import Schedule
from engine.results import Result
from engine.scenario import Scenario
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.live.work import LiveRun, compute_live, compute_overlay, compute_spca, with_schedule

PIN_COLOURS = (3, 4, 5)  # those that no method uses

# A drag edits faster than results come. Were each edit to cancel the job at once, nothing would be drawn
# until the drag ended, so a job this young may finish first.
_GRACE_MS = 120


@dataclass(frozen=True, eq=False)
class SpcaRun:
    """The latest run of one SPCA method: its newest iterate, if any, and how it stands."""

    scenario: Scenario
    message: str
    overview: Overview | None = None
    running: bool = True

    @property
    def schedule(self) -> Schedule | None:
        return self.overview.result.schedule if self.overview else None


class LiveController(QObject):
    results_changed = Signal()  # the plots and tables
    standing_changed = Signal()  # only what is said about them: stale, failed, compared
    progressed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = JobThread(self)
        self.scenario = Scenario()
        self.live: LiveRun | None = None
        self.failure = ""  # why the form's scenario has no result, or no whole one
        self.form_valid = True
        self.spca: dict[str, SpcaRun] = {}
        self.comparison: list[ComparisonRow] = []
        self.pins: tuple[Pin, ...] = ()
        self.pinned: dict[Scenario, Overview | str] = {}  # text is why a pin has no result
        self._computing = False
        self._held = False
        self._grace = QTimer(self, singleShot=True, interval=_GRACE_MS)
        self._grace.timeout.connect(self._release_held_edit)

    @property
    def stale(self) -> bool:
        """Whether the results on show belong to something other than the form."""
        return self.live is not None and not (self.form_valid and self.live.scenario == self.scenario)

    @property
    def computing(self) -> bool:
        return self._computing

    def is_stale(self, run: SpcaRun) -> bool:
        return not (self.form_valid and run.scenario == self.scenario)

    def results(self) -> dict[str, Result]:
        """The finished schedules of the form's scenario, by method."""
        overviews = [run.overview for run in self.spca.values() if not (self.is_stale(run) or run.running)]
        if self.live is not None and not self.stale:
            overviews.insert(0, self.live.schedule)
        return {
            each.result.schedule.method: each.result
            for each in overviews
            if each is not None and each.result.schedule and each.result.schedule.status != "running"
        }

    def layers(self) -> list[Layer]:
        """What the frame plots show."""
        layers = []
        if self.live is not None:
            layers += [Layer(each) for each in (self.live.link, self.live.schedule) if each is not None]
            plain = self.live.uncompensated
            # Beside a link a hundred times as long it would be a mere stroke.
            if plain is not None and 100 * plain.result.link.frame_count > self.live.result.link.frame_count:
                layers.append(Layer(plain, "No compensation", GREY))
        for method, run in self.spca.items():
            if run.overview is not None:
                layers.append(Layer(run.overview, colour=METHOD_COLOURS[method], stale=self.is_stale(run)))
        for number, pin in enumerate(self.pins):
            if pin.visible and isinstance(overview := self.pinned.get(pin.scenario), Overview):
                layers.append(Layer(overview, pin.name, PIN_COLOURS[number % len(PIN_COLOURS)]))
        return layers

    def set_scenario(self, scenario: Scenario) -> None:
        if scenario == self.scenario and (self.live is not None or self._computing):
            return
        self.scenario = scenario
        if self._computing and self._grace.isActive():
            self._held = True
        else:
            self.recompute()

    def set_form_valid(self, valid: bool) -> None:
        if valid != self.form_valid:
            self.form_valid = valid
            self.results_changed.emit()

    def set_pins(self, pins: tuple[Pin, ...]) -> None:
        if pins == self.pins:
            return
        self.pins = pins
        self.pinned = {pin.scenario: self.pinned[pin.scenario] for pin in pins if pin.scenario in self.pinned}
        self.results_changed.emit()
        if not self._computing:
            self._compute_next_pin()

    def forget_spca(self) -> None:
        self.spca = {method: run for method, run in self.spca.items() if run.running}
        self.results_changed.emit()

    def recompute(self) -> None:
        """Supersede whatever is running with the form's scenario."""
        self._held, self._computing, self.failure, self.comparison = False, True, "", []
        self._end_spca("Stopped by an edit before it converged.")
        self._grace.start()
        self.jobs.submit(
            partial(compute_live, self.scenario, self.live is None), self._finish, self._fail, self._advance
        )
        self.standing_changed.emit()

    def optimise_long_link(self) -> None:
        if self.live is not None and self.live.awaits_request and not self.stale:
            self._computing, self.failure = True, ""
            self.jobs.submit(
                partial(with_schedule, self.live), self._finish, self._fail, self._advance, supersede=False
            )
            self.standing_changed.emit()

    def run_spca(self, method: str, max_iterations: int | None = None, seed: int = 0) -> None:
        if any(run.running for run in self.spca.values()):
            return
        current = self.live is not None and self.live.scenario == self.scenario
        if self._held or not (current or self._computing):
            self.recompute()
        self.spca[method] = SpcaRun(self.scenario, "Starting the solver…")
        try:  # a limit is refused now, not after the jobs ahead
            frames = self.live.result.link.frame_count if self.live is not None and current else 0
            check_request(method, frames, max_iterations, seed)
        except InputError as error:
            self._end_spca(str(error))
        else:
            work = partial(compute_spca, self.scenario, method, max_iterations, seed)
            self.jobs.submit(
                work, partial(self._finish_spca, method), self._fail_spca, self._iterate, supersede=False
            )
        self.results_changed.emit()

    def stop(self) -> None:
        self._held = False
        self.jobs.stop()

    def _release_held_edit(self) -> None:
        if self._held:
            self.recompute()

    def _advance(self, progress: Progress) -> None:
        self.progressed.emit(progress)
        if isinstance(progress.partial, LiveRun):
            self.live = progress.partial
            self.results_changed.emit()

    def _finish(self, live: LiveRun) -> None:
        self.live, self._computing = live, False
        self._grace.stop()
        if self._held:
            self.recompute()
        self.results_changed.emit()
        if not self._computing:
            self._compute_next_pin()
            self._compare()

    def _fail(self, error: Exception) -> None:
        self._computing = False
        self._grace.stop()
        if self._held:
            self.recompute()
            return
        self.failure = (
            "Stopped. Press F5 to compute." if isinstance(error, Cancelled) else describe_failure(error)
        )
        if self.live is not None and self.live.schedule is None and not self.live.awaits_request:
            self.live = replace(self.live, note="")
        self.results_changed.emit()

    def _iterate(self, progress: Progress) -> None:
        self.progressed.emit(progress)
        for method, run in self.spca.items():
            if run.running:
                overview = progress.partial if isinstance(progress.partial, Overview) else run.overview
                self.spca[method] = replace(run, overview=overview, message=progress.text)
        (self.standing_changed if progress.partial is None else self.results_changed).emit()

    def _finish_spca(self, method: str, overview: Overview) -> None:
        schedule = overview.result.schedule
        assert schedule is not None
        self.spca[method] = replace(
            self.spca[method], overview=overview, message=schedule.message, running=False
        )
        self.results_changed.emit()
        self._compare()

    def _fail_spca(self, error: Exception) -> None:
        stopped = isinstance(error, Cancelled)
        self._end_spca("Stopped before it converged." if stopped else describe_failure(error))
        self.results_changed.emit()

    def _end_spca(self, message: str) -> None:
        for method, run in self.spca.items():
            if run.running:
                self.spca[method] = replace(run, message=message, running=False)

    def _compare(self) -> None:
        if self.live is None or self.live.scenario != self.scenario or not self.live.result.link.frames:
            return
        results = self.results()
        schedules = [
            result.schedule for method in METHODS if (result := results.get(method)) and result.schedule
        ]
        if schedules:
            work = partial(compare, self.live.result.link, schedules)
            self.jobs.submit(work, self._keep_comparison, self._drop_comparison, supersede=False)

    def _keep_comparison(self, rows: list[ComparisonRow]) -> None:
        self.comparison = rows
        self.standing_changed.emit()

    def _drop_comparison(self, error: Exception) -> None:
        describe_failure(error)
        self._keep_comparison([])

    def _compute_next_pin(self) -> None:
        scenario = next((pin.scenario for pin in self.pins if pin.scenario not in self.pinned), None)
        if scenario is not None:
            keep, fail = partial(self._keep_pin, scenario), partial(self._fail_pin, scenario)
            self.jobs.submit(partial(compute_overlay, scenario), keep, fail, self.progressed.emit, False)

    def _keep_pin(self, scenario: Scenario, outcome: Overview | str) -> None:
        if any(pin.scenario == scenario for pin in self.pins):
            self.pinned[scenario] = outcome
            self.results_changed.emit()
        self._compute_next_pin()

    def _fail_pin(self, scenario: Scenario, error: Exception) -> None:
        if not isinstance(error, Cancelled):
            self._keep_pin(scenario, describe_failure(error))
