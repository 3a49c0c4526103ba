"""The latest run of each SPCA method, from its start, or from a document, to its replay on the true gain."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine import InputError, Progress, Scenario, Schedule, face
from rbcom_gui.kit.jobs import JobThread, describe_failure, saying


class SpcaRuns(QObject):
    changed = Signal()  # what is drawn
    progressed = Signal(object)
    ended = Signal(object, object)  # the scenario and the schedule of a run that got one

    def __init__(self, solver: JobThread, parent: QObject) -> None:
        super().__init__(parent)
        self.runs: dict[str, face.SpcaRun] = {}
        self._solver = solver
        self._aside = JobThread(self)  # for what neither an edit nor Stop may cancel

    @property
    def running(self) -> bool:
        return any(run.running for run in self.runs.values())

    def start(self, scenario: Scenario, frames: int, method: str, iterations: int | None, seed: int) -> None:
        run = face.SpcaRun(method, scenario)
        try:  # a limit is refused now, not after the jobs ahead
            run.check(frames, iterations, seed)
        except InputError as error:
            self._show(run.stopped(str(error)))
        else:
            solve = partial(run.solved, iterations, seed)
            self._solver.enqueue(solve, self._finish, self._fail, self._iterate)
            self._show(run)

    def interrupt(self, message: str) -> None:
        """End the run that is under way, if one is."""
        for run in [run for run in self.runs.values() if run.running]:
            self._finish(run.stopped(message))

    def restore(self, scenario: Scenario, schedule: Schedule) -> None:
        def keep(run: face.SpcaRun) -> None:
            if run.method not in self.runs:  # a newer run stays
                self._keep(run)

        run = face.SpcaRun(schedule.method, scenario)
        self._aside.enqueue(partial(run.restored, schedule), keep, saying(lambda why: keep(run.stopped(why))))

    def forget(self) -> None:
        self._aside.forget()
        self.runs = {method: run for method, run in self.runs.items() if run.running}
        self.changed.emit()

    def _iterate(self, progress: Progress) -> None:
        for method, run in self.runs.items():
            if run.running:
                overview = (progress.partial if isinstance(progress.partial, face.SpcaRun) else run).overview
                self.runs[method] = replace(run, overview=overview, message=progress.text)
        self.progressed.emit(progress)
        if progress.partial is not None:
            self.changed.emit()

    def _finish(self, run: face.SpcaRun) -> None:
        self._keep(run)
        if run.schedule is not None:
            self.ended.emit(run.scenario, run.schedule)

    def _fail(self, error: Exception) -> None:
        self.interrupt(describe_failure(error, stopped="Stopped before it converged."))

    def _keep(self, run: face.SpcaRun) -> None:
        def add(replayed: face.SpcaRun) -> None:
            if self.runs.get(run.method) is run:
                self._show(replayed)

        self._aside.enqueue(run.replayed, add)
        self._show(run)

    def _show(self, run: face.SpcaRun) -> None:
        self.runs[run.method] = run
        self.changed.emit()
