"""Decides what the background thread computes, and holds what came back."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal

from engine import Cancelled, OwnSchedule, Pin, Progress, Result, Scenario, face
from rbcom_gui.kit.jobs import JobThread, describe_failure, ignore
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.live.own_run import OwnRun
from rbcom_gui.live.spca_runs import SpcaRuns

_LEAST_GRACE_MS = 120  # for which a slow job can keep the next edit waiting


class LiveController(QObject):
    results_changed = Signal()  # the plots and tables
    standing_changed = Signal()  # only what is said about them: stale, failed, being proved
    progressed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = LatestJob(self, _LEAST_GRACE_MS)
        self.jobs.grace_ended.connect(self._show_link_alone)
        self.scenario = Scenario()
        self.live: face.LiveRun | None = None
        self.failure = ""  # why the form's scenario has no result, or no whole one
        self.form_valid = True
        self.laser_ready = False  # compiled, so that it can be run unasked without slowing the window
        self.pins: tuple[Pin, ...] = ()
        self.pinned: dict[Scenario, face.Overview | str] = {}  # text is why a pin has no result
        self._pin_in_hand = False
        self._link_alone: face.LiveRun | None = None  # shown if its optimum does not come within the grace
        self._proofs = JobThread(self)  # apart, so that an edit need not wait for one to stop
        self._unprovable: set[Scenario] = set()  # since the last edit
        self.own = OwnRun(self, _LEAST_GRACE_MS)
        self.own.changed.connect(self.results_changed)
        self.results_changed.connect(lambda: self.set_schedule(self.own.schedule))
        self.threads = self.own.job, self.jobs, self._proofs
        self.spca_runs = SpcaRuns(self.jobs, self)
        self.spca_runs.changed.connect(self.results_changed)
        self.spca_runs.progressed.connect(self.progressed)
        self.spca_runs.progressed.connect(self.standing_changed)

    @property
    def spca(self) -> dict[str, face.SpcaRun]:
        return self.spca_runs.runs

    @property
    def stale(self) -> bool:
        """Whether the results on show belong to something other than the form."""
        return self.live is not None and not (self.form_valid and self.live.scenario == self.scenario)

    @property
    def computing(self) -> bool:
        """Whether a result for the form is on its way, be it only the proof of an estimate."""
        return self.jobs.pending or self.proving

    @property
    def proving(self) -> bool:
        return self._proofs.busy and self.live is not None and self._awaits_proof(self.live.overview)

    @property
    def busy(self) -> bool:
        return any(thread.busy for thread in self.threads)

    def is_stale(self, run: face.SpcaRun) -> bool:
        return not (self.form_valid and run.scenario == self.scenario)

    def results(self) -> dict[str, Result]:
        """The finished schedules of the form's scenario, by method."""
        return {
            method: result
            for method, result in self.ended().items()
            if result.schedule is not None and result.schedule.status != "stopped"
        }

    def layers(self) -> list[face.Layer]:
        """What the frame plots show."""
        layers = self.live.layers() if self.live else []
        layers += [layer for run in self.spca.values() for layer in run.layers(self.is_stale(run))]
        if (own := self.own).overview is not None:
            late = own.job.pending and not own.job.in_grace
            layers.append(face.Layer(own.overview, colour=face.METHODS[face.OWN].colour, stale=late))
        for number, pin in enumerate(self.pins):
            if pin.visible and isinstance(overview := self.pinned.get(pin.scenario), face.Overview):
                layers.append(face.Layer(overview, pin.name, face.pin_colour(number)))
        return layers

    def set_scenario(self, scenario: Scenario) -> None:
        if scenario != self.scenario or not (self.live is not None or self.jobs.pending):
            self.scenario = scenario
            self._request()

    def set_schedule(self, schedule: OwnSchedule | None) -> None:
        self.own.follow(self.live.result.link if self.live else None, schedule)

    def set_form_valid(self, valid: bool) -> None:
        if valid != self.form_valid:
            self.form_valid = valid
            self.results_changed.emit()

    def set_pins(self, pins: tuple[Pin, ...]) -> None:
        if pins == self.pins:
            return
        self.pins = pins
        before, live = self.pinned, self.live
        known = before | ({live.scenario: live.overview} if live and live.schedule else {})
        self.pinned = {pin.scenario: known[pin.scenario] for pin in pins if pin.scenario in known}
        if before.keys() - self.pinned.keys() and not self.proving:
            self._proofs.forget()  # the one in hand may be for a pin that has gone
        self._go_on()
        self.results_changed.emit()

    def recompute(self) -> None:
        """Supersede whatever is running with the form's scenario."""
        self._link_alone = None
        self._request()
        self.jobs.hurry()

    def _request(self) -> None:
        self.failure, self._pin_in_hand = "", False
        work = partial(face.compute_live, self.scenario, self.live is None)
        self.jobs.request(work, self._finish, self._fail, self._advance)
        self.spca_runs.interrupt("Stopped by an edit before it converged.")
        self._proofs.forget()
        self._unprovable.clear()
        self.standing_changed.emit()

    def run_spca(self, method: str, max_iterations: int | None = None, seed: int = 0) -> None:
        if self.spca_runs.running:
            return
        current = self.live is not None and self.live.scenario == self.scenario
        if not (current or self.jobs.pending):
            self._request()
        self.jobs.hurry()
        frames = self.live.result.link.frame_count if self.live is not None and current else 0
        self.spca_runs.start(self.scenario, frames, method, max_iterations, seed)

    def warm_up(self) -> None:
        """After the first job, compile what else may be needed. What fails compiles when it is needed."""
        ahead = JobThread(self)

        def start(_busy: bool) -> None:
            for job in face.WARM_UPS:
                then = self.allow_laser if job is face.WARM_UPS[0] else ignore
                ahead.enqueue(job, then, then)

        self.jobs.busy_changed.connect(start, Qt.ConnectionType.SingleShotConnection)

    def allow_laser(self, _outcome: object = None) -> None:
        self.laser_ready = True
        self.standing_changed.emit()

    def _show_link_alone(self) -> None:
        if self._link_alone is not None:
            self.live, self._link_alone = self._link_alone, None
            self.results_changed.emit()

    def _advance(self, progress: Progress) -> None:
        self.progressed.emit(progress)
        if isinstance(progress.partial, face.LiveRun):
            self._link_alone = progress.partial
            if self.live is None or not self.jobs.in_grace:
                self._show_link_alone()

    def _finish(self, live: face.LiveRun) -> None:
        self.live, self._link_alone = live, None
        self._go_on()
        self.results_changed.emit()

    def _fail(self, error: Exception) -> None:
        stopped = isinstance(error, Cancelled)
        self.live, self._link_alone = self._link_alone or self.live, None
        self.failure = "Stopped. Press F5 to compute." if stopped else describe_failure(error)
        if self.live is not None and self.live.schedule is None:
            self.live = replace(self.live, note="")
        if not stopped:
            self._go_on()
        self.results_changed.emit()

    def ended(self) -> dict[str, Result]:
        """The finished and the stopped schedules of the form's scenario, in the order of `METHODS`."""
        overviews = [run.overview for run in self.spca.values() if not (self.is_stale(run) or run.running)]
        if self.live is not None and not self.stale:
            overviews += [self.live.overview, None if self.own.job.pending else self.own.overview]
        results = {
            it.schedule.method: it for it in (each.result for each in overviews if each) if it.schedule
        }
        return {method: results[method] for method in face.METHODS if method in results}

    def _go_on(self) -> None:
        """Once the form has its answer: the next pin, and beside it the next proof, the form's first."""
        if self.jobs.pending:
            return
        scenario = next((pin.scenario for pin in self.pins if pin.scenario not in self.pinned), None)
        if scenario is not None and not self._pin_in_hand:
            self._pin_in_hand = True
            keep, fail = partial(self._keep_pin, scenario), partial(self._fail_pin, scenario)
            self.jobs.enqueue(partial(face.compute_overlay, scenario), keep, fail, self.progressed.emit)
        live = self.live
        own = [live.overview, live.uncompensated] if live and live.scenario == self.scenario else []
        due = [each for each in (*own, *self.pinned.values()) if isinstance(each, face.Overview)]
        estimated = next((each.result for each in due if self._awaits_proof(each)), None)
        if estimated is not None and not self._proofs.busy:
            prove, failed = partial(face.compute_proof, estimated), partial(self._fail_proof, estimated)
            self._proofs.submit(prove, self._keep_proof, failed, self.progressed.emit)

    def _awaits_proof(self, overview: face.Overview) -> bool:
        return overview.result.estimate is not None and overview.result.link.scenario not in self._unprovable

    def _keep_proof(self, proof: face.LiveRun) -> None:
        """It replaces every estimate of its scenario."""
        live, scenario = self.live, proof.scenario
        if proof.schedule is None:
            self._unprovable.add(scenario)
        if scenario in self.pinned:
            self.pinned[scenario] = proof.overview
        if live is not None and live.scenario == scenario:
            self.live = replace(live, overview=proof.overview, summary=proof.summary, note=proof.note)
        elif live is not None and live.uncompensated and live.uncompensated.result.link.scenario == scenario:
            self.live = replace(live, uncompensated=proof.overview)
        self._go_on()
        self.results_changed.emit()

    def _fail_proof(self, estimated: Result, error: Exception) -> None:
        scenario, stopped = estimated.link.scenario, isinstance(error, Cancelled)
        reason = "The proof was stopped. Press F5 to prove it." if stopped else describe_failure(error)
        self._unprovable.add(scenario)
        if self.live is not None and self.live.scenario == scenario:
            self.failure = reason
        if not stopped:
            self._go_on()
        self.results_changed.emit()

    def _keep_pin(self, scenario: Scenario, outcome: face.Overview | str) -> None:
        self._pin_in_hand = False
        if any(pin.scenario == scenario for pin in self.pins):
            self.pinned.setdefault(scenario, outcome)
        self._go_on()
        self.results_changed.emit()

    def _fail_pin(self, scenario: Scenario, error: Exception) -> None:
        if isinstance(error, Cancelled):
            self._pin_in_hand = False
            self.standing_changed.emit()
        else:
            self._keep_pin(scenario, describe_failure(error))
