"""Takes a schedule of the user's own, runs the SPCA methods, and compares every method."""

from functools import partial

from typing_extensions import override

from engine import Document, Schedule, face
from rbcom_gui.kit.flow import FlowLayout
from rbcom_gui.kit.inputs import ComboBox, spin_box
from rbcom_gui.kit.jobs import describe_failure
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.layout import column, held, row
from rbcom_gui.kit.messages import MessageLabel, joined
from rbcom_gui.kit.pane import Pane
from rbcom_gui.kit.text_table import TextTable
from rbcom_gui.kit.widgets import plain_tooltip, say, set_role
from rbcom_gui.live.controller import LiveController
from rbcom_gui.panes.own_schedule import ScheduleField
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.plots.linked_views import LinkedViews

_INVITATION = "Give mu, amplitude or both, in the frame's number k, the number of frames K and the time t."


class OptimisersPane(Pane):
    def __init__(self, controller: LiveController, linked: LinkedViews) -> None:
        super().__init__()
        self._controller = controller
        self.comparison = face.Comparison()  # of the form's scenario
        self._compared: list[Schedule] = []
        self._job = LatestJob(self, shown_in=self)
        linearised = {name: each.label for name, each in face.METHODS.items() if each.linearised}
        self.method = ComboBox(labels=linearised)
        self.max_iterations = spin_box(10_000, "default")
        self.seed = spin_box(999_999, tip="Seeds the random feasible start of SPCA as printed")
        self.message = MessageLabel(role="muted")
        self.own, self.own_message = ScheduleField(), MessageLabel(role="muted")
        self.convergence = ChartView()
        self.table = TextTable("Comparison of the methods")
        self.table.setToolTip(plain_tooltip(self.comparison.key))
        self.table.fit_height()

        fields = {"Run SPCA uses": self.method, "Iteration limit": self.max_iterations, "Seed": self.seed}
        options = FlowLayout(*(held(row(*pair)) for pair in fields.items()), spacing=10)
        plots = ChartGrid([self.convergence, linked.add_view("rate"), linked.add_view("mu")], 3)
        column(self.own, self.own_message, options, self.message, (plots, 1), self.table, on=self, margins=0)

        self.own.edited.connect(lambda gesture, it: self.edit_document("Edit schedule", gesture, schedule=it))
        self.own.error_changed.connect(self._refresh)
        self.method.currentIndexChanged.connect(self._refresh)
        self.came_into_sight.connect(self._refresh)
        controller.results_changed.connect(self._redraw)
        controller.standing_changed.connect(self._refresh)
        self._redraw()

    @override
    def manual_page(self) -> str:
        return "schedules.md" if self.own.edit.hasFocus() or self._controller.own.schedule else "spca.md"

    @override
    def show_document(self, document: Document) -> None:
        self.own.show_schedule(document.schedule)
        self._controller.set_schedule(document.schedule)

    @override
    def start_afresh(self) -> None:
        self.own.show_schedule(None, afresh=True)

    @override
    def invalid_field(self) -> str:
        return face.METHODS[face.OWN].label if self.own.error else ""

    def run(self) -> None:
        limit = self.max_iterations.value() or None
        self._controller.run_spca(self.method.value, limit, self.seed.value())

    def _redraw(self) -> None:
        controller = self._controller
        exact = controller.results().get("exact")
        fresh = [exact.schedule] if exact and exact.schedule else []
        stale: list[Schedule] = []
        for run in controller.spca.values():
            if run.schedule is not None:
                (stale if controller.is_stale(run) else fresh).append(run.schedule)
            fresh += [] if controller.is_stale(run) else run.played
        self.convergence.set_chart(face.convergence_chart(fresh, stale))
        self._compare()
        self._refresh()

    def _compare(self) -> None:
        if self._controller.own.job.pending:
            return
        results = list(self._controller.ended().values())
        schedules = [result.schedule for result in results if result.schedule and result.link.frames]
        if list(map(id, schedules)) != list(map(id, self._compared)):
            self._compared, self.comparison = schedules, face.Comparison()
            self._job.forget()
            if schedules:
                compare = partial(face.Comparison.of, results[0].link, schedules)
                self._job.request(compare, self._keep, self._fail)

    def _keep(self, rows: face.Comparison) -> None:
        self.comparison = rows
        self._refresh()

    def _fail(self, error: Exception) -> None:
        describe_failure(error)
        self._keep(face.Comparison())

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        controller, method = self._controller, self.method.value
        self.seed.setEnabled(face.METHODS[method].randomised)
        played, problem = controller.own.overview, self.own.error or controller.own.failure
        outcome = played.result.schedule.message if played and played.result.schedule else _INVITATION
        # Never empty, or the plots would jump as it is typed.
        say(self.own_message, problem or outcome, "error" if problem else "muted")
        run = controller.spca.get(method)
        if run is None:
            limit = face.METHODS[method].max_frames
            text = f"It solves the paper's linearised problem, on up to {limit:,} frames."
        elif controller.is_stale(run):
            text = joined(f"Stale: {face.METHODS[method].label} was run for earlier values.", run.message)
        else:
            text = run.message
        self.message.setText(text)
        sound = run is None or (run.sound and not controller.is_stale(run))
        set_role(self.message, "muted" if sound else "warning")
        if not (self._job.pending or controller.own.job.pending or controller.computing):  # the old rows stay
            self.table.fill(*self.comparison.text(), self.comparison.table())
        self.table.setEnabled(bool(self.comparison) and not (controller.stale or controller.computing))
