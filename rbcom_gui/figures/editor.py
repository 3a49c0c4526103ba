"""The figure editor: a window of its own, so that the form stays at hand and the preview follows it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from string import ascii_lowercase

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QTabWidget, QToolButton, QWidget

from engine import face
from rbcom_gui.exporting.exporter import Exporter
from rbcom_gui.exporting.preview import ImagePreview
from rbcom_gui.exporting.store import ResultStore
from rbcom_gui.figures.fields import TextField, spliced
from rbcom_gui.figures.figure_page import FigurePage
from rbcom_gui.figures.list_pages import CurvesPage, MarksPage
from rbcom_gui.figures.panel_page import PanelPage
from rbcom_gui.figures.runs_page import RunsPage
from rbcom_gui.kit.inputs import NarrowBox
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.layout import column, held, row
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.widgets import Scrolling, plain_label, primary_button, push_button, say, tool_button


class FigureEditor(QWidget):
    """`actions` and `save` are the main window's, and work here too.

    A document with no figure is shown one from `draft`, which it gains at the first edit.
    """

    document_edited = Signal(str, object, object)  # as a pane's
    export_requested = Signal()

    def __init__(
        self,
        store: ResultStore,
        exporter: Exporter,
        draft: Callable[[], face.Figure],
        actions: Sequence[QAction],
        save: QAction,
        parent: QWidget,
    ) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self._store, self._exporter, self._draft = store, exporter, draft
        self._number = self._panel = 0
        self._drawn: face.Rendering | None = None
        self.setWindowTitle("Figures – RBCom")
        self.save = QAction(save.icon(), save.text(), self)
        self.save.setShortcuts(save.shortcuts())
        self.save.triggered.connect(partial(self._save, save))
        self.addActions([*actions, self.save])

        self.figure_choice = NarrowBox("Figure", take=self.select)
        self.new_button = tool_button("New", lambda: self._append(face.new_figure(self._figures)))
        self.copy_button = tool_button("Duplicate", self._duplicate)
        self.delete_button = tool_button("Delete", self._delete)
        self.panel_choice = NarrowBox("Panel", take=lambda number: self.select(self._number, number))
        self.add_panel_button = tool_button("Add", self._add_panel)
        self.remove_panel_button = tool_button("Remove", self._remove_panel)
        self.move_buttons = [
            tool_button(f"Move the panel {word}", partial(self._move_panel, step), sign=sign)
            for sign, word, step in (("◀", "earlier", -1), ("▶", "later", 1))
        ]
        pages = PanelPage(), CurvesPage(), MarksPage(), RunsPage(), FigurePage()
        self.panel, self.curves, self.marks, self.runs, self.page = pages
        self._pages = dict(zip(("Panel", "Curves", "Marks", "Runs", "Figure"), pages, strict=True))
        self.tabs = QTabWidget()
        for title, page in self._pages.items():
            self.tabs.addTab(Scrolling(page), title)
            page.edited.connect(self._replace)
            page.judged.connect(self._show_problems)
        self.preview = ImagePreview(LatestJob(self))
        self.problem = MessageLabel(role="warning")
        self.status = plain_label(role="muted")
        self.compute_button = push_button(
            "&Compute", lambda: exporter.compute_figure(self.figure, store.lend(compute=True))
        )
        self.stop_button = push_button("Stop", exporter.jobs.stop)
        self.export_button = primary_button("&Export…", self.status.clear)
        self.close_button = push_button("Close", self.close)
        self._lay_out()
        self.resize(QSize(1180, 680).boundedTo(parent.size() - QSize(20, 40)))

        self.preview.clicked.connect(self._pick_panel)
        self.export_button.clicked.connect(self.export_requested)
        exporter.jobs.busy_changed.connect(self._present)
        exporter.progressed.connect(lambda progress: self.status.setText(progress.text))
        exporter.message.connect(self.status.setText)
        store.changed.connect(self.refresh)

    @property
    def _figures(self) -> tuple[face.Figure, ...]:
        return self._store.document().figures or (self._draft(),)

    @property
    def figure(self) -> face.Figure:
        return self._figures[self._number]

    def add(self, figure: face.Figure) -> None:
        """In place of any draft."""
        self._append(figure, self._store.document().figures)

    def select(self, number: int, panel: int = 0) -> None:
        if number != self._number:
            self.start_afresh()
        elif panel != self._panel:
            self._leave_panel()
        self._number, self._panel = number, panel
        self.refresh()

    def start_afresh(self) -> None:
        """Another figure is coming."""
        self._drawn = None
        self.preview.clear()
        for page in self._pages.values():
            page.forget_refusals()

    def invalid_fields(self) -> list[str]:
        """The labels of the fields that the figure has not taken, once it has been offered what is typed."""
        if self.isVisible():
            for field in self.findChildren(TextField):
                field.pass_on()
        return list(self._refusals())

    def refresh(self) -> None:
        """Follow the document and its results."""
        if self.isVisible() or self._refusals():  # an undo may put an end to one
            self._present()
        if self.isVisible():
            loan = self._store.lend(compute=False)
            self.preview.draw(partial(loan.rendered, self.figure), partial(self._take_preview, loan))

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.preview.clear()

    def _lay_out(self) -> None:
        figure, panel = QLabel("Figure"), QLabel("Panel")
        for label in (figure, panel):
            label.setFixedWidth(self.fontMetrics().horizontalAdvance("Figure") + 8)
        figures = self.figure_choice, self.new_button, self.copy_button, self.delete_button
        panels = self.panel_choice, self.add_panel_button, self.remove_panel_button, *self.move_buttons
        left = held(column(row(figure, *figures, spacing=2), row(panel, *panels, spacing=2), self.tabs))
        left.setFixedWidth(68 * self.fontMetrics().averageCharWidth())
        tools = [QToolButton(autoRaise=True) for _ in self.actions()]
        for button, action in zip(tools, self.actions(), strict=True):
            button.setDefaultAction(action)
        buttons = self.stop_button, self.compute_button, self.export_button, self.close_button
        right = column((self.preview, 1), self.problem, row(*tools, (self.status, 1), *buttons))
        row(left, (right, 1), on=self)

    def _present(self) -> None:
        figures, busy = self._figures, self._exporter.jobs.busy
        self._number = min(self._number, len(figures) - 1)
        self.figure_choice.present(self._number, {n: each.name for n, each in enumerate(figures)})
        self.delete_button.setEnabled(bool(self._store.document().figures))
        panels = figures[self._number].panels
        self._panel = number = min(self._panel, len(panels) - 1)
        shown = face.FigureDraft(self._store.document(), figures[self._number], number, self._drawn)
        names = {n: f"({ascii_lowercase[n]}) {name}" for n, name in enumerate(shown.panel_names())}
        self.panel_choice.present(number, names)
        self.add_panel_button.setEnabled(face.allowed(shown.figure, "panels").has_room(panels))
        self.remove_panel_button.setEnabled(len(panels) > 1)
        self.move_buttons[0].setEnabled(number > 0)
        self.move_buttons[1].setEnabled(number < len(panels) - 1)
        for page in self._pages.values():
            page.present(shown)
        self._show_problems()
        self.compute_button.setVisible(not busy and self._drawn is not None and self._drawn.sheet.unfinished)
        self.stop_button.setVisible(busy)

    def _leave_panel(self) -> None:
        for page in (self.panel, self.curves, self.marks):
            page.forget_refusals()

    def _refusals(self) -> dict[str, str]:
        """The tab of each field that holds something other than the figure does, by the field's label."""
        refused = dict.fromkeys(self.page.page.problems(), "Figure")
        return refused | {name: title for title, page in self._pages.items() for name in page.refused()}

    def _show_problems(self) -> None:
        errors = [f"“{name}” in the {tab} tab is invalid." for name, tab in self._refusals().items()]
        errors += self.page.shown.errors()
        text = face.prose([*errors, "Correct that to export."] if errors else self.page.shown.warnings())
        say(self.problem, text, "error" if errors else "warning")
        self.export_button.setEnabled(not errors)
        for leaves in (self.figure_choice, self.new_button, self.copy_button):
            leaves.setEnabled(not self._refusals())  # it would drop what was typed

    def _save(self, save: QAction) -> None:
        """Saving may open a dialog, which brings the main window to the front."""
        self.invalid_fields()  # so that what is being typed is saved too
        save.trigger()
        self.raise_()
        self.activateWindow()

    def _take_preview(self, loan: face.Publisher, drawn: face.Rendering) -> None:
        self._store.take_back(loan)
        self._drawn = drawn
        self._present()

    def _pick_panel(self, across: float, down: float) -> None:
        rows, columns = self.figure.shape
        if (number := int(down * rows) * columns + int(across * columns)) < len(self.figure.panels):
            self.select(self._number, number)

    def _send(self, figures: tuple[face.Figure, ...], description: str, gesture: object = None) -> None:
        self.document_edited.emit(description, gesture, {"figures": figures})

    def _replace(self, figure: face.Figure, description: str, gesture: object = None) -> None:
        self._send(spliced(self._figures, self._number, figure), description, gesture)

    def _append(self, figure: face.Figure, to: tuple[face.Figure, ...] | None = None) -> None:
        figures = self._figures if to is None else to
        self._send((*figures, figure), "New figure")
        self.select(len(figures))

    def _duplicate(self) -> None:
        names = [each.name for each in self._figures]
        self._append(replace(self.figure, name=face.unused_name(self.figure.name, names)))

    def _delete(self) -> None:
        self.start_afresh()
        self._send(spliced(self._figures, self._number), "Delete figure")

    def _add_panel(self) -> None:
        self._replace(self.page.shown.with_new_panel(), "Add panel")
        self.select(self._number, len(self.figure.panels) - 1)
        self.tabs.setCurrentIndex(0)

    def _remove_panel(self) -> None:
        self._leave_panel()
        self._replace(replace(self.figure, panels=spliced(self.figure.panels, self._panel)), "Remove panel")

    def _move_panel(self, step: int) -> None:
        panels = list(self.figure.panels)
        panels.insert(self._panel + step, panels.pop(self._panel))
        self._panel += step
        self._replace(replace(self.figure, panels=tuple(panels)), "Move panel")
        self._present()  # two equal panels make no edit
