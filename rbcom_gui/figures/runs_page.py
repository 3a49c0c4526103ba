"""The runs of a figure: what each is, its changes and its name."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QMenu

from engine import InputError, face
from rbcom_gui.figures.fields import TextField
from rbcom_gui.figures.list_pages import ListPage
from rbcom_gui.kit.inputs import NarrowBox
from rbcom_gui.kit.layout import STRETCH, column, form, held, row
from rbcom_gui.kit.widgets import filled_on_opening, plain_label, push_button, say, tool_button


class RunsPage(ListPage):
    def __init__(self) -> None:
        self.add_button = push_button("&Add Run", self._add)
        hint = "Every panel draws these runs. One with changes follows the form in all else."
        super().__init__(hint, row(self.add_button, STRETCH))

    def present(self, shown: face.FigureDraft) -> None:
        super().present(shown)
        self.show_rows(RunRow, len(shown.figure.runs))
        self.add_button.setEnabled(face.allowed(shown.figure, "runs").has_room(shown.figure.runs))

    def move_run(self, number: int, place: int | None) -> None:
        """Move a run to `place`, or remove it."""
        description = "Remove run" if place is None else "Move run"
        self.rearrange(
            self.shown.figure.runs, number, place, lambda runs: self.change(description, runs=runs)
        )

    def _add(self) -> None:
        self.edited.emit(self.shown.with_new_run(), "Add run", None)
        self.rows[len(self.shown.figure.runs) - 1].changes.begin()


class RunRow(QFrame):
    def __init__(self, page: RunsPage, number: int) -> None:
        super().__init__()
        self._page, self._number = page, number
        self.setProperty("role", "card")
        self.source = NarrowBox("Run", {}, self._choose)
        self.remove_button = tool_button("Remove", partial(page.move_run, number, None))
        self.move_buttons = [
            tool_button(f"Move the run {word}", partial(page.move_run, number, number + step), sign=sign)
            for sign, word, step in (("▲", "up", -1), ("▼", "down", 1))
        ]
        tip = "Parameters as in a document, such as: speed=10 m/s; pump_power=300 W"
        self.changes = page.waiting_field(f"Changes of run {number + 1}", self._take_changes, tip)
        menu = filled_on_opening(QMenu(self), self._list_parameters)
        self.parameter_button = tool_button("Parameter ▾", menu, "Choose a parameter to change")
        self.name = TextField("Name in the legend", lambda text, gesture: self._change(gesture, name=text))
        self.problem = plain_label(role="error")
        changes = held(row((self.changes, 1), self.parameter_button, align=Qt.AlignmentFlag.AlignTop))
        fields = form(("With", changes), ("Name", self.name), spacing=3)
        top = row(self.source, *self.move_buttons, self.remove_button)
        column(top, fields, self.problem, on=self, margins=(6, 4, 6, 4), spacing=3)

    @property
    def _run(self) -> Any:
        return self._page.shown.figure.runs[self._number]

    def present(self, shown: face.FigureDraft) -> None:
        run = shown.figure.runs[self._number]
        self.source.present((run.pin, run.method, run.replayed), shown.run_options(run))
        self.changes.present(run.changes, "no changes")
        self.name.present(run.name, run.label, shown.bad_formulas)
        self.remove_button.setEnabled(len(shown.figure.runs) > 1)
        self.move_buttons[0].setEnabled(self._number > 0)
        self.move_buttons[1].setEnabled(self._number < len(shown.figure.runs) - 1)
        self.problem.hide()

    def _choose(self, chosen: tuple[str, str, bool]) -> None:
        try:
            self._change(None, pin=chosen[0], method=chosen[1], replayed=chosen[2])
        except InputError as error:
            self.present(self._page.shown)
            say(self.problem, str(error))

    def _take_changes(self, text: str) -> None:
        self._page.shown.unchanged(self._run).with_values(replace(self._run, changes=text).values())
        self._change(None, changes=text.strip())

    def _list_parameters(self, menu: QMenu) -> None:
        unused = self._page.shown.unchanged(self._run).unused(self._run.values())
        for old in menu.findChildren(QMenu):
            old.deleteLater()
        for group in face.FORM:
            submenu = menu.addMenu(group)
            for key, parameter in face.DECLARATIONS.items():
                if isinstance(parameter, face.Parameter) and parameter.group == group and key not in unused:
                    submenu.addAction(parameter.label, partial(self._add_change, key))

    def _add_change(self, key: str) -> None:
        """Put `key` last, with its present number selected for the user to replace. The unit stays."""
        values = self._run.values()
        value = values.pop(key, None) or self._page.shown.unchanged(self._run).value_text(key)
        text = "; ".join(f"{each}={given}" for each, given in (values | {key: value}).items())
        self.changes.enter(text)
        self.changes.edit.setFocus()
        self.changes.edit.setSelection(len(text) - len(value), len(value.split()[0].rstrip("°")))

    def _change(self, gesture: object, **changes: Any) -> None:
        self._page.edited.emit(self._page.shown.with_run(self._number, **changes), "Edit run", gesture)
