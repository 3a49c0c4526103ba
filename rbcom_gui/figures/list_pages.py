"""The pages that are lists: the curves and the marks of a panel."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from engine import face
from rbcom_gui.figures.fields import Page, TextField, field_row, spliced
from rbcom_gui.kit.inputs import NarrowBox, check_box
from rbcom_gui.kit.layout import STRETCH, LayoutPart, column, row
from rbcom_gui.kit.widgets import plain_label, plain_tooltip, push_button, tool_button


class ListPage(Page):
    """Rows are made as they are needed, and hidden when they are not, so that none loses the focus."""

    def __init__(self, hint: str = "", *tools: LayoutPart) -> None:
        super().__init__()
        self.rows: list[Any] = []
        self.hint, self._list = plain_label(hint, "muted"), column(spacing=5)
        column(self._list, *tools, self.hint, STRETCH, on=self, spacing=5)

    def show_rows(self, kind: Any, count: int) -> None:
        while len(self.rows) < count:
            self.rows.append(kind(self, len(self.rows)))
            self._list.addWidget(self.rows[-1])
        for number, line in enumerate(self.rows):
            line.setVisible(number < count)
            if number < count:
                line.present(self.shown)

    def rearrange(
        self, items: Sequence[Any], number: int, place: int | None, send: Callable[[tuple[Any, ...]], object]
    ) -> None:
        """Send `items` with one moved to `place`, or removed. A text that was refused goes with its row."""
        order = [each for each in range(len(items)) if each != number]
        if place is not None:
            order.insert(place, number)
        fields = [line.findChildren(TextField) for line in self.rows]
        refused = [[each.edit.text() if each.refusal else None for each in line] for line in fields]
        self.forget_refusals()
        send(tuple(items[each] for each in order))
        for line, old in zip(fields, order, strict=False):
            for field, text in zip(line, refused[old], strict=True):
                if text is not None:
                    field.enter(text)


class CurvesPage(ListPage):
    @property
    def names(self) -> dict[str, str]:
        """The name that the plot itself gives each curve, by its key."""
        plot = self.shown.plot
        curves = plot.source.curves if plot and plot.source and plot.source.picture is None else ()
        return {key: curve.name for key, curve in zip(plot.keys if plot else (), curves, strict=False)}

    def present(self, shown: face.FigureDraft) -> None:
        super().present(shown)
        self.show_rows(CurveRow, len(self.names))
        self.hint.setText(
            "Name, colour and line of each curve. A single space leaves it out of the legend."
            if self.names
            else "This panel has no curves."
        )


class CurveRow(QWidget):
    def __init__(self, page: CurvesPage, number: int) -> None:
        super().__init__()
        self._page, self._number, self._key = page, number, ""
        self.visible = check_box("", lambda checked: self._change(None, visible=checked))
        self.name = TextField(
            "Name in the legend", lambda text, gesture: self._change(gesture, name=text or None)
        )
        self.colour = NarrowBox("Colour", {}, lambda it: self._change(None, colour=it))
        self.line = NarrowBox("Line", {}, lambda line: self._change(None, line=line))
        field_row(self, self.visible, (self.name, 7), (self.colour, 3), (self.line, 4))
        self.visible.setMinimumHeight(self.colour.sizeHint().height())

    def present(self, shown: face.FigureDraft) -> None:
        self._key, own_name = list(self._page.names.items())[self._number]
        style = shown.panel.style_of(self._key)
        self.visible.setChecked(style.visible)
        self.visible.setAccessibleName(f"Show {self._key}")
        self.name.present(style.name, own_name or self._key, shown.bad_formulas)
        self.name.setToolTip(plain_tooltip(self._key))
        self.colour.present(style.colour, face.allowed(style, "colour").options)
        self.line.present(style.line, face.allowed(style, "line").options)

    def _change(self, gesture: object, **changes: Any) -> None:
        panel = self._page.shown.panel
        styles = panel.styles_with(replace(panel.style_of(self._key), **changes))
        self._page.change_panel("Edit curve", gesture, curves=styles)


class MarksPage(ListPage):
    def __init__(self) -> None:
        kinds = {"y": "Add Level Line", "x": "Add Upright Line", "xy": "Add Note"}
        self.add_buttons = {axes: push_button(text, partial(self._add, axes)) for axes, text in kinds.items()}
        hint = "A mark with x or y is a reference line. With both, it is a note at that point."
        super().__init__(hint, row(*self.add_buttons.values()))

    def present(self, shown: face.FigureDraft) -> None:
        super().present(shown)
        self.show_rows(MarkRow, len(shown.panel.marks))
        has_axes = shown.plot is not None and shown.plot.chart.picture is None
        for button in self.add_buttons.values():
            button.setEnabled(has_axes and face.allowed(shown.panel, "marks").has_room(shown.panel.marks))

    def remove(self, number: int) -> None:
        self.rearrange(
            self.shown.panel.marks, number, None, lambda marks: self.change_panel("Remove mark", marks=marks)
        )

    def _add(self, axes: str) -> None:
        self.edited.emit(self.shown.with_new_mark(axes), "Add mark", None)
        self.rows[len(self.shown.panel.marks) - 1].text.begin()


class MarkRow(QWidget):
    def __init__(self, page: MarksPage, number: int) -> None:
        super().__init__()
        self._page, self._number = page, number
        self.text = TextField("Text", lambda text, gesture: self._change(gesture, text=text))
        take, mark = self._take_place, f"of mark {number + 1}"
        self.places = {name: page.waiting_field(f"{name} {mark}", partial(take, name)) for name in "xy"}
        self.remove_button = tool_button("Remove", partial(page.remove, number))
        field_row(self, (self.text, 5), (self.places["x"], 4), (self.places["y"], 4), self.remove_button)

    def present(self, shown: face.FigureDraft) -> None:
        mark = shown.panel.marks[self._number]
        self.text.present(mark.text, "Text", shown.bad_formulas)
        for name, field in self.places.items():
            field.present(shown.text_on(name, getattr(mark, name)), f"{name} {shown.tick_unit(name)[1]}")

    def _take_place(self, name: str, text: str) -> None:
        self._change(None, **{name: self._page.shown.value_on(name, text)})

    def _change(self, gesture: object, **changes: Any) -> None:
        marks = self._page.shown.panel.marks
        mark = replace(marks[self._number], **changes)
        self._page.change_panel("Edit mark", gesture, marks=spliced(marks, self._number, mark))
