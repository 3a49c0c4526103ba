"""Hands what the window shows to the exporter and the figure editor, unless a field behind it is invalid."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from PySide6.QtWidgets import QApplication, QMenu

from engine import Document, face
from rbcom_gui.app.workspace import Workspace
from rbcom_gui.documents.history import History
from rbcom_gui.exporting.exporter import Exporter
from rbcom_gui.exporting.report_dialog import ReportDialog
from rbcom_gui.exporting.store import ResultStore
from rbcom_gui.kit.commands import Command, Entry, Submenu
from rbcom_gui.kit.dialogs import Answer, choose, first_notes, show_problem
from rbcom_gui.live.controller import LiveController
from rbcom_gui.plots.chart_view import ChartView

if TYPE_CHECKING:
    from rbcom_gui.figures.editor import FigureEditor
    from rbcom_gui.fitting.pane import FitPane
    from rbcom_gui.fitting.report import FitReport
    from rbcom_gui.laser.pane import LaserPane

_MOST_DOUBTS = 8  # in one question
_NOT_YET = "The results do not match the form yet. Wait, and export again."


class ExportCommands:
    def __init__(
        self, exporter: Exporter, history: History, controller: LiveController, workspace: Workspace
    ) -> None:
        self._exporter, self._history = exporter, history
        self._controller, self._workspace = controller, workspace
        self.editor: FigureEditor | None = None  # made on first use
        self._store = ResultStore(lambda: history.document, self._results_on_show, exporter)
        exporter.loan_ended.connect(self._store.take_back)
        self._store.studies_computed.connect(workspace.studies.add_results)

    def commands(self) -> list[Entry]:
        def of_plot(key: str, menu: str, text: str, kind: str, keys: str, group: int) -> Command:
            return Command(key, menu, text, partial(self._export_focused_view, kind), keys, group=group)

        frames, summary, outages = (partial(self.export_run, it) for it in ("frames", "summary", "outages"))
        everything = partial(self._export_document, self._exporter.export_all, with_figures=True)
        return [
            of_plot("export_image", "export", "Plot as &Image…", "image", "Ctrl+E", 0),
            Command("export_frames", "export", "Every &Frame as CSV…", frames, "Ctrl+Shift+E"),
            Command("export_summary", "export", "&Summary as CSV…", summary),
            Command("export_outages", "export", "&Outages as CSV…", outages),
            Submenu("export_spca", "export", "S&PCA or Your Schedule as CSV", self._fill_spca_menu),
            Command("export_report", "export", "PDF &Report…", self.export_report, "Ctrl+P", group=1),
            Command("export_all", "export", "Export &All…", everything, group=1),
            of_plot("copy_image", "Edit", "Copy Plot as &Image", "copy image", "Ctrl+Shift+C", 1),
            of_plot("copy_data", "Edit", "Copy Plot's &Data", "copy data", "Ctrl+Shift+D", 1),
            Command("edit_figures", "export", "Fi&gures…", self.edit_figures, "Ctrl+Shift+F", group=-1),
            Command("report_sections", "export", "Report Se&ctions…", self.choose_sections, group=1),
        ]

    def export_view(self, view: ChartView, kind: str) -> None:
        if not view.has_data:
            show_problem(self._workspace, "This plot has nothing to export yet.")
        elif kind == "figure":
            self._make_figure(view)
        elif self._may_export(self._workspace.invalid_fields(view), self._lag_of(view)):
            document, chart, exporter = self._history.document, view.current_chart(), self._exporter
            layers = self._controller.layers() if chart.x.column else []
            plot = face.ShownPlot(chart, layers, document, self._carried_by(view))
            labels = tuple(each for each in document.labels if each.plot == chart.key)
            if kind == "image" and exporter.export_image(plot, self._remember):
                self._make_figure(view)
            elif kind == "copy image" and self._confirmed(figures=(), labels=labels):
                exporter.copy_image(plot)
            elif kind == "data":
                exporter.export_table(plot.table())
            elif kind == "copy data":
                exporter.copy_data(plot)

    def _export_focused_view(self, kind: str) -> None:
        """The plot that was last clicked or tabbed to, else the first in sight."""
        views = self._workspace.views_in_sight()
        focus = QApplication.focusWidget()
        views.sort(key=lambda view: focus is None or not view.isAncestorOf(focus))
        if views:
            self.export_view(views[0], kind)
        else:
            show_problem(self._workspace, "Open a tab with a plot first.")

    def export_run(self, name: str, method: str = "exact") -> None:
        controller = self._controller
        if self._may_export(self._invalid_in_form(), self._lag()) and controller.live is not None:
            self._exporter.export_run(name, controller.results().get(method, controller.live.result))

    def export_table(self, name: str, header: Sequence[str], rows: object, whole: bool) -> None:
        """One that the tab in sight offers."""
        if self._may_export(self._workspace.invalid_fields(self._workspace.tabs.currentWidget())):
            self._exporter.export_table(face.TableExport.of(name, lambda: (header, rows), whole=whole))

    def export_report(self) -> None:
        left_out = self._history.document.report.leave_out
        self._export_document(self._exporter.export_report, "figures" not in left_out)

    def choose_sections(self) -> None:
        dialog = ReportDialog(self._history.document.report, self._workspace)
        if dialog.run():
            self._history.edit("Choose report sections", report=dialog.choices)
            if dialog.took_detour:
                self.export_report()

    def _fill_spca_menu(self, menu: QMenu) -> None:
        for method in self._controller.results():
            if method != "exact":
                name = face.METHODS[method].label
                menu.addAction(f"Every Frame of {name}…", partial(self.export_run, "frames", method))
                menu.addAction(f"Summary of {name}…", partial(self.export_run, "summary", method))
        if menu.isEmpty():
            menu.addAction("Run SPCA first").setEnabled(False)

    def edit_figures(self) -> "FigureEditor":
        from rbcom_gui.figures.editor import FigureEditor

        if self.editor is None:
            window: Any = self._workspace.window()
            history, menus = self._history, window.menus
            shared = [menus.undo, menus.redo], menus.save
            self.editor = FigureEditor(self._store, self._exporter, self._new_figure, *shared, window)
            self.editor.export_requested.connect(self._export_figure)
            history.replaced.connect(self.editor.start_afresh)
            history.follow(self.editor.document_edited)
            for signal in (history.changed, history.replaced, history.results_changed):
                signal.connect(self.editor.refresh)
        self.editor.show()
        self.editor.raise_()
        self.editor.activateWindow()
        return self.editor

    def _make_figure(self, view: ChartView) -> None:
        workspace, whose = self._workspace, dict[str, Any]()
        if workspace.studies.isAncestorOf(view):
            whose["study"], whose["view"] = workspace.studies.chart_on_show()
        elif (report := self._fit_report_of(view)) is not None:
            whose["view"] = report.views.index(view)
        elif workspace.symbols.isAncestorOf(view) and workspace.symbols.shown is not None:
            whose["symbols"] = workspace.symbols.shown.run
        seen = [*self._controller.results()], view.current_chart(), list(map(bool, view.state.limits))
        self.edit_figures().add(face.figure_as_seen(self._history.document, *seen, **whose))

    def _new_figure(self) -> face.Figure:
        return face.draft_figure(self._history.document, [*self._controller.results()])

    def _carried_by(self, view: ChartView) -> Document:
        """A PNG holds the scenario that was plotted, even if the form has moved on, and the pins on show."""
        if self._fit_report_of(view) is not None:
            return Document(self._history.document.scenario, fit=self._history.document.fit)
        if view.scenario is not None:
            return Document(view.scenario, laser=self._history.document.laser)
        scenario = (self._controller.live or self._controller).scenario
        return face.plot_document(replace(self._history.document, scenario=scenario), view.current_chart())

    def _remember(self, plot: "face.ShownPlot") -> None:
        """The dialog has shown any doubts of its texts."""
        self._stand_by("Edit labels", plot.texts().values(), labels=plot.document.labels)

    def _stand_by(self, description: str, texts: Container[str], **changes: object) -> None:
        doubts = tuple(each for each in self._history.document.typed_for if each.text not in texts)
        self._history.edit(description, typed_for=doubts, **changes)

    def _confirmed(self, **shown: Any) -> bool:
        """Whether the user stands by each doubted text in the `shown` figures and labels."""
        if not (doubts := face.doubted_texts(replace(self._history.document, **shown))):
            return True
        choices = {"Cancel": Answer.Cancel, "Export, It Still Holds": Answer.Yes}
        detail = first_notes(list(doubts.values()), _MOST_DOUBTS)
        answer = choose(self._exporter.front, "Does the text that you typed still hold?", detail, choices)
        if answer == Answer.Yes:
            self._stand_by("Confirm labels", doubts)
        return answer == Answer.Yes

    def _results_on_show(self) -> dict:
        controller, symbols = self._controller, self._workspace.symbols
        results = [*controller.results().values()]
        results += [each.result for each in controller.pinned.values() if not isinstance(each, str)]
        known: dict = {(each.link.scenario, each.schedule.method): each for each in results if each.schedule}
        if (sent := symbols.current()) is not None:
            known[sent.run.scenario, sent.run.method, sent.run.settings] = sent.run
        if (laser := self._laser_on_show()) is not None:
            known[laser.run.scenario, laser.run.settings] = laser
        return known

    def _laser_on_show(self) -> "face.LaserView | None":
        pane = cast("LaserPane | None", self._workspace.laser.content)
        return pane.current() if pane is not None else None

    def _fit_report_of(self, view: ChartView) -> "FitReport | None":
        pane = cast("FitPane | None", self._workspace.fitting.content)
        return pane.report if pane is not None and pane.isAncestorOf(view) else None

    def _may_export(self, invalid: Sequence[str], lag: str = "") -> bool:
        """If not, says why. `invalid` are the labels of the fields in error that the export depends on."""
        fields = ", ".join(f"“{label}”" for label in invalid)
        if why := (f"Correct {fields}, and export again." if invalid else lag):
            show_problem(self._exporter.front, "Nothing was exported.", why)
        return not why

    def _lag(self) -> str:
        """Why the run on show is not the form's, if it is not. One that awaits its proof is."""
        controller = self._controller
        awaited = controller.computing and not controller.proving
        behind = controller.live is None or controller.stale or awaited
        return (controller.failure or _NOT_YET) if behind else ""

    def _lag_of(self, view: ChartView) -> str:
        """The plots of studies and symbols keep a scenario of their own."""
        if (report := self._fit_report_of(view)) is not None:
            return "" if report.fresh else _NOT_YET
        if self._workspace.optics.isAncestorOf(view):
            return "" if view.scenario == self._history.document.scenario else _NOT_YET
        if self._workspace.laser.isAncestorOf(view):
            return "" if self._laser_on_show() else _NOT_YET
        return self._lag() if view.scenario is None or self._workspace.budget.isAncestorOf(view) else ""

    def _invalid_in_form(self) -> list[str]:
        return self._workspace.invalid_fields(self._workspace.headline)  # which is in no pane

    def _export_figure(self) -> None:
        editor, workspace = self.editor, self._workspace
        assert editor is not None
        invalid = editor.invalid_fields() + self._invalid_in_form()
        invalid += [workspace.studies.invalid_field()] if editor.figure.shows("study") else []
        invalid += [workspace.laser.invalid_field()] if editor.figure.shows("laser_") else []
        if self._may_export(list(filter(None, invalid))) and self._confirmed(
            figures=(editor.figure,), labels=()
        ):
            self._exporter.export_figure(editor.figure, self._store.lend(compute=True))

    def _export_document(self, export: "Callable[[face.Publisher], None]", with_figures: bool) -> None:
        symbols, invalid = self._workspace.symbols, self._workspace.invalid_fields()
        if with_figures and self.editor is not None and (in_figure := self.editor.invalid_fields()):
            self.edit_figures()
            invalid += in_figure
        figures = self._history.document.figures if with_figures else ()
        if self._may_export(invalid) and self._confirmed(figures=figures):
            sent, with_laser = symbols.current(), self._workspace.laser.content is not None
            compute = self._history.document.report.compute
            export(self._store.lend(compute, self._history.name, sent and sent.run, with_laser))
