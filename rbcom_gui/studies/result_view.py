"""A study's result: its chart or its table of points, and a line on how it went."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QTabBar,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from engine.base.units import format_quantity
from engine.charts.model import Axis, Chart
from engine.errors import InputError
from engine.monitor import Progress
from engine.studies.points import Point, Table, describe_values
from engine.studies.study import Seek
from engine.studies.variables import STUDY_RESULTS, VARIABLES, variable_label
from rbcom_gui.kit.widgets import plain_label, plain_tooltip, set_role
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.studies.work import Shown

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_HINT = "Click a point to load its scenario."


class PointModel(QAbstractTableModel):
    """The plotted result and any error stand right after the varied keys."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._rows: list[tuple[Any, ...]] = []
        self._columns: list[tuple[int, str, str]] = []  # the place in a row, the title and the unit

    def show_table(self, table: Table, result: str, with_errors: bool) -> None:
        header, rows = table
        leading = (result, "error") if with_errors else (result,)
        names = [name for name in header if name in VARIABLES] + list(leading if header else ())
        names += [name for name in header if name not in names and name != "error"]
        self.beginResetModel()
        self._rows, self._columns = rows, [(header.index(name), *_title_and_unit(name)) for name in names]
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        wanted = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self._columns[section][1] if wanted and section < len(self._columns) else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        place, _, unit = self._columns[index.column()]
        value = self._rows[index.row()][place]
        if value is None:
            return None
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tooltip(str(value))
        return value if isinstance(value, str) else format_quantity(value, unit, 7)


def _title_and_unit(name: str) -> tuple[str, str]:
    if name in VARIABLES:
        return variable_label(name), VARIABLES[name].unit
    return STUDY_RESULTS.get(name) or (name.replace("_", " ").capitalize(), "")


class ResultView(QWidget):
    scenario_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.shown: Shown | None = None
        self.view = ChartView()
        self.model = PointModel(self)
        self.table = QTableView()
        self.table.setAccessibleName("Points")
        self.table.setModel(self.model)
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        self.table.setTabKeyNavigation(False)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setToolTip("Double-click a row, or press Enter, to load its scenario")
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.horizontalHeader().setDefaultSectionSize(self.fontMetrics().horizontalAdvance("0" * 15))
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.horizontalHeader().setHighlightSections(False)
        self.tabs = QTabBar()
        self.tabs.setDrawBase(False)
        pages = QStackedWidget()
        for title, page in (("Plot", self.view), ("Points", self.table)):
            self.tabs.addTab(title)
            pages.addWidget(page)
        self.stale_label = plain_label(role="warning")
        self.stale_label.setWordWrap(False)
        self.export_button = QPushButton("Export points…")
        self.answer_button = QPushButton("Use this value")
        self.bar = QProgressBar()
        self.bar.setAccessibleName("Progress of the study")
        self.bar.setFixedSize(180, 12)
        self.bar.setTextVisible(False)
        self.message = plain_label()
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message.setMinimumHeight(2 * self.fontMetrics().height())

        top, bottom = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.tabs)
        top.addStretch()
        top.addWidget(self.stale_label, 0, Qt.AlignmentFlag.AlignVCenter)
        top.addWidget(self.export_button)
        bottom.addWidget(self.message, 1)
        bottom.addWidget(self.bar)
        bottom.addWidget(self.answer_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(top)
        layout.addWidget(pages, 1)
        layout.addLayout(bottom)
        for widget in (self.bar, self.answer_button, self.stale_label):
            widget.hide()

        self.tabs.currentChanged.connect(pages.setCurrentIndex)
        self.view.point_clicked.connect(self._click_curve)
        self.view.cell_clicked.connect(self._click_cell)
        self.table.activated.connect(self._activate_row)
        self.answer_button.clicked.connect(self._use_answer)

    def show_result(self, shown: Shown | None, chart: Chart | None, name: str) -> None:
        """`chart` is that of `shown`, under the title to show."""
        changed, self.shown = shown is not self.shown, shown
        empty = Chart("study", name, Axis(""), Axis(""), placeholder="Press Run to compute this study.")
        self.view.scenario = shown.scenario if shown else None
        self.view.set_chart(chart or empty)
        self.export_button.setEnabled(shown is not None and bool(shown.result.points))
        self.answer_button.setVisible(shown is not None and shown.result.answer is not None)
        if changed and shown is not None:
            self.model.show_table(shown.table, shown.result.study.result, shown.first_problem is not None)
            header, error_column = self.table.horizontalHeader(), len(shown.result.study.keys) + 1
            for column in range(self.model.columnCount()):
                wide = column == error_column and shown.first_problem is not None
                header.resizeSection(column, header.defaultSectionSize() * (4 if wide else 1))
        elif changed:
            self.model.show_table(([], []), "", False)

    def show_stale(self, reason: str) -> None:
        self.stale_label.setText(reason)
        self.stale_label.setVisible(bool(reason))

    def show_progress(self, progress: Progress) -> None:
        self.bar.show()
        self.bar.setRange(0, 0 if progress.fraction is None else 1000)
        self.bar.setValue(round(1000 * (progress.fraction or 0)))
        self.say(progress.text)

    def show_outcome(self, error: str = "") -> None:
        """Say `error`, or else how the shown result came out."""
        self.bar.hide()
        if error or self.shown is None:
            self.say(error, "error")
            return
        result, problem = self.shown.result, self.shown.first_problem
        if result.status == "failed":
            self.say(result.message, "error")
        elif result.status != "complete":
            self.say(f"{result.message if result.status == 'stopped' else 'Stopped.'} Run goes on from here.")
        elif isinstance(result.study, Seek):
            self.say(result.message, "heading")
        else:
            self.say(f"{result.message} {_HINT if problem is None else self._describe(problem)}")

    def say(self, text: str, role: str = "") -> None:
        self.message.setText(text)
        set_role(self.message, role)

    def _describe(self, point: Point) -> str:
        assert self.shown is not None
        study = self.shown.result.study
        return f"At {describe_values(study.keys, point.values)}: {point.problem(study.result)}"

    def _click_curve(self, curve: int, index: int) -> None:
        if self.shown is not None and (points := self.shown.drawing.curve_points[curve]):
            self._load(points[index])

    def _click_cell(self, i: int, j: int) -> None:
        if self.shown is not None and (point := self.shown.drawing.cells.get((i, j))) is not None:
            self._load(point)

    def _activate_row(self, index: QModelIndex) -> None:
        if self.shown is not None:
            self._load(self.shown.result.points[index.row()])

    def _use_answer(self) -> None:
        if self.shown is not None and (answer := self.shown.result.answer) is not None:
            self.scenario_chosen.emit(self.shown.result.scenario_of(answer))

    def _load(self, point: Point) -> None:
        assert self.shown is not None
        result = self.shown.result
        try:
            self.scenario_chosen.emit(result.scenario_of(point))
        except InputError:  # the point failed for this very reason
            self.say(self._describe(point), "error")
            return
        if point.problem(result.study.result):
            self.say(self._describe(point), "error")
        else:
            self.say(f"Loaded {describe_values(result.study.keys, point.values)} into the form.")
