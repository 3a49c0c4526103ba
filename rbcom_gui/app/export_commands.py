"""Hands what the window shows to the exporter."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QApplication, QMenu

from engine.optimise.methods import METHODS
from engine.results import Result
from rbcom_gui.app.workspace import Workspace
from rbcom_gui.documents.history import History
from rbcom_gui.exporting.exporter import Exporter
from rbcom_gui.kit.widgets import show_problem
from rbcom_gui.live.controller import LiveController
from rbcom_gui.plots.chart_view import ChartView


class ExportCommands:
    def __init__(
        self, exporter: Exporter, history: History, controller: LiveController, workspace: Workspace
    ) -> None:
        self._exporter, self._history = exporter, history
        self._controller, self._workspace = controller, workspace

    def export_view(self, view: ChartView, kind: str) -> None:
        if not view.has_data:
            show_problem(self._workspace, "This plot has nothing to export yet.")
            return
        chart, live = view.current_chart(), self._controller.live
        if kind == "image":  # the PNG carries the scenario that was plotted, even if the form has moved on
            self._exporter.export_image(chart, view.scenario or (live or self._controller).scenario)
        elif kind == "copy image":
            self._exporter.copy_image(chart)
        else:
            send = self._exporter.export_chart_data if kind == "data" else self._exporter.copy_data
            send(chart, live.result if live else None)

    def export_focused_view(self, kind: str) -> None:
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

    def export_all(self) -> None:
        self._with_result(self._send_all)

    def export_report(self) -> None:
        self._with_result(self._send_report)

    def fill_spca_menu(self, menu: QMenu) -> None:
        menu.clear()
        for method in self._controller.results():
            if method != "exact":
                menu.addAction(
                    f"Every Frame of {METHODS[method].label}…", partial(self.export_frames, method)
                )
                menu.addAction(f"Summary of {METHODS[method].label}…", partial(self.export_summary, method))
        if menu.isEmpty():
            menu.addAction("Run SPCA first").setEnabled(False)

    def _with_result(self, export: Callable[[Result], None], method: str = "exact") -> None:
        controller = self._controller
        if controller.live is None or controller.stale or controller.computing:
            show_problem(
                self._workspace,
                "The results do not match the form yet.",
                controller.failure or "Correct any field in red, wait for the result, and export again.",
            )
        else:
            export(controller.results().get(method, controller.live.result))

    def _send_all(self, result: Result) -> None:
        workspace = self._workspace
        tables: dict[str, Any] = {
            "comparison": workspace.optimisers.comparison_table(),
            "pinned_runs": workspace.pins.difference_table(),
            **workspace.studies.tables(),
            **workspace.symbols.tables(),
        }
        self._exporter.export_all(self._history.document, result, workspace.charts(), _with_rows(tables))

    def _send_report(self, result: Result) -> None:
        workspace = self._workspace
        tables = {
            "Comparison of methods": workspace.optimisers.comparison_text(),
            "Pinned runs": workspace.pins.difference_table(),
        }
        self._exporter.export_report(self._history.document, result, workspace.charts(), _with_rows(tables))


def _with_rows(tables: Mapping[str, Any]) -> dict[str, Any]:
    return {name: table for name, table in tables.items() if table[1]}
