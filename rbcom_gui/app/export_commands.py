"""Hands what the window shows to the exporter and the figure editor, unless a field behind it is invalid."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from PySide6.QtWidgets import QApplication, QMenu

from engine import Document, Result, face
from rbcom_gui.app.workspace import Workspace
from rbcom_gui.documents.history import History
from rbcom_gui.exporting.exporter import Exporter
from rbcom_gui.exporting.report_dialog import ReportDialog
from rbcom_gui.exporting.store import Loan, ResultStore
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
        self._store.studies_computed.connect(workspace.studies.add_results)

    def commands(self) -> list[Entry]:
        def of_plot(key: str, menu: str, text: str, kind: str, keys: str, group: int) -> Command:
            return Command(key, menu, text, partial(self._export_focused_view, kind), keys, group=group)

        outages = partial(self._with_result, self._exporter.export_outages, "exact")
        everything = partial(self._export_document, self._exporter.export_all, with_figures=True)
        return [
            of_plot("export_image", "export", "Plot as &Image…", "image", "Ctrl+E", 0),
            Command("export_frames", "export", "Every &Frame as CSV…", self.export_frames, "Ctrl+Shift+E"),
            Command("export_summary", "export", "&Summary as CSV…", self.export_summary),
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
        document, chart = self._history.document, view.current_chart()
        if not view.has_data:
            show_problem(self._workspace, "This plot has nothing to export yet.")
        elif kind == "figure":
            self._make_figure(view)
        elif not self._may_export(self._workspace.invalid_fields(view), self._lag_of(view)):
            return
        elif kind == "image":
            carried, layers = self._carried_by(view), self._layers_of(view)
            if self._exporter.export_image(chart, document, carried, layers, self._remember):
                self._make_figure(view)
        elif kind == "copy image":
            shown = tuple(each for each in document.labels if each.plot == chart.key)
            if self._confirmed(figures=(), labels=shown):
                self._exporter.copy_image(face.relabelled(chart, document.labels))
        else:
            send = self._exporter.export_chart_data if kind == "data" else self._exporter.copy_data
            send(chart, self._layers_of(view))

    def _export_focused_view(self, kind: str) -> None:
        """The plot that was last clicked or tabbed to, else the first in sight."""
        views = self._workspace.views_in_sight()
        focus = QApplication.focusWidget()
        views.sort(key=lambda view: focus is None or not view.isAncestorOf(focus))
        if views:
            self.export_view(views[0], kind)
        else:
            show_problem(self._workspace, "Open a tab with a plot first.")

    def export_frames(self, method: str = "exact") -> None:
        self._with_result(self._exporter.export_frames, method)

    def export_summary(self, method: str = "exact") -> None:
        self._with_result(self._exporter.export_summary, method)

    def export_table(self, name: str, header: Sequence[str], rows: face.Body) -> None:
        """One that the tab in sight offers."""
        if self._may_export(self._workspace.invalid_fields(self._workspace.tabs.currentWidget())):
            self._exporter.export_table(name, header, rows)

    def export_report(self) -> None:
        self._export_document(
            self._exporter.export_report, "figures" not in self._history.document.report.leave_out
        )

    def choose_sections(self) -> None:
        dialog = ReportDialog(self._history.document.report, self._workspace)
        if dialog.run():
            self._history.edit("Choose report sections", report=dialog.choices)
            if dialog.wants_report:
                self.export_report()

    def _fill_spca_menu(self, menu: QMenu) -> None:
        for method in self._controller.results():
            if method != "exact":
                name = face.METHODS[method].label
                menu.addAction(f"Every Frame of {name}…", partial(self.export_frames, method))
                menu.addAction(f"Summary of {name}…", partial(self.export_summary, method))
        if menu.isEmpty():
            menu.addAction("Run SPCA first").setEnabled(False)

    def edit_figures(self) -> "FigureEditor":
        from rbcom_gui.figures.editor import FigureEditor

        if self.editor is None:
            window: Any = self._workspace.window()
            history, menus = self._history, window.menus
            self.editor = FigureEditor(
                self._store, self._exporter, self._new_figure, [menus.undo, menus.redo], menus.save, window
            )
            self.editor.export_requested.connect(self._export_figure)
            history.replaced.connect(self.editor.start_afresh)
            self.editor.figures_edited.connect(
                lambda figures, text, gesture: history.edit(text, gesture, figures=figures)
            )
            for signal in (history.changed, history.replaced, history.results_changed):
                signal.connect(self.editor.refresh)
        self.editor.show()
        self.editor.raise_()
        self.editor.activateWindow()
        return self.editor

    def _make_figure(self, view: ChartView) -> None:
        chart, document, workspace = view.current_chart(), self._history.document, self._workspace
        figure, panel = self._new_figure(chart.title), face.panel_of(chart)
        if workspace.studies.isAncestorOf(view):
            study, number = workspace.studies.chart_on_show()
            panel = face.Panel(study=face.unique_names(document.studies)[study], chart=number + 1)
        elif (report := self._fit_report_of(view)) is not None:
            panel = face.Panel(plot="fit", chart=report.views.index(view) + 1)
        elif workspace.symbols.isAncestorOf(view) and (sent := workspace.symbols.shown) is not None:
            figure = replace(figure, symbols=sent.run.settings, runs=(face.Run(method=sent.run.method),))
        elif panel.plot == "link_budget":
            width, height = face.JOURNAL_SIZES["Two columns"]
            figure = replace(figure, width_mm=width, height_mm=height, runs=figure.runs[:1])
        elif not (chart.x.column or panel.plot == "convergence"):  # on screen it shows the form's run alone
            figure = replace(figure, runs=figure.runs[:1])
        panel = face.as_seen(
            panel, chart, [each is not None for each in view.state.limits], document.labels, figure.runs
        )
        self.edit_figures().add(replace(figure, panels=(face.with_known_labels(panel, document.figures),)))

    def _new_figure(self, name: str = "") -> face.Figure:
        """With the runs that the plots of frames show."""
        document = self._history.document
        pins = [name for name, pin in face.by_name(document.pins).items() if pin.visible]
        runs = face.runs_on_show(list(dict.fromkeys(["exact", *self._controller.results()])), pins)
        return replace(face.new_figure(document.figures, name), runs=runs)

    def _carried_by(self, view: ChartView) -> Document:
        """A PNG holds the scenario that was plotted, even if the form has moved on, and the pins on show."""
        if self._fit_report_of(view) is not None:
            return Document(self._history.document.scenario, fit=self._history.document.fit)
        if view.scenario is not None:
            return Document(view.scenario, laser=self._history.document.laser)
        scenario = (self._controller.live or self._controller).scenario
        return face.plot_document(replace(self._history.document, scenario=scenario), view.current_chart())

    def _layers_of(self, view: ChartView) -> list[face.Layer]:
        return self._controller.layers() if view.current_chart().x.column else []

    def _remember(self, typed: Sequence[face.TypedLabel]) -> None:
        """The dialog has shown any doubts of them."""
        labels = face.remembered(self._history.document.labels, typed)
        self._history.edit(
            "Edit labels", labels=labels, typed_for=self._doubts_but({each.text for each in typed})
        )

    def _doubts_but(self, texts: Container[str]) -> tuple[face.TypedFor, ...]:
        return tuple(each for each in self._history.document.typed_for if each.text not in texts)

    def _confirmed(self, **shown: Any) -> bool:
        """Whether the user stands by each doubted text in the `shown` figures and labels."""
        if not (doubts := face.doubted_texts(replace(self._history.document, **shown))):
            return True
        choices = {"Cancel": Answer.Cancel, "Export, It Still Holds": Answer.Yes}
        detail = first_notes(list(doubts.values()), _MOST_DOUBTS)
        answer = choose(self._exporter.front, "Does the text that you typed still hold?", detail, choices)
        if answer == Answer.Yes:
            self._history.edit("Confirm labels", typed_for=self._doubts_but(doubts))
        return answer == Answer.Yes

    def _results_on_show(self) -> face.Known:
        controller, symbols = self._controller, self._workspace.symbols
        results = [*controller.results().values()]
        results += [each.result for each in controller.pinned.values() if not isinstance(each, str)]
        known: face.Known = {
            (each.link.scenario, each.schedule.method): each for each in results if each.schedule
        }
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

    def _with_result(self, export: Callable[[Result], None], method: str) -> None:
        controller = self._controller
        if self._may_export(self._invalid_in_form(), self._lag()) and controller.live is not None:
            export(controller.results().get(method, controller.live.result))

    def _export_figure(self) -> None:
        editor, workspace = self.editor, self._workspace
        assert editor is not None
        invalid = editor.invalid_fields() + self._invalid_in_form()
        plots = {panel.plot for panel in editor.figure.panels}
        invalid += [workspace.studies.invalid_field()] if "study" in plots else []
        invalid += [workspace.laser.invalid_field()] if plots & set(face.LASER_PLOTS) else []
        if self._may_export(list(filter(None, invalid))) and self._confirmed(
            figures=(editor.figure,), labels=()
        ):
            self._exporter.export_figure(editor.figure, self._store.lend(compute=True))

    def _export_document(self, export: "Callable[[Loan, face.Publisher], None]", with_figures: bool) -> None:
        symbols, invalid = self._workspace.symbols, self._workspace.invalid_fields()
        if with_figures and self.editor is not None and (in_figure := self.editor.invalid_fields()):
            self.edit_figures()
            invalid += in_figure
        figures = self._history.document.figures if with_figures else ()
        if self._may_export(invalid) and self._confirmed(figures=figures):
            sent, with_laser = symbols.current(), self._workspace.laser.content is not None
            publisher = face.Publisher(self._history.name, sent.run if sent else None, with_laser)
            export(self._store.lend(self._history.document.report.compute), publisher)
