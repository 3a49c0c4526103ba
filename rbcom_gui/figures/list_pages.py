"""The runs of a figure, and the curves of a panel."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from engine.errors import InputError
from engine.figures.figure import COLOUR_NAMES, LINES, MAX_RUNS, CurveStyle, Run
from engine.figures.renaming import by_name, unique_names, with_changed_runs
from engine.figures.starting import next_run, runs_on_show
from engine.optimise.methods import METHODS
from rbcom_gui.figures.fields import Choice, Page, Shown, TextField, worded
from rbcom_gui.kit.widgets import plain_label, plain_tooltip, tool_button


class _ListPage(Page):
    """Rows are made as they are needed, and hidden when they are not, so that none loses the focus."""

    def __init__(self, hint: str) -> None:
        super().__init__()
        self.rows: list[Any] = []
        self.hint = plain_label(hint, "muted")
        self.column = QVBoxLayout(self)
        self.column.setSpacing(5)
        self.column.addWidget(self.hint)

    def _show_rows(self, kind: Any, count: int) -> None:
        while len(self.rows) < count:
            self.rows.append(kind(self, len(self.rows)))
            self.column.insertWidget(len(self.rows) - 1, self.rows[-1])
        for number, row in enumerate(self.rows):
            row.setVisible(number < count)
            if number < count:
                row.present(self.shown)


class RunsPage(_ListPage):
    def __init__(self) -> None:
        super().__init__("Every panel draws these runs. One with changes follows the form in all else.")
        self.add_button = QPushButton("&Add Run", autoDefault=False)
        self.add_button.clicked.connect(self._add)
        self.column.insertWidget(0, self.add_button, 0, Qt.AlignmentFlag.AlignLeft)
        self.column.addStretch()

    def present(self, shown: Shown) -> None:
        super().present(shown)
        self._show_rows(RunRow, len(shown.figure.runs))
        self.add_button.setEnabled(len(shown.figure.runs) < MAX_RUNS)

    def _add(self) -> None:
        document, runs = self.shown.document, self.shown.figure.runs
        self.change("Add run", runs=(*runs, next_run(runs, unique_names(document.pins), document.scenario)))
        self.rows[len(runs)].changes.edit.setFocus()
        self.rows[len(runs)].changes.edit.selectAll()


class RunRow(QFrame):
    def __init__(self, page: RunsPage, number: int) -> None:
        super().__init__()
        self._page, self._number = page, number
        self.setProperty("role", "card")
        self.source = Choice("Run", self._choose)
        self.remove_button = tool_button("Remove", on_click=self._remove)
        self.changes = TextField("Changes", self._take_changes, live=False)
        self.changes.setToolTip("Parameters as in a document, such as: speed=10 m/s; pump_power=300 W")
        self.name = TextField("Name in the legend", lambda text, gesture: self._change(gesture, name=text))
        self.problem = plain_label(role="error")
        top, bottom = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.source)
        top.addWidget(self.remove_button)
        for text, field in (("With", self.changes), ("Name", self.name)):
            pair = QFormLayout()
            pair.addRow(text, field)
            bottom.addLayout(pair, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.setSpacing(3)
        layout.addLayout(top)
        layout.addLayout(bottom)
        layout.addWidget(self.problem)

    def present(self, shown: Shown) -> None:
        run, pins = shown.figure.runs[self._number], unique_names(shown.document.pins)
        own = runs_on_show(list(METHODS), ())
        options = [(f"The form's scenario: {each.label}", each) for each in own]
        options += [(f"Pinned: {name}", Run(pin=name)) for name in pins]
        if (chosen := replace(run, name="", changes="")) not in [value for _, value in options]:
            options.append((f"{'Pinned' if run.pin in (*pins, '') else 'Missing'}: {run.label}", chosen))
        self.source.present(chosen, options)
        self.changes.present(run.changes, "no changes")
        self.name.present(run.name, run.label, shown.bad_formulas)
        self.remove_button.setEnabled(len(shown.figure.runs) > 1)
        self.problem.hide()

    def _choose(self, chosen: Run) -> None:
        try:
            self._change(None, pin=chosen.pin, method=chosen.method, replayed=chosen.replayed)
        except InputError as error:
            self.present(self._page.shown)
            self.problem.setText(str(error))
            self.problem.show()

    def _take_changes(self, text: str, _gesture: object) -> None:
        document, run = self._page.shown.document, self._page.shown.figure.runs[self._number]
        pins = by_name(document.pins)
        (pins.get(run.pin) or document).scenario.with_values(replace(run, changes=text).values())
        self._change(None, changes=text.strip())

    def _change(self, gesture: object, **changes: Any) -> None:
        figure = self._page.shown.figure
        runs = tuple(
            replace(run, **changes) if n == self._number else run for n, run in enumerate(figure.runs)
        )
        self._page.edited.emit(with_changed_runs(figure, runs), "Edit run", gesture)

    def _remove(self) -> None:
        runs = self._page.shown.figure.runs
        self._page.change("Remove run", runs=(*runs[: self._number], *runs[self._number + 1 :]))


class CurvesPage(_ListPage):
    def __init__(self) -> None:
        super().__init__("")
        self.column.addStretch()

    @property
    def names(self) -> dict[str, str]:
        """The name that the plot itself gives each curve, by its key."""
        plot = self.shown.plot
        curves = plot.source.curves if plot and plot.source and plot.source.picture is None else ()
        return {key: curve.name for key, curve in zip(plot.keys if plot else (), curves, strict=False)}

    def present(self, shown: Shown) -> None:
        super().present(shown)
        self._show_rows(CurveRow, len(self.names))
        self.hint.setText(
            "Name, colour and line of each curve. A single space leaves it out of the legend."
            if self.names
            else "This panel has no curves."
        )


class CurveRow(QWidget):
    def __init__(self, page: CurvesPage, number: int) -> None:
        super().__init__()
        self._page, self._number, self._key = page, number, ""
        self.visible = QCheckBox()
        self.visible.clicked.connect(lambda checked: self._change(None, visible=checked))
        self.name = TextField(
            "Name in the legend", lambda text, gesture: self._change(gesture, name=text or None)
        )
        self.colour = Choice("Colour", lambda colour: self._change(None, colour=colour), worded(COLOUR_NAMES))
        self.line = Choice("Line", lambda line: self._change(None, line=line), worded(LINES))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        for widget, share in ((self.visible, 0), (self.name, 7), (self.colour, 3), (self.line, 4)):
            row.addWidget(widget, share, Qt.AlignmentFlag.AlignTop)
        self.visible.setMinimumHeight(self.colour.sizeHint().height())

    def present(self, shown: Shown) -> None:
        self._key, own_name = list(self._page.names.items())[self._number]
        style = shown.panel.style_of(self._key)
        self.visible.setChecked(style.visible)
        self.visible.setAccessibleName(f"Show {self._key}")
        self.name.present(style.name, own_name or self._key, shown.bad_formulas)
        self.name.setToolTip(plain_tooltip(self._key))
        self.colour.present(style.colour)
        self.line.present(style.line)

    def _change(self, gesture: object, **changes: Any) -> None:
        panel = self._page.shown.panel
        styles = {each.curve: each for each in panel.curves}
        styles[self._key] = replace(panel.style_of(self._key), **changes)
        kept = tuple(each for key, each in styles.items() if each != CurveStyle(curve=key))
        self._page.change_panel("Edit curve", gesture, curves=kept)
